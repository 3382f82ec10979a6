//! What hosts use.

mod caller;
mod check;
mod convert;
mod declarations;
mod engine;
mod error;
mod functions;
mod host;
mod layout;
mod object;
mod request;
mod script;
#[cfg(feature = "serde")]
mod serde;
mod session;
mod shared;
#[cfg(test)]
mod tuning_tests;
mod types;
mod value;

pub use caller::{Callback, Caller};
pub use convert::{Arguments, FromScript, FromValue, IntoScript, IntoValue, Json};
pub use ellone_parser::syntax::ast::Numbers;
pub use engine::Engine;
pub use error::Error;
pub use functions::{HostFn, Parameter, Rest};
pub use object::{HostType, Object};
pub use script::{Instance, Script};
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use session::{Echo, Entry, Session};
pub use types::Type;
pub use value::Value;

pub use crate::runtime::{CancelToken, Canceller, Limits};
use host::Host;
