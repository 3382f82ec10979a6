//! Literals that are sure to be refused when the run reaches them.

use ellone_diagnostics::words::count;
use ellone_diagnostics::{Code, Diagnostic, Severity, Span};
use ellone_parser::syntax::ast::{Node, NodeId};

use crate::{Checker, Objection};

impl Checker<'_, '_> {
    /// Judges the argument of a call that its function wants judged, if that is a literal.
    pub(crate) fn vet_argument(&mut self, call: NodeId, callee: NodeId, given: usize) {
        let ast = self.ast;
        let Some(signature) = self.signature(self.meanings[callee.index()]) else { return };
        let mut arguments = ast.arguments(call);
        let argument = signature.vetted_argument.and_then(|index| arguments.nth(index));
        let Some(literal) = argument.filter(|&id| ast.node(id) == Node::String) else { return };
        // A script that a release has run may hold such a call where it is never reached.
        let is_error =
            (signature.gives_way || self.is_strict()) && !self.yielding.contains_key(&callee);
        let (text, span) = (ast.string(literal), ast.span(literal));
        if self.findings.doubts.is_repaired(span) {
            return;
        }
        let Some(mut objection) = self.surroundings.vet(ast.text(callee), &text, given) else {
            return;
        };
        let is_as_written = text.len() + 2 == span.range().len();
        let start = span.start() + 1;
        let part = objection.part.take().filter(|_| is_as_written);
        let span = part.map_or(span, |part| Span::new(start + part.start, start + part.end));
        let mut finding = self.objection(span, objection);
        finding.severity = if is_error { Severity::Error } else { Severity::Warning };
        self.report(finding);
    }

    pub(crate) fn vet_specification(&mut self, span: Span) {
        let specification = self.ast.source().slice(span);
        if let Some(objection) = self.surroundings.vet_specification(specification) {
            self.report(self.objection(span, objection));
        }
    }

    fn objection(&self, span: Span, objection: Objection) -> Diagnostic {
        let mut error = self.error(Code::BadLiteral, span, objection.message);
        error.notes.extend(objection.note.map(str::to_owned));
        error
    }

    /// `list` is taken apart into `names`.
    pub(crate) fn vet_length(&mut self, names: NodeId, list: NodeId) {
        let ast = self.ast;
        let (Node::Names(names), Node::List(items)) = (ast.node(names), ast.node(list)) else {
            return;
        };
        let (wanted, given) = (ast.list(names).len(), ast.list(items).len());
        if wanted != given {
            let message = format!("this list has {} for {wanted} names", count(given, "item"));
            let mut finding = self.error(Code::BadLiteral, ast.span(list), message);
            finding.severity = if self.is_strict() { Severity::Error } else { Severity::Warning };
            self.report(finding);
        }
    }

    fn is_strict(&self) -> bool {
        self.surroundings.expectations().is_strict
    }
}
