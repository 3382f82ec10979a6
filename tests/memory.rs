//! The memory budget against a counting allocator, which is why this is a binary of its own.

use std::alloc::System;

use cap::Cap;
use ellone::{Code, Engine};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

const HOARDS: [&str; 10] = [
    "xs = []; while true do xs.push(len(xs))",
    "xs = []; while true do xs.push(str(len(xs)))",
    "xs = []; while true do xs.push(\"long enough for the heap \" * 4)",
    "xs = []; while true do xs.push([\"a\": 1, \"b\": [2]])",
    "m = [:]; while true do m[len(m)] = 0",
    "m = [:]; while true do m[3 * len(m)] = 0",
    "m = [:]; while true do m[1000 * len(m)] = 0",
    "s = \"\"; while true do s += \"é\"",
    "xs = []; while true do xs.push(2 ^ 999 + len(xs))",
    "fn wrap(f) = fn() = f\nf = 1; while true do f = wrap(f)",
];

/// There is no harness, so no other thread allocates meanwhile.
fn main() {
    Engine::new().eval::<()>("[\"warm\": 1].warm").unwrap();
    the_budget_is_within_a_factor_of_two_of_the_peak();
    a_formula_allocates_nothing();
    println!("2 passed, 0 failed");
}

fn the_budget_is_within_a_factor_of_two_of_the_peak() {
    // The allocator's peak cannot be reset, so ballast first fills the heap up to it.
    for text in HOARDS {
        let budget = 3_000_000;
        let mut engine = Engine::new();
        (engine.limits_mut().max_memory, engine.limits_mut().timeout) = (budget, None);
        let mut rule = engine.compile(text).unwrap().instance();
        let (before, old_peak) = (ALLOCATOR.allocated(), ALLOCATOR.max_allocated());
        let _ballast = vec![0u8; old_peak - before];
        assert_eq!(rule.run::<()>(()).unwrap_err().code(), Code::MemoryLimit, "{text}");
        let peak = ALLOCATOR.max_allocated() - old_peak;
        assert!(
            (budget / 2..budget * 2).contains(&peak),
            "{text}: a peak of {peak} for a budget of {budget}"
        );
        // The instance keeps the closures that its hot loop has become.
        assert!(ALLOCATOR.allocated() - old_peak < 8192, "{text}: memory was not given back");
    }
}

fn a_formula_allocates_nothing() {
    let mut engine = Engine::new();
    engine.register("vat", |net: f64| net * 0.2);
    let text =
        "fn net() = price * qty\nif qty > 10 then net() else max(net(), 1) + vat(sqrt(price))";
    let mut rule = engine.compile_with(text, &["price", "qty"]).unwrap().instance();
    assert_eq!(rule.run::<f64>((25.0, 2)).unwrap(), 51.0);
    let before = ALLOCATOR.total_allocated();
    let total: f64 = (0..100).map(|qty| rule.run::<f64>((2.5, qty)).unwrap()).sum();
    assert_eq!((ALLOCATOR.total_allocated(), total > 0.0), (before, true));
}
