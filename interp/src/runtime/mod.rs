//! What a running script is made of: values, what operators do to them, and the machine that pays
//! for it all. Nothing here knows of syntax trees, of any one built-in, or of the host's API.

mod builtin;
mod host;
mod host_types;
mod limits;
pub mod machine;
pub mod ops;
mod passed;
pub mod value;

pub use builtin::{Builtin, Outcome, Quick, Work, builtin};
pub use host::{HostConstant, HostFunction, HostParameter, Presence, Printer};
pub use host_types::{HostField, HostTypes};
pub use limits::{CancelToken, Canceller, Limits};
pub use passed::Passed;
