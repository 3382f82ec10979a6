//! LR automata. One construction gives both: states with the same items are merged for LALR(1),
//! whose states are also those of LR(0), and kept apart by their lookaheads for canonical LR(1).

use std::collections::BTreeMap;

use ellone_grammar::{Grammar, ProductionId, Sets, Symbol, Terminal, TerminalSet};
use foldhash::HashMap;

use super::earley::show_item;

/// Bounds on the states, and on the items handled in all.
pub const MAX_STATES: usize = 20_000;
const MAX_WORK: usize = 6_000_000;

/// Which lookaheads a reduction is made on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookahead {
    /// Any, as in LR(0).
    None,
    /// FOLLOW of the head, as in SLR(1).
    Follow,
    /// The item's own, as in LALR(1) and LR(1).
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Item {
    /// `None` is the added production that derives the start symbol.
    pub production: Option<ProductionId>,
    pub dot: usize,
}

type Items = BTreeMap<Item, TerminalSet>;

#[derive(Default)]
pub struct State {
    kernel: Items,
    /// The kernel and its closure.
    pub items: Items,
    pub next: BTreeMap<Symbol, usize>,
    /// The state and symbol by which it was first reached.
    pub parent: Option<(usize, Symbol)>,
}

pub struct Automaton<'g> {
    grammar: &'g Grammar,
    sets: &'g Sets,
    start: [Symbol; 1],
    pub states: Vec<State>,
}

/// Whether a grammar is LR(1), and by which automaton.
pub enum Lr1<'g> {
    AlreadyLalr,
    Canonical(Automaton<'g>),
    No,
    TooLarge,
}

impl Lr1<'_> {
    /// `None` if that could not be found out.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Lr1::AlreadyLalr | Lr1::Canonical(_) => Some(true),
            Lr1::No => Some(false),
            Lr1::TooLarge => None,
        }
    }
}

/// A state with more than one thing to do on a terminal.
pub struct Clash {
    pub state: usize,
    pub terminal: Terminal,
    pub shifts: Vec<Item>,
    pub reductions: Vec<Item>,
}

impl<'g> Automaton<'g> {
    pub fn lalr(grammar: &'g Grammar, sets: &'g Sets) -> Option<Self> {
        Automaton::build(grammar, sets, true)
    }

    /// For an LALR(1) automaton: whether it or the canonical one has no conflict.
    pub fn lr1(&self) -> Lr1<'g> {
        if self.is_deterministic(Lookahead::Own) {
            return Lr1::AlreadyLalr;
        }
        // Merging states can add only reduce/reduce conflicts.
        if self.clashes(Lookahead::Own).any(|clash| !clash.shifts.is_empty()) {
            return Lr1::No;
        }
        match Automaton::canonical(self.grammar, self.sets) {
            Some(canonical) if canonical.is_deterministic(Lookahead::Own) => {
                Lr1::Canonical(canonical)
            }
            Some(_) => Lr1::No,
            None => Lr1::TooLarge,
        }
    }

    fn canonical(grammar: &'g Grammar, sets: &'g Sets) -> Option<Self> {
        Automaton::build(grammar, sets, false)
    }

    fn build(grammar: &'g Grammar, sets: &'g Sets, merges: bool) -> Option<Self> {
        let mut end = TerminalSet::new(grammar);
        end.insert(Terminal::END);
        let first = State {
            kernel: Items::from([(Item { production: None, dot: 0 }, end)]),
            ..State::default()
        };
        let mut automaton =
            Automaton { grammar, sets, start: [grammar.start.into()], states: vec![first] };
        let mut known: HashMap<Vec<(Item, Option<TerminalSet>)>, usize> = HashMap::default();
        let (mut stale, mut work) = (std::collections::BTreeSet::from([0]), 0);
        while let Some(state) = stale.pop_first() {
            let items = automaton.closure(automaton.states[state].kernel.clone(), &mut work);
            if work * (1 + grammar.terminal_count() / 512) > MAX_WORK
                || automaton.states.len() > MAX_STATES
            {
                return None;
            }
            let mut kernels: BTreeMap<Symbol, Items> = BTreeMap::new();
            for (item, lookaheads) in &items {
                if let Some(&symbol) = automaton.rest(*item).first() {
                    kernels
                        .entry(symbol)
                        .or_default()
                        .insert(Item { dot: item.dot + 1, ..*item }, lookaheads.clone());
                }
            }
            automaton.states[state].items = items;
            for (symbol, kernel) in kernels {
                let key = kernel
                    .iter()
                    .map(|(&item, lookaheads)| (item, (!merges).then(|| lookaheads.clone())))
                    .collect();
                let target = *known.entry(key).or_insert(automaton.states.len());
                let has_changed = match automaton.states.get_mut(target) {
                    Some(old) => old
                        .kernel
                        .values_mut()
                        .zip(kernel.values())
                        .fold(false, |grew, (own, new)| own.absorb(new) | grew),
                    None => {
                        automaton.states.push(State {
                            kernel,
                            parent: Some((state, symbol)),
                            ..State::default()
                        });
                        true
                    }
                };
                stale.extend(has_changed.then_some(target));
                automaton.states[state].next.insert(symbol, target);
            }
        }
        Some(automaton)
    }

    fn closure(&self, mut items: Items, work: &mut usize) -> Items {
        let mut pending: Vec<Item> = items.keys().copied().collect();
        while let Some(item) = pending.pop().filter(|_| *work <= MAX_WORK) {
            let [Symbol::NonTerminal(rule), after @ ..] = self.rest(item) else { continue };
            let mut lookaheads = if self.sets.all_nullable(after) {
                items[&item].clone()
            } else {
                TerminalSet::new(self.grammar)
            };
            self.sets.add_first(after, &mut lookaheads);
            for &production in self.grammar.alternatives(*rule) {
                *work += 1;
                let inner = Item { production: Some(production), dot: 0 };
                let has_grown = items.get_mut(&inner).map(|known| known.absorb(&lookaheads));
                items.entry(inner).or_insert_with(|| lookaheads.clone());
                pending.extend((has_grown != Some(false)).then_some(inner));
            }
        }
        items
    }

    fn body(&self, item: Item) -> &[Symbol] {
        item.production.map_or(&self.start, |id| &self.grammar[id].body)
    }

    fn rest(&self, item: Item) -> &[Symbol] {
        &self.body(item)[item.dot..]
    }

    pub fn show(&self, item: Item) -> String {
        show_item(
            self.grammar,
            item.production.map_or("(start)", |id| self.grammar.name(self.grammar[id].head)),
            self.body(item),
            item.dot,
        )
    }

    /// The finished items that `state` reduces by on `terminal`. Accepting counts as a reduction.
    pub fn reductions(
        &self,
        state: usize,
        terminal: Terminal,
        lookahead: Lookahead,
    ) -> impl Iterator<Item = Item> {
        let applies = move |(item, own): &(&Item, &TerminalSet)| match (lookahead, item.production)
        {
            _ if !self.rest(**item).is_empty() => false,
            (Lookahead::None, _) => true,
            (Lookahead::Follow, Some(id)) => {
                self.sets.follow(self.grammar[id].head).contains(terminal)
            }
            _ => own.contains(terminal),
        };
        self.states[state].items.iter().filter(applies).map(|(&item, _)| item)
    }

    pub fn clashes(&self, lookahead: Lookahead) -> impl Iterator<Item = Clash> {
        let can_reduce = |&state: &usize| {
            self.states[state].items.len() > 1
                && self.states[state].items.keys().any(|&item| self.rest(item).is_empty())
        };
        let cells = (0..self.states.len())
            .filter(can_reduce)
            .flat_map(|state| self.grammar.terminals().map(move |terminal| (state, terminal)));
        cells.filter_map(move |(state, terminal)| {
            let reductions: Vec<Item> = self.reductions(state, terminal, lookahead).collect();
            let shifts = self.states[state]
                .items
                .keys()
                .copied()
                .filter(|&item| self.rest(item).first() == Some(&terminal.into()));
            let can_shift = self.states[state].next.contains_key(&terminal.into());
            (reductions.len() + usize::from(can_shift) > 1).then(|| Clash {
                state,
                terminal,
                shifts: shifts.collect(),
                reductions,
            })
        })
    }

    pub fn is_deterministic(&self, lookahead: Lookahead) -> bool {
        self.clashes(lookahead).next().is_none()
    }

    /// The symbols on the stack when `state` is first reached.
    pub fn path_to(&self, state: usize) -> Vec<Symbol> {
        let mut path: Vec<Symbol> =
            std::iter::successors(self.states[state].parent, |&(parent, _)| {
                self.states[parent].parent
            })
            .map(|(_, symbol)| symbol)
            .collect();
        path.reverse();
        path
    }
}
