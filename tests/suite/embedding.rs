//! The host API.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use ellone::{Caller, Code, Engine, Error, FromValue, Script, Serde, Value};
use serde::{Deserialize, Serialize};

#[track_caller]
fn message<T: FromValue>(engine: &Engine, text: &str) -> String {
    engine.eval::<T>(text).err().expect("it fails").to_string()
}

#[test]
fn every_host_example_runs() {
    for path in crate::support::files("examples/hosts", "rs") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let output = std::process::Command::new(crate::support::program(name)).output().unwrap();
        assert!(output.status.success());
        insta::assert_snapshot!(name, String::from_utf8(output.stdout).unwrap());
    }
}

#[test]
fn shared_types_cross_threads() {
    fn shared<T: Clone + Send + Sync + 'static>() {}
    shared::<Engine>();
    shared::<Script>();
    shared::<Error>();
    let boxed: Box<dyn std::error::Error + Send + Sync> =
        Engine::new().eval::<()>("a\nb").unwrap_err().into();
    assert_eq!(
        boxed.to_string(),
        "<script>:1:1: error: unknown name `a`\n<script>:2:1: error: unknown name `b`"
    );
}

#[test]
fn closures_take_and_give_typed_values() {
    let mut engine = Engine::new();
    engine.register("describe", |name: String, age: Option<u8>, tags: Vec<String>| {
        format!("{name} {age:?} {tags:?}")
    });
    engine.register("lengths", |map: BTreeMap<String, Vec<i64>>| {
        map.into_iter().map(|(key, items)| (key, items.len())).collect::<BTreeMap<_, _>>()
    });
    engine
        .register("huge", || u128::MAX)
        .register("abs", |_: Value| "mine")
        .constant("rates", vec![0.5, 2.0]);
    assert_eq!(engine.eval::<String>("describe(\"a\", nil, [\"x\"])").unwrap(), "a None [\"x\"]");
    assert_eq!(
        engine.eval::<HashMap<String, u8>>("lengths([\"a\": 0..3])").unwrap(),
        HashMap::from([("a".to_owned(), 3)])
    );
    assert!(engine.eval::<bool>("huge() == 2 ^ 128 - 1 and [1].map(abs) == [\"mine\"]").unwrap());
    assert_eq!(
        engine.eval::<Vec<f64>>("let r = rates; r.push(3); r + rates").unwrap(),
        [0.5, 2.0, 3.0, 0.5, 2.0]
    );
}

#[test]
fn wrong_values_are_diagnostics_at_the_call() {
    let mut engine = Engine::new();
    engine
        .register("byte", |byte: u8| byte)
        .register("all", |items: Vec<bool>| items)
        .register("inverse", |x: f64| 1.0 / x);
    engine
        .register("lookup", |key: String| Err::<i64, _>(format!("no {key}")))
        .constant("broken", f64::NAN);
    let cases = [
        ("1 + byte(256)", "1:5: error: argument 1 of `byte`: 256 is out of range for u8"),
        ("byte(1.0)", "1:1: error: argument 1 of `byte`: expected an int, but got a float"),
        ("byte()", "1:1: error: `byte` takes 1 argument, but got 0"),
        (
            "all([true, 1])",
            "1:1: error: argument 1 of `all`: item 1: expected a bool, but got an int",
        ),
        (
            "inverse(0)",
            "1:1: error: the result of `inverse`: a float must be finite, but this is inf",
        ),
        ("lookup(\"tea\")", "1:1: error: no tea"),
        ("broken", "1:1: error: a float must be finite, but this is NaN"),
        ("1\n\"a\"", "2:1: error: the script's result: expected an int, but got a string"),
    ];
    for (text, expected) in cases {
        assert_eq!(message::<i64>(&engine, text), format!("<script>:{expected}"));
    }
    assert!(message::<f32>(&engine, "1e300").ends_with("out of range for f32"));
}

#[test]
fn a_script_is_checked_against_its_inputs() {
    let engine = Engine::new();
    let error = engine.compile_with("prise * qty", &["price", "qty"]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "<script>:1:1: error: unknown name `prise`; did you mean `price`?"
    );
    let script = engine
        .compile_with("fn f() = c; a = 1; d += 1; let e = 2; f()", &["a", "b", "c", "d"])
        .unwrap();
    assert_eq!(script.used_inputs(), ["c", "d"]);
    assert_eq!(script.instance().run::<i64>((1, 2)).unwrap_err().code(), Code::WrongArguments);
    assert!(
        script
            .instance()
            .run::<i64>([1.0, f64::NAN, 3.0, 4.0])
            .unwrap_err()
            .to_string()
            .contains("the input `b`")
    );
    assert_eq!(engine.compile_with("a", &["a", "a"]).unwrap_err().code(), Code::RepeatedName);
}

#[test]
fn each_run_starts_clean() {
    let script = Engine::new()
        .compile_with(
            "fn f() = 1\nif first then { seen = [1]; f = fn() = 2 }\n[f()] + seen",
            &["first"],
        )
        .unwrap();
    let mut rule = script.instance();
    assert_eq!(rule.run::<Vec<i64>>((true,)).unwrap(), [2, 1]);
    assert_eq!(rule.run::<Vec<i64>>((false,)).unwrap_err().code(), Code::UnsetVariable);
    assert_eq!(rule.run::<Vec<i64>>((true,)).unwrap(), [2, 1]);
}

#[test]
fn a_panic_in_the_host_leaves_the_instance_usable() {
    let mut engine = Engine::new();
    engine.register("risky", |is_bad: bool| assert!(!is_bad));
    let mut rule = engine
        .compile_with("fn f() = risky(bad)\nif bad then seen = 1\nf()\nseen", &["bad"])
        .unwrap()
        .instance();
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| rule.run::<()>((true,)))).is_err()
    );
    assert_eq!(rule.run::<()>((false,)).unwrap_err().code(), Code::UnsetVariable);
}

#[test]
fn functions_are_called_by_name_and_state_is_kept() {
    let script = Engine::new()
        .compile_with("let total = start\nfn add(n) { total += n; 10 / n }", &["start"])
        .unwrap();
    let mut session = script.start((100,)).unwrap();
    assert_eq!(session.call::<f64>("add", (4,)).unwrap(), 2.5);
    assert_eq!(
        session.call::<f64>("add", (0,)).unwrap_err().to_string(),
        "<script>:2:28: error: division by zero"
    );
    assert!(
        session.call::<f64>("adds", (1,)).unwrap_err().to_string().ends_with("did you mean `add`?")
    );
    assert!(
        session.eval::<()>("total = 0; oops").is_err()
            && session.eval::<()>("sum = 1 / 0").is_err()
    );
    assert_eq!(session.eval::<i64>("sum([total])").unwrap(), 104);
    assert!(session.eval::<()>("xs = [1]; xs = reversed(xs + 1)").is_err());
    assert_eq!(session.get::<Vec<i64>>("xs").unwrap(), [1]);
}

#[test]
fn a_function_runs_only_where_it_was_made() {
    let engine = Engine::new();
    let function: Value = engine.eval("secret = 1; (fn() = secret)").unwrap();
    assert_eq!(
        engine
            .compile_with("f()", &["f"])
            .unwrap()
            .instance()
            .run::<i64>((function,))
            .unwrap_err()
            .code(),
        Code::BadValue
    );
}

#[test]
fn errors_pass_through_host_functions() {
    let mut engine = Engine::new();
    engine.register("apply", |caller: &mut Caller, f: Value| caller.call::<Value>(&f, ()));
    engine.register("attempt", |caller: &mut Caller, f: Value| caller.call::<Value>(&f, ()).ok());
    assert_eq!(
        message::<()>(&engine, "apply(fn() =\n1 / 0)"),
        "<script>:2:3: error: division by zero"
    );
    assert_eq!(
        engine.eval::<Value>("fn f(a) = [a, attempt(fn() = [a][9]), a]; f(1)").unwrap().to_string(),
        "[1, nil, 1]"
    );
    engine.limits_mut().max_steps = Some(10_000);
    assert_eq!(
        engine.eval::<()>("while true do attempt(fn() { while true do {} })").unwrap_err().code(),
        Code::StepLimit
    );
}

#[test]
fn print_is_captured() {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let (mut engine, sink) = (Engine::new(), lines.clone());
    engine.on_print(move |line| sink.lock().unwrap().push(line.to_owned()));
    engine.eval::<()>("print(\"a\", 1); 2; print()").unwrap();
    assert_eq!(*lines.lock().unwrap(), ["a 1", ""]);
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
enum Shape {
    Point,
    Circle(f64),
    Line(i8, i8),
    Box { width: u128, label: Option<char> },
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
struct Drawing {
    shapes: Vec<Shape>,
    layers: BTreeMap<i32, (bool, String)>,
}

#[test]
fn serde_types_go_in_and_come_out() {
    let shapes = vec![
        Shape::Point,
        Shape::Circle(1.5),
        Shape::Line(1, -1),
        Shape::Box { width: u128::MAX, label: None },
    ];
    let drawing = Drawing { shapes, layers: BTreeMap::from([(7, (true, "top".to_owned()))]) };
    let engine = Engine::new();
    let mut identity = engine.compile_with("d", &["d"]).unwrap().instance();
    assert_eq!(identity.run::<Serde<Drawing>>((Serde(&drawing),)).unwrap().0, drawing);
    assert_eq!(
        identity.run::<Value>((Serde(&drawing.shapes[..3]),)).unwrap().to_string(),
        r#"["Point", ["Circle": 1.5], ["Line": [1, -1]]]"#
    );
    assert_eq!(
        identity.run::<()>((Serde(Shape::Circle(f64::NAN)),)).unwrap_err().code(),
        Code::BadValue
    );
    let wrong =
        message::<Serde<Drawing>>(&engine, r#"["layers": [:], "shapes": [["Line": [1, 2, 3]]]]"#);
    assert!(
        wrong.ends_with(r#"key "shapes": item 0: key "Line": invalid length 3, expected 2 items"#),
        "{wrong}"
    );
    let deep = engine.eval::<Serde<serde_json::Value>>("x = []; for i in 0..100000 do x = [x]; x");
    assert_eq!(deep.unwrap_err().code(), Code::DataTooDeep);
}
