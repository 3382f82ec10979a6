//! Ellone is a small calculator and statement language, made to be embedded.
//!
//! ```
//! # fn main() -> Result<(), ellone::Error> {
//! let mut engine = ellone::Engine::new();
//! engine.register("vat", |net: f64| net * 0.2);
//! assert_eq!(engine.eval::<i64>("1 + 2")?, 3);
//!
//! // Checked once against its inputs; `Script` is Clone + Send + Sync.
//! let script = engine.compile_with("if qty > 10 then price * qty else price * qty + vat(price)", &["price", "qty"])?;
//! let mut rule = script.instance(); // one per thread, reused
//! let cost: f64 = rule.run((2.5, 12))?;
//! assert_eq!(cost, 30.0);
//! # Ok(()) }
//! ```
//!
//! An [`Engine`] holds what the host provides and the [`Limits`]. From it come a [`Script`], which
//! is checked once and run many times from a clean start, and a [`Session`], which keeps its
//! variables from one text to the next. A script reaches nothing outside itself but `print` and
//! what the host registers.

#[cfg(feature = "grammar")]
pub mod grammar;

// Each of these uses only those below it.
pub mod syntax;

mod api;

mod eval;

mod lower;

mod builtins;

mod runtime;

#[cfg(feature = "serde")]
pub use api::Serde;
pub use api::{
    Arguments, Callback, Caller, CancelToken, Canceller, Echo, Engine, Entry, Error, FromScript,
    FromValue, HostFn, HostType, Instance, IntoScript, IntoValue, Json, Limits, Numbers, Object,
    Parameter, Rest, Script, Session, Type, Value,
};
pub use ellone_diagnostics::{
    Code, Color, Diagnostic, Edit, Fix, Format, Label, Phase, Position, Severity, Source, Span,
};
pub use runtime::Builtin;
