//! What is odd in lines that parse: the checker's kinds of finding, guessed from tokens alone.

mod doubts;
mod uses;

use ellone_diagnostics::Span;
use ellone_lexer::TokenKind::{self, *};

use super::Mender;
use super::line::{Line, ends_operand, is_arithmetic, is_assigner, is_literal, is_test};
use crate::ll1::Clue;

/// Lines in the place of some of the text, and what lies around that.
pub(super) struct Scene<'a> {
    mender: &'a Mender<'a>,
    line: Line<'a>,
    span: Span,
    /// Whether the lines go on with an expression that began above.
    is_continuation: bool,
    /// The index in the whole text of the token after the lines.
    next: usize,
    found: Vec<Clue>,
}

impl<'a> Scene<'a> {
    pub fn new(mender: &'a Mender<'a>, line: Line<'a>, span: Span) -> Self {
        let first = mender.index_at(span.start());
        let is_continuation =
            matches!(mender.text.before(first), OpenParen | OpenBracket | Comma | Colon)
                || is_assigner(mender.text.before(first))
                || is_arithmetic(mender.text.before(first))
                || is_test(mender.text.before(first));
        Scene {
            mender,
            line,
            span,
            is_continuation,
            next: mender.index_at(span.end()),
            found: Vec::new(),
        }
    }

    pub fn oddities(mut self) -> Vec<Clue> {
        self.judge_names();
        self.judge_lost_declarations();
        for index in 0..self.line.len() {
            self.judge_token(index);
            if self.begins_statement(index) {
                self.judge_statement(index);
            }
        }
        self.found
    }

    fn note(&mut self, clue: Clue, applies: bool) {
        self.found.extend(applies.then_some(clue));
    }

    fn offset(&self, index: usize) -> usize {
        self.line.tokens[index].span.start()
    }

    /// Whether a token is indented, or follows `fn`, and so may be inside a function or a loop.
    fn is_nested(&self, index: usize) -> bool {
        self.mender.source.indent_width(self.offset(index)) > 0
            || (0..index).any(|at| matches!(self.line.kind(at), Fn | For | While))
    }

    fn begins_statement(&self, index: usize) -> bool {
        let is_enclosed = match self.line.opener_around(index) {
            Some(opener) => self.line.kind(opener) != OpenBrace,
            None => self.is_continuation,
        };
        let is_branch_of_value = matches!(self.line.before(index), Then | Else)
            && (1..index).any(|at| self.line.kind(at) == If && !self.line.may_begin_statement(at));
        !is_enclosed && !is_branch_of_value && self.line.may_begin_statement(index)
    }

    fn judge_token(&mut self, index: usize) {
        let line = &self.line;
        let (kind, after) = (line.kind(index), line.after(index));
        let is_absurd = match kind {
            String | FilledString | FilledEnd => {
                after == OpenParen || after == Dot && line.kind(index + 3) != OpenParen
            }
            _ if is_literal(kind) => {
                matches!(after, OpenParen | OpenBracket)
                    || after == Dot && line.kind(index + 3) != OpenParen
            }
            // What `print` gives is of no use.
            Name if line.text(index) == "print" && after == OpenParen => {
                let is_operand = |kind| is_arithmetic(kind) || is_test(kind);
                let next = line.partner(index + 1).map_or(LineBreak, |closer| line.after(closer));
                let is_item = matches!(line.before(index), Comma | OpenParen | OpenBracket);
                is_item
                    || is_assigner(line.before(index)) && line.tokens[index + 1].is_invented
                    || is_operand(line.before(index))
                    || is_operand(next)
                    || matches!(next, OpenParen | OpenBracket | Dot)
            }
            _ => {
                is_assigner(kind)
                    && (!self.is_assignable_before(index) || self.hides_function(index))
            }
        };
        let is_result_called =
            kind == OpenParen && line.before(index) == CloseParen && line.is_applied(index);
        let (is_idle, is_misplaced) =
            (line.is_idle_group(index), is_test(kind) && self.is_in_index_or_argument(index));
        let lacks_test = matches!(kind, If | While) && self.lacks_test(index);
        self.note(Clue::Absurdity, is_absurd);
        self.note(Clue::ValueCalled, is_result_called);
        self.note(Clue::IdleBrackets, is_idle);
        self.note(Clue::MisplacedTest, is_misplaced);
        self.note(Clue::ConditionWithoutTest, lacks_test);
        self.note(Clue::WrongKindOfOperand, self.has_wrong_operand(index));
        self.note(Clue::OddItemOut, self.has_odd_item(index));
        self.note(Clue::WrongArgumentCount, self.misfills_template(index));
    }

    fn is_list(&self, opener: usize) -> bool {
        self.line.kind(opener) == OpenBracket && !self.line.is_applied(opener)
    }

    fn has_wrong_operand(&self, index: usize) -> bool {
        let line = &self.line;
        let ends_sequence = |at: usize| {
            line.kind(at) == String
                || line.kind(at) == CloseBracket
                    && line.partner(at).is_some_and(|opener| self.is_list(opener))
        };
        let is_sequence = |at: usize| {
            let end = if self.is_list(at) {
                line.partner(at)
            } else {
                (line.kind(at) == String).then_some(at)
            };
            end.is_some_and(|end| !matches!(line.after(end), Dot | OpenBracket))
        };
        let (left, right) = (ends_sequence(index.wrapping_sub(1)), is_sequence(index + 1));
        let is_measured = || {
            line.opener_around(index).is_some_and(|opener| {
                matches!(line.text(opener.wrapping_sub(1)), "len" | "keys" | "values")
            })
        };
        match line.kind(index) {
            Minus | Slash | Div | Percent | Caret | Range | RangeInclusive | And | Or => {
                left || right || is_measured()
            }
            Star => left && right || is_measured(),
            Plus => left && line.kind(index + 1) == Number || right && line.before(index) == Number,
            OpenBracket => line.is_applied(index) && left && line.before(index) == CloseBracket,
            _ => false,
        }
    }

    /// Whether all items of a list but one are single tokens, or rows of one length.
    fn has_odd_item(&self, opener: usize) -> bool {
        let line = &self.line;
        if !self.is_list(opener) {
            return false;
        }
        let end = line.partner(opener).unwrap_or(line.len());
        let mut shapes: Vec<Option<usize>> = Vec::new();
        let mut start = opener + 1;
        while start < end {
            let is_own_comma =
                |&at: &usize| line.kind(at) == Comma && line.opener_around(at) == Some(opener);
            let stop = (start..end).find(is_own_comma).unwrap_or(end);
            let is_single = stop - start == 1 + usize::from(line.kind(start) == Minus);
            let is_row = self.is_list(start) && line.partner(start) == Some(stop - 1);
            shapes.push(if is_row {
                line.item_count(start).map(|count| count + 1)
            } else {
                is_single.then_some(0)
            });
            start = stop + 1;
        }
        let is_rule = |shape: &Option<usize>| {
            shape.is_some() && shapes.iter().filter(|other| *other != shape).count() == 1
        };
        shapes.len() >= 3 && shapes[..2].iter().any(is_rule)
    }

    /// Whether `format` gets more or fewer values than its string has holes.
    fn misfills_template(&self, index: usize) -> bool {
        let line = &self.line;
        let has_template = line.text(index) == "format"
            && line.after(index) == OpenParen
            && line.kind(index + 2) == String;
        has_template
            && line
                .item_count(index + 1)
                .is_some_and(|count| count != 1 + line.text(index + 2).matches('{').count())
    }

    /// Whether the assignment at `index` has a variable, a part of one or a function's head before
    /// it.
    fn is_assignable_before(&self, index: usize) -> bool {
        let line = &self.line;
        let mut start = index;
        loop {
            start = match (line.before(start), line.partner(start.wrapping_sub(1))) {
                (CloseParen, opener) => {
                    return start == index
                        && opener.is_none_or(|opener| line.opens_parameters(opener));
                }
                (CloseBracket, Some(opener)) => opener,
                (Name, _) if line.kind(start.wrapping_sub(2)) == Dot => start - 2,
                (Name, _) => {
                    return line.role(start - 1).declares() || line.may_begin_statement(start - 1);
                }
                (CloseBracket | LineBreak, _) => return true,
                _ => return false,
            };
        }
    }

    fn is_in_index_or_argument(&self, index: usize) -> bool {
        let line = &self.line;
        line.opener_around(index).filter(|&opener| line.is_applied(opener)).is_some_and(|opener| {
            let takes_tests = matches!(line.text(opener - 1), "print" | "assert");
            !takes_tests && !(opener..index).any(|at| matches!(line.kind(at), Fn | If))
        })
    }

    /// The kinds from `start` on, outside any brackets of their own, up to the statement's end.
    fn outline(&self, start: usize) -> impl Iterator<Item = (usize, TokenKind)> {
        let line = &self.line;
        let next = move |&index: &usize| {
            Some(line.partner(index).filter(|&partner| partner > index).unwrap_or(index) + 1)
        };
        std::iter::successors(Some(start), next).map(|index| (index, line.kind(index))).take_while(
            move |&(index, kind)| {
                let ends = matches!(
                    kind,
                    LineBreak
                        | Semicolon
                        | Then
                        | Do
                        | Else
                        | CloseBrace
                        | CloseParen
                        | CloseBracket
                );
                !ends
                    && (index == start
                        || !line.starts_line(index)
                        || !ends_operand(line.before(index)))
            },
        )
    }

    fn lacks_test(&self, keyword: usize) -> bool {
        let kinds: Vec<TokenKind> = self
            .outline(keyword + 1)
            .map(|(_, kind)| kind)
            .take_while(|&kind| kind != OpenBrace)
            .collect();
        let is_number =
            matches!(kinds[..], [Number | String]) || kinds.iter().any(|&kind| is_arithmetic(kind));
        is_number && !kinds.iter().any(|&kind| is_test(kind))
    }

    fn judge_statement(&mut self, start: usize) {
        let (line, text) = (&self.line, &self.mender.text);
        let parts: Vec<(usize, TokenKind)> = self.outline(start).collect();
        let Some(&(last, last_kind)) = parts.last() else { return };
        let end = line.partner(last).filter(|&partner| partner > last).unwrap_or(last) + 1;
        let is_unfinished =
            matches!(last_kind, OpenParen | OpenBracket | OpenBrace) && end == last + 1;
        let mut following = (end..line.len())
            .map(|index| line.kind(index))
            .chain((self.next..text.len()).map(|index| text.kind(index)));
        let is_last = following
            .find(|&kind| kind != Semicolon)
            .is_none_or(|kind| matches!(kind, CloseBrace | Else));
        let is_conditional = matches!(line.before(start), Then | Else | Do);
        match line.kind(start) {
            Return | Break | Continue => {
                let cuts_off =
                    !is_last && !is_conditional && !is_unfinished && self.is_nested(start);
                self.note(Clue::StrayJump, cuts_off || !self.is_nested(start));
            }
            kind if kind == Minus
                || kind == Not
                || kind == OpenParen
                || kind == OpenBracket
                || kind == Name
                || kind == FilledStart
                || is_literal(kind) =>
            {
                let is_call = last_kind == OpenParen
                    && line.is_applied(last)
                    && !parts.iter().any(|&(_, kind)| is_arithmetic(kind) || is_test(kind));
                let has_effect =
                    is_call || is_unfinished || parts.iter().any(|&(_, kind)| is_assigner(kind));
                // A writer who never prints lets the top level show its values.
                let is_shown = !self.is_nested(start) && !self.mender.prints;
                let is_cut = line.kind(end) == Semicolon
                    && line.tokens[end].is_invented
                    && !is_last
                    && parts.len() == 1;
                let is_cut_off = line.before(start) == Semicolon
                    && line.tokens[start - 1].is_invented
                    && !line.starts_line(start);
                self.note(
                    Clue::IdleStatement,
                    !has_effect && !is_shown && (!is_last || !self.is_nested(start)),
                );
                self.note(Clue::Absurdity, !has_effect && (is_cut || is_cut_off));
            }
            _ => {}
        }
    }
}
