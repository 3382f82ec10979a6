//! Shift-reduce parsing on LALR(1) tables, or on LR(1) ones where only those have no conflict.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic};
use ellone_grammar::{Analysis, Symbol, Terminal};

use super::lr::{Automaton, Clash, Item, Lookahead, Lr1, MAX_STATES};
use super::{Run, Verdict, View};
use crate::subject::refusal;
use crate::tree::Order;
use crate::{Refusal, Tree};

const MAX_MOVES: usize = 200_000;
const CONFLICTS_SHOWN: usize = 100;

pub(super) fn parse(view: &View) -> Result<Run, Refusal> {
    let grammar = view.grammar;
    let analysis = Analysis::of(grammar);
    let too_large = || {
        refusal(
            Code::GrammarTooLarge,
            grammar.source(),
            format!("this grammar's LR automaton is too large; the limit is {MAX_STATES} states"),
        )
    };
    let lalr = Automaton::lalr(grammar, &analysis.sets).ok_or_else(too_large)?;
    let (automaton, kind) = match lalr.lr1() {
        Lr1::Canonical(canonical) => (canonical, "LR(1)"),
        Lr1::AlreadyLalr | Lr1::No | Lr1::TooLarge => (lalr, "LALR(1)"),
    };

    let mut run = Run::new(&["stack", "input", "action"]);
    run.remarks.push(format!("The {kind} table has {} states.", automaton.states.len()));
    let is_declared = |clash: &Clash| {
        clash.reductions.len() == 1
            && grammar.declarations.resolutions.iter().any(|it| it.terminal == clash.terminal)
    };
    let clashes =
        automaton.clashes(Lookahead::Own).filter(|clash| !is_declared(clash)).take(CONFLICTS_SHOWN);
    run.diagnostics.extend(clashes.map(|clash| explain(view, &analysis, &automaton, &clash)));
    let has_conflicts = !run.diagnostics.is_empty();
    run.remarks.extend(has_conflicts.then(|| {
        "It has conflicts. As in yacc, a shift wins, and of two reductions the earlier rule."
            .to_owned()
    }));

    let (mut stack, mut position, mut reductions) =
        (vec![(0, Symbol::from(Terminal::END))], 0, Vec::new());
    for _ in 0..MAX_MOVES {
        let (state, ahead) = (stack[stack.len() - 1].0, view.terminal(position));
        let mut note = |action: String| {
            run.note(|| {
                [
                    view.stack(stack.iter().rev().map(|&(_, symbol)| symbol)),
                    view.rest(position),
                    action,
                ]
            })
        };
        if let Some(&next) = automaton.states[state].next.get(&ahead.into()) {
            note(format!("shift {}", grammar.name(ahead)));
            stack.push((next, ahead.into()));
            position += 1;
            continue;
        }
        match automaton.reductions(state, ahead, Lookahead::Own).next().map(|item| item.production)
        {
            Some(Some(id)) => {
                note(format!(
                    "reduce by {}; the handle is {}",
                    grammar.show_production(id),
                    grammar.show(&grammar[id].body)
                ));
                stack.truncate(stack.len() - grammar[id].body.len());
                let head = Symbol::from(grammar[id].head);
                stack.push((automaton.states[stack[stack.len() - 1].0].next[&head], head));
                reductions.push(id);
            }
            Some(None) => {
                note("accept".to_owned());
                return Ok(run.accept(Tree::new(
                    grammar,
                    Order::Rightmost,
                    reductions.into_iter().rev(),
                )));
            }
            None => {
                note("error".to_owned());
                return Ok(if has_conflicts {
                    Run { verdict: Verdict::Undecided, ..run }
                } else {
                    run.reject(view, position)
                });
            }
        }
    }
    Ok(run.stop_at_bound(format!("{MAX_MOVES} moves")))
}

fn explain(view: &View, analysis: &Analysis, automaton: &Automaton, clash: &Clash) -> Diagnostic {
    let grammar = view.grammar;
    let kind = if clash.shifts.is_empty() { "reduce/reduce" } else { "shift/reduce" };
    let place = |item: &Item| {
        item.production.map_or(grammar.definition(grammar.start), |id| grammar[id].span)
    };
    let reductions = clash
        .reductions
        .iter()
        .map(|item| (place(item), format!("reduce: {}", automaton.show(*item))));
    let mut marks = reductions
        .chain(
            clash
                .shifts
                .iter()
                .map(|item| (place(item), format!("shift: {}", automaton.show(*item)))),
        )
        .take(6);
    let (span, label) = marks.next().unwrap_or_default();
    let message = format!(
        "{kind} conflict on {} in state {}",
        quote(grammar.name(clash.terminal)),
        clash.state
    );
    let error = marks.fold(
        Diagnostic::error(Code::Conflict, grammar.source(), span, message).with_label(label),
        |error, (span, label)| error.with_related(span, label),
    );
    let example = analysis.shortest.sentence(grammar, &automaton.path_to(clash.state));
    let note = |prefix: Vec<Terminal>| {
        format!(
            "an input that reaches it: {} • {}",
            grammar.show(&prefix),
            grammar.name(clash.terminal)
        )
    };
    example.map(note).into_iter().fold(error, Diagnostic::with_note)
}
