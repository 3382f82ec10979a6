//! Types, as far as one node shows them.

use ellone_parser::syntax::ast::{BinaryOp, Node, NodeId, UnaryOp};

use crate::{Behaviour, Meaning, Resolved};

/// What is known of a value before the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// Nothing.
    Any,
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Bool,
    /// An int, a fraction or a float.
    Number,
    /// A string.
    String,
    /// A list.
    List,
    /// A map.
    Map,
    /// A range.
    Range,
    /// A function.
    Function,
}

impl Resolved {
    /// The type of a node's value, where the node alone tells it.
    pub fn type_of(&self, mut id: NodeId) -> Type {
        while let Node::Group(inner) = self.ast.node(id) {
            id = inner;
        }
        match self.ast.node(id) {
            Node::Nil | Node::Let { .. } | Node::Function { .. } | Node::Assign { .. } => Type::Nil,
            Node::While { .. } | Node::For { .. } | Node::Use(_) => Type::Nil,
            Node::Bool(_) | Node::Unary { op: UnaryOp::Not, .. } => Type::Bool,
            Node::Int(_)
            | Node::BigInt
            | Node::Float(_)
            | Node::Unary { op: UnaryOp::Negate, .. } => Type::Number,
            Node::String | Node::Filled(_) | Node::Text | Node::Hole { .. } => Type::String,
            Node::List(_) => Type::List,
            Node::Map(_) => Type::Map,
            Node::Lambda { .. } => Type::Function,
            Node::Binary { op, .. } => match op {
                BinaryOp::Comparison(_) | BinaryOp::NotIn | BinaryOp::And | BinaryOp::Or => {
                    Type::Bool
                }
                BinaryOp::Range | BinaryOp::RangeInclusive => Type::Range,
                BinaryOp::Arithmetic(_) | BinaryOp::Fallback => Type::Any,
            },
            Node::Name(_) => match self.signature(id) {
                Some(constant) if constant.behaviour == Behaviour::Constant => constant.result,
                Some(_) => Type::Function,
                None => Type::Any,
            },
            Node::Method { callee, .. } if self.is_host_method(callee) => Type::Any,
            Node::Call { callee, .. } | Node::Method { callee, .. } => match self.meaning(callee) {
                Meaning::Predefined(item) => self.predefined[item.index()].1.result,
                Meaning::Variable(_) | Meaning::None => Type::Any,
            },
            Node::Error
            | Node::Names(_)
            | Node::Optional(_)
            | Node::Group(_)
            | Node::Index { .. }
            | Node::Field { .. }
            | Node::If { .. } => Type::Any,
            Node::Block(_) | Node::Return(_) | Node::Break | Node::Continue => Type::Any,
        }
    }
}
