//! Conversions that hosts implement: each goes by way of a type that converts already.

use ellone_diagnostics::Code;

use super::{FromValue, IntoValue, Transfer};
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

impl<T: IntoScript> IntoValue for T {
    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.into_script().into_value(transfer)
    }
}

fn refusal(message: String) -> Fault {
    Fault::new(Code::BadValue, message)
}

impl<T: FromScript> FromValue for T {
    const NAME: &'static str = T::Via::NAME;
    const PRESENCE: Presence = T::Via::PRESENCE;

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        T::from_script(T::Via::from_value(value, transfer)?).map_err(refusal)
    }

    fn from_key(key: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        T::from_script(T::Via::from_key(key, transfer)?).map_err(refusal)
    }
}
