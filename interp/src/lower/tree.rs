//! The lowered tree. It has no names and no sugar, and all that the evaluator must know is marked.
//!
//! Nodes lie in lists and refer to each other by number, so dropping a tree does not recurse.

use std::ops::{Index, Range};
use std::sync::Arc;

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::Comparison;

use crate::builtins::Specification;
use crate::runtime::ops::Operator;
use crate::runtime::{Builtin, HostConstant, HostFunction};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ExpressionId(pub(super) u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StatementId(pub(super) u32);

/// Equal strings of a text have equal numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StringId(pub u32);

/// One top-level statement. A text that runs once is lowered a statement at a time, and keeps only
/// the trees of its functions.
pub struct Tree {
    pub value: ExpressionId,
    pub frame_size: usize,
    pub span: Span,
    /// The strings that no earlier tree of the text has, in the order of their numbers.
    pub new_strings: Vec<Box<str>>,
    /// Its functions, in the order of their numbers, and how many loops it has.
    pub closures: Vec<ExpressionId>,
    pub loop_count: usize,
    pub(super) expressions: Vec<(Expression, Span)>,
    pub(super) statements: Vec<(Statement, Span)>,
}

/// Where a variable is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Global(u32),
    /// Counted from the start of its function's frame.
    Local(u32),
}

/// What a name means that the text does not declare.
#[derive(Clone)]
pub enum Predefined {
    Builtin(&'static Builtin),
    Function(Arc<HostFunction>),
    Constant(Arc<HostConstant>),
    /// A definition of the host's shared code, which is in this global.
    Shared(u32),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Literal {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// A literal of an exact text with a point or an exponent, and its nearest float. Its digits
    /// are at the expression's span.
    Decimal(f64),
    String(StringId),
}

pub enum Expression {
    Literal(Literal),
    BigInt {
        digits: Box<str>,
        radix: u32,
    },
    Predefined(Predefined),
    /// A global if it has a value, and else what is predefined under its name.
    GlobalOr(Slot, Predefined),
    /// An f-string.
    Filled(Box<[Filling]>),
    /// `left ?? right`.
    Fallback(ExpressionId, ExpressionId),
    /// Its parent may put off reading it until the other operands are there. At its last use a heap
    /// value is taken and not shared, so that it can be changed in place.
    Variable {
        slot: Slot,
        is_last_use: bool,
    },
    /// A variable that must be read at once, since a later operand could change it.
    Snapshot(ExpressionId),
    List(Box<[ExpressionId]>),
    /// A record's keys are literal strings that all differ.
    Map {
        entries: Box<[(Key, ExpressionId)]>,
        is_record: bool,
    },
    Negate(ExpressionId),
    Arithmetic {
        op: Operator,
        at: Span,
        left: ExpressionId,
        right: ExpressionId,
    },
    Range(Bounds),
    Test(Test),
    /// A part of a variable, which its keys cannot change.
    Path(Box<Place>),
    /// A part of any value.
    Part {
        object: ExpressionId,
        key: Key,
    },
    Call(Box<Call>),
    Closure(Box<Closure>),
    /// A chain in pieces, each of which finds the result of the one before in the first of some
    /// local slots.
    Stages {
        stages: Box<[Stage]>,
        slots: Range<usize>,
    },
    Choice {
        arms: Box<[(Condition, ExpressionId)]>,
        otherwise: ExpressionId,
    },
    /// A block whose value is wanted.
    Block(Box<Block>),
    /// `return` at the top level.
    EndScript(ExpressionId),
    /// It gives what it returns, or else `nil`.
    Statement(StatementId),
}

/// A text or a hole of an f-string.
#[derive(Clone)]
pub struct Filling {
    pub value: ExpressionId,
    pub specification: Option<Box<Specification>>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Stage {
    /// Stores into one of the chain's slots.
    Keep(usize, ExpressionId),
    /// If the result so far is `nil`, that is the chain's.
    EndIfNil,
    /// The part under a key, or else the chain's result is `nil`.
    PartOrEnd(Key),
}

/// An expression that gives a bool.
pub enum Test {
    Not(Condition),
    And(Condition, Condition),
    Or(Condition, Condition),
    Compare(ExpressionId, Link),
    /// `a < b <= c`.
    CompareChain(ExpressionId, Vec<Link>),
}

/// A comparison with its right operand.
#[derive(Clone, Copy)]
pub struct Link {
    pub op: Comparison,
    /// As in `not in`.
    pub is_negated: bool,
    pub at: Span,
    pub right: ExpressionId,
}

/// A value that must be a bool.
#[derive(Clone, Copy)]
pub struct Condition {
    pub value: ExpressionId,
    pub asker: Asker,
}

/// What needs a bool.
#[derive(Clone, Copy)]
pub enum Asker {
    If,
    While,
    Not,
    And,
    Or,
}

#[derive(Clone, Copy)]
pub struct Bounds {
    pub start: ExpressionId,
    pub end: ExpressionId,
    pub is_inclusive: bool,
    pub at: Span,
}

/// An index or key; a field's name is one too.
#[derive(Clone, Copy)]
pub struct Key {
    pub value: ExpressionId,
    pub span: Span,
}

/// A variable, and the keys that lead from it to a part.
pub struct Place {
    pub root: Slot,
    pub root_span: Span,
    pub keys: Vec<Key>,
}

pub struct Call {
    pub callee: Callee,
    pub arguments: Box<[ExpressionId]>,
    /// The first slot of the frame that is not in use; the callee's frame begins there.
    pub free_slot: usize,
    /// From the function's name to the closing bracket.
    pub span: Span,
}

pub enum Callee {
    /// `dying` are arguments that nothing reads after the call. They are let go before it, which
    /// leaves the function as their one owner.
    Value {
        function: ExpressionId,
        dying: Vec<Slot>,
    },
    Builtin(&'static Builtin),
    Host(Arc<HostFunction>),
    /// The method of this name if the first argument has one, and else the function.
    Method {
        name: Box<str>,
        otherwise: Option<ExpressionId>,
    },
    /// The place stands for the first argument.
    InPlace(&'static Builtin, Place),
}

/// A function. Its frame holds the arguments, then the captures, then the function itself if it
/// calls itself by a local name, then its other locals.
pub struct Closure {
    pub number: usize,
    pub name: Option<Span>,
    pub parameters: Box<[Span]>,
    /// Where the captures are copied from.
    pub captures: Box<[Slot]>,
    pub needs_itself: bool,
    /// A top-level function is made once, and is no charge on a run.
    pub is_top_level: bool,
    pub frame_size: usize,
    /// How many of those slots are for variables, and not only for arguments on their way.
    pub variable_count: usize,
    /// What one call costs.
    pub steps: usize,
    pub body: ExpressionId,
}

pub struct Block {
    pub leads: Box<[Lead]>,
    pub last: ExpressionId,
    pub locals: Range<usize>,
}

/// A statement before the last of a block whose value is wanted.
pub enum Lead {
    Statement(StatementId),
    /// `if condition then return value`, in a function.
    Exit(Condition, ExpressionId),
}

pub enum Statement {
    Evaluate(ExpressionId),
    Store {
        place: Place,
        value: ExpressionId,
    },
    /// `place op= value`, where the value cannot change the place.
    Update {
        place: Place,
        change: Change,
    },
    /// The old value is read first, and the changes are applied to it in turn. If there are
    /// several, they are all `+`.
    Rebuild {
        place: Place,
        changes: Box<[Change]>,
    },
    /// Takes a list apart.
    Unpack {
        slots: Box<[Slot]>,
        list: ExpressionId,
    },
    Branch {
        arms: Box<[(Condition, Body)]>,
        otherwise: Option<Body>,
    },
    While {
        condition: Condition,
        round: Box<Round>,
    },
    /// Several names take each item apart.
    For {
        slots: Range<usize>,
        sequence: ExpressionId,
        round: Box<Round>,
    },
    Block(Body),
    Return(ExpressionId),
    Break,
    Continue,
}

/// An operator with its right operand.
#[derive(Clone, Copy)]
pub struct Change {
    pub op: Operator,
    pub at: Span,
    pub value: ExpressionId,
}

/// Statements in a row, and the slots of the locals that they declare.
pub struct Body {
    pub statements: Box<[StatementId]>,
    pub locals: Range<usize>,
}

/// A loop's body, with what each round costs.
pub struct Round {
    pub number: usize,
    pub body: Body,
    pub steps: usize,
    /// Whether the body always leaves the loop. A `for` then lets go of what it walks at once, so
    /// that the body can change it without a copy.
    pub runs_once: bool,
    /// The loop's header.
    pub span: Span,
}

impl ExpressionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl StatementId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Tree {
    pub(super) fn empty() -> Tree {
        let (frame_size, span, new_strings, closures, loop_count, expressions, statements) =
            Default::default();
        Tree {
            value: ExpressionId(0),
            frame_size,
            span,
            new_strings,
            closures,
            loop_count,
            expressions,
            statements,
        }
    }

    /// Of its expressions, and of its statements.
    pub fn counts(&self) -> (usize, usize) {
        (self.expressions.len(), self.statements.len())
    }

    #[inline]
    pub fn span(&self, id: ExpressionId) -> Span {
        self.expressions[id.0 as usize].1
    }

    #[inline]
    pub fn statement_span(&self, id: StatementId) -> Span {
        self.statements[id.0 as usize].1
    }

    pub(super) fn expression_mut(&mut self, id: ExpressionId) -> &mut Expression {
        &mut self.expressions[id.0 as usize].0
    }
}

impl Index<ExpressionId> for Tree {
    type Output = Expression;

    #[inline]
    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0 as usize].0
    }
}

impl Index<StatementId> for Tree {
    type Output = Statement;

    #[inline]
    fn index(&self, id: StatementId) -> &Statement {
        &self.statements[id.0 as usize].0
    }
}
