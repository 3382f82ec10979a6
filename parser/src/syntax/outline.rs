//! The tree as indented text.

use std::fmt;

use ellone_diagnostics::Outline;
use ellone_diagnostics::words::printable;

use super::ast::{Ast, Node, NodeId, UnaryOp};

/// One line for each node, under its parent.
impl fmt::Display for Ast {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut pending: Vec<(NodeId, usize, bool)> =
            self.statements().iter().rev().map(|&id| (id, 0, true)).collect();
        let mut outline = Outline::default();
        while let Some((id, depth, is_last)) = pending.pop() {
            writeln!(f, "{}{}", outline.margin(depth, is_last), printable(&self.heading(id)))?;
            pending.extend(
                self.children(id)
                    .rev()
                    .enumerate()
                    .map(|(count, child)| (child, depth + 1, count == 0)),
            );
        }
        Ok(())
    }
}

impl Ast {
    fn heading(&self, id: NodeId) -> String {
        let word = match self.node(id) {
            Node::Error => "(missing)",
            Node::Group(_) => "( )",
            Node::List(_) => "list",
            Node::Map(_) => "map",
            Node::Unary { op: UnaryOp::Negate, .. } => "-",
            Node::Unary { op: UnaryOp::Not, .. } => "not",
            Node::Binary { op, .. } => op.sign(),
            Node::Call { .. } => "call",
            Node::Method { .. } => "method call",
            Node::Index { .. } => "index",
            Node::Field { name, .. } => return format!(".{}", self.name(name)),
            Node::Lambda { .. } | Node::Function { .. } => "fn",
            Node::If { .. } => "if",
            Node::Block(_) => "block",
            Node::Let { .. } => "let",
            Node::Assign { op, .. } => return format!("{}=", op.map_or("", |op| op.sign())),
            Node::While { .. } => "while",
            Node::For { .. } => "for",
            Node::Return(_) => "return",
            Node::Names(_) => "names",
            Node::Optional(_) => "?",
            Node::Filled(_) => "f-string",
            Node::Text => return format!("\"{}\"", self.text(id)),
            Node::Hole { specification: None, .. } => "{}",
            Node::Hole { specification: Some(span), .. } => {
                return format!("{{:{}}}", self.source.slice(span));
            }
            Node::Nil
            | Node::Use(_)
            | Node::Bool(_)
            | Node::Int(_)
            | Node::BigInt
            | Node::Float(_)
            | Node::String
            | Node::Name(_)
            | Node::Break
            | Node::Continue => self.text(id),
        };
        word.to_owned()
    }
}
