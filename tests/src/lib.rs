//! What the tests share with each other and with the benchmarks.

pub mod cases;
pub mod slips;

/// The Rust samples of the manual, which are compiled and run as doctests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/embedding.md")]
#[doc = include_str!("../../docs/parsers.md")]
#[doc = include_str!("../../docs/types.md")]
struct Manual;
