//! Lowering: the checked tree becomes the small tree of [`tree`].
//!
//! Here names become slots, sugar is taken apart, and the order of evaluation, last uses and long
//! chains are worked out. With [`Tuning::General`] all that serves only speed is left out.

mod assignments;
mod chains;
mod expressions;
mod functions;
mod last_uses;
mod statements;
pub mod tree;

use std::borrow::Cow;

use ellone_checker::{Home, Meaning, Resolved, VariableId, with_room};
use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Ast, Node, NodeId, Numbers};
use foldhash::HashMap;

use last_uses::Watch;
use tree::{
    Expression, ExpressionId, Literal, Predefined, Slot, Statement, StatementId, StringId, Tree,
};

/// A pass over this much of a loop's or function's text costs one more step.
const BYTES_PER_STEP: usize = 64;

/// A test runs random programs in each way, and compares what they do.
#[derive(Clone, Copy, PartialEq, Default)]
#[cfg_attr(not(test), allow(dead_code))]
pub enum Tuning {
    #[default]
    Specialised,
    /// The same, with code taken to be hot almost at once.
    Eager,
    /// Lowered as usual, but never made into closures.
    Walked,
    General,
}

/// The top-level statements in the order in which they run: functions first. `resolved` has no
/// errors, and `predefined` gives the meanings of its list of that name.
pub fn lower(
    resolved: &Resolved,
    predefined: Vec<Predefined>,
    numbers: Numbers,
    tuning: Tuning,
) -> impl Iterator<Item = Tree> {
    let ast = &resolved.ast;
    let mut lowerer = Lowerer {
        resolved,
        ast,
        predefined,
        numbers,
        kept_keys: HashMap::default(),
        is_specialised: tuning != Tuning::General,
        tree: Tree::empty(),
        effects: Vec::new(),
        frame: Frame::default(),
        slots: vec![0; resolved.variables.len()],
        strings: HashMap::default(),
        links: Vec::new(),
        continues: 0,
        depth: 0,
    };
    let is_function = move |id: &NodeId| matches!(ast.node(*id), Node::Function { .. });
    let statements = ast.statements().iter().copied();
    let functions = statements.clone().filter(is_function);
    let others = statements.filter(move |id| !is_function(id));
    // A script's value is that of its last statement, even if that has been moved up.
    let nil_at_end = ast.statements().last().is_some_and(is_function).then_some(None);
    functions.chain(others).map(Some).chain(nil_at_end).map(move |id| lowerer.top_level(id))
}

/// One level of a recursion over a tree. The native stack is looked at only every few levels.
#[inline]
pub fn with_room_at<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    const LEVELS_PER_CHECK: usize = 4;
    if depth % LEVELS_PER_CHECK == 1 { with_room(work) } else { work() }
}

/// Leaves a list no spare room, since a function's tree is kept. What it gives is empty, with room for the next tree.
fn fit<T>(nodes: &mut Vec<T>) -> Vec<T> {
    /// A longer list is not worth a copy.
    const FEW: usize = 1024;
    let mut fitted = Vec::new();
    if nodes.len() > FEW {
        nodes.shrink_to_fit();
        return fitted;
    }
    fitted.reserve_exact(nodes.len());
    fitted.append(nodes);
    std::mem::replace(nodes, fitted)
}

/// What evaluating an expression can do to variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effects {
    None,
    /// It may call a script's function, which may assign to globals.
    OnGlobals,
    /// It changes something in place.
    OnAny,
}

impl Effects {
    fn reach(self, slot: Slot) -> bool {
        match slot {
            Slot::Global(_) => self >= Effects::OnGlobals,
            Slot::Local(_) => self >= Effects::OnAny,
        }
    }
}

/// The function being lowered. Its slots are handed out like a stack, to locals and to the
/// arguments of calls alike, so a callee's frame begins where its arguments already are.
#[derive(Default)]
struct Frame {
    next: usize,
    size: usize,
    variable_count: usize,
    is_function: bool,
    watch: Option<Watch>,
}

struct Lowerer<'a> {
    resolved: &'a Resolved,
    ast: &'a Ast,
    predefined: Vec<Predefined>,
    numbers: Numbers,
    is_specialised: bool,
    /// The indices of a place behind `?.`, which have been evaluated into slots on the way.
    kept_keys: HashMap<NodeId, usize>,
    tree: Tree,
    /// By lowered expression.
    effects: Vec<Effects>,
    frame: Frame,
    /// By variable, for locals.
    slots: Vec<usize>,
    strings: HashMap<Cow<'a, str>, StringId>,
    /// What is left of the flat chains being lowered.
    links: Vec<NodeId>,
    /// How many times `continue` has been met.
    continues: usize,
    depth: usize,
}

impl<'a> Lowerer<'a> {
    /// A statement, or else `nil`.
    fn top_level(&mut self, id: Option<NodeId>) -> Tree {
        let span = id.map_or(Span::default(), |id| self.ast.span(id));
        self.frame = Frame::default();
        self.effects.clear();
        let value = match id {
            Some(id) => self.result(id),
            None => self.literal(Literal::Nil, span),
        };
        let mut tree = std::mem::replace(&mut self.tree, Tree::empty());
        (self.tree.expressions, self.tree.statements) =
            (fit(&mut tree.expressions), fit(&mut tree.statements));
        Tree { value, frame_size: self.frame.size, span, ..tree }
    }

    #[inline]
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = with_room_at(self.depth, || work(self));
        self.depth -= 1;
        result
    }

    fn add(&mut self, expression: Expression, span: Span, effects: Effects) -> ExpressionId {
        self.tree.expressions.push((expression, span));
        self.effects.push(effects);
        ExpressionId(self.effects.len() as u32 - 1)
    }

    fn add_statement(&mut self, statement: Statement, span: Span) -> StatementId {
        self.tree.statements.push((statement, span));
        StatementId(self.tree.statements.len() as u32 - 1)
    }

    fn local(&mut self, slot: usize, is_last_use: bool, span: Span) -> ExpressionId {
        let variable = Expression::Variable { slot: Slot::Local(slot as u32), is_last_use };
        self.add(variable, span, Effects::None)
    }

    fn literal(&mut self, literal: Literal, span: Span) -> ExpressionId {
        self.add(Expression::Literal(literal), span, Effects::None)
    }

    fn string(&mut self, text: Cow<'a, str>, span: Span) -> ExpressionId {
        let next = StringId(self.strings.len() as u32);
        let id = *self.strings.entry(text).or_insert_with_key(|text| {
            self.tree.new_strings.push(text.as_ref().into());
            next
        });
        self.literal(Literal::String(id), span)
    }

    fn effects(&self, id: ExpressionId) -> Effects {
        if self.is_specialised { self.effects[id.0 as usize] } else { Effects::OnAny }
    }

    fn effects_of_all(&self, ids: impl IntoIterator<Item = ExpressionId>) -> Effects {
        ids.into_iter().map(|id| self.effects(id)).fold(Effects::None, Effects::max)
    }

    /// The variable that an expression reads, if that is all it does.
    fn variable_of(&self, id: ExpressionId) -> Option<Slot> {
        if let Expression::Variable { slot, .. } = self.tree[id] { Some(slot) } else { None }
    }

    /// An operand that is looked at only after code with `later` effects has run. A variable that
    /// those could change is read at once instead, which keeps evaluation left to right.
    fn before(&mut self, operand: ExpressionId, later: Effects) -> ExpressionId {
        if self.variable_of(operand).is_some_and(|slot| later.reach(slot)) {
            self.add(Expression::Snapshot(operand), self.tree.span(operand), Effects::None)
        } else {
            operand
        }
    }

    fn allocate(&mut self) -> usize {
        self.frame.next += 1;
        self.frame.size = self.frame.size.max(self.frame.next);
        self.frame.next - 1
    }

    fn slot(&self, variable: VariableId) -> Slot {
        match self.resolved.variables[variable.index()].home {
            Home::Global { slot } => Slot::Global(slot as u32),
            Home::Local { .. } | Home::Copy { .. } => {
                Slot::Local(self.slots[variable.index()] as u32)
            }
        }
    }

    fn variable(&self, name: NodeId) -> VariableId {
        self.resolved.variable(name).expect("the checker resolves each declaration and each place")
    }

    /// The slot of a name that is being declared.
    fn declare(&mut self, name: NodeId) -> Slot {
        let variable = self.variable(name);
        if let Slot::Local(_) = self.slot(variable) {
            self.slots[variable.index()] = self.allocate();
            self.frame.variable_count = self.frame.variable_count.max(self.frame.next);
        }
        self.slot(variable)
    }

    fn predefined(&self, name: NodeId) -> Option<Predefined> {
        match self.resolved.meaning(name) {
            Meaning::Predefined(item) if self.resolved.yielding(name).is_none() => {
                Some(self.predefined[item.index()].clone())
            }
            Meaning::Predefined(_) | Meaning::Variable(_) | Meaning::None => None,
        }
    }

    /// The steps that one pass over a node costs: one, and more for a long text.
    fn steps(&self, id: NodeId) -> usize {
        1 + self.ast.span(id).range().len() / BYTES_PER_STEP
    }
}
