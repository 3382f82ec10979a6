//! Types as inference holds them. Each is a few numbers, and equal ones have equal numbers.

use std::hash::Hash;
use std::marker::PhantomData;
use std::rc::Rc;

use ellone_diagnostics::words::string_literal;
use ellone_parser::syntax::ast::NodeId;
use foldhash::HashMap;

use crate::types::NAMES;
use crate::{Kinds, PredefinedId};

/// One of the `T`s of a [`Pool`].
pub(super) struct Id<T: ?Sized>(std::num::NonZeroU32, PhantomData<fn(&T)>);

impl<T: ?Sized> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Id<T> {}

impl<T: ?Sized> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: ?Sized> Eq for Id<T> {}

impl<T: ?Sized> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: ?Sized> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T: ?Sized> Hash for Id<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// Holds each different `T` once.
pub(super) struct Pool<T: ?Sized> {
    items: Vec<Rc<T>>,
    ids: HashMap<Rc<T>, Id<T>>,
}

impl<T: ?Sized> Default for Pool<T> {
    fn default() -> Self {
        Pool { items: Vec::new(), ids: HashMap::default() }
    }
}

impl<T: ?Sized + Hash + Eq> Pool<T> {
    pub fn add<New: std::borrow::Borrow<T> + Into<Rc<T>>>(&mut self, item: New) -> Id<T> {
        if let Some(&id) = self.ids.get(item.borrow()) {
            return id;
        }
        let item = item.into();
        let id = self.reserve(item.clone());
        self.ids.insert(item, id);
        id
    }

    /// A place for what may refer to itself, and so is [filled](Self::fill) later.
    pub fn reserve(&mut self, placeholder: Rc<T>) -> Id<T> {
        self.items.push(placeholder);
        Id(std::num::NonZeroU32::MIN.saturating_add(self.items.len() as u32 - 1), PhantomData)
    }

    pub fn fill(&mut self, id: Id<T>, item: Rc<T>) {
        self.ids.entry(item.clone()).or_insert(id);
        self.items[id.0.get() as usize - 1] = item;
    }

    #[inline]
    pub fn get(&self, id: Id<T>) -> Rc<T> {
        self.items[id.0.get() as usize - 1].clone()
    }
}

/// A string that is a key, a literal or a type's name.
pub(super) type Symbol = Id<str>;

/// What is known of a value. Each detail is of one kind; it is `None` where that kind is ruled out,
/// and where no more is known of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(super) struct Type {
    pub kinds: Kinds,
    pub strings: Option<Id<Strings>>,
    pub list: Option<Id<List>>,
    /// In order, and no two that would be merged.
    pub records: Option<Id<[Id<Record>]>>,
    pub function: Option<Id<Function>>,
    pub object: Option<Symbol>,
}

/// The strings that a value can be.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Strings {
    /// In order.
    pub members: Vec<Symbol>,
    /// If they come from a declaration: all that it has, before any test ruled some out.
    pub declared: Vec<Symbol>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct List {
    pub item: Type,
    pub length: Option<usize>,
    pub has_items: bool,
    /// What is known better of the items at some indices, in their order.
    pub places: Vec<(i64, Type)>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Record {
    /// The declared record that it was made from.
    pub origin: Option<Id<Record>>,
    /// In the order of their symbols.
    pub fields: Vec<Field>,
    /// The kinds of its other keys, and what those hold.
    pub others: Option<(Kinds, Type)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Field {
    pub name: Symbol,
    pub value: Type,
    pub is_sure: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Function {
    /// With the types of what it has copied.
    Written(NodeId, Vec<Type>),
    Predefined(PredefinedId),
    /// Any of these, in order. None of them is such a choice itself.
    OneOf(Vec<Id<Function>>),
}

#[derive(Default)]
pub(super) struct Store {
    pub symbols: Pool<str>,
    pub strings: Pool<Strings>,
    pub lists: Pool<List>,
    pub records: Pool<Record>,
    pub unions: Pool<[Id<Record>]>,
    pub functions: Pool<Function>,
    /// All that inference has done, in about the time of one node.
    pub work: usize,
}

impl Type {
    pub const NEVER: Type = Type::of(Kinds::NONE);
    pub const ANY: Type = Type::of(Kinds::ANY);
    pub const NIL: Type = Type::of(Kinds::NIL);
    pub const INT: Type = Type::of(Kinds::INT);
    pub const STRING: Type = Type::of(Kinds::STRING);

    #[inline]
    pub const fn of(kinds: Kinds) -> Type {
        Type { kinds, strings: None, list: None, records: None, function: None, object: None }
    }

    pub fn of_function(id: Id<Function>) -> Type {
        Type { function: Some(id), ..Type::of(Kinds::FUNCTION) }
    }

    /// Whether no value has it, as of a call that never returns.
    #[inline]
    pub fn is_never(self) -> bool {
        self.kinds.is_empty()
    }

    /// Only the part that is of these kinds.
    pub fn only(self, kinds: Kinds) -> Type {
        if !self.kinds.meets(kinds) {
            return Type::NEVER;
        }
        Type {
            kinds: self.kinds & (kinds | Kinds::UNKNOWN),
            strings: self.strings.filter(|_| kinds.meets(Kinds::STRING)),
            list: self.list.filter(|_| kinds.meets(Kinds::LIST)),
            records: self.records.filter(|_| kinds.meets(Kinds::MAP)),
            function: self.function.filter(|_| kinds.meets(Kinds::FUNCTION)),
            object: self.object.filter(|_| kinds.meets(Kinds::OBJECT)),
        }
    }

    pub fn without(self, kinds: Kinds) -> Type {
        self.only(Kinds::ALL - kinds)
    }

    pub fn or_nil(self) -> Type {
        Type { kinds: self.kinds | Kinds::NIL, ..self }
    }
}

impl List {
    pub fn at(&self, index: i64) -> Type {
        let from_start =
            self.length.filter(|_| index < 0).map_or(index, |length| index + length as i64);
        let place = self.places.iter().find(|(own, _)| *own == from_start || *own == index);
        place.map_or(self.item, |&(_, item)| item)
    }
}

impl Record {
    /// What it may hold under a key.
    pub fn field(&self, name: Symbol) -> Option<Field> {
        match self.fields.binary_search_by_key(&name, |field| field.name) {
            Ok(at) => Some(self.fields[at]),
            Err(_) => {
                let (_, value) = self.others.filter(|(keys, _)| keys.meets(Kinds::STRING))?;
                Some(Field { name, value, is_sure: false })
            }
        }
    }

    pub fn put(&mut self, field: Field) {
        match self.fields.binary_search_by_key(&field.name, |own| own.name) {
            Ok(at) => self.fields[at] = field,
            Err(at) => self.fields.insert(at, field),
        }
    }
}

impl Store {
    pub fn symbol(&mut self, text: &str) -> Symbol {
        self.work += text.len() / 64;
        self.symbols.add(text)
    }

    /// In quotes, for a message.
    pub fn quoted(&self, symbol: Symbol) -> String {
        string_literal(&self.symbols.get(symbol))
    }

    pub fn literal(&mut self, text: &str) -> Type {
        let members = vec![self.symbol(text)];
        self.one_of(Strings { members, declared: Vec::new() })
    }

    pub fn one_of(&mut self, strings: Strings) -> Type {
        if strings.members.is_empty() {
            return Type::NEVER;
        }
        self.work += (strings.members.len() + strings.declared.len()) / 4;
        Type { strings: Some(self.strings.add(strings)), ..Type::STRING }
    }

    /// The one string that a value is, if it is known to be.
    pub fn only_string(&self, value: Type) -> Option<Symbol> {
        let strings =
            self.strings.get(value.strings.filter(|_| value.kinds.is_within(Kinds::STRING))?);
        if let [only] = strings.members[..] { Some(only) } else { None }
    }

    /// `value`, with only those of its known strings that pass.
    pub fn with_strings(&mut self, value: Type, passes: impl Fn(&Store, Symbol) -> bool) -> Type {
        let Some(strings) = value.strings.map(|id| self.strings.get(id)) else { return value };
        let members =
            strings.members.iter().copied().filter(|&member| passes(self, member)).collect();
        let kept = self.one_of(Strings { members, declared: strings.declared.clone() });
        if kept.is_never() {
            value.without(Kinds::STRING)
        } else {
            Type { strings: kept.strings, ..value }
        }
    }

    pub fn list(&mut self, list: List) -> Type {
        self.work += 1 + list.places.len();
        Type { list: Some(self.lists.add(list)), ..Type::of(Kinds::LIST) }
    }

    pub fn list_of(&mut self, item: Type) -> Type {
        self.list(List { item, ..List::default() })
    }

    /// A list of just these items.
    pub fn tuple(&mut self, items: &[Type]) -> Type {
        /// The items of a longer one are known only all together.
        const MOST_PLACES: usize = 32;
        let item = items.iter().fold(Type::NEVER, |all, &item| self.join(all, item));
        let are_places_wanted = items.len() <= MOST_PLACES && items.iter().any(|&own| own != item);
        let places =
            if are_places_wanted { (0..).zip(items.iter().copied()).collect() } else { Vec::new() };
        self.list(List { item, length: Some(items.len()), has_items: !items.is_empty(), places })
    }

    /// What is known of the list that a value may be.
    pub fn list_in(&self, value: Type) -> Rc<List> {
        match value.list {
            Some(id) => self.lists.get(id),
            None => Rc::new(List { item: Type::ANY, ..List::default() }),
        }
    }

    pub fn record(&mut self, record: Record) -> Type {
        self.with_records(Type::of(Kinds::MAP), vec![record])
    }

    /// The records that a value may be; `None` if it is an unknown map or none.
    pub fn records_in(&mut self, value: Type) -> Option<Vec<Rc<Record>>> {
        let union = self.unions.get(value.records?);
        self.work += union.len();
        Some(union.iter().map(|&id| self.records.get(id)).collect())
    }

    /// `value`, with these as the maps that it may be.
    pub fn with_records(&mut self, value: Type, records: Vec<Record>) -> Type {
        /// Of a map with more keys, none is followed.
        const MOST_FIELDS: usize = 512;
        if records.is_empty() {
            return value.without(Kinds::MAP);
        }
        if records.iter().any(|record| record.origin.is_none() && record.fields.len() > MOST_FIELDS)
        {
            return Type { records: None, ..value };
        }
        self.work += records.iter().map(|record| 1 + record.fields.len()).sum::<usize>();
        let mut ids: Vec<Id<Record>> =
            records.into_iter().map(|record| self.records.add(record)).collect();
        ids.sort_unstable();
        ids.dedup();
        Type { records: Some(self.unions.add(ids)), ..value }
    }

    /// Whether a test could tell its values apart by their kinds or their keys.
    pub fn has_variants(&self, value: Type) -> bool {
        let kinds = value.kinds - Kinds::UNKNOWN;
        let is_one_kind = kinds.is_within(Kinds::NUMBER)
            || NAMES.iter().any(|&(own, _)| kinds.is_within(own))
            || kinds == Kinds::OBJECT;
        !is_one_kind || value.records.is_some_and(|id| self.unions.get(id).len() > 1)
    }

    /// The single functions that one may be.
    pub fn functions_in(&mut self, id: Id<Function>) -> Vec<Id<Function>> {
        match &*self.functions.get(id) {
            Function::OneOf(members) => {
                self.work += members.len() / 4;
                members.clone()
            }
            Function::Written(..) | Function::Predefined(_) => vec![id],
        }
    }

    /// What `for` would give, of the kinds that it can walk.
    pub fn items(&mut self, value: Type) -> Type {
        let mut plain = Kinds::NONE;
        for (kind, item) in [(Kinds::RANGE, Kinds::INT), (Kinds::STRING, Kinds::STRING)] {
            plain |= if value.kinds.meets(kind) { item } else { Kinds::NONE };
        }
        if value.kinds.meets(Kinds::MAP) {
            plain |= self.entries(value).0;
        }
        let of_list =
            if value.kinds.meets(Kinds::LIST) { self.list_in(value).item } else { Type::NEVER };
        self.join(Type::of(plain | value.kinds & Kinds::UNKNOWN), of_list)
    }

    /// All the keys and all the values of the maps that a value may be.
    pub fn entries(&mut self, value: Type) -> (Kinds, Type) {
        let Some(records) = self.records_in(value) else {
            return (Kinds::KEY | Kinds::UNKNOWN, Type::ANY);
        };
        let (mut keys, mut values) = (Kinds::NONE, Type::NEVER);
        for record in records {
            self.work += record.fields.len();
            let fields = record.fields.iter().map(|field| (Kinds::STRING, field.value));
            for (key, value) in fields.chain(record.others) {
                (keys, values) = (keys | key, self.join(values, value));
            }
        }
        (keys, values)
    }

    /// "a string or nil".
    pub fn words(&self, value: Type) -> String {
        if value.kinds == Kinds::ANY {
            return "another value".to_owned();
        }
        value.kinds.words(value.object.map(|name| self.symbols.get(name)).as_deref())
    }
}
