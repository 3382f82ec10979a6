//! A built-in's arguments, taken by type.

use std::borrow::Cow;

use dashu_int::IBig;
use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::Numbers;

use super::Builtin;
use crate::runtime::machine::Fault;
use crate::runtime::ops::arithmetic::{finite, to_float};
use crate::runtime::value::{Items, Map, Value, brief};

#[derive(Clone, Copy)]
pub struct Passed<'a> {
    builtin: &'static Builtin,
    /// Those of the text that calls it.
    pub numbers: Numbers,
    pub values: &'a [Value],
}

impl<'a> Passed<'a> {
    #[inline]
    pub fn new(builtin: &'static Builtin, numbers: Numbers, values: &'a [Value]) -> Self {
        Passed { builtin, numbers, values }
    }

    pub fn name(self) -> &'static str {
        self.builtin.name()
    }

    /// "`len` needs a list, but got an int".
    #[cold]
    pub fn mismatch(self, wanted: &str, got: &Value) -> Fault {
        let fault = Fault::new(
            Code::WrongType,
            format!("`{}` needs {wanted}, but got {}", self.name(), got.a_type()),
        )
        .with_label(format!("got {}", brief(got)));
        if self.builtin.arity.most > 1 {
            fault.with_note(format!("it is `{}`", self.builtin.signature()))
        } else {
            fault
        }
    }

    /// The type was right, but the value is not.
    #[cold]
    pub fn refusal(self, code: Code, complaint: &str) -> Fault {
        Fault::new(code, format!("`{}` {complaint}", self.name()))
    }

    #[cold]
    pub fn undefined(self, index: usize) -> Fault {
        self.refusal(Code::OutOfDomain, &format!("is not defined for {}", brief(&self[index])))
    }

    #[cold]
    pub(super) fn cannot_be_called(self) -> Fault {
        self.refusal(Code::WrongType, "cannot be called so")
    }

    /// The result of a function of one float.
    pub fn real(self, result: f64) -> Result<Value, Fault> {
        if result.is_nan() { Err(self.undefined(0)) } else { finite(result) }
    }

    #[inline]
    pub fn number(self, index: usize) -> Result<&'a Value, Fault> {
        Some(&self.values[index])
            .filter(|value| value.is_number())
            .ok_or_else(|| self.mismatch("a number", &self[index]))
    }

    #[inline]
    pub fn float(self, index: usize) -> Result<f64, Fault> {
        to_float(self.number(index)?)
    }

    pub fn integer(self, index: usize) -> Result<Cow<'a, IBig>, Fault> {
        self.values[index].as_integer().ok_or_else(|| self.mismatch("an int", &self[index]))
    }

    #[inline]
    pub fn text(self, index: usize) -> Result<&'a str, Fault> {
        match &self.values[index] {
            Value::Text(text) => Ok(text.as_str()),
            other => Err(self.mismatch("a string", other)),
        }
    }

    pub fn map(self, index: usize) -> Result<&'a Map, Fault> {
        match &self.values[index] {
            Value::Map(map) => Ok(map),
            other => Err(self.mismatch("a map", other)),
        }
    }

    pub fn function(self, index: usize) -> Result<&'a Value, Fault> {
        Some(&self.values[index])
            .filter(|value| matches!(value, Value::Function(_)))
            .ok_or_else(|| self.mismatch("a function", &self[index]))
    }

    /// The items of a list or a range.
    pub fn items(self, index: usize) -> Result<Items, Fault> {
        Items::of_list(&self[index]).ok_or_else(|| self.mismatch("a list or a range", &self[index]))
    }

    /// Whatever `for` would walk.
    pub fn sequence(self, index: usize) -> Result<Items, Fault> {
        Items::of(&self[index])
            .ok_or_else(|| self.mismatch("a list, a range, a string or a map", &self[index]))
    }
}

impl std::ops::Index<usize> for Passed<'_> {
    type Output = Value;

    #[inline]
    fn index(&self, index: usize) -> &Value {
        &self.values[index]
    }
}
