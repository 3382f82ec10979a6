//! Shortest derivations: the examples in reports, and what recovery puts in for a missing part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use crate::{Grammar, NonTerminal, ProductionId, Sets, Symbol, Terminal};

/// Shortest sentences can be exponentially long; none is written out past this many symbols.
const SENTENCE_LIMIT: usize = 10_000;

/// For each non-terminal, the production that starts its shortest derivation.
#[derive(Clone, Debug)]
pub struct Shortest(Vec<Option<(usize, ProductionId)>>);

/// What stands around one symbol of a body.
#[derive(Clone, Copy)]
struct Around {
    /// Of the shortest sentence, if there is any.
    length_before: Option<usize>,
    /// Whether the rest can begin with the follower that is sought.
    is_followed: bool,
    may_be_last: bool,
}

impl Shortest {
    /// Knuth's generalisation of Dijkstra's algorithm.
    pub fn of(grammar: &Grammar) -> Shortest {
        let uses = grammar.uses();
        let mut shortest = Shortest(vec![None; uses.len()]);
        let nonterminals_in =
            |body: &[Symbol]| body.iter().filter_map(|symbol| symbol.nonterminal()).count();
        let mut unsettled: Vec<usize> =
            grammar.productions().map(|(_, p)| nonterminals_in(&p.body)).collect();
        let mut ready: BinaryHeap<_> = (grammar.productions())
            .filter(|(id, _)| unsettled[id.index()] == 0)
            .map(|(id, production)| Reverse((production.body.len(), id)))
            .collect();
        while let Some(Reverse((length, id))) = ready.pop() {
            let head = grammar[id].head.index();
            if shortest.0[head].is_some() {
                continue;
            }
            shortest.0[head] = Some((length, id));
            for &(user, _) in &uses[head] {
                unsettled[user.index()] -= 1;
                if unsettled[user.index()] == 0 {
                    ready.extend(
                        shortest.length(&grammar[user].body).map(|length| Reverse((length, user))),
                    );
                }
            }
        }
        shortest
    }

    /// The length of the shortest sentence that `symbols` derive, if they derive any.
    pub fn length(&self, symbols: &[Symbol]) -> Option<usize> {
        symbols.iter().try_fold(0usize, |total, symbol| match symbol {
            Symbol::Terminal(_) => Some(total.saturating_add(1)),
            Symbol::NonTerminal(rule) => Some(total.saturating_add(self.0[rule.index()]?.0)),
        })
    }

    /// The production that starts the shortest derivation; none if the rule derives nothing.
    pub fn production(&self, nonterminal: NonTerminal) -> Option<ProductionId> {
        self.0[nonterminal.index()].map(|(_, id)| id)
    }

    /// The shortest sentence that `symbols` derive, unless there is none or it is huge.
    pub fn sentence(&self, grammar: &Grammar, symbols: &[Symbol]) -> Option<Vec<Terminal>> {
        self.length(symbols).filter(|&length| length <= SENTENCE_LIMIT)?;
        let mut sentence = Vec::new();
        let mut stack: Vec<Symbol> = symbols.iter().rev().copied().collect();
        while let Some(symbol) = stack.pop() {
            match symbol {
                Symbol::Terminal(terminal) => sentence.push(terminal),
                Symbol::NonTerminal(_) if self.length(&[symbol]) == Some(0) => {}
                Symbol::NonTerminal(rule) => {
                    stack.extend(grammar[self.production(rule)?].body.iter().rev())
                }
            }
        }
        Some(sentence)
    }

    /// For each place in a body. All are found in two passes, since a body may be long.
    fn surroundings(
        &self,
        sets: &Sets,
        body: &[Symbol],
        follower: Option<Terminal>,
    ) -> Vec<Around> {
        let mut places = Vec::with_capacity(body.len());
        let mut length_before = Some(0usize);
        for &symbol in body {
            places.push(Around { length_before, is_followed: false, may_be_last: true });
            length_before =
                length_before.zip(self.length(&[symbol])).map(|(sum, own)| sum.saturating_add(own));
        }
        for at in (1..body.len()).rev() {
            let (next, is_nullable) = (places[at], sets.nullable(body[at]));
            let begins = follower.is_some_and(|terminal| sets.begins_with(&[body[at]], terminal));
            places[at - 1].is_followed = begins || is_nullable && next.is_followed;
            places[at - 1].may_be_last = is_nullable && next.may_be_last;
        }
        places
    }

    /// The shortest input after which `target` is on top of the stack, with `follower` able to
    /// come after it if one is given.
    pub fn prefix(
        &self,
        grammar: &Grammar,
        sets: &Sets,
        target: NonTerminal,
        follower: Option<Terminal>,
    ) -> Option<Vec<Terminal>> {
        // The search climbs from the target to the start; a state holds the follower still owed.
        let uses = grammar.uses();
        let mut bodies: HashMap<ProductionId, Vec<Around>> = HashMap::default();
        let mut came_from = HashMap::default();
        let mut queue = BinaryHeap::from([Reverse((0usize, (target, follower), None))]);
        let mut state = loop {
            let Reverse((length, state @ (rule, owed), step)) = queue.pop()?;
            if came_from.contains_key(&state) {
                continue;
            }
            came_from.insert(state, step);
            if rule == grammar.start && owed.is_none_or(|terminal| terminal == Terminal::END) {
                break state;
            }
            for &(id, position) in &uses[rule.index()] {
                let places = bodies
                    .entry(id)
                    .or_insert_with(|| self.surroundings(sets, &grammar[id].body, follower));
                let Around { length_before, is_followed, may_be_last } = places[position];
                let owed = owed.filter(|_| !is_followed);
                if let Some(extra) = length_before.filter(|_| owed.is_none() || may_be_last) {
                    let parent = (grammar[id].head, owed);
                    queue.push(Reverse((
                        length.saturating_add(extra),
                        parent,
                        Some((id, position, state)),
                    )));
                }
            }
        };
        let mut symbols = Vec::new();
        while let Some((id, position, child)) = came_from[&state] {
            symbols.extend(&grammar[id].body[..position]);
            state = child;
        }
        self.sentence(grammar, &symbols)
    }
}
