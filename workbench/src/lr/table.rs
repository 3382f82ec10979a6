//! ACTION and GOTO. A row is worked out when it is asked for, since a whole table may be huge.

use std::collections::VecDeque;

use ellone_grammar::{Grammar, NonTerminal, ProductionId, Symbol, Terminal, TerminalSet};

use super::precedence::{Levels, Winner};
use super::{Automaton, Kind};

/// Whether precedence and `%resolve` count.
#[derive(Clone, Copy, PartialEq)]
pub enum Declared {
    Honoured,
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Shift(usize),
    Accept,
    Reduce(ProductionId),
}

/// One state's part of ACTION.
pub struct Row {
    /// The terminals that are shifted, and the end of the input if that is accepted.
    shifts: TerminalSet,
    reductions: Vec<(ProductionId, TerminalSet)>,
    /// Where `%nonassoc` forbids every action.
    errors: TerminalSet,
    /// How many conflicts declarations have settled.
    pub settled: usize,
}

/// A cell with more than one action.
pub struct Conflict {
    pub state: usize,
    pub terminal: Terminal,
    /// Accepting counts as shifting the end of the input.
    pub can_shift: bool,
    pub reductions: Vec<ProductionId>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub shift_reduce: usize,
    pub reduce_reduce: usize,
    pub settled: usize,
}

impl Counts {
    pub fn total(self) -> usize {
        self.shift_reduce + self.reduce_reduce
    }
}

/// Its states are the automaton's, less those that precedence has cut off.
pub struct Table<'a> {
    pub automaton: &'a Automaton<'a>,
    pub kind: Kind,
    levels: Option<Levels<'a>>,
    /// In order.
    pub states: Vec<usize>,
    /// The state and symbol by which each is first reached.
    parents: Vec<Option<(usize, Symbol)>>,
}

impl<'a> Table<'a> {
    pub fn new(automaton: &'a Automaton<'a>, kind: Kind, declared: Declared) -> Self {
        let levels = (declared == Declared::Honoured).then(|| Levels::of(automaton.grammar));
        let mut table = Table {
            automaton,
            kind,
            levels,
            states: Vec::new(),
            parents: vec![None; automaton.state_count()],
        };
        let mut pending = VecDeque::from([0]);
        while let Some(state) = pending.pop_front() {
            table.states.push(state);
            for (symbol, target) in table.transitions(state) {
                if table.parents[target].is_none() {
                    table.parents[target] = Some((state, symbol));
                    pending.push_back(target);
                }
            }
        }
        table.states.sort_unstable();
        table
    }

    /// The number by which reports know one of its states.
    pub fn number(&self, state: usize) -> usize {
        self.states.partition_point(|&other| other < state)
    }

    pub fn row(&self, state: usize) -> Row {
        let (grammar, sets) = (self.automaton.grammar, self.automaton.sets);
        let mut row = Row {
            shifts: TerminalSet::new(grammar),
            reductions: Vec::new(),
            errors: TerminalSet::new(grammar),
            settled: 0,
        };
        for terminal in
            self.automaton.transitions(state).filter_map(|(symbol, _)| symbol.terminal())
        {
            row.shifts.insert(terminal);
        }
        for (item, own) in self.automaton.finished(state) {
            let Some(id) = item.production else {
                row.shifts.insert(Terminal::END);
                continue;
            };
            let lookaheads = match self.kind {
                Kind::Lr0 => TerminalSet::all(grammar),
                Kind::Slr1 => sets.follow(grammar[id].head).clone(),
                Kind::Lalr1 | Kind::Lr1 => own.clone(),
            };
            row.reductions.push((id, lookaheads));
        }
        if let Some(levels) = &self.levels {
            self.settle(state, &mut row, levels);
        }
        row
    }

    fn settle(&self, state: usize, row: &mut Row, levels: &Levels) {
        let grammar = self.automaton.grammar;
        for (id, lookaheads) in &mut row.reductions {
            for terminal in row.shifts.common(lookaheads).iter() {
                let begins_operand =
                    || self.automaton.shifting(state, terminal).all(|item| item.dot == 0);
                let is_resolved = || {
                    grammar.declarations.resolutions.iter().any(|it| {
                        it.terminal == terminal
                            && it.nonterminal == grammar.owner(grammar[*id].head)
                    })
                };
                let Some(winner) = levels
                    .settle(*id, terminal, begins_operand)
                    .or_else(|| is_resolved().then_some(Winner::Shift))
                else {
                    continue;
                };
                row.settled += 1;
                if winner != Winner::Shift {
                    row.shifts.remove(terminal);
                }
                if winner != Winner::Reduce {
                    lookaheads.remove(terminal);
                }
                if winner == Winner::Neither {
                    row.errors.insert(terminal);
                }
            }
        }
    }

    /// The shifts that are left, and the gotos.
    pub fn transitions(&self, state: usize) -> Vec<(Symbol, usize)> {
        let shifts = self.row(state).shifts;
        let is_left = |(symbol, _): &(Symbol, usize)| {
            symbol.terminal().is_none_or(|terminal| shifts.contains(terminal))
        };
        self.automaton.transitions(state).filter(is_left).collect()
    }

    pub fn goto(&self, state: usize, rule: NonTerminal) -> Option<usize> {
        self.target(state, rule.into())
    }

    fn target(&self, state: usize, symbol: Symbol) -> Option<usize> {
        self.automaton.transitions(state).find(|&(own, _)| own == symbol).map(|(_, target)| target)
    }

    /// One cell of `row`, which is that of `state`. The action that yacc would take is the first.
    pub fn actions(&self, state: usize, row: &Row, terminal: Terminal) -> Vec<Action> {
        if row.errors.contains(terminal) {
            return Vec::new();
        }
        let shift = row
            .shifts
            .contains(terminal)
            .then(|| self.target(state, terminal.into()).map_or(Action::Accept, Action::Shift));
        shift.into_iter().chain(row.reducing_on(terminal).map(Action::Reduce)).collect()
    }

    pub fn conflicts(&self) -> impl Iterator<Item = Conflict> {
        self.states.iter().flat_map(move |&state| {
            let row = self.row(state);
            let contested: Vec<Terminal> = row.contested(self.automaton.grammar).iter().collect();
            contested.into_iter().map(move |terminal| Conflict {
                state,
                terminal,
                can_shift: row.shifts.contains(terminal),
                reductions: row.reducing_on(terminal).collect(),
            })
        })
    }

    pub fn first_conflict(&self) -> Option<Conflict> {
        self.conflicts().next()
    }

    /// As Bison counts: a cell has one shift/reduce conflict at most, and a reduce/reduce conflict
    /// for each reduction after its first.
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for &state in &self.states {
            let row = self.row(state);
            let (mut reduced, mut reductions) = (TerminalSet::new(self.automaton.grammar), 0);
            for (_, lookaheads) in &row.reductions {
                reduced.absorb(lookaheads);
                reductions += lookaheads.count();
            }
            counts.shift_reduce += reduced.common(&row.shifts).count();
            counts.reduce_reduce += reductions - reduced.count();
            counts.settled += row.settled;
        }
        counts
    }

    /// The symbols on the stack when `state` is first reached.
    pub fn path_to(&self, state: usize) -> Vec<Symbol> {
        let steps = std::iter::successors(self.parents[state], |&(parent, _)| self.parents[parent]);
        let mut path: Vec<Symbol> = steps.map(|(_, symbol)| symbol).collect();
        path.reverse();
        path
    }
}

impl Row {
    fn reducing_on(&self, terminal: Terminal) -> impl Iterator<Item = ProductionId> {
        self.reductions
            .iter()
            .filter(move |(_, lookaheads)| lookaheads.contains(terminal))
            .map(|&(id, _)| id)
    }

    /// The terminals with more than one action.
    pub fn contested(&self, grammar: &Grammar) -> TerminalSet {
        let (mut taken, mut contested) = (self.shifts.clone(), TerminalSet::new(grammar));
        for (_, lookaheads) in &self.reductions {
            contested.absorb(&taken.common(lookaheads));
            taken.absorb(lookaheads);
        }
        contested
    }
}
