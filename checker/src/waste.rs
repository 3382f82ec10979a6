//! Warnings for work whose result nothing can see.

use ellone_diagnostics::Code;
use ellone_diagnostics::words::quote;
use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId};

use crate::{Behaviour, Checker, Meaning, VariableId, with_room};

impl Checker<'_, '_> {
    /// Whether an expression surely does nothing but give a value. Only its top is looked at, and
    /// the operands of `and`, `or` and `??`, which people use for their effects.
    pub(crate) fn has_no_effect(&self, id: NodeId) -> bool {
        match self.ast.node(id) {
            Node::Method { callee, .. } if self.host_methods.contains(&callee) => false,
            Node::Call { callee, .. } | Node::Method { callee, .. } => {
                matches!(
                    self.behaviour(self.meanings[callee.index()]),
                    Some(Behaviour::Computes | Behaviour::Searches)
                )
            }
            Node::Name(_) => self.meanings[id.index()] != Meaning::None,
            Node::Binary {
                op: BinaryOp::And | BinaryOp::Or | BinaryOp::Fallback,
                right: last,
                ..
            }
            | Node::Group(last) => with_room(|| self.has_no_effect(last)),
            Node::Bool(_)
            | Node::Int(_)
            | Node::BigInt
            | Node::Float(_)
            | Node::String
            | Node::List(_)
            | Node::Map(_)
            | Node::Unary { .. }
            | Node::Binary { .. }
            | Node::Index { .. }
            | Node::Field { .. }
            | Node::Filled(_)
            | Node::Lambda { .. } => true,
            Node::Nil
            | Node::Error
            | Node::Names(_)
            | Node::Optional(_)
            | Node::Text
            | Node::Hole { .. }
            | Node::Use(_)
            | Node::If { .. }
            | Node::Block(_)
            | Node::Let { .. }
            | Node::Function { .. }
            | Node::Assign { .. }
            | Node::While { .. }
            | Node::For { .. }
            | Node::Return(_)
            | Node::Break
            | Node::Continue => false,
        }
    }

    pub(crate) fn warn_of_unused_value(&mut self, id: NodeId) {
        let note = match self.ast.node(id) {
            Node::Binary { op: BinaryOp::Comparison(Comparison::Equal), .. } => {
                "`==` compares; `=` assigns"
            }
            Node::Call { .. } | Node::Method { .. } => {
                "this call changes nothing, but gives a new value; assign it to keep it"
            }
            _ => "only the top level shows values by itself; `print` it, assign it or `return` it",
        };
        self.report(
            self.warning(Code::UnusedValue, self.ast.span(id), "this value is never used")
                .with_note(note),
        );
    }

    pub(crate) fn warn_of_unread_change(&mut self, parameter: VariableId) {
        let variable = &self.scopes[parameter];
        if let Some((change, _)) =
            variable.last_change.filter(|&(_, seen_from)| variable.last_read < Some(seen_from))
        {
            let message = format!(
                "this changes the parameter {}, but nothing reads it afterwards",
                quote(self.ast.name(variable.name))
            );
            let note = "a function gets its own copy of a list or map, so the caller sees no \
                        change; return the new value";
            self.report(self.warning(Code::UnreadChange, change, message).with_note(note));
        }
    }
}
