//! Rust closures as functions of scripts.

use std::any::TypeId;

use ellone_checker::Declared;
use ellone_diagnostics::words::with_article;

use super::convert::{Transfer, mismatch};
use super::{Caller, FromValue, HostType, IntoValue, Object, Type};
use crate::runtime::machine::{Budget, Fault, Machine};
use crate::runtime::value::Value as Raw;
use crate::runtime::{HostFunction, HostParameter, Presence};

/// A Rust closure that scripts can call.
///
/// It takes up to eight [`Parameter`]s. Before them may stand a `&mut` [`Caller`], and then a
/// reference to a [`HostType`]. It gives an [`IntoValue`], which may be a `Result`.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this function",
    note = "it may take a `&mut Caller`, then a `&T` of a `HostType`, then up to eight of `&str`, `Object<T>`, `Rest<T>` and owned types that are `FromValue`",
    note = "it must give an `IntoValue` that borrows nothing, and be `Send + Sync + 'static`"
)]
pub trait HostFn<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    const PARAMETERS: &'static [HostParameter];
    /// The host's type that it takes first, by reference.
    #[doc(hidden)]
    const RECEIVER: Option<TypeId> = None;

    #[doc(hidden)]
    fn declared(&self) -> Declared;
    #[doc(hidden)]
    fn invoke(
        &self,
        machine: &mut Machine,
        name: &str,
        arguments: &mut [Raw],
    ) -> Result<Raw, Fault>;
}

/// What a host function can take: any [`FromValue`], `&str`, `Option<&str>`, and [`Rest`] as the
/// last. A script may leave out the `Option`s at the end.
pub trait Parameter {
    #[doc(hidden)]
    type Taken<'a>;
    #[doc(hidden)]
    const SHAPE: HostParameter;

    #[doc(hidden)]
    fn parameter_type() -> Type;
    #[doc(hidden)]
    fn take<'a>(given: &mut Given<'a>, budget: &mut Budget) -> Result<Self::Taken<'a>, Fault>;
}

/// All the arguments that are left, as the last parameter of a host function.
///
/// ```
/// let mut engine = ellone::Engine::new();
/// engine.register("path", |ellone::Rest(parts): ellone::Rest<String>| parts.join("/"));
/// assert_eq!(engine.eval::<String>(r#"path("a", "b")"#).unwrap(), "a/b");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

/// The arguments of a call that have not been taken yet.
pub struct Given<'a> {
    function: &'a str,
    taken: usize,
    left: std::slice::IterMut<'a, Raw>,
}

impl<'a> Given<'a> {
    #[inline]
    fn next(&mut self) -> Option<&'a mut Raw> {
        self.taken += 1;
        self.left.next()
    }

    #[cold]
    fn blame(&self, fault: Fault) -> Fault {
        fault.concerning(|| format!("argument {} of `{}`", self.taken, self.function))
    }

    #[inline]
    fn value<T: FromValue>(&mut self, budget: &mut Budget) -> Result<T, Fault> {
        let value = match self.next() {
            // It stays, to be measured after the call.
            Some(object @ Raw::Object(_)) => object.clone(),
            Some(value) => std::mem::take(value),
            None => Raw::Nil,
        };
        T::from_value(value, &mut Transfer::new(budget)).map_err(|fault| self.blame(fault))
    }

    fn text(&mut self, budget: &mut Budget) -> Result<Option<&'a str>, Fault> {
        match self.next().map(|value| &*value) {
            None | Some(Raw::Nil) => Ok(None),
            Some(Raw::Text(text)) => {
                budget.spend_on_bytes(text.as_str().len())?;
                Ok(Some(text.as_str()))
            }
            Some(other) => Err(self.blame(mismatch("a string", other))),
        }
    }

    fn receiver<T: HostType>(&mut self) -> Result<&'a T, Fault> {
        let value = self.next().map_or(const { &Raw::Nil }, |value| &*value);
        let object = value.as_object::<Object<T>>();
        object
            .map(|object| &**object)
            .ok_or_else(|| self.blame(mismatch(&with_article(T::NAME), value)))
    }
}

impl<T: FromValue> Parameter for T {
    type Taken<'a> = T;
    const SHAPE: HostParameter = HostParameter { type_name: T::NAME, presence: T::PRESENCE };

    fn parameter_type() -> Type {
        T::taken_type()
    }

    #[inline]
    fn take(given: &mut Given, budget: &mut Budget) -> Result<T, Fault> {
        given.value(budget)
    }
}

impl Parameter for &str {
    type Taken<'a> = &'a str;
    const SHAPE: HostParameter = String::SHAPE;

    fn parameter_type() -> Type {
        Type::string()
    }

    fn take<'a>(given: &mut Given<'a>, budget: &mut Budget) -> Result<&'a str, Fault> {
        given.text(budget)?.ok_or_else(|| given.blame(mismatch("a string", &Raw::Nil)))
    }
}

impl Parameter for Option<&str> {
    type Taken<'a> = Option<&'a str>;
    const SHAPE: HostParameter = Option::<String>::SHAPE;

    fn parameter_type() -> Type {
        Type::string().optional()
    }

    fn take<'a>(given: &mut Given<'a>, budget: &mut Budget) -> Result<Option<&'a str>, Fault> {
        given.text(budget)
    }
}

impl<T: FromValue> Parameter for Rest<T> {
    type Taken<'a> = Rest<T>;
    const SHAPE: HostParameter = HostParameter { presence: Presence::Rest, ..T::SHAPE };

    fn parameter_type() -> Type {
        T::taken_type()
    }

    fn take(given: &mut Given, budget: &mut Budget) -> Result<Rest<T>, Fault> {
        (0..given.left.len()).map(|_| given.value(budget)).collect::<Result<_, _>>().map(Rest)
    }
}

/// Marks the signature of a closure that takes a [`Caller`].
pub struct WithCaller;

/// Marks that of one that takes a `&T` first.
pub struct WithReceiver<T>(T);

#[inline]
fn result(machine: &mut Machine, name: &str, value: impl IntoValue) -> Result<Raw, Fault> {
    value
        .into_value(&mut Transfer::new(&mut machine.budget))
        .map_err(|fault| fault.concerning(|| format!("the result of `{name}`")))
}

/// The first bound on the closure lets its parameters' types be inferred, and the second lets them
/// borrow from the arguments.
macro_rules! host_fn {
    (
        $signature:ty, $(caller $caller:ident,)? $(receiver $receiver:ident $this:ident,)?
        ($($type:ident $value:ident)*)
    ) => {
        impl<Closure, R: IntoValue, $($receiver: HostType,)? $($type: Parameter),*>
            HostFn<$signature> for Closure
        where
            Closure: Fn($(&mut $caller,)? $(&$receiver,)? $($type),*) -> R
                + for<'a> Fn($(&mut $caller,)? $(&$receiver,)? $($type::Taken<'a>),*) -> R
                + Send + Sync + 'static,
        {
            const PARAMETERS: &'static [HostParameter] =
                &[$(Object::<$receiver>::SHAPE,)? $($type::SHAPE),*];
            $(const RECEIVER: Option<TypeId> = Some(TypeId::of::<Object<$receiver>>());)?

            fn declared(&self) -> Declared {
                let parameters = vec![$(Type::host::<$receiver>().0,)? $($type::parameter_type().0),*];
                Declared { parameters, result: R::given_type().0 }
            }

            #[inline]
            #[allow(clippy::too_many_arguments, reason = "they are the host's")]
            fn invoke(
                &self,
                machine: &mut Machine,
                name: &str,
                arguments: &mut [Raw],
            ) -> Result<Raw, Fault> {
                // With one bound in sight, the compiler knows which is meant.
                #[inline]
                fn call<R, $($receiver,)? $($type),*>(
                    closure: impl Fn($(&mut $caller,)? $(&$receiver,)? $($type),*) -> R,
                    _machine: &mut Machine,
                    $($this: &$receiver,)?
                    $($value: $type),*
                ) -> R {
                    closure($(&mut $caller(_machine),)? $($this,)? $($value),*)
                }
                let _given = &mut Given { function: name, taken: 0, left: arguments.iter_mut() };
                $(let $this = _given.receiver::<$receiver>()?;)?
                $(let $value = $type::take(_given, &mut machine.budget)?;)*
                let value = call(self, machine, $($this,)? $($value),*);
                result(machine, name, value)
            }
        }
    };
}

macro_rules! host_fns {
    ($(($($type:ident $value:ident)*))*) => {$(
        host_fn!(fn($($type),*) -> R, ($($type $value)*));
        host_fn!((WithCaller, fn($($type),*) -> R), caller Caller, ($($type $value)*));
        host_fn!((WithReceiver<T>, fn($($type),*) -> R), receiver T this, ($($type $value)*));
        host_fn!(
            (WithCaller, WithReceiver<T>, fn($($type),*) -> R),
            caller Caller, receiver T this, ($($type $value)*)
        );
    )*};
}

host_fns! {
    ()
    (A a)
    (A a B b)
    (A a B b C c)
    (A a B b C c D d)
    (A a B b C c D d E e)
    (A a B b C c D d E e F f)
    (A a B b C c D d E e F f G g)
    (A a B b C c D d E e F f G g H h)
}

pub(super) fn host_function<Signature, F: HostFn<Signature>>(
    name: &str,
    function: F,
) -> HostFunction {
    HostFunction {
        name: name.into(),
        parameters: F::PARAMETERS,
        gives_way: false,
        run: Box::new(move |machine, name, arguments| function.invoke(machine, name, arguments)),
    }
}
