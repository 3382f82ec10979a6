//! Warnings for text that is laid out as if it meant something else.

use ellone_diagnostics::{Code, Diagnostic, Edit, Fix, Span};
use ellone_parser::syntax::ast::{Node, NodeId};

use crate::Checker;

/// How far back the header that an `end` closes is looked for.
const END_SEARCH: usize = 200;

impl Checker<'_, '_> {
    /// The indentation of the line, if `offset` is where its text begins.
    #[inline]
    fn leading_indent(&self, offset: usize) -> Option<usize> {
        let before = self.ast.source().text()[..offset]
            .trim_end_matches(|c: char| c.is_whitespace() && c != '\n' && c != '\r');
        let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
        starts_line.then(|| {
            ellone_diagnostics::words::indent_width(&self.ast.source().text()[before.len()..offset])
        })
    }

    fn line_indent(&self, id: NodeId) -> usize {
        self.ast.source().indent_width(self.ast.span(id).start())
    }

    /// The branch or body that a statement's text ends with, if that has no braces.
    fn open_body(&self, mut id: NodeId) -> Option<NodeId> {
        let body = loop {
            match self.ast.node(id) {
                Node::If { alternative: Some(next), .. }
                    if matches!(self.ast.node(next), Node::If { .. }) =>
                {
                    id = next
                }
                Node::If { consequence, alternative, .. } => {
                    break alternative.unwrap_or(consequence);
                }
                Node::While { body, .. } | Node::For { body, .. } | Node::Function { body, .. } => {
                    break body;
                }
                _ => return None,
            }
        };
        (!matches!(self.ast.node(body), Node::Block(_))).then_some(body)
    }

    /// Warns if `statement` is indented as a part of the one before it, and tells whether it is.
    pub(crate) fn check_layout(&mut self, previous: NodeId, statement: NodeId) -> bool {
        let span = self.ast.span(statement);
        if self.warn_of_broken_column(previous, statement) {
            return true;
        }
        let Some(indent) = self.leading_indent(span.start()).filter(|&indent| indent > 0) else {
            return false;
        };
        if self.leading_indent(self.ast.span(previous).start()).is_none_or(|outer| indent <= outer)
        {
            return false;
        }
        let first = self
            .ast
            .text(statement)
            .chars()
            .next()
            .filter(|first| matches!(first, '-' | '−' | '(' | '['));
        let warning = if let Some(sign) =
            first.filter(|_| !matches!(self.ast.node(statement), Node::Assign { .. }))
        {
            self.detached_by_sign("indented line", span.start(), sign)
        } else if let Some(body) = self.open_body(previous) {
            let keyword =
                self.ast.text(previous).split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
            (self.warning(
                Code::MisleadingIndentation,
                span,
                format!(
                    "this statement is indented as a part of the `{keyword}` above, but is not"
                ),
            ))
            .with_related(self.ast.span(body), format!("the `{keyword}` ends with this"))
            .with_note("put several statements in braces")
        } else if self.ast.node(previous) == Node::Return(None) {
            self.warning(
                Code::DetachedLine,
                span,
                "this indented line is not the value of the `return` above",
            )
            .with_note("begin the value on the line of the `return`")
        } else {
            return false;
        };
        self.report(warning);
        true
    }

    /// The warning for a line that looks like more of the one above, but begins with `sign`.
    fn detached_by_sign(&self, subject: &str, start: usize, sign: char) -> Diagnostic {
        let message = format!("this {subject} begins with `{sign}`, so it is a new statement");
        let note = format!(
            "to go on with the line above, end that line with the `{sign}`, or put the whole in \
             parentheses"
        );
        self.warning(Code::DetachedLine, Span::new(start, start + sign.len_utf8()), message)
            .with_note(note)
    }

    /// Under lines that begin with `+`, one that begins with `-` looks like more of the same sum.
    fn warn_of_broken_column(&mut self, previous: NodeId, statement: NodeId) -> bool {
        let (source, start) = (self.ast.source(), self.ast.span(statement).start());
        if !self.ast.text(statement).starts_with("- ") || self.leading_indent(start) != Some(0) {
            return false;
        }
        let above = source.line_span(source.line_of(self.ast.span(previous).end()));
        let is_in_column = source.line_of(start) == source.line_of(above.start()) + 1
            && source.slice(above).starts_with(['+', '*', '/']);
        if is_in_column {
            self.report(self.detached_by_sign("line", start, '-'));
        }
        is_in_column
    }

    /// Warns if an `else` inside `outer`, which has none, is lined up as if it were its own.
    pub(crate) fn check_owner_of_else(&mut self, outer: NodeId, mut inner: NodeId) {
        loop {
            inner = match self.ast.node(inner) {
                Node::While { body, .. } | Node::For { body, .. } => body,
                Node::If { alternative: Some(alternative), .. } => {
                    if let Some(keyword) = self
                        .ast
                        .else_keyword(inner)
                        .filter(|&keyword| self.is_lined_up_with_outer(keyword, inner, outer))
                    {
                        let keyword_of = |id| {
                            Span::new(
                                self.ast.span(id).start(),
                                self.ast.span(id).start() + "if".len(),
                            )
                        };
                        let warning = (self.warning(
                            Code::MisleadingElse,
                            keyword,
                            "this `else` is lined up with the outer `if`, but belongs to the \
                             inner one",
                        ))
                        .with_related(keyword_of(inner), "it belongs to this `if`")
                        .with_note("put the inner `if` in braces");
                        return self.report(warning);
                    }
                    alternative
                }
                _ => return,
            };
        }
    }

    fn is_lined_up_with_outer(&self, keyword: Span, inner: NodeId, outer: NodeId) -> bool {
        let line = |id| self.ast.source().line_of(self.ast.span(id).start());
        self.leading_indent(keyword.start()).is_some_and(|indent| {
            indent == self.line_indent(outer)
                && (line(inner) == line(outer) || indent != self.line_indent(inner))
        })
    }

    /// Lua's `end` on a line of its own parses as a name. If the last of `statements` is one that
    /// means nothing, this gives its error a fix that keeps what the indentation says.
    #[inline]
    pub(crate) fn note_foreign_end(&mut self, statements: &[NodeId]) {
        let Some((&end, before)) = statements.split_last() else { return };
        if self.unresolved.last().is_none_or(|mention| mention.id != end)
            || self.ast.text(end) != "end"
        {
            return;
        }
        let fix = self.fix_for_end(end, before);
        if let Some(mention) = self.unresolved.last_mut() {
            mention.fix = fix.map(Box::new);
        }
    }

    fn fix_for_end(&self, end: NodeId, before: &[NodeId]) -> Option<Fix> {
        let (source, span) = (self.ast.source(), self.ast.span(end));
        let indent = self.leading_indent(span.start())?;
        let mut header = *before
            .iter()
            .rev()
            .take(END_SEARCH)
            .find(|&&statement| self.line_indent(statement) <= indent)?;
        while self.line_indent(header) < indent {
            header = self.open_body(header)?;
        }
        let body = self.ast.span(self.open_body(header).filter(|&body| {
            self.line_indent(header) == indent && self.line_indent(body) > indent
        })?);
        let keyword = source.text()[..body.start()].trim_end();
        let is_bare = ["then", "else", "do"].iter().any(|word| keyword.ends_with(word))
            && !source.slice(source.line_span(source.line_of(keyword.len()))).contains('#');
        let opener = if is_bare {
            Edit::new(Span::at(keyword.len()), " {")
        } else {
            Edit::new(Span::at(body.start()), "{ ")
        };
        Some(
            Fix::new("put the body in braces", vec![opener, Edit::new(span, "}")]).certain_if(true),
        )
    }
}
