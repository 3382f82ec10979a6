//! Matching the patterns of error productions against the tape.

use std::ops::Range;

use ellone_grammar::{Element, NonTerminal, PatternPart, Rewrite, Symbol};

use super::Recovery;

/// No part of a pattern matches more tokens than this.
const MATCH_LIMIT: usize = 4000;
/// A language's condition takes about as long as this many stack moves.
const CONDITION_WORK: usize = 4;

/// A match in progress.
pub(super) struct Attempt<'g> {
    pub start: usize,
    /// Where the last `[` was passed.
    begun: usize,
    pub rewrites: Vec<(Range<usize>, &'g Rewrite)>,
}

impl Attempt<'_> {
    pub fn at(start: usize) -> Self {
        Attempt { start, begun: start, rewrites: Vec::new() }
    }
}

impl<'a> Recovery<'a> {
    /// Where a match of `parts` from `index` ends.
    pub(super) fn match_parts(
        &mut self,
        parts: &'a [PatternPart],
        index: usize,
        attempt: &mut Attempt<'a>,
    ) -> Option<usize> {
        let Some((part, rest)) = parts.split_first() else { return Some(index) };
        let begun = attempt.begun;
        let found = match part {
            PatternPart::Match(element) => self
                .match_element(element, index, attempt.start)
                .and_then(|end| self.match_parts(rest, end, attempt)),
            PatternPart::OneOf { elements, optional } => {
                let start = attempt.start;
                let chosen = elements.iter().find_map(|element| {
                    self.match_element(element, index, start)
                        .and_then(|end| self.match_parts(rest, end, attempt))
                });
                chosen
                    .or_else(|| optional.then(|| self.match_parts(rest, index, attempt)).flatten())
            }
            PatternPart::Anything => self.match_anything(rest, index, attempt),
            PatternPart::Begin => {
                attempt.begun = index;
                self.match_parts(rest, index, attempt)
            }
            PatternPart::End(rewrite) => {
                attempt.rewrites.push((begun..index, rewrite));
                let found = self.match_parts(rest, index, attempt);
                attempt.rewrites.pop_if(|_| found.is_none());
                found
            }
        };
        attempt.begun = begun;
        found
    }

    /// Skips balanced tokens until `rest` matches; past a line's end only inside brackets.
    fn match_anything(
        &mut self,
        rest: &'a [PatternPart],
        from: usize,
        attempt: &mut Attempt<'a>,
    ) -> Option<usize> {
        let is_enclosed = (attempt.start..from)
            .map(|index| self.stacks.nesting_change(self.tape.terminal(index)))
            .sum::<isize>()
            > 0;
        let mut depth = 0;
        for index in from..(from + MATCH_LIMIT).min(self.tape.len()) {
            self.stacks.work += 1;
            if depth == 0
                && let Some(end) = self.match_parts(rest, index, attempt)
            {
                return Some(end);
            }
            if depth == 0 && !is_enclosed && self.tape.is_line_boundary(index) {
                break;
            }
            depth += self.stacks.nesting_change(self.tape.terminal(index));
            if depth < 0 || !self.may_search() {
                break;
            }
        }
        None
    }

    fn match_element(
        &mut self,
        element: &Element,
        index: usize,
        pattern_start: usize,
    ) -> Option<usize> {
        let token = self.tape[index].token;
        let is_token = index < self.tape.end();
        let further = index..(index + MATCH_LIMIT).min(self.tape.len());
        let end = match element {
            Element::Text(text) => self.match_text(text, index),
            Element::Symbol(Symbol::Terminal(terminal)) => {
                (token.terminal == *terminal && is_token).then_some(index + 1)
            }
            Element::Symbol(Symbol::NonTerminal(rule)) => self.match_rule(*rule, further),
            Element::KnownName => self.habits.is_known(&token).then_some(index + 1),
            Element::CalledName => self.habits.takes_one_argument(&token).then_some(index + 1),
            Element::AnyToken => is_token.then_some(index + 1),
            Element::Condition(name) => {
                self.stacks.work += CONDITION_WORK;
                self.pay_for_text(index..index + 1);
                self.insight.satisfies(name, token.span.start()).then_some(index)
            }
            Element::Not(inner) => {
                self.match_element(inner, index, pattern_start).is_none().then_some(index)
            }
            Element::Touching => self.touches_previous(index).then_some(index),
            Element::LineBoundary => self.tape.is_line_boundary(index).then_some(index),
            Element::RestOfLine => further.into_iter().find(|&at| self.tape.is_line_boundary(at)),
            Element::Indented => {
                let is_outside = |&at: &usize| {
                    at == self.tape.end()
                        || self.tape[at].token.starts_line
                            && self.tape[at].indent <= self.tape[pattern_start].indent
                };
                further.into_iter().find(is_outside).filter(|&end| token.starts_line && end > index)
            }
        };
        self.stacks.work += end.map_or(0, |end| 1 + (end - index) / 4);
        end
    }

    fn touches_previous(&self, index: usize) -> bool {
        index > 0
            && index < self.tape.end()
            && self.tape[index - 1].token.span.end() == self.tape[index].token.span.start()
    }

    fn match_text(&self, mut wanted: &str, start: usize) -> Option<usize> {
        let mut index = start;
        while !wanted.is_empty() {
            if index == self.tape.end() || index > start && !self.touches_previous(index) {
                return None;
            }
            let text = self.text(&self.tape[index].token);
            wanted = wanted
                .split_at_checked(text.len())
                .filter(|(head, _)| head.eq_ignore_ascii_case(text))?
                .1;
            index += 1;
        }
        Some(index)
    }

    /// The end of the longest `rule` in `range`.
    fn match_rule(&mut self, rule: NonTerminal, range: Range<usize>) -> Option<usize> {
        let size = self.stacks.size();
        let mut state = self.stacks.start_of(rule);
        let mut end = None;
        for index in range.clone() {
            let lexeme = self.tape[index];
            if index > range.start && self.stacks[state].can_end {
                end = Some(index);
                if self.parser.line_break_before(&lexeme.token).is_some() {
                    break;
                }
            }
            match self.stacks.feed(state, &lexeme) {
                Some(fed) => state = fed.state,
                None => break,
            }
        }
        self.stacks.truncate(size);
        end
    }
}
