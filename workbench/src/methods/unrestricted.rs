//! Grammars with several symbols on a left side, and the search for a derivation in them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ellone_diagnostics::{Code, Diagnostic};
use ellone_grammar::read::{GrammarFile, Item, Marking, Word};
use ellone_grammar::{Grammar, Symbol};
use foldhash::{HashMap, HashSet};

use super::{Run, Verdict};
use crate::sentences::Sentence;
use crate::{Input, Refusal};

/// The search keeps at most this many symbols of sentential forms, and compares at most this many.
const MAX_STORED: usize = 5_000_000;
const MAX_WORK: usize = 300_000_000;

pub struct Rewriting {
    pub left: Vec<Symbol>,
    pub right: Vec<Symbol>,
}

pub struct Unrestricted {
    /// Only its symbols and start: it has no productions.
    pub symbols: Grammar,
    pub rules: Vec<Rewriting>,
}

impl Unrestricted {
    /// A non-terminal is what begins with a capital, is in angle brackets, or is a left side alone.
    pub fn of(file: &GrammarFile) -> Result<Unrestricted, Refusal> {
        let refuse = |span, message: &str| {
            vec![Diagnostic::error(Code::GrammarSyntax, file.source, span, message)]
        };
        let heads: HashSet<&str> = file
            .rules
            .iter()
            .filter(|rule| rule.left.len() == 1)
            .map(|rule| &*rule.left[0].name)
            .collect();
        let mut symbols = Grammar::empty(file.source.clone());
        let mut symbol = |word: &Word| match word.marking {
            Marking::Bare
                if !heads.contains(&*word.name) && !word.name.starts_with(char::is_uppercase) =>
            {
                Symbol::from(symbols.add_terminal(&word.name))
            }
            Marking::Quoted => symbols.add_terminal(&word.name).into(),
            _ => symbols.add_nonterminal(&word.name, word.span).into(),
        };
        let mut rules = Vec::new();
        for rule in &file.rules {
            let (left, place): (Vec<Symbol>, _) =
                (rule.left.iter().map(&mut symbol).collect(), rule.left[0].span);
            if left.iter().all(|symbol| symbol.terminal().is_some())
                || rules.is_empty() && left.len() > 1
            {
                return Err(refuse(
                    place,
                    "a left side needs a non-terminal, and the first rule's is the start symbol \
                     alone",
                ));
            }
            for alternative in &rule.alternatives {
                let right = alternative.items.iter().map(|item| match item {
                    Item::Word(word) => Ok(symbol(word)),
                    Item::Group(.., span) => {
                        Err(refuse(*span, "EBNF groups are for context-free grammars only"))
                    }
                });
                rules.push(Rewriting {
                    left: left.clone(),
                    right: right.collect::<Result<_, _>>()?,
                });
            }
        }
        if symbols.is_too_large() || rules.len() > Grammar::MAX_PRODUCTIONS {
            return Err(crate::subject::refusal(
                Code::GrammarTooLarge,
                file.source,
                "this grammar has too many symbols or rules",
            ));
        }
        if let Some(start) = file.chosen_start().and_then(|name| symbols.nonterminal(name)) {
            symbols.start = start;
        }
        Ok(Unrestricted { symbols, rules })
    }

    /// A rule that shortens a form, other than `S -> ε` for a start symbol that no rule brings
    /// back.
    pub fn contracting_rule(&self) -> Option<&Rewriting> {
        let start = Symbol::from(self.symbols.start);
        let may_vanish = self.rules.iter().all(|rule| !rule.right.contains(&start));
        self.rules.iter().find(|rule| {
            rule.right.len() < rule.left.len() && !(may_vanish && rule.left == [start])
        })
    }

    pub fn show(&self, rule: &Rewriting) -> String {
        format!("{} -> {}", self.symbols.show(&rule.left), self.symbols.show(&rule.right))
    }

    /// Each form that one rule makes of `form`.
    fn rewritings(&self, form: &[Symbol]) -> impl Iterator<Item = (&Rewriting, Vec<Symbol>)> {
        let places = self.rules.iter().flat_map(|rule| (0..form.len()).map(move |at| (rule, at)));
        places.filter(|(rule, at)| form[*at..].starts_with(&rule.left)).map(|(rule, at)| {
            (rule, [&form[..at], &rule.right, &form[at + rule.left.len()..]].concat())
        })
    }

    /// Up to `count` sentences, shortest first, and whether there are no others. Short forms are
    /// rewritten first, so where no rule shortens a form, no sentence is passed over.
    pub fn sentences(&self, count: usize) -> (Vec<Sentence>, bool) {
        let start = vec![Symbol::from(self.symbols.start)];
        let mut seen = HashSet::from_iter([start.clone()]);
        let mut pending = BinaryHeap::from([Reverse((1, start))]);
        let (mut found, mut stored, mut work) = (Vec::<Sentence>::new(), 0, 0);
        while found.len() < count
            && stored <= MAX_STORED
            && work <= MAX_WORK
            && let Some(Reverse((_, form))) = pending.pop()
        {
            found.extend(form.iter().map(|symbol| symbol.terminal()).collect::<Option<Sentence>>());
            work += form.len() * self.rules.len();
            for (_, next) in self.rewritings(&form) {
                work += next.len();
                if !seen.contains(&next) {
                    stored += next.len();
                    seen.insert(next.clone());
                    pending.push(Reverse((next.len(), next)));
                }
                if stored > MAX_STORED || work > MAX_WORK {
                    break;
                }
            }
        }
        found.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        (found, pending.is_empty() && stored <= MAX_STORED && work <= MAX_WORK)
    }

    /// Short forms first. Where no rule shortens a form, none longer than the input matters, so a
    /// search that runs out of forms has decided the question.
    pub fn derive(&self, input: &Input) -> Run {
        let target: Vec<Symbol> = input.tokens.iter().map(|token| token.terminal.into()).collect();
        let is_decidable = self.contracting_rule().is_none();
        let longest = if is_decidable { target.len() } else { 2 * target.len() + 12 };
        let mut run = Run::new(&["form", "by"]);
        let start = vec![Symbol::from(self.symbols.start)];
        let mut sources: HashMap<Vec<Symbol>, Option<(Vec<Symbol>, &Rewriting)>> =
            HashMap::from_iter([(start.clone(), None)]);
        let (mut pending, mut stored, mut work) =
            (BinaryHeap::from([Reverse((1, 0, start))]), 0, 0);
        while let Some(Reverse((_, _, form))) =
            pending.pop().filter(|_| !sources.contains_key(&target))
        {
            work += form.len() * self.rules.len();
            if stored > MAX_STORED || work > MAX_WORK {
                return run.stop_at_bound(format!("{} sentential forms", sources.len()));
            }
            for (rule, next) in self.rewritings(&form) {
                if next.len() <= longest && !sources.contains_key(&next) {
                    stored += next.len();
                    pending.push(Reverse((next.len(), sources.len(), next.clone())));
                    sources.insert(next, Some((form.clone(), rule)));
                }
            }
        }
        if !sources.contains_key(&target) {
            if !is_decidable {
                return run.stop_at_bound(format!(
                    "{longest} symbols in a form; for a type 0 grammar that decides nothing"
                ));
            }
            run.remarks.push(format!(
                "No rule shortens a form, and none of the {} forms that are short enough is the \
                 input.",
                sources.len()
            ));
            return run;
        }
        let forms: Vec<&Vec<Symbol>> = std::iter::successors(Some(&target), |&form| {
            sources[form].as_ref().map(|(source, _)| source)
        })
        .collect();
        for form in forms.into_iter().rev() {
            run.note(|| {
                [
                    self.symbols.show(form),
                    sources[form].as_ref().map_or(String::new(), |(_, rule)| self.show(rule)),
                ]
            });
        }
        Run { verdict: Verdict::Accepted, ..run }
    }
}
