//! What an editor asks. `¦` in a text is the cursor.

use ellone::syntax::TokenKind;
use ellone::{Echo, Engine, Fix, Source};
use ellone_editor::highlight::Class;
use ellone_editor::{CompletionKind, GrammarText, Script, Setting};
use fastrand::Rng;

use crate::support::{files, root};

/// Asks about a rule for the shop if the text mentions `order`, and else about a plain script.
fn ask<T>(marked: &str, question: impl FnOnce(&Script, &str, usize, Setting) -> T) -> T {
    let mut engine = Engine::new();
    if marked.contains("order") {
        engine
            .load_description(std::fs::read_to_string(root().join("examples/shop.json")).unwrap())
            .unwrap();
    }
    let mut session = engine.session();
    session.set_echo(Echo::Script);
    let (setting, text) = (Setting { engine: &engine, session: &session }, marked.replace('¦', ""));
    question(
        &Script::new(Source::from(&text), setting),
        &text,
        marked.find('¦').unwrap_or(0),
        setting,
    )
}

/// Those of one kind, but for the built-ins.
fn offered(marked: &str, kind: CompletionKind) -> String {
    let items = ask(marked, |_, text, cursor, setting| {
        ellone_editor::complete(text, cursor, setting).items
    });
    let own = items.into_iter().filter(|item| item.kind == kind && item.help.is_none());
    own.map(|item| item.text).collect::<Vec<_>>().join(" ")
}

fn hover(marked: &str) -> String {
    let hover = ask(marked, |script, _, cursor, setting| script.hover(cursor, setting)).unwrap();
    hover.heading + &hover.help.map_or(String::new(), |help| format!(" / {help}"))
}

fn renamed(marked: &str, name: &str) -> Result<String, String> {
    ask(marked, |script, text, cursor, setting| {
        Ok(Fix::apply_all(text, [&Fix::new("", script.rename(cursor, name, setting)?)]))
    })
}

#[test]
fn names_in_scope_are_offered_nearest_first() {
    let cases = [
        ("let a = 1\nfn f(b) { let c = 2; ¦ }\nlet d = 3", "c b a d"),
        ("let a = 1\n{ let gone = 2 }\nprint(¦\nlet later = 3", "a"),
        ("let a = (1 +\nfor item in [] { let b = it¦", "item a"),
        ("let a = 1\nf\"{¦}\"", "a"),
        ("let a = 1\nlet ¦", ""),
        ("let a = 1\nfn f(¦", ""),
        ("let a = 1 # ¦", ""),
        ("let a = 1\nf\"text ¦", ""),
    ];
    for (text, names) in cases {
        assert_eq!(offered(text, CompletionKind::Variable), names, "{text}");
    }
    assert_eq!(offered("¦\nfn later(x) = x", CompletionKind::Function), "later");
}

#[test]
fn fields_and_enum_strings_are_offered() {
    let fields = [
        ("let p = [\"x\": 1, \"not a name\": 2]\np.¦", "x"),
        ("fn f(p) = p.¦\nf([\"y\": 1])", "y"),
        ("date(\"2024-01-31\").¦", "day month weekday year"),
        ("if order.customer.ti¦\ntrue", "address age name referrer tier"),
        ("x = = 1\norder.items.any(fn(item) = item.¦", "price qty sku"),
    ];
    for (text, names) in fields {
        assert_eq!(offered(text, CompletionKind::Field), names, "{text}");
    }
    let tiers = "\"Basic\" \"Gold\" \"Silver\"";
    for text in [
        "order.customer.tier == \"¦",
        "order.customer.tier != \"G¦x\" or true",
        "order.customer.tier in [\"¦\"]",
        "order.customer.tier == ¦",
    ] {
        assert_eq!(offered(text, CompletionKind::String), tiers, "{text}");
    }
    assert_eq!(offered("let p = [\"a \\\"b\": 1]\np[\"¦", CompletionKind::String), "\"a \\\"b\"");
}

#[test]
fn methods_are_those_that_take_the_receiver() {
    let offers = |marked, name: &str| {
        let found =
            ask(marked, |_, text, cursor, setting| ellone_editor::complete(text, cursor, setting));
        found.items.iter().any(|item| item.text == name)
    };
    assert!(offers("[1].¦", "push") && !offers("[1].¦", "upper") && !offers("[1].¦", "sqrt"));
    assert!(offers("fn f(x) = x.¦", "upper") && !offers("fn f(x) = x.¦", "now"));
    assert!(offers("[\"a\": 1].ke¦", "keys") && !offers("[\"kept\": 1].ke¦", "keys"));
}

#[test]
fn the_keys_of_a_sessions_large_map_are_offered() {
    let engine = Engine::new();
    let mut session = engine.session();
    session.eval::<()>("m = [:]\nfor i in 0..2000 { m[f\"k{i}\"] = i }").unwrap();
    let found = ellone_editor::complete("m.", 2, Setting { engine: &engine, session: &session });
    assert_eq!(found.items.len(), 2000);
}

#[test]
fn only_keywords_that_fit_are_offered() {
    let keywords = |text| offered(text, CompletionKind::Keyword);
    assert_eq!(keywords("for x ¦"), "in");
    assert!(keywords("while a { ¦ }").contains("break") && !keywords("¦").contains("break"));
    assert!(!keywords("while a { fn f() { ¦ } }").contains("continue"));
    assert_eq!(keywords("let = 1\nfn f() {\n  2 +* 3\n  y = 1\n  z = 2\n  for x ¦\n}"), "in");
    assert!(keywords("if a th¦").contains("then") && !keywords("if a th¦").contains("let"));
    assert!(
        keywords("x = )\ny = 1\nif a { b }\n¦").contains("else")
            && !keywords("y = 1\n¦").contains("else")
    );
}

#[test]
fn hover_gives_the_type_and_the_help() {
    assert_eq!(
        hover("# In all.\nlet total = [1, 2.5]\nto¦tal +"),
        "total: list of number / In all."
    );
    assert_eq!(hover("let p = [\"x\": 1]\n¦p"), "p: [\"x\": int]");
    assert_eq!(hover("fn twice(n) = ¦n * 2\ntwice(1)"), "n: any (here int)");
    assert_eq!(hover("fn twice(n) = n * 2\ntw¦ice(1)"), "fn twice(n): int");
    assert_eq!(hover("order.cou¦pon == nil"), "coupon: string or nil");
    assert_eq!(hover("order.coupon != nil and order.cou¦pon == \"\""), "coupon: string");
    assert_eq!(hover("order.customer.¦tier == \"\""), "tier: \"Basic\" or \"Gold\" or \"Silver\"");
    assert_eq!(hover("v¦at(order.total) > 1"), "fn vat(number): number / The tax on a net price.");
    assert!(hover("\"a\".l¦en()").starts_with("fn len(x): int / "));
}

#[test]
fn signature_help_follows_the_argument() {
    let active = |text| {
        let usage = ask(text, |script, _, cursor, setting| script.signature(cursor, setting))?;
        Some(usage.label[usage.parameters.get(usage.active)?.clone()].to_owned())
    };
    let cases = [
        ("round(¦", Some("x")),
        ("round([1, 2][0], (3 + ¦", Some("digits")),
        ("2.5.round(¦)", Some("digits")),
        ("max(1, 2, 3, ¦", Some("…")),
        ("fn area(w, h) = w * h\narea(len(\"a,\"), ¦\nlet b = 1", Some("h")),
        ("round(1, 2, ¦", None),
        ("round(1\nlet x = ¦", None),
        ("fn round(¦", None),
    ];
    for (text, parameter) in cases {
        assert_eq!(active(text).as_deref(), parameter, "{text}");
    }
}

#[test]
fn renaming_minds_scopes() {
    let cases = [
        ("let ¦a = 1\nfn f(a) = a\nf\"{a}\" + m.a", "let z = 1\nfn f(a) = a\nf\"{z}\" + m.a"),
        ("fn f(a) = fn() = ¦a\na = 1", "fn f(z) = fn() = z\na = 1"),
        ("{ fn f(n) = ¦f(n); 1.f() }", "{ fn z(n) = z(n); 1.z() }"),
        ("fn f() = ¦a\na = 1\na += 1", "fn f() = z\nz = 1\nz += 1"),
        ("{ let a = 1; let ¦a = a; a }", "{ let a = 1; let z = a; z }"),
        ("let ¦a = (1\nprint(a)", "let z = (1\nprint(z)"),
    ];
    for (text, expected) in cases {
        assert_eq!(renamed(text, "z").as_deref(), Ok(expected));
    }
}

#[test]
fn a_renaming_that_would_change_a_meaning_is_refused() {
    let cases = [
        ("let ¦a = 1\nlet b = 2", "b", "already declared on line 2"),
        ("fn f(¦a) { let b = 1 }", "b", "already declared"),
        ("let ¦a = 1\nfn f(b) = a + b", "b", "would clash"),
        ("let b = 1\nfn f(¦a) = a + b", "b", "would clash"),
        ("let ¦a = 1\nlen([])", "len", "would clash"),
        ("let ¦a = 1\nprint(b)", "b", "would clash"),
        ("let ¦a = 1\norder.total > a", "order", "the host's"),
        ("let ¦a = 1", "if", "cannot be a name"),
        ("let ¦a = 1", "b c", "cannot be a name"),
        ("¦order.total > 1", "b", "the host"),
        ("order.¦total > 1", "b", "a field"),
        ("let ¦a = 1\nprint(a a)", "b", "hides"),
        ("fn f() = count([1], fn(x) = x > 1)\nf()\nlet ¦count = 5", "b", "may mean the built-in"),
        ("fn f() = ¦a\nf()\nlet a = 5", "count", "would clash"),
        ("let ¦_, _ = [1, 2]\n_", "b", "a new error"),
    ];
    for (text, name, words) in cases {
        let outcome = renamed(text, name);
        assert!(outcome.as_ref().is_err_and(|why| why.contains(words)), "{text}: {outcome:?}");
    }
}

#[test]
fn symbols_and_highlights() {
    ask(
        "let a = 1\nfn f(p) {\n  let local = [\"k\": pi]\n  fn g() = len(p.k\n}\na = f",
        |script, text, _, _| {
            let symbols: Vec<&str> =
                script.symbols().iter().map(|symbol| &text[symbol.name.range()]).collect();
            assert_eq!(symbols, ["a", "f", "g"]);
            let class = |word| {
                script
                    .highlights()
                    .into_iter()
                    .rfind(|(span, _)| &text[span.range()] == word)
                    .unwrap()
                    .1
            };
            assert_eq!(
                ["f", "p", "k", "len", "pi", "local"].map(class),
                [
                    Class::Function,
                    Class::Parameter,
                    Class::Field,
                    Class::Builtin,
                    Class::Constant,
                    Class::Variable
                ]
            );
        },
    );
}

/// An editor's findings are the command's, and no question fails at any place of a broken text.
#[test]
fn every_question_has_an_answer_in_broken_texts() {
    let rng = &mut Rng::with_seed(1);
    for path in files("tests/tuning", "ell") {
        let mut text = std::fs::read_to_string(path).unwrap();
        for _ in 0..3 {
            let at = text.floor_char_boundary(rng.usize(..text.len()));
            text.replace_range(
                at..text.floor_char_boundary(at + rng.usize(..8)),
                rng.choice(["", "\"", "(", ".", "😀", "f\"{"]).unwrap(),
            );
        }
        ask(&text.replace("order", "sale"), |script, text, _, setting| {
            let mut session = setting.engine.session();
            session.set_echo(Echo::Script);
            let found = session.check(text).map_or_else(
                |error| error.diagnostics().to_vec(),
                |entry| entry.warnings().to_vec(),
            );
            let messages = |found: &[ellone::Diagnostic]| {
                found.iter().map(|it| it.message.clone()).collect::<Vec<_>>()
            };
            assert_eq!(messages(script.diagnostics()), messages(&found));
            let cursor = text.floor_char_boundary(rng.usize(..text.len()));
            assert!(ellone_editor::complete(text, cursor, setting).replaced.start() <= cursor);
            for (span, _) in script
                .highlights()
                .into_iter()
                .filter(|(_, class)| *class == Class::Parameter)
                .take(5)
            {
                assert!(
                    script.references(span.start()).contains(&span)
                        && script.hover(span.start(), setting).is_some()
                );
            }
        });
    }
}

#[test]
fn a_grammar_shows_its_conflicts_and_sets() {
    let text = "S -> A b | A c\nA -> a | ε";
    let grammar = GrammarText::new(&Source::from(text));
    assert!(grammar.diagnostics()[0].message.contains("FIRST/FIRST conflict in `S`"));
    assert_eq!(grammar.hover(5).unwrap().help.unwrap(), "FIRST(A) = { a ε }\nFOLLOW(A) = { b c }");
    assert_eq!((grammar.definition(5).unwrap().start(), grammar.references(5).len()), (15, 3));
    let yacc = GrammarText::new(&Source::new("a.y", "%%\ne : e '+' e | N ;"));
    assert!(matches!(yacc.diagnostics(), [only] if only.message.starts_with("shift/reduce")));
}

#[test]
fn the_textmate_grammar_has_the_lexers_keywords() {
    let grammar =
        std::fs::read_to_string(root().join("editor/vscode/ellone.tmLanguage.json")).unwrap();
    let grammar: serde_json::Value = serde_json::from_str(&grammar).unwrap();
    let patterns = grammar["repository"]["keywords"]["patterns"].as_array().unwrap().iter();
    let lists = patterns.map(|pattern| {
        pattern["match"].as_str().unwrap().trim_start_matches("\\b(").trim_end_matches(")\\b")
    });
    let mut coloured: Vec<&str> = lists.flat_map(|list| list.split('|')).collect();
    let mut keywords: Vec<&str> =
        TokenKind::ALL.iter().filter(|kind| kind.is_keyword()).map(|kind| kind.name()).collect();
    coloured.sort_unstable();
    keywords.sort_unstable();
    assert_eq!(coloured, keywords);
}

#[test]
fn nothing_is_offered_where_a_number_may_go_on() {
    let engine = Engine::new();
    let session = engine.session();
    let count = |text: &str| {
        let setting = Setting { engine: &engine, session: &session };
        ellone_editor::complete(text, text.len(), setting).items.len()
    };
    assert_eq!(count("let x = 1_000."), 0);
    for text in ["let x1 = 2\nx1.", "1.5.", "4.sq"] {
        assert!(count(text) > 0, "{text}");
    }
}
