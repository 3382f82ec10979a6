use dashu_int::{IBig, Sign};
use ellone_diagnostics::Code;

use super::{Value, brief, shared_size, words};
use crate::runtime::machine::{Budget, Charge, Fault};

/// The ints from `start` to `end`, as they were written.
pub struct Range {
    pub start: IBig,
    pub end: IBig,
    pub is_inclusive: bool,
    /// Not zero, and 1 if the end is included.
    pub step: IBig,
    _charge: Charge,
}

impl Range {
    fn new(
        budget: &mut Budget,
        start: IBig,
        end: IBig,
        is_inclusive: bool,
        step: IBig,
    ) -> Result<Range, Fault> {
        let size = words(&start) + words(&end) + words(&step);
        budget.spend(size / 4)?;
        Ok(Range {
            start,
            end,
            is_inclusive,
            step,
            _charge: budget.charge(shared_size::<Range>() + 8 * size)?,
        })
    }

    pub fn stepping(
        budget: &mut Budget,
        start: IBig,
        end: IBig,
        step: IBig,
    ) -> Result<Range, Fault> {
        Range::new(budget, start, end, false, step)
    }

    pub fn between(
        budget: &mut Budget,
        start: &Value,
        end: &Value,
        is_inclusive: bool,
    ) -> Result<Range, Fault> {
        let Some((first, last)) = start.as_integer().zip(end.as_integer()) else {
            let sign = if is_inclusive { "..=" } else { ".." };
            let message =
                format!("`{sign}` needs two ints, but got {} and {}", start.a_type(), end.a_type());
            return Err(Fault::new(Code::WrongType, message).with_label(format!(
                "{}{sign}{}",
                brief(start),
                brief(end)
            )));
        };
        Range::new(budget, first.into_owned(), last.into_owned(), is_inclusive, IBig::ONE)
    }

    pub fn len(&self) -> IBig {
        let distance = &self.end - &self.start + u8::from(self.is_inclusive);
        if self.step.is_one() {
            return distance.max(IBig::ZERO);
        }
        ((distance + &self.step - self.step.signum()) / &self.step).max(IBig::ZERO)
    }

    pub fn at(&self, index: &IBig) -> IBig {
        &self.start + index * &self.step
    }

    /// What any arithmetic on the bounds costs, in steps.
    pub fn cost(&self) -> usize {
        let size = words(&self.start) + words(&self.end) + words(&self.step);
        1 + size.saturating_mul(words(&self.step).min(256)) / 4
    }

    pub fn contains(&self, number: &IBig) -> bool {
        let is_between = match self.step.sign() {
            Sign::Positive if self.is_inclusive => self.start <= *number && *number <= self.end,
            Sign::Positive => self.start <= *number && *number < self.end,
            Sign::Negative => self.end < *number && *number <= self.start,
        };
        is_between && (self.step.is_one() || ((number - &self.start) % &self.step).is_zero())
    }

    /// Whether both have the same items.
    pub fn is_same(&self, other: &Range) -> bool {
        let length = self.len();
        length == other.len()
            && (length.is_zero() || self.start == other.start)
            && (length <= IBig::ONE || self.step == other.step)
    }
}
