//! Warnings for text that is valid, but very likely means something else.

mod items;
mod names;
mod operators;
mod strings;

use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_parser::syntax::ast::{Ast, Node, NodeId};
use foldhash::HashSet;

use crate::findings::Findings;
use crate::{Behaviour, Resolved, Surroundings, VariableId};

/// What only the walk can note, since it depends on what is in scope.
#[derive(Default)]
pub(crate) struct Evidence {
    /// The globals that an assignment made, and whether that is inside a branch or loop.
    pub new_globals: Vec<(VariableId, bool)>,
    /// The strings with a variable's name in braces, and the place of that.
    placeholders: Vec<(NodeId, Span)>,
    /// The names of a `let` of several that hide a variable.
    hiding: Vec<NodeId>,
}

struct Traps<'a, 'o> {
    ast: &'a Ast,
    resolved: &'a Resolved,
    surroundings: &'a dyn Surroundings,
    findings: &'a mut Findings<'o>,
    /// The kinds of trap that each line has been warned of.
    warned: HashSet<(Code, usize)>,
}

pub(crate) fn warn(
    resolved: &Resolved,
    surroundings: &dyn Surroundings,
    evidence: Evidence,
    findings: &mut Findings,
) {
    let ast = &resolved.ast;
    let mut traps = Traps { ast, resolved, surroundings, findings, warned: HashSet::default() };
    let mut lengths = Vec::new();
    for id in ast.node_ids() {
        if traps.findings.should_stop() {
            return;
        }
        if let Node::Method { receiver, callee, .. } = ast.node(id) {
            traps.warn_of_trailing_point(receiver, callee);
        }
        match ast.node(id) {
            Node::Int(value) => traps.warn_of_date(id, value),
            Node::Unary { op, operand } => traps.warn_of_prefix(id, op, operand),
            Node::Binary { op, at, left, right } => {
                traps.warn_of_operator(op, at, left, right);
                traps.warn_of_uncalled_function(op, left, right);
                traps.warn_of_length_sign(at, right);
            }
            Node::Assign { op, at, value, .. } => {
                if op.is_none() {
                    traps.warn_of_reversed_assignment(at, value);
                }
                traps.warn_of_length_sign(at, value);
            }
            Node::Let { name, value } => traps.warn_of_length_sign(ast.span(name), value),
            Node::List(items) => traps.warn_of_items(ast.list(items), None),
            Node::Call { callee, arguments } | Node::Method { callee, arguments, .. } => {
                traps.warn_of_items(ast.list(arguments), Some(callee));
                traps.warn_of_template_to_print(callee, ast.list(arguments));
                traps.warn_of_filled_count(id, callee);
                if traps.behaves(callee, Behaviour::Prints) {
                    ast.list(arguments)
                        .iter()
                        .for_each(|&shown| traps.warn_of_shown_builtin(shown));
                }
            }
            Node::Hole { value, specification } => {
                traps.warn_of_shown_builtin(value);
                if specification.is_none() {
                    traps.warn_of_lost_colon(value);
                }
            }
            Node::Field { name, .. } if names::LENGTHS.contains(&ast.name(name)) => {
                lengths.push(id)
            }
            _ => {}
        }
    }
    traps.warn_of_quoted_directive();
    traps.warn_of_placeholders(evidence.placeholders);
    traps.warn_of_misspelt_targets(evidence.new_globals);
    traps.warn_of_hiding_names(&evidence.hiding);
    traps.warn_of_length_keys(&lengths);
}

impl Traps<'_, '_> {
    fn warning(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(code, self.ast.source(), span, message)
    }

    fn behaves(&self, callee: NodeId, behaviour: Behaviour) -> bool {
        self.resolved.signature(callee).is_some_and(|signature| signature.behaviour == behaviour)
    }

    /// One warning of a kind is enough for a line.
    fn report_trap(&mut self, warning: Diagnostic) {
        if self.warned.insert((warning.code, self.ast.source().line_of(warning.span.start()))) {
            self.findings.add(warning);
        }
    }

    fn text_between(&self, left: Span, right: Span) -> &str {
        self.ast.source().slice(Span::new(left.end(), right.start()))
    }

    /// The operand that a node's text ends with.
    fn last_operand(&self, mut id: NodeId) -> NodeId {
        while let Node::Binary { right: last, .. } | Node::Unary { operand: last, .. } =
            self.ast.node(id)
        {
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
