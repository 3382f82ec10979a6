//! What the operators do. Nothing here knows where in a script it is.

pub mod access;
pub mod arithmetic;
pub mod big;
pub mod compare;
