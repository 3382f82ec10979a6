//! The types that inference has seen, for an editor to ask about.

use std::cell::RefCell;

use ellone_diagnostics::words::{shorten, string_literal};
use ellone_parser::syntax::ast::NodeId;

use super::parts::DATE_FIELDS;
use super::store::{Store, Type};
use crate::Kinds;

/// A description goes so deep, and lists so many fields or strings of so many characters.
const DEEPEST: usize = 3;
const MOST_LISTED: usize = 10;
const LONGEST_TEXT: usize = 40;

/// The types of a text's nodes. A node that no run reaches has none.
#[derive(Default)]
pub struct Types {
    store: RefCell<Store>,
    seen: Vec<(NodeId, Type)>,
}

impl Types {
    pub(super) fn new(store: Store, seen: Vec<(NodeId, Type)>) -> Types {
        Types { store: RefCell::new(store), seen }
    }

    /// All that is known of a node, and whether it has also been unknown, as a parameter may be.
    fn of(&self, id: NodeId) -> (Type, bool) {
        let (mut known, mut is_open) = (Type::NEVER, false);
        for &(_, value) in self.seen.iter().filter(|(own, _)| *own == id) {
            if value.kinds == Kinds::ANY {
                is_open = true;
            } else {
                known = self.store.borrow_mut().join(known, value);
            }
        }
        (known, is_open)
    }

    /// As `list of ["name": string]`, or `int or nil`.
    pub fn describe(&self, id: NodeId) -> Option<String> {
        match self.of(id) {
            (known, is_open) if known.is_never() => is_open.then(|| "any".to_owned()),
            (known, false) => Some(self.words(known, 0)),
            (known, true) => Some(format!("any (here {})", self.words(known, 0))),
        }
    }

    /// The string keys of the maps that a node may be, or a date's fields, each with its type.
    pub fn fields(&self, id: NodeId) -> Vec<(String, String)> {
        let (value, _) = self.of(id);
        let mut fields: Vec<(String, String)> = Vec::new();
        let records = self.store.borrow_mut().records_in(value).unwrap_or_default();
        for field in records.iter().flat_map(|record| &record.fields) {
            let name = self.store.borrow().symbols.get(field.name).to_string();
            fields.push((name, self.words(field.value, DEEPEST - 1)));
        }
        if value.kinds.meets(Kinds::DATE) && !value.kinds.is_unknown() {
            fields.extend(DATE_FIELDS.map(|name| (name.to_owned(), "int".to_owned())));
        }
        fields.sort();
        fields.dedup_by(|a, b| a.0 == b.0);
        fields
    }

    /// Whether a node may be of one of these kinds.
    pub fn may_be(&self, id: NodeId, kinds: Kinds) -> bool {
        let (known, is_open) = self.of(id);
        is_open || known.is_never() || known.kinds.meets(kinds)
    }

    /// The strings that a node can be, if they are known.
    pub fn strings(&self, id: NodeId) -> Vec<String> {
        self.strings_of(self.of(id).0)
    }

    /// The host's type that a node has, if it has one.
    pub fn owner(&self, id: NodeId) -> Option<String> {
        let owner = self.of(id).0.object?;
        Some(self.store.borrow().symbols.get(owner).to_string())
    }

    fn strings_of(&self, value: Type) -> Vec<String> {
        let store = self.store.borrow();
        let Some(strings) = value.strings.map(|id| store.strings.get(id)) else {
            return Vec::new();
        };
        let mut texts: Vec<String> =
            strings.members.iter().map(|&member| store.symbols.get(member).to_string()).collect();
        texts.sort();
        texts
    }

    fn words(&self, value: Type, depth: usize) -> String {
        if value.kinds.is_unknown() && Kinds::DATA.is_within(value.kinds | Kinds::NIL) {
            return "any".to_owned();
        }
        let owner = value.object.map(|name| self.store.borrow().symbols.get(name));
        let detailed = |name: &str| match name {
            _ if depth >= DEEPEST => None,
            "string" => self.enumeration(value),
            "list" => self.list(value, depth),
            "map" => self.map(value, depth),
            _ => None,
        };
        let names = value.kinds.names(owner.as_deref()).into_iter();
        names.map(|name| detailed(name).unwrap_or(name.to_owned())).collect::<Vec<_>>().join(" or ")
    }

    fn enumeration(&self, value: Type) -> Option<String> {
        let is_declared = !self.store.borrow().strings.get(value.strings?).declared.is_empty();
        is_declared.then(|| listed(self.strings_of(value).iter().map(|text| quoted(text)), " or "))
    }

    fn list(&self, value: Type, depth: usize) -> Option<String> {
        let item = self.store.borrow().lists.get(value.list?).item;
        let words = (!item.is_never())
            .then(|| self.words(item, depth + 1))
            .filter(|words| words != "any")?;
        let is_one =
            item.kinds.names(None).len() == 1 && item.strings.is_none() || !words.contains(" or ");
        Some(if is_one { format!("list of {words}") } else { format!("list of ({words})") })
    }

    fn map(&self, value: Type, depth: usize) -> Option<String> {
        let records = self.store.borrow_mut().records_in(value)?;
        let [record] = &records[..] else { return None };
        if record.fields.is_empty() {
            return record
                .others
                .map(|(_, others)| format!("map of {}", self.words(others, depth + 1)));
        }
        let mut fields: Vec<_> = record
            .fields
            .iter()
            .map(|field| (self.store.borrow().symbols.get(field.name), field))
            .collect();
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let entries = fields.iter().map(|(name, field)| {
            let mark = if field.is_sure { "" } else { "?" };
            format!("{}{mark}: {}", quoted(name), self.words(field.value, depth + 2))
        });
        Some(format!("[{}]", listed(entries, ", ")))
    }
}

fn quoted(text: &str) -> String {
    string_literal(&shorten(text, LONGEST_TEXT))
}

fn listed(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut shown: Vec<String> = items.take(MOST_LISTED + 1).collect();
    if let Some(last) = shown.get_mut(MOST_LISTED) {
        *last = "…".to_owned();
    }
    shown.join(separator)
}
