//! Error productions: patterns from the grammar file, matched around the error and then tried out
//! like any other repair.

use std::ops::Range;

use ellone_diagnostics::{Edit, Span, words};
use ellone_grammar::{Element, ErrorProduction, NonTerminal, Rewrite, Step, Symbol};

use super::edits::{CLEAR, LINE_WINDOW};
use super::tape::Lexeme;
use super::trial::{HORIZON, Reach};
use super::{Candidate, Failure, Recovery};
use crate::ll1::Token;

/// No part of a pattern matches more tokens than this.
const MATCH_LIMIT: usize = 4000;

pub(super) struct Mistake {
    pub message: String,
    pub span: Span,
    /// None if the pattern only names the mistake.
    pub candidate: Option<Candidate>,
    pub edits: Vec<Edit>,
    pub reach: Reach,
}

/// A match in progress.
struct Attempt<'g> {
    start: usize,
    /// Where the last `[` was passed.
    begun: usize,
    rewrites: Vec<(Range<usize>, &'g Rewrite)>,
}

impl<'a> Recovery<'a> {
    /// Whether no plain edit could explain the error better.
    pub(super) fn is_conclusive(&self, mistake: &Mistake, failure: Failure) -> bool {
        mistake.candidate.is_none()
            || self.progress(mistake.reach, failure) == CLEAR
            || self.tape.terminal(failure.index) == self.parser.unknown()
    }

    /// The match that gets furthest; of those, the first in the grammar file.
    pub(super) fn best_mistake(&mut self, failure: Failure) -> Option<Mistake> {
        let earliest =
            self.tape.line_start(failure.index.saturating_sub(1), LINE_WINDOW).min(failure.index.saturating_sub(4));
        let mut best: Option<Mistake> = None;
        for production in &self.parser.grammar.declarations.error_productions {
            for start in (earliest..=failure.index).rev() {
                let mut attempt = Attempt { start, begun: start, rewrites: Vec::new() };
                let found = self.match_steps(&production.steps, start, &mut attempt);
                let mistake = found.and_then(|end| self.mistake(production, &attempt, end, failure));
                if mistake.as_ref().map(|it| it.reach) > best.as_ref().map(|it| it.reach) {
                    best = mistake;
                }
            }
            if best.as_ref().is_some_and(|best| best.reach.is_full()) || !self.may_search() {
                break;
            }
        }
        best
    }

    fn mistake(
        &mut self,
        production: &ErrorProduction,
        attempt: &Attempt,
        end: usize,
        failure: Failure,
    ) -> Option<Mistake> {
        let culprit = attempt.rewrites.iter().map(|(range, _)| range.clone()).find(|range| !range.is_empty());
        let span = match (culprit, attempt.rewrites.first()) {
            (Some(range), _) => self.tape.span(range),
            (None, Some(_)) => self.tape[failure.index].token.span,
            (None, None) => self.tape[attempt.start].token.span,
        };
        let message = production.message.replace("$1", &words::shorten(self.source.slice(span), 40));
        let (Some((first, _)), Some((last, _))) = (attempt.rewrites.first(), attempt.rewrites.last()) else {
            let mistake = Mistake { message, span, candidate: None, edits: Vec::new(), reach: Reach(failure.index) };
            return (end > failure.index).then_some(mistake);
        };
        if first.start > failure.index {
            return None;
        }
        // The token after the last rewrite comes along, since it may gain or lose its line start.
        let mut candidate = Candidate { range: first.start..(last.end + 1).min(self.tape.end()), with: Vec::new() };
        let mut edits = Vec::new();
        let mut kept = first.start;
        let mut next_starts_line = None;
        let keep =
            |with: &mut Vec<Lexeme>, tape: &super::tape::Tape, range: Range<usize>, starts_line: &mut Option<bool>| {
                with.extend(range.map(|index| {
                    tape[index].starting_line(starts_line.take().unwrap_or(tape[index].token.starts_line))
                }));
            };
        for (range, rewrite) in &attempt.rewrites {
            keep(&mut candidate.with, &self.tape, kept..range.start, &mut next_starts_line);
            let (edit, lexemes, starts_line) = self.rewritten(range.clone(), rewrite, attempt.start)?;
            candidate.with.extend(lexemes);
            edits.push(edit);
            (kept, next_starts_line) = (range.end, starts_line.or(next_starts_line));
        }
        keep(&mut candidate.with, &self.tape, kept..candidate.range.end, &mut next_starts_line);
        let state = self.state_at(candidate.range.start);
        let reach = self.try_out(state, &candidate, failure.index.max(candidate.range.end) + HORIZON).reach;
        (reach.0 > failure.index).then_some(Mistake { message, span, candidate: Some(candidate), edits, reach })
    }

    /// One rewrite as text and as tokens, and whether the next token now starts a line.
    fn rewritten(
        &self,
        range: Range<usize>,
        rewrite: &Rewrite,
        pattern_start: usize,
    ) -> Option<(Edit, Vec<Lexeme>, Option<bool>)> {
        if range.clone().any(|index| self.tape[index].token.is_invented) {
            return None;
        }
        let span = self.tape.span(range.clone());
        let text = match rewrite {
            Rewrite::Text(template) => template.replace("$1", self.source.slice(span)),
            Rewrite::Function(name) => self.language.rewrite(name, self.source.slice(span))?,
        };
        let (last, first) = (self.tape.previous(range.start), self.tape[range.start]);
        let own_line = range.is_empty() && text.starts_with('\n');
        let is_prefix = range.is_empty()
            && !own_line
            && !text.starts_with(' ')
            && (text.ends_with(' ')
                || range.start == pattern_start
                || text.ends_with('(') && !self.ends_operand(&last.token));
        let (edit, model) = if own_line {
            let opener = self.tape[pattern_start];
            let edit = self.on_own_line(last.token.span.end(), opener.token.span.start(), text.trim());
            (edit, Lexeme { indent: opener.indent, ..last.followed_by(last.token.terminal).starting_line(true) })
        } else if is_prefix {
            let span = Span::at(first.token.span.start());
            (self.spaced(span, &text), Lexeme { token: Token { span, ..first.token }, ..first })
        } else if range.is_empty() {
            (self.spaced(span, &text), last.followed_by(last.token.terminal))
        } else {
            (self.spaced(span, &text), Lexeme { token: Token { span, ..first.token }, ..first })
        };
        let terminals = self.language.lex(&text).into_iter().enumerate();
        let lexemes: Vec<Lexeme> = terminals
            .map(|(count, terminal)| model.replaced_by(terminal).starting_line(count == 0 && model.token.starts_line))
            .collect();
        let next_starts_line =
            if is_prefix { Some(false) } else { (lexemes.is_empty() && model.token.starts_line).then_some(true) };
        Some((edit, lexemes, next_starts_line))
    }

    /// Where a match of `steps` from `index` ends.
    fn match_steps(&mut self, steps: &'a [Step], index: usize, attempt: &mut Attempt<'a>) -> Option<usize> {
        let Some((step, rest)) = steps.split_first() else { return Some(index) };
        let begun = attempt.begun;
        let found = match step {
            Step::Match(element) => {
                self.match_element(element, index, attempt.start).and_then(|end| self.match_steps(rest, end, attempt))
            }
            Step::OneOf { elements, optional } => {
                let start = attempt.start;
                let chosen = elements.iter().find_map(|element| {
                    self.match_element(element, index, start).and_then(|end| self.match_steps(rest, end, attempt))
                });
                chosen.or_else(|| optional.then(|| self.match_steps(rest, index, attempt)).flatten())
            }
            Step::Anything => self.match_anything(rest, index, attempt),
            Step::Begin => {
                attempt.begun = index;
                self.match_steps(rest, index, attempt)
            }
            Step::End(rewrite) => {
                attempt.rewrites.push((begun..index, rewrite));
                let found = self.match_steps(rest, index, attempt);
                attempt.rewrites.pop_if(|_| found.is_none());
                found
            }
        };
        attempt.begun = begun;
        found
    }

    /// Skips balanced tokens until `rest` matches; past a line's end only inside brackets.
    fn match_anything(&mut self, rest: &'a [Step], from: usize, attempt: &mut Attempt<'a>) -> Option<usize> {
        let is_enclosed =
            (attempt.start..from).map(|index| self.stacks.nesting_change(self.tape.terminal(index))).sum::<isize>() > 0;
        let mut depth = 0;
        for index in from..(from + MATCH_LIMIT).min(self.tape.len()) {
            self.stacks.work += 1;
            if depth == 0
                && let Some(end) = self.match_steps(rest, index, attempt)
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

    fn match_element(&mut self, element: &Element, index: usize, pattern_start: usize) -> Option<usize> {
        let token = self.tape[index].token;
        let is_token = index < self.tape.end();
        let further = index..(index + MATCH_LIMIT).min(self.tape.len());
        let end = match element {
            Element::Text(text) => self.match_text(text, index),
            Element::Symbol(Symbol::Terminal(terminal)) => {
                (token.terminal == *terminal && is_token).then_some(index + 1)
            }
            Element::Symbol(Symbol::NonTerminal(rule)) => self.match_rule(*rule, further),
            Element::KnownName => (self.habits.occurrences(self.text(&token)) > 1).then_some(index + 1),
            Element::CalledName => self.habits.takes_one_argument(&token).then_some(index + 1),
            Element::Touching => self.touches_previous(index).then_some(index),
            Element::LineBoundary => self.tape.is_line_boundary(index).then_some(index),
            Element::RestOfLine => further.into_iter().find(|&at| self.tape.is_line_boundary(at)),
            Element::Indented => {
                let is_outside = |&at: &usize| {
                    at == self.tape.end()
                        || self.tape[at].token.starts_line && self.tape[at].indent <= self.tape[pattern_start].indent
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
            wanted = wanted.split_at_checked(text.len()).filter(|(head, _)| head.eq_ignore_ascii_case(text))?.1;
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
