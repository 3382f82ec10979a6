//! Kernels: statements in a row, or a whole loop, that are typed throughout and so never leave their
//! frame. Where one gives up, the walker finishes what it had begun.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

use super::typed::{Boxed, Node, Resume, Row, TypedLoop, enter};
use super::warming::walks_until_hot;
use super::{Generation, Maker};
use crate::eval::statements::end_of_loop;
use crate::eval::{Code, Level, Walker};
use crate::lower::tree::{Round, StatementId};
use crate::runtime::machine::{Eval, Flow, Machine, Stop, WINDOW};
use crate::runtime::value::Items;

/// A kernel that has given up so often is made anew, from what has been met since.
pub const PATIENCE: u8 = 12;

struct Kernel {
    row: Row,
    statements: Box<[StatementId]>,
    code: Weak<Code>,
    level: Level,
    generation: Generation,
    retries: u8,
    depth: usize,
    surprises: Cell<u8>,
    successor: OnceCell<Eval<Flow>>,
}

impl Kernel {
    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Flow, Stop> {
        if let Some(successor) = self.successor.get() {
            return successor(machine);
        }
        match enter(machine, |frame, context| {
            self.row.get(frame, context).ok_or_else(|| context.resume.take())
        }) {
            Some(Ok(flow)) => Ok(flow),
            Some(Err(resume)) => self.recover(machine, resume),
            None => self.recover(machine, None),
        }
    }

    #[cold]
    #[inline(never)]
    fn recover(&self, machine: &mut Machine, resume: Option<Box<Resume>>) -> Result<Flow, Stop> {
        let code = self.code.upgrade().expect("what runs is held by its unit or its function");
        let walker = Walker { notes: Some(Generation::FIRST), ..Walker::new(&code, self.level) };
        let flow = match resume {
            Some(resume) => walker.resume(machine, *resume),
            None => walker.rest(machine, Flow::Next, &self.statements),
        };
        self.surprises.update(|surprises| surprises.saturating_add(1));
        if self.surprises.get() >= PATIENCE {
            let maker = Maker {
                retries: self.retries + 1,
                depth: self.depth,
                ..Maker::new(walker, self.generation)
            };
            self.successor.get_or_init(|| maker.row(&self.statements));
        }
        flow
    }
}

impl Maker<'_> {
    pub(super) fn kernel(&self, statements: &[StatementId], nodes: Vec<Boxed<Flow>>) -> Eval<Flow> {
        let kernel = Kernel {
            row: Row::new(statements, nodes, 0..0),
            statements: statements.into(),
            code: Rc::downgrade(self.walker.code),
            level: self.walker.level,
            generation: self.generation,
            retries: self.retries,
            depth: self.depth,
            surprises: Cell::new(0),
            successor: OnceCell::new(),
        };
        Box::new(move |machine| kernel.run(machine))
    }
}

/// The rest of a loop, for the items that are left.
pub(super) type Rounds = dyn Fn(&mut Machine, Items) -> Result<Flow, Stop>;

enum HotLoop {
    Typed(Box<dyn TypedLoop>),
    Other(Box<Rounds>),
}

/// What is known of a loop that the walker runs.
#[derive(Default)]
pub(super) struct Loop {
    rounds: Cell<u32>,
    surprises: Cell<u8>,
    retries: Cell<u8>,
    hot: RefCell<Option<Rc<HotLoop>>>,
}

impl Walker<'_> {
    /// The walker for a round. The first is not typical, and often the only one.
    #[inline]
    pub(in crate::eval) fn in_loop(&self, round: &Round) -> Self {
        /// Nor is there anything to learn from a loop that ends by then.
        const UNNOTED: u32 = 4;
        let unnoted = walks_until_hot(self.code).map_or(u32::MAX, |walks| UNNOTED.min(walks / 2));
        let is_later = self.code.profile.loops[round.number].rounds.get() >= unnoted;
        Walker { notes: self.notes.or(is_later.then_some(Generation::FIRST)), ..*self }
    }

    #[inline]
    pub(in crate::eval) fn note_round(&self, round: &Round) {
        self.code.profile.loops[round.number].rounds.update(|rounds| rounds.saturating_add(1));
    }

    /// Lets closures go on with a loop, if it is hot. It tells how the loop has ended, if it has.
    #[inline]
    pub(in crate::eval) fn hot_rounds(
        &self,
        machine: &mut Machine,
        id: StatementId,
        round: &Round,
        items: &mut Items,
    ) -> Result<Option<Flow>, Stop> {
        let own = &self.code.profile.loops[round.number];
        if walks_until_hot(self.code).is_none_or(|walks| own.rounds.get() < walks)
            || machine.reserve(WINDOW).is_err()
        {
            return Ok(None);
        }
        self.run_hot(machine, id, own, items)
    }

    fn run_hot(
        &self,
        machine: &mut Machine,
        id: StatementId,
        own: &Loop,
        items: &mut Items,
    ) -> Result<Option<Flow>, Stop> {
        let make = || {
            let maker =
                Maker { retries: own.retries.get(), ..Maker::new(*self, Generation::FIRST) };
            Rc::new(
                maker
                    .typed_loop(id)
                    .map_or_else(|| HotLoop::Other(maker.rounds(id)), HotLoop::Typed),
            )
        };
        let hot = own.hot.borrow_mut().get_or_insert_with(make).clone();
        let typed = match &*hot {
            HotLoop::Typed(typed) => typed,
            HotLoop::Other(rounds) => {
                return rounds(machine, std::mem::replace(items, Items::NONE)).map(Some);
            }
        };
        let resume = match enter(machine, |frame, context| {
            typed.rounds(frame, context, items).ok_or_else(|| context.resume.take())
        }) {
            Some(Ok(flow)) => return Ok(Some(flow)),
            Some(Err(resume)) => resume,
            None => None,
        };
        own.surprises.update(|surprises| surprises + 1);
        if own.surprises.get() >= PATIENCE {
            own.surprises.set(0);
            own.retries.update(|retries| retries.saturating_add(1));
            own.hot.take();
        }
        let Some(resume) = resume else {
            self.note_surprise(id);
            return Ok(None);
        };
        Walker { notes: Some(Generation::FIRST), ..*self }.resume(machine, *resume).map(end_of_loop)
    }

    /// Finishes what a kernel has given up on. That is not nested deeply.
    fn resume(&self, machine: &mut Machine, resume: Resume) -> Result<Flow, Stop> {
        match resume {
            Resume::At(id) => self.walk_surprise(machine, id),
            Resume::Between(id) => {
                self.note_surprise(id);
                Ok(Flow::Next)
            }
            Resume::Failed(fault, span) => Err(machine.fail(fault, span)),
            Resume::Row { inner, rest, locals } => {
                let flow = self
                    .resume(machine, *inner)
                    .and_then(|flow| self.rest(machine, flow, &rest))?;
                machine.release(locals);
                Ok(flow)
            }
            Resume::Loop { inner, id, items, names } => {
                match end_of_loop(self.resume(machine, *inner)?) {
                    Some(flow) => {
                        machine.release(names);
                        Ok(flow)
                    }
                    None => self.rounds(machine, id, items),
                }
            }
        }
    }
}
