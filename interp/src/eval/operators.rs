//! Operators, and conditions, which give a `bool` without making a value of it.

use std::mem::ManuallyDrop;

use ellone_diagnostics::{Code, Span};
use ellone_parser::syntax::ast::Comparison;

use super::Maker;
use super::operand::{Operand, Pair, Shape, with_arithmetic, with_comparison, with_shape};
use crate::lower::tree::{Asker, Bounds, Condition, Expression, ExpressionId, Link, Test};
use crate::runtime::machine::{Eval, Fault, Machine, Stop};
use crate::runtime::ops::{Operator, arithmetic, compare};
use crate::runtime::value::{Range, Value, brief};

impl Maker<'_> {
    pub(super) fn arithmetic(
        &mut self,
        op: Operator,
        at: Span,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Eval<Value> {
        let (left, right) = (self.operand(left), self.operand(right));
        with_shape!(left, left => with_shape!(right, right => {
            let pair = Pair { left, right, op, at };
            with_arithmetic!(op, OP => {
                Box::new(move |machine| {
                    pair.apply(machine, |a, b| arithmetic::quick(OP, a, b), calculate)
                })
            })
        }))
    }

    pub(super) fn range(&mut self, Bounds { start, end, is_inclusive, at }: Bounds) -> Eval<Value> {
        let (start, end) = (self.operand(start), self.operand(end));
        Box::new(move |machine| {
            let (start, end) = (start.fetch(machine)?, end.fetch(machine)?);
            let range = Range::between(&mut machine.budget, &start, &end, is_inclusive);
            machine.locate(range, at).map(Value::from)
        })
    }

    pub(super) fn negation(&mut self, operand: ExpressionId, span: Span) -> Eval<Value> {
        let operand = self.operand(operand);
        Box::new(move |machine| match operand.fetch(machine)? {
            Value::Int(value) if value > i64::MIN => Ok(Value::Int(-value)),
            Value::Float(bits) => Ok(Value::float(-f64::from_bits(bits))),
            other => {
                let result = arithmetic::negate(&mut machine.budget, &other);
                machine.locate(result, span)
            }
        })
    }

    pub(super) fn value_of_test(&mut self, test: &Test) -> Eval<Value> {
        let test = self.test(test);
        Box::new(move |machine| test(machine).map(Value::bool))
    }

    pub(super) fn condition(&mut self, condition: Condition) -> Eval<bool> {
        let tree = self.tree;
        if let Expression::Test(test) = &tree[condition.value] {
            self.nested(tree.span(condition.value), |maker| maker.test(test))
        } else {
            self.truth_of_value(condition)
        }
    }

    fn test(&mut self, test: &Test) -> Eval<bool> {
        match *test {
            Test::Not(operand) => {
                let operand = self.condition(operand);
                Box::new(move |machine| Ok(!operand(machine)?))
            }
            Test::And(left, right) => {
                let (left, right) = (self.condition(left), self.condition(right));
                Box::new(move |machine| if left(machine)? { right(machine) } else { Ok(false) })
            }
            Test::Or(left, right) => {
                let (left, right) = (self.condition(left), self.condition(right));
                Box::new(move |machine| if left(machine)? { Ok(true) } else { right(machine) })
            }
            Test::Compare(left, link) if link.is_negated => {
                let opposite = self.single_comparison(left, link);
                Box::new(move |machine| Ok(!opposite(machine)?))
            }
            Test::Compare(left, link) => self.single_comparison(left, link),
            Test::CompareChain(first, ref links) => self.chained_comparison(first, links),
        }
    }

    fn truth_of_value(&mut self, Condition { value, asker }: Condition) -> Eval<bool> {
        let span = self.tree.span(value);
        let value = match self.operand(value) {
            Operand::Variable(variable) => {
                return Box::new(move |machine| match variable.get(machine).as_bool() {
                    Some(truth) => Ok(truth),
                    None => variable
                        .fetch(machine)
                        .and_then(|other| not_a_bool(machine, other, asker, span)),
                });
            }
            Operand::Constant(value) if let Some(truth) = value.as_bool() => {
                return Box::new(move |_| Ok(truth));
            }
            other @ (Operand::Constant(_) | Operand::Code(_)) => other.into_code(),
        };
        Box::new(move |machine| {
            let value = ManuallyDrop::new(value(machine)?);
            value.as_bool().map_or_else(
                || not_a_bool(machine, ManuallyDrop::into_inner(value), asker, span),
                Ok,
            )
        })
    }

    fn single_comparison(
        &mut self,
        left: ExpressionId,
        Link { op, at, right, .. }: Link,
    ) -> Eval<bool> {
        let (left, right) = (self.operand(left), self.operand(right));
        with_shape!(left, left => with_shape!(right, right => {
            let pair = Pair { left, right, op, at };
            with_comparison!(op, OP => {
                Box::new(move |machine| pair.apply(machine, |a, b| compare::quick(OP, a, b), test))
            })
        }))
    }

    fn chained_comparison(&mut self, first: ExpressionId, links: &[Link]) -> Eval<bool> {
        let first = self.operand(first);
        let rest: Box<[(Link, Operand)]> =
            links.iter().map(|&link| (link, self.operand(link.right))).collect();
        Box::new(move |machine| {
            let mut left = first.fetch(machine)?;
            for (Link { op, is_negated, at, .. }, operand) in &rest {
                let right = operand.fetch(machine)?;
                let holds = compare::quick(*op, &left, &right)
                    .map_or_else(|| compare::apply(&mut machine.budget, *op, &left, &right), Ok);
                if machine.locate(holds, *at)? == *is_negated {
                    return Ok(false);
                }
                left = right;
            }
            Ok(true)
        })
    }
}

#[inline(never)]
fn calculate<L: Shape, R: Shape>(
    machine: &mut Machine,
    pair: &Pair<L, R, Operator>,
    a: L::Held,
    b: R::Held,
) -> Result<Value, Stop> {
    let (left, right) = pair.take(machine, a, b)?;
    let result = arithmetic::apply(&mut machine.budget, pair.op, left, &right);
    machine.locate(result, pair.at)
}

#[inline(never)]
fn test<L: Shape, R: Shape>(
    machine: &mut Machine,
    pair: &Pair<L, R, Comparison>,
    a: L::Held,
    b: R::Held,
) -> Result<bool, Stop> {
    let (left, right) = (
        pair.left.peek(&a, &machine.stack, machine.base),
        pair.right.peek(&b, &machine.stack, machine.base),
    );
    if matches!(left, Value::Unset) || matches!(right, Value::Unset) {
        return pair.take(machine, a, b).map(|_| false);
    }
    let result = match (pair.op, right) {
        (Comparison::In, Value::Map(map)) => {
            map.position(&mut machine.budget, left).map(|at| at.is_some())
        }
        _ => compare::apply(&mut machine.budget, pair.op, left, right),
    };
    L::abandon(a);
    R::abandon(b);
    machine.locate(result, pair.at)
}

#[cold]
fn not_a_bool(machine: &mut Machine, value: Value, asker: Asker, span: Span) -> Result<bool, Stop> {
    let keyword = match asker {
        Asker::If => "if",
        Asker::While => "while",
        Asker::Not => "not",
        Asker::And => "and",
        Asker::Or => "or",
    };
    let fault = Fault::new(
        Code::WrongType,
        format!("`{keyword}` needs a bool, but got {}", value.a_type()),
    )
    .with_label(format!("this is {}", brief(&value)));
    let fault = match asker {
        Asker::Or if !value.is_number() => fault.with_note("`x ?? y` gives y where x is `nil`"),
        _ => fault,
    };
    Err(machine.fail(
        fault.with_note(
            "nothing else counts as true or false; compare it, as in `n != 0` or `x != nil`",
        ),
        span,
    ))
}
