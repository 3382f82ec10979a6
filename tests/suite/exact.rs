//! Exact numbers: against big rationals, and on their way in from a host or the command.

use dashu_int::ops::{Abs, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use ellone::{Code, Engine, Json, Numbers, Serde, Source, Value};
use fastrand::Rng;

use crate::support::ellone;

fn exact_engine() -> Engine {
    Engine::new().set_numbers(Numbers::Exact).clone()
}

/// Near a size at which the arithmetic takes another path.
fn part(rng: &mut Rng) -> UBig {
    const EDGES: [usize; 14] = [0, 2, 7, 31, 32, 53, 62, 63, 63, 64, 127, 128, 255, 256];
    let edge = UBig::ONE << EDGES[rng.usize(..EDGES.len())];
    let near = match rng.usize(..4) {
        0 => edge,
        1 => edge + rng.u8(..3),
        2 => edge.clone() - UBig::from(rng.u8(..3)).min(edge),
        _ => (edge * rng.u64(..)) >> 64,
    };
    near.max(UBig::ONE)
}

fn is_within_bound(number: &RBig) -> bool {
    *number.denominator() <= UBig::ONE << 256
}

fn operand(rng: &mut Rng) -> RBig {
    let factor: IBig = match rng.usize(..12) {
        0 => IBig::ZERO,
        1 => IBig::from(3).pow(900),
        2..7 => IBig::NEG_ONE,
        _ => IBig::ONE,
    };
    let number = RBig::from_parts(factor * part(rng), part(rng));
    if is_within_bound(&number) { number } else { operand(rng) }
}

fn written(number: &RBig) -> String {
    format!("({} / {})", number.numerator(), number.denominator())
}

/// What `parts` in a script gives for a result; `None` if that is too large for a float.
fn expected(number: &RBig) -> Option<String> {
    if is_within_bound(number) {
        let name = if number.is_int() { "int" } else { "fraction" };
        return Some(format!("[\"{name}\", {}, {}]", number.numerator(), number.denominator()));
    }
    let float = number.to_f64().value() + 0.0;
    float.is_finite().then(|| format!("{float:?}"))
}

#[test]
fn arithmetic_agrees_with_big_rationals() {
    const PARTS: &str = "fn parts(x) =
        if type(x) == \"float\" then x + 0e0 else [type(x), numerator(x), denominator(x)]";
    let mut session = exact_engine().session();
    session.eval::<()>(PARTS).unwrap();
    let (rng, mut floats) = (&mut Rng::with_seed(15), 0);
    for _ in 0..1200 {
        let (a, b) = (operand(rng), operand(rng));
        session.eval::<()>(format!("a = {}; b = {}", written(&a), written(&b))).unwrap();
        let (power, places) = (rng.isize(-6..9), rng.isize(-3..25));
        let unit = RBig::from(10).pow(places);
        let mut results = vec![
            ("a + b".to_owned(), &a + &b),
            ("a - b".to_owned(), &a - &b),
            ("a * b".to_owned(), &a * &b),
            ("-a".to_owned(), -&a),
            ("abs(a)".to_owned(), a.clone().abs()),
            ("floor(a)".to_owned(), a.floor().into()),
            ("ceil(a)".to_owned(), a.ceil().into()),
            ("int(a)".to_owned(), a.trunc().into()),
            ("round(a)".to_owned(), a.round().into()),
            (format!("round(a, {places})"), RBig::from((&a * &unit).round()) / &unit),
            ("max(a, b)".to_owned(), a.clone().max(b.clone())),
            ("if a < b then 1 else if a == b then 0 else -1".to_owned(), (b.cmp(&a) as i8).into()),
        ];
        if !b.is_zero() {
            let floor = RBig::from((&a / &b).floor());
            results.push(("a / b".to_owned(), &a / &b));
            results.push(("a % b".to_owned(), &a - &floor * &b));
            results.push(("a div b".to_owned(), floor));
            results.push((format!("b ^ {power}"), b.pow(power)));
        }
        if is_within_bound(&a.pow(3)) {
            results.push(("(abs(a) ^ 3) ^ (1 / 3)".to_owned(), a.clone().abs()));
        }
        for (formula, right) in results {
            let got = session.eval::<Value>(format!("parts({formula})"));
            floats += usize::from(!is_within_bound(&right));
            assert_eq!(
                got.map(|value| value.to_string()).map_err(|error| error.code()),
                expected(&right).ok_or(Code::FloatOverflow),
                "{formula} with a = {a} and b = {b}"
            );
        }
    }
    assert!(floats > 500, "only {floats} results passed the bound");
}

#[test]
fn a_fraction_prints_whole_or_within_half_of_its_last_digit() {
    let (engine, rng) = (exact_engine(), &mut Rng::with_seed(16));
    for _ in 0..1500 {
        let number = operand(rng);
        let text: String = engine.eval(format!("str{}", written(&number))).unwrap();
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: IBig = [whole, fraction].concat().parse().unwrap();
        let scale = exponent.parse::<isize>().unwrap() - fraction.len() as isize;
        let printed = RBig::from(digits.clone()) * RBig::from(10).pow(scale);
        if printed != number {
            let length = digits.unsigned_abs().to_string();
            let half = RBig::from(5) * RBig::from(10).pow(scale + length.len() as isize - 17);
            assert!(length.trim_end_matches('0').len() <= 16, "{text}");
            assert!((printed - &number).abs() <= half, "{number} printed as {text}");
        }
    }
}

#[test]
fn a_hosts_floats_are_read_as_they_print() {
    const RULE: &str = "[price * 100, order.rate * 3, fee + 0.2, tiny, half()].map(type)";
    const TYPES: [&str; 5] = ["int", "fraction", "fraction", "float", "float"];
    let mut engine = Engine::new();
    engine.constant("fee", 0.1).register("half", || 0.5);
    let order = || Serde(serde_json::json!({"rate": 0.1}));
    let text = format!("use exact\n{RULE}");
    let script = engine.compile_with(&text, &["price", "order", "tiny"]).unwrap();
    assert_eq!(script.instance().run::<Vec<String>>((19.99, order(), 1e-9)).unwrap(), TYPES);

    // A session gets them before it knows what the text will say.
    let mut session = engine.session();
    session.set("price", 19.99).unwrap();
    session.set("order", Json(Source::from("{\"rate\": 0.1}"))).unwrap();
    session.set("tiny", 1e-9).unwrap();
    session.set("changed", 0.5).unwrap();
    assert_eq!(session.eval::<i64>("changed = sqrt(2); int(price * 100)").unwrap(), 1998);
    assert_eq!(session.eval::<Vec<String>>(&text).unwrap(), TYPES);
    session.eval::<()>("use exact; fn cents(x) = x * 100").unwrap();
    assert_eq!(session.call::<i64>("cents", (19.99,)).unwrap(), 1999);
    assert_eq!(session.eval::<String>("use exact; type(changed)").unwrap(), "float");
}

#[test]
fn a_fraction_goes_out_as_its_nearest_float_and_never_as_an_int() {
    let engine = exact_engine();
    assert_eq!(engine.eval::<f64>("0.1 + 0.2").unwrap(), 0.3);
    assert_eq!(engine.eval::<Serde<serde_json::Value>>("[1 / 4]").unwrap().0[0], 0.25);
    assert_eq!(engine.eval::<i64>("7 / 2").unwrap_err().code(), Code::WrongType);
    assert_eq!(engine.eval::<f64>("use float; 0.1 + 0.2").unwrap(), 0.1 + 0.2);
}

#[test]
fn the_command_reads_its_inputs_as_the_scripts_literals() {
    let run = |flags: &[&str], script: &str| {
        let script = format!("{script}[price * 100, rate * 3]");
        let arguments = [flags, &["--input", "-", "--set", "rate=0.1", "-e", &script]].concat();
        ellone(&arguments, "{\"price\": 19.99}").quietly()
    };
    let (exact, floats) = ("[1999, 0.3]\n", "[1998.9999999999998, 0.30000000000000004]\n");
    assert_eq!(run(&[], ""), floats);
    assert_eq!(run(&["--exact"], ""), exact);
    assert_eq!(run(&[], "# Prices.\nuse exact\n"), exact);
    assert_eq!(run(&["--exact"], "use float\n"), floats);
}

#[test]
fn only_the_command_has_a_clock_and_chance() {
    let text = "[type(today()), type(now()), 0 <= random() < 1, random() != random()]";
    assert_eq!(ellone(&["-e", text], "").quietly(), "[\"date\", \"instant\", true, true]\n");
    assert_eq!(Engine::new().compile(text).unwrap_err().code(), Code::UnknownName);
    let released = "fn f() { now += 1; today }\nnow = 1; today = 5; [f(), now]";
    assert_eq!(ellone(&["-e", released], "").quietly(), "[5, 2]\n");
}

#[test]
fn a_date_is_given_to_the_command_as_text() {
    let data = "{\"date\": \"2024-12-25\"}";
    assert_eq!(ellone(&["--input", "-", "-e", "date(date) + 1"], data).quietly(), "2024-12-26\n");
    ellone(&["--set", "d=2024-12-25", "-e", "d"], "").fails(0, "is a subtraction, not a date");
}

#[test]
fn a_float_that_is_set_again_is_as_exact_as_the_first() {
    let mut session = Engine::new().session();
    session.set("a", 0.1).unwrap();
    session.eval::<()>("use exact\nfn thrice() = str(a * 3)").unwrap();
    assert_eq!(session.call::<String>("thrice", ()).unwrap(), "0.3");
    session.set("a", 0.2).unwrap();
    assert_eq!(session.call::<String>("thrice", ()).unwrap(), "0.6");
}

#[test]
fn shared_code_that_would_differ_if_exact_draws_a_warning() {
    let warnings = |body: &str| {
        let mut engine = Engine::new();
        engine.load(format!("fn g(n) = {body}")).unwrap();
        engine.compile("use exact\ng(1)").unwrap().warnings().len()
    };
    for body in ["n / 3", "mean(n, 0, 0)", "[n, 2].median()", "3 ^ -n", r#"from_json("0.1") * n"#] {
        assert_eq!(warnings(body), 1, "{body}");
    }
    assert_eq!(warnings("n ^ 2 + n div 3"), 0);
}
