//! Statements that change a variable or a part of one, as nodes.

use std::rc::Rc;

use ellone_diagnostics::Span;

use super::either::{Either, calculated};
use super::guess::{Check, Kind, Path, Root, Source, kind_of};
use super::keys::{Few, Keys, Way, with_keys, with_way};
use super::nodes::{
    Boxed, Constant, Context, Frame, Ints, Node, Number, Readable, Storable, finite, node,
};
use super::numbers::{Shape, Typed, User, fused, with_shapes};
use super::sources::AnySource;
use crate::eval::fast::Maker;
use crate::eval::places::{Spelling, part_mut};
use crate::lower::tree::{
    Body, Callee, Change, Expression, ExpressionId, Place, Slot, Statement, StatementId,
};
use crate::runtime::Quick;
use crate::runtime::machine::{Budget, Flow};
use crate::runtime::ops::Operator;
use crate::runtime::value::{List, Map, Value};

/// Stores a number into a local.
struct Stored(u8);

impl<T: Number> User<T> for Stored {
    type Made = Boxed<Flow>;
    const FUSES_PARTS: bool = true;

    fn take(self, number: impl Node<T>) -> Boxed<Flow> {
        node(move |frame, context| {
            number.get(frame, context)?.store(&mut frame[usize::from(self.0)]).map(|()| Flow::Next)
        })
    }
}

/// The part under some keys, with all that is shared on the way to it copied first.
fn unshared<'v>(budget: &mut Budget, whole: &'v mut Value, keys: &Few) -> Option<&'v mut Value> {
    let spelling = Spelling { span: Span::default(), is_name: true };
    let mut keys = keys.iter().take_while(|key| !matches!(key, Value::Nil));
    keys.try_fold(whole, |whole, key| part_mut(budget, whole, key, spelling).ok())
}

/// What is done to a part with a `T`. It gives up only before it has done anything.
trait Action<T>: 'static {
    fn apply(&self, part: &mut Value, value: T, budget: &mut Budget) -> Option<()>;
}

struct Put;

impl<T: Storable> Action<T> for Put {
    #[inline(always)]
    fn apply(&self, part: &mut Value, value: T, _: &mut Budget) -> Option<()> {
        value.store(part)
    }
}

/// An operator whose result goes back into the part.
struct Apply(Operator);

impl Action<i64> for Apply {
    #[inline(always)]
    fn apply(&self, part: &mut Value, value: i64, _: &mut Budget) -> Option<()> {
        let Value::Int(old) = part else { return None };
        *old = match self.0 {
            Operator::Add => old.checked_add(value)?,
            Operator::Subtract => old.checked_sub(value)?,
            _ => old.checked_mul(value)?,
        };
        Some(())
    }
}

impl Action<f64> for Apply {
    #[inline(always)]
    fn apply(&self, part: &mut Value, value: f64, _: &mut Budget) -> Option<()> {
        let Value::Float(bits) = part else { return None };
        let old = f64::from_bits(*bits);
        let new = match self.0 {
            Operator::Add => old + value,
            Operator::Subtract => old - value,
            _ => old * value,
        };
        finite(new).map(|new| *bits = new.to_bits())
    }
}

impl Action<Either> for Apply {
    #[inline(always)]
    fn apply(&self, part: &mut Value, value: Either, _: &mut Budget) -> Option<()> {
        part.set_small(calculated(self.0, part, &std::mem::ManuallyDrop::new(value.value()?))?)
    }
}

struct Push;

impl Action<Value> for Push {
    #[inline(always)]
    fn apply(&self, part: &mut Value, item: Value, budget: &mut Budget) -> Option<()> {
        #[cold]
        #[inline(never)]
        fn with_more_room(list: &mut Rc<List>, item: Value, budget: &mut Budget) -> Option<()> {
            List::unshared(list, budget).ok()?.push(budget, item).ok()
        }
        let Value::List(list) = part else { return None };
        let Some(own) = Rc::get_mut(list).filter(|own| own.has_room()) else {
            return with_more_room(list, item, budget);
        };
        own.push_in_room(item);
        Some(())
    }
}

/// The same for the entry of a map, with its key and its value.
struct Entry(Option<Apply>);

impl Action<(Value, Value)> for Entry {
    #[inline(always)]
    fn apply(
        &self,
        map: &mut Value,
        (key, value): (Value, Value),
        budget: &mut Budget,
    ) -> Option<()> {
        let Value::Map(map) = map else { return None };
        if Rc::get_mut(map).is_none() {
            std::hint::cold_path();
            budget.lastingly(|budget| Map::unshared(map, budget).ok())?;
        }
        let map = Rc::get_mut(map)?;
        match (map.position(budget, &key).ok()?, &self.0) {
            (Some(at), Some(apply)) => {
                apply.apply(map.at_mut(at), Either::take(value, &Ints::Refused)?, budget)?
            }
            (Some(at), None) => map.at_mut(at).set(value),
            (None, Some(_)) => return None,
            (None, None) => return map.push_new(budget, key, value).ok(),
        }
        key.discard();
        Some(())
    }
}

struct Changing<K, V, A> {
    root: Root,
    keys: K,
    value: V,
    action: A,
}

impl<K: Keys, V, A> Changing<K, V, A> {
    #[inline(always)]
    fn run<T>(&self, frame: &mut Frame, context: &mut Context) -> Option<Flow>
    where
        V: Node<T>,
        A: Action<T>,
    {
        let (known, value) = (self.keys.evaluate(frame, context)?, self.value.get(frame, context)?);
        let (whole, budget) = self.root.find_mut(frame, context)?;
        match self.keys.part_mut(known, whole) {
            Some(part) => self.action.apply(part, value, budget).map(|()| Flow::Next),
            None => change_shared(whole, budget, (&self.keys, known), &self.action, value),
        }
    }
}

#[cold]
#[inline(never)]
fn change_shared<K: Keys, T>(
    whole: &mut Value,
    budget: &mut Budget,
    (keys, known): (&K, K::Known),
    action: &impl Action<T>,
    value: T,
) -> Option<Flow> {
    let part = budget.lastingly(|budget| unshared(budget, whole, &keys.few(known)))?;
    action.apply(part, value, budget).map(|()| Flow::Next)
}

fn changing<T>(
    Path { root, steps }: Path,
    value: impl Node<T>,
    action: impl Action<T>,
) -> Boxed<Flow> {
    with_keys!(steps, keys => {
        let own = Changing { root, keys, value, action };
        node(move |frame, context| own.run(frame, context))
    })
}

struct Pair(AnySource, AnySource);

impl Node<(Value, Value)> for Pair {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<(Value, Value)> {
        Some((self.0.get(frame, context)?, self.1.get(frame, context)?))
    }
}

/// The items of a list for so many names, paid for.
#[inline(always)]
pub fn parts_of<'v>(whole: &'v Value, names: usize, budget: &mut Budget) -> Option<&'v [Value]> {
    let Value::List(list) = whole else { return None };
    (list.len() == names && budget.spend_few(names).is_ok()).then_some(list)
}

fn put(path: Path, source: Source) -> Boxed<Flow> {
    match (source, path.root) {
        (Source::Number(term), Root::Near(slot)) if path.steps.is_empty() => match term.kind {
            Kind::Int => fused::<i64, _>(term, Stored(slot)),
            Kind::Float => fused::<f64, _>(term, Stored(slot)),
            Kind::Either => fused::<Either, _>(term, Stored(slot)),
        },
        (Source::Number(term), _) if term.kind == Kind::Int => {
            with_shapes!(Shape::<i64>::of(term), [Local Item], value => changing::<i64>(path, value, Put))
        }
        (Source::Number(term), _) if term.kind == Kind::Float => {
            changing(path, f64::boxed(term), Put)
        }
        (Source::Truth(Check::Fixed(truth)), _) => changing(path, Constant(truth), Put),
        (other, _) => changing(path, AnySource::of(other), Put),
    }
}

impl Maker<'_> {
    /// The way to a change. A pure function changes only its own variables, and each as a whole.
    fn way_to(&self, place: &Place) -> Option<Path> {
        let is_own = matches!(place.root, Slot::Local(_)) && place.keys.is_empty();
        self.guess_place(place).filter(|_| is_own || !self.is_pure)
    }

    /// Whether a typed statement may leave something on the heap in a variable.
    pub(super) fn may_store_heap(&self, id: StatementId) -> bool {
        let any_in = |body: &Body| body.statements.iter().any(|&id| self.may_store_heap(id));
        match &self.walker.tree[id] {
            _ if !self.walker.has_run(id) => false,
            Statement::Store { place, value } if place.keys.is_empty() => {
                !matches!(self.guess_source(*value), Some(Source::Number(_)))
            }
            Statement::Unpack { .. } => true,
            Statement::Update { place, change } if place.keys.is_empty() => {
                self.typed_update(place, &[*change]).is_none()
            }
            Statement::Branch { arms, otherwise } => {
                arms.iter().map(|(_, body)| body).chain(otherwise).any(any_in)
            }
            Statement::Block(body) => any_in(body),
            Statement::While { round, .. } | Statement::For { round, .. } => any_in(&round.body),
            _ => false,
        }
    }

    pub(super) fn typed_store(&self, place: &Place, value: ExpressionId) -> Option<Boxed<Flow>> {
        match self.way_to(place) {
            Some(path) => Some(put(path, self.guess_source(value)?)),
            None => self.typed_entry(place, value, None),
        }
    }

    pub(super) fn typed_update(&self, place: &Place, changes: &[Change]) -> Option<Boxed<Flow>> {
        let old = kind_of(self.seen(changes[0].value).holder)?;
        let Change { op, value, .. } = changes[0];
        let Some(path) = self.way_to(place) else {
            return self.typed_entry(place, value, Some(op)).filter(|_| changes.len() == 1);
        };
        let is_common = changes.len() == 1
            && matches!(op, Operator::Add | Operator::Subtract | Operator::Multiply);
        if !is_common || path.steps.is_empty() && matches!(path.root, Root::Near(_)) {
            return Some(put(path, Source::Number(self.guess_changed(place, changes)?)));
        }
        let term = self.guess_term(value)?;
        Some(match (old, term.kind) {
            (Kind::Int, Kind::Int) => {
                with_shapes!(Shape::<i64>::of(term), [Constant], value => changing::<i64>(path, value, Apply(op)))
            }
            (Kind::Float, _) => {
                with_shapes!(Shape::<f64>::of(term), [Product], value => changing::<f64>(path, value, Apply(op)))
            }
            _ => changing(path, Either::boxed(term), Apply(op)),
        })
    }

    fn typed_entry(
        &self,
        place: &Place,
        value: ExpressionId,
        op: Option<Operator>,
    ) -> Option<Boxed<Flow>> {
        let (key, keys) = place
            .keys
            .split_last()
            .filter(|(key, _)| self.is_key_of_map(**key) && !self.is_pure)?;
        let is_calculated = |op| !matches!(op, Operator::Power | Operator::ExactPower);
        let value = self.guess_source(value).filter(|value| {
            op.is_none_or(|op| is_calculated(op) && matches!(value, Source::Number(_)))
        })?;
        let (value, action) = (
            Pair(AnySource::of(self.key_of_map(key.value, 0)?), AnySource::of(value)),
            Entry(op.map(Apply)),
        );
        Some(with_way!(self.guess_way(place.root, keys)?, way => {
            let own = Changing { root: way.start, keys: way.keys, value, action };
            node(move |frame, context| own.run(frame, context))
        }))
    }

    pub(super) fn typed_effect(&self, id: ExpressionId) -> Option<Boxed<Flow>> {
        let Expression::Call(call) = &self.walker.tree[id] else { return None };
        let Callee::InPlace(builtin, place) = &call.callee else { return None };
        let Some(Quick::Push) = builtin.quick.filter(|_| !self.is_pure) else { return None };
        Some(changing(
            self.guess_place(place)?,
            AnySource::of(self.guess_source(call.arguments[0])?),
            Push,
        ))
    }

    pub(super) fn typed_unpacking(
        &self,
        slots: &[Slot],
        list: ExpressionId,
    ) -> Option<Boxed<Flow>> {
        let near = |&slot| if let Root::Near(slot) = self.root(slot)? { Some(slot) } else { None };
        let slots: Box<[u8]> = slots.iter().map(near).collect::<Option<_>>()?;
        let list = AnySource::of(self.part_to_keep(list, 0)?);
        Some(node(move |frame, context| {
            let list = list.get(frame, context)?;
            for (&slot, part) in slots.iter().zip(parts_of(&list, slots.len(), context.budget)?) {
                frame[usize::from(slot)].set(part.copy());
            }
            Some(Flow::Next)
        }))
    }

    /// `let a, b = [x, y]`, whose list is never made.
    pub(super) fn typed_pair(&self, slots: &[Slot], list: ExpressionId) -> Option<Boxed<Flow>> {
        let (Expression::List(items), &[first, second]) = (&self.walker.tree[list], slots) else {
            return None;
        };
        let (&[a, b], Root::Near(first), Root::Near(second)) =
            (&**items, self.root(first)?, self.root(second)?)
        else {
            return None;
        };
        let pair = Pair(AnySource::of(self.guess_source(a)?), AnySource::of(self.guess_source(b)?));
        Some(node(move |frame, context| {
            let (a, b) = pair.get(frame, context)?;
            context.budget.spend_few(2).ok()?;
            frame[usize::from(first)].set(a);
            frame[usize::from(second)].set(b);
            Some(Flow::Next)
        }))
    }
}
