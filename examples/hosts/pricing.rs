//! Pricing rules that a shop's staff write, over the shop's own structs.

use ellone::{Color, Engine, Format, Serde};
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
struct Order {
    country: &'static str,
    items: Vec<Item>,
}

#[derive(Serialize)]
struct Item {
    price: f64,
    qty: u32,
}

#[derive(Deserialize)]
struct Quote {
    total: f64,
    remark: Option<String>,
}

const RULE: &str = r#"
use exact
let net = order.items.map(fn(item) = item.price * item.qty).sum()
let shipping = if net >= free_shipping then 0 else 4.5
[
    "total": round(net * (1 + exact(vat(order.country))) + shipping, 2),
    "remark": if shipping == 0 then "ships free" else nil,
]"#;

fn main() -> Result<(), ellone::Error> {
    let mut engine = Engine::new();
    engine.constant("free_shipping", 50).register("vat", |country: String| {
        match country.as_str() {
            "DE" => Ok(0.19),
            "FR" => Ok(0.2),
            other => Err(format!("no VAT rate is known for {other}")),
        }
    });

    // A mistake is caught when the rule is saved, before any order meets it.
    if let Err(error) = engine.compile_with("if oder.country = \"DE\" then 0 else 9", &["order"]) {
        print!("{}", error.render(Format::Short, Color::Never));
    }

    let mut rule = engine.compile_with(RULE, &["order"])?.instance();
    for (country, qty) in [("DE", 2), ("FR", 10), ("XX", 1)] {
        let order = Order { country, items: vec![Item { price: 12.5, qty }] };
        match rule.run((Serde(&order),)) {
            Ok(Serde(Quote { total, remark })) => {
                println!("{country}: {total:.2} ({})", remark.as_deref().unwrap_or("with shipping"))
            }
            Err(error) => println!("{country}: {error}"),
        }
    }
    Ok(())
}
