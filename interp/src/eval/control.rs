//! Statements. Most give no value, only a [`Flow`].

use ellone_diagnostics::{Code, Span};

use super::operand::Operand;
use super::{Maker, unpacking};
use crate::lower::Tuning;
use crate::lower::tree::{
    Block, Body, Bounds, Condition, Expression, ExpressionId, Lead, Round, Statement, StatementId,
};
use crate::runtime::machine::{Eval, Fault, Flow, Machine, Stop};
use crate::runtime::value::{Items, Range, Value, brief};

/// Statements in a row, and the slots of the locals that they declare.
struct RunnableBody {
    statements: Box<[Eval<Flow>]>,
    locals: std::ops::Range<usize>,
}

impl RunnableBody {
    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Flow, Stop> {
        let mut flow = Flow::Next;
        for statement in &self.statements {
            flow = statement(machine)?;
            if flow != Flow::Next {
                break;
            }
        }
        machine.release(self.locals.clone());
        Ok(flow)
    }
}

/// A loop's body, with what each round costs.
struct RunnableRound {
    body: RunnableBody,
    steps: usize,
    span: Span,
}

impl RunnableRound {
    /// How the loop ends, if this round ends it.
    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Option<Flow>, Stop> {
        machine.tick(self.steps, self.span)?;
        Ok(match self.body.run(machine)? {
            Flow::Next | Flow::Continue => None,
            Flow::Break => Some(Flow::Next),
            Flow::Return => Some(Flow::Return),
        })
    }
}

/// A statement before the last of a block whose value is wanted.
enum RunnableLead {
    Statement(Eval<Flow>),
    /// `if condition then return value`.
    Exit(Eval<bool>, Operand),
}

impl Maker<'_> {
    /// Code that runs a statement for its effect.
    fn statement(&mut self, id: StatementId) -> Eval<Flow> {
        let tree = self.tree;
        self.nested(tree.statement_span(id), |maker| match &tree[id] {
            &Statement::Evaluate(value) => {
                let value = maker.value(value);
                Box::new(move |machine| value(machine).map(Value::discard).map(|()| Flow::Next))
            }
            Statement::Store { place, value } => maker.store(place, *value),
            Statement::Update { place, change } => maker.update(place, *change),
            Statement::Rebuild { place, changes } => maker.rebuild(place, changes),
            Statement::Branch { arms, otherwise } => maker.branch(arms, otherwise.as_ref()),
            Statement::While { condition, round } => {
                let code = maker.while_loop(*condition, round);
                maker.with_room_for_calls(code, round.span)
            }
            Statement::Unpack { slots, list } => maker.unpack(slots, *list),
            Statement::For { slots, sequence, round } => {
                let code = match slots.len() {
                    1 => maker.for_loop(slots.start, *sequence, round),
                    _ => maker.unpacking_loop(slots.clone(), *sequence, round),
                };
                maker.with_room_for_calls(code, round.span)
            }
            Statement::Block(body) => maker.block(body),
            &Statement::Return(value) => {
                let value = maker.operand(value);
                Box::new(move |machine| {
                    let value = value.fetch(machine)?;
                    machine.returned.set(value);
                    Ok(Flow::Return)
                })
            }
            Statement::Break => Box::new(|_| Ok(Flow::Break)),
            Statement::Continue => Box::new(|_| Ok(Flow::Continue)),
        })
    }

    fn body(&mut self, body: &Body) -> RunnableBody {
        let statements =
            body.statements.iter().map(|&statement| self.statement(statement)).collect();
        RunnableBody { statements, locals: body.locals.clone() }
    }

    fn block(&mut self, body: &Body) -> Eval<Flow> {
        if let [only] = *body.statements
            && body.locals.is_empty()
        {
            return self.statement(only);
        }
        let body = self.body(body);
        Box::new(move |machine| body.run(machine))
    }

    fn branch(&mut self, arms: &[(Condition, Body)], otherwise: Option<&Body>) -> Eval<Flow> {
        let arms: Vec<_> =
            arms.iter().map(|(test, body)| (self.condition(*test), self.block(body))).collect();
        let otherwise = otherwise.map(|body| self.block(body));
        match (<[_; 1]>::try_from(arms), otherwise) {
            (Ok([(test, body)]), None) => {
                Box::new(move |machine| if test(machine)? { body(machine) } else { Ok(Flow::Next) })
            }
            (Ok([(test, body)]), Some(other)) => {
                Box::new(move |machine| if test(machine)? { body(machine) } else { other(machine) })
            }
            (Err(arms), otherwise) => Box::new(move |machine| {
                for (test, body) in &arms {
                    if test(machine)? {
                        return body(machine);
                    }
                }
                otherwise.as_ref().map_or(Ok(Flow::Next), |body| body(machine))
            }),
        }
    }

    fn round(&mut self, round: &Round) -> RunnableRound {
        RunnableRound { body: self.body(&round.body), steps: round.steps, span: round.span }
    }

    /// On a thread with hardly any stack, a top-level loop gets one segment for all its calls.
    fn with_room_for_calls(&self, code: Eval<Flow>, span: Span) -> Eval<Flow> {
        if self.is_in_function {
            return code;
        }
        Box::new(move |machine| {
            let result = machine.with_stack(&code);
            machine.locate(result, span)?
        })
    }

    fn while_loop(&mut self, condition: Condition, round: &Round) -> Eval<Flow> {
        let (condition, round) = (self.condition(condition), self.round(round));
        Box::new(move |machine| {
            while condition(machine)? {
                if let Some(flow) = round.run(machine)? {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        })
    }

    fn for_loop(&mut self, slot: usize, sequence: ExpressionId, round: &Round) -> Eval<Flow> {
        let source = if let Expression::Range(Bounds { start, end, is_inclusive, at }) =
            self.tree[sequence]
            && self.text.tuning == Tuning::Specialised
        {
            Sequence::Bounds {
                start: self.operand(start),
                end: self.operand(end),
                is_inclusive,
                at,
            }
        } else {
            Sequence::Value(self.operand(sequence), self.tree.span(sequence))
        };
        let (runs_once, round) = (round.runs_once, self.round(round));
        Box::new(move |machine| {
            let address = machine.base + slot;
            let mut items = match source.items(machine)? {
                Items::Ints(range) => {
                    for item in range {
                        machine.stack[address].set(Value::Int(item));
                        if let Some(flow) = round.run(machine)? {
                            machine.stack[address].release();
                            return Ok(flow);
                        }
                    }
                    machine.stack[address].release();
                    return Ok(Flow::Next);
                }
                items => items,
            };
            let flow = loop {
                let next = items.next(&mut machine.budget);
                let Some(item) = machine.locate(next, round.span)? else { break Flow::Next };
                machine.stack[address].set(item);
                if runs_once {
                    items = Items::Ints(0..0);
                }
                if let Some(flow) = round.run(machine)? {
                    break flow;
                }
            };
            machine.stack[address].release();
            Ok(flow)
        })
    }

    fn unpacking_loop(
        &mut self,
        slots: std::ops::Range<usize>,
        sequence: ExpressionId,
        round: &Round,
    ) -> Eval<Flow> {
        let span = self.tree.span(sequence);
        let (source, round) = (Sequence::Value(self.operand(sequence), span), self.round(round));
        Box::new(move |machine| {
            let addresses = machine.base + slots.start..machine.base + slots.end;
            let mut items = source.items(machine)?;
            let flow = loop {
                let next = items.next(&mut machine.budget);
                let Some(item) = machine.locate(next, round.span)? else { break Flow::Next };
                unpacking::bind(machine, &items, item, addresses.clone(), span)?;
                if let Some(flow) = round.run(machine)? {
                    break flow;
                }
            };
            machine.release(slots.clone());
            Ok(flow)
        })
    }

    /// Code that gives what a statement returns, or else `nil`.
    pub(super) fn statement_value(&mut self, id: StatementId) -> Eval<Value> {
        let (statement, ends_script) = (self.statement(id), !self.is_in_function);
        Box::new(move |machine| {
            Ok(if statement(machine)? == Flow::Return {
                take_returned(machine, ends_script)
            } else {
                Value::Nil
            })
        })
    }

    pub(super) fn end_script(&mut self, value: ExpressionId) -> Eval<Value> {
        let value = self.operand(value);
        Box::new(move |machine| value.fetch(machine).inspect(|_| machine.has_returned = true))
    }

    pub(super) fn choice(
        &mut self,
        arms: &[(Condition, ExpressionId)],
        otherwise: ExpressionId,
    ) -> Eval<Value> {
        let arms: Vec<_> =
            arms.iter().map(|&(test, value)| (self.condition(test), self.operand(value))).collect();
        let otherwise = self.operand(otherwise);
        match <[_; 1]>::try_from(arms) {
            Ok([(test, value)]) => Box::new(move |machine| {
                if test(machine)? { value.fetch(machine) } else { otherwise.fetch(machine) }
            }),
            Err(arms) => Box::new(move |machine| {
                for (test, value) in &arms {
                    if test(machine)? {
                        return value.fetch(machine);
                    }
                }
                otherwise.fetch(machine)
            }),
        }
    }

    pub(super) fn block_value(&mut self, block: &Block) -> Eval<Value> {
        let leads: Box<[RunnableLead]> = block.leads.iter().map(|lead| self.lead(lead)).collect();
        let (last, locals, ends_script) =
            (self.operand(block.last), block.locals.clone(), !self.is_in_function);
        Box::new(move |machine| {
            let value = 'block: {
                for lead in &leads {
                    match lead {
                        RunnableLead::Statement(statement)
                            if statement(machine)? == Flow::Return =>
                        {
                            break 'block take_returned(machine, ends_script);
                        }
                        RunnableLead::Exit(test, value) if test(machine)? => {
                            break 'block value.fetch(machine)?;
                        }
                        RunnableLead::Statement(_) | RunnableLead::Exit(..) => {}
                    }
                }
                last.fetch(machine)?
            };
            machine.release(locals.clone());
            Ok(value)
        })
    }

    fn lead(&mut self, lead: &Lead) -> RunnableLead {
        match *lead {
            Lead::Statement(statement) => RunnableLead::Statement(self.statement(statement)),
            Lead::Exit(test, value) => {
                RunnableLead::Exit(self.condition(test), self.operand(value))
            }
        }
    }
}

#[inline(always)]
fn take_returned(machine: &mut Machine, ends_script: bool) -> Value {
    machine.has_returned |= ends_script;
    std::mem::take(&mut machine.returned)
}

/// What a `for` walks. A range written in its header is never made.
enum Sequence {
    Bounds { start: Operand, end: Operand, is_inclusive: bool, at: Span },
    Value(Operand, Span),
}

impl Sequence {
    #[inline]
    fn items(&self, machine: &mut Machine) -> Result<Items, Stop> {
        let walk = |machine: &mut Machine, value: Value, span: Span| {
            Items::of(&value).ok_or_else(|| {
                let fault = Fault::new(
                    Code::WrongType,
                    format!(
                        "`for` walks a list, a range, a string or a map, but got {}",
                        value.a_type()
                    ),
                );
                let fault = if value.is_number() {
                    fault.with_note("to count, write a range such as `0..n`")
                } else {
                    fault
                };
                machine.fail(fault.with_label(format!("this is {}", brief(&value))), span)
            })
        };
        match *self {
            Sequence::Value(ref value, span) => {
                value.fetch(machine).and_then(|value| walk(machine, value, span))
            }
            Sequence::Bounds { ref start, ref end, is_inclusive, at } => {
                let (start, end) = (start.fetch(machine)?, end.fetch(machine)?);
                if let (Value::Int(start), Value::Int(end)) = (&start, &end)
                    && let Some(end) = end.checked_add(i64::from(is_inclusive))
                {
                    return Ok(Items::Ints(*start..end));
                }
                let range = Range::between(&mut machine.budget, &start, &end, is_inclusive);
                machine.locate(range, at).and_then(|range| walk(machine, range.into(), at))
            }
        }
    }
}
