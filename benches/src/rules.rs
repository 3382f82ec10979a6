//! A compiled rule that the host runs on a serde struct, conversion included.

use std::hint::black_box;

use ellone::{Engine, Serde, Type};
use schemars::JsonSchema;
use serde::Serialize;

use crate::measure::{heading, race, ratios, work};

const RUNS: usize = 20_000;

#[derive(Serialize, JsonSchema)]
struct Order {
    id: u32,
    total: f64,
    coupon: Option<String>,
    customer: Customer,
    items: Vec<Item>,
}

#[derive(Serialize, JsonSchema)]
struct Customer {
    name: String,
    tier: Tier,
    country: String,
}

#[derive(Serialize, JsonSchema)]
enum Tier {
    Basic,
    Gold,
}

#[derive(Serialize, JsonSchema)]
struct Item {
    sku: String,
    price: f64,
    qty: i32,
}

#[derive(Serialize)]
struct Inputs<'a> {
    order: &'a Order,
}

/// In Ellone, in zen-expression and in CEL.
const RULES: [(&str, [&str; 3]); 2] = [
    (
        "two fields",
        [
            r#"order.customer.tier == "Gold" and order.total > 100"#,
            r#"order.customer.tier == "Gold" and order.total > 100"#,
            r#"order.customer.tier == "Gold" && order.total > 100.0"#,
        ],
    ),
    (
        "a pass over the items",
        [
            "order.items.any(fn(item) = item.qty >= 10 and item.price < 15)",
            "some(order.items, #.qty >= 10 and #.price < 15)",
            "order.items.exists(item, item.qty >= 10 && item.price < 15.0)",
        ],
    ),
];

fn order(tier: Tier, first_price: f64) -> Order {
    let item =
        |n: i32| Item { sku: format!("SKU-{n:04}"), price: first_price + f64::from(n), qty: n + 1 };
    let customer = Customer { name: "Ann Example".to_owned(), tier, country: "DE".to_owned() };
    Order { id: 7, total: 149.5, coupon: None, customer, items: (0..10).map(item).collect() }
}

pub fn run() {
    let orders = [order(Tier::Gold, 2.5), order(Tier::Basic, 9.5)];
    let passed = |rule: &mut dyn FnMut(&Order) -> bool| {
        (0..RUNS).filter(|n| rule(black_box(&orders[n % 2]))).count()
    };
    let mut engine = Engine::new();
    engine.declare_input("order", Type::of::<Order>()).declare_result(Type::bool());
    heading(&["A rule over an order of ten items", "Ellone", "÷ zen-expression", "÷ cel"]);
    for (name, [own, zen, cel]) in RULES {
        let mut own = engine.compile(own).unwrap().instance();
        let (zen, mut machine) =
            (zen_expression::compile_expression(zen).unwrap(), zen_expression::vm::VM::new());
        let (cel, functions) = (cel::Program::compile(cel).unwrap(), cel::Context::default());
        let mut in_zen = |order: &Order| {
            let inputs = serde_json::to_value(Inputs { order }).unwrap();
            zen.evaluate_with(inputs.into(), &mut machine).unwrap().as_bool().unwrap()
        };
        let mut in_cel = |order: &Order| {
            let mut scope = functions.new_inner_scope();
            scope.add_variable("order", order).unwrap();
            cel.execute(&scope).unwrap() == cel::Value::Bool(true)
        };
        let times = race(
            7,
            [
                work(|| passed(&mut |order| own.run((Serde(order),)).unwrap())),
                work(|| passed(&mut in_zen)),
                work(|| passed(&mut in_cel)),
            ],
        );
        ratios(name, &times.map(|seconds| seconds / RUNS as f64));
    }
}
