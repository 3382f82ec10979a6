//! The LL(1) table.

use std::sync::Arc;

use foldhash::HashSet;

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

/// A cell in two bytes, since a table may have 40 million.
type Packed = u16;

const BLANK: Packed = 0;
const SYNCH: Packed = 1;
const FIRST_EXPANSION: Packed = 2;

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
    /// The claimants, in the grammar's order. Neighbours in a row share the list.
    pub productions: Arc<[ProductionId]>,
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
    cells: Vec<Packed>,
    conflicts: Vec<Conflict>,
}

impl Table {
    /// `A -> α` goes under each terminal of FIRST(α), and of FOLLOW(A) if α is nullable.
    pub fn of(grammar: &Grammar, sets: &Sets) -> Table {
        let width = grammar.terminal_count();
        let mut cells = vec![BLANK; width * grammar.nonterminals().len()];
        let mut conflicts: Vec<Conflict> = Vec::new();
        let declared: HashSet<_> = grammar
            .declarations
            .resolutions
            .iter()
            .map(|it| (it.nonterminal, it.terminal))
            .collect();
        let mut claims = Claims::new(grammar);
        for (head, row) in grammar.nonterminals().zip(cells.chunks_mut(width)) {
            for terminal in sets.follow(head).iter() {
                row[terminal.index()] = SYNCH;
            }
            for (terminal, claim) in claims.of_row(grammar, sets, head) {
                let winner = claim.first_beginner.unwrap_or(claim.productions[0]);
                row[terminal.index()] = FIRST_EXPANSION + winner.index() as Packed;
                if claim.productions.len() == 1 {
                    continue;
                }
                let kind = if claim.beginners == 1 {
                    ConflictKind::FirstFollow
                } else {
                    ConflictKind::FirstFirst
                };
                let is_resolved = kind == ConflictKind::FirstFollow
                    && claim.productions.len() == 2
                    && declared.contains(&(grammar.owner(head), terminal));
                let productions = match conflicts.last() {
                    Some(last) if *last.productions == *claim.productions => {
                        last.productions.clone()
                    }
                    _ => claim.productions.as_slice().into(),
                };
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
        match self.cells[nonterminal.index() * self.width + terminal.index()] {
            BLANK => Cell::Blank,
            SYNCH => Cell::Synch,
            packed => Cell::Expand(ProductionId::new(usize::from(packed - FIRST_EXPANSION))),
        }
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

/// The productions that claim one cell.
#[derive(Clone, Default)]
struct Claim {
    productions: Vec<ProductionId>,
    /// How many of them begin with the terminal, rather than vanish before it.
    beginners: usize,
    first_beginner: Option<ProductionId>,
}

/// Room for the claims on one row at a time.
struct Claims {
    by_terminal: Vec<Claim>,
    claimed: Vec<Terminal>,
}

impl Claims {
    fn new(grammar: &Grammar) -> Claims {
        Claims {
            by_terminal: vec![Claim::default(); grammar.terminal_count()],
            claimed: Vec::new(),
        }
    }

    fn add(&mut self, terminal: Terminal, id: ProductionId) -> &mut Claim {
        let claim = &mut self.by_terminal[terminal.index()];
        if claim.productions.is_empty() {
            (claim.beginners, claim.first_beginner) = (0, None);
            self.claimed.push(terminal);
        }
        claim.productions.push(id);
        claim
    }

    fn of_row(
        &mut self,
        grammar: &Grammar,
        sets: &Sets,
        head: NonTerminal,
    ) -> impl Iterator<Item = (Terminal, &Claim)> {
        for terminal in self.claimed.drain(..) {
            self.by_terminal[terminal.index()].productions.clear();
        }
        for &id in grammar.alternatives(head) {
            let mut first = TerminalSet::new(grammar);
            sets.add_first(&grammar[id].body, &mut first);
            for terminal in first.iter() {
                let claim = self.add(terminal, id);
                claim.beginners += 1;
                claim.first_beginner.get_or_insert(id);
            }
            if sets.all_nullable(&grammar[id].body) {
                for terminal in
                    sets.follow(head).iter().filter(|&terminal| !first.contains(terminal))
                {
                    self.add(terminal, id);
                }
            }
        }
        self.claimed.sort();
        self.claimed.iter().map(|&terminal| (terminal, &self.by_terminal[terminal.index()]))
    }
}
