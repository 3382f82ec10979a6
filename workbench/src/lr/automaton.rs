//! Item sets with their lookaheads.

use std::collections::BTreeSet;
use std::rc::Rc;

use ellone_grammar::{Grammar, Sets, Symbol, Terminal, TerminalSet};
use foldhash::HashMap;

use super::cores::{Core, Item, Transition, cores};
use super::{Budget, Declared, Kind, MAX_STATES, Table};

pub struct State {
    core: usize,
    /// By slot.
    lookaheads: Vec<TerminalSet>,
    /// `None` where they are the core's own.
    transitions: Option<Vec<Transition>>,
}

pub struct Automaton<'g> {
    pub grammar: &'g Grammar,
    pub sets: &'g Sets,
    cores: Rc<[Core]>,
    states: Vec<State>,
}

/// Whether a grammar's rules are LR(1), and which automaton shows it.
pub enum Lr1<'g> {
    AlreadyLalr,
    /// Merging states adds no shift/reduce conflict, so one in LALR(1) settles it.
    NotEvenMerged,
    Canonical(Automaton<'g>),
    TooLarge,
}

impl Lr1<'_> {
    /// `None` if that could not be found out.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Lr1::AlreadyLalr => Some(true),
            Lr1::NotEvenMerged => Some(false),
            Lr1::Canonical(canonical) => {
                Some(Table::new(canonical, Kind::Lr1, Declared::Ignored).first_conflict().is_none())
            }
            Lr1::TooLarge => None,
        }
    }
}

impl<'g> Automaton<'g> {
    /// `None` if it passes a bound.
    pub fn of(kind: Kind, grammar: &'g Grammar, sets: &'g Sets) -> Option<Self> {
        let mut budget = Budget::WHOLE;
        let cores = cores(grammar, sets, &mut budget)?.into();
        let empty = Automaton { grammar, sets, cores, states: Vec::new() };
        if kind == Kind::Lr1 { empty.split(budget) } else { empty.merged(budget) }
    }

    /// For the LALR(1) automaton.
    pub fn lr1(&self) -> Lr1<'g> {
        let table = Table::new(self, Kind::Lalr1, Declared::Ignored);
        if table.first_conflict().is_none() {
            return Lr1::AlreadyLalr;
        }
        if table.conflicts().any(|conflict| conflict.can_shift) {
            return Lr1::NotEvenMerged;
        }
        let empty = Automaton { cores: self.cores.clone(), states: Vec::new(), ..*self };
        empty.split(Budget::WHOLE).map_or(Lr1::TooLarge, Lr1::Canonical)
    }

    /// One state for each core. Lookaheads flow along the transitions until none grows.
    fn merged(mut self, mut budget: Budget) -> Option<Self> {
        let cores = self.cores.clone();
        for (index, core) in cores.iter().enumerate() {
            let kernel = vec![
                if index == 0 { self.end() } else { TerminalSet::new(self.grammar) };
                core.kernel.len()
            ];
            self.add_state(index, kernel, &mut budget)?;
        }
        let mut stale: BTreeSet<usize> = (0..cores.len()).collect();
        // Going round in order takes fewer passes than always going back to the first.
        let mut state = 0;
        while let Some(&next) = stale.range(state..).next().or(stale.first()) {
            state = next;
            stale.remove(&state);
            self.close(state, &mut budget)?;
            budget.spend(cores[state].sources.len() * Budget::of_set(self.grammar))?;
            let own = self.states[state].lookaheads.clone();
            let mut sources = cores[state].sources.iter();
            for transition in &cores[state].transitions {
                let target = transition.target as usize;
                let kernel = &mut self.states[target].lookaheads[..cores[target].kernel.len()];
                for (lookaheads, &source) in kernel.iter_mut().zip(&mut sources) {
                    if lookaheads.absorb(&own[source as usize]) {
                        stale.insert(target);
                    }
                }
            }
        }
        Some(self)
    }

    /// One state for each core and each choice of lookaheads for its kernel.
    fn split(mut self, mut budget: Budget) -> Option<Self> {
        let cores = self.cores.clone();
        let mut known: HashMap<(usize, Vec<TerminalSet>), usize> = HashMap::default();
        self.add_state(0, vec![self.end()], &mut budget)?;
        let mut state = 0;
        while state < self.states.len() {
            self.close(state, &mut budget)?;
            let core = &cores[self.states[state].core];
            budget.spend(core.sources.len() * (Budget::KEEPING + Budget::of_set(self.grammar)))?;
            let (mut sources, mut transitions) = (core.sources.iter(), Vec::new());
            for &Transition { symbol, target } in &core.transitions {
                let own = &self.states[state].lookaheads;
                let moved = sources.by_ref().take(cores[target as usize].kernel.len());
                let key = (
                    target as usize,
                    moved.map(|&source| own[source as usize].clone()).collect::<Vec<_>>(),
                );
                let target = match known.get(&key) {
                    Some(&old) => old,
                    None => {
                        self.add_state(key.0, key.1.clone(), &mut budget)?;
                        *known.entry(key).or_insert(self.states.len() - 1)
                    }
                };
                transitions.push(Transition { symbol, target: target as u32 });
            }
            self.states[state].transitions = Some(transitions);
            state += 1;
        }
        Some(self)
    }

    fn end(&self) -> TerminalSet {
        let mut end = TerminalSet::new(self.grammar);
        end.insert(Terminal::END);
        end
    }

    fn add_state(
        &mut self,
        core: usize,
        mut lookaheads: Vec<TerminalSet>,
        budget: &mut Budget,
    ) -> Option<()> {
        lookaheads.extend(self.cores[core].predicted.iter().map(|(_, own)| own.clone()));
        budget.spend(lookaheads.len() * Budget::KEEPING * Budget::of_set(self.grammar))?;
        self.states.push(State { core, lookaheads, transitions: None });
        (self.states.len() <= MAX_STATES).then_some(())
    }

    /// Passes the kernel's lookaheads on to the closure.
    fn close(&mut self, state: usize, budget: &mut Budget) -> Option<()> {
        let State { core, lookaheads, .. } = &mut self.states[state];
        let inclusions = &self.cores[*core].inclusions;
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            budget.spend(inclusions.len() * Budget::of_set(self.grammar))?;
            for &(from, to) in inclusions {
                if let Ok([smaller, larger]) = lookaheads.get_disjoint_mut([from, to]) {
                    has_grown |= larger.absorb(smaller);
                }
            }
        }
        Some(())
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn kernel_size(&self, state: usize) -> usize {
        self.cores[self.states[state].core].kernel.len()
    }

    /// The kernel and then its closure, with their lookaheads.
    pub fn items(&self, state: usize) -> impl Iterator<Item = (Item, &TerminalSet)> {
        let State { core, lookaheads, .. } = &self.states[state];
        self.cores[*core].items(self.grammar).map(|(item, slot)| (item, &lookaheads[slot]))
    }

    /// The items whose dot is at their end, in the order of the grammar.
    pub fn finished(&self, state: usize) -> impl Iterator<Item = (Item, &TerminalSet)> {
        let State { core, lookaheads, .. } = &self.states[state];
        self.cores[*core].finished.iter().map(|&(item, slot)| (item, &lookaheads[slot]))
    }

    /// The items whose dot is before `terminal`.
    pub fn shifting(&self, state: usize, terminal: Terminal) -> impl Iterator<Item = Item> {
        let items = self.items(state).map(|(item, _)| item);
        items.filter(move |item| {
            item.ahead(self.grammar).is_some_and(|(next, _)| next == terminal.into())
        })
    }

    pub fn transitions(&self, state: usize) -> impl Iterator<Item = (Symbol, usize)> {
        let State { core, transitions, .. } = &self.states[state];
        let transitions = transitions.as_ref().unwrap_or(&self.cores[*core].transitions);
        transitions.iter().map(|transition| (transition.symbol, transition.target as usize))
    }
}
