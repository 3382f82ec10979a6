//! Error recovery, in four layers: error productions (`mistakes`), rows that lack their separators
//! (`rows`), least-cost repair (`edits`, priced by `cost` and judged by `choice`), and FOLLOW
//! synchronisation (`synchronize`).
//!
//! Each layer answers with a [`Candidate`]: tokens to put in the place of others. The chosen one is
//! spliced into the tape and parsing resumes from before it, so what is left at the end has been
//! parsed whole. All effort is counted in stack moves, never in time.

mod choice;
mod cost;
mod edits;
mod explain;
mod fixes;
mod habits;
mod mistakes;
mod order;
mod patterns;
mod phrases;
mod record;
mod roles;
mod rows;
mod spacing;
mod stack;
mod synchronize;
mod tape;
mod trial;
mod weights;

use std::ops::Range;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::Terminal;

use super::{Insight, Language, Outsider, Parser, Token};
use choice::CLEAR;
pub(crate) use edits::is_misspelling;
use habits::Habits;
pub(crate) use order::Order;
use record::{Record, Standing};
use stack::{Stacks, State};
use tape::{Lexeme, Tape};
pub(crate) use weights::Clue;

/// Repairs are searched for until this much work is done: enough for thousands of errors in any
/// file, and a share for each token. After that, errors are only synchronised.
const SEARCH_WORK: usize = 20_000_000;
const SEARCH_WORK_PER_TOKEN: usize = 10;
/// With this much for each token, and twice the fixed share, even synchronising gives up.
const ALL_WORK_PER_TOKEN: usize = 400;
/// Looking at this much text, which one huge token may be, counts as a stack move.
const BYTES_PER_WORK: usize = 16;
/// So many stack frames are kept, which is tens of thousands of levels, and some for each
/// checkpoint.
const MOST_FRAMES: usize = 300_000;
const FRAMES_PER_CHECKPOINT: usize = 32;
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

/// How far recovery goes.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    pub layers: Repairs,
    /// It gives up at the error after so many.
    pub max_errors: usize,
    /// Asked after each repair.
    pub should_stop: &'a dyn Fn() -> bool,
}

impl Effort<'_> {
    pub fn unbounded(layers: Repairs) -> Self {
        Effort { layers, max_errors: usize::MAX, should_stop: &|| false }
    }
}

pub(crate) fn too_many_errors(source: &Source, span: Span, limit: usize) -> Diagnostic {
    let message =
        format!("there are more than {limit} errors; the text from here on was not checked");
    Diagnostic::error(Code::TooManyReports, source, span, message)
}

/// How far the repaired text can be trusted to be what its writer meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Certainty {
    /// No other reading is nearly as likely, and the fix is certain.
    Sure,
    /// The likeliest of several readings.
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
    /// In stack moves.
    pub(crate) work: usize,
}

impl Parser {
    /// Finds and repairs every syntax error in `tokens`.
    pub fn recover(
        &self,
        source: &Source,
        tokens: &[Token],
        language: &dyn Language,
        repairs: Repairs,
    ) -> Recovered {
        let insight = Outsider { language, source };
        self.recover_with(source, tokens, language, &insight, Effort::unbounded(repairs))
    }

    pub(crate) fn recover_with(
        &self,
        source: &Source,
        tokens: &[Token],
        language: &dyn Language,
        insight: &dyn Insight,
        effort: Effort,
    ) -> Recovered {
        let tape = Tape::new(source, tokens);
        let search_limit = if effort.layers == Repairs::All {
            SEARCH_WORK + SEARCH_WORK_PER_TOKEN * tape.len()
        } else {
            0
        };
        let mut stacks = Stacks::new(self);
        let start = stacks.start();
        let recovery = Recovery {
            parser: self,
            source,
            language,
            insight,
            habits: Habits::learn(&stacks, source, language, insight, tokens),
            tape,
            checkpoints: vec![(start, stacks.size())],
            stacks,
            suspects: Vec::new(),
            settled: 0,
            search_limit,
            repairs: Record::new(source, self.grammar.declarations.line_breaks.is_some()),
        };
        recovery.run(effort)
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
    insight: &'a dyn Insight,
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
    repairs: Record<'a>,
}

impl Recovery<'_> {
    fn run(mut self, effort: Effort) -> Recovered {
        let hard_limit = 2 * SEARCH_WORK + ALL_WORK_PER_TOKEN * self.tape.len();
        let mut is_mended = true;
        while let Some(failure) = self.parse_on() {
            let (candidate, repair, standing) =
                match self.mend_or_give_up(failure, effort, hard_limit) {
                    Ok(mended) => mended,
                    Err(reason) => {
                        self.repairs.add_last(*reason);
                        is_mended = false;
                        break;
                    }
                };
            self.repairs.add(repair, standing);
            self.settled = candidate.range.start
                + candidate
                    .with
                    .iter()
                    .position(|lexeme| lexeme.token.is_invented)
                    .map_or(0, |at| at + 1);
            self.checkpoints.truncate(candidate.range.start / CHECKPOINT_SPACING + 1);
            candidate
                .range
                .clone()
                .for_each(|index| self.habits.tally(self.tape.terminal(index), -1));
            candidate.with.iter().for_each(|lexeme| self.habits.tally(lexeme.token.terminal, 1));
            self.tape.splice(candidate.range, &candidate.with);
        }
        Recovered {
            work: self.stacks.work,
            tokens: is_mended.then(|| self.tape.into_tokens()),
            repairs: self.repairs.finish(),
        }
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
                if self.is_too_deep() {
                    return Some(Failure { index, state });
                }
            }
            let Some(fed) = self.stacks.feed(state, &self.tape[index]) else {
                return Some(Failure { index, state });
            };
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
        (checkpoint * CHECKPOINT_SPACING..index)
            .fold(self.checkpoints[checkpoint].0, |state, at| {
                self.stacks.feed(state, &self.tape[at]).map_or(state, |fed| fed.state)
            })
    }

    /// What the checkpoints keep of an ordinary text does not count.
    fn is_too_deep(&self) -> bool {
        self.stacks.size() > MOST_FRAMES + FRAMES_PER_CHECKPOINT * self.checkpoints.len()
    }

    fn may_search(&self) -> bool {
        self.stacks.work < self.search_limit && !self.is_too_deep()
    }

    fn mend(&mut self, failure: Failure) -> Option<(Candidate, Repair, Standing)> {
        let mistake = self.may_search().then(|| self.best_mistake(failure)).flatten();
        if self.may_search()
            && !mistake.as_ref().is_some_and(|mistake| self.is_conclusive(mistake, failure))
        {
            // A known mistake gives way only to what mends the lines after it too.
            let least_progress = if mistake.is_some() { CLEAR } else { 0 };
            let choice = self.choose_edit(failure);
            let progress =
                choice.as_ref().map_or(0, |choice| self.progress(choice.best.reach, failure));
            if let Some(row) = self.find_row(failure)
                && self.progress(row.reach, failure) >= progress.max(least_progress)
                && self.outdoes(&row, choice.as_ref(), failure)
            {
                let repair = self.explain_row(&row);
                return Some((row.candidate, repair, Standing::Provisional));
            }
            if let Some(choice) = choice.filter(|_| progress >= least_progress) {
                let repair = self.explain_choice(failure, &choice);
                let standing = if self.changes_only_case(&choice.best) {
                    Standing::Firm
                } else {
                    Standing::Provisional
                };
                return Some((choice.best.candidate, repair, standing));
            }
        }
        match mistake {
            Some(mistake) if let Some(candidate) = mistake.candidate.clone() => {
                let ends_line = self.progress(mistake.reach, failure) > 0;
                let is_sign = !self.source.slice(mistake.span).contains(char::is_alphanumeric);
                let respells = (is_sign || self.stacks.is_alien(self.tape.terminal(failure.index)))
                    && mistake.readings.iter().all(|edits| edits.len() == 1);
                let standing =
                    if ends_line || respells { Standing::Firm } else { Standing::Provisional };
                let repair = self.explain_mistake(&candidate, mistake);
                Some((candidate, repair, standing))
            }
            mistake => {
                let candidate = self.synchronize(failure)?;
                let repair = self.explain_skip(failure, &candidate, mistake);
                Some((candidate, repair, Standing::Firm))
            }
        }
    }

    /// The error says why recovery ends here.
    fn mend_or_give_up(
        &mut self,
        failure: Failure,
        effort: Effort,
        hard_limit: usize,
    ) -> Result<(Candidate, Repair, Standing), Box<Diagnostic>> {
        let span = self.tape[failure.index].token.span;
        if self.is_too_deep() {
            let message = "this is nested too deep to look for its errors";
            return Err(Diagnostic::error(Code::NestingTooDeep, self.source, span, message).into());
        }
        let count = self.repairs.count();
        if count >= effort.max_errors || count > 0 && (effort.should_stop)() {
            return Err(too_many_errors(self.source, span, effort.max_errors).into());
        }
        if self.stacks.work < hard_limit
            && let Some(mended) = self.mend(failure)
        {
            return Ok(mended);
        }
        let message =
            format!("unexpected {}; the text from here on was not read", self.found(failure.index));
        Err(Diagnostic::error(Code::UnexpectedToken, self.source, span, message).into())
    }

    /// Pays for looking at the text of some tokens.
    fn pay_for_text(&mut self, tokens: Range<usize>) {
        self.stacks.work += self.tape.span(tokens).range().len() / BYTES_PER_WORK;
    }

    /// A token's spelling; an invented one is spelt as its terminal.
    fn text(&self, token: &Token) -> &str {
        if token.is_invented {
            self.parser.grammar.name(token.terminal)
        } else {
            self.source.slice(token.span)
        }
    }
}
