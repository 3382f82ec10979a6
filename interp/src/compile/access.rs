//! Making lists and maps, and reading their parts.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId, Nodes};

use super::Compiler;
use super::operand::{Fetch, Operand, Slot};
use crate::machine::{Eval, Machine, Stop};
use crate::ops::access;
use crate::value::{List, Map, Value};

/// A literal's keys are compared with each other at compile time only up to this many.
const RECORD_LIMIT: usize = 32;

/// What selects a part: an index or key that is computed, or a string that is always the same.
pub(super) enum Key {
    Computed(Operand),
    Fixed(Value),
}

impl Key {
    #[inline(always)]
    pub fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        match self {
            Key::Computed(operand) => operand.fetch(machine),
            Key::Fixed(name) => Ok(name.clone()),
        }
    }
}

impl Compiler<'_> {
    pub(super) fn list(&mut self, id: NodeId, items: Nodes) -> Eval<Value> {
        let items: Box<[Operand]> = self.ast.list(items).iter().map(|&item| self.operand(item)).collect();
        let span = self.ast.span(id);
        Box::new(move |machine| {
            let list = List::with_capacity(&mut machine.budget, items.len());
            let mut list = machine.locate(list, span)?;
            for item in &items {
                let item = item.fetch(machine)?;
                let pushed = list.push(&mut machine.budget, item);
                machine.locate(pushed, span)?;
            }
            Ok(list.into())
        })
    }

    pub(super) fn map(&mut self, id: NodeId, entries: Nodes) -> Eval<Value> {
        let (ast, span) = (self.ast, self.ast.span(id));
        let (pairs, _) = ast.list(entries).as_chunks::<2>();
        let is_new_string = |at: usize| {
            ast.node(pairs[at][0]) == Node::String
                && pairs[..at].iter().all(|[other, _]| ast.string(*other) != ast.string(pairs[at][0]))
        };
        let is_record = self.is_specialised && pairs.len() <= RECORD_LIMIT && (0..pairs.len()).all(is_new_string);
        let entries: Box<[_]> =
            pairs.iter().map(|&[key, value]| (self.key(key), ast.span(key), self.operand(value))).collect();
        Box::new(move |machine| {
            let map = Map::with_capacity(&mut machine.budget, entries.len());
            let mut map = machine.locate(map, span)?;
            for (key, at, value) in &entries {
                let (key, value) = (key.fetch(machine)?, value.fetch(machine)?);
                let added = if is_record {
                    map.push_new(&mut machine.budget, key, value)
                } else {
                    map.insert(&mut machine.budget, &key, value)
                };
                machine.locate(added, *at)?;
            }
            Ok(map.into())
        })
    }

    fn key(&mut self, id: NodeId) -> Key {
        if self.ast.node(id) == Node::String {
            Key::Fixed(self.string(self.ast.string(id)))
        } else {
            Key::Computed(self.operand(id))
        }
    }

    /// The key of an index or field node, and where it is.
    pub(super) fn selector(&mut self, id: NodeId) -> (Key, Span) {
        match self.ast.node(id) {
            Node::Field { name, at, .. } => (Key::Fixed(self.string(self.ast.name(name).into())), at),
            Node::Index { index, .. } => (self.key(index), self.ast.span(index)),
            _ => (Key::Fixed(Value::Nil), self.ast.span(id)),
        }
    }

    /// `object[index]` or `object.name`. A variable is read where it is, without being shared.
    pub(super) fn part(&mut self, id: NodeId) -> Eval<Value> {
        let object = self.operand(self.ast.operand(id).unwrap_or(id));
        let is_undisturbed =
            |slot: &Slot| !matches!(self.ast.node(id), Node::Index { index, .. } if self.may_disturb(index, slot));
        let in_place = if let Operand::Slot(slot) = &object {
            Some(*slot).filter(|slot| is_undisturbed(slot) && !self.is_stage(id))
        } else {
            None
        };
        match (in_place, self.selector(id)) {
            (Some(slot), (Key::Fixed(key), at)) => Box::new(move |machine| part_of_variable(machine, &slot, &key, at)),
            (Some(slot), (Key::Computed(Operand::Slot(key)), at)) => {
                Box::new(move |machine| part_by(machine, &slot, &key, at))
            }
            (Some(slot), (Key::Computed(key), at)) => Box::new(move |machine| part_by(machine, &slot, &key, at)),
            (None, (Key::Fixed(key), at)) => Box::new(move |machine| {
                let object = object.fetch(machine)?;
                part_of(machine, object, &key, at)
            }),
            (None, (Key::Computed(key), at)) => Box::new(move |machine| {
                let (object, key) = (object.fetch(machine)?, key.fetch(machine)?);
                let part = part_of(machine, object, &key, at);
                key.discard();
                part
            }),
        }
    }

    /// Whether the node's operand is a stage of a long chain, which must leave its slot.
    fn is_stage(&self, id: NodeId) -> bool {
        self.computed.is_some_and(|(part, _)| Some(part) == self.ast.operand(id))
    }
}

#[inline(always)]
fn part_by(machine: &mut Machine, slot: &Slot, key: &impl Fetch, at: Span) -> Result<Value, Stop> {
    let key = key.fetch(machine)?;
    let part = part_of_variable(machine, slot, &key, at);
    key.discard();
    part
}

#[inline(always)]
fn part_of_variable(machine: &mut Machine, slot: &Slot, key: &Value, at: Span) -> Result<Value, Stop> {
    #[inline(never)]
    fn general(machine: &mut Machine, slot: &Slot, key: &Value, at: Span) -> Result<Value, Stop> {
        slot.check(machine)?;
        let address = slot.address(machine);
        let part = access::get(&mut machine.budget, &machine.stack[address], key);
        machine.locate(part, at)
    }
    match access::quick(slot.get(machine), key) {
        Some(part) => Ok(part.copy()),
        None => general(machine, slot, key, at),
    }
}

#[inline(always)]
fn part_of(machine: &mut Machine, object: Value, key: &Value, at: Span) -> Result<Value, Stop> {
    let part = match access::quick(&object, key) {
        Some(part) => Ok(part.copy()),
        None => {
            let part = access::get(&mut machine.budget, &object, key);
            machine.locate(part, at)
        }
    };
    object.discard();
    part
}
