//! Running scripts and the command.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use ellone::{Diagnostic, Echo, Engine, Source};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The files of a project folder that end so, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty(), "no .{extension} file in {folder}");
    paths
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
