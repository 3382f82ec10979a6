//! What nodes run on, and the simplest of them. An infinite float or a NaN is passed upwards, and
//! looked for only where it could vanish.

use std::marker::PhantomData;
use std::ops::Range;

use ellone_diagnostics::Span;

use crate::lower::tree::StatementId;
use crate::runtime::machine::{Budget, Fault, Machine, WINDOW};
use crate::runtime::ops::arithmetic::EXACT_IN_FLOAT;
use crate::runtime::value::{Items, Value};

/// The first slots of the running frame.
pub type Frame = [Value; WINDOW];

/// What else of the machine a node can reach.
pub struct Context<'a> {
    /// The slots before the frame, and those after it.
    before: &'a mut [Value],
    after: &'a mut [Value],
    pub budget: &'a mut Budget,
    pub returned: &'a mut Value,
    /// Where statements have given up, unless that was before they had done anything.
    pub resume: Option<Box<Resume>>,
}

impl Context<'_> {
    #[inline(always)]
    pub fn far<'v>(&'v self, frame: &'v Frame, address: usize) -> Option<&'v Value> {
        let Some(rest) = address.checked_sub(self.before.len()) else {
            return self.before.get(address);
        };
        frame.get(rest).or_else(|| self.after.get(rest - WINDOW))
    }

    #[inline(always)]
    pub fn far_mut<'v>(
        &'v mut self,
        frame: &'v mut Frame,
        address: usize,
    ) -> Option<(&'v mut Value, &'v mut Budget)> {
        let slot = match address.checked_sub(self.before.len()) {
            None => self.before.get_mut(address),
            Some(rest) if rest < WINDOW => frame.get_mut(rest),
            Some(rest) => self.after.get_mut(rest - WINDOW),
        };
        Some((slot?, self.budget))
    }
}

/// What is left to do of statements that have given up.
pub enum Resume {
    /// All of this one.
    At(StatementId),
    /// Nothing of a round of this loop, which has given up before the next.
    Between(StatementId),
    Failed(Fault, Span),
    /// The statements after `inner`, and letting go of some locals.
    Row {
        inner: Box<Resume>,
        rest: Box<[StatementId]>,
        locals: Range<usize>,
    },
    /// The rounds after `inner`.
    Loop {
        inner: Box<Resume>,
        id: StatementId,
        items: Items,
        names: Range<usize>,
    },
}

/// Runs nodes from outside any other.
#[inline(always)]
pub fn enter<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Frame, &mut Context) -> T,
) -> Option<T> {
    let (before, rest) = machine.stack.split_at_mut_checked(machine.base)?;
    let (frame, after) = rest.split_first_chunk_mut()?;
    let context = Context {
        before,
        after,
        budget: &mut machine.budget,
        returned: &mut machine.returned,
        resume: None,
    };
    // Whoever runs statements takes their `resume`.
    Some(work(frame, &mut std::mem::ManuallyDrop::new(context)))
}

pub trait Node<T>: 'static {
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<T>;
}

pub type Boxed<T> = Box<dyn Node<T>>;

impl<T: 'static> Node<T> for Boxed<T> {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<T> {
        (**self).get(frame, context)
    }
}

/// A node that is not worth a type of its own.
struct Closure<F>(F);

pub fn node<T>(get: impl Fn(&mut Frame, &mut Context) -> Option<T> + 'static) -> Boxed<T> {
    Box::new(Closure(get))
}

impl<T, F: Fn(&mut Frame, &mut Context) -> Option<T> + 'static> Node<T> for Closure<F> {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<T> {
        self.0(frame, context)
    }
}

/// Whether an int may be read as a float, because what it meets is surely one.
#[derive(Clone, Copy, PartialEq)]
pub enum Ints {
    Refused,
    Converted,
}

/// What a value can be read as.
pub trait Readable: Sized + 'static {
    fn read(value: &Value, ints: &Ints) -> Option<Self>;

    #[inline(always)]
    fn take(value: Value, ints: &Ints) -> Option<Self> {
        let value = std::mem::ManuallyDrop::new(value);
        let read = Self::read(&value, ints);
        if read.is_none() {
            std::mem::ManuallyDrop::into_inner(value).discard();
        }
        read
    }
}

impl Readable for i64 {
    #[inline(always)]
    fn read(value: &Value, _: &Ints) -> Option<i64> {
        if let Value::Int(int) = *value { Some(int) } else { None }
    }
}

impl Readable for f64 {
    #[inline(always)]
    fn read(value: &Value, ints: &Ints) -> Option<f64> {
        if let Value::Float(bits) = *value {
            return Some(f64::from_bits(bits));
        }
        std::hint::cold_path();
        as_float(i64::read(value, ints).filter(|_| *ints == Ints::Converted)?)
    }
}

impl Readable for bool {
    #[inline(always)]
    fn read(value: &Value, _: &Ints) -> Option<bool> {
        value.as_bool()
    }
}

impl Readable for Value {
    #[inline(always)]
    fn read(value: &Value, _: &Ints) -> Option<Value> {
        value.copy_number().or_else(|| (!matches!(value, Value::Unset)).then(|| value.copy()))
    }

    #[inline(always)]
    fn take(value: Value, _: &Ints) -> Option<Value> {
        Some(value)
    }
}

/// What can be put into a slot.
pub trait Storable: Sized + 'static {
    /// As a value, if it may be one.
    fn value(self) -> Option<Value>;

    /// It gives up if the old value owns anything.
    #[inline(always)]
    fn store(self, slot: &mut Value) -> Option<()> {
        slot.set_small(self.value()?)
    }
}

impl Storable for i64 {
    #[inline(always)]
    fn value(self) -> Option<Value> {
        Some(Value::Int(self))
    }
}

impl Storable for f64 {
    #[inline(always)]
    fn value(self) -> Option<Value> {
        finite(self).map(Value::float)
    }
}

impl Storable for bool {
    #[inline(always)]
    fn value(self) -> Option<Value> {
        Some(Value::bool(self))
    }
}

impl Storable for Value {
    #[inline(always)]
    fn value(self) -> Option<Value> {
        Some(self)
    }

    #[inline(always)]
    fn store(self, slot: &mut Value) -> Option<()> {
        slot.set(self);
        Some(())
    }
}

#[inline(always)]
pub fn as_float(int: i64) -> Option<f64> {
    (int.unsigned_abs() <= EXACT_IN_FLOAT).then_some(int as f64)
}

#[inline(always)]
pub fn finite(float: f64) -> Option<f64> {
    // This takes half the instructions of `is_finite`.
    #[allow(clippy::eq_op, reason = "it is no number for an infinite float")]
    (!(float - float).is_nan()).then_some(float)
}

pub trait Number: Readable + Storable + Copy {}

impl<T: Readable + Storable + Copy> Number for T {}

pub trait Ordered: Number + PartialOrd {
    /// Whether two may be compared.
    fn are_ordered(left: Self, right: Self) -> bool;
}

impl Ordered for i64 {
    #[inline(always)]
    fn are_ordered(_: i64, _: i64) -> bool {
        true
    }
}

impl Ordered for f64 {
    #[inline(always)]
    fn are_ordered(left: f64, right: f64) -> bool {
        finite(left - right).is_some()
    }
}

pub struct Constant<T>(pub T);

impl<T: Copy + 'static> Node<T> for Constant<T> {
    #[inline(always)]
    fn get(&self, _: &mut Frame, _: &mut Context) -> Option<T> {
        Some(self.0)
    }
}

pub struct Local(pub u8, pub Ints);

impl<T: Readable> Node<T> for Local {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, _: &mut Context) -> Option<T> {
        T::read(&frame[usize::from(self.0)], &self.1)
    }
}

pub trait Operation<T>: 'static {
    /// Whether a product of two locals is fused into it.
    const TAKES_PRODUCTS: bool = false;

    fn apply(left: T, right: T) -> Option<T>;
}

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident $takes_products:literal { $($type:ident |$left:ident, $right:ident| $body:expr),* })*) => {$(
        $(#[$doc])*
        pub struct $name;

        $(impl Operation<$type> for $name {
            const TAKES_PRODUCTS: bool = $takes_products;

            #[inline(always)]
            fn apply($left: $type, $right: $type) -> Option<$type> {
                $body
            }
        })*
    )*};
}

operations! {
    Add true { i64 |a, b| a.checked_add(b), f64 |a, b| Some(a + b) }
    Subtract true { i64 |a, b| a.checked_sub(b), f64 |a, b| Some(a - b) }
    Multiply false { i64 |a, b| a.checked_mul(b), f64 |a, b| Some(a * b) }
    /// For ints it is `div`.
    Divide false { i64 |a, b| (b > 0).then(|| a.div_euclid(b)), f64 |a, b| Some(a / finite(b)?) }
    Remainder false { i64 |a, b| (b > 0).then(|| a.rem_euclid(b)) }
    /// `div` and `%` by a power of two, given as its exponent and as one less.
    Shift false { i64 |a, b| Some(a.wrapping_shr(b as u32)) }
    Mask false { i64 |a, b| Some(a & b) }
    Power false {
        i64 |a, b| a.checked_pow(u32::try_from(b).ok()?),
        f64 |a, b| Some(if b == 2.0 { a * a } else { finite(a)?.powf(finite(b)?) })
    }
    Least false { i64 |a, b| Some(a.min(b)), f64 |a, b| finite(a - b).map(|_| if b < a { b } else { a }) }
    Greatest false { i64 |a, b| Some(a.max(b)), f64 |a, b| finite(a - b).map(|_| if b > a { b } else { a }) }
}

pub struct Binary<Op, L, R>(L, R, PhantomData<Op>);

impl<Op, L, R> Binary<Op, L, R> {
    pub fn new(left: L, right: R) -> Self {
        Binary(left, right, PhantomData)
    }
}

impl<T, Op: Operation<T>, L: Node<T>, R: Node<T>> Node<T> for Binary<Op, L, R> {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<T> {
        Op::apply(self.0.get(frame, context)?, self.1.get(frame, context)?)
    }
}
