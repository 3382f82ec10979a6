use ellone_diagnostics::words::{count, printable};
use ellone_grammar::Grammar;
use serde_json::{Value, json};

use super::{Form, numbered_trees, trees_in};
use crate::methods::unrestricted::Unrestricted;
use crate::methods::{Method, Run, TreeCount, Verdict};
use crate::render::trees;
use crate::subject::names;
use crate::tree::Order;
use crate::{Input, Refusal, Report, Subject, Tree};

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

impl Subject<'_> {
    pub(crate) fn input(&self, grammar: &Grammar, text: &str) -> Result<Input, Refusal> {
        if self.is_own { Input::script(text) } else { Input::new(grammar, text) }
    }
}

/// Parses `text`. With nothing to `show`, that is the trace, or for the general method the trees.
pub fn parse(
    subject: &Subject,
    text: &str,
    method: Method,
    show: &[Show],
    form: Form,
) -> Result<Report, Refusal> {
    let is_search = method == Method::General && !subject.is_context_free();
    let (grammar, run) = if is_search {
        let grammar = Unrestricted::of(&subject.file)?;
        let run = grammar.derive(&Input::new(&grammar.symbols, text)?);
        (grammar.symbols, run)
    } else {
        let grammar = subject.grammar()?;
        let run = method.parse(&grammar, &subject.input(&grammar, text)?)?;
        (grammar, run)
    };
    let usual = [if method == Method::General && !is_search { Show::Tree } else { Show::Trace }];
    let show = if show.is_empty() || is_search { &usual } else { show };

    let text = trees_in(form, &run.trees, &grammar).unwrap_or_else(|| match form {
        Form::Markdown => run.trace.markdown(),
        Form::Csv => run.trace.csv(),
        _ => {
            let parts = show.iter().map(|part| match part {
                Show::Trace => run
                    .transitions
                    .iter()
                    .chain([&run.trace])
                    .filter(|grid| !grid.rows.is_empty())
                    .map(|grid| format!("\n{}", grid.text()))
                    .collect(),
                Show::Leftmost => {
                    numbered_trees(&run.trees, |tree| derivation(&grammar, tree, Order::Leftmost))
                }
                Show::Rightmost => {
                    numbered_trees(&run.trees, |tree| derivation(&grammar, tree, Order::Rightmost))
                }
                Show::Tree => numbered_trees(&run.trees, |tree| trees::text(tree, &grammar)),
            });
            let remarks: String =
                run.remarks.iter().map(|remark| printable(remark) + "\n").collect();
            let whole = format!(
                "{}{}\n{remarks}{}\n",
                if subject.is_own { String::new() } else { subject.reading(&grammar) },
                parts.collect::<String>(),
                conclusion(&run)
            );
            whole.trim_start().to_owned()
        }
    });
    let is_success = run.verdict == Verdict::Accepted && run.diagnostics.is_empty();
    Ok(Report { text, json: json_of(&grammar, &run), diagnostics: run.diagnostics, is_success })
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
    let errors = run.diagnostics.iter().map(|error| json!({"code": error.code.as_str(), "message": error.message, "start": error.span.start(), "end": error.span.end()}));
    json!({
        "accepted": (run.verdict != Verdict::Undecided).then_some(run.verdict == Verdict::Accepted),
        "errors": errors.collect::<Value>(),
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
