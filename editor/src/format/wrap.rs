//! Breaking a line that is too long, inside a list, a call or a block, or along a chain of methods.

use ellone_lexer::TokenKind;
use ellone_parser::syntax::ast::Node;

use super::{INDENT, Layout};

const WIDTH: usize = 100;
/// With less room than this after the indentation, breaking would not help.
const LEAST_ROOM: usize = 30;
/// Brackets that end before the limit, or hold one item, are broken only if they are so wide.
const WORTH_BREAKING: usize = 24;

impl Layout<'_> {
    /// Breaks the line that begins with this piece, until it fits or nothing in it can be broken.
    pub(super) fn wrap_line(&mut self, start: usize, indent: usize) {
        while indent + LEAST_ROOM <= WIDTH
            && let Some(excess) = self.first_excess(start, indent)
        {
            if let Some(comma) = self.last_comma(start, excess) {
                self.break_before(comma + 1);
            } else if let Some(dots) = self.chain_across(start, excess) {
                dots.into_iter().for_each(|dot| self.break_before(dot));
            } else if let Some(opener) = self.best_opener(start, excess) {
                self.break_brackets(opener, indent + INDENT.len());
            } else {
                return;
            }
        }
    }

    /// The width of these pieces on one line.
    fn width(&self, first: usize, last: usize) -> usize {
        let before = first.checked_sub(1).map_or(0, |before| self.pieces[before].flat_end);
        self.pieces[last].flat_end - before - self.pieces[first].spaces
    }

    /// The first piece of the line that passes the limit. A comment may.
    fn first_excess(&self, start: usize, indent: usize) -> Option<usize> {
        let is_on_line = |&index: &usize| index == start || self.pieces[index].breaks.is_empty();
        let code = (start..self.pieces.len())
            .take_while(is_on_line)
            .take_while(|&index| self.pieces[index].kind != TokenKind::Comment);
        code.into_iter().find(|&index| indent + self.width(start, index) > WIDTH)
    }

    /// The pieces up to `last` that are in no bracket which opens from `start` on.
    fn outermost(&self, start: usize, last: usize) -> impl Iterator<Item = usize> {
        let next = |&index: &usize| {
            Some(self.pieces[index].partner.filter(|&partner| partner > index).unwrap_or(index) + 1)
        };
        std::iter::successors(Some(start), move |index| {
            self.pieces.get(*index).and_then(|_| next(index))
        })
        .take_while(move |&index| index <= last)
    }

    fn separates_items(&self, index: usize) -> bool {
        self.pieces[index].kind == TokenKind::Comma
            && !matches!(self.owner(index), Some(Node::Names(_)))
    }

    /// Of a list that has begun on an earlier line, which is filled line by line.
    fn last_comma(&self, start: usize, excess: usize) -> Option<usize> {
        let has_more = |&comma: &usize| comma < excess && !self.pieces[comma + 1].is_closer();
        self.outermost(start, excess)
            .filter(|&index| self.separates_items(index))
            .filter(has_more)
            .last()
    }

    /// The dots of a chain of several methods that crosses the limit.
    fn chain_across(&self, start: usize, excess: usize) -> Option<Vec<usize>> {
        let chain_of = |index: usize| {
            let piece = &self.pieces[index];
            let is_method = matches!(piece.kind, TokenKind::Dot | TokenKind::OptionalDot)
                && matches!(self.owner(index), Some(Node::Method { .. }));
            piece.owner.filter(|_| is_method).map(|call| self.ast.span(call))
        };
        let chain = self.outermost(start, excess).filter_map(chain_of).last()?.start();
        let is_of_chain =
            |&index: &usize| chain_of(index).is_some_and(|call| call.start() == chain);
        let first = self.outermost(start, excess).find(is_of_chain)?;
        let goes_on = |&index: &usize| {
            let piece = &self.pieces[index];
            let is_inside = piece.owner.is_some_and(|id| self.ast.span(id).start() == chain);
            index == first || piece.breaks.is_empty() && is_inside && piece.spaces == 0
        };
        let links = self.outermost(first, self.pieces.len() - 1).take_while(goes_on);
        let dots: Vec<usize> = links.filter(is_of_chain).collect();
        let end = chain_of(*dots.last()?)?.end();
        (dots.len() > 1 && end > self.pieces[excess].span.start()).then_some(dots)
    }

    fn commas_in(&self, opener: usize, closer: usize) -> impl Iterator<Item = usize> {
        self.outermost(opener + 1, closer - 1)
            .filter(move |&index| self.separates_items(index) && index + 1 < closer)
    }

    /// The outermost brackets that cross the limit, or else the widest before it.
    fn best_opener(&self, start: usize, excess: usize) -> Option<usize> {
        let (mut index, mut widest) = (start, None);
        while index <= excess {
            let Some(closer) = self.pieces[index]
                .partner
                .filter(|&closer| closer > index && self.can_break(index, closer))
            else {
                index += 1;
                continue;
            };
            let width = self.width(index, closer);
            let is_list = self.commas_in(index, closer).next().is_some()
                || self.pieces[index].kind == TokenKind::OpenBrace;
            if closer >= excess && (is_list || width >= WORTH_BREAKING) {
                return Some(index);
            }
            widest = widest.max((width >= WORTH_BREAKING).then_some((width, index)));
            index = closer + 1;
        }
        widest.map(|(_, opener)| opener)
    }

    /// A call of one list breaks inside that list, and one of a single word or string not at all.
    fn can_break(&self, opener: usize, closer: usize) -> bool {
        let first = &self.pieces[opener + 1];
        if !first.breaks.is_empty() || first.kind == TokenKind::Comment || closer == opener + 1 {
            return false;
        }
        match self.owner(closer) {
            Some(Node::Block(_)) => true,
            Some(Node::Group(_) | Node::Index { .. }) => false,
            Some(Node::Call { arguments, .. } | Node::Method { arguments, .. })
                if let [only] = *self.ast.list(arguments) =>
            {
                match self.ast.node(only) {
                    Node::List(_) | Node::Map(_) => false,
                    Node::Lambda { body, .. } => !matches!(self.ast.node(body), Node::Block(_)),
                    _ => closer > opener + 2,
                }
            }
            _ => true,
        }
    }

    /// The items share a line if they fit, and fill lines if they are short; else each has its own.
    fn break_brackets(&mut self, opener: usize, indent: usize) {
        let Some(closer) = self.pieces[opener].partner else { return };
        self.open_up(opener);
        let is_plain = |kind| {
            matches!(
                kind,
                TokenKind::Number
                    | TokenKind::String
                    | TokenKind::Name
                    | TokenKind::Comma
                    | TokenKind::Minus
                    | TokenKind::True
                    | TokenKind::False
                    | TokenKind::Nil
            )
        };
        let is_filled = self.pieces[opener].kind == TokenKind::OpenBracket
            && self.pieces[opener + 1..closer].iter().all(|piece| is_plain(piece.kind));
        if is_filled || indent + self.width(opener + 1, closer - 1) <= WIDTH {
            return;
        }
        let is_statement_end =
            |&index: &usize| self.pieces[index].kind == TokenKind::Semicolon && index + 1 < closer;
        let ends: Vec<usize> = self
            .commas_in(opener, closer)
            .chain(self.outermost(opener + 1, closer - 1).filter(is_statement_end))
            .collect();
        for end in ends {
            self.break_before(end + 1);
        }
    }
}
