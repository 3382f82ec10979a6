//! Items and conflicts, in words.

use ellone_diagnostics::words::{count, list, quote};
use ellone_diagnostics::{Code, Diagnostic};
use ellone_grammar::{Grammar, ProductionId, Shortest, Terminal};

use super::table::{Conflict, Counts};
use super::{Item, Table};
use crate::methods::earley::show_item;

/// A report marks at most this many items.
const MARK_LIMIT: usize = 6;

impl Item {
    fn finished(grammar: &Grammar, id: ProductionId) -> Item {
        Item { production: Some(id), dot: grammar[id].body.len() as u32 }
    }

    pub fn show(self, grammar: &Grammar) -> String {
        match self.production {
            Some(id) => show_item(
                grammar,
                grammar.name(grammar[id].head),
                &grammar[id].body,
                self.dot as usize,
            ),
            None => show_item(grammar, "(start)", &[grammar.start.into()], self.dot as usize),
        }
    }
}

impl Counts {
    /// "no conflict", or "1 shift/reduce conflict and 2 reduce/reduce conflicts".
    pub fn in_words(self) -> String {
        let kinds = [
            (self.shift_reduce, "shift/reduce conflict"),
            (self.reduce_reduce, "reduce/reduce conflict"),
        ];
        let found: Vec<String> = kinds
            .into_iter()
            .filter(|&(number, _)| number > 0)
            .map(|(number, kind)| count(number, kind))
            .collect();
        if found.is_empty() { "no conflict".to_owned() } else { list(&found, "and") }
    }
}

impl Table<'_> {
    /// Each item of a conflict, with what it would do.
    fn rivals(&self, conflict: &Conflict) -> Vec<(&'static str, Item)> {
        let grammar = self.automaton.grammar;
        let mut rivals: Vec<_> =
            conflict.reductions.iter().map(|&id| ("reduce", Item::finished(grammar, id))).collect();
        if conflict.can_shift && conflict.terminal == Terminal::END {
            rivals.push(("accept", Item { dot: 1, ..Item::FIRST }));
        } else if conflict.can_shift {
            rivals.extend(
                self.automaton
                    .shifting(conflict.state, conflict.terminal)
                    .map(|item| ("shift", item)),
            );
        }
        rivals
    }

    /// As "after E + E, on + it can reduce by E -> E + E • or shift by E -> E • + E".
    pub fn dilemma(&self, conflict: &Conflict) -> String {
        let grammar = self.automaton.grammar;
        let rivals = self.rivals(conflict);
        let second = if conflict.can_shift { conflict.reductions.len() } else { 1 };
        let [first, second] = [rivals[0], rivals[second]]
            .map(|(verb, item)| format!("{verb} by {}", item.show(grammar)));
        let place = match &self.path_to(conflict.state)[..] {
            [] => "at the start".to_owned(),
            path => format!("after {}", grammar.show(path)),
        };
        format!("{place}, on {} it can {first} or {second}", grammar.name(conflict.terminal))
    }

    /// A sentence on the conflicts beyond the first `limit`, if there are any.
    pub fn unexplained(&self, limit: usize) -> Option<String> {
        self.conflicts().nth(limit)?;
        Some(format!("The first {limit} are explained; `--max-errors 0` explains all."))
    }

    /// The first `limit` conflicts.
    pub fn explain(&self, limit: usize) -> Vec<Diagnostic> {
        let shortest = Shortest::of(self.automaton.grammar);
        self.conflicts().take(limit).map(|conflict| self.report(&conflict, &shortest)).collect()
    }

    fn report(&self, conflict: &Conflict, shortest: &Shortest) -> Diagnostic {
        let grammar = self.automaton.grammar;
        let kind = if conflict.can_shift { "shift/reduce" } else { "reduce/reduce" };
        let lookahead = grammar.name(conflict.terminal);
        let mut marks = self.rivals(conflict).into_iter().take(MARK_LIMIT).map(|(verb, item)| {
            let span =
                item.production.map_or(grammar.definition(grammar.start), |id| grammar[id].span);
            (span, format!("{verb}: {}", item.show(grammar)))
        });
        let (span, label) = marks.next().unwrap_or_default();
        let message = format!(
            "{kind} conflict on {} in state {}",
            quote(lookahead),
            self.number(conflict.state)
        );
        let mut error =
            Diagnostic::error(Code::Conflict, grammar.source(), span, message).with_label(label);
        for (span, label) in marks {
            error = error.with_related(span, label);
        }
        match shortest.sentence(grammar, &self.path_to(conflict.state)) {
            Some(prefix) => error.with_note(format!(
                "an input that reaches it: {} • {lookahead}",
                grammar.show(&prefix)
            )),
            None => error,
        }
    }
}
