//! Specialised and general code must agree on random programs: in output, value and error.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::{Engine, Value};
use crate::lower::Tuning;

const PRELUDE: &str = "
    a = 3; b = 2.5; xs = [1, 2, 3, 4]; s = \"né\"; m = [\"k\": 1, \"rows\": [[1, 2], [3, 4]]]
    own = [0]
    fn bump() { a += 1; xs[0] = a; m.k += 1; s += \"!\"; 1 }
    fn grown(ys, y) = ys + [y]
";

/// Templates by the type that they mostly give; a capital letter is a hole for another.
const NUMBERS: &[&str] = &[
    "a",
    "b",
    "1",
    "-2",
    "0.5",
    "7",
    "9223372036854775807",
    "N + N",
    "N - N",
    "N * N",
    "N / 4",
    "N div 3",
    "N % -5",
    "N % 3",
    "(N) ^ 2",
    "-N",
    "(N)",
    "xs[I]",
    "(L)[I]",
    "m.k",
    "m.rows[I][I]",
    "len(xs)",
    "len(T)",
    "sum(L)",
    "bump()",
    "abs(N)",
    "sqrt(b * b)",
    "floor(N)",
    "max(N, N)",
    "xs.pop()",
    "(m?.none ?? N)",
    "m?.rows[I]?.pop()",
    "exact(N) / 3",
    "(if C then N else N)",
    "(fn(x) = x + a)(N)",
    "a + 1 + a + 1 + a + 1 + a + 1 + a + 1 + a + 1 + a + 1 + N + N",
];
const INDICES: &[&str] = &["0", "1", "-1", "bump()", "len(xs) % 2"];
const LISTS: &[&str] = &[
    "xs",
    "own",
    "[N, N]",
    "L + L",
    "grown(L, N)",
    "(L).map(fn(x) = x * a)",
    "reversed(L)",
    "m.rows[I]",
];
const TEXTS: &[&str] = &["s", "\"x\"", "T + T", "str(N)", "s[I]", "f\"{s}{N}{xs}{T:>4}\""];
const CONDITIONS: &[&str] = &[
    "N < N",
    "N == N",
    "N >= N",
    "N < N <= N",
    "T != T",
    "L == L",
    "N in L",
    "N not in L",
    "not C",
    "(C and C)",
    "(C or C)",
    "true",
];
const STATEMENTS: &[&str] = &[
    "a = N",
    "a += N",
    "a = a * N",
    "b -= N",
    "b = b / 2",
    "xs = L",
    "xs += L",
    "xs = xs + L",
    "xs = grown(xs, N)",
    "own = grown(own, N)",
    "own = reversed(own) + L",
    "xs[I] = N",
    "xs[I] += N",
    "xs.push(N)",
    "m.k = N",
    "m.k *= N",
    "m[T] = N",
    "m.rows[I][I] -= N",
    "m.rows[I].push(N)",
    "s += T",
    "s = s + T + T",
    "xs = xs + (0..I) + L",
    "for k in m do { m[T] = N; print(k, keys(m)[0]); break }",
    "a = a + N + N",
    "m.k = m.k + N",
    "m.rows[I] = m.rows[I] + L + L",
    "own = grown(own, len(own))",
    "own = grown(grown(own, N), len(own)) + L",
    "xs = L + grown(xs, xs[I])",
    "if C then return xs + [len(xs)] + L",
    "s = s + T",
    "print(N, L)",
    "{ let a, xs = [N, L]; S; print(a, xs) }",
    "for i, x in enumerate(L) { S; print(i, x) }",
    "if C then { S }",
    "if C then { S } else if C then { S } else { S }",
    "for i in 0..I + 2 do { S; if C then continue; print(i) }",
    "for x in L do { if C then break; S }",
    "{ let xs = L; let a = N; S; print(xs, a) }",
    "if C then return [N, L]",
];

fn expand(rng: &mut Rng, template: &str, depth: usize) -> String {
    let mut text = String::new();
    for c in template.chars() {
        let tables = [
            ('N', NUMBERS),
            ('I', INDICES),
            ('L', LISTS),
            ('T', TEXTS),
            ('C', CONDITIONS),
            ('S', STATEMENTS),
        ];
        match tables.iter().find(|(hole, _)| *hole == c) {
            Some((_, table)) => {
                let choice = table[rng.usize(..if depth < 3 { table.len() } else { 2 })];
                text += &expand(rng, choice, depth + 1);
            }
            None => text.push(c),
        }
    }
    text
}

fn outcome(tuning: Tuning, text: &str) -> (Vec<String>, Result<String, String>) {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let (mut engine, sink) = (Engine::new(), lines.clone());
    engine.on_print(move |line| sink.lock().unwrap().push(line.to_owned()));
    Arc::make_mut(&mut engine.host).tuning = tuning;
    let script = engine.compile(text).unwrap();
    let result = script
        .instance()
        .run::<Value>(())
        .map(|value| value.to_string())
        .map_err(|error| error.to_string());
    (std::mem::take(&mut *lines.lock().unwrap()), result)
}

#[test]
fn specialised_and_general_code_agree() {
    const PROGRAMS: usize = 1500;
    let rng = &mut Rng::with_seed(5);
    let mut finished = 0;
    for _ in 0..PROGRAMS {
        let body = expand(rng, "S; S; S; S; [a, b, xs, s, m, own]", 0);
        let in_function = format!("fn main(a, xs, own) {{ {body} }}\n[main(a, xs, [0]), a, xs]");
        let numbers = if rng.bool() { "use exact" } else { "" };
        let text = numbers.to_owned() + PRELUDE + if rng.bool() { &body } else { &in_function };
        let general = outcome(Tuning::General, &text);
        assert_eq!(outcome(Tuning::Specialised, &text), general, "{text}");
        finished += usize::from(general.1.is_ok());
    }
    assert!(finished > PROGRAMS / 2, "only {finished} ran to their end");
}
