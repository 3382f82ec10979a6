//! The `@conditions` of the error productions: what no pattern of tokens can say.

use std::ops::Range;

use ellone_diagnostics::Span;
use ellone_lexer::TokenKind::*;
use ellone_lexer::{Number as Literal, TokenKind};

use super::Mender;
use super::line::{Role, is_assigner, is_test};
use crate::ll1::{Insight, is_misspelling};
use crate::syntax::products::is_after_tighter_operator;

/// A condition looks at no more tokens of a line than this, or of a loop's body.
pub(super) const LINE_LIMIT: usize = 60;
pub(super) const BODY_LIMIT: usize = 2000;

/// Words that other languages put between two operands.
const WORD_OPERATORS: [&str; 7] = ["mod", "rem", "is", "xor", "x", "of", "eq"];

type Condition = fn(&Mender, usize) -> bool;

/// Each is asked at the index of the token that comes next.
const CONDITIONS: [(&str, Condition); 28] = [
    ("declared", |mender, index| mender.is_declared(index)),
    ("own_name", |mender, index| mender.names.is_declared_somewhere(mender.text.text(index))),
    ("function", |mender, index| mender.is_function(index)),
    ("name_of_two", |mender, index| mender.is_long_name(index, 2)),
    ("name_of_three", |mender, index| mender.is_long_name(index, 3)),
    ("applied", |mender, index| mender.text.is_applied(index)),
    ("only_line", |mender, index| {
        mender.rest_of_line(0).end == mender.text.len() && index < mender.text.len()
    }),
    ("key", |mender, index| mender.names.is_key(mender.text.text(index), Span::default())),
    ("after_dot", |mender, index| mender.text.before(index) == Dot),
    ("well_formed", |mender, index| match mender.text.kind(index) {
        Number => Literal::parse(mender.text.text(index)).is_some(),
        String => mender.text.text(index)[1..].ends_with('"'),
        _ => true,
    }),
    ("after_tighter", |mender, index| {
        is_after_tighter_operator(mender.source, mender.text.tokens[index].span.start())
    }),
    ("may_get_fraction", |mender, index| mender.may_get_fraction(index)),
    ("declared_again", |mender, index| mender.is_declared_again(index)),
    ("assigns_global", |mender, index| mender.assigns_global(index)),
    ("counts_from_one", |mender, _| mender.may_count_from_one()),
    ("before_hidden_code", |mender, index| mender.is_before_hidden_code(index)),
    ("has_doubtful_power", |mender, index| mender.has_doubtful_power(index)),
    ("angle", |mender, index| mender.is_angle(index)),
    ("in_list", |mender, index| {
        mender
            .text
            .opener_around(index)
            .is_some_and(|opener| mender.text.kind(opener) == OpenBracket)
    }),
    ("recurs_later", |mender, index| {
        mender
            .names
            .after(mender.text.text(index), mender.text.tokens[index].span.end())
            .next()
            .is_some()
    }),
    ("recurs", |mender, index| {
        mender.rest_of_line(index).skip(1).any(|at| mender.text.text(at) == mender.text.text(index))
    }),
    ("like_keyword", |mender, index| is_like_keyword(mender.text.text(index))),
    ("placeholder", |mender, index| mender.text.text(index).contains('{')),
    ("remark", |mender, index| mender.is_remark(index)),
    ("prose", |mender, index| mender.is_prose(index)),
    ("no_place", |mender, index| mender.is_no_place(index)),
    ("one_statement", |mender, index| mender.ends_one_statement(index)),
    ("counts_plainly", |mender, index| mender.counts_plainly(index)),
];

pub(super) fn find(name: &str) -> Option<Condition> {
    CONDITIONS.iter().find(|(own, _)| *own == name).map(|&(_, condition)| condition)
}

fn is_like_keyword(word: &str) -> bool {
    TokenKind::ALL.iter().any(|kind| kind.is_keyword() && is_misspelling(word, kind.name()))
}

impl Mender<'_> {
    pub(super) fn rest_of_line(&self, index: usize) -> Range<usize> {
        let end = (index + 1..index + LINE_LIMIT).find(|&at| self.text.starts_line(at));
        index..end.unwrap_or(index + LINE_LIMIT)
    }

    fn is_declared(&self, index: usize) -> bool {
        self.text.kind(index) == Name && self.knows(self.text.text(index))
    }

    fn is_function(&self, index: usize) -> bool {
        let (name, span) = (self.text.text(index), self.text.tokens[index].span);
        let is_operand = |at: usize| !matches!(self.text.after(at), Name | Number | CloseParen);
        let is_read_elsewhere = self
            .names
            .elsewhere(name, span)
            .any(|it| it.role == Role::Read && is_operand(self.index_at(it.offset as usize)));
        match self.names.declaration(name, span.start(), true, Span::default()) {
            Some(declaration) => matches!(declaration.role, Role::Function(_)),
            None => self.is_declared(index) && !is_read_elsewhere,
        }
    }

    /// Whether so many words from here on are elsewhere assigned to, as one name.
    fn is_long_name(&self, index: usize, words: usize) -> bool {
        let text = &self.text;
        let is_assigned_here = |at: usize| {
            at != index
                && (1..words).all(|word| text.text(at + word) == text.text(index + word))
                && text.kind(at + words) == Assign
        };
        let mut others =
            self.names.after(text.text(index), 0).map(|other| self.index_at(other.offset as usize));
        self.is_strange_word(index) && text.after(index) == Name && others.any(is_assigned_here)
    }

    fn is_strange_word(&self, index: usize) -> bool {
        self.text.kind(index) == Name && !self.is_declared(index)
    }

    /// Whether the token and the next are words that no expression has side by side.
    fn are_two_words(&self, index: usize) -> bool {
        let is_word = |at| {
            matches!(self.text.kind(at), Name | Number)
                && !WORD_OPERATORS.contains(&self.text.text(at))
        };
        is_word(index) && self.text.after(index) == Name && is_word(index + 1)
    }

    /// Whether the rest of the line, which follows a comment's mark, could not be an operand.
    fn is_remark(&self, index: usize) -> bool {
        let words = self.rest_of_line(index);
        let goes_on_in_words =
            matches!(self.text.after(index), Name | Number | Colon | Unknown | ForeignString)
                || self.text.after(index).is_keyword();
        self.text.starts_line(index)
            || self.text.kind(index).is_keyword()
                && self.is_strange_word(index + 1)
                && self.text.after(index + 1) != Assign
            || self.are_two_words(index)
            || self.is_strange_word(index)
                && goes_on_in_words
                && !WORD_OPERATORS.contains(&self.text.text(index + 1))
            || words.clone().any(|at| {
                self.are_two_words(at) && self.is_strange_word(at) && self.is_strange_word(at + 1)
            })
    }

    /// Whether a line is a sentence of English rather than a statement with slips.
    fn is_prose(&self, start: usize) -> bool {
        let line = self.rest_of_line(start);
        let count =
            |fits: &dyn std::ops::Fn(usize) -> bool| line.clone().filter(|&at| fits(at)).count();
        let is_call = |at| {
            self.text.kind(at) == Name
                && self.text.after(at) == OpenParen
                && self.text.tokens[at].span.end() == self.text.tokens[at + 1].span.start()
        };
        let is_code = |at| {
            is_assigner(self.text.kind(at))
                || matches!(self.text.kind(at), OpenBrace | CloseBrace | OpenBracket)
                || is_call(at)
        };
        let pairs = count(&|at| self.text.kind(at) == Name && self.text.after(at) == Name);
        let (names, strange) =
            (count(&|at| self.text.kind(at) == Name), count(&|at| self.is_strange_word(at)));
        let compares =
            count(&|at| is_test(self.text.kind(at)) && !self.text.kind(at).is_keyword()) > 0;
        let begins_statement =
            self.text.kind(start).is_keyword() || self.text.text(start) == "print" || compares;
        let is_wordy = if begins_statement {
            pairs >= 3
        } else {
            pairs >= 1 && strange >= 2
                || strange >= 3
                    && names + count(&|at| self.text.kind(at).is_keyword()) == line.len()
        };
        is_wordy && 3 * strange >= names && count(&is_code) == 0
    }

    /// Whether the line, up to its last token, is nothing that could be assigned to or defined.
    fn is_no_place(&self, start: usize) -> bool {
        let mut outside = self
            .rest_of_line(start)
            .filter(|&at| self.text.opener_around(at).is_none_or(|opener| opener < start));
        let is_builtin_call = self.text.after(start) == OpenParen && self.is_declared(start);
        self.text.kind(start) != Name
            || is_builtin_call
            || outside.any(|at| {
                !matches!(
                    self.text.kind(at),
                    Name | Dot | OpenBracket | CloseBracket | OpenParen | CloseParen | Assign
                )
            })
    }

    /// Whether the line has its own `then` or `do` before this token, and no `;` since.
    fn ends_one_statement(&self, index: usize) -> bool {
        let earlier =
            (0..index).rev().take(LINE_LIMIT).take_while(|&at| !self.text.starts_line(at + 1));
        let mut kinds = earlier.map(|at| self.text.kind(at));
        matches!(
            kinds.find(|kind| matches!(kind, Then | Do | Else | Semicolon | CloseBrace)),
            Some(Then | Do | Else | CloseBrace)
        )
    }
}
