//! Assignments and in-place built-ins: whatever changes a variable or a part of one.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Node, NodeId};

use super::Compiler;
use super::operand::{Operand, Shape, Slot, with_constant, with_shape};
use super::paths::{Keys, Path, with_keys};
use crate::builtins::{Action, Arguments, Builtin};
use crate::check::Effects;
use crate::machine::{Budget, Eval, Fault, Flow, Machine, Stop};
use crate::ops::{access, arithmetic};
use crate::value::Value;

type Place = Path<Vec<Operand>>;

impl Compiler<'_> {
    /// A place that is changed after code with `later` effects has run.
    fn place(&mut self, target: NodeId, later: Effects) -> Place {
        let name = std::iter::successors(Some(target), |&id| self.ast.operand(id)).last().unwrap_or(target);
        let mut parts: Vec<NodeId> =
            std::iter::successors(Some(target), |&id| self.ast.operand(id)).take_while(|&id| id != name).collect();
        parts.reverse();
        let variable = self.program.variable(name).expect("the checker admits only places that start at a variable");
        let (keys, spans) = self.keys(&parts, later);
        Path { root: self.slot(variable, self.ast.span(name)), keys, spans }
    }

    pub(super) fn assignment(&mut self, op: Option<Arithmetic>, at: Span, target: NodeId, value: NodeId) -> Eval<Flow> {
        let variable = self.program.variable(target);
        let (op, at, value) = match (op, self.ast.node(value)) {
            (None, Node::Binary { op: BinaryOp::Arithmetic(op), at, left, right })
                if self.is_specialised && variable.is_some() && self.program.variable(left) == variable =>
            {
                (Some(op), at, right)
            }
            _ => (op, at, value),
        };
        let effects = self.effects(value);
        let place = self.place(target, effects);
        variable.filter(|_| op.is_none()).into_iter().for_each(|variable| self.move_in_assignment(variable, value));
        let (value, Path { root, keys, spans }) = (self.operand(value), place);
        match op {
            None if keys.is_empty() => store(root, value),
            None => with_keys!(keys, keys => {
                let path = Path { root, keys, spans };
                Box::new(move |machine| path.store(machine, &value))
            }),
            Some(op) if root.is_disturbed_by(effects) => {
                let path = Path { root, keys, spans };
                Box::new(move |machine| path.update_from_old(machine, (op, at), &value))
            }
            Some(op) if keys.is_empty() => update_variable(root, op, at, value),
            Some(op) => with_keys!(keys, keys => {
                let path = Path { root, keys, spans };
                Box::new(move |machine| path.update(machine, (op, at), &value))
            }),
        }
    }

    pub(super) fn in_place(&self, callee: NodeId) -> Option<&'static Builtin> {
        self.program.builtin(callee).filter(|builtin| matches!(builtin.action, Action::InPlace(_)))
    }

    /// `arguments` begin with the place.
    pub(super) fn call_in_place(&mut self, builtin: &'static Builtin, arguments: &[NodeId], at: Span) -> Eval<Value> {
        let later = arguments[1..].iter().map(|&argument| self.effects(argument)).max().unwrap_or(Effects::None);
        let Path { root, keys, spans } = self.place(arguments[0], later);
        let mut others: Vec<Operand> = arguments[1..].iter().map(|&argument| self.operand(argument)).collect();
        match others.pop_if(|_| self.is_specialised && builtin.name() == "push") {
            Some(item) if keys.is_empty() => {
                let path = Path { root, keys: (), spans };
                Box::new(move |machine| path.push(machine, &item, builtin, at))
            }
            Some(item) => with_keys!(keys, keys => {
                let path = Path { root, keys, spans };
                Box::new(move |machine| path.push(machine, &item, builtin, at))
            }),
            None => {
                let path = Path { root, keys, spans };
                Box::new(move |machine| {
                    let (keys, mut values) = (path.keys.hold(machine)?, [Value::Nil, Value::Nil]);
                    for (operand, value) in others.iter().zip(&mut values) {
                        value.set(operand.fetch(machine)?);
                    }
                    path.call(machine, keys, builtin, &values[..others.len()], at)
                })
            }
        }
    }
}

pub(super) fn store(slot: Slot, value: Operand) -> Eval<Flow> {
    with_shape!(value, value => Box::new(move |machine| {
        let value = ManuallyDrop::new(value.fetch(machine)?);
        slot.get_mut(machine).set(ManuallyDrop::into_inner(value));
        Ok(Flow::Next)
    }))
}

/// `x op= value`, where the value cannot change `x`.
fn update_variable(slot: Slot, op: Arithmetic, at: Span, value: Operand) -> Eval<Flow> {
    #[inline(never)]
    fn general<S: Shape>(
        machine: &mut Machine,
        (slot, value, op, at): &(Slot, S, Arithmetic, Span),
        held: S::Held,
    ) -> Result<Flow, Stop> {
        let value = value.take(held, machine)?;
        slot.check(machine)?;
        let updated =
            arithmetic::update(&mut machine.budget, *op, &mut machine.stack[slot.address(machine.base)], &value);
        machine.locate(updated, *at).map(|()| Flow::Next)
    }
    with_shape!(value, value => {
        let parts = (slot, value, op, at);
        with_constant!(op, Arithmetic { Add Subtract Multiply Divide FloorDivide Remainder Power }, OP => Box::new(move |machine| {
            let (slot, value, ..) = &parts;
            #[allow(clippy::let_unit_value, reason = "only some shapes hold anything")]
            let held = value.hold(machine)?;
            let (address, base) = (slot.address(machine.base), machine.base);
            match arithmetic::quick(OP, &machine.stack[address], value.peek(&held, &machine.stack, base)) {
                Some(result) => std::mem::forget(std::mem::replace(&mut machine.stack[address], result)),
                None => return general(machine, &parts, held),
            }
            Ok(Flow::Next)
        }))
    })
}

impl<K: Keys> Path<K> {
    /// `place = value`.
    #[inline(always)]
    fn store(&self, machine: &mut Machine, value: &Operand) -> Result<Flow, Stop> {
        let held = self.keys.hold(machine)?;
        let value = match value.fetch(machine) {
            Ok(value) => ManuallyDrop::new(value),
            Err(stop) => return Err(stop).inspect_err(|_| K::abandon(held)),
        };
        match self.quick_mut(&held, machine) {
            Some((part, _)) => part.set(ManuallyDrop::into_inner(value)),
            None => self.store_any(machine, held, ManuallyDrop::into_inner(value))?,
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn store_any(&self, machine: &mut Machine, held: K::Held, value: Value) -> Result<(), Stop> {
        let keys = self.keys.take(held, machine)?;
        let Some((last, way)) = keys.as_ref().split_last() else { return Ok(()) };
        self.change(machine, way, self.spans[way.len()], |budget, container| {
            access::set(budget, container, last, value)
        })
    }

    /// `place op= value`, where the value cannot change the place.
    #[inline(always)]
    fn update(&self, machine: &mut Machine, (op, at): (Arithmetic, Span), value: &Operand) -> Result<Flow, Stop> {
        let held = self.keys.hold(machine)?;
        let value = match value.fetch(machine) {
            Ok(value) => ManuallyDrop::new(value),
            Err(stop) => return Err(self.first_failure(machine, held, stop)),
        };
        if let Some((part, _)) = self.quick_mut(&held, machine)
            && let Some(result) = match op {
                Arithmetic::Add => arithmetic::quick(Arithmetic::Add, part, &value),
                Arithmetic::Subtract => arithmetic::quick(Arithmetic::Subtract, part, &value),
                _ => None,
            }
        {
            std::mem::forget(std::mem::replace(part, result));
            return Ok(Flow::Next);
        }
        self.update_any(machine, held, (op, at), ManuallyDrop::into_inner(value))
    }

    #[inline(never)]
    fn update_any(
        &self,
        machine: &mut Machine,
        held: K::Held,
        (op, at): (Arithmetic, Span),
        value: Value,
    ) -> Result<Flow, Stop> {
        let keys = self.keys.take(held, machine)?;
        self.change(machine, keys.as_ref(), at, |budget, part| arithmetic::update(budget, op, part, &value))
            .map(|()| Flow::Next)
    }

    /// The part was to be read before the value that has failed, so its own fault comes first.
    #[cold]
    fn first_failure(&self, machine: &mut Machine, held: K::Held, stop: Stop) -> Stop {
        let keys = self.keys.take(held, machine);
        keys.and_then(|keys| self.change(machine, keys.as_ref(), self.root.span, |_, _| Ok(()))).err().unwrap_or(stop)
    }

    /// `place op= value`, where the value may change the place. The old part is read first and put
    /// back, which keeps evaluation left to right and still leaves the part with one owner.
    fn update_from_old(
        &self,
        machine: &mut Machine,
        (op, at): (Arithmetic, Span),
        value: &Operand,
    ) -> Result<Flow, Stop> {
        let held = self.keys.hold(machine)?;
        let keys = self.keys.take(held, machine)?;
        let old = self.change(machine, keys.as_ref(), at, |_, part| Ok(part.copy()))?;
        let value = value.fetch(machine)?;
        self.change(machine, keys.as_ref(), at, |budget, part| {
            part.set(old);
            arithmetic::update(budget, op, part, &value).map(|()| Flow::Next)
        })
    }

    #[inline(always)]
    fn push(&self, machine: &mut Machine, item: &Operand, builtin: &'static Builtin, at: Span) -> Result<Value, Stop> {
        let held = self.keys.hold(machine)?;
        let item = match item.fetch(machine) {
            Ok(item) => ManuallyDrop::new(item),
            Err(stop) => return Err(stop).inspect_err(|_| K::abandon(held)),
        };
        if let Some((Value::List(list), budget)) = self.quick_mut(&held, machine)
            && let Some(list) = Rc::get_mut(list)
        {
            let pushed = list.push(budget, ManuallyDrop::into_inner(item));
            return machine.locate(pushed, at).map(|()| Value::Nil);
        }
        self.call(machine, held, builtin, &[ManuallyDrop::into_inner(item)], at)
    }

    #[inline(never)]
    fn call(
        &self,
        machine: &mut Machine,
        held: K::Held,
        builtin: &'static Builtin,
        others: &[Value],
        at: Span,
    ) -> Result<Value, Stop> {
        let keys = self.keys.take(held, machine)?;
        let Action::InPlace(run) = builtin.action else { return Ok(Value::Nil) };
        self.change(machine, keys.as_ref(), at, |budget, target| run(budget, target, Arguments::new(builtin, others)))
    }

    /// Runs `change` on the part under `keys`; its own faults are placed `at`.
    #[inline(always)]
    fn change<T>(
        &self,
        machine: &mut Machine,
        keys: &[Value],
        at: Span,
        change: impl FnOnce(&mut Budget, &mut Value) -> Result<T, Fault>,
    ) -> Result<T, Stop> {
        self.root.check(machine)?;
        let mut part = &mut machine.stack[self.root.address(machine.base)];
        for (key, span) in keys.iter().zip(&self.spans) {
            match access::part_mut(&mut machine.budget, part, key) {
                Ok(inner) => part = inner,
                Err(fault) => return Err(machine.fail(fault, *span)),
            }
        }
        let result = change(&mut machine.budget, part);
        machine.locate(result, at)
    }
}
