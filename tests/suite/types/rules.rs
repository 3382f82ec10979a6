//! Rules are judged when they are saved.

use ellone::{Code, Diagnostic, Engine, Type};

use crate::support::{files, root};

use super::{advice, arrives, findings, of_schema, shop, with_input};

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
