//! Specialisation of `xs[i]`, `m.a`, `xs[i].a` and the like. A path of one or two keys from a
//! variable is followed by reference, so no container on the way is shared and let go again.

use ellone_diagnostics::Span;

use super::operand::{Operand, Shape, Slot, hold_or_abandon};
use crate::machine::{Machine, Stop};
use crate::ops::access::{self, Step};
use crate::value::Value;

/// The keys of a path, each with its place. They are held and taken like one operand.
pub(super) trait Keys: 'static {
    type Held;
    type Taken: AsRef<[Value]>;

    fn hold(&self, machine: &mut Machine) -> Result<Self::Held, Stop>;

    fn abandon(held: Self::Held);

    fn take(&self, held: Self::Held, machine: &mut Machine) -> Result<Self::Taken, Stop>;

    /// The keys as steps, if each is an index or a fixed name; they then own nothing.
    fn steps(&self, held: &Self::Held, machine: &Machine)
    -> Option<impl IntoIterator<Item = Step<'_>> + use<'_, Self>>;
}

#[inline(always)]
fn step<'k, K: Shape>(key: &'k K, held: &K::Held, machine: &Machine) -> Option<Step<'k>> {
    match (key.constant(), key.peek(held, &machine.stack, machine.base)) {
        (Some(Value::Text(name)), _) => Some(Step::Name(name)),
        (_, Value::Int(index)) => Some(Step::Index(*index)),
        _ => None,
    }
}

impl Keys for () {
    type Held = ();
    type Taken = [Value; 0];

    #[inline(always)]
    fn hold(&self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    fn abandon((): ()) {}

    fn take(&self, (): (), _: &mut Machine) -> Result<Self::Taken, Stop> {
        Ok([])
    }

    #[inline(always)]
    fn steps(&self, (): &(), _: &Machine) -> Option<impl IntoIterator<Item = Step<'_>> + use<'_>> {
        Some([])
    }
}

impl<A: Shape> Keys for (A,) {
    type Held = A::Held;
    type Taken = [Value; 1];

    #[inline(always)]
    fn hold(&self, machine: &mut Machine) -> Result<Self::Held, Stop> {
        self.0.hold(machine)
    }

    #[inline(always)]
    fn abandon(held: Self::Held) {
        A::abandon(held);
    }

    #[inline(always)]
    fn take(&self, held: Self::Held, machine: &mut Machine) -> Result<Self::Taken, Stop> {
        Ok([self.0.take(held, machine)?])
    }

    #[inline(always)]
    fn steps(&self, held: &Self::Held, machine: &Machine) -> Option<impl IntoIterator<Item = Step<'_>> + use<'_, A>> {
        Some([step(&self.0, held, machine)?])
    }
}

impl<A: Shape, B: Shape> Keys for (A, B) {
    type Held = (A::Held, B::Held);
    type Taken = [Value; 2];

    #[inline(always)]
    fn hold(&self, machine: &mut Machine) -> Result<Self::Held, Stop> {
        let first = self.0.hold(machine)?;
        let second = hold_or_abandon!(self.1, machine, A::abandon(first));
        Ok((first, second))
    }

    #[inline(always)]
    fn abandon((first, second): Self::Held) {
        A::abandon(first);
        B::abandon(second);
    }

    fn take(&self, (first, second): Self::Held, machine: &mut Machine) -> Result<Self::Taken, Stop> {
        let (first, second) = (self.0.take(first, machine), self.1.take(second, machine));
        Ok([first?, second?])
    }

    #[inline(always)]
    fn steps(
        &self,
        held: &Self::Held,
        machine: &Machine,
    ) -> Option<impl IntoIterator<Item = Step<'_>> + use<'_, A, B>> {
        Some([step(&self.0, &held.0, machine)?, step(&self.1, &held.1, machine)?])
    }
}

/// Any number of keys, with no quick way.
impl Keys for Vec<Operand> {
    type Held = Vec<Value>;
    type Taken = Vec<Value>;

    fn hold(&self, machine: &mut Machine) -> Result<Self::Held, Stop> {
        self.iter().map(|key| key.fetch(machine)).collect()
    }

    fn abandon(_: Self::Held) {}

    fn take(&self, held: Self::Held, _: &mut Machine) -> Result<Self::Taken, Stop> {
        Ok(held)
    }

    fn steps(&self, _: &Self::Held, _: &Machine) -> Option<impl IntoIterator<Item = Step<'_>> + use<'_>> {
        None::<[Step; 0]>
    }
}

/// Expands `$body` once for each shape of a `Vec<Operand>` of keys.
macro_rules! with_keys {
    ($keys:expr, $name:ident => $body:expr) => {
        match <[Operand; 1]>::try_from($keys).map_err(<[Operand; 2]>::try_from) {
            Ok([a]) => with_shape!(a, a => { let $name = (a,); $body }),
            Err(Ok([a, b])) => with_shape!(a, a => with_shape!(b, b => { let $name = (a, b); $body })),
            Err(Err($name)) => $body,
        }
    };
}

pub(super) use with_keys;

/// A variable, and the keys that lead from it to a part.
pub(super) struct Path<K> {
    pub root: Slot,
    pub keys: K,
    pub spans: Box<[Span]>,
}

impl<K: Keys> Path<K> {
    #[inline(always)]
    pub fn quick<'m>(&self, held: &K::Held, machine: &'m Machine) -> Option<&'m Value> {
        let mut part = self.root.get(machine);
        for step in self.keys.steps(held, machine)? {
            part = access::quick(part, step)?;
        }
        Some(part)
    }

    /// The part, if it exists and nothing on the way is shared.
    #[inline(always)]
    pub fn quick_mut<'m>(
        &self,
        held: &K::Held,
        machine: &'m mut Machine,
    ) -> Option<(&'m mut Value, &'m mut crate::machine::Budget)> {
        let steps = self.keys.steps(held, machine)?;
        let mut part = &mut machine.stack[self.root.address(machine.base)];
        for step in steps {
            part = access::quick_mut(part, step)?;
        }
        Some((part, &mut machine.budget))
    }
}
