//! What the operators do. Nothing here knows where in a script it is.

pub mod access;
pub mod arithmetic;
pub mod big;
pub mod compare;
pub mod exact;
mod operator;
mod powers;

pub use operator::Operator;
