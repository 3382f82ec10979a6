//! Left recursion, cycles and reachability: paths in graphs over the non-terminals.

use std::collections::VecDeque;

use crate::{Grammar, NonTerminal, ProductionId, Sets, Symbol};

/// How a rule comes to begin with itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// In one production.
    Direct,
    /// Through other rules.
    Indirect,
    /// Behind symbols that can be empty.
    Hidden,
}

impl Recursion {
    /// The textbook's word.
    pub fn as_str(self) -> &'static str {
        match self {
            Recursion::Direct => "direct",
            Recursion::Indirect => "indirect",
            Recursion::Hidden => "hidden",
        }
    }
}

/// A production, and the position in its body at which a path goes on.
type Edge = (ProductionId, usize);

/// Productions that lead from a non-terminal back to itself.
#[derive(Clone, Debug)]
pub struct Loop(Vec<Edge>);

impl Loop {
    /// The productions, in order.
    pub fn productions(&self) -> impl Iterator<Item = ProductionId> {
        self.0.iter().map(|&(id, _)| id)
    }

    /// The non-terminals passed, with the first again at the end.
    pub fn path(&self, grammar: &Grammar) -> Vec<NonTerminal> {
        self.productions().chain([self.0[0].0]).map(|id| grammar[id].head).collect()
    }

    /// Its kind, as left recursion.
    pub fn recursion(&self) -> Recursion {
        match self.0.len() {
            _ if self.0.iter().any(|&(_, position)| position > 0) => Recursion::Hidden,
            1 => Recursion::Direct,
            _ => Recursion::Indirect,
        }
    }
}

/// Loops by which `A` derives `A α`.
pub(crate) fn left_recursions(grammar: &Grammar, sets: &Sets) -> Vec<Loop> {
    loops(grammar, |body| 0..sets.leading(body).len())
}

/// Loops by which `A` derives `A` alone.
pub(crate) fn cycles(grammar: &Grammar, sets: &Sets) -> Vec<Loop> {
    loops(grammar, |body| {
        let last_solid = body.iter().rposition(|&symbol| !sets.nullable(symbol));
        last_solid.unwrap_or(0)..sets.leading(body).len()
    })
}

/// Every rule's own loop, then shortest longer loops until each rule that lies on one is covered.
fn loops(grammar: &Grammar, positions: impl Fn(&[Symbol]) -> std::ops::Range<usize>) -> Vec<Loop> {
    let mut edges: Vec<Vec<(NonTerminal, Edge)>> = vec![Vec::new(); grammar.nonterminals().len()];
    for (id, production) in grammar.productions() {
        for position in positions(&production.body) {
            let target = production.body[position].nonterminal();
            edges[production.head.index()].extend(target.map(|target| (target, (id, position))));
        }
    }
    let mut found = Vec::new();
    for head in grammar.nonterminals() {
        found.extend(
            edges[head.index()].iter().find(|edge| edge.0 == head).map(|edge| Loop(vec![edge.1])),
        );
        edges[head.index()].retain(|edge| edge.0 != head);
    }
    let mut uncovered = fed_by_a_loop(&edges);
    for head in grammar.nonterminals() {
        if let Some(path) =
            uncovered[head.index()].then(|| shortest_loop(grammar, &edges, head)).flatten()
        {
            path.iter().for_each(|&(id, _)| uncovered[grammar[id].head.index()] = false);
            found.push(Loop(path));
        }
    }
    found
}

/// What a topological sort cannot remove; for most grammars, nothing.
fn fed_by_a_loop(edges: &[Vec<(NonTerminal, Edge)>]) -> Vec<bool> {
    let mut incoming = vec![0; edges.len()];
    edges.iter().flatten().for_each(|(target, _)| incoming[target.index()] += 1);
    let mut free: Vec<usize> = (0..edges.len()).filter(|&node| incoming[node] == 0).collect();
    while let Some(node) = free.pop() {
        for (target, _) in &edges[node] {
            incoming[target.index()] -= 1;
            if incoming[target.index()] == 0 {
                free.push(target.index());
            }
        }
    }
    incoming.into_iter().map(|count| count > 0).collect()
}

fn shortest_loop(
    grammar: &Grammar,
    edges: &[Vec<(NonTerminal, Edge)>],
    head: NonTerminal,
) -> Option<Vec<Edge>> {
    let mut reached_by: Vec<Option<Edge>> = vec![None; edges.len()];
    let mut queue = VecDeque::from([head]);
    while reached_by[head.index()].is_none() {
        for &(target, edge) in &edges[queue.pop_front()?.index()] {
            if reached_by[target.index()].is_none() {
                reached_by[target.index()] = Some(edge);
                queue.push_back(target);
            }
        }
    }
    let back = |edge: &Edge| {
        Some(grammar[edge.0].head)
            .filter(|&from| from != head)
            .and_then(|from| reached_by[from.index()])
    };
    let mut path: Vec<Edge> = std::iter::successors(reached_by[head.index()], back).collect();
    path.reverse();
    Some(path)
}

/// For each non-terminal, whether the start symbol leads to it.
pub fn reachable(grammar: &Grammar) -> Vec<bool> {
    let mut reached = vec![false; grammar.nonterminals().len()];
    let mut work = vec![grammar.start];
    while let Some(rule) = work.pop() {
        if !std::mem::replace(&mut reached[rule.index()], true) {
            let bodies = grammar.alternatives(rule).iter().flat_map(|&id| &grammar[id].body);
            work.extend(bodies.filter_map(|symbol| symbol.nonterminal()));
        }
    }
    reached
}
