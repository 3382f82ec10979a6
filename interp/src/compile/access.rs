//! Making lists and maps, and reading their parts.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId, Nodes};

use super::Compiler;
use super::operand::{Operand, Slot, with_shape};
use super::paths::{Keys, Path, with_keys};
use crate::check::Effects;
use crate::machine::{Eval, Machine, Stop};
use crate::ops::access::{self, Step};
use crate::value::{List, Map, Value};

/// A literal's keys are compared with each other at compile time only up to this many.
const RECORD_LIMIT: usize = 32;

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
        let entries: Box<[_]> =
            pairs.iter().map(|&[key, value]| (self.operand(key), ast.span(key), self.operand(value))).collect();
        // Equal literals are one string, so their addresses tell them apart.
        let name = |at: usize| {
            if let Operand::Constant(Value::Text(name)) = &entries[at].0 {
                Some(std::rc::Rc::as_ptr(name))
            } else {
                None
            }
        };
        let is_record = pairs.len() <= RECORD_LIMIT
            && (0..pairs.len()).all(|at| name(at).is_some() && (0..at).all(|other| name(other) != name(at)));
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

    fn effects_of_key(&self, part: NodeId) -> Effects {
        if let Node::Index { index, .. } = self.ast.node(part) { self.effects(index) } else { Effects::None }
    }

    /// The keys of index and field nodes, to be looked at after code with `later` effects.
    pub(super) fn keys(&mut self, parts: &[NodeId], later: Effects) -> (Vec<Operand>, Box<[Span]>) {
        let later = parts.iter().skip(1).map(|&part| self.effects_of_key(part)).fold(later, Effects::max);
        let key = |&part: &NodeId| match self.ast.node(part) {
            Node::Index { index, .. } => (self.operand_before(index, later), self.ast.span(index)),
            Node::Field { name, at, .. } => (Operand::Constant(self.string(self.ast.name(name).into())), at),
            _ => (Operand::Constant(Value::Nil), self.ast.span(part)),
        };
        let (keys, spans): (Vec<_>, Vec<_>) = parts.iter().map(key).unzip();
        (keys, spans.into())
    }

    /// The variable that `parts` start from, if it can be read after their keys.
    fn root_of(&self, parts: &[NodeId]) -> Option<Slot> {
        let name = self.ast.operand(parts[0])?;
        let root = self.slot(self.program.variable(name)?, self.ast.span(name));
        Some(root).filter(|root| {
            self.is_specialised && parts.iter().all(|&part| !root.is_disturbed_by(self.effects_of_key(part)))
        })
    }

    /// `object[index]` or `object.name`.
    pub(super) fn part(&mut self, id: NodeId) -> Eval<Value> {
        let object = self.ast.operand(id).unwrap_or(id);
        let is_plain_part = matches!(self.ast.node(object), Node::Index { .. } | Node::Field { .. })
            && self.computed.is_none_or(|(part, _)| part != object);
        // The second key runs before the first part is found, which shows only if it has an effect.
        let parts = if is_plain_part && self.effects_of_key(id) == Effects::None { &[object, id][..] } else { &[id] };
        if let Some(root) = self.root_of(parts) {
            let (keys, spans) = self.keys(parts, Effects::None);
            return with_keys!(keys, keys => {
                let path = Path { root, keys, spans };
                Box::new(move |machine| path.read(machine))
            });
        }
        let object = self.operand(object);
        let (mut keys, spans) = self.keys(&[id], Effects::None);
        let (key, at) = (keys.remove(0), spans[0]);
        Box::new(move |machine| {
            let (object, key) = (object.fetch(machine)?, key.fetch(machine)?);
            let part = match Step::of(&key).and_then(|step| access::quick(&object, step)) {
                Some(part) => Ok(part.copy()),
                None => access::get(&mut machine.budget, &object, &key),
            };
            object.discard();
            key.discard();
            machine.locate(part, at)
        })
    }
}

impl<K: Keys> Path<K> {
    #[inline(always)]
    fn read(&self, machine: &mut Machine) -> Result<Value, Stop> {
        let held = self.keys.hold(machine)?;
        match self.quick(&held, machine) {
            Some(part) => Ok(part.copy()),
            None => self.read_any(held, machine),
        }
    }

    #[inline(never)]
    fn read_any(&self, held: K::Held, machine: &mut Machine) -> Result<Value, Stop> {
        let keys = self.keys.take(held, machine)?;
        self.root.check(machine)?;
        let mut part = None;
        for (key, at) in keys.as_ref().iter().zip(&self.spans) {
            let container = part.as_ref().unwrap_or(&machine.stack[self.root.address(machine.base)]);
            let next = access::get(&mut machine.budget, container, key);
            part = Some(machine.locate(next, *at)?);
        }
        Ok(part.unwrap_or_default())
    }
}
