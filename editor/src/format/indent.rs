//! How far a line is indented. That depends only on the tree, and on the lines above it.

use ellone_lexer::TokenKind;
use ellone_parser::syntax::ast::{Node, NodeId};

use super::Layout;

/// Deeper lines are not indented further, so that the text cannot grow a thousandfold.
const DEEPEST: usize = 40;

impl Layout<'_> {
    pub(super) fn level_of_line(&self, start: usize) -> usize {
        if start > 0
            && self.pieces[start].kind == TokenKind::Comment
            && self.pieces[start - 1].kind == TokenKind::Comment
            && self.begins_line(start - 1)
        {
            return self.pieces[start - 1].level;
        }
        // A comment is indented as the code that it comes before.
        let Some(code) =
            (start..self.pieces.len()).find(|&index| self.pieces[index].kind != TokenKind::Comment)
        else {
            return 0;
        };
        let is_last_inside = code > start && self.pieces[code].is_closer();
        (self.level_of_code(code, start) + usize::from(is_last_inside)).min(DEEPEST)
    }

    fn begins_line(&self, index: usize) -> bool {
        index == 0 || !self.pieces[index].breaks.is_empty()
    }

    fn piece_at(&self, offset: usize) -> usize {
        self.pieces.partition_point(|piece| piece.span.start() < offset)
    }

    fn first_piece(&self, id: NodeId) -> usize {
        self.piece_at(self.ast.span(id).start())
    }

    fn code_before(&self, index: usize) -> Option<usize> {
        (0..index).rev().find(|&before| self.pieces[before].kind != TokenKind::Comment)
    }

    /// For the piece `index`, which has only comments before it from `start` on.
    fn level_of_code(&self, index: usize, start: usize) -> usize {
        let piece = &self.pieces[index];
        let (Some(id), Some(last)) = (piece.owner, self.code_before(start)) else { return 0 };
        let (first, level) = (self.first_piece(id), |index: usize| self.pieces[index].level);
        if let Some(opener) = piece.partner.filter(|_| piece.is_closer()) {
            return self.level_of_brackets(opener);
        }
        if let Some(opener) = self
            .own_opener(id)
            .filter(|&opener| opener < index && self.pieces[opener].partner > Some(index))
        {
            let is_value_of_key = self.pieces[last].kind == TokenKind::Colon;
            return self.level_of_brackets(opener) + 1 + usize::from(is_value_of_key);
        }
        match (self.ast.node(id), piece.kind, self.pieces[last].kind) {
            (Node::If { .. }, TokenKind::Else, _) => {
                level(first) + usize::from(!self.leads_its_line(first))
            }
            // Only a comment keeps a body's brace from its heading's line.
            (_, TokenKind::OpenBrace, TokenKind::Else) => level(last),
            (_, TokenKind::OpenBrace, _) => level(first),
            (_, _, TokenKind::Else | TokenKind::Then | TokenKind::Do)
                if self.begins_line(last) || self.pieces[last].kind == TokenKind::Else =>
            {
                level(last) + 1
            }
            // Parentheses on lines of their own set their operands off enough.
            (Node::Binary { .. }, ..)
                if self.begins_line(first) && matches!(self.owner(first), Some(Node::Group(_))) =>
            {
                level(first)
            }
            _ => level(first) + 1,
        }
    }

    /// Whether an `if` begins its line, or only goes on with a chain that does.
    fn leads_its_line(&self, keyword: usize) -> bool {
        if self.begins_line(keyword) {
            return true;
        }
        let last = keyword - 1;
        self.pieces[last].kind == TokenKind::Else
            && (self.begins_line(last) || self.pieces[last - 1].kind == TokenKind::CloseBrace)
    }

    /// The bracket in which a node has its items, if it has any.
    fn own_opener(&self, id: NodeId) -> Option<usize> {
        match self.ast.node(id) {
            Node::Block(_) | Node::List(_) | Node::Map(_) | Node::Group(_) => {
                Some(self.first_piece(id))
            }
            Node::Call { .. } | Node::Method { .. } | Node::Index { .. } => {
                self.pieces[self.piece_at(self.ast.span(id).end()) - 1].partner
            }
            Node::Function { .. } | Node::Lambda { .. } => (self.first_piece(id)
                ..self.pieces.len())
                .find(|&index| self.pieces[index].is_opener()),
            _ => None,
        }
    }

    /// That of the opener's line, but a body goes with the start of its heading.
    fn level_of_brackets(&self, opener: usize) -> usize {
        let piece = &self.pieces[opener];
        let is_body = piece.kind == TokenKind::OpenBrace
            && !matches!(self.owner(opener), None | Some(Node::Block(_)));
        match piece.owner {
            Some(heading)
                if is_body
                    && !self.begins_line(opener)
                    && self.pieces[opener - 1].kind != TokenKind::Else =>
            {
                self.pieces[self.first_piece(heading)].level
            }
            _ => piece.level,
        }
    }
}
