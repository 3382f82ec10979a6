//! Terminals and sets of them, in the words that the grammar file gives.

use ellone_diagnostics::words::{list, quote};
use ellone_grammar::{NonTerminal, Symbol, Terminal};

use super::Parser;

/// A longer list of alternatives is cut.
const LIST_LIMIT: usize = 12;

impl Parser {
    /// "a name", or "`then`".
    pub(super) fn describe(&self, terminal: Terminal) -> String {
        match self.grammar.declarations.description(terminal.into()) {
            Some(words) => words.to_owned(),
            None if terminal == Terminal::END => "the end of the input".to_owned(),
            None => quote(self.grammar.name(terminal)),
        }
    }

    /// "an expression or `)`". A rule's words stand for its FIRST set only where all of that is
    /// expected, and a class's only if it does not hold `found`. `wanted` is tried first.
    pub(super) fn describe_all(
        &self,
        expected: &[Terminal],
        wanted: Option<NonTerminal>,
        found: Terminal,
    ) -> String {
        let declarations = &self.grammar.declarations;
        let mut left = expected.to_vec();
        let mut phrases = Vec::new();
        let described =
            declarations.descriptions.iter().filter_map(|(symbol, _)| symbol.nonterminal());
        for rule in wanted.into_iter().chain(described) {
            let first = self.analysis.sets.first(rule);
            if let Some(words) = declarations.description(Symbol::from(rule))
                && first.iter().count() > 1
                && first.iter().all(|terminal| left.contains(&terminal))
            {
                left.retain(|&terminal| !first.contains(terminal));
                phrases.push(words.to_owned());
            }
        }
        for class in declarations.classes.iter().filter(|class| !class.members.contains(&found)) {
            if left.iter().filter(|terminal| class.members.contains(terminal)).count() > 1 {
                left.retain(|terminal| !class.members.contains(terminal));
                phrases.push(class.description.clone());
            }
        }
        // A line break says all that the end of the input would.
        let line_break = declarations
            .line_breaks
            .map(|rule| rule.terminal)
            .filter(|terminal| left.contains(terminal));
        left.retain(|&terminal| {
            line_break.is_none_or(|own| terminal != own && terminal != Terminal::END)
        });
        phrases.extend(left.into_iter().chain(line_break).map(|terminal| self.describe(terminal)));
        phrases.dedup();
        if phrases.len() > LIST_LIMIT {
            let others = phrases.split_off(LIST_LIMIT - 2).len();
            phrases.push(format!("one of {others} others"));
        }
        if phrases.is_empty() { "nothing".to_owned() } else { list(&phrases, "or") }
    }
}
