//! Last uses. Where a variable is read for the last time its value is moved, so `xs = f(xs)` and
//! `fn f(xs) = xs + [1]` change the list in place and copy nothing.
//!
//! Only one expression is watched at a time: one that replaces a variable, or that is a result,
//! after which every local is dead.

use foldhash::HashMap;

use super::Lowerer;
use super::tree::{Callee, Expression, ExpressionId, Slot};

/// The variables that nothing reads after the watched expression.
#[derive(Clone, Copy)]
pub(super) enum Dying {
    Variable(Slot),
    Locals,
}

/// What has been seen of the dying variables so far.
pub(super) struct Watch {
    dying: Dying,
    /// In the order of the text. A mention that is no plain read has no expression.
    mentions: Vec<(Slot, Option<ExpressionId>)>,
    handovers: Vec<Handover>,
}

/// A variable that is an operand of something that has also finished with its other mentions.
struct Handover {
    read: ExpressionId,
    /// The call that takes it, or `None` for an operator.
    call: Option<ExpressionId>,
    /// How many mentions there had been when its taker was complete.
    mentions_by_then: usize,
}

/// The first and last mention of one variable.
struct Extent {
    first: usize,
    last: usize,
}

impl Lowerer<'_> {
    /// Lowers an expression, and marks the last uses in it.
    pub(super) fn watching(
        &mut self,
        dying: Dying,
        lower: impl FnOnce(&mut Self) -> ExpressionId,
    ) -> ExpressionId {
        if !self.is_specialised {
            return lower(self);
        }
        self.frame.watch = Some(Watch { dying, mentions: Vec::new(), handovers: Vec::new() });
        let value = lower(self);
        if let Some(watch) = self.frame.watch.take() {
            self.mark_last_uses(&watch);
        }
        value
    }

    pub(super) fn note_mention(&mut self, slot: Slot, read: Option<ExpressionId>) {
        if let Some(watch) = &mut self.frame.watch
            && watch.is_dying(slot)
        {
            watch.mentions.push((slot, read));
        }
    }

    /// An operator takes its left variable only when the right operand has been computed.
    pub(super) fn note_left_operand(&mut self, left: ExpressionId, right: ExpressionId) {
        if self.variable_of(left) != self.variable_of(right) {
            self.note_handover(left, None);
        }
    }

    pub(super) fn note_arguments(&mut self, id: ExpressionId) {
        if self.frame.watch.is_some()
            && let Expression::Call(call) = &self.tree[id]
            && let Callee::Value { .. } = call.callee
        {
            for argument in call.arguments.clone() {
                self.note_handover(argument, Some(id));
            }
        }
    }

    fn note_handover(&mut self, read: ExpressionId, call: Option<ExpressionId>) {
        if let Some(slot) = self.variable_of(read)
            && let Some(watch) = &mut self.frame.watch
            && watch.is_dying(slot)
        {
            watch.handovers.push(Handover { read, call, mentions_by_then: watch.mentions.len() });
        }
    }

    fn mark_last_uses(&mut self, watch: &Watch) {
        if let [] | [_] = watch.mentions[..] {
            return watch
                .mentions
                .iter()
                .filter_map(|&(_, read)| read)
                .for_each(|read| self.mark(read));
        }
        let mut extents: HashMap<Slot, Extent> = HashMap::default();
        for (at, &(slot, _)) in watch.mentions.iter().enumerate() {
            extents.entry(slot).or_insert(Extent { first: at, last: at }).last = at;
        }
        for extent in extents.values().filter(|extent| extent.first == extent.last) {
            if let (_, Some(read)) = watch.mentions[extent.first] {
                self.mark(read);
            }
        }
        for handover in &watch.handovers {
            let Some(slot) = self.variable_of(handover.read) else { continue };
            let Some(extent) = extents.get(&slot).filter(|extent| extent.first < extent.last)
            else {
                continue;
            };
            // An earlier mention may be an operand that is still waiting to be read.
            let (_, first) = watch.mentions[extent.first];
            let is_covered = match handover.call {
                Some(call) => self.is_within_call(first, call),
                None => first == Some(handover.read),
            };
            if !is_covered || extent.last >= handover.mentions_by_then {
                continue;
            }
            match handover.call {
                Some(call) => self.let_go_at(call, slot),
                None => self.mark(handover.read),
            }
        }
    }

    fn is_within_call(&self, read: Option<ExpressionId>, call: ExpressionId) -> bool {
        read.is_some_and(|read| self.tree.span(call).start() <= self.tree.span(read).start())
    }

    fn mark(&mut self, read: ExpressionId) {
        if let Expression::Variable { is_last_use, .. } = self.tree.expression_mut(read) {
            *is_last_use = true;
        }
    }

    fn let_go_at(&mut self, call: ExpressionId, slot: Slot) {
        if let Expression::Call(call) = self.tree.expression_mut(call)
            && let Callee::Value { dying, .. } = &mut call.callee
        {
            dying.push(slot);
        }
    }
}

impl Watch {
    fn is_dying(&self, slot: Slot) -> bool {
        match self.dying {
            Dying::Variable(only) => slot == only,
            Dying::Locals => matches!(slot, Slot::Local(_)),
        }
    }
}
