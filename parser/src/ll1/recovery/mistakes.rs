//! Error productions: patterns from the grammar file, matched around the error and then tried out
//! like any other repair.

use std::cmp::Reverse;
use std::ops::Range;

use ellone_diagnostics::{Edit, Span, words};
use ellone_grammar::{Element, ErrorProduction, PatternPart, Remedy, Rewrite};

use super::choice::CLEAR;
use super::edits::LINE_WINDOW;
use super::patterns::Attempt;
use super::stack::State;
use super::tape::Lexeme;
use super::trial::{HORIZON, Reach};
use super::weights::{Cost, TOLERATED_ODDITY};
use super::{Candidate, Failure, Recovery};
use crate::ll1::Token;

/// A pattern may begin this many tokens before the error, even on an earlier line.
const LOOK_BACK: usize = 4;
/// Or this many, on the line that the error's block stands under.
const HEADER_SEARCH: usize = 400;
const QUOTE_LIMIT: usize = 40;

pub(super) struct Mistake {
    pub message: String,
    pub span: Span,
    /// None if the pattern only names the mistake.
    pub candidate: Option<Candidate>,
    /// The edits of each reading; the first are those of the candidate.
    pub readings: Vec<Vec<Edit>>,
    pub remedy: Remedy,
    pub reach: Reach,
    /// Whether it takes text out and leaves its statement unfinished. Getting further so is no
    /// merit.
    is_hollow: bool,
    /// Whether it only adds tokens, and so leaves something odd: then it may be a plain slip.
    is_odd: bool,
}

impl Mistake {
    fn merit(&self, failure: Failure) -> Reach {
        if self.is_hollow { Reach(failure.index + 1) } else { self.reach }
    }
}

impl<'a> Recovery<'a> {
    /// Whether no plain edit could explain the error better.
    pub(super) fn is_conclusive(&self, mistake: &Mistake, failure: Failure) -> bool {
        mistake.candidate.is_none()
            || self.meets_same_again(mistake, failure)
            || !mistake.is_odd && self.progress(mistake.reach, failure) == CLEAR
            || self.stacks.is_alien(self.tape.terminal(failure.index))
    }

    /// Whether the parse next stops at the same foreign word.
    pub(super) fn meets_same_again(&self, mistake: &Mistake, failure: Failure) -> bool {
        let culprit = self.tape[failure.index].token;
        mistake.span == culprit.span
            && !mistake.reach.is_full()
            && self.text(&self.tape[mistake.reach.0].token) == self.text(&culprit)
    }

    /// The production that gets furthest; of those, the first in the grammar file.
    pub(super) fn best_mistake(&mut self, failure: Failure) -> Option<Mistake> {
        let mut best: Option<Mistake> = None;
        for production in &self.parser.grammar.declarations.error_productions {
            if let Some(mistake) = self.apply(production, failure)
                && best.as_ref().is_none_or(|best| mistake.merit(failure) > best.merit(failure))
            {
                best = Some(mistake);
            }
            if best.as_ref().is_some_and(|best| best.reach.is_full()) || !self.may_search() {
                break;
            }
        }
        best
    }

    fn apply(&mut self, production: &'a ErrorProduction, failure: Failure) -> Option<Mistake> {
        let mut matches: Vec<Mistake> = Vec::new();
        for pattern in &production.patterns {
            matches.extend(self.best_match(production, pattern, failure));
        }
        if matches!(production.remedy, Remedy::Certain | Remedy::Hidden) {
            return matches.into_iter().min_by_key(|mistake| Reverse(mistake.merit(failure)));
        }
        if production.remedy == Remedy::Either {
            matches.retain(|mistake| !mistake.is_hollow);
        }
        let furthest = matches.iter().map(|mistake| mistake.reach).max()?;
        let mut matches = matches.into_iter();
        let mut first = matches.next()?;
        for edits in matches.flat_map(|other| other.readings) {
            if !first.readings.contains(&edits) {
                first.readings.push(edits);
            }
        }
        first.reach = furthest;
        (production.remedy == Remedy::Suggested || first.readings.len() > 1).then_some(first)
    }

    /// The match that gets furthest; of those, the nearest.
    fn best_match(
        &mut self,
        production: &ErrorProduction,
        pattern: &'a [PatternPart],
        failure: Failure,
    ) -> Option<Mistake> {
        let line_start = self.tape.line_start(failure.index.saturating_sub(1), LINE_WINDOW);
        let near = line_start.min(failure.index.saturating_sub(LOOK_BACK))..=failure.index;
        let takes_block =
            pattern.iter().any(|part| matches!(part, PatternPart::Match(Element::Indented)));
        let header = if takes_block { self.header_above(failure.index) } else { 0..0 };
        let mut best: Option<Mistake> = None;
        for start in near.rev().chain(header) {
            self.stacks.work += 1;
            let mut attempt = Attempt::at(start);
            if let Some(end) = self.match_parts(pattern, start, &mut attempt)
                && let Some(mistake) = self.mistake(production, &attempt, end, failure)
                && best.as_ref().is_none_or(|best| mistake.merit(failure) > best.merit(failure))
            {
                best = Some(mistake);
            }
        }
        best
    }

    /// If the token at `index` ends some indented lines, the line that they stand under.
    fn header_above(&mut self, index: usize) -> Range<usize> {
        let lexeme = self.tape[index];
        let mut earlier = (index.saturating_sub(HEADER_SEARCH)..index)
            .rev()
            .take_while(|_| lexeme.token.starts_line);
        let last = earlier.find(|&at| self.tape[at].indent <= lexeme.indent);
        self.stacks.work += last.map_or(0, |last| index - last);
        last.map_or(0..0, |last| self.tape.line_start(last, LINE_WINDOW)..last)
    }

    fn mistake(
        &mut self,
        production: &ErrorProduction,
        attempt: &Attempt,
        end: usize,
        failure: Failure,
    ) -> Option<Mistake> {
        self.pay_for_text(attempt.start..end.min(self.tape.end()));
        let culprit =
            attempt.rewrites.iter().map(|(range, _)| range.clone()).find(|range| !range.is_empty());
        let span = match (culprit, attempt.rewrites.first()) {
            (Some(range), _) => self.tape.span(range),
            (None, Some(_)) => self.tape[failure.index].token.span,
            (None, None) => self.tape[attempt.start].token.span,
        };
        let mut mistake = Mistake {
            message: production
                .message
                .replace("$1", &words::shorten(self.source.slice(span), QUOTE_LIMIT)),
            span,
            candidate: None,
            readings: Vec::new(),
            remedy: production.remedy,
            reach: Reach(failure.index),
            is_hollow: false,
            is_odd: false,
        };
        let (Some((first, _)), Some((last, _))) =
            (attempt.rewrites.first(), attempt.rewrites.last())
        else {
            return (end > failure.index).then_some(mistake);
        };
        if first.start > failure.index {
            return None;
        }
        // The token after the last rewrite comes along, since it may gain or lose its line start.
        let mut candidate =
            Candidate { range: first.start..(last.end + 1).min(self.tape.end()), with: Vec::new() };
        let mut edits = Vec::new();
        let mut kept = first.start;
        let mut next_starts_line = None;
        let mut drops_last = false;
        for (range, rewrite) in &attempt.rewrites {
            self.keep(&mut candidate.with, kept..range.start, &mut next_starts_line);
            let (edit, lexemes, starts_line) =
                self.rewritten(range.clone(), rewrite, attempt.start)?;
            drops_last = lexemes.is_empty() && range.len() > 1;
            candidate.with.extend(lexemes);
            edits.push(edit);
            (kept, next_starts_line) = (range.end, starts_line.or(next_starts_line));
        }
        self.keep(&mut candidate.with, kept..candidate.range.end, &mut next_starts_line);
        let state = self.state_at(candidate.range.start);
        mistake.reach =
            self.try_out(state, &candidate, failure.index.max(candidate.range.end) + HORIZON).reach;
        mistake.is_hollow = drops_last
            && mistake.reach.0 <= last.end
            && !self.takes_line_end(state, &candidate, last.end);
        if attempt.rewrites.iter().all(|(range, _)| range.is_empty())
            && mistake.remedy == Remedy::Certain
        {
            let mut cost = Cost::default();
            mistake.is_odd = self.weigh_oddities(&mut cost, &candidate, failure.index)
                || cost.0 > TOLERATED_ODDITY;
            mistake.remedy = if mistake.is_odd { Remedy::Suggested } else { Remedy::Certain };
        }
        mistake.candidate = Some(candidate);
        mistake.readings.push(edits);
        (mistake.reach.0 > failure.index).then_some(mistake)
    }

    /// Whether a statement could end with the candidate's tokens before the one at `next`.
    fn takes_line_end(&mut self, mut state: State, candidate: &Candidate, next: usize) -> bool {
        let size = self.stacks.size();
        let count = candidate.with.len() - (candidate.range.end - next);
        let is_fed = candidate.with[..count]
            .iter()
            .all(|lexeme| self.stacks.feed(state, lexeme).map(|fed| state = fed.state).is_some());
        let takes = is_fed && self.stacks[state].takes_line_break;
        self.stacks.truncate(size);
        takes
    }

    /// Copies tokens of the tape, the first of which may gain or lose its line start.
    fn keep(&self, with: &mut Vec<Lexeme>, range: Range<usize>, starts_line: &mut Option<bool>) {
        for lexeme in range.map(|index| self.tape[index]) {
            with.push(lexeme.starting_line(starts_line.take().unwrap_or(lexeme.token.starts_line)));
        }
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
                || !self.parser.ends_operand(last.token.terminal)
                    && !self.parser.is_operand(last.token.terminal));
        let (edit, model) = if own_line {
            let opener = self.tape[pattern_start];
            let edit =
                self.on_own_line(last.token.span.end(), opener.token.span.start(), text.trim());
            (
                edit,
                Lexeme {
                    indent: opener.indent,
                    ..last.followed_by(last.token.terminal).starting_line(true)
                },
            )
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
            .map(|(count, terminal)| {
                model.replaced_by(terminal).starting_line(count == 0 && model.token.starts_line)
            })
            .collect();
        let next_starts_line = if is_prefix {
            Some(false)
        } else {
            (lexemes.is_empty() && model.token.starts_line).then_some(true)
        };
        Some((edit, lexemes, next_starts_line))
    }
}
