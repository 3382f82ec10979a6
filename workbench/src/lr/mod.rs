//! LR automata and their tables.
//!
//! `cores` makes the LR(0) item sets. `automaton` gives their items lookaheads: one set for each
//! core in LALR(1), and a state for each different set in LR(1). `table` settles what precedence
//! can, and counts the rest as conflicts.

mod automaton;
mod cores;
mod explain;
mod precedence;
mod table;

pub(crate) use automaton::{Automaton, Lr1};
pub(crate) use cores::Item;
pub(crate) use table::{Action, Declared, Table};

use ellone_diagnostics::Code;
use ellone_grammar::Grammar;

use crate::Refusal;
use crate::subject::refusal;

const MAX_STATES: usize = 20_000;

/// The kinds of LR table, from the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It reduces on any terminal.
    Lr0,
    /// It reduces on FOLLOW of the head.
    Slr1,
    /// It reduces on the item's own lookaheads, with the states of LR(0).
    Lalr1,
    /// The same, with states kept apart by their lookaheads.
    Lr1,
}

impl Kind {
    /// The textbook's name.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Lr0 => "LR(0)",
            Kind::Slr1 => "SLR(1)",
            Kind::Lalr1 => "LALR(1)",
            Kind::Lr1 => "LR(1)",
        }
    }

    pub(crate) fn too_large(self, grammar: &Grammar) -> Refusal {
        let message = format!(
            "this grammar's {} automaton is too large; the limits are {MAX_STATES} states and a fixed count of work",
            self.name()
        );
        refusal(Code::GrammarTooLarge, grammar.source(), message)
    }
}

/// What is left of the work for one automaton, in items and in words of sets.
struct Budget(usize);

impl Budget {
    const WHOLE: Budget = Budget(400_000_000);
    /// What is kept costs more than what is only looked at, since it takes memory.
    const KEEPING: usize = 40;

    fn spend(&mut self, work: usize) -> Option<()> {
        self.0 = self.0.checked_sub(work)?;
        Some(())
    }

    /// The cost of one operation on a set of terminals.
    fn of_set(grammar: &Grammar) -> usize {
        2 + grammar.terminal_count() / 128
    }
}
