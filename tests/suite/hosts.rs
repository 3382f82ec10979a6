//! What servers and plugins need of the host API.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::num::ParseIntError;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ellone::{
    Callback, Caller, CancelToken, Code, Engine, Error, FromValue, HostType, IntoScript, Numbers,
    Object, Rest, Serde, Source, Value,
};
use rust_decimal::Decimal;

use crate::support::{command, finish};

#[track_caller]
fn shown(engine: &Engine, text: &str) -> String {
    engine.eval::<Value>(text).unwrap().to_string()
}

/// The first error's message and notes.
#[track_caller]
fn complaint<T: FromValue>(engine: &Engine, text: &str) -> String {
    let error = engine.eval::<T>(text).err().expect("it fails");
    let first = &error.diagnostics()[0];
    std::iter::once(&first.message).chain(&first.notes).cloned().collect::<Vec<_>>().join(" | ")
}

#[test]
fn each_instance_has_its_own_data_output_and_limits() {
    let mut engine = Engine::new();
    engine.on_print(|line| panic!("{line} has reached the engine"));
    engine.register("next", |caller: &mut Caller| {
        let count = caller.data_mut::<i64>()?;
        *count += 1;
        Some(*count)
    });
    let script =
        engine.compile("fn deep(n) = if n == 0 then next() else deep(n - 1)\nprint(1); deep(60)");
    let [mut first, mut second] = [(); 2].map(|()| script.as_ref().unwrap().instance());
    let lines = Rc::new(RefCell::new(Vec::new()));
    for (rule, name) in [(&mut first, "first"), (&mut second, "second")] {
        let lines = lines.clone();
        rule.on_print(move |line| lines.borrow_mut().push(format!("{name} {line}")));
    }
    first.set_data(1i64);
    first.set_data("another type");
    first.set_data(6i64);
    assert_eq!(first.run::<i64>(()).unwrap(), 7);
    assert_eq!(second.run::<Option<i64>>(()).unwrap(), None);
    second.limits_mut().max_depth = 50;
    assert_eq!(second.run::<()>(()).unwrap_err().code(), Code::DepthLimit);
    let mut session = first.start(()).unwrap();
    assert_eq!([session.take_data::<i64>(), session.take_data()], [Some(8), None]);
    assert_eq!(*lines.borrow(), ["first 1", "second 1", "second 1", "first 1"]);
}

#[test]
fn a_sessions_limits_hold_for_memory_and_for_checking() {
    let mut session = Engine::new().session();
    session.eval::<()>("big = \"a\" * 100000").unwrap();
    session.limits_mut().max_memory = 50_000;
    assert_eq!(session.eval::<()>("\"b\" * 100").unwrap_err().code(), Code::MemoryLimit);
    session.eval::<()>("big = nil; \"b\" * 100").unwrap();
    session.limits_mut().max_source_size = 3;
    assert_eq!(session.eval::<()>("1 + 1").unwrap_err().code(), Code::SourceTooLarge);
}

#[test]
fn a_token_stays_cancelled_and_stops_only_its_own_runs() {
    let (token, mut engine) = (CancelToken::new(), Engine::new());
    let own = token.clone();
    engine.register("cancel", move || own.cancel());
    let script = engine.compile("1").unwrap();
    let (mut rule, mut session) = (script.instance(), engine.session());
    rule.set_cancel_token(token.clone());
    session.set_cancel_token(token.clone());
    let endless = session.eval::<()>("fn f() = 1\nxs = list(0..9000); cancel(); while true {}");
    for result in [endless, rule.run(()), rule.run(()), session.eval("1"), session.call("f", ())] {
        assert_eq!(result.unwrap_err().code(), Code::Cancelled);
    }
    assert_eq!(session.get::<Vec<i64>>("xs").unwrap().len(), 9000);
    session.set("x", 1).unwrap();
    script.instance().run::<()>(()).unwrap();
    rule.set_cancel_token(CancelToken::new());
    rule.run::<()>(()).unwrap();
}

#[derive(Clone)]
struct Money(i64);

impl HostType for Money {
    const NAME: &'static str = "Money";

    fn show(&self) -> String {
        format!("{}c", self.0)
    }

    fn order(&self, other: &Self) -> Option<Ordering> {
        Some(self.0.cmp(&other.0))
    }
}

#[derive(Default)]
struct Bag(RefCell<Vec<String>>);

impl HostType for Bag {
    const NAME: &'static str = "Bag";

    fn heap_size(&self) -> usize {
        self.0.borrow().iter().map(String::len).sum()
    }
}

fn shop() -> Engine {
    let mut engine = Engine::new();
    engine.register("money", Money).register("bag", Bag::default);
    engine.field("cents", |money: &Money| money.0);
    engine.method("add", |money: &Money, other: Money| Money(money.0 + other.0));
    engine.method("add", |bag: &Bag, Rest(items): Rest<String>| bag.0.borrow_mut().extend(items));
    engine.method("len", |bag: &Bag| bag.0.borrow().len());
    engine.method("each", |caller: &mut Caller, bag: &Bag, f: Callback| {
        let items = bag.0.borrow().clone();
        items
            .into_iter()
            .map(|item| caller.call::<Value>(&f, (item,)))
            .collect::<Result<Vec<_>, _>>()
    });
    engine
}

#[test]
fn a_script_holds_reads_calls_compares_and_prints_a_hosts_value() {
    let engine = shop();
    let text = "m = money(5).add(money(2))
        [m, m.cents, m?.cents, type(m), m == money(7), m == 7, sorted([m, money(1)]), unique([m, money(7)])]";
    assert_eq!(shown(&engine, text), "[7c, 7, 7, \"Money\", true, false, [1c, 7c], [7c]]");
    let text =
        "b = bag(); same = b; same.add(\"x\", \"y\"); [b, b == same, b == bag(), b.each(upper)]";
    assert_eq!(shown(&engine, text), "[<Bag>, true, false, [\"X\", \"Y\"]]");
    assert_eq!(engine.eval::<Object<Money>>("money(3)").unwrap().0, 3);
}

#[test]
fn a_method_comes_first_for_its_own_type_only() {
    let engine = shop();
    let text = "b = bag(); b.add(\"x\"); [b.len(), [1, 2].len(), nil?.len()]";
    assert_eq!(shown(&engine, text), "[1, 2, nil]");
    let text = "fn add(a, b) = a + b\nlet len = bag().len(); [1.add(2), money(1).add(money(1)), bag().len()]";
    assert_eq!(shown(&engine, text), "[3, 2c, 0]");
}

#[test]
fn mistakes_name_the_type_and_the_nearest_member() {
    let engine = shop();
    for (text, words) in [
        ("money(1).cens", "a Money has no field `cens` | did you mean `.cents`?"),
        ("money(1).add", "a Money has no field `add` | did you mean `.add(…)`?"),
        ("money(1)?.x", "a Money has no field `x` | it has `.cents` and `.add(…)`"),
        ("money(1).cents()", "`cents` is a field of Money, and is not called"),
        ("bag().eahc(str)", "unknown method `eahc`; did you mean `each` of Bag?"),
        ("each(bag(), str)", "`each` is a method of Bag | write it after a dot: `x.each(…)`"),
        (
            "money(1).each(str)",
            "a Money has no method `each` | it has `.cents` and `.add(…)` | it is a method of a Bag",
        ),
        (
            "[\"cents\": 1].add(money(1))",
            "a map has no method `add` | it is a method of a Money and a Bag",
        ),
        ("money(1).add([\"cents\": 1])", "argument 2 of `add`: expected a Money, but got a map"),
        ("money(1).add()", "`add` takes 2 arguments, but got 1 | it is `add(Money, Money)`"),
        ("m = money(1); m.cents = 2", "the fields of a Money can only be read"),
        ("bag() < bag()", "`<` cannot order a Bag and a Bag"),
        ("to_json(bag())", "JSON cannot hold a Bag"),
    ] {
        assert_eq!(complaint::<()>(&engine, text), words);
    }
    assert_eq!(engine.compile("bag().each()").unwrap_err().code(), Code::ArgumentCount);
}

#[test]
fn a_hosts_value_counts_towards_memory_as_it_grows() {
    let mut engine = shop();
    engine.limits_mut().max_memory = 100_000;
    let filling = "b = bag(); for i in 0..200 { b.add(\"x\" * 1000) }";
    assert_eq!(engine.eval::<()>(filling).unwrap_err().code(), Code::MemoryLimit);
    engine.eval::<()>("for i in 0..200 { bag().add(\"x\" * 1000) }").unwrap();
}

#[test]
fn a_callback_runs_later_in_its_own_session() {
    let mut engine = Engine::new();
    engine.register("keep", |caller: &mut Caller, f: Callback| {
        caller.data_mut::<Vec<Callback>>().unwrap().push(f)
    });
    let mut session = engine.session();
    session.set_data(Vec::<Callback>::new());
    session
        .eval::<()>("total = 0; for n in 1..3 { keep(fn(x) { total += n * x; total }) }")
        .unwrap();
    assert_eq!(session.eval::<()>("keep(1)").unwrap_err().code(), Code::WrongType);
    let kept: Vec<Callback> = session.take_data().unwrap();
    let totals: Vec<i64> = kept.iter().map(|f| session.call_value(f, (10,)).unwrap()).collect();
    assert_eq!(totals, [10, 30]);
    let elsewhere = engine.session().call_value::<()>(&kept[0], (1,));
    assert_eq!(elsewhere.unwrap_err().code(), Code::BadValue);
}

#[test]
fn parameters_may_be_borrowed_left_out_or_many() {
    let mut engine = Engine::new();
    engine.register("pad", |text: &str, width: Option<usize>, fill: Option<&str>| {
        fill.unwrap_or(" ").repeat(width.unwrap_or(1)) + text
    });
    engine.describe("pad", "Puts something before a string.");
    engine.register("spread", |first: i64, Rest(others): Rest<i64>| (first, others.len(), others));
    let text = "[pad(\"a\"), pad(\"a\", 2), pad(\"a\", nil, \"-\"), spread(1), [7].map(spread), spread(1, 2, 3)]";
    assert_eq!(
        shown(&engine, text),
        "[\" a\", \"  a\", \"-a\", [1, 0, []], [[7, 0, []]], [1, 2, [2, 3]]]"
    );
    assert_eq!(
        complaint::<()>(&engine, "pad()"),
        "`pad` takes 1 to 3 arguments, but got 0 | it is `pad(string[, int][, string])` | Puts something before a string."
    );
    assert_eq!(
        complaint::<()>(&engine, "pad(nil)"),
        "argument 1 of `pad`: expected a string, but got nil"
    );
    assert_eq!(
        complaint::<()>(&engine, "spread(1, 2, \"3\")"),
        "argument 3 of `spread`: expected an int, but got a string"
    );
    assert_eq!(engine.eval::<(i64, String)>("[1, \"a\"]").unwrap(), (1, "a".to_owned()));
    assert_eq!(engine.eval::<(i64, i64)>("[1, 2, 3]").unwrap_err().code(), Code::WrongType);
}

#[test]
fn an_error_keeps_its_cause_code_and_trace_through_the_host() {
    type Boxed = Box<dyn std::error::Error + Send + Sync>;
    let mut engine = Engine::new();
    engine.register("port", |text: &str| -> Result<u16, Boxed> { Ok(text.parse()?) });
    engine.register("apply", |caller: &mut Caller, f: Callback| caller.call::<Value>(&f, ()));
    engine.register("boxed", |caller: &mut Caller, f: Callback| -> Result<Value, Boxed> {
        Ok(caller.call(&f, ())?)
    });
    let failure = |text: &str| engine.eval::<()>(text).unwrap_err();
    let error = failure("apply(fn() = boxed(fn() = port(\"x\")))");
    assert!(error.code() == Code::HostError && error.downcast_ref::<ParseIntError>().is_some());
    assert!(std::error::Error::source(&error).is_some());

    let error =
        failure("fn inner() = 1 / 0\nfn outer() = inner()\nfn all() = boxed(outer)\napply(all)");
    let report = &error.diagnostics()[0];
    let lines: Vec<usize> =
        report.labels.iter().map(|call| call.source.position(call.span.start()).line).collect();
    assert_eq!(
        (error.code(), report.position().line, lines),
        (Code::DivisionByZero, 1, vec![2, 3, 4])
    );
    assert_eq!(failure("fn f() = apply(f)\nf()").code(), Code::DepthLimit);
}

#[test]
fn a_wrong_declaration_is_refused_with_its_place() {
    let declarations: [fn(&mut Engine) -> &mut Engine; 9] = [
        |engine| engine.register("order total", || 1),
        |engine| engine.constant("if", 1),
        |engine| engine.field("2nd", |money: &Money| money.0),
        |engine| engine.method("push", |_: &Bag, _: i64| ()),
        |engine| engine.method("twice", |n: i64| 2 * n),
        |engine| engine.register("f", |_: Rest<i64>, _: i64| ()),
        |engine| engine.remove("prnit"),
        |engine| engine.describe("nothing", "help"),
        |engine| engine.register("", || 1),
    ];
    for declare in declarations {
        let error = declare(&mut Engine::new()).eval::<()>("1").unwrap_err();
        assert!(
            error.code() == Code::BadDeclaration && error.to_string().contains(file!()),
            "{error}"
        );
    }
    let engine = Engine::new();
    assert_eq!(engine.compile_with("1", &["a-b"]).unwrap_err().code(), Code::BadDeclaration);
    assert_eq!(engine.session().set("not", 1).unwrap_err().code(), Code::BadDeclaration);
}

#[test]
fn a_built_in_can_be_taken_away() {
    let mut engine = shop();
    engine.remove("print").remove("push").remove("money").method("push", |_: &Bag| "pushed");
    assert_eq!(
        complaint::<()>(&engine, "print(1)"),
        "unknown name `print` | the program that runs this script does not provide it"
    );
    for text in ["prnit(1)", "println(1)", "f = print", "money(1)"] {
        assert!(!complaint::<()>(&engine, text).contains("mean `print`"), "{text}");
    }
    assert_eq!(shown(&engine, "bag().push()"), "\"pushed\"");
    assert!(!engine.names().contains(&"print") && engine.help("print").is_none());
}

#[test]
fn a_decimal_goes_in_and_out_exactly_or_not_at_all() {
    let decimal = |text: &str| text.parse::<Decimal>().unwrap();
    let engine = Engine::new();
    let run = |text: &str, x: Decimal| {
        engine.compile_with(text, &["x"]).unwrap().instance().run::<Decimal>((x,))
    };
    for x in [
        Decimal::MAX,
        Decimal::MIN,
        Decimal::ZERO,
        decimal("-0.0000000000000000000000000001"),
        decimal("7.9228162514264337593543950335"),
    ] {
        assert_eq!(run("x", x).unwrap(), x);
    }
    assert_eq!(run("if x > 100 then 0 else x * 3", decimal("9.50")).unwrap(), decimal("28.5"));
    assert_eq!(run("round(x * 1.19, 2)", decimal("9.50")).unwrap(), decimal("11.31"));
    for text in ["x / 3", "x / 10 ^ 30", "x + 10 ^ 28 + exact(0.01)", "x * 0.1 + 0.2"] {
        assert!(run(text, Decimal::ONE).unwrap_err().to_string().contains("round it"), "{text}");
    }
    assert!(run("x + 1", Decimal::MAX).unwrap_err().to_string().contains("out of range"));
}

#[test]
fn keys_and_narrow_floats_convert_as_in_json() {
    let engine = Engine::new();
    assert_eq!(
        Value::new((0.1f32, Serde([16777216.0f32, 1e-40]))).unwrap().to_string(),
        "[0.1, [16777216.0, 1e-40]]"
    );
    let Serde(json): Serde<serde_json::Value> = engine.eval("[1: [true: 2]]").unwrap();
    assert_eq!(json.to_string(), r#"{"1":{"true":2}}"#);
    let ints = BTreeMap::from([(-1, 5), (2, 6)]);
    assert_eq!(engine.eval::<Serde<BTreeMap<i8, u8>>>("[\"-1\": 5, 2: 6]").unwrap().0, ints);
    assert_eq!(engine.eval::<BTreeMap<i8, u8>>("[\"-1\": 5, 2: 6]").unwrap(), ints);
    assert_eq!(engine.eval::<HashMap<String, u8>>("[1: 2]").unwrap()["1"], 2);
    for text in ["[1: 1, \"1\": 2]", "[\"01\": 1]", "[\"a\": 1]"] {
        assert!(engine.eval::<BTreeMap<u8, u8>>(text).is_err(), "{text}");
        assert!(engine.eval::<Serde<BTreeMap<u8, u8>>>(text).is_err(), "{text}");
    }
}

#[test]
fn a_value_is_made_compared_and_serialised() {
    let engine = Engine::new();
    let (names, ages) =
        (vec!["a".to_owned()], BTreeMap::from([(1, BTreeSet::from([2.5f32.to_bits()]))]));
    let made = Value::new((&names, &ages, &Some(1.0))).unwrap();
    assert_eq!(made, engine.eval("[[\"a\"], [1: [1075838976]], 1]").unwrap());
    assert_ne!(made, Value::default());
    let json = |text: &str| serde_json::to_string(&engine.eval::<Value>(text).unwrap()).ok();
    let text = "[1: [nil, 0..2, 2 ^ 70, exact(0.25), date(\"2024-01-02\")]]";
    assert_eq!(
        json(text).unwrap(),
        r#"{"1":[null,[0,1],1180591620717411303424,0.25,"2024-01-02"]}"#
    );
    const DOUBLING: &str = "fold(0..60, [], fn(x, _) = [x, x])";
    for text in
        ["len", "2 ^ 200", "0..10 ^ 15", "[1: 1, \"1\": 1]", "fold(0..200, [], fn(x, _) = [x])"]
    {
        assert_eq!(json(text), None, "{text}");
    }
    let [a, b] = [(); 2].map(|()| engine.eval::<Value>(DOUBLING).unwrap());
    assert!(a == b);
}

#[derive(Clone)]
struct Counted(Arc<AtomicUsize>);

impl IntoScript for Counted {
    type Via = Vec<f64>;

    fn into_script(self) -> Vec<f64> {
        self.0.fetch_add(1, Relaxed);
        vec![0.1; 1000]
    }
}

#[test]
fn a_constant_and_a_value_are_converted_once() {
    let conversions = Counted(Arc::default());
    let mut engine = Engine::new();
    engine.constant("table", conversions.clone());
    let mut rule = engine.compile(format!("len([{}])", "table, ".repeat(9))).unwrap().instance();
    let mut session = engine.session();
    for _ in 0..3 {
        rule.run::<()>(()).unwrap();
        assert_eq!(session.eval::<i64>("t = table; t.push(1); len(table)").unwrap(), 1000);
    }
    assert_eq!(conversions.0.load(Relaxed), 2);

    let value = Value::new(conversions).unwrap();
    engine.limits_mut().max_steps = Some(20);
    for (numbers, name) in [(Numbers::Exact, "fraction"), (Numbers::Float, "float")] {
        let script = engine.set_numbers(numbers).compile_with("type(xs[0])", &["xs"]).unwrap();
        assert_eq!(script.instance().run::<String>((&value,)).unwrap(), name);
    }
}

fn with_shared_code() -> Engine {
    let mut engine = Engine::new();
    engine.register("user", |caller: &mut Caller| caller.data::<Cell<i64>>().map(Cell::get));
    let first = "use exact\nlet rate = 0.2\nlet who = user()\nlet unused = 1 / 0\nfn tax(x) = share(x, rate)\nfn share(x, r) =\n  x * r";
    assert!(engine.load(Source::new("tax.ell", first)).unwrap().is_empty());
    engine.load(Source::new("gross.ell", "fn gross(x) = x + tax(x)")).unwrap();
    engine
}

#[test]
fn shared_code_serves_every_rule_and_no_rule_changes_it() {
    let engine = with_shared_code();
    assert_eq!(
        shown(&engine, "rate = 5; fn share(a) = 0; [gross(10), tax(1), rate]"),
        "[12, 0.2, 5]"
    );
    assert_eq!(shown(&engine, "fn f() = rate\nbefore = f(); rate = 1; [before, f()]"), "[0.2, 1]");
    let script = engine.compile_with("[who, gross(b)]", &["a", "b"]).unwrap();
    assert_eq!(script.used_inputs(), ["b"]);
    let mut rule = script.instance();
    for user in [1, 2] {
        rule.set_data(Cell::new(user));
        assert_eq!(rule.run::<(i64, i64)>((0, 5)).unwrap(), (user, 6));
    }
    let mut session = script.start((0, 5)).unwrap();
    assert_eq!((session.call::<i64>("tax", (5,)).unwrap(), session.variables().len()), (1, 2));
    assert_eq!(session.signature("gross").unwrap(), "gross(x)");
}

#[test]
fn errors_point_into_the_right_file() {
    let mut engine = with_shared_code();
    let error = engine.eval::<()>(Source::new("rule", "\n\ngross(nil)")).unwrap_err();
    let report = &error.diagnostics()[0];
    let calls: Vec<&str> = report.labels.iter().map(|call| call.source.name()).collect();
    assert_eq!(
        (report.source.name(), report.position().line, calls),
        ("tax.ell", 7, vec!["tax.ell", "gross.ell", "rule"])
    );
    let place = |error: Error| error.to_string().split(": ").next().unwrap().to_owned();
    assert_eq!(place(engine.eval::<()>("unused").unwrap_err()), "tax.ell:4:16");
    assert_eq!(engine.compile("gross(1, 2)").unwrap_err().code(), Code::ArgumentCount);
    for (text, code) in [
        ("fn f() = order", Code::UnknownName),
        ("fn f() = 1\nprint(1)", Code::NotADefinition),
        ("let seen = []\nfn f(x) = seen.push(x)", Code::NotADefinition),
        ("fn f() { rate = 1 }", Code::UnknownName),
    ] {
        assert_eq!(engine.load(text).unwrap_err().code(), code, "{text}");
    }
    assert_eq!(engine.compile("f()").unwrap_err().code(), Code::UnknownName);
}

#[test]
fn the_command_loads_shared_code() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a.ell", "fn half(x) = x / 2"),
        ("b.ell", "fn quarter(x) = half(half(x))"),
        ("bad.ell", "fn f() = ("),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let run = |words: &str, input: &str| {
        finish(command(folder.path()).args(words.split(' ')), input.as_bytes())
    };
    assert_eq!(run("--load a.ell --load b.ell --set n=half(4)", "quarter(n)").quietly(), "0.5\n");
    assert_eq!(run("check --load a.ell -", "half(1)").quietly(), "");
    assert_eq!(run("fix --load a.ell -", "half(2 ** 2)").quietly(), "half(2 ^ 2)");
    run("--load a.ell", "half(nil)").fails(1, "a.ell:1:16");
    run("--load bad.ell", "1").fails(1, "bad.ell:1:");
    run("--load none.ell", "1").fails(2, "none.ell");
}

#[test]
fn a_name_that_shared_code_has_keeps_one_meaning() {
    let mut engine = Engine::new();
    engine.constant("fee", 1).register_new("today", || 1);
    engine.load("let vat = 19; let today = 2").unwrap();
    engine.load("fn gross(n) = abs(n) + vat + fee").unwrap();
    for text in ["let vat = 7", "let fee = 2"] {
        assert_eq!(engine.load(text).unwrap_err().code(), Code::RepeatedName);
    }
    assert_eq!(engine.eval::<i64>("gross(100)").unwrap(), 120);
    assert_eq!(
        engine.clone().constant("fee", 2).eval::<i64>("1").unwrap_err().code(),
        Code::BadDeclaration
    );
    assert_eq!(engine.remove("abs").eval::<i64>("1").unwrap_err().code(), Code::BadDeclaration);
}

#[test]
fn an_exact_amount_that_meets_floats_draws_a_warning() {
    let codes = |shared: &str, rule: &str| {
        let mut engine = Engine::new();
        engine.register("price", || rust_decimal::Decimal::new(115, 2)).load(shared).unwrap();
        engine.compile(rule).unwrap().warnings().iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(codes("fn f(n) = n * 0.7", "use exact; f(1.15)"), [Code::MixedNumbers]);
    assert_eq!(codes("", "price() * 0.7"), [Code::MixedNumbers]);
    assert_eq!(codes("use float; fn f(n) = n * 0.7", "use exact; f(price() * 0.7)"), []);
    assert_eq!(codes("fn f(n) = n * 7", "use exact; f(1.15)"), []);
}

#[test]
fn a_host_function_cannot_swallow_a_stop_or_keep_a_callback_past_its_run() {
    let mut engine = Engine::new();
    engine.limits_mut().max_steps = Some(10_000);
    engine.register("attempt", |caller: &mut Caller, f: Callback| {
        caller.call::<i64>(&f, ()).unwrap_or(0)
    });
    assert_eq!(engine.eval::<i64>("attempt(fn() = 1 / 0)").unwrap(), 0);
    assert_eq!(
        engine.eval::<i64>("attempt(fn() { while true {} })").unwrap_err().code(),
        Code::StepLimit
    );

    engine.register("first", |caller: &mut Caller, f: Callback| {
        let kept = caller.data_mut::<Option<Callback>>().unwrap().get_or_insert(f).clone();
        caller.call::<i64>(&kept, ())
    });
    let mut rule = engine.compile_with("first(fn() = user)", &["user"]).unwrap().instance();
    rule.set_data(None::<Callback>);
    assert_eq!(rule.run::<i64>((1,)).unwrap(), 1);
    assert!(rule.run::<i64>((2,)).unwrap_err().to_string().contains("from another run"));
}

#[test]
fn a_callback_is_no_input_of_a_later_run() {
    let script = Engine::new()
        .compile_with("let n = 1\nif f == nil then fn() = n else f()", &["f"])
        .unwrap();
    let mut rule = script.instance();
    let kept: ellone::Callback = rule.run(((),)).unwrap();
    assert!(rule.run::<i64>((kept,)).unwrap_err().to_string().contains("from another run"));
}
