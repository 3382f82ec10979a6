//! The folders of the interpreter use only those below them.

use std::path::Path;

use crate::support::root;

/// From the bottom up.
const LAYERS: [&str; 6] = ["runtime", "builtins", "lower", "eval", "api", "syntax"];

fn code_in(folder: &Path) -> String {
    let read = |path: &Path| {
        if path.is_dir() { code_in(path) } else { std::fs::read_to_string(path).unwrap() }
    };
    folder.read_dir().unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

#[test]
fn no_folder_uses_one_above_it() {
    let source = root().join("interp/src");
    assert_eq!(source.read_dir().unwrap().count(), LAYERS.len() + ["lib.rs", "grammar.rs"].len());
    for (level, layer) in LAYERS.into_iter().enumerate() {
        for path in code_in(&source.join(layer)).split("crate::").skip(1) {
            let is_allowed = LAYERS[..=level].iter().any(|lower| path.starts_with(lower));
            assert!(is_allowed, "{layer} uses crate::{path:.30}");
        }
    }
}
