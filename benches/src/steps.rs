//! The time of one step in each built-in and operator, on large arguments, over a plain loop's.

use std::time::Instant;

use ellone::{Builtin, Code, Engine};

use crate::measure::{heading, row, time};

/// Each piece of work runs in a loop until it has taken this many steps.
const STEPS: u64 = 3_000_000;
const ROWS_SHOWN: usize = 8;
const EXACT: &str = "use exact; ";

const VALUES: &str = r#"
    big = 7 ^ 300000; other = 3 ^ 500000; mid = 10 ^ 9990; tiny = 5e-324; vast = 1.7e308
    wide = -big..big; span = 0..100000
    text = "ab " * 100000; accents = "éß " * 100000; blank = " " * 1000000; digits = "7" * 100000
    xs = list(span); floats = map(span, fn(x) = x / 7); words = map(span, str); bigs = [big] * 100
    nested = fold(span, [], fn(inner, _) = [inner])
    m = [:]; for i in span do m[i] = i
    twin = [:]; for i in span do twin[i] = i
    named = [:]; for word in words do named[word] = 1
    holes = [:]; for i in 0..200002 do holes[i] = i; for i in span do holes.remove(i)
    gap = [:]; for i in 0..200002 do gap[i] = i; for i in span do gap.remove(i + 1)
    spaces = blank + "1"; json = to_json(named); numbers = to_json(floats); quoted = to_json(accents)
    template = "{{" * 100000; sigmas = "Σ" * 100000
    third = big / exact(1.5); ratio = 3 ^ 160 * exact(0.5) / (2 ^ 254 + 1); price = exact(19.99)
prices = map(span, fn(x) = price * x); stride = range(-big, big, mid); day = date("2024-01-31")
fn same(x) = x
fn yes(x) = true
    fn second(a, b) = b
"#;

/// Each built-in is tried with each of these, and each operator with each pair of the first few.
const OPERANDS: [&str; 18] = [
    "third", "ratio", "price", "stride", "day", "big", "other", "mid", "2", "-1", "tiny", "vast",
    "wide", "text", "accents", "xs", "m", "span",
];
const ARGUMENTS: [&str; 50] = [
    "prices",
    "third, 2",
    "ratio, 70",
    "ratio, third, third",
    "xs, xs",
    "xs, yes",
    "mid, 20",
    "text, \"(a|b| )+c\"",
    "accents, \"\\\\bx\"",
    "\"\", \"(?i)\\\\p{Any}\" + str(r)",
    "\"\", \"\\\\w{40}\" + str(r)",
    "numbers, \"[1-4].{200}x\"",
    "\"{:.2e}\", third",
    "blank",
    "digits",
    "floats",
    "words",
    "bigs",
    "nested",
    "named",
    "holes",
    "gap",
    "spaces",
    "json",
    "numbers",
    "quoted",
    "template",
    "sigmas",
    "20000",
    "big, other",
    "big, 6",
    "mid, mid",
    "mid, -9000",
    "tiny, 400",
    "vast, -300",
    "tiny, vast",
    "true, text",
    "xs, same",
    "text, same",
    "words, yes",
    "xs, 0, second",
    "text, \"b\"",
    "text, \"\"",
    "text, text",
    "words, \",\"",
    "accents, \"\", \"x\"",
    "wide, big",
    "m, big",
    "\"{:,.300}\", vast",
    "\"{:,}\", mid",
];
const OPERATORS: [&str; 12] = ["+", "-", "*", "/", "div", "%", "^", "==", "<", "in", "..", "["];
const STATEMENTS: [&str; 17] = [
    "use exact; r = big ^ 0.5",
    "use exact; r = mid ^ (1 / 999)",
    "use exact; r = from_json(numbers)",
    "for k, v in named do {}",
    "for k in holes do break",
    "for k in gap do if k > 0 then break",
    "for c in accents do {}",
    "for i in wide do if i > -big then break",
    "r = m == twin",
    "r = nested == nested[0]",
    "r = -big",
    "xs.push(1); xs.pop()",
    "xs.insert(0, 1); xs.remove(0)",
    "m[-1] = 1; m.remove(-1)",
    "r = m; r[0] = 1",
    "r = xs; r[0] = 1",
    "r = text + \"a\"; c = r[-1]",
];

fn pieces_of_work() -> Vec<String> {
    let mut pieces: Vec<String> = STATEMENTS.map(str::to_owned).into();
    for builtin in Builtin::all() {
        let arguments = OPERANDS.iter().chain(&ARGUMENTS);
        pieces.extend(arguments.map(|arguments| format!("r = {}({arguments})", builtin.name())));
    }
    for (left, right) in OPERANDS.iter().flat_map(|left| OPERANDS.map(|right| (left, right))) {
        pieces.extend(OPERATORS.map(|sign| match sign {
            "[" => format!("r = ({left})[{right}]"),
            _ => format!("r = ({left}) {sign} ({right})"),
        }));
        pieces.extend(["/", "^"].map(|sign| format!("{EXACT}r = ({left}) {sign} ({right})")));
    }
    pieces
}

pub fn run() {
    let values = Engine::new().on_print(|_| {}).clone();
    let mut made = values.session();
    made.eval::<()>(VALUES).unwrap();
    let mut engine = values.clone();
    let limits = engine.limits_mut();
    (limits.max_steps, limits.timeout, limits.max_output) = (Some(STEPS), None, None);
    let data = made.variables();
    let functions = &VALUES[VALUES.find("fn same").unwrap()..];
    // `None` if the arguments do not suit it, and so it stops with another error.
    let seconds_per_step = |work: &str| {
        let mut session = engine.session();
        for (name, value) in data.iter().filter(|(name, _)| work.contains(name)) {
            session.set(name, value).unwrap();
        }
        session.eval::<()>(format!("{functions}\nr = 0")).unwrap();
        let (numbers, work) = work.strip_prefix(EXACT).map_or(("", work), |rest| (EXACT, rest));
        let renewal = if work.contains("str(r)") { "; n += 1; r = n" } else { "" };
        let entry =
            session.check(format!("{numbers}n = 0; while true {{ {work}{renewal} }}")).ok()?;
        let started = Instant::now();
        let code = entry.run::<()>().err()?.code();
        (code == Code::StepLimit).then(|| started.elapsed().as_secs_f64() / STEPS as f64)
    };
    let best_of_three =
        |work: &str| (0..3).filter_map(|_| seconds_per_step(work)).fold(f64::INFINITY, f64::min);
    let plain = best_of_three("r = 1");
    let mut times: Vec<(f64, String)> = pieces_of_work()
        .into_iter()
        .filter_map(|work| Some((seconds_per_step(&work)?, work)))
        .collect();
    let slowest_first = |times: &mut Vec<(f64, String)>| times.sort_by(|a, b| b.0.total_cmp(&a.0));
    slowest_first(&mut times);
    let count = times.len();
    times.truncate(4 * ROWS_SHOWN);
    for (seconds, work) in &mut times {
        *seconds = best_of_three(work);
    }
    slowest_first(&mut times);
    heading(&[&format!("The slowest of {count}"), "One step", "÷ a plain loop's"]);
    row("`r = 1`, the plain loop", [time(plain), "1".to_owned()]);
    for (seconds, work) in times.iter().take(ROWS_SHOWN) {
        row(&format!("`{work}`"), [time(*seconds), format!("{:.0}", seconds / plain)]);
    }
}
