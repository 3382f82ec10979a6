//! Where recovery may have changed a script's meaning. The checker says nothing that could be an
//! echo of a syntax error, and all that could not.

use std::collections::BTreeSet;

use ellone_diagnostics::{Source, Span};
use ellone_lexer::{TokenKind, normalize, tokens};
use ellone_parser::ll1::Certainty;
use foldhash::HashSet;

pub(super) struct Doubts<'a> {
    source: &'a Source,
    /// The text of each repair, sure or not, in order.
    repaired: Vec<Span>,
    /// The lines of the repairs that are not sure.
    lines: BTreeSet<usize>,
    /// The names on those lines, any of which may have been declared there.
    names: HashSet<String>,
    /// Whether one of those lines seems to declare something, but has lost the name.
    has_lost_name: bool,
}

impl<'a> Doubts<'a> {
    pub fn new(source: &'a Source, repairs: &[(Span, Certainty)]) -> Self {
        let unsure = repairs.iter().filter(|(_, certainty)| *certainty != Certainty::Sure);
        let lines: BTreeSet<usize> =
            unsure.flat_map(|(span, _)| source.line_of(span.start())..=source.line_of(span.end())).collect();
        let (mut names, mut has_lost_name) = (HashSet::default(), false);
        for text in lines.iter().map(|&line| source.slice(source.line_span(line))) {
            let is_part_of_name = |c: char| c.is_alphanumeric() || c == '_';
            names.extend(text.split(|c| !is_part_of_name(c)).map(|word| normalize(word).into_owned()));
            let kinds: Vec<TokenKind> = tokens(text).map(|token| token.kind).collect();
            let lacks_name =
                |pair: &[TokenKind]| matches!(pair[0], TokenKind::Let | TokenKind::For) && pair[1] != TokenKind::Name;
            has_lost_name |= kinds.windows(2).any(lacks_name)
                || matches!(kinds[..], [first, second, ..] if first == TokenKind::Assign
                    || first != TokenKind::Name && second == TokenKind::Assign
                    || first == TokenKind::Fn && second != TokenKind::Name);
        }
        Doubts { source, repaired: repairs.iter().map(|&(span, _)| span).collect(), lines, names, has_lost_name }
    }

    pub fn exist(&self) -> bool {
        !self.repaired.is_empty()
    }

    /// Whether `span` holds repaired text, or lies on a line that is in doubt.
    pub fn touch(&self, span: Span) -> bool {
        if !self.exist() {
            return false;
        }
        let last = self.repaired[..self.repaired.partition_point(|repaired| repaired.start() < span.end())].last();
        last.is_some_and(|repaired| repaired.contains(span))
            || self.lines.range(self.source.line_of(span.start())..=self.source.line_of(span.end())).next().is_some()
    }

    /// Whether any repair, even a sure one, is on the lines of `span`.
    pub fn share_a_line_with(&self, span: Span) -> bool {
        let line_at = |offset| self.source.line_span(self.source.line_of(offset));
        let next = self
            .repaired
            .get(self.repaired.partition_point(|repaired| repaired.start() < line_at(span.start()).start()));
        self.touch(span) || next.is_some_and(|repaired| repaired.start() <= line_at(span.end()).end())
    }

    /// Whether an unknown name could have been declared, but for a syntax error.
    pub fn may_hide_name(&self, name: &str, is_declared_somewhere: bool, looks_like_typo: bool) -> bool {
        !self.lines.is_empty() && is_declared_somewhere
            || self.names.contains(name)
            || self.has_lost_name && !looks_like_typo
    }

    /// Whether an indented `break` could be in a loop that a syntax error above it has broken.
    pub fn may_hide_loop(&self, jump: Span) -> bool {
        self.lines.first().is_some_and(|&line| line < self.source.line_of(jump.start()))
            && self.source.indent_width(jump.start()) > 0
    }
}
