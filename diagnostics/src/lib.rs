//! Source text, spans, diagnostics and their renderers.
//!
//! Every stage of Ellone reports a problem as one neutral [`Diagnostic`]. Offsets are bytes of the
//! UTF-8 text; lines and columns count from 1, and a column counts Unicode scalars.

mod code;
mod diagnostic;
mod encoding;
mod fix;
mod outline;
mod render;
mod source;
mod span;
pub mod words;

pub use code::{Code, Phase};
pub use diagnostic::{Diagnostic, Label, Severity};
pub use fix::{Edit, Fix};
pub use outline::Outline;
pub use render::{Color, Format, Screen};
pub use source::{Position, Source};
pub use span::Span;
