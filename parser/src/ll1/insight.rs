//! What a language knows beyond its grammar, and recovery does better for knowing.

use super::recovery::{Clue, Order};
use super::{Language, Token};
use ellone_diagnostics::{Source, Span};

/// The sides on which a sign is written without a space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hug {
    Neither,
    Left,
    Right,
    Both,
}

impl Hug {
    /// As in prose.
    pub fn usual(sign: &str) -> Hug {
        const CLOSING: &str = ")],;:";
        const OPENING: &str = "([";
        match sign.len() {
            1 if CLOSING.contains(sign) => Hug::Left,
            1 if OPENING.contains(sign) => Hug::Right,
            _ => Hug::Neither,
        }
    }

    pub fn left(self) -> bool {
        matches!(self, Hug::Left | Hug::Both)
    }

    pub fn right(self) -> bool {
        matches!(self, Hug::Right | Hug::Both)
    }
}

/// What a repair may do with a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Editing {
    Free,
    /// It is never put in, since a commoner one fits wherever it does.
    OnlyOut,
    /// The lexer pairs it with others, so an edit of it alone would change what they are.
    Never,
}

/// A language's knowledge of one text.
pub(crate) trait Insight {
    /// Whether an error production's `@condition` holds at the token that begins at `offset`.
    fn satisfies(&self, condition: &str, offset: usize) -> bool;

    /// Whether the text or the language gives a name a meaning.
    fn knows(&self, name: &str) -> bool;

    /// How a terminal of this spelling is spaced.
    fn hug(&self, sign: &str) -> Hug {
        Hug::usual(sign)
    }

    /// What a repair may do with a terminal of this spelling.
    fn editing(&self, _sign: &str) -> Editing {
        Editing::Free
    }

    /// Which token follows which in texts of this language.
    fn typical_order(&self) -> Option<&Order> {
        None
    }

    /// What would be odd if `lines` stood in the place of the text at `span`.
    fn oddities(&self, _lines: &[Token], _span: Span) -> Vec<Clue> {
        Vec::new()
    }

    /// Whether those lines may well not be what was meant, however they compare with other repairs.
    fn is_doubtful(&self, _lines: &[Token], _span: Span) -> bool {
        false
    }

    /// `lines` without the tokens that change nothing of their meaning.
    fn gist(&self, lines: Vec<Token>) -> Vec<Token> {
        lines
    }
}

/// For a host's own language, which is known only through [`Language`].
pub(crate) struct Outsider<'a> {
    pub language: &'a dyn Language,
    pub source: &'a Source,
}

impl Insight for Outsider<'_> {
    fn satisfies(&self, condition: &str, offset: usize) -> bool {
        let line = self.source.line_span(self.source.line_of(offset));
        self.language.rewrite(condition, self.source.slice(Span::new(offset, line.end()))).is_some()
    }

    fn knows(&self, name: &str) -> bool {
        self.language.predefined(name).is_some()
    }
}
