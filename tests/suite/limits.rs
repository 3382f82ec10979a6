//! Each limit from both sides. Everything runs unoptimised, on a thread of 2 MiB.

use std::sync::mpsc::channel;
use std::time::Duration;

use ellone::{Caller, Code, Engine, Limits, Value};

fn engine(adjust: impl FnOnce(&mut Limits)) -> Engine {
    let mut engine = Engine::new();
    engine.limits_mut().timeout = None;
    adjust(engine.limits_mut());
    engine.register("apply", |caller: &mut Caller, f: Value, x: Value| {
        caller.call::<Value>(&f, (x,))
    });
    engine.on_print(|_| {});
    engine
}

/// The start of the script's value, or its error's code; and the session still works afterwards.
fn outcome(engine: &Engine, text: &str) -> Result<String, Code> {
    let run = || {
        let mut session = engine.session();
        let result = session
            .eval::<Value>(text)
            .map(|value| format!("{value:.30}"))
            .map_err(|error| error.code());
        assert_eq!(session.eval::<i64>("1+1").unwrap(), 2);
        result
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(2 << 20)
            .spawn_scoped(scope, run)
            .unwrap()
            .join()
            .unwrap()
    })
}

#[track_caller]
fn gives(engine: &Engine, text: &str, value: &str) {
    assert_eq!(outcome(engine, text).as_deref(), Ok(value), "{text:.80}");
}

#[track_caller]
fn stops(engine: &Engine, text: &str, code: Code) {
    assert_eq!(outcome(engine, text), Err(code), "{text:.80}");
}

const DOUBLED: &str = "x = [1]; y = [1]; for i in 0..80 do { x = [x, x]; y = [y, y] }; ";

#[test]
fn steps() {
    let engine = engine(|limits| limits.max_steps = Some(100_000));
    gives(&engine, "for i in 0..99000 do {}", "nil");
    stops(&engine, "for i in 0..101000 do {}", Code::StepLimit);
    for work in [
        "x == y",
        "x < y",
        "x in [y]",
        "sorted([x, y])",
        "max(x, y)",
        "str(x)",
        "print(x)",
        "to_json(x)",
        "error(x)",
    ] {
        stops(&engine, &format!("{DOUBLED}{work}"), Code::StepLimit);
    }
    let endless = [
        "sum(0..10 ^ 15)",
        "max(0..10 ^ 30)",
        "fold(0..10 ^ 15, 0, min)",
        "3 ^ 6000000",
        "factorial(300000)",
        "gcd(3 ^ 30000, 7 ^ 30000 + 2)",
        "fn f(n) = if n > 0 then f(n - 1) + f(n - 1) else 0; f(99)",
    ];
    endless.iter().for_each(|text| stops(&engine, text, Code::StepLimit));
    for work in [
        "\"b\" in s",
        "upper(s)",
        "s + s",
        "xs + xs",
        "xs.insert(0, 1)",
        "[s: 1]",
        "1 in xs",
        "split(s, \"b\")",
    ] {
        stops(
            &engine,
            &format!("s = \"a\" * 99999; xs = [0] * 9999; for i in 0..99 do y = {work}"),
            Code::StepLimit,
        );
    }
    assert_eq!(
        engine.eval::<Vec<Vec<u8>>>("[[0] * 9999] * 9999").unwrap_err().code(),
        Code::StepLimit
    );
}

#[test]
fn time() {
    gives(
        &engine(|limits| limits.timeout = Some(Duration::from_secs(600))),
        "sum(0..100000)",
        "4999950000",
    );
    let mut engine = engine(|limits| {
        (limits.timeout, limits.max_steps) = (Some(Duration::from_millis(20)), None)
    });
    engine.register("slow", || std::thread::sleep(Duration::from_millis(15)));
    for text in [
        "while true do {}",
        "sum(0..10 ^ 15)",
        &format!("{DOUBLED}x == y"),
        "for i in 0..9 do slow()",
    ] {
        stops(&engine, text, Code::TimeLimit);
    }
}

#[test]
fn cancelling_stops_only_the_present_run() {
    let (mut engine, (sender, started)) = (engine(|limits| limits.max_steps = None), channel());
    engine.register("started", move || sender.send(()).unwrap());
    let mut rule =
        engine.compile_with("if n > 99999 then started(); sum(0..n)", &["n"]).unwrap().instance();
    let cancellers = [rule.canceller(), engine.canceller()];
    let watcher = std::thread::spawn(move || {
        cancellers.iter().zip(started).for_each(|(canceller, ())| canceller.cancel())
    });
    for _ in 0..2 {
        assert_eq!(rule.run::<i64>((i64::MAX,)).unwrap_err().code(), Code::Cancelled);
        assert_eq!(rule.run::<i64>((10_000,)).unwrap(), 49_995_000);
    }
    watcher.join().unwrap();
}

#[test]
fn memory() {
    let engine = engine(|limits| limits.max_memory = 4 << 20);
    gives(&engine, "len([0] * 250000)", "250000");
    gives(&engine, "for i in 0..50 do s = \"a\" * 1500000", "nil");
    let hoards = [
        "[0] * 270000",
        "\"ab\" * 10 ^ 12",
        "[1] * 10 ^ 30",
        "list(0..10 ^ 12)",
        "sorted(0..10 ^ 30)",
        "map(0..10 ^ 12, abs)",
        "format(\"{:999999999999}\", 1)",
        "format(\"{:.99999999999999999999999}\", 1)",
        "xs = []; for i in 0..1000000 do xs.push(str(i))",
        "m = [:]; for i in 0..1000000 do m[i] = i",
        "s = \"a\"; while true do s += s",
        "x = []; while true do x = [x]",
        "xs = []; while true do xs.push(2 ^ 100000)",
        "replace(\"a\" * 99999, \"a\", \"b\" * 99999)",
        "from_json(\"[\" * 1000000)",
        "a = \"a\" * 1500000; b = a + \"b\"; c = a + \"c\"",
    ];
    hoards.iter().for_each(|text| stops(&engine, text, Code::MemoryLimit));
    assert_eq!(
        engine.eval::<Vec<String>>("[\"a\" * 99999] * 99999").unwrap_err().code(),
        Code::MemoryLimit
    );
}

#[test]
fn memory_that_a_session_keeps_counts_until_it_is_freed() {
    let mut session = engine(|limits| limits.max_memory = 1 << 20).session();
    session.eval::<()>("a = \"a\" * 700000").unwrap();
    assert_eq!(session.eval::<()>("b = \"b\" * 700000").unwrap_err().code(), Code::MemoryLimit);
    session.eval::<()>("a = nil; b = \"b\" * 700000").unwrap();
}

#[test]
fn integers() {
    let engine = engine(|_| {});
    gives(&engine, "2 ^ 9999999 > 0", "true");
    gives(&engine, "len(str(100000 ^ 100000))", "500001");
    let too_large = [
        "2 ^ 10000000",
        "x = 2 ^ 9999999; x + x",
        "x = 2 ^ 6000000; x * x",
        "factorial(10 ^ 12)",
        "factorial(10 ^ 400)",
        "int(\"9\" * 4000000)",
    ];
    too_large.iter().for_each(|text| stops(&engine, text, Code::IntegerLimit));
    stops(&engine, &"9".repeat(3_100_000), Code::IntegerLimit);
}

#[test]
fn call_depth() {
    let engine = engine(|_| {});
    for call in [
        "f(n - 1)",
        "[n - 1].map(f)[0]",
        "fold([n - 1], 0, fn(a, x) = f)(n - 1)",
        "apply(f, n - 1)",
    ] {
        let script = |depth| format!("fn f(n) = if n == 1 then 1 else 1 + {call}\nf({depth})");
        gives(&engine, &script(9_999), "9999");
        stops(&engine, &script(10_001), Code::DepthLimit);
    }
    gives(&engine, "fn f(n) = if n == 1 then 1 else 1 + f(n - 1); f(10000)", "10000");
    stops(&engine, "fn f(x) = sorted([1], f); f(1)", Code::DepthLimit);
    let nested = format!(
        "fn f(n) = if n == 0 then 0 else {}f(n - 1){}\nf(200)",
        "(1 + -(".repeat(80),
        "))".repeat(80)
    );
    gives(&engine, &nested, "0");
}

#[test]
fn scripts_started_by_host_functions_share_the_depth() {
    fn recursive() -> Engine {
        let mut engine = engine(|limits| limits.max_depth = 1500);
        engine.register("again", || recursive().eval::<()>("again()"));
        engine
    }
    stops(&recursive(), "again()", Code::DepthLimit);
}

#[test]
fn unlimited_depth_is_still_bounded_by_memory() {
    stops(
        &engine(|limits| (limits.max_depth, limits.max_memory) = (usize::MAX, 16 << 20)),
        "fn f() = f(); f()",
        Code::MemoryLimit,
    );
}

const NESTINGS: [(&str, &str, &str); 15] = [
    ("(", "1", ")"),
    ("[", "1", "]"),
    ("[1: ", "1", "]"),
    ("{", "1", "}"),
    ("-", "1", ""),
    ("not ", "true", ""),
    ("1 ^ ", "1", ""),
    ("abs(", "1", ")"),
    ("xs[", "0", "]"),
    ("fn() = ", "1", ""),
    ("fn f() { ", "1", " }"),
    ("if true then ", "1", ""),
    ("if true then { ", "1", " } else 2"),
    ("for i in xs do ", "xs = xs", ""),
    ("(false or true and 1 < 2 + 3 * [true: 1][", "true", "].abs()) == true"),
];

#[test]
fn nesting() {
    let (engine, unlimited) = (engine(|_| {}), engine(|limits| limits.max_nesting = usize::MAX));
    for (index, (open, core, close)) in NESTINGS.into_iter().enumerate() {
        let levels = if index == NESTINGS.len() - 1 { 2 } else { 1 };
        let script = |depth: usize| {
            format!(
                "xs = [0]; x = nil; {}{}{core}{}",
                if open.starts_with("fn(") { "x = " } else { "" },
                open.repeat(depth),
                close.repeat(depth)
            )
        };
        assert!(outcome(&engine, &script(256 / levels)).is_ok(), "{open}");
        stops(&engine, &script(256 / levels + 1), Code::NestingTooDeep);
        stops(&engine, &script(10_000), Code::NestingTooDeep);
        assert!(outcome(&unlimited, &script(3_000)).is_ok(), "{open}");
    }
}

#[test]
fn what_is_long_but_flat_is_not_nesting() {
    let engine = engine(|_| {});
    gives(&engine, &format!("0{}", " + 1".repeat(300_000)), "300000");
    let branches: String = (0..10_000).map(|n| format!("if x == {n} then {n}\nelse ")).collect();
    gives(&engine, &format!("x = 9999\n{branches}-1"), "9999");
    gives(&engine, &format!("fn f(x) = {branches}-1\nf(10000)"), "-1");
    let links = [
        ("true", " and true", "true"),
        ("1", " <= 1", "true"),
        ("-1", ".abs()", "-1"),
        ("[1]", "[0..1]", "[1]"),
        ("f", "()", "<fn f>"),
    ];
    for (start, link, value) in links {
        gives(&engine, &format!("fn f() = f\n{start}{}", link.repeat(20_000)), value);
    }
    gives(
        &engine,
        &format!("for i in 0..1 do {{ true{}; nil }}", " or true".repeat(20_000)),
        "nil",
    );
    gives(&engine, &format!("len([{}])", "1, ".repeat(50_000)), "50000");
    gives(
        &engine,
        &format!("{}len(\"{}\")", "# remark\n".repeat(50_000), "\\n".repeat(50_000)),
        "50000",
    );
}

#[test]
fn deep_data_is_handled_rightly() {
    let engine = engine(|limits| limits.max_memory = 1 << 30);
    let lists = "a = []; b = []; for i in 0..500000 do { a = [a]; b = [b] }\n";
    gives(&engine, &format!("{lists}[a == b, a < b, len(str(a))]"), "[true, false, 1000002]");
    gives(
        &engine,
        "m = [:]; for i in 0..500000 do m = [\"k\": m]\nfrom_json(to_json(m)) == m",
        "true",
    );
    gives(
        &engine,
        "fn wrap(f) = fn() = f\nf = 1; for i in 0..500000 do f = [wrap(f)]\nf",
        "[<fn>]",
    );
}

#[test]
fn source_size() {
    let engine = engine(|limits| limits.max_source_size = 5);
    gives(&engine, "1 + 2", "3");
    stops(&engine, "1 + 22", Code::SourceTooLarge);
}

#[test]
fn a_hot_recursion_still_needs_memory_for_its_depth() {
    let script = |depth| {
        format!(
            "fn r(n) = if n == 0 then 0 else 1 + r(n - 1)\nfor _ in 0..100 do r(10)\nr({depth})"
        )
    };
    let engine = engine(|limits| limits.max_memory = 8 << 10);
    gives(&engine, &script(20), "20");
    stops(&engine, &script(9000), Code::MemoryLimit);
}
