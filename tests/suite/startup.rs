//! The check that Ellone's grammar gets when the library starts.

use ellone_parser::syntax::{GRAMMAR, check_grammar, parser};

#[track_caller]
fn refused(old: &str, new: &str, words: &str) {
    assert!(GRAMMAR.contains(old));
    let errors = check_grammar(&GRAMMAR.replacen(old, new, 1)).unwrap_err();
    let reports: String = errors.iter().map(|error| format!("{} {:?}\n", error.message, error.notes)).collect();
    assert!(reports.contains(words), "{reports}");
}

#[test]
fn the_only_conflict_is_the_dangling_else() {
    let (grammar, conflicts) = (parser().grammar(), parser().analysis().table.conflicts());
    let cells: Vec<_> =
        conflicts.iter().map(|it| (grammar.name(it.nonterminal), grammar.name(it.terminal), it.is_resolved)).collect();
    assert_eq!(cells, [("else_part", "else", true)]);
}

#[test]
fn a_conflict_is_refused() {
    refused("| \"break\" @break", "| \"break\" @break | \"let\" block", "FIRST/FIRST conflict in `statement` on `let`");
    refused("%resolve else_part \"else\"", "", "FIRST/FOLLOW conflict in `else_part` on `else`");
}

#[test]
fn left_recursion_is_refused() {
    refused("::= product {", "::= sum \"+\" product | product {", "`sum` has direct left recursion: sum → sum [\"on `");
}

#[test]
fn a_stale_declaration_is_refused() {
    refused(
        "%resolve else_part",
        "%resolve block \";\"\n%resolve else_part",
        "`block` has no FIRST/FOLLOW conflict on `;`",
    );
}

#[test]
fn actions_and_tokens_must_exist() {
    refused("@break", "@leave", "`statement` names the action `@leave`, which does not exist");
    refused("@break", "", "no rule uses the action `@break`");
    refused("\"break\" @break", "\"break\" @break | \"redo\" @break", "the lexer has no token `redo`");
}
