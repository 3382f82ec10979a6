//! Conversions that hosts implement: each goes by way of a type that converts already.

use ellone_diagnostics::Code;

use super::{FromValue, InputPlan, IntoValue, Transfer};
use crate::api::Type;
use crate::runtime::Presence;
use crate::runtime::machine::Fault;
use crate::runtime::value::Value as Raw;

/// Makes a type of your own an [`IntoValue`].
///
/// ```
/// struct Cents(i64);
///
/// impl ellone::IntoScript for Cents {
///     type Via = i64;
///
///     fn into_script(self) -> i64 {
///         self.0
///     }
/// }
///
/// let mut engine = ellone::Engine::new();
/// engine.register("fee", || Cents(250));
/// assert_eq!(engine.eval::<i64>("fee() * 2").unwrap(), 500);
/// ```
pub trait IntoScript {
    /// What the script gets.
    type Via: IntoValue;

    /// Converts it.
    fn into_script(self) -> Self::Via;
}

/// Makes a type of your own a [`FromValue`].
///
/// ```
/// struct Even(i64);
///
/// impl ellone::FromScript for Even {
///     type Via = i64;
///
///     fn from_script(n: i64) -> Result<Even, String> {
///         if n % 2 == 0 { Ok(Even(n)) } else { Err(format!("{n} is odd")) }
///     }
/// }
///
/// assert!(ellone::Engine::new().eval::<Even>("3").is_err());
/// ```
pub trait FromScript: Sized {
    /// What the script must give.
    type Via: FromValue;

    /// Converts that, or says why it will not do.
    fn from_script(value: Self::Via) -> Result<Self, String>;
}

#[diagnostic::do_not_recommend]
impl<T: IntoScript> IntoValue for T {
    fn given_type() -> Type {
        T::Via::given_type()
    }

    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.into_script().into_value(transfer)
    }

    #[inline]
    fn into_input(self, transfer: &mut Transfer, plan: &InputPlan) -> Result<Raw, Fault> {
        self.into_script().into_input(transfer, plan)
    }
}

fn refusal(message: String) -> Fault {
    Fault::new(Code::BadValue, message)
}

#[diagnostic::do_not_recommend]
impl<T: FromScript> FromValue for T {
    const NAME: &'static str = T::Via::NAME;
    const PRESENCE: Presence = T::Via::PRESENCE;
    const IS_DATA: bool = T::Via::IS_DATA;

    fn taken_type() -> Type {
        T::Via::taken_type()
    }

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        T::from_script(T::Via::from_value(value, transfer)?).map_err(refusal)
    }

    fn from_key(key: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        T::from_script(T::Via::from_key(key, transfer)?).map_err(refusal)
    }
}
