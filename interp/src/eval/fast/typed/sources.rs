//! A guessed value of any type as a node.

use super::checks::{Checked, boxed_check, checked, with_checked};
use super::either::Either;
use super::guess::{Form, Kind, Path, Root, Source, Term};
use super::keys::{Keys, Start, Way, with_keys, with_way};
use super::nodes::{Boxed, Context, Frame, Ints, Node, Number, Readable, Storable, node};
use super::numbers::{User, fused};
use crate::runtime::value::{List, Map, Value};

/// A value whose shape is told apart as it runs.
#[repr(u8)]
pub enum AnySource {
    Local(u8),
    Constant(Value),
    Other(Boxed<Value>),
}

impl AnySource {
    pub fn of(source: Source) -> AnySource {
        match source {
            Source::Constant(value) => AnySource::Constant(value),
            Source::Number(Term { form: Form::Int(int), .. }) => {
                AnySource::Constant(Value::Int(int))
            }
            Source::Number(Term { form: Form::Float(float), .. }) => {
                AnySource::Constant(Value::float(float))
            }
            Source::Number(term) if let Some(slot) = term.local() => AnySource::Local(slot),
            Source::Copy(Path { root: Root::Near(slot), steps }) if steps.is_empty() => {
                AnySource::Local(slot)
            }
            other => AnySource::Other(other.boxed()),
        }
    }

    pub fn boxed(self) -> Boxed<Value> {
        if let AnySource::Other(boxed) = self { boxed } else { Box::new(self) }
    }

    /// Uses what the map at the end of `way` has under this key.
    #[inline(always)]
    pub fn look_up<T>(
        &self,
        way: &Way<Root, impl Keys>,
        frame: &mut Frame,
        context: &mut Context,
        with_part: impl FnOnce(Option<&Value>) -> Option<T>,
    ) -> Option<T> {
        let (known, key) = (way.keys.evaluate(frame, context)?, self.get(frame, context)?);
        if let Value::Text(text) = &key {
            context.budget.spend_on_bytes(text.as_str().len()).ok()?;
        }
        let Value::Map(map) = way.keys.part(known, way.start.find(frame, context)?)? else {
            return None;
        };
        let position = match key {
            Value::Int(int) => map.position_of_int(int),
            Value::Text(text) => map.position_of_text(&text),
            _ => return None,
        };
        with_part(position.and_then(|at| map.get_at(at)))
    }
}

impl Node<Value> for AnySource {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<Value> {
        match self {
            AnySource::Other(other) => other.get(frame, context),
            AnySource::Local(slot) => Value::read(&frame[usize::from(*slot)], &Ints::Refused),
            AnySource::Constant(value) => Some(value.copy()),
        }
    }
}

struct AsValue;

impl<T: Number> User<T> for AsValue {
    type Made = Boxed<Value>;
    const FUSES_PARTS: bool = false;

    fn take(self, number: impl Node<T>) -> Boxed<Value> {
        node(move |frame, context| number.get(frame, context)?.value())
    }
}

/// A value that is expected to be a `T`.
pub fn read_from<T: Readable>(source: Source, ints: Ints) -> Boxed<T> {
    match source {
        Source::Call(call) => call.boxed(ints),
        Source::Entry(parts) => {
            let (path, key, default) = *parts;
            let (key, default) = (AnySource::of(key), default.map(AnySource::of));
            with_way!(path, way => node(move |frame, context| {
                let part = key.look_up(&way, frame, context, |part| Some(part.map(|part| T::read(part, &ints))))?;
                // The default is evaluated in any case, and might fail.
                let Some(default) = &default else { return part? };
                let default = default.get(frame, context)?;
                match part {
                    Some(part) => part.inspect(|_| default.discard()),
                    None => T::take(default, &ints),
                }
            }))
        }
        other => {
            let value = other.boxed();
            node(move |frame, context| T::take(value.get(frame, context)?, &ints))
        }
    }
}

impl Source {
    pub fn boxed(self) -> Boxed<Value> {
        match self {
            Source::Constant(value) => node(move |_, _| Some(value.copy())),
            Source::Copy(Path { root, steps })
            | Source::Number(Term { form: Form::Read(Path { root, steps }), .. }) => {
                with_keys!(steps, keys => Box::new(Way { start: root, keys, ints: Ints::Refused }))
            }
            Source::Number(Term { form: Form::Other(source), .. }) => source.boxed(),
            Source::Number(term) if term.kind == Kind::Either => fused::<Either, _>(term, AsValue),
            Source::Number(term) if term.kind == Kind::Int => fused::<i64, _>(term, AsValue),
            Source::Number(term) => fused::<f64, _>(term, AsValue),
            Source::Truth(check) => {
                let check = boxed_check(check);
                node(move |frame, context| check.get(frame, context)?.value())
            }
            Source::Choice(parts) => {
                let (check, yes, no) = *parts;
                choice(checked(check), AnySource::of(yes), AnySource::of(no))
            }
            Source::List(items) => {
                let items: Box<[AnySource]> = items.into_iter().map(AnySource::of).collect();
                node(move |frame, context| {
                    let mut list = List::with_capacity(context.budget, items.len()).ok()?;
                    for item in &items {
                        list.push_in_room(item.get(frame, context)?);
                    }
                    Some(list.into())
                })
            }
            Source::Record(entries) => {
                let entries: Box<[_]> =
                    entries.into_iter().map(|(key, value)| (key, AnySource::of(value))).collect();
                node(move |frame, context| {
                    let mut map = Map::with_capacity(context.budget, entries.len()).ok()?;
                    for (key, value) in &entries {
                        let value = value.get(frame, context)?;
                        map.push_new(context.budget, key.clone(), value).ok()?;
                    }
                    Some(map.into())
                })
            }
            Source::General(general) => general.boxed(),
            Source::Unreached => node(|_, _| None),
            Source::Call(_) | Source::Entry(_) => read_from(self, Ints::Refused),
        }
    }
}

pub fn choice(check: Checked, yes: AnySource, no: AnySource) -> Boxed<Value> {
    with_checked!(check, check => node(move |frame, context| {
        if check.get(frame, context)? { yes.get(frame, context) } else { no.get(frame, context) }
    }))
}
