//! Nullable, FIRST and FOLLOW. Each is a least fixed point, found with a work list so that long
//! chains of rules cost no more than short ones.

use fixedbitset::FixedBitSet;

use crate::{Grammar, NonTerminal, Symbol, Terminal};

/// A set of one grammar's terminals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TerminalSet(FixedBitSet);

impl TerminalSet {
    /// The empty set.
    pub fn new(grammar: &Grammar) -> Self {
        TerminalSet(FixedBitSet::with_capacity(grammar.terminal_count()))
    }

    /// Every terminal, and the end of the input.
    pub fn all(grammar: &Grammar) -> Self {
        let mut all = TerminalSet::new(grammar);
        all.0.insert_range(..);
        all
    }

    /// How many terminals it holds.
    pub fn count(&self) -> usize {
        self.0.count_ones(..)
    }

    /// The terminals that `other` holds too.
    pub fn common(&self, other: &TerminalSet) -> TerminalSet {
        let mut common = self.clone();
        common.0.intersect_with(&other.0);
        common
    }

    /// Whether it holds `terminal`.
    #[inline]
    pub fn contains(&self, terminal: Terminal) -> bool {
        self.0.contains(terminal.index())
    }

    /// Adds a terminal.
    pub fn insert(&mut self, terminal: Terminal) {
        self.0.insert(terminal.index());
    }

    /// Takes a terminal out.
    pub fn remove(&mut self, terminal: Terminal) {
        self.0.remove(terminal.index());
    }

    /// Adds all of `other`, and tells whether that was news.
    pub fn absorb(&mut self, other: &TerminalSet) -> bool {
        let grows = !other.0.is_subset(&self.0);
        self.0.union_with(&other.0);
        grows
    }

    /// The members in order of appearance, with the end of the input last.
    pub fn iter(&self) -> impl Iterator<Item = Terminal> {
        let end = self.contains(Terminal::END).then_some(Terminal::END);
        self.0.ones().map(Terminal::new).filter(|&terminal| terminal != Terminal::END).chain(end)
    }
}

/// Nullable, FIRST and FOLLOW of every non-terminal. FIRST holds no ε: ask `nullable`.
#[derive(Clone, Debug)]
pub struct Sets {
    nullable: Vec<bool>,
    first: Vec<TerminalSet>,
    follow: Vec<TerminalSet>,
}

impl Sets {
    /// Computes the sets.
    pub fn of(grammar: &Grammar) -> Sets {
        let mut sets =
            Sets { nullable: nullable_symbols(grammar), first: Vec::new(), follow: Vec::new() };
        sets.first = first_sets(grammar, &sets);
        sets.follow = follow_sets(grammar, &sets);
        sets
    }

    /// Whether `symbol` can derive the empty string.
    #[inline]
    pub fn nullable(&self, symbol: impl Into<Symbol>) -> bool {
        symbol.into().nonterminal().is_some_and(|rule| self.nullable[rule.index()])
    }

    /// Whether all of `symbols` can.
    pub fn all_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| self.nullable(symbol))
    }

    /// The terminals that can begin `nonterminal`.
    #[inline]
    pub fn first(&self, nonterminal: NonTerminal) -> &TerminalSet {
        &self.first[nonterminal.index()]
    }

    /// The terminals that can come right after `nonterminal`.
    pub fn follow(&self, nonterminal: NonTerminal) -> &TerminalSet {
        &self.follow[nonterminal.index()]
    }

    /// The symbols that can stand first once those before them have vanished.
    pub fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        let solid = symbols.iter().position(|&symbol| !self.nullable(symbol));
        &symbols[..solid.map_or(symbols.len(), |position| position + 1)]
    }

    /// Whether `symbols` can begin with `terminal`.
    #[inline]
    pub fn begins_with(&self, symbols: &[Symbol], terminal: Terminal) -> bool {
        self.leading(symbols).iter().any(|&symbol| match symbol {
            Symbol::Terminal(own) => own == terminal,
            Symbol::NonTerminal(rule) => self.first(rule).contains(terminal),
        })
    }

    /// Adds FIRST of `symbols` to `set`.
    pub fn add_first(&self, symbols: &[Symbol], set: &mut TerminalSet) {
        for &symbol in self.leading(symbols) {
            match symbol {
                Symbol::Terminal(terminal) => set.insert(terminal),
                Symbol::NonTerminal(rule) => _ = set.absorb(self.first(rule)),
            }
        }
    }
}

fn nullable_symbols(grammar: &Grammar) -> Vec<bool> {
    let uses = grammar.uses();
    let mut nullable = vec![false; uses.len()];
    let mut unproven: Vec<usize> =
        grammar.productions().map(|(_, production)| production.body.len()).collect();
    let mut ready: Vec<_> =
        grammar.productions().filter(|(_, p)| p.body.is_empty()).map(|(_, p)| p.head).collect();
    while let Some(head) = ready.pop() {
        if std::mem::replace(&mut nullable[head.index()], true) {
            continue;
        }
        for &(user, _) in &uses[head.index()] {
            unproven[user.index()] -= 1;
            if unproven[user.index()] == 0 {
                ready.push(grammar[user].head);
            }
        }
    }
    nullable
}

/// For `A -> α X β` with α nullable: FIRST(A) includes FIRST(X).
fn first_sets(grammar: &Grammar, sets: &Sets) -> Vec<TerminalSet> {
    let mut first = Inclusions::new(grammar);
    for (_, production) in grammar.productions() {
        for &symbol in sets.leading(&production.body) {
            match symbol {
                Symbol::Terminal(terminal) => first.sets[production.head.index()].insert(terminal),
                Symbol::NonTerminal(rule) => first.include(production.head, rule),
            }
        }
    }
    first.solve()
}

/// For `A -> α B β`: FOLLOW(B) includes FIRST(β), and FOLLOW(A) too if β is nullable.
fn follow_sets(grammar: &Grammar, sets: &Sets) -> Vec<TerminalSet> {
    let mut follow = Inclusions::new(grammar);
    follow.sets[grammar.start.index()].insert(Terminal::END);
    let mut first_of_rest = TerminalSet::new(grammar);
    for (_, production) in grammar.productions() {
        first_of_rest.0.clear();
        let mut rest_is_nullable = true;
        for &symbol in production.body.iter().rev() {
            if let Symbol::NonTerminal(rule) = symbol {
                follow.sets[rule.index()].absorb(&first_of_rest);
                if rest_is_nullable {
                    follow.include(rule, production.head);
                }
            }
            if !sets.nullable(symbol) {
                first_of_rest.0.clear();
                rest_is_nullable = false;
            }
            sets.add_first(&[symbol], &mut first_of_rest);
        }
    }
    follow.solve()
}

/// One set per non-terminal, and which must include which.
struct Inclusions {
    sets: Vec<TerminalSet>,
    supersets: Vec<Vec<usize>>,
}

impl Inclusions {
    fn new(grammar: &Grammar) -> Self {
        let count = grammar.nonterminals().len();
        Inclusions {
            sets: vec![TerminalSet::new(grammar); count],
            supersets: vec![Vec::new(); count],
        }
    }

    fn include(&mut self, superset: NonTerminal, subset: NonTerminal) {
        if superset != subset {
            self.supersets[subset.index()].push(superset.index());
        }
    }

    fn solve(mut self) -> Vec<TerminalSet> {
        let mut work = self.subsets_last();
        let mut waiting = vec![true; work.len()];
        while let Some(subset) = work.pop() {
            waiting[subset] = false;
            for &superset in &self.supersets[subset] {
                let Ok([larger, smaller]) = self.sets.get_disjoint_mut([superset, subset]) else {
                    continue;
                };
                if larger.absorb(smaller) && !std::mem::replace(&mut waiting[superset], true) {
                    work.push(superset);
                }
            }
        }
        self.sets
    }

    /// Depth-first post-order. Taken from the back, it visits each set once unless there are
    /// cycles.
    fn subsets_last(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.sets.len());
        let mut seen = vec![false; self.sets.len()];
        let mut stack: Vec<(usize, bool)> = (0..self.sets.len()).map(|set| (set, false)).collect();
        while let Some((set, finished)) = stack.pop() {
            if finished {
                order.push(set);
            } else if !std::mem::replace(&mut seen[set], true) {
                stack.push((set, true));
                stack.extend(self.supersets[set].iter().map(|&superset| (superset, false)));
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::{Sets, TerminalSet};
    use crate::Grammar;

    /// Each rule's name, whether it is nullable, and its FIRST and FOLLOW.
    fn sets(text: &str) -> Vec<String> {
        let grammar = Grammar::read(&text.into()).unwrap();
        let sets = Sets::of(&grammar);
        let names = |set: &TerminalSet| {
            let mut names: Vec<&str> = set.iter().map(|terminal| grammar.name(terminal)).collect();
            names.sort_unstable();
            names.join(" ")
        };
        let row = |rule| {
            let mark = if sets.nullable(rule) { "?" } else { "" };
            format!(
                "{}{mark} | {} | {}",
                grammar.name(rule),
                names(sets.first(rule)),
                names(sets.follow(rule))
            )
        };
        grammar.nonterminals().map(row).collect()
    }

    #[test]
    fn first_and_follow_pass_through_what_may_be_empty() {
        let found = sets("S -> A B c\nA -> a | ε\nB -> b | ε");
        assert_eq!(found, ["S | a b c | $", "A? | a | b c", "B? | b | c"]);
    }

    #[test]
    fn rules_that_end_in_each_other_share_their_follow() {
        let found = sets("S -> A x | y B z\nA -> a B\nB -> b A | ε");
        assert_eq!(found, ["S | a y | $", "A | a | x z", "B? | b | x z"]);
    }

    #[test]
    fn left_recursion_adds_nothing_to_first() {
        assert_eq!(sets("E -> E + n | n"), ["E | n | $ +"]);
    }
}
