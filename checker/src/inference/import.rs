//! Types from outside the text, brought into the store.

use std::rc::Rc;
use std::sync::Arc;

use super::Inference;
use super::join::united;
use super::store::{Field, Id, List, Record, Store, Strings, Type};
use crate::{Form, Kinds, Others, Schema};

impl Inference<'_> {
    pub(super) fn import(&mut self, schema: &Schema) -> Type {
        if let Form::Plain(kinds) = schema[schema.root] {
            return Type::of(kinds);
        }
        let (_, types) = self
            .imported
            .entry(Arc::as_ptr(&schema.forms).addr())
            .or_insert_with(|| (schema.clone(), self.store.import(schema)));
        types[schema.root.0]
    }
}

impl Store {
    /// By form. Lists and records get their places first, since they may refer to each other.
    fn import(&mut self, schema: &Schema) -> Vec<Type> {
        let mut types: Vec<Type> = schema.forms.iter().map(|form| self.outline(form)).collect();
        for (at, form) in schema.forms.iter().enumerate() {
            if let Form::Union(parts) = form {
                types[at] =
                    parts.iter().fold(Type::NEVER, |all, part| self.beside(all, types[part.0]));
            }
        }
        for (form, &own) in schema.forms.iter().zip(&types) {
            match form {
                Form::List(item, has_items) => {
                    let list =
                        List { item: types[item.0], has_items: *has_items, ..List::default() };
                    self.lists.fill(own.list.expect("it has its place"), Rc::new(list));
                }
                Form::Tuple(parts) => {
                    let items = parts.iter().map(|part| types[part.0]);
                    let list = List {
                        item: items.clone().fold(Type::NEVER, |all, item| self.beside(all, item)),
                        length: Some(parts.len()),
                        has_items: !parts.is_empty(),
                        places: (0..).zip(items).collect(),
                    };
                    self.lists.fill(own.list.expect("it has its place"), Rc::new(list));
                }
                Form::Record(..) => {
                    let id = self.unions.get(own.records.expect("it has its place"))[0];
                    let record = self.record_of(form, &types, Some(id));
                    self.records.fill(id, Rc::new(record));
                }
                _ => {}
            }
        }
        types
    }

    /// A value's parts come before it, so they can be joined as the text's own types are.
    pub(super) fn import_in_order(&mut self, schema: &Schema) -> Vec<Type> {
        let mut types: Vec<Type> = Vec::new();
        for form in schema.forms.iter() {
            types.push(match form {
                Form::List(item, has_items) => self.list(List {
                    item: types[item.0],
                    has_items: *has_items,
                    ..List::default()
                }),
                Form::Tuple(parts) => {
                    self.tuple(&parts.iter().map(|part| types[part.0]).collect::<Vec<_>>())
                }
                Form::Record(..) => {
                    let record = self.record_of(form, &types, None);
                    self.record(record)
                }
                Form::Union(parts) => {
                    parts.iter().fold(Type::NEVER, |all, part| self.join(all, types[part.0]))
                }
                _ => self.outline(form),
            });
        }
        types
    }

    /// All of a form that needs no other.
    fn outline(&mut self, form: &Form) -> Type {
        match form {
            Form::Plain(kinds) => Type::of(*kinds),
            Form::Among(_) => Type::INT,
            Form::Decimal => Type::of(Kinds::EXACT),
            Form::Choice(texts) => {
                let mut members: Vec<_> = texts.iter().map(|text| self.symbol(text)).collect();
                members.sort_unstable();
                members.dedup();
                self.one_of(Strings { declared: members.clone(), members })
            }
            Form::List(..) | Form::Tuple(_) => {
                Type { list: Some(self.lists.reserve(Rc::default())), ..Type::of(Kinds::LIST) }
            }
            Form::Record(..) => {
                let id = self.records.reserve(Rc::default());
                Type { records: Some(self.unions.add(vec![id])), ..Type::of(Kinds::MAP) }
            }
            Form::Object(name) => {
                Type { object: Some(self.symbol(name)), ..Type::of(Kinds::OBJECT) }
            }
            Form::Union(_) => Type::NEVER,
        }
    }

    /// A join that does not look into lists and records, which may not be filled yet.
    fn beside(&mut self, a: Type, b: Type) -> Type {
        let inside = Kinds::LIST | Kinds::MAP;
        let rest = self.join(a.without(inside), b.without(inside));
        let have = |kind| (a.kinds.meets(kind), b.kinds.meets(kind));
        let list = match have(Kinds::LIST) {
            (true, true) => a.list.filter(|_| a.list == b.list),
            _ => a.list.or(b.list),
        };
        let records = match have(Kinds::MAP) {
            (true, true) => a.records.zip(b.records).map(|(a, b)| {
                let all = united(&self.unions.get(a), &self.unions.get(b));
                self.unions.add(all)
            }),
            _ => a.records.or(b.records),
        };
        Type { kinds: a.kinds | b.kinds, list, records, ..rest }
    }

    fn record_of(&mut self, form: &Form, types: &[Type], origin: Option<Id<Record>>) -> Record {
        let Form::Record(properties, others) = form else { return Record::default() };
        let fields = properties.iter().map(|property| {
            let value = types[property.form.0];
            let value = if property.is_required { value } else { value.or_nil() };
            Field { name: self.symbol(&property.name), value, is_sure: true }
        });
        let mut fields: Vec<Field> = fields.collect();
        fields.sort_by_key(|field| field.name);
        let others = match *others {
            Others::Allowed(keys, value) => Some((keys, types[value.0])),
            Others::Hidden | Others::Refused => None,
        };
        Record { origin, fields, others }
    }
}
