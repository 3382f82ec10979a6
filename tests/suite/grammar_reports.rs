//! Reports on large grammars, and how an input is given.

use serde_json::json;

use crate::support::{ellone, workbench, workbench_json};

const SUMS: &str = "E -> T E'\nE' -> + T E' | - T E' | ε\nT -> id";

#[test]
fn conflicts_are_told_by_the_rules_as_written() {
    let grammar = "list ::= item { \",\" item } [ \",\" ]\nitem ::= word | word \"!\"\nword ::= \"a\" | \"b\"";
    let ran = workbench(grammar, "check", &["--format", "plain"]);
    assert!(ran.out.contains("3 conflicts in 2 rules") && !ran.err.contains("list_"), "{ran:#?}");
    insta::assert_snapshot!(ran.out + &ran.err);
    assert_eq!(workbench_json(grammar, "check", &[])["by_rule"], json!({"list": 1, "item": 2}));
}

#[test]
fn a_better_start_symbol_is_suggested() {
    let grammar = "digit -> 0 | 1\nnumber -> digit digit\nsum -> number + number";
    assert!(workbench(grammar, "check", &[]).out.contains("write `%start sum`"));
    assert!(!workbench(grammar, "check", &["--start", "sum"]).quietly().contains("unreachable"));
    workbench(grammar, "check", &["--start", "nope"]).fails(2, "no rule of this grammar");
}

#[test]
fn the_page_has_linked_rules_classes_and_sentences() {
    let page = workbench("s ::= \"<i>\" t\nt ::= \"b\" | \"c\"", "report", &[]).quietly();
    for part in [
        "id=\"rule-1\"",
        "<a href=\"#rule-1\">t</a>",
        "xlink:href=\"#rule-1\"",
        "LALR(1)",
        "<code>&lt;i&gt; c</code>",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("<i>"));
    assert!(ellone(&["grammar", "report"], "").quietly().contains("listed rule by rule"));
}

#[test]
fn options_may_stand_between_the_file_and_the_input() {
    let file = "examples/grammars/expressions.bnf";
    let parse =
        ellone(&["grammar", "parse", file, "--method", "general", "id", "--show", "tree"], "");
    assert!(parse.quietly().ends_with("Accepted, with 1 tree.\n"));
}

#[test]
fn names_stand_for_id_unless_the_input_has_that() {
    let parse = workbench_json(SUMS, "parse", &["a+b1-c"]);
    assert_eq!(parse["accepted"], true);
    assert_eq!(parse["remarks"], json!(["The input is read with a as id, b1 as id and c as id."]));
    assert!(workbench(SUMS, "parse", &["a+b", "--format", "csv"]).err.contains("a as id"));
    for input in ["id - c", "id - c + id", "c - id"] {
        assert_eq!(
            workbench_json(SUMS, "parse", &[input])["errors"].as_array().unwrap().len(),
            1,
            "{input}"
        );
    }
}

#[test]
fn a_missing_part_is_called_by_its_description() {
    let grammar = "s ::= \"k\" \"=\" v \";\"\nv ::= NUMBER | STRING | \"true\"\n%describe \"a value\" v\n%open NUMBER STRING";
    let ran = workbench(grammar, "parse", &["k = ;"]);
    assert!(ran.err.contains("expected a value") && !ran.err.contains("insert"), "{ran:#?}");
}
