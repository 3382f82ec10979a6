//! Warnings for text that is valid, but very likely means something else.

mod items;
mod names;
mod operators;
mod strings;

use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_parser::syntax::ast::{Name, Node, NodeId};
use foldhash::{HashMap, HashSet};

use super::{Checker, VariableId};

/// What the walk notes for the warnings that need the whole text.
#[derive(Default)]
pub(super) struct Evidence<'a> {
    /// The globals that an assignment made, and whether that is inside a branch or loop.
    pub new_globals: Vec<(VariableId, bool)>,
    /// The strings with a variable's name in braces, and the place of that.
    placeholders: Vec<(NodeId, Span)>,
    /// The text's names by their spelling, once a string has asked for one.
    names: Option<HashMap<&'a str, Name>>,
    /// The kinds of trap that each line has been warned of.
    warned: HashSet<(Code, usize)>,
}

impl Checker<'_> {
    pub(super) fn warn_of_traps(&mut self) {
        let ast = self.ast;
        let mut lengths = Vec::new();
        for id in ast.node_ids() {
            match ast.node(id) {
                Node::Int(value) => self.warn_of_date(id, value),
                Node::Unary { op, operand } => self.warn_of_prefix(id, op, operand),
                Node::Binary { op, at, left, right } => {
                    self.warn_of_operator(op, at, left, right);
                    self.warn_of_uncalled_function(op, left, right);
                }
                Node::Assign { op: None, at, value, .. } => self.warn_of_reversed_assignment(at, value),
                Node::List(items) => self.warn_of_items(ast.list(items), None),
                Node::Call { callee, arguments } | Node::Method { callee, arguments, .. } => {
                    self.warn_of_items(ast.list(arguments), Some(callee));
                    self.warn_of_template_to_print(callee, ast.list(arguments));
                }
                Node::Field { name, .. } if names::LENGTHS.contains(&ast.name(name)) => lengths.push(id),
                _ => {}
            }
        }
        self.warn_of_placeholders();
        self.warn_of_misspelt_targets();
        self.warn_of_length_keys(&lengths);
    }

    /// One warning of a kind is enough for a line.
    fn report_trap(&mut self, warning: Diagnostic) {
        if self.evidence.warned.insert((warning.code, self.ast.source().line_of(warning.span.start()))) {
            self.report(warning);
        }
    }

    fn text_between(&self, left: Span, right: Span) -> &str {
        self.ast.source().slice(Span::new(left.end(), right.start()))
    }

    /// The operand that a node's text ends with.
    fn last_operand(&self, mut id: NodeId) -> NodeId {
        while let Node::Binary { right: last, .. } | Node::Unary { operand: last, .. } = self.ast.node(id) {
            id = last;
        }
        id
    }

    fn is_number(&self, id: NodeId) -> bool {
        matches!(self.ast.node(id), Node::Int(_) | Node::BigInt | Node::Float(_))
    }
}

fn has_line_break(gap: &str) -> bool {
    gap.contains(['\n', '\r'])
}
