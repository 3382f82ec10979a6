//! Long flat chains, such as a sum of a thousand terms. As nested closures they would be as deep as
//! they are long, so they are cut into stages that pass their result on through a slot.

use ellone_parser::syntax::ast::{Node, NodeId};

use super::Compiler;
use crate::machine::Eval;
use crate::value::Value;

/// The most links in one stage.
const STAGE_LENGTH: usize = 12;

impl Compiler<'_> {
    /// The next link of a chain. Chained comparisons are one link, and a place is none.
    fn link(&self, id: NodeId) -> Option<NodeId> {
        match self.ast.node(id) {
            _ if self.computed.is_some_and(|(part, _)| part == id) => None,
            Node::Method { callee, .. } if self.in_place(callee).is_some() => None,
            _ if self.comparison(id).is_some() => self.links_of_comparison(id).last().map(|(.., left, _)| left),
            _ => self.ast.operand(id),
        }
    }

    pub(super) fn is_long_chain(&self, id: NodeId) -> bool {
        // Each link is at least two bytes of text.
        self.ast.span(id).range().len() > 2 * STAGE_LENGTH
            && std::iter::successors(self.link(id), |&id| self.link(id)).nth(STAGE_LENGTH + 1).is_some()
    }

    pub(super) fn chain(&mut self, id: NodeId) -> Eval<Value> {
        let links = std::iter::successors(Some(id), |&id| self.link(id));
        let stage_ends: Vec<NodeId> =
            links.filter(|&link| self.ast.operand(link).is_some()).step_by(STAGE_LENGTH).collect();
        let (outer, slot) = (self.computed, self.allocate());
        let mut stages = Vec::new();
        for &end in stage_ends.iter().rev() {
            stages.push(self.value(end));
            self.computed = Some((end, slot));
        }
        (self.computed, self.frame.next) = (outer, slot);
        Box::new(move |machine| {
            for stage in &stages {
                let result = stage(machine)?;
                machine.store(slot, result);
            }
            Ok(std::mem::take(&mut machine.stack[machine.base + slot]))
        })
    }
}
