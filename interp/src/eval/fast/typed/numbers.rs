//! A guessed number as a node, with its operands and its user fused into it.

use super::checks::boxed_check;
use super::either::Either;
use super::guess::{Form, Kind, Path, Root, Source, Step, Term};
use super::keys::{Finder, Index, Name, Shifted, Way, with_keys, with_way};
use super::nodes::{
    Add, Binary, Boxed, Constant, Divide, Greatest, Ints, Least, Local, Mask, Multiply, Node,
    Number, Operation, Power, Remainder, Shift, Subtract, as_float, finite, node,
};
use super::sources::read_from;
use crate::runtime::Quick;
use crate::runtime::ops::Operator;
use crate::runtime::ops::exact::Rounding;

/// What is done with a node, whose type is then known to it.
pub trait User<T> {
    type Made;
    /// Whether it is worth the shapes of items, fields and products.
    const FUSES_PARTS: bool;

    fn take(self, node: impl Node<T>) -> Self::Made;
}

pub struct Boxer;

impl<T> User<T> for Boxer {
    type Made = Boxed<T>;
    const FUSES_PARTS: bool = true;

    fn take(self, node: impl Node<T>) -> Boxed<T> {
        Box::new(node)
    }
}

/// An operand.
pub enum Shape<T> {
    Local(Local),
    Constant(Constant<T>),
    Item(Way<u8, Index<Shifted>>),
    Field(Way<u8, Name>),
    Product(Binary<Multiply, Local, Local>),
    Other(Boxed<T>),
}

/// Expands `$body` for each listed shape, and once for the others in a box.
macro_rules! with_shapes {
    ($shape:expr, [$($variant:ident)*], $name:ident => $body:expr) => {
        match $shape {
            $(Shape::$variant($name) => $body,)*
            other => { let $name = other.boxed(); $body }
        }
    };
}

pub(super) use with_shapes;

fn ints_of(term: &Term) -> Ints {
    if term.kind == Kind::Float { Ints::Refused } else { Ints::Converted }
}

impl<T: Typed> Shape<T>
where
    Multiply: Operation<T>,
{
    pub fn of(term: Term) -> Shape<T> {
        let (ints, local) =
            (ints_of(&term), |term: &Term| Some(Local(term.local()?, ints_of(term))));
        if let Some(constant) = T::constant(&term.form) {
            return Shape::Constant(Constant(constant));
        }
        match &term.form {
            &Form::Read(Path { root: Root::Near(start), ref steps }) => match &steps[..] {
                [] => return Shape::Local(Local(start, ints)),
                [Step::Index(index)] if let Some(index) = Shifted::of(index) => {
                    return Shape::Item(Way { start, keys: Index(index), ints });
                }
                [Step::Name(name)] => {
                    return Shape::Field(Way { start, keys: Name::new(name.clone()), ints });
                }
                _ => {}
            },
            Form::Binary(Operator::Multiply, pair)
                if term.kind == T::KIND
                    && let Some((left, right)) = local(&pair[0]).zip(local(&pair[1])) =>
            {
                return Shape::Product(Binary::new(left, right));
            }
            _ => {}
        }
        Shape::Other(T::boxed(term))
    }

    pub fn boxed(self) -> Boxed<T> {
        match self {
            Shape::Local(node) => Box::new(node),
            Shape::Constant(node) => Box::new(node),
            Shape::Item(node) => Box::new(node),
            Shape::Field(node) => Box::new(node),
            Shape::Product(node) => Box::new(node),
            Shape::Other(node) => node,
        }
    }
}

pub trait Typed: Number {
    const KIND: Kind;

    fn constant(form: &Form) -> Option<Self>;
    /// An operation that can be fused into its user; else the user and the term come back.
    fn operation<U: User<Self>>(term: Term, user: U) -> Result<U::Made, (Term, U)>;
    /// Any other term.
    fn rare(term: Term) -> Boxed<Self>;

    fn boxed(term: Term) -> Boxed<Self> {
        Self::operation(term, Boxer).unwrap_or_else(|(term, _)| match term.form {
            _ if let Some(constant) = Self::constant(&term.form) => Box::new(Constant(constant)),
            Form::Read(Path { root, ref steps }) => {
                with_keys!(steps.clone(), keys => Box::new(Way { start: root, keys, ints: ints_of(&term) }))
            }
            Form::Other(ref source) => read_from(Source::clone(source), ints_of(&term)),
            Form::Choice(parts) if term.kind == Self::KIND => {
                let (check, yes, no) = (boxed_check(parts.0), Self::boxed(parts.1), Self::boxed(parts.2));
                node(move |frame, context| if check.get(frame, context)? { &yes } else { &no }.get(frame, context))
            }
            _ => Self::rare(term),
        })
    }
}

pub fn fused<T: Typed, U: User<T>>(term: Term, user: U) -> U::Made
where
    Multiply: Operation<T>,
{
    T::operation(term, user).unwrap_or_else(|(term, user)| {
        with_shapes!(Shape::<T>::of(term), [Local Constant Item Field], only => user.take(only))
    })
}

/// An operation with every shape that its user wants.
fn common<Op: Operation<T>, T: Typed, U: User<T>>([left, right]: [Term; 2], user: U) -> U::Made
where
    Multiply: Operation<T>,
{
    let (left, right) = (Shape::<T>::of(left), Shape::<T>::of(right));
    macro_rules! take {
        ($($variant:ident)*) => {
            with_shapes!(left, [Local $($variant)*], left => {
                with_shapes!(right, [Local Constant $($variant)*], right => user.take(Binary::<Op, _, _>::new(left, right)))
            })
        };
    }
    if const { !U::FUSES_PARTS } {
        take!()
    } else if const { Op::TAKES_PRODUCTS } {
        take!(Item Field Product)
    } else {
        take!(Item Field)
    }
}

/// One with locals and a constant only.
pub fn plain<Op: Operation<T>, T: Typed, U: User<T>>([left, right]: [Term; 2], user: U) -> U::Made
where
    Multiply: Operation<T>,
{
    with_shapes!(Shape::<T>::of(left), [Local], left => {
        with_shapes!(Shape::<T>::of(right), [Local Constant], right => user.take(Binary::<Op, _, _>::new(left, right)))
    })
}

/// Only the right operand has a shape for a constant.
fn constant_last([left, right]: [Term; 2]) -> [Term; 2] {
    if matches!(left.form, Form::Int(_) | Form::Float(_)) { [right, left] } else { [left, right] }
}

pub fn unary<A: Typed, T: 'static>(
    operand: Term,
    apply: impl Fn(A) -> Option<T> + 'static,
) -> Boxed<T>
where
    Multiply: Operation<A>,
{
    with_shapes!(Shape::<A>::of(operand), [Local], operand => {
        node(move |frame, context| apply(operand.get(frame, context)?))
    })
}

impl Typed for i64 {
    const KIND: Kind = Kind::Int;

    fn constant(form: &Form) -> Option<i64> {
        if let Form::Int(int) = *form { Some(int) } else { None }
    }

    fn operation<U: User<i64>>(term: Term, user: U) -> Result<U::Made, (Term, U)> {
        let Form::Binary(op, pair) = term.form else { return Err((term, user)) };
        let power_of_two =
            i64::constant(&pair[1].form).filter(|&int| int > 0 && int.count_ones() == 1);
        let with_right =
            |[left, _]: [Term; 2], int| [left, Term { kind: Kind::Int, form: Form::Int(int) }];
        Ok(match (op, power_of_two) {
            (Operator::Add, _) => common::<Add, _, _>(constant_last(*pair), user),
            (Operator::Subtract, _) => common::<Subtract, _, _>(*pair, user),
            (Operator::Multiply, _) => common::<Multiply, _, _>(constant_last(*pair), user),
            (Operator::FloorDivide, Some(int)) => {
                plain::<Shift, _, _>(with_right(*pair, int.ilog2().into()), user)
            }
            (Operator::FloorDivide, None) => plain::<Divide, _, _>(*pair, user),
            (Operator::Remainder, Some(int)) => {
                plain::<Mask, _, _>(with_right(*pair, int - 1), user)
            }
            (Operator::Remainder, None) => plain::<Remainder, _, _>(*pair, user),
            _ => return Err((Term { form: Form::Binary(op, pair), ..term }, user)),
        })
    }

    fn rare(term: Term) -> Boxed<i64> {
        /// Up to here a float's int fits a machine word, and has the digits that the float prints with.
        fn small(float: f64) -> Option<f64> {
            (float.abs() < 1e15).then_some(float)
        }
        match term.form {
            Form::Length(path) => {
                with_way!(path, way => node(move |frame, context| way.find(frame, context)?.length().map(|length| length as i64)))
            }
            Form::Negated(operand) => unary(*operand, i64::checked_neg),
            Form::Binary(_, pair) => plain::<Power, _, _>(*pair, Boxer),
            Form::Least(pair) => plain::<Least, _, _>(constant_last(*pair), Boxer),
            Form::Greatest(pair) => plain::<Greatest, _, _>(constant_last(*pair), Boxer),
            Form::Unary(Quick::Whole(_), operand) if operand.kind == Kind::Int => {
                i64::boxed(*operand)
            }
            Form::Unary(Quick::Whole(rounding), operand) => unary(*operand, move |float: f64| {
                let cut = small(float)? as i64;
                Some(match rounding {
                    Rounding::TowardsZero => cut,
                    Rounding::Down => cut - i64::from(cut as f64 > float),
                    Rounding::Up => cut + i64::from((cut as f64) < float),
                    Rounding::Nearest => cut + (2.0 * (float - cut as f64)) as i64,
                })
            }),
            Form::Unary(_, operand) => unary(*operand, i64::checked_abs),
            Form::Int(_) | Form::Float(_) | Form::Read(_) | Form::Choice(_) | Form::Other(_) => {
                unreachable!("these are not rare")
            }
        }
    }
}

impl Typed for f64 {
    const KIND: Kind = Kind::Float;

    fn constant(form: &Form) -> Option<f64> {
        match *form {
            Form::Float(float) => Some(float),
            Form::Int(int) => as_float(int),
            _ => None,
        }
    }

    fn operation<U: User<f64>>(term: Term, user: U) -> Result<U::Made, (Term, U)> {
        let Term { kind: Kind::Float, form: Form::Binary(op, pair) } = term else {
            return Err((term, user));
        };
        Ok(match op {
            Operator::Add => common::<Add, _, _>(constant_last(*pair), user),
            Operator::Subtract => common::<Subtract, _, _>(*pair, user),
            Operator::Multiply => common::<Multiply, _, _>(constant_last(*pair), user),
            Operator::Divide | Operator::ExactDivide => common::<Divide, _, _>(*pair, user),
            _ => return Err((Term { kind: Kind::Float, form: Form::Binary(op, pair) }, user)),
        })
    }

    fn rare(term: Term) -> Boxed<f64> {
        match term.form {
            _ if term.kind == Kind::Int => unary(term, as_float),
            // Two ints may divide to an int, whose 0 has no sign.
            Form::Binary(Operator::Divide, pair)
                if pair.iter().all(|own| own.kind == Kind::Int) =>
            {
                let [left, right] = (*pair).map(|int| unary(int, as_float));
                node(move |frame, context| {
                    Some(left.get(frame, context)? / right.get(frame, context)? + 0.0)
                })
            }
            _ if term.kind == Kind::Either => unary(term, Either::exactly),
            Form::Binary(_, pair) => plain::<Power, _, _>(*pair, Boxer),
            Form::Negated(operand) => unary(*operand, |float: f64| Some(-float)),
            Form::Least(pair) => plain::<Least, _, _>(*pair, Boxer),
            Form::Greatest(pair) => plain::<Greatest, _, _>(*pair, Boxer),
            Form::Unary(Quick::OfFloat(function), operand) => {
                unary(*operand, move |float| Some(function(finite(float)?)))
            }
            Form::Unary(_, operand) => unary(*operand, |float: f64| Some(float.abs())),
            Form::Int(_)
            | Form::Float(_)
            | Form::Read(_)
            | Form::Length(_)
            | Form::Choice(_)
            | Form::Other(_) => {
                unreachable!("these are not rare")
            }
        }
    }
}
