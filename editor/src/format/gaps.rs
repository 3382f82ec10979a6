//! What stands between two pieces: spaces, and the line breaks that the style asks for or forbids.

use ellone_lexer::TokenKind::{
    self, CloseBrace, CloseBracket, CloseParen, Colon, Comma, Comment, Dot, Else, Fn, Minus, Name,
    Number, OpenBrace, OpenBracket, OpenParen, OptionalDot, Range, RangeInclusive, Semicolon,
};
use ellone_parser::syntax::ast::{Node, NodeId};
use unicode_width::UnicodeWidthStr;

use super::Layout;

/// Before a comment that follows code.
const COMMENT_GAP: usize = 2;

impl Layout<'_> {
    pub(super) fn settle_gaps(&mut self) {
        let mut column = 0;
        for index in 0..self.pieces.len() {
            if index > 0 {
                self.pieces[index].spaces = self.spaces_before(index);
                if self.joins_last_line(index) {
                    self.pieces[index].breaks.clear();
                }
            }
            column += self.pieces[index].spaces + self.pieces[index].text.width();
            self.pieces[index].flat_end = column;
        }
        // Inner brackets come first, since breaking one gives those around it several lines.
        let mut last_break = 0;
        for index in 1..self.pieces.len() {
            if !self.pieces[index].breaks.is_empty() {
                last_break = index;
            }
            if let Some(opener) = self.pieces[index].partner.filter(|&opener| opener < index) {
                let first = &self.pieces[opener + 1];
                let is_open = first.kind == Comment || !first.breaks.is_empty();
                if is_open || self.pieces[opener].kind == OpenBrace && last_break > opener {
                    self.open_up(opener);
                    last_break = index;
                }
            }
        }
    }

    /// Puts what is inside a pair of brackets on lines of its own.
    pub(super) fn open_up(&mut self, opener: usize) {
        self.break_before(opener + 1);
        if let Some(closer) = self.pieces[opener].partner {
            self.break_before(closer);
        }
    }

    /// A comment stays on the line that it is about.
    pub(super) fn break_before(&mut self, index: usize) {
        let piece = &mut self.pieces[index];
        if piece.breaks.is_empty() && piece.kind != Comment {
            piece.breaks.push(self.ast.source().line_end());
        }
    }

    pub(super) fn owner(&self, index: usize) -> Option<Node> {
        self.pieces[index].owner.map(|id| self.ast.node(id))
    }

    /// A body's `{` ends its heading's line, and an `else` follows its `}`. Neither can begin a
    /// statement there, so the line break meant nothing.
    fn joins_last_line(&self, index: usize) -> bool {
        let (last, piece) = (&self.pieces[index - 1], &self.pieces[index]);
        match piece.kind {
            _ if last.kind == Comment => false,
            OpenBrace => !matches!(self.owner(index), None | Some(Node::Block(_))),
            Else => {
                last.kind == CloseBrace
                    && self.pieces[index]
                        .owner
                        .is_some_and(|id| self.ends_own_branch(id, index - 1))
            }
            _ => false,
        }
    }

    /// Whether the piece `closer` ends the block that is this `if`'s first branch.
    fn ends_own_branch(&self, id: NodeId, closer: usize) -> bool {
        matches!(self.ast.node(id), Node::If { consequence, .. } if self.pieces[closer].owner == Some(consequence))
    }

    fn spaces_before(&self, index: usize) -> usize {
        let (last, piece) = (&self.pieces[index - 1], &self.pieces[index]);
        let is_tight = match (last.kind, piece.kind, self.owner(index)) {
            (_, Comment, _) => return COMMENT_GAP,
            (OpenBrace, CloseBrace, _) | (OpenParen | OpenBracket | Dot | OptionalDot, ..) => true,
            (OpenBrace, ..) => false,
            (_, CloseParen | CloseBracket | Comma | Semicolon | Colon | Dot | OptionalDot, _) => {
                true
            }
            (Name | Fn, OpenParen, Some(Node::Function { .. } | Node::Lambda { .. })) => true,
            (Comma, ..) => false,
            (_, OpenParen, Some(Node::Call { .. } | Node::Method { .. }))
            | (_, OpenBracket, Some(Node::Index { .. })) => true,
            (Minus, next, Some(Node::Unary { .. })) => next != Minus,
            // `0..n + 1` would look as if the sum came last.
            (Range | RangeInclusive, _, Some(Node::Binary { left, right, .. }))
            | (_, Range | RangeInclusive, Some(Node::Binary { left, right, .. })) => [left, right]
                .iter()
                .all(|&side| !matches!(self.ast.node(side), Node::Binary { .. })),
            _ => false,
        };
        usize::from(!is_tight || self.would_run_together(index))
    }

    /// As in `1.. .5`.
    fn would_run_together(&self, index: usize) -> bool {
        let near = &self.pieces[index - 1..self.pieces.len().min(index + 2)];
        let is_point = |kind: TokenKind| matches!(kind, Dot | Range | RangeInclusive);
        if !(near[0].kind == Number && is_point(near[1].kind)
            || is_point(near[0].kind) && near[1].kind == Number)
        {
            return false;
        }
        if near[1].text.starts_with('.') && near[1].kind == Number {
            return true;
        }
        let joined: String = near.iter().map(|piece| &*piece.text).collect();
        ellone_lexer::tokens(&joined)
            .next()
            .is_none_or(|first| first.span.end() != near[0].text.len())
    }
}
