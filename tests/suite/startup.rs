//! The check that Ellone's grammar gets when the library starts.

use ellone_parser::syntax::{ERROR_PRODUCTIONS, GRAMMAR, check_grammar, parser};

#[track_caller]
fn refused(old: &str, new: &str, words: &str) {
    assert!(GRAMMAR.contains(old));
    let errors = check_grammar(&GRAMMAR.replacen(old, new, 1)).unwrap_err();
    let reports: String =
        errors.iter().map(|error| format!("{} {:?}\n", error.message, error.notes)).collect();
    assert!(reports.contains(words), "{reports}");
}

#[test]
fn the_only_conflict_is_the_dangling_else() {
    let (grammar, conflicts) = (parser().grammar(), parser().analysis().table.conflicts());
    let cells: Vec<_> = conflicts
        .iter()
        .map(|it| (grammar.name(it.nonterminal), grammar.name(it.terminal), it.is_resolved))
        .collect();
    assert_eq!(cells, [("else_part", "else", true)]);
}

#[test]
fn a_conflict_is_refused() {
    refused(
        "| \"break\" @break",
        "| \"break\" @break | \"let\" block",
        "FIRST/FIRST conflict in `statement` on `let`",
    );
    refused("%resolve else_part \"else\"", "", "FIRST/FOLLOW conflict in `else_part` on `else`");
}

#[test]
fn left_recursion_is_refused() {
    refused(
        "::= product {",
        "::= sum \"+\" product | product {",
        "`sum` has direct left recursion: sum → sum [\"on `",
    );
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
    refused(
        "\"break\" @break",
        "\"break\" @break | \"redo\" @break",
        "the lexer has no token `redo`",
    );
}

// Startup does not read the error productions, so these tests stand in for it.

#[test]
fn the_error_productions_pass_the_check() {
    check_grammar(&[GRAMMAR, ERROR_PRODUCTIONS].concat()).unwrap();
}

#[test]
fn an_error_production_must_name_what_exists() {
    for (pattern, name) in
        [("[NAME -> shouted]", "shouted"), ("!@loud NAME", "loud"), ("sum/loud", "loud")]
    {
        let errors = check_grammar(&format!("{GRAMMAR}%error \"no\" {pattern}\n")).unwrap_err();
        assert!(errors[0].message.contains(&format!("`{name}`")), "{errors:?}");
    }
}

#[test]
fn every_error_production_has_a_case() {
    let cases = crate::support::files("tests/cases", "cases")
        .into_iter()
        .flat_map(|path| ellone_tests::cases::read(&path));
    let messages: Vec<String> = cases.flat_map(|case| case.messages).collect();
    let is_shown = |message: &str| {
        messages.iter().any(|shown| message.split("$1").all(|part| shown.contains(part)))
    };
    let productions = &parser().grammar().declarations.error_productions;
    let unseen: Vec<&str> = productions
        .iter()
        .map(|it| it.message.as_str())
        .filter(|message| !is_shown(message))
        .collect();
    assert!(unseen.is_empty(), "{unseen:#?}");
}
