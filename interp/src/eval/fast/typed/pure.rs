//! Calls of pure functions: those that change nothing but their own variables.
//!
//! Such a call gets no frame. It borrows the last slots of its caller's, and keeps their values on the
//! native stack. If anything in it gives up, the whole call is made again in the ordinary way.

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};

use super::guess::{Kind, Root, Source};
use super::keys::{Shifted, Start};
use super::nodes::{Boxed, Context, Frame, Ints, Node, Readable, node};
use super::sources::{AnySource, choice};
use crate::eval::fast::{DEEPEST, Generation, Maker};
use crate::eval::{Level, Walker};
use crate::lower::tree::{Block, Closure, Expression, ExpressionId, Lead};
use crate::runtime::machine::{Flow, WINDOW};
use crate::runtime::value::{Callable, Routine, Value};

const MOST_SLOTS: usize = 16;
pub const FIRST_PURE_SLOT: usize = WINDOW - MOST_SLOTS;
/// Each call that gives up has been in vain, so a function gets only so many guesses.
const MOST_GUESSES: u8 = 3;

/// A function's body as a node.
pub struct Pure {
    /// Empty while it is being made, which a recursive call may come to.
    body: OnceCell<Boxed<Value>>,
    purity: Weak<Purity>,
}

/// What is known of whether a function is pure.
#[derive(Default)]
pub struct Purity {
    guesses: Cell<u8>,
    /// Calls refer to it weakly, since they may be a part of it.
    pure: RefCell<Option<Rc<Pure>>>,
}

#[derive(Clone)]
pub struct PureCall {
    /// Where the function is.
    function: Root,
    /// It is held so that no other gets its address.
    routine: Weak<Routine>,
    pure: Weak<Pure>,
    arguments: Vec<Source>,
    slots: usize,
    steps: usize,
}

struct Calling<const SLOTS: usize> {
    call: PureCall,
    routine: usize,
    arguments: [Argument; SLOTS],
    ints: Ints,
}

#[repr(u8)]
enum Argument {
    /// The slot is for another variable.
    None,
    Int(Shifted),
    Other(Boxed<Value>),
}

impl Argument {
    fn of(source: Source) -> Argument {
        match &source {
            Source::Number(term)
                if term.kind == Kind::Int
                    && let Some(int) = Shifted::of(term) =>
            {
                Argument::Int(int)
            }
            _ => Argument::Other(source.boxed()),
        }
    }
}

impl PureCall {
    pub fn boxed<T: Readable>(self, ints: Ints) -> Boxed<T> {
        fn calling<const SLOTS: usize>(mut call: PureCall, ints: Ints) -> Box<Calling<SLOTS>> {
            let mut arguments = std::mem::take(&mut call.arguments).into_iter();
            let arguments =
                std::array::from_fn(|_| arguments.next().map_or(Argument::None, Argument::of));
            Box::new(Calling { routine: call.routine.as_ptr().addr(), call, arguments, ints })
        }
        match self.slots {
            ..=1 => calling::<1>(self, ints),
            2 => calling::<2>(self, ints),
            3..=4 => calling::<4>(self, ints),
            _ => calling::<MOST_SLOTS>(self, ints),
        }
    }
}

impl<const SLOTS: usize> Calling<SLOTS> {
    /// The largest size serves for all beyond the others.
    #[inline(always)]
    fn slots(&self) -> std::ops::Range<usize> {
        0..if SLOTS == MOST_SLOTS { self.call.slots.min(SLOTS) } else { SLOTS }
    }

    #[inline(always)]
    fn call(&self, frame: &mut Frame, context: &mut Context) -> Option<Value> {
        let Value::Function(function) = self.call.function.find(frame, context)? else {
            return None;
        };
        if !matches!(&function.callable, Callable::Script(own) if Rc::as_ptr(own).addr() == self.routine)
        {
            return None;
        }
        let mut values = [const { ManuallyDrop::new(Value::Nil) }; SLOTS];
        let result = 'call: {
            for at in self.slots() {
                let value = match &self.arguments[at] {
                    Argument::Int(int) => int.get(frame, context).map(Value::Int),
                    Argument::Other(other) => other.get(frame, context),
                    Argument::None => break,
                };
                let Some(value) = value else { break 'call None };
                values[at] = ManuallyDrop::new(value);
            }
            let Some(pure) = self.call.pure.upgrade() else { break 'call None };
            let result = match pure.body.get() {
                Some(body)
                    if context.budget.allows_call()
                        && context.budget.spend_few(self.call.steps).is_ok() =>
                {
                    self.exchange(frame, &mut values);
                    context.budget.depth += 1;
                    let result = body.get(frame, context);
                    context.budget.depth -= 1;
                    self.exchange(frame, &mut values);
                    result
                }
                _ => None,
            };
            if result.is_none() {
                pure.give_up(context);
            }
            result
        };
        for at in self.slots() {
            std::mem::take(&mut *values[at]).discard();
        }
        result
    }

    #[inline(always)]
    fn exchange(&self, frame: &mut Frame, values: &mut [ManuallyDrop<Value>; SLOTS]) {
        for at in self.slots() {
            values[at] = ManuallyDrop::new(std::mem::replace(
                &mut frame[FIRST_PURE_SLOT + at],
                std::mem::take(&mut *values[at]),
            ));
        }
    }
}

impl Pure {
    #[cold]
    fn give_up(&self, context: &mut Context) {
        context.resume = None;
        if let Some(purity) = self.purity.upgrade() {
            purity.pure.take();
        }
    }
}

impl<T: Readable, const SLOTS: usize> Node<T> for Calling<SLOTS> {
    fn get(&self, frame: &mut Frame, context: &mut Context) -> Option<T> {
        T::take(self.call(frame, context)?, &self.ints)
    }
}

impl Maker<'_> {
    /// A call, if `function` has always been the same, and that is pure.
    pub(super) fn pure_call(
        &self,
        function: ExpressionId,
        arguments: Vec<Source>,
    ) -> Option<PureCall> {
        let Expression::Variable { slot, .. } = self.walker.tree[function] else { return None };
        let (code, number) = self.walker.callee(function).filter(|_| self.generation.guesses())?;
        let code = code
            .upgrade()
            .filter(|code| code.text.setting.owner == self.walker.code.text.setting.owner)?;
        let Expression::Closure(closure) = &code.tree[code.tree.closures[number]] else {
            return None;
        };
        if closure.parameters.len() != arguments.len() {
            return None;
        }
        let walker = Walker::new(&code, Level::Function);
        let maker =
            Maker { is_pure: true, depth: self.depth, ..Maker::new(walker, Generation::FIRST) };
        let pure = Rc::downgrade(&maker.deeper(|maker| maker.pure(closure))?);
        self.note_spender();
        Some(PureCall {
            function: self.root(slot)?,
            routine: Rc::downgrade(walker.routine(closure)),
            pure,
            arguments,
            slots: closure.variable_count,
            steps: closure.steps,
        })
    }

    fn pure(&self, closure: &Closure) -> Option<Rc<Pure>> {
        let purity = &self.walker.notes().purities[closure.number];
        if let Some(pure) = purity.pure.borrow().clone() {
            return Some(pure);
        }
        let is_plain = closure.captures.is_empty()
            && !closure.needs_itself
            && closure.variable_count <= MOST_SLOTS;
        if !is_plain || purity.guesses.get() >= MOST_GUESSES || self.depth >= DEEPEST {
            return None;
        }
        purity.guesses.update(|guesses| guesses + 1);
        let pure = Rc::new(Pure { body: OnceCell::new(), purity: Rc::downgrade(purity) });
        purity.pure.replace(Some(pure.clone()));
        let Some(body) = self.result(closure.body) else {
            purity.pure.take();
            return None;
        };
        pure.body.get_or_init(|| body.boxed());
        Some(pure)
    }

    /// What stands where a function's value is wanted.
    fn result(&self, id: ExpressionId) -> Option<AnySource> {
        let inner = |id| self.deeper(|maker| maker.result(id));
        Some(match &self.walker.tree[id] {
            _ if self.depth >= DEEPEST => return None,
            Expression::Block(block) if self.seen(id).is_reached => self.block(block)?,
            Expression::Choice { arms, otherwise }
                if self.seen(id).is_reached && arms.len() < DEEPEST =>
            {
                arms.iter().rev().try_fold(inner(*otherwise)?, |other, &(condition, value)| {
                    Some(AnySource::Other(choice(
                        self.guess_condition(condition)?,
                        inner(value)?,
                        other,
                    )))
                })?
            }
            &Expression::Statement(statement) => {
                after(self.typed_statement(statement)?, AnySource::Constant(Value::Nil))
            }
            _ => AnySource::of(self.source(id, 1)?),
        })
    }

    fn block(&self, block: &Block) -> Option<AnySource> {
        let inner = |id| self.deeper(|maker| maker.result(id));
        let mut rest = inner(block.last).filter(|_| block.leads.len() < DEEPEST)?;
        for lead in block.leads.iter().rev() {
            rest = match *lead {
                Lead::Exit(condition, value) => {
                    AnySource::Other(choice(self.guess_condition(condition)?, inner(value)?, rest))
                }
                Lead::Statement(statement) => after(self.typed_statement(statement)?, rest),
            };
        }
        Some(rest)
    }
}

/// What a statement returns, or else the rest.
fn after(statement: Boxed<Flow>, rest: AnySource) -> AnySource {
    AnySource::Other(node(move |frame, context| match statement.get(frame, context)? {
        Flow::Return => Some(std::mem::take(context.returned)),
        Flow::Next | Flow::Break | Flow::Continue => rest.get(frame, context),
    }))
}
