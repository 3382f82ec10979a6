//! Numbers that are sometimes ints and sometimes floats.

use super::guess::{Form, Kind, Term};
use super::nodes::{
    Add, Boxed, Divide, Greatest, Ints, Least, Multiply, Operation, Readable, Remainder, Storable,
    Subtract, as_float, finite,
};
use super::numbers::{Boxer, Typed, User, plain, unary};
use crate::runtime::ops::Operator;
use crate::runtime::value::Value;

/// An int, or the bits of a float. As two words it travels in registers.
#[derive(Clone, Copy)]
pub struct Either {
    is_float: bool,
    bits: u64,
}

impl Either {
    #[inline(always)]
    fn int(int: i64) -> Either {
        Either { is_float: false, bits: int as u64 }
    }

    #[inline(always)]
    fn float(float: f64) -> Either {
        Either { is_float: true, bits: float.to_bits() }
    }

    /// As arithmetic with a float converts it.
    #[inline(always)]
    fn nearest(self) -> f64 {
        if self.is_float { f64::from_bits(self.bits) } else { self.bits as i64 as f64 }
    }

    #[inline(always)]
    pub fn exactly(self) -> Option<f64> {
        if self.is_float { Some(f64::from_bits(self.bits)) } else { as_float(self.bits as i64) }
    }

    #[inline(always)]
    fn ints(self, other: Either) -> Option<(i64, i64)> {
        (!self.is_float && !other.is_float).then_some((self.bits as i64, other.bits as i64))
    }

    #[inline(always)]
    fn apply<Op: Operation<i64> + Operation<f64>>(self, other: Either) -> Option<Either> {
        match self.ints(other) {
            Some((a, b)) => Op::apply(a, b).map(Either::int),
            None => Op::apply(self.nearest(), other.nearest()).map(Either::float),
        }
    }

    /// `/`. Unless `is_exact`, two ints that leave a remainder give a float.
    #[inline(always)]
    fn quotient(self, other: Either, is_exact: bool) -> Option<Either> {
        match self.ints(other) {
            Some((a, b)) if a.checked_rem(b)? == 0 => Some(Either::int(a / b)),
            Some((a, b)) if !is_exact => Some(Either::float(as_float(a)? / as_float(b)?)),
            Some(_) => None,
            None => Divide::apply(self.nearest(), other.nearest()).map(Either::float),
        }
    }

    #[inline(always)]
    fn is_below(self, other: Either) -> Option<bool> {
        Some(finite(self.exactly()?)? < finite(other.exactly()?)?)
    }
}

impl Readable for Either {
    #[inline(always)]
    fn read(value: &Value, _: &Ints) -> Option<Either> {
        match *value {
            Value::Int(int) => Some(Either::int(int)),
            Value::Float(bits) => Some(Either { is_float: true, bits }),
            _ => None,
        }
    }
}

impl Storable for Either {
    #[inline(always)]
    fn value(self) -> Option<Value> {
        if self.is_float {
            f64::from_bits(self.bits).value()
        } else {
            Some(Value::Int(self.bits as i64))
        }
    }
}

struct ExactDivide;

macro_rules! operations {
    ($($name:ident |$left:ident, $right:ident| $body:expr;)*) => {$(
        impl Operation<Either> for $name {
            #[inline(always)]
            fn apply($left: Either, $right: Either) -> Option<Either> {
                $body
            }
        }
    )*};
}

operations! {
    Add |a, b| a.apply::<Add>(b);
    Subtract |a, b| a.apply::<Subtract>(b);
    Multiply |a, b| a.apply::<Multiply>(b);
    Divide |a, b| a.quotient(b, false);
    ExactDivide |a, b| a.quotient(b, true);
    Least |a, b| Some(if b.is_below(a)? { b } else { a });
    Greatest |a, b| Some(if a.is_below(b)? { b } else { a });
}

/// An operation on any two small numbers, if that gives one. Inlined in a debug build, it would
/// add kilobytes to each level of a recursion.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn calculated(op: Operator, left: &Value, right: &Value) -> Option<Value> {
    let (a, b) = (Either::read(left, &Ints::Refused)?, Either::read(right, &Ints::Refused)?);
    let result = match op {
        Operator::Add => Add::apply(a, b),
        Operator::Subtract => Subtract::apply(a, b),
        Operator::Multiply => Multiply::apply(a, b),
        Operator::Divide => Divide::apply(a, b),
        Operator::ExactDivide => ExactDivide::apply(a, b),
        Operator::FloorDivide => a.ints(b).and_then(|(a, b)| Divide::apply(a, b)).map(Either::int),
        Operator::Remainder => a.ints(b).and_then(|(a, b)| Remainder::apply(a, b)).map(Either::int),
        Operator::Power | Operator::ExactPower => None,
    };
    result?.value()
}

impl Typed for Either {
    const KIND: Kind = Kind::Either;

    fn constant(form: &Form) -> Option<Either> {
        match *form {
            Form::Int(int) => Some(Either::int(int)),
            Form::Float(float) => Some(Either::float(float)),
            _ => None,
        }
    }

    fn operation<U: User<Either>>(term: Term, user: U) -> Result<U::Made, (Term, U)> {
        let Term { kind: Kind::Either, form: Form::Binary(op, pair) } = term else {
            return Err((term, user));
        };
        Ok(match op {
            Operator::Add => plain::<Add, _, _>(*pair, user),
            Operator::Subtract => plain::<Subtract, _, _>(*pair, user),
            Operator::Multiply => plain::<Multiply, _, _>(*pair, user),
            _ => return Err((Term { kind: Kind::Either, form: Form::Binary(op, pair) }, user)),
        })
    }

    fn rare(term: Term) -> Boxed<Either> {
        match (term.kind, term.form) {
            (kind @ Kind::Int, form) => unary(Term { kind, form }, |int| Some(Either::int(int))),
            (kind @ Kind::Float, form) => {
                unary(Term { kind, form }, |float| Some(Either::float(float)))
            }
            (_, Form::Binary(Operator::Divide, pair)) => plain::<Divide, _, _>(*pair, Boxer),
            (_, Form::Binary(_, pair)) => plain::<ExactDivide, _, _>(*pair, Boxer),
            (_, Form::Least(pair)) => plain::<Least, _, _>(*pair, Boxer),
            (_, Form::Greatest(pair)) => plain::<Greatest, _, _>(*pair, Boxer),
            _ => unreachable!("no other form is guessed to be either"),
        }
    }
}
