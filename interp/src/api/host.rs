//! What the host provides: functions, constants, a place for output, and limits.

use std::sync::Arc;

use foldhash::HashMap;

use super::convert::Transfer;
use super::{Arguments, Canceller, Error, FromValue, IntoValue, Limits, Numbers, Value};
use crate::builtins;
use crate::lower::Tuning;
use crate::lower::tree::Predefined;
use crate::runtime::Printer;
use crate::runtime::machine::{Budget, Fault, Machine};
use crate::runtime::value::Value as Raw;

#[derive(Clone)]
pub struct Host {
    pub items: HashMap<Box<str>, Predefined>,
    pub printer: Option<Arc<Printer>>,
    pub limits: Limits,
    pub numbers: Numbers,
    pub canceller: Canceller,
    pub tuning: Tuning,
}

impl Host {
    pub fn machine(&self) -> Machine {
        Machine::new(self.limits.clone(), self.canceller.clone(), self.printer.clone())
    }

    pub fn budget(&self) -> Budget {
        Budget::new(self.limits.clone(), self.canceller.clone())
    }

    /// An item of the host's hides a built-in.
    pub fn predefined(&self, name: &str) -> Option<Predefined> {
        self.items.get(name).cloned().or_else(|| builtins::find(name).map(Predefined::Builtin))
    }
}

/// The running script, for a host function that calls a function which the script has given it.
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
    /// Calls `function`, under the limits of the run.
    pub fn call<T: FromValue>(
        &mut self,
        function: &Value,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        let mut values = vec![Raw::Nil; arguments.count()];
        let numbers = match &function.0 {
            Raw::Function(function) => function.numbers(),
            _ => Numbers::default(),
        };
        let written =
            arguments.write(&mut Transfer::inwards(&mut self.0.budget, numbers), &mut values);
        written.map_err(|(index, fault)| {
            Error::of_host(fault.concerning(|| format!("argument {}", index + 1)))
        })?;
        let result = self.0.call_with(&function.0, values.into_iter()).map_err(Error::of_host)?;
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

/// A Rust closure that scripts can call: it takes up to eight [`FromValue`] arguments, after a
/// `&mut` [`Caller`] if it wants one, and gives an [`IntoValue`], which may be a `Result`.
pub trait HostFn<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    const PARAMETERS: &'static [&'static str];

    #[doc(hidden)]
    fn invoke(
        &self,
        machine: &mut Machine,
        name: &str,
        arguments: &mut [Raw],
    ) -> Result<Raw, Fault>;
}

/// Marks the signature of a closure that takes a [`Caller`].
pub struct WithCaller;

#[inline]
fn argument<T: FromValue>(
    machine: &mut Machine,
    name: &str,
    arguments: &mut [Raw],
    index: usize,
) -> Result<T, Fault> {
    let converted = T::from_value(
        std::mem::take(&mut arguments[index]),
        &mut Transfer::new(&mut machine.budget),
    );
    converted.map_err(|fault| fault.concerning(|| format!("argument {} of `{name}`", index + 1)))
}

#[inline]
fn result(machine: &mut Machine, name: &str, value: impl IntoValue) -> Result<Raw, Fault> {
    value
        .into_value(&mut Transfer::new(&mut machine.budget))
        .map_err(|fault| fault.concerning(|| format!("the result of `{name}`")))
}

macro_rules! host_fns {
    ($(($($index:tt $type:ident)*))*) => {$(
        impl<Closure, R: IntoValue, $($type: FromValue),*> HostFn<fn($($type),*) -> R> for Closure
        where
            Closure: Fn($($type),*) -> R + Send + Sync + 'static,
        {
            const PARAMETERS: &'static [&'static str] = &[$($type::NAME),*];

            #[inline]
            fn invoke(
                &self,
                machine: &mut Machine,
                name: &str,
                _arguments: &mut [Raw],
            ) -> Result<Raw, Fault> {
                let value = self($(argument(machine, name, _arguments, $index)?),*);
                result(machine, name, value)
            }
        }

        impl<Closure, R: IntoValue, $($type: FromValue),*>
            HostFn<(WithCaller, fn($($type),*) -> R)> for Closure
        where
            Closure: Fn(&mut Caller, $($type),*) -> R + Send + Sync + 'static,
        {
            const PARAMETERS: &'static [&'static str] = &[$($type::NAME),*];

            fn invoke(
                &self,
                machine: &mut Machine,
                name: &str,
                _arguments: &mut [Raw],
            ) -> Result<Raw, Fault> {
                let _converted = ($(argument::<$type>(machine, name, _arguments, $index)?,)*);
                let value = self(&mut Caller(machine), $(_converted.$index),*);
                result(machine, name, value)
            }
        }
    )*};
}

host_fns! {
    ()
    (0 A)
    (0 A 1 B)
    (0 A 1 B 2 C)
    (0 A 1 B 2 C 3 D)
    (0 A 1 B 2 C 3 D 4 E)
    (0 A 1 B 2 C 3 D 4 E 5 F)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H)
}
