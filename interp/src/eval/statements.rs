//! Statements. Most give no value, only a [`Flow`].

use std::ops::Range as Slots;

use ellone_diagnostics::{Code, Span};

use super::expressions::take_returned;
use super::{Walker, nested, unpacking};
use crate::lower::tree::{
    Block, Body, Bounds, Condition, Expression, ExpressionId, Lead, Round, Slot, Statement,
    StatementId,
};
use crate::runtime::machine::{Fault, Flow, Machine, Stop};
use crate::runtime::value::{Items, Range, Value, brief};

impl Walker<'_> {
    pub(super) fn statement(&self, machine: &mut Machine, id: StatementId) -> Result<Flow, Stop> {
        self.note_statement(id);
        nested(machine, self.tree.statement_span(id), |machine| self.statement_by_kind(machine, id))
    }

    fn statement_by_kind(&self, machine: &mut Machine, id: StatementId) -> Result<Flow, Stop> {
        let done = |()| Flow::Next;
        match &self.tree[id] {
            &Statement::Evaluate(value) => self.value(machine, value).map(Value::discard).map(done),
            Statement::Store { place, value } => self.store(machine, place, *value).map(done),
            Statement::Update { place, change } => self.update(machine, place, *change).map(done),
            Statement::Rebuild { place, changes } => {
                self.rebuild(machine, place, changes).map(done)
            }
            Statement::Unpack { slots, list } => self.unpack(machine, slots, *list).map(done),
            Statement::Branch { arms, otherwise } => self.branch(machine, arms, otherwise.as_ref()),
            Statement::While { .. } => self.rounds(machine, id, Items::NONE),
            &Statement::For { sequence, .. } => {
                self.items(machine, sequence).and_then(|items| self.rounds(machine, id, items))
            }
            Statement::Block(body) => self.body(machine, body),
            &Statement::Return(value) => self
                .value(machine, value)
                .map(|value| machine.returned.set(value))
                .map(|()| Flow::Return),
            Statement::Break => Ok(Flow::Break),
            Statement::Continue => Ok(Flow::Continue),
        }
    }

    fn body(&self, machine: &mut Machine, body: &Body) -> Result<Flow, Stop> {
        let flow = self.rest(machine, Flow::Next, &body.statements)?;
        machine.release(self.locals(&body.locals));
        Ok(flow)
    }

    /// The statements after one that has ended with `flow`.
    pub(super) fn rest(
        &self,
        machine: &mut Machine,
        mut flow: Flow,
        statements: &[StatementId],
    ) -> Result<Flow, Stop> {
        for &statement in statements {
            if flow != Flow::Next {
                break;
            }
            flow = self.statement(machine, statement)?;
        }
        Ok(flow)
    }

    pub(super) fn block_value(&self, machine: &mut Machine, block: &Block) -> Result<Value, Stop> {
        let value = 'block: {
            for lead in &block.leads {
                match *lead {
                    Lead::Statement(statement)
                        if self.statement(machine, statement)? == Flow::Return =>
                    {
                        break 'block take_returned(machine, self.level);
                    }
                    Lead::Exit(condition, value) if self.condition(machine, condition)? => {
                        break 'block self.value(machine, value)?;
                    }
                    Lead::Statement(_) | Lead::Exit(..) => {}
                }
            }
            self.value(machine, block.last)?
        };
        machine.release(self.locals(&block.locals));
        Ok(value)
    }

    /// How the loop ends, if this round ends it.
    fn round(&self, machine: &mut Machine, round: &Round) -> Result<Option<Flow>, Stop> {
        machine.tick(round.steps, round.span)?;
        let flow = self.body(machine, &round.body)?;
        self.note_round(round);
        Ok(end_of_loop(flow))
    }

    /// A loop from wherever it has got to; a `while` has no items.
    pub(super) fn rounds(
        &self,
        machine: &mut Machine,
        id: StatementId,
        mut items: Items,
    ) -> Result<Flow, Stop> {
        let (round, condition, names) = match &self.tree[id] {
            Statement::While { condition, round } => (round, Some(*condition), None),
            Statement::For { slots, sequence, round } => {
                (round, None, Some(self.names(slots, *sequence, round)))
            }
            _ => unreachable!("only a loop has rounds"),
        };
        let flow = loop {
            if let Some(flow) = self.hot_rounds(machine, id, round, &mut items)? {
                break flow;
            }
            let walker = self.in_loop(round);
            let goes_on = match (condition, &names) {
                (Some(condition), _) => walker.condition(machine, condition)?,
                (None, names) => names
                    .as_ref()
                    .map_or(Ok(false), |names| names.take_next(machine, &mut items))?,
            };
            if !goes_on {
                break Flow::Next;
            }
            if let Some(flow) = walker.round(machine, round)? {
                break flow;
            }
        };
        machine.release(names.map_or(0..0, |names| names.slots));
        Ok(flow)
    }

    /// What a `for` walks.
    fn items(&self, machine: &mut Machine, sequence: ExpressionId) -> Result<Items, Stop> {
        let Expression::Range(bounds) = self.tree[sequence] else {
            return self
                .value(machine, sequence)
                .and_then(|value| items_of(machine, value, self.tree.span(sequence)));
        };
        let (start, end) = (self.value(machine, bounds.start)?, self.value(machine, bounds.end)?);
        items_between(machine, start, end, bounds)
    }

    fn unpack(
        &self,
        machine: &mut Machine,
        slots: &[Slot],
        list: ExpressionId,
    ) -> Result<(), Stop> {
        let (value, base, span) = (self.value(machine, list)?, machine.base, self.tree.span(list));
        let addresses = slots.iter().map(|&slot| self.variable(slot, span).address(base));
        let taken = unpacking::take_apart(machine, &value, addresses);
        machine.locate(taken, span)
    }

    fn branch(
        &self,
        machine: &mut Machine,
        arms: &[(Condition, Body)],
        otherwise: Option<&Body>,
    ) -> Result<Flow, Stop> {
        for (condition, body) in arms {
            if self.condition(machine, *condition)? {
                return self.body(machine, body);
            }
        }
        otherwise.map_or(Ok(Flow::Next), |body| self.body(machine, body))
    }

    pub(super) fn names(
        &self,
        slots: &Slots<usize>,
        sequence: ExpressionId,
        round: &Round,
    ) -> Names {
        Names {
            slots: self.locals(slots),
            runs_once: round.runs_once,
            header: round.span,
            sequence: self.tree.span(sequence),
        }
    }
}

/// The one or several names of a `for`.
pub(super) struct Names {
    pub slots: Slots<usize>,
    runs_once: bool,
    header: Span,
    sequence: Span,
}

impl Names {
    /// Gives them the next item, and tells whether there was one.
    #[inline(always)]
    pub fn take_next(&self, machine: &mut Machine, items: &mut Items) -> Result<bool, Stop> {
        let next = match items {
            // Counting is a part of the round's own cost.
            Items::Ints(range) => Ok(range.next().map(Value::Int)),
            _ => items.next(&mut machine.budget),
        };
        let Some(item) = machine.locate(next, self.header)? else { return Ok(false) };
        if self.slots.len() == 1 {
            machine.store(self.slots.start, item);
        } else {
            let addresses = machine.base + self.slots.start..machine.base + self.slots.end;
            unpacking::bind(machine, items, item, addresses, self.sequence)?;
        }
        if self.runs_once {
            *items = Items::NONE;
        }
        Ok(true)
    }
}

/// How a loop ends after a round that has ended so, if it does.
#[inline(always)]
pub(super) fn end_of_loop(flow: Flow) -> Option<Flow> {
    match flow {
        Flow::Next | Flow::Continue => None,
        Flow::Break => Some(Flow::Next),
        Flow::Return => Some(Flow::Return),
    }
}

/// A range of small ints in a loop's header is never made.
pub(super) fn items_between(
    machine: &mut Machine,
    start: Value,
    end: Value,
    bounds: Bounds,
) -> Result<Items, Stop> {
    if let (Value::Int(start), Value::Int(end)) = (&start, &end)
        && let Some(end) = end.checked_add(i64::from(bounds.is_inclusive))
    {
        return Ok(Items::Ints(*start..end));
    }
    let range = Range::between(&mut machine.budget, &start, &end, bounds.is_inclusive);
    machine.locate(range, bounds.at).and_then(|range| items_of(machine, range.into(), bounds.at))
}

pub(super) fn items_of(machine: &mut Machine, value: Value, span: Span) -> Result<Items, Stop> {
    Items::of(&value).ok_or_else(|| {
        let message =
            format!("`for` walks a list, a range, a string or a map, but got {}", value.a_type());
        let mut fault = Fault::new(Code::WrongType, message);
        if value.is_number() {
            fault = fault.with_note("to count, write a range such as `0..n`");
        }
        machine.fail(fault.with_label(format!("this is {}", brief(&value))), span)
    })
}
