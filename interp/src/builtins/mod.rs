//! The built-ins. Each is one entry of a table, with its signature, result, help text and code; the
//! checker, the prompt's help and the manual all read these tables.

mod collections;
mod decimal;
mod format;
mod general;
mod in_place;
mod json;
mod numbers;
mod strings;

pub use json::parse_json;

use crate::runtime::Builtin;

const GROUPS: [(&str, &[Builtin]); 5] = [
    ("General", general::TABLE),
    ("Numbers", numbers::TABLE),
    ("Strings", strings::TABLE),
    ("Lists and maps", collections::TABLE),
    ("In place", in_place::TABLE),
];

pub fn find(name: &str) -> Option<&'static Builtin> {
    Builtin::all().find(|builtin| builtin.is_named(name))
}

impl Builtin {
    /// Every built-in, in the manual's order.
    pub fn all() -> impl Iterator<Item = &'static Builtin> + Clone {
        GROUPS.into_iter().flat_map(|(_, table)| table)
    }

    /// The heading that the manual lists it under.
    pub fn group(&self) -> &'static str {
        let has_it = |table: &[Builtin]| table.iter().any(|other| other.is_named(self.name()));
        GROUPS.into_iter().find(|(_, table)| has_it(table)).map_or("", |(group, _)| group)
    }
}
