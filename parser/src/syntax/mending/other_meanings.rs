//! Where another language's text would parse once it is respelt, but would not do the same.

use ellone_diagnostics::Span;
use ellone_lexer::Number as Literal;
use ellone_lexer::TokenKind::*;

use super::Mender;
use super::conditions::{BODY_LIMIT, LINE_LIMIT};
use super::line::{Role, ends_operand, is_assigner};

/// How many brackets around a number are searched for a function of angles.
const LEVELS: usize = 4;
/// So much of a comment is searched for code.
const LONGEST_CODE: usize = 200;

impl Mender<'_> {
    /// The indentation of the line that holds a token.
    fn indent(&self, index: usize) -> usize {
        self.source.indent_width(self.text.tokens[index].span.start())
    }

    /// The tokens at which the name at `index` stands, near there.
    fn mentions(&self, index: usize) -> impl Iterator<Item = usize> {
        let others = self.names.elsewhere(self.text.text(index), self.text.tokens[index].span);
        others.map(|other| self.index_at(other.offset as usize))
    }

    /// C's `int` would cut off the fraction of a quotient or a float.
    pub(super) fn may_get_fraction(&self, name: usize) -> bool {
        let text = &self.text;
        let line_of = |at: usize| {
            let start = (0..=at).rev().take(LINE_LIMIT).find(|&start| text.starts_line(start));
            start.unwrap_or(at)..self.rest_of_line(at).end
        };
        let is_float = |at| {
            text.kind(at) == Number
                && matches!(Literal::parse(text.text(at)), Some(Literal::Float(_)))
        };
        let is_given_float =
            |at: usize| is_assigner(text.after(at)) && self.rest_of_line(at).any(is_float);
        let is_divided =
            |at: usize| line_of(at).any(|other| matches!(text.kind(other), Slash | SlashAssign));
        self.mentions(name).chain([name]).any(|at| is_given_float(at) || is_divided(at))
    }

    /// JavaScript's `var` in a block is the same variable outside it.
    pub(super) fn is_declared_again(&self, name: usize) -> bool {
        let text = &self.text;
        let Some(block) = text.opener_around(name).filter(|&opener| text.kind(opener) == OpenBrace)
        else {
            return false;
        };
        let head =
            text.partner(block.wrapping_sub(1)).map(|opener| text.kind(opener.wrapping_sub(1)));
        let is_branch = matches!(head, Some(If | While | For))
            || matches!(text.before(block), Else | Then | Do);
        let is_around = |at: usize| {
            text.opener_around(at).is_none_or(|opener| {
                opener < name && text.partner(opener).is_none_or(|end| name < end)
            })
        };
        let is_outside =
            |&at: &usize| at < block || text.partner(block).is_some_and(|end| end < at);
        is_branch && self.mentions(name).filter(is_outside).any(is_around)
    }

    /// In Python and Ruby, a function that assigns to a global's name makes a local of it.
    pub(super) fn assigns_global(&self, def: usize) -> bool {
        let text = &self.text;
        if text.text(def) != "def" {
            return false;
        }
        let is_inside = |&at: &usize| !text.starts_line(at) || self.indent(at) > self.indent(def);
        let end = (def + 1..text.len()).take(BODY_LIMIT).find(|at| !is_inside(at));
        let end = end.unwrap_or(text.len().min(def + BODY_LIMIT));
        let function = text.tokens[def].span.to(text.tokens[end - 1].span);
        let head_end = text.partner(def + 2).unwrap_or(def);
        let is_parameter =
            |name: &str| (def + 2..head_end).take(LINE_LIMIT).any(|at| text.text(at) == name);
        let is_global = |name: &str| self.is_assigned_outside(name, function);
        (head_end..end).any(|at| {
            let is_target =
                text.kind(at) == Name && text.after(at) == Assign && text.before(at) != Dot;
            is_target && !is_parameter(text.text(at)) && is_global(text.text(at))
        })
    }

    /// Whether a line that is not inside a function gives the name a value.
    fn is_assigned_outside(&self, name: &str, function: Span) -> bool {
        let is_in_function = |at: usize| {
            let mut lines =
                (0..=at).rev().take(BODY_LIMIT).filter(|&start| self.text.starts_line(start));
            lines
                .find(|&start| self.indent(start) == 0)
                .is_some_and(|start| self.text.text(start) == "def")
        };
        let mut others = self.names.elsewhere(name, function);
        others.any(|other| {
            other.role == Role::Assigned && !is_in_function(self.index_at(other.offset as usize))
        })
    }

    /// In `print(#xs)`, Lua's sign of length begins a comment that hides the bracket.
    pub(super) fn is_before_hidden_code(&self, index: usize) -> bool {
        let after = &self.source.text()[self.text.tokens[index].span.end()..];
        let Some(comment) = after.trim_start_matches([' ', '\t']).strip_prefix('#') else {
            return false;
        };
        let words = || comment.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(LONGEST_CODE);
        let count = |signs: [char; 2]| words().filter(|c| signs.contains(c)).count();
        !comment.starts_with(' ') && count([')', ']']) > count(['(', '['])
    }

    /// A spreadsheet negates before it raises to a power, and raises from the left.
    pub(super) fn has_doubtful_power(&self, start: usize) -> bool {
        let text = &self.text;
        self.rest_of_line(start).filter(|&at| text.kind(at) == Caret).any(|at| {
            let opener = text.partner(at.wrapping_sub(1)).unwrap_or(at.wrapping_sub(1));
            let base = if text.is_applied(opener) { opener - 1 } else { opener };
            let sign = base.wrapping_sub(1);
            text.kind(sign) == Caret || text.kind(sign) == Minus && !ends_operand(text.before(sign))
        })
    }

    /// Lua's lists begin at 1.
    pub(super) fn may_count_from_one(&self) -> bool {
        let has = |word| {
            self.names.after(word, 0).next().is_some() && !self.names.is_declared_somewhere(word)
        };
        self.has_index && ["local", "end", "ipairs"].into_iter().any(has)
    }

    /// Whether a degree sign here could not be one of temperature.
    pub(super) fn is_angle(&self, index: usize) -> bool {
        let openers = std::iter::successors(self.text.opener_around(index), |&inner| {
            self.text.opener_around(inner)
        });
        openers.take(LEVELS).any(|opener| {
            ["sin", "cos", "tan"]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(self.text.text(opener.wrapping_sub(1))))
        })
    }

    /// Whether the C loop whose counter is at `index` tests and steps that same name, and changes
    /// none of its head's names in its body. Only then is it a loop over a range.
    pub(super) fn counts_plainly(&self, index: usize) -> bool {
        let text = &self.text;
        let head = self.rest_of_line(index);
        let semicolons: Vec<usize> =
            head.clone().filter(|&at| text.kind(at) == Semicolon).take(2).collect();
        let &[test, step] = &semicolons[..] else { return false };
        let is_counter = |at| text.text(at) == text.text(index);
        let names: Vec<&str> =
            (test..step).filter(|&at| text.kind(at) == Name).map(|at| text.text(at)).collect();
        let is_inside = |&at: &usize| {
            !text.starts_line(at)
                || text.kind(at) == OpenBrace
                || self.indent(at) > self.indent(index)
        };
        let body_start = (step + 1..head.end)
            .find(|&at| matches!(text.kind(at), CloseParen | OpenBrace))
            .unwrap_or(head.end);
        let changes = |at: usize| {
            let is_stepped =
                matches!((text.after(at), text.after(at + 1)), (Plus, Plus) | (Minus, Minus));
            let is_resizer = |at| {
                matches!(
                    text.text(at),
                    "push" | "pop" | "append" | "insert" | "remove" | "shift" | "splice"
                )
            };
            let is_resized =
                text.after(at) == Dot && is_resizer(at + 2) || is_resizer(at.wrapping_sub(2));
            names.contains(&text.text(at))
                && (is_assigner(text.after(at)) || is_stepped || is_resized)
        };
        let end = (body_start..text.len())
            .take(BODY_LIMIT)
            .find(|at| !is_inside(at))
            .unwrap_or(text.len());
        // A counter that the head does not declare outlives the loop.
        let is_read_later = text.before(index) == OpenParen
            && text.tokens.get(end).is_some_and(|token| {
                let next = self.names.after(text.text(index), token.span.start()).next();
                next.is_some_and(|next| {
                    !next.role.declares()
                        && text.after(self.index_at(next.offset as usize)) != Assign
                })
            });
        !is_read_later
            && is_counter(test + 1)
            && (is_counter(step + 1) || is_counter(step + 3))
            && !(body_start..text.len()).take(BODY_LIMIT).take_while(is_inside).any(changes)
    }
}
