//! Values of types that the runtime does not know, such as dates and the host's own. None holds a script's values, so
//! none can be part of a cycle.

use std::any::Any;
use std::cell::RefCell;
use std::cmp::Ordering;

use ellone_parser::syntax::ast::Arithmetic;

use super::{Value, shared_size};
use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Charge, Fault};

/// What a script can do with such a value.
pub trait Opaque: Any {
    fn type_name(&self) -> &'static str;

    /// What `print` writes.
    fn text(&self) -> String;

    /// Whether JSON holds it, as the string of its text.
    fn is_data(&self) -> bool;

    fn field(&self, budget: &mut Budget, name: &str) -> Outcome;

    fn equals(&self, other: &dyn Opaque) -> bool;

    fn order(&self, other: &dyn Opaque) -> Option<Ordering>;

    /// The bytes that it holds beyond its own size.
    fn heap_size(&self) -> usize {
        0
    }

    /// The same for values that are equal.
    fn fingerprint(&self) -> u64 {
        0
    }

    /// `left op right`, of which this is one; `None` if it has no arithmetic.
    fn calculate(
        &self,
        _: &mut Budget,
        _: Arithmetic,
        _left: &Value,
        _right: &Value,
    ) -> Option<Outcome> {
        None
    }
}

impl dyn Opaque {
    pub fn downcast<T: Any>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

pub struct Object {
    data: Box<dyn Opaque>,
    charge: RefCell<Charge>,
}

impl Object {
    pub fn data(&self) -> &dyn Opaque {
        &*self.data
    }

    pub fn measure_again(&self, budget: &Budget) -> Result<(), Fault> {
        let bytes = footprint(self.data());
        self.charge.borrow_mut().resize(budget, bytes)
    }
}

fn footprint(data: &dyn Opaque) -> usize {
    data.heap_size().saturating_add(shared_size::<Object>() + size_of_val(data))
}

impl Value {
    pub fn object(budget: &mut Budget, data: impl Opaque) -> Outcome {
        let charge = RefCell::new(budget.charge(footprint(&data))?);
        Ok(Object { data: Box::new(data), charge }.into())
    }

    pub fn as_object<T: Any>(&self) -> Option<&T> {
        if let Value::Object(object) = self { object.data().downcast() } else { None }
    }
}
