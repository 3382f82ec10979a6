//! Shift-reduce parsing on an LR table.

use ellone_diagnostics::words::count;
use ellone_grammar::{Sets, Symbol, Terminal};

use super::{Change, Run, Verdict, View, earley};
use crate::lr::{Action, Automaton, Declared, Kind, Table};
use crate::tree::Order;
use crate::{Refusal, Tree};

const MAX_MOVES: usize = 200_000;

/// With no `kind`, the table is LALR(1), or LR(1) where only that has no conflict.
pub(super) fn parse(view: &View, kind: Option<Kind>) -> Result<Run, Refusal> {
    let (grammar, shows_states) = (view.grammar, kind.is_some());
    let (sets, mut kind) = (Sets::of(grammar), kind.unwrap_or(Kind::Lalr1));
    let mut automaton =
        Automaton::of(kind, grammar, &sets).ok_or_else(|| kind.too_large(grammar))?;
    if !shows_states
        && Table::new(&automaton, kind, Declared::Honoured).first_conflict().is_some()
        && let Some(canonical) = Automaton::of(Kind::Lr1, grammar, &sets)
        && Table::new(&canonical, Kind::Lr1, Declared::Honoured).first_conflict().is_none()
    {
        (automaton, kind) = (canonical, Kind::Lr1);
    }
    let table = Table::new(&automaton, kind, Declared::Honoured);
    let (mut run, has_guessed) = drive(view, &table, shows_states);
    if has_guessed && run.verdict != Verdict::Accepted && view.settings.asks_general_parser {
        run = by_general_parser(view)?;
    }
    let (counts, mut remarks) = (table.counts(), Vec::new());
    remarks.push(format!(
        "The {} table has {}.",
        kind.name(),
        count(table.states.len() + usize::from(view.settings.has_end_state), "state")
    ));
    if counts.total() > 0 {
        remarks.push(format!(
            "It has {}. As in yacc, a shift wins, and of two reductions the earlier rule.",
            counts.in_words()
        ));
    }
    remarks.extend(table.unexplained(view.settings.max_errors));
    run.remarks.splice(0..0, remarks);
    run.diagnostics.splice(0..0, table.explain(view.settings.max_errors));
    Ok(run)
}

/// Also tells whether it met a conflict.
fn drive(view: &View, table: &Table, shows_states: bool) -> (Run, bool) {
    let grammar = view.grammar;
    let mut run = Run::new(&["states", "stack", "input", "action"][usize::from(!shows_states)..]);
    let mut stack = vec![(0, Symbol::from(Terminal::END))];
    let (mut position, mut reductions, mut has_guessed) = (0, Vec::new(), false);
    for _ in 0..MAX_MOVES {
        let (state, ahead) = (stack[stack.len() - 1].0, view.terminal(position));
        let is_known = ahead.index() < grammar.terminal_count();
        let actions =
            if is_known { table.actions(state, &table.row(state), ahead) } else { Vec::new() };
        has_guessed |= actions.len() > 1;
        let action = actions.first().copied();
        run.note_move(Some((table.number(state), ahead)), change(action, ahead));
        let symbols = || view.stack(stack.iter().rev().map(|&(_, symbol)| symbol));
        if shows_states {
            run.note(|| {
                [
                    top_states(table, &stack),
                    symbols(),
                    view.rest(position),
                    describe(view, action, position),
                ]
            });
        } else {
            run.note(|| [symbols(), view.rest(position), describe(view, action, position)]);
        }
        match action {
            Some(Action::Shift(next)) => {
                stack.push((next, ahead.into()));
                position += 1;
            }
            Some(Action::Reduce(id)) => {
                let head = grammar[id].head;
                stack.truncate(stack.len() - grammar[id].body.len());
                stack.extend(
                    table.goto(stack[stack.len() - 1].0, head).map(|next| (next, head.into())),
                );
                reductions.push(id);
            }
            Some(Action::Accept) => {
                let tree = Tree::new(grammar, Order::Rightmost, reductions.into_iter().rev());
                return (run.accept(tree), has_guessed);
            }
            None => return (run.reject(view, position), has_guessed),
        }
    }
    (run.stop_at_bound(format!("{MAX_MOVES} moves")), has_guessed)
}

fn top_states(table: &Table, stack: &[(usize, Symbol)]) -> String {
    let numbers: Vec<String> = stack
        .iter()
        .rev()
        .take(super::MAX_SYMBOLS + 1)
        .map(|&(state, _)| table.number(state).to_string())
        .collect();
    let mut words = super::cut(numbers.iter().map(String::as_str));
    words.reverse();
    words.join(" ")
}

fn change(action: Option<Action>, ahead: Terminal) -> Change {
    match action {
        Some(Action::Shift(_)) => Change::Shift(ahead),
        Some(Action::Reduce(id)) => Change::Reduce(id),
        Some(Action::Accept) => Change::Accept,
        None => Change::Error,
    }
}

fn describe(view: &View, action: Option<Action>, position: usize) -> String {
    let grammar = view.grammar;
    match action {
        Some(Action::Shift(_)) => format!("shift {}", grammar.name(view.terminal(position))),
        Some(Action::Reduce(id)) => format!(
            "reduce by {}; the handle is {}",
            grammar.show_production(id),
            grammar.show(&grammar[id].body)
        ),
        Some(Action::Accept) => "accept".to_owned(),
        None => "error".to_owned(),
    }
}

/// Where yacc's choices fail, the handles are those of a tree that Earley's algorithm finds.
fn by_general_parser(view: &View) -> Result<Run, Refusal> {
    let general = earley::parse(view)?;
    let mut run = Run {
        verdict: general.verdict,
        diagnostics: general.diagnostics,
        ..Run::new(&["stack", "input", "action"])
    };
    let Some(tree) = general.trees.into_iter().next() else {
        run.remarks.extend(if run.verdict == Verdict::Rejected {
            vec!["No other choice would accept this input.".to_owned()]
        } else {
            general.remarks
        });
        return Ok(run);
    };
    run.remarks.push("Those choices fail on this input. The handles shown are the general parser's, which knows no precedence.".to_owned());
    let (mut stack, mut position) = (vec![Symbol::from(Terminal::END)], 0);
    for node in tree.bottom_up() {
        let action = node.production.map_or(Action::Shift(0), Action::Reduce);
        run.note(|| {
            [
                view.stack(stack.iter().rev().copied()),
                view.rest(position),
                describe(view, Some(action), position),
            ]
        });
        run.note_move(None, change(Some(action), view.terminal(position)));
        position += usize::from(node.production.is_none());
        stack.truncate(stack.len() - node.children.len());
        stack.push(node.symbol);
    }
    run.note(|| {
        [
            view.stack(stack.iter().rev().copied()),
            view.rest(position),
            describe(view, Some(Action::Accept), position),
        ]
    });
    run.note_move(None, Change::Accept);
    Ok(run.accept(tree))
}
