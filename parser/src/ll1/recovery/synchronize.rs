//! FOLLOW synchronisation, for when no repair holds: skip to a token that can follow something on
//! the stack, and give up everything above that. The stack is used in place of the grammar's
//! FOLLOW sets because it holds just the followers that are possible here.

use ellone_grammar::{Symbol, Terminal};

use super::stack::{Bracket, State};
use super::tape::Lexeme;
use super::{Candidate, Failure, Recovery};

/// How many frames are searched for one that takes a token.
const DEPTH_LIMIT: usize = 64;

/// A closing bracket is matched with at most this many open ones, so deep nesting stays linear.
const CLOSERS_SEARCHED: usize = 8;
/// The end of a line is looked for over this many tokens, so one huge line stays linear.
const LONGEST_LINE: usize = 200;

impl Recovery<'_> {
    pub(super) fn synchronize(&mut self, failure: Failure) -> Option<Candidate> {
        // The closers of the brackets that were opened in the skipped text.
        let mut owed = Vec::new();
        for index in failure.index..self.tape.len() {
            self.stacks.work += 1;
            if let Some(frame) = self.frame_to_resume(failure, index, &owed)
                && let Some(candidate) = self.resume_at(failure, index, frame)
            {
                return Some(candidate);
            }
            match self.stacks.bracket(self.tape.terminal(index)) {
                Some(Bracket::Opener { closer }) => owed.push(closer),
                _ => _ = owed.pop_if(|closer| *closer == self.tape.terminal(index)),
            }
        }
        None
    }

    /// The frame that would take the token at `index`, if that is a place to stop skipping.
    fn frame_to_resume(&self, failure: Failure, index: usize, owed: &[Terminal]) -> Option<State> {
        let Lexeme { token, indent, .. } = self.tape[index];
        let sets = &self.parser.analysis.sets;
        let top = &self.stacks[failure.state];
        if token.terminal == Terminal::END {
            return self.stacks.descend(failure.state).last();
        }
        let mut frames = self.stacks.descend(failure.state).take(DEPTH_LIMIT);
        let symbol = |frame: State| self.stacks[frame].goal.symbol;
        if self.parser.grammar.declarations.line_breaks.is_none() {
            return frames.find(|&frame| sets.begins_with(&[symbol(frame)], token.terminal));
        }
        // Lines indented under an open bracket still belong to the broken statement.
        let statement_indent = top
            .separator
            .map_or(0, |frame| self.stacks[frame].goal.indent)
            .max(self.tape.previous(failure.index).indent.min(self.tape[failure.index].indent));
        let is_enclosed = !owed.is_empty() || top.closer > top.separator;
        let outer_indent = if top.closer > top.separator {
            top.separator.map_or(0, |frame| self.stacks[frame].goal.indent)
        } else {
            statement_indent
        };
        if self.parser.line_break_before(&token).is_some()
            && (!is_enclosed || indent <= outer_indent)
        {
            return top.separator;
        }
        let is_outdented = token.starts_line && indent < outer_indent;
        let closes_another_kind = self.stacks.is_closer(token.terminal)
            && !owed.iter().rev().take(CLOSERS_SEARCHED).any(|&closer| closer == token.terminal);
        if !owed.is_empty() && !is_outdented && !closes_another_kind {
            return None;
        }
        frames.find(|&frame| {
            let is_written_separator = Some(frame) == top.separator
                && self
                    .parser
                    .line_break_before(&crate::ll1::Token { starts_line: true, ..token })
                    .is_none();
            symbol(frame) == Symbol::from(token.terminal)
                || is_written_separator && sets.begins_with(&[symbol(frame)], token.terminal)
        })
    }

    /// Puts the shortest text for the frames above `frame` in place of the skipped tokens, if the
    /// parse then goes on well enough.
    fn resume_at(&mut self, failure: Failure, index: usize, frame: State) -> Option<Candidate> {
        let above = self.stacks.descend(failure.state).take_while(|&other| other != frame);
        let symbols: Vec<Symbol> = above.map(|other| self.stacks[other].goal.symbol).collect();
        self.stacks.work += symbols.len();
        let last = self.tape.previous(failure.index);
        let mut with = Vec::new();
        for symbol in symbols {
            let sentence =
                self.parser.analysis.shortest.sentence(&self.parser.grammar, &[symbol])?;
            with.extend(sentence.into_iter().map(|terminal| last.followed_by(terminal)));
        }
        let candidate = Candidate { range: failure.index..index, with };
        // Stopping inside a line that is still broken further on would only make another error.
        let has_lines = self.parser.grammar.declarations.line_breaks.is_some();
        let is_separator = Some(frame) == self.stacks[failure.state].separator;
        let line_end = (index + 1..self.tape.len())
            .take(LONGEST_LINE)
            .find(|&at| self.tape.is_line_boundary(at));
        let goal = line_end
            .filter(|_| has_lines && !is_separator && !self.tape[index].token.starts_line)
            .unwrap_or(index + 1);
        self.try_out(failure.state, &candidate, goal).reach.is_full().then_some(candidate)
    }
}
