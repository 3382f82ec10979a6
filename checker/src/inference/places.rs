//! Changing a variable or a part of one.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Arithmetic, Node, NodeId};

use super::Inference;
use super::operators::Operand;
use super::store::{Field, List, Record, Type};
use crate::Kinds;

/// A variable is not known after a change that lies deeper in it.
const DEEPEST_CHANGE: usize = 16;

/// What a change makes of the part that it is made to.
pub(super) type Change<'c> = &'c dyn Fn(&mut Inference, Type) -> Type;

impl Inference<'_> {
    pub(super) fn assignment(
        &mut self,
        op: Option<Arithmetic>,
        at: Span,
        target: NodeId,
        value: NodeId,
    ) {
        self.failed_operator = None;
        let new = match (op, self.ast.node(target)) {
            (Some(op), _) => {
                let old = (target, self.value_or_end(target));
                let right = (value, self.value_or_end(value));
                if !self.is_reachable {
                    return;
                }
                if let Some(object) = self.ast.operand(target) {
                    self.require_changeable(object, target);
                }
                self.arithmetic(op, at, old, right)
            }
            (None, Node::Index { object, .. } | Node::Field { object, .. }) => {
                self.require_changeable(object, target);
                self.value_or_end(value)
            }
            (None, _) => self.value_or_end(value),
        };
        // What is never assigned must not make the variable unknown for a loop's next round.
        let last_operator = match self.ast.node(value) {
            Node::Binary { at, .. } if op.is_none() => at,
            _ => at,
        };
        let is_skipped = self.failed_operator == Some(last_operator) && !self.loops.is_empty();
        if !self.is_reachable || is_skipped {
            return;
        }
        self.note(target, new);
        match self.resolved.variable(target) {
            Some(variable) => self.assign(variable, new),
            None => self.change(target, &|_, _| new),
        }
    }

    /// `target` is a part of `object`.
    fn require_changeable(&mut self, object: NodeId, target: NodeId) {
        let container = self.expression(object);
        let key = self.key_of(target);
        if container.is_never() || key.1.is_never() {
            return;
        }
        let failures = self.failures;
        let wanted =
            if key.1.kinds.meets(Kinds::INT) { Kinds::LIST | Kinds::MAP } else { Kinds::MAP };
        self.require(object, container, wanted, || "changing this part".to_owned());
        if self.failures == failures {
            let keys = if container.kinds.meets(Kinds::LIST)
                && !container.kinds.is_unknown()
                && !container.kinds.meets(Kinds::MAP)
            {
                Kinds::INT
            } else {
                Kinds::KEY
            };
            self.require(key.0, key.1, keys, || "this index".to_owned());
            if container.kinds.meets(Kinds::LIST) && container.kinds.meets(Kinds::MAP) {
                self.require_index((object, container), key);
            }
        }
    }

    fn key_of(&mut self, part: NodeId) -> Operand {
        match self.ast.node(part) {
            Node::Index { index, .. } => (index, self.expression(index)),
            Node::Field { at, .. } => (part, self.store.literal(self.ast.source().slice(at))),
            _ => (part, Type::ANY),
        }
    }

    /// Gives the variable at the root of `place` the type that it has after a change there.
    pub(super) fn change(&mut self, mut place: NodeId, change: Change) {
        let mut parts = Vec::new();
        while let Node::Index { object, .. } | Node::Field { object, .. } | Node::Optional(object) =
            self.ast.node(place)
        {
            parts.extend(
                Some(place).filter(|&part| !matches!(self.ast.node(part), Node::Optional(_))),
            );
            place = object;
        }
        let Some(variable) = self.resolved.variable(place) else { return };
        self.store.work += parts.len();
        if parts.len() > DEEPEST_CHANGE {
            return self.assign(variable, Type::ANY);
        }
        // The keys have been judged as they were read, and may since have changed what they read.
        let key = |part: NodeId| match self.ast.node(part) {
            Node::Index { index, .. } if self.ast.node(index) != Node::String => {
                let is_variable = matches!(self.ast.node(index), Node::Name(_) | Node::Int(_));
                let found = self.found.len();
                let kinds = self.expression(index).kinds;
                self.found.truncate(found);
                (
                    index,
                    Type::of(if is_variable || kinds.is_within(Kinds::KEY) {
                        kinds
                    } else {
                        Kinds::ANY
                    }),
                )
            }
            _ => self.key_of(part),
        };
        let keys: Vec<Operand> = parts.into_iter().rev().map(key).collect();
        let old = self.variable(variable);
        let new = self.changed(old, &keys, change);
        self.assign(variable, new);
    }

    fn changed(&mut self, mut value: Type, keys: &[Operand], change: Change) -> Type {
        self.store.work += 1;
        let Some((&(key_id, key), rest)) = keys.split_first() else { return change(self, value) };
        if let Some(id) = value.list.filter(|_| key.kinds.meets(Kinds::INT)) {
            let old = self.store.lists.get(id);
            let list = self.changed_list(&old, self.literal_index(key_id), rest, change);
            value.list = self.store.list(list).list;
        }
        let Some(records) = self.store.records_in(value) else { return value };
        let mut changed = Vec::new();
        for record in records {
            let mut record = (*record).clone();
            match self.store.only_string(key) {
                Some(name) => {
                    let old = record.field(name);
                    let value =
                        self.changed(old.map_or(Type::NEVER, |old| old.value), rest, change);
                    // A change in place needs the key, or else is skipped; an assignment adds it.
                    let is_added = rest.is_empty() && !change(self, Type::NEVER).is_never();
                    if !value.is_never() {
                        record.put(Field {
                            name,
                            value,
                            is_sure: is_added || old.is_some_and(|old| old.is_sure),
                        });
                    }
                }
                None => self.change_anywhere(&mut record, key.kinds, rest, change),
            }
            changed.push(record);
        }
        self.store.with_records(value, changed)
    }

    fn changed_list(
        &mut self,
        old: &List,
        index: Option<i64>,
        rest: &[Operand],
        change: Change,
    ) -> List {
        let new = self.changed(old.item, rest, change);
        let mut list = List { item: self.store.join(old.item, new), places: Vec::new(), ..*old };
        if let Some(index) = index.filter(|_| old.length == Some(old.places.len())) {
            let index = if index < 0 { index + old.places.len() as i64 } else { index };
            for &(at, item) in &old.places {
                list.places
                    .push((at, if at == index { self.changed(item, rest, change) } else { item }));
            }
        }
        list
    }

    /// The change is made under some key of these kinds.
    fn change_anywhere(
        &mut self,
        record: &mut Record,
        keys: Kinds,
        rest: &[Operand],
        change: Change,
    ) {
        if keys.meets(Kinds::STRING) {
            for field in &mut record.fields {
                let new = self.changed(field.value, rest, change);
                field.value = self.store.join(field.value, new);
            }
        }
        let (old_keys, old) = record.others.unwrap_or_default();
        let new = self.changed(old, rest, change);
        if !new.is_never() {
            record.others =
                Some((old_keys | keys & (Kinds::KEY | Kinds::UNKNOWN), self.store.join(old, new)));
        }
    }

    pub(super) fn put_anywhere(&mut self, record: &mut Record, keys: Kinds, value: Type) {
        self.change_anywhere(record, keys, &[], &|_, _| value);
    }
}
