//! What any editor needs, free of any protocol. Places are byte offsets, and nothing is ever run.
//!
//! A [`Script`] or a [`GrammarText`] is one version of a text, checked once and then asked about.
//! Each answers for a text with errors too, from the tree that recovery has repaired.
//!
//! This crate serves the `ellone` command; its Rust items are not kept stable.

mod calls;
mod complete;
mod fixes;
mod format;
mod grammar;
pub mod highlight;
mod hover;
mod names;
mod rename;
mod script;
mod symbols;
mod units;

pub use calls::{OpenCall, Usage, open_call};
pub use complete::{Completion, CompletionKind, Completions, complete, names};
pub use fixes::title;
pub use format::format;
pub use grammar::GrammarText;
pub use hover::Hover;
pub use script::{Script, Setting, declared_numbers};
pub use symbols::{Symbol, SymbolKind};
pub use units::Units;
