//! What finds a key's position among the entries of a large map.

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::LazyLock;

use foldhash::SharedSeed;
use foldhash::quality::SeedableRandomState;
use hashbrown::HashTable;

use super::Value;

/// Ints are indexed directly while they fill one in so many places between the least and the greatest.
const SPARSEST: usize = 4;
const ABSENT: u32 = u32::MAX;

/// A removed entry has the key `Unset`.
type Entries = [(Value, Value)];

/// Keyed from the system's randomness. A script sees neither hashes nor their order, so it cannot
/// learn the key and choose keys that collide.
#[inline]
pub fn keyed_hash(value: impl Hash) -> u64 {
    static SEED: LazyLock<SharedSeed> = LazyLock::new(|| SharedSeed::from_u64(random_seed()));
    static STATE: LazyLock<SeedableRandomState> =
        LazyLock::new(|| SeedableRandomState::with_seed(random_seed(), &SEED));
    STATE.hash_one(value)
}

fn random_seed() -> u64 {
    // Bare WebAssembly gives the standard library no randomness.
    #[cfg(all(target_family = "wasm", target_os = "unknown", feature = "web"))]
    let extra = js_sys::Math::random().to_bits();
    #[cfg(not(all(target_family = "wasm", target_os = "unknown", feature = "web")))]
    let extra = 0u64;
    RandomState::new().hash_one(extra)
}

/// Eight neighbouring ints get neighbouring buckets, so that counting through a large map misses
/// the cache less. They differ in the top seven bits of a word too, which the table compares first.
#[inline]
pub fn hash_int(key: i64) -> u64 {
    keyed_hash(key >> 3).wrapping_add((key as u64 & 7) * (1 | 1 << (usize::BITS - 7)))
}

#[inline(always)]
pub fn hash(key: &Value) -> u64 {
    match key {
        Value::Text(text) => text.hash(),
        Value::Int(small) => hash_int(*small),
        Value::Big(big) => keyed_hash(&big.value),
        other => keyed_hash(other.as_bool()),
    }
}

#[derive(Clone)]
pub enum Index {
    Hashed(HashTable<u32>),
    /// For ints that count up from `first` in the order of the entries, and so need no table.
    Counted {
        first: i64,
    },
    /// For keys that are all ints, and lie close together: the position of each int from `first` on.
    Direct {
        first: i64,
        positions: Vec<u32>,
    },
}

fn keys(entries: &Entries) -> impl Iterator<Item = (u32, &Value)> + Clone {
    (0..)
        .zip(entries)
        .map(|(at, (key, _))| (at, key))
        .filter(|(_, key)| !matches!(key, Value::Unset))
}

/// How many ints there are from one to another, if that is few enough for so many entries.
fn close_span(least: i64, greatest: i64, entries: &Entries) -> Option<usize> {
    let span = usize::try_from(greatest.checked_sub(least)?).ok()?;
    (span < SPARSEST * entries.len()).then_some(span + 1)
}

impl Index {
    pub fn of(entries: &Entries) -> Index {
        Index::counted(entries)
            .or_else(|| Index::direct(entries))
            .unwrap_or_else(|| Index::hashed(entries))
    }

    fn counted(entries: &Entries) -> Option<Index> {
        let &(Value::Int(first), _) = entries.first()? else { return None };
        let is_in_step = |(at, key): (u32, &Value)| matches!(*key, Value::Int(key) if offset(first, key) == Some(at as usize));
        keys(entries).all(is_in_step).then_some(Index::Counted { first })
    }

    fn direct(entries: &Entries) -> Option<Index> {
        let (first, last) = keys(entries).try_fold(
            (i64::MAX, i64::MIN),
            |(least, greatest), (_, key)| match *key {
                Value::Int(key) => Some((least.min(key), greatest.max(key))),
                _ => None,
            },
        )?;
        let mut positions = vec![ABSENT; close_span(first, last, entries)?];
        for (at, key) in keys(entries) {
            if let Value::Int(key) = key {
                positions[(key - first) as usize] = at;
            }
        }
        Some(Index::Direct { first, positions })
    }

    fn hashed(entries: &Entries) -> Index {
        let mut table = HashTable::with_capacity(entries.len() + entries.len() / 2);
        keys(entries).for_each(|(at, _)| insert(&mut table, entries, at));
        Index::Hashed(table)
    }

    /// Scattered ints may have filled the gaps between them.
    pub fn reconsider(&mut self, entries: &Entries) {
        if matches!(self, Index::Hashed(_))
            && let Some(direct) = Index::direct(entries)
        {
            *self = direct;
        }
    }

    /// After a new key has become the last of the entries.
    #[inline]
    pub fn add_last(&mut self, entries: &Entries) {
        let at = entries.len() - 1;
        match (&mut *self, &entries[at].0) {
            (&mut Index::Counted { first }, &Value::Int(key)) if offset(first, key) == Some(at) => {
            }
            (Index::Counted { .. }, _) => *self = Index::of(entries),
            // Left to grow by itself, the table would read the entries in random order.
            (Index::Hashed(table), _) if table.len() == table.capacity() => {
                *self = Index::of(entries)
            }
            (Index::Hashed(table), _) => insert(table, entries, at as u32),
            (Index::Direct { first, positions }, &Value::Int(key))
                if let Some(place) =
                    offset(*first, key).filter(|&place| place < positions.len()) =>
            {
                positions[place] = at as u32
            }
            (Index::Direct { .. }, _) => match self.widen(entries) {
                Some(()) => self.add_last(entries),
                None => *self = Index::hashed(entries),
            },
        }
    }

    /// Makes room for the last key, and half as much again on that side. It never narrows, so keys
    /// that come and go cannot have it do this often.
    #[cold]
    fn widen(&mut self, entries: &Entries) -> Option<()> {
        let (Index::Direct { first, positions }, &(Value::Int(key), _)) = (self, entries.last()?)
        else {
            return None;
        };
        let last = first.checked_add(positions.len() as i64 - 1)?;
        let span = close_span(key.min(*first), key.max(last), entries)?;
        let more = span + span / 2 - positions.len();
        positions.reserve_exact(more);
        positions.resize(positions.len() + more, ABSENT);
        if key < *first {
            *first = first.checked_sub(more as i64)?;
            positions.rotate_right(more);
        }
        Some(())
    }

    pub fn remove(&mut self, key: &Value, position: usize) {
        match (self, key) {
            (Index::Hashed(table), _) => {
                if let Ok(entry) = table.find_entry(hash(key), |&at| at as usize == position) {
                    entry.remove();
                }
            }
            (Index::Direct { first, positions }, &Value::Int(key)) => {
                positions[(key - *first) as usize] = ABSENT
            }
            (Index::Direct { .. } | Index::Counted { .. }, _) => {}
        }
    }
}

#[inline(always)]
fn offset(first: i64, key: i64) -> Option<usize> {
    usize::try_from(key.checked_sub(first)?).ok()
}

#[inline(always)]
pub fn counted_position(first: i64, entries: &Entries, key: i64) -> Option<usize> {
    let at = key.wrapping_sub(first) as usize;
    matches!(entries.get(at)?.0, Value::Int(own) if own == key).then_some(at)
}

#[inline(always)]
pub fn direct_position(first: i64, positions: &[u32], key: i64) -> Option<usize> {
    // A key far below `first` wraps round to an offset that is out of range, or to none that is used.
    let at = *positions.get(usize::try_from(key.wrapping_sub(first) as u64).ok()?)?;
    (at != ABSENT).then_some(at as usize)
}

#[inline]
fn insert(table: &mut HashTable<u32>, entries: &Entries, at: u32) {
    table.insert_unique(hash(&entries[at as usize].0), at, |&at| hash(&entries[at as usize].0));
}
