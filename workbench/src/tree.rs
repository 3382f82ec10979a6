//! Parse trees, and the derivations that they stand for.

use ellone_grammar::{Grammar, ProductionId, Symbol};

/// A derivation is written out for at most this many symbols in all.
const DERIVATION_LIMIT: usize = 200_000;

/// Which non-terminal a derivation replaces next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The first.
    Leftmost,
    /// The last.
    Rightmost,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub symbol: Symbol,
    /// None for a terminal, and for a non-terminal that recovery gave up.
    pub production: Option<ProductionId>,
    pub children: std::ops::Range<usize>,
}

/// A parse tree. Its root is the first node, and children come after their parent.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(crate) nodes: Vec<Node>,
}

impl Tree {
    /// The tree of a derivation: a production, or none, for each non-terminal in that order.
    pub(crate) fn new(
        grammar: &Grammar,
        order: Order,
        derivation: impl IntoIterator<Item = impl Into<Option<ProductionId>>>,
    ) -> Tree {
        let leaf = |symbol| Node { symbol, production: None, children: 0..0 };
        let mut tree = Tree { nodes: vec![leaf(grammar.start.into())] };
        let mut pending = vec![0];
        for production in derivation {
            let (Some(node), Some(id)) = (pending.pop(), production.into()) else { continue };
            let first = tree.nodes.len();
            tree.nodes.extend(grammar[id].body.iter().copied().map(leaf));
            tree.nodes[node] = Node {
                production: Some(id),
                children: first..tree.nodes.len(),
                ..tree.nodes[node]
            };
            tree.push_nonterminals(node, order, &mut pending);
        }
        tree
    }

    fn push_nonterminals(&self, parent: usize, order: Order, pending: &mut Vec<usize>) {
        let children = self.nodes[parent]
            .children
            .clone()
            .filter(|&child| self.nodes[child].symbol.nonterminal().is_some());
        if order == Order::Leftmost {
            pending.extend(children.rev())
        } else {
            pending.extend(children)
        }
    }

    /// The expanded nodes, in the order of a derivation.
    fn expansions(&self, order: Order) -> impl Iterator<Item = (usize, ProductionId)> {
        let mut pending = vec![0];
        let visits = std::iter::from_fn(move || {
            pending.pop().inspect(|&node| self.push_nonterminals(node, order, &mut pending))
        });
        visits.filter_map(|node| Some((node, self.nodes[node].production?)))
    }

    /// Each node after its children, which is the order of shifts and reductions.
    pub(crate) fn bottom_up(&self) -> impl Iterator<Item = &Node> {
        let (mut backwards, mut pending) = (Vec::new(), vec![0]);
        while let Some(node) = pending.pop() {
            backwards.push(&self.nodes[node]);
            pending.extend(self.nodes[node].children.clone());
        }
        backwards.into_iter().rev()
    }

    /// The productions of the leftmost derivation. Two trees are the same if these are.
    pub fn productions(&self) -> Vec<ProductionId> {
        self.expansions(Order::Leftmost).map(|(_, id)| id).collect()
    }

    /// The sentential forms from the start symbol on, and whether they reach the sentence.
    pub(crate) fn forms(&self, order: Order) -> (Vec<Vec<Symbol>>, bool) {
        let (mut form, mut forms, mut written) = (vec![0], vec![vec![self.nodes[0].symbol]], 0);
        for (node, _) in self.expansions(order) {
            written += form.len();
            let Some(at) =
                form.iter().position(|&other| other == node).filter(|_| written < DERIVATION_LIMIT)
            else {
                return (forms, false);
            };
            form.splice(at..=at, self.nodes[node].children.clone());
            forms.push(form.iter().map(|&node| self.nodes[node].symbol).collect());
        }
        (forms, true)
    }
}
