//! Error recovery, in three layers: error productions (`mistakes`), least-cost repair (`edits`,
//! priced by `cost` from `habits`), and FOLLOW synchronisation (`synchronize`).
//!
//! Each layer answers with a [`Candidate`]: tokens to put in the place of others. The chosen one is
//! spliced into the tape and parsing resumes from before it, so what is left at the end has been
//! parsed whole. All effort is counted in stack moves, never in time.

mod cost;
mod edits;
mod explain;
mod habits;
mod mistakes;
mod spacing;
mod stack;
mod synchronize;
mod tape;
mod trial;

use std::ops::Range;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::Terminal;

use super::{Language, Parser, Token};
use habits::Habits;
use stack::{Stacks, State};
use tape::{Lexeme, Tape};

/// Repairs are searched for until this much work is done: enough for thousands of errors in any
/// file, and a share for each token. After that, errors are only synchronised.
const SEARCH_WORK: usize = 20_000_000;
const SEARCH_WORK_PER_TOKEN: usize = 40;
/// A state is kept every so many tokens; any other is found again from the one before it.
const CHECKPOINT_SPACING: usize = 32;

/// Which layers of recovery to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repairs {
    /// Error productions, least-cost repair, then synchronisation.
    All,
    /// FOLLOW synchronisation alone.
    None,
}

/// How far the repaired text can be trusted to be what its writer meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Certainty {
    /// A known mistake, a misspelling or a closer at a line's end.
    Sure,
    /// The cheapest of several edits.
    Likely,
    /// A meaning was made up, or tokens were skipped.
    Guess,
}

/// What was done about one error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The report.
    pub diagnostic: Diagnostic,
    /// The text in doubt.
    pub span: Span,
    /// The tokens taken out.
    pub removed: Vec<Token>,
    /// How far to trust the result.
    pub certainty: Certainty,
}

/// The outcome of recovery.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovered {
    /// Tokens that parse; `None` if the input was past all repair.
    pub tokens: Option<Vec<Token>>,
    /// One for each error, in the order of the text.
    pub repairs: Vec<Repair>,
}

impl Parser {
    /// Finds and repairs every syntax error in `tokens`.
    pub fn recover(&self, source: &Source, tokens: &[Token], language: &dyn Language, repairs: Repairs) -> Recovered {
        let tape = Tape::new(source, tokens);
        let search_limit = if repairs == Repairs::All { SEARCH_WORK + SEARCH_WORK_PER_TOKEN * tape.len() } else { 0 };
        let mut stacks = Stacks::new(self);
        let start = stacks.start();
        let recovery = Recovery {
            parser: self,
            source,
            language,
            habits: Habits::learn(self, source, language, &tape),
            tape,
            checkpoints: vec![(start, stacks.size())],
            stacks,
            suspects: Vec::new(),
            settled: 0,
            search_limit,
            repairs: Vec::new(),
        };
        recovery.run()
    }

    /// Exactly the terminals that could come next, at the start of a line or not. `None` if
    /// `tokens` already hold an error.
    pub fn expected_after(&self, tokens: &[Token], starts_line: bool) -> Option<Vec<Terminal>> {
        let mut stacks = Stacks::new(self);
        let mut state = stacks.start();
        for &token in tokens {
            state = stacks.feed(state, &Lexeme::unindented(token))?.state;
        }
        Some(stacks.expected(state, starts_line))
    }
}

/// Tokens to put in the place of `range`.
#[derive(Clone, Debug)]
struct Candidate {
    range: Range<usize>,
    with: Vec<Lexeme>,
}

/// Where the parse stopped.
#[derive(Clone, Copy)]
struct Failure {
    index: usize,
    /// The stack before the token, with no empty production applied on its account.
    state: State,
}

struct Recovery<'a> {
    parser: &'a Parser,
    source: &'a Source,
    language: &'a dyn Language,
    habits: Habits<'a>,
    tape: Tape,
    stacks: Stacks<'a>,
    /// The state before every [`CHECKPOINT_SPACING`]th token, and the size of `stacks` then.
    checkpoints: Vec<(State, usize)>,
    /// Tokens whose indentation disagrees with the parse so far.
    suspects: Vec<usize>,
    /// Tokens before this one have been through a repair, and only a bracket may still change.
    settled: usize,
    search_limit: usize,
    repairs: Vec<Repair>,
}

impl Recovery<'_> {
    fn run(mut self) -> Recovered {
        let hard_limit = 2 * SEARCH_WORK + 10 * SEARCH_WORK_PER_TOKEN * self.tape.len();
        let mut is_mended = true;
        while let Some(failure) = self.parse_on() {
            let Some((candidate, repair)) = (self.stacks.work < hard_limit).then(|| self.mend(failure)).flatten()
            else {
                self.give_up(failure);
                is_mended = false;
                break;
            };
            self.record(repair);
            self.settled = candidate.range.start
                + candidate.with.iter().position(|lexeme| lexeme.token.is_invented).map_or(0, |at| at + 1);
            self.checkpoints.truncate(candidate.range.start / CHECKPOINT_SPACING + 1);
            candidate.range.clone().for_each(|index| self.habits.tally(self.tape.terminal(index), -1));
            candidate.with.iter().for_each(|lexeme| self.habits.tally(lexeme.token.terminal, 1));
            self.tape.splice(candidate.range, &candidate.with);
        }
        self.repairs.sort_by_key(|repair| repair.diagnostic.span.start());
        Recovered { tokens: is_mended.then(|| self.tape.into_tokens()), repairs: self.repairs }
    }

    /// Parses from the last checkpoint to the next error.
    fn parse_on(&mut self) -> Option<Failure> {
        let start = (self.checkpoints.len() - 1) * CHECKPOINT_SPACING;
        let (mut state, mut kept) = self.checkpoints[self.checkpoints.len() - 1];
        self.stacks.truncate(kept);
        self.suspects.truncate(self.suspects.partition_point(|&suspect| suspect < start));
        for index in start..self.tape.len() {
            if index > start && index % CHECKPOINT_SPACING == 0 {
                state = self.stacks.compact(state, kept);
                kept = self.stacks.size();
                self.checkpoints.push((state, kept));
            }
            let Some(fed) = self.stacks.feed(state, &self.tape[index]) else { return Some(Failure { index, state }) };
            if fed.defies_indentation {
                self.suspects.push(index);
            }
            state = fed.state;
        }
        None
    }

    /// The state before a token that has already been reached.
    fn state_at(&mut self, index: usize) -> State {
        let checkpoint = index / CHECKPOINT_SPACING;
        (checkpoint * CHECKPOINT_SPACING..index).fold(self.checkpoints[checkpoint].0, |state, at| {
            self.stacks.feed(state, &self.tape[at]).map_or(state, |fed| fed.state)
        })
    }

    fn may_search(&self) -> bool {
        self.stacks.work < self.search_limit
    }

    fn mend(&mut self, failure: Failure) -> Option<(Candidate, Repair)> {
        if !self.may_search() {
            let candidate = self.synchronize(failure)?;
            return Some((candidate.clone(), self.explain_skip(failure, &candidate, None)));
        }
        let mistake = self.best_mistake(failure);
        let edit = match &mistake {
            Some(mistake) if self.is_conclusive(mistake, failure) => None,
            _ => self
                .best_edit(failure)
                .filter(|edit| mistake.is_none() || self.progress(edit.reach, failure) == edits::CLEAR),
        };
        Some(match (edit, mistake) {
            (Some(edit), _) => (edit.candidate.clone(), self.explain_edit(failure, &edit)),
            (None, Some(mistake)) if let Some(candidate) = mistake.candidate.clone() => {
                let repair = self.explain_mistake(&candidate, mistake);
                (candidate, repair)
            }
            (None, mistake) => {
                let candidate = self.synchronize(failure)?;
                (candidate.clone(), self.explain_skip(failure, &candidate, mistake))
            }
        })
    }

    /// A line that has to be skipped after all costs one error, however many edits were tried on it.
    fn record(&mut self, mut repair: Repair) {
        let line = |repair: &Repair| self.source.line_of(repair.diagnostic.span.start());
        let was_skipped = repair.certainty == Certainty::Guess
            && repair.removed.len() > 1
            && self.parser.grammar.declarations.line_breaks.is_some();
        let is_in_vain = |earlier: &Repair| {
            let fills_the_gap_left = repair.certainty == Certainty::Guess
                && !earlier.removed.is_empty()
                && self
                    .source
                    .text()
                    .get(repair.span.end()..earlier.span.start())
                    .is_some_and(|gap| gap.trim().is_empty());
            let is_same_place =
                repair.certainty != Certainty::Sure && earlier.span.end() == repair.span.start() || fills_the_gap_left;
            earlier.certainty == Certainty::Likely && line(earlier) == line(&repair) && (was_skipped || is_same_place)
        };
        if let Some(earlier) = self.repairs.pop_if(|earlier| is_in_vain(earlier)) {
            repair.span = repair.span.to(earlier.span);
            repair.removed.extend(earlier.removed);
            repair.diagnostic = earlier.diagnostic;
            repair.diagnostic.fix = None;
        }
        self.repairs.push(repair);
    }

    fn give_up(&mut self, failure: Failure) {
        let span = self.tape[failure.index].token.span;
        let message = format!("unexpected {}; the text from here on was not read", self.found(failure.index));
        let diagnostic = Diagnostic::error(Code::UnexpectedToken, self.source, span, message);
        self.repairs.push(Repair { diagnostic, span, removed: Vec::new(), certainty: Certainty::Guess });
    }

    /// Whether an opening bracket after `token` would begin a call or an index.
    fn ends_operand(&self, token: &Token) -> bool {
        Some(token.terminal) == self.parser.grammar.declarations.name || self.stacks.is_closer(token.terminal)
    }

    /// A token's spelling; an invented one is spelt as its terminal.
    fn text(&self, token: &Token) -> &str {
        if token.is_invented { self.parser.grammar.name(token.terminal) } else { self.source.slice(token.span) }
    }
}
