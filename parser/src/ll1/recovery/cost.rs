//! What an edit costs, in nats: how unlikely such a slip is, less what the evidence says for it.

use std::ops::Range;

use ellone_grammar::Terminal;

use super::edits::{Change, LINE_WINDOW};
use super::habits::Gap;
use super::stack::{Bracket, State};
use super::tape::Lexeme;
use super::{Candidate, Recovery};

const RESPELL: f32 = -5.0;
pub(super) const INSERT: f32 = 2.0;
const DELETE: f32 = 2.0;
const REPLACE: f32 = 4.0;
/// Added where a meaning is made up, since such a repair can offer no fix.
pub(super) const GUESS: f32 = 3.2;
/// Added where a deletion leaves a name unused, a line empty, or an operator's line unfinished.
const LOSS: f32 = 3.2;
/// Taken off where a name that occurs nowhere else, or a repeated token, goes.
const STRAY: f32 = 1.5;
/// Added in full if the parse fails again at once, and less the further it gets.
pub(super) const ANOTHER_ERROR: f32 = 5.0;
pub(super) const PER_TOKEN_BACK: f32 = 0.08;
pub(super) const PER_DEFIANT_LINE: f32 = 3.5;
const PER_UNMATCHED_BRACKET: f32 = 1.0;
const PER_MISUSE: f32 = 3.5;
/// How far the order of tokens is believed, and the length of a text in which it is by half that.
const HABIT_WEIGHT: f32 = 0.8;
const HALF_TRUST: f32 = 60.0;
/// In a text of fewer tokens, every literal is there for a reason.
const SHORT_TEXT: usize = 48;

impl Recovery<'_> {
    pub(super) fn cost(&mut self, index: usize, state: State, change: Change, candidate: &Candidate) -> f32 {
        // Weighing the evidence takes about as long as this many stack moves.
        self.stacks.work += 150;
        if self.is_abstract() {
            return match change {
                Change::Delete(count) => 1.5 * INSERT * count as f32,
                Change::Replace(_) | Change::Respell(_) => 2.2 * INSERT,
                _ => INSERT,
            };
        }
        let slip = match change {
            Change::Respell(_) => RESPELL,
            // Where an opener belongs is less sure than that something is missing.
            Change::Insert(terminal) => INSERT + 0.6 * self.stacks.nesting_change(terminal).max(0) as f32,
            Change::Prepend(terminal) => INSERT + 1.5 * self.stacks.nesting_change(terminal).max(0) as f32,
            Change::Close { count, .. } => {
                INSERT * self.lines_left_open(state, count).max(1) as f32
                    - 0.6 * f32::from(self.tape.is_line_boundary(index))
            }
            Change::Delete(count) => {
                DELETE * if self.tape.terminal(index) == self.parser.unknown() { 1.0 } else { (2 * count - 1) as f32 }
                    + self.worth(index)
                    + self.ends_line(index)
            }
            Change::Replace(_) => REPLACE + self.worth(index),
        };
        let trust = HABIT_WEIGHT * self.tape.len() as f32 / (self.tape.len() as f32 + HALF_TRUST);
        let near = candidate.range.start.saturating_sub(2)..(candidate.range.end + 2).min(self.tape.len());
        slip + trust * self.difference(candidate, near, |lexemes| self.habits.surprise(lexemes))
            + PER_MISUSE * self.difference(candidate, self.line_around(index), |lexemes| self.habits.misuses(lexemes))
            + PER_UNMATCHED_BRACKET * self.imbalance_added(candidate)
            - self.spacing_evidence(index, change, candidate)
    }

    /// Whether the tokens are a textbook's bare symbols. Those show no habits, and their repairs are
    /// the textbook's: the nearest that holds, an insertion if possible.
    pub(super) fn is_abstract(&self) -> bool {
        self.parser.grammar.declarations.open.is_empty()
    }

    /// The tokens of the line in which something at `index` was lost or added.
    pub(super) fn line_around(&self, index: usize) -> Range<usize> {
        let end = (index + 1..self.tape.len()).take(LINE_WINDOW).find(|&at| self.tape.is_line_boundary(at));
        self.tape.line_start(index.saturating_sub(1), LINE_WINDOW)
            ..end.unwrap_or((index + LINE_WINDOW).min(self.tape.end()))
    }

    /// By how much the candidate raises a measure of the tokens in `window`.
    fn difference(&self, candidate: &Candidate, window: Range<usize>, measure: impl Fn(&[Lexeme]) -> f32) -> f32 {
        let Candidate { range, with } = candidate;
        let lexemes = |range: Range<usize>| range.map(|index| self.tape[index]);
        let old: Vec<Lexeme> = lexemes(window.clone()).collect();
        let new: Vec<Lexeme> = lexemes(window.start..range.start)
            .chain(with.iter().take(8).copied())
            .chain(lexemes(range.end..window.end))
            .collect();
        measure(&new) - measure(&old)
    }

    /// The log of how much better the slip explains the spaces around it than the writer's habits do.
    fn spacing_evidence(&self, index: usize, change: Change, candidate: &Candidate) -> f32 {
        // What a slip leaves when it does not keep the spaces as they were.
        let careless = |gap| {
            if gap == Gap::Space {
                0.6
            } else if gap == Gap::None {
                0.3
            } else {
                0.1
            }
        };
        let terminal = |index: usize| self.tape.terminal(index);
        let gap_before = |index: usize| self.habits.gap(&self.tape.previous(index).token, &self.tape[index].token);
        let usual = |left, right, gap: Option<Gap>| gap.map_or(1.0, |gap| self.habits.gap_likelihood(left, right, gap));
        let kept =
            |left, right, gap: Option<Gap>| gap.map_or(1.0, |own| 0.8 * usual(left, right, gap) + 0.2 * careless(own));
        let (last, before) = (self.tape.previous(index).token.terminal, gap_before(index));
        let next =
            index + if let Change::Delete(count) = change { count } else { usize::from(index < self.tape.end()) };
        let after = gap_before(next);
        let as_written = usual(last, terminal(index), before);
        let ratio = match change {
            Change::Respell(_) => 1.0,
            Change::Replace(new) => {
                kept(last, new, before) * kept(new, terminal(next), after)
                    / (as_written * usual(terminal(index), terminal(next), after))
            }
            Change::Delete(_) => {
                let one_kept = |gap, other: Option<Gap>| kept(last, terminal(next), gap) * other.map_or(1.0, careless);
                (one_kept(before, after) + one_kept(after, before))
                    / 2.0
                    / (as_written * usual(terminal(next - 1), terminal(next), after))
            }
            _ => {
                let lost = candidate.with[0].token.terminal;
                let tight = self.habits.gap_likelihood(last, lost, Gap::None)
                    * self.habits.gap_likelihood(lost, terminal(index), Gap::None);
                let left_over = |gap| {
                    if gap == Gap::None {
                        tight
                    } else if gap == Gap::Space {
                        0.7 * (1.0 - tight)
                    } else {
                        0.3 * (1.0 - tight)
                    }
                };
                before.map_or(1.0, |gap| 0.7 * left_over(gap) + 0.3 * careless(gap)) / as_written
            }
        };
        ratio.ln().clamp(-4.0, 5.0)
    }

    /// What is lost with the token at `index`.
    fn worth(&self, index: usize) -> f32 {
        let (token, last) = (self.tape[index].token, self.tape.previous(index).token);
        let declarations = &self.parser.grammar.declarations;
        let is_repeat = !token.starts_line
            && self.text(&token) == self.text(&last)
            && self.stacks.bracket(token.terminal).is_none();
        if token.terminal == self.parser.unknown() || is_repeat {
            -STRAY
        } else if Some(token.terminal) == declarations.name {
            let next = self.tape.terminal(index + 1);
            let is_before_literal = declarations.open.contains(&next) && Some(next) != declarations.name;
            match self.habits.occurrences(self.text(&token)) {
                // Without the name, `x 5` would leave a line that does nothing.
                _ if (token.starts_line || index == 0)
                    && is_before_literal
                    && self.tape.is_line_boundary(index + 2) =>
                {
                    2.0 * LOSS
                }
                0 | 1 => -STRAY,
                2 => LOSS * if self.tape.len() < SHORT_TEXT { 2.0 } else { 1.0 },
                _ => 0.0,
            }
        } else if declarations.open.contains(&token.terminal) {
            let is_unique = self.habits.occurrences(self.text(&token)) < 2;
            if self.tape.len() < SHORT_TEXT { 2.0 * LOSS } else { f32::from(is_unique) * STRAY / 2.0 }
        } else {
            LOSS * f32::from(token.starts_line && self.parser.is_keyword(token.terminal))
        }
    }

    /// A token alone on its line was put there on purpose, and an operator that ends a line more
    /// likely lacks its operand than is one too many.
    fn ends_line(&self, index: usize) -> f32 {
        let token = self.tape[index].token;
        match self.tape.is_line_boundary(index + 1) && self.worth(index) == 0.0 {
            true if self.is_operator(token.terminal) => 2.0 * LOSS,
            true if token.starts_line => LOSS / 2.0,
            _ => 0.0,
        }
    }

    /// By how much the candidate worsens the count of brackets over the whole text.
    fn imbalance_added(&self, candidate: &Candidate) -> f32 {
        let removed = candidate.range.clone().map(|index| (self.tape.terminal(index), -1));
        let mut changes: Vec<((Terminal, Terminal), isize)> = Vec::new();
        for (terminal, sign) in removed.chain(candidate.with.iter().map(|lexeme| (lexeme.token.terminal, 1))) {
            let (pair, change) = match self.stacks.bracket(terminal) {
                Some(Bracket::Opener { closer }) => ((terminal, closer), sign),
                Some(Bracket::Closer { opener }) => ((opener, terminal), -sign),
                None => continue,
            };
            match changes.iter_mut().find(|(known, _)| *known == pair) {
                Some((_, total)) => *total += change,
                None => changes.push((pair, change)),
            }
        }
        let worsening = changes.into_iter().map(|((opener, closer), change)| {
            let surplus = self.habits.surplus(opener, closer);
            (surplus + change).abs() - surplus.abs()
        });
        worsening.sum::<isize>().clamp(-2, 2) as f32
    }
}
