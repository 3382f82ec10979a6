//! Types as the language and the host state them. `inference` works out those of a text.

mod kinds;
mod schema;
mod typing;

use ellone_parser::syntax::ast::{BinaryOp, Node, NodeId, UnaryOp};

pub use kinds::Kinds;
pub(crate) use kinds::NAMES;
pub use schema::{Form, FormId, Others, Property, Schema};
pub use typing::{Declared, Gives, Search, Typing};

use crate::{Behaviour, Resolved};

impl Resolved {
    /// The kinds of a node's value, as far as the node alone tells them.
    pub fn kinds_of(&self, mut id: NodeId) -> Kinds {
        while let Node::Group(inner) = self.ast.node(id) {
            id = inner;
        }
        match self.ast.node(id) {
            Node::Nil => Kinds::NIL,
            Node::Bool(_) | Node::Unary { op: UnaryOp::Not, .. } => Kinds::BOOL,
            Node::Int(_) | Node::BigInt | Node::Float(_) | Node::Unary { .. } => Kinds::NUMBER,
            Node::String | Node::Filled(_) => Kinds::STRING,
            Node::List(_) => Kinds::LIST,
            Node::Map(_) => Kinds::MAP,
            Node::Binary { op: BinaryOp::And | BinaryOp::Or, .. } => Kinds::BOOL,
            Node::Binary { op, .. } if op.compares() => Kinds::BOOL,
            Node::Name(_) => match self.signature(id) {
                Some(constant) if constant.behaviour == Behaviour::Constant => {
                    constant.typing.result()
                }
                Some(_) => Kinds::FUNCTION,
                None => Kinds::ANY,
            },
            Node::Call { callee, .. } | Node::Method { callee, .. }
                if !self.is_host_method(callee) =>
            {
                self.signature(callee).map_or(Kinds::ANY, |signature| signature.typing.result())
            }
            _ => Kinds::ANY,
        }
    }
}
