//! The files in `tests/cases`. Their format is in the README there.

use std::path::Path;
use std::sync::{Arc, Mutex};

use ellone::{Diagnostic, Echo, Engine, Source};

/// One program, and what is expected of it.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// What it shows.
    pub title: String,
    /// The program.
    pub program: String,
    /// The `-->` lines.
    pub output: Vec<String>,
    /// The `--!` and `--?` lines.
    pub reports: Vec<String>,
    /// The `--~` lines.
    pub suggested: Vec<String>,
    /// The word of the `--f` line.
    pub mending: Option<String>,
    /// The `--|` lines.
    pub messages: Vec<String>,
    /// All its lines but those.
    pub written: String,
}

/// The cases of one file.
pub fn read(path: &Path) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in std::fs::read_to_string(path).expect("the file is text").lines() {
        let (mark, rest) = line.split_at_checked(3).unwrap_or((line, ""));
        let rest = rest.strip_prefix(' ').unwrap_or(rest).to_owned();
        if mark == "===" {
            cases.push(Case::default());
        }
        let case = cases.last_mut().expect("the file begins with a case");
        match mark {
            "===" => case.title = rest,
            "-->" => case.output.push(rest),
            "--!" => case.reports.push(rest),
            "--?" if rest == "0" => {}
            "--?" => case.reports.push(format!("warning {rest}")),
            "--~" => case.suggested.push(rest),
            "--f" => case.mending = Some(rest),
            "--|" => case.messages.push(rest),
            _ => case.program += &format!("{line}\n"),
        }
        if mark != "--|" {
            case.written += &format!("{line}\n");
        }
    }
    cases
}

/// The lines that a script shows and what is reported about it, as the command would run it.
pub fn run(mut engine: Engine, text: &str) -> (Vec<String>, Vec<Diagnostic>) {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let sink = lines.clone();
    engine.on_print(move |line| sink.lock().unwrap().extend(line.split('\n').map(str::to_owned)));
    let mut session = engine.session();
    session.set_echo(Echo::Script);
    let mut found = Vec::new();
    let result = session.check(Source::new("a.ell", text)).and_then(|entry| {
        found.extend_from_slice(entry.warnings());
        entry.run::<()>()
    });
    found.extend(result.err().iter().flat_map(|error| error.diagnostics().to_vec()));
    (std::mem::take(&mut *lines.lock().unwrap()), found)
}
