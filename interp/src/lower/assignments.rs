//! Assignments. `x = x + y` becomes the update `x += y`, and so does `m.a = m.a + y`, so that a
//! string or list grows where it lies.

use ellone_diagnostics::Span;
use ellone_lexer::{TokenKind, tokens};
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Node, NodeId};

use super::last_uses::Dying;
use super::tree::{Change, Place, Slot, Statement};
use super::{Effects, Lowerer};
use crate::runtime::ops::Operator;

/// An operator and its right operand, before lowering.
type Operation = (Arithmetic, Span, NodeId);

impl Lowerer<'_> {
    pub(super) fn assignment(
        &mut self,
        op: Option<Arithmetic>,
        at: Span,
        target: NodeId,
        value: NodeId,
    ) -> Statement {
        let mut place = self.place(target);
        if let Some(op) = op {
            return self.update(place, &[(op, at, value)]);
        }
        if let Some((old, operations)) = self.operations_on(target, &place, value) {
            // A missing part is an error of the read, and is shown there.
            let place = self.place(old);
            return self.update(place, &operations);
        }
        let value = if place.keys.is_empty() && self.is_unobserved(target) {
            self.watching(Dying::Variable(place.root), |lowerer| lowerer.expression(value))
        } else {
            self.expression(value)
        };
        self.keep_keys_in_order(&mut place, self.effects(value));
        Statement::Store { place, value }
    }

    fn update(&mut self, mut place: Place, operations: &[Operation]) -> Statement {
        let change = |&(op, at, value): &Operation| Change {
            op: Operator::of(op, self.numbers),
            at,
            value: self.expression(value),
        };
        let changes: Box<[Change]> = operations.iter().map(change).collect();
        let effects = self.effects_of_all(changes.iter().map(|change| change.value));
        self.keep_keys_in_order(&mut place, effects);
        match *changes {
            [change] if !effects.reach(place.root) => Statement::Update { place, change },
            _ => Statement::Rebuild { place, changes },
        }
    }

    /// If `value` is the target with one operation or several additions: its mention there, and
    /// those.
    fn operations_on(
        &self,
        target: NodeId,
        place: &Place,
        value: NodeId,
    ) -> Option<(NodeId, Vec<Operation>)> {
        if !self.is_specialised
            || self.effects_of_all(place.keys.iter().map(|key| key.value)) != Effects::None
        {
            return None;
        }
        let mut operations = Vec::new();
        let mut first = value;
        while let Node::Binary { op: BinaryOp::Arithmetic(op), at, left, right } =
            self.ast.node(first)
        {
            operations.push((op, at, right));
            first = left;
        }
        operations.reverse();
        let are_additions = operations.iter().all(|&(op, ..)| op == Arithmetic::Add);
        let is_update = operations.len() == 1 || operations.len() > 1 && are_additions;
        (is_update && self.is_same_place(target, first)).then_some((first, operations))
    }

    /// Within one statement, the same tokens mean the same.
    fn is_same_place(&self, target: NodeId, other: NodeId) -> bool {
        if let Some(variable) = self.resolved.variable(target) {
            return self.resolved.variable(other) == Some(variable);
        }
        let words = |id: NodeId| {
            let text = self.ast.text(id);
            let code = tokens(text).filter(|token| token.kind != TokenKind::Comment);
            code.map(move |token| &text[token.span.range()])
        };
        matches!(self.ast.node(other), Node::Index { .. } | Node::Field { .. })
            && words(target).eq(words(other))
    }

    /// Whether no function could see that a variable is empty while its new value is computed.
    fn is_unobserved(&self, name: NodeId) -> bool {
        let variable = self.variable(name);
        match self.slot(variable) {
            Slot::Local(_) => true,
            Slot::Global(slot) => {
                let is_new =
                    slot as usize + self.resolved.new_globals.len() >= self.resolved.global_count;
                is_new && !self.resolved.variables[variable.index()].is_used_in_function
            }
        }
    }

    /// A variable, or a part of one, that is to be changed.
    pub(super) fn place(&mut self, target: NodeId) -> Place {
        let mut parts = Vec::new();
        let mut name = target;
        while let Some(object) = self.ast.operand(name) {
            if !matches!(self.ast.node(name), Node::Optional(_)) {
                parts.push(name);
            }
            name = object;
        }
        let root = self.slot(self.variable(name));
        self.note_mention(root, None);
        let keys = parts.into_iter().rev().map(|part| self.key(part)).collect();
        Place { root, root_span: self.ast.span(name), keys }
    }

    /// The keys are looked at only after each other, and after code with `later` effects.
    pub(super) fn keep_keys_in_order(&mut self, place: &mut Place, mut later: Effects) {
        for key in place.keys.iter_mut().rev() {
            key.value = self.before(key.value, later);
            later = later.max(self.effects(key.value));
        }
    }
}
