//! A guessed bool as a node.

use std::marker::PhantomData;

use ellone_parser::syntax::ast::Comparison;

use super::guess::{Check, Form, Kind, Path, Root, Step, Term};
use super::keys::{AnyInt, Finder, Keys, Start, Way, item_of, with_keys, with_way};
use super::nodes::{
    Binary, Boxed, Constant, Context, Frame, Ints, Local, Mask, Multiply, Node, Operation, Ordered,
    Readable, Remainder, node,
};
use super::numbers::{Shape, Typed, with_shapes};
use super::sources::{AnySource, read_from};
use crate::runtime::ops::Operator;
use crate::runtime::ops::compare::SHORT_TEXT;
use crate::runtime::value::Value;

/// Whether a comparison holds for less, for equal and for greater.
#[derive(Clone, Copy)]
pub struct Outcomes([bool; 3]);

impl Outcomes {
    pub fn of(op: Comparison) -> Option<Outcomes> {
        Some(Outcomes(match op {
            Comparison::Equal => [false, true, false],
            Comparison::NotEqual => [true, false, true],
            Comparison::Less => [true, false, false],
            Comparison::LessEqual => [true, true, false],
            Comparison::Greater => [false, false, true],
            Comparison::GreaterEqual => [false, true, true],
            Comparison::In => return None,
        }))
    }

    #[inline(always)]
    fn compare<T: Ordered>(&self, left: T, right: T) -> Option<bool> {
        T::are_ordered(left, right)
            .then(|| self.0[usize::from(left >= right) + usize::from(left > right)])
    }

    /// For any two small numbers.
    #[inline(always)]
    pub fn of_values(&self, left: &Value, right: &Value) -> Option<bool> {
        match (left, right) {
            (&Value::Int(left), &Value::Int(right)) => self.compare(left, right),
            _ => self
                .compare(f64::read(left, &Ints::Converted)?, f64::read(right, &Ints::Converted)?),
        }
    }
}

pub struct Compare<T, L, R>(L, R, Outcomes, PhantomData<T>);

impl<T: Ordered, L: Node<T>, R: Node<T>> Node<bool> for Compare<T, L, R> {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<bool> {
        self.2.compare(self.0.get(frame, context)?, self.1.get(frame, context)?)
    }
}

/// The commonest two are fused into what tests them.
pub enum Checked {
    Locals(Compare<i64, Local, Local>),
    Constant(Compare<i64, Local, Constant<i64>>),
    Other(Boxed<bool>),
}

/// Expands `$body` for each shape of a [`Checked`].
macro_rules! with_checked {
    ($checked:expr, $name:ident => $body:expr) => {
        match $checked {
            Checked::Locals($name) => $body,
            Checked::Constant($name) => $body,
            Checked::Other($name) => $body,
        }
    };
}

pub(super) use with_checked;

fn compared<T: Typed + Ordered>(left: Shape<T>, right: Shape<T>, outcomes: Outcomes) -> Boxed<bool>
where
    Multiply: Operation<T>,
{
    with_shapes!(left, [Local Item Field], left => {
        with_shapes!(right, [Local Constant Item Field], right => Box::new(Compare::<T, _, _>(left, right, outcomes, PhantomData)))
    })
}

fn comparison(op: Comparison, [mut left, mut right]: [Term; 2]) -> Checked {
    let mut outcomes = Outcomes::of(op).expect("`in` is no comparison of numbers");
    if f64::constant(&left.form).is_some() {
        std::mem::swap(&mut left, &mut right);
        outcomes.0.reverse();
    }
    if left.kind != Kind::Int || right.kind != Kind::Int {
        return Checked::Other(compared::<f64>(Shape::of(left), Shape::of(right), outcomes));
    }
    // As in `n % 2 == 0`.
    if let (Form::Binary(Operator::Remainder, pair), &Form::Int(rest)) = (&left.form, &right.form)
        && let (Some(slot), Form::Int(divisor @ 1..)) = (pair[0].local(), pair[1].form.clone())
    {
        let (local, rest) = (Local(slot, Ints::Refused), Constant(rest));
        return Checked::Other(match divisor.count_ones() {
            1 => Box::new(Compare(
                Binary::<Mask, _, _>::new(local, Constant(divisor - 1)),
                rest,
                outcomes,
                PhantomData,
            )),
            _ => Box::new(Compare(
                Binary::<Remainder, _, _>::new(local, Constant(divisor)),
                rest,
                outcomes,
                PhantomData,
            )),
        });
    }
    match (Shape::<i64>::of(left), Shape::of(right)) {
        (Shape::Local(left), Shape::Local(right)) => {
            Checked::Locals(Compare(left, right, outcomes, PhantomData))
        }
        (Shape::Local(left), Shape::Constant(right)) => {
            Checked::Constant(Compare(left, right, outcomes, PhantomData))
        }
        (left, right) => Checked::Other(compared(left, right, outcomes)),
    }
}

/// A string that costs no steps to compare, or one letter of a longer one.
struct ShortText<K> {
    way: Way<Root, K>,
    letter: Option<AnyInt>,
}

/// The way to the string, and the index of the letter.
fn without_letter(mut path: Path) -> (Path, Option<AnyInt>) {
    match path.steps.pop_if(|step| matches!(step, Step::Letter(_))) {
        Some(Step::Letter(index)) => (path, Some(AnyInt::of(index))),
        _ => (path, None),
    }
}

impl<K: Keys> ShortText<K> {
    #[inline(always)]
    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<(K::Known, i64)> {
        let keys = self.way.keys.evaluate(frame, context)?;
        let Some(letter) = &self.letter else { return Some((keys, 0)) };
        Some((keys, letter.get(frame, context)?))
    }

    #[inline(always)]
    fn bytes<'v>(
        &self,
        (keys, index): (K::Known, i64),
        frame: &'v Frame,
        context: &'v Context,
    ) -> Option<&'v [u8]> {
        let Value::Text(text) = self.way.keys.part(keys, self.way.start.find(frame, context)?)?
        else {
            return None;
        };
        let bytes = text.as_str().as_bytes();
        if self.letter.is_none() {
            return Some(bytes).filter(|bytes| bytes.len() < SHORT_TEXT);
        }
        item_of(bytes, index).filter(|_| text.len() == bytes.len()).map(std::slice::from_ref)
    }
}

macro_rules! with_text {
    ($path:expr, $name:ident => $body:expr) => {{
        let (path, letter) = without_letter($path);
        with_way!(path, way => {
            let $name = ShortText { way, letter };
            $body
        })
    }};
}

/// Most strings that differ do so in their length or their first byte.
#[inline(always)]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.first() == b.first() && (a.len() == 1 || std::ptr::eq(a, b) || a == b)
}

pub fn checked(check: Check) -> Checked {
    Checked::Other(match check {
        Check::Compare(op, pair) => return comparison(op, *pair),
        Check::Fixed(truth) => Box::new(Constant(truth)),
        Check::Read(Path { root, steps }) => {
            with_keys!(steps, keys => Box::new(Way { start: root, keys, ints: Ints::Refused }))
        }
        Check::Other(source) => read_from(*source, Ints::Refused),
        Check::Is(path, Value::Text(text)) => with_text!(path, own => node(move |frame, context| {
            Some(is_same(own.bytes(own.evaluate(frame, context)?, frame, context)?, text.as_str().as_bytes()))
        })),
        Check::Is(path, _) => {
            with_way!(path, way => node(move |frame, context| match way.find(frame, context)? {
                Value::Unset => None,
                value => Some(matches!(value, Value::Nil)),
            }))
        }
        Check::SameText(left, right) => {
            with_text!(left, left => with_text!(right, right => node(move |frame, context| {
                let (a, b) = (left.evaluate(frame, context)?, right.evaluate(frame, context)?);
                Some(is_same(left.bytes(a, frame, context)?, right.bytes(b, frame, context)?))
            })))
        }
        Check::Has(path, key) => {
            let key = AnySource::of(*key);
            with_way!(path, way => node(move |frame, context| key.look_up(&way, frame, context, |part| Some(part.is_some()))))
        }
        Check::Not(operand) => {
            let operand = boxed_check(*operand);
            node(move |frame, context| Some(!operand.get(frame, context)?))
        }
        Check::And(pair) => logic(*pair, false),
        Check::Or(pair) => logic(*pair, true),
    })
}

/// `decisive` is the left value that is the whole's.
fn logic([left, right]: [Check; 2], decisive: bool) -> Boxed<bool> {
    with_checked!(checked(left), left => with_checked!(checked(right), right => {
        node(move |frame, context| if left.get(frame, context)? == decisive { Some(decisive) } else { right.get(frame, context) })
    }))
}

pub fn boxed_check(check: Check) -> Boxed<bool> {
    match checked(check) {
        Checked::Other(boxed) => boxed,
        other => with_checked!(other, node => Box::new(node)),
    }
}
