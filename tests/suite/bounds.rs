//! Whatever grows with its input is charged or bounded, and ordinary forms stay linear. Work is
//! counted in steps, so nothing here depends on the machine's speed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ellone::{Code, Engine, Limits, Value};

fn engine(adjust: impl FnOnce(&mut Limits)) -> Engine {
    let mut engine = Engine::new();
    engine.on_print(|_| {}).limits_mut().timeout = None;
    adjust(engine.limits_mut());
    engine
}

fn with_steps(steps: u64) -> Engine {
    engine(|limits| limits.max_steps = Some(steps))
}

fn codes(engine: &Engine, text: &str) -> Vec<Code> {
    let found = match engine.compile(text) {
        Ok(script) => script.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    };
    found.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn ordinary_forms_are_linear() {
    const FILLED: &str = "m = [:]; for i in 0..n do m[i] = i; xs = []";
    let forms = [
        "m = [\"a\": []]; for i in 0..n do m.a = m.a + [i]; len(m.a)",
        "g = [[], []]; k = 0; for i in 0..n do g[k + 1] = g[k+1] + [i]; len(g[1])",
        "m = [\"a\": []]; fn f(i) = [i]\nfor i in 0..n do m.a = m.a + f(i) + []; len(m.a)",
        "s = \"\"; fn peek() = s\nfor i in 0..n do s = s + str(i) + \",\"; len(split(s, \",\")) - \
         1",
        "fn add(xs, x) = xs + [x]\nxs = []; for i in 0..n do xs = add(xs, len(xs)); len(xs)",
        "fn add(xs) = xs + [len(xs)]\nfn run() { let xs = []; for i in 0..n do xs = add(xs); xs \
         }\nlen(run())",
        "len(fold(0..n, [], fn(xs, _) = xs + [len(xs)]))",
        "m = [\"a\": [[]]]; for i in 0..n do m?.a[0]?.push(i); len(m.a[0])",
        "len(unique(map(0..n, fn(i) = [\"id\": i])))",
        "len(unique(2 ^ 62..2 ^ 62 + n))",
        "len(group_by(0..n, fn(i) = 1)[1])",
        &format!("{FILLED}; while len(m) > 0 do xs.push(m.remove(keys(m)[0])); len(xs)"),
        &format!(
            "{FILLED}; while len(m) > 0 do for k in m do {{ xs.push(m.remove(k)); break }}; \
             len(xs)"
        ),
        &format!(
            "{FILLED}; for i in 0..n do {{ for k in m do {{ key = k; break }}; \
             xs.push(m.remove(key)) }}; len(xs)"
        ),
    ];
    const SIZE: i64 = 20_000;
    for form in forms {
        let length = with_steps(50 * SIZE as u64).eval::<i64>(format!("n = {SIZE}\n{form}"));
        assert_eq!(length.map_err(|error| error.to_string()), Ok(SIZE), "{form}");
    }
}

#[test]
fn a_failed_append_leaves_the_old_value() {
    let mut session = Engine::new().session();
    session.eval::<()>("s = \"a\"; m = [\"k\": [1]]; fn seen() = s").unwrap();
    assert!(session.eval::<()>("s = s + \"b\" + 1").is_err());
    assert!(session.eval::<()>("m.k = m.k + [2] + error(\"no\")").is_err());
    let values = session.eval::<Value>("s = s + \"b\" + seen(); [s, m]").unwrap();
    assert_eq!(values.to_string(), r#"["aba", ["k": [1]]]"#);
}

#[test]
fn work_on_large_arguments_is_charged() {
    let setups = [
        ("t = \" \" * 200000 + \"1\"", "from_json(t)"),
        ("r = 0..1 + 2 ^ 200000", "[1][r]"),
        ("r = 0..1 + 2 ^ 200000", "\"a\"[r]"),
        ("r = 0..1 + 2 ^ 200000", "(0..3)[r]"),
        ("b = 2 ^ 200000", "get(0..3, b)"),
        ("b = 2 ^ 200000", "1 ^ b"),
        (
            "m = [:]; for i in 0..20002 do m[i] = i; for i in 1..10000 do m.remove(i)",
            "for k in m do if k > 0 then break",
        ),
    ];
    for (setup, work) in setups {
        let mut session = with_steps(300_000).session();
        session.eval::<()>(setup).unwrap();
        let error = session.eval::<()>(format!("for i in 0..2000 do {work}")).unwrap_err();
        assert_eq!(error.code(), Code::StepLimit, "{work}");
    }
}

#[test]
fn a_script_takes_the_same_steps_on_any_stack() {
    const SCRIPT: &str =
        "fn down(n) = if n == 0 then 0 else down(n - 1)\nfor i in 0..30 do down(i * 30)";
    let fewest_steps = |stack_size: usize| {
        let search = || {
            let counts: Vec<u64> = (0..40_000).collect();
            counts.partition_point(|&steps| with_steps(steps).eval::<()>(SCRIPT).is_err())
        };
        std::thread::Builder::new().stack_size(stack_size).spawn(search).unwrap().join().unwrap()
    };
    let roomy = fewest_steps(64 << 20);
    assert!((13_000..14_000).contains(&roomy), "{roomy}");
    assert_eq!([fewest_steps(200 << 10), fewest_steps(600 << 10)], [roomy; 2]);
}

#[test]
fn the_deadline_counts_the_first_host_call() {
    let charges = Arc::new(AtomicUsize::new(0));
    let mut engine = engine(|limits| limits.timeout = Some(Duration::from_millis(5)));
    let counter = charges.clone();
    engine.register("slow", || std::thread::sleep(Duration::from_millis(20)));
    engine.register("charge", move || counter.fetch_add(1, Ordering::Relaxed));
    assert_eq!(engine.eval::<()>("slow(); charge()").unwrap_err().code(), Code::TimeLimit);
    assert_eq!(charges.load(Ordering::Relaxed), 0);
}

#[test]
fn output_is_bounded_for_each_run() {
    let printed = Arc::new(AtomicUsize::new(0));
    let mut engine = engine(|limits| limits.max_output = Some(100));
    let counter = printed.clone();
    engine.on_print(move |line| _ = counter.fetch_add(line.len() + 1, Ordering::Relaxed));
    let mut session = engine.session();
    session.eval::<()>("for i in 0..10 do print(123456789)").unwrap();
    assert_eq!(session.eval::<()>("while true do print()").unwrap_err().code(), Code::OutputLimit);
    assert_eq!(printed.load(Ordering::Relaxed), 200);
}

#[test]
fn only_so_many_reports_are_kept() {
    let engine = engine(|limits| limits.max_reports = 5);
    let pieces = [
        ("x = 0b2\n", Code::BadNumber),
        ("x = 'a'\n", Code::ForeignSyntax),
        ("print(nothing)\n", Code::UnknownName),
        ("for i in [] do i\n", Code::UnusedValue),
    ];
    for (piece, code) in pieces {
        assert_eq!(codes(&engine, &piece.repeat(5)), [code; 5], "{piece}");
        let expected = [&[code; 5][..], &[Code::TooManyReports]].concat();
        assert_eq!(codes(&engine, &piece.repeat(50)), expected, "{piece}");
    }
    // Warnings, however many, neither stop a script nor crowd out its error.
    let warnings = "for i in [] do i\n".repeat(50);
    assert_eq!(engine.eval::<i64>(format!("{warnings}1")).unwrap(), 1);
    assert_eq!(engine.compile(warnings + "nothing").unwrap_err().code(), Code::UnknownName);
}

#[test]
fn checking_refuses_what_would_take_too_much_memory() {
    let small = engine(|limits| limits.max_check_memory = 100_000);
    assert_eq!(codes(&small, &"x = 1\n".repeat(300)), []);
    assert_eq!(codes(&small, &"x = 1\n".repeat(400)), [Code::CheckLimit]);

    let engine = engine(|_| {});
    let copying = |count: usize| {
        let names = (0..count).map(|n| format!("p{n}")).collect::<Vec<_>>().join(",");
        format!("fn f({names}) = {}[{names}]", "fn() = ".repeat(200))
    };
    assert_eq!(codes(&engine, &copying(400)), []);
    assert_eq!(codes(&engine, &copying(600)), [Code::CheckLimit]);
    assert_eq!(codes(&engine, &"(".repeat(60_000)), [Code::NestingTooDeep]);
}

#[test]
fn the_deadline_and_cancelling_reach_checking() {
    let texts = ["x = 1\n".repeat(30_000), "x = 1 + * 2\n".repeat(300), "nothing\n".repeat(5_000)];
    let hurried = engine(|limits| limits.timeout = Some(Duration::from_nanos(1)));
    for text in &texts {
        assert_eq!(codes(&hurried, text), [Code::TimeLimit], "{text:.20}");
        let (fixed, found) = hurried.fix(text, &[]);
        assert_eq!((fixed.text(), found[0].code), (text.as_str(), Code::TimeLimit));
    }
    let engine = engine(|_| {});
    let canceller = engine.canceller();
    let checking =
        std::thread::spawn(move || while codes(&engine, &texts[0]) != [Code::Cancelled] {});
    for _ in 0..10_000 {
        canceller.cancel();
        if checking.is_finished() {
            return;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    panic!("no check was cancelled");
}

#[test]
fn fractions_and_patterns_are_charged() {
    let works = [
        "x = 7 ^ 90000 / 3; for i in 0..9000 do y = x + x",
        "x = 7 ^ 90000 / 3; for i in 0..9000 do y = x < x",
        "x = 7 ^ 90000 / 3; for i in 0..9000 do y = str(x)",
        "x = 7 ^ 90000; for i in 0..9000 do y = x ^ 0.5",
        "for i in 0..9000 do y = (1 + 2 ^ -250) ^ (2 ^ 250)",
        "s = \"ab\" * 50000; for i in 0..9000 do y = matches(s, \"c\")",
        "for i in 0..9000 do y = matches(\"\", f\"\\\\w{{20}}{i}\")",
        "s = join(map(0..20000, bin), \"\"); matches(s, \"1[01b]{900}c\")",
    ];
    for work in works {
        let error = with_steps(3_000_000).eval::<()>(format!("use exact\n{work}")).unwrap_err();
        assert_eq!(error.code(), Code::StepLimit, "{work}");
    }
    let ordinary =
        "count(0..9000, fn(i) = matches(str(i), \"^\\\\d{4}$\") and matches(\"a\", \"a\"))";
    assert_eq!(with_steps(300_000).eval::<i64>(ordinary).unwrap(), 8000);
}

#[test]
fn long_optional_chains_and_f_strings_are_not_deep() {
    let chain = format!("m = [:]; m{} ?? 1{}", "?.a".repeat(50_000), " ?? 2".repeat(50_000));
    assert_eq!(Engine::new().eval::<i64>(chain).unwrap(), 1);
    let holes = format!("len(f\"{}\")", "{1}".repeat(50_000));
    assert_eq!(Engine::new().eval::<i64>(holes).unwrap(), 50_000);
    let nested = format!("{}1{}", "f\"{".repeat(5000), "}\"".repeat(5000));
    assert_eq!(codes(&Engine::new(), &nested), [Code::NestingTooDeep]);
}

#[test]
fn a_small_thread_can_check_and_run() {
    let work = || {
        let mut engine = ellone::Engine::new();
        engine.load("fn down(n) = if n == 0 then 0 else 1 + down(n - 1)").unwrap();
        assert!(engine.compile("if x y (").is_err());
        assert_eq!(engine.fix("print(1", &[]).0.text(), "print(1)");
        engine.eval::<i64>("down(5000)").unwrap()
    };
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), 5000);
}
