//! Printed recognisers, pushdown automata, and the sentences of grammars with context.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{finish, workbench, workbench_json};

/// The exit statuses of the recognisers in Python and in C, which must agree.
fn statuses(grammar: &str, inputs: &[&str]) -> Vec<i32> {
    let folder = tempfile::tempdir().unwrap();
    let run = |program: &Path, arguments: &[&str], input: &str| {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder.path());
        finish(
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()),
            input.as_bytes(),
        )
    };
    for (language, file) in [("python", "r.py"), ("c", "r.c")] {
        std::fs::write(
            folder.path().join(file),
            workbench(grammar, "descent", &["--language", language]).out,
        )
        .unwrap();
    }
    run("cc".as_ref(), &["-std=c99", "-Wall", "-Wextra", "-pedantic", "r.c", "-o", "r"], "")
        .quietly();
    let status = |input: &&str| {
        let (python, c) =
            (run("python3".as_ref(), &["r.py"], input), run(&folder.path().join("r"), &[], input));
        assert!(python.status == c.status && !python.err.contains("Traceback"), "{python:?} {c:?}");
        c.status
    };
    inputs.iter().map(status).collect()
}

#[test]
fn recognisers_accept_just_the_sentences() {
    let grammar = "E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | id\nIdle -> x";
    let (long, deep) =
        ("id + ".repeat(150_000) + "id", "( ".repeat(5_000) + "id" + &" )".repeat(5_000));
    assert_eq!(statuses(grammar, &["id", " ( id +\nid )\n", &long, &deep]), [0; 4]);
    assert_eq!(
        statuses(grammar, &["", "id +", "id id", "( id", "id )", "idx", "id\0", "x"]),
        [1; 8]
    );
    assert_eq!(statuses(grammar, &[&"( ".repeat(200_000)]), [2]);
    workbench("E -> E + id | id", "descent", &[]).fails(1, "needs an LL(1) grammar");
}

#[test]
fn symbols_stay_text_in_recognisers() {
    let grammar = r#"<a b> ::= "\"" <a-b> | "*/" | "??/" | "\\" | "é" | "%s" | "x y" | "$" | "''"
<a-b> ::= "\");exit(0);" | "\n""#;
    let sentences =
        ["\" \");exit(0);", "*/", "??/", "\\", "é", "%s", "x#x20y", "$", "''", "\" #xA"];
    assert_eq!(statuses(grammar, &sentences), [0; 10]);
    assert_eq!(statuses(grammar, &["\"", "x y", ""]), [1; 3]);
}

#[test]
fn a_pushdown_automaton_in_each_way_of_writing() {
    let tables = [
        "p, a, Z -> p, A Z\np, a, A -> p, A A\np, b, A -> q, ε\nq, b, A -> q, ε\nq, ε, Z -> q, ε",
        "δ(p, a, Z) = (p, AZ)\nδ(p, a, A) = {(p, AA)}\nδ(p, b, A) = (q, λ)\nδ(q, b, A) = (q, ε)\nδ(q, ε, Z) = (f, Z)\n%accept f",
        "| state | read | pop | next | push |\n|---|---|---|---|---|\n| p | a | | p | A |\n| p | b | A | q | |\n| q | b | A | q | |\n\
         | q | | Z | f | |\n%stack Z\n%accept f",
    ];
    for table in tables {
        for (input, is_accepted) in [
            ("ab", true),
            ("a a b b", true),
            ("aab", false),
            ("abb", false),
            ("", false),
            ("ac", false),
        ] {
            assert_eq!(
                workbench_json(table, "pushdown", &[input])["accepted"],
                is_accepted,
                "{input} by {table}"
            );
        }
    }
}

#[test]
fn a_pushdown_automaton_may_guess() {
    let mirror =
        "p, a, ε -> p, a\np, b, ε -> p, b\np, ε, ε -> q, ε\nq, a, a -> q, ε\nq, b, b -> q, ε";
    assert_eq!(workbench_json(mirror, "pushdown", &["abba"])["accepted"], true);
    assert_eq!(workbench_json(mirror, "pushdown", &["abab"])["accepted"], false);
    let endless = "p, ε, ε -> p, A A A A A A A A\np, a, Z -> p, ε\n%stack A";
    assert_eq!(workbench_json(endless, "pushdown", &["a"])["accepted"], json!(null));
    assert_eq!(workbench_json("start_state, a, Z -> q, ε", "pushdown", &["a"])["accepted"], true);
    assert!(workbench("q, id, Z -> q, ε", "pushdown", &["hello"]).out.contains("with hello as id"));
    workbench("p, a -> q", "pushdown", &["a"]).fails(1, "this line is no move");
    workbench("p, a, Z -> p, ε\n%accept f", "pushdown", &["a"])
        .fails(1, "no move has the state `f`");
    workbench("state | pop | read | push | next\np | Z | a | Z | p", "pushdown", &["a"])
        .fails(1, "in this order");
}

#[test]
fn sentences_of_types_1_and_0() {
    let abc = "S -> a S B C | a b C\nC B -> B C\nb B -> b b\nb C -> b c\nc C -> c c";
    assert_eq!(
        workbench(abc, "generate", &["--count", "3"]).quietly(),
        "a b c\na a b b c c\na a a b b b c c c\n"
    );
    let powers =
        "S -> A C a B\nC a -> a a C\nC B -> D B | E\na D -> D a\nA D -> A C\na E -> E a\nA E -> ε";
    let ran = workbench(powers, "generate", &["--count", "3"]);
    assert_eq!(
        ran.out.lines().map(|line| line.matches('a').count()).collect::<Vec<_>>(),
        [2, 4, 8]
    );
    assert!(ran.err.contains("may be missing"));
    assert_eq!(workbench("S -> a B\na B -> a b | a c", "generate", &[]).quietly(), "a b\na c\n");
}

#[test]
fn first_of_a_string() {
    let grammar = "S -> A b | B c\nA -> D f | C A\nB -> g A | e | ε\nC -> d C | c\nD -> h | i";
    let first = |string| workbench(grammar, "sets", &["--first", string]);
    assert_eq!(first("A b").quietly(), "FIRST(A b) = { c d h i }\n");
    assert_eq!(first("BB").quietly(), "FIRST(B B) = { g e ε }\n");
    first("B x").fails(1, "no symbol `x`");
}

#[test]
fn no_start_is_advised_that_reaches_no_more() {
    assert_eq!(workbench_json("S -> a\nA -> b\nB -> c", "check", &[])["better_start"], json!(null));
}

#[test]
fn an_lr_table_too_long_to_list_is_refused() {
    let rule = format!("S ->{}", " a".repeat(5000));
    workbench(&rule, "table", &["--method", "lalr1", "--format", "json"]).fails(1, "too large");
}
