//! Closures for statements.

use std::ops::Range;

use ellone_diagnostics::Span;

use super::conditions::{Holds, Tester, with_tester};
use super::kernel::Rounds;
use super::values::Operand;
use super::{DEEPEST, Maker};
use crate::eval::expressions::take_returned;
use crate::eval::statements::{Names, end_of_loop, items_between, items_of};
use crate::lower::tree::{
    self, Block, Condition, Expression, ExpressionId, Statement, StatementId,
};
use crate::runtime::machine::{Eval, Flow, Machine, Stop};
use crate::runtime::value::{Items, Value};

/// Statements in a row, and the slots of the locals that they declare.
struct Body {
    first: Eval<Flow>,
    others: Box<[Eval<Flow>]>,
    locals: Range<usize>,
}

impl Body {
    fn new(pieces: Vec<Eval<Flow>>, locals: Range<usize>) -> Body {
        let mut pieces = pieces.into_iter();
        let first = pieces.next().unwrap_or_else(|| Box::new(|_| Ok(Flow::Next)));
        Body { first, others: pieces.collect(), locals }
    }

    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Flow, Stop> {
        let mut flow = (self.first)(machine);
        for statement in &self.others {
            if !matches!(flow, Ok(Flow::Next)) {
                break;
            }
            flow = statement(machine);
        }
        if !self.locals.is_empty() && flow.is_ok() {
            machine.release(self.locals.clone());
        }
        flow
    }

    fn into_code(self) -> Eval<Flow> {
        if self.others.is_empty() && self.locals.is_empty() {
            return self.first;
        }
        Box::new(move |machine| self.run(machine))
    }
}

/// A loop's body, with what each round costs.
struct Round {
    body: Body,
    steps: usize,
    span: Span,
}

impl Round {
    /// How the loop ends, if this round ends it.
    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Option<Flow>, Stop> {
        machine.tick(self.steps, self.span)?;
        match self.body.run(machine) {
            Ok(Flow::Next) => Ok(None),
            other => {
                std::hint::cold_path();
                other.map(end_of_loop)
            }
        }
    }
}

struct ForLoop {
    names: Names,
    round: Round,
}

impl ForLoop {
    /// For one name.
    #[inline(always)]
    fn count(&self, machine: &mut Machine, ints: Range<i64>) -> Result<Flow, Stop> {
        let (address, mut flow) = (machine.base + self.names.slots.start, Flow::Next);
        for int in ints {
            machine.stack[address].set(Value::Int(int));
            if let Some(end) = self.round.run(machine)? {
                flow = end;
                break;
            }
        }
        machine.stack[address].release();
        Ok(flow)
    }

    #[inline(never)]
    fn run(&self, machine: &mut Machine, mut items: Items) -> Result<Flow, Stop> {
        if let Items::Ints(ints) = &items
            && self.names.slots.len() == 1
        {
            return self.count(machine, ints.clone());
        }
        let mut flow = Flow::Next;
        while self.names.take_next(machine, &mut items)? {
            if let Some(end) = self.round.run(machine)? {
                flow = end;
                break;
            }
        }
        machine.release(self.names.slots.clone());
        Ok(flow)
    }
}

/// A statement before the last of a block whose value is wanted.
enum Lead {
    Statement(Eval<Flow>),
    /// `if condition then return value`.
    Exit(Tester, Operand),
}

impl Maker<'_> {
    /// Statements in a row, of which neighbours that are typed become one kernel.
    fn pieces(&self, statements: &[StatementId]) -> Vec<Eval<Flow>> {
        let (mut pieces, mut nodes) = (Vec::new(), Vec::new());
        for at in 0..=statements.len() {
            let id = statements.get(at).copied();
            if let Some(node) = id
                .filter(|&id| self.is_worth_a_kernel(id, !nodes.is_empty()))
                .and_then(|id| self.typed_statement(id))
            {
                nodes.push(node);
                continue;
            }
            if !nodes.is_empty() {
                pieces.push(
                    self.kernel(&statements[at - nodes.len()..at], std::mem::take(&mut nodes)),
                );
            }
            let is_ready = |&id: &StatementId| {
                self.depth < DEEPEST && (self.walker.has_run(id) || !self.generation.guesses())
            };
            pieces.extend(id.map(|id| {
                if is_ready(&id) { self.deeper(|maker| maker.statement(id)) } else { self.make(id) }
            }));
        }
        pieces
    }

    /// Entering a kernel costs more than a jump does.
    fn is_worth_a_kernel(&self, id: StatementId, is_after_typed: bool) -> bool {
        let is_jump = matches!(
            self.walker.tree[id],
            Statement::Break | Statement::Continue | Statement::Return(_)
        );
        self.walker.has_run(id) && (is_after_typed || !is_jump)
    }

    pub(super) fn row(&self, statements: &[StatementId]) -> Eval<Flow> {
        Body::new(self.pieces(statements), 0..0).into_code()
    }

    fn statement(&self, id: StatementId) -> Eval<Flow> {
        let made = match &self.walker.tree[id] {
            &Statement::Evaluate(value) => Some(self.effect(id, value)),
            Statement::Store { place, value } => self.store(id, place, *value),
            Statement::Update { place, change } => self.update(id, place, *change),
            Statement::Rebuild { place, changes } => self.rebuild(place, changes),
            Statement::Unpack { slots, list } => Some(self.unpack(slots, *list)),
            Statement::Branch { arms, otherwise } => Some(self.branch(arms, otherwise.as_ref())),
            // The walker finds out whether they are hot, and what they meet.
            Statement::While { .. } | Statement::For { .. } if !self.generation.guesses() => None,
            Statement::While { condition, round } => Some(self.while_loop(*condition, round)),
            Statement::For { slots, sequence, round } => {
                Some(self.for_loop(slots, *sequence, round))
            }
            Statement::Block(body) => Some(self.body(body).into_code()),
            &Statement::Return(value) => {
                let value = self.operand(value);
                return Box::new(move |machine| {
                    let value = value.fetch(machine)?;
                    machine.returned.set(value);
                    Ok(Flow::Return)
                });
            }
            Statement::Break => return Box::new(|_| Ok(Flow::Break)),
            Statement::Continue => return Box::new(|_| Ok(Flow::Continue)),
        };
        made.unwrap_or_else(|| self.walked(id))
    }

    fn body(&self, body: &tree::Body) -> Body {
        Body::new(self.pieces(&body.statements), self.walker.locals(&body.locals))
    }

    fn branch(
        &self,
        arms: &[(Condition, tree::Body)],
        otherwise: Option<&tree::Body>,
    ) -> Eval<Flow> {
        let code = |body| self.body(body).into_code();
        let arms: Vec<_> =
            arms.iter().map(|(test, body)| (self.tester(*test), code(body))).collect();
        match (<[_; 1]>::try_from(arms), otherwise.map(code)) {
            (Ok([(tester, body)]), None) => {
                with_tester!(tester, tester => Box::new(move |machine| {
                    if tester.holds(machine)? { body(machine) } else { Ok(Flow::Next) }
                }))
            }
            (Ok([(tester, body)]), Some(other)) => {
                with_tester!(tester, tester => Box::new(move |machine| {
                    if tester.holds(machine)? { body(machine) } else { other(machine) }
                }))
            }
            (Err(arms), otherwise) => Box::new(move |machine| {
                for (tester, body) in &arms {
                    if tester.holds(machine)? {
                        return body(machine);
                    }
                }
                otherwise.as_ref().map_or(Ok(Flow::Next), |body| body(machine))
            }),
        }
    }

    fn round(&self, round: &tree::Round) -> Round {
        Round { body: self.body(&round.body), steps: round.steps, span: round.span }
    }

    /// What takes a loop over from the walker.
    pub(super) fn rounds(&self, id: StatementId) -> Box<Rounds> {
        if let Statement::For { slots, sequence, round } = &self.walker.tree[id] {
            let own = ForLoop {
                names: self.walker.names(slots, *sequence, round),
                round: self.round(round),
            };
            return Box::new(move |machine, items| own.run(machine, items));
        }
        let code = self.statement(id);
        Box::new(move |machine, _| code(machine))
    }

    fn while_loop(&self, condition: Condition, round: &tree::Round) -> Eval<Flow> {
        let round = self.round(round);
        with_tester!(self.tester(condition), tester => Box::new(move |machine| {
            while tester.holds(machine)? {
                if let Some(flow) = round.run(machine)? {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        }))
    }

    fn for_loop(
        &self,
        slots: &Range<usize>,
        sequence: ExpressionId,
        round: &tree::Round,
    ) -> Eval<Flow> {
        let own =
            ForLoop { names: self.walker.names(slots, sequence, round), round: self.round(round) };
        let Expression::Range(bounds) = self.walker.tree[sequence] else {
            let (sequence, span) = (self.operand(sequence), self.walker.tree.span(sequence));
            return Box::new(move |machine| {
                let items =
                    sequence.fetch(machine).and_then(|value| items_of(machine, value, span))?;
                own.run(machine, items)
            });
        };
        let (start, end, has_one_name) =
            (self.operand(bounds.start), self.operand(bounds.end), slots.len() == 1);
        Box::new(move |machine| match (start.fetch(machine)?, end.fetch(machine)?) {
            (Value::Int(start), Value::Int(end)) if has_one_name && end < i64::MAX => {
                own.count(machine, start..end + i64::from(bounds.is_inclusive))
            }
            (start, end) => {
                items_between(machine, start, end, bounds).and_then(|items| own.run(machine, items))
            }
        })
    }

    pub(super) fn block_value(&self, block: &Block) -> Eval<Value> {
        let (mut leads, mut statements) = (Vec::new(), Vec::new());
        for lead in block.leads.iter().map(Some).chain([None]) {
            if let Some(&tree::Lead::Statement(statement)) = lead {
                statements.push(statement);
                continue;
            }
            leads.extend(
                self.pieces(&std::mem::take(&mut statements)).into_iter().map(Lead::Statement),
            );
            if let Some(&tree::Lead::Exit(test, value)) = lead {
                leads.push(Lead::Exit(self.tester(test), self.operand(value)));
            }
        }
        let (last, locals, level) =
            (self.operand(block.last), self.walker.locals(&block.locals), self.walker.level);
        Box::new(move |machine| {
            let value = 'block: {
                for lead in &leads {
                    match lead {
                        Lead::Statement(statement) if statement(machine)? == Flow::Return => {
                            break 'block take_returned(machine, level);
                        }
                        Lead::Exit(tester, value) if tester.holds(machine)? => {
                            break 'block value.fetch(machine)?;
                        }
                        Lead::Statement(_) | Lead::Exit(..) => {}
                    }
                }
                last.fetch(machine)?
            };
            machine.release(locals.clone());
            Ok(value)
        })
    }
}
