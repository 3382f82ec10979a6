//! Seeded property tests on random grammars, against brute force and against each other.

use std::collections::BTreeSet;

use ellone_diagnostics::Source;
use ellone_grammar::{Analysis, Grammar, Symbol, Terminal};
use ellone_workbench::Input;
use ellone_workbench::ambiguity::{Finding, search};
use ellone_workbench::methods::{Method, Recovery, TreeCount, Verdict};
use ellone_workbench::sentences::ByLength;
use ellone_workbench::transform::{Transformation, print, transform};
use fastrand::Rng;

const LENGTH: usize = 4;

fn parse(text: &str) -> Grammar {
    Grammar::read(&Source::from(text)).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

/// Grammars of up to three rules over `a`, `b` and `c`, none of whose rules is useless.
fn grammars(seed: u64) -> impl Iterator<Item = (Grammar, Analysis)> {
    let mut rng = Rng::with_seed(seed);
    let all = std::iter::repeat_with(move || {
        let heads = &["S", "A", "B"][..rng.usize(1..=3)];
        let symbols = [heads, &["a", "b", "c"]].concat();
        let body = |rng: &mut Rng| {
            (0..rng.usize(..4))
                .map(|_| *rng.choice(&symbols).unwrap())
                .collect::<Vec<_>>()
                .join(" ")
        };
        let grammar = parse(
            &heads
                .iter()
                .map(|head| {
                    format!(
                        "{head} -> {}\n",
                        (0..rng.usize(1..4))
                            .map(|_| body(&mut rng))
                            .collect::<Vec<_>>()
                            .join(" | ")
                    )
                })
                .collect::<String>(),
        );
        let analysis = Analysis::of(&grammar);
        (grammar, analysis)
    });
    all.filter(|(_, analysis)| analysis.unproductive.is_empty() && analysis.unreachable.is_empty())
}

/// Every string of up to `LENGTH` terminals that the grammar derives, by the plainest fixed point.
fn language(grammar: &Grammar) -> BTreeSet<String> {
    let mut found: Vec<BTreeSet<Vec<&str>>> = vec![BTreeSet::new(); grammar.nonterminals().len()];
    loop {
        let before = found.clone();
        for (_, production) in grammar.productions() {
            let strings =
                production.body.iter().fold(BTreeSet::from([Vec::new()]), |prefixes, &symbol| {
                    let parts = symbol
                        .nonterminal()
                        .map_or(BTreeSet::from([vec![grammar.name(symbol)]]), |rule| {
                            found[rule.index()].clone()
                        });
                    let pairs = prefixes.iter().flat_map(|prefix: &Vec<&str>| {
                        parts.iter().map(move |part| (prefix, part))
                    });
                    pairs
                        .filter(|(prefix, part)| prefix.len() + part.len() <= LENGTH)
                        .map(|(prefix, part)| [&prefix[..], part].concat())
                        .collect()
                });
            found[production.head.index()].extend(strings);
        }
        if found == before {
            return found[grammar.start.index()].iter().map(|words| words.join(" ")).collect();
        }
    }
}

/// All pairs of symbols that come to stand side by side when `start` is expanded in every way.
fn neighbours(grammar: &Grammar, start: Vec<Symbol>) -> BTreeSet<Vec<Symbol>> {
    // Any window of a derived form comes from a window of the form before it; one of five has room
    // for the symbols between two neighbours to vanish one by one.
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(form) = pending.pop() {
        for window in (0..form.len())
            .map(|at| &form[at..form.len().min(at + 5)])
            .filter(|window| seen.insert(window.to_vec()))
        {
            for (at, symbol) in window.iter().enumerate().take(2) {
                let alternatives =
                    symbol.nonterminal().into_iter().flat_map(|rule| grammar.alternatives(rule));
                pending.extend(
                    alternatives
                        .map(|&id| [&window[..at], &grammar[id].body, &window[at + 1..]].concat()),
                );
            }
        }
    }
    seen.into_iter().filter(|window| window.len() > 1).map(|window| window[..2].to_vec()).collect()
}

#[test]
fn sets_match_brute_force_derivation() {
    let end = Symbol::from(Terminal::END);
    for (grammar, Analysis { sets, .. }) in grammars(1).take(120) {
        let after = |pairs: &BTreeSet<Vec<Symbol>>, symbol| {
            grammar
                .terminals()
                .filter(|&terminal| pairs.contains(&vec![symbol, terminal.into()]))
                .collect::<Vec<_>>()
        };
        let whole = neighbours(&grammar, vec![grammar.start.into(), end]);
        for rule in grammar.nonterminals() {
            let first: Vec<Terminal> = sets
                .first(rule)
                .iter()
                .chain(sets.nullable(rule).then_some(Terminal::END))
                .collect();
            assert_eq!(
                first,
                after(&neighbours(&grammar, vec![end, rule.into(), end]), end),
                "{}",
                print(&grammar)
            );
            assert_eq!(
                sets.follow(rule).iter().collect::<Vec<_>>(),
                after(&whole, rule.into()),
                "{}",
                print(&grammar)
            );
        }
    }
}

#[test]
fn transformations_keep_the_language_and_read_back() {
    use Transformation::{LeftFactor, LeftRecursion, Useless};
    let mut recursive = 0;
    for (index, (grammar, analysis)) in grammars(2).take(240).enumerate() {
        let chosen =
            [&[LeftRecursion][..], &[LeftFactor], &[LeftRecursion, LeftFactor, Useless]][index % 3];
        let order: Vec<String> = grammar
            .nonterminals()
            .skip(index % 2)
            .map(|rule| grammar.name(rule).to_owned())
            .collect();
        let result = parse(&print(&transform(&grammar, chosen, &order).unwrap().grammar));
        assert_eq!(language(&result), language(&grammar), "{}", print(&grammar));
        assert!(
            chosen == [LeftFactor] || Analysis::of(&result).left_recursions.is_empty(),
            "{}",
            print(&grammar)
        );
        recursive += usize::from(!analysis.left_recursions.is_empty());
    }
    assert!(recursive > 60);
}

#[test]
fn operator_grammars_keep_their_language_and_become_unambiguous() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..40 {
        let mut signs = ["+", "*", "~", "!"];
        rng.shuffle(&mut signs);
        let levels: String = signs
            .chunks(rng.usize(1..3))
            .map(|level| {
                format!("%{} {}\n", if rng.bool() { "left" } else { "right" }, level.join(" "))
            })
            .collect();
        let grammar = parse(&format!("E -> E + E | E * E | ~ E | E ! | id\n{levels}"));
        let result = transform(&grammar, &[Transformation::Precedence], &[]).unwrap().grammar;
        assert_eq!(language(&result), language(&grammar), "{levels}");
        assert!(
            !matches!(search(&result, &Analysis::of(&result), 6), Finding::Ambiguous { .. }),
            "{levels}"
        );
    }
}

#[test]
fn a_rewritten_dangling_else_keeps_its_language() {
    let grammar = parse("S -> i S | i S e S | w S | s");
    let result = transform(&grammar, &[Transformation::DanglingElse], &[]).unwrap().grammar;
    let shown = |grammar: &Grammar| {
        ByLength::new(grammar, &Analysis::of(grammar))
            .take(9)
            .flatten()
            .map(|it| grammar.show(&it))
            .collect::<BTreeSet<_>>()
    };
    assert_eq!(shown(&result), shown(&grammar));
    assert!(matches!(search(&result, &Analysis::of(&result), 8), Finding::Unambiguous(_)));
}

fn random_input(rng: &mut Rng, longest: usize) -> String {
    (0..rng.usize(..=longest))
        .map(|_| *rng.choice(&["a", "b", "c"]).unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn all_methods_that_apply_agree() {
    let methods = [
        Method::Table(Recovery::Phrase),
        Method::Table(Recovery::Follow),
        Method::Backtrack,
        Method::Predictive,
        Method::ShiftReduce,
        Method::Automaton,
    ];
    let (rng, mut applied) = (&mut Rng::with_seed(4), [0; 6]);
    for (grammar, analysis) in grammars(4).take(200) {
        let sentences = language(&grammar);
        let listed = ByLength::new(&grammar, &analysis)
            .take(LENGTH + 1)
            .flatten()
            .map(|it| grammar.show(&it).replace('ε', ""));
        assert_eq!(listed.collect::<BTreeSet<_>>(), sentences);
        for text in
            sentences.iter().take(5).cloned().chain((0..5).map(|_| random_input(rng, LENGTH)))
        {
            let input = Input::new(&grammar, &text).unwrap();
            let general = Method::General.parse(&grammar, &input).unwrap();
            assert_eq!(
                general.verdict == Verdict::Accepted,
                sentences.contains(&text),
                "{text} in {}",
                print(&grammar)
            );
            for (method, count) in methods.iter().zip(&mut applied) {
                let Some(run) = method
                    .parse(&grammar, &input)
                    .ok()
                    .filter(|run| run.verdict != Verdict::Undecided)
                else {
                    continue;
                };
                assert_eq!(
                    run.verdict,
                    general.verdict,
                    "{method:?} on {text} in {}",
                    print(&grammar)
                );
                if general.tree_count == Some(TreeCount::Exactly(1)) {
                    assert_eq!(
                        run.trees[0].productions(),
                        general.trees[0].productions(),
                        "{method:?} on {text} in {}",
                        print(&grammar)
                    );
                    *count += 1;
                }
            }
        }
    }
    assert!(applied.iter().all(|&count| count > 50), "{applied:?}");
}

#[test]
fn global_recovery_is_least_and_never_costlier_than_phrase() {
    let rng = &mut Rng::with_seed(5);
    for (grammar, _) in grammars(5).filter(|(_, analysis)| analysis.is_ll1()).take(120) {
        let sentences = language(&grammar);
        for text in (0..6).map(|_| random_input(rng, 6)) {
            let input = Input::new(&grammar, &text).unwrap();
            let [global, phrase] = [Recovery::Global, Recovery::Phrase].map(|recovery| {
                Method::Table(recovery).parse(&grammar, &input).unwrap().repair_cost.unwrap()
            });
            let nearest = sentences
                .iter()
                .map(|sentence| {
                    strsim::levenshtein(&sentence.replace(' ', ""), &text.replace(' ', ""))
                })
                .min();
            assert!(
                global <= phrase && nearest.is_none_or(|nearest| global <= nearest),
                "{text} in {}",
                print(&grammar)
            );
        }
    }
}
