//! A grammar file as a whole parser.

use ellone::Code;
use ellone::grammar::{Node, Parser};
use serde_json::json;

use crate::support::{ellone, root, workbench, workbench_json};

const JSON: &str = "examples/grammars/json.ebnf";

fn json_parser() -> Parser {
    Parser::new(std::fs::read_to_string(root().join(JSON)).unwrap()).unwrap()
}

/// A rule as `name(children)`, and a token as its text.
fn shape(node: Node) -> String {
    if node.is_token() {
        return node.text().to_owned();
    }
    format!("{}({})", node.name(), node.children().map(shape).collect::<Vec<_>>().join(" "))
}

/// The terminals of a text, in a grammar that takes `tokens` in any order.
fn names(tokens: &str, patterns: &str, text: &str) -> String {
    let parser = Parser::new(format!("%notation ebnf\ns ::= {{ {tokens} }}\n{patterns}")).unwrap();
    let tree = parser.parse(text).unwrap();
    tree.root().children().map(Node::name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_tree_has_no_helpers_and_no_empty_rules() {
    let parser = Parser::new("call ::= sign NAME \"(\" [ NAME { \",\" NAME } ] \")\"\nsign ::= [ \"-\" ]\n%pattern NAME /\\pL+/\n%skip /\\s+/ /#.*/").unwrap();
    assert_eq!(shape(parser.parse("f(a, b) # c").unwrap().root()), "call(f ( a , b ))");
    let tree = parser.parse(" -é()").unwrap();
    assert_eq!(shape(tree.root()), "call(sign(-) é ( ))");
    assert_eq!(
        (tree.root().text(), tree.root().child("NAME").unwrap().span().range()),
        ("-é()", 2..4)
    );
    assert_eq!(tree.root().descendants().count(), 6);
    assert_eq!(shape(Parser::new("s ::= { \"+\" }").unwrap().parse(" ").unwrap().root()), "s()");
}

#[test]
fn the_longest_match_wins_then_a_spelling_then_the_earlier_pattern() {
    let patterns = "%pattern HEX /[0-9a-f]+/\n%pattern NAME /[a-z]+/\n%skip / /";
    assert_eq!(
        names(r#""if" | "<" | "<=" | HEX | NAME"#, patterns, "if iffy fee feet <<="),
        "if NAME HEX NAME < <="
    );
    assert_eq!(
        names(
            r#""end" | PATH"#,
            "%pattern \"end\" /end/i\n%pattern PATH /[/]\\/x/ // a path",
            "END//x"
        ),
        "end PATH"
    );
    assert_eq!(
        names("HEAD | SIGN", "%pattern HEAD /^#/\n%pattern SIGN /#/\n%skip /\\n/", "##\n#"),
        "HEAD SIGN HEAD"
    );
}

#[test]
fn a_pattern_of_no_use_is_refused() {
    let cases = [
        ("%pattern A /a*/", "the empty text"),
        ("%pattern A /a/\n%skip /\\s*/", "the empty text"),
        ("%pattern A /[^\\s\\S]/", "matches no text"),
        ("%pattern A /a^b/", "matches no text"),
        ("%pattern B /[a-z]+/\n%pattern A /ab/", "never wins"),
        ("%pattern A /(a/", "unclosed group"),
        ("%pattern A /<.*?>/", "would not stop early"),
        ("%pattern A /a", "never closed"),
        ("%pattern A a", "write `%pattern TOKEN /PATTERN/`"),
        ("%pattern C /c/", "no terminal `C`"),
        ("%pattern s /c/", "only a terminal"),
        ("t ::= \"A\"\n%pattern A /a/", "both a spelling and the name"),
    ];
    for (declarations, words) in cases {
        let grammar = format!("s ::= A B \";\"\n{declarations}");
        let error = Parser::new(&grammar).unwrap_err().to_string();
        assert!(error.contains(words), "{declarations}: {error}");
        workbench(&grammar, "check", &[]).fails(1, words);
    }
    let lacking = Parser::new("s ::= A B \";\"\n%pattern A /a/").unwrap();
    assert!(lacking.warnings()[0].message.starts_with("`B` has no pattern"));
    assert!(
        lacking.parse("a B;").unwrap_err().diagnostics()[0]
            .notes
            .concat()
            .contains("skips no white space")
    );
}

#[test]
fn every_error_comes_with_its_fix() {
    let error = json_parser()
        .parse("{\n \"a\": [1 2],\n \"b\": nul,\n \"c\" 3,\n \"d\": @\n}")
        .unwrap_err();
    let fixes: Vec<_> = error
        .diagnostics()
        .iter()
        .map(|it| (it.position().line, it.fix.as_ref().map(|fix| &*fix.description)))
        .collect();
    assert_eq!(
        fixes,
        [(2, Some("insert `,`")), (3, Some("write `null`")), (4, Some("insert `:`")), (5, None)]
    );
}

/// Texts near JSON are judged as serde_json judges them.
#[test]
fn json_is_just_what_is_accepted() {
    let (parser, mut rng) = (json_parser(), fastrand::Rng::with_seed(1));
    let sample = r#"{"a": [1, -2.5, true, {}], "b\n": null}"#;
    let mut accepted = 0;
    for _ in 0..400 {
        let mut text = sample.to_owned();
        let at = rng.usize(..text.len());
        text.replace_range(
            at..at + rng.usize(..2),
            rng.choice(["", " ", ",", "0", "\"", "]", "\\", "e", "é"]).unwrap(),
        );
        let is_json = serde_json::from_str::<serde_json::Value>(&text).is_ok();
        assert_eq!(
            parser.parse(&text).map_err(|error| error.diagnostics().is_empty()).err(),
            (!is_json).then_some(false),
            "{text}"
        );
        accepted += usize::from(is_json);
    }
    assert!((50..350).contains(&accepted), "{accepted}");
}

#[test]
fn size_and_depth_are_limited() {
    let (mut parser, nested) = (json_parser(), |depth| "[".repeat(depth) + &"]".repeat(depth));
    assert!(parser.parse(nested(5_000)).is_ok());
    assert_eq!(parser.parse(nested(5_001)).unwrap_err().code(), Code::NestingTooDeep);
    parser.limits_mut().max_depth = usize::MAX;
    assert_eq!(parser.parse(nested(100_000)).unwrap().root().descendants().count(), 400_000);
    parser.limits_mut().max_size = 3;
    assert_eq!(parser.parse("true").unwrap_err().code(), Code::SourceTooLarge);
}

/// Without its memory of dead ends, the lexer would pass its budget here.
#[test]
fn looking_ahead_in_vain_stays_linear() {
    let count = 20_000;
    assert_eq!(names("\"a\" | AB", "%pattern AB /a+b/", &"a".repeat(count)).len(), 2 * count - 1);
}

#[test]
fn the_command_gives_the_tree_or_the_errors() {
    let parse = |flags: &[&str], text| {
        ellone(&[&["grammar", "parse", JSON, "--file", "-"], flags].concat(), text)
    };
    assert_eq!(
        parse(&[], "[\"\u{9B}\"]").quietly(),
        "value\n└─ array\n   ├─ [\n   ├─ value\n   │  └─ STRING \"\u{FFFD}\"\n   └─ ]\n"
    );
    let tree: serde_json::Value =
        serde_json::from_str(&parse(&["--format", "json"], " 12").quietly()).unwrap();
    let nodes = json!([{"symbol": "value", "start": 1, "end": 3, "children": [1]}, {"symbol": "NUMBER", "start": 1, "end": 3, "text": "12"}]);
    assert_eq!(tree, json!({"accepted": true, "errors": [], "trees": [nodes]}));
    parse(&[], "[1 2]").fails(1, "insert `,`");
    assert!(parse(&["--method", "general"], "[1]").quietly().ends_with("Accepted, with 1 tree.\n"));
}

#[test]
fn a_rewritten_grammar_keeps_its_patterns() {
    let rewritten =
        workbench("sum ::= sum \"+\" N | N\n%pattern N /[0-9]+/\n%skip / +/", "transform", &[])
            .quietly();
    assert_eq!(
        shape(Parser::new(&rewritten).unwrap().parse("1 + 22").unwrap().root()),
        "sum(1 sum'(+ 22))"
    );
    assert_eq!(workbench_json(&rewritten, "parse", &["1 + 22"])["accepted"], true);
}

#[test]
fn a_name_that_may_hide_a_keyword_is_never_edited_around_for_certain() {
    let grammar = r#"%notation ebnf
q ::= "DELETE" "FROM" ID [ "WHERE" ID "IS" [ "NOT" ] "NULL" ] | "SELECT" ID "FROM" ID | ID "(" [ ID ] ")"
%pattern ID /[A-Za-z]+/
%skip /\s+/"#;
    let parser = Parser::new(grammar).unwrap();
    let certainly = |text: &str| {
        let error = parser.parse(text).unwrap_err();
        let fixes = error.diagnostics().iter().filter_map(|it| it.fix.as_ref());
        ellone::Fix::apply_all(text, fixes.filter(|fix| fix.is_certain))
    };
    let slips = [
        ("DELETE FROM t WHERE c IS NOTT NULL", "DELETE FROM t WHERE c IS NOT NULL"),
        ("DELET FROM users", "DELETE FROM users"),
        ("DELETE FROMusers", "DELETE FROM users"),
        ("DELETE FROM usersWHERE c IS NULL", "DELETE FROM users WHERE c IS NULL"),
        ("logtotal)", "log(total)"),
    ];
    for (slip, meant) in slips {
        assert!([slip, meant].contains(&&*certainly(slip)), "{slip}: {}", certainly(slip));
    }
    assert_eq!(certainly("DELETE from t"), "DELETE FROM t");
}

#[test]
fn a_token_that_is_never_closed_is_one_error() {
    let error = json_parser().parse("[\n\"a, b: [c]\n]").unwrap_err();
    assert!(
        matches!(error.diagnostics(), [only] if only.notes.concat().contains("never closed")),
        "{error:?}"
    );
}
