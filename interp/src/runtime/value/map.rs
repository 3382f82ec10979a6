//! Maps that keep insertion order and remove in constant time: a removed entry leaves a hole, and
//! holes are closed when they outnumber the entries. A record of a few keys has no index.

use std::rc::Rc;

use ellone_diagnostics::Code;

use super::index::{Index, counted_position, direct_position, hash, hash_int};
use super::{Text, Value, brief, dismantle, shared_size, unshare, words};
use crate::runtime::machine::{Budget, Charge, Fault};

/// Up to this many entries are searched one by one.
const SMALL: usize = 8;
/// What the index typically takes for an entry. At worst it is 24, on top of the entry's own 32.
const INDEX_BYTES: usize = 8;
const HOLES_PER_STEP: usize = 8;

#[cold]
fn bad_key(key: &Value) -> Fault {
    let message =
        format!("a map's key must be a string, an int or a bool, but this is {}", key.a_type());
    let fault = Fault::new(Code::WrongType, message).with_label(brief(key));
    match key {
        Value::Fraction(_) | Value::Object(_) => fault.with_note("`str(x)` makes a key of it"),
        _ => fault,
    }
}

pub struct Map {
    /// A hole has the key `Unset`.
    entries: Vec<(Value, Value)>,
    /// There is none while there are at most [`SMALL`] entries.
    index: Option<Box<Index>>,
    holes: usize,
    /// How many of them lie before the oldest entry.
    leading_holes: usize,
    charge: Charge,
}

fn footprint(capacity: usize) -> usize {
    let per_entry = size_of::<(Value, Value)>() + if capacity > SMALL { INDEX_BYTES } else { 0 };
    capacity.saturating_mul(per_entry).saturating_add(shared_size::<Map>())
}

impl Map {
    #[inline]
    pub fn with_capacity(budget: &mut Budget, capacity: usize) -> Result<Map, Fault> {
        let charge = budget.charge(footprint(capacity))?;
        Ok(Map {
            entries: Vec::with_capacity(capacity),
            index: None,
            holes: 0,
            leading_holes: 0,
            charge,
        })
    }

    #[inline(always)]
    pub fn unshared<'a>(
        shared: &'a mut Rc<Map>,
        budget: &mut Budget,
    ) -> Result<&'a mut Map, Fault> {
        unshare(shared, |old| {
            budget.spend(old.entries.len())?;
            let charge = budget.charge(footprint(old.entries.len()))?;
            Ok(Map {
                entries: old.entries.clone(),
                index: old.index.clone(),
                holes: old.holes,
                leading_holes: old.leading_holes,
                charge,
            })
        })
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.holes
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.entries[self.leading_holes..]
            .iter()
            .filter(|(key, _)| !matches!(key, Value::Unset))
            .map(|(key, value)| (key, value))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&Value, &mut Value)> {
        let entries = self.entries[self.leading_holes..].iter_mut();
        entries.filter(|(key, _)| !matches!(key, Value::Unset)).map(|(key, value)| (&*key, value))
    }

    /// What walking past all the holes costs, in steps.
    pub fn cost_of_holes(&self) -> usize {
        (self.holes - self.leading_holes) / HOLES_PER_STEP
    }

    /// The first key at or after `position`, and the position after it.
    pub fn key_from(
        &self,
        budget: &mut Budget,
        position: usize,
    ) -> Result<Option<(&Value, usize)>, Fault> {
        let start = position.max(self.leading_holes);
        let holes =
            self.entries[start..].iter().take_while(|(key, _)| matches!(key, Value::Unset)).count();
        budget.spend(holes / HOLES_PER_STEP)?;
        Ok(self.entries.get(start + holes).map(|(key, _)| (key, start + holes + 1)))
    }

    /// The value at a position if this very string is its key, as it is in a script's own records.
    #[inline(always)]
    pub fn field_at(&self, position: usize, name: &Rc<Text>) -> Option<&Value> {
        match self.entries.get(position)? {
            (Value::Text(own), value) if Rc::ptr_eq(own, name) => Some(value),
            _ => None,
        }
    }

    /// Where `key` is, if it is of a type that a key can have.
    #[inline(always)]
    pub fn position(&self, budget: &mut Budget, key: &Value) -> Result<Option<usize>, Fault> {
        match key {
            Value::Int(small) => Ok(self.position_of_int(*small)),
            Value::Text(text) => {
                budget.spend_on_bytes(text.as_str().len()).map(|()| self.position_of_text(text))
            }
            _ => self.position_of_other(budget, key),
        }
    }

    #[inline(always)]
    pub fn position_of_int(&self, key: i64) -> Option<usize> {
        match self.index.as_deref() {
            Some(&Index::Counted { first }) => counted_position(first, &self.entries, key),
            Some(Index::Direct { first, positions }) => direct_position(*first, positions, key),
            Some(Index::Hashed(_)) | None => self.search_for_int(key),
        }
    }

    #[inline(never)]
    fn search_for_int(&self, key: i64) -> Option<usize> {
        self.search(|| hash_int(key), |own| matches!(own, Value::Int(own) if *own == key))
    }

    #[inline(never)]
    pub fn position_of_text(&self, key: &Rc<Text>) -> Option<usize> {
        let is_itself = |own: &Value| matches!(own, Value::Text(own) if Rc::ptr_eq(own, key));
        if self.index.is_none()
            && let Some(at) = self.entries.iter().position(|(own, _)| is_itself(own))
        {
            return Some(at);
        }
        let hash = key.hash();
        self.search(
            || hash,
            #[inline(always)]
            |own| is_itself(own) || matches!(own, Value::Text(own) if own.hash() == hash && own.as_str() == key.as_str()),
        )
    }

    #[cold]
    fn position_of_other(&self, budget: &mut Budget, key: &Value) -> Result<Option<usize>, Fault> {
        Ok(match key {
            Value::Big(big) => {
                budget.spend(words(&big.value))?;
                self.search(
                    || hash(key),
                    |own| matches!(own, Value::Big(own) if own.value == big.value),
                )
            }
            Value::True | Value::False => {
                self.search(|| hash(key), |own| own.as_bool() == key.as_bool())
            }
            Value::Int(small) => self.position_of_int(*small),
            Value::Text(text) => self.position_of_text(text),
            Value::Nil
            | Value::Unset
            | Value::Float(_)
            | Value::Fraction(_)
            | Value::Object(_)
            | Value::List(_)
            | Value::Map(_)
            | Value::Range(_)
            | Value::Function(_) => return Err(bad_key(key)),
        })
    }

    #[inline(always)]
    fn search(&self, hash: impl FnOnce() -> u64, is_key: impl Fn(&Value) -> bool) -> Option<usize> {
        match self.index.as_deref() {
            None => self.entries.iter().position(|(own, _)| is_key(own)),
            Some(Index::Hashed(table)) => table
                .find(hash(), |&at| is_key(&self.entries[at as usize].0))
                .map(|&at| at as usize),
            // Its keys are not searched for.
            Some(Index::Direct { .. } | Index::Counted { .. }) => None,
        }
    }

    #[inline(always)]
    pub fn get(&self, budget: &mut Budget, key: &Value) -> Result<Option<&Value>, Fault> {
        Ok(self.position(budget, key)?.map(|at| self.at(at)))
    }

    #[inline(always)]
    pub fn at(&self, position: usize) -> &Value {
        &self.entries[position].1
    }

    #[inline(always)]
    pub fn get_at(&self, position: usize) -> Option<&Value> {
        self.entries.get(position).map(|(_, value)| value)
    }

    #[inline(always)]
    pub fn get_at_mut(&mut self, position: usize) -> Option<&mut Value> {
        self.entries.get_mut(position).map(|(_, value)| value)
    }

    #[inline(always)]
    pub fn at_mut(&mut self, position: usize) -> &mut Value {
        &mut self.entries[position].1
    }

    #[inline]
    pub fn insert(&mut self, budget: &mut Budget, key: &Value, value: Value) -> Result<(), Fault> {
        match self.position(budget, key)? {
            Some(at) => self.at_mut(at).set(value),
            None => self.push_new(budget, key.copy(), value)?,
        }
        Ok(())
    }

    /// Adds a valid key that the map is known to lack.
    #[inline]
    pub fn push_new(&mut self, budget: &mut Budget, key: Value, value: Value) -> Result<(), Fault> {
        let position = self.entries.len();
        if position == self.entries.capacity() {
            let capacity =
                if position < u32::MAX as usize / 2 { (2 * position).max(4) } else { usize::MAX };
            self.charge.resize(budget, footprint(capacity))?;
            self.entries.reserve_exact(capacity - position);
            if let Some(index) = &mut self.index {
                index.reconsider(&self.entries);
            }
        }
        self.entries.push((key, value));
        match &mut self.index {
            Some(index) => index.add_last(&self.entries),
            None if position == SMALL => self.rebuild_index(),
            None => {}
        }
        Ok(())
    }

    pub fn remove(&mut self, position: usize) -> Value {
        let Some(index) = &mut self.index else { return self.entries.remove(position).1 };
        let (key, value) =
            std::mem::replace(&mut self.entries[position], (Value::Unset, Value::Nil));
        index.remove(&key, position);
        self.holes += 1;
        while let Some((Value::Unset, _)) = self.entries.get(self.leading_holes) {
            self.leading_holes += 1;
        }
        if self.holes > self.len() {
            self.entries.retain(|(key, _)| !matches!(key, Value::Unset));
            self.entries.shrink_to(2 * self.entries.len());
            self.charge.shrink_to(footprint(self.entries.capacity()));
            (self.holes, self.leading_holes) = (0, 0);
            self.rebuild_index();
        }
        value
    }

    fn rebuild_index(&mut self) {
        self.index = (self.entries.len() > SMALL).then(|| Box::new(Index::of(&self.entries)));
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = Value> + use<> {
        std::mem::take(&mut self.entries).into_iter().map(|(_, value)| value)
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        if self.entries.iter().any(|(_, value)| value.holds_values()) {
            dismantle(self.drain());
        }
    }
}
