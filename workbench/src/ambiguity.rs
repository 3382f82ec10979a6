//! Whether a sentence has two trees. In general that cannot be decided, so the answer is a proof
//! from a table, an example, or how far the search got.

use std::collections::VecDeque;
use std::iter::successors;

use ellone_grammar::{Analysis, Grammar, NonTerminal, Terminal};
use fastrand::Rng;

use crate::Tree;
use crate::lr::{Automaton, Kind};
use crate::methods::TreeCount;
use crate::methods::earley::Forest;
use crate::sentences::{self, ByLength, Sentence};

/// The steps of parsing that the search by length may take, and the random search after it.
const MAX_WORK: usize = 8_000_000;
const NARROWED_RULES: usize = 8;
const NARROWED_TRIES: usize = 2_000;
const RANDOM_TRIES: usize = 4_000;
const RANDOM_CHOICES: usize = 60;

/// What is known.
#[derive(Debug)]
pub enum Finding {
    /// The table of this name has no conflict.
    Unambiguous(&'static str),
    /// A sentence with two trees.
    Ambiguous {
        /// The sentence.
        sentence: Sentence,
        /// Two of its trees.
        trees: Vec<Tree>,
        /// No sentence shorter than this has two. If it is the sentence's length, that is a
        /// shortest.
        least_length: usize,
    },
    /// No sentence shorter than this has two trees.
    NoneShorterThan(usize),
}

/// Looks at every sentence of up to `max_length` tokens, as far as its bound allows.
pub fn search(grammar: &Grammar, analysis: &Analysis, max_length: usize) -> Finding {
    if analysis.is_ll1() && analysis.table.conflicts().is_empty() {
        return Finding::Unambiguous("LL(1)");
    }
    let is_lr1 = || {
        Automaton::of(Kind::Lalr1, grammar, &analysis.sets).and_then(|lalr| lalr.lr1().holds())
            == Some(true)
    };
    if analysis.cycles.is_empty() && is_lr1() {
        return Finding::Unambiguous("LR(1)");
    }
    let mut judge = Judge { grammar, work: 0 };
    let mut by_length = ByLength::new(grammar, analysis);
    let mut least_length = 0;
    let mut found = None;
    while least_length <= max_length && found.is_none() {
        let Some(sentences) = by_length.next() else { break };
        found = sentences.into_iter().find(|sentence| judge.has_two_trees(sentence));
        if found.is_none() && judge.work > MAX_WORK {
            break;
        }
        least_length += usize::from(found.is_none());
    }
    if found.is_none() && by_length.is_exhausted() && judge.work <= MAX_WORK {
        return Finding::NoneShorterThan(max_length + 1);
    }
    let has_stopped = least_length <= max_length;
    let guess =
        || near_conflicts(grammar, analysis, max_length).or_else(|| at_random(grammar, analysis));
    match found.or_else(|| has_stopped.then(guess).flatten()) {
        Some(sentence) => Finding::Ambiguous {
            trees: Forest::of(grammar, &sentence)
                .map_or(Vec::new(), |forest| forest.trees(grammar, 2)),
            sentence,
            least_length,
        },
        None => Finding::NoneShorterThan(least_length),
    }
}

struct Judge<'a> {
    grammar: &'a Grammar,
    work: usize,
}

impl Judge<'_> {
    /// Once the work is used up, the answer is no.
    fn has_two_trees(&mut self, sentence: &[Terminal]) -> bool {
        let forest = (self.work <= MAX_WORK).then(|| Forest::of(self.grammar, sentence)).flatten();
        self.work += forest.as_ref().map_or(MAX_WORK + 1, |forest| forest.work);
        self.work = self.work.min(2 * MAX_WORK);
        forest.is_some_and(|forest| !matches!(forest.count(), TreeCount::Exactly(0 | 1)))
    }
}

/// Where there are too many short sentences to try them all: those of the few rules around a
/// conflict.
fn near_conflicts(grammar: &Grammar, analysis: &Analysis, max_length: usize) -> Option<Sentence> {
    let mut rules: Vec<NonTerminal> =
        analysis.table.conflicts().iter().map(|conflict| conflict.nonterminal).collect();
    rules.dedup();
    let mut judge = Judge { grammar, work: 0 };
    let examples = rules.into_iter().take(NARROWED_RULES).filter_map(|rule| {
        let narrow = narrowed(grammar, analysis, rule);
        let narrow_analysis = Analysis::of(&narrow);
        let sentences = ByLength::new(&narrow, &narrow_analysis).take(max_length + 1).flatten();
        sentences.take(NARROWED_TRIES).find(|sentence| judge.has_two_trees(sentence))
    });
    examples.min_by_key(Vec::len)
}

/// The same symbols, with only the productions of `focus`, those on one way to it, and the
/// shortest.
fn narrowed(grammar: &Grammar, analysis: &Analysis, focus: NonTerminal) -> Grammar {
    let mut reached_by = vec![None; grammar.nonterminals().len()];
    let mut pending = VecDeque::from([grammar.start]);
    while let Some(rule) = pending.pop_front() {
        for &id in grammar
            .alternatives(rule)
            .iter()
            .filter(|&&id| analysis.shortest.length(&grammar[id].body).is_some())
        {
            for used in grammar[id].body.iter().filter_map(|symbol| symbol.nonterminal()) {
                if used != grammar.start && reached_by[used.index()].is_none() {
                    reached_by[used.index()] = Some(id);
                    pending.push_back(used);
                }
            }
        }
    }
    let way: Vec<_> =
        successors(reached_by[focus.index()], |&id| reached_by[grammar[id].head.index()]).collect();
    let mut narrow = Grammar::empty(grammar.source().clone());
    for terminal in grammar.terminals().filter(|&terminal| terminal != Terminal::END) {
        narrow.add_terminal(grammar.name(terminal));
    }
    for rule in grammar.nonterminals() {
        narrow.add_nonterminal(grammar.name(rule), grammar.definition(rule));
    }
    narrow.start = grammar.start;
    for (id, production) in grammar.productions() {
        if production.head == focus
            || way.contains(&id)
            || analysis.shortest.production(production.head) == Some(id)
        {
            narrow.add_production(production.clone());
        }
    }
    narrow
}

/// Failing that, the shortest of some random ones that has two trees, with as much cut out of it as
/// can be.
fn at_random(grammar: &Grammar, analysis: &Analysis) -> Option<Sentence> {
    let (rng, mut judge) = (&mut Rng::with_seed(1), Judge { grammar, work: 0 });
    let mut candidates: Vec<Sentence> = (0..RANDOM_TRIES)
        .map_while(|_| sentences::random(grammar, analysis, rng, RANDOM_CHOICES))
        .collect();
    candidates.sort_by_key(Vec::len);
    let mut sentence = candidates.into_iter().find(|sentence| judge.has_two_trees(sentence))?;
    judge.work = 0;
    loop {
        let cuts = (1..sentence.len())
            .rev()
            .flat_map(|width| (0..=sentence.len() - width).map(move |start| start..start + width));
        let shorter = cuts
            .take(MAX_WORK / 1000)
            .map(|cut| [&sentence[..cut.start], &sentence[cut.end..]].concat())
            .find(|shorter| judge.has_two_trees(shorter));
        let Some(shorter) = shorter else { return Some(sentence) };
        sentence = shorter;
    }
}
