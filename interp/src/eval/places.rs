//! Assignments and in-place built-ins: whatever changes a variable or a part of one.

use ellone_diagnostics::Span;

use super::expressions::calculate;
use super::{Variable, Walker};
use crate::lower::tree::{Change, ExpressionId, Key, Place};
use crate::runtime::Builtin;
use crate::runtime::machine::{Budget, Fault, Machine, Stop};
use crate::runtime::ops::{Operator, access, arithmetic};
use crate::runtime::value::{Map, Value};

/// How a key is written.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub span: Span,
    /// A literal string is a part of the script, so looking for it costs no steps.
    pub is_name: bool,
}

/// A place whose keys have been evaluated.
pub(super) struct Target<'a> {
    pub root: Variable,
    pub keys: &'a [Value],
    pub spellings: &'a [Spelling],
}

impl Walker<'_> {
    pub(super) fn spelling(&self, key: Key) -> Spelling {
        Spelling { span: key.span, is_name: self.is_name(key) }
    }

    /// `change` is the expression under which the part's old value is noted.
    fn with_target<T>(
        &self,
        machine: &mut Machine,
        place: &Place,
        change: Option<ExpressionId>,
        work: impl FnOnce(&mut Machine, Target) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let keys: Vec<Value> =
            place.keys.iter().map(|key| self.look(machine, key.value)).collect::<Result<_, _>>()?;
        let spellings: Vec<Spelling> = place.keys.iter().map(|&key| self.spelling(key)).collect();
        let root = self.variable(place.root, place.root_span);
        self.note_place(root.get(machine), place, &keys, change);
        work(machine, Target { root, keys: &keys, spellings: &spellings })
    }

    pub(super) fn store(
        &self,
        machine: &mut Machine,
        place: &Place,
        value: ExpressionId,
    ) -> Result<(), Stop> {
        if place.keys.is_empty() {
            return self.value(machine, value).map(|value| {
                self.variable(place.root, place.root_span).get_mut(machine).set(value)
            });
        }
        self.with_target(machine, place, None, |machine, target| {
            let value = self.value(machine, value)?;
            target.put(machine, value)
        })
    }

    pub(super) fn update(
        &self,
        machine: &mut Machine,
        place: &Place,
        change: Change,
    ) -> Result<(), Stop> {
        self.with_target(machine, place, Some(change.value), |machine, target| {
            let value = self
                .value(machine, change.value)
                .map_err(|stop| target.first_failure(machine, stop))?;
            target.update(machine, change, &value)
        })
    }

    pub(super) fn rebuild(
        &self,
        machine: &mut Machine,
        place: &Place,
        changes: &[Change],
    ) -> Result<(), Stop> {
        self.with_target(machine, place, Some(changes[0].value), |machine, target| {
            let old = target.read(machine)?;
            target.rebuild(machine, old, changes, &mut |machine, at| {
                self.value(machine, changes[at].value)
            })
        })
    }

    /// `others` are the arguments after the place.
    pub(super) fn call_in_place(
        &self,
        machine: &mut Machine,
        builtin: &'static Builtin,
        place: &Place,
        others: &[ExpressionId],
        at: Span,
    ) -> Result<Value, Stop> {
        self.with_target(machine, place, None, |machine, target| {
            let mut values = [Value::Nil, Value::Nil];
            for (&argument, value) in others.iter().zip(&mut values) {
                value.set(self.value(machine, argument)?);
            }
            target.call(machine, builtin, &values[..others.len()], at)
        })
    }
}

/// The part under a key, to be changed.
#[inline]
pub(super) fn part_mut<'v>(
    budget: &mut Budget,
    whole: &'v mut Value,
    key: &Value,
    spelling: Spelling,
) -> Result<&'v mut Value, Fault> {
    match (position_of_name(whole, key, spelling), whole) {
        (Some(at), Value::Map(map)) => Ok(Map::unshared(map, budget)?.at_mut(at)),
        (_, whole) => access::part_mut(budget, whole, key),
    }
}

#[inline]
fn position_of_name(whole: &Value, key: &Value, spelling: Spelling) -> Option<usize> {
    match (whole, key) {
        (Value::Map(map), Value::Text(name)) if spelling.is_name => map.position_of_text(name),
        _ => None,
    }
}

impl Target<'_> {
    pub fn read(&self, machine: &mut Machine) -> Result<Value, Stop> {
        let mut part = self.root.fetch(machine)?;
        for (key, spelling) in self.keys.iter().zip(self.spellings) {
            let find = if spelling.is_name { access::field } else { access::get };
            let next = find(&mut machine.budget, &part, key);
            part = machine.locate(next, spelling.span)?;
        }
        Ok(part)
    }

    /// `place = value`.
    pub fn put(&self, machine: &mut Machine, value: Value) -> Result<(), Stop> {
        let Some((last, way)) = self.keys.split_last() else {
            self.root.get_mut(machine).set(value);
            return Ok(());
        };
        let spelling = self.spellings[way.len()];
        Target { keys: way, ..*self }.change(machine, spelling.span, |budget, whole| {
            if position_of_name(whole, last, spelling).is_some() {
                return part_mut(budget, whole, last, spelling).map(|part| part.set(value));
            }
            access::set(budget, whole, last, value)
        })
    }

    /// `place op= value`, where the value cannot have changed the place.
    pub fn update(
        &self,
        machine: &mut Machine,
        Change { op, at, .. }: Change,
        value: &Value,
    ) -> Result<(), Stop> {
        self.change(machine, at, |budget, part| arithmetic::update(budget, op, part, value))
    }

    /// A part was to be read before the value that has failed, so its own fault comes first.
    #[cold]
    pub fn first_failure(&self, machine: &mut Machine, stop: Stop) -> Stop {
        if self.keys.is_empty() {
            return stop;
        }
        self.change(machine, self.root.span, |_, _| Ok(())).err().unwrap_or(stop)
    }

    pub fn call(
        &self,
        machine: &mut Machine,
        builtin: &'static Builtin,
        others: &[Value],
        at: Span,
    ) -> Result<Value, Stop> {
        self.change(machine, at, |budget, part| builtin.change(budget, part, others))
    }

    /// `total` is the old part, which has been read first, since the values may read or change the
    /// place. What is to be appended to it is gathered apart, and added last, when the place can be
    /// its one owner again. `evaluate` gives the value of a change by its index.
    pub fn rebuild(
        &self,
        machine: &mut Machine,
        mut total: Value,
        changes: &[Change],
        evaluate: &mut dyn FnMut(&mut Machine, usize) -> Result<Value, Stop>,
    ) -> Result<(), Stop> {
        let mut tail: Option<(Value, Span)> = None;
        for (index, &Change { op, at, .. }) in changes.iter().enumerate() {
            let value = evaluate(machine, index)?;
            if op == Operator::Add && arithmetic::joins(&total, &value) {
                tail = Some(match tail {
                    Some((gathered, _)) => (calculate(machine, gathered, value, &(op, at))?, at),
                    None => (value, at),
                });
            } else {
                if let Some((gathered, at)) = tail.take() {
                    total = calculate(machine, total, gathered, &(Operator::Add, at))?;
                }
                total = calculate(machine, total, value, &(op, at))?;
            }
        }
        if let Some((gathered, at)) = tail {
            if self.still_holds(machine, &total) {
                drop(total);
                return self.change(machine, at, |budget, part| {
                    arithmetic::update(budget, Operator::Add, part, &gathered)
                });
            }
            total = calculate(machine, total, gathered, &(Operator::Add, at))?;
        }
        self.put(machine, total)
    }

    fn still_holds(&self, machine: &mut Machine, old: &Value) -> bool {
        let root = self.root.get(machine).copy();
        let budget = &mut machine.budget;
        let part = self
            .keys
            .iter()
            .try_fold(root, |part, key| access::find(budget, &part, key).ok().flatten());
        part.is_some_and(|now| now.is_shared_with(old))
    }

    /// Runs `change` on the part; its own faults are placed `at`.
    #[inline(always)]
    fn change<T>(
        &self,
        machine: &mut Machine,
        at: Span,
        change: impl FnOnce(&mut Budget, &mut Value) -> Result<T, Fault>,
    ) -> Result<T, Stop> {
        self.root.check(machine)?;
        let mut part = &mut machine.stack[self.root.address(machine.base)];
        for (key, &spelling) in self.keys.iter().zip(self.spellings) {
            match part_mut(&mut machine.budget, part, key, spelling) {
                Ok(inner) => part = inner,
                Err(fault) => return Err(machine.fail(fault, spelling.span)),
            }
        }
        let result = change(&mut machine.budget, part);
        machine.locate(result, at)
    }
}
