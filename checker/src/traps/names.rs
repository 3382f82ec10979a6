//! Names that mean something, but not what their writer thinks.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Fix};
use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId};
use foldhash::HashSet;

use super::Traps;
use crate::spelling::{comparison_cost, is_slip_for};
use crate::{Behaviour, Checker, Kinds, Meaning, VariableId};

/// What other languages call the length of a list.
pub(super) const LENGTHS: [&str; 5] = ["length", "size", "len", "Length", "Count"];
/// Misspelt targets are sought until this many pairs of letters have been compared.
const COMPARISON_LIMIT: usize = 30_000_000;

impl Checker<'_, '_> {
    /// Before a `let` declares `target`.
    #[inline]
    pub(crate) fn note_hiding_names(&mut self, target: NodeId) {
        let ast = self.ast;
        let Node::Names(names) = ast.node(target) else { return };
        for &id in ast.list(names) {
            let Node::Name(name) = ast.node(id) else { continue };
            let binding = *self.scopes.binding(name);
            let is_in_reach = binding.local.or(binding.global).is_some()
                || self.surroundings.set_global(ast.name(name)).is_some();
            if is_in_reach && !self.scopes.is_top_level() && ast.name(name) != "_" {
                self.evidence.hiding.push(id);
            }
        }
    }
}

impl Traps<'_, '_> {
    /// `let a, b = [b, a + b]` in a loop changes neither.
    pub(super) fn warn_of_hiding_names(&mut self, names: &[NodeId]) {
        for &id in names {
            let variable =
                self.resolved.variable(id).map(|it| &self.resolved.variables[it.index()]);
            if variable.is_some_and(|variable| variable.last_read.is_none()) {
                let message = format!(
                    "this makes a new {}, which nothing reads, and leaves the older one as it is",
                    quote(self.ast.text(id))
                );
                let warning = self.warning(Code::UnreadChange, self.ast.span(id), message);
                self.report_trap(warning.with_note("use new names here, and then assign each"));
            }
        }
    }

    #[inline]
    fn is_known_function(&self, id: NodeId) -> bool {
        match self.resolved.meaning(id) {
            Meaning::Predefined(_) => !self.behaves(id, Behaviour::Constant),
            Meaning::Variable(variable) => {
                let variable = &self.resolved.variables[self.resolved.original(variable).index()];
                variable.parameters.is_some()
                    && variable.assignments == 1
                    && self.surroundings.set_global(self.ast.name(variable.name)).is_none()
            }
            Meaning::None => false,
        }
    }

    /// Two functions may be compared, and one may be sought in a list; nothing else is of use.
    #[inline]
    pub(super) fn warn_of_uncalled_function(&mut self, op: BinaryOp, left: NodeId, right: NodeId) {
        let ast = self.ast;
        for (side, other) in [(left, right), (right, left)] {
            if !matches!(ast.node(side), Node::Name(_)) || !self.is_known_function(side) {
                continue;
            }
            let is_literal = |id| {
                self.resolved.kinds_of(id).is_within(Kinds::STRING | Kinds::BOOL | Kinds::NUMBER)
            };
            let is_pointless = match (op, ast.node(other)) {
                (BinaryOp::Fallback, _) => side == left,
                (BinaryOp::Comparison(Comparison::In) | BinaryOp::NotIn, Node::List(items)) => {
                    ast.list(items).first().is_some_and(|&item| is_literal(item))
                }
                (BinaryOp::Comparison(Comparison::In) | BinaryOp::NotIn, _) => side == right,
                (BinaryOp::Comparison(Comparison::Equal | Comparison::NotEqual), _) => {
                    is_literal(other)
                }
                _ => true,
            };
            if is_pointless {
                self.report_uncalled(side);
            }
        }
    }

    /// `print(count)`, where no variable of that name is in reach.
    pub(super) fn warn_of_shown_builtin(&mut self, shown: NodeId) {
        if self.resolved.signature(shown).is_some()
            && self.resolved.yielding(shown).is_none()
            && self.is_known_function(shown)
        {
            self.report_uncalled(shown);
        }
    }

    fn report_uncalled(&mut self, id: NodeId) {
        let name = self.ast.text(id);
        let message = format!("{} is a function here, and is not called", quote(name));
        let note =
            format!("call it, as in `{name}(…)`, or first give a variable of that name a value");
        let warning = self.warning(Code::UncalledFunction, self.ast.span(id), message);
        self.report_trap(warning.with_note(note));
    }

    /// A new global that nothing reads, whose name is a slip away from one that is in use.
    pub(super) fn warn_of_misspelt_targets(&mut self, new_globals: Vec<(VariableId, bool)>) {
        let ast = self.ast;
        let mut comparisons = 0;
        for (target, is_nested) in new_globals {
            let variable = &self.resolved.variables[target.index()];
            let (name, Some(span), None) =
                (ast.name(variable.name), variable.declared_at, variable.last_read)
            else {
                continue;
            };
            let others = self.resolved.variables.len() + self.surroundings.global_count();
            comparisons += others * comparison_cost(name, name);
            if comparisons > COMPARISON_LIMIT {
                return;
            }
            let own = self.resolved.variables.iter().enumerate().filter(|(index, other)| {
                let is_older = *index < target.index()
                    || self.surroundings.set_global(ast.name(other.name)).is_some();
                let is_needed =
                    is_nested || other.is_used_in_function || other.last_read > Some(span.start());
                is_older && is_needed && other.parameters.is_none()
            });
            let outer = if is_nested { self.surroundings.global_names() } else { Vec::new() };
            let meant = own
                .map(|(_, other)| ast.name(other.name))
                .chain(outer)
                .filter(|other| is_slip_for(name, other))
                .min();
            if let Some(meant) = meant {
                let message = format!(
                    "this makes a new variable {}, which nothing reads; did you mean {}?",
                    quote(name),
                    quote(meant)
                );
                let fix = Fix::replace(format!("write {}", quote(meant)), span, meant);
                self.report_trap(self.warning(Code::MisspeltTarget, span, message).with_fix(fix));
            }
        }
    }

    /// `xs.length` reads a key. It is a mistake where the text shows that `xs` is a list or a
    /// string, and never writes such a key.
    pub(super) fn warn_of_length_keys(&mut self, fields: &[NodeId]) {
        if fields.is_empty() {
            return;
        }
        let ast = self.ast;
        let variable =
            |id| self.resolved.variable(id).map(|variable| self.resolved.original(variable));
        let is_sequence = |id| [Kinds::LIST, Kinds::STRING].contains(&self.resolved.kinds_of(id));
        let (mut sequences, mut records): (HashSet<VariableId>, HashSet<VariableId>) =
            Default::default();
        let mut keys = HashSet::default();
        for id in ast.node_ids() {
            match ast.node(id) {
                Node::Let { name: target, value } | Node::Assign { target, value, .. } => {
                    match ast.node(target) {
                        Node::Field { name, .. } => _ = keys.insert(ast.name(name)),
                        _ if is_sequence(value) => sequences.extend(variable(target)),
                        _ => records.extend(
                            variable(target).filter(|_| matches!(ast.node(value), Node::Map(_))),
                        ),
                    }
                }
                Node::Index { object, index } if ast.node(index) != Node::String => {
                    sequences.extend(variable(object))
                }
                Node::For { sequence, .. } => sequences.extend(variable(sequence)),
                Node::Field { object, name, .. } if !LENGTHS.contains(&ast.name(name)) => {
                    records.extend(variable(object))
                }
                Node::String => _ = keys.insert(ast.text(id).trim_matches('"')),
                _ => {}
            }
        }
        let mut warnings = Vec::new();
        for &field in fields {
            let Node::Field { object, name, at } = ast.node(field) else { continue };
            let seems_sequence = variable(object)
                .is_some_and(|own| sequences.contains(&own) && !records.contains(&own));
            if is_sequence(object) || seems_sequence && !keys.contains(ast.name(name)) {
                let message = format!(
                    "a list or string has no key {}; its length is `len(…)`",
                    quote(ast.name(name))
                );
                let fix = Fix::replace("call `len`", at, "len()");
                warnings.push(self.warning(Code::NotAKey, at, message).with_fix(fix));
            }
        }
        for warning in warnings {
            self.report_trap(warning);
        }
    }
}
