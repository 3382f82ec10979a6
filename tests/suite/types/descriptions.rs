//! JSON Schema, and a host's description.

use ellone::{Code, Engine, HostType, Rest, Source, Type};

use crate::support::ellone;

use super::{arrives, findings, of_schema};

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
