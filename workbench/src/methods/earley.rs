//! Earley's algorithm, for any context-free grammar. It builds a forest that shares all the trees.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::fmt;

use ellone_grammar::{Grammar, NonTerminal, Production, ProductionId, Shortest, Symbol, Terminal};
use foldhash::HashMap;

use super::{Run, View};
use crate::tree::Order;
use crate::{Refusal, Tree};

/// The most ways, over all nodes of a forest, and the most nodes in one tree.
const MAX_WAYS: usize = 3_000_000;
const MAX_TREE: usize = 200_000;
const TREES_SHOWN: usize = 3;

/// How many trees an input has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeCount {
    /// This many.
    Exactly(u64),
    /// Too many to count in 64 bits.
    Countless,
    /// A cycle can be gone round any number of times.
    Infinite,
}

impl fmt::Display for TreeCount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            TreeCount::Exactly(count) => {
                write!(f, "{count} tree{}", if *count == 1 { "" } else { "s" })
            }
            TreeCount::Countless => f.write_str("more than 10^19 trees"),
            TreeCount::Infinite => f.write_str("infinitely many trees"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label {
    Item { production: ProductionId, dot: usize, origin: usize },
    Rule { rule: NonTerminal, origin: usize },
}

/// A rule's way is a finished item; an item's is the item before it, and the rule that it passed.
/// The first way of a node uses only older nodes, so following first ways always ends.
type Way = [Option<usize>; 2];

#[derive(Default)]
pub(crate) struct Forest {
    nodes: Vec<(Label, Vec<Way>)>,
    /// The first node that ends at each position reached.
    sets: Vec<usize>,
    root: Option<usize>,
    pub work: usize,
}

impl Forest {
    /// `None` if the forest outgrows its bound.
    pub fn of(grammar: &Grammar, input: &[Terminal]) -> Option<Forest> {
        let mut forest = Forest::default();
        let mut waiting: HashMap<(NonTerminal, usize), Vec<usize>> = HashMap::default();
        let mut scanned: Vec<usize> = Vec::new();
        for position in 0..=input.len() {
            let (mut known, mut next) = (HashMap::default(), forest.nodes.len());
            forest.sets.push(next);
            let predict = |forest: &mut Forest, known: &mut _, rule| {
                grammar.alternatives(rule).iter().for_each(|&production| {
                    forest.add(
                        known,
                        Label::Item { production, dot: 0, origin: position },
                        [None, None],
                    )
                });
            };
            if position == 0 {
                waiting.insert((grammar.start, 0), Vec::new());
                predict(&mut forest, &mut known, grammar.start);
            }
            scanned.drain(..).for_each(|item| forest.advance(&mut known, item, None));
            // Rules that were found empty here, for the items that come to wait for them later.
            let mut empty: HashMap<NonTerminal, usize> = HashMap::default();
            while let Some(&(label, _)) = forest.nodes.get(next) {
                match label {
                    Label::Rule { rule, origin } => {
                        empty.extend((origin == position).then_some((rule, next)));
                        waiting[&(rule, origin)]
                            .iter()
                            .for_each(|&item| forest.advance(&mut known, item, Some(next)));
                    }
                    Label::Item { production, dot, origin } => {
                        match grammar[production].body.get(dot) {
                            None => forest.add(
                                &mut known,
                                Label::Rule { rule: grammar[production].head, origin },
                                [Some(next), None],
                            ),
                            Some(&Symbol::Terminal(terminal)) => scanned
                                .extend((input.get(position) == Some(&terminal)).then_some(next)),
                            Some(&Symbol::NonTerminal(rule)) => {
                                if !waiting.contains_key(&(rule, position)) {
                                    predict(&mut forest, &mut known, rule);
                                }
                                waiting.entry((rule, position)).or_default().push(next);
                                empty.get(&rule).into_iter().for_each(|&found| {
                                    forest.advance(&mut known, next, Some(found))
                                });
                            }
                        }
                    }
                }
                next = Some(next + 1).filter(|_| forest.work < MAX_WAYS)?;
            }
            forest.root = known
                .get(&Label::Rule { rule: grammar.start, origin: 0 })
                .copied()
                .filter(|_| position == input.len());
            if scanned.is_empty() {
                break;
            }
        }
        Some(forest)
    }

    fn add(&mut self, known: &mut HashMap<Label, usize>, label: Label, way: Way) {
        self.work += 1;
        let node = *known.entry(label).or_insert_with(|| {
            self.nodes.push((label, Vec::new()));
            self.nodes.len() - 1
        });
        self.nodes[node].1.push(way);
    }

    fn advance(&mut self, known: &mut HashMap<Label, usize>, item: usize, passed: Option<usize>) {
        if let Label::Item { production, dot, origin } = self.nodes[item].0 {
            self.add(known, Label::Item { production, dot: dot + 1, origin }, [Some(item), passed]);
        }
    }

    /// How many tokens begin some sentential form.
    pub fn reached(&self) -> usize {
        self.sets.len() - 1
    }

    /// The symbols that would finish the input in the fewest tokens.
    pub fn shortest_completion(
        &self,
        grammar: &Grammar,
        shortest: &Shortest,
    ) -> Option<Vec<Symbol>> {
        let items = |set: usize| {
            let nodes = &self.nodes
                [self.sets[set]..self.sets.get(set + 1).copied().unwrap_or(self.nodes.len())];
            nodes.iter().filter_map(|(label, _)| {
                if let Label::Item { production, dot, origin } = *label {
                    Some((&grammar[production], dot, origin))
                } else {
                    None
                }
            })
        };
        let owing = |owed: &[Symbol], production: &Production, dot: usize, origin: usize| {
            let symbols = [owed, &production.body[dot..]].concat();
            Some(Reverse((shortest.length(&symbols)?, production.head, origin, symbols)))
        };
        let mut pending: BinaryHeap<_> = items(self.reached())
            .filter_map(|(production, dot, origin)| owing(&[], production, dot, origin))
            .collect();
        let mut seen = foldhash::HashSet::default();
        loop {
            let Reverse((_, rule, origin, owed)) = pending.pop()?;
            if (rule, origin) == (grammar.start, 0) {
                return Some(owed);
            }
            if seen.insert((rule, origin)) {
                let parents = items(origin)
                    .filter(|(production, dot, _)| production.body.get(*dot) == Some(&rule.into()));
                pending.extend(parents.filter_map(|(production, dot, origin)| {
                    owing(&owed, production, dot + 1, origin)
                }));
            }
        }
    }

    pub fn count(&self) -> TreeCount {
        let Some(root) = self.root else { return TreeCount::Exactly(0) };
        let mut counts: Vec<Option<u64>> = vec![None; self.nodes.len()];
        let mut is_open = vec![false; self.nodes.len()];
        let mut pending = vec![(root, false)];
        while let Some((node, is_return)) = pending.pop() {
            let ways = &self.nodes[node].1;
            if is_return {
                let product = |way: &Way| {
                    way.iter().flatten().fold(1u64, |product, &part| {
                        product.saturating_mul(counts[part].unwrap_or(0))
                    })
                };
                counts[node] = Some(ways.iter().map(product).fold(0, u64::saturating_add));
            } else if counts[node].is_none() {
                if std::mem::replace(&mut is_open[node], true) {
                    return TreeCount::Infinite;
                }
                pending.push((node, true));
                pending.extend(ways.iter().flatten().flatten().map(|&part| (part, false)));
            }
        }
        counts[root]
            .filter(|&count| count < u64::MAX)
            .map_or(TreeCount::Countless, TreeCount::Exactly)
    }

    /// Up to `limit` different trees. Each is a list of choices, with first ways from there on.
    pub fn trees(&self, grammar: &Grammar, limit: usize) -> Vec<Tree> {
        let mut trees = Vec::new();
        let mut prefixes: VecDeque<Vec<usize>> = self.root.iter().map(|_| Vec::new()).collect();
        while trees.len() < limit
            && let Some(mut choices) = prefixes.pop_front()
        {
            let (mut pending, mut derivation, mut made): (Vec<usize>, Vec<ProductionId>, usize) =
                (self.root.into_iter().collect(), Vec::new(), 0);
            while let Some(node) = pending.pop() {
                let (label, ways) = &self.nodes[node];
                if made == choices.len() {
                    let others = (1..ways.len()).take(limit.saturating_sub(prefixes.len()));
                    prefixes.extend(others.map(|other| [&choices[..], &[other]].concat()));
                    choices.push(0);
                }
                let way = ways[choices[made]];
                made += 1;
                if let (Label::Rule { .. }, Some(Label::Item { production, .. })) =
                    (label, way[0].map(|item| self.nodes[item].0))
                {
                    derivation.push(production);
                }
                pending.extend(way.into_iter().flatten());
                if made > MAX_TREE {
                    return trees;
                }
            }
            trees.push(Tree::new(grammar, Order::Rightmost, derivation));
        }
        trees
    }
}

/// `A -> a • B`.
pub(crate) fn show_item(grammar: &Grammar, head: &str, body: &[Symbol], dot: usize) -> String {
    let mut names: Vec<&str> = body.iter().map(|&symbol| grammar.name(symbol)).collect();
    names.insert(dot, "•");
    format!("{head} -> {}", names.join(" "))
}

pub(super) fn parse(view: &View) -> Result<Run, Refusal> {
    let grammar = view.grammar;
    let mut run = Run::new(&["set", "input", "item", "from"]);
    let terminals: Vec<Terminal> = view.tokens.iter().map(|token| token.terminal).collect();
    let Some(forest) = Forest::of(grammar, &terminals) else {
        return Ok(run.stop_at_bound(format!("{MAX_WAYS} steps")));
    };
    for (node, (label, _)) in forest.nodes.iter().enumerate() {
        if let Label::Item { production, dot, origin } = *label {
            let set = forest.sets.partition_point(|&first| first <= node) - 1;
            run.note(|| {
                [
                    set.to_string(),
                    view.rest(set),
                    show_item(
                        grammar,
                        grammar.name(grammar[production].head),
                        &grammar[production].body,
                        dot,
                    ),
                    origin.to_string(),
                ]
            });
        }
    }
    (run.tree_count, run.trees) = (Some(forest.count()), forest.trees(grammar, TREES_SHOWN));
    if forest.root.is_none() {
        return Ok(run.reject(view, forest.reached()));
    }
    run.remarks.extend(
        run.trees
            .is_empty()
            .then(|| format!("Its tree has more than {MAX_TREE} nodes, and is not shown.")),
    );
    Ok(Run { verdict: super::Verdict::Accepted, ..run })
}
