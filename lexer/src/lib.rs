//! Ellone's text to tokens.
//!
//! Lexing never stops: a bad character or a malformed literal becomes a token and a diagnostic.
//! Line breaks are not tokens. Each token says whether it starts a line, and the parser decides
//! what that means.

mod filled;
mod kind;
mod number;
mod string;

use std::borrow::Cow;

use ellone_diagnostics::{Code, Diagnostic, Source, Span, words};
use logos::Logos;
use unicode_normalization::UnicodeNormalization;

pub use filled::{Piece, as_filled};
pub use kind::TokenKind;
pub use number::{Number, implied_factor};
pub use string::{requote, unescape};

/// One word or sign of a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// What it is.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
    /// Whether it is the first token on its line.
    pub starts_line: bool,
}

/// The tokens of a text, comments included.
pub struct Tokens<'a> {
    lexer: logos::Lexer<'a, TokenKind>,
    at_line_start: bool,
    /// The open holes of f-strings, and the brackets inside them.
    open: Vec<filled::Open>,
}

/// Splits `text` into tokens.
pub fn tokens(text: &str) -> Tokens<'_> {
    Tokens { lexer: TokenKind::lexer(text), at_line_start: true, open: Vec::new() }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        if !self.open.is_empty() {
            return Some(self.next_in_hole());
        }
        loop {
            let kind = match self.lexer.next()?.unwrap_or(TokenKind::Unknown) {
                TokenKind::LineBreak => {
                    self.at_line_start = true;
                    continue;
                }
                TokenKind::FilledStart => return Some(self.first_piece()),
                TokenKind::Use => self.directive(),
                kind => kind,
            };
            let starts_line = std::mem::take(&mut self.at_line_start);
            return Some(Token { kind, span: self.lexer.span().into(), starts_line });
        }
    }
}

impl Tokens<'_> {
    /// After `use`: takes in the next word if the two are a directive, so neither is reserved.
    #[cold]
    fn directive(&mut self) -> TokenKind {
        let rest = self.lexer.remainder();
        let mut ahead = TokenKind::lexer(rest);
        let word = rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n' && c != '\r');
        let is_directive = ["exact", "float"].iter().any(|own| word.starts_with(own))
            && ahead.next() == Some(Ok(TokenKind::Name))
            && matches!(ahead.slice(), "exact" | "float");
        if !is_directive {
            return TokenKind::Name;
        }
        self.lexer.bump(ahead.span().end);
        TokenKind::Use
    }

    /// A token whose end logos has not found; lexing goes on after it.
    fn own_token(&mut self, kind: TokenKind, start: usize, end: usize) -> Token {
        let extras = std::mem::take(&mut self.lexer.extras);
        self.lexer = TokenKind::lexer_with_extras(self.lexer.source(), extras);
        self.lexer.bump(end);
        let starts_line = std::mem::take(&mut self.at_line_start);
        Token { kind, span: Span::new(start, end), starts_line }
    }
}

impl Token {
    /// What is wrong with this token of `source` on its own, if anything.
    #[inline]
    pub fn problem(&self, source: &Source) -> Option<Box<Diagnostic>> {
        match self.kind {
            TokenKind::Number => number::problem(source, self.span),
            TokenKind::String => string::problem(source, self.span),
            TokenKind::FilledString
            | TokenKind::FilledStart
            | TokenKind::FilledMiddle
            | TokenKind::FilledEnd => filled::problem(source, self.span),
            TokenKind::Unknown => Some(bad_character(source, self.span)),
            _ => None,
        }
    }
}

#[cold]
fn bad_character(source: &Source, span: Span) -> Box<Diagnostic> {
    let text = source.slice(span);
    let message = match text.chars().next() {
        Some(c) if !c.is_ascii_graphic() => {
            format!("the character {} (U+{:04X}) has no meaning here", words::quote(text), c as u32)
        }
        _ => format!("the character {} has no meaning here", words::quote(text)),
    };
    Box::new(Diagnostic::error(Code::BadCharacter, source, span, message))
}

/// A name in the form in which names are compared (NFC).
#[inline]
pub fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// Whether a script could use `text` as a name.
pub fn is_name(text: &str) -> bool {
    let whole = Span::new(0, text.len());
    tokens(text).next().is_some_and(|token| token.kind == TokenKind::Name && token.span == whole)
}

#[cfg(test)]
mod tests {
    use super::tokens;

    fn spellings(text: &str) -> Vec<&str> {
        tokens(text).map(|token| &text[token.span.range()]).collect()
    }

    #[test]
    fn a_point_belongs_to_a_number_only_before_a_digit() {
        assert_eq!(spellings("1..=2.5 3.abs"), ["1", "..=", "2.5", "3", ".", "abs"]);
    }

    #[test]
    fn a_string_ends_at_its_quote_or_its_line() {
        assert_eq!(spellings("\"a\\\"#\" \"b\nc"), ["\"a\\\"#\"", "\"b", "c"]);
    }

    #[test]
    fn an_f_string_is_its_pieces_and_the_tokens_between_them() {
        assert_eq!(
            spellings(r#"f"{{a\u{41} {m["k"]:>5} b {["x": f"{1}"]}" c"#),
            [
                r#"f"{{a\u{41} {"#,
                "m",
                "[",
                "\"k\"",
                "]",
                ":>5} b {",
                "[",
                "\"x\"",
                ":",
                "f\"{",
                "1",
                "}\"",
                "]",
                "}\"",
                "c"
            ]
        );
    }

    #[test]
    fn an_open_hole_ends_at_the_quote_or_with_its_line() {
        assert_eq!(spellings("g(f\"{a\")"), ["g", "(", "f\"{", "a", "\"", ")"]);
        assert_eq!(spellings("f\"{(a\nb"), ["f\"{", "(", "a", "", "b"]);
    }

    #[test]
    fn use_is_a_name_before_any_other_word() {
        let text = "use exact use\nfloat use exactly use = used";
        assert_eq!(
            spellings(text),
            ["use exact", "use", "float", "use", "exactly", "use", "=", "used"]
        );
    }

    #[test]
    fn every_kind_of_line_end_starts_a_line() {
        let starts: Vec<bool> =
            tokens("a b\nc\r\nd\re").skip(1).map(|token| token.starts_line).collect();
        assert_eq!(starts, [false, true, true, true]);
    }
}
