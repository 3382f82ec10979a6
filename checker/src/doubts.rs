//! Where recovery may have changed a script's meaning. The checker says nothing that could be an
//! echo of a syntax error, and all that could not.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use ellone_diagnostics::{Source, Span};
use ellone_lexer::{TokenKind, normalize, tokens};
use ellone_parser::syntax::{Doubt, Understanding};
use foldhash::HashSet;

pub(crate) struct Doubts {
    source: Source,
    /// The lines of any repair.
    repaired: BTreeSet<usize>,
    /// Those of a repair that is not certain.
    unsure: BTreeSet<usize>,
    /// Those that may have been misread altogether.
    misread: BTreeSet<usize>,
    /// The names that such a repair may have kept from being declared.
    names: HashSet<String>,
    /// Whether a misread line seems to declare something, but has lost the name.
    pub has_lost_name: bool,
}

impl Doubts {
    pub fn new(source: &Source, doubts: &[Doubt]) -> Self {
        let lines_of = |least: Understanding| -> BTreeSet<usize> {
            let deep_enough = doubts.iter().filter(|doubt| doubt.understanding >= least);
            deep_enough.flat_map(|doubt| lines(source, doubt.span)).collect()
        };
        let misread = lines_of(Understanding::Poor);
        let misread_texts = || misread.iter().map(|&line| source.slice(source.line_span(line)));
        let known = doubts.iter().filter(|doubt| doubt.understanding == Understanding::Kind);
        let removed = known
            .flat_map(|doubt| &doubt.removed)
            .map(|&span| source.slice(span))
            .filter(|text| ellone_lexer::is_name(text));
        let words =
            misread_texts().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        Doubts {
            source: source.clone(),
            names: words.chain(removed).map(|word| normalize(word).into_owned()).collect(),
            has_lost_name: misread_texts().any(lacks_declared_name),
            repaired: lines_of(Understanding::Whole),
            unsure: lines_of(Understanding::Kind),
            misread,
        }
    }

    fn meets(&self, set: &BTreeSet<usize>, span: Span) -> bool {
        !set.is_empty() && set.range(lines(&self.source, span)).next().is_some()
    }

    /// Whether any line of the text may have been misread.
    pub fn are_deep(&self) -> bool {
        !self.misread.is_empty()
    }

    pub fn is_repaired(&self, span: Span) -> bool {
        self.meets(&self.repaired, span)
    }

    pub fn is_unsure(&self, span: Span) -> bool {
        self.meets(&self.unsure, span)
    }

    pub fn is_misread(&self, span: Span) -> bool {
        self.meets(&self.misread, span)
    }

    /// Whether an unknown name could have been declared, but for a syntax error.
    pub fn may_hide_name(
        &self,
        name: &str,
        is_declared_somewhere: bool,
        looks_like_typo: bool,
    ) -> bool {
        self.are_deep() && is_declared_somewhere
            || self.names.contains(name)
            || self.has_lost_name && !looks_like_typo
    }

    /// Whether an indented `break` could be in a loop that a syntax error above it has broken.
    pub fn may_hide_loop(&self, jump: Span) -> bool {
        self.unsure.first().is_some_and(|&line| line < self.source.line_of(jump.start()))
            && self.source.indent_width(jump.start()) > 0
    }
}

fn lines(source: &Source, span: Span) -> RangeInclusive<usize> {
    source.line_of(span.start())..=source.line_of(span.end())
}

fn lacks_declared_name(line: &str) -> bool {
    let kinds: Vec<TokenKind> = tokens(line).map(|token| token.kind).collect();
    let lacks_name = |pair: &[TokenKind]| {
        matches!(pair[0], TokenKind::Let | TokenKind::For) && pair[1] != TokenKind::Name
    };
    kinds.windows(2).any(lacks_name)
        || matches!(kinds[..], [first, second, ..] if first == TokenKind::Assign
            || first != TokenKind::Name && second == TokenKind::Assign
            || first == TokenKind::Fn && second != TokenKind::Name)
}
