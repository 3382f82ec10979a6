//! The syntax tree. Its nodes live in one list and refer to each other by number, so a tree of any
//! depth is built and dropped without recursion.
//!
//! A long flat chain such as `a + b + c` or `x.f().g()` leans left, and `else if` leans right.
//! Walk those with [`Ast::operand`] and a loop; all other nesting is limited.
//!
//! The enums here are exhaustive, so that the compiler lists the places that a new variant needs.
//! Hosts get a view of the tree that can grow, from the crate `ellone`; of the enums, only
//! [`Arithmetic`], [`Comparison`] and [`Numbers`] reach them, and the first two are frozen.

use ellone_diagnostics::{Source, Span};

/// A node of an [`Ast`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// A number below [`Ast::node_count`], for tables beside the tree. Children come before their
    /// parent.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A name of an [`Ast`]; equal names have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub(super) u32);

impl Name {
    /// A number below [`Ast::name_count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Several nodes in a row; see [`Ast::list`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nodes {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `-`
    Negate,
    /// `not`
    Not,
}

macro_rules! operators {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident $sign:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $(#[doc = concat!("`", $sign, "`")] $variant,)*
        }

        impl $name {
            /// How it is written.
            pub fn sign(self) -> &'static str {
                match self { $($name::$variant => $sign,)* }
            }
        }
    )*};
}

operators! {
    /// An operator that computes a number, or joins or repeats a sequence.
    Arithmetic {
        Add "+", Subtract "-", Multiply "*", Divide "/",
        FloorDivide "div", Remainder "%", Power "^",
    }
    /// An operator that compares. Comparisons chain.
    Comparison {
        Equal "==", NotEqual "!=", Less "<", LessEqual "<=",
        Greater ">", GreaterEqual ">=", In "in",
    }
}

/// An operator between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// What a text makes of a literal with a point, and of a quotient of ints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Numbers {
    /// Floats, so `0.1 + 0.2` is `0.30000000000000004`.
    #[default]
    Float,
    /// Exact numbers, so `0.1 + 0.2` is `0.3`.
    Exact,
}

impl BinaryOp {
    /// How it is written.
    pub fn sign(self) -> &'static str {
        match self {
            BinaryOp::Arithmetic(op) => op.sign(),
            BinaryOp::Comparison(op) => op.sign(),
            BinaryOp::And => "and",
            BinaryOp::Or => "or",
            BinaryOp::Range => "..",
            BinaryOp::RangeInclusive => "..=",
            BinaryOp::NotIn => "not in",
            BinaryOp::Fallback => "??",
        }
    }

    /// Whether it chains with comparisons.
    #[inline]
    pub fn compares(self) -> bool {
        matches!(self, BinaryOp::Comparison(_) | BinaryOp::NotIn)
    }
}

/// An expression or a statement. Fields named `at` are the span of the operator or keyword.
#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// The several names of a `let` or a `for`.
    Names(Nodes),
    /// `operand?.`, before a name. Its parent is a field or a method.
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

/// A parsed script.
#[derive(Debug)]
pub struct Ast {
    pub(super) source: Source,
    pub(super) nodes: Vec<(Node, Span)>,
    pub(super) lists: Vec<NodeId>,
    pub(super) names: Vec<Box<str>>,
    pub(super) statements: Nodes,
    pub(super) else_keywords: Vec<(NodeId, Span)>,
}

impl Ast {
    /// The text that the spans lie in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The top-level statements.
    pub fn statements(&self) -> &[NodeId] {
        self.list(self.statements)
    }

    /// What a node is.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()].0
    }

    /// Where a node is.
    #[inline]
    pub fn span(&self, id: NodeId) -> Span {
        self.nodes[id.index()].1
    }

    /// A node's text.
    pub fn text(&self, id: NodeId) -> &str {
        self.source.slice(self.span(id))
    }

    /// The nodes of a row.
    #[inline]
    pub fn list(&self, nodes: Nodes) -> &[NodeId] {
        &self.lists[nodes.start as usize..nodes.end as usize]
    }

    /// A name's spelling, in NFC.
    pub fn name(&self, name: Name) -> &str {
        &self.names[name.index()]
    }

    /// The value of a string literal.
    pub fn string(&self, id: NodeId) -> std::borrow::Cow<'_, str> {
        if self.node(id) == Node::Text {
            ellone_lexer::Piece::unescape(self.text(id))
        } else {
            ellone_lexer::unescape(self.text(id))
        }
    }

    /// What the first statement says of numbers, if it is a `use` line.
    pub fn numbers(&self) -> Option<Numbers> {
        let Node::Use(numbers) = self.node(*self.statements().first()?) else { return None };
        Some(numbers)
    }

    /// The names that a `let` or a `for` declares.
    #[inline]
    pub fn names<'a>(&'a self, name: &'a NodeId) -> &'a [NodeId] {
        match self.node(*name) {
            Node::Names(names) => self.list(names),
            _ => std::slice::from_ref(name),
        }
    }

    /// Where the `else` of an `if` node is.
    pub fn else_keyword(&self, id: NodeId) -> Option<Span> {
        let found = self.else_keywords.binary_search_by_key(&id.0, |(owner, _)| owner.0);
        found.ok().map(|index| self.else_keywords[index].1)
    }

    /// All nodes, children before their parents.
    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// How many different names there are.
    pub fn name_count(&self) -> usize {
        self.names.len()
    }

    /// The operand that a node's text begins with, which is how flat chains lean.
    #[inline]
    pub fn operand(&self, id: NodeId) -> Option<NodeId> {
        match self.node(id) {
            Node::Binary { left: first, .. }
            | Node::Call { callee: first, .. }
            | Node::Method { receiver: first, .. }
            | Node::Index { object: first, .. }
            | Node::Field { object: first, .. }
            | Node::Optional(first) => Some(first),
            Node::Error
            | Node::Names(_)
            | Node::Filled(_)
            | Node::Text
            | Node::Hole { .. }
            | Node::Use(_)
            | Node::Nil
            | Node::Bool(_)
            | Node::Int(_)
            | Node::BigInt
            | Node::Float(_)
            | Node::String
            | Node::Name(_)
            | Node::Group(_)
            | Node::List(_)
            | Node::Map(_)
            | Node::Unary { .. }
            | Node::Lambda { .. }
            | Node::If { .. }
            | Node::Block(_)
            | Node::Let { .. }
            | Node::Function { .. }
            | Node::Assign { .. }
            | Node::While { .. }
            | Node::For { .. }
            | Node::Return(_)
            | Node::Break
            | Node::Continue => None,
        }
    }

    /// How a function is called, as `area(w, h)`.
    pub fn usage(&self, name: &str, parameters: Nodes) -> String {
        let names: Vec<&str> = self.list(parameters).iter().map(|&id| self.text(id)).collect();
        format!("{name}({})", names.join(", "))
    }

    /// A call's arguments, with a method's receiver first.
    pub fn arguments(&self, call: NodeId) -> impl Iterator<Item = NodeId> {
        let callee = match self.node(call) {
            Node::Call { callee, .. } | Node::Method { callee, .. } => Some(callee),
            _ => None,
        };
        self.children(call).filter(move |&child| Some(child) != callee)
    }

    /// A node's children, in the order of the text.
    #[inline]
    pub fn children(&self, id: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        const NONE: Nodes = Nodes { start: 0, end: 0 };
        let (before, row, after) = match self.node(id) {
            Node::Group(only)
            | Node::Optional(only)
            | Node::Hole { value: only, .. }
            | Node::Unary { operand: only, .. }
            | Node::Field { object: only, .. } => ([Some(only), None], NONE, None),
            Node::List(row)
            | Node::Map(row)
            | Node::Block(row)
            | Node::Names(row)
            | Node::Filled(row) => ([None, None], row, None),
            Node::Binary { left, right, .. }
            | Node::Index { object: left, index: right }
            | Node::Let { name: left, value: right }
            | Node::Assign { target: left, value: right, .. }
            | Node::While { condition: left, body: right } => {
                ([Some(left), Some(right)], NONE, None)
            }
            Node::Call { callee, arguments } => ([Some(callee), None], arguments, None),
            Node::Method { receiver, callee, arguments } => {
                ([Some(receiver), Some(callee)], arguments, None)
            }
            Node::Lambda { parameters, body } => ([None, None], parameters, Some(body)),
            Node::Function { name, parameters, body } => {
                ([Some(name), None], parameters, Some(body))
            }
            Node::If { condition, consequence, alternative } => {
                ([Some(condition), Some(consequence)], NONE, alternative)
            }
            Node::For { name, sequence, body } => ([Some(name), Some(sequence)], NONE, Some(body)),
            Node::Return(value) => ([value, None], NONE, None),
            Node::Error
            | Node::Nil
            | Node::Bool(_)
            | Node::Int(_)
            | Node::BigInt
            | Node::Float(_)
            | Node::String
            | Node::Name(_)
            | Node::Break
            | Node::Text
            | Node::Use(_)
            | Node::Continue => ([None, None], NONE, None),
        };
        before.into_iter().flatten().chain(self.list(row).iter().copied()).chain(after)
    }
}
