//! Whole programs, from text to result, with Ellone's default limits on.

use crate::measure::{heading, process, python, race, ratio, ratios, root, row, work};

/// The first twelve are also written for Rhai and Python.
const PROGRAMS: [&str; 24] = [
    "calls",
    "ints",
    "floats",
    "globals",
    "closures",
    "lists",
    "sorting",
    "matrices",
    "records",
    "dictionaries",
    "strings",
    "trees",
    "bodies",
    "large_map",
    "dense_map",
    "queens",
    "life",
    "edits",
    "heap",
    "helpers",
    "merging",
    "orders",
    "knapsack",
    "changing_types",
];

pub fn run() {
    heading(&["Program", "Ellone", "÷ Lua 5.4", "÷ Rhai", "÷ LuaJIT -joff", "÷ CPython"]);
    let python = python();
    let mut rhai = rhai::Engine::new();
    rhai.set_max_expr_depths(0, 0).set_max_call_levels(100);
    let all = PROGRAMS.map(|name| {
        let text = |extension| {
            std::fs::read_to_string(root().join(format!("benches/programs/{name}.{extension}")))
                .ok()
        };
        let (own, lua, in_rhai) = (text("ell").unwrap(), text("lua").unwrap(), text("rhai"));
        // LuaJIT has no integers, and so no `//`; these programs divide only even numbers by it.
        let luajit =
            format!("print(string.format('%.0f', (function() {} end)()))", lua.replace("//", "/"));
        let times = race(
            7,
            [
                work(|| ellone::Engine::new().eval::<i64>(&own).unwrap().to_string()),
                work(|| mlua::Lua::new().load(&lua).eval::<i64>().unwrap().to_string()),
                in_rhai
                    .as_ref()
                    .and_then(|text| work(|| rhai.eval::<i64>(text).unwrap().to_string())),
                process("luajit", &["-joff", "-e", &luajit]),
                text("py")
                    .and_then(|text| process(&python, &["-S", "-c", &(text + "print(main())")])),
            ],
        );
        ratios(name, &times);
        times
    });
    let mean = |peer: usize| {
        let logarithms = all.iter().map(|times| (times[0] / times[peer]).ln());
        let known: Vec<f64> = logarithms.filter(|own| !own.is_nan()).collect();
        (known.iter().sum::<f64>() / known.len() as f64).exp()
    };
    row(
        "**geometric mean**",
        std::iter::once(String::new()).chain((1..5).map(|peer| ratio(mean(peer)))),
    );
}
