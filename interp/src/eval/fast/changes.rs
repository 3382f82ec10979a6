//! Closures that change a variable or a part of one.

use std::rc::Rc;

use ellone_diagnostics::Span;

use super::Maker;
use super::typed::{Few, Keys, MOST_KEYS, Path, calculated, enter, with_keys};
use super::values::{Operand, with_operator};
use super::warming::Site;
use crate::eval::places::{Spelling, Target};
use crate::eval::{Variable, unpacking};
use crate::lower::tree::{Callee, Change, Expression, ExpressionId, Place, Slot, StatementId};
use crate::runtime::machine::{Eval, Flow, Machine, Stop};
use crate::runtime::ops::{Operator, access};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Quick};

/// A place without its keys' values.
struct Written {
    root: Variable,
    spellings: Box<[Spelling]>,
}

impl Written {
    #[inline(always)]
    fn with<'a>(&'a self, keys: &'a [Value]) -> Target<'a> {
        Target { root: self.root, keys: &keys[..self.spellings.len()], spellings: &self.spellings }
    }
}

/// A place whose keys are guessed.
struct Guessed<K> {
    written: Written,
    keys: K,
    fallback: Box<Site<StatementId>>,
}

impl<K: Keys> Guessed<K> {
    #[inline(always)]
    fn evaluate(&self, machine: &mut Machine) -> Option<K::Known> {
        enter(machine, |frame, context| self.keys.evaluate(frame, context))?
    }

    #[inline(always)]
    fn part<'v>(
        &self,
        known: K::Known,
        stack: &'v mut [Value],
        base: usize,
    ) -> Option<&'v mut Value> {
        self.keys.part_mut(known, stack.get_mut(self.written.root.address(base))?)
    }
}

/// A place with any few keys.
struct Unguessed {
    written: Written,
    keys: Box<[Operand]>,
}

impl Unguessed {
    #[inline(always)]
    fn with_target<T>(
        &self,
        machine: &mut Machine,
        work: impl FnOnce(&mut Machine, Target) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut values = Few::default();
        for (key, value) in self.keys.iter().zip(&mut values) {
            std::mem::forget(std::mem::replace(value, key.fetch(machine)?));
        }
        let result = work(machine, self.written.with(&values));
        values.into_iter().for_each(Value::discard);
        result
    }
}

#[inline(never)]
fn put(machine: &mut Machine, written: &Written, keys: Few, value: Value) -> Result<Flow, Stop> {
    written.with(&keys).put(machine, value).map(|()| Flow::Next)
}

#[inline(never)]
fn update(
    machine: &mut Machine,
    written: &Written,
    keys: Few,
    change: &Change,
    value: Result<Value, Stop>,
) -> Result<Flow, Stop> {
    let target = written.with(&keys);
    let value = value.map_err(|stop| target.first_failure(machine, stop))?;
    target.update(machine, *change, &value).map(|()| Flow::Next)
}

#[inline(never)]
fn push(
    machine: &mut Machine,
    written: &Written,
    keys: Few,
    (builtin, at): (&'static Builtin, Span),
    item: Value,
) -> Result<Flow, Stop> {
    written.with(&keys).call(machine, builtin, &[item], at).map(|_| Flow::Next)
}

impl Maker<'_> {
    fn written(&self, place: &Place) -> Written {
        let spellings = place.keys.iter().map(|&key| self.walker.spelling(key)).collect();
        Written { root: self.walker.variable(place.root, place.root_span), spellings }
    }

    fn unguessed(&self, place: &Place) -> Option<Unguessed> {
        let keys = || place.keys.iter().map(|key| self.looked_at(key.value)).collect();
        (place.keys.len() <= MOST_KEYS)
            .then(|| Unguessed { written: self.written(place), keys: keys() })
    }

    pub(super) fn store(
        &self,
        id: StatementId,
        place: &Place,
        value: ExpressionId,
    ) -> Option<Eval<Flow>> {
        let (written, value) = (self.written(place), self.operand(value));
        if place.keys.is_empty() {
            let variable = written.root;
            return Some(Box::new(move |machine| {
                let value = value.fetch(machine)?;
                variable.get_mut(machine).set(value);
                Ok(Flow::Next)
            }));
        }
        if let Some(Path { steps, .. }) = self.guess_place(place) {
            return Some(with_keys!(steps, keys => {
                let place = Guessed { written, keys, fallback: self.fallback(id) };
                Box::new(move |machine| {
                    let Some(known) = place.evaluate(machine) else { return place.fallback.run(machine) };
                    let value = value.fetch(machine)?;
                    let Some(part) = place.part(known, &mut machine.stack, machine.base) else {
                        return put(machine, &place.written, Keys::few(&place.keys, known), value);
                    };
                    part.set(value);
                    Ok(Flow::Next)
                })
            }));
        }
        if let [key] = place.keys[..]
            && !self.walker.is_name(key)
        {
            let (root, at, key) = (written.root, key.span, self.looked_at(key.value));
            return Some(Box::new(move |machine| {
                let (key, value) = (key.fetch(machine)?, value.fetch(machine)?);
                root.check(machine)?;
                let set = access::set(
                    &mut machine.budget,
                    &mut machine.stack[root.address(machine.base)],
                    &key,
                    value,
                );
                key.discard();
                machine.locate(set, at).map(|()| Flow::Next)
            }));
        }
        let place = self.unguessed(place)?;
        Some(Box::new(move |machine| {
            place.with_target(machine, |machine, target| {
                value
                    .fetch(machine)
                    .and_then(|value| target.put(machine, value))
                    .map(|()| Flow::Next)
            })
        }))
    }

    pub(super) fn update(
        &self,
        id: StatementId,
        place: &Place,
        change: Change,
    ) -> Option<Eval<Flow>> {
        let (written, value) = (self.written(place), self.operand(change.value));
        if place.keys.is_empty() {
            return Some(with_operator!(change.op, op => Box::new(move |machine| {
                let value = value.fetch(machine)?;
                let variable = written.root.get_mut(machine);
                let Some(result) = calculated(op(), variable, &value) else {
                    return written.with(&[]).update(machine, change, &value).map(|()| Flow::Next);
                };
                std::mem::forget((std::mem::replace(variable, result), value));
                Ok(Flow::Next)
            })));
        }
        if let Some(Path { steps, .. }) = self.guess_place(place) {
            return Some(with_keys!(steps, keys => {
                let place = Guessed { written, keys, fallback: self.fallback(id) };
                Box::new(move |machine| {
                    let Some(known) = place.evaluate(machine) else { return place.fallback.run(machine) };
                    let value = value.fetch(machine);
                    if let Ok(right) = &value
                        && let Some(part) = place.part(known, &mut machine.stack, machine.base)
                        && let Some(result) = calculated(change.op, part, right)
                    {
                        std::mem::forget((std::mem::replace(part, result), value));
                        return Ok(Flow::Next);
                    }
                    update(machine, &place.written, Keys::few(&place.keys, known), &change, value)
                })
            }));
        }
        let place = self.unguessed(place)?;
        Some(Box::new(move |machine| {
            place.with_target(machine, |machine, target| {
                let value =
                    value.fetch(machine).map_err(|stop| target.first_failure(machine, stop))?;
                target.update(machine, change, &value).map(|()| Flow::Next)
            })
        }))
    }

    pub(super) fn rebuild(&self, place: &Place, changes: &[Change]) -> Option<Eval<Flow>> {
        let values: Box<[Operand]> =
            changes.iter().map(|change| self.operand(change.value)).collect();
        let (place, changes) = (self.unguessed(place)?, Box::<[Change]>::from(changes));
        Some(Box::new(move |machine| {
            let mut evaluate = |machine: &mut Machine, at: usize| values[at].fetch(machine);
            let root = place.written.root;
            // A number has nothing appended to it, so it needs no care.
            if let Some(mut total) =
                root.get(machine).copy_number().filter(|_| place.keys.is_empty())
            {
                for (at, change) in changes.iter().enumerate() {
                    let mut value = Some(evaluate(machine, at)?);
                    let Some(result) =
                        value.as_ref().and_then(|value| calculated(change.op, &total, value))
                    else {
                        let mut rest = |machine: &mut Machine, next| {
                            value.take().map_or_else(|| evaluate(machine, at + next), Ok)
                        };
                        return place
                            .written
                            .with(&[])
                            .rebuild(machine, total, &changes[at..], &mut rest)
                            .map(|()| Flow::Next);
                    };
                    std::mem::forget((std::mem::replace(&mut total, result), value));
                }
                root.get_mut(machine).set(total);
                return Ok(Flow::Next);
            }
            place.with_target(machine, |machine, target| {
                let old = target.read(machine)?;
                target.rebuild(machine, old, &changes, &mut evaluate).map(|()| Flow::Next)
            })
        }))
    }

    /// An expression whose value is not wanted.
    pub(super) fn effect(&self, id: StatementId, value: ExpressionId) -> Eval<Flow> {
        if let Expression::Call(call) = &self.walker.tree[value]
            && let Callee::InPlace(builtin, place) = &call.callee
            && let Some(Quick::Push) = builtin.quick
            && let Some(Path { steps, .. }) = self.guess_place(place)
        {
            let (written, item, call) =
                (self.written(place), self.operand(call.arguments[0]), (*builtin, call.span));
            return with_keys!(steps, keys => {
                let place = Guessed { written, keys, fallback: self.fallback(id) };
                Box::new(move |machine| {
                    let Some(known) = place.evaluate(machine) else { return place.fallback.run(machine) };
                    let item = item.fetch(machine)?;
                    if let Some(Value::List(list)) = place.part(known, &mut machine.stack, machine.base)
                        && let Some(list) = Rc::get_mut(list).filter(|list| list.has_room())
                    {
                        list.push_in_room(item);
                        return Ok(Flow::Next);
                    }
                    push(machine, &place.written, Keys::few(&place.keys, known), call, item)
                })
            });
        }
        let value = self.operand(value);
        Box::new(move |machine| value.fetch(machine).map(Value::discard).map(|()| Flow::Next))
    }

    pub(super) fn call_in_place(
        &self,
        builtin: &'static Builtin,
        place: &Place,
        others: &[ExpressionId],
        at: Span,
    ) -> Option<Eval<Value>> {
        let (place, others) = (self.unguessed(place)?, self.operands(others));
        Some(Box::new(move |machine| {
            place.with_target(machine, |machine, target| {
                let mut values = [Value::Nil, Value::Nil];
                for (operand, value) in others.iter().zip(&mut values) {
                    value.set(operand.fetch(machine)?);
                }
                target.call(machine, builtin, &values[..others.len()], at)
            })
        }))
    }

    pub(super) fn unpack(&self, slots: &[Slot], list: ExpressionId) -> Eval<Flow> {
        let span = self.walker.tree.span(list);
        let variables: Box<[Variable]> =
            slots.iter().map(|&slot| self.walker.variable(slot, span)).collect();
        // A pair that is taken apart at once is never made.
        if let Expression::List(items) = &self.walker.tree[list]
            && let (&[a, b], &[first, second]) = (&**items, &*variables)
        {
            let (a, b) = (self.operand(a), self.operand(b));
            return Box::new(move |machine| {
                let (a, b) = (a.fetch(machine)?, b.fetch(machine)?);
                machine.tick(2, span)?;
                first.get_mut(machine).set(a);
                second.get_mut(machine).set(b);
                Ok(Flow::Next)
            });
        }
        let list = self.operand(list);
        Box::new(move |machine| {
            let (list, base) = (list.fetch(machine)?, machine.base);
            let taken = unpacking::take_apart(
                machine,
                &list,
                variables.iter().map(|variable| variable.address(base)),
            );
            machine.locate(taken, span).map(|()| Flow::Next)
        })
    }
}
