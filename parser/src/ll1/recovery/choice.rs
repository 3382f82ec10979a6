//! Choosing among the edits, and judging whether the choice is certain. Edits are ranked by how far
//! the parse then gets, and then by cost.

use ellone_grammar::{Symbol, Terminal};

use super::edits::{Change, LINE_WINDOW, Proposal, is_misspelling};
use super::trial::{HORIZON, Reach};
use super::weights::{
    Clue, MISSING_IS_MENTIONED, MISSING_OUTWEIGHS, NEARLY_AS_LIKELY, OTHER_PLACE_FACTOR,
    OTHER_PLACE_FACTOR_IF_SHORT, RIVAL_MARGIN, TEXTBOOK_ANOTHER_ERROR, TOLERATED_DOUBT,
    TOLERATED_DOUBT_IF_SHORT,
};
use super::{Candidate, Failure, Recovery};
use crate::ll1::Token;

/// A repair holds if it gets to the next line, or this far.
const HOLDING_DISTANCE: usize = 6;
/// Or this far, if it then meets text that is no token.
const DISTANCE_TO_UNKNOWN: usize = 3;
/// An error this many lines on is taken to be one of its own.
const CLEAR_LINES: usize = 3;
/// The progress of a trial that gets that far.
pub(super) const CLEAR: usize = Reach::FULL.0;

pub(super) struct Choice {
    pub best: Proposal,
    pub is_certain: bool,
    /// The likeliest edit with another meaning, if it is nearly as good and makes nothing up.
    pub runner_up: Option<Proposal>,
    /// For a deletion: what may as well be missing beside the token.
    pub missing: Option<Proposal>,
}

impl Recovery<'_> {
    pub(super) fn choose_edit(&mut self, failure: Failure) -> Option<Choice> {
        let proposals = self.proposals(failure);
        let mut finishers = self.race(proposals, failure);
        if finishers.is_empty() {
            return None;
        }
        let best = finishers.remove(0);
        if self.is_abstract() {
            let is_certain = finishers.is_empty() && self.may_be_certain(&best);
            return Some(Choice { best, is_certain, runner_up: None, missing: None });
        }
        let (missing, likelihood) = self.missing_beside(&best, &finishers);
        if let Some(missing) = missing.clone().filter(|_| likelihood > MISSING_OUTWEIGHS) {
            return Some(Choice {
                best: missing,
                is_certain: false,
                runner_up: None,
                missing: None,
            });
        }
        let missing = missing.filter(|_| likelihood > MISSING_IS_MENTIONED);
        if best.is_guess {
            let is_doubled = |rival: &&Proposal| {
                rival.change == Change::Delete(1) && self.is_repeat(rival.candidate.range.start)
            };
            let runner_up = finishers.iter().find(is_doubled).cloned();
            return Some(Choice { best, is_certain: false, runner_up, missing });
        }
        let (allies, finishers): (Vec<_>, Vec<_>) =
            finishers.into_iter().partition(|other| self.mean_the_same(&best, other));
        let support: f32 =
            1.0 + allies.iter().map(|ally| (best.cost.0 - ally.cost.0).exp()).sum::<f32>();
        let doubt =
            finishers.iter().map(|rival| self.doubt_from(rival, &best)).sum::<f32>() / support;
        let is_certain =
            doubt <= self.tolerated_doubt() && self.may_search() && self.may_be_certain(&best);
        let is_worth_showing = |rival: &Proposal| {
            !self.drops_meaning(rival) && self.doubt_from(rival, &best) > TOLERATED_DOUBT
        };
        let runner_up = finishers
            .iter()
            .find(|rival| !rival.is_guess)
            .filter(|rival| is_worth_showing(rival))
            .cloned();
        let is_deletion = |ally: &&Proposal| matches!(ally.change, Change::Delete(_));
        if let Change::Replace(_) = best.change
            && let Some(plainer) = allies.iter().find(is_deletion)
        {
            return Some(Choice { best: plainer.clone(), is_certain, runner_up, missing: None });
        }
        // In a few lines, an open bracket is expected to be closed where the error shows.
        let is_expected = |other: &&Proposal| {
            self.is_short()
                && matches!(other.change, Change::Close { .. })
                && other.candidate.range.start == failure.index
        };
        if !is_expected(&&best) {
            if let Some(ally) = allies.iter().find(is_expected) {
                return Some(Choice { best: ally.clone(), is_certain, runner_up, missing: None });
            }
            let is_near = |rival: &&Proposal| {
                rival.cost.0 < best.cost.0 + NEARLY_AS_LIKELY
                    && rival.oddity < best.oddity + NEARLY_AS_LIKELY
            };
            if let Some(rival) = finishers.iter().filter(is_near).find(is_expected) {
                return Some(Choice {
                    best: rival.clone(),
                    is_certain: false,
                    runner_up: Some(best),
                    missing: None,
                });
            }
        }
        Some(Choice { best, is_certain, runner_up, missing })
    }

    fn tolerated_doubt(&self) -> f32 {
        if self.is_short() { TOLERATED_DOUBT_IF_SHORT } else { TOLERATED_DOUBT }
    }

    /// The edits that hold and get furthest, cheapest first, without those that are far behind.
    fn race(&mut self, mut proposals: Vec<Proposal>, failure: Failure) -> Vec<Proposal> {
        proposals.retain(|proposal| !proposal.is_absurd);
        if let Some(at) = proposals.iter().position(|proposal| self.changes_only_case(proposal)) {
            let mut only = proposals.swap_remove(at);
            self.go_on(&mut only, failure);
            return vec![Proposal { defies_indentation: false, ..only }];
        }
        proposals.sort_by(|a, b| a.cost.0.total_cmp(&b.cost.0));
        let mut finishers: Vec<Proposal> = Vec::new();
        let (mut furthest, mut cheapest) = (0, f32::INFINITY);
        for mut proposal in proposals {
            // Going on can only add to an edit's cost.
            let is_behind = furthest == CLEAR && proposal.cost.0 > cheapest + RIVAL_MARGIN;
            if is_behind || !finishers.is_empty() && !self.may_search() {
                break;
            }
            self.go_on(&mut proposal, failure);
            // In a few lines, two slips are likelier than one that explains both by losing a
            // meaning.
            let is_last_resort = self.is_short()
                && matches!(proposal.change, Change::Replace(_))
                && self.parser.has_meaning(self.tape.terminal(proposal.candidate.range.start));
            let progress = if is_last_resort && !self.is_abstract() {
                0
            } else {
                self.progress(proposal.reach, failure)
            };
            if !self.holds(&proposal, failure) || progress < furthest {
                continue;
            }
            if progress > furthest {
                finishers.clear();
                (furthest, cheapest) = (progress, f32::INFINITY);
            }
            cheapest = cheapest.min(proposal.cost.0);
            finishers.push(proposal);
        }
        finishers.sort_by(|a, b| a.cost.0.total_cmp(&b.cost.0));
        finishers
    }

    /// A keyword in capitals is that keyword, whatever else is wrong around it.
    pub(super) fn changes_only_case(&self, proposal: &Proposal) -> bool {
        let Change::Respell(keyword) = proposal.change else { return false };
        self.text(&self.tape[proposal.candidate.range.start].token)
            .eq_ignore_ascii_case(self.parser.grammar.name(keyword))
    }

    /// Parses on after the error, and adds what that shows to the cost.
    fn go_on(&mut self, proposal: &mut Proposal, failure: Failure) {
        if failure.index == self.tape.end() {
            return;
        }
        let Proposal { candidate, state, cost, .. } = proposal;
        let so_far = self.try_out(*state, candidate, failure.index + 1).defiant_lines;
        let trial = self.try_out(*state, candidate, failure.index + HORIZON);
        cost.add(Clue::DefiantLine, (trial.defiant_lines - so_far) as f32);
        let first = candidate.with.first().map_or(Terminal::END, |first| first.token.terminal);
        let opens_block = self.stacks.nesting_change(first) > 0
            && self.tape.is_line_boundary(candidate.range.end);
        cost.add_if(Clue::OwnConstructLeftOpen, trial.leaves_own_construct_open && !opens_block);
        let share = if self.is_abstract() { TEXTBOOK_ANOTHER_ERROR } else { 1.0 };
        let shortfall = (failure.index + HORIZON).saturating_sub(trial.reach.0);
        cost.add(Clue::AnotherError, share * shortfall as f32 / HORIZON as f32);
        let awaited = self.awaited_keyword(failure);
        if !awaited.is_empty() {
            let comes = |index| {
                let text = self.text(&self.tape[index].token);
                awaited.iter().any(|&own| text.eq_ignore_ascii_case(self.parser.grammar.name(own)))
            };
            let is_owed = !proposal.change.written().is_some_and(|own| awaited.contains(&own))
                && !self.line_around(failure.index).any(comes);
            cost.add_if(
                Clue::KeywordStillOwed,
                is_owed && self.progress(trial.reach, failure) == 0,
            );
        }
        proposal.defies_indentation |= trial.defiant_lines > so_far;
        proposal.reach = trial.reach;
    }

    /// The one keyword that the parse needs next, with any bracket that would do in its place.
    fn awaited_keyword(&self, failure: Failure) -> Vec<Terminal> {
        let firsts = match self.stacks[self.stacks.first_required(failure.state)].goal.symbol {
            Symbol::Terminal(terminal) => vec![terminal],
            Symbol::NonTerminal(rule) => self.parser.analysis.sets.first(rule).iter().collect(),
        };
        let mut others = firsts.iter().filter(|&&first| self.stacks.nesting_change(first) <= 0);
        match (others.next(), others.next()) {
            (Some(&only), None) if self.parser.is_keyword(only) => firsts,
            _ => Vec::new(),
        }
    }

    /// Where on a line with another error a trial stops is chance, so only the line counts; and
    /// one that stops some lines on has more likely met another slip than made a wrong repair.
    pub(super) fn progress(&self, reach: Reach, failure: Failure) -> usize {
        if reach.is_full() || self.parser.grammar.declarations.line_breaks.is_none() {
            // An edit that gets no further than the error itself has only moved it.
            let moves_on = reach.is_full() || reach.0 > failure.index + 1;
            return if self.is_abstract() && moves_on { CLEAR } else { reach.0 };
        }
        let lines = self.tape[reach.0].line.saturating_sub(self.tape[failure.index].line) as usize;
        if lines >= CLEAR_LINES { CLEAR } else { lines }
    }

    fn holds(&self, proposal: &Proposal, failure: Failure) -> bool {
        let Proposal { change, reach, ref candidate, .. } = *proposal;
        let Some(rule) = self.parser.grammar.declarations.line_breaks else {
            return reach.0 > failure.index + 1 || reach.0 == self.tape.end();
        };
        let ends_statement = |index: usize| {
            let terminal = self.tape.terminal(index - 1);
            self.tape.is_line_boundary(index)
                || self.parser.analysis.sets.follow(rule.statement).contains(terminal)
        };
        // A keyword that leads into a bracket is right whatever is wrong inside that.
        let leads_into_bracket = matches!(change, Change::Insert(terminal) if self.parser.is_keyword(terminal))
            && candidate.range.start == failure.index
            && self.stacks.nesting_change(self.tape.terminal(failure.index)) > 0;
        reach.0 >= failure.index + HOLDING_DISTANCE
            || leads_into_bracket
            || matches!(change, Change::Respell(_)) && reach.0 > candidate.range.end
            || matches!(change, Change::Close { .. }) && self.tape.is_line_boundary(failure.index)
            || (failure.index + 1..=reach.0).any(ends_statement)
            || reach.0 >= failure.index + DISTANCE_TO_UNKNOWN
                && self.stacks.is_alien(self.tape.terminal(reach.0))
    }

    /// Whether an edit takes out something that the writer chose, or text that is no token.
    fn drops_meaning(&self, proposal: &Proposal) -> bool {
        let terminal = self.tape.terminal(proposal.candidate.range.start);
        matches!(proposal.change, Change::Delete(_) | Change::Replace(_))
            && (self.parser.has_meaning(terminal) || self.stacks.is_alien(terminal))
    }

    /// What no amount of evidence allows: to drop what could be meant, to cut an expression into
    /// two statements, or to set a statement where its indentation says that it is not.
    fn may_be_certain(&mut self, proposal: &Proposal) -> bool {
        let Proposal { change, ref candidate, .. } = *proposal;
        let next = self.tape[candidate.range.end].token;
        let required = self.stacks[self.stacks.first_required(proposal.state)].goal.symbol;
        let is_optional_keyword = |terminal| {
            self.parser.is_keyword(terminal)
                && !matches!(change, Change::Respell(_))
                && self
                    .parser
                    .ends_operand(self.tape.previous(candidate.range.start).token.terminal)
                && !self.tape[candidate.range.start].token.starts_line
                && !self.parser.analysis.sets.begins_with(&[required], terminal)
        };
        let cuts = change.written().is_some_and(|terminal| {
            self.parser.is_separator(terminal) || is_optional_keyword(terminal)
        }) && !self.tape.is_line_boundary(candidate.range.end)
            && (self.parser.has_meaning(next.terminal)
                || self.stacks.nesting_change(next.terminal) > 0);
        let shapes_statements = self.concerns_bracket(candidate.range.start, change)
            || change.written().is_some_and(|terminal| self.parser.is_keyword(terminal));
        let loses = self.drops_meaning(proposal) && self.could_be_meant(proposal);
        let is_doubtful = self.is_doubtful(&proposal.candidate) || self.may_misread_name(proposal);
        !(proposal.is_guess
            || loses
            || cuts
            || is_doubtful
            || shapes_statements && proposal.defies_indentation)
    }

    /// In a language known only by its grammar, a name may be a misspelt keyword, or two words that
    /// have run together, and no edit tries that second reading.
    fn may_misread_name(&self, proposal: &Proposal) -> bool {
        /// Names are looked at so many tokens to each side.
        const NEAR: usize = 2;
        let (grammar, range) = (&self.parser.grammar, &proposal.candidate.range);
        if self.insight.typical_order().is_some() || matches!(proposal.change, Change::Respell(_)) {
            return false;
        }
        let name_at = |index: usize| {
            let token = &self.tape[index].token;
            (Some(token.terminal) == grammar.declarations.name && !token.is_invented)
                .then(|| self.text(token))
        };
        let hides_keyword = |word: &str| {
            let mut keywords = grammar
                .terminals()
                .filter(|&terminal| self.parser.is_keyword(terminal))
                .map(|terminal| grammar.name(terminal));
            keywords.any(|keyword| {
                word.starts_with(keyword)
                    || word.ends_with(keyword)
                    || word.len() > 1 && is_misspelling(word, keyword)
            })
        };
        let opens = proposal
            .change
            .written()
            .is_some_and(|terminal| self.stacks.nesting_change(terminal) > 0);
        let near = range.start.saturating_sub(NEAR)..(range.end + NEAR).min(self.tape.end());
        near.filter_map(name_at).any(hides_keyword)
            || range.clone().any(|index| {
                name_at(index).is_some() && self.drops_meaning(proposal) && !self.is_repeat(index)
            })
            || opens
                && range.start > 0
                && name_at(range.start - 1).is_some()
                && self.stacks.is_closer(self.tape.terminal(range.end))
    }

    fn is_doubtful(&self, candidate: &Candidate) -> bool {
        let mut lines = self.line_around(candidate.range.start);
        lines.end = lines.end.max(candidate.range.end);
        self.insight.is_doubtful(&self.edited(candidate, lines.clone()), self.tape.span(lines))
    }

    /// Whether the token that an edit drops could stand where it is, if only one more went before
    /// it.
    fn could_be_meant(&mut self, proposal: &Proposal) -> bool {
        let index = proposal.candidate.range.start;
        let (state, last, token) =
            (proposal.state, self.tape.previous(index), self.tape[index].token);
        let size = self.stacks.size();
        let could = self.stacks.is_alien(token.terminal)
            || proposal.candidate.range.len() > 1
            || self.stacks.takes(state, token)
            || self.parser.grammar.terminals().any(|terminal| {
                let before = self.stacks.feed(state, &last.followed_by(terminal));
                before.is_some_and(|fed| self.stacks.takes(fed.state, token))
            });
        self.stacks.truncate(size);
        could
    }

    /// How likely a rival is beside the best edit.
    fn doubt_from(&self, rival: &Proposal, best: &Proposal) -> f32 {
        let factor = if self.is_short() { OTHER_PLACE_FACTOR_IF_SHORT } else { OTHER_PLACE_FACTOR };
        (best.cost.0 - rival.cost.0).exp()
            * if self.is_other_place(rival, best) { factor } else { 1.0 }
    }

    /// Whether both put in the same bracket on the same line.
    fn is_other_place(&self, rival: &Proposal, best: &Proposal) -> bool {
        let bracket = |proposal: &Proposal| match proposal.change {
            Change::Insert(_) | Change::Prepend(_) | Change::Close { .. } => {
                let first = proposal.candidate.with[0];
                self.stacks.bracket(first.token.terminal).map(|bracket| (bracket, first.line))
            }
            Change::Delete(_) | Change::Replace(_) | Change::Respell(_) => None,
        };
        bracket(best).is_some() && bracket(best) == bracket(rival)
    }

    /// If `best` drops a meaning: the likeliest edit that keeps it by putting in what may be
    /// missing beside it, and how likely all those are together, as a share of `best`.
    fn missing_beside(&self, best: &Proposal, rivals: &[Proposal]) -> (Option<Proposal>, f32) {
        let index = best.candidate.range.start;
        if !self.drops_meaning(best) || self.is_repeat(index) {
            return (None, 0.0);
        }
        let fills_gap = |rival: &&Proposal| {
            let is_beside = match rival.change {
                Change::Insert(_) | Change::Prepend(_) => {
                    (index..=index + 1).contains(&rival.candidate.range.start)
                }
                Change::Replace(_) => {
                    rival.candidate.range.start == index
                        && self.stacks.is_alien(self.tape.terminal(index))
                }
                Change::Close { .. } | Change::Delete(_) | Change::Respell(_) => false,
            };
            rival.is_guess && is_beside
        };
        let likelihood =
            rivals.iter().filter(fills_gap).map(|rival| (best.cost.0 - rival.cost.0).exp()).sum();
        (rivals.iter().find(fills_gap).cloned(), likelihood)
    }

    fn mean_the_same(&self, a: &Proposal, b: &Proposal) -> bool {
        let (first, last) = (a.candidate.range.start, b.candidate.range.start);
        let window = self.line_around(first.min(last)).start..self.line_around(first.max(last)).end;
        if a.is_guess || b.is_guess || window.len() > 4 * LINE_WINDOW {
            return false;
        }
        let gist = |proposal: &Proposal| {
            let tokens = self.insight.gist(self.edited(&proposal.candidate, window.clone()));
            let essence = |token: &Token| {
                let spelling = self.parser.is_operand(token.terminal).then(|| self.text(token));
                (token.terminal, spelling, self.parser.line_break_before(token))
            };
            tokens.iter().map(essence).collect::<Vec<_>>()
        };
        gist(a) == gist(b)
    }
}
