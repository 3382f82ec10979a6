//! Two things, kept apart: [`ll1`] is a table driver with error recovery for any LL(1) grammar,
//! and [`syntax`] is Ellone's grammar file and the building of its tree. With the feature `text`,
//! a grammar file's token patterns make the driver a whole parser.

pub mod ll1;
pub mod syntax;
#[cfg(feature = "text")]
pub mod text;
