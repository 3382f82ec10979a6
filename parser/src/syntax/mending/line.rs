//! A run of tokens that may not parse, and what each name in it seems to be.

use ellone_diagnostics::Source;
use ellone_lexer::TokenKind::{self, *};

use crate::ll1::Token;
use crate::syntax::SYNTAX;

/// What is done with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// After `let`.
    Variable,
    /// A parameter, or a loop's name.
    Bound,
    /// It is given a function with so many parameters, if those can be counted.
    Function(Option<usize>),
    Assigned,
    /// With so many arguments, if those can be counted; after a dot, one more.
    Called(Option<usize>),
    Member,
    Read,
}

impl Role {
    pub fn declares(self) -> bool {
        matches!(self, Role::Variable | Role::Bound | Role::Function(_))
    }
}

pub(super) struct Line<'a> {
    source: &'a Source,
    pub tokens: &'a [Token],
    /// For each bracket, its partner.
    partners: Vec<Option<u32>>,
    /// For each token, the innermost bracket around it.
    around: Vec<Option<u32>>,
    /// For each opener, the commas that are its own.
    commas: Vec<u32>,
}

impl<'a> Line<'a> {
    pub fn new(source: &'a Source, tokens: &'a [Token]) -> Self {
        let count = tokens.len();
        let mut line = Line {
            source,
            tokens,
            partners: vec![None; count],
            around: vec![None; count],
            commas: vec![0; count],
        };
        let mut open: Vec<u32> = Vec::new();
        for index in 0..count {
            let kind = line.kind(index);
            if let Some(opener) =
                open.pop_if(|opener| closer_of(line.kind(*opener as usize)) == Some(kind))
            {
                (line.partners[index], line.partners[opener as usize]) =
                    (Some(opener), Some(index as u32));
            }
            line.around[index] = open.last().copied();
            if closer_of(kind).is_some() {
                open.push(index as u32);
            } else if let (Comma, Some(&opener)) = (kind, open.last()) {
                line.commas[opener as usize] += 1;
            }
        }
        line
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// A line break outside the tokens. `?.` counts as a dot.
    pub fn kind(&self, index: usize) -> TokenKind {
        match self.tokens.get(index).map_or(LineBreak, |token| SYNTAX.kind(token.terminal)) {
            OptionalDot => Dot,
            kind => kind,
        }
    }

    /// The kind of the token before, on any line.
    pub fn before(&self, index: usize) -> TokenKind {
        self.kind(index.wrapping_sub(1))
    }

    /// The kind of the token after, if it is on the same line.
    pub fn after(&self, index: usize) -> TokenKind {
        if self.starts_line(index + 1) { LineBreak } else { self.kind(index + 1) }
    }

    pub fn starts_line(&self, index: usize) -> bool {
        self.tokens.get(index).is_none_or(|token| token.starts_line)
    }

    /// Empty for a token that was made up, or is not there.
    pub fn text(&self, index: usize) -> &'a str {
        self.tokens
            .get(index)
            .filter(|token| !token.is_invented)
            .map_or("", |token| self.source.slice(token.span))
    }

    pub fn partner(&self, index: usize) -> Option<usize> {
        self.partners.get(index).copied().flatten().map(|partner| partner as usize)
    }

    pub fn opener_around(&self, index: usize) -> Option<usize> {
        self.around.get(index).copied().flatten().map(|opener| opener as usize)
    }

    /// How many items stand in the bracket at `opener`.
    pub fn item_count(&self, opener: usize) -> Option<usize> {
        let has_last =
            !matches!(self.before(self.partner(opener)?), OpenParen | OpenBracket | Comma);
        Some(self.commas[opener] as usize + usize::from(has_last))
    }

    pub fn opens_parameters(&self, opener: usize) -> bool {
        let is_named = self.before(opener) == Name && self.kind(opener.wrapping_sub(2)) == Fn;
        // As in mathematics: `f(x) = …`.
        let is_bare = || {
            self.before(opener) == Name
                && self.may_begin_statement(opener - 1)
                && self.partner(opener).is_some_and(|closer| {
                    self.after(closer) == Assign && !self.tokens[closer + 1].is_invented
                })
        };
        self.kind(opener) == OpenParen && (self.before(opener) == Fn || is_named || is_bare())
    }

    /// Whether the bracket at `opener` calls or indexes what is before it.
    pub fn is_applied(&self, opener: usize) -> bool {
        let is_enclosed =
            self.opener_around(opener).is_some_and(|outer| self.kind(outer) != OpenBrace);
        ends_operand(self.before(opener)) && (!self.starts_line(opener) || is_enclosed)
    }

    /// Whether a statement could begin at `index`, by the token before it.
    pub fn may_begin_statement(&self, index: usize) -> bool {
        let before = self.before(index);
        let ends_statement =
            ends_operand(before) || matches!(before, CloseBrace | Break | Continue | Return);
        matches!(before, LineBreak | Semicolon | OpenBrace | Then | Else | Do)
            || self.starts_line(index) && ends_statement
    }

    /// The kind before a name, or the `let` or `for` whose list of names it is in.
    fn before_names(&self, index: usize) -> TokenKind {
        const LONGEST: usize = 8;
        let mut first = index;
        while index - first < 2 * LONGEST
            && self.before(first) == Comma
            && self.kind(first.wrapping_sub(2)) == Name
        {
            first -= 2;
        }
        if matches!(self.before(first), Let | For) {
            self.before(first)
        } else {
            self.before(index)
        }
    }

    /// `index` holds a name.
    pub fn role(&self, index: usize) -> Role {
        let is_parameter = matches!(self.before(index), OpenParen | Comma)
            && self.opener_around(index).is_some_and(|opener| self.opens_parameters(opener));
        let gets_function = self.after(index) == Assign && self.kind(index + 2) == Fn;
        match (self.before_names(index), self.after(index)) {
            (Dot, OpenParen) => Role::Called(self.item_count(index + 1).map(|count| count + 1)),
            (Dot, _) => Role::Member,
            (Fn, _) => Role::Function(self.item_count(index + 1)),
            _ if gets_function => Role::Function(self.item_count(index + 3)),
            (Let, _) => Role::Variable,
            (For, _) => Role::Bound,
            _ if is_parameter => Role::Bound,
            (_, Assign) if self.may_begin_statement(index) => Role::Assigned,
            (_, OpenParen) => Role::Called(self.item_count(index + 1)),
            _ => Role::Read,
        }
    }

    /// The written names, with their places.
    pub fn names(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let written = (0..self.len())
            .filter(|&index| self.kind(index) == Name && !self.tokens[index].is_invented);
        written.map(|index| (index, self.text(index)))
    }

    /// Whether the parentheses at `opener` group one token, or all that their place could hold.
    pub fn is_idle_group(&self, opener: usize) -> bool {
        let Some(closer) = self.partner(opener).filter(|&closer| closer > opener) else {
            return false;
        };
        let is_group = self.kind(opener) == OpenParen
            && !self.is_applied(opener)
            && !self.opens_parameters(opener);
        let is_free_before = is_assigner(self.before(opener))
            || matches!(
                self.before(opener),
                OpenParen | OpenBracket | Comma | Colon | If | While | Return
            )
            || self.may_begin_statement(opener);
        let is_free_after = matches!(
            self.after(closer),
            LineBreak
                | CloseParen
                | CloseBracket
                | CloseBrace
                | Comma
                | Semicolon
                | Colon
                | Then
                | Do
                | Else
                | FilledMiddle
                | FilledEnd
        );
        is_group && (closer == opener + 2 || is_free_before && is_free_after)
    }
}

fn closer_of(kind: TokenKind) -> Option<TokenKind> {
    match kind {
        OpenParen => Some(CloseParen),
        OpenBracket => Some(CloseBracket),
        OpenBrace => Some(CloseBrace),
        FilledStart => Some(FilledEnd),
        _ => None,
    }
}

pub(super) fn is_literal(kind: TokenKind) -> bool {
    matches!(kind, Number | String | FilledString | FilledEnd | True | False | Nil)
}

pub(super) fn ends_operand(kind: TokenKind) -> bool {
    is_literal(kind) || matches!(kind, Name | CloseParen | CloseBracket)
}

pub(super) fn is_assigner(kind: TokenKind) -> bool {
    matches!(kind, Assign | PlusAssign | MinusAssign | StarAssign | SlashAssign)
}

pub(super) fn is_arithmetic(kind: TokenKind) -> bool {
    matches!(kind, Plus | Minus | Star | Slash | Div | Percent | Caret | Range | RangeInclusive)
}

pub(super) fn is_test(kind: TokenKind) -> bool {
    matches!(
        kind,
        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | In | And | Or | Not
    )
}
