//! Strings, counted and indexed by Unicode scalar.

use std::cell::Cell;
use std::rc::Rc;

use compact_str::CompactString;

use super::shared_size;
use crate::runtime::machine::{Budget, Charge, Fault};

/// The byte offset of every so many scalars is remembered, so indexing takes constant time.
const STRIDE: usize = 32;

pub struct Text {
    string: CompactString,
    scalars: usize,
    /// Zero until it is needed.
    hash: Cell<u64>,
    /// Grown on demand, and only for text that is not ASCII. Appending keeps it valid.
    #[allow(clippy::box_collection, reason = "most strings have none, and pay one word for it")]
    offsets: Cell<Option<Box<Vec<usize>>>>,
    charge: Charge,
}

#[inline]
fn count_scalars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Text {
    #[inline]
    pub fn new(budget: &mut Budget, text: &str) -> Result<Text, Fault> {
        budget.spend_on_bytes(text.len())?;
        let charge = budget.charge(shared_size::<Text>() + text.len())?;
        Ok(Text {
            string: text.into(),
            scalars: count_scalars(text),
            hash: Cell::new(0),
            offsets: Cell::new(None),
            charge,
        })
    }

    #[inline]
    pub fn with_capacity(budget: &mut Budget, bytes: usize) -> Result<Text, Fault> {
        let charge = budget.charge(shared_size::<Text>().saturating_add(bytes))?;
        Ok(Text {
            string: CompactString::with_capacity(bytes),
            scalars: 0,
            hash: Cell::new(0),
            offsets: Cell::new(None),
            charge,
        })
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.string
    }

    /// In scalars.
    #[inline]
    pub fn len(&self) -> usize {
        self.scalars
    }

    #[inline]
    pub fn hash(&self) -> u64 {
        if self.hash.get() == 0 {
            self.hash.set(super::keyed_hash(self.as_str()) | 1 << 32);
        }
        self.hash.get()
    }

    #[inline]
    pub fn push(&mut self, budget: &mut Budget, text: &str) -> Result<(), Fault> {
        self.push_counted(budget, text, count_scalars(text))
    }

    #[inline]
    fn push_counted(
        &mut self,
        budget: &mut Budget,
        text: &str,
        scalars: usize,
    ) -> Result<(), Fault> {
        budget.spend_on_bytes(text.len())?;
        let needed = self.string.len() + text.len();
        if needed > self.string.capacity() {
            let capacity = needed.max(2 * self.string.len());
            self.charge.resize(budget, shared_size::<Text>() + capacity)?;
            self.string.reserve(capacity - self.string.len());
        }
        self.string.push_str(text);
        self.scalars += scalars;
        self.hash.set(0);
        Ok(())
    }

    pub fn push_repeated(
        &mut self,
        budget: &mut Budget,
        text: &str,
        times: usize,
    ) -> Result<(), Fault> {
        if text.is_empty() {
            return Ok(());
        }
        budget.allow_bytes(
            text.len()
                .saturating_mul(times)
                .saturating_sub(self.string.capacity() - self.string.len()),
        )?;
        let per_chunk = (4096 / text.len()).clamp(1, times.max(1));
        let chunk = text.repeat(per_chunk);
        (0..times / per_chunk).try_for_each(|_| self.push(budget, &chunk))?;
        self.push(budget, &chunk[..times % per_chunk * text.len()])
    }

    /// Appends in place if `shared` has no other owner.
    #[inline]
    pub fn append(shared: &mut Rc<Text>, budget: &mut Budget, tail: &Text) -> Result<(), Fault> {
        if let Some(own) = Rc::get_mut(shared) {
            return own.push_counted(budget, tail.as_str(), tail.scalars);
        }
        let bytes = shared.string.len() + tail.string.len();
        budget.spend_on_bytes(bytes)?;
        let charge = budget.charge(shared_size::<Text>() + bytes)?;
        // A short string is held inline, where a clone costs less than a push.
        let mut string = if bytes <= size_of::<CompactString>() {
            shared.string.clone()
        } else {
            CompactString::with_capacity(bytes) + shared.as_str()
        };
        string.push_str(tail.as_str());
        let scalars = shared.scalars + tail.scalars;
        *shared =
            Rc::new(Text { string, scalars, hash: Cell::new(0), offsets: Cell::new(None), charge });
        Ok(())
    }

    /// The scalars in `range`, which must lie within the text.
    #[inline]
    pub fn slice(&self, range: std::ops::Range<usize>) -> &str {
        if self.scalars == self.string.len() {
            &self.string[range]
        } else {
            &self.string[self.offset(range.start)..self.offset(range.end)]
        }
    }

    fn offset(&self, scalar: usize) -> usize {
        let advance = |from: usize, count: usize| {
            self.string[from..]
                .char_indices()
                .nth(count)
                .map_or(self.string.len(), |(at, _)| from + at)
        };
        if scalar < STRIDE {
            return advance(0, scalar);
        }
        let mut offsets = self.offsets.take().unwrap_or_else(|| Box::new(vec![0]));
        while offsets.len() <= scalar / STRIDE {
            offsets.push(advance(offsets[offsets.len() - 1], STRIDE));
        }
        let offset = advance(offsets[scalar / STRIDE], scalar % STRIDE);
        self.offsets.set(Some(offsets));
        offset
    }
}
