//! Repairs as fixes of the text.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Edit, Fix, Span};
use ellone_grammar::Remedy;

use super::Recovery;
use super::edits::{Change, Proposal};
use super::rows::Row;

impl Recovery<'_> {
    pub(super) fn mistake_fixes(&self, readings: Vec<Vec<Edit>>, remedy: Remedy) -> Vec<Fix> {
        let shown = readings.into_iter().filter(|_| remedy != Remedy::Hidden);
        shown
            .map(|edits| Fix::new("write it so", edits).certain_if(remedy == Remedy::Certain))
            .collect()
    }

    pub(super) fn row_fix(&self, row: &Row) -> Fix {
        let spelling = self.parser.grammar.name(row.separator);
        let edits =
            row.places.iter().map(|&place| self.spaced(place, &self.with_usual_spaces(spelling)));
        Fix::new(format!("insert {}", quote(spelling)), edits.collect()).certain_if(row.is_column)
    }

    pub(super) fn edit_fix(&self, proposal: &Proposal) -> Fix {
        let index = proposal.candidate.range.start;
        let span = self.tape[index].token.span;
        let name = |terminal| self.parser.grammar.name(terminal);
        let put = |span, terminal| vec![self.spaced(span, &self.with_usual_spaces(name(terminal)))];
        match proposal.change {
            Change::Close { .. } => self.closing_fix(proposal),
            Change::Insert(terminal) | Change::Prepend(terminal) => Fix::new(
                format!("insert {}", quote(name(terminal))),
                put(self.insertion_point(proposal), terminal),
            ),
            Change::Delete(count) => {
                let span = self.tape.span(index..index + count);
                Fix::new(
                    format!("remove {}", quote(self.source.slice(span))),
                    vec![self.spaced(span, "")],
                )
            }
            Change::Replace(terminal) => {
                let description =
                    format!("replace {} with {}", self.found(index), quote(name(terminal)));
                Fix::new(description, put(span, terminal))
            }
            Change::Respell(terminal) => {
                Fix::replace(format!("write {}", quote(name(terminal))), span, name(terminal))
            }
        }
    }

    /// An opener that begins an operand goes with the next token, and all else with the last.
    pub(super) fn insertion_point(&self, proposal: &Proposal) -> Span {
        let index = proposal.candidate.range.start;
        let (last, next) = (self.tape.previous(index).token, self.tape[index].token);
        let terminal = proposal.candidate.with[0].token.terminal;
        let begins_operand = self.stacks.nesting_change(terminal) > 0
            && self.insight.hug(self.parser.grammar.name(terminal)).right()
            && !self.tape.is_line_boundary(index)
            && !self.parser.ends_operand(last.terminal);
        let is_prefix = begins_operand || matches!(proposal.change, Change::Prepend(_));
        Span::at(if is_prefix { next.span.start() } else { last.span.end() })
    }

    fn closing_fix(&self, proposal: &Proposal) -> Fix {
        let closers = &proposal.candidate.with;
        let end = self.tape.previous(proposal.candidate.range.start).token.span.end();
        let spellings = || closers.iter().map(|lexeme| self.text(&lexeme.token));
        let description = format!("insert {}", quote(&spellings().collect::<String>()));
        if !closers[0].token.starts_line {
            let text: String =
                spellings().map(|spelling| self.with_usual_spaces(spelling)).collect();
            return Fix::new(
                description,
                vec![self.spaced(Span::at(end), text.replace("  ", " ").trim_end())],
            );
        }
        let mut edit = Edit::new(Span::at(end), "");
        for (lexeme, closer) in closers.iter().zip(self.stacks.closers(proposal.state)) {
            let opener =
                self.stacks[closer].goal.construct.map_or(end, |(_, opener)| opener.start());
            let spelling = self.text(&lexeme.token);
            if lexeme.token.starts_line {
                let line = self.on_own_line(end, opener, spelling);
                edit.span = line.span;
                edit.text += &line.text;
            } else {
                edit.text += spelling;
            }
        }
        Fix::new(description, vec![edit])
    }
}
