//! The grammar files of other tools and standards.

use ellone::Source;
use ellone_grammar::read::Options;

use crate::grammar_reading::reading_of;
use crate::support::{workbench, workbench_json};

/// `warnings` are words of each, in order.
#[track_caller]
fn reads(name: &str, text: &str, rules: &str, warnings: &[&str]) {
    for text in [text.to_owned(), text.replace('\n', "\r\n")] {
        let (read, reports) = reading_of(&Source::new(name, text), Options::default());
        assert_eq!((&*read, reports.len()), (rules, warnings.len()), "{reports:?}");
        assert!(
            reports.iter().zip(warnings).all(|(report, words)| report.contains(words)),
            "{reports:?}"
        );
    }
}

#[track_caller]
fn refuses(name: &str, text: &str, words: &str) {
    reads(name, text, "", &[words]);
}

#[test]
fn yacc() {
    reads("a.y", "%%\ne : NUM { n++; } ;", "e -> NUM", &[]);
    reads(
        "a.txt",
        "%token NUM\n%right NEG\n%%\ne : '-' e %prec NEG | NUM ;",
        "e -> - e; e -> NUM",
        &[],
    );
    reads(
        "a.y",
        "%token PLUS \"+\"\n%%\ne : e[l] \"+\" { f('}', \"}\"); /* } */ } t { g(); }\nt : PLUS | %empty\n%%\nint x;",
        "e -> e PLUS _action_1 t; t -> PLUS; t -> ε; _action_1 -> ε",
        &[],
    );
    reads("a.y", "%%\ns : '\\x41' '\\101' '\\012' '\\n' ;", "s -> A A \\n \\n", &[]);
    reads("a.y", "%token END 0\n%%\ns : A END ;", "s -> A END", &["ordinary terminal"]);
    refuses("a.y", "%%\ne : NUM { n++; ;", "never closed");
}

#[test]
fn antlr() {
    reads(
        "a.txt",
        "grammar A;\noptions { a = b; }\nlist : x+=ID (',' ID)* EOF # All | {ok()}? '(' {ok()}? ;\n\
         ID : [a-z;]+ ;\nfragment D : '0' ;\nWS : ' ' -> skip ;",
        "list -> ID list_1; list -> (; list_1 -> , ID list_1; list_1 -> ε",
        &["predicates are ignored"],
    );
    reads("a.g4", "s : ~A (: B)? ;\nA : 'a' ; B : 'b' ;", "s -> B s_1; s_1 -> B; s_1 -> ε", &[]);
    reads("a.g4", "e : e '+' e | N ;", "e -> e + e; e -> N", &["precedence"]);
    reads("a.g4", "s : a B ;\na : A EOF ;", "s -> a B; a -> A", &["`EOF` is dropped"]);
    refuses("a.g4", "lexer grammar A;\nA : 'a' ;", "only lexer rules");
}

#[test]
fn iso_ebnf() {
    reads(
        "a.ebnf",
        "item list = \"[\", item, { \",\", item }, \"]\" ; (* a (* b *) *)\nitem = 2 * 'x' ;",
        "item list -> [ item item list_1 ]; item list_1 -> , item item list_1; item list_1 -> ε; item -> x x",
        &[],
    );
    reads(
        "a.ebnf",
        "a = b - \"x\", \"y\" ;\nb = ? any ? ;",
        "a -> b y; b -> ?any?",
        &["exceptions", "special sequence"],
    );
}

#[test]
fn w3c_ebnf() {
    reads("a.ebnf", "Int ::= \"-\"? [0-9]", "Int -> Int_1 [0-9]; Int_1 -> -; Int_1 -> ε", &[]);
    reads("a.ebnf", "[1] A ::= #x41+?", "A -> A_1; A_1 -> A A_1; A_1 -> ε", &[]);
    // Classes that overlap are a conflict.
    assert_eq!(workbench_json("A ::= [a-f] 'x' | [e-z]", "check", &[])["ll1"], false);
    assert_eq!(workbench_json("A ::= [a-d] 'x' | [e-z]", "check", &[])["ll1"], true);
}

#[test]
fn abnf() {
    reads("a.abnf", "answer = \"yes\" / \"no\"", "answer -> yes; answer -> no", &[]);
    reads(
        "a.txt",
        "n = 2DIGIT ; two\nN =/ %d45.45",
        "n -> DIGIT DIGIT; n -> - -; DIGIT -> [0-9]",
        &[],
    );
    let greeting = "greeting = \"hi\" SP 1*2DIGIT";
    for (input, is_sentence) in [("hi 7", true), ("HI 42", true), ("hi7", false), ("hi 123", false)]
    {
        assert_eq!(workbench_json(greeting, "parse", &[input])["accepted"], is_sentence, "{input}");
    }
}

#[test]
fn a_format_that_is_not_read_is_named_once() {
    refuses("a.txt", "Sum <- Num ('+' Num)*\nNum <- [0-9]+ / '(' Sum ')'", "a PEG");
    refuses("a.txt", "sum = { num ~ \"+\" ~ num }", "pest");
    refuses("a.lark", "start: WORD\n%import common.WORD", "Lark");
    refuses("a.y", "%token_type {int}\nexpr ::= expr PLUS expr.", "Lemon");
}

#[test]
fn the_flag_outranks_detection() {
    let text = "a = \"x\", \"y\" ;\nb = a ;";
    assert!(workbench(text, "check", &[]).out.starts_with("Read as ISO EBNF"));
    assert!(workbench(text, "check", &["--notation", "ebnf"]).out.contains("3 terminals: x , y"));
    workbench(text, "check", &["--notation", "yacc"]).fails(1, "the file is read as yacc");
}

#[test]
fn strings_that_overlap_are_spelt_out() {
    let cases = [
        ("s ::= \"<\" [a-z]+ \">\" | \"<a>\"", "<a>", 2),
        ("s ::= \"ab\" \"x\" | \"a\" [b-c] \"y\"", "aby", 1),
        ("s = \"ab\" \"c\" / \"abc\"", "aBc", 2),
        ("s = %s\"ab\" / \"x\" \"ab\"", "AB", 0),
        ("s = %s\"ab\" / \"x\" \"ab\"", "xAB", 1),
    ];
    for (grammar, input, trees) in cases {
        assert_eq!(
            workbench_json(grammar, "parse", &[input, "--method", "general"])["tree_count"],
            trees,
            "{input} by {grammar}"
        );
    }
}

#[test]
fn a_rewritten_grammar_keeps_its_classes() {
    let rewritten = workbench("s = \"no.\" SP 1*DIGIT", "transform", &[]).quietly();
    assert_eq!(workbench_json(&rewritten, "parse", &["No. 12"])["accepted"], true);
}

#[test]
fn a_file_in_our_own_notation_reads_whatever_it_is_called() {
    let reading = |name, text| reading_of(&Source::new(name, text), Options::default());
    for (name, text) in [("x.gram", r#"<e> ::= "a" <e> | "b""#), ("x.ll", "E -> a / E | b")] {
        assert_eq!(reading(name, text), reading("x.bnf", text));
    }
    let optional = "S ::= \"[\" [x-y] \"]\"\nx-y ::= \"a\"";
    let spaced = "S ::= \"[\" [ x-y ] \"]\"\nx-y ::= \"a\"";
    assert_eq!(reading("x.ebnf", optional), reading("x.ebnf", spaced));
}

#[test]
fn escapes_match_what_they_mean_and_nothing_matches_the_empty_text() {
    use ellone::grammar::Parser;
    let parser = Parser::new(Source::new("a.y", "%%\ns: 'a' '\\n' '\\\\' '\\x01';")).unwrap();
    assert!(parser.parse("a\n\\\u{1}").is_ok() && parser.parse("a\\n\\\u{1}").is_err());
    assert!(Parser::new(Source::new("a.y", "%define x\n%%\ns: \"\" 'a';")).is_err());
    let parser = Parser::new("s ::= X\n%pattern X /a*|[^\\s\\S]/").unwrap();
    assert!(parser.parse("aa").is_ok() && parser.parse("b").is_err());
}
