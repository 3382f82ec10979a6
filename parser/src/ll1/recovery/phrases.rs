//! The pieces of a report: what was found, what was expected, and where.

use ellone_diagnostics::Span;
use ellone_diagnostics::words::quote;
use ellone_grammar::{Symbol, Terminal};

use super::Recovery;
use super::edits::Proposal;
use super::stack::State;

impl Recovery<'_> {
    pub(super) fn found(&self, index: usize) -> String {
        match self.tape[index].token {
            token if token.terminal == Terminal::END => self.parser.describe(Terminal::END),
            token if token.is_invented && self.parser.is_operand(token.terminal) => {
                self.parser.describe(token.terminal)
            }
            token => quote(self.text(&token)),
        }
    }

    /// What comes where something is missing: a token on the next line is beside the point.
    pub(super) fn found_instead(&self, index: usize) -> String {
        if self.tape[index].token.starts_line && index > 0 {
            "the end of the line".to_owned()
        } else {
            self.found(index)
        }
    }

    pub(super) fn expected(&mut self, state: State, index: usize) -> String {
        let terminals = self.stacks.expected(state, false);
        self.parser.describe_all(
            &terminals,
            self.stacks[state].goal.symbol.nonterminal(),
            self.tape.terminal(index),
        )
    }

    /// " after `x`", unless the token begins its line.
    pub(super) fn after(&self, index: usize) -> String {
        if index == 0 { String::new() } else { format!(" after {}", self.found(index - 1)) }
    }

    /// " in this call", " in this `let`", or nothing.
    pub(super) fn within(&self, state: State) -> String {
        let Some((id, _)) = self.stacks[state].goal.construct else { return String::new() };
        let production = &self.parser.grammar[id];
        match production.body[0].terminal().filter(|&first| self.parser.is_keyword(first)) {
            Some(keyword) => format!(" in this {}", quote(self.parser.grammar.name(keyword))),
            None => self
                .noun(production.head.into())
                .map(|noun| format!(" in this {noun}"))
                .unwrap_or_default(),
        }
    }

    /// A symbol's description without its article.
    pub(super) fn noun(&self, symbol: Symbol) -> Option<&str> {
        self.parser
            .grammar
            .declarations
            .description(symbol)
            .map(|words| words.split_once(' ').map_or(words, |(_, noun)| noun))
    }

    /// "this `if` needs `then` after its condition", if a keyword's rule is waiting for `terminal`
    /// (or for anything).
    pub(super) fn keyword_needs(
        &self,
        state: State,
        terminal: Option<Terminal>,
    ) -> Option<(String, Span)> {
        let goal = self.stacks[self.stacks.first_required(state)].goal;
        let ((id, position), (construct, origin)) = goal.item.zip(goal.construct)?;
        let (grammar, sets) = (&self.parser.grammar, &self.parser.analysis.sets);
        let keyword = grammar[id].body[0]
            .terminal()
            .filter(|&first| id == construct && self.parser.is_keyword(first))?;
        // One fixed token is named as it is, not as "a statement" that it could begin.
        let is_vague = |terminal| {
            goal.symbol != Symbol::from(terminal)
                && self.noun(goal.symbol).is_some()
                && grammar.declarations.class_of(terminal).is_none()
        };
        if terminal.is_some_and(|terminal| {
            !sets.begins_with(&[goal.symbol], terminal)
                || is_vague(terminal)
                    && sets.first(goal.symbol.nonterminal().unwrap_or(grammar.start)).iter().count()
                        > 1
        }) {
            return None;
        }
        let needed = match goal.symbol {
            Symbol::Terminal(terminal) => self.parser.describe(terminal),
            Symbol::NonTerminal(rule) => self.parser.describe_all(
                &sets.first(rule).iter().collect::<Vec<_>>(),
                Some(rule),
                Terminal::END,
            ),
        };
        let place = match grammar[id].body[usize::from(position).saturating_sub(1)] {
            _ if position == 1 => String::new(),
            previous if let Some(noun) = self.noun(previous) => format!(" after its {noun}"),
            Symbol::Terminal(previous) => format!(" after {}", self.parser.describe(previous)),
            Symbol::NonTerminal(_) => String::new(),
        };
        Some((format!("this {} needs {needed}{place}", quote(grammar.name(keyword))), origin))
    }

    /// Whether the token at `index` is just what the construct needs next, which no message may
    /// then say that it lacks.
    pub(super) fn is_awaited(&self, state: State, index: usize) -> bool {
        let needed = self.stacks[self.stacks.first_required(state)].goal.symbol;
        !self.tape[index].token.starts_line
            && self.parser.analysis.sets.begins_with(&[needed], self.tape.terminal(index))
    }

    /// What a change puts in: the terminal itself, or for a guess all that could stand there.
    pub(super) fn wanted(&mut self, proposal: &Proposal, terminal: Terminal) -> String {
        let declarations = &self.parser.grammar.declarations;
        let is_required = self.stacks.first_required(proposal.state) == proposal.state;
        match declarations.class_of(terminal) {
            _ if !proposal.is_guess => self.parser.describe(terminal),
            _ if is_required => self.expected(proposal.state, proposal.candidate.range.start),
            Some(class) => class.description.clone(),
            None => self.parser.describe(terminal),
        }
    }

    /// A long list of what is expected, less what would only draw the last operand out.
    pub(super) fn gist_of_expected(&mut self, state: State, index: usize) -> String {
        let mut terminals = self.stacks.expected(state, false);
        let (top, sets) = (self.stacks[state].goal.symbol, &self.parser.analysis.sets);
        let is_operator =
            |terminal: &Terminal| self.parser.grammar.declarations.class_of(*terminal).is_some();
        if sets.nullable(top)
            && terminals
                .iter()
                .any(|terminal| is_operator(terminal) && !sets.begins_with(&[top], *terminal))
        {
            terminals
                .retain(|terminal| is_operator(terminal) || !sets.begins_with(&[top], *terminal));
        }
        self.parser.describe_all(&terminals, top.nonterminal(), self.tape.terminal(index))
    }
}
