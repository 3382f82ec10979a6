//! A source of some megabytes: to a tree, and to a finished run.

use crate::measure::{SCALING_CHILD, heading, peak_of_child, race, ratios, work};

const UNITS: usize = 16_000;

/// A function and some statements, again and again under new names.
pub fn source(units: usize) -> String {
    let unit = |n| {
        format!(
            "fn rule_{n}(price, qty) {{\n    let net = price * qty + {n} % 7\n    if net > 100 \
             and qty != 3 then net = net - 10 else net = net + 2\n    for i in 0..2 do net += i * \
             (qty - 1)\n    return net\n}}\nitem = [\"name\": \"part {n}\", \"sizes\": [1, 2, \
             {n}]]\ntotal = total + rule_{n}(item.sizes[1], {n} % 5)\n"
        )
    };
    format!("total = 0\n{}total\n", (0..units).map(unit).collect::<String>())
}

fn lua_source(units: usize) -> String {
    let unit = |n| {
        format!(
            "function rule_{n}(price, qty)\n    local net = price * qty + {n} % 7\n    if net > \
             100 and qty ~= 3 then net = net - 10 else net = net + 2 end\n    for i = 0, 1 do net \
             = net + i * (qty - 1) end\n    return net\nend\nitem = {{name = \"part {n}\", sizes \
             = {{1, 2, {n}}}}}\ntotal = total + rule_{n}(item.sizes[2], {n} % 5)\n"
        )
    };
    format!("local total, item = 0\n{}return total\n", (0..units).map(unit).collect::<String>())
}

pub fn run() {
    let (own, lua) = (ellone::Source::from(source(UNITS)), lua_source(UNITS));
    // Lua's states are closed after the race, so that closing them is not counted against it.
    let mut states = Vec::new();
    let mut new_lua = || states.push_mut(mlua::Lua::new()).clone();
    heading(&[
        &format!("{:.1} MB of source", own.text().len() as f64 / 1e6),
        "Ellone",
        "÷ Lua 5.4",
    ]);
    let parse = work(|| ellone::syntax::parse(own.clone()).1.is_empty());
    ratios(
        "text to tree, against `load`",
        &race(9, [parse, work(|| new_lua().load(&lua).into_function().is_ok())]),
    );
    let evaluate = work(|| ellone::Engine::new().eval::<i64>(own.clone()).unwrap());
    ratios(
        "text to finished run",
        &race(9, [evaluate, work(|| new_lua().load(&lua).eval::<i64>().unwrap())]),
    );
    println!(
        "\nPeak memory of the process: {:.0} times the source.",
        peak_of_child(SCALING_CHILD, 0, UNITS) / own.text().len() as f64
    );
}
