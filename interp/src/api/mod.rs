//! What hosts use.

mod check;
mod convert;
mod engine;
mod error;
mod host;
mod layout;
mod script;
#[cfg(feature = "serde")]
mod serde;
mod session;
#[cfg(test)]
mod tuning_tests;
mod value;

pub use convert::{Arguments, FromValue, IntoValue, Json};
pub use engine::Engine;
pub use error::Error;
pub use host::{Caller, HostFn};
pub use script::{Instance, Script};
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use session::{Echo, Entry, Session};
pub use value::Value;

pub use ellone_parser::syntax::ast::Numbers;

pub use crate::runtime::{Canceller, Limits};
use host::Host;
