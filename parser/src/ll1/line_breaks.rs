//! When a line break is a separator. All three drivers ask here.
//!
//! It is one where the token after it can begin a statement, and the stack can take it: the topmost
//! symbol that has a [`verdict`](Parser::line_break_verdict) decides.

use ellone_grammar::{Symbol, Terminal};

use super::{Parser, Token};

impl Parser {
    /// The terminal that a line break before `token` stands for, if the stack can take one.
    #[inline]
    pub(super) fn line_break_before(&self, token: &Token) -> Option<Terminal> {
        let rule = self.grammar.declarations.line_breaks.filter(|_| token.starts_line)?;
        self.analysis.sets.first(rule.statement).contains(token.terminal).then_some(rule.terminal)
    }

    /// Whether a stack with `symbol` on top takes a line break; `None` if the symbol can be left
    /// out, and so leaves that to those under it.
    pub(super) fn line_break_verdict(&self, symbol: Symbol) -> Option<bool> {
        let sets = &self.analysis.sets;
        let takes = self
            .grammar
            .declarations
            .line_breaks
            .is_some_and(|rule| sets.begins_with(&[symbol], rule.terminal));
        (takes || !sets.nullable(symbol)).then_some(takes)
    }
}
