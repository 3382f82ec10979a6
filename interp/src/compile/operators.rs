//! Operators, and conditions, which give a `bool` without making a value of it.

use std::mem::ManuallyDrop;

use ellone_diagnostics::{Code, Span};
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Comparison, Node, NodeId, UnaryOp};

use super::Compiler;
use super::operand::{Operand, Pair, Shape, with_constant, with_shape};
use crate::machine::{Eval, Fault, Machine, Stop};
use crate::ops::{arithmetic, compare};
use crate::value::{Range, Value, brief};

/// A comparison's operator, its place, and its operands.
type Link = (Comparison, Span, NodeId, NodeId);

impl Compiler<'_> {
    pub(super) fn operator(&mut self, id: NodeId) -> Eval<Value> {
        match self.ast.node(id) {
            Node::Binary { op: BinaryOp::Arithmetic(op), at, left, right } => {
                let (left, right) = self.operands(left, right);
                with_shape!(left, left => with_shape!(right, right => {
                    let pair = Pair { left, right, op, at };
                    with_constant!(op, Arithmetic { Add Subtract Multiply Divide FloorDivide Remainder Power }, OP => {
                        Box::new(move |machine| pair.apply(machine, |a, b| arithmetic::quick(OP, a, b), calculate))
                    })
                }))
            }
            Node::Binary { op: op @ (BinaryOp::Range | BinaryOp::RangeInclusive), at, left, right } => {
                let (left, right) = (self.operand(left), self.operand(right));
                Box::new(move |machine| {
                    let (start, end) = (left.fetch(machine)?, right.fetch(machine)?);
                    let range = Range::between(&mut machine.budget, &start, &end, op == BinaryOp::RangeInclusive);
                    machine.locate(range, at).map(Value::from)
                })
            }
            Node::Unary { op: UnaryOp::Negate, operand } => {
                let (operand, span) = (self.operand(operand), self.ast.span(id));
                Box::new(move |machine| match operand.fetch(machine)? {
                    Value::Int(value) if value > i64::MIN => Ok(Value::Int(-value)),
                    Value::Float(bits) => Ok(Value::float(-f64::from_bits(bits))),
                    other => {
                        let result = arithmetic::negate(&mut machine.budget, &other);
                        machine.locate(result, span)
                    }
                })
            }
            _ => {
                let test = self.condition(id, "");
                Box::new(move |machine| test(machine).map(Value::bool))
            }
        }
    }

    /// `user` is what needs the `bool`, for the message.
    pub(super) fn condition(&mut self, id: NodeId, user: &'static str) -> Eval<bool> {
        self.nested(id, |compiler| match compiler.ast.node(id) {
            _ if compiler.computed.is_some_and(|(part, _)| part == id) || compiler.is_long_chain(id) => {
                compiler.truth_of_value(id, user)
            }
            Node::Bool(value) => Box::new(move |_| Ok(value)),
            Node::Group(inner) => compiler.condition(inner, user),
            Node::Unary { op: UnaryOp::Not, operand } => {
                let operand = compiler.condition(operand, "`not`");
                Box::new(move |machine| Ok(!operand(machine)?))
            }
            Node::Binary { op: BinaryOp::And, left, right, .. } => {
                let (left, right) = (compiler.condition(left, "`and`"), compiler.condition(right, "`and`"));
                Box::new(move |machine| if left(machine)? { right(machine) } else { Ok(false) })
            }
            Node::Binary { op: BinaryOp::Or, left, right, .. } => {
                let (left, right) = (compiler.condition(left, "`or`"), compiler.condition(right, "`or`"));
                Box::new(move |machine| if left(machine)? { Ok(true) } else { right(machine) })
            }
            _ => match compiler.comparison(id) {
                Some((.., left, _)) if compiler.comparison(left).is_some() => compiler.chained_comparison(id),
                Some(link) => compiler.single_comparison(link),
                None => compiler.truth_of_value(id, user),
            },
        })
    }

    fn truth_of_value(&mut self, id: NodeId, user: &'static str) -> Eval<bool> {
        let span = self.ast.span(id);
        let value = match self.operand(id) {
            Operand::Slot(slot) => {
                return Box::new(move |machine| {
                    slot.get(machine).as_bool().map_or_else(
                        || slot.fetch(machine).and_then(|other| not_a_bool(machine, other, user, span)),
                        Ok,
                    )
                });
            }
            other => other.into_code(),
        };
        Box::new(move |machine| {
            let value = ManuallyDrop::new(value(machine)?);
            value.as_bool().map_or_else(|| not_a_bool(machine, ManuallyDrop::into_inner(value), user, span), Ok)
        })
    }

    pub(super) fn comparison(&self, id: NodeId) -> Option<Link> {
        let Node::Binary { op: BinaryOp::Comparison(op), at, left, right } = self.ast.node(id) else { return None };
        Some((op, at, left, right))
    }

    /// The comparisons of a chain, last first.
    pub(super) fn links_of_comparison(&self, id: NodeId) -> impl Iterator<Item = Link> {
        std::iter::successors(self.comparison(id), |&(.., left, _)| self.comparison(left))
    }

    fn single_comparison(&mut self, (op, at, left, right): Link) -> Eval<bool> {
        let (left, right) = self.operands(left, right);
        with_shape!(left, left => with_shape!(right, right => {
            let pair = Pair { left, right, op, at };
            with_constant!(op, Comparison { Equal NotEqual Less LessEqual Greater GreaterEqual In }, OP => {
                Box::new(move |machine| pair.apply(machine, |a, b| compare::quick(OP, a, b), test))
            })
        }))
    }

    fn chained_comparison(&mut self, id: NodeId) -> Eval<bool> {
        let mut links: Vec<Link> = self.links_of_comparison(id).collect();
        links.reverse();
        let first = self.operand(links[0].2);
        let rest: Vec<_> = links.into_iter().map(|(op, at, _, right)| ((op, at), self.operand(right))).collect();
        Box::new(move |machine| {
            let mut left = first.fetch(machine)?;
            for ((op, at), operand) in &rest {
                let right = operand.fetch(machine)?;
                let holds = compare::quick(*op, &left, &right)
                    .map_or_else(|| compare::apply(&mut machine.budget, *op, &left, &right), Ok);
                if !machine.locate(holds, *at)? {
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
    pair: &Pair<L, R, Arithmetic>,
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
    let (left, right) =
        (pair.left.peek(&a, &machine.stack, machine.base), pair.right.peek(&b, &machine.stack, machine.base));
    if matches!(left, Value::Unset) || matches!(right, Value::Unset) {
        return pair.take(machine, a, b).map(|_| false);
    }
    let result = match (pair.op, right) {
        (Comparison::In, Value::Map(map)) => map.position(&mut machine.budget, left).map(|at| at.is_some()),
        _ => compare::apply(&mut machine.budget, pair.op, left, right),
    };
    L::abandon(a);
    R::abandon(b);
    machine.locate(result, pair.at)
}

#[cold]
fn not_a_bool(machine: &mut Machine, value: Value, user: &str, span: Span) -> Result<bool, Stop> {
    let fault = Fault::new(Code::WrongType, format!("{user} needs a bool, but got {}", value.a_type()))
        .with_label(format!("this is {}", brief(&value)));
    Err(machine
        .fail(fault.with_note("nothing else counts as true or false; compare it, as in `n != 0` or `x != nil`"), span))
}
