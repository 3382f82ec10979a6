//! Closures that give a value.

use std::cell::OnceCell;

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::Numbers;

use super::conditions::{Holds, Tester, with_tester};
use super::typed::{
    Either, Finder, Form, Ints, Kind, Node, Number, Path, Source, Term, User, Way, calculated,
    enter, fused, with_keys,
};
use super::warming::Site;
use super::{Maker, Outlook};
use crate::eval::expressions::{Step, calculate, list_of, run_stages, text_of, value_of_flow};
use crate::eval::{Level, Variable};
use crate::lower::tree::{
    Asker, Condition, Expression, ExpressionId, Key, Place, Predefined, Stage,
};
use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Eval, Machine, Stop};
use crate::runtime::ops::{Operator, access, arithmetic};
use crate::runtime::value::{Map, Range, Value};

/// A parent reads a variable or a constant without calling a closure.
pub enum Operand {
    Variable(Variable),
    Constant(Value),
    Code(Eval<Value>),
}

impl Operand {
    #[inline(always)]
    pub fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        match self {
            Operand::Code(code) => code(machine),
            Operand::Variable(variable) => variable.fetch(machine),
            Operand::Constant(value) => Ok(value.copy()),
        }
    }
}

/// Expands `$body` with `$name` a constant for the commonest operators, and once for the others.
macro_rules! with_operator {
    ($op:expr, $name:ident => $body:expr) => {
        match $op {
            Operator::Add => {
                let $name = || Operator::Add;
                $body
            }
            Operator::Subtract => {
                let $name = || Operator::Subtract;
                $body
            }
            Operator::Multiply => {
                let $name = || Operator::Multiply;
                $body
            }
            other => {
                let $name = move || other;
                $body
            }
        }
    };
}

pub(super) use with_operator;

/// Gives a typed node's number as a value.
struct Given(Box<Site<ExpressionId>>);

impl Given {
    fn of(self, term: Term) -> Eval<Value> {
        match term.kind {
            Kind::Int => fused::<i64, _>(term, self),
            Kind::Float => fused::<f64, _>(term, self),
            Kind::Either => fused::<Either, _>(term, self),
        }
    }
}

impl<T: Number> User<T> for Given {
    type Made = Eval<Value>;
    const FUSES_PARTS: bool = false;

    fn take(self, node: impl Node<T>) -> Eval<Value> {
        Box::new(move |machine| {
            enter(machine, |frame, context| node.get(frame, context)?.value())
                .flatten()
                .map_or_else(|| self.0.run(machine), Ok)
        })
    }
}

impl Maker<'_> {
    pub(super) fn operand(&self, id: ExpressionId) -> Operand {
        match self.walker.tree[id] {
            Expression::Literal(literal) => Operand::Constant(self.walker.literal(id, literal)),
            Expression::Snapshot(variable) => self.operand(variable),
            _ => self
                .walker
                .variable_of(id)
                .map_or_else(|| Operand::Code(self.make(id)), Operand::Variable),
        }
    }

    /// One that leaves a variable its value.
    pub(super) fn looked_at(&self, id: ExpressionId) -> Operand {
        self.walker
            .variable_of(id)
            .map_or_else(|| self.operand(id), |variable| Operand::Variable(variable.moving(false)))
    }

    pub(super) fn value(&self, id: ExpressionId) -> Eval<Value> {
        let (tree, level) = (self.walker.tree, self.walker.level);
        let span = tree.span(id);
        if let Some(typed) = self.guessed_value(id).or_else(|| self.formula(id)) {
            return typed;
        }
        match &tree[id] {
            Expression::Literal(_) | Expression::Variable { .. } | Expression::Snapshot(_) => {
                let operand = self.operand(id);
                Box::new(move |machine| operand.fetch(machine))
            }
            Expression::Path(place) => match self.guess_path(id) {
                Some(path) => self.guessed_part(id, path),
                None => self.path_of_any(place),
            },
            &Expression::Part { object, key }
                if self.walker.first_of_keys(object, key).is_none() =>
            {
                let (object, key) = (self.operand(object), self.key(key));
                Box::new(move |machine| {
                    object.fetch(machine).and_then(|whole| key.part_of(machine, whole))
                })
            }
            &Expression::Arithmetic { op, at, left, right } => {
                self.arithmetic((op, at), left, right)
            }
            &Expression::Negate(operand) => {
                let operand = self.operand(operand);
                Box::new(move |machine| {
                    let operand = operand.fetch(machine)?;
                    let result = arithmetic::negate(&mut machine.budget, &operand);
                    machine.locate(result, span)
                })
            }
            Expression::Test(_) => {
                // A test always gives a bool, so nobody is named as asking for one.
                let tester = self.tester(Condition { value: id, asker: Asker::If });
                with_tester!(tester, tester => Box::new(move |machine| tester.holds(machine).map(Value::bool)))
            }
            &Expression::Fallback(left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                Box::new(move |machine| match left.fetch(machine)? {
                    Value::Nil => right.fetch(machine),
                    value => Ok(value),
                })
            }
            Expression::List(items) => {
                let items = self.operands(items);
                Box::new(move |machine| {
                    list_of(machine, &items, span, |machine, item| item.fetch(machine))
                })
            }
            Expression::Filled(fillings) => {
                let values: Box<[Operand]> =
                    fillings.iter().map(|filling| self.operand(filling.value)).collect();
                let fillings = fillings.clone();
                Box::new(move |machine| {
                    text_of(machine, &fillings, span, |machine, at| values[at].fetch(machine))
                })
            }
            &Expression::Range(bounds) => {
                let (start, end) = (self.operand(bounds.start), self.operand(bounds.end));
                Box::new(move |machine| {
                    let (start, end) = (start.fetch(machine)?, end.fetch(machine)?);
                    let range =
                        Range::between(&mut machine.budget, &start, &end, bounds.is_inclusive);
                    machine.locate(range, bounds.at).map(Value::from)
                })
            }
            Expression::Map { entries, is_record: true } => self.record(entries, span),
            Expression::Call(call) => self.call(call).unwrap_or_else(|| self.walked(id)),
            Expression::Stages { stages, slots } => self.stages(stages, slots),
            Expression::Choice { arms, otherwise } => self.choice(arms, *otherwise),
            Expression::Block(block) => self.block_value(block),
            &Expression::Statement(statement) => {
                let statement = self.make(statement);
                Box::new(move |machine| {
                    statement(machine).map(|flow| value_of_flow(machine, flow, level))
                })
            }
            &Expression::EndScript(value) => {
                let value = self.operand(value);
                Box::new(move |machine| {
                    value.fetch(machine).inspect(|_| machine.has_returned = true)
                })
            }
            // It holds its code, so this closure must be its unit's and not the code's own.
            Expression::Closure(closure)
                if closure.is_top_level && level == Level::Top && !self.generation.guesses() =>
            {
                let function = self.walker.top_level_function(closure);
                Box::new(move |_| Ok(function.copy()))
            }
            Expression::BigInt { .. }
            | Expression::Predefined(
                Predefined::Constant(_) | Predefined::Builtin(_) | Predefined::Function(_),
            ) => {
                let (walked, made) = (self.walked(id), OnceCell::<Value>::new());
                Box::new(move |machine| match made.get() {
                    Some(made) => Ok(made.copy()),
                    None => walked(machine).map(|value| made.get_or_init(|| value).copy()),
                })
            }
            _ => self.walked(id),
        }
    }

    fn guessed_value(&self, id: ExpressionId) -> Option<Eval<Value>> {
        let (source, spends) = self.spending(|| self.guess_source(id))?;
        Some(match source {
            Source::Constant(_) | Source::Copy(_) | Source::Truth(_) if !spends => return None,
            // A closure does as well.
            Source::General(_) => return None,
            Source::Number(Term { form: Form::Other(source), .. })
                if matches!(*source, Source::General(_)) =>
            {
                return None;
            }
            Source::Number(term) if matches!(term.form, Form::Read(_)) && !spends => return None,
            Source::Number(term) if !spends => Given(self.fallback(id)).of(term),
            other => {
                let (node, fallback) = (self.metered(other.boxed(), spends), self.fallback(id));
                Box::new(move |machine| {
                    enter(machine, |frame, context| node.get(frame, context))
                        .flatten()
                        .map_or_else(|| fallback.run(machine), Ok)
                })
            }
        })
    }

    /// Arithmetic in a text of floats that has not run yet is first tried on small numbers.
    fn formula(&self, id: ExpressionId) -> Option<Eval<Value>> {
        let is_open = !self.generation.guesses()
            && self.outlook == Outlook::Open
            && self.walker.code.text.numbers == Numbers::Float;
        if !is_open || !matches!(self.walker.tree[id], Expression::Arithmetic { .. }) {
            return None;
        }
        let term = Maker { outlook: Outlook::SmallNumbers, ..*self }.guess_term(id)?;
        let other = Maker { outlook: Outlook::Anything, ..*self }.value(id);
        Some(Given(Box::new(Site::ready(self, id, other))).of(term))
    }

    pub(super) fn operands(&self, ids: &[ExpressionId]) -> Box<[Operand]> {
        ids.iter().map(|&id| self.operand(id)).collect()
    }

    fn arithmetic(
        &self,
        operation: (Operator, Span),
        left: ExpressionId,
        right: ExpressionId,
    ) -> Eval<Value> {
        let right = self.operand(right);
        if let Some(left) = self.walker.variable_of(left) {
            return with_operator!(operation.0, op => Box::new(move |machine| {
                let right = right.fetch(machine).map_err(|stop| left.check(machine).err().unwrap_or(stop))?;
                if let Some(result) = calculated(op(), left.get(machine), &right) {
                    std::mem::forget(right);
                    return Ok(result);
                }
                left.fetch(machine).and_then(|left| calculate(machine, left, right, &operation))
            }));
        }
        let left = self.operand(left);
        with_operator!(operation.0, op => Box::new(move |machine| {
            let (left, right) = (left.fetch(machine)?, right.fetch(machine)?);
            let Some(result) = calculated(op(), &left, &right) else { return calculate(machine, left, right, &operation) };
            std::mem::forget((left, right));
            Ok(result)
        }))
    }

    fn guessed_part(&self, id: ExpressionId, Path { root, steps }: Path) -> Eval<Value> {
        let fallback = self.fallback(id);
        with_keys!(steps, keys => {
            let way = Way { start: root, keys, ints: Ints::Refused };
            Box::new(move |machine| {
                let part = enter(machine, |frame, context| way.find(frame, context).map(Value::copy));
                part.flatten().map_or_else(|| fallback.run(machine), Ok)
            })
        })
    }

    fn key(&self, key: Key) -> KeyOperand {
        KeyOperand {
            value: self.looked_at(key.value),
            span: key.span,
            is_name: self.walker.is_name(key),
        }
    }

    fn path_of_any(&self, place: &Place) -> Eval<Value> {
        let root = self.walker.variable(place.root, place.root_span);
        let (first, others) = (
            self.key(place.keys[0]),
            place.keys[1..].iter().map(|&key| self.key(key)).collect::<Box<[_]>>(),
        );
        Box::new(move |machine| {
            root.check(machine)?;
            let key = first.value.fetch(machine)?;
            let part =
                first.find(&mut machine.budget, &machine.stack[root.address(machine.base)], key);
            let mut part = machine.locate(part, first.span)?;
            for key in &others {
                part = key.part_of(machine, part)?;
            }
            Ok(part)
        })
    }

    fn record(&self, entries: &[(Key, ExpressionId)], span: Span) -> Eval<Value> {
        let entries: Box<[_]> = entries
            .iter()
            .map(|&(key, value)| (self.operand(key.value), self.operand(value)))
            .collect();
        Box::new(move |machine| {
            let map = Map::with_capacity(&mut machine.budget, entries.len());
            let mut map = machine.locate(map, span)?;
            for (key, value) in &entries {
                let (key, value) = (key.fetch(machine)?, value.fetch(machine)?);
                let added = map.push_new(&mut machine.budget, key, value);
                machine.locate(added, span)?;
            }
            Ok(map.into())
        })
    }

    fn stages(&self, stages: &[Stage], slots: &std::ops::Range<usize>) -> Eval<Value> {
        let stages: Box<[Step<Operand>]> = stages
            .iter()
            .map(|stage| self.walker.stage(stage).map(|&id| self.operand(id)))
            .collect();
        let slots = self.walker.locals(slots);
        Box::new(move |machine| {
            let stages = stages.iter().map(|stage| stage.map(|operand| operand));
            run_stages(machine, stages, slots.clone(), |machine, operand| operand.fetch(machine))
        })
    }

    fn choice(&self, arms: &[(Condition, ExpressionId)], otherwise: ExpressionId) -> Eval<Value> {
        let arms: Vec<(Tester, Operand)> =
            arms.iter().map(|&(test, value)| (self.tester(test), self.operand(value))).collect();
        let otherwise = self.operand(otherwise);
        match <[_; 1]>::try_from(arms) {
            Ok([(tester, value)]) => with_tester!(tester, tester => Box::new(move |machine| {
                if tester.holds(machine)? { value.fetch(machine) } else { otherwise.fetch(machine) }
            })),
            Err(arms) => Box::new(move |machine| {
                for (tester, value) in &arms {
                    if tester.holds(machine)? {
                        return value.fetch(machine);
                    }
                }
                otherwise.fetch(machine)
            }),
        }
    }
}

/// A key of any value in any other.
struct KeyOperand {
    value: Operand,
    span: Span,
    is_name: bool,
}

impl KeyOperand {
    #[inline(always)]
    fn find(&self, budget: &mut Budget, whole: &Value, key: Value) -> Outcome {
        let part = if self.is_name {
            access::field(budget, whole, &key)
        } else {
            access::get(budget, whole, &key)
        };
        key.discard();
        part
    }

    fn part_of(&self, machine: &mut Machine, whole: Value) -> Result<Value, Stop> {
        let key = self.value.fetch(machine)?;
        let part = self.find(&mut machine.budget, &whole, key);
        whole.discard();
        machine.locate(part, self.span)
    }
}
