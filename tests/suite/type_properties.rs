//! Inference is right both ways. Programs grow by random statements, each kept if the checker has
//! nothing against it, so they lie along the edge of what it accepts.

use std::cell::Cell;

use ellone::{Caller, Code, Engine, Json, Serde, Type, Value};
use fastrand::Rng;
use serde_json::json;

/// Marks each expression, so that it can be found again from a span.
const OPEN: char = '‹';
const CLOSE: char = '›';

const START: &str = "let a = 1\nlet b = o.note\nlet c = []\nlet d = [\"k\": 1]\nfn f(p) {\np\n};\nf(o.n)\nfn g(p) = p != nil and p != \"k\"";
const LEAVES: &[&str] = &[
    "a",
    "a",
    "b",
    "b",
    "c",
    "c",
    "d",
    "d",
    "p",
    "p",
    "v",
    "v",
    "o",
    "0",
    "1",
    "2.5",
    "nil",
    "true",
    "\"k\"",
    "\"x\"",
    "[]",
    "[:]",
    "o.n",
    "o.price",
    "o.note",
    "o.tag",
    "o.items",
    "o.inner",
    "o.shape",
    "o.either",
    "o.day",
    "o.table",
    "o.flag",
    "o.shape.kind",
    "w",
];
const OPERATIONS: &[&str] = &[
    "(_ + _)",
    "(_ - _)",
    "(_ * _)",
    "(_ / _)",
    "(_ div _)",
    "(_ % _)",
    "(-_)",
    "(_ ?? _)",
    "(_ ?? _)",
    "(_.._)",
    "[_]",
    "[_, _]",
    "[\"k\": _]",
    "[\"k\": _, \"n\": _]",
    "_.k",
    "_.n",
    "_?.k",
    "_?.n",
    "_?.inner?.n",
    "_.inner",
    "_.r",
    "_.year",
    "_[0]",
    "_[-1]",
    "_[1]",
    "_[0..1]",
    "(if ? then _ else _)",
    "?",
    "len(_)",
    "upper(_)",
    "abs(_)",
    "round(_)",
    "round(_, 1)",
    "str(_)",
    "sum(_)",
    "max(_, _)",
    "min(_)",
    "sorted(_)",
    "reversed(_)",
    "list(_)",
    "keys(_)",
    "values(_)",
    "flatten(_)",
    "enumerate(_)",
    "zip(_, _)",
    "get(_, _)",
    "get(_, _, _)",
    "index_of(_, _)",
    "unique(_)",
    "join(_, _)",
    "mean(_)",
    "hex(_)",
    "f(_)",
    "f(_)",
    "half(_)",
    "map(_, fn(v) = _)",
    "map(_, f)",
    "filter(_, fn(v) = ?)",
    "find(_, fn(v) = ?)",
    "fold(_, _, fn(p, v) = _)",
    "sorted(_, fn(v) = _)",
    "group_by(_, fn(v) = _)",
    "format(\"{:d}\", _)",
];
const TESTS: &[&str] = &[
    "(_ == nil)",
    "(_ != nil)",
    "(_ != nil)",
    "(_ == _)",
    "(_ != _)",
    "(_ < _)",
    "(_ in _)",
    "(\"k\" in _)",
    "(\"r\" in _)",
    "(_ == \"x\")",
    "(_ in [\"x\", \"k\"])",
    "(type(_) == \"int\")",
    "(type(_) != \"string\")",
    "(type(_) == \"map\")",
    "(not ?)",
    "(? and ?)",
    "(? or ?)",
    "o.flag",
    "(o.n > 1)",
    "_",
    "w",
    "g(_)",
];
const STATEMENTS: &[&str] = &[
    "a = _",
    "b = _",
    "c = _",
    "d = _",
    "a += _",
    "d.k = _",
    "d.n = _",
    "c[0] = _",
    "d.k += _",
    "push(c, _)",
    "push(d.k, _)",
    "o.note = _",
    "p = _",
    "let v = _",
    "let v, p = _",
    "print(_)",
    "print(_)",
    "print(_)",
    "if ? {\n}",
    "if ? {\n} else {\n}",
    "if ? {\n}",
    "for v in _ {\n}",
    "for p, v in _ {\n}",
    "for v in 0..3 {\n}",
    "if ? then continue",
    "if ? then break",
    "if ? then return _",
    "assert(?)",
    "let w = ?",
    "let w = _",
    "a = pop(c)",
    "b = remove(d, \"k\")",
];

fn pick<'a>(random: &mut Rng, all: &[&'a str]) -> &'a str {
    all[random.usize(..all.len())]
}

/// Puts an expression for each `_` that stands alone, and a test for each such `?`.
fn filled(random: &mut Rng, pattern: &str, depth: u32) -> String {
    let (mut text, signs) = (String::new(), pattern.as_bytes());
    for (at, sign) in pattern.char_indices() {
        let neighbours = [at.checked_sub(1).map(|at| signs[at]), signs.get(at + 1).copied()];
        let all = match sign {
            '_' if neighbours.iter().flatten().any(u8::is_ascii_alphabetic) => None,
            '_' if depth == 0 || random.u8(..5) < 2 => Some(LEAVES),
            '_' => Some(OPERATIONS),
            '?' if !neighbours.contains(&Some(b'?')) && neighbours[1] != Some(b'.') => Some(TESTS),
            _ => None,
        };
        match all.map(|all| pick(random, all)) {
            Some(inner) => {
                text += &format!("{OPEN}{}{CLOSE}", filled(random, inner, depth.saturating_sub(1)))
            }
            None => text.push(sign),
        }
    }
    text
}

fn plain(marked: &str) -> String {
    marked.replace([OPEN, CLOSE], "")
}

/// The text without the runs of lines that it still fails without.
fn shrunk(text: &str, fails: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    for length in [1, 2, 3, 1, 2, 3, 4, 1, 2] {
        for start in (0..lines.len()).rev() {
            let fewer = [&lines[..start], lines.get(start + length..).unwrap_or(&[])].concat();
            if fewer.contains(&"};") && fails(&fewer.join("\n")) {
                lines = fewer;
            }
        }
    }
    lines.join("\n")
}

/// Calls `keeps` with ever longer programs.
fn grow(random: &mut Rng, mut keeps: impl FnMut(&str) -> bool) {
    const TRIES: usize = 100;
    let mut program = START.to_owned();
    for _ in 0..TRIES {
        let mut lines: Vec<&str> = program.lines().collect();
        let (pattern, depth) = (pick(random, STATEMENTS), random.u32(..3));
        let statement = filled(random, pattern, depth);
        let at = random.usize(5..=lines.len());
        // Nothing is known of a recursive call's result, or of a global that a function changes.
        let changes_global = pattern.starts_with(['b', 'c', 'd', 'o'])
            || pattern.starts_with("a ")
            || pattern.starts_with("push");
        if lines[at..].contains(&"};")
            && (changes_global || statement.contains("f(") || statement.contains("f)"))
        {
            continue;
        }
        lines.insert(at, &statement);
        let longer = lines.join("\n");
        if keeps(&longer) {
            program = longer;
        }
    }
}

fn declared() -> Type {
    let schema = json!({
        "required": ["n", "price", "tag", "items", "shape", "either", "day", "table", "flag"],
        "properties": {
            "n": {"type": "integer"}, "price": {"type": "string", "format": "decimal"}, "note": {"type": "string"},
            "tag": {"enum": ["x", "k"]}, "items": {"items": {"$ref": "#/$defs/inner"}}, "inner": {"$ref": "#/$defs/inner"},
            "either": {"type": ["integer", "string"]}, "day": {"type": "string", "format": "date"}, "flag": {"type": "boolean"},
            "table": {"additionalProperties": {"type": "number"}},
            "shape": {"required": ["kind"], "oneOf": [
                {"required": ["r"], "properties": {"kind": {"const": "x"}, "r": {"type": "integer"}}},
                {"required": ["n"], "properties": {"kind": {"const": "k"}, "n": {"type": "string"}}}]}},
        "$defs": {"inner": {"required": ["n"], "properties": {"n": {"type": "integer"}, "inner": {"$ref": "#/$defs/inner"}}}},
    });
    Type::from_json_schema(schema.to_string()).unwrap()
}

fn data(random: &mut Rng) -> serde_json::Value {
    let mut one_of =
        |all: serde_json::Value| random.choice(all.as_array().unwrap()).unwrap().clone();
    json!({
        "n": one_of(json!([0, 1, 2])), "price": one_of(json!(["2", "2.5"])), "note": one_of(json!([null, "k", "x"])),
        "tag": one_of(json!(["x", "k"])), "items": one_of(json!([[], [{"n": 1}, {"n": 0, "inner": {"n": 2}}]])),
        "inner": one_of(json!([null, {"n": 1}, {"n": 1, "inner": {"n": 0}}])), "either": one_of(json!([1, "x"])), "day": "2025-01-01",
        "table": one_of(json!([{}, {"k": 1.5}, {"n": 1, "x": 2}])), "flag": one_of(json!([true, false])),
        "shape": one_of(json!([{"kind": "x", "r": 1}, {"kind": "k", "n": "x"}])),
    })
}

fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.on_print(|_| {}).register("half", |n: i64| n / 2).limits_mut().max_steps = Some(20_000);
    engine
}

/// `TYPE_SEEDS=30..5000` tries others.
fn seeds() -> std::ops::Range<u64> {
    let range = std::env::var("TYPE_SEEDS").unwrap_or("0..30".to_owned());
    let (start, end) = range.split_once("..").unwrap();
    start.parse().unwrap()..end.parse().unwrap()
}

/// A key that is an int is no field.
fn is_of_types(outcome: &Result<Value, ellone::Error>) -> bool {
    outcome.as_ref().is_err_and(|error| match error.code() {
        Code::MissingKey => error.diagnostics()[0].message.ends_with(['"', '`']),
        code => matches!(code, Code::WrongType | Code::WrongArguments),
    })
}

#[test]
fn a_rule_that_passes_has_no_type_error_on_data_that_fits() {
    let (mut engine, mut accepted) = (engine(), 0);
    engine.declare_input("o", declared());
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let all: Vec<_> = (0..4).map(|_| data(random)).collect();
        grow(random, |marked| {
            let text = plain(marked) + "\n[a, b, c, d]";
            let Ok(script) = engine.compile(&text) else { return false };
            if script.warnings().iter().any(|warning| warning.code == Code::CheckLimit) {
                return false;
            }
            accepted += 1;
            let mut rule = script.instance();
            all.iter().all(|data| {
                let outcome = rule.run::<Value>((Serde(data),));
                let whole = rule.run::<Value>((Json(data.to_string().into()),));
                assert_eq!(
                    outcome.as_ref().ok(),
                    whole.as_ref().ok(),
                    "unread parts matter in\n{text}"
                );
                let fails = |text: &str| {
                    engine
                        .compile(text)
                        .is_ok_and(|script| is_of_types(&script.instance().run((Serde(data),))))
                };
                assert!(
                    !is_of_types(&outcome),
                    "seed {seed}, with {data}:\n{}",
                    shrunk(&text, fails)
                );
                outcome.is_ok()
            })
        });
    }
    assert!(accepted > 10 * seeds().count(), "{accepted}");
}

/// The text with a call of `seen` around the smallest expression that holds `span`, or else after
/// its line.
fn watched(marked: &str, span: std::ops::Range<usize>) -> String {
    let (mut text, mut starts) = (plain(marked), Vec::new());
    let mut at = 0;
    for sign in marked.chars() {
        match sign {
            OPEN => starts.push(at),
            CLOSE
                if let Some(start) =
                    starts.pop().filter(|&start| start <= span.start && span.end <= at) =>
            {
                text.insert(at, ')');
                text.insert_str(start, "seen(");
                return text;
            }
            CLOSE => {}
            _ => at += sign.len_utf8(),
        }
    }
    text.insert_str(
        text[span.end..].find('\n').map_or(text.len(), |length| span.end + length),
        "; seen(0)",
    );
    text
}

enum Verdict {
    Runs,
    /// With how many warnings that came true.
    Stops(usize),
    FalseAlarm(String),
}

fn verdict(engine: &Engine, input: &Value, marked: &str) -> Verdict {
    let session = || {
        let mut session = engine.session();
        session.set("o", input).unwrap();
        session.set_data(Cell::new(false));
        session
    };
    let mut first = session();
    let Ok(entry) = first.check(plain(marked)) else { return Verdict::Stops(0) };
    let is_sure = |code| matches!(code, Code::TypeMismatch | Code::UnknownField);
    let warnings: Vec<_> = entry.warnings().iter().filter(|it| is_sure(it.code)).cloned().collect();
    if warnings.is_empty() && entry.run::<()>().is_ok() {
        return Verdict::Runs;
    }
    let mut true_ones = 0;
    for warning in warnings {
        let (line, mut session) = (warning.position().line, session());
        let fails_there =
            session.eval::<()>(watched(marked, warning.span.range())).is_err_and(|error| {
                let error = &error.diagnostics()[0];
                let mut places = error.labels.iter().map(|label| label.span).chain([error.span]);
                error.code.phase() == ellone::Phase::Runtime
                    && places.any(|span| error.source.line_of(span.start()) == line)
            });
        if !fails_there && session.take_data::<Cell<bool>>().is_some_and(Cell::into_inner) {
            return Verdict::FalseAlarm(warning.message);
        }
        true_ones += usize::from(fails_there);
    }
    Verdict::Stops(true_ones)
}

#[test]
fn what_is_said_to_be_sure_to_fail_does_when_it_is_reached() {
    let (mut engine, mut reached) = (engine(), 0);
    engine.register("seen", |caller: &mut Caller, value: Value| {
        caller.data::<Cell<bool>>().inspect(|seen| seen.set(true));
        value
    });
    for seed in seeds() {
        let random = &mut Rng::with_seed(seed);
        let input = Value::new(Serde(data(random))).unwrap();
        grow(random, |marked| match verdict(&engine, &input, marked) {
            Verdict::Runs => true,
            Verdict::Stops(true_ones) => {
                reached += true_ones;
                false
            }
            Verdict::FalseAlarm(message) => {
                let fails =
                    |text: &str| matches!(verdict(&engine, &input, text), Verdict::FalseAlarm(_));
                panic!("seed {seed}: {message}, with {input}:\n{}", plain(&shrunk(marked, fails)));
            }
        });
    }
    assert!(reached > 3 * seeds().count(), "{reached}");
}
