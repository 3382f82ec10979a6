//! Declared types: rules are judged when they are saved, and data is held against them.

mod data;
mod descriptions;
mod rules;

use ellone::{Diagnostic, Engine, Json, Type, Value};

use crate::support::root;

fn shop() -> Engine {
    let mut engine = Engine::new();
    engine
        .load_description(std::fs::read_to_string(root().join("examples/shop.json")).unwrap())
        .unwrap();
    engine
}

fn findings(engine: &Engine, rule: &str) -> Vec<Diagnostic> {
    engine
        .compile(rule)
        .map_or_else(|error| error.diagnostics().to_vec(), |script| script.warnings().to_vec())
}

/// The first error's message, and the rule with its first suggestion.
fn advice(engine: &Engine, rule: &str) -> (String, String) {
    let message = engine.compile(rule).unwrap_err().diagnostics()[0].message.clone();
    (message, engine.fix_suggested(rule, &[]).0.text().to_owned())
}

fn with_input(declared: Type) -> Engine {
    let mut engine = Engine::new();
    engine.declare_input("x", declared);
    engine
}

fn of_schema(schema: &str) -> Engine {
    with_input(Type::from_json_schema(schema).unwrap())
}

/// What a script finds of some JSON, or why that is refused.
fn arrives(engine: &Engine, data: &str) -> String {
    match engine.compile("x").unwrap().instance().run::<Value>((Json(data.into()),)) {
        Ok(value) => value.to_string(),
        Err(error) => error.diagnostics()[0].message.clone(),
    }
}
