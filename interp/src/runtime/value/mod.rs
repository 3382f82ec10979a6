//! Values. Each is two words, a tag and one payload word, so that it travels in registers.
//!
//! Heap values are shared and copied on write, and cannot form cycles. Each holds a [`Charge`] on
//! the memory budget, which it gives back when it is freed.

mod decimal;
mod fraction;
mod function;
mod index;
mod items;
mod list;
mod map;
mod object;
mod range;
mod show;
mod text;

use std::borrow::Cow;
use std::rc::Rc;

use dashu_int::IBig;
use ellone_checker::Kinds;
use ellone_diagnostics::words::with_article;

pub use decimal::Decimal;
pub use fraction::{DENOMINATOR_BITS, Fraction, nearest_float};
pub use function::{Callable, ColdBody, Function, Routine};
pub use index::keyed_hash;
pub use items::Items;
pub use list::List;
pub use map::Map;
pub use object::{Object, Opaque};
pub use range::Range;
#[cfg(feature = "serde")]
pub use show::refuse_twin_key;
pub use show::{Style, abridged, brief, show};
pub use text::Text;

use crate::runtime::machine::{Budget, Charge, Fault};

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Nil,
    False,
    True,
    Int(i64),
    /// The bits of a finite float; an `f64` payload would need a register of another kind.
    Float(u64),
    /// A global that has not been assigned yet, or a removed key. No expression yields it.
    Unset,
    /// An integer that does not fit `Int`.
    Big(Rc<Big>),
    Text(Rc<Text>),
    List(Rc<List>),
    Map(Rc<Map>),
    Range(Rc<Range>),
    Function(Rc<Function>),
    Fraction(Rc<Fraction>),
    Object(Rc<Object>),
}

// Groups of variants, so that a match can name them all and still be told of a new one.
macro_rules! number {
    () => {
        Value::Int(_) | Value::Float(_) | Value::Big(_) | Value::Fraction(_)
    };
}

macro_rules! no_number {
    () => {
        Value::Nil
            | Value::Unset
            | Value::False
            | Value::True
            | Value::Text(_)
            | Value::List(_)
            | Value::Map(_)
            | Value::Range(_)
            | Value::Function(_)
            | Value::Object(_)
    };
}

/// `nil`, a bool or a number.
macro_rules! scalar {
    () => {
        Value::Nil
            | Value::Unset
            | Value::False
            | Value::True
            | Value::Int(_)
            | Value::Float(_)
            | Value::Big(_)
            | Value::Fraction(_)
    };
}

pub(crate) use {no_number, number, scalar};

pub struct Big {
    pub value: IBig,
    _charge: Charge,
}

/// What a shared `T` takes on the heap, with its two counts.
const fn shared_size<T>() -> usize {
    size_of::<T>() + 2 * size_of::<usize>()
}

/// Of 64 bits, whatever the machine's are, so that steps and bytes are the same on any.
pub fn words(value: &IBig) -> usize {
    value.as_sign_words().1.len().div_ceil((u64::BITS / dashu_int::Word::BITS) as usize)
}

impl Value {
    #[inline(always)]
    pub fn bool(value: bool) -> Value {
        if value { Value::True } else { Value::False }
    }

    /// `value` must be finite.
    #[inline(always)]
    pub fn float(value: f64) -> Value {
        Value::Float(value.to_bits())
    }

    pub fn count(value: usize) -> Value {
        Value::Int(value as i64)
    }

    pub fn integer(budget: &mut Budget, value: IBig) -> Result<Value, Fault> {
        if let Ok(small) = i64::try_from(&value) {
            return Ok(Value::Int(small));
        }
        budget.allow_bits(dashu_int::ops::BitTest::bit_len(&value) as f64)?;
        let charge = budget.charge(shared_size::<Big>() + 8 * words(&value))?;
        Ok(Value::Big(Rc::new(Big { value, _charge: charge })))
    }

    #[inline]
    pub fn text(budget: &mut Budget, text: &str) -> Result<Value, Fault> {
        Ok(Text::new(budget, text)?.into())
    }

    pub fn as_integer(&self) -> Option<Cow<'_, IBig>> {
        match self {
            Value::Int(small) => Some(Cow::Owned(IBig::from(*small))),
            Value::Big(big) => Some(Cow::Borrowed(&big.value)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::True => Some(true),
            Value::False => Some(false),
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        match self {
            number!() => true,
            no_number!() => false,
        }
    }

    /// What making a float of a number costs beyond the usual, in steps.
    pub fn cost_as_float(&self) -> usize {
        if let Value::Fraction(fraction) = self { fraction.cost() } else { 0 }
    }

    /// The length of a string, list or map.
    #[inline(always)]
    pub fn length(&self) -> Option<usize> {
        match self {
            Value::List(list) => Some(list.len()),
            Value::Text(text) => Some(text.len()),
            Value::Map(map) => Some(map.len()),
            scalar!() | Value::Range(_) | Value::Function(_) | Value::Object(_) => None,
        }
    }

    /// Whether both are the very same string or list.
    pub fn is_shared_with(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => Rc::ptr_eq(a, b),
            (Value::List(a), Value::List(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    #[inline(always)]
    fn is_inline(&self) -> bool {
        match self {
            Value::Nil
            | Value::False
            | Value::True
            | Value::Int(_)
            | Value::Float(_)
            | Value::Unset => true,
            Value::Big(_)
            | Value::Text(_)
            | Value::List(_)
            | Value::Map(_)
            | Value::Range(_)
            | Value::Function(_)
            | Value::Fraction(_)
            | Value::Object(_) => false,
        }
    }

    /// `drop`, with the freeing of heap values kept out of the caller's hot path.
    #[inline(always)]
    pub fn discard(self) {
        #[inline(never)]
        fn free(value: Value) {
            drop(value);
        }
        if self.is_inline() { std::mem::forget(self) } else { free(self) }
    }

    /// Assignment, by way of [`discard`](Self::discard).
    #[inline(always)]
    pub fn set(&mut self, value: Value) {
        std::mem::replace(self, value).discard();
    }

    /// The same for a value that owns nothing, unless the old one does.
    #[inline(always)]
    pub fn set_small(&mut self, value: Value) -> Option<()> {
        let value = std::mem::ManuallyDrop::new(value);
        self.is_inline().then(|| {
            std::mem::forget(std::mem::replace(self, std::mem::ManuallyDrop::into_inner(value)))
        })
    }

    /// Lets go of a heap value, and leaves any other as it is.
    #[inline(always)]
    pub fn release(&mut self) {
        if !self.is_inline() {
            self.set(Value::Nil);
        }
    }

    /// A copy, if this is a number of one word.
    #[inline(always)]
    pub fn copy_number(&self) -> Option<Value> {
        match *self {
            Value::Int(value) => Some(Value::Int(value)),
            Value::Float(bits) => Some(Value::Float(bits)),
            _ => None,
        }
    }

    /// `clone`, with numbers first.
    #[inline(always)]
    pub fn copy(&self) -> Value {
        #[inline(never)]
        fn share(value: &Value) -> Value {
            value.clone()
        }
        self.copy_number().unwrap_or_else(|| share(self))
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Value::Nil | Value::Unset => "nil",
            Value::False | Value::True => "bool",
            Value::Int(_) | Value::Big(_) => "int",
            Value::Fraction(_) => "fraction",
            Value::Object(object) => object.data().type_name(),
            Value::Float(_) => "float",
            Value::Text(_) => "string",
            Value::List(_) => "list",
            Value::Map(_) => "map",
            Value::Range(_) => "range",
            Value::Function(_) => "function",
        }
    }

    /// As the checker names it.
    #[inline]
    pub fn kind(&self) -> Kinds {
        match self {
            Value::Nil | Value::Unset => Kinds::NIL,
            Value::False => Kinds::FALSE,
            Value::True => Kinds::TRUE,
            Value::Int(_) | Value::Big(_) => Kinds::INT,
            Value::Fraction(_) => Kinds::FRACTION,
            Value::Object(object) if object.data().is_data() => {
                Kinds::named(object.data().type_name())
            }
            Value::Object(_) => Kinds::OBJECT,
            Value::Float(_) => Kinds::FLOAT,
            Value::Text(_) => Kinds::STRING,
            Value::List(_) => Kinds::LIST,
            Value::Map(_) => Kinds::MAP,
            Value::Range(_) => Kinds::RANGE,
            Value::Function(_) => Kinds::FUNCTION,
        }
    }

    /// "an int", "a list", "nil".
    pub fn a_type(&self) -> String {
        match self {
            Value::Nil | Value::Unset => self.type_name().to_owned(),
            _ => with_article(self.type_name()),
        }
    }

    #[inline]
    pub fn holds_values(&self) -> bool {
        match self {
            Value::List(_) | Value::Map(_) | Value::Function(_) => true,
            scalar!() | Value::Text(_) | Value::Range(_) | Value::Object(_) => false,
        }
    }
}

/// Frees values with a loop. A container about to be freed first hands its own containers over,
/// so no drop recurses however deep the data is.
fn dismantle(values: impl Iterator<Item = Value>) {
    let mut pending: Vec<Value> = Vec::new();
    let take_apart = |pending: &mut Vec<Value>, mut value: Value| {
        match &mut value {
            Value::List(list) => hand_over(pending, Rc::get_mut(list).map(List::drain)),
            Value::Map(map) => hand_over(pending, Rc::get_mut(map).map(Map::drain)),
            Value::Function(function) => {
                hand_over(pending, Rc::get_mut(function).map(Function::drain))
            }
            scalar!() | Value::Text(_) | Value::Range(_) | Value::Object(_) => {}
        }
        value.discard();
    };
    for value in values {
        if !value.holds_values() {
            value.discard();
            continue;
        }
        take_apart(&mut pending, value);
        while let Some(inner) = pending.pop() {
            take_apart(&mut pending, inner);
        }
    }
}

/// There are no `contents` if another owner keeps the container alive.
#[inline]
fn hand_over(pending: &mut Vec<Value>, contents: Option<impl Iterator<Item = Value>>) {
    let Some(contents) = contents else { return };
    for value in contents {
        if value.holds_values() { pending.push(value) } else { value.discard() }
    }
}

/// The contents of `shared`, copied first if anyone else holds them.
#[inline(always)]
fn unshare<T>(
    shared: &mut Rc<T>,
    copy: impl FnOnce(&T) -> Result<T, Fault>,
) -> Result<&mut T, Fault> {
    #[cold]
    fn replace<T>(
        shared: &mut Rc<T>,
        copy: impl FnOnce(&T) -> Result<T, Fault>,
    ) -> Result<(), Fault> {
        *shared = Rc::new(copy(shared)?);
        Ok(())
    }
    if Rc::strong_count(shared) > 1 {
        replace(shared, copy)?;
    }
    Ok(Rc::get_mut(shared).expect("it has one owner, and values have no weak ones"))
}

macro_rules! from_payload {
    ($($name:ident)*) => {$(
        impl From<$name> for Value {
            #[inline]
            fn from(payload: $name) -> Value {
                Value::$name(Rc::new(payload))
            }
        }
    )*};
}

from_payload!(Text List Map Range Function Fraction Object);

#[test]
fn a_value_and_its_result_are_two_words() {
    assert_eq!(size_of::<Value>(), 16);
    assert_eq!(size_of::<Result<Value, crate::runtime::machine::Stop>>(), 16);
}
