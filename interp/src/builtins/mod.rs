//! The built-ins. Each is one entry of a table, with its signature, help text and code; the
//! checker, the prompt's help and the manual all read these tables.

mod arguments;
mod collections;
mod decimal;
mod format;
mod general;
mod in_place;
mod json;
mod numbers;
mod strings;

pub use arguments::Arguments;
pub use general::length;
pub use json::parse_json;

use ellone_diagnostics::Code;

use crate::machine::{Arity, Budget, Fault, Machine};
use crate::value::Value;

type Outcome = Result<Value, Fault>;

#[derive(Clone, Copy)]
pub enum Action {
    Constant(f64),
    /// Only gives a value, so a call whose value is not used is a mistake.
    Pure(fn(&mut Budget, Arguments) -> Outcome),
    /// A function of one float, whose result must be finite.
    Real(fn(f64) -> f64),
    /// Prints, stops the script or calls functions.
    Effect(fn(&mut Machine, Arguments) -> Outcome),
    /// Changes its first argument, which is a variable or a part of one; the others are passed.
    InPlace(fn(&mut Budget, &mut Value, Arguments) -> Outcome),
}

/// A function or constant that every script can use.
pub struct Builtin {
    signature: &'static str,
    name_length: usize,
    help: &'static str,
    pub(crate) arity: Arity,
    pub(crate) action: Action,
}

/// Name and arity are read from the signature, so that they cannot disagree with it.
const fn builtin(signature: &'static str, help: &'static str, action: Action) -> Builtin {
    let bytes = signature.as_bytes();
    let (mut name_length, mut least, mut most) = (0, 0, 0);
    while name_length < bytes.len() && bytes[name_length] != b'(' {
        name_length += 1;
    }
    let (mut at, mut is_optional) = (name_length, false);
    while at + 1 < bytes.len() {
        match (bytes[at], bytes[at + 1]) {
            (b'[', _) => is_optional = true,
            (b'(' | b' ', b'a'..=b'z') => (least, most) = (least + !is_optional as usize, most + 1),
            (b'(' | b' ', 0x80..) => most = usize::MAX,
            _ => {}
        }
        at += 1;
    }
    Builtin { signature, name_length, help, arity: Arity { least, most }, action }
}

const GROUPS: [(&str, &[Builtin]); 5] = [
    ("General", general::TABLE),
    ("Numbers", numbers::TABLE),
    ("Strings", strings::TABLE),
    ("Lists and maps", collections::TABLE),
    ("In place", in_place::TABLE),
];

pub fn find(name: &str) -> Option<&'static Builtin> {
    Builtin::all().find(|builtin| builtin.name_length == name.len() && builtin.name() == name)
}

impl Builtin {
    /// Every built-in, in the manual's order.
    pub fn all() -> impl Iterator<Item = &'static Builtin> + Clone {
        GROUPS.into_iter().flat_map(|(_, table)| table)
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        &self.signature[..self.name_length]
    }

    /// How it is called, such as `round(x[, digits])`; for a constant, its name.
    pub fn signature(&self) -> &'static str {
        self.signature
    }

    /// What it does, in a sentence or two.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The heading that the manual lists it under.
    pub fn group(&self) -> &'static str {
        GROUPS
            .into_iter()
            .find(|(_, table)| table.iter().any(|other| other.name() == self.name()))
            .map_or("", |(group, _)| group)
    }

    /// Empty for a constant.
    pub(crate) fn argument_counts(&self) -> std::ops::Range<usize> {
        if matches!(self.action, Action::Constant(_)) { 0..0 } else { self.arity.counts() }
    }

    /// `values` are as many as the arity allows.
    #[inline]
    pub(crate) fn call(&'static self, machine: &mut Machine, values: &[Value]) -> Outcome {
        let arguments = Arguments::new(self, values);
        match self.action {
            Action::Pure(run) => run(&mut machine.budget, arguments),
            Action::Real(function) => numbers::real(function, arguments),
            Action::Effect(run) => run(machine, arguments),
            Action::Constant(_) | Action::InPlace(_) => {
                Err(Fault::new(Code::WrongType, format!("`{}` cannot be called so", self.name())))
            }
        }
    }
}

impl std::fmt::Debug for Builtin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.signature)
    }
}
