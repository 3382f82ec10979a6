//! Flat chains, such as `a + b + c` or `x.f().g()`, which are lowered by a loop. As nested closures
//! a long one would be as deep as it is long, so it is cut into stages.

use ellone_parser::syntax::ast::{Node, NodeId};

use super::tree::{Expression, ExpressionId, Slot};
use super::{Effects, Lowerer};

/// The most links in one stage.
const STAGE_LENGTH: usize = 12;

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, id: NodeId) -> ExpressionId {
        self.nested(|lowerer| lowerer.chain(id))
    }

    /// The first operand of a link. A place and a predefined function are no operands.
    fn inner_link(&self, id: NodeId) -> Option<NodeId> {
        match self.ast.node(id) {
            Node::Method { callee, .. } if self.in_place(callee).is_some() => None,
            Node::Call { callee, .. } if self.predefined(callee).is_some() => None,
            _ => self.ast.operand(id),
        }
    }

    fn chain(&mut self, id: NodeId) -> ExpressionId {
        let outer_links = self.links.len();
        let mut innermost = id;
        while let Some(operand) = self.inner_link(innermost) {
            self.links.push(innermost);
            innermost = operand;
        }
        let slot = self.frame.next;
        let mut stages = Vec::new();
        let mut length = 0;
        let mut so_far = self.node(innermost, None);
        while self.links.len() > outer_links
            && let Some(link) = self.links.pop()
        {
            if !self.continues_comparison(link) {
                length += 1;
                if length > STAGE_LENGTH || self.may_change_method(so_far, link) {
                    if stages.is_empty() {
                        self.allocate();
                    }
                    stages.push(so_far);
                    let result =
                        Expression::Variable { slot: Slot::Local(slot as u32), is_last_use: true };
                    so_far = self.add(result, self.tree.span(so_far), Effects::None);
                    length = 1;
                }
            }
            so_far = self.node(link, Some(so_far));
        }
        if stages.is_empty() {
            return so_far;
        }
        stages.push(so_far);
        self.frame.next = slot;
        let effects = self.effects_of_all(stages.iter().copied());
        self.add(Expression::Stages { stages: stages.into(), slot }, self.ast.span(id), effects)
    }

    /// A call reads its function before its arguments, but in `g().f()` the `f` comes after `g()`.
    fn may_change_method(&self, receiver: ExpressionId, link: NodeId) -> bool {
        let Node::Method { callee, .. } = self.ast.node(link) else { return false };
        self.resolved
            .variable(callee)
            .is_some_and(|function| self.effects(receiver).reach(self.slot(function)))
    }
}
