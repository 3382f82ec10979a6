//! What hosts use.

mod convert;
mod engine;
mod error;
mod host;
mod limits;
mod script;
#[cfg(feature = "serde")]
mod serde;
mod session;
mod value;

pub use convert::{Arguments, FromValue, IntoValue, Json};
pub use engine::Engine;
pub use error::Error;
pub use host::{Caller, Host, HostConstant, HostFn, HostFunction};
pub use limits::{Canceller, Limits};
pub use script::{Instance, Script};
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use session::{Echo, Entry, Session};
pub use value::Value;
