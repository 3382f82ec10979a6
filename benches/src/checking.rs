//! Checking and fixing texts that are made to be hard: a megabyte of each, and a tenth of that.

use ellone::Engine;

use crate::measure::{CHECKING_CHILD, heading, peak_of_child, race, row, time, work};

const MEGABYTE: usize = 1_000_000;

fn filled(piece: &str, size: usize) -> String {
    piece.repeat(size / piece.len())
}

/// What a text is called, and how to make one of a size.
type Text = (&'static str, fn(usize) -> String);

const TEXTS: [Text; 11] = [
    ("a function's parameters, used inside 200 others", |size| {
        let names = (0..size / 15).map(|n| format!("p{n}")).collect::<Vec<_>>().join(",");
        format!("fn f({names}) = {}[{names}]", "fn() = ".repeat(200))
    }),
    ("`2x;`", |size| filled("2x;", size)),
    ("unused values", |size| format!("{{{}}}", filled("1;", size))),
    ("long names that are nearly known", |size| {
        let stem = "a".repeat(50);
        (0..size / 120).map(|n| format!("let {stem}a{n:05} = {stem}b{n:05}\n")).collect()
    }),
    ("indentation, then `else if`", |size| {
        let (gap, branches) = (" ".repeat(size / 2), filled("else if true then 2 ", size / 2));
        format!("{gap}if true then if true then 1 {branches}")
    }),
    ("an error, indentation, then `break;`", |size| {
        format!("x = = 1\n{}{}", " ".repeat(size / 2), filled("break;", size / 2))
    }),
    ("`x = 'a'` lines", |size| filled("x = 'a'\n", size)),
    ("`print(1` lines", |size| filled("print(1\n", size)),
    ("`1 + * 2;` on one line", |size| filled("1 + * 2;", size)),
    ("lines of 200 `(` and 200 `]`", |size| {
        filled(&format!("{}1{}\n", "(".repeat(200), "]".repeat(200)), size)
    }),
    ("`(`", |size| filled("(", size)),
];

fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.limits_mut().timeout = None;
    engine
}

/// Fixes one text, for a process that measures its own memory.
pub fn fix(index: usize, size: usize) {
    engine().fix(TEXTS[index].1(size), &[]);
}

pub fn run() {
    heading(&["A megabyte of", "Check", "÷ a tenth of it", "Fix", "Peak memory"]);
    for (index, (name, make)) in TEXTS.into_iter().enumerate() {
        let (tenth, whole) = (make(MEGABYTE / 10), make(MEGABYTE));
        let check = |text: &str| drop(engine().compile(text));
        let fix = || drop(engine().fix(&whole, &[]));
        let [small, large, fixed] =
            race(2, [work(|| check(&tenth)), work(|| check(&whole)), work(fix)]);
        let peak = format!("{:.0} MB", peak_of_child(CHECKING_CHILD, index, MEGABYTE) / 1e6);
        row(name, [time(large), format!("× {:.1}", large / small), time(fixed), peak]);
    }
}
