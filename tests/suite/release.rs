//! What the first release wrote and read, from `tests/release`. Those files never change.

use serde_json::Value;

use crate::support::{ellone, root};

const GRAMMAR: &str = "tests/release/lists.grammar";

/// Whether `now` has all that `then` had. An object may have gained fields.
fn keeps(now: &Value, then: &Value) -> bool {
    match then.as_object() {
        Some(fields) => {
            fields.iter().all(|(name, value)| now.get(name).is_some_and(|own| keeps(own, value)))
        }
        None => now == then,
    }
}

#[test]
fn a_grammar_file_gives_the_same_sets_and_table() {
    for verb in ["sets", "table"] {
        let then = std::fs::read_to_string(root().join(format!("tests/release/lists.{verb}.json")))
            .unwrap();
        let now = ellone(&["grammar", verb, GRAMMAR, "--format", "json"], "").quietly();
        assert!(
            keeps(&serde_json::from_str(&now).unwrap(), &serde_json::from_str(&then).unwrap()),
            "{now}"
        );
    }
}

#[test]
fn its_error_productions_still_apply() {
    let ran =
        ellone(&["grammar", "parse", GRAMMAR, "NAME = NUMBER plus NAME", "--format", "short"], "");
    ran.fails(1, "<input>:1:15: error: write `+`, not `plus`");
}
