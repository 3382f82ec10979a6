//! What a test tells by way of a variable or a function, as in `let has = x != nil` or `is_card(p)`.

use ellone_parser::syntax::ast::{Node, NodeId};

use super::Inference;
use super::narrowing::Test;
use super::store::Type;
use crate::{Gives, Home, Typing, VariableId};

const MOST_NODES: usize = 32;

impl Inference<'_> {
    /// After `let name = value`. Only declared types have much to be told of them.
    pub(super) fn note_alias(&mut self, name: NodeId, value: NodeId) {
        let variable =
            self.resolved.variable(name).filter(|&own| self.is_strict && self.is_fixed(own));
        if let Some(variable) = variable.filter(|_| self.stays_the_same(value)) {
            self.aliases.insert(variable, value);
        }
    }

    fn is_fixed(&self, id: VariableId) -> bool {
        let variable = &self.resolved.variables[id.index()];
        let is_earlier = matches!(variable.home, Home::Global { slot } if slot < self.surroundings.global_count());
        !self.is_volatile[id.index()] && variable.assignments <= u32::from(!is_earlier) as _
    }

    fn stays_the_same(&self, id: NodeId) -> bool {
        let mut pending = vec![id];
        for _ in 0..MOST_NODES {
            let Some(id) = pending.pop() else { return true };
            let is_plain = match self.ast.node(id) {
                Node::Name(_) => {
                    self.resolved.variable(id).is_none_or(|variable| self.is_fixed(variable))
                }
                Node::Call { callee, .. } | Node::Method { callee, .. } => {
                    matches!(
                        self.typing(callee),
                        Some(Typing::Builtin(_, Gives::TypeName | Gives::Length | Gives::Plain(_)))
                    )
                }
                Node::Lambda { .. } => false,
                _ => true,
            };
            if !is_plain {
                return false;
            }
            pending.extend(self.ast.children(id).take(MOST_NODES));
        }
        false
    }

    /// The expression that a name stands for.
    pub(super) fn aliased(&self, id: NodeId) -> Option<NodeId> {
        let variable =
            self.resolved.variable(id).filter(|_| self.resolved.yielding(id).is_none())?;
        self.aliases.get(&variable).copied()
    }

    /// Adds to the test of a bool what stands behind that.
    pub(super) fn with_reasons(&mut self, id: NodeId, mut test: Test) -> Test {
        if let Some(reason) = self.aliased(id) {
            // What is wrong with it has been said where it stands.
            let (found, comparisons) = (self.found.len(), std::mem::take(&mut self.comparisons));
            let behind = self.nested(|own| own.test(reason, ""));
            self.found.truncate(found);
            self.comparisons = comparisons;
            test = Test { yes: test.yes.and(behind.yes), no: test.no.and(behind.no) };
        } else if let Some((_, argument, passing)) =
            self.passed.take().filter(|&(call, ..)| call == id)
        {
            let is_passing = |own: Type| own.kinds.meets(passing.kinds);
            test.yes = test.yes.and(self.narrowed(argument, &|_, own| {
                if is_passing(own) { passing } else { Type::NEVER }
            }));
        }
        test
    }
}
