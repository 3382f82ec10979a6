//! The type that a session's variable shows, for the checker.

use std::cell::Cell;

use ellone_checker::{Form, FormId, Kinds, Others, Property, Schema};
use foldhash::HashMap;

use super::last_of_each_name;
use crate::runtime::value::{List, Map, Value as Raw};

/// Of parts that lie deeper, only the kind is told.
const DEEPEST: usize = 12;
/// The items of a longer list are known only all together.
const MOST_PLACES: usize = 8;
const MOST_FORMS_OF_ITEMS: usize = 16;
const MOST_KEYS: usize = 512;

/// The keys that usually tell what else a map has. Their strings are known, so that a branch for
/// other data is not held against this.
const TAGS: [&str; 3] = ["kind", "type", "tag"];
const LONGEST_TAG: usize = 64;

/// `work` is how many more parts may be looked at.
pub fn type_of_value(value: &Raw, work: &Cell<usize>, knows_tags: bool) -> Schema {
    let mut walk = Walk { forms: Vec::new(), ids: HashMap::default(), work, knows_tags };
    let root = walk.form_of(value, 0);
    Schema { forms: walk.forms.into(), root }
}

struct Walk<'a> {
    forms: Vec<Form>,
    ids: HashMap<Form, FormId>,
    work: &'a Cell<usize>,
    knows_tags: bool,
}

impl Walk<'_> {
    fn add(&mut self, form: Form) -> FormId {
        *self.ids.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            FormId(self.forms.len() - 1)
        })
    }

    fn can_afford(&self, parts: usize) -> bool {
        self.work.get().checked_sub(parts).map(|left| self.work.set(left)).is_some()
    }

    fn form_of(&mut self, value: &Raw, depth: usize) -> FormId {
        let form = match value {
            Raw::List(list) if depth < DEEPEST && self.can_afford(list.len()) => {
                self.list(list, depth + 1)
            }
            Raw::Map(map)
                if depth < DEEPEST
                    && let Some(record) = self.record(map, depth + 1) =>
            {
                record
            }
            Raw::Object(_) if value.kind() == Kinds::OBJECT => {
                Form::Object(value.type_name().into())
            }
            // So both branches of a test are checked.
            Raw::True | Raw::False => Form::Plain(Kinds::BOOL),
            // An exact text reads the host's floats as fractions.
            Raw::Float(_) => Form::Plain(Kinds::NUMBER),
            other => Form::Plain(other.kind()),
        };
        self.add(form)
    }

    fn list(&mut self, list: &List, depth: usize) -> Form {
        let mut items: Vec<FormId> = list.iter().map(|item| self.form_of(item, depth)).collect();
        if (1..=MOST_PLACES).contains(&items.len()) {
            return Form::Tuple(items.into());
        }
        items.sort_unstable();
        items.dedup();
        let is_known = (1..=MOST_FORMS_OF_ITEMS).contains(&items.len());
        let item = if is_known { Form::Union(items.into()) } else { Form::Plain(Kinds::ANY) };
        Form::List(self.add(item), !list.is_empty())
    }

    fn record(&mut self, map: &Map, depth: usize) -> Option<Form> {
        /// Copying so many bytes of a key costs as much as looking at a part.
        const BYTES: usize = 64;
        if map.len() > MOST_KEYS {
            return None;
        }
        let mut properties = Vec::new();
        for (key, value) in map.iter() {
            let Raw::Text(name) = key else { return None };
            if !self.can_afford(1 + name.len() / BYTES) {
                return None;
            }
            let form = match value {
                Raw::Text(tag)
                    if self.knows_tags
                        && TAGS.contains(&name.as_str())
                        && tag.len() <= LONGEST_TAG =>
                {
                    self.add(Form::Choice(Box::new([tag.as_str().into()])))
                }
                _ => self.form_of(value, depth),
            };
            properties.push(Property { name: name.as_str().into(), form, is_required: true });
        }
        Some(Form::Record(last_of_each_name(properties), Others::Refused))
    }
}
