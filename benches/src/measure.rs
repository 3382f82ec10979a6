//! Timing in turns, and tables.

use std::fmt::Debug;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// A contestant: does the work once and gives its result. `None` is a peer that is not installed.
pub type Work<'a, T> = Option<Box<dyn FnMut() -> T + 'a>>;

pub fn work<'a, T>(run: impl FnMut() -> T + 'a) -> Work<'a, T> {
    Some(Box::new(run))
}

/// The best time in seconds of each, over `rounds` turns. One that has used two seconds sits the
/// later turns out. All results must be equal.
pub fn race<T: PartialEq + Debug, const N: usize>(
    rounds: usize,
    mut contestants: [Work<T>; N],
) -> [f64; N] {
    let (mut best, mut spent, mut agreed) = ([f64::NAN; N], [0.0; N], None);
    for _ in 0..rounds {
        for (index, run) in contestants.iter_mut().enumerate() {
            let Some(run) = run.as_mut().filter(|_| spent[index] < 2.0) else { continue };
            let started = Instant::now();
            let result = run();
            let seconds = started.elapsed().as_secs_f64();
            (best[index], spent[index]) = (best[index].min(seconds), spent[index] + seconds);
            match &agreed {
                Some(first) => assert!(
                    *first == result,
                    "contestant {index} disagrees: {:.200}",
                    format!("{result:?} against {first:?}")
                ),
                None => agreed = Some(result),
            }
        }
    }
    best
}

pub fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

pub fn ratio(value: f64) -> String {
    if value.is_nan() {
        "–".to_owned()
    } else {
        format!("{value:.*}", if value < 0.1 { 3 } else { 2 })
    }
}

pub fn time(seconds: f64) -> String {
    let (scale, unit) = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")]
        .into_iter()
        .find(|(scale, _)| seconds * scale >= 1.0)
        .unwrap_or((1e9, "ns"));
    format!("{:.*} {unit}", usize::from(seconds * scale < 10.0), seconds * scale)
}

/// A row of Ellone's time, which is the first, and its ratio to each of the others.
pub fn ratios(name: &str, times: &[f64]) {
    row(
        name,
        std::iter::once(time(times[0])).chain(times[1..].iter().map(|peer| ratio(times[0] / peer))),
    );
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the benchmarks are in the project")
}

/// Running a program and reading what it prints, if it is installed.
pub fn process<'a>(program: impl AsRef<Path>, arguments: &[&str]) -> Work<'a, String> {
    let mut command = Command::new(program.as_ref());
    command.args(arguments).env("BC_LINE_LENGTH", "0").stdin(Stdio::null());
    Command::new(program.as_ref()).arg("--version").output().ok()?;
    work(move || {
        let output = command.output().expect("it has just run");
        assert!(
            output.status.success(),
            "{command:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    })
}

/// The interpreter itself, since `python3` may be a slow script that finds it.
pub fn python() -> String {
    process("python3", &["-c", "import sys; print(sys.executable)"])
        .map_or("python3".to_owned(), |mut ask| ask())
}

/// The arguments that make this program a child that does one piece of work and reports on itself.
pub const SCALING_CHILD: &str = "--scaling-child";
pub const GRAMMAR_CHILD: &str = "--grammar-child";
pub const CHECKING_CHILD: &str = "--checking-child";

/// The peak resident bytes of a process that does one piece of work. Linux only.
pub fn peak_of_child(kind: &str, index: usize, size: usize) -> f64 {
    let child = Command::new(std::env::current_exe().unwrap())
        .args([kind, &index.to_string(), &size.to_string()])
        .output()
        .unwrap();
    let kibibytes =
        |line: &str| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok();
    String::from_utf8_lossy(&child.stdout)
        .lines()
        .find_map(kibibytes)
        .map_or(f64::NAN, |size| size * 1024.0)
}
