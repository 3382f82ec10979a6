//! The syntax tree as hosts see it. The parser's own enums are exhaustive, so that the compiler
//! lists what a new variant needs; these mirror them, and can grow without breaking a host.

use std::fmt;

use ellone_diagnostics::{Source, Span};
use ellone_parser::syntax::ast::{self, Arithmetic, Comparison, Name, NodeId, Nodes, Numbers};

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `-`
    Negate,
    /// `not`
    Not,
}

/// An operator between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `+`, `-` and the like.
    Arithmetic(Arithmetic),
    /// `==`, `<` and the like. If the left operand is one too, they share an operand.
    Comparison(Comparison),
    /// `and`
    And,
    /// `or`
    Or,
    /// `..`
    Range,
    /// `..=`
    RangeInclusive,
    /// `not in`, which chains as a comparison does.
    NotIn,
    /// `??`
    Fallback,
}

impl BinaryOp {
    /// How it is written.
    pub fn sign(self) -> &'static str {
        match self {
            BinaryOp::Arithmetic(op) => op.sign(),
            BinaryOp::Comparison(op) => op.sign(),
            BinaryOp::And => ast::BinaryOp::And.sign(),
            BinaryOp::Or => ast::BinaryOp::Or.sign(),
            BinaryOp::Range => ast::BinaryOp::Range.sign(),
            BinaryOp::RangeInclusive => ast::BinaryOp::RangeInclusive.sign(),
            BinaryOp::NotIn => ast::BinaryOp::NotIn.sign(),
            BinaryOp::Fallback => ast::BinaryOp::Fallback.sign(),
        }
    }
}

/// An expression or a statement. Fields named `at` are the span of the operator or keyword.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line shows its fields in place")]
pub enum Node {
    /// What recovery made up.
    Error,
    /// `nil`
    Nil,
    /// `true` or `false`
    Bool(bool),
    /// An integer that fits a machine word.
    Int(i64),
    /// A larger one; the span holds its digits.
    BigInt,
    /// A number with a point or an exponent, as its nearest float.
    Float(f64),
    /// A string; see [`Ast::string`].
    String,
    /// A name that is used or declared.
    Name(Name),
    /// `(inner)`
    Group(NodeId),
    /// `[items]`
    List(Nodes),
    /// `[key: value]`, as keys and values in turn.
    Map(Nodes),
    /// `op operand`
    Unary { op: UnaryOp, operand: NodeId },
    /// `left op right`
    Binary { op: BinaryOp, at: Span, left: NodeId, right: NodeId },
    /// `callee(arguments)`
    Call { callee: NodeId, arguments: Nodes },
    /// `receiver.callee(arguments)`
    Method { receiver: NodeId, callee: NodeId, arguments: Nodes },
    /// `object[index]`
    Index { object: NodeId, index: NodeId },
    /// `object.name`
    Field { object: NodeId, name: Name, at: Span },
    /// `fn(parameters) body`
    Lambda { parameters: Nodes, body: NodeId },
    /// `if condition then consequence else alternative`, as a statement or an expression.
    If { condition: NodeId, consequence: NodeId, alternative: Option<NodeId> },
    /// `{ statements }`
    Block(Nodes),
    /// `let name = value`
    Let { name: NodeId, value: NodeId },
    /// `fn name(parameters) body`
    Function { name: NodeId, parameters: Nodes, body: NodeId },
    /// `target = value`, or `target op= value`
    Assign { op: Option<Arithmetic>, at: Span, target: NodeId, value: NodeId },
    /// `while condition do body`
    While { condition: NodeId, body: NodeId },
    /// `for name in sequence do body`
    For { name: NodeId, sequence: NodeId, body: NodeId },
    /// `return value`
    Return(Option<NodeId>),
    /// `break`
    Break,
    /// `continue`
    Continue,
    /// The several names of a `let` or a `for`, in the place of its one name.
    Names(Nodes),
    /// `operand?.`, as the object of a field or the receiver of a method.
    Optional(NodeId),
    /// An f-string, as its texts and holes.
    Filled(Nodes),
    /// Text of an f-string; see [`Ast::string`].
    Text,
    /// `{value}` or `{value:specification}`
    Hole { value: NodeId, specification: Option<Span> },
    /// `use exact` or `use float`
    Use(Numbers),
}

/// A parsed script. Its nodes lie in one list and refer to each other by number.
///
/// A long flat chain such as `a + b + c` or `x.f().g()` leans left, and `else if` leans right.
/// Walk those with [`Ast::operand`] and a loop; all other nesting is limited.
pub struct Ast(pub(super) ast::Ast);

impl Ast {
    /// The text that the spans lie in.
    #[inline]
    pub fn source(&self) -> &Source {
        self.0.source()
    }

    /// The top-level statements.
    #[inline]
    pub fn statements(&self) -> &[NodeId] {
        self.0.statements()
    }

    /// What a node is.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        match self.0.node(id) {
            ast::Node::Error => Node::Error,
            ast::Node::Nil => Node::Nil,
            ast::Node::Bool(only) => Node::Bool(only),
            ast::Node::Int(only) => Node::Int(only),
            ast::Node::BigInt => Node::BigInt,
            ast::Node::Float(only) => Node::Float(only),
            ast::Node::String => Node::String,
            ast::Node::Name(only) => Node::Name(only),
            ast::Node::Group(only) => Node::Group(only),
            ast::Node::List(only) => Node::List(only),
            ast::Node::Map(only) => Node::Map(only),
            ast::Node::Unary { op, operand } => Node::Unary { op: unary(op), operand },
            ast::Node::Binary { op, at, left, right } => {
                Node::Binary { op: binary(op), at, left, right }
            }
            ast::Node::Call { callee, arguments } => Node::Call { callee, arguments },
            ast::Node::Method { receiver, callee, arguments } => {
                Node::Method { receiver, callee, arguments }
            }
            ast::Node::Index { object, index } => Node::Index { object, index },
            ast::Node::Field { object, name, at } => Node::Field { object, name, at },
            ast::Node::Lambda { parameters, body } => Node::Lambda { parameters, body },
            ast::Node::If { condition, consequence, alternative } => {
                Node::If { condition, consequence, alternative }
            }
            ast::Node::Block(only) => Node::Block(only),
            ast::Node::Let { name, value } => Node::Let { name, value },
            ast::Node::Function { name, parameters, body } => {
                Node::Function { name, parameters, body }
            }
            ast::Node::Assign { op, at, target, value } => Node::Assign { op, at, target, value },
            ast::Node::While { condition, body } => Node::While { condition, body },
            ast::Node::For { name, sequence, body } => Node::For { name, sequence, body },
            ast::Node::Return(only) => Node::Return(only),
            ast::Node::Break => Node::Break,
            ast::Node::Continue => Node::Continue,
            ast::Node::Names(only) => Node::Names(only),
            ast::Node::Optional(only) => Node::Optional(only),
            ast::Node::Filled(only) => Node::Filled(only),
            ast::Node::Text => Node::Text,
            ast::Node::Hole { value, specification } => Node::Hole { value, specification },
            ast::Node::Use(only) => Node::Use(only),
        }
    }

    /// Where a node is.
    #[inline]
    pub fn span(&self, id: NodeId) -> Span {
        self.0.span(id)
    }

    /// A node's text.
    #[inline]
    pub fn text(&self, id: NodeId) -> &str {
        self.0.text(id)
    }

    /// The nodes of a row.
    #[inline]
    pub fn list(&self, nodes: Nodes) -> &[NodeId] {
        self.0.list(nodes)
    }

    /// A name's spelling, in NFC.
    #[inline]
    pub fn name(&self, name: Name) -> &str {
        self.0.name(name)
    }

    /// The value of a string literal.
    #[inline]
    pub fn string(&self, id: NodeId) -> std::borrow::Cow<'_, str> {
        self.0.string(id)
    }

    /// Where the `else` of an `if` node is.
    #[inline]
    pub fn else_keyword(&self, id: NodeId) -> Option<Span> {
        self.0.else_keyword(id)
    }

    /// All nodes, children before their parents.
    #[inline]
    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.0.node_ids()
    }

    /// How many nodes there are.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.0.node_count()
    }

    /// How many different names there are.
    #[inline]
    pub fn name_count(&self) -> usize {
        self.0.name_count()
    }

    /// The operand that a node's text begins with, which is how flat chains lean.
    #[inline]
    pub fn operand(&self, id: NodeId) -> Option<NodeId> {
        self.0.operand(id)
    }

    /// A node's children, in the order of the text.
    #[inline]
    pub fn children(&self, id: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        self.0.children(id)
    }
}

impl fmt::Display for Ast {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Ast {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

fn unary(op: ast::UnaryOp) -> UnaryOp {
    match op {
        ast::UnaryOp::Negate => UnaryOp::Negate,
        ast::UnaryOp::Not => UnaryOp::Not,
    }
}

fn binary(op: ast::BinaryOp) -> BinaryOp {
    match op {
        ast::BinaryOp::Arithmetic(op) => BinaryOp::Arithmetic(op),
        ast::BinaryOp::Comparison(op) => BinaryOp::Comparison(op),
        ast::BinaryOp::And => BinaryOp::And,
        ast::BinaryOp::Or => BinaryOp::Or,
        ast::BinaryOp::Range => BinaryOp::Range,
        ast::BinaryOp::RangeInclusive => BinaryOp::RangeInclusive,
        ast::BinaryOp::NotIn => BinaryOp::NotIn,
        ast::BinaryOp::Fallback => BinaryOp::Fallback,
    }
}
