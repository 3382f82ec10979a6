//! Typed nodes: what needs only its frame, the globals and the budget. A node gives up with `None`,
//! and has then changed nothing.
//!
//! A `guess` says what a part is if the types stay as they have been, and the other files make nodes
//! of guesses. A node that is generic over its operands has them inlined, which is how shapes are
//! fused; each combination is code of its own, so shapes are weighed against the time of a build.

mod checks;
mod either;
mod general;
mod guess;
mod keys;
mod nodes;
mod numbers;
mod pure;
mod sources;
mod statements;
mod stores;

pub(super) use checks::{Checked, Compare, Outcomes};
pub(super) use either::{Either, calculated};
pub(super) use guess::{Form, Kind, MOST_KEYS, Path, Source, Term};
pub(super) use keys::{AnyInt, AnyKey, Few, Finder, Index, Keys, Lookup, Way, with_key, with_keys};
pub(super) use nodes::{Boxed, Constant, Ints, Local, Node, Number, Resume, enter};
pub(super) use numbers::{User, fused};
pub(super) use pure::Purity;
pub(super) use statements::{Row, TypedLoop};
