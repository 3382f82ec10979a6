use dashu_int::IBig;
use ellone_diagnostics::Code;

use super::{Value, brief, shared_size, words};
use crate::runtime::machine::{Budget, Charge, Fault};

/// The ints from `start` to `end`, as they were written.
pub struct Range {
    pub start: IBig,
    pub end: IBig,
    pub is_inclusive: bool,
    _charge: Charge,
}

impl Range {
    pub fn new(
        budget: &mut Budget,
        start: IBig,
        end: IBig,
        is_inclusive: bool,
    ) -> Result<Range, Fault> {
        let size = words(&start) + words(&end);
        budget.spend(size / 4)?;
        Ok(Range {
            start,
            end,
            is_inclusive,
            _charge: budget.charge(shared_size::<Range>() + 8 * size)?,
        })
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
        Range::new(budget, first.into_owned(), last.into_owned(), is_inclusive)
    }

    pub fn len(&self) -> IBig {
        (&self.end - &self.start + u8::from(self.is_inclusive)).max(IBig::ZERO)
    }

    /// What any arithmetic on the bounds costs, in steps.
    pub fn cost(&self) -> usize {
        1 + (words(&self.start) + words(&self.end)) / 4
    }

    pub fn contains(&self, number: &IBig) -> bool {
        self.start <= *number && (*number < self.end || self.is_inclusive && *number == self.end)
    }

    /// Whether both have the same items.
    pub fn is_same(&self, other: &Range) -> bool {
        let length = self.len();
        length == other.len() && (length.is_zero() || self.start == other.start)
    }
}
