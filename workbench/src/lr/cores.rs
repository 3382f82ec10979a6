//! The sets of LR(0) items, numbered as textbooks number them, and how lookaheads flow in each.
//!
//! A lookahead set has a slot: one for each item of the kernel, and then one for each predicted
//! rule, since all its items share theirs.

use ellone_grammar::{Grammar, NonTerminal, ProductionId, Sets, Symbol, TerminalSet};
use foldhash::HashMap;

use super::{Budget, MAX_STATES};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Item {
    /// `None` is the added production that derives the start symbol.
    pub production: Option<ProductionId>,
    pub dot: u32,
}

impl Item {
    pub const FIRST: Item = Item { production: None, dot: 0 };

    /// The symbol after the dot, and those after that.
    pub fn ahead(self, grammar: &Grammar) -> Option<(Symbol, &[Symbol])> {
        match self.production {
            Some(id) => grammar[id].body[self.dot as usize..]
                .split_first()
                .map(|(&next, rest)| (next, rest)),
            None => (self.dot == 0).then(|| (grammar.start.into(), &[][..])),
        }
    }
}

#[derive(Default)]
pub struct Core {
    pub kernel: Vec<Item>,
    /// The rules that the closure adds, each with the lookaheads that it has whatever the kernel's are.
    pub predicted: Vec<(NonTerminal, TerminalSet)>,
    /// Pairs of slots, of which the second includes the first.
    pub inclusions: Vec<(usize, usize)>,
    pub transitions: Vec<Transition>,
    /// For each transition in turn, the slots that the items of its target's kernel come from.
    pub sources: Vec<u32>,
    /// The finished items and their slots, in the order of the grammar.
    pub finished: Vec<(Item, usize)>,
}

#[derive(Clone, Copy)]
pub struct Transition {
    pub symbol: Symbol,
    pub target: u32,
}

impl Core {
    /// The kernel and its closure, with their slots.
    pub fn items<'a>(&'a self, grammar: &'a Grammar) -> impl Iterator<Item = (Item, usize)> {
        let predicted =
            self.predicted.iter().zip(self.kernel.len()..).flat_map(|((rule, _), slot)| {
                grammar
                    .alternatives(*rule)
                    .iter()
                    .map(move |&id| (Item { production: Some(id), dot: 0 }, slot))
            });
        self.kernel.iter().copied().zip(0..).chain(predicted)
    }

    /// Adds the closure, and gives the kernel that each symbol leads to.
    fn close(&mut self, grammar: &Grammar, sets: &Sets) -> Vec<(Symbol, Vec<(Item, usize)>)> {
        let mut items: Vec<(Item, usize)> = self.kernel.iter().copied().zip(0..).collect();
        let mut successors: Vec<(Symbol, Vec<(Item, usize)>)> = Vec::new();
        // For each symbol, its place among the successors, and among the predicted rules.
        let mut places: HashMap<Symbol, (usize, usize)> = HashMap::default();
        let mut done = 0;
        while let Some(&(item, slot)) = items.get(done) {
            done += 1;
            let Some((symbol, rest)) = item.ahead(grammar) else {
                self.finished.push((item, slot));
                continue;
            };
            let (successor, prediction) =
                *places.entry(symbol).or_insert((successors.len(), self.predicted.len()));
            let is_new = successor == successors.len();
            if is_new {
                successors.push((symbol, Vec::new()));
            }
            successors[successor].1.push((Item { dot: item.dot + 1, ..item }, slot));
            let Symbol::NonTerminal(rule) = symbol else { continue };
            let own_slot = self.kernel.len() + prediction;
            if is_new {
                self.predicted.push((rule, TerminalSet::new(grammar)));
                items.extend(
                    grammar
                        .alternatives(rule)
                        .iter()
                        .map(|&id| (Item { production: Some(id), dot: 0 }, own_slot)),
                );
            }
            sets.add_first(rest, &mut self.predicted[prediction].1);
            if sets.all_nullable(rest) && slot != own_slot {
                self.inclusions.push((slot, own_slot));
            }
        }
        self.finished.sort();
        successors
    }
}

/// `None` if they pass a bound.
pub(super) fn cores(grammar: &Grammar, sets: &Sets, budget: &mut Budget) -> Option<Vec<Core>> {
    let mut cores = vec![Core { kernel: vec![Item::FIRST], ..Core::default() }];
    let mut known: HashMap<Vec<Item>, usize> = HashMap::default();
    let mut done = 0;
    while done < cores.len() {
        for (symbol, mut moved) in cores[done].close(grammar, sets) {
            // Items that have come further stand first, as in textbooks.
            moved.sort_by_key(|(item, _)| {
                (item.production.is_some(), std::cmp::Reverse(item.dot), item.production)
            });
            let kernel: Vec<Item> = moved.iter().map(|&(item, _)| item).collect();
            let looked_at: usize = kernel
                .iter()
                .map(|item| item.ahead(grammar).map_or(0, |(_, rest)| sets.leading(rest).len()))
                .sum();
            budget.spend(Budget::KEEPING * kernel.len() + looked_at * Budget::of_set(grammar))?;
            let target = *known.entry(kernel).or_insert_with_key(|kernel| {
                cores.push(Core { kernel: kernel.clone(), ..Core::default() });
                cores.len() - 1
            });
            cores[done].transitions.push(Transition { symbol, target: target as u32 });
            cores[done].sources.extend(moved.iter().map(|&(_, slot)| slot as u32));
        }
        budget.spend(Budget::KEEPING * cores[done].predicted.len() * Budget::of_set(grammar))?;
        done += 1;
        if cores.len() > MAX_STATES {
            return None;
        }
    }
    Some(cores)
}
