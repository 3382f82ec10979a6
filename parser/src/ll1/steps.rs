//! The driver one table cell at a time, for traces and derivations, with the textbook's recoveries.

use std::ops::ControlFlow;

use ellone_grammar::{Cell, ProductionId, Symbol, Terminal};

use super::{Parser, Recovered, Token};

/// What becomes of a token of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is parsed.
    Kept,
    /// A repair removes it.
    Removed,
}

/// What the driver does at a blank cell or a mismatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnError {
    /// Skip to a token in FOLLOW of the top, then pop it; insert a missing terminal.
    Follow,
    /// Skip on a blank cell, pop on a synch cell; insert a missing terminal.
    Panic,
}

/// One move of the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Replace the top with a production's body.
    Expand(ProductionId),
    /// Pop the top, and move past the token.
    Match,
    /// Pop the top, which a line break stands for.
    MatchLineBreak,
    /// Error: move past the token.
    Skip,
    /// Error: give up the symbol on top, as if it had been there.
    Pop,
    /// Error: a repair puts the token into the input.
    Insert,
    /// The stack and the input are both at their end.
    Accept,
}

/// The driver just before a move.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The stack, with `$` first and the top last.
    pub stack: &'a [Symbol],
    /// The index of the next token.
    pub position: usize,
    /// The move.
    pub action: Action,
}

impl Recovered {
    /// The repaired tokens with the removed ones back in their places, for [`Parser::steps`].
    pub fn edited_input(&self) -> Vec<(Token, Fate)> {
        let removed = self
            .repairs
            .iter()
            .flat_map(|repair| &repair.removed)
            .filter(|token| !token.is_invented);
        let mut removed: Vec<Token> = removed.copied().collect();
        removed.sort_by_key(|token| std::cmp::Reverse(token.span));
        let mut input = Vec::new();
        for &token in self.tokens.iter().flatten() {
            while let Some(gone) = removed.pop_if(|gone| gone.span.end() <= token.span.end()) {
                input.push((gone, Fate::Removed));
            }
            input.push((token, Fate::Kept));
        }
        input.extend(removed.into_iter().rev().map(|gone| (gone, Fate::Removed)));
        input
    }
}

impl Parser {
    /// Shows `observe` each move on `input`, until the parse ends or it has seen enough.
    pub fn steps<B>(
        &self,
        input: &[(Token, Fate)],
        on_error: OnError,
        mut observe: impl FnMut(Step) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let sets = &self.analysis.sets;
        let mut stack = vec![Symbol::from(Terminal::END), self.grammar.start.into()];
        let mut position = 0;
        let mut is_fresh = true;
        let mut line_break = None;
        let mut is_skipping = false;
        while let Some(&top) = stack.last() {
            let next = input.get(position);
            let ahead = next.map_or(Terminal::END, |(token, _)| token.terminal);
            if let Some((token, Fate::Kept)) = next.filter(|_| std::mem::take(&mut is_fresh)) {
                if token.is_invented {
                    observe(Step { stack: &stack, position, action: Action::Insert })?;
                }
                let verdict =
                    || stack.iter().rev().find_map(|&symbol| self.line_break_verdict(symbol));
                line_break = self.line_break_before(token).filter(|_| verdict() == Some(true));
            }
            let lookahead = line_break.unwrap_or(ahead);
            let action = match top {
                _ if matches!(next, Some((_, Fate::Removed))) => Action::Skip,
                Symbol::Terminal(Terminal::END) if next.is_none() => Action::Accept,
                Symbol::Terminal(Terminal::END) => Action::Skip,
                Symbol::Terminal(terminal) if terminal != lookahead => Action::Pop,
                Symbol::Terminal(_) if line_break.is_some() => Action::MatchLineBreak,
                Symbol::Terminal(_) => Action::Match,
                Symbol::NonTerminal(rule) => match self.analysis.table.cell(rule, lookahead) {
                    Cell::Expand(id) if !is_skipping => Action::Expand(id),
                    _ if next.is_none() => Action::Pop,
                    // Giving up the start symbol would give up the whole input.
                    Cell::Synch
                        if on_error == OnError::Panic && stack.len() == 2 && position == 0 =>
                    {
                        Action::Skip
                    }
                    _ if sets.follow(rule).contains(lookahead) => Action::Pop,
                    _ => Action::Skip,
                },
            };
            observe(Step { stack: &stack, position, action })?;
            is_skipping = on_error == OnError::Follow
                && action == Action::Skip
                && !matches!(next, Some((_, Fate::Removed)));
            if action != Action::Skip {
                stack.pop();
            }
            match action {
                Action::Expand(id) => stack.extend(self.grammar[id].body.iter().rev()),
                Action::Match | Action::Skip => {
                    (position, is_fresh, line_break) = (position + 1, true, None)
                }
                Action::MatchLineBreak => line_break = None,
                _ => {}
            }
        }
        ControlFlow::Continue(())
    }
}
