use ellone_diagnostics::words::{count, printable};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::Grammar;
use ellone_parser::text::Lexer;
use serde_json::{Value, json};

use super::{Form, numbered_trees, trees_in};
use crate::methods::pushdown::Machine;
use crate::methods::unrestricted::Unrestricted;
use crate::methods::{Method, Run, TreeCount, Verdict};
use crate::render::trees;
use crate::subject::names;
use crate::tree::Order;
use crate::{Input, Refusal, Report, Subject, Tree, input};

/// What to show of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Show {
    /// Each move.
    Trace,
    /// The leftmost derivation.
    Leftmost,
    /// The rightmost derivation.
    Rightmost,
    /// The tree.
    Tree,
}

/// What is to be parsed.
#[derive(Clone, Copy)]
pub enum Text<'a> {
    /// Terminals, or a text for the grammar's patterns.
    Given(&'a str),
    /// A file for the grammar's patterns.
    File(&'a Source),
}

impl Subject<'_> {
    pub(crate) fn input(&self, grammar: &Grammar, text: Text) -> Result<Input, Refusal> {
        let lexer = || Lexer::new(&self.file, grammar).map(|(lexer, _)| lexer);
        match text {
            Text::Given(text) if self.is_own => Input::script(text),
            Text::File(source) if self.is_own => Input::script(source.text()),
            Text::File(source) => Input::by_patterns(&lexer()?, source.clone()),
            Text::Given(text) if grammar.declarations.token_patterns.is_empty() => {
                Input::new(grammar, text)
            }
            Text::Given(text) => {
                let lexed = Input::by_patterns(&lexer()?, Source::new(input::NAME, text))?;
                match Input::new(grammar, text) {
                    Ok(named) if lexed.has_unknown(grammar) && !named.has_unknown(grammar) && named.reading.is_none() => {
                        Ok(Input { reading: Some("The input is read as names of terminals, since the patterns do not match it.".to_owned()), ..named })
                    }
                    _ => Ok(lexed),
                }
            }
        }
    }
}

/// Parses `text`. With nothing to `show`, that is the trace, or for the general method the trees.
pub fn parse(
    subject: &Subject,
    text: Text,
    method: Method,
    show: &[Show],
    form: Form,
) -> Result<Report, Refusal> {
    let is_search = method == Method::General && !subject.is_context_free();
    let (grammar, input, mut run);
    if is_search {
        let unrestricted = Unrestricted::of(&subject.file)?;
        input = subject.input(&unrestricted.symbols, text)?;
        run = unrestricted.derive(&input);
        grammar = unrestricted.symbols;
    } else {
        let is_lr = matches!(method, Method::ShiftReduce | Method::Lr(_));
        grammar = if is_lr { subject.grammar_for_lr()? } else { subject.grammar()? };
        input = subject.input(&grammar, text)?;
        run = method.parse_with(&grammar, &input, subject.settings())?;
    }
    run.remarks.splice(0..0, input.reading.clone());
    let usual = [if method == Method::General && !is_search { Show::Tree } else { Show::Trace }];
    let show = if show.is_empty() || is_search { &usual } else { show };

    let reading = if subject.is_own { String::new() } else { subject.reading(&grammar) };
    let mut report = report(&grammar, &reading, run, show, form);
    if let Some(reading) = input.reading.filter(|_| !matches!(form, Form::Text(_) | Form::Json)) {
        report.diagnostics.push(Diagnostic::warning(
            Code::GrammarReading,
            &input.source,
            Span::at(0),
            reading,
        ));
    }
    Ok(report)
}

/// Runs the pushdown automaton that `table` describes.
pub fn pushdown(table: &Source, text: &str, form: Form) -> Result<Report, Refusal> {
    let machine = Machine::read(table)?;
    let input = Input::new(&machine.alphabet, text)?;
    let mut run = machine.run(&input);
    run.remarks.splice(0..0, input.reading);
    let mut report = report(&machine.alphabet, &machine.reading(), run, &[Show::Trace], form);
    report.diagnostics.splice(0..0, machine.warnings);
    Ok(report)
}

fn report(grammar: &Grammar, reading: &str, run: Run, show: &[Show], form: Form) -> Report {
    let part = |part: &Show| match part {
        Show::Trace => {
            let grids =
                run.transitions.iter().chain([&run.trace]).filter(|grid| !grid.rows.is_empty());
            grids.map(|grid| format!("\n{}", grid.text())).collect()
        }
        Show::Leftmost => {
            numbered_trees(&run.trees, |tree| derivation(grammar, tree, Order::Leftmost))
        }
        Show::Rightmost => {
            numbered_trees(&run.trees, |tree| derivation(grammar, tree, Order::Rightmost))
        }
        Show::Tree => numbered_trees(&run.trees, |tree| trees::text(tree, grammar)),
    };
    let text = trees_in(form, &run.trees, grammar).unwrap_or_else(|| match form {
        Form::Markdown => run.trace.markdown(),
        Form::Csv => run.trace.csv(),
        _ => {
            let parts: String = show.iter().map(part).collect();
            let remarks: String =
                run.remarks.iter().map(|remark| printable(remark) + "\n").collect();
            format!("{reading}{parts}\n{remarks}{}\n", conclusion(&run)).trim_start().to_owned()
        }
    });
    let is_success = run.verdict == Verdict::Accepted && run.diagnostics.is_empty();
    Report {
        text,
        json: json_of(grammar, &run).to_string(),
        diagnostics: run.diagnostics,
        is_success,
    }
}

pub(super) fn conclusion(run: &Run) -> String {
    match (run.verdict, run.tree_count, run.repair_cost) {
        (Verdict::Accepted, Some(trees), _) => format!("Accepted, with {trees}."),
        (Verdict::Accepted, ..) => "Accepted.".to_owned(),
        (Verdict::Undecided, ..) => "Undecided.".to_owned(),
        (_, _, Some(cost)) => {
            format!(
                "Rejected: {}, repaired with {}.",
                count(run.diagnostics.len(), "error"),
                count(cost, "edit")
            )
        }
        _ if run.trees.is_empty() => "Rejected.".to_owned(),
        _ => format!("Rejected: {}.", count(run.diagnostics.len(), "error")),
    }
}

fn derivation(grammar: &Grammar, tree: &Tree, order: Order) -> String {
    let (forms, is_whole) = tree.forms(order);
    let lines = forms.iter().enumerate().map(|(index, form)| {
        format!("{} {}\n", if index == 0 { " " } else { "⇒" }, printable(&grammar.show(form)))
    });
    lines.chain((!is_whole).then(|| "(the rest is too long to show)\n".to_owned())).collect()
}

fn json_of(grammar: &Grammar, run: &Run) -> Value {
    let forms = |order| {
        run.trees.first().map(|tree| {
            tree.forms(order).0.into_iter().map(|form| names(grammar, form)).collect::<Vec<_>>()
        })
    };
    json!({
        "accepted": (run.verdict != Verdict::Undecided).then_some(run.verdict == Verdict::Accepted),
        "errors": errors_json(&run.diagnostics),
        "cost": run.repair_cost,
        "remarks": run.remarks,
        "transitions": run.transitions.as_ref().map(crate::Grid::json),
        "trace": run.trace.json(),
        "leftmost": forms(Order::Leftmost),
        "rightmost": forms(Order::Rightmost),
        "tree_count": run.tree_count.map(|trees| if let TreeCount::Exactly(number) = trees { json!(number) } else { json!(trees.to_string()) }),
        "trees": run.trees.iter().map(|tree| trees::json(tree, grammar)).collect::<Value>(),
    })
}

pub(super) fn errors_json(errors: &[Diagnostic]) -> Value {
    let error = |error: &Diagnostic| {
        json!({
            "code": error.code.as_str(),
            "message": error.message,
            "start": error.span.start(),
            "end": error.span.end(),
        })
    };
    errors.iter().map(error).collect()
}
