//! Repairs as edits of the text: spaced as a person would, and never so that tokens run together.

use ellone_diagnostics::{Edit, Span};
use ellone_grammar::Terminal;

use super::Recovery;
use crate::ll1::Hug;

fn is_blank(c: char) -> bool {
    c.is_whitespace() && c != '\n' && c != '\r'
}

fn hug_of(c: char) -> Hug {
    Hug::usual(c.encode_utf8(&mut [0; 4]))
}

impl Recovery<'_> {
    /// Whether two characters side by side could be lexed as one token.
    fn would_merge(&self, left: char, right: char) -> bool {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let is_sign = |c: char| {
            !is_word(c) && !c.is_whitespace() && !"{}\"".contains(c) && hug_of(c) == Hug::Neither
        };
        is_word(left) && is_word(right)
            || is_sign(left) && is_sign(right)
            || is_sign(left)
                && right.is_ascii_digit()
                && self.language.lex(&format!("{left}{right}")).len() == 1
            || left == '"' && right == '"'
    }

    /// A terminal's spelling with the spaces that it usually has around it.
    pub(super) fn with_usual_spaces(&self, spelling: &str) -> String {
        let is_bracket = self.stacks.bracket(self.parser.terminal(spelling)).is_some();
        match self.insight.hug(spelling) {
            Hug::Neither => format!(" {spelling} "),
            Hug::Left if !is_bracket => format!("{spelling} "),
            Hug::Left | Hug::Right | Hug::Both => spelling.to_owned(),
        }
    }

    /// Puts `text` in place of `span`. A space at either end of `text` asks for one to be there.
    pub(super) fn spaced(&self, span: Span, text: &str) -> Edit {
        let (before, after) =
            (&self.source.text()[..span.start()], &self.source.text()[span.end()..]);
        let blanks_before = before.len() - before.trim_end_matches(is_blank).len();
        let blanks_after = after.len() - after.trim_start_matches(is_blank).len();
        let is_line_end = |c: Option<char>| c.is_none_or(|c| c == '\n' || c == '\r');
        let starts_line = is_line_end(before[..before.len() - blanks_before].chars().next_back());
        let next = after[blanks_after..].chars().next();
        let core = text.trim_matches(' ');

        let (mut start, mut end) = (span.start(), span.end());
        if core.is_empty() && starts_line && is_line_end(next) {
            let line_end = ["\r\n", "\n", "\r"]
                .iter()
                .find(|ending| after[blanks_after..].starts_with(**ending));
            return Edit::new(
                Span::new(
                    start - blanks_before,
                    end + blanks_after + line_end.map_or(0, |ending| ending.len()),
                ),
                "",
            );
        }
        let terminals = self.language.lex(core);
        let hug = |terminal: Option<&Terminal>| {
            terminal.map_or(Hug::Neither, |&terminal| {
                self.insight.hug(self.parser.grammar.name(terminal))
            })
        };
        let (first, last) = (hug(terminals.first()), hug(terminals.last()));
        let hugs_left = |c: char| hug_of(c).left();
        if core.is_empty()
            && !starts_line
            && next.is_none_or(|c| hugs_left(c) || is_line_end(Some(c)))
        {
            (start, end) =
                (start - blanks_before, end + if is_line_end(next) { 0 } else { blanks_after });
        } else if core.is_empty()
            && (starts_line || blanks_before > 0 || before.ends_with(|c| hug_of(c).right()))
        {
            end += blanks_after;
        } else if first.left() && !starts_line {
            start -= blanks_before;
        }
        let is_before_comment = next.is_some_and(|c| self.language.lex(&c.to_string()).is_empty());
        if last.right() && !is_line_end(next) && !is_before_comment {
            end = span.end() + blanks_after;
        }

        let (left, right) = (
            self.source.text()[..start].chars().next_back(),
            self.source.text()[end..].chars().next(),
        );
        let needs_space = |a: Option<char>, b: Option<char>, is_wanted: bool| {
            a.zip(b).is_some_and(|(a, b)| {
                self.would_merge(a, b)
                    || is_wanted
                        && !a.is_whitespace()
                        && !b.is_whitespace()
                        && !hug_of(a).right()
                        && !hugs_left(b)
            })
        };
        let pad = |is_needed| if is_needed { " " } else { "" };
        if core.is_empty() {
            return self
                .minimal(Span::new(start, end), pad(needs_space(left, right, !text.is_empty())));
        }
        let lead = pad(needs_space(left, core.chars().next(), text.starts_with(' ')));
        let trail =
            pad(last != Hug::Both
                && needs_space(core.chars().next_back(), right, text.ends_with(' ')));
        self.minimal(Span::new(start, end), &[lead, core, trail].concat())
    }

    /// Leaves alone the end of a long text that the edit would only write again.
    fn minimal(&self, span: Span, text: &str) -> Edit {
        let old = self.source.slice(span);
        let same_end: usize = old
            .chars()
            .rev()
            .zip(text.chars().rev())
            .take_while(|(a, b)| a == b)
            .map(|(c, _)| c.len_utf8())
            .sum();
        let kept = if old.contains(' ') { same_end } else { 0 };
        Edit::new(Span::new(span.start(), span.end() - kept), &text[..text.len() - kept])
    }

    /// Puts `text` on a new line after the one holding `after`, indented like the one holding
    /// `like`.
    pub(super) fn on_own_line(&self, after: usize, like: usize, text: &str) -> Edit {
        let end = self.source.line_span(self.source.line_of(after)).end();
        Edit::new(
            Span::at(end),
            [
                self.source.line_end(),
                ellone_diagnostics::words::repeatable(self.source.indentation(like)),
                text,
            ]
            .concat(),
        )
    }
}
