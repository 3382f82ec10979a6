//! Closures for conditions, which give a `bool` without making a value of it.

use super::Maker;
use super::typed::{Boxed, Checked, Compare, Constant, Local, Node, Outcomes, enter};
use super::values::Operand;
use super::warming::Site;
use crate::eval::expressions::not_a_bool;
use crate::lower::tree::{Condition, Expression, ExpressionId, Link, Test};
use crate::runtime::machine::{Eval, Machine, Stop};
use crate::runtime::ops::compare;

/// A condition that is ready to run.
pub trait Holds: 'static {
    fn holds(&self, machine: &mut Machine) -> Result<bool, Stop>;
}

pub struct Guessed<N>(N, Box<Site<Condition>>);

impl<N: Node<bool>> Holds for Guessed<N> {
    #[inline(always)]
    fn holds(&self, machine: &mut Machine) -> Result<bool, Stop> {
        match enter(machine, |frame, context| self.0.get(frame, context)).flatten() {
            Some(truth) => Ok(truth),
            None => {
                std::hint::cold_path();
                self.1.run(machine)
            }
        }
    }
}

impl Holds for Eval<bool> {
    #[inline(always)]
    fn holds(&self, machine: &mut Machine) -> Result<bool, Stop> {
        self(machine)
    }
}

pub enum Tester {
    Locals(Guessed<Compare<i64, Local, Local>>),
    Constant(Guessed<Compare<i64, Local, Constant<i64>>>),
    Typed(Guessed<Boxed<bool>>),
    Other(Eval<bool>),
}

/// Expands `$body` for each shape of a [`Tester`].
macro_rules! with_tester {
    ($tester:expr, $name:ident => $body:expr) => {
        match $tester {
            Tester::Locals($name) => $body,
            Tester::Constant($name) => $body,
            Tester::Typed($name) => $body,
            Tester::Other($name) => $body,
        }
    };
}

pub(super) use with_tester;

impl Holds for Tester {
    #[inline(always)]
    fn holds(&self, machine: &mut Machine) -> Result<bool, Stop> {
        with_tester!(self, tester => tester.holds(machine))
    }
}

impl Maker<'_> {
    pub(super) fn tester(&self, condition: Condition) -> Tester {
        self.guessed_tester(condition).unwrap_or_else(|| Tester::Other(self.make(condition)))
    }

    fn guessed_tester(&self, condition: Condition) -> Option<Tester> {
        Some(match self.guess_condition(condition)? {
            Checked::Locals(node) => Tester::Locals(Guessed(node, self.fallback(condition))),
            Checked::Constant(node) => Tester::Constant(Guessed(node, self.fallback(condition))),
            Checked::Other(node) => Tester::Typed(Guessed(node, self.fallback(condition))),
        })
    }

    pub(super) fn condition(&self, condition: Condition) -> Eval<bool> {
        if let Some(tester) = self.guessed_tester(condition) {
            return with_tester!(tester, tester => Box::new(move |machine| tester.holds(machine)));
        }
        match self.walker.tree[condition.value] {
            Expression::Test(Test::Not(operand)) => {
                let operand = self.make(operand);
                Box::new(move |machine| Ok(!operand(machine)?))
            }
            Expression::Test(Test::And(left, right)) => {
                let (left, right) = (self.make(left), self.make(right));
                Box::new(move |machine| if left(machine)? { right(machine) } else { Ok(false) })
            }
            Expression::Test(Test::Or(left, right)) => {
                let (left, right) = (self.make(left), self.make(right));
                Box::new(move |machine| if left(machine)? { Ok(true) } else { right(machine) })
            }
            Expression::Test(Test::Compare(left, link)) => self.comparison_of_any(left, link),
            Expression::Test(Test::CompareChain(..)) => self.walked(condition),
            _ => {
                let (value, span) =
                    (self.looked_at(condition.value), self.walker.tree.span(condition.value));
                Box::new(move |machine| {
                    let value = value.fetch(machine)?;
                    let Some(truth) = value.as_bool() else {
                        return not_a_bool(machine, value, condition.asker, span);
                    };
                    std::mem::forget(value);
                    Ok(truth)
                })
            }
        }
    }

    fn comparison_of_any(&self, left: ExpressionId, link: Link) -> Eval<bool> {
        let (left, right): (Operand, Operand) = (self.looked_at(left), self.looked_at(link.right));
        let outcomes = Outcomes::of(link.op);
        Box::new(move |machine| {
            let (left, right) = (left.fetch(machine)?, right.fetch(machine)?);
            let small = outcomes.as_ref().and_then(|outcomes| outcomes.of_values(&left, &right));
            if let Some(truth) = small {
                std::mem::forget((left, right));
                return Ok(truth);
            }
            let holds = compare::apply(&mut machine.budget, link.op, &left, &right);
            left.discard();
            right.discard();
            Ok(machine.locate(holds, link.at)? != link.is_negated)
        })
    }
}
