//! Trying a candidate out.

use super::stack::State;
use super::{Candidate, Recovery};

/// A repair that parses this many tokens past the error is as good as one that parses them all.
pub(super) const HORIZON: usize = 120;

/// So many open brackets are enough to tell one unfinished line from several.
const CLOSERS_COUNTED: usize = 16;

/// The index in the unrepaired tape of the first token that a trial could not take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reach(pub usize);

impl Reach {
    pub const FULL: Reach = Reach(usize::MAX);

    pub fn is_full(self) -> bool {
        self == Reach::FULL
    }
}

pub(super) struct Trial {
    pub reach: Reach,
    /// Lines whose indentation disagrees with this parse, from the start of the text.
    pub defiant_lines: usize,
    /// Whether it ended inside a construct that the candidate itself began.
    pub leaves_own_construct_open: bool,
    /// If it stopped at the end of the input: on how many lines brackets were left open.
    pub unclosed_lines: Option<usize>,
}

impl Recovery<'_> {
    /// Parses the candidate from `state`, the state before it, and the tape after it up to `goal`.
    pub(super) fn try_out(
        &mut self,
        mut state: State,
        candidate: &Candidate,
        goal: usize,
    ) -> Trial {
        let Candidate { range, with } = candidate;
        let (size, mut threshold) = (self.stacks.size(), 0);
        let defiant_lines = self.suspects_before(range.start);
        let mut trial = Trial {
            reach: Reach::FULL,
            defiant_lines,
            leaves_own_construct_open: false,
            unclosed_lines: None,
        };
        let rest = range.end..goal.clamp(range.end, self.tape.len());
        for (count, lexeme) in with.iter().chain(rest.map(|index| &self.tape[index])).enumerate() {
            let Some(fed) = self.stacks.feed(state, lexeme) else {
                let is_passed = |&index: &usize| {
                    self.tape[index].token.span.start() < lexeme.token.span.start()
                };
                let within = || range.start + range.clone().take_while(is_passed).count();
                trial.reach = Reach(
                    count.checked_sub(with.len()).map_or_else(within, |past| range.end + past),
                );
                if count >= with.len() && trial.reach.0 == self.tape.end() {
                    let required = self.stacks.first_required(state);
                    trial.unclosed_lines = (self.stacks[state].closer == Some(required))
                        .then(|| self.lines_left_open(state, usize::MAX));
                }
                break;
            };
            trial.defiant_lines += usize::from(fed.defies_indentation);
            state = self.stacks.tidy(fed.state, size, &mut threshold);
        }
        if let Some(first) =
            with.first().filter(|first| first.token.is_invented && trial.reach.0 > range.end)
        {
            let mut goals = self
                .stacks
                .descend(state)
                .take_while(|&frame| self.stacks.is_newer(frame, size))
                .map(|frame| self.stacks[frame].goal);
            trial.leaves_own_construct_open = goals.any(|goal| {
                goal.symbol.terminal().is_some()
                    && goal.construct.is_some_and(|(_, origin)| origin == first.token.span)
            });
        }
        self.stacks.truncate(size);
        trial
    }

    pub(super) fn suspects_before(&self, index: usize) -> usize {
        self.suspects.partition_point(|&suspect| suspect < index)
    }

    /// On how many lines the innermost `count` open brackets were opened; a long run is cut short.
    pub(super) fn lines_left_open(&self, state: State, count: usize) -> usize {
        let mut lines: Vec<u32> = self
            .stacks
            .closers(state)
            .take(count.min(CLOSERS_COUNTED))
            .map(|closer| self.stacks[closer].goal.line)
            .collect();
        lines.dedup();
        lines.len()
    }
}
