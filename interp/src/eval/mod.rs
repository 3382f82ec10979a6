//! The evaluator. A [`Walker`] goes through the lowered tree, and says what everything means.
//!
//! Code that runs often is made into closures by `fast`, which changes no result. The rest can be
//! read without that folder.

mod calls;
mod expressions;
mod fast;
mod places;
mod statements;
mod unpacking;
mod variable;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use ellone_diagnostics::{Source, Span};
use ellone_parser::syntax::ast::Numbers;
use foldhash::HashMap;

use crate::lower::Tuning;
use crate::lower::tree::{ExpressionId, Slot, Tree};
use crate::runtime::machine::{Budget, Eval, Fault, Machine, MachineId, Stop, WINDOW};
use crate::runtime::value::{Routine, Value};
use variable::Variable;

/// Whether a global must still have its value after a failed run.
#[derive(Clone, Copy, PartialEq)]
pub enum AfterFailure {
    GlobalsKept,
    GlobalsLost,
}

/// How often a text's top level runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Runs {
    Once,
    Often,
}

/// Where and how a text runs.
#[derive(Clone, Copy)]
pub struct Setting {
    pub tuning: Tuning,
    pub owner: MachineId,
    /// The locals of the top level come after so many slots.
    pub global_count: usize,
    pub after_failure: AfterFailure,
    pub runs: Runs,
}

/// What the statements of one text have in common.
struct Text {
    source: Source,
    numbers: Numbers,
    setting: Setting,
    /// Literals are a part of the program, and are not charged to its runs.
    literals: RefCell<Budget>,
    /// Equal literals are one string, so that a record's keys compare by address.
    strings: RefCell<Vec<Value>>,
}

/// One tree on one machine, with what has been made for it so far.
struct Code {
    tree: Arc<Tree>,
    text: Rc<Text>,
    /// By the numbers of its functions.
    routines: Box<[OnceCell<Rc<Routine>>]>,
    constants: RefCell<HashMap<ExpressionId, Value>>,
    profile: fast::Profile,
}

/// Makes a text's statements ready to run.
pub struct Units(Rc<Text>);

impl Units {
    pub fn new(source: &Source, numbers: Numbers, setting: Setting) -> Units {
        let (literals, strings) = (RefCell::new(Budget::unlimited()), RefCell::default());
        Units(Rc::new(Text { source: source.clone(), numbers, setting, literals, strings }))
    }

    /// In the place of [`make`](Self::make), for a tree that is not to run.
    pub fn skip(&mut self, tree: &Tree) {
        for text in &tree.new_strings {
            let text = Value::text(&mut self.0.literals.borrow_mut(), text).unwrap_or_default();
            self.0.strings.borrow_mut().push(text);
        }
    }

    /// The trees of a text must come in their order.
    pub fn make(&mut self, tree: Arc<Tree>) -> Unit {
        self.skip(&tree);
        let (span, slots) = (tree.span, (self.0.setting.global_count + tree.frame_size));
        let code = Rc::new(Code {
            text: self.0.clone(),
            routines: tree.closures.iter().map(|_| OnceCell::new()).collect(),
            constants: RefCell::default(),
            profile: fast::Profile::new(&tree),
            tree,
        });
        let ready = fast::top_level(&code);
        Unit { slots: if ready.is_some() { slots.max(WINDOW) } else { slots }, ready, code, span }
    }
}

/// A top-level statement that is ready to run.
pub struct Unit {
    ready: Option<Eval<Value>>,
    code: Rc<Code>,
    slots: usize,
    pub span: Span,
}

impl Unit {
    #[inline]
    pub fn run(&self, machine: &mut Machine) -> Result<Value, Fault> {
        machine.reserve(self.slots).map_err(|fault| fault.at(self.span))?;
        let result = match &self.ready {
            Some(ready) => ready(machine),
            None => Walker::new(&self.code, Level::Top).value(machine, self.code.tree.value),
        };
        result.map_err(|stop| machine.take_fault(stop))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Top,
    Function,
}

/// Runs the nodes of the top level, or of one function.
#[derive(Clone, Copy)]
struct Walker<'a> {
    code: &'a Rc<Code>,
    tree: &'a Tree,
    level: Level,
    /// Whether it notes what it meets, for `fast` to guess from.
    notes: Option<fast::Generation>,
}

impl<'a> Walker<'a> {
    fn new(code: &'a Rc<Code>, level: Level) -> Self {
        Walker { code, tree: &code.tree, level, notes: None }
    }

    /// How far a local lies from the machine's base.
    #[inline]
    fn local(&self, slot: usize) -> usize {
        match self.level {
            Level::Top => self.code.text.setting.global_count + slot,
            Level::Function => slot,
        }
    }

    #[inline]
    fn locals(&self, slots: &std::ops::Range<usize>) -> std::ops::Range<usize> {
        self.local(slots.start)..self.local(slots.end)
    }

    #[inline]
    fn variable(&self, slot: Slot, span: Span) -> Variable {
        match slot {
            Slot::Local(index) => Variable::local(self.local(index as usize), span),
            Slot::Global(index) => Variable::global(index, span),
        }
    }

    /// Whether a variable may be left without its value at its last use.
    fn may_empty(&self, slot: Slot) -> bool {
        matches!(slot, Slot::Local(_))
            || self.code.text.setting.after_failure == AfterFailure::GlobalsLost
    }
}

/// One level of recursion over the tree.
#[inline]
fn nested<T>(
    machine: &mut Machine,
    span: Span,
    work: impl FnOnce(&mut Machine) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let result = machine.with_stack(work);
    machine.locate(result, span)?
}
