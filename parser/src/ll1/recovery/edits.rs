//! The edits that get past an error: insert, delete or replace near it, respell a keyword, or close
//! brackets.

use ellone_diagnostics::Span;
use ellone_grammar::Terminal;

use super::stack::State;
use super::tape::Lexeme;
use super::trial::{HORIZON, Reach};
use super::weights::{Clue, Cost};
use super::{Candidate, Failure, Recovery};
use crate::ll1::{Editing, Token};

/// Edits are tried this many tokens before the error, and back to the start of a longer line.
const WINDOW: usize = 12;
pub(super) const LINE_WINDOW: usize = 60;
/// How many open brackets, and lines of odd indentation, are looked at further back.
const FAR_PLACES: usize = 4;
/// How far back the line is looked for under which another is indented.
const HEADER_SEARCH: usize = 20 * HORIZON;
/// Every count of like tokens below this is tried for deletion, and of a longer run only all.
const SHORT_RUN: usize = 8;
/// Up to so many closers are tried in every number.
const FEW_CLOSERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Insert(Terminal),
    /// Insert as the first token of the line.
    Prepend(Terminal),
    /// Insert this many closers from the stack, on the last line or on their own.
    Close {
        count: usize,
        own_line: bool,
    },
    /// Remove this many tokens.
    Delete(usize),
    Replace(Terminal),
    Respell(Terminal),
}

impl Change {
    /// The one terminal that it puts in.
    pub fn written(self) -> Option<Terminal> {
        match self {
            Change::Insert(terminal) | Change::Prepend(terminal) => Some(terminal),
            Change::Replace(terminal) | Change::Respell(terminal) => Some(terminal),
            Change::Close { .. } | Change::Delete(_) => None,
        }
    }
}

/// A change at a place, and how well it does.
#[derive(Clone)]
pub(super) struct Proposal {
    pub change: Change,
    pub candidate: Candidate,
    /// The state before the candidate.
    pub state: State,
    /// Whether it picks one of several meanings, and so can offer no fix.
    pub is_guess: bool,
    /// Whether what it leaves parses, but could never run.
    pub is_absurd: bool,
    /// The part of its cost that the language's oddities make up.
    pub oddity: f32,
    pub reach: Reach,
    /// Whether a line after it is indented against its place in the parse.
    pub defies_indentation: bool,
    pub cost: Cost,
}

impl Recovery<'_> {
    pub(super) fn proposals(&mut self, failure: Failure) -> Vec<Proposal> {
        let window = failure
            .index
            .saturating_sub(WINDOW)
            .min(self.tape.line_start(failure.index.saturating_sub(1), LINE_WINDOW));
        let near = window.max(self.settled).min(failure.index)..=failure.index;
        self.habits.count_near(&self.tape, failure.index, -1);
        let mut proposals = Vec::new();
        for index in near.clone().rev() {
            self.propose_at(index, failure, false, &mut proposals);
        }
        // What a bracket means depends on what is before it, so any edit is tried at the innermost.
        let openers = self
            .stacks
            .closers(failure.state)
            .take(2)
            .filter_map(|closer| self.stacks[closer].goal.construct);
        let openers: Vec<usize> =
            openers.map(|(_, opener)| self.index_at(opener, failure.index)).collect();
        for index in self.far_places(failure).into_iter().filter(|index| !near.contains(index)) {
            let is_free = openers.contains(&index)
                && index >= self.settled
                && failure.index - index < HORIZON;
            self.propose_at(index, failure, !is_free, &mut proposals);
        }
        self.habits.count_near(&self.tape, failure.index, 1);
        proposals
    }

    /// Where a bracket may have been lost or added long before the error shows.
    fn far_places(&mut self, failure: Failure) -> Vec<usize> {
        let mut places = Vec::new();
        let mut suspects: Vec<usize> =
            self.suspects.iter().rev().take(FAR_PLACES).copied().collect();
        suspects.extend(self.tape[failure.index].token.starts_line.then_some(failure.index));
        for closer in self.stacks.closers(failure.state).take(FAR_PLACES) {
            let Some((_, opener)) = self.stacks[closer].goal.construct else { continue };
            let index = self.index_at(opener, failure.index);
            places.push(index);
            suspects.extend(
                self.suspects[self.suspects.partition_point(|&suspect| suspect <= index)..]
                    .iter()
                    .take(FAR_PLACES),
            );
        }
        for suspect in suspects {
            // A lost opener belongs at the end of the line that the suspect seems to be inside.
            let inside = self.tape[suspect].indent
                + u16::from(
                    self.stacks.is_closer(self.tape.terminal(suspect))
                        && self.tape[suspect].indent < u16::MAX,
                );
            let body = (suspect.saturating_sub(HEADER_SEARCH)..suspect)
                .rev()
                .find(|&index| self.tape[index].indent < inside)
                .map(|last| last + 1);
            self.stacks.work +=
                (suspect - body.unwrap_or(suspect.saturating_sub(HEADER_SEARCH))) / 8;
            places.extend(
                [suspect]
                    .into_iter()
                    .chain(body)
                    .flat_map(|index| [index.saturating_sub(1), index]),
            );
        }
        places.sort_unstable_by(|a, b| b.cmp(a));
        places.dedup();
        places
    }

    pub(super) fn index_at(&self, span: Span, limit: usize) -> usize {
        let (mut low, mut high) = (0, limit);
        while low < high {
            let middle = low.midpoint(high);
            if self.tape[middle].token.span < span { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// Whether a change at `index` puts in or takes out a bracket.
    pub(super) fn concerns_bracket(&self, index: usize, change: Change) -> bool {
        let is_bracket = |terminal| self.stacks.bracket(terminal).is_some();
        match change {
            Change::Close { .. } => true,
            Change::Insert(terminal) | Change::Prepend(terminal) => is_bracket(terminal),
            Change::Replace(terminal) => {
                is_bracket(terminal) || is_bracket(self.tape.terminal(index))
            }
            Change::Delete(count) => count == 1 && is_bracket(self.tape.terminal(index)),
            Change::Respell(_) => false,
        }
    }

    /// Adds the changes at `index` that get past the error.
    fn propose_at(
        &mut self,
        index: usize,
        failure: Failure,
        only_brackets: bool,
        proposals: &mut Vec<Proposal>,
    ) {
        if !self.may_search() {
            return;
        }
        let state = self.state_at(index);
        for change in self.changes_at(index, state) {
            let concerns_bracket = self.concerns_bracket(index, change);
            if (only_brackets && !concerns_bracket) || !self.may_search() {
                continue;
            }
            let candidate = self.candidate(index, state, change);
            let trial = self.try_out(state, &candidate, failure.index + 1);
            // Of several brackets open at the end, each may be a slip of its own.
            let still_open = trial.unclosed_lines.filter(|&lines| {
                let closes_one = concerns_bracket
                    && index < failure.index
                    && lines < self.lines_left_open(failure.state, usize::MAX);
                let outer = self.stacks[state]
                    .closer
                    .filter(|&closer| self.stacks[closer].goal.line < self.tape[index].line);
                let ends_last_line = index == failure.index
                    && outer.is_some_and(|closer| closer != self.stacks.first_required(state));
                failure.index == self.tape.end()
                    && !trial.leaves_own_construct_open
                    && (closes_one || ends_last_line)
            });
            if !trial.reach.is_full() && still_open.is_none() {
                continue;
            }
            let mut cost = self.cost(state, change, &candidate);
            cost.add(Clue::TokenBack, (failure.index - index).min(WINDOW) as f32);
            cost.add(Clue::DefiantLine, trial.defiant_lines as f32);
            cost.add(Clue::LineStillOpen, still_open.unwrap_or(0) as f32);
            let mut oddity = Cost::default();
            let is_absurd = self.weigh_oddities(&mut oddity, &candidate, failure.index);
            cost.0 += oddity.0;
            proposals.push(Proposal {
                is_absurd,
                oddity: oddity.0,
                is_guess: self.is_guess(state, change),
                defies_indentation: trial.defiant_lines > self.suspects_before(index),
                reach: Reach::FULL,
                change,
                candidate,
                state,
                cost,
            });
        }
    }

    fn changes_at(&mut self, index: usize, state: State) -> Vec<Change> {
        let token = self.tape[index].token;
        let line_break = self.parser.grammar.declarations.line_breaks.map(|rule| rule.terminal);
        let (insight, grammar) = (self.insight, &self.parser.grammar);
        let editing = |terminal: Terminal| {
            let is_known = terminal.index() < grammar.terminal_count();
            if is_known { insight.editing(grammar.name(terminal)) } else { Editing::Free }
        };
        let is_written = |&terminal: &Terminal| {
            terminal != Terminal::END
                && Some(terminal) != line_break
                && editing(terminal) == Editing::Free
        };
        let after_last: Vec<Terminal> =
            self.stacks.expected(state, false).into_iter().filter(is_written).collect();
        let in_place = if token.starts_line {
            self.stacks.expected(state, true).into_iter().filter(is_written).collect()
        } else {
            after_last.clone()
        };
        let mut changes = Vec::new();
        if let Some(closer) = self.stacks[state]
            .closer
            .filter(|_| after_last.iter().any(|&terminal| self.stacks.is_closer(terminal)))
        {
            let opener =
                self.stacks[closer].goal.construct.map_or(token.span, |(_, opener)| opener);
            let ends_its_line =
                self.tape.is_line_boundary((self.index_at(opener, index) + 1).min(index));
            let own_line = self.tape.is_line_boundary(index)
                && ends_its_line
                && self.tape.previous(index).token.span != opener;
            changes.extend(
                self.closer_counts(index, state)
                    .into_iter()
                    .map(|count| Change::Close { count, own_line }),
            );
        }
        let others = |terminals: &[Terminal]| {
            terminals
                .iter()
                .copied()
                .filter(|&terminal| !self.stacks.is_closer(terminal))
                .collect::<Vec<_>>()
        };
        if index > 0 || !token.starts_line {
            changes.extend(others(&after_last).into_iter().map(Change::Insert));
        }
        if self.stacks[state].closer.is_none() {
            changes.extend(
                after_last
                    .iter()
                    .copied()
                    .filter(|&terminal| self.stacks.is_closer(terminal))
                    .map(Change::Insert),
            );
        }
        if token.starts_line {
            let can_lead = |&terminal: &Terminal| {
                self.parser.grammar.name(terminal).starts_with(char::is_alphabetic)
                    || self.stacks.nesting_change(terminal) > 0
            };
            changes.extend(in_place.iter().copied().filter(can_lead).map(Change::Prepend));
        }
        // An operator at the very end is where the writer stopped, not a slip.
        let is_unfinished = line_break.is_some()
            && index + 1 == self.tape.end()
            && self.parser.is_operator(token.terminal);
        let is_kept =
            token.is_invented || is_unfinished || editing(token.terminal) == Editing::Never;
        if index < self.tape.end() && !is_kept {
            let is_taken = self.stacks.takes(state, token);
            let is_junk = |&at: &usize| {
                at < self.tape.end()
                    && !self.tape[at].token.is_invented
                    && (at == index || !self.tape[at].token.starts_line)
            };
            let is_alike = |&at: &usize| {
                self.tape.terminal(at) == token.terminal
                    || self.stacks.is_closer(token.terminal)
                        && self.stacks.is_closer(self.tape.terminal(at))
            };
            let run = (index..index + HORIZON).take_while(|at| is_junk(at) && is_alike(at)).count();
            let is_meaningful = self.parser.grammar.declarations.open.contains(&token.terminal);
            // Of two equal tokens, the second is the one too many.
            let has_twin =
                run > 1 && self.text(&token) == self.text(&self.tape[index + 1].token) && is_taken;
            changes.extend(
                (1..=run)
                    .filter(|&count| {
                        if count == 1 {
                            !has_twin
                        } else {
                            !is_meaningful && (count < SHORT_RUN || count == run)
                        }
                    })
                    .map(Change::Delete),
            );
            let is_name = Some(token.terminal) == self.parser.grammar.declarations.name
                || token.terminal == self.parser.unknown();
            changes.extend(
                in_place.into_iter().filter(|&terminal| terminal != token.terminal).map(
                    |terminal| {
                        let is_respelling = is_name
                            && self.parser.is_keyword(terminal)
                            && !self.insight.knows(self.text(&token))
                            && is_misspelling(
                                self.text(&token),
                                self.parser.grammar.name(terminal),
                            );
                        if is_respelling {
                            Change::Respell(terminal)
                        } else {
                            Change::Replace(terminal)
                        }
                    },
                ),
            );
        }
        changes
    }

    /// How many brackets to try closing at once: a few, all of the statement's, all there are.
    fn closer_counts(&mut self, index: usize, state: State) -> Vec<usize> {
        let terminal = self.tape.terminal(index);
        let may_end = self.tape.is_line_boundary(index)
            || self.parser.is_keyword(terminal)
            || self.stacks.is_closer(terminal)
            || self.parser.is_separator(terminal);
        if !may_end {
            return vec![1];
        }
        let separator = self.stacks[state].separator.filter(|_| index < self.tape.end());
        let all = self.stacks.closers(state).take_while(|&closer| Some(closer) > separator).count();
        self.stacks.work += all;
        let few = self.stacks.closers(state).take(FEW_CLOSERS).count();
        (1..=few).chain(Some(all).filter(|&all| all > few)).collect()
    }

    fn candidate(&self, index: usize, state: State, change: Change) -> Candidate {
        let (last, next) = (self.tape.previous(index), self.tape[index]);
        let (removed, with) = match change {
            Change::Insert(terminal) => (0, vec![last.followed_by(terminal)]),
            Change::Prepend(terminal) => {
                let token = Token {
                    starts_line: true,
                    ..Token::invented(terminal, Span::at(next.token.span.start()))
                };
                (1, vec![Lexeme { token, ..next }, next.starting_line(false)])
            }
            Change::Close { count, own_line } => {
                let goals =
                    self.stacks.closers(state).take(count).map(|closer| self.stacks[closer].goal);
                let mut indent = None;
                let closers = goals.filter_map(|goal| {
                    let starts_line = own_line && indent.replace(goal.indent) != Some(goal.indent);
                    Some(Lexeme {
                        indent: goal.indent,
                        ..last.followed_by(goal.symbol.terminal()?).starting_line(starts_line)
                    })
                });
                (0, closers.collect())
            }
            Change::Delete(count)
                if next.token.starts_line && !self.tape.is_line_boundary(index + count) =>
            {
                (count + 1, vec![self.tape[index + count].starting_line(true)])
            }
            Change::Delete(count) => (count, Vec::new()),
            Change::Replace(terminal) | Change::Respell(terminal) => {
                (1, vec![next.replaced_by(terminal)])
            }
        };
        Candidate { range: index..index + removed, with }
    }

    /// Whether the change picks one of several meanings.
    fn is_guess(&mut self, state: State, change: Change) -> bool {
        let (Change::Insert(terminal) | Change::Prepend(terminal) | Change::Replace(terminal)) =
            change
        else {
            return false;
        };
        let declarations = &self.parser.grammar.declarations;
        let mut rivals = declarations
            .class_of(terminal)
            .into_iter()
            .flat_map(|class| &class.members)
            .filter(|&&rival| rival != terminal);
        // Where a grammar has no classes, `true` is a guess if a number could stand there too.
        let is_one_of_many = |rule| {
            let first = self.parser.analysis.sets.first(rule);
            declarations.classes.is_empty()
                && first.contains(terminal)
                && declarations.open.iter().any(|&open| first.contains(open))
        };
        let needed = self.stacks[self.stacks.first_required(state)].goal.symbol;
        declarations.open.contains(&terminal)
            || needed.nonterminal().is_some_and(is_one_of_many)
            || rivals
                .any(|&rival| self.stacks.takes(state, Token::new(rival, Span::default(), true)))
    }
}

/// Whether `word` is `keyword` in other case, or one slip of the fingers away (two, if it is long).
pub(crate) fn is_misspelling(word: &str, keyword: &str) -> bool {
    word.len() <= keyword.len() + 2
        && strsim::osa_distance(&word.to_lowercase(), &keyword.to_lowercase())
            <= 1 + usize::from(keyword.len() > 5)
}
