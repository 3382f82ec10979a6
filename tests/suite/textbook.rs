//! Results known from textbooks, through `ellone grammar`. A `;` stands for a new line.

use serde_json::{Value, json};

use crate::support::{Ran, ellone, workbench, workbench_json};

const EXPRESSIONS: &str =
    "E -> T E'; E' -> + T E' | ε; T -> F T'; T' -> * F T' | ε; F -> ( E ) | id";
const LEFT_RECURSIVE: &str = "E -> E + T | T; T -> T * F | F; F -> ( E ) | id";
const DANGLING: &str = "S -> i E t S S' | a; S' -> e S | ε; E -> b";
const ABC: &str = "S -> a S B C | a b C; C B -> B C; b B -> b b; b C -> b c; c C -> c c";
const POWERS_OF_TWO: &str =
    "S -> A C a B; C a -> a a C; C B -> D B | E; a D -> D a; A D -> A C; a E -> E a; A E -> ε";

fn run(grammar: &str, verb: &str, arguments: &[&str]) -> Ran {
    workbench(&grammar.replace("; ", "\n"), verb, arguments)
}

#[track_caller]
fn ask(grammar: &str, verb: &str, arguments: &[&str]) -> Value {
    workbench_json(&grammar.replace("; ", "\n"), verb, arguments)
}

fn words(list: &Value) -> String {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn each(list: &Value, show: impl Fn(&Value) -> String) -> Vec<String> {
    list.as_array().unwrap().iter().map(show).collect()
}

fn actions(parse: &Value, beginning: &str) -> Vec<String> {
    each(&parse["trace"], |row| row["action"].as_str().unwrap().to_owned())
        .into_iter()
        .filter(|action| action.starts_with(beginning))
        .collect()
}

#[track_caller]
fn accepts(grammar: &str, method: &str, input: &str) -> Value {
    let parse = ask(grammar, "parse", &[input, "--method", method]);
    assert_eq!(parse["accepted"], true, "{input}");
    parse
}

fn tree_count(grammar: &str, input: &str) -> Value {
    ask(grammar, "parse", &[input, "--method", "general"])["tree_count"].clone()
}

/// The rules of the result, and whether that is LL(1).
#[track_caller]
fn transformed(grammar: &str, flags: &[&str]) -> (String, bool) {
    let text = run(grammar, "transform", flags).quietly();
    let is_ll1 = ask(&text, "check", &[])["ll1"] == true;
    assert_eq!(text.ends_with("# This grammar is LL(1).\n"), is_ll1);
    (text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("; "), is_ll1)
}

#[test]
fn sets_of_expressions() {
    let (operand, end) = (json!(["(", "id"]), json!([")", "$"]));
    let first = json!({"E": operand, "E'": ["+"], "T": operand, "T'": ["*"], "F": operand});
    let follow = json!({"E": end, "E'": end, "T": ["+", ")", "$"], "T'": ["+", ")", "$"], "F": ["+", "*", ")", "$"]});
    assert_eq!(
        ask(EXPRESSIONS, "sets", &[]),
        json!({"nullable": ["E'", "T'"], "first": first, "follow": follow})
    );
    let why = [
        "FOLLOW(F) includes FOLLOW(T), by T -> F T'",
        "FOLLOW(T) includes FIRST(E'), by E -> T E'",
        "FIRST(E') has +, by E' -> + T E'",
    ];
    assert_eq!(
        ask(EXPRESSIONS, "sets", &["--why", "F", "+"]),
        json!({"first": null, "follow": why})
    );
}

#[test]
fn table_of_expressions() {
    let table = ask(EXPRESSIONS, "table", &["--numbered"]);
    let numbers = |name: &str| {
        table[name]
            .as_array()
            .unwrap()
            .iter()
            .map(|cell| cell["number"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        table["table"]
            .as_object()
            .unwrap()
            .values()
            .map(|row| row.as_object().unwrap().len())
            .sum::<usize>(),
        13
    );
    assert_eq!(
        (numbers("synch_actions"), numbers("error_handlers")),
        ((9..=17).collect(), (18..=25).collect())
    );
    let forms = [&["--numbered"][..], &["--format", "markdown"], &["--format", "csv"]];
    insta::assert_snapshot!(
        forms.map(|flags| run(EXPRESSIONS, "table", flags).quietly()).join("\n")
    );
}

#[test]
fn parses_of_expressions() {
    let parse = accepts(EXPRESSIONS, "table", "id + id * id");
    assert_eq!(
        (
            actions(&parse, "").iter().filter(|action| action.contains("->")).count(),
            actions(&parse, "match").len()
        ),
        (11, 5)
    );
    let panic = ask(EXPRESSIONS, "parse", &["+ id * + id", "--recovery", "panic"]);
    assert_eq!(
        (actions(&panic, "error"), panic["errors"].as_array().unwrap().len()),
        (vec!["error: skip +".into(), "error: pop F".into()], 2)
    );
    insta::assert_snapshot!(run(EXPRESSIONS, "parse", &["( id * + ( id id )"]).err);
    assert_eq!(
        ask(EXPRESSIONS, "parse", &["( id * + ( id id )", "--recovery", "global"])["cost"],
        2
    );
}

#[test]
fn expressions_from_their_left_recursive_form() {
    assert_eq!(transformed(LEFT_RECURSIVE, &[]), (EXPRESSIONS.to_owned(), true));
    let reductions = actions(&accepts(LEFT_RECURSIVE, "shift-reduce", "id+id*id"), "reduce by ");
    let rules: Vec<&str> = reductions
        .iter()
        .map(|action| &action["reduce by ".len()..action.find(';').unwrap()])
        .collect();
    assert_eq!(
        rules,
        ["F -> id", "T -> F", "E -> T", "F -> id", "T -> F", "F -> id", "T -> T * F", "E -> E + T"]
    );
    run(LEFT_RECURSIVE, "parse", &["id", "--method", "backtrack"])
        .fails(1, "`E` has direct left recursion");
}

#[test]
fn other_tables() {
    let follow = |grammar, rule: &str| words(&ask(grammar, "sets", &[])["follow"][rule]);
    let grammar = "S -> a A B b; A -> c | ε; B -> d | ε";
    assert_eq!(follow(grammar, "A"), "b d");
    accepts(grammar, "table", "a d b");
    let grammar = "S -> A a; A -> B D; B -> b | ε; D -> d | ε";
    assert_eq!(ask(grammar, "table", &[])["table"]["A"], json!({"a": [1], "b": [1], "d": [1]}));
    accepts(grammar, "table", "b d a");
    accepts(grammar, "table", "a");
    let grammar = "E -> T X; X -> + E | ε; T -> int Y | ( E ); Y -> * T | ε";
    assert_eq!(follow(grammar, "Y"), "+ ) $");
    accepts(grammar, "table", "int * int");
    let grammar = "S -> A b | B c; A -> D f | C A; B -> g A | e; C -> d C | c; D -> h | i";
    assert_eq!(words(&ask(grammar, "sets", &[])["first"]["A"]), "c d h i");
    accepts(grammar, "predictive", "g c h f c");
    assert_eq!(follow("A -> E ,; E -> i T | ε; T -> + E | ε", "T"), ",");
    let grammar = "S -> W; W -> Z X Y; Y -> c | ε; Z -> a | d; X -> X b | ε";
    run(grammar, "check", &[]).fails(1, "`X` has direct left recursion");
    assert!(transformed(grammar, &[]).1);
}

#[test]
fn the_dangling_else() {
    let conflicts = ask(DANGLING, "check", &[])["conflicts"].clone();
    assert_eq!(
        each(&conflicts, |it| format!(
            "{} {} {} {}",
            it["nonterminal"],
            it["terminal"],
            it["kind"],
            words(&it["input"])
        )),
        [r#""S'" "e" "FIRST/FOLLOW" i b t i b t a e"#]
    );
    assert_eq!(tree_count(DANGLING, "i b t i b t a e a"), 2);
    assert_eq!(words(&ask(DANGLING, "ambiguity", &[])["sentence"]), "i b t i b t a e a");
    assert!(
        run(&format!("{DANGLING}; %resolve S' e"), "check", &[])
            .quietly()
            .contains("Declared resolution: M[S', e]")
    );
    for grammar in ["S -> i E t S | i E t S e S | s; E -> b", &DANGLING.replace("| a", "| s")] {
        let (matched, is_ll1) = transformed(grammar, &["--dangling-else"]);
        assert_eq!((tree_count(&matched, "i b t i b t s e s"), is_ll1), (json!(1), false));
        assert_eq!(ask(&matched, "ambiguity", &[])["ambiguous"], false);
    }
}

#[test]
fn two_kinds_of_synchronisation() {
    let errors = |input, recovery| {
        actions(
            &ask("S -> A b S | e | ε; A -> a | c A d", "parse", &[input, "--recovery", recovery]),
            "error",
        )
        .join(", ")
        .replace("error: ", "")
    };
    assert_eq!([errors("a a b", "follow"), errors("a a b", "panic")], ["insert b", "insert b"]);
    assert_eq!(
        [errors("c e a d b", "follow"), errors("c e a d b", "panic")],
        ["skip e, skip a, pop A", "skip e"]
    );
}

#[test]
fn left_recursion_of_every_kind() {
    let result =
        run("S -> A a | b; A -> A c | S d | f", "transform", &["--order", "A,S"]).quietly();
    assert!(
        result.contains(
            "S -> f A' a S' | b S'\nS' -> d A' a S' | ε\nA -> S d A' | f A'\nA' -> c A' | ε\n# \
             Now unreachable: A "
        ),
        "{result}"
    );
    let cases = [
        ("S -> A a | b; A -> A c | S d | ε", "indirect"),
        ("E -> E + T | T; T -> E | id", "indirect"),
        ("S -> N S a | b; N -> n | ε", "hidden"),
    ];
    for (grammar, kind) in cases {
        assert!(
            each(&ask(grammar, "check", &[])["left_recursion"], |it| it["kind"]
                .as_str()
                .unwrap()
                .to_owned())
            .contains(&kind.to_owned())
        );
        assert_eq!(
            ask(&transformed(grammar, &["--left-recursion"]).0, "check", &[])["left_recursion"],
            json!([])
        );
    }
    assert_eq!(ask(cases[1].0, "check", &[])["cycles"], json!([["E", "T", "E"]]));
    run("S -> S a | S b", "transform", &[]).fails(1, "`S` derives nothing");
}

#[test]
fn factoring_and_useless_symbols() {
    assert_eq!(
        transformed("A -> a d | a | a b | a b c | b", &[]),
        ("A -> a A' | b; A' -> d | ε | b A''; A'' -> ε | c".to_owned(), true)
    );
    assert_eq!(
        transformed("A -> id | B | a; B -> id b", &["--left-factor", "--useless"]),
        ("A -> id A' | a; A' -> ε | b".to_owned(), true)
    );
    let endless = "S -> A | B; A -> a A b | c; B -> a B d | e";
    assert_eq!(transformed(endless, &[]), (endless.to_owned(), false));
    let useless = ask("S -> a | B c; B -> B b; C -> a", "check", &[]);
    assert_eq!(
        (words(&useless["unproductive"]), words(&useless["unreachable"])),
        ("B".to_owned(), "C".to_owned())
    );
}

#[test]
fn operators_by_precedence() {
    let cases = [
        (
            "E -> E + E | E * E | E ^ E | ( E ) | id; %left +; %left *; %right ^",
            "E -> E + E1 | E1; E1 -> E1 * E2 | E2; E2 -> E3 ^ E2 | E3; E3 -> ( E ) | id",
        ),
        (
            "E -> E or E | E and E | not E | ( E ) | id; %left or; %left and; %right not",
            "E -> E or E1 | E1; E1 -> E1 and E2 | E2; E2 -> not E2 | E3; E3 -> ( E ) | id",
        ),
        (
            "R -> R + R | R R | R * | id; %left +; %left JUXTAPOSE; %left *",
            "R -> R + R1 | R1; R1 -> R1 R2 | R2; R2 -> R2 * | R3; R3 -> id",
        ),
        ("E -> E - E | - E | id; %left -", "E -> E - E1 | E1; E1 -> - E1 | E2; E2 -> id"),
    ];
    for (grammar, expected) in cases {
        assert_eq!(transformed(grammar, &["--precedence"]).0, expected);
        assert_eq!(ask(expected, "ambiguity", &[])["ambiguous"], false);
    }
    run("E -> E + E | E * E | id; %left +", "transform", &["--precedence"])
        .fails(1, "`*` has no precedence");
}

#[test]
fn backtracking() {
    let tries = |grammar, input| {
        actions(&accepts(grammar, "backtrack", input), "")
            .into_iter()
            .filter(|action| action.contains("try"))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        tries("S -> c A d; A -> a b | a", "c a d"),
        ["try S -> c A d", "try A -> a b", "go back, and try A -> a"]
    );
    assert_eq!(
        tries("S -> a B c; B -> b c | b", "a b c"),
        ["try S -> a B c", "try B -> b c", "go back, and try B -> b"]
    );
    let exponential = run(
        "S -> A A A A A A A A b; A -> a A | a A | a",
        "parse",
        &[&"a ".repeat(40), "--method", "backtrack"],
    );
    assert!(exponential.out.contains("Not found within the bound") && exponential.status == 1);
}

#[test]
fn derivations_and_handles() {
    let shown = run(
        "S -> ( L ) | a; L -> L , S | S",
        "parse",
        &[
            "( a , ( a , a ) )",
            "--method",
            "shift-reduce",
            "--show",
            "leftmost,rightmost,tree,trace",
        ],
    );
    insta::assert_snapshot!(shown.quietly());
}

#[test]
fn ambiguity_and_conflicts() {
    let grammar = "E -> E + E | E * E | id";
    assert_eq!(
        [
            tree_count(grammar, "id + id * id"),
            tree_count(grammar, "id+id+id+id+id+id"),
            tree_count("S -> S | a", "a")
        ],
        [json!(2), json!(42), json!("infinitely many trees")]
    );
    run(grammar, "parse", &["id", "--method", "shift-reduce"])
        .fails(1, "an input that reaches it: id + id • *");
    run("S -> A | B; A -> a; B -> a", "parse", &["a", "--method", "shift-reduce"])
        .fails(1, "reduce/reduce conflict on `$`");
    assert_eq!(
        ask("S -> a S a | b S b | ε", "ambiguity", &["--max-length", "8"]),
        json!({"ambiguous": null, "searched_length": 8})
    );
}

#[test]
fn a_dangling_else_is_found_among_too_many_short_sentences() {
    let found: Value =
        serde_json::from_str(&ellone(&["grammar", "ambiguity", "--format", "json"], "").out)
            .unwrap();
    let sentence = words(&found["sentence"]);
    assert_eq!(
        [sentence.matches("if ").count(), sentence.matches("else").count()],
        [2, 1],
        "{sentence}"
    );
}

#[test]
fn automata_and_chomsky_types() {
    let palindromes = "S -> a S a | b S b | c";
    assert_eq!(
        accepts(palindromes, "automaton", "a b b c b b a")["transitions"][0],
        json!({"read": "ε", "pop": "S", "push": "a S a"})
    );
    assert_eq!(
        ask(palindromes, "parse", &["a b c a b", "--method", "automaton"])["accepted"],
        false
    );
    let regular = "S -> b A | a B | ε; A -> a b a S; B -> b a b S";
    assert_eq!(
        accepts(regular, "automaton", "b a b a a b a b")["transitions"][0],
        json!({"state": "S", "read": "b", "next": "A"})
    );
    let grammars =
        [regular, "S -> a B | b A; A -> a | a S | b A A; B -> b | b S | a B B", ABC, POWERS_OF_TWO];
    assert_eq!(
        grammars.map(|grammar| ask(grammar, "classify", &[])["chomsky"].clone()),
        [3, 2, 1, 0]
    );
    assert_eq!(ask(POWERS_OF_TWO, "classify", &[])["rule"], "C B -> E");
}

#[test]
fn derivations_with_context() {
    let verdict =
        |grammar, input| ask(grammar, "parse", &[input, "--method", "general"])["accepted"].clone();
    assert_eq!([verdict(ABC, "a a b b c c"), verdict(ABC, "a a b c c")], [true, false]);
    assert_eq!(
        [
            verdict(POWERS_OF_TWO, "a a"),
            verdict(POWERS_OF_TWO, "a a a a"),
            verdict(POWERS_OF_TWO, "a a a")
        ],
        [json!(true), json!(true), Value::Null]
    );
    run(ABC, "sets", &[]).fails(1, "not context-free");
}

#[test]
fn each_parser_class_is_told_from_the_next() {
    let cases = [
        ("S -> ( S ) | a", [true, true, true, true, true]),
        (LEFT_RECURSIVE, [false, false, true, true, true]),
        ("S -> L = R | R; L -> * R | id; R -> L", [false, false, false, true, true]),
        ("S -> a A d | b B d | a B e | b A e; A -> c; B -> c", [false, false, false, false, true]),
        (DANGLING, [false; 5]),
    ];
    for (grammar, expected) in cases {
        let classes = ask(grammar, "classify", &[]);
        assert_eq!(
            ["ll1", "lr0", "slr1", "lalr1", "lr1"].map(|class| classes[class].clone()),
            expected,
            "{grammar}"
        );
    }
}

#[test]
fn sentences_are_generated() {
    assert_eq!(run("S -> a S b | ε", "generate", &["--count", "3"]).quietly(), "ε\na b\na a b b\n");
    assert_eq!(run("S -> a | b c", "generate", &[]).quietly(), "a\nb c\n");
    let random = |seed| run(EXPRESSIONS, "generate", &["--seed", seed, "--count", "5"]).quietly();
    assert!(random("1") == random("1") && random("1") != random("2"));
    random("1").lines().for_each(|sentence| _ = accepts(EXPRESSIONS, "table", sentence));
}

#[test]
fn symbols_stay_text_in_every_picture() {
    let grammar = r#"S -> "</script>" S | "\"" | "<&" | "\\""#;
    let page = run(grammar, "report", &["--parse", "</script> \""]).quietly();
    assert!(
        !page.contains("</script>")
            && !page.contains("<&")
            && page.matches("&lt;/script&gt;").count() > 5
    );
    assert!(
        run(grammar, "parse", &["<&", "--format", "svg"]).quietly().contains(">&lt;&amp;</text>")
    );
    assert!(
        run(grammar, "parse", &["</script> \\", "--format", "dot"])
            .quietly()
            .contains(r#"[label="\\", shape=box]"#)
    );
    assert!(!run("S -> \"\x1b[2J\" | a", "table", &[]).quietly().contains('\x1b'));
}

#[test]
fn what_is_too_large_is_refused() {
    let chain: String = (0..9000).map(|n| format!("r{n} -> a r{}\n", n + 1)).collect();
    run(&chain, "check", &[]).fails(1, "this grammar is too large");
    let doubling: String =
        (0..40).map(|n| format!("r{n} -> r{0} a | r{0} b\n", (n + 39) % 40)).collect();
    run(&format!("{doubling}r0 -> c"), "transform", &[]).fails(1, "the result would be too large");
    run(EXPRESSIONS, "parse", &[&"id ".repeat(61), "--recovery", "global"])
        .fails(1, "up to 60 tokens");
}

#[test]
fn without_a_file_the_grammar_is_ellones_own() {
    assert!(ellone(&["grammar", "check"], "").quietly().contains("M[else_part, else]"));
    assert!(
        ellone(&["grammar", "table"], "").quietly().lines().all(|line| line.chars().count() <= 700)
    );
    for method in ["table", "backtrack", "predictive", "shift-reduce", "automaton", "general"] {
        assert!(
            ellone(&["grammar", "parse", "x = 1\nif x then 2 else 3", "--method", method], "")
                .quietly()
                .contains("\nAccepted"),
            "{method}"
        );
    }
}
