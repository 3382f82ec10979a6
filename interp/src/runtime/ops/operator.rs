use ellone_parser::syntax::ast::{Arithmetic, Numbers};

/// An arithmetic operator, with the meaning that its text gives it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Power,
    /// The `/` of an exact text, which makes fractions of ints.
    ExactDivide,
    /// The `^` of an exact text, which does so too, and finds exact roots.
    ExactPower,
}

impl Operator {
    pub fn of(written: Arithmetic, numbers: Numbers) -> Operator {
        match written {
            Arithmetic::Add => Operator::Add,
            Arithmetic::Subtract => Operator::Subtract,
            Arithmetic::Multiply => Operator::Multiply,
            Arithmetic::Divide if numbers == Numbers::Exact => Operator::ExactDivide,
            Arithmetic::Divide => Operator::Divide,
            Arithmetic::FloorDivide => Operator::FloorDivide,
            Arithmetic::Remainder => Operator::Remainder,
            Arithmetic::Power if numbers == Numbers::Exact => Operator::ExactPower,
            Arithmetic::Power => Operator::Power,
        }
    }

    pub fn written(self) -> Arithmetic {
        match self {
            Operator::Add => Arithmetic::Add,
            Operator::Subtract => Arithmetic::Subtract,
            Operator::Multiply => Arithmetic::Multiply,
            Operator::Divide | Operator::ExactDivide => Arithmetic::Divide,
            Operator::FloorDivide => Arithmetic::FloorDivide,
            Operator::Remainder => Arithmetic::Remainder,
            Operator::Power | Operator::ExactPower => Arithmetic::Power,
        }
    }

    pub fn sign(self) -> &'static str {
        self.written().sign()
    }
}
