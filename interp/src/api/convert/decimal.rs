//! `rust_decimal`'s numbers, which go in and out exactly or not at all.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use ellone_diagnostics::Code;
use rust_decimal::Decimal;

use super::{FromValue, IntoValue, Transfer, mismatch};
use crate::api::Type;
use crate::runtime::machine::Fault;
use crate::runtime::ops::exact;
use crate::runtime::value::{self, Value as Raw, brief};

/// A float that prints with more digits has most likely been rounded in binary.
const FLOAT_DIGITS: usize = f64::DIGITS as usize;
/// No `Decimal` has a numerator of more bits.
const BITS: usize = 96;

impl IntoValue for Decimal {
    fn given_type() -> Type {
        Type::decimal()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        match (i64::try_from(self.mantissa()), 10i64.checked_pow(self.scale())) {
            (Ok(above), Some(below)) => exact::small_quotient(transfer.budget, above, below),
            _ => exact::quotient(
                transfer.budget,
                self.mantissa().into(),
                10i128.pow(self.scale()).into(),
            ),
        }
    }
}

impl IntoValue for &Decimal {
    fn given_type() -> Type {
        Type::decimal()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        (*self).into_value(transfer)
    }
}

impl FromValue for Decimal {
    const NAME: &'static str = "number";

    fn taken_type() -> Type {
        Type::number()
    }

    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        let refusal = || {
            let message = format!(
                "a decimal cannot hold {} exactly; round it, as in `round(x, 2)`",
                brief(&value)
            );
            Fault::new(Code::BadValue, message)
        };
        let number = match &value {
            Raw::Float(_) => {
                let printed = value::Decimal::of(transfer.budget, &value)?;
                if printed.digit_count() > FLOAT_DIGITS {
                    let message = format!(
                        "{} is a float, which is not exact; calculate after `use exact`, or round it",
                        brief(&value)
                    );
                    return Err(Fault::new(Code::BadValue, message));
                }
                printed.to_exact(transfer.budget)?
            }
            number if number.is_number() => number.clone(),
            other => return Err(mismatch("a number", other)),
        };
        let (above, below) = number.as_ratio().ok_or_else(refusal)?;
        let too_large = || {
            Fault::new(Code::BadValue, format!("{} is out of range for a decimal", brief(&value)))
        };
        if above.bit_len() > BITS + below.bit_len() || below.is_one() && above.bit_len() > BITS {
            return Err(too_large());
        }
        let below = i128::try_from(&*below).map_err(|_| refusal())?;
        let scale = (0..=Decimal::MAX_SCALE)
            .find(|&scale| 10i128.pow(scale) % below == 0)
            .ok_or_else(refusal)?;
        let mantissa = i128::try_from(&*above * IBig::from(10i128.pow(scale) / below))
            .map_err(|_| refusal())?;
        Decimal::try_from_i128_with_scale(mantissa, scale).map_err(|_| refusal())
    }
}
