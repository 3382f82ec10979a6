//! The way from a host function back into the script.

use std::any::Any;
use std::ops::Deref;

use ellone_checker::Kinds;
use ellone_diagnostics::Code;

use super::convert::{Transfer, mismatch};
use super::{Arguments, Error, FromValue, IntoValue, Numbers, Type, Value};
use crate::runtime::machine::{Fault, Machine};
use crate::runtime::value::Value as Raw;

/// The running script, for a host function that wants the request's data, or calls a function which
/// the script has given it.
///
/// ```
/// use ellone::{Caller, Engine, Error, Value};
///
/// let mut engine = Engine::new();
/// engine.register("twice", |caller: &mut Caller, f: Value, x: i64| -> Result<i64, Error> {
///     let once: i64 = caller.call(&f, (x,))?;
///     caller.call(&f, (once,))
/// });
/// assert_eq!(engine.eval::<i64>("twice(fn(x) = x * 3, 2)").unwrap(), 18);
/// ```
pub struct Caller<'a>(pub(super) &'a mut Machine);

impl Caller<'_> {
    /// What [`Instance::set_data`](super::Instance::set_data) or the session's was given of this
    /// type.
    pub fn data<T: Any>(&self) -> Option<&T> {
        self.0.data.iter().find_map(|own| own.downcast_ref())
    }

    /// The same, to be changed.
    pub fn data_mut<T: Any>(&mut self) -> Option<&mut T> {
        self.0.data.iter_mut().find_map(|own| own.downcast_mut())
    }

    /// Calls `function`, under the limits of the run. If it is cancelled, or passes the limit on steps
    /// or time, the run fails whatever is done with the error.
    pub fn call<T: FromValue>(
        &mut self,
        function: &Value,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        function.check_run(self.0.budget.run).map_err(Error::of_host)?;
        let mut values = vec![Raw::Nil; arguments.count()];
        let numbers = match &function.raw {
            Raw::Function(function) => function.numbers(),
            _ => Numbers::default(),
        };
        let written =
            arguments.write(&mut Transfer::inwards(&mut self.0.budget, numbers), &mut values);
        written.map_err(|(index, fault)| {
            Error::of_host(fault.concerning(|| format!("argument {}", index + 1)))
        })?;
        let result = self.0.call_with(&function.raw, values.into_iter());
        let result = result.map_err(|fault| Error::of_host(self.0.keep_if_final(fault)))?;
        T::from_value(result, &mut Transfer::new(&mut self.0.budget)).map_err(|fault| {
            Error::of_host(fault.concerning(|| "the function's result".to_owned()))
        })
    }
}

impl std::fmt::Debug for Caller<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Caller").finish_non_exhaustive()
    }
}

/// A function that a script has given to the host, to keep in the session's data and to call later
/// with [`Session::call_value`](super::Session::call_value) or [`Caller::call`]. It runs only in the
/// session, or the run of an instance, that it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Callback(Value);

impl Deref for Callback {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl FromValue for Callback {
    const NAME: &'static str = "function";

    fn taken_type() -> Type {
        Type::plain(Kinds::FUNCTION)
    }

    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        if matches!(value, Raw::Function(_)) {
            Ok(Callback(Value { run: Some(transfer.budget.run), ..Value::of(value) }))
        } else {
            Err(mismatch("a function", &value))
        }
    }
}

impl IntoValue for Callback {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.0.into_value(transfer)
    }
}

impl Value {
    /// Refuses a callback that was kept from a run other than this one.
    pub(super) fn check_run(&self, run: u64) -> Result<(), Fault> {
        if self.run.is_none_or(|own| own == run) {
            return Ok(());
        }
        let message = "this callback is from another run, whose variables are not here";
        Err(Fault::new(Code::BadValue, message)
            .with_note("`start` gives a session, which keeps them"))
    }
}
