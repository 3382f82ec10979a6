//! LR automata, their tables, and precedence.

use serde_json::{Value, json};

use crate::support::{root, workbench, workbench_json};

const EXPRESSIONS: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id";
const ASSIGNMENTS: &str = "S -> L = R | R\nL -> * R | id\nR -> L";

fn table(grammar: &str, method: &str) -> Value {
    workbench_json(grammar, "table", &["--method", method])
}

/// States, shift/reduce conflicts and reduce/reduce conflicts.
fn counts(grammar: &str, method: &str) -> Value {
    let table = table(grammar, method);
    let conflicts = &table["conflicts"];
    json!([
        table["states"].as_array().unwrap().len(),
        conflicts["shift_reduce"],
        conflicts["reduce_reduce"]
    ])
}

/// The handles of an accepted input, in order.
#[track_caller]
fn handles(grammar: &str, input: &str) -> String {
    let parse = workbench_json(grammar, "parse", &[input, "--method", "shift-reduce"]);
    assert_eq!(parse["accepted"], true, "{input}");
    let actions =
        parse["trace"].as_array().unwrap().iter().map(|row| row["action"].as_str().unwrap());
    let handles =
        actions.filter_map(|action| action.split_once("the handle is ")).map(|(_, handle)| handle);
    handles.filter(|&handle| handle != "id").collect::<Vec<_>>().join("; ")
}

fn own_file(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/grammars").join(name)).unwrap()
}

#[test]
fn the_textbooks_tables() {
    let slr = table(EXPRESSIONS, "slr1");
    assert_eq!(slr["states"][0]["goto"], json!({"E": 1, "T": 2, "F": 3}));
    assert_eq!(slr["states"][1]["action"], json!({"+": ["s6"], "$": ["acc"]}));
    assert_eq!(
        slr["states"][9]["action"],
        json!({"+": ["r1"], "*": ["s7"], ")": ["r1"], "$": ["r1"]})
    );
    let sizes = [
        (EXPRESSIONS, "lr0", [12, 2, 0]),
        (EXPRESSIONS, "slr1", [12, 0, 0]),
        (EXPRESSIONS, "lr1", [22, 0, 0]),
        (ASSIGNMENTS, "slr1", [10, 1, 0]),
        (ASSIGNMENTS, "lalr1", [10, 0, 0]),
        (ASSIGNMENTS, "lr1", [14, 0, 0]),
        ("S -> C C\nC -> c C | d", "lalr1", [7, 0, 0]),
        ("S -> C C\nC -> c C | d", "lr1", [10, 0, 0]),
    ];
    for (grammar, method, expected) in sizes {
        assert_eq!(counts(grammar, method), json!(expected), "{method} of {grammar}");
    }
    let item = &table(ASSIGNMENTS, "lalr1")["states"][2]["items"][1];
    assert_eq!((&item["item"], &item["lookaheads"]), (&json!("R -> L •"), &json!(["$"])));
}

/// The figures are those of `bison --report=state`, version 3.8.
#[test]
fn counts_are_bisons() {
    assert_eq!(counts(&own_file("statements.y"), "lalr1"), json!([52, 16, 0]));
    assert_eq!(counts(&own_file("reductions.y"), "lalr1"), json!([14, 1, 2]));
    assert_eq!(counts(&own_file("merged.y"), "lalr1"), json!([14, 0, 2]));
    assert_eq!(counts(&own_file("merged.y"), "lr1"), json!([15, 0, 0]));
}

#[test]
fn precedence_decides_the_handles() {
    let grammar = "E -> E + E | E * E | E ^ E | E < E | - E %prec NEG | id\n%nonassoc <\n%left +\n%left *\n%right NEG\n%right ^";
    assert_eq!(counts(grammar, "lalr1")[1], 0);
    assert_eq!(handles(grammar, "id * id + id"), "E * E; E + E");
    assert_eq!(handles(grammar, "id + id * id"), "E * E; E + E");
    assert_eq!(handles(grammar, " - id * id"), "- E; E * E");
    assert_eq!(handles(grammar, " - id ^ id"), "E ^ E; - E");
    workbench(grammar, "parse", &["id < id < id", "--method", "lalr1"])
        .fails(1, "no sentence goes on with `<`");
    let patterns = "R -> R + R | R R | R * | id\n%left +\n%left JUXTAPOSE\n%left *";
    assert_eq!(counts(patterns, "lalr1")[1], 0);
    assert_eq!(handles(patterns, "id + id id *"), "R *; R R; R + R");
    workbench("E -> - E %prec NEG | id", "check", &[]).fails(1, "`NEG` has no precedence");
}

#[test]
fn the_rewriting_by_precedence_follows_prec() {
    let grammar = "%left '+' '-'\n%right NEG\n%left '*'\n%%\ne : e '+' e | e '-' e | e '*' e | '-' e %prec NEG | N ;";
    let levels = workbench(grammar, "transform", &["--precedence"]).quietly();
    let order = handles(&levels, " - N * N + N");
    let place = |sign: &str| order.split("; ").position(|handle| handle.contains(sign)).unwrap();
    assert!(place("*") < place("-") && place("-") < place("+"), "{order}");
}

#[test]
fn where_yaccs_choices_fail_the_general_parser_decides() {
    let grammar = "S -> a A B b\nA -> a A | a\nB -> b B | b";
    assert_eq!(handles(grammar, "a a a b b"), "a; a A; b; a A B b");
    assert_eq!(
        workbench_json(grammar, "parse", &["a a b", "--method", "shift-reduce"])["accepted"],
        false
    );
}

#[test]
fn no_limit_means_all_conflicts() {
    let grammar = format!("E -> {}id", (0..11).map(|n| format!("E o{n} E | ")).collect::<String>());
    let run = |limit| {
        workbench(
            &grammar,
            "parse",
            &["id", "--method", "shift-reduce", "--format", "short", "--max-errors", limit],
        )
    };
    assert_eq!(run("0").err.lines().count(), 121);
    assert!(
        run("5").err.lines().count() == 5 && run("5").out.contains("121 shift/reduce conflicts")
    );
}

#[test]
fn each_no_has_its_reason() {
    let reasons = &workbench_json(ASSIGNMENTS, "classify", &[])["reasons"];
    let dilemma = "after L, on = it can reduce by R -> L • or shift by S -> L • = R";
    assert_eq!(
        reasons,
        &json!({"ll1": "FIRST/FIRST conflict in `S` on `*`, at M[S, *]", "lr0": dilemma, "slr1": dilemma})
    );
    let merged = workbench_json(&own_file("merged.y"), "classify", &[]);
    assert!(
        merged["lr1"] == true
            && merged["reasons"]["lalr1"].as_str().unwrap().contains("reduce by y -> c •")
    );
}

#[test]
fn symbols_stay_text_in_pictures() {
    let grammar = r#"S ::= "<b>" S | "\"];x" | "\\""#;
    let draw =
        |format| workbench(grammar, "table", &["--method", "lr0", "--format", format]).quietly();
    assert!(draw("svg").contains("&lt;b&gt;") && !draw("svg").contains("<b>"));
    assert!(draw("dot").contains(r#"[label="\"];x"]"#) && draw("dot").contains(r#"[label="\\"]"#));
}
