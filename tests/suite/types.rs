//! Declared types: rules are judged when they are saved, and data is held against them.

use std::collections::BTreeMap;

use ellone::{Code, Diagnostic, Engine, HostType, Json, Numbers, Rest, Serde, Source, Type, Value};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::support::{ellone, files, root};

pub fn shop() -> Engine {
    let mut engine = Engine::new();
    engine
        .load_description(std::fs::read_to_string(root().join("examples/shop.json")).unwrap())
        .unwrap();
    engine
}

fn findings(engine: &Engine, rule: &str) -> Vec<Diagnostic> {
    engine
        .compile(rule)
        .map_or_else(|error| error.diagnostics().to_vec(), |script| script.warnings().to_vec())
}

/// The first error's message, and the rule with its first suggestion.
fn advice(engine: &Engine, rule: &str) -> (String, String) {
    let message = engine.compile(rule).unwrap_err().diagnostics()[0].message.clone();
    (message, engine.fix_suggested(rule, &[]).0.text().to_owned())
}

fn with_input(declared: Type) -> Engine {
    let mut engine = Engine::new();
    engine.declare_input("x", declared);
    engine
}

fn of_schema(schema: &str) -> Engine {
    with_input(Type::from_json_schema(schema).unwrap())
}

/// What a script finds of some JSON, or why that is refused.
fn arrives(engine: &Engine, data: &str) -> String {
    match engine.compile("x").unwrap().instance().run::<Value>((Json(data.into()),)) {
        Ok(value) => value.to_string(),
        Err(error) => error.diagnostics()[0].message.clone(),
    }
}

#[test]
fn every_rule_of_the_shop_is_judged_rightly_also_from_a_written_description() {
    let mut again = Engine::new();
    again.load_description(shop().description()).unwrap();
    let rules = std::fs::read_to_string(root().join("tests/rules/shop.rules")).unwrap();
    let mut wrong = Vec::new();
    for engine in [shop(), again] {
        for (verdict, rule) in rules.lines().skip(1).map(|line| line.split_once(' ').unwrap()) {
            let found = findings(&engine, rule);
            let is_shown = |finding: &&Diagnostic| verdict == "ok" || finding.is_error();
            let codes: Vec<&str> =
                found.iter().filter(is_shown).map(|finding| finding.code.as_str()).collect();
            if codes != if verdict == "ok" { vec![] } else { vec![verdict] } {
                wrong.push(format!(
                    "{verdict} {rule}: {:?}",
                    found.iter().map(|it| &it.message).collect::<Vec<_>>()
                ));
            }
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }
}

#[test]
fn errors_suggest_what_was_meant_and_apply_nothing_unasked() {
    let engine = shop();
    let rules = [
        r#"order.custmer.tier == "Gold""#,
        r#"order.customer.tier == "gold""#,
        r#"order.customer.tier = "Gold""#,
        r#"order.customer.address.country == "DE""#,
        r#"order.total > "100""#,
        r#"order.placed > "2025-01-01""#,
        r#"len(order.coupon) > 1"#,
        r#"if order.total > 100 then true"#,
    ];
    let mut shown = String::new();
    for rule in rules {
        let (message, mended) = advice(&engine, rule);
        assert!(findings(&engine, &mended).is_empty(), "{mended}");
        assert_eq!(engine.fix(rule, &[]).0.text(), rule);
        shown += &format!("{rule}\n  {message}\n  {mended}\n");
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_string_in_a_message_is_written_as_a_script_would() {
    let engine = of_schema(r#"{"enum": ["सोना", "a\u0000\"b"]}"#);
    let (message, mended) = advice(&engine, r#"x == "सोनी""#);
    assert_eq!(message, r#"`x` is never "सोनी"; did you mean `"सोना"`?"#);
    assert_eq!(mended, r#"x == "सोना""#);
    let (_, mended) = advice(&engine, r#"x == "a\u{0}\"c""#);
    assert_eq!(mended, r#"x == "a\u{0}\"b""#);
    let (message, _) = advice(&engine, "x == \"सोना\u{200B}\"");
    assert!(message.starts_with(r#"`x` is never "सोना\u{200B}""#), "{message}");
    assert!(arrives(&engine, "1").contains("सोना"), "{}", arrives(&engine, "1"));
}

#[test]
fn no_working_program_draws_a_finding_of_types() {
    let folders =
        ["examples", "benches/programs", "tests/programs", "tests/tuning", "tests/unseen"];
    for path in folders.into_iter().flat_map(|folder| files(folder, "ell")) {
        let found = findings(&Engine::new(), &std::fs::read_to_string(&path).unwrap());
        let is_of_types = |it: &&Diagnostic| {
            matches!(it.code, Code::TypeMismatch | Code::UnknownField | Code::NeverEqual)
        };
        assert_eq!(
            found.iter().find(is_of_types).map(|it| &it.message),
            None,
            "{}",
            path.display()
        );
    }
}

#[derive(Serialize, JsonSchema)]
struct Order {
    total: Decimal,
    #[schemars(extend("format" = "date"))]
    placed: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    coupon: Option<String>,
    items: Vec<Item>,
    payment: Payment,
    delivery: Delivery,
    stock: BTreeMap<u32, (String, f64)>,
    #[serde(flatten)]
    note: Note,
    parent: Option<Box<Order>>,
}

#[derive(Serialize, JsonSchema)]
struct Note {
    text: &'static str,
}

#[derive(Serialize, Deserialize, JsonSchema, Debug, PartialEq)]
#[serde(rename_all = "camelCase")]
struct Item {
    unit_price: Decimal,
    qty: u32,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "kind")]
#[expect(dead_code, reason = "the type has more variants than the data")]
enum Payment {
    Card { fee: Decimal },
    Cash,
}

#[derive(Serialize, JsonSchema)]
#[expect(dead_code, reason = "the type has more variants than the data")]
enum Delivery {
    Pickup,
    Post { cost: Decimal },
    Courier(String),
}

fn order() -> Order {
    Order {
        total: Decimal::new(950, 2),
        placed: "2025-03-01".to_owned(),
        coupon: None,
        items: vec![Item { unit_price: Decimal::new(1999, 2), qty: 3 }],
        payment: Payment::Card { fee: Decimal::new(10, 2) },
        delivery: Delivery::Post { cost: Decimal::new(45, 1) },
        stock: BTreeMap::from([(7, ("nails".to_owned(), 0.5))]),
        note: Note { text: "hi" },
        parent: None,
    }
}

#[test]
fn a_rust_type_declares_itself() {
    let mut engine = Engine::new();
    engine.set_numbers(Numbers::Exact).declare_input("o", Type::of::<Order>());
    let value = |rule| {
        engine
            .compile(rule)
            .unwrap()
            .instance()
            .run::<Value>((Serde(order()),))
            .unwrap()
            .to_string()
    };
    assert_eq!(
        value("[o.total > 100.00, o.total * 3, o.placed.month, o.coupon]"),
        "[false, 28.5, 3, nil]"
    );
    assert_eq!(value("o.items.map(fn(i) = i.unitPrice * i.qty).sum()"), "59.97");
    assert_eq!(value(r#"if o.payment.kind == "Card" then o.payment.fee * 3 else 0"#), "0.3");
    assert_eq!(value(r#"if o.delivery != "Pickup" then o.delivery?.Post?.cost"#), "4.5");
    assert_eq!(
        value(r#"if type(o.delivery) == "map" and "Post" in o.delivery then o.delivery.Post.cost"#),
        "4.5"
    );
    assert_eq!(
        value("[o.stock[7][0].upper(), o.text, o.parent?.parent?.total]"),
        r#"["NAILS", "hi", nil]"#
    );
    for rule in [
        "o.items[0].unit_price",
        "o.payment.fee",
        r#"o.delivery == "pickup""#,
        "o.stock[7][0] - 1",
        "o.parent.total",
    ] {
        assert!(engine.compile(rule).is_err(), "{rule}");
    }
}

#[test]
fn a_declared_decimal_comes_out_exactly_or_not_at_all() {
    let mut engine = Engine::new();
    engine.set_numbers(Numbers::Exact).declare_result(Type::of::<Item>());
    let item =
        |price: &str| engine.eval::<Serde<Item>>(format!(r#"["unitPrice": {price}, "qty": 1]"#));
    for price in ["12345678901234567890.123", "-0.05", "7", "0"] {
        assert_eq!(item(price).unwrap().0.unit_price, price.parse().unwrap());
    }
    for price in ["1 / 3", "10 ^ 40", "sqrt(2)", "1 + 1 / 10 ^ 30"] {
        assert!(
            item(price).unwrap_err().to_string().contains("`.unitPrice` of the script's result is"),
            "{price}"
        );
    }
    assert_eq!(item("from_json(\"true\")").unwrap_err().code(), Code::WrongType);
    assert_eq!(
        engine.compile(r#"["unitprice": 1, "qty": 1]"#).unwrap_err().code(),
        Code::WrongResult
    );
}

#[test]
fn data_is_converted_as_declared_or_refused_with_its_path() {
    let item = Type::record([("price", Type::decimal()), ("note", Type::string().optional())]);
    let engine =
        with_input(Type::record([("items", Type::list(item)), ("on", Type::date().optional())]));
    for (data, found) in [
        (
            r#"{"items": [{"price": "9.50", "secret": 1}]}"#,
            r#"["items": [["price": 9.5, "note": nil]], "on": nil]"#,
        ),
        (
            r#"{"items": [{"price": 0.1}, {"price": "1e2", "note": null}], "on": null}"#,
            r#"["items": [["price": 0.1, "note": nil], ["price": 100, "note": nil]], "on": nil]"#,
        ),
        (
            r#"{"items": [{"price": 1}, {"price": "9,50"}]}"#,
            r#"the input `x.items[1].price` must be a decimal, but is "9,50""#,
        ),
        (r#"{"items": [{}]}"#, "the input `x.items[0].price` is missing"),
        (
            r#"{"items": [], "on": "2023-02-29"}"#,
            r#"the input `x.on` must be a date or nil, but is "2023-02-29""#,
        ),
        (r#"{"items": null}"#, "the input `x.items` must be a list, but is nil"),
        ("[]", "the input `x` must be a map, but is []"),
    ] {
        assert_eq!(arrives(&engine, data), found);
    }
    for text in
        ["", "-", "1.", ".5", "0x10", "1_0", " 1", "1e", "1e99999", "NaN", "1e-100", "--1", "١"]
    {
        assert!(
            arrives(&with_input(Type::decimal()), &format!("{text:?}"))
                .contains("must be a decimal"),
            "{text}"
        );
    }
    let mut session = engine.session();
    assert_eq!(session.eval::<()>("x.items").unwrap_err().code(), Code::BadInput);
    assert_eq!(session.set("x", 1).unwrap_err().code(), Code::BadInput);
    session.set("x", Json(r#"{"items": [{"price": "0.1"}]}"#.into())).unwrap();
    assert_eq!(session.eval::<i64>("x.items[0].price * 10").unwrap(), 1);
    assert_eq!(session.eval::<()>("len(x.items[0].note)").unwrap_err().code(), Code::MayBeNil);
    session.eval::<()>("x = 5").unwrap();
    assert_eq!(session.eval::<i64>("x + 1").unwrap(), 6);
}

#[test]
fn json_schema_is_read_as_far_as_it_tells_of_types() {
    let tagged = r#"{"properties": {"id": {"type": "integer"}}, "required": ["id", "k"], "oneOf": [
        {"properties": {"k": {"const": "a"}, "v": {"type": "string", "format": "decimal"}}},
        {"properties": {"k": {"const": "b"}, "v": {"type": "string"}}}]}"#;
    for (schema, data, found) in [
        (r#"{"type": "integer", "minimum": 5}"#, "2.0", "2"),
        (r#"{"type": "integer"}"#, "2.5", "the input `x` must be an int, but is 2.5"),
        (r#"{"not": {"type": "string"}, "if": {}}"#, r#""a""#, r#""a""#),
        (r#"{"type": "string", "nullable": true}"#, "null", "nil"),
        (
            r#"{"enum": ["a", "b", null]}"#,
            r#""c""#,
            r#"the input `x` must be "a", "b" or nil, but is "c""#,
        ),
        (
            r##"{"type": "array", "items": {"$ref": "#"}}"##,
            "[[], [[1]]]",
            "the input `x[1][0][0]` must be a list, but is 1",
        ),
        (r##"{"$ref": "#"}"##, "1", "1"),
        (
            r##"{"$ref": "#/definitions/a%20b", "definitions": {"a b": {"type": "null"}}}"##,
            "1",
            "the input `x` must be nil, but is 1",
        ),
        (
            r#"{"allOf": [{"properties": {"a": {}}}, {"properties": {"b": {}}, "required": ["b"]}]}"#,
            r#"{"b": 1}"#,
            r#"["b": 1, "a": nil]"#,
        ),
        (
            r#"{"properties": {}, "additionalProperties": false}"#,
            r#"{"b": 1}"#,
            r#"the input `x` cannot have the key "b""#,
        ),
        (
            r#"{"prefixItems": [{}, {}], "minItems": 2, "maxItems": 2}"#,
            "[1]",
            "the input `x` must have 2 items, but has 1",
        ),
        (
            r#"{"anyOf": [{"properties": {"a": {}}}, {"properties": {"a": {}, "b": {}}}]}"#,
            r#"{"a": 1, "b": 2}"#,
            r#"["a": 1, "b": 2]"#,
        ),
        (
            r#"{"anyOf": [{"type": "number"}, {"type": "string", "pattern": "^(?!^[-+.]*$)[+-]?0*\\d*$"}]}"#,
            r#""9.50""#,
            "9.5",
        ),
        (
            r#"{"anyOf": [{"not": {}}, {"type": "string"}]}"#,
            "1",
            "the input `x` must be a string, but is 1",
        ),
        (r#"{"enum": [1, 2]}"#, "3", "the input `x` must be 1 or 2, but is 3"),
        (
            r#"{"oneOf": [{"properties": {"v": {"const": 1}, "n": {"type": "string", "format": "decimal"}}}, {"properties": {"v": {"const": 2}, "n": {}}}]}"#,
            r#"{"v": 2, "n": "007"}"#,
            r#"["v": 2, "n": "007"]"#,
        ),
        (
            r#"{"anyOf": [{"properties": {"a": {}}}, {"properties": {"b": {}}}]}"#,
            r#"{"a": 1, "b": 2}"#,
            r#"the input `x` is several of its type's forms at once, so "b" would be lost"#,
        ),
        (tagged, r#"{"id": 1, "k": "a", "v": "1.5"}"#, r#"["id": 1, "k": "a", "v": 1.5]"#),
        (tagged, r#"{"id": 1, "k": "b", "v": "1.5"}"#, r#"["id": 1, "k": "b", "v": "1.5"]"#),
        (tagged, r#"{"k": "b"}"#, "the input `x.id` is missing"),
        (tagged, r#"{"id": 1, "k": "c"}"#, r#"the input `x.k` must be "a" or "b", but is "c""#),
    ] {
        let (engine, mut again) = (of_schema(schema), Engine::new());
        assert_eq!(arrives(&engine, data), found, "{schema}");
        assert_eq!(
            arrives(again.load_description(engine.description()).unwrap(), data),
            found,
            "{schema}"
        );
    }
}

#[test]
fn a_bad_description_is_refused_at_its_place() {
    for (text, error) in [
        ("", "1:1: error: this is not valid JSON: expected a value"),
        (
            "{\"version\": 1,\n}",
            "1:14: error: this is not valid JSON: JSON allows no trailing comma",
        ),
        (r#"{"type": "object"}"#, "1:1: error: a host's description is an object that has"),
        (r#"{"version": 2}"#, "1:13: error: this Ellone reads descriptions of version 1 only"),
        (
            r#"{"version": 1, "input": {}}"#,
            "1:25: error: a host's description has no key `input`; did you mean `inputs`?",
        ),
        (
            r#"{"version": 1, "inputs": {"a b": {}}}"#,
            "1:34: error: no script could write the name `a b`",
        ),
        (r#"{"version": 1, "inputs": {"a": "string"}}"#, "1:32: error: a type must be a schema"),
        (
            r#"{"version": 1, "result": {"type": ["null", "strng"]}}"#,
            "1:44: error: JSON Schema has no type `\"strng\"`; did you mean `string`?",
        ),
        (
            r#"{"version": 1, "result": {"$ref": "other.json#/a"}}"#,
            "1:35: error: a `$ref` is not followed out of its file",
        ),
        (
            r##"{"version": 1, "$defs": {"Item": {"items": {"$ref": "#/$defs/Itme"}}}}"##,
            "1:53: error: there is nothing at `#/$defs/Itme` in this file; did you mean `Item`?",
        ),
        (
            r#"{"version": 1, "functions": {"f": {"optional": 1}}}"#,
            "1:48: error: `optional` must count",
        ),
    ] {
        let refusal = Engine::new().load_description(Source::new("h", text)).unwrap_err();
        assert!(refusal.to_string().starts_with(&format!("h:{error}")), "{refusal}");
    }
}

struct Point(f64);

impl HostType for Point {
    const NAME: &'static str = "Point";
}

#[test]
fn functions_and_the_hosts_types_bring_their_own() {
    let mut engine = Engine::new();
    engine
        .register("point", Point)
        .field("x", |point: &Point| point.0)
        .constant("names", vec!["a"]);
    engine.method("scaled", |point: &Point, by: f64, _: Option<&str>| Point(point.0 * by));
    engine
        .register("lookup", |_: &str, Rest(_): Rest<i64>| Some(1))
        .describe("lookup", "Looks.")
        .remove("print");
    engine.load("fn twice(x) = 2 * x").unwrap();
    let wrong = [
        "point(\"1\")",
        "point(1).y",
        "point(1).scaled(1, 2)",
        "point(1).scaled(2).x.upper()",
        "names[0] - 1",
        "lookup(\"a\", 1, \"b\")",
    ];
    // Without a declaration, every script that ran still does.
    for rule in wrong {
        assert_eq!(engine.compile(rule).unwrap().warnings().len(), 1, "{rule}");
    }
    assert!(findings(&engine, "lookup(\"a\") + 1").is_empty());

    engine.declare_input("p", Type::host::<Point>()).declare_input("a", Type::int());
    let mut described = Engine::new();
    described.load_description(engine.description()).unwrap();
    assert_eq!(described.description(), engine.description());
    assert_eq!(described.help("lookup"), Some("Looks."));
    for engine in [engine, described] {
        for rule in wrong.into_iter().chain([
            "lookup(\"a\") + 1",
            "print(1)",
            "twice()",
            "a.scaled(1)",
            "p.scaled()",
        ]) {
            assert!(engine.compile(rule).is_err(), "{rule}");
        }
        assert!(
            findings(&engine, "p.scaled(2).scaled(a, \"m\").x + twice(lookup(\"a\", 1, 2) ?? 0)")
                .is_empty()
        );
    }
}

#[test]
fn only_what_is_read_is_converted() {
    struct Unreadable;
    impl Serialize for Unreadable {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(serde::ser::Error::custom("it was read"))
        }
    }
    #[derive(Serialize)]
    struct Part {
        n: i64,
        trap: Unreadable,
    }
    #[derive(Serialize)]
    struct Whole {
        one: Part,
        many: [Part; 2],
    }
    let part = |n| Part { n, trap: Unreadable };
    let whole = Whole { one: part(1), many: [part(2), part(3)] };
    for (rule, paths, value) in [
        ("1", "", Some(1)),
        ("x.one.n + len(x.many)", "x.many x.one.n", Some(3)),
        ("let p = x.one; if p != nil then p?.n", "x.one.n", Some(1)),
        ("let t = 0; for p in x.many do t += p.n; t", "x.many[].n", Some(5)),
        (
            "fn n(p) = p.n; x.many.filter(fn(p) = p.n > 2).map(n).sum() + n(x.one)",
            "x.many[].n x.one.n",
            Some(4),
        ),
        ("x.many[-1].n", "x.many[].n", Some(3)),
        ("len(str(x.one))", "x.one", None),
        ("x.one.n = 2; 1", "x", None),
        ("let key = \"n\"; x.one[key]", "x.one", None),
    ] {
        let script = Engine::new().compile_with(rule, &["x"]).unwrap();
        assert_eq!(script.used_paths().join(" "), paths, "{rule}");
        assert_eq!(script.instance().run::<i64>((Serde(&whole),)).ok(), value, "{rule}");
    }
    let misspelt = Engine::new()
        .compile_with("o.totl", &["o"])
        .unwrap()
        .instance()
        .run::<()>((Serde(order()),));
    assert_eq!(misspelt.unwrap_err().diagnostics()[0].notes[0], "did you mean \"total\"?");
}

#[test]
fn the_command_checks_and_runs_against_a_description() {
    let with_host = |rest: &[&str], input: &str| {
        ellone(&[&["--host", "examples/shop.json"], rest].concat(), input)
    };
    let order = r#"{"order": {"total": "9.50", "placed": "2025-01-01", "items": [], "payment": {"kind": "card", "brand": "x"},
        "customer": {"name": "A", "tier": "Gold", "age": 30}}}"#;
    assert_eq!(with_host(&["check", "-"], "vat(order.total) > free_from").quietly(), "");
    with_host(&["check", "-"], "order.total").fails(1, "the result must be a bool");
    with_host(&["check", "-"], "args == [] or today() == nil").fails(1, "unknown name `args`");
    assert_eq!(
        with_host(&["fix", "--suggested", "-"], "order.totl > 1").quietly(),
        "order.total > 1"
    );
    assert_eq!(
        with_host(
            &["--input", "-", "--set", "free_from=9", "-e", "order.total > free_from + 0.4"],
            order
        )
        .quietly(),
        "true\n"
    );
    with_host(&["--input", "-", "-e", "vat(1) > 0"], order)
        .fails(1, "`vat` is only described here");
    with_host(&["--input", "-", "-e", "true"], &order.replace("Gold", "gold"))
        .fails(2, "`order.customer.tier` must be");
    with_host(&["-e", "order.total > 1"], "").fails(1, "the input `order` has not been given");
    ellone(&["check", "--host", "README.md", "-"], "1").fails(2, "README.md:1:1");
    // Data alone gives warnings, also where this data does not lead.
    let ran =
        ellone(&["--input", "-", "-e", "if order.customer.age > 99 then order.custmer"], order);
    ran.fails(0, "did you mean `customer`?");
    let by_kind =
        r#"if order.payment.kind == "invoice" then order.payment.days else order.payment.brand"#;
    assert_eq!(ellone(&["--input", "-", "-e", by_kind], order).quietly(), "\"x\"\n");
}

#[test]
fn hard_types_and_hard_rules_end() {
    let doubling: String =
        (0..60).map(|n| format!("let a{} = [a{n}, [\"k\": a{n}]]\n", n + 1)).collect();
    let calls: String =
        (0..60).map(|n| format!("fn f{}(x) = [f{n}([x]), f{n}([\"k\": x])]\n", n + 1)).collect();
    let loops =
        format!("{}a = [a]{}", "while len(a) > 0 { let b = a; ".repeat(40), " }".repeat(40));
    let engine = with_input(Type::int());
    for rule in [
        format!("let a0 = x\n{doubling}a60 == a59"),
        format!("fn f0(x) = x\n{calls}f60(x)"),
        format!("let a = [x]; {loops}"),
    ] {
        let found = findings(&engine, &format!("{rule}\nx.upper()"));
        assert_eq!(
            found.iter().filter(|it| it.is_error()).map(|it| it.code).collect::<Vec<_>>(),
            [Code::TypeMismatch]
        );
    }
    let unions = vec![r#"{"anyOf": [{"minItems": 1}, {"required": []}]}"#; 40].join(",");
    assert_eq!(arrives(&of_schema(&format!(r#"{{"allOf": [{unions}]}}"#)), "1"), "1");
    let twins = of_schema(
        r##"{"anyOf": [{"properties": {"a": {"$ref": "#"}}}, {"properties": {"a": {"$ref": "#"}, "b": {}}}]}"##,
    );
    assert!(
        arrives(&twins, &format!("{}1{}", r#"{"a":"#.repeat(60), "}".repeat(60)))
            .contains("give them a tag")
    );
    let lists = of_schema(r##"{"items": {"$ref": "#"}}"##);
    assert!(
        arrives(&lists, &("[".repeat(5000) + &"]".repeat(5000)))
            .contains("nested more than 1000 deep")
    );
}

#[test]
fn recursive_types_have_needs_that_end() {
    let nested = r##"{"anyOf": [{"type": "integer"}, {"type": "array", "minItems": 1, "items": {"$ref": "#"}}]}"##;
    let mut rule = of_schema(nested).compile("x != nil").unwrap().instance();
    assert!(rule.run::<bool>((Serde(vec![vec![1]]),)).unwrap());
    let fields: Vec<String> = (0..10).map(|n| format!(r##""f{n}": {{"$ref": "#"}}"##)).collect();
    let names: Vec<String> = (0..10).map(|n| format!("f{n}")).collect();
    let engine = of_schema(&format!(
        r#"{{"required": {names:?}, "properties": {{{}}}}}"#,
        fields.join(", ")
    ));
    let script = engine.compile(format!("fn f(k) = x{}\n1", "[k]".repeat(11))).unwrap();
    assert_eq!(script.used_paths().len(), 1);
}

#[test]
fn a_value_under_an_int_key_is_converted_when_it_is_read_as_a_string() {
    let engine = with_input(Type::map(Type::decimal()));
    let (mut rule, data) = (
        engine.compile(r#"if "5" in x then x["5"] * 2 else 0"#).unwrap().instance(),
        BTreeMap::from([(5, "9.50")]),
    );
    assert_eq!(rule.run::<i64>((Value::new(&data).unwrap(),)).unwrap(), 19);
    assert_eq!(rule.run::<i64>((Serde(&data),)).unwrap(), 19);
}

#[test]
fn a_value_must_be_in_every_enum() {
    let engine = of_schema(r#"{"allOf": [{"enum": ["a", "b"]}, {"enum": ["b", "c"]}]}"#);
    assert!(engine.compile(r#"x == "b""#).is_ok());
    assert_eq!(engine.compile(r#"x == "a""#).unwrap_err().code(), Code::NeverEqual);
}

#[test]
fn a_description_keeps_which_names_give_way() {
    let (mut host, mut checker) = (Engine::new(), Engine::new());
    host.register_new("total", |n: i64| n);
    checker.load_description(host.description()).unwrap();
    assert_eq!(checker.eval::<i64>("fn f() { total += 1 }\ntotal = 5\nf()\ntotal").unwrap(), 6);
}

#[test]
fn decimals_in_a_tuple_come_out_exactly() {
    let mut engine = Engine::new();
    engine.set_numbers(Numbers::Exact).declare_result(Type::list(Type::decimal()));
    let (Serde(long), _): (Serde<Decimal>, Serde<Decimal>) =
        engine.eval("[1.00000000000000000001, 2]").unwrap();
    assert_eq!(long.to_string(), "1.00000000000000000001");
}

#[test]
fn a_shared_constant_is_not_held_against_the_declared_result() {
    let mut engine = Engine::new();
    engine.declare_result(Type::bool()).load("let rate = 3").unwrap();
    let mut session = engine.session();
    session.set_echo(ellone::Echo::Script);
    assert_eq!(session.get::<i64>("rate").unwrap(), 3);
}

#[test]
fn each_function_that_a_value_may_be_is_checked() {
    let engine = shop();
    let rules = "fn a(o) = o.FIELD > 1\nfn b(o) = o.total > 1\n";
    for call in [
        "[a, b].all(fn(rule) = rule(order))",
        "for rule in [b, a] { if rule(order) then return true }\nfalse",
        "let rule = if order.total > 5 then a else b\nrule(order)",
        "[order].all(if order.total > 5 then b else a)",
        r#"["Basic": b, "Silver": b, "Gold": a][order.customer.tier](order)"#,
    ] {
        let wrong = rules.replace("FIELD", "totl") + call;
        assert_eq!(
            advice(&engine, &wrong).0,
            "`o` has no field `totl`; did you mean `total`?",
            "{call}"
        );
        let found = findings(&engine, &(rules.replace("FIELD", "total") + call));
        assert!(found.is_empty(), "{call}: {}", found[0].message);
    }
    let mixed = "let rule = if order.total > 5 then fn(o) = true else fn(o) = 1\nrule(order)";
    assert_eq!(findings(&engine, mixed)[0].code, Code::WrongResult);
    // Without declarations, only what is sure to fail is reported.
    let undeclared = "for f in [fn(x) = x + 1, fn(x) = x + \"a\"] { print(f(1)); break }";
    assert!(findings(&Engine::new(), undeclared).is_empty());
}

#[test]
fn lists_and_maps_that_are_never_equal_are_refused() {
    let engine = shop();
    let pair = "[order.customer.tier, order.payment.kind]";
    for rest in [r#"== ["gold", "card"]"#, r#"in [["Basic", "card"], ["gold", "card"]]"#] {
        let rule = format!("{pair} {rest}");
        let (message, mended) = advice(&engine, &rule);
        assert_eq!(message, r#"`order.customer.tier` is never "gold"; did you mean `"Gold"`?"#);
        assert_eq!(mended, rule.replace("gold", "Gold"));
        assert!(findings(&engine, &mended).is_empty(), "{mended}");
    }
    assert_eq!(
        advice(&engine, r#"[[order.total]] != [["a"]]"#).0,
        "a number never equals a string"
    );

    let point = with_input(Type::record([("name", Type::one_of(["a"])), ("size", Type::int())]));
    for (map, message) in [
        (
            r#"["nam": "a", "size": 1]"#,
            r#"`x` never equals a map with the key "nam"; did you mean `"name"`?"#,
        ),
        (r#"["name": "a"]"#, r#"`x` never equals a map without the key "size""#),
        (r#"["name": "a", "size": "1"]"#, "an int never equals a string"),
    ] {
        assert_eq!(advice(&point, &format!("x == {map}")).0, message);
    }
    for fair in [
        r#"x == ["size": 1, "name": "a"]"#,
        "let none = [1]\nnone == []",
        "[x.size, nil] == [1, 2]",
    ] {
        assert!(findings(&point, fair).is_empty(), "{fair}");
    }
}

#[test]
fn a_literal_that_must_fail_is_an_error_only_with_declarations() {
    for text in [r#"format("{} {}", 1)"#, "let a, b = [1, 2, 3]\na + b"] {
        assert_eq!(with_input(Type::int()).compile(text).unwrap_err().code(), Code::BadLiteral);
        assert_eq!(Engine::new().compile(text).unwrap().warnings()[0].code, Code::BadLiteral);
    }
}

#[test]
fn a_format_needs_no_type_beside_it() {
    assert_eq!(arrives(&of_schema(r#"{"format": "decimal"}"#), r#""9.50""#), "9.5");
    assert_eq!(
        arrives(&of_schema(r#"{"format": "date"}"#), r#""soon""#),
        r#"the input `x` must be a date, but is "soon""#
    );
    assert_eq!(
        arrives(&of_schema(r#"{"const": true}"#), "false"),
        "the input `x` must be true, but is false"
    );
}

#[test]
fn a_decimal_keeps_all_the_digits_that_json_gives_it() {
    for numbers in [Numbers::Float, Numbers::Exact] {
        let mut engine = with_input(Type::list(Type::decimal()));
        engine.set_numbers(numbers);
        let data = "[12345678901234567.89, -1.234567890123456789e16, 0.10000000000000000001]";
        let digits = "[12345678901234567.89, -12345678901234567.89, 0.10000000000000000001]";
        assert_eq!(arrives(&engine, data), digits);
        let mut session = engine.session();
        session.set("x", Json(data.into())).unwrap();
        assert_eq!(session.eval::<String>("str(x)").unwrap(), digits);
    }
    assert_eq!(arrives(&with_input(Type::number()), "0.10000000000000000001"), "0.1");
}

#[test]
fn the_value_of_a_described_constant_is_held_against_its_type() {
    let mut engine = Engine::new();
    let description =
        r#"{"version": 1, "constants": {"k": {"type": "string", "format": "decimal"}}}"#;
    engine.load_description(description).unwrap();
    let mut session = engine.session();
    session.set("k", "1.10").unwrap();
    assert_eq!(session.eval::<String>("str(k * 2)").unwrap(), "2.2");
    assert_eq!(session.set("k", "abc").unwrap_err().code(), Code::BadInput);
}

#[test]
fn a_function_that_is_chosen_with_its_argument_is_only_doubted() {
    let rule = r#"["card": fn(p) = p.brand == "visa", "invoice": fn(p) = p.days <= 30][order.payment.kind](order.payment)"#;
    let warnings = shop().compile(rule).unwrap().warnings().to_vec();
    let messages: Vec<&str> = warnings.iter().map(|warning| &*warning.message).collect();
    assert_eq!(messages, ["`p` may have no `brand`", "`p` may have no `days`"]);
    let wrong = shop().compile(rule.replace("brand", "brnad")).unwrap_err();
    assert_eq!(wrong.code(), Code::UnknownField);
}

#[test]
fn variants_and_written_maps_are_looked_into() {
    let engine = shop();
    for (rule, message) in [
        (
            r#"order.payment == ["kind": "crad", "brand": "visa"]"#,
            "no variant of `order.payment` equals this map",
        ),
        (
            r#"["t": order.customer.tier] == ["t": "Platinum"]"#,
            r#"`order.customer.tier` is never "Platinum""#,
        ),
        (
            r#"[order.customer.tier, order.total] == ["Gold"]"#,
            "a list of 2 items never equals one of 1",
        ),
    ] {
        assert_eq!(advice(&engine, rule).0, message);
    }
    assert_eq!(findings(&engine, "order.items[0] == order.customer")[0].code, Code::NeverEqual);
    for fair in
        [r#"order.payment == ["kind": "card", "brand": "visa"]"#, "let m = [\"a\": 1]\nm == [:]"]
    {
        assert!(findings(&engine, fair).is_empty(), "{fair}");
    }
}
