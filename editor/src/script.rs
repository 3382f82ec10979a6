//! One version of a script, checked.

use ellone::{Engine, Numbers, Session};
use ellone_checker::{Resolved, Types};
use ellone_diagnostics::{Diagnostic, Source, Span};
use ellone_lexer::TokenKind;
use ellone_parser::syntax::Options;
use ellone_parser::syntax::ast::{Node, NodeId};

/// An editor shows so many errors, and as many warnings.
const MOST_REPORTS: usize = 1_000;

/// What a script can use without declaring it.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// The host's functions and types.
    pub engine: &'a Engine,
    /// One of its sessions, with the variables that exist already.
    pub session: &'a Session,
}

/// A script, with what the checker has found out.
pub struct Script {
    pub(crate) source: Source,
    diagnostics: Vec<Diagnostic>,
    /// `None` if the text is nested too deep or past repair.
    pub(crate) resolved: Option<Resolved>,
    pub(crate) types: Types,
}

impl Script {
    /// Checks a text.
    pub fn new(source: Source, setting: Setting) -> Script {
        let options = Options { max_reports: MOST_REPORTS, ..Options::default() };
        let (checked, types) =
            ellone_checker::examine(&source, &setting.session.surroundings(), options);
        Script { source, diagnostics: checked.findings, resolved: checked.resolved, types }
    }

    /// Its errors and warnings, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The name or field that `offset` is in or at the end of, and the place of its spelling.
    pub(crate) fn word_at(&self, offset: usize) -> Option<(NodeId, Span)> {
        let touching = self.words().filter(|(_, span)| span.contains(Span::at(offset)));
        touching.max_by_key(|(_, span)| span.start())
    }

    /// Every name and field that is written in the text.
    pub(crate) fn words(&self) -> impl Iterator<Item = (NodeId, Span)> {
        let ast = self.resolved.iter().map(|resolved| &resolved.ast);
        let words = ast.flat_map(|ast| {
            ast.node_ids().filter_map(|id| match ast.node(id) {
                Node::Name(_) => Some((id, ast.span(id))),
                Node::Field { at, .. } => Some((id, at)),
                _ => None,
            })
        });
        words.filter(|(_, span)| !span.is_empty())
    }

    pub(crate) fn parent(&self, id: NodeId) -> Option<NodeId> {
        let ast = &self.resolved.as_ref()?.ast;
        ast.node_ids().skip(id.index()).find(|&other| ast.children(other).any(|child| child == id))
    }
}

/// What the `use` line that a text begins with says.
pub fn declared_numbers(text: &str) -> Option<Numbers> {
    let is_statement = |kind| !matches!(kind, TokenKind::Comment | TokenKind::Semicolon);
    let first = ellone_lexer::tokens(text).find(|token| is_statement(token.kind))?;
    let is_exact = text[first.span.range()].ends_with("exact");
    (first.kind == TokenKind::Use).then_some(if is_exact { Numbers::Exact } else { Numbers::Float })
}
