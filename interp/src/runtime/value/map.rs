//! Maps that keep insertion order and remove in constant time: a removed entry leaves a hole, and
//! holes are closed when they outnumber the entries. A record of a few keys has no hash table.

use std::hash::{BuildHasher, Hash, RandomState};
use std::rc::Rc;
use std::sync::LazyLock;

use ellone_diagnostics::Code;
use foldhash::SharedSeed;
use foldhash::quality::SeedableRandomState;
use hashbrown::HashTable;

use super::{Text, Value, brief, dismantle, shared_size, unshare, words};
use crate::runtime::machine::{Budget, Charge, Fault};

/// Up to this many entries are searched one by one.
const SMALL: usize = 8;
const HOLES_PER_STEP: usize = 8;

/// Keyed from the system's randomness. A script sees neither hashes nor their order, so it cannot
/// learn the key and choose keys that collide.
#[inline]
pub fn keyed_hash(value: impl Hash) -> u64 {
    static SEED: LazyLock<SharedSeed> =
        LazyLock::new(|| SharedSeed::from_u64(RandomState::new().hash_one(0)));
    static STATE: LazyLock<SeedableRandomState> =
        LazyLock::new(|| SeedableRandomState::with_seed(RandomState::new().hash_one(1), &SEED));
    STATE.hash_one(value)
}

/// Eight neighbouring ints get neighbouring buckets, so that counting through a large map misses
/// the cache less. They differ in the top bits too, which the table compares first.
#[inline]
fn hash_int(key: i64) -> u64 {
    keyed_hash(key >> 3).wrapping_add((key as u64 & 7) * (1 | 1 << 57))
}

#[inline(always)]
fn hash(key: &Value) -> u64 {
    match key {
        Value::Text(text) => text.hash(),
        Value::Int(small) => hash_int(*small),
        Value::Big(big) => keyed_hash(&big.value),
        other => keyed_hash(other.as_bool()),
    }
}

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
    /// Positions in `entries`; empty while there are at most [`SMALL`] of them.
    table: HashTable<u32>,
    holes: usize,
    /// How many of them lie before the oldest entry.
    leading_holes: usize,
    charge: Charge,
}

fn footprint(capacity: usize) -> usize {
    let per_entry =
        size_of::<(Value, Value)>() + if capacity > SMALL { size_of::<usize>() } else { 0 };
    capacity.saturating_mul(per_entry).saturating_add(shared_size::<Map>())
}

impl Map {
    #[inline]
    pub fn with_capacity(budget: &mut Budget, capacity: usize) -> Result<Map, Fault> {
        let charge = budget.charge(footprint(capacity))?;
        Ok(Map {
            entries: Vec::with_capacity(capacity),
            table: HashTable::new(),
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
                table: old.table.clone(),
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
    pub(super) fn key_from(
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

    /// What a record holds under this very string, which is how a script's own `m.name` finds it.
    #[inline(always)]
    pub fn field(&self, name: &Rc<Text>) -> Option<&Value> {
        let entries = Some(&self.entries).filter(|entries| entries.len() <= SMALL)?;
        entries
            .iter()
            .find(|(key, _)| matches!(key, Value::Text(own) if Rc::ptr_eq(own, name)))
            .map(|(_, value)| value)
    }

    #[inline(always)]
    pub fn field_mut(&mut self, name: &Rc<Text>) -> Option<&mut Value> {
        let entries = Some(&mut self.entries).filter(|entries| entries.len() <= SMALL)?;
        entries
            .iter_mut()
            .find(|(key, _)| matches!(key, Value::Text(own) if Rc::ptr_eq(own, name)))
            .map(|(_, value)| value)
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

    #[inline(never)]
    fn position_of_int(&self, key: i64) -> Option<usize> {
        self.search(|| hash_int(key), |own| matches!(own, Value::Int(own) if *own == key))
    }

    #[inline(never)]
    fn position_of_text(&self, key: &Rc<Text>) -> Option<usize> {
        let hash = key.hash();
        let is_same = |own: &Rc<Text>| {
            Rc::ptr_eq(own, key) || own.hash() == hash && own.as_str() == key.as_str()
        };
        self.search(|| hash, |own| matches!(own, Value::Text(own) if is_same(own)))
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
        match self.entries.len() {
            ..=SMALL => self.entries.iter().position(|(own, _)| is_key(own)),
            _ => self
                .table
                .find(hash(), |&at| is_key(&self.entries[at as usize].0))
                .map(|&at| at as usize),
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
        }
        self.entries.push((key, value));
        match position {
            ..SMALL => {}
            // Left to grow by itself, the table would read the entries in random order.
            _ if position == SMALL || self.table.len() == self.table.capacity() => {
                self.rebuild_table()
            }
            _ => self.index(position),
        }
        Ok(())
    }

    pub fn remove(&mut self, position: usize) -> Value {
        if self.entries.len() <= SMALL {
            return self.entries.remove(position).1;
        }
        let (key, value) =
            std::mem::replace(&mut self.entries[position], (Value::Unset, Value::Nil));
        if let Ok(entry) = self.table.find_entry(hash(&key), |&at| at as usize == position) {
            entry.remove();
        }
        self.holes += 1;
        while let Some((Value::Unset, _)) = self.entries.get(self.leading_holes) {
            self.leading_holes += 1;
        }
        if self.holes > self.len() {
            self.entries.retain(|(key, _)| !matches!(key, Value::Unset));
            self.entries.shrink_to(2 * self.entries.len());
            self.charge.shrink_to(footprint(self.entries.capacity()));
            (self.holes, self.leading_holes) = (0, 0);
            self.rebuild_table();
        }
        value
    }

    fn rebuild_table(&mut self) {
        let indexed = if self.entries.len() > SMALL { self.entries.len() } else { 0 };
        self.table = HashTable::with_capacity(indexed + indexed / 2);
        for position in 0..indexed {
            if !matches!(self.entries[position].0, Value::Unset) {
                self.index(position);
            }
        }
    }

    #[inline]
    fn index(&mut self, position: usize) {
        self.table.insert_unique(hash(&self.entries[position].0), position as u32, |&at| {
            hash(&self.entries[at as usize].0)
        });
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
