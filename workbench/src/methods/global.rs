//! Global correction: the sentence that is the fewest insertions, deletions and replacements away
//! from the input. For every stretch of the input, and every rule and tail of a production, a table
//! holds the least cost of making the one derive the other, so the result is provably least.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_grammar::{Grammar, Symbol, Terminal};
use ellone_parser::ll1::{Fate, Token};

use super::View;
use crate::Refusal;
use crate::subject::refusal;

const MAX_LENGTH: usize = 60;
/// The most cells times splits; a large grammar meets this before the length does.
const MAX_WORK: usize = 600_000_000;
const MAX_CELLS: usize = 8_000_000;
const MAX_COST: u32 = 1_000;

/// Something to derive a stretch from. Rules come first, so that their numbers are the grammar's.
enum Target {
    Either(Vec<usize>),
    Pair(usize, usize),
    Terminal(Terminal),
    Empty,
}

fn goals(grammar: &Grammar) -> Vec<Target> {
    let mut goals: Vec<Target> =
        grammar.nonterminals().map(|_| Target::Either(Vec::new())).collect();
    let first_terminal = goals.len();
    goals.extend((0..grammar.terminal_count()).map(|index| Target::Terminal(Terminal::new(index))));
    let empty = goals.len();
    goals.push(Target::Empty);
    for (_, production) in grammar.productions() {
        let whole = production.body.iter().rev().fold(empty, |tail, symbol| {
            let head = match symbol {
                Symbol::Terminal(terminal) => first_terminal + terminal.index(),
                Symbol::NonTerminal(rule) => rule.index(),
            };
            goals.push(Target::Pair(head, tail));
            goals.len() - 1
        });
        if let Target::Either(alternatives) = &mut goals[production.head.index()] {
            alternatives.push(whole);
        }
    }
    goals
}

/// The input with the fewest edits marked in it; each edit is added to `diagnostics`.
pub(super) fn nearest_sentence(
    view: &View,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<(Token, Fate)>, Refusal> {
    let too_large = || {
        let message = format!(
            "global recovery takes inputs of up to {MAX_LENGTH} tokens, fewer for a large \
             grammar, and up to {MAX_COST} edits"
        );
        refusal(Code::GrammarTooLarge, &view.input.source, message)
    };
    let sentence = cheapest(view).ok_or_else(too_large)?;
    let (tokens, distances) = (&view.tokens, distances(&view.tokens, &sentence));
    let (mut edited, mut read, mut written) = (Vec::new(), 0, 0);
    while read < tokens.len() || written < sentence.len() {
        let (old, new, cost) = (tokens.get(read), sentence.get(written), distances[read][written]);
        let (old, new) = match (old, new) {
            (Some(old), Some(&new))
                if distances[read + 1][written + 1] + usize::from(old.terminal != new) == cost =>
            {
                (Some(*old), Some(new))
            }
            (_, Some(&new)) if distances[read][written + 1] + 1 == cost => (None, Some(new)),
            _ => (old.copied(), None),
        };
        if let Some(same) = old.filter(|old| Some(old.terminal) == new) {
            edited.push((same, Fate::Kept));
        } else {
            edited.extend(old.map(|old| (old, Fate::Removed)));
            edited.extend(new.map(|new| (Token::invented(new, Span::default()), Fate::Kept)));
            let message = match (
                old.map(|old| quote(view.input.spelling(view.grammar, &old))),
                new.map(|new| quote(view.grammar.name(new))),
            ) {
                (Some(old), Some(new)) => format!("replace {old} with {new}"),
                (None, new) => format!("insert {} here", new.unwrap_or_default()),
                (Some(old), None) => format!("delete {old}"),
            };
            diagnostics.push(view.input.error_at(tokens, read, message));
        }
        (read, written) = (read + usize::from(old.is_some()), written + usize::from(new.is_some()));
    }
    Ok(edited)
}

fn cheapest(view: &View) -> Option<Vec<Terminal>> {
    let (goals, length) = (goals(view.grammar), view.tokens.len());
    let cell =
        |goal: usize, start: usize, end: usize| (start * (length + 1) + end) * goals.len() + goal;
    let size =
        Some(cell(0, length + 1, 0)).filter(|&size| length <= MAX_LENGTH && size <= MAX_CELLS)?;
    // Each cost comes with the alternative or the split that gives it.
    let mut best = vec![(MAX_COST + 1, 0u32); size];
    let mut work = 0;
    for (start, end) in
        (0..=length).flat_map(|width| (0..=length - width).map(move |start| (start, start + width)))
    {
        let width = (end - start) as u32;
        let mut is_improving = true;
        while std::mem::take(&mut is_improving) {
            work = Some(work + goals.len() * (1 + end - start)).filter(|&work| work < MAX_WORK)?;
            for (index, goal) in goals.iter().enumerate().rev() {
                let cost = |goal, start, end| best[cell(goal, start, end)].0;
                let found = match goal {
                    Target::Empty => Some((width, 0)),
                    Target::Terminal(terminal) => Some((
                        width.max(1)
                            - u32::from((start..end).any(|at| view.terminal(at) == *terminal)),
                        0,
                    )),
                    Target::Either(alternatives) => alternatives
                        .iter()
                        .map(|&whole| (cost(whole, start, end), whole as u32))
                        .min(),
                    Target::Pair(head, tail) => (start..=end)
                        .map(|split| {
                            (cost(*head, start, split) + cost(*tail, split, end), split as u32)
                        })
                        .min(),
                };
                if let Some(found) = found.filter(|found| found.0 < cost(index, start, end)) {
                    (best[cell(index, start, end)], is_improving) = (found, true);
                }
            }
        }
    }
    let (mut sentence, mut pending) = (Vec::new(), vec![(view.grammar.start.index(), 0, length)]);
    while let Some((goal, start, end)) = pending.pop() {
        let (cost, choice) =
            Some(best[cell(goal, start, end)]).filter(|&(cost, _)| cost <= MAX_COST)?;
        match goals[goal] {
            _ if cost == 0 && start == end => {}
            Target::Empty => {}
            Target::Terminal(terminal) => sentence.push(terminal),
            Target::Either(_) => pending.push((choice as usize, start, end)),
            Target::Pair(head, tail) => {
                pending.extend([(tail, choice as usize, end), (head, start, choice as usize)])
            }
        }
    }
    Some(sentence)
}

/// The edit distance from each tail of `tokens` to each tail of `sentence`.
pub(super) fn distances(tokens: &[Token], sentence: &[Terminal]) -> Vec<Vec<usize>> {
    let mut table = vec![vec![0; sentence.len() + 1]; tokens.len() + 1];
    for read in (0..=tokens.len()).rev() {
        for written in (0..=sentence.len()).rev() {
            table[read][written] = match tokens.get(read).zip(sentence.get(written)) {
                Some((old, &new)) => (table[read + 1][written + 1]
                    + usize::from(old.terminal != new))
                .min(1 + table[read + 1][written].min(table[read][written + 1])),
                None => tokens.len() - read + sentence.len() - written,
            };
        }
    }
    table
}
