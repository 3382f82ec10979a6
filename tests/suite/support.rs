//! Running scripts and the command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub use ellone_tests::cases::run;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The files of a project folder that end so, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty(), "no .{extension} file in {folder}");
    paths
}

/// The command or an example program. They belong to other packages, so Cargo does not name them
/// for us.
pub fn program(name: &str) -> &'static Path {
    static PROGRAMS: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
        let arguments = ["build", "--workspace", "--bins", "--examples", "--message-format=json"];
        let build =
            Command::new(env!("CARGO")).args(arguments).current_dir(root()).output().unwrap();
        assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
        let messages =
            serde_json::Deserializer::from_slice(&build.stdout).into_iter::<serde_json::Value>();
        messages
            .filter_map(|message| message.unwrap()["executable"].as_str().map(PathBuf::from))
            .collect()
    });
    PROGRAMS.iter().find(|path| path.file_stem().unwrap() == name).unwrap()
}

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub out: String,
    pub err: String,
    pub status: i32,
}

impl Ran {
    /// The output of a run that had nothing to report.
    #[track_caller]
    pub fn quietly(self) -> String {
        assert_eq!((self.err.as_str(), self.status), ("", 0));
        self.out
    }

    #[track_caller]
    pub fn fails(self, status: i32, words: &str) {
        assert!(self.status == status && self.err.contains(words), "{self:#?}");
    }
}

pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(program("ellone"));
    command
        .current_dir(folder)
        .env_remove("NO_COLOR")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.spawn().unwrap();
    // The command may have good reason not to read its input.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        out: text(&output.stdout),
        err: text(&output.stderr),
        status: output.status.code().expect("it was not killed"),
    }
}

/// Runs the command in the project's folder.
pub fn ellone(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    finish(command(root()).args(arguments), input.as_ref())
}

/// Runs `ellone grammar VERB - …` on a grammar.
pub fn workbench(grammar: &str, verb: &str, arguments: &[&str]) -> Ran {
    ellone(&[&["grammar", verb, "-"], arguments].concat(), grammar)
}

/// The same, for its JSON.
#[track_caller]
pub fn workbench_json(grammar: &str, verb: &str, arguments: &[&str]) -> serde_json::Value {
    let ran = workbench(grammar, verb, &[arguments, &["--format", "json"]].concat());
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{ran:#?}"))
}
