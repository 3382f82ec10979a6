//! A compiled formula that the host calls a million times, and the making of an engine.

use std::hint::black_box;

use exmex::Express;
use fasteval::{Compiler, Evaler};

use crate::measure::{heading, race, ratios, work};

const CALLS: usize = 1_000_000;
const FORMULA: &str = "price * qty * (1.0 - discount) + price / 4.0";

/// The sum over all calls, rounded, since a peer may divide by multiplying.
fn total(mut call: impl FnMut(f64, f64, f64) -> f64) -> i64 {
    (0..CALLS).map(|n| call(black_box(2.5), (n % 20) as f64, black_box(0.125))).sum::<f64>().round()
        as i64
}

pub fn run() {
    let mut own = ellone::Engine::new()
        .compile_with(FORMULA, &["price", "qty", "discount"])
        .unwrap()
        .instance();
    let lua = mlua::Lua::new();
    let in_lua: mlua::Function = lua
        .load(format!("return function(price, qty, discount) return {FORMULA} end"))
        .eval()
        .unwrap();
    let rhai = rhai::Engine::new();
    let (in_rhai, mut scope) = (rhai.compile_expression(FORMULA).unwrap(), rhai::Scope::new());
    let mut slab = fasteval::Slab::new();
    let in_fasteval = fasteval::Parser::new()
        .parse(FORMULA, &mut slab.ps)
        .unwrap()
        .from(&slab.ps)
        .compile(&slab.ps, &mut slab.cs);
    let in_exmex = exmex::parse::<f64>(FORMULA).unwrap();
    let times = race(
        9,
        [
            work(|| total(|price, qty, discount| own.run((price, qty, discount)).unwrap())),
            work(|| total(|price, qty, discount| in_lua.call((price, qty, discount)).unwrap())),
            work(|| {
                total(|price, qty, discount| {
                    scope
                        .set_value("price", price)
                        .set_value("qty", qty)
                        .set_value("discount", discount);
                    rhai.eval_ast_with_scope(&mut scope, &in_rhai).unwrap()
                })
            }),
            work(|| {
                total(|price, qty, discount| {
                    let mut lookup = |name: &str, _: Vec<f64>| {
                        Some(if name == "price" {
                            price
                        } else if name == "qty" {
                            qty
                        } else {
                            discount
                        })
                    };
                    in_fasteval.eval(&slab, &mut lookup).unwrap()
                })
            }),
            work(|| total(|price, qty, discount| in_exmex.eval(&[discount, price, qty]).unwrap())),
        ],
    );
    heading(&["Work", "Ellone", "÷ mlua", "÷ Rhai", "÷ fasteval", "÷ exmex"]);
    ratios("one call of a formula", &times.map(|seconds| seconds / CALLS as f64));

    const ENGINES: usize = 100;
    let times = race(
        9,
        [
            work(|| {
                (0..ENGINES)
                    .map(|_| ellone::Engine::new().eval::<i64>("1 + 2").unwrap())
                    .sum::<i64>()
            }),
            work(|| {
                (0..ENGINES).map(|_| mlua::Lua::new().load("1 + 2").eval::<i64>().unwrap()).sum()
            }),
            work(|| (0..ENGINES).map(|_| rhai::Engine::new().eval::<i64>("1 + 2").unwrap()).sum()),
        ],
    );
    println!();
    heading(&["Work", "Ellone", "÷ mlua", "÷ Rhai"]);
    ratios("a new engine, and `1 + 2` in it", &times.map(|seconds| seconds / ENGINES as f64));
}
