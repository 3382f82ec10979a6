//! The tokens being repaired.

use std::ops::{Index, Range};

use ellone_diagnostics::{Source, Span};
use ellone_grammar::Terminal;

use crate::ll1::Token;

/// A token, and the number and indentation of its line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub token: Token,
    pub indent: u16,
    /// Counts only the lines that have tokens.
    pub line: u32,
}

impl Lexeme {
    pub fn unindented(token: Token) -> Self {
        Lexeme { token, indent: 0, line: 0 }
    }

    /// An invented token right after this one, on its line.
    pub fn followed_by(&self, terminal: Terminal) -> Lexeme {
        Lexeme { token: Token::invented(terminal, Span::at(self.token.span.end())), ..*self }
    }

    /// An invented token that takes this one's place.
    pub fn replaced_by(&self, terminal: Terminal) -> Lexeme {
        Lexeme { token: Token { terminal, is_invented: true, ..self.token }, ..*self }
    }

    pub fn starting_line(mut self, starts_line: bool) -> Lexeme {
        self.token.starts_line = starts_line;
        self
    }
}

/// A gap buffer, so that an edit near the last one costs little. It ends with the end of the input.
pub(super) struct Tape {
    before_gap: Vec<Lexeme>,
    /// Reversed.
    after_gap: Vec<Lexeme>,
}

impl Tape {
    pub fn new(source: &Source, tokens: &[Token]) -> Tape {
        let end = Token::new(
            Terminal::END,
            Span::at(tokens.last().map_or(0, |last| last.span.end())),
            false,
        );
        let (mut indent, mut line) = (0, 0);
        let lexemes = tokens.iter().chain([&end]).map(|&token| {
            if token.starts_line {
                line += 1;
                indent = u16::try_from(source.indent_width(token.span.start())).unwrap_or(u16::MAX);
            }
            Lexeme { token, indent, line }
        });
        let mut after_gap: Vec<Lexeme> = lexemes.collect();
        after_gap.reverse();
        Tape { before_gap: Vec::new(), after_gap }
    }

    pub fn len(&self) -> usize {
        self.before_gap.len() + self.after_gap.len()
    }

    /// The index of the end of the input.
    pub fn end(&self) -> usize {
        self.len() - 1
    }

    pub fn terminal(&self, index: usize) -> Terminal {
        self[index].token.terminal
    }

    /// The token before `index`; before the first, an empty one where that starts.
    pub fn previous(&self, index: usize) -> Lexeme {
        match index.checked_sub(1) {
            Some(before) => self[before],
            None => Lexeme {
                token: Token::new(Terminal::END, Span::at(self[0].token.span.start()), false),
                ..self[0]
            },
        }
    }

    pub fn is_line_boundary(&self, index: usize) -> bool {
        index == self.end() || self[index].token.starts_line
    }

    /// The first token of the line that holds `index`, looking back at most `limit` tokens.
    pub fn line_start(&self, index: usize, limit: usize) -> usize {
        let earliest = index.saturating_sub(limit);
        (earliest..=index).rev().find(|&at| self[at].token.starts_line).unwrap_or(earliest)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        if range.is_empty() {
            Span::at(self.previous(range.start).token.span.end())
        } else {
            self[range.start].token.span.to(self[range.end - 1].token.span)
        }
    }

    pub fn tokens(&self, range: Range<usize>) -> Vec<Token> {
        range.map(|index| self[index].token).collect()
    }

    pub fn splice(&mut self, range: Range<usize>, with: &[Lexeme]) {
        while self.before_gap.len() < range.end {
            self.before_gap.extend(self.after_gap.pop());
        }
        self.after_gap.extend(self.before_gap.drain(range.end..).rev());
        self.before_gap.truncate(range.start);
        self.before_gap.extend(with);
    }

    pub fn into_tokens(self) -> Vec<Token> {
        self.tokens(0..self.end())
    }
}

impl Index<usize> for Tape {
    type Output = Lexeme;

    #[inline]
    fn index(&self, index: usize) -> &Lexeme {
        self.before_gap.get(index).unwrap_or_else(|| &self.after_gap[self.len() - 1 - index])
    }
}

#[cfg(test)]
mod tests {
    use ellone_diagnostics::Source;

    use super::Tape;
    use crate::syntax::tokens;

    #[test]
    fn splices_on_either_side_of_the_gap_keep_the_order() {
        let source = Source::from("a b c\n  d e");
        let mut tape = Tape::new(&source, &tokens(source.text()));
        let (first, last) = (tape[0], tape[4]);
        assert_eq!([(first.line, first.indent), (last.line, last.indent)], [(1, 0), (2, 2)]);
        tape.splice(3..4, &[first, first]);
        tape.splice(0..2, &[]);
        tape.splice(4..4, &[last]);
        let words: Vec<&str> =
            tape.into_tokens().iter().map(|token| source.slice(token.span)).collect();
        assert_eq!(words, ["c", "a", "a", "e", "e"]);
    }
}
