//! Grammars as people write them.

use ellone_diagnostics::Source;
use ellone_grammar::read::{Notation, Options, Spelling, read};

/// The productions, with terminals in quotes where a rule could be meant, and what was reported.
fn reading(text: &str, options: Options) -> (String, Vec<String>) {
    reading_of(&Source::from(text), options)
}

pub fn reading_of(source: &Source, options: Options) -> (String, Vec<String>) {
    let messages = |found: &[ellone::Diagnostic]| {
        found
            .iter()
            .map(|it| format!("{}: {} {}", it.position().line, it.message, it.notes.concat()))
            .collect()
    };
    match read(source, options).and_then(|file| Ok((file.grammar()?, file.warnings))) {
        Ok((grammar, warnings)) => (
            grammar
                .productions()
                .map(|(id, _)| grammar.show_production(id))
                .collect::<Vec<_>>()
                .join("; "),
            messages(&warnings),
        ),
        Err(errors) => (String::new(), messages(&errors)),
    }
}

#[track_caller]
fn reads(text: &str, expected: &str) {
    assert_eq!(reading(text, Options::default()), (expected.to_owned(), vec![]), "{text}");
}

#[test]
fn spellings_of_one_grammar() {
    let texts = [
        "E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | id",
        "E → T E’\r\nE’ → + T E’ | ϵ\r\nT → ( E ) | id\r\n",
        "E ::= T E`\rE` ::= + T E` | λ\rT ::= ( E ) | id",
        "E : T E'\nE' : + T E' | eps\nT : ( E ) | id",
        "E = T E'\nE' = + T E' | epsilon\nT = ( E ) | id",
        "E->TE'\nE'->+TE'|\nT->(E)|id",
        "<E> ::= <T> <E'>\n<E'> ::= + <T> <E'> | \"\"\n<T> ::= ( <E> ) | id",
        "1. E -> T E'\n2) E' -> + T E'\n(3) E' -> ε\n4 T -> ( E )\n5.   | id",
        "# sums\nE\u{A0}->\tT E' // the start\n/* two\nlines */ E' -> + T E'\n   | ε   # \
         empty\n\nT -> ( E ) |\n  id",
        "%token id\n%%\nE\n  : T E'\n  ;\nE' : '+' T E'\n  | %empty\n  ;\nT : '(' E ')' | id ;",
        "E -> T E'; E' -> + T E' | ε; T -> ( E ) | id",
        "E -> T E' $\nE' -> + T E'\n   -> ε\nT -> “(” E “)” | id",
    ];
    texts
        .iter()
        .for_each(|text| reads(text, "E -> T E'; E' -> + T E'; E' -> ε; T -> ( E ); T -> id"));
}

#[test]
fn what_makes_one_symbol() {
    reads("E -> O : OL\nO -> x\nOL -> ( O )", "E -> O : OL; O -> x; OL -> ( O )");
    reads(
        "S -> AB \"x\"\nAB -> A \"y\" B\nA -> 'a'\nB -> 'b'",
        "S -> AB x; AB -> A y B; A -> a; B -> b",
    );
    reads("S -> aABb\nA -> c\nB -> d", "S -> a A B b; A -> c; B -> d");
    reads("S -> 0S0 | iEtSS1\nS1 -> e\nE -> b", "S -> 0 S 0; S -> i E t S S1; S1 -> e; E -> b");
    reads(
        "if-stmt -> if x := a <= b || c then if-stmt | a-b",
        "if-stmt -> if x := a <= b || c then if-stmt; if-stmt -> a - b",
    );
    reads(
        "S -> Stmt ; S | ID\nStmt -> E < E > E\nE -> NUM",
        "S -> Stmt ; S; S -> ID; Stmt -> E < E > E; E -> NUM",
    );
    reads(
        "<digit list> ::= digit <digit list> | <digit>\n<digit> ::= digit",
        "digit list -> digit digit list; digit list -> digit; digit -> digit",
    );
}

#[test]
fn ebnf_is_lowered_to_helpers() {
    reads(
        "a ::= \"x\" { \",\" b } [ \";\" ]\nb ::= [ \"y\" ]",
        "a -> x a_1 a_2; a_1 -> , b a_1; a_1 -> ε; a_2 -> ;; a_2 -> ε; b -> y; b -> ε",
    );
    reads(
        "a = (\"+\" | \"y\")+ \"z\"? \"w\"* ;\nb = a ;",
        "a -> a_1 a_2 a_3 a_4; a_1 -> +; a_1 -> y; a_2 -> a_1 a_2; a_2 -> ε; a_3 -> z; a_3 -> ε; \
         a_4 -> w a_4; a_4 -> ε; b -> a",
    );
}

#[test]
fn a_second_reading_is_named_with_its_flag() {
    let (ebnf, letters, words) =
        (Some(Notation::Ebnf), Some(Spelling::Letters), Some(Spelling::Words));
    let cases = [
        (
            "S -> a { b }",
            "S -> a { b }",
            "--notation ebnf",
            Options { notation: ebnf, spelling: None },
            "S -> a S_1; S_1 -> b S_1; S_1 -> ε",
        ),
        (
            "S -> aSb | ab",
            "S -> a S b; S -> a b",
            "--symbols words",
            Options { notation: None, spelling: words },
            "S -> aSb; S -> ab",
        ),
        (
            "S -> ab | c",
            "S -> ab; S -> c",
            "--symbols letters",
            Options { notation: None, spelling: letters },
            "S -> a b; S -> c",
        ),
    ];
    for (text, detected, flag, options, chosen) in cases {
        let (rules, warnings) = reading(text, Options::default());
        assert!(
            rules == detected && warnings.len() == 1 && warnings[0].contains(flag),
            "{rules} {warnings:?}"
        );
        assert_eq!(reading(text, options), (chosen.to_owned(), vec![]));
    }
}

#[test]
fn a_comment_that_could_be_symbols_is_pointed_out() {
    for text in ["S -> a | (* S *)", "S -> a | /* S */"] {
        let (rules, warnings) = reading(text, Options::default());
        assert!(
            rules == "S -> a; S -> ε" && warnings[0].contains("is read as the start of a comment"),
            "{warnings:?}"
        );
    }
    reads("S -> a | /* empty */", "S -> a; S -> ε");
}

#[test]
fn all_errors_come_in_one_run() {
    let errors = reading(
        "<a> ::= <b> \"x\nnot a rule\n<c> ::= ( \"y\"\n<d> ::= * \"z\" ::= $ \"z\"\n%notation ebnf",
        Options::default(),
    )
    .1;
    insta::assert_snapshot!(errors.join("\n"));
    assert_eq!(reading("S -> a\n%start T\n%resolve S\n%frob", Options::default()).1.len(), 3);
    assert!(reading("# nothing", Options::default()).1[0].contains("no rules"));
}

#[test]
fn error_productions_work_in_any_grammar() {
    let grammar = "S -> a + S | b\n%error \"write `+`, not `$1`\" [\"plus\" -> \"+\"]";
    crate::support::ellone(&["grammar", "parse", "-", "a plus b"], grammar)
        .fails(1, "write `+`, not `plus`");
}

#[test]
fn labels_and_bullets_are_skipped() {
    for text in [
        "R1) S -> a S\nR2) S -> b",
        "- S -> a S\n- S -> b",
        "• S → a S\n• S → b",
        "(a) S -> a S\n(b) S -> b",
    ] {
        reads(text, "S -> a S; S -> b");
    }
}

#[test]
fn notes_are_read_as_meant_and_the_reading_is_told() {
    let cases = [
        ("S -> a S b | ab", "S -> a S b; S -> a b", "a symbol for each letter"),
        ("A -> ad | a | ab | b", "A -> a d; A -> a; A -> a b; A -> b", "a symbol for each letter"),
        ("S -> a S / b", "S -> a S / b", "`/` is read as a terminal"),
        ("D -> 0 | ... | 9", "D -> 0; D -> ...; D -> 9", "dots are read as a terminal"),
        ("E' -> + a E' | e", "E' -> + a E'; E' -> e", "`e` is read as a terminal"),
        ("<F> ::= <Name> | ( <F> )", "F -> Name; F -> ( F )", "read as a terminal"),
        ("S -> <N>\n<N> -> dog, cat", "S -> N; N -> dog , cat", "terminal in a sequence"),
    ];
    for (text, rules, warning) in cases {
        let read = reading(text, Options::default());
        assert!(read.0 == rules && read.1.len() == 1 && read.1[0].contains(warning), "{read:?}");
        let json = crate::support::workbench_json(text, "sets", &[]);
        assert!(json["reading"]["warnings"][0].as_str().unwrap().contains(warning));
        assert!(
            crate::support::workbench(text, "table", &["--format", "csv"]).err.contains(warning)
        );
    }
    reads("S -> TL;\nT -> int | float\nL -> id", "S -> T L ;; T -> int; T -> float; L -> id");
    let type_0 = "S -> ACaB\nCa -> aa C\nCB -> E\nAE -> ε";
    assert_eq!(crate::support::workbench_json(type_0, "classify", &[])["chomsky"], 0);
}
