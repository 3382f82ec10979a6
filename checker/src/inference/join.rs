//! The type of a value that has one type or another.

use super::store::{Field, Function, Id, List, Record, Store, Strings, Type};
use crate::Kinds;

/// Parts that differ further down than this are not known.
const DEPTH: usize = 8;
/// Of more different literals, it is only known that they are strings.
const MOST_LITERALS: usize = 64;
/// Of more different functions, it is only known that they are functions.
const MOST_FUNCTIONS: usize = 256;
/// More records of the text's own than this become one, with keys that may be missing.
const MOST_RECORDS: usize = 8;

/// The detail of one kind, for a value that is `a` or `b`.
#[inline]
fn detail<T: Copy + PartialEq>(
    kind: Kinds,
    (a, of_a): (Type, Option<T>),
    (b, of_b): (Type, Option<T>),
    merge: impl FnOnce(T, T) -> Option<T>,
) -> Option<T> {
    match (a.kinds.meets(kind), b.kinds.meets(kind)) {
        (true, true) if of_a != of_b => merge(of_a?, of_b?),
        (true, _) => of_a,
        (false, _) => of_b,
    }
}

pub(super) fn united<T: Ord + Copy>(a: &[T], b: &[T]) -> Vec<T> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

impl Store {
    #[inline]
    pub fn join(&mut self, a: Type, b: Type) -> Type {
        if a == b { a } else { self.join_within(a, b, DEPTH) }
    }

    fn join_within(&mut self, a: Type, b: Type, depth: usize) -> Type {
        if a == b {
            return a;
        }
        self.work += 1;
        let inner = depth.checked_sub(1);
        Type {
            kinds: a.kinds | b.kinds,
            strings: detail(Kinds::STRING, (a, a.strings), (b, b.strings), |a, b| {
                self.join_strings(a, b)
            }),
            list: detail(Kinds::LIST, (a, a.list), (b, b.list), |a, b| {
                self.join_lists(a, b, inner?)
            }),
            records: detail(Kinds::MAP, (a, a.records), (b, b.records), |a, b| {
                self.join_unions(a, b, inner?)
            }),
            function: detail(Kinds::FUNCTION, (a, a.function), (b, b.function), |a, b| {
                self.join_functions(a, b)
            }),
            object: detail(Kinds::OBJECT, (a, a.object), (b, b.object), |_, _| None),
        }
    }

    fn join_strings(&mut self, a: Id<Strings>, b: Id<Strings>) -> Option<Id<Strings>> {
        let (a, b) = (self.strings.get(a), self.strings.get(b));
        let (members, declared) =
            (united(&a.members, &b.members), united(&a.declared, &b.declared));
        if members.len() > declared.len() + MOST_LITERALS {
            return None;
        }
        self.one_of(Strings { members, declared }).strings
    }

    fn join_functions(&mut self, a: Id<Function>, b: Id<Function>) -> Option<Id<Function>> {
        let members = united(&self.functions_in(a), &self.functions_in(b));
        (members.len() <= MOST_FUNCTIONS).then(|| self.functions.add(Function::OneOf(members)))
    }

    fn join_lists(&mut self, a: Id<List>, b: Id<List>, depth: usize) -> Option<Id<List>> {
        let (a, b) = (self.lists.get(a), self.lists.get(b));
        let item = self.join_within(a.item, b.item, depth);
        let indices = |list: &List| list.places.iter().map(|&(index, _)| index).collect::<Vec<_>>();
        let mut places = Vec::new();
        if a.length == b.length {
            for index in united(&indices(&a), &indices(&b)) {
                places.push((index, self.join_within(a.at(index), b.at(index), depth)));
            }
        }
        places.retain(|&(_, own)| own != item);
        let length = a.length.filter(|_| a.length == b.length);
        self.list(List { item, length, has_items: a.has_items && b.has_items, places }).list
    }

    /// Two forms of one declared record become one, and so do records of the text with the same keys.
    fn join_unions(
        &mut self,
        a: Id<[Id<Record>]>,
        b: Id<[Id<Record>]>,
        depth: usize,
    ) -> Option<Id<[Id<Record>]>> {
        let all = united(&self.unions.get(a), &self.unions.get(b));
        let is_crowded =
            all.iter().filter(|&&id| self.records.get(id).origin.is_none()).count() > MOST_RECORDS;
        let mut merged: Vec<Record> = Vec::new();
        for id in all {
            let record = self.records.get(id);
            self.work += merged.len() + record.fields.len();
            let names = |record: &'_ Record| {
                record.fields.iter().map(|field| field.name).collect::<Vec<_>>()
            };
            let is_alike = |other: &&mut Record| {
                other.origin == record.origin
                    && (record.origin.is_some() || is_crowded || names(other) == names(&record))
            };
            match merged.iter_mut().find(is_alike) {
                Some(other) => *other = self.merge(other, &record, depth),
                None => merged.push((*record).clone()),
            }
        }
        self.with_records(Type::of(Kinds::MAP), merged).records
    }

    fn merge(&mut self, a: &Record, b: &Record, depth: usize) -> Record {
        let names =
            |record: &Record| record.fields.iter().map(|field| field.name).collect::<Vec<_>>();
        let fields = united(&names(a), &names(b)).into_iter().map(|name| {
            let absent = Field { name, value: Type::NEVER, is_sure: false };
            let (a, b) = (a.field(name).unwrap_or(absent), b.field(name).unwrap_or(absent));
            Field {
                name,
                value: self.join_within(a.value, b.value, depth),
                is_sure: a.is_sure && b.is_sure,
            }
        });
        let fields = fields.collect();
        let others = match (a.others, b.others) {
            (Some((a_keys, a)), Some((b_keys, b))) => {
                Some((a_keys | b_keys, self.join_within(a, b, depth)))
            }
            (a, b) => a.or(b),
        };
        Record { origin: a.origin, fields, others }
    }
}
