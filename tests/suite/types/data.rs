//! Data is checked and converted on its way in and out.

use std::collections::BTreeMap;

use ellone::{Code, Engine, Json, Numbers, Serde, Type, Value};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{arrives, of_schema, with_input};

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
fn decimals_in_a_tuple_come_out_exactly() {
    let mut engine = Engine::new();
    engine.set_numbers(Numbers::Exact).declare_result(Type::list(Type::decimal()));
    let (Serde(long), _): (Serde<Decimal>, Serde<Decimal>) =
        engine.eval("[1.00000000000000000001, 2]").unwrap();
    assert_eq!(long.to_string(), "1.00000000000000000001");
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
