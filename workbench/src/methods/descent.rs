//! Recursive descent, with backtracking or with prediction. The calls are kept in lists rather than
//! on the machine's stack, so that no input can overflow it.

use ellone_diagnostics::words::list;
use ellone_grammar::{Analysis, Problem, ProductionId, Symbol, Terminal};
use ellone_parser::ll1::Parser;

use super::{Run, View};
use crate::tree::Order;
use crate::{Refusal, Tree};

const MAX_MOVES: usize = 1_000_000;
/// Deeper calls are not indented further.
const MAX_INDENT: usize = 30;

/// What is still to be matched: an index into a list of cells that all tries share.
type Goals = Option<usize>;

/// A rule that was entered, and may be entered again with its next alternative.
struct Untried<'g> {
    untried: &'g [ProductionId],
    after: Goals,
    position: usize,
    cells: usize,
    derived: usize,
}

pub(super) fn backtrack(view: &View) -> Result<Run, Refusal> {
    let grammar = view.grammar;
    let analysis = Analysis::of(grammar);
    if let Some(path) = analysis.left_recursions.first() {
        return Err(vec![analysis.explain(grammar, Problem::LeftRecursion(path))]);
    }
    let mut run = Run::new(&["to match", "input", "action"]);
    let mut cells: Vec<(Symbol, Goals)> =
        vec![(Terminal::END.into(), None), (grammar.start.into(), Some(0))];
    let (mut goals, mut position, mut furthest) = (1, 0, 0);
    let (mut choices, mut derivation): (Vec<Untried>, Vec<ProductionId>) = Default::default();
    for _ in 0..MAX_MOVES {
        let (symbol, after) = cells[goals];
        let mut note = |cells: &[(Symbol, Goals)], goals, position, action: String| {
            let symbols = std::iter::successors(Some(goals), |&cell: &usize| cells[cell].1)
                .map(|cell| grammar.name(cells[cell].0));
            run.note(|| [super::cut(symbols).join(" "), view.rest(position), action]);
        };
        let verb = match symbol {
            Symbol::Terminal(terminal) if terminal == view.terminal(position) => {
                let Some(after) = after else {
                    note(&cells, goals, position, "accept".to_owned());
                    return Ok(run.accept(Tree::new(grammar, Order::Leftmost, derivation)));
                };
                note(&cells, goals, position, format!("match {}", grammar.name(terminal)));
                (goals, position, furthest) = (after, position + 1, furthest.max(position + 1));
                continue;
            }
            Symbol::Terminal(terminal) => {
                note(&cells, goals, position, format!("fail: no {} here", grammar.name(terminal)));
                "go back, and try"
            }
            Symbol::NonTerminal(rule) => {
                choices.push(Untried {
                    untried: grammar.alternatives(rule),
                    after,
                    position,
                    cells: cells.len(),
                    derived: derivation.len(),
                });
                "try"
            }
        };
        while choices.pop_if(|choice| choice.untried.is_empty()).is_some() {}
        let Some((&id, choice)) =
            choices.last_mut().and_then(|choice| Some((choice.untried.split_off_first()?, choice)))
        else {
            return Ok(run.reject(view, furthest));
        };
        cells.truncate(choice.cells);
        derivation.truncate(choice.derived);
        derivation.push(id);
        position = choice.position;
        cells.push((grammar[id].head.into(), choice.after));
        note(&cells, cells.len() - 1, position, format!("{verb} {}", grammar.show_production(id)));
        let pushed = grammar[id].body.iter().rev().fold(choice.after, |after, &symbol| {
            cells.push((symbol, after));
            Some(cells.len() - 1)
        });
        goals = pushed.unwrap_or(0);
    }
    Ok(run.stop_at_bound(format!("{MAX_MOVES} moves")))
}

pub(super) fn predictive(view: &View) -> Result<Run, Refusal> {
    let parser = Parser::recognizer(view.grammar.clone())
        .map_err(|error| vec![error.with_note("prediction needs an LL(1) grammar")])?;
    let (grammar, sets) = (view.grammar, &parser.analysis().sets);
    let mut run = Run::new(&["call", "input", "action"]);
    let whole = [Symbol::from(grammar.start), Terminal::END.into()];
    let (mut calls, mut position, mut derivation) = (vec![&whole[..]], 0, Vec::new());
    for _ in 0..MAX_MOVES {
        let (ahead, indent) =
            (view.terminal(position), "  ".repeat((calls.len() - 1).min(MAX_INDENT)));
        let Some(&symbol) = calls.last_mut().and_then(|rest| rest.split_off_first()) else {
            calls.pop();
            continue;
        };
        let mut note = |call: String, action: String| {
            run.note(|| [format!("{indent}{call}"), view.rest(position), action])
        };
        let (name, next) = (grammar.name(symbol), grammar.name(ahead));
        let Symbol::NonTerminal(rule) = symbol else {
            let is_end = symbol == Terminal::END.into();
            note(
                format!("expect({name})"),
                if symbol != ahead.into() {
                    "error"
                } else if is_end {
                    "accept"
                } else {
                    "match"
                }
                .to_owned(),
            );
            if symbol != ahead.into() {
                return Ok(run.reject(view, position));
            } else if is_end {
                return Ok(run.accept(Tree::new(grammar, Order::Leftmost, derivation)));
            }
            position += 1;
            continue;
        };
        let alternatives = || grammar.alternatives(rule).iter().copied();
        let by_first = alternatives().find(|&id| sets.begins_with(&grammar[id].body, ahead));
        let by_follow = alternatives()
            .find(|&id| sets.all_nullable(&grammar[id].body) && sets.follow(rule).contains(ahead));
        let Some(id) = by_first.or(by_follow) else {
            let first: Vec<&str> =
                sets.first(rule).iter().map(|terminal| grammar.name(terminal)).collect();
            note(
                format!("{name}()"),
                format!(
                    "error: {name} begins with {}",
                    if first.is_empty() { "nothing".to_owned() } else { list(&first, "or") }
                ),
            );
            return Ok(run.reject(view, position));
        };
        let set = if by_first.is_some() {
            format!("FIRST({})", grammar.show(&grammar[id].body))
        } else {
            format!("FOLLOW({name})")
        };
        note(
            format!("{name}()"),
            format!("{}, as {next} is in {set}", grammar.show_production(id)),
        );
        derivation.push(id);
        calls.push(&grammar[id].body);
    }
    Ok(run.stop_at_bound(format!("{MAX_MOVES} moves")))
}
