//! Seeded property tests.

use dashu_int::IBig;
use ellone::syntax::{self, TokenKind};
use ellone::{Color, Engine, Format, Phase, Value};
use ellone_grammar::Symbol;
use ellone_parser::syntax::parser;
use ellone_tests::cases;
use fastrand::Rng;

use crate::support::files;

/// A random sentence of Ellone's grammar; past `budget` expansions each rule takes its shortest
/// way.
pub fn sentence(rng: &mut Rng, mut budget: usize) -> String {
    let (grammar, shortest) = (parser().grammar(), &parser().analysis().shortest);
    let mut stack = vec![Symbol::from(grammar.start)];
    let mut words = Vec::new();
    while let Some(symbol) = stack.pop() {
        let Symbol::NonTerminal(rule) = symbol else {
            words.push(match grammar.name(symbol) {
                "NAME" => "x",
                "NUMBER" => "1",
                "STRING" => "\"s\"",
                "USE" => "use exact",
                "FILLED_STRING" => "f\"s\"",
                "FILLED_START" => "f\"s{",
                "FILLED_MIDDLE" => ":>2} {",
                "FILLED_END" => "}\"",
                // An f-string is on one line.
                "LINE_BREAK" if stack.iter().any(|&it| grammar.name(it) == "FILLED_END") => ";",
                "LINE_BREAK" => ";\n",
                other => other,
            });
            continue;
        };
        budget = budget.saturating_sub(1);
        let choice = rng
            .choice(grammar.alternatives(rule))
            .copied()
            .filter(|_| budget > 0 && rng.usize(..5) > 1);
        stack.extend(grammar[choice.or(shortest.production(rule)).unwrap()].body.iter().rev());
    }
    words.join(" ")
}

#[test]
fn sentences_of_the_grammar_parse() {
    let rng = &mut Rng::with_seed(1);
    let sentences: Vec<String> = (0..3000).map(|_| sentence(rng, 300)).collect();
    assert!(sentences.iter().filter(|text| text.len() > 60).count() > 200);
    for text in sentences {
        let (tree, errors) = syntax::parse(&text);
        assert!(tree.is_some() && errors.is_empty(), "{text}\n{errors:?}");
    }
}

#[test]
fn any_token_sequence_ends_the_parse() {
    let fixed = TokenKind::ALL
        .iter()
        .map(|kind| kind.name())
        .filter(|name| !name.starts_with(char::is_uppercase));
    let others = [
        "x", "y", "print", "1", "2.5", "2x", "\"s\"", "\"", "'q'", "&&", "!", "?", "|", "//",
        "end", "def", "elif", "é", "\n", "\n", "\n  ", "\r", "# c\n",
    ];
    let pieces: Vec<&str> = fixed.chain(others).collect();
    let (rng, engine) = (&mut Rng::with_seed(2), Engine::new());
    for _ in 0..500 {
        let text: String = (0..rng.usize(1..25))
            .flat_map(|_| [*rng.choice(&pieces).unwrap(), if rng.bool() { " " } else { "" }])
            .collect();
        let (tree, errors) = syntax::parse(&text);
        assert!(tree.is_some(), "{text:?}");
        assert_eq!(
            errors.is_empty(),
            syntax::prospect(&text).is_some_and(|prospect| prospect.is_complete),
            "{text:?}"
        );
        for error in engine.compile(&text).err().iter().flat_map(|error| error.diagnostics()) {
            assert!(text.get(error.span.range()).is_some(), "{text:?}");
            assert!(error.render(Format::Rich, Color::Never).contains("╭─["), "{text:?}");
            assert!(error.render(Format::Plain, Color::Never).contains("-->"), "{text:?}");
        }
        // If every error has a certain fix, the fixed text has no syntax error left.
        if errors.iter().all(|error| error.fix.as_ref().is_some_and(|fix| fix.is_certain)) {
            let (fixed, remaining) = engine.fix(&text, &[]);
            assert!(
                remaining.iter().all(|it| it.code.phase() != Phase::Syntax),
                "{text:?} became {:?}",
                fixed.text()
            );
        }
    }
}

#[test]
fn arithmetic_at_the_edges_agrees_with_big_integers() {
    let rng = &mut Rng::with_seed(3);
    let mut near_an_edge = || {
        IBig::from(
            (if rng.bool() { 1i128 } else { -1 }
                << *rng.choice(&[0, 1, 31, 32, 53, 62, 63, 64]).unwrap())
                + rng.i128(-2..=2),
        )
    };
    let mut session = Engine::new().session();
    for _ in 0..1500 {
        let (a, b) = (near_an_edge(), near_an_edge());
        let mut expected = format!(
            "[{}, {}, {}, {}, {}, {}, {}",
            &a + &b,
            &a - &b,
            &a * &b,
            -&a,
            a.pow(2),
            a < b,
            a == b
        );
        let mut text =
            format!("a = {a}; b = {b}; c = a; c += b; [c, a - b, a * b, -a, a ^ 2, a < b, a == b");
        if !b.is_zero() {
            let remainder = (&a % &b + &b) % &b;
            expected += &format!(", {}, {remainder}, {a}", (&a - &remainder) / &b);
            text += ", a div b, a % b, a * b / b";
        }
        assert_eq!(
            session.eval::<Value>(text + "]").unwrap().to_string(),
            expected + "]",
            "{a} and {b}"
        );
    }
}

#[test]
fn floats_read_back_as_they_print() {
    let (rng, engine) = (&mut Rng::with_seed(4), Engine::new());
    let mut show =
        engine.compile_with("[str(x), to_json(from_json(to_json(x)))]", &["x"]).unwrap().instance();
    for float in (0..2000).map(|_| f64::from_bits(rng.u64(..))).filter(|float| float.is_finite()) {
        for text in show.run::<Vec<String>>((float,)).unwrap() {
            assert_eq!(engine.eval::<f64>(&text).unwrap().to_bits(), float.to_bits(), "{text}");
        }
    }
}

#[test]
fn files_as_people_save_them_give_the_same_reports() {
    let reports = |text: &str| {
        let (output, found) = crate::support::run(Engine::new(), text);
        (output, found.iter().map(|it| (it.code, it.position())).collect::<Vec<_>>())
    };
    for case in files("tests/cases", "cases").iter().flat_map(|path| cases::read(path)).step_by(3) {
        let clean = reports(&case.program);
        let indented = case.program.replace("\n    ", "\n\u{A0}\u{A0}\u{A0}\u{A0}");
        for variant in [
            case.program.replace('\n', "\r\n"),
            case.program.replace('\n', "\r"),
            case.program.trim_end().to_owned(),
            indented,
        ] {
            assert_eq!(reports(&variant), clean, "{}: {variant:?}", case.title);
        }
    }
}

#[test]
fn a_map_keeps_its_order_through_growth_and_removal() {
    let toggle = "m = [:]; for k in ks do if k in m then m.remove(k) else m[k] = true; keys(m)";
    let mut script = ellone::Engine::new().compile_with(toggle, &["ks"]).unwrap().instance();
    let mut rng = fastrand::Rng::with_seed(7);
    for spread in [3, 10, 40, 600] {
        let keys: Vec<i64> = (0..6000).map(|_| rng.i64(-spread..spread)).collect();
        let mut expected = Vec::new();
        for &key in &keys {
            match expected.iter().position(|&known| known == key) {
                Some(at) => _ = expected.remove(at),
                None => expected.push(key),
            }
        }
        assert_eq!(script.run::<Vec<i64>>((keys,)).unwrap(), expected);
    }
}

/// Ints that lie close together are indexed without hashing, until one lies far off.
#[test]
fn a_map_of_ints_agrees_with_a_list_of_pairs_however_its_keys_are_spread() {
    let text = "m = [:]; found = []
        for step, key in steps {
            if step == 0 { if key in m { m.remove(key) } }
            else if step == 1 { found.push(get(m, key, -1)) }
            else { m[key] = get(m, key, 0) + 1 }
        }
        [keys(m), values(m), found]";
    let mut script = Engine::new().compile_with(text, &["steps"]).unwrap().instance();
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let start = rng.choice([0, -40, i64::MAX - 60, i64::MIN + 60]).unwrap();
        let (stride, strays) =
            (rng.choice([1, 1, -1, 3, -5]).unwrap(), rng.choice([0, 0, 5]).unwrap());
        let in_order = rng.choice([0, 30, 200]).unwrap();
        let (mut pairs, mut found, mut steps) = (Vec::<(i64, i64)>::new(), Vec::new(), Vec::new());
        for round in 0..400 {
            let (step, near) = if round < in_order {
                (2, round)
            } else {
                (rng.u8(..5), rng.i64(round / 4..=round / 2))
            };
            let is_stray = rng.u16(..1000) < strays;
            let key = if is_stray { rng.i64(..) } else { start.wrapping_add(near * stride) };
            match (step, pairs.iter().position(|pair| pair.0 == key)) {
                (0, Some(at)) => drop(pairs.remove(at)),
                (0, None) => {}
                (1, at) => found.push(at.map_or(-1, |at| pairs[at].1)),
                (_, Some(at)) => pairs[at].1 += 1,
                (_, None) => pairs.push((key, 1)),
            }
            steps.push((step, key));
        }
        let (keys, values) = pairs.into_iter().unzip();
        let given: Vec<Vec<i64>> = script.run((steps,)).unwrap();
        assert_eq!(given, [keys, values, found], "seed {seed}");
    }
}
