//! The host's own types, as values that a script can hold.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use ellone_diagnostics::words::with_article;

use super::convert::{Transfer, mismatch};
use super::{FromScript, FromValue, IntoScript, IntoValue, Type};
use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Opaque, Value as Raw};

/// A type of the host's that scripts can hold, but neither make nor look into. [`Engine::field`]
/// and [`Engine::method`] say what they can do with it.
///
/// It is `Send`, as no [`Value`] or [`Callback`] is. So it cannot hold a script's values, and no
/// cycle can form. Copies in a script share one Rust value, which may change through a `Cell` or a
/// lock.
///
/// ```
/// struct Point(f64, f64);
///
/// impl ellone::HostType for Point {
///     const NAME: &'static str = "Point";
/// }
///
/// let mut engine = ellone::Engine::new();
/// engine.register("point", Point).field("x", |point: &Point| point.0);
/// engine.method("scaled", |point: &Point, by: f64| Point(point.0 * by, point.1 * by));
/// assert_eq!(engine.eval::<f64>("point(1, 2).scaled(3).x").unwrap(), 3.0);
/// ```
///
/// ```compile_fail,E0277
/// struct Cycle(std::cell::RefCell<ellone::Value>);
///
/// impl ellone::HostType for Cycle {
///     const NAME: &'static str = "Cycle";
/// }
/// ```
///
/// [`Engine::field`]: super::Engine::field
/// [`Engine::method`]: super::Engine::method
/// [`Value`]: super::Value
/// [`Callback`]: super::Callback
pub trait HostType: Send + Sized + 'static {
    /// What `type(x)` gives, and messages call it.
    const NAME: &'static str;

    /// What `print` writes; unless you say otherwise, its name in angle brackets.
    fn show(&self) -> String {
        format!("<{}>", Self::NAME)
    }

    /// What `<` and `sorted` go by; unless you say otherwise, there is no order.
    fn order(&self, _other: &Self) -> Option<Ordering> {
        None
    }

    /// What `==` says of two values; unless you say otherwise, whether they are level in
    /// [`order`](HostType::order). A value always equals itself.
    fn equals(&self, other: &Self) -> bool {
        self.order(other) == Some(Ordering::Equal)
    }

    /// The bytes that it holds beyond its own size, for the memory limit. It is asked when the value
    /// goes in, and after each function or method that gets it as an argument.
    fn heap_size(&self) -> usize {
        0
    }
}

/// A value of a [`HostType`] that the host and scripts share. Give a clone to keep hold of what a
/// script gets, and take one as a parameter to get the script's own.
#[derive(Debug, Default)]
pub struct Object<T>(Arc<T>);

impl<T: HostType> Object<T> {
    /// Makes `value` ready to be shared.
    pub fn new(value: T) -> Object<T> {
        Object(Arc::new(value))
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Object(self.0.clone())
    }
}

impl<T> Deref for Object<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// As `==` in a script.
impl<T: HostType> PartialEq for Object<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.equals(other)
    }
}

/// As `print` in a script.
impl<T: HostType> fmt::Display for Object<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0.show())
    }
}

impl<T: HostType> Opaque for Object<T> {
    fn type_name(&self) -> &'static str {
        T::NAME
    }

    fn text(&self) -> String {
        self.0.show()
    }

    fn is_data(&self) -> bool {
        false
    }

    fn field(&self, budget: &mut Budget, name: &str) -> Outcome {
        budget.before_host_call()?;
        let types = budget.host_types.clone().unwrap_or_default();
        (types.field(self, name)?.read)(self, budget)
    }

    fn equals(&self, other: &dyn Opaque) -> bool {
        other.downcast() == Some(self)
    }

    fn order(&self, other: &dyn Opaque) -> Option<Ordering> {
        self.0.order(other.downcast::<Self>()?)
    }

    fn heap_size(&self) -> usize {
        self.0.heap_size().saturating_add(size_of::<T>() + 2 * size_of::<usize>())
    }
}

impl<T: HostType> IntoValue for Object<T> {
    fn given_type() -> Type {
        Type::host::<T>()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        Raw::object(transfer.budget, self)
    }
}

impl<T: HostType> IntoValue for &Object<T> {
    fn given_type() -> Type {
        Type::host::<T>()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.clone().into_value(transfer)
    }
}

impl<T: HostType> FromValue for Object<T> {
    const NAME: &'static str = T::NAME;

    fn taken_type() -> Type {
        Type::host::<T>()
    }

    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        value.as_object().cloned().ok_or_else(|| mismatch(&with_article(T::NAME), &value))
    }
}

impl<T: HostType> IntoScript for T {
    type Via = Object<T>;

    fn into_script(self) -> Object<T> {
        Object::new(self)
    }
}

impl<T: HostType + Clone> FromScript for T {
    type Via = Object<T>;

    fn from_script(object: Object<T>) -> Result<T, String> {
        Ok(Arc::unwrap_or_clone(object.0))
    }
}
