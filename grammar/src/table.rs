//! The LL(1) table.

use std::collections::BTreeMap;

use crate::{Grammar, NonTerminal, ProductionId, Sets, Terminal, TerminalSet};

/// What to do with a non-terminal on top of the stack and a terminal ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// An error.
    Blank,
    /// An error, but the terminal is in FOLLOW: recovery may give the non-terminal up here.
    Synch,
    /// Replace the non-terminal with this production's body.
    Expand(ProductionId),
}

/// Why productions compete for a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConflictKind {
    /// Two can begin with the terminal, or two can be empty.
    FirstFirst,
    /// One begins with it; another is empty, and the terminal can follow.
    FirstFollow,
}

impl ConflictKind {
    /// The textbook's name.
    pub fn as_str(self) -> &'static str {
        match self {
            ConflictKind::FirstFirst => "FIRST/FIRST",
            ConflictKind::FirstFollow => "FIRST/FOLLOW",
        }
    }
}

/// A cell that several productions claim.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// The row.
    pub nonterminal: NonTerminal,
    /// The column.
    pub terminal: Terminal,
    /// The claimants, in the grammar's order.
    pub productions: Vec<ProductionId>,
    /// Why they compete.
    pub kind: ConflictKind,
    /// Whether a `%resolve` line settles it.
    pub is_resolved: bool,
}

/// The LL(1) table. A cell with a conflict holds the first production that begins with the
/// terminal, and the conflict is listed.
#[derive(Clone, Debug)]
pub struct Table {
    width: usize,
    cells: Vec<Cell>,
    conflicts: Vec<Conflict>,
}

impl Table {
    /// `A -> α` goes under each terminal of FIRST(α), and of FOLLOW(A) if α is nullable.
    pub fn of(grammar: &Grammar, sets: &Sets) -> Table {
        let width = grammar.terminal_count();
        let mut cells = vec![Cell::Blank; width * grammar.nonterminals().len()];
        let mut conflicts = Vec::new();
        for (head, row) in grammar.nonterminals().zip(cells.chunks_mut(width)) {
            for terminal in sets.follow(head).iter() {
                row[terminal.index()] = Cell::Synch;
            }
            let mut rivals: BTreeMap<Terminal, Vec<ProductionId>> = BTreeMap::new();
            for &id in grammar.alternatives(head) {
                let mut predicted = TerminalSet::new(grammar);
                sets.add_first(&grammar[id].body, &mut predicted);
                if sets.all_nullable(&grammar[id].body) {
                    predicted.absorb(sets.follow(head));
                }
                for terminal in predicted.iter() {
                    match row[terminal.index()] {
                        Cell::Expand(first) => {
                            rivals.entry(terminal).or_insert_with(|| vec![first]).push(id)
                        }
                        _ => row[terminal.index()] = Cell::Expand(id),
                    }
                }
            }
            for (terminal, productions) in rivals {
                let mut beginners =
                    productions.iter().filter(|&&id| sets.begins_with(&grammar[id].body, terminal));
                let winner = beginners.next().copied();
                let kind = match (winner, beginners.next()) {
                    (Some(_), None) => ConflictKind::FirstFollow,
                    _ => ConflictKind::FirstFirst,
                };
                row[terminal.index()] = Cell::Expand(winner.unwrap_or(productions[0]));
                let mut declared = grammar.declarations.resolutions.iter();
                let is_resolved = kind == ConflictKind::FirstFollow
                    && productions.len() == 2
                    && declared
                        .any(|it| it.nonterminal == grammar.owner(head) && it.terminal == terminal);
                conflicts.push(Conflict {
                    nonterminal: head,
                    terminal,
                    productions,
                    kind,
                    is_resolved,
                });
            }
        }
        Table { width, cells, conflicts }
    }

    /// One cell. A terminal that the grammar lacks has only blank ones.
    #[inline]
    pub fn cell(&self, nonterminal: NonTerminal, terminal: Terminal) -> Cell {
        if terminal.index() >= self.width {
            return Cell::Blank;
        }
        self.cells[nonterminal.index() * self.width + terminal.index()]
    }

    /// All conflicts, resolved ones too, row by row.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// The conflict in one cell.
    pub fn conflict_at(&self, nonterminal: NonTerminal, terminal: Terminal) -> Option<&Conflict> {
        let found = self
            .conflicts
            .binary_search_by_key(&(nonterminal, terminal), |it| (it.nonterminal, it.terminal));
        found.ok().map(|index| &self.conflicts[index])
    }
}
