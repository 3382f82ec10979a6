//! When code is made into closures.

use std::cell::{Cell, OnceCell};
use std::rc::{Rc, Weak};

use ellone_diagnostics::Span;

use super::{Generation, Maker};
use crate::eval::{Code, Level, Runs, Walker};
use crate::lower::Tuning;
use crate::lower::tree::{Condition, Expression, ExpressionId, StatementId, Tree};
use crate::runtime::machine::{Eval, Flow, Machine, Stop};
use crate::runtime::value::{ColdBody, Value};

/// Making closures costs about as much as walking their tree so many times.
const WALKS: u32 = 24;
const EAGER_WALKS: u32 = 2;
const EFFORT_PER_WALK: u32 = 4;
/// A recursion is walked this many times as deep.
const OPEN_PER_WALK: u32 = 3;

/// `None` if nothing is ever made into closures.
pub(super) fn walks_until_hot(code: &Code) -> Option<u32> {
    match code.text.setting.tuning {
        // There each level of recursion must be counted, as only the walker does.
        _ if cfg!(target_family = "wasm") => None,
        Tuning::Specialised => Some(WALKS),
        Tuning::Eager => Some(EAGER_WALKS),
        Tuning::Walked | Tuning::General => None,
    }
}

/// A node that can be walked, or made into code that does the same.
pub(super) trait Part: Copy + 'static {
    type Outcome;

    fn walk(self, walker: &Walker, machine: &mut Machine) -> Result<Self::Outcome, Stop>;
    fn make(self, maker: &Maker) -> Eval<Self::Outcome>;
    fn has_run(self, walker: &Walker) -> bool;
    fn span(self, tree: &Tree) -> Span;
}

impl Part for ExpressionId {
    type Outcome = Value;

    fn walk(self, walker: &Walker, machine: &mut Machine) -> Result<Value, Stop> {
        walker.value(machine, self)
    }

    fn make(self, maker: &Maker) -> Eval<Value> {
        maker.value(self)
    }

    fn has_run(self, walker: &Walker) -> bool {
        walker.seen(self).is_reached
    }

    fn span(self, tree: &Tree) -> Span {
        tree.span(self)
    }
}

impl Part for Condition {
    type Outcome = bool;

    fn walk(self, walker: &Walker, machine: &mut Machine) -> Result<bool, Stop> {
        walker.condition(machine, self)
    }

    fn make(self, maker: &Maker) -> Eval<bool> {
        maker.condition(self)
    }

    fn has_run(self, walker: &Walker) -> bool {
        self.value.has_run(walker)
    }

    fn span(self, tree: &Tree) -> Span {
        tree.span(self.value)
    }
}

impl Part for StatementId {
    type Outcome = Flow;

    fn walk(self, walker: &Walker, machine: &mut Machine) -> Result<Flow, Stop> {
        walker.statement(machine, self)
    }

    fn make(self, maker: &Maker) -> Eval<Flow> {
        maker.row(&[self])
    }

    fn has_run(self, walker: &Walker) -> bool {
        walker.has_run(self)
    }

    fn span(self, tree: &Tree) -> Span {
        tree.statement_span(self)
    }
}

/// A part that is walked until it is hot.
pub(super) struct Site<P: Part> {
    /// The code owns its closures, and whoever runs them holds it.
    code: Weak<Code>,
    part: P,
    level: Level,
    generation: Generation,
    depth: usize,
    effort: Cell<u32>,
    /// How many walks have begun, and how many of those have not ended.
    begun: Cell<u32>,
    open: Cell<u32>,
    /// For the depths of a recursion that is not hot yet.
    blind: OnceCell<Eval<P::Outcome>>,
    hot: OnceCell<Eval<P::Outcome>>,
}

impl<P: Part> Site<P> {
    pub fn new(maker: &Maker, part: P, generation: Generation) -> Self {
        let Walker { code, level, .. } = maker.walker;
        Site {
            code: Rc::downgrade(code),
            part,
            level,
            generation,
            depth: maker.depth,
            effort: Cell::new(0),
            begun: Cell::new(0),
            open: Cell::new(0),
            blind: OnceCell::new(),
            hot: OnceCell::new(),
        }
    }

    /// One that is never walked.
    pub fn ready(maker: &Maker, part: P, code: Eval<P::Outcome>) -> Self {
        let mut site = Site::new(maker, part, Generation::BLIND);
        site.hot = OnceCell::from(code);
        site
    }

    #[inline(never)]
    pub fn run(&self, machine: &mut Machine) -> Result<P::Outcome, Stop> {
        match self.hot.get() {
            Some(hot) => hot(machine),
            None => self.warm(machine, &self.hot),
        }
    }

    /// A walk counts when it is finished, so that a recursion has met its end before it is hot.
    #[inline(never)]
    fn warm(
        &self,
        machine: &mut Machine,
        hot: &OnceCell<Eval<P::Outcome>>,
    ) -> Result<P::Outcome, Stop> {
        let code = self.code.upgrade().expect("what runs is held by its unit or its function");
        let walker = Walker::new(&code, self.level);
        let Some(enough) = walks_until_hot(&code).filter(|_| self.generation < Generation::WALKED)
        else {
            return self.part.walk(&walker, machine);
        };
        let make = |generation| {
            self.part.make(&Maker { depth: self.depth, ..Maker::new(walker, generation) })
        };
        if self.effort.get() >= enough * EFFORT_PER_WALK {
            return hot.get_or_init(|| make(self.generation))(machine);
        }
        // Closures need less stack than the walker. Once the end has been met, it may go on a little.
        let has_ended = self.effort.get() > 0;
        if self.open.get() >= (enough * OPEN_PER_WALK) << u32::from(has_ended) {
            let outcome = self.blind.get_or_init(|| make(Generation::BLIND))(machine);
            self.effort.update(|effort| effort.max(1));
            return outcome;
        }
        let (begun, open) = (self.begun.get(), self.open.get());
        let notes = Some(self.generation).filter(|generation| generation.guesses() && begun > 0);
        self.begun.set(begun + 1);
        self.open.set(open + 1);
        let outcome = self.part.walk(&Walker { notes, ..walker }, machine);
        self.open.set(open);
        // The end of a recursion tells little of its other steps.
        let is_end = open > 0 && self.begun.get() == begun + 1;
        self.effort.update(|effort| effort + if is_end { 1 } else { EFFORT_PER_WALK });
        outcome
    }
}

/// Dropping closures recurses as running them does.
impl<P: Part> Drop for Site<P> {
    fn drop(&mut self) {
        for code in [self.hot.take(), self.blind.take()].into_iter().flatten() {
            ellone_checker::with_room(|| drop(code));
        }
    }
}

fn blind(code: &Rc<Code>, level: Level) -> Option<Maker<'_>> {
    let is_wanted = code.text.setting.runs == Runs::Often && walks_until_hot(code).is_some();
    is_wanted.then_some(Maker::new(Walker::new(code, level), Generation::BLIND))
}

/// A script that runs again and again is made into closures at once, so that no later run of a
/// formula allocates.
pub fn top_level(code: &Rc<Code>) -> Option<Eval<Value>> {
    let maker = blind(code, Level::Top)?;
    for &id in &code.tree.closures {
        if let Expression::Closure(closure) = &code.tree[id] {
            maker.walker.routine(closure);
        }
    }
    Some(maker.value(code.tree.value))
}

/// What runs a function until it is hot.
pub fn function_body(code: &Rc<Code>, body: ExpressionId) -> Box<ColdBody> {
    let maker = Maker::new(Walker::new(code, Level::Function), Generation::FIRST);
    let site = Site::new(&maker, body, Generation::FIRST);
    let Some((maker, enough)) = blind(code, Level::Function).zip(walks_until_hot(code)) else {
        return Box::new(move |machine, routine| site.warm(machine, &routine.hot));
    };
    // For the same reason, a function of such a script warms only if one run calls it often.
    let (ready, calls) = (maker.value(body), Cell::new((0, 0)));
    Box::new(move |machine, routine| {
        let (run, count) = calls.get();
        let count = if run == machine.budget.run { count } else { 0 };
        if count >= enough {
            return site.warm(machine, &routine.hot);
        }
        calls.set((machine.budget.run, count + 1));
        ready(machine)
    })
}
