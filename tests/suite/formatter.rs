//! `ellone fmt`.

use std::fs;

use ellone::Source;
use ellone::syntax::{self, TokenKind};
use fastrand::Rng;

use crate::properties::sentence;
use crate::support::{command, ellone, files, finish};

#[track_caller]
fn format(text: &str) -> String {
    ellone_editor::format(&Source::from(text)).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(format(text), expected);
    assert_eq!(format(expected), expected);
}

#[test]
fn spaces() {
    check("let x=-a+b*-(2)^-1 ;y= - - x", "let x = -a + b * -(2) ^ -1; y = - -x\n");
    check("fn  f( a,b ){a}", "fn f(a, b) { a }\n");
    check(
        "g ( [ : ],[ 1 : 2 ],a ?. b??c,not(a),a [ 0 ] (1),fn (x)=x,(1) )",
        "g([:], [1: 2], a?.b ?? c, not (a), a[0](1), fn(x) = x, (1))\n",
    );
    check("f(0 .. n,0..n+1,1 .. .5)", "f(0..n, 0 .. n + 1, 1.. .5)\n");
    check(
        "use   exact\nf\"{ a+1 }  {b:>2}\"   # as  written ",
        "use exact\nf\"{ a+1 }  {b:>2}\"  # as  written \n",
    );
    check("a×b", "a × b\n");
}

#[test]
fn lines_and_indentation() {
    check("\n\na\n\n\n\nb\n\n", "a\n\nb\n");
    check(" \n", "");
    check("if a\n{ b\nc }\nelse\n{\n# none\n}", "if a {\n    b\n    c\n} else {\n    # none\n}\n");
    check(
        "if a then\nb\nelse if c then d\nelse\ne",
        "if a then\n    b\nelse if c then d\nelse\n    e\n",
    );
    check("let v = if a then 1\nelse 2", "let v = if a then 1\n    else 2\n");
    check("while a and\nb {\nc\n}", "while a and\n    b {\n    c\n}\n");
    check(
        "xs\n.map(fn(x) {\nx\n})\n.sum()",
        "xs\n    .map(fn(x) {\n        x\n    })\n    .sum()\n",
    );
    check("if a # why\n{\nb\n} else # not\n{ c }", "if a  # why\n{\n    b\n} else  # not\n{ c }\n");
    check("f( # why\na,\nb)", "f(  # why\n    a,\n    b\n)\n");
}

#[test]
fn a_line_break_that_means_something_stays() {
    check("a\n   - b\n   (c)\nreturn\n  1", "a\n-b\n(c)\nreturn\n1\n");
    check("if a then b\n{ c }", "if a then b\n{ c }\n");
}

#[test]
fn long_lists_and_calls_are_wrapped() {
    let (word, numbers) = ("w".repeat(40), (100..140).map(|n| n.to_string()).collect::<Vec<_>>());
    let fits = format!("f({word}, {})\n", "x".repeat(55));
    check(&fits, &fits);
    check(
        &format!("let a_longer_name = f({word}, {word})"),
        &format!("let a_longer_name = f(\n    {word}, {word}\n)\n"),
    );
    check(
        &format!("f({word}, {word}, g({word}))"),
        &format!("f(\n    {word},\n    {word},\n    g({word})\n)\n"),
    );
    check(
        &format!("let r = a.b.filter({word}).map({word}).sum() + c.len()"),
        &format!("let r = a.b\n    .filter({word})\n    .map({word})\n    .sum() + c.len()\n"),
    );
    let rows: Vec<String> = numbers.chunks(19).map(|row| row.join(", ")).collect();
    check(
        &format!("sum([{}])", numbers.join(",")),
        &format!("sum([\n    {}\n])\n", rows.join(",\n    ")),
    );
    let text = format!("print(\"{}\")\n", "t".repeat(120));
    check(&text, &text);
}

/// The tree without its places, and the comments.
fn meaning(text: &str) -> Option<(String, Vec<&str>)> {
    let (tree, errors) = syntax::parse(text);
    let comments = syntax::tokens(text).filter(|token| token.kind == TokenKind::Comment);
    Some((
        tree.filter(|_| errors.is_empty())?.to_string(),
        comments.map(|token| &text[token.span.range()]).collect(),
    ))
}

/// Sentences of the grammar and whole programs, with their tokens spaced at random.
fn texts(rng: &mut Rng) -> Vec<String> {
    let programs =
        files("tests/tuning", "ell").into_iter().map(|path| fs::read_to_string(path).unwrap());
    let mut texts: Vec<String> = programs.collect();
    while texts.len() < 900 {
        let sentence = sentence(rng, 200).replace('x', &"x".repeat(rng.usize(1..30)));
        let gaps =
            [" ", " ", " ", " ", " ", " ", " ", "  ", "\t", "\n", "\n\n\n  ", " # c\n", "\n# d\n"];
        let gaps = &gaps[..rng.usize(1..=gaps.len())];
        let text: String =
            sentence.split(' ').flat_map(|word| [word, rng.choice(gaps).unwrap()]).collect();
        texts.extend(
            syntax::prospect(&text)
                .is_some_and(|it| it.is_complete && text.len() > 30)
                .then_some(text),
        );
    }
    texts
}

#[test]
fn only_white_space_changes_and_only_once() {
    let (rng, mut wrapped) = (&mut Rng::with_seed(1), 0);
    for text in texts(rng) {
        let formatted = format(&text);
        assert_eq!(meaning(&formatted).unwrap(), meaning(&text).unwrap(), "{text}");
        assert_eq!(format(&formatted), formatted, "{text}");
        let indent =
            |line: &str| format!("{}{}\n", " \t".repeat(rng.usize(..4)), line.trim_start());
        assert_eq!(format(&text.lines().map(indent).collect::<String>()), formatted, "{text}");
        assert_eq!(format(&text.replace('\n', "\r\n")).replace("\r\n", "\n"), formatted, "{text}");
        wrapped += usize::from(formatted.lines().count() > text.lines().count() + 1);
    }
    assert!(wrapped > 30, "{wrapped}");
}

#[test]
fn deep_and_long_texts() {
    let deep = "[\n".repeat(250) + &"]".repeat(250);
    assert!(format(&deep).lines().all(|line| line.len() < 200));
    let long = format!("x = [{}]", "f(1, 2), ".repeat(5_000));
    assert_eq!(format(&long).lines().count(), 5_002);
}

#[test]
fn files_keep_their_encoding_and_line_ends() {
    let folder = tempfile::tempdir().unwrap();
    let utf16 = |text: &str| {
        [0xFEFF]
            .into_iter()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    let cases = [
        (utf16("x=\"é\"\r\n{\r\nx}"), utf16("x = \"é\"\r\n{\r\n    x\r\n}\r\n")),
        (b"\xEF\xBB\xBFx=1\ry=2\r\n".to_vec(), b"\xEF\xBB\xBFx = 1\ry = 2\r\n".to_vec()),
        (b"x=1 # caf\xE9\n".to_vec(), b"x = 1  # caf\xE9\n".to_vec()),
    ];
    for (before, after) in cases {
        let (path, run) = (folder.path().join("a.ell"), |arguments: &[&str]| {
            finish(command(folder.path()).args(arguments), b"")
        });
        fs::write(&path, &before).unwrap();
        let checked = run(&["fmt", "--check", "a.ell"]);
        assert_eq!(
            (&*checked.out, checked.status, fs::read(&path).unwrap()),
            ("a.ell\n", 1, before)
        );
        assert_eq!(
            (run(&["fmt", "a.ell"]).quietly(), fs::read(&path).unwrap()),
            (String::new(), after)
        );
        run(&["fmt", "a.ell", "--check"]).quietly();
    }
}

#[test]
fn a_script_with_syntax_errors_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("bad.ell", "x=(1"), ("good.ell", "unknown+1")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    finish(command(folder.path()).args(["fmt", "bad.ell", "good.ell"]), b"")
        .fails(1, "never closed");
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([read("bad.ell"), read("good.ell")], ["x=(1", "unknown + 1\n"]);
    assert_eq!(ellone(&["fmt"], "x=(1").out, "x=(1");
    ellone(&["fmt", "missing.ell"], "").fails(2, "cannot read");
}

#[test]
fn a_warning_that_formatting_hides_is_given_first() {
    let ran = ellone(&["fmt", "-"], "print([1 -2])");
    assert_eq!(ran.out, "print([1 - 2])\n");
    ran.fails(0, "subtracts from the item before it");
}
