//! Specialisation by last use. Where a variable is read for the last time, its value is moved, so
//! `xs = f(xs)` and `fn f(xs) = xs + [1]` change the list in place and copy nothing.

use ellone_parser::syntax::ast::{Node, NodeId};

use super::Compiler;
use crate::check::VariableId;

/// Larger expressions are not searched.
const SEARCH_LIMIT: usize = 48;

impl Compiler<'_> {
    /// Marks the last uses in whatever gives a function's result.
    pub(super) fn move_in_result(&mut self, result: NodeId) {
        let mut pending = vec![result];
        while let Some(id) = pending.pop() {
            match self.ast.node(id) {
                Node::If { consequence, alternative, .. } => {
                    pending.extend(alternative.into_iter().chain([consequence]))
                }
                Node::Block(statements) => pending.extend(self.ast.list(statements).last()),
                Node::Call { .. } | Node::Method { .. } | Node::Binary { .. } => {
                    self.move_single_uses(id, |compiler, variable| compiler.program.global_slot(variable).is_none());
                }
                _ => {}
            }
        }
    }

    /// Marks the use of a variable in the value that is about to replace it.
    pub(super) fn move_in_assignment(&mut self, target: VariableId, value: NodeId) {
        let is_unobserved =
            self.program.global_slot(target).is_none() || !self.keeps_globals && self.program.is_private_global(target);
        if is_unobserved
            && matches!(self.ast.node(value), Node::Call { .. } | Node::Method { .. } | Node::Binary { .. })
        {
            self.move_single_uses(value, |_, variable| variable == target);
        }
    }

    fn move_single_uses(&mut self, expression: NodeId, is_dead_after: impl Fn(&Self, VariableId) -> bool) {
        let mut nodes = [expression; SEARCH_LIMIT];
        let (mut seen, mut count) = (0, 1);
        while seen < count {
            if !self.is_specialised || matches!(self.ast.node(nodes[seen]), Node::Lambda { .. }) {
                return;
            }
            for child in self.ast.children(nodes[seen]) {
                let Some(place) = nodes.get_mut(count) else { return };
                (*place, count) = (child, count + 1);
            }
            seen += 1;
        }
        for &id in &nodes[..count] {
            let Some(variable) = self.program.variable(id).filter(|&variable| is_dead_after(self, variable)) else {
                continue;
            };
            if nodes[..count].iter().all(|&other| other == id || self.program.variable(other) != Some(variable)) {
                self.moves[id.index()] = true;
            }
        }
    }
}
