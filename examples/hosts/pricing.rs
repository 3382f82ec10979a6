//! Pricing rules that a shop's staff write, over the shop's own structs and with exact money.

use ellone::{Color, Engine, Format, Numbers, Serde, Source, Type};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Serialize, JsonSchema)]
struct Order {
    country: &'static str,
    items: Vec<Item>,
}

#[derive(Serialize, JsonSchema)]
struct Item {
    price: Decimal,
    qty: u32,
}

/// What every rule may use.
const SHARED: &str = "
let free_from = 50
fn net(order) = order.items.map(fn(item) = item.price * item.qty).sum()
fn shipping(order) = if net(order) >= free_from then 0 else 4.5";

const RULE: &str = r#"
let total = round(net(order) * (1 + vat(order.country)), 2) + shipping(order)
[total, if shipping(order) == 0 then "ships free" else nil]"#;

fn main() -> Result<(), ellone::Error> {
    let mut engine = Engine::new();
    engine.set_numbers(Numbers::Exact).register("vat", |country: &str| match country {
        "DE" => Ok(Decimal::new(19, 2)),
        "FR" => Ok(Decimal::new(20, 2)),
        other => Err(format!("no VAT rate is known for {other}")),
    });
    engine.load(Source::new("shop.ell", SHARED))?;
    engine.declare_input("order", Type::of::<Order>());

    // A mistake is caught when the rule is saved, before any order meets it.
    if let Err(error) =
        engine.compile("if order.contry == \"DE\" then 0 else order.items[0].qty > \"9\"")
    {
        print!("{}", error.render(Format::Short, Color::Never));
    }

    let mut rule = engine.compile(RULE)?.instance();
    for (country, qty) in [("DE", 2), ("FR", 10), ("XX", 1)] {
        let order = Order { country, items: vec![Item { price: Decimal::new(1235, 2), qty }] };
        match rule.run::<(Decimal, Option<String>)>((Serde(&order),)) {
            Ok((total, remark)) => {
                println!("{country}: {total:.2} ({})", remark.as_deref().unwrap_or("with shipping"))
            }
            Err(error) => println!("{country}: {error}"),
        }
    }
    Ok(())
}
