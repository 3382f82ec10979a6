//! A grammar's sentences: all of them by length, or at random.

use std::collections::BTreeSet;

use ellone_grammar::{Analysis, Grammar, ProductionId, Symbol, Terminal};
use fastrand::Rng;

/// The most terminals written in all, over the sentences of all rules.
const MAX_WORK: usize = 12_000_000;
/// The most expansions in one random sentence.
const MAX_EXPANSIONS: usize = 50_000;

/// A string of terminals.
pub type Sentence = Vec<Terminal>;

/// Gives the sentences of length 0, then those of length 1, and so on.
pub struct ByLength<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    /// By length, then by non-terminal.
    found: Vec<Vec<BTreeSet<Sentence>>>,
    work: usize,
}

impl<'a> ByLength<'a> {
    /// Starts at length 0.
    pub fn new(grammar: &'a Grammar, analysis: &'a Analysis) -> Self {
        ByLength { grammar, analysis, found: Vec::new(), work: 0 }
    }

    /// Whether it has ended because there are no more, and not at its bound.
    pub fn is_exhausted(&self) -> bool {
        let longest = self
            .found
            .iter()
            .rposition(|rules| rules.iter().any(|sentences| !sentences.is_empty()))
            .unwrap_or(0);
        let widest = self
            .grammar
            .productions()
            .map(|(_, production)| production.body.len())
            .max()
            .unwrap_or(0);
        self.found.len() > longest.max(1) * widest
    }

    /// The strings of `length` that `body` derives with each non-terminal's part shorter than that.
    fn joined(&mut self, body: &[Symbol], length: usize) -> Option<BTreeSet<Sentence>> {
        let mut prefixes = BTreeSet::from([Vec::new()]);
        let mut owed = self.analysis.shortest.length(body).unwrap_or(usize::MAX);
        for (index, &symbol) in body.iter().enumerate() {
            owed = owed.saturating_sub(self.analysis.shortest.length(&[symbol]).unwrap_or(0));
            let mut longer = BTreeSet::new();
            for prefix in &prefixes {
                let Some(room) = (length - prefix.len()).checked_sub(owed) else { continue };
                let least = if index + 1 == body.len() { room } else { 0 };
                let own = [symbol.terminal().into_iter().collect::<Sentence>()];
                let parts: &mut dyn Iterator<Item = &Sentence> = match symbol {
                    Symbol::Terminal(_) => &mut own.iter().filter(|_| (least..=room).contains(&1)),
                    Symbol::NonTerminal(rule) => &mut self
                        .found
                        .iter()
                        .take(room + 1)
                        .skip(least)
                        .flat_map(move |rules| &rules[rule.index()]),
                };
                self.work += 1 + room - least;
                for part in parts {
                    self.work = Some(self.work + 4 + prefix.len() + part.len())
                        .filter(|&work| work < MAX_WORK)?;
                    longer.insert([&prefix[..], part].concat());
                }
            }
            prefixes = longer;
        }
        prefixes.retain(|sentence| sentence.len() == length);
        Some(prefixes)
    }
}

impl Iterator for ByLength<'_> {
    type Item = Vec<Sentence>;

    fn next(&mut self) -> Option<Vec<Sentence>> {
        let (grammar, sets, length) = (self.grammar, &self.analysis.sets, self.found.len());
        self.work += grammar.productions().len();
        if self.work >= MAX_WORK || self.is_exhausted() {
            return None;
        }
        let mut rules: Vec<BTreeSet<Sentence>> = grammar
            .nonterminals()
            .map(|rule| (length == 0 && sets.nullable(rule)).then(Vec::new).into_iter().collect())
            .collect();
        // Which rules take in all of a rule's sentences, because the rest of a body can be empty.
        let mut takers = vec![Vec::new(); rules.len()];
        for (_, production) in grammar.productions().filter(|_| length > 0) {
            let Some(sentences) = self.joined(&production.body, length) else {
                self.work = MAX_WORK;
                return None;
            };
            rules[production.head.index()].extend(sentences);
            let solid = production.body.iter().filter(|&&symbol| !sets.nullable(symbol)).count();
            let alone = production
                .body
                .iter()
                .filter(|&&symbol| solid == usize::from(!sets.nullable(symbol)));
            alone
                .filter_map(|symbol| symbol.nonterminal())
                .for_each(|rule| takers[rule.index()].push(production.head.index()));
        }
        let mut pending: Vec<(usize, Sentence)> = rules
            .iter()
            .enumerate()
            .flat_map(|(rule, all)| all.iter().map(move |one| (rule, one.clone())))
            .collect();
        while let Some((rule, sentence)) = pending.pop() {
            self.work += (4 + length) * takers[rule].len();
            if self.work >= MAX_WORK {
                return None;
            }
            pending.extend(
                takers[rule]
                    .iter()
                    .filter(|&&taker| rules[taker].insert(sentence.clone()))
                    .map(|&taker| (taker, sentence.clone())),
            );
        }
        Some(self.found.push_mut(rules)[grammar.start.index()].iter().cloned().collect())
    }
}

/// The sentence that comes of asking `choose` for each production, leftmost first; where it has no
/// answer, the shortest way is taken.
fn derive(
    grammar: &Grammar,
    analysis: &Analysis,
    mut choose: impl FnMut(&[ProductionId]) -> Option<ProductionId>,
) -> Option<Sentence> {
    let (mut sentence, mut stack) = (Vec::new(), vec![Symbol::from(grammar.start)]);
    for _ in 0..MAX_EXPANSIONS {
        match stack.pop() {
            None => return Some(sentence),
            Some(Symbol::Terminal(terminal)) => sentence.push(terminal),
            Some(Symbol::NonTerminal(rule)) => {
                let chosen = choose(grammar.alternatives(rule))
                    .filter(|&id| analysis.shortest.length(&grammar[id].body).is_some());
                stack.extend(
                    grammar[chosen.or(analysis.shortest.production(rule))?].body.iter().rev(),
                );
            }
        }
    }
    None
}

/// A random sentence, from up to `choices` random choices; `None` if it grows too long.
pub fn random(
    grammar: &Grammar,
    analysis: &Analysis,
    rng: &mut Rng,
    mut choices: usize,
) -> Option<Sentence> {
    derive(grammar, analysis, |alternatives| {
        choices = choices.checked_sub(usize::from(alternatives.len() > 1))?;
        // By `u32`, so that a seed means the same on every platform.
        alternatives.get(rng.u32(..alternatives.len() as u32 + 1) as usize).copied()
    })
}
