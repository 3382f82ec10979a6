//! The finite automaton of a regular grammar, and the pushdown automaton of any other.

use std::collections::BTreeSet;

use ellone_grammar::{Grammar, ProductionId, Symbol, Terminal};

use super::{Run, Verdict, View, earley};
use crate::{Grid, Refusal};

/// At which end a regular grammar has its non-terminals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linearity {
    /// `A -> a b B`.
    Right,
    /// `A -> B a b`.
    Left,
}

impl Linearity {
    /// The grammar's, or else the production at which it stops being regular.
    pub fn of(grammar: &Grammar) -> Result<Linearity, ProductionId> {
        let offender = |linearity: Linearity| {
            grammar
                .productions()
                .find(|(_, production)| {
                    linearity
                        .split(&production.body)
                        .0
                        .iter()
                        .any(|symbol| symbol.nonterminal().is_some())
                })
                .map(|(id, _)| id)
        };
        match (offender(Linearity::Right), offender(Linearity::Left)) {
            (None, _) => Ok(Linearity::Right),
            (_, None) => Ok(Linearity::Left),
            (Some(right), Some(left)) => Err(right.max(left)),
        }
    }

    /// A body without the non-terminal at this end, and that one's number.
    fn split(self, body: &[Symbol]) -> (&[Symbol], Option<usize>) {
        match (self, body) {
            (Linearity::Right, [rest @ .., Symbol::NonTerminal(rule)])
            | (Linearity::Left, [Symbol::NonTerminal(rule), rest @ ..]) => {
                (rest, Some(rule.index()))
            }
            _ => (body, None),
        }
    }
}

/// A state for each non-terminal, one more to start or end in, and some between terminals.
struct Finite {
    names: Vec<String>,
    /// By state; `None` reads nothing.
    moves: Vec<Vec<(Option<Terminal>, usize)>>,
    start: usize,
    accepting: usize,
}

impl Finite {
    fn of(grammar: &Grammar, linearity: Linearity) -> Finite {
        let mut names: Vec<String> =
            grammar.nonterminals().map(|rule| grammar.name(rule).to_owned()).collect();
        let extra = names.len();
        names.push(if linearity == Linearity::Right { "(end)" } else { "(start)" }.to_owned());
        let mut moves = vec![Vec::new(); names.len()];
        let oriented = |own: usize, other: usize| {
            if linearity == Linearity::Right { (own, other) } else { (other, own) }
        };
        for (_, production) in grammar.productions() {
            let (terminals, other) = linearity.split(&production.body);
            let (mut from, to) = oriented(production.head.index(), other.unwrap_or(extra));
            for symbol in &terminals[..terminals.len().saturating_sub(1)] {
                moves[from].push((symbol.terminal(), names.len()));
                from = names.len();
                names.push(format!("({})", from - extra));
                moves.push(Vec::new());
            }
            moves[from].push((terminals.last().and_then(|symbol| symbol.terminal()), to));
        }
        let (start, accepting) = oriented(grammar.start.index(), extra);
        Finite { names, moves, start, accepting }
    }

    fn targets(&self, state: usize, read: Option<Terminal>) -> impl Iterator<Item = usize> {
        self.moves[state].iter().filter(move |&&(own, _)| own == read).map(|&(_, to)| to)
    }

    fn closure(&self, mut pending: Vec<usize>) -> BTreeSet<usize> {
        let mut states = BTreeSet::new();
        while let Some(state) = pending.pop() {
            if states.insert(state) {
                pending.extend(self.targets(state, None));
            }
        }
        states
    }
}

pub(super) fn parse(view: &View) -> Result<Run, Refusal> {
    let general = earley::parse(view)?;
    Ok(match Linearity::of(view.grammar) {
        Ok(linearity) => Run {
            trees: general.trees.into_iter().take(1).collect(),
            ..finite(view, &Finite::of(view.grammar, linearity))
        },
        Err(_) => pushdown(view, general),
    })
}

fn finite(view: &View, automaton: &Finite) -> Run {
    let (names, mut run) = (&automaton.names, Run::new(&["states", "input", "action"]));
    run.remarks.push(format!(
        "The grammar is regular. Its finite automaton starts in {} and accepts in {}.",
        names[automaton.start], names[automaton.accepting]
    ));
    let transitions = run.transitions.insert(Grid::new(["state", "read", "next"]));
    for (from, moves) in automaton.moves.iter().enumerate() {
        let row = |&(read, to): &(Option<Terminal>, usize)| {
            vec![names[from].clone(), view.grammar.show(read.as_slice()), names[to].clone()]
        };
        transitions.rows.extend(moves.iter().map(row));
    }
    let mut states = automaton.closure(vec![automaton.start]);
    for position in 0..=view.tokens.len() {
        let next = automaton.closure(
            states
                .iter()
                .flat_map(|&state| automaton.targets(state, Some(view.terminal(position))))
                .collect(),
        );
        let is_accepted = position == view.tokens.len() && states.contains(&automaton.accepting);
        let action = if is_accepted {
            "accept".to_owned()
        } else if next.is_empty() {
            "reject".to_owned()
        } else {
            format!("read {}", view.grammar.name(view.terminal(position)))
        };
        run.note(|| {
            [
                super::cut(states.iter().map(|&state| names[state].as_str())).join(" "),
                view.rest(position),
                action,
            ]
        });
        if next.is_empty() {
            return if is_accepted {
                Run { verdict: Verdict::Accepted, ..run }
            } else {
                run.reject(view, position)
            };
        }
        states = next;
    }
    run
}

/// The automaton has one state and accepts by empty stack. It is not deterministic, so the general
/// parser finds which of its runs accepts, or how far any gets.
fn pushdown(view: &View, general: Run) -> Run {
    let grammar = view.grammar;
    let mut run = Run {
        verdict: general.verdict,
        diagnostics: general.diagnostics,
        ..Run::new(&["stack", "input", "action"])
    };
    run.remarks.push(format!(
        "The pushdown automaton has one state, starts with {} on its stack, and accepts when that \
         is empty.",
        grammar.name(grammar.start)
    ));
    let expansions = grammar.productions().map(|(_, it)| {
        vec!["ε".to_owned(), grammar.name(it.head).to_owned(), grammar.show(&it.body)]
    });
    let terminals = grammar
        .terminals()
        .filter(|&terminal| terminal != Terminal::END)
        .map(|terminal| grammar.name(terminal).to_owned());
    let rows =
        expansions.chain(terminals.map(|name| vec![name.clone(), name, "ε".to_owned()])).collect();
    run.transitions = Some(Grid { rows, ..Grid::new(["read", "pop", "push"]) });
    let Some(tree) = general.trees.into_iter().next() else {
        run.remarks.extend(if run.verdict == Verdict::Rejected {
            vec!["None of its runs accepts.".to_owned()]
        } else {
            general.remarks
        });
        return run;
    };
    let (mut stack, mut position, mut derivation) =
        (vec![Symbol::from(grammar.start)], 0, tree.productions().into_iter());
    while let Some(&top) = stack.last() {
        let production = top.nonterminal().and_then(|_| derivation.next());
        let action = production.map_or(format!("read and pop {}", grammar.name(top)), |id| {
            format!("pop {}, push {}", grammar.name(top), grammar.show(&grammar[id].body))
        });
        run.note(|| [view.stack(stack.iter().rev().copied()), view.rest(position), action]);
        stack.pop();
        stack.extend(production.iter().flat_map(|&id| grammar[id].body.iter().rev()));
        position += usize::from(production.is_none());
    }
    run.note(|| ["ε".to_owned(), view.rest(position), "accept".to_owned()]);
    run.accept(tree)
}
