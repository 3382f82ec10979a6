//! Assignments and in-place built-ins: whatever changes a variable or a part of one.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Node, NodeId};

use super::Compiler;
use super::access::Key;
use super::operand::{Fetch, Operand, Slot, with_constant, with_shape};
use crate::builtins::{Action, Arguments, Builtin};
use crate::machine::{Budget, Eval, Fault, Flow, Machine, Stop};
use crate::ops::{access, arithmetic};
use crate::value::{List, Value};

/// A variable, and the keys that lead from it to a part.
struct Place {
    root: Slot,
    keys: Box<[(Key, Span)]>,
}

impl Place {
    /// Evaluates the keys, which come before anything to their right.
    #[inline(always)]
    fn with_keys<T>(
        &self,
        machine: &mut Machine,
        then: impl FnOnce(&mut Machine, &[Value]) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut few = [Value::Nil, Value::Nil];
        let mut many = Vec::new();
        let keys = match &*self.keys {
            keys @ ([] | [_] | [_, _]) => {
                for ((key, _), value) in keys.iter().zip(&mut few) {
                    value.set(key.fetch(machine)?);
                }
                &few[..keys.len()]
            }
            keys => {
                keys.iter().try_for_each(|(key, _)| key.fetch(machine).map(|key| many.push(key)))?;
                &many[..]
            }
        };
        let result = then(machine, keys);
        few.into_iter().for_each(Value::discard);
        result
    }

    /// Runs `change` on the part under `keys`; its faults are placed `at`.
    #[inline(always)]
    fn change<T>(
        &self,
        machine: &mut Machine,
        keys: &[Value],
        at: Span,
        change: impl FnOnce(&mut Budget, &mut Value) -> Result<T, Fault>,
    ) -> Result<T, Stop> {
        self.root.check(machine)?;
        let address = self.root.address(machine);
        let mut part = &mut machine.stack[address];
        for (key, (_, span)) in keys.iter().zip(&self.keys) {
            match access::part_mut(&mut machine.budget, part, key) {
                Ok(inner) => part = inner,
                Err(fault) => return Err(machine.fail(fault, *span)),
            }
        }
        let result = change(&mut machine.budget, part);
        machine.locate(result, at)
    }

    /// The part was to be read before the value that has failed, so its own fault comes first.
    #[cold]
    fn first_failure(&self, machine: &mut Machine, keys: &[Value], stop: Stop) -> Stop {
        self.change(machine, keys, self.root.span, |_, _| Ok(())).err().unwrap_or(stop)
    }
}

impl Compiler<'_> {
    fn place(&mut self, target: NodeId) -> Place {
        let mut path: Vec<NodeId> = std::iter::successors(Some(target), |&id| self.ast.operand(id)).collect();
        let root = path.pop().unwrap_or(target);
        let variable = self.program.variable(root).expect("the checker admits only places that start at a variable");
        Place {
            root: self.slot(variable, self.ast.span(root)),
            keys: path.into_iter().rev().map(|id| self.selector(id)).collect(),
        }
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
        let place = self.place(target);
        let may_disturb = self.may_disturb(value, &place.root);
        variable.filter(|_| op.is_none()).into_iter().for_each(|variable| self.move_in_assignment(variable, value));
        let value = self.operand(value);
        match op {
            None if place.keys.is_empty() => store(place.root, value),
            None => store_part(place, value),
            Some(op) if place.keys.is_empty() && !may_disturb => update_variable(place.root, op, at, value),
            Some(op) => update(place, op, at, value, may_disturb),
        }
    }

    pub(super) fn in_place(&self, callee: NodeId) -> Option<&'static Builtin> {
        self.program.builtin(callee).filter(|builtin| matches!(builtin.action, Action::InPlace(_)))
    }

    /// `arguments` begin with the place.
    pub(super) fn call_in_place(&mut self, builtin: &'static Builtin, arguments: &[NodeId], at: Span) -> Eval<Value> {
        let Action::InPlace(run) = builtin.action else { return super::constant(Value::Nil) };
        let place = self.place(arguments[0]);
        let mut others: Vec<Operand> = arguments[1..].iter().map(|&argument| self.operand(argument)).collect();
        if let Some(item) = others.pop_if(|_| self.is_specialised && builtin.name() == "push") {
            let push = move |budget: &mut Budget, target: &mut Value, item: Value| match target {
                Value::List(list) => List::unshared(list, budget)?.push(budget, item).map(|()| Value::Nil),
                _ => run(budget, target, Arguments::new(builtin, &[item])),
            };
            if place.keys.is_empty() {
                return Box::new(move |machine| {
                    item.fetch(machine)
                        .and_then(|item| place.change(machine, &[], at, |budget, target| push(budget, target, item)))
                });
            }
            return Box::new(move |machine| {
                place.with_keys(machine, |machine, keys| {
                    item.fetch(machine)
                        .and_then(|item| place.change(machine, keys, at, |budget, target| push(budget, target, item)))
                })
            });
        }
        Box::new(move |machine| {
            place.with_keys(machine, |machine, keys| {
                let mut values = [Value::Nil, Value::Nil];
                for (operand, value) in others.iter().zip(&mut values) {
                    value.set(operand.fetch(machine)?);
                }
                place.change(machine, keys, at, |budget, target| {
                    run(budget, target, Arguments::new(builtin, &values[..others.len()]))
                })
            })
        })
    }
}

pub(super) fn store(slot: Slot, value: Operand) -> Eval<Flow> {
    with_shape!(value, value => Box::new(move |machine| {
        let value = value.fetch(machine)?;
        slot.get_mut(machine).set(value);
        Ok(Flow::Next)
    }))
}

fn store_part(mut place: Place, value: Operand) -> Eval<Flow> {
    let mut keys = place.keys.into_vec();
    let (last, at) = keys.pop().unwrap_or((Key::Fixed(Value::Nil), Span::default()));
    place.keys = keys.into();
    let store = move |machine: &mut Machine, place: &Place, keys: &[Value]| {
        let (key, value) = (last.fetch(machine)?, value.fetch(machine)?);
        let stored = place.change(machine, keys, at, |budget, container| access::set(budget, container, &key, value));
        key.discard();
        stored.map(|()| Flow::Next)
    };
    Box::new(move |machine| place.with_keys(machine, |machine, keys| store(machine, &place, keys)))
}

/// `x op= value`, where the value cannot change `x`.
fn update_variable(slot: Slot, op: Arithmetic, at: Span, value: Operand) -> Eval<Flow> {
    #[inline(never)]
    fn general(machine: &mut Machine, slot: &Slot, value: Value, &(op, at): &(Arithmetic, Span)) -> Result<Flow, Stop> {
        slot.check(machine)?;
        let address = slot.address(machine);
        let updated = arithmetic::update(&mut machine.budget, op, &mut machine.stack[address], &value);
        machine.locate(updated, at).map(|()| Flow::Next)
    }
    with_constant!(op, Arithmetic { Add Subtract Multiply Divide FloorDivide Remainder Power }, OP => {
        with_shape!(value, value => Box::new(move |machine| {
            let value = std::mem::ManuallyDrop::new(value.fetch(machine)?);
            let variable = slot.get_mut(machine);
            match arithmetic::quick(OP, variable, &value) {
                Some(result) => std::mem::forget(std::mem::replace(variable, result)),
                None => return general(machine, &slot, std::mem::ManuallyDrop::into_inner(value), &(OP, at)),
            }
            Ok(Flow::Next)
        }))
    })
}

/// `place op= value`. If the value may change the place, the old part is read first and put back,
/// which keeps evaluation left to right and still leaves the part with one owner.
fn update(place: Place, op: Arithmetic, at: Span, value: Operand, may_disturb: bool) -> Eval<Flow> {
    Box::new(move |machine| {
        place.with_keys(machine, |machine, keys| {
            let old =
                if may_disturb { Some(place.change(machine, keys, at, |_, part| Ok(part.copy()))?) } else { None };
            let value = value.fetch(machine).map_err(|stop| place.first_failure(machine, keys, stop))?;
            let updated = place.change(machine, keys, at, |budget, part| {
                old.into_iter().for_each(|old| part.set(old));
                match arithmetic::quick(op, part, &value) {
                    Some(result) => part.set(result),
                    None => arithmetic::update(budget, op, part, &value)?,
                }
                Ok(Flow::Next)
            });
            value.discard();
            updated
        })
    })
}
