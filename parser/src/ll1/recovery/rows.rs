//! Items that lack their separator several times in a row, as in a column or a matrix. They are
//! mended as a whole: one at a time, `10`, `-20` and `30` on three lines would become two items.

use ellone_diagnostics::Span;
use ellone_grammar::Terminal;

use super::choice::{CLEAR, Choice};
use super::edits::Change;
use super::habits::Gap;
use super::stack::State;
use super::trial::{HORIZON, Reach};
use super::{Candidate, Failure, Recovery};
use crate::ll1::Token;

/// How many brackets around the error may be the one that holds the row.
const LEVELS: usize = 3;
/// The row's bracket opens at most this many tokens before the error.
const FURTHEST_OPENER: usize = 4000;
/// A fix has at most this many edits.
const LONGEST_ROW: usize = 100_000;
/// Slips more than this many lines apart are not in a row.
const LINES_APART: u32 = 3;

pub(super) struct Row {
    pub separator: Terminal,
    /// The end of each item that lacks it.
    pub places: Vec<Span>,
    pub candidate: Candidate,
    pub reach: Reach,
    /// Whether each item has a line of its own, so that nothing else can be meant.
    pub is_column: bool,
}

impl Recovery<'_> {
    /// The row in the outermost bracket that has one.
    pub(super) fn find_row(&mut self, failure: Failure) -> Option<Row> {
        let separator = self.parser.grammar.terminal(",").filter(|_| !self.is_abstract())?;
        let block = self.stacks[failure.state].separator;
        let closers = self
            .stacks
            .closers(failure.state)
            .take(LEVELS)
            .take_while(|&closer| Some(closer) > block);
        let openers: Vec<Span> =
            closers.filter_map(|closer| Some(self.stacks[closer].goal.construct?.1)).collect();
        openers.into_iter().rev().find_map(|opener| {
            let start = self.index_at(opener, failure.index);
            (failure.index - start <= FURTHEST_OPENER)
                .then(|| self.row_from(start, separator, failure))?
        })
    }

    /// Whether a row explains the text better than the best single edit, which may get as far by
    /// making a separator of an item. In a long text that is still the likelier slip.
    pub(super) fn outdoes(&self, row: &Row, choice: Option<&Choice>, failure: Failure) -> bool {
        choice.is_none_or(|choice| {
            let is_single_slip =
                !matches!(choice.best.change, Change::Insert(_)) && choice.best.reach >= row.reach;
            let is_in_step =
                row.places.len() > 2 || row.is_column && row.places.len() > 1 || self.is_short();
            is_in_step || !is_single_slip || self.progress(choice.best.reach, failure) != CLEAR
        })
    }

    fn row_from(&mut self, opener: usize, separator: Terminal, failure: Failure) -> Option<Row> {
        let size = self.stacks.size();
        let gaps = self.gaps_from(opener, separator, failure);
        self.stacks.truncate(size);
        let (&first, &last) = (gaps.first()?, gaps.last()?);
        let mut with = Vec::new();
        for index in first..last {
            if gaps.binary_search(&index).is_ok() {
                with.push(self.tape[index - 1].followed_by(separator));
            }
            with.push(self.tape[index]);
        }
        with.push(self.tape[last - 1].followed_by(separator));
        let candidate = Candidate { range: first..last, with };
        let state = self.state_at(first);
        let reach = self.try_out(state, &candidate, last.max(failure.index) + HORIZON).reach;
        let is_column = gaps.iter().all(|&index| self.is_next_in_column(index, opener));
        let holds = first <= failure.index && reach.0 > last.max(failure.index) + 1;
        let places = gaps.iter().map(|&index| self.tape.span(index..index)).collect();
        let is_plain = gaps.len() > 1 || is_column && self.tape[opener + 1].token.starts_line;
        (holds && is_plain).then_some(Row { separator, places, candidate, reach, is_column })
    }

    /// Parses the bracket at `opener`, and gives the tokens before which it put a separator.
    fn gaps_from(&mut self, opener: usize, separator: Terminal, failure: Failure) -> Vec<usize> {
        let mut state = self.state_at(opener);
        let (mut gaps, mut depth): (Vec<usize>, _) = (Vec::new(), 0);
        let (size, mut threshold) = (self.stacks.size(), 0);
        for index in opener..self.tape.end() {
            let lexeme = self.tape[index];
            let latest = gaps.last().map_or(failure.index, |&gap| gap.max(failure.index));
            if lexeme.line > self.tape[latest].line + LINES_APART && gaps.len() < 2
                || !self.may_search()
            {
                break;
            }
            if let Some(separated) =
                (depth > 0).then(|| self.separated(state, index, separator)).flatten()
            {
                gaps.push(index);
                state = separated;
            }
            let Some(fed) = self.stacks.feed(state, &lexeme) else {
                // Lines that are not indented under a bracket, and do not parse in it, are outside
                // it.
                if lexeme.line > self.tape[opener].line && lexeme.indent <= self.tape[opener].indent
                {
                    gaps.clear();
                }
                break;
            };
            state = self.stacks.tidy(fed.state, size, &mut threshold);
            if self.is_too_deep() || gaps.len() > LONGEST_ROW {
                return Vec::new();
            }
            depth += self.stacks.nesting_change(lexeme.token.terminal);
            if depth <= 0 {
                break;
            }
        }
        gaps
    }

    /// The state after a separator, if the token at `index` is laid out as a new item.
    fn separated(&mut self, state: State, index: usize, separator: Terminal) -> Option<State> {
        let (last, token) = (self.tape[index - 1], self.tape[index].token);
        if token.is_invented || last.token.is_invented || self.stacks.is_closer(token.terminal) {
            return None;
        }
        let separated = self.stacks.feed(state, &last.followed_by(separator))?.state;
        if !self.stacks.takes(separated, token) {
            return None;
        }
        let is_apart = self.habits.gap(&last.token, &token) != Some(Gap::None);
        let is_new_item = if !self.stacks.takes(state, token) {
            is_apart || self.stacks.is_closer(last.token.terminal)
        } else if self.stacks.nesting_change(token.terminal) > 0 {
            token.starts_line
                || is_apart && Some(last.token.terminal) != self.parser.grammar.declarations.name
        } else {
            // A sign that could also join two operands.
            is_apart
                && (self.touches_next(index)
                    || token.starts_line && self.tape[index].indent <= last.indent)
        };
        is_new_item.then_some(separated)
    }

    fn touches_next(&self, index: usize) -> bool {
        self.habits.gap(&self.tape[index].token, &self.tape[index + 1].token) == Some(Gap::None)
    }

    /// Lines of a call's argument may be meant to join, and a spaced sign to go on with a sum.
    fn is_next_in_column(&self, index: usize, opener: usize) -> bool {
        let token: Token = self.tape[index].token;
        let is_spaced_sign = self.parser.is_operator(token.terminal) && !self.touches_next(index);
        let is_in_call = self.parser.ends_operand(self.tape.previous(opener).token.terminal)
            && !self.tape[opener].token.starts_line
            && self.tape[opener + 1].token.starts_line;
        let (above, line) = (self.tape[index - 1], self.tape[index]);
        let is_lined_up = line.indent <= above.indent || above.line == self.tape[opener].line;
        token.starts_line && is_lined_up && !is_spaced_sign && !is_in_call
    }
}
