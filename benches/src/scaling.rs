//! Time and memory at ten times the size, which should be about ten times as much.

use ellone::{Echo, Engine};

use crate::front_end::source;
use crate::measure::{SCALING_CHILD, heading, peak_of_child, race, row, time, work};

/// What a piece of work is called, its smaller size, and how to do it.
type Growth = (&'static str, usize, fn(usize));

fn script(text: &str, size: usize) {
    Engine::new().compile_with(text, &["n"]).unwrap().instance().run::<()>((size,)).unwrap();
}

/// The first is also the large source of the front end's section.
const GROWTHS: [Growth; 10] = [
    ("source length", 2_000, |n| Engine::new().eval(source(n)).unwrap()),
    ("syntax errors", 100, |n| {
        assert_eq!(
            Engine::new()
                .compile("let a = 1 + * 2\nlet b = a\n".repeat(n))
                .unwrap_err()
                .diagnostics()
                .len(),
            n
        )
    }),
    ("check errors, rendered", 2_000, |n| {
        let text: String = (0..n).map(|i| format!("let known_{i} = unknown_{i}\n")).collect();
        let mut engine = Engine::new();
        engine.limits_mut().max_reports = n;
        assert_eq!(engine.compile(text).unwrap_err().to_string().lines().count(), n);
    }),
    ("variables", 20_000, |n| {
        Engine::new()
            .eval(
                (0..n)
                    .map(|i| format!("let v{} = v{i} + 1\n", i + 1))
                    .fold("v0 = 0\n".to_owned(), |all, line| all + line.as_str()),
            )
            .unwrap()
    }),
    ("entries at one prompt", 5_000, |n| {
        let mut session = Engine::new().on_print(|_| {}).session();
        session.set_echo(Echo::Prompt(80));
        (0..n).for_each(|i| {
            session.eval(format!("fn f{i}(x) = x + {i}; v{i} = f{i}(1); v{i}")).unwrap()
        });
    }),
    ("appending to and indexing a string", 100_000, |n| {
        script("s = \"\"; for i in 0..n do { s += \"a\"; c = s[i * 7919 % len(s)] }", n)
    }),
    ("the same, not ASCII", 100_000, |n| {
        script("s = \"\"; for i in 0..n do { s += \"é\"; c = s[i * 7919 % len(s)] }", n)
    }),
    ("pushing to a nested list", 100_000, |n| {
        script("m = [\"rows\": [[], []]]; for i in 0..n do m.rows[i % 2].push(i)", n)
    }),
    ("`xs = f(xs)`", 100_000, |n| {
        script("fn f(xs, x) = xs + [x]\nxs = []; for i in 0..n do xs = f(xs, i)", n)
    }),
    ("inserting into and removing from a map", 20_000, |n| {
        script("m = [:]; for i in 0..n do m[i] = i; for i in 0..n do m.remove(i)", n)
    }),
];

pub fn run() {
    heading(&[
        "Growing",
        "Smaller size",
        "Time at it",
        "At ten times the size",
        "Peak memory",
        "At ten times the size",
    ]);
    for (index, (name, size, grow)) in GROWTHS.into_iter().enumerate() {
        let [peak, later_peak] = [size, 10 * size]
            .map(|size| format!("{:.0} MB", peak_of_child(SCALING_CHILD, index, size) / 1e6));
        let [small, large] = race(5, [work(|| grow(size)), work(|| grow(10 * size))]);
        row(
            name,
            [size.to_string(), time(small), format!("× {:.1}", large / small), peak, later_peak],
        );
    }
}

/// Does one piece of work, for a process that measures its own memory.
pub fn grow(index: usize, size: usize) {
    GROWTHS[index].2(size);
}
