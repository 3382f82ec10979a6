//! Specialisation of `xs[i]`, `m.a`, `xs[i].a` and the like. A path of one or two keys from a
//! variable is followed by reference, so no container on the way is shared and let go again.

use ellone_diagnostics::Span;

use super::Maker;
use super::operand::{Operand, Shape, StackSlot};
use crate::lower::tree::Place;
use crate::runtime::machine::{Machine, Stop};
use crate::runtime::ops::access::{self, QuickKey};
use crate::runtime::value::Value;

/// Decides what to report when a key has failed, given the keys before it.
pub(super) trait OnFailure: FnOnce(&mut Machine, &[Value], Stop) -> Stop {}

impl<F: FnOnce(&mut Machine, &[Value], Stop) -> Stop> OnFailure for F {}

/// For a place that is changed: its keys are all evaluated before it is looked for.
pub(super) fn key_fault(_: &mut Machine, _: &[Value], stop: Stop) -> Stop {
    stop
}

/// The keys of a path. They are held and taken like one operand.
pub(super) trait Keys: 'static {
    type Held;
    type Taken: AsRef<[Value]>;

    fn hold(&self, machine: &mut Machine, on_failure: impl OnFailure) -> Result<Self::Held, Stop>;

    fn abandon(held: Self::Held);

    fn take(
        &self,
        held: Self::Held,
        machine: &mut Machine,
        on_failure: impl OnFailure,
    ) -> Result<Self::Taken, Stop>;

    /// The keys in their quick form, if each is an index or a fixed name; they then own nothing.
    fn quick_keys(
        &self,
        held: &Self::Held,
        machine: &Machine,
    ) -> Option<impl IntoIterator<Item = QuickKey<'_>> + use<'_, Self>>;
}

#[inline(always)]
fn quick_key<'k, K: Shape>(key: &'k K, held: &K::Held, machine: &Machine) -> Option<QuickKey<'k>> {
    match (key.constant(), key.peek(held, &machine.stack, machine.base)) {
        (Some(Value::Text(name)), _) => Some(QuickKey::Name(name)),
        (_, Value::Int(index)) => Some(QuickKey::Index(*index)),
        _ => None,
    }
}

impl Keys for () {
    type Held = ();
    type Taken = [Value; 0];

    #[inline(always)]
    fn hold(&self, _: &mut Machine, _: impl OnFailure) -> Result<(), Stop> {
        Ok(())
    }

    fn abandon((): ()) {}

    fn take(&self, (): (), _: &mut Machine, _: impl OnFailure) -> Result<Self::Taken, Stop> {
        Ok([])
    }

    #[inline(always)]
    fn quick_keys(
        &self,
        (): &(),
        _: &Machine,
    ) -> Option<impl IntoIterator<Item = QuickKey<'_>> + use<'_>> {
        Some([])
    }
}

impl<A: Shape> Keys for (A,) {
    type Held = A::Held;
    type Taken = [Value; 1];

    #[inline(always)]
    fn hold(&self, machine: &mut Machine, on_failure: impl OnFailure) -> Result<Self::Held, Stop> {
        self.0.hold(machine).map_err(|stop| on_failure(machine, &[], stop))
    }

    #[inline(always)]
    fn abandon(held: Self::Held) {
        A::abandon(held);
    }

    #[inline(always)]
    fn take(
        &self,
        held: Self::Held,
        machine: &mut Machine,
        on_failure: impl OnFailure,
    ) -> Result<Self::Taken, Stop> {
        Ok([self.0.take(held, machine).map_err(|stop| on_failure(machine, &[], stop))?])
    }

    #[inline(always)]
    fn quick_keys(
        &self,
        held: &Self::Held,
        machine: &Machine,
    ) -> Option<impl IntoIterator<Item = QuickKey<'_>> + use<'_, A>> {
        Some([quick_key(&self.0, held, machine)?])
    }
}

impl<A: Shape, B: Shape> Keys for (A, B) {
    type Held = (A::Held, B::Held);
    type Taken = [Value; 2];

    #[inline(always)]
    fn hold(&self, machine: &mut Machine, on_failure: impl OnFailure) -> Result<Self::Held, Stop> {
        let first = match self.0.hold(machine) {
            Ok(held) => held,
            Err(stop) => return Err(on_failure(machine, &[], stop)),
        };
        match self.1.hold(machine) {
            Ok(second) => Ok((first, second)),
            Err(stop) => Err(second_key_failed(&self.0, first, machine, stop, on_failure)),
        }
    }

    #[inline(always)]
    fn abandon((first, second): Self::Held) {
        A::abandon(first);
        B::abandon(second);
    }

    fn take(
        &self,
        (first, second): Self::Held,
        machine: &mut Machine,
        on_failure: impl OnFailure,
    ) -> Result<Self::Taken, Stop> {
        match self.1.take(second, machine) {
            Ok(second) => Ok([
                self.0.take(first, machine).map_err(|stop| on_failure(machine, &[], stop))?,
                second,
            ]),
            Err(stop) => Err(second_key_failed(&self.0, first, machine, stop, on_failure)),
        }
    }

    #[inline(always)]
    fn quick_keys(
        &self,
        held: &Self::Held,
        machine: &Machine,
    ) -> Option<impl IntoIterator<Item = QuickKey<'_>> + use<'_, A, B>> {
        Some([quick_key(&self.0, &held.0, machine)?, quick_key(&self.1, &held.1, machine)?])
    }
}

#[cold]
#[inline(never)]
fn second_key_failed<A: Shape>(
    first: &A,
    held: A::Held,
    machine: &mut Machine,
    stop: Stop,
    on_failure: impl OnFailure,
) -> Stop {
    match first.take(held, machine) {
        Ok(key) => on_failure(machine, &[key], stop),
        Err(stop) => on_failure(machine, &[], stop),
    }
}

/// Any number of keys, with no quick way.
impl Keys for Vec<Operand> {
    type Held = Vec<Value>;
    type Taken = Vec<Value>;

    fn hold(&self, machine: &mut Machine, on_failure: impl OnFailure) -> Result<Self::Held, Stop> {
        let mut keys = Vec::with_capacity(self.len());
        for key in self {
            match key.fetch(machine) {
                Ok(key) => keys.push(key),
                Err(stop) => return Err(on_failure(machine, &keys, stop)),
            }
        }
        Ok(keys)
    }

    fn abandon(_: Self::Held) {}

    fn take(
        &self,
        held: Self::Held,
        _: &mut Machine,
        _: impl OnFailure,
    ) -> Result<Self::Taken, Stop> {
        Ok(held)
    }

    fn quick_keys(
        &self,
        _: &Self::Held,
        _: &Machine,
    ) -> Option<impl IntoIterator<Item = QuickKey<'_>> + use<'_>> {
        None::<[QuickKey; 0]>
    }
}

/// Expands `$body` once for each shape of a `Vec<Operand>` of keys.
macro_rules! with_keys {
    ($keys:expr, $name:ident => $body:expr) => {
        match <[Operand; 1]>::try_from($keys).map_err(<[Operand; 2]>::try_from) {
            Ok([a]) => with_shape!(a, a => { let $name = (a,); $body }),
            Err(Ok([a, b])) => with_shape!(a, a => with_shape!(b, b => {
                let $name = (a, b);
                $body
            })),
            Err(Err($name)) => $body,
        }
    };
}

pub(super) use with_keys;

/// A variable, and the keys that lead from it to a part.
pub(super) struct Path<K> {
    pub root: StackSlot,
    pub keys: K,
    pub spans: Box<[Span]>,
}

impl Maker<'_> {
    pub(super) fn path(&mut self, place: &Place) -> Path<Vec<Operand>> {
        Path {
            root: StackSlot::new(place.root, place.root_span),
            keys: place.keys.iter().map(|key| self.operand(key.value)).collect(),
            spans: place.keys.iter().map(|key| key.span).collect(),
        }
    }
}

impl<K: Keys> Path<K> {
    #[inline(always)]
    pub fn quick<'m>(&self, held: &K::Held, machine: &'m Machine) -> Option<&'m Value> {
        let mut part = self.root.get(machine);
        for key in self.keys.quick_keys(held, machine)? {
            part = access::quick(part, key)?;
        }
        Some(part)
    }

    /// The part, if it exists and nothing on the way is shared.
    #[inline(always)]
    pub fn quick_mut<'m>(
        &self,
        held: &K::Held,
        machine: &'m mut Machine,
    ) -> Option<(&'m mut Value, &'m mut crate::runtime::machine::Budget)> {
        let keys = self.keys.quick_keys(held, machine)?;
        let mut part = &mut machine.stack[self.root.address(machine.base)];
        for key in keys {
            part = access::quick_mut(part, key)?;
        }
        Some((part, &mut machine.budget))
    }
}
