//! Assignments and in-place built-ins: whatever changes a variable or a part of one.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use ellone_diagnostics::Span;

use super::Maker;
use super::operand::{Operand, Shape, StackSlot, with_arithmetic, with_shape};
use super::paths::{Keys, Path, key_fault, with_keys};
use crate::lower::tree::{Change, ExpressionId, Place};
use crate::runtime::machine::{Budget, Eval, Fault, Flow, Machine, Stop};
use crate::runtime::ops::{Operator, access, arithmetic};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Quick};

impl Maker<'_> {
    pub(super) fn store(&mut self, place: &Place, value: ExpressionId) -> Eval<Flow> {
        let (Path { root, keys, spans }, value) = (self.path(place), self.operand(value));
        if keys.is_empty() {
            return store_variable(root, value);
        }
        with_keys!(keys, keys => {
            let path = Path { root, keys, spans };
            Box::new(move |machine| path.store(machine, &value))
        })
    }

    pub(super) fn update(&mut self, place: &Place, Change { op, at, value }: Change) -> Eval<Flow> {
        let (Path { root, keys, spans }, value) = (self.path(place), self.operand(value));
        if keys.is_empty() {
            return update_variable(root, op, at, value);
        }
        with_keys!(keys, keys => {
            let path = Path { root, keys, spans };
            Box::new(move |machine| path.update(machine, (op, at), &value))
        })
    }

    pub(super) fn rebuild(&mut self, place: &Place, changes: &[Change]) -> Eval<Flow> {
        let path = self.path(place);
        let changes: Box<[_]> =
            changes.iter().map(|&change| (change, self.operand(change.value))).collect();
        if path.keys.is_empty() {
            let path = Path { root: path.root, keys: (), spans: path.spans };
            return Box::new(move |machine| path.rebuild(machine, &changes));
        }
        Box::new(move |machine| path.rebuild(machine, &changes))
    }

    /// `others` are the arguments after the place.
    pub(super) fn call_in_place(
        &mut self,
        builtin: &'static Builtin,
        place: &Place,
        others: &[ExpressionId],
        at: Span,
    ) -> Eval<Value> {
        let Path { root, keys, spans } = self.path(place);
        let mut others: Vec<Operand> =
            others.iter().map(|&argument| self.operand(argument)).collect();
        match others.pop_if(|_| matches!(self.quick_way(builtin), Some(Quick::Push))) {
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
                    let (keys, mut values) =
                        (path.keys.hold(machine, key_fault)?, [Value::Nil, Value::Nil]);
                    for (operand, value) in others.iter().zip(&mut values) {
                        value.set(operand.fetch(machine)?);
                    }
                    path.call(machine, keys, builtin, &values[..others.len()], at)
                })
            }
        }
    }
}

fn store_variable(slot: StackSlot, value: Operand) -> Eval<Flow> {
    with_shape!(value, value => Box::new(move |machine| {
        let value = ManuallyDrop::new(value.fetch(machine)?);
        slot.get_mut(machine).set(ManuallyDrop::into_inner(value));
        Ok(Flow::Next)
    }))
}

/// `x op= value`, where the value cannot change `x`.
fn update_variable(slot: StackSlot, op: Operator, at: Span, value: Operand) -> Eval<Flow> {
    #[inline(never)]
    fn general<S: Shape>(
        machine: &mut Machine,
        (slot, value, op, at): &(StackSlot, S, Operator, Span),
        held: S::Held,
    ) -> Result<Flow, Stop> {
        let value = value.take(held, machine)?;
        slot.check(machine)?;
        let updated = arithmetic::update(
            &mut machine.budget,
            *op,
            &mut machine.stack[slot.address(machine.base)],
            &value,
        );
        machine.locate(updated, *at).map(|()| Flow::Next)
    }
    with_shape!(value, value => {
        let parts = (slot, value, op, at);
        with_arithmetic!(op, OP => Box::new(move |machine| {
            let (slot, value, ..) = &parts;
            #[allow(clippy::let_unit_value, reason = "only some shapes hold anything")]
            let held = value.hold(machine)?;
            let (address, base) = (slot.address(machine.base), machine.base);
            let right = value.peek(&held, &machine.stack, base);
            let Some(result) = arithmetic::quick(OP, &machine.stack[address], right) else {
                return general(machine, &parts, held);
            };
            std::mem::forget(std::mem::replace(&mut machine.stack[address], result));
            Ok(Flow::Next)
        }))
    })
}

fn calculate(
    machine: &mut Machine,
    op: Operator,
    at: Span,
    left: Value,
    right: &Value,
) -> Result<Value, Stop> {
    let result = arithmetic::apply(&mut machine.budget, op, left, right);
    machine.locate(result, at)
}

impl<K: Keys> Path<K> {
    /// `place = value`.
    #[inline(always)]
    fn store(&self, machine: &mut Machine, value: &Operand) -> Result<Flow, Stop> {
        let held = self.keys.hold(machine, key_fault)?;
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
        let keys = self.keys.take(held, machine, key_fault)?;
        self.put(machine, keys.as_ref(), value)
    }

    #[inline(always)]
    fn put(&self, machine: &mut Machine, keys: &[Value], value: Value) -> Result<(), Stop> {
        let Some((last, way)) = keys.split_last() else {
            self.root.get_mut(machine).set(value);
            return Ok(());
        };
        self.change(machine, way, self.spans[way.len()], |budget, container| {
            access::set(budget, container, last, value)
        })
    }

    /// `place op= value`, where the value cannot change the place.
    #[inline(always)]
    fn update(
        &self,
        machine: &mut Machine,
        (op, at): (Operator, Span),
        value: &Operand,
    ) -> Result<Flow, Stop> {
        let held = self.keys.hold(machine, key_fault)?;
        let value = match value.fetch(machine) {
            Ok(value) => ManuallyDrop::new(value),
            Err(stop) => return Err(self.first_failure(machine, held, stop)),
        };
        if let Some((part, _)) = self.quick_mut(&held, machine)
            && let Some(result) = match op {
                Operator::Add => arithmetic::quick(Operator::Add, part, &value),
                Operator::Subtract => arithmetic::quick(Operator::Subtract, part, &value),
                Operator::Multiply => arithmetic::quick(Operator::Multiply, part, &value),
                Operator::Divide
                | Operator::FloorDivide
                | Operator::Remainder
                | Operator::Power
                | Operator::ExactDivide
                | Operator::ExactPower => None,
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
        (op, at): (Operator, Span),
        value: Value,
    ) -> Result<Flow, Stop> {
        let keys = self.keys.take(held, machine, key_fault)?;
        self.change(machine, keys.as_ref(), at, |budget, part| {
            arithmetic::update(budget, op, part, &value)
        })
        .map(|()| Flow::Next)
    }

    /// The part was to be read before the value that has failed, so its own fault comes first.
    #[cold]
    fn first_failure(&self, machine: &mut Machine, held: K::Held, stop: Stop) -> Stop {
        let keys = self.keys.take(held, machine, key_fault);
        keys.and_then(|keys| self.change(machine, keys.as_ref(), self.root.span, |_, _| Ok(())))
            .err()
            .unwrap_or(stop)
    }

    fn still_holds(&self, machine: &mut Machine, keys: &[Value], old: &Value) -> bool {
        let root = self.root.get(machine).copy();
        let budget = &mut machine.budget;
        let part =
            keys.iter().try_fold(root, |part, key| access::find(budget, &part, key).ok().flatten());
        part.is_some_and(|now| now.is_shared_with(old))
    }

    /// Reads the old part first, since the values may read or change the place. What is to be
    /// appended to it is gathered apart, and added last, when the place can be its one owner again.
    fn rebuild(&self, machine: &mut Machine, changes: &[(Change, Operand)]) -> Result<Flow, Stop> {
        let held = self.keys.hold(machine, key_fault)?;
        let keys = self.keys.take(held, machine, key_fault)?;
        let keys = keys.as_ref();
        let mut total = self.follow(machine, keys)?;
        let mut tail: Option<(Value, Span)> = None;
        for (Change { op, at, .. }, value) in changes {
            let value = value.fetch(machine)?;
            if let Some(result) = arithmetic::quick(*op, &total, &value) {
                total.set(result);
            } else if *op == Operator::Add && arithmetic::joins(&total, &value) {
                tail = Some(match tail {
                    Some((gathered, _)) => (calculate(machine, *op, *at, gathered, &value)?, *at),
                    None => (value, *at),
                });
            } else {
                if let Some((gathered, at)) = tail.take() {
                    total = calculate(machine, Operator::Add, at, total, &gathered)?;
                }
                total = calculate(machine, *op, *at, total, &value)?;
            }
        }
        if let Some((gathered, at)) = tail {
            if self.still_holds(machine, keys, &total) {
                drop(total);
                self.change(machine, keys, at, |budget, part| {
                    arithmetic::update(budget, Operator::Add, part, &gathered)
                })?;
                return Ok(Flow::Next);
            }
            total = calculate(machine, Operator::Add, at, total, &gathered)?;
        }
        self.put(machine, keys, total).map(|()| Flow::Next)
    }

    #[inline(always)]
    fn push(
        &self,
        machine: &mut Machine,
        item: &Operand,
        builtin: &'static Builtin,
        at: Span,
    ) -> Result<Value, Stop> {
        let held = self.keys.hold(machine, key_fault)?;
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
        let keys = self.keys.take(held, machine, key_fault)?;
        self.change(machine, keys.as_ref(), at, |budget, target| {
            builtin.change(budget, target, others)
        })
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
