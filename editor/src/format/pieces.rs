//! A script as the pieces between which white space may change: its tokens, with each f-string whole.

use std::borrow::Cow;
use std::cmp::Reverse;

use ellone_diagnostics::Span;
use ellone_lexer::TokenKind;
use ellone_parser::syntax::ast::{Ast, NodeId};

/// One line end, or two around a blank line.
const MOST_BREAKS: usize = 2;

pub(super) struct Piece<'a> {
    pub kind: TokenKind,
    pub span: Span,
    pub text: Cow<'a, str>,
    /// The innermost node that the gap before it lies in; `None` between top-level statements.
    pub owner: Option<NodeId>,
    /// For a bracket, the other one.
    pub partner: Option<usize>,
    /// The line ends before it, each as it was written.
    pub breaks: Vec<&'a str>,
    /// Before it, if it does not begin a line.
    pub spaces: usize,
    /// The indentation of its line, once that has been placed.
    pub level: usize,
    /// The column at which it would end, were the whole text on one line.
    pub flat_end: usize,
}

impl Piece<'_> {
    pub fn is_opener(&self) -> bool {
        matches!(self.kind, TokenKind::OpenParen | TokenKind::OpenBracket | TokenKind::OpenBrace)
    }

    pub fn is_closer(&self) -> bool {
        self.partner.is_some() && !self.is_opener()
    }
}

pub(super) fn line_ends(gap: &str) -> impl Iterator<Item = &str> {
    let starts = gap
        .match_indices(['\r', '\n'])
        .filter(|&(at, sign)| sign == "\r" || !gap[..at].ends_with('\r'));
    starts.map(|(at, sign)| if gap[at..].starts_with("\r\n") { "\r\n" } else { sign })
}

pub(super) fn of(ast: &Ast) -> Vec<Piece<'_>> {
    let text = ast.source().text();
    let (mut pieces, mut openers, mut open_strings) = (Vec::<Piece>::new(), Vec::new(), 0);
    for token in ellone_lexer::tokens(text) {
        let is_inside_string = open_strings > 0;
        open_strings += usize::from(token.kind == TokenKind::FilledStart);
        open_strings -= usize::from(token.kind == TokenKind::FilledEnd);
        if is_inside_string && let Some(string) = pieces.last_mut() {
            string.span = string.span.to(token.span);
            string.text = text[string.span.range()].into();
            continue;
        }
        let (written, index) = (&text[token.span.range()], pieces.len());
        let gap = &text[pieces.last().map_or(0, |last| last.span.end())..token.span.start()];
        pieces.push(Piece {
            kind: token.kind,
            span: token.span,
            text: match token.kind {
                TokenKind::Use => format!("use {}", written["use".len()..].trim_start()).into(),
                _ => written.into(),
            },
            owner: None,
            partner: None,
            breaks: line_ends(gap).take(MOST_BREAKS).collect(),
            spaces: 0,
            level: 0,
            flat_end: 0,
        });
        if pieces[index].is_opener() {
            openers.push(index);
        } else if matches!(
            token.kind,
            TokenKind::CloseParen | TokenKind::CloseBracket | TokenKind::CloseBrace
        ) && let Some(opener) = openers.pop()
        {
            (pieces[opener].partner, pieces[index].partner) = (Some(index), Some(opener));
        }
    }
    find_owners(ast, &mut pieces);
    pieces
}

fn find_owners(ast: &Ast, pieces: &mut [Piece]) {
    let mut nodes: Vec<NodeId> = ast.node_ids().collect();
    nodes.sort_unstable_by_key(|&id| {
        (ast.span(id).start(), Reverse(ast.span(id).end()), Reverse(id.index()))
    });
    let (mut nodes, mut open) = (nodes.into_iter().peekable(), Vec::new());
    for piece in pieces {
        while let Some(id) = nodes.next_if(|&id| ast.span(id).start() < piece.span.start()) {
            open.push(id);
        }
        while open.pop_if(|id| ast.span(*id).end() <= piece.span.start()).is_some() {}
        piece.owner = open.last().copied();
    }
}
