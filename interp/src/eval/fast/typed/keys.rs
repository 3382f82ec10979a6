//! Typed ways to a part of a variable, which is found where it lies.

use std::cell::Cell;
use std::rc::Rc;

use super::guess::{Form, MOST_KEYS, Path, Root, Step, Term};
use super::nodes::{Boxed, Context, Frame, Ints, Node, Readable};
use super::numbers::Typed;
use crate::runtime::machine::Budget;
use crate::runtime::ops::Operator;
use crate::runtime::value::{Map, Text, Value};

pub type Few = [Value; MOST_KEYS];

/// None, one or several keys.
pub trait Keys: 'static {
    /// Their values, as far as those are not fixed.
    type Known: Copy;

    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<Self::Known>;
    fn part<'v>(&self, known: Self::Known, whole: &'v Value) -> Option<&'v Value>;
    /// The same, if nothing on the way is shared.
    fn part_mut<'v>(&self, known: Self::Known, whole: &'v mut Value) -> Option<&'v mut Value>;
    fn values(&self, known: Self::Known, put: &mut dyn FnMut(Value));

    /// For what the quick way leaves: a part that is shared, or missing. The others are `nil`.
    #[cold]
    #[inline(never)]
    fn few(&self, known: Self::Known) -> Few {
        let (mut values, mut count) = (Few::default(), 0);
        self.values(known, &mut |value| {
            values[count] = value;
            count += 1;
        });
        values
    }
}

impl Keys for () {
    type Known = ();

    #[inline(always)]
    fn evaluate(&self, _: &mut Frame, _: &mut Context) -> Option<()> {
        Some(())
    }

    #[inline(always)]
    fn part<'v>(&self, (): (), whole: &'v Value) -> Option<&'v Value> {
        Some(whole)
    }

    #[inline(always)]
    fn part_mut<'v>(&self, (): (), whole: &'v mut Value) -> Option<&'v mut Value> {
        Some(whole)
    }

    fn values(&self, (): (), _: &mut dyn FnMut(Value)) {}
}

impl<A: Keys, B: Keys> Keys for (A, B) {
    type Known = (A::Known, B::Known);

    #[inline(always)]
    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<Self::Known> {
        Some((self.0.evaluate(frame, context)?, self.1.evaluate(frame, context)?))
    }

    #[inline(always)]
    fn part<'v>(&self, (a, b): Self::Known, whole: &'v Value) -> Option<&'v Value> {
        self.1.part(b, self.0.part(a, whole)?)
    }

    #[inline(always)]
    fn part_mut<'v>(&self, (a, b): Self::Known, whole: &'v mut Value) -> Option<&'v mut Value> {
        self.1.part_mut(b, self.0.part_mut(a, whole)?)
    }

    fn values(&self, (a, b): Self::Known, put: &mut dyn FnMut(Value)) {
        self.0.values(a, put);
        self.1.values(b, put);
    }
}

/// A local plus a constant.
pub struct Shifted(u8, i64);

impl Shifted {
    pub fn of(term: &Term) -> Option<Shifted> {
        let Form::Binary(op, pair) = &term.form else { return Some(Shifted(term.local()?, 0)) };
        match (op, pair[0].local()?, &pair[1].form) {
            (Operator::Add, slot, &Form::Int(by)) => Some(Shifted(slot, by)),
            (Operator::Subtract, slot, &Form::Int(by)) => Some(Shifted(slot, by.checked_neg()?)),
            _ => None,
        }
    }
}

impl Node<i64> for Shifted {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, _: &mut Context) -> Option<i64> {
        i64::read(&frame[usize::from(self.0)], &Ints::Refused)?.checked_add(self.1)
    }
}

/// An index of a list.
pub struct Index<N>(pub N);

/// A negative index counts from the end.
#[inline(always)]
pub fn item_of<T>(items: &[T], index: i64) -> Option<&T> {
    usize::try_from(index as u64)
        .ok()
        .and_then(|at| items.get(at))
        .or_else(|| items.get(from_end(index, items.len())?))
}

#[inline(always)]
fn from_end(index: i64, length: usize) -> Option<usize> {
    std::hint::cold_path();
    usize::try_from(index.checked_add(length as i64)?).ok()
}

#[inline(always)]
fn item(whole: &Value, index: i64) -> Option<&Value> {
    let Value::List(list) = whole else { return None };
    item_of(list, index)
}

#[inline(always)]
fn item_mut(whole: &mut Value, index: i64) -> Option<&mut Value> {
    let Value::List(list) = whole else { return None };
    let items: &mut [Value] = Rc::get_mut(list)?;
    if (index as u64) < items.len() as u64 {
        return items.get_mut(index as usize);
    }
    items.get_mut(from_end(index, items.len())?)
}

impl<N: Node<i64>> Keys for Index<N> {
    type Known = i64;

    #[inline(always)]
    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<i64> {
        self.0.get(frame, context)
    }

    #[inline(always)]
    fn part<'v>(&self, index: i64, whole: &'v Value) -> Option<&'v Value> {
        item(whole, index)
    }

    #[inline(always)]
    fn part_mut<'v>(&self, index: i64, whole: &'v mut Value) -> Option<&'v mut Value> {
        item_mut(whole, index)
    }

    fn values(&self, index: i64, put: &mut dyn FnMut(Value)) {
        put(Value::Int(index));
    }
}

/// An int as the key of a map.
pub struct Lookup<N>(pub N);

impl<N: Node<i64>> Keys for Lookup<N> {
    type Known = i64;

    #[inline(always)]
    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<i64> {
        self.0.get(frame, context)
    }

    #[inline(always)]
    fn part<'v>(&self, key: i64, whole: &'v Value) -> Option<&'v Value> {
        entry(whole, key)
    }

    /// An entry is changed as one whose key is of any type.
    fn part_mut<'v>(&self, _: i64, _: &'v mut Value) -> Option<&'v mut Value> {
        None
    }

    fn values(&self, key: i64, put: &mut dyn FnMut(Value)) {
        put(Value::Int(key));
    }
}

#[inline(always)]
fn entry(whole: &Value, key: i64) -> Option<&Value> {
    let Value::Map(map) = whole else { return None };
    map.get_at(map.position_of_int(key)?)
}

/// A field, which is looked for first where it was last time.
pub struct Name(Rc<Text>, Cell<usize>);

impl Name {
    pub fn new(name: Rc<Text>) -> Name {
        Name(name, Cell::new(0))
    }

    #[cold]
    #[inline(never)]
    fn search<'m>(&self, map: &'m Map) -> Option<&'m Value> {
        map.get_at(map.position_of_text(&self.0).inspect(|&at| self.1.set(at))?)
    }
}

impl Keys for Name {
    type Known = ();

    #[inline(always)]
    fn evaluate(&self, _: &mut Frame, _: &mut Context) -> Option<()> {
        Some(())
    }

    #[inline(always)]
    fn part<'v>(&self, (): (), whole: &'v Value) -> Option<&'v Value> {
        let Value::Map(map) = whole else { return None };
        map.field_at(self.1.get(), &self.0).or_else(|| self.search(map))
    }

    #[inline(always)]
    fn part_mut<'v>(&self, (): (), whole: &'v mut Value) -> Option<&'v mut Value> {
        let Value::Map(map) = whole else { return None };
        let (map, at) = (Rc::get_mut(map)?, self.1.get());
        if map.field_at(at, &self.0).is_some() {
            return map.get_at_mut(at);
        }
        self.search(map)?;
        map.get_at_mut(self.1.get())
    }

    fn values(&self, (): (), put: &mut dyn FnMut(Value)) {
        put(Value::Text(self.0.clone()));
    }
}

/// An int whose shape is told apart as it runs.
#[repr(u8)]
pub enum AnyInt {
    Fixed(i64),
    Shifted(Shifted),
    Other(Boxed<i64>),
}

impl AnyInt {
    pub fn of(term: Term) -> AnyInt {
        match term.form {
            Form::Int(int) => AnyInt::Fixed(int),
            _ => {
                Shifted::of(&term).map_or_else(|| AnyInt::Other(i64::boxed(term)), AnyInt::Shifted)
            }
        }
    }
}

impl Node<i64> for AnyInt {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<i64> {
        match self {
            AnyInt::Fixed(int) => Some(*int),
            AnyInt::Shifted(shifted) => shifted.get(frame, context),
            AnyInt::Other(other) => other.get(frame, context),
        }
    }
}

/// The same for a key.
#[repr(u8)]
pub enum AnyKey {
    Index(AnyInt),
    Lookup(AnyInt),
    Name(Name),
}

impl AnyKey {
    pub fn of(step: Step) -> AnyKey {
        match step {
            Step::Index(index) | Step::Letter(index) => AnyKey::Index(AnyInt::of(index)),
            Step::Lookup(key) => AnyKey::Lookup(AnyInt::of(key)),
            Step::Name(name) => AnyKey::Name(Name::new(name)),
        }
    }
}

impl Keys for AnyKey {
    type Known = i64;

    #[inline(always)]
    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<i64> {
        match self {
            AnyKey::Index(int) | AnyKey::Lookup(int) => int.get(frame, context),
            AnyKey::Name(_) => Some(0),
        }
    }

    #[inline(always)]
    fn part<'v>(&self, int: i64, whole: &'v Value) -> Option<&'v Value> {
        match self {
            AnyKey::Index(_) => item(whole, int),
            AnyKey::Lookup(_) => entry(whole, int),
            AnyKey::Name(name) => name.part((), whole),
        }
    }

    #[inline(always)]
    fn part_mut<'v>(&self, int: i64, whole: &'v mut Value) -> Option<&'v mut Value> {
        match self {
            AnyKey::Index(_) => item_mut(whole, int),
            AnyKey::Lookup(_) => None,
            AnyKey::Name(name) => name.part_mut((), whole),
        }
    }

    fn values(&self, int: i64, put: &mut dyn FnMut(Value)) {
        put(if let AnyKey::Name(name) = self {
            Value::Text(name.0.clone())
        } else {
            Value::Int(int)
        });
    }
}

/// Expands `$body` for each shape of one key.
macro_rules! with_key {
    ($step:expr, $name:ident => $body:expr) => {
        match AnyKey::of($step) {
            AnyKey::Index(AnyInt::Shifted(index)) => {
                let $name = Index(index);
                $body
            }
            AnyKey::Name($name) => $body,
            $name => $body,
        }
    };
}

/// The same for up to three.
macro_rules! with_keys {
    ($steps:expr, $name:ident => $body:expr) => {{
        use $crate::eval::fast::typed::{AnyInt, AnyKey, Index};
        let mut steps = $steps.into_iter();
        match (steps.next(), steps.next(), steps.next()) {
            (Some(a), Some(b), Some(c)) => { let $name = (AnyKey::of(a), (AnyKey::of(b), AnyKey::of(c))); $body }
            (Some(a), Some(b), None) => $crate::eval::fast::typed::with_key!(a, a => $crate::eval::fast::typed::with_key!(b, b => { let $name = (a, b); $body })),
            (Some(only), ..) => match AnyKey::of(only) {
                AnyKey::Index(AnyInt::Shifted(index)) => { let $name = Index(index); $body }
                AnyKey::Index(AnyInt::Other(index)) => { let $name = Index(index); $body }
                AnyKey::Lookup(AnyInt::Shifted(key)) => { let $name = $crate::eval::fast::typed::Lookup(key); $body }
                AnyKey::Name($name) => $body,
                $name => $body,
            },
            (None, ..) => { let $name = (); $body }
        }
    }};
}

pub(in crate::eval::fast) use {with_key, with_keys};

/// Where a path begins.
pub trait Start: 'static {
    fn find<'v>(&self, frame: &'v Frame, context: &'v Context) -> Option<&'v Value>;
}

impl Start for u8 {
    #[inline(always)]
    fn find<'v>(&self, frame: &'v Frame, _: &'v Context) -> Option<&'v Value> {
        Some(&frame[usize::from(*self)])
    }
}

impl Start for Root {
    #[inline(always)]
    fn find<'v>(&self, frame: &'v Frame, context: &'v Context) -> Option<&'v Value> {
        match *self {
            Root::Near(slot) => slot.find(frame, context),
            Root::Far(address) => context.far(frame, address as usize),
        }
    }
}

impl Root {
    #[inline(always)]
    pub fn find_mut<'v>(
        &self,
        frame: &'v mut Frame,
        context: &'v mut Context,
    ) -> Option<(&'v mut Value, &'v mut Budget)> {
        match *self {
            Root::Near(slot) => Some((&mut frame[usize::from(slot)], context.budget)),
            Root::Far(address) => context.far_mut(frame, address as usize),
        }
    }
}

/// What finds a part.
pub trait Finder: 'static {
    fn find<'v>(&self, frame: &'v mut Frame, context: &'v mut Context) -> Option<&'v Value>;
}

pub struct Way<S, K> {
    pub start: S,
    pub keys: K,
    pub ints: Ints,
}

impl<S: Start, K: Keys> Finder for Way<S, K> {
    #[inline(always)]
    fn find<'v>(&self, frame: &'v mut Frame, context: &'v mut Context) -> Option<&'v Value> {
        let known = self.keys.evaluate(frame, context)?;
        self.keys.part(known, self.start.find(frame, context)?)
    }
}

impl<T: Readable, S: Start, K: Keys> Node<T> for Way<S, K> {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<T> {
        T::read(self.find(frame, context)?, &self.ints)
    }
}

/// Any few keys, for the rarer uses of a part.
impl Keys for Box<[AnyKey]> {
    type Known = [i64; MOST_KEYS];

    #[inline(always)]
    fn evaluate(&self, frame: &mut Frame, context: &mut Context) -> Option<Self::Known> {
        let mut known = Self::Known::default();
        for (key, int) in self.iter().zip(&mut known) {
            *int = key.evaluate(frame, context)?;
        }
        Some(known)
    }

    #[inline(always)]
    fn part<'v>(&self, known: Self::Known, whole: &'v Value) -> Option<&'v Value> {
        let mut part = whole;
        for (at, key) in self.iter().take(MOST_KEYS).enumerate() {
            part = key.part(known[at], part)?;
        }
        Some(part)
    }

    #[inline(always)]
    fn part_mut<'v>(&self, known: Self::Known, whole: &'v mut Value) -> Option<&'v mut Value> {
        self.iter().zip(known).try_fold(whole, |whole, (key, int)| key.part_mut(int, whole))
    }

    fn values(&self, known: Self::Known, put: &mut dyn FnMut(Value)) {
        self.iter().zip(known).for_each(|(key, int)| key.values(int, put));
    }
}

impl Path {
    pub fn only_name(&self) -> Option<Name> {
        if let [Step::Name(name)] = &self.steps[..] { Some(Name::new(name.clone())) } else { None }
    }

    pub fn any_way(self) -> Way<Root, Box<[AnyKey]>> {
        Way {
            start: self.root,
            keys: self.steps.into_iter().map(AnyKey::of).collect(),
            ints: Ints::Refused,
        }
    }
}

/// Expands `$body` for a way to a variable, to a field of one, and to any other part.
macro_rules! with_way {
    ($path:expr, $name:ident => $body:expr) => {
        match $path {
            path if path.steps.is_empty() => {
                let $name = Way { start: path.root, keys: (), ints: Ints::Refused };
                $body
            }
            path if path.only_name().is_some() => {
                let keys = path.only_name().expect("it has just been found");
                let $name = Way { start: path.root, keys, ints: Ints::Refused };
                $body
            }
            path => {
                let $name = path.any_way();
                $body
            }
        }
    };
}

pub(super) use with_way;
