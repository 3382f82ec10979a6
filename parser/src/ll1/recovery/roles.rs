//! The part that a terminal plays, as far as its grammar and its spelling tell.

use ellone_grammar::{Symbol, Terminal};

use crate::ll1::{Hug, Parser};

impl Parser {
    /// Whether a terminal is one fixed word.
    pub(super) fn is_keyword(&self, terminal: Terminal) -> bool {
        let name = self.grammar.name(terminal);
        let open = &self.grammar.declarations.open;
        // Among a textbook's bare symbols, a word in capitals is no keyword.
        let is_letter = if open.is_empty() { char::is_lowercase } else { char::is_alphabetic };
        name.len() > 1 && name.chars().all(is_letter) && !open.contains(&terminal)
    }

    /// Whether it is a name or a literal.
    pub(super) fn is_operand(&self, terminal: Terminal) -> bool {
        let open = &self.grammar.declarations.open;
        let class = self.grammar.declarations.class_of(terminal);
        open.contains(&terminal)
            || class.is_some_and(|class| class.members.iter().any(|member| open.contains(member)))
    }

    /// Whether it is one of several fixed tokens that could stand in one place.
    pub(super) fn is_operator(&self, terminal: Terminal) -> bool {
        self.grammar.declarations.class_of(terminal).is_some() && !self.is_operand(terminal)
    }

    /// Whether the writer chose it, rather than the grammar.
    pub(super) fn has_meaning(&self, terminal: Terminal) -> bool {
        self.is_operand(terminal) || self.is_operator(terminal)
    }

    /// Whether an opening bracket after it would begin a call or an index.
    pub(super) fn ends_operand(&self, terminal: Terminal) -> bool {
        let name = self.grammar.name(terminal);
        Some(terminal) == self.grammar.declarations.name
            || super::stack::BRACKETS
                .iter()
                .any(|&(_, closer)| closer == name && Hug::usual(closer).left())
    }

    /// Whether it is written where a line break would do as well.
    pub(super) fn is_separator(&self, terminal: Terminal) -> bool {
        let Some(rule) = self.grammar.declarations.line_breaks else { return false };
        let is_just = |body: &[Symbol], terminal: Terminal| body == [Symbol::from(terminal)];
        self.grammar
            .productions()
            .filter(|(_, production)| is_just(&production.body, rule.terminal))
            .any(|(_, production)| {
                self.grammar
                    .alternatives(production.head)
                    .iter()
                    .any(|&id| is_just(&self.grammar[id].body, terminal))
            })
    }
}
