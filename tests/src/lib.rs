//! What the tests share with the benchmarks.

pub mod slips;

/// The Rust samples of the manual, which are compiled and run as doctests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/embedding.md")]
struct Manual;
