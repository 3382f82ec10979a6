//! The LL(1) check. Ellone's startup and the workbench both use this one.

use crate::structure::{cycles, left_recursions, reachable};
use crate::{Conflict, Grammar, Loop, NonTerminal, Resolution, Sets, Shortest, Table};

/// Everything computed about a grammar.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// Nullable, FIRST and FOLLOW.
    pub sets: Sets,
    /// The LL(1) table and its conflicts.
    pub table: Table,
    /// Shortest derivations.
    pub shortest: Shortest,
    /// Ways in which a rule begins with itself.
    pub left_recursions: Vec<Loop>,
    /// Ways in which a rule derives just itself.
    pub cycles: Vec<Loop>,
    /// Written rules that the start symbol never leads to.
    pub unreachable: Vec<NonTerminal>,
    /// Written rules that derive no sentence.
    pub unproductive: Vec<NonTerminal>,
    /// `%resolve` lines that settle nothing.
    pub stale: Vec<Resolution>,
}

/// One finding of an [`Analysis`].
#[derive(Clone, Copy, Debug)]
pub enum Problem<'a> {
    /// A rule derives just itself.
    Cycle(&'a Loop),
    /// A rule begins with itself.
    LeftRecursion(&'a Loop),
    /// A conflict that no declaration settles.
    Conflict(&'a Conflict),
    /// A declaration that settles no conflict.
    Stale(&'a Resolution),
    /// A rule that derives no sentence.
    Unproductive(NonTerminal),
    /// A rule that is never used.
    Unreachable(NonTerminal),
}

impl Analysis {
    /// Analyses `grammar`.
    pub fn of(grammar: &Grammar) -> Analysis {
        let sets = Sets::of(grammar);
        let table = Table::of(grammar, &sets);
        let shortest = Shortest::of(grammar);
        let left_recursions = left_recursions(grammar, &sets);
        let cycles = if left_recursions.is_empty() { Vec::new() } else { cycles(grammar, &sets) };
        let reached = reachable(grammar);
        let written = grammar.nonterminals().filter(|&rule| grammar.owner(rule) == rule);
        let settles = |resolution: &Resolution, conflict: &Conflict| {
            conflict.is_resolved
                && grammar.owner(conflict.nonterminal) == resolution.nonterminal
                && conflict.terminal == resolution.terminal
        };
        Analysis {
            unreachable: written.clone().filter(|rule| !reached[rule.index()]).collect(),
            unproductive: written.filter(|&rule| shortest.production(rule).is_none()).collect(),
            stale: (grammar.declarations.resolutions.iter())
                .filter(|resolution| {
                    !table.conflicts().iter().any(|conflict| settles(resolution, conflict))
                })
                .cloned()
                .collect(),
            sets,
            table,
            shortest,
            left_recursions,
            cycles,
        }
    }

    /// Whether the table can drive a parser: no left recursion, and no conflict but declared ones.
    pub fn is_ll1(&self) -> bool {
        self.left_recursions.is_empty()
            && self.table.conflicts().iter().all(|conflict| conflict.is_resolved)
    }

    /// All findings, causes before their effects.
    pub fn problems(&self) -> impl Iterator<Item = Problem<'_>> {
        let conflicts = self.table.conflicts().iter().filter(|conflict| !conflict.is_resolved);
        (self.cycles.iter().map(Problem::Cycle))
            .chain(self.left_recursions.iter().map(Problem::LeftRecursion))
            .chain(self.unproductive.iter().copied().map(Problem::Unproductive))
            .chain(self.stale.iter().map(Problem::Stale))
            .chain(conflicts.map(Problem::Conflict))
            .chain(self.unreachable.iter().copied().map(Problem::Unreachable))
    }
}
