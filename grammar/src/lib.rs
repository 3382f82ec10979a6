//! Any context-free grammar: its notation, FIRST and FOLLOW, the LL(1) table and its conflicts.
//!
//! ```
//! use ellone_diagnostics::Source;
//! use ellone_grammar::{Analysis, Grammar};
//!
//! let grammar = Grammar::read(&Source::from("S -> a S | b")).expect("it is well formed");
//! assert!(Analysis::of(&grammar).is_ll1());
//! ```
//!
//! This crate knows nothing of the Ellone language. It is a part of the `ellone` crate and the
//! workbench, and only what those two re-export or document is kept stable.

mod analysis;
mod declarations;
mod explain;
mod model;
pub mod read;
mod sets;
mod shortest;
mod structure;
mod table;

pub use analysis::{Analysis, Problem};
pub use declarations::{
    Associativity, Class, Declarations, Element, ErrorProduction, LineBreaks, PatternPart,
    Precedence, Remedy, Resolution, Rewrite, TokenPattern,
};
pub use model::{Grammar, NonTerminal, Production, ProductionId, Symbol, Terminal};
pub use sets::{Sets, TerminalSet};
pub use shortest::Shortest;
pub use structure::{Loop, Recursion, reachable};
pub use table::{Cell, Conflict, ConflictKind, Table};
