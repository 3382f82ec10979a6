//! Making strings, lists and maps, and reading their parts.

use ellone_diagnostics::Span;

use super::Maker;
use super::operand::{Operand, with_shape};
use super::paths::{Keys, Path, with_keys};
use crate::lower::tree::{Callee, Expression, ExpressionId, Filling, Key, Literal, Place};
use crate::runtime::machine::{Eval, Machine, Stop};
use crate::runtime::ops::access::{self, QuickKey};
use crate::runtime::value::{List, Map, Style, Text, Value, show};
use crate::runtime::{Builtin, Quick};

impl Maker<'_> {
    pub(super) fn filled(&mut self, fillings: &[Filling], span: Span) -> Eval<Value> {
        let runnable = |filling: &Filling| {
            (self.operand(filling.value), filling.specification.clone(), filling.span)
        };
        let fillings: Box<[_]> = fillings.iter().map(runnable).collect();
        Box::new(move |machine| {
            let text = Text::with_capacity(&mut machine.budget, 0);
            let mut text = machine.locate(text, span)?;
            for (value, specification, at) in &fillings {
                let value = value.fetch(machine)?;
                let budget = &mut machine.budget;
                let written = budget.spend_few(1).and_then(|()| match specification {
                    Some(specification) => specification.write(budget, &value, &mut text),
                    None => show(budget, &value, Style::Bare, &mut text),
                });
                machine.locate(written, *at)?;
            }
            Ok(text.into())
        })
    }

    pub(super) fn list(&mut self, items: &[ExpressionId], span: Span) -> Eval<Value> {
        let items: Box<[Operand]> = items.iter().map(|&item| self.operand(item)).collect();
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

    pub(super) fn map(
        &mut self,
        entries: &[(Key, ExpressionId)],
        is_record: bool,
        span: Span,
    ) -> Eval<Value> {
        let entry = |&(key, value): &(Key, ExpressionId)| {
            (self.operand(key.value), key.span, self.operand(value))
        };
        let entries: Box<[_]> = entries.iter().map(entry).collect();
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

    pub(super) fn read_path(&mut self, place: &Place) -> Eval<Value> {
        let Path { root, keys, spans } = self.path(place);
        with_keys!(keys, keys => {
            let path = Path { root, keys, spans };
            Box::new(move |machine| path.read(machine))
        })
    }

    /// `keys(m)[0]`, without the list.
    fn oldest_key(
        &mut self,
        builtin: &'static Builtin,
        map: ExpressionId,
        call: Span,
        at: Span,
    ) -> Eval<Value> {
        let (map, numbers) = (self.operand(map), self.text.numbers);
        Box::new(move |machine| {
            let value = map.fetch(machine)?;
            if let Value::Map(map) = &value
                && let Some((key, _)) = map.iter().next()
            {
                return Ok(key.copy());
            }
            let listed = builtin.call(machine, numbers, &[value]);
            let list = machine.locate(listed, call)?;
            let first = access::get(&mut machine.budget, &list, &Value::Int(0));
            machine.locate(first, at)
        })
    }

    pub(super) fn part(&mut self, object: ExpressionId, key: Key) -> Eval<Value> {
        if let Expression::Literal(Literal::Int(0)) = self.tree[key.value]
            && let Expression::Call(call) = &self.tree[object]
            && let (&Callee::Builtin(builtin), &[map]) = (&call.callee, &*call.arguments)
            && let Some(Quick::Keys) = self.quick_way(builtin)
        {
            return self.oldest_key(builtin, map, call.span, key.span);
        }
        let (object, at, key) = (self.operand(object), key.span, self.operand(key.value));
        Box::new(move |machine| {
            let (object, key) = (object.fetch(machine)?, key.fetch(machine)?);
            let part = match QuickKey::of(&key).and_then(|key| access::quick(&object, key)) {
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
        let held = self
            .keys
            .hold(machine, |machine, keys, stop| self.earlier_fault(machine, keys, stop))?;
        match self.quick(&held, machine) {
            Some(part) => Ok(part.copy()),
            None => self.read_any(held, machine),
        }
    }

    #[inline(never)]
    fn read_any(&self, held: K::Held, machine: &mut Machine) -> Result<Value, Stop> {
        let keys = self
            .keys
            .take(held, machine, |machine, keys, stop| self.earlier_fault(machine, keys, stop))?;
        self.follow(machine, keys.as_ref())
    }

    /// The part under `keys` was to be found before the key that has failed, so its fault is first.
    #[cold]
    #[inline(never)]
    fn earlier_fault(&self, machine: &mut Machine, keys: &[Value], stop: Stop) -> Stop {
        self.follow(machine, keys).err().unwrap_or(stop)
    }

    #[inline(always)]
    pub(super) fn follow(&self, machine: &mut Machine, keys: &[Value]) -> Result<Value, Stop> {
        self.root.check(machine)?;
        let mut part = None;
        for (key, at) in keys.iter().zip(&self.spans) {
            let container =
                part.as_ref().unwrap_or(&machine.stack[self.root.address(machine.base)]);
            let next = access::get(&mut machine.budget, container, key);
            part = Some(machine.locate(next, *at)?);
        }
        Ok(part.unwrap_or_else(|| self.root.get(machine).copy()))
    }
}
