//! Statements that hold others, as nodes. One that gives up after it has done something says in the
//! context what is left to do.

use std::ops::Range;

use ellone_diagnostics::Span;

use super::checks::{Checked, with_checked};
use super::guess::{Kind, Root, Source};
use super::keys::AnyInt;
use super::nodes::{Boxed, Context, Frame, Node, Resume, node};
use super::sources::AnySource;
use super::stores::parts_of;
use crate::eval::fast::kernel::PATIENCE;
use crate::eval::fast::{DEEPEST, Maker};
use crate::eval::statements::end_of_loop;
use crate::lower::tree::{
    self, Body, Callee, Condition, Expression, ExpressionId, Slot, Statement, StatementId,
};
use crate::runtime::Quick;
use crate::runtime::machine::{Budget, Fault, Flow, WINDOW};
use crate::runtime::value::{Items, Value};

/// A statement at which a second kernel has given up as well is left out of later ones.
const MOST_SURPRISES: u8 = PATIENCE + PATIENCE / 2;
const MOST_RETRIES: u8 = 8;

/// Statements in a row, and the slots of the locals that they declare and that may own something.
pub struct Row {
    first: Boxed<Flow>,
    others: Box<[Boxed<Flow>]>,
    owners: Range<usize>,
    statements: Box<[StatementId]>,
    locals: Range<usize>,
}

impl Row {
    pub fn new(statements: &[StatementId], nodes: Vec<Boxed<Flow>>, locals: Range<usize>) -> Row {
        let mut nodes = nodes.into_iter();
        let first = nodes.next().unwrap_or_else(|| node(|_, _| Some(Flow::Next)));
        Row {
            first,
            others: nodes.collect(),
            owners: locals.clone(),
            statements: statements.into(),
            locals,
        }
    }

    /// After the statement that has `left` others after it has not simply ended.
    #[inline(never)]
    fn leave(
        &self,
        frame: &mut Frame,
        context: &mut Context,
        flow: Option<Flow>,
        left: usize,
    ) -> Option<Flow> {
        if flow.is_some() {
            self.release(frame);
            return flow;
        }
        let at = self.statements.len() - left - 1;
        let inner =
            context.resume.take().unwrap_or_else(|| Box::new(Resume::At(self.statements[at])));
        context.resume = Some(Box::new(Resume::Row {
            inner,
            rest: self.statements[at + 1..].into(),
            locals: self.locals.clone(),
        }));
        None
    }

    #[inline(always)]
    fn release(&self, frame: &mut Frame) {
        for slot in self.owners.clone() {
            frame[slot % WINDOW].release();
        }
    }
}

impl Node<Flow> for Row {
    #[inline(always)]
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<Flow> {
        let (mut flow, mut others) = (self.first.get(frame, context), self.others.iter());
        while flow == Some(Flow::Next) {
            let Some(statement) = others.next() else {
                self.release(frame);
                return flow;
            };
            flow = statement.get(frame, context);
        }
        self.leave(frame, context, flow, others.len())
    }
}

/// A loop's body, with what each round costs.
struct Round {
    row: Row,
    steps: usize,
    span: Span,
}

impl Round {
    /// Whether it is one statement, after which nothing is to be released. Loops are made twice, so
    /// that they need not ask on each round.
    fn is_lone(&self) -> bool {
        self.row.others.is_empty() && self.row.owners.is_empty()
    }

    /// What the loop gives, if this round ends it or gives up.
    #[inline(always)]
    fn run<const IS_LONE: bool>(
        &self,
        frame: &mut Frame,
        context: &mut Context,
    ) -> Option<Option<Flow>> {
        if let Err(fault) = context.budget.spend_few(self.steps) {
            return Some(self.fail(context, fault));
        }
        let (mut flow, mut others) = (self.row.first.get(frame, context), self.row.others.iter());
        while flow == Some(Flow::Next) {
            let Some(statement) = others.next().filter(|_| !IS_LONE) else {
                if !IS_LONE {
                    self.row.release(frame);
                }
                return None;
            };
            flow = statement.get(frame, context);
        }
        std::hint::cold_path();
        self.row
            .leave(frame, context, flow, others.len())
            .map_or(Some(None), |flow| end_of_loop(flow).map(Some))
    }

    #[cold]
    #[inline(never)]
    fn fail(&self, context: &mut Context, fault: Fault) -> Option<Flow> {
        context.resume = Some(Box::new(Resume::Failed(fault, self.span)));
        None
    }
}

pub trait TypedLoop: 'static {
    /// It leaves in `items` those that no round has begun with; a `while` has none. If it gives up,
    /// the context tells only of the last round.
    fn rounds(&self, frame: &mut Frame, context: &mut Context, items: &mut Items) -> Option<Flow>;
}

#[cold]
#[inline(never)]
fn interrupt(
    context: &mut Context,
    id: StatementId,
    items: Items,
    names: Range<usize>,
) -> Option<Flow> {
    context.resume =
        context.resume.take().map(|inner| Box::new(Resume::Loop { inner, id, items, names }));
    None
}

struct While<C> {
    id: StatementId,
    condition: C,
    round: Round,
}

impl<C: Node<bool>> While<C> {
    #[inline(always)]
    fn run(&self, frame: &mut Frame, context: &mut Context) -> Option<Flow> {
        if self.round.is_lone() {
            self.repeat::<true>(frame, context)
        } else {
            self.repeat::<false>(frame, context)
        }
    }

    #[inline(always)]
    fn repeat<const IS_LONE: bool>(
        &self,
        frame: &mut Frame,
        context: &mut Context,
    ) -> Option<Flow> {
        while self.condition.get(frame, context)? {
            if let Some(end) = self.round.run::<IS_LONE>(frame, context) {
                return end;
            }
        }
        Some(Flow::Next)
    }
}

impl<C: Node<bool>> TypedLoop for While<C> {
    fn rounds(&self, frame: &mut Frame, context: &mut Context, _: &mut Items) -> Option<Flow> {
        self.run(frame, context)
    }
}

impl<C: Node<bool>> Node<Flow> for While<C> {
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<Flow> {
        self.run(frame, context).or_else(|| {
            interrupt(context, self.id, Items::NONE, 0..0);
            // Earlier rounds may have been done, so an `if` around it cannot be done again.
            context.resume.get_or_insert_with(|| Box::new(Resume::At(self.id)));
            None
        })
    }
}

struct For {
    id: StatementId,
    /// That of its first name, and how many it has.
    slot: u8,
    names: u8,
    round: Round,
}

impl For {
    #[inline(always)]
    fn count(
        &self,
        frame: &mut Frame,
        context: &mut Context,
        ints: &mut Range<i64>,
    ) -> Option<Flow> {
        let mut rest = ints.clone();
        let end = self.walk(frame, context, |_| Ok(rest.next().map(Value::Int)));
        *ints = rest;
        end
    }

    #[inline(always)]
    fn walk(
        &self,
        frame: &mut Frame,
        context: &mut Context,
        next: impl FnMut(&mut Budget) -> Result<Option<Value>, Fault>,
    ) -> Option<Flow> {
        let end = if self.round.is_lone() {
            self.repeat::<true>(frame, context, next)
        } else {
            self.repeat::<false>(frame, context, next)
        };
        end.inspect(|_| frame[usize::from(self.slot)].release())
    }

    #[inline(always)]
    fn repeat<const IS_LONE: bool>(
        &self,
        frame: &mut Frame,
        context: &mut Context,
        mut next: impl FnMut(&mut Budget) -> Result<Option<Value>, Fault>,
    ) -> Option<Flow> {
        let slot = usize::from(self.slot);
        loop {
            match next(context.budget) {
                Ok(Some(item)) => frame[slot].set(item),
                Ok(None) => return Some(Flow::Next),
                Err(fault) => return self.round.fail(context, fault),
            }
            if let Some(end) = self.round.run::<IS_LONE>(frame, context) {
                return end;
            }
        }
    }

    fn slots(&self) -> Range<usize> {
        usize::from(self.slot)..usize::from(self.slot) + usize::from(self.names)
    }

    #[inline(never)]
    fn walk_apart(
        &self,
        frame: &mut Frame,
        context: &mut Context,
        items: &mut Items,
    ) -> Option<Flow> {
        let end = loop {
            let mark = context.budget.mark();
            match take_next_apart(items, &mut frame[self.slots()], context.budget) {
                Some(true) => {}
                Some(false) => break Flow::Next,
                None => {
                    context.budget.go_back(mark);
                    context.resume = Some(Box::new(Resume::Between(self.id)));
                    return None;
                }
            }
            if let Some(end) = self.round.run::<false>(frame, context) {
                break end?;
            }
        };
        frame[self.slots()].iter_mut().for_each(Value::release);
        Some(end)
    }

    fn interrupt(&self, context: &mut Context, items: Items) -> Option<Flow> {
        interrupt(context, self.id, items, self.slots())
    }
}

/// Gives several names the parts of the next item, and tells whether there was one.
#[inline(always)]
fn take_next_apart(items: &mut Items, names: &mut [Value], budget: &mut Budget) -> Option<bool> {
    budget.spend_few(1).ok()?;
    match (items, names) {
        (Items::List(list, position), names) => {
            let Some(item) = list.get(*position) else { return Some(false) };
            let parts = parts_of(item, names.len(), budget)?;
            names.iter_mut().zip(parts).for_each(|(name, part)| name.set(part.copy()));
            *position += 1;
        }
        (Items::Keys(map, position), [first, second]) => {
            let Some((key, after)) = map.key_from(budget, *position).ok()? else {
                return Some(false);
            };
            first.set(key.copy());
            second.set(map.at(after - 1).copy());
            *position = after;
        }
        _ => return None,
    }
    Some(true)
}

impl TypedLoop for For {
    #[inline(never)]
    fn rounds(&self, frame: &mut Frame, context: &mut Context, items: &mut Items) -> Option<Flow> {
        match items {
            _ if self.names > 1 => self.walk_apart(frame, context, items),
            Items::Ints(ints) => self.count(frame, context, ints),
            Items::Steps(next, step, left) => self.walk(frame, context, |budget| {
                budget.spend_few(1)?;
                let Some(fewer) = left.checked_sub(1) else { return Ok(None) };
                *left = fewer;
                Ok(Some(Value::Int(std::mem::replace(next, next.wrapping_add(*step)))))
            }),
            _ => self.walk(frame, context, |budget| items.next(budget)),
        }
    }
}

/// What `range(start, end, step)` has.
fn stepping(start: i64, end: i64, step: i64) -> Option<Items> {
    if step == 1 {
        return Some(Items::Ints(start..end));
    }
    let distance = end.checked_sub(start)?.checked_mul(step.signum()).filter(|_| step != 0)?;
    Some(Items::Steps(
        start,
        step,
        usize::try_from(distance.max(0).unsigned_abs().div_ceil(step.unsigned_abs())).ok()?,
    ))
}

impl Maker<'_> {
    fn may_be_typed(&self, id: StatementId) -> bool {
        self.generation.guesses()
            && self.depth < DEEPEST
            && self.retries < MOST_RETRIES
            && self.walker.surprises(id) < MOST_SURPRISES
    }

    pub(in crate::eval::fast) fn typed_statement(&self, id: StatementId) -> Option<Boxed<Flow>> {
        self.may_be_typed(id).then(|| self.deeper(|maker| maker.typed_by_kind(id)))?
    }

    fn typed_by_kind(&self, id: StatementId) -> Option<Boxed<Flow>> {
        let simple = |make: &dyn Fn() -> Option<Boxed<Flow>>| {
            self.spending(make).map(|(node, spends)| self.metered(node, spends))
        };
        match &self.walker.tree[id] {
            Statement::Break => Some(node(|_, _| Some(Flow::Break))),
            Statement::Continue => Some(node(|_, _| Some(Flow::Continue))),
            &Statement::Return(value) => simple(&|| {
                let value = AnySource::of(self.source(value, 1)?);
                Some(node(move |frame, context| {
                    let value = value.get(frame, context)?;
                    context.returned.set(value);
                    Some(Flow::Return)
                }))
            }),
            _ if !self.walker.has_run(id) => Some(node(|_, _| None)),
            &Statement::Evaluate(value) => {
                simple(&|| self.typed_effect(value).or_else(|| self.general_change(value, None)))
            }
            Statement::Store { place, value } => simple(&|| {
                self.general_change(*value, Some(place)).or_else(|| self.typed_store(place, *value))
            }),
            Statement::Update { place, change } => simple(&|| {
                self.typed_update(place, &[*change]).or_else(|| self.general_update(place, *change))
            }),
            Statement::Rebuild { place, changes } => simple(&|| self.typed_update(place, changes)),
            Statement::Unpack { slots, list } => simple(&|| {
                self.typed_pair(slots, *list).or_else(|| self.typed_unpacking(slots, *list))
            }),
            Statement::Branch { arms, otherwise } => self.typed_branch(arms, otherwise.as_ref()),
            Statement::Block(body) => Some(Box::new(self.typed_row(body)?)),
            Statement::While { condition, round } => {
                let round = self.typed_round(round)?;
                Some(
                    with_checked!(self.guess_condition(*condition)?, condition => Box::new(While { id, condition, round })),
                )
            }
            Statement::For { slots, sequence, round } => {
                self.with_sequence(self.typed_for(id, slots, round)?, *sequence)
            }
        }
    }

    /// A loop that the walker has begun.
    pub(in crate::eval::fast) fn typed_loop(&self, id: StatementId) -> Option<Box<dyn TypedLoop>> {
        match &self.walker.tree[id] {
            _ if !self.may_be_typed(id) => None,
            Statement::While { condition, round } => {
                let round = self.typed_round(round)?;
                Some(
                    with_checked!(self.guess_condition(*condition)?, condition => Box::new(While { id, condition, round })),
                )
            }
            Statement::For { slots, round, .. } => {
                Some(Box::new(self.typed_for(id, slots, round)?))
            }
            _ => None,
        }
    }

    fn typed_row(&self, body: &Body) -> Option<Row> {
        let locals = Some(self.local(body.locals.start)..self.local(body.locals.end))
            .filter(|locals| locals.end <= WINDOW || locals.is_empty())?;
        let nodes =
            body.statements.iter().map(|&id| self.typed_statement(id)).collect::<Option<_>>()?;
        let mut row = Row::new(&body.statements, nodes, locals);
        // One that has given up lets the walker release them all.
        if !body.statements.iter().any(|&id| self.may_store_heap(id)) {
            row.owners = 0..0;
        }
        Some(row)
    }

    fn typed_round(&self, round: &tree::Round) -> Option<Round> {
        Some(Round { row: self.typed_row(&round.body)?, steps: round.steps, span: round.span })
    }

    fn typed_branch(
        &self,
        arms: &[(Condition, Body)],
        otherwise: Option<&Body>,
    ) -> Option<Boxed<Flow>> {
        let conditions = || {
            arms.iter()
                .map(|&(condition, _)| self.guess_condition(condition))
                .collect::<Option<Vec<_>>>()
        };
        let (conditions, spends) = self.spending(conditions).filter(|(all, spends)| {
            all.len() < DEEPEST && (all.len() == 1 || !spends || self.is_pure)
        })?;
        let arm = |body: &Body| {
            let row = self.typed_row(body)?;
            // If a lone statement gives up, the whole `if` is done again, which must then cost nothing more.
            let is_lone = row.others.is_empty() && row.locals.is_empty() && !spends;
            Some(if is_lone { row.first } else { Box::new(row) })
        };
        let mut rest = match otherwise {
            Some(body) => Some(arm(body)?),
            None => None,
        };
        for (condition, (_, body)) in conditions.into_iter().zip(arms).rev() {
            let body = arm(body)?;
            rest = Some(with_checked!(condition, condition => match rest {
                Some(rest) => node(move |frame, context| {
                    if condition.get(frame, context)? { body.get(frame, context) } else { rest.get(frame, context) }
                }),
                None => node(move |frame, context| if condition.get(frame, context)? { body.get(frame, context) } else { Some(Flow::Next) }),
            }));
        }
        rest
    }

    fn typed_for(&self, id: StatementId, slots: &Range<usize>, round: &tree::Round) -> Option<For> {
        let Root::Near(slot) = self
            .root(Slot::Local(slots.start as u32))
            .filter(|_| self.local(slots.end) <= WINDOW && !round.runs_once)?
        else {
            return None;
        };
        Some(For {
            id,
            slot,
            names: u8::try_from(slots.len()).ok()?,
            round: self.typed_round(round)?,
        })
    }

    fn with_sequence(&self, own: For, sequence: ExpressionId) -> Option<Boxed<Flow>> {
        let int = |id| {
            let (term, spends) = self.spending(|| self.guess_term(id))?;
            (term.kind == Kind::Int && (!spends || self.is_pure)).then(|| AnyInt::of(term))
        };
        let run = |own: &For, frame: &mut Frame, context: &mut Context, mut items: Items| {
            own.rounds(frame, context, &mut items).or_else(|| own.interrupt(context, items))
        };
        Some(match &self.walker.tree[sequence] {
            Expression::Range(bounds) if own.names == 1 => {
                let (start, end, more) =
                    (int(bounds.start)?, int(bounds.end)?, i64::from(bounds.is_inclusive));
                node(move |frame, context| {
                    let mut ints =
                        start.get(frame, context)?..end.get(frame, context)?.checked_add(more)?;
                    own.count(frame, context, &mut ints)
                        .or_else(|| own.interrupt(context, Items::Ints(ints)))
                })
            }
            Expression::Call(call)
                if let Callee::Builtin(builtin) = call.callee
                    && let Some(Quick::Range) = builtin.quick =>
            {
                let [start, end, step] = match *call.arguments {
                    [end] => [AnyInt::Fixed(0), int(end)?, AnyInt::Fixed(1)],
                    [start, end] => [int(start)?, int(end)?, AnyInt::Fixed(1)],
                    [start, end, step] => [int(start)?, int(end)?, int(step)?],
                    _ => return None,
                };
                node(move |frame, context| {
                    let items = stepping(
                        start.get(frame, context)?,
                        end.get(frame, context)?,
                        step.get(frame, context)?,
                    )?;
                    run(&own, frame, context, items)
                })
            }
            _ => {
                let sequence = AnySource::of(Source::Copy(self.guess_path(sequence)?));
                node(move |frame, context| {
                    let items = Items::of(&sequence.get(frame, context)?)?;
                    run(&own, frame, context, items)
                })
            }
        })
    }
}
