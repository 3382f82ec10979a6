//! Repairs in words: what was found, what was expected, and in which construct.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_grammar::{Remedy, Symbol, Terminal};

use super::choice::Choice;
use super::edits::{Change, Proposal};
use super::mistakes::Mistake;
use super::rows::Row;
use super::stack::{Bracket, State};
use super::{Candidate, Certainty, Failure, Recovery, Repair};
use crate::ll1::Token;

/// At most this many openers of one error are marked.
const OPENER_LIMIT: usize = 3;
/// How many open brackets are searched for the partner of a closer.
const PARTNER_SEARCH: usize = 64;

impl Recovery<'_> {
    pub(super) fn explain_mistake(&mut self, candidate: &Candidate, mistake: Mistake) -> Repair {
        let fixes = self.mistake_fixes(mistake.readings, mistake.remedy);
        let diagnostic =
            self.error(Code::ForeignSyntax, mistake.span, mistake.message).with_readings(fixes);
        let certainty =
            if mistake.remedy == Remedy::Certain { Certainty::Sure } else { Certainty::Likely };
        Repair { span: mistake.span, ..self.repair(diagnostic, candidate, certainty) }
    }

    pub(super) fn explain_row(&self, row: &Row) -> Repair {
        let separator = self.parser.describe(row.separator);
        let (message, label) = match row.places.len() {
            1 => (
                format!("this item needs {separator} before the next"),
                format!("{separator} is missing here"),
            ),
            count => (
                format!("these items need {separator} between them; it is missing {count} times"),
                format!("{separator} is first missing here"),
            ),
        };
        let diagnostic = self
            .error(Code::MissingToken, row.places[0], message)
            .with_label(label)
            .with_fix(self.row_fix(row));
        let certainty = if row.is_column { Certainty::Sure } else { Certainty::Likely };
        self.repair(diagnostic, &row.candidate, certainty)
    }

    pub(super) fn explain_skip(
        &mut self,
        failure: Failure,
        candidate: &Candidate,
        mistake: Option<Mistake>,
    ) -> Repair {
        let is_missing = candidate.range.is_empty();
        let required = self.stacks.first_required(failure.state);
        let diagnostic = match mistake {
            Some(mistake) => self.error(Code::ForeignSyntax, mistake.span, mistake.message),
            None if is_missing && self.stacks[failure.state].closer == Some(required) => {
                self.unclosed(failure.index, failure.state, 1, failure)
            }
            None if is_missing => self.missing(failure.index, failure.state, None, failure),
            None => self.unexpected(failure),
        };
        self.repair(diagnostic, candidate, Certainty::Guess)
    }

    pub(super) fn explain_choice(&mut self, failure: Failure, choice: &Choice) -> Repair {
        let best = &choice.best;
        let mut diagnostic = self.describe_slip(best, failure);
        if let Some(missing) = &choice.missing
            && let Some(terminal) = missing.change.written()
        {
            let (wanted, index) = (self.wanted(missing, terminal), missing.candidate.range.start);
            let surplus = self.found(best.candidate.range.start);
            diagnostic.message = format!(
                "{wanted} is missing{}, or else {surplus} does not belong here",
                self.after(index)
            );
        }
        if best.is_guess {
            let fixes = choice.runner_up.iter().map(|rival| self.edit_fix(rival)).collect();
            return self.repair(diagnostic.with_readings(fixes), &best.candidate, Certainty::Guess);
        }
        let mut fixes = vec![self.edit_fix(best).certain_if(choice.is_certain)];
        fixes.extend(choice.runner_up.iter().map(|rival| self.edit_fix(rival)));
        let certainty = if choice.is_certain { Certainty::Sure } else { Certainty::Likely };
        self.repair(diagnostic.with_readings(fixes), &best.candidate, certainty)
    }

    fn describe_slip(&mut self, proposal: &Proposal, failure: Failure) -> Diagnostic {
        let (index, state) = (proposal.candidate.range.start, proposal.state);
        match proposal.change {
            Change::Close { count, .. } => self.unclosed(index, state, count, failure),
            Change::Insert(opener) | Change::Prepend(opener)
                if self.is_partner_on_line(opener, index, failure) =>
            {
                let message = format!("this {} closes nothing", self.found(failure.index));
                self.error(Code::UnexpectedToken, self.tape[failure.index].token.span, message)
                    .with_label(format!("its {} is missing", self.parser.describe(opener)))
            }
            Change::Insert(_) | Change::Prepend(_) => {
                let mut diagnostic = self.missing(index, state, Some(proposal), failure);
                diagnostic.span = self.insertion_point(proposal);
                diagnostic
            }
            Change::Delete(count) => {
                let mut diagnostic = if index == failure.index {
                    self.unexpected(failure)
                } else {
                    self.surplus(index, failure)
                };
                diagnostic.span = self.tape.span(index..index + count);
                diagnostic
            }
            Change::Replace(terminal) => self.mistaken(proposal, terminal, failure),
            Change::Respell(terminal) => {
                let (token, name) = (self.tape[index].token, self.parser.grammar.name(terminal));
                let (found, keyword) = (self.found(index), quote(name));
                let message = if self.text(&token).eq_ignore_ascii_case(name) {
                    let case = if name.ends_with(char::is_uppercase) {
                        "capitals"
                    } else {
                        "small letters"
                    };
                    format!("keywords are in {case}: expected {keyword}, found {found}")
                } else {
                    format!("expected the keyword {keyword}, found {found}")
                };
                self.error(Code::MisspeltKeyword, token.span, message)
                    .with_label(format!("did you mean {keyword}?"))
            }
        }
    }

    /// Whether the parse failed at the closer of an opener that is missing at `index`.
    fn is_partner_on_line(&self, opener: Terminal, index: usize, failure: Failure) -> bool {
        self.stacks.bracket(self.tape.terminal(failure.index)) == Some(Bracket::Closer { opener })
            && self.tape[index].line == self.tape[failure.index].line
    }

    fn repair(
        &self,
        diagnostic: Diagnostic,
        candidate: &Candidate,
        certainty: Certainty,
    ) -> Repair {
        let mut kept = candidate
            .with
            .iter()
            .map(|lexeme| lexeme.token)
            .filter(|token| !token.is_invented)
            .peekable();
        let originals = candidate
            .range
            .clone()
            .map(|index| self.tape[index].token)
            .filter(|token| !token.is_invented);
        let removed: Vec<Token> = originals
            .filter(|token| kept.next_if(|same| same.span == token.span).is_none())
            .collect();
        let span = removed.iter().fold(diagnostic.span, |span, token| span.to(token.span));
        Repair { diagnostic, span, removed, certainty }
    }

    fn error(&self, code: Code, span: Span, message: String) -> Diagnostic {
        Diagnostic::error(code, self.source, span, message)
    }

    fn missing(
        &mut self,
        index: usize,
        state: State,
        proposal: Option<&Proposal>,
        failure: Failure,
    ) -> Diagnostic {
        let place = self.tape.span(index..index);
        let terminal = proposal.map(|proposal| proposal.candidate.with[0].token.terminal);
        let wanted = match proposal.zip(terminal) {
            Some((proposal, terminal)) => self.wanted(proposal, terminal),
            None => self.expected(state, index),
        };
        let found = self.found_instead(index);
        let needs = self
            .keyword_needs(state, terminal)
            .filter(|_| index == failure.index || !self.is_awaited(state, index));
        let message = match &needs {
            Some((needs, _)) => format!("{needs}, but found {found}"),
            None if proposal
                .is_some_and(|proposal| matches!(proposal.change, Change::Prepend(_))) =>
            {
                format!("expected {wanted} before {}", self.found(index))
            }
            None => format!(
                "expected {wanted}{}{}, found {found}",
                self.after(index),
                self.within(state)
            ),
        };
        let mut diagnostic = self
            .error(Code::MissingToken, place, message)
            .with_label(format!("{wanted} is missing here"));
        if let Some((_, origin)) = needs.filter(|(_, origin)| {
            self.source.line_of(origin.start()) != self.source.line_of(place.start())
        }) {
            diagnostic = diagnostic.with_related(origin, "it begins here");
        }
        self.with_failure(diagnostic, index, failure, &wanted)
    }

    fn unclosed(
        &mut self,
        index: usize,
        state: State,
        count: usize,
        failure: Failure,
    ) -> Diagnostic {
        let goals: Vec<_> = self
            .stacks
            .closers(state)
            .take(count.min(OPENER_LIMIT))
            .map(|closer| self.stacks[closer].goal)
            .collect();
        let closer = goals[0].symbol.terminal().unwrap_or(Terminal::END);
        let opener = match self.stacks.bracket(closer) {
            Some(Bracket::Closer { opener }) => self.parser.describe(opener),
            _ => "bracket".to_owned(),
        };
        let (closer, found) = (self.parser.describe(closer), self.found_instead(index));
        let of = self.stacks[state]
            .closer
            .map(|frame| self.within(frame).replacen(" in ", " of ", 1))
            .unwrap_or_default();
        let message = match count {
            1 if of.is_empty() => {
                format!("a {opener} is never closed: expected {closer}, found {found}")
            }
            1 => format!("the {opener}{of} is never closed: expected {closer}, found {found}"),
            _ => format!("{count} brackets are never closed: expected {closer}, found {found}"),
        };
        let diagnostic = self
            .error(Code::UnclosedBracket, self.tape.span(index..index), message)
            .with_label(format!("{closer} is missing here"));
        let openers = goals.iter().filter_map(|goal| goal.construct);
        let diagnostic = openers.fold(diagnostic, |diagnostic, (_, opener)| {
            diagnostic.with_related(opener, "opened here")
        });
        if index == failure.index || failure.index == self.tape.end() {
            diagnostic
        } else {
            self.with_failure(diagnostic, index, failure, "")
        }
    }

    /// The token at which the parse failed cannot be there.
    fn unexpected(&mut self, failure: Failure) -> Diagnostic {
        let Failure { index, state } = failure;
        let (token, found) = (self.tape[index].token, self.found(index));
        let is_unmatched = self.stacks.is_closer(token.terminal)
            && self
                .stacks
                .closers(state)
                .take(PARTNER_SEARCH)
                .all(|closer| self.stacks[closer].goal.symbol != Symbol::from(token.terminal));
        let statement = self
            .parser
            .grammar
            .declarations
            .line_breaks
            .filter(|_| token.starts_line && self.stacks[state].takes_line_break);
        let (exact, gist) = (self.expected(state, index), self.gist_of_expected(state, index));
        let is_required = self.stacks.first_required(state) == state;
        let (message, is_exact) = match self.keyword_needs(state, None) {
            Some((needs, _)) => (format!("{needs}, but found {found}"), is_required),
            None if is_unmatched && !is_required => (format!("this {found} closes nothing"), false),
            None if let Some(words) = statement.and_then(|rule| {
                self.parser.grammar.declarations.description(rule.statement.into())
            }) =>
            {
                return self
                    .error(
                        Code::UnexpectedToken,
                        token.span,
                        format!("expected {words}, found {found}"),
                    )
                    .with_label("not expected here");
            }
            None => (
                format!(
                    "expected {gist}{}{}, found {found}",
                    self.after(index),
                    self.within(state)
                ),
                gist == exact,
            ),
        };
        let note = (!is_exact).then(|| format!("what can come here: {exact}"));
        note.into_iter().fold(
            self.error(Code::UnexpectedToken, token.span, message).with_label("not expected here"),
            Diagnostic::with_note,
        )
    }

    /// A token before the failure is one too many.
    fn surplus(&mut self, index: usize, failure: Failure) -> Diagnostic {
        let message = match self.stacks.bracket(self.tape.terminal(index)) {
            Some(Bracket::Opener { .. }) => {
                format!("this {} is never closed, and seems to be one too many", self.found(index))
            }
            _ => format!(
                "unexpected {} before {}{}",
                self.found(index),
                self.found_instead(index + 1),
                self.within(failure.state)
            ),
        };
        let diagnostic = self
            .error(Code::UnexpectedToken, self.tape[index].token.span, message)
            .with_label("not expected here");
        self.with_failure(diagnostic, index, failure, "")
    }

    /// A token stands in the place of another.
    fn mistaken(
        &mut self,
        proposal: &Proposal,
        terminal: Terminal,
        failure: Failure,
    ) -> Diagnostic {
        let index = proposal.candidate.range.start;
        let (wanted, found) = (self.wanted(proposal, terminal), self.found(index));
        let after = if self.tape[index].token.starts_line {
            String::new()
        } else {
            self.after(index) + &self.within(proposal.state)
        };
        let needs = self
            .keyword_needs(proposal.state, Some(terminal))
            .filter(|_| !self.is_awaited(proposal.state, index));
        let message = match needs {
            Some((needs, _)) => format!("{needs}, but found {found}"),
            None => format!("expected {wanted}{after}, found {found}"),
        };
        let mut diagnostic = self
            .error(Code::UnexpectedToken, self.tape[index].token.span, message)
            .with_label(format!("expected {wanted}"));
        let bracket =
            self.stacks[proposal.state].closer.filter(|_| self.stacks.is_closer(terminal));
        if let Some((_, opener)) = bracket.and_then(|closer| self.stacks[closer].goal.construct) {
            diagnostic = diagnostic.with_related(opener, "opened here");
        }
        self.with_failure(diagnostic, index, failure, &wanted)
    }

    /// Adds exactly what the parser expected where it failed, unless the message has said so.
    fn with_failure(
        &mut self,
        diagnostic: Diagnostic,
        index: usize,
        failure: Failure,
        wanted: &str,
    ) -> Diagnostic {
        let expected = self.expected(failure.state, failure.index);
        let line = self.source.line_of(self.tape[failure.index].token.span.start());
        if index != failure.index {
            let found = self.found(failure.index);
            diagnostic.with_note(format!(
                "as it stands, line {line} has {found} where it needs {expected}"
            ))
        } else if expected != wanted {
            diagnostic.with_note(format!("what can come here: {expected}"))
        } else {
            diagnostic
        }
    }
}
