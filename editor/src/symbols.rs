//! The outline of a script: its functions, and the variables of its top level.

use ellone_checker::Home;
use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::Node;

use crate::Script;
use crate::names::variable_of;

/// What a symbol is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named as what it is")]
pub enum SymbolKind {
    Function,
    Variable,
    Rule,
}

/// One entry of an outline. They are in the order of the text, so one inside another comes after it.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// Its name in the text.
    pub name: Span,
    /// The statement that declares it.
    pub span: Span,
    /// What it is.
    pub kind: SymbolKind,
}

impl Script {
    /// Its outline.
    pub fn symbols(&self) -> Vec<Symbol> {
        let Some(resolved) = &self.resolved else { return Vec::new() };
        let (ast, mut symbols) = (&resolved.ast, Vec::new());
        for id in ast.node_ids() {
            let (target, is_function) = match ast.node(id) {
                Node::Function { name, .. } => (name, true),
                Node::Let { name, value } | Node::Assign { op: None, target: name, value, .. } => {
                    (name, matches!(ast.node(value), Node::Lambda { .. }))
                }
                _ => continue,
            };
            for &name in ast.names(&target) {
                let is_listed = variable_of(resolved, name).is_some_and(|variable| {
                    variable.declared_at == Some(ast.span(name))
                        && (is_function || matches!(variable.home, Home::Global { .. }))
                });
                let kind = if is_function { SymbolKind::Function } else { SymbolKind::Variable };
                let symbol =
                    Symbol { name: ast.span(name), span: ast.span(id).to(ast.span(name)), kind };
                symbols.extend((is_listed && !symbol.name.is_empty()).then_some(symbol));
            }
        }
        symbols.sort_by_key(|symbol| symbol.name);
        symbols
    }
}
