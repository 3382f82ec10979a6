//! The built-ins. Each is one entry of a table, with its signature, types, help text and code; the
//! checker, the prompt's help and the manual all read these tables.

mod collections;
#[cfg(feature = "dates")]
pub mod dates;
mod format;
mod general;
mod in_place;
mod integers;
mod json;
mod numbers;
#[cfg(feature = "regex")]
mod patterns;
mod rounding;
mod searching;
mod statistics;
mod strings;

use ellone_checker::Signature;

pub use format::Specification;
pub use json::{LongNumbers, parse_json};

use crate::runtime::Builtin;

const GROUPS: &[(&str, &[Builtin])] = &[
    ("General", general::TABLE),
    ("Numbers", rounding::TABLE),
    ("Numbers", statistics::TABLE),
    ("Real functions", numbers::TABLE),
    ("Ints", integers::TABLE),
    ("Strings", strings::TABLE),
    #[cfg(feature = "regex")]
    ("Strings", patterns::TABLE),
    ("Lists and maps", collections::TABLE),
    ("Lists and maps", searching::TABLE),
    ("In place", in_place::TABLE),
    #[cfg(feature = "dates")]
    ("Dates", dates::TABLE),
];

/// Inside a function, these come before a global that is set later. All others give way to one, so
/// this list never grows.
const FIRST_RELEASE: &[&str] = &[
    "print",
    "str",
    "int",
    "float",
    "type",
    "len",
    "assert",
    "error",
    "to_json",
    "from_json",
    "pi",
    "e",
    "abs",
    "min",
    "max",
    "sum",
    "floor",
    "ceil",
    "round",
    "sqrt",
    "exp",
    "ln",
    "log10",
    "log2",
    "log",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "gcd",
    "factorial",
    "hex",
    "bin",
    "upper",
    "lower",
    "trim",
    "split",
    "join",
    "replace",
    "starts_with",
    "ends_with",
    "format",
    "list",
    "sorted",
    "reversed",
    "map",
    "filter",
    "fold",
    "keys",
    "values",
    "get",
    "push",
    "pop",
    "insert",
    "remove",
];

pub fn find(name: &str) -> Option<&'static Builtin> {
    Builtin::all().find(|builtin| builtin.is_named(name))
}

impl Builtin {
    /// Every built-in, in the manual's order.
    pub fn all() -> impl Iterator<Item = &'static Builtin> + Clone {
        GROUPS.iter().copied().flat_map(|(_, table)| table)
    }

    pub(crate) fn for_checker(&self) -> Signature {
        self.as_signature(!FIRST_RELEASE.contains(&self.name()))
    }

    /// The heading that the manual lists it under.
    pub fn group(&self) -> &'static str {
        let has_it = |table: &[Builtin]| table.iter().any(|other| other.is_named(self.name()));
        GROUPS.iter().copied().find(|(_, table)| has_it(table)).map_or("", |(group, _)| group)
    }
}
