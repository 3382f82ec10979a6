//! The product's own table driver, with each kind of recovery.

use std::ops::ControlFlow;

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_grammar::{Class, Grammar, Symbol, Terminal};
use ellone_parser::ll1::{Action, Fate, OnError, Parser, Repairs, Step, Token};
use ellone_parser::syntax;

use super::{Change, Run, Verdict, View, global};
use crate::input::Spelt;
use crate::subject::refusal;
use crate::tree::Order;
use crate::{Refusal, Tree};

/// Empty productions can make a tree exponentially large.
const MAX_MOVES: usize = 200_000;

/// What the driver does about errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// Skip to FOLLOW, then pop.
    Follow,
    /// By the synch table.
    Panic,
    /// The local repairs that Ellone uses.
    Phrase,
    /// The fewest edits for the whole input.
    Global,
}

pub(super) fn parse(view: &View, recovery: Recovery) -> Result<Run, Refusal> {
    let parser = Parser::recognizer(with_usual_classes(view.grammar)).map_err(|error| {
        vec![
            error
                .with_note("the table driver needs an LL(1) grammar; an LR parser takes more, and the command's `--method general` any"),
        ]
    })?;
    let mut run = Run::new(&["stack", "input", "action"]);
    let as_written =
        || view.input.tokens.iter().map(|&token| (token, Fate::Kept)).collect::<Vec<_>>();
    let input = match recovery {
        Recovery::Follow | Recovery::Panic => as_written(),
        Recovery::Phrase => {
            let (source, tokens) = (&view.input.source, &view.input.tokens);
            let recovered = if view.input.is_own {
                syntax::recover(source, tokens, &|_| None)
            } else {
                parser.recover(source, tokens, &Spelt(view.grammar), Repairs::All)
            };
            run.diagnostics
                .extend(recovered.repairs.iter().map(|repair| repair.diagnostic.clone()));
            if recovered.tokens.is_some() { recovered.edited_input() } else { as_written() }
        }
        Recovery::Global => global::nearest_sentence(view, &mut run.diagnostics)?,
    };
    let reports_moves = matches!(recovery, Recovery::Follow | Recovery::Panic);
    let (mut derivation, mut moves, mut last_action) = (Vec::new(), 0, Action::Match);
    let flow = parser.steps(
        &input,
        if recovery == Recovery::Follow { OnError::Follow } else { OnError::Panic },
        |step| {
            let top = step.stack[step.stack.len() - 1];
            let is_visible = |&(offset, (token, _)): &(usize, &(Token, Fate))| {
                !token.is_invented || offset == 0 && step.action != Action::Insert
            };
            let upcoming = input[step.position..]
                .iter()
                .enumerate()
                .filter(is_visible)
                .map(|(_, (token, _))| token);
            let ahead = input.get(step.position).map_or(Terminal::END, |(token, _)| token.terminal);
            run.note_move(top.nonterminal().map(|rule| (rule.index(), ahead)), change(step.action));
            run.note(|| {
                [
                    view.stack(step.stack.iter().rev().copied()),
                    view.upcoming(upcoming),
                    describe(view, &input, step),
                ]
            });
            match step.action {
                Action::Expand(id) => derivation.push(Some(id)),
                Action::Pop if top.nonterminal().is_some() => derivation.push(None),
                _ => {}
            }
            if reports_moves
                && matches!(step.action, Action::Skip | Action::Pop)
                && last_action != Action::Skip
            {
                run.diagnostics.push(error(view, step));
            }
            (moves, last_action) = (moves + 1, step.action);
            if moves < MAX_MOVES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    if flow.is_break() {
        return Err(refusal(
            Code::GrammarTooLarge,
            &view.input.source,
            format!("this parse takes more than {MAX_MOVES} moves"),
        ));
    }
    if !reports_moves {
        let repaired: Vec<Terminal> = input
            .iter()
            .filter(|(_, fate)| *fate == Fate::Kept)
            .map(|(token, _)| token.terminal)
            .collect();
        let written = if recovery == Recovery::Global { &view.tokens } else { &view.input.tokens };
        run.repair_cost = Some(global::distances(written, &repaired)[0][0]);
    }
    run.verdict = if run.diagnostics.is_empty() { Verdict::Accepted } else { Verdict::Rejected };
    run.trees.push(Tree::new(view.grammar, Order::Leftmost, derivation));
    Ok(run)
}

/// A textbook's expression grammar declares no words for its tokens, so it gets the usual ones.
fn with_usual_classes(grammar: &Grammar) -> Grammar {
    let mut grammar = grammar.clone();
    let class = |description: &str, names: &str| Class {
        description: description.to_owned(),
        members: names.split(' ').filter_map(|name| grammar.terminal(name)).collect(),
    };
    let (operands, operators) = (
        class("an operand", "id name num int number ident ("),
        class("an operator", "+ - * / ^ % and or"),
    );
    if grammar.declarations.classes.is_empty()
        && operands.members.len() > 1
        && !operators.members.is_empty()
    {
        grammar.declarations.classes = vec![operands, operators];
    }
    grammar
}

fn change(action: Action) -> Change {
    match action {
        Action::Expand(id) => Change::Expand(id),
        Action::Match | Action::MatchLineBreak => Change::Match,
        Action::Pop => Change::GiveUp,
        Action::Skip | Action::Insert => Change::Error,
        _ => Change::Accept,
    }
}

fn describe(view: &View, input: &[(Token, Fate)], step: Step) -> String {
    let top = step.stack[step.stack.len() - 1];
    let token =
        input.get(step.position).map_or("$", |(token, _)| view.input.spelling(view.grammar, token));
    match step.action {
        Action::Expand(id) => view.grammar.show_production(id),
        Action::Match => format!("match {token}"),
        Action::MatchLineBreak => "match the line break".to_owned(),
        Action::Skip => format!("error: skip {token}"),
        Action::Insert => format!("error: insert {token}"),
        Action::Pop if matches!(top, Symbol::Terminal(_)) => {
            format!("error: insert {}", view.grammar.name(top))
        }
        Action::Pop => format!("error: pop {}", view.grammar.name(top)),
        _ => "accept".to_owned(),
    }
}

fn error(view: &View, step: Step) -> Diagnostic {
    let (top, tokens) = (step.stack[step.stack.len() - 1], &view.input.tokens);
    let found = tokens.get(step.position).map_or("the end of the input".to_owned(), |token| {
        quote(view.input.source.slice(token.span))
    });
    let wanted = if top == Symbol::from(Terminal::END) {
        "the end of the input".to_owned()
    } else {
        quote(view.grammar.name(top))
    };
    let mut error =
        view.input.error_at(tokens, step.position, format!("expected {wanted}, found {found}"));
    if step.action == Action::Pop {
        (error.code, error.span) = (Code::MissingToken, Span::at(error.span.start()));
    }
    error
}
