//! What an edit costs: how unlikely such a slip is, less what the evidence says for it.

use std::ops::Range;

use ellone_grammar::Terminal;

use super::edits::{Change, LINE_WINDOW};
use super::habits::Gap;
use super::stack::{Bracket, State};
use super::weights::{
    CARELESS_GAPS, Clue, Cost, GAPS_KEPT, GAPS_KEPT_BY_LOSS, ONE_SPACE_LEFT, SHORT_TEXT,
    SPACING_BOUNDS, TEXTBOOK_DELETION, TEXTBOOK_INSERTION, TEXTBOOK_REPLACEMENT,
};
use super::{Candidate, Recovery};
use crate::ll1::Token;

/// Weighing the evidence takes about as long as this many stack moves, and some for each token of
/// the line.
const WORK: usize = 150;
const WORK_PER_TOKEN: usize = 12;
/// The order of tokens is judged this far on each side of an edit.
const CONTEXT: usize = 2;
/// Of a long run of closers, only so many are judged.
const MOST_JUDGED: usize = 8;
/// One repair is credited with matching up at most this many brackets.
const MOST_MATCHED: isize = 2;

impl Recovery<'_> {
    pub(super) fn cost(&mut self, state: State, change: Change, candidate: &Candidate) -> Cost {
        self.stacks.work += WORK;
        let mut cost = Cost::default();
        if self.is_abstract() {
            cost.0 = match change {
                Change::Delete(count) => TEXTBOOK_DELETION * count as f32,
                Change::Replace(_) | Change::Respell(_) => TEXTBOOK_REPLACEMENT,
                Change::Insert(_) | Change::Prepend(_) | Change::Close { .. } => TEXTBOOK_INSERTION,
            };
            return cost;
        }
        let index = candidate.range.start;
        let line = self.line_around(index);
        self.stacks.work += WORK_PER_TOKEN * line.len();
        self.pay_for_text(line);
        self.weigh_slip(&mut cost, index, state, change);
        if matches!(change, Change::Delete(_) | Change::Replace(_)) {
            self.weigh_loss(&mut cost, index, change);
        }

        let near =
            index.saturating_sub(CONTEXT)..(candidate.range.end + CONTEXT).min(self.tape.len());
        let old = self.habits.surprise(&self.tape.tokens(near.clone()));
        let new = self.habits.surprise(&self.edited(candidate, near));
        cost.add(Clue::UnusualOrder, new.at_order - old.at_order);
        cost.add(Clue::UnusualPlaceForName, new.at_names - old.at_names);
        cost.add(Clue::SpacesFit, self.spacing_evidence(index, change, candidate));
        cost.add(Clue::UnmatchedBracket, self.imbalance_added(candidate));
        cost
    }

    /// Adds what the language finds odd in the lines around the edit and the error, and tells
    /// whether the edit makes them absurd.
    pub(super) fn weigh_oddities(
        &self,
        cost: &mut Cost,
        candidate: &Candidate,
        error: usize,
    ) -> bool {
        let mut lines = self.line_around(candidate.range.start);
        lines.end = lines.end.max(candidate.range.end);
        if lines.len() > 4 * LINE_WINDOW {
            return false;
        }
        let error_lines = self.line_around(error);
        if error_lines.start < lines.end + LINE_WINDOW {
            lines.end = lines.end.max(error_lines.end);
        }
        let span = self.tape.span(lines.clone());
        let old = self.insight.oddities(&self.tape.tokens(lines.clone()), span);
        let new = self.insight.oddities(&self.edited(candidate, lines), span);
        old.iter().for_each(|&clue| cost.add(clue, -1.0));
        new.iter().for_each(|&clue| cost.add(clue, 1.0));
        let absurdities =
            |clues: &[Clue]| clues.iter().filter(|&&clue| clue == Clue::Absurdity).count();
        absurdities(&new) > absurdities(&old)
    }

    fn weigh_slip(&self, cost: &mut Cost, index: usize, state: State, change: Change) {
        match change {
            Change::Respell(_) => cost.add(Clue::Misspelling, 1.0),
            Change::Insert(_) | Change::Prepend(_) => cost.add(Clue::LostToken, 1.0),
            Change::Close { count, .. } => {
                cost.add(Clue::LostToken, 1.0);
                cost.add(
                    Clue::LostClosers,
                    self.lines_left_open(state, count).saturating_sub(1) as f32,
                );
            }
            Change::Delete(count) => {
                cost.add(Clue::StrayToken, 1.0);
                if self.tape.terminal(index) != self.parser.unknown() {
                    cost.add(Clue::FurtherStrayToken, (count - 1) as f32);
                }
            }
            Change::Replace(_) => {
                cost.add(Clue::WrongToken, 1.0);
                let is_opener = self.stacks.nesting_change(self.tape.terminal(index)) > 0;
                cost.add_if(Clue::WrongBracketInShortText, is_opener && self.is_short());
            }
        }
        if let Some(terminal) = change.written().filter(|_| !matches!(change, Change::Respell(_))) {
            let declarations = &self.parser.grammar.declarations;
            let is_name = Some(terminal) == declarations.name;
            cost.add_if(Clue::MadeUpName, is_name);
            cost.add_if(Clue::MadeUpLiteral, !is_name && self.parser.is_operand(terminal));
            cost.add_if(Clue::MadeUpOperator, self.parser.is_operator(terminal));
        }
    }

    /// What goes with the token at `index`.
    fn weigh_loss(&self, cost: &mut Cost, index: usize, change: Change) {
        let token = self.tape[index].token;
        if token.terminal == self.parser.unknown() {
            return cost.add(Clue::UnknownDropped, 1.0);
        }
        let keeps_nesting = change.written().is_some_and(|new| self.stacks.nesting_change(new) > 0);
        if let Some(Bracket::Opener { closer }) =
            self.stacks.bracket(token.terminal).filter(|_| !keeps_nesting)
        {
            cost.add_if(
                Clue::MatchedOpenerDropped,
                self.habits.surplus(token.terminal, closer) <= 0,
            );
        }
        cost.add(Clue::RareKindDropped, self.habits.rarity(token.terminal));
        let is_deletion = matches!(change, Change::Delete(_));
        if is_deletion && self.is_repeat(index) {
            return cost.add(Clue::RepeatDropped, 1.0);
        }
        let ends_line = is_deletion && self.tape.is_line_boundary(index + 1);
        cost.add_if(Clue::UniqueWordDropped, self.habits.occurrences(self.text(&token)) == 1);
        cost.add_if(
            Clue::LeadingKeywordDropped,
            token.starts_line && self.parser.is_keyword(token.terminal),
        );
        cost.add_if(Clue::WholeLineDropped, ends_line && token.starts_line);
        cost.add_if(
            Clue::LastOperatorDropped,
            ends_line && self.parser.is_operator(token.terminal),
        );
        cost.add_if(
            Clue::MeaningDroppedInShortText,
            self.is_short() && self.parser.has_meaning(token.terminal),
        );
    }

    /// Whether a token other than a bracket says again what the one before it said.
    pub(super) fn is_repeat(&self, index: usize) -> bool {
        let (token, last) = (self.tape[index].token, self.tape.previous(index).token);
        !token.starts_line
            && self.text(&token) == self.text(&last)
            && self.stacks.bracket(token.terminal).is_none()
    }

    pub(super) fn is_short(&self) -> bool {
        self.tape.len() < SHORT_TEXT
    }

    /// Whether the tokens are a textbook's bare symbols.
    pub(super) fn is_abstract(&self) -> bool {
        self.parser.grammar.declarations.open.is_empty()
    }

    /// The tokens of the line in which something at `index` was lost or added.
    pub(super) fn line_around(&self, index: usize) -> Range<usize> {
        let end = (index + 1..self.tape.len())
            .take(LINE_WINDOW)
            .find(|&at| self.tape.is_line_boundary(at));
        self.tape.line_start(index.saturating_sub(1), LINE_WINDOW)
            ..end.unwrap_or((index + LINE_WINDOW).min(self.tape.end()))
    }

    /// The tokens in `window` as the candidate would leave them.
    pub(super) fn edited(&self, candidate: &Candidate, window: Range<usize>) -> Vec<Token> {
        let mut tokens = self.tape.tokens(window.start..candidate.range.start);
        tokens.extend(
            candidate
                .with
                .iter()
                .take(candidate.range.len() + MOST_JUDGED)
                .map(|lexeme| lexeme.token),
        );
        tokens.extend(self.tape.tokens(candidate.range.end..window.end));
        tokens
    }

    /// The log of how much better the slip explains the spaces around it than the writer's habits
    /// do.
    fn spacing_evidence(&self, index: usize, change: Change, candidate: &Candidate) -> f32 {
        let careless = |gap: Gap| CARELESS_GAPS[gap as usize];
        let terminal = |index: usize| self.tape.terminal(index);
        let gap_before = |index: usize| {
            self.habits.gap(&self.tape.previous(index).token, &self.tape[index].token)
        };
        let usual = |left, right, gap: Option<Gap>| {
            gap.map_or(1.0, |gap| self.habits.gap_likelihood(left, right, gap))
        };
        let kept = |left, right, gap: Option<Gap>| {
            gap.map_or(1.0, |own| {
                GAPS_KEPT * usual(left, right, gap) + (1.0 - GAPS_KEPT) * careless(own)
            })
        };
        let (last, before) = (self.tape.previous(index).token.terminal, gap_before(index));
        let next = index
            + if let Change::Delete(count) = change {
                count
            } else {
                usize::from(index < self.tape.end())
            };
        let after = gap_before(next);
        let as_written = usual(last, terminal(index), before);
        let ratio = match change {
            Change::Respell(_) => 1.0,
            Change::Replace(new) => {
                kept(last, new, before) * kept(new, terminal(next), after)
                    / (as_written * usual(terminal(index), terminal(next), after))
            }
            Change::Delete(_) => {
                let one_kept = |gap, other: Option<Gap>| {
                    kept(last, terminal(next), gap) * other.map_or(1.0, careless)
                };
                one_kept(before, after).midpoint(one_kept(after, before))
                    / (as_written * usual(terminal(next - 1), terminal(next), after))
            }
            Change::Insert(_) | Change::Prepend(_) | Change::Close { .. } => {
                let lost = candidate.with[0].token.terminal;
                let tight = self.habits.gap_likelihood(last, lost, Gap::None)
                    * self.habits.gap_likelihood(lost, terminal(index), Gap::None);
                let left_over = |gap| match gap {
                    Gap::None => tight,
                    Gap::Space => ONE_SPACE_LEFT * (1.0 - tight),
                    Gap::Wide => (1.0 - ONE_SPACE_LEFT) * (1.0 - tight),
                };
                let chance = |gap| {
                    GAPS_KEPT_BY_LOSS * left_over(gap) + (1.0 - GAPS_KEPT_BY_LOSS) * careless(gap)
                };
                before.map_or(1.0, chance) / as_written
            }
        };
        ratio.ln().clamp(SPACING_BOUNDS.0, SPACING_BOUNDS.1)
    }

    /// By how much the candidate worsens the count of brackets over the whole text.
    fn imbalance_added(&self, candidate: &Candidate) -> f32 {
        let removed = candidate.range.clone().map(|index| (self.tape.terminal(index), -1));
        let mut changes: Vec<((Terminal, Terminal), isize)> = Vec::new();
        for (terminal, sign) in
            removed.chain(candidate.with.iter().map(|lexeme| (lexeme.token.terminal, 1)))
        {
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
        worsening.sum::<isize>().clamp(-MOST_MATCHED, MOST_MATCHED) as f32
    }
}
