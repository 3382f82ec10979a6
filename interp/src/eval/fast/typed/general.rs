//! Nodes that leave their work to the runtime, whatever the types are. They save little by themselves,
//! but keep the loop or function around them typed. Any fault makes them give up.

use ellone_checker::Kinds;
use ellone_parser::syntax::ast::{Comparison, Numbers};

use super::guess::{Source, kind_of};
use super::nodes::{Boxed, Context, Frame, Node, node};
use super::sources::AnySource;
use crate::eval::fast::Maker;
use crate::lower::tree::{Call, Callee, Change, Expression, ExpressionId, Link, Place};
use crate::runtime::machine::Flow;
use crate::runtime::ops::{Operator, arithmetic, compare};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Passed, Quick, Work};

const MOST_ARGUMENTS: usize = 3;

#[derive(Clone)]
pub enum General {
    Operation(Operator, Source, Source),
    /// With whether it is negated.
    Comparison(Comparison, bool, Source, Source),
    /// One that only gives a value.
    Builtin(&'static Builtin, Numbers, Vec<Source>),
}

struct Arguments(Box<[AnySource]>);

impl Arguments {
    fn of(sources: Vec<Source>) -> Arguments {
        Arguments(sources.into_iter().map(AnySource::of).collect())
    }

    #[inline(always)]
    fn pass(
        &self,
        frame: &mut Frame,
        context: &mut Context,
        work: impl FnOnce(&mut Frame, &mut Context, &[Value]) -> Option<Value>,
    ) -> Option<Value> {
        let mut values = [const { Value::Nil }; MOST_ARGUMENTS];
        for (argument, value) in self.0.iter().zip(&mut values) {
            std::mem::forget(std::mem::replace(value, argument.get(frame, context)?));
        }
        let result = work(frame, context, &values[..self.0.len()]);
        values.into_iter().for_each(Value::discard);
        result
    }
}

impl General {
    pub fn boxed(self) -> Boxed<Value> {
        match self {
            General::Operation(op, left, right) => {
                let (left, right) = (AnySource::of(left), AnySource::of(right));
                node(move |frame, context| {
                    let (left, right) = (left.get(frame, context)?, right.get(frame, context)?);
                    arithmetic::apply(context.budget, op, left, &right).ok()
                })
            }
            General::Comparison(op, is_negated, left, right) => {
                let (left, right) = (AnySource::of(left), AnySource::of(right));
                node(move |frame, context| {
                    let (left, right) = (left.get(frame, context)?, right.get(frame, context)?);
                    Some(Value::bool(
                        compare::apply(context.budget, op, &left, &right).ok()? != is_negated,
                    ))
                })
            }
            General::Builtin(builtin, numbers, arguments) => {
                let (Work::Pure(run), arguments) = (builtin.work, Arguments::of(arguments)) else {
                    return node(|_, _| None);
                };
                node(move |frame, context| {
                    arguments.pass(frame, context, |_, context, values| {
                        run(context.budget, Passed::new(builtin, numbers, values)).ok()
                    })
                })
            }
        }
    }
}

impl Maker<'_> {
    pub(super) fn general(&self, general: General) -> Option<Source> {
        self.generation.guesses().then(|| {
            self.note_spender();
            Source::General(Box::new(general))
        })
    }

    /// Whether a run has met something there that is no small number.
    pub(super) fn is_other(&self, id: ExpressionId) -> bool {
        let seen = self.seen(id).value;
        seen != Kinds::NONE && kind_of(seen).is_none()
    }

    /// Whether a call is left to the built-in's own code. That is told without guessing its
    /// arguments, which would else be done twice at each level.
    pub(super) fn is_general_call(&self, call: &Call) -> bool {
        let Callee::Builtin(builtin) = call.callee else { return false };
        let is_part =
            |id| matches!(self.walker.tree[id], Expression::Variable { .. } | Expression::Path(_));
        let has_no_quick_way = match builtin.quick {
            None => true,
            Some(Quick::Length) => !is_part(call.arguments[0]),
            Some(Quick::OfFloat(_) | Quick::Absolute | Quick::Least | Quick::Greatest) => {
                call.arguments.iter().any(|&argument| self.is_other(argument))
            }
            Some(Quick::Whole(_)) => call.arguments.len() > 1 || self.is_other(call.arguments[0]),
            Some(Quick::Keys | Quick::Get | Quick::Range | Quick::Push) => false,
        };
        has_no_quick_way
            && matches!(builtin.work, Work::Pure(_))
            && call.arguments.len() <= MOST_ARGUMENTS
    }

    pub(super) fn general_call(&self, call: &Call, depth: usize) -> Option<Source> {
        let Callee::Builtin(builtin) = call.callee else { return None };
        // A pure function changes nothing in place, so it does not matter there what stays shared.
        let argument = |&id| {
            if self.is_pure { self.source(id, depth + 1) } else { self.part_to_keep(id, depth + 1) }
        };
        let arguments = call.arguments.iter().map(argument).collect::<Option<_>>()?;
        self.general(General::Builtin(builtin, self.walker.code.text.numbers, arguments))
    }

    pub(super) fn general_comparison(
        &self,
        left: ExpressionId,
        link: Link,
        depth: usize,
    ) -> Option<Source> {
        let (left, right) = (self.source(left, depth)?, self.source(link.right, depth)?);
        self.general(General::Comparison(link.op, link.is_negated, left, right))
    }

    /// `place op= value`, which leaves the place as it was if it fails.
    pub(super) fn general_update(&self, place: &Place, change: Change) -> Option<Boxed<Flow>> {
        let way = self.guess_place(place).filter(|path| path.steps.is_empty() && !self.is_pure)?;
        let value = AnySource::of(self.part_to_keep(change.value, 0)?);
        self.note_spender();
        Some(node(move |frame, context| {
            let value = value.get(frame, context)?;
            let (part, budget) = way.root.find_mut(frame, context)?;
            budget
                .lastingly(|budget| arithmetic::update(budget, change.op, part, &value).ok())
                .map(|()| Flow::Next)
        }))
    }

    /// A built-in that works in place, whose result goes into the variable `into` if there is one.
    pub(super) fn general_change(
        &self,
        id: ExpressionId,
        into: Option<&Place>,
    ) -> Option<Boxed<Flow>> {
        let Expression::Call(call) = &self.walker.tree[id] else { return None };
        let Callee::InPlace(builtin, ref place) = call.callee else { return None };
        let way = self.guess_place(place).filter(|path| path.steps.is_empty() && !self.is_pure)?;
        let into = match into {
            Some(place) => Some(self.guess_place(place).filter(|path| path.steps.is_empty())?.root),
            None => None,
        };
        let arguments = call.arguments.iter().map(|&argument| self.part_to_keep(argument, 0));
        let arguments = Arguments::of(arguments.collect::<Option<_>>()?);
        self.note_spender();
        Some(node(move |frame, context| {
            // Nothing may give up once the change is made.
            into.map_or(Some(()), |root| root.find_mut(frame, context).map(drop))?;
            let result = arguments.pass(frame, context, |frame, context, values| {
                let (whole, budget) = way.root.find_mut(frame, context)?;
                budget.lastingly(|budget| builtin.change(budget, whole, values).ok())
            })?;
            match into.and_then(|root| root.find_mut(frame, context)) {
                Some((variable, _)) => variable.set(result),
                None => result.discard(),
            }
            Some(Flow::Next)
        }))
    }
}
