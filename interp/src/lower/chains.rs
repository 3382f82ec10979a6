//! Flat chains, such as `a + b + c` or `x.f().g()`, which are lowered by a loop. As nested closures
//! a long one would be as deep as it is long, so it is cut into stages. So is one that `?.` may
//! end early.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId};

use super::Lowerer;
use super::tree::{Expression, ExpressionId, Literal, Stage};

/// The most links in one stage.
const STAGE_LENGTH: usize = 12;

/// The stages of a chain so far.
struct Staged {
    stages: Vec<Stage>,
    /// Where each leaves its result.
    slot: usize,
    may_end_early: bool,
}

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
        let mut staged = Staged { slot: self.frame.next, stages: Vec::new(), may_end_early: false };
        if let Node::Method { receiver, .. } = self.ast.node(innermost) {
            self.guard_place(&mut staged, receiver);
        }
        let mut length = 0;
        let mut so_far = self.node(innermost, None);
        while self.links.len() > outer_links
            && let Some(link) = self.links.pop()
        {
            // `?.` skips calls and parts, but no operator.
            if staged.may_end_early
                && let Node::Binary { left, .. } = self.ast.node(link)
            {
                so_far = self.finish(&mut staged, so_far, self.ast.span(left));
            }
            if let Some(guard) = self.guard(link) {
                so_far = self.guarded(&mut staged, so_far, guard);
                length = 0;
                continue;
            }
            if !self.continues_comparison(link) {
                length += 1;
                if length > STAGE_LENGTH || self.may_change_method(so_far, link) {
                    so_far = self.cut(&mut staged, so_far);
                    length = 1;
                }
            }
            so_far = self.node(link, Some(so_far));
        }
        self.finish(&mut staged, so_far, self.ast.span(id))
    }

    /// Ends a stage, and gives what reads its result.
    fn cut(&mut self, staged: &mut Staged, so_far: ExpressionId) -> ExpressionId {
        if staged.stages.is_empty() {
            self.allocate();
        }
        staged.stages.push(Stage::Keep(staged.slot, so_far));
        self.local(staged.slot, true, self.tree.span(so_far))
    }

    #[inline]
    fn finish(&mut self, staged: &mut Staged, last: ExpressionId, span: Span) -> ExpressionId {
        if staged.stages.is_empty() {
            return last;
        }
        staged.stages.push(Stage::Keep(staged.slot, last));
        let effects = self.effects_of_all(staged.stages.iter().filter_map(|stage| match *stage {
            Stage::Keep(_, value) => Some(value),
            Stage::EndIfNil | Stage::PartOrEnd(_) => None,
        }));
        let slots = staged.slot..std::mem::replace(&mut self.frame.next, staged.slot);
        let stages = std::mem::take(&mut staged.stages).into();
        staged.may_end_early = false;
        self.add(Expression::Stages { stages, slots }, span, effects)
    }

    /// The stage of a link that may end its chain: a `?.`, or the field after one.
    #[inline]
    fn guard(&mut self, link: NodeId) -> Option<Stage> {
        match self.ast.node(link) {
            Node::Optional(_) => Some(Stage::EndIfNil),
            Node::Field { object, .. } if matches!(self.ast.node(object), Node::Optional(_)) => {
                Some(Stage::PartOrEnd(self.key(link)))
            }
            _ => None,
        }
    }

    fn guarded(&mut self, staged: &mut Staged, so_far: ExpressionId, guard: Stage) -> ExpressionId {
        let result = match guard {
            // The `?.` before it has ended the stage.
            Stage::PartOrEnd(_) => so_far,
            Stage::Keep(..) | Stage::EndIfNil => self.cut(staged, so_far),
        };
        staged.stages.push(guard);
        staged.may_end_early = true;
        result
    }

    /// For `m?.xs.push(1)`: reads the place first, as far as it is there. Its indices are kept, so
    /// that each is evaluated once.
    fn guard_place(&mut self, staged: &mut Staged, place: NodeId) {
        let ast = self.ast;
        let links = || std::iter::successors(Some(place), |&link| ast.operand(link));
        if !links().any(|link| matches!(ast.node(link), Node::Optional(_))) {
            return;
        }
        let mut links: Vec<NodeId> = links().collect();
        let Some(root) = links.pop() else { return };
        let root = self.expression(root);
        let mut so_far = self.cut(staged, root);
        for link in links.into_iter().rev() {
            if let Some(guard) = self.guard(link) {
                so_far = self.guarded(staged, so_far, guard);
                continue;
            }
            if let Node::Index { index, .. } = ast.node(link) {
                let value = self.expression(index);
                let slot = self.allocate();
                staged.stages.push(Stage::Keep(slot, value));
                self.kept_keys.insert(index, slot);
            }
            let part = self.node(link, Some(so_far));
            so_far = self.cut(staged, part);
        }
        // What has been read is let go, so that the place is its one owner again.
        let nothing = self.literal(Literal::Nil, ast.span(place));
        staged.stages.push(Stage::Keep(staged.slot, nothing));
    }

    /// A call reads its function before its arguments, but in `g().f()` the `f` comes after `g()`.
    fn may_change_method(&self, receiver: ExpressionId, link: NodeId) -> bool {
        let Node::Method { callee, .. } = self.ast.node(link) else { return false };
        self.resolved
            .variable(callee)
            .is_some_and(|function| self.effects(receiver).reach(self.slot(function)))
    }
}
