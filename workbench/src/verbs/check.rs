use ellone_diagnostics::words::{count, list, printable};
use ellone_grammar::{Analysis, Conflict, Grammar, Loop, Problem};
use serde_json::{Value, json};

use crate::subject::names;
use crate::{Refusal, Report, Subject};

/// Is the grammar LL(1), and if not, why not? At most `limit` problems are explained.
pub fn check(subject: &Subject, limit: usize) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    Ok(verdict(subject, &grammar, &Analysis::of(&grammar), limit))
}

pub(super) fn verdict(
    subject: &Subject,
    grammar: &Grammar,
    analysis: &Analysis,
    limit: usize,
) -> Report {
    let (resolved, conflicts): (Vec<&Conflict>, Vec<&Conflict>) =
        analysis.table.conflicts().iter().partition(|conflict| conflict.is_resolved);
    let mut text = subject.reading(grammar);
    for conflict in &resolved {
        let (rule, token) = (grammar.name(conflict.nonterminal), grammar.name(conflict.terminal));
        text += &printable(&format!(
            "Declared resolution: M[{rule}, {token}] has a FIRST/FOLLOW conflict, and the \
             alternative that begins with {token} is taken."
        ));
        text.push('\n');
    }
    let causes = [
        (conflicts.len(), "conflict"),
        (analysis.left_recursions.len(), "left recursion"),
        (analysis.cycles.len(), "cycle"),
    ];
    let causes: Vec<String> = causes
        .into_iter()
        .filter(|&(number, _)| number > 0)
        .map(|(number, noun)| count(number, noun))
        .collect();
    text += &if !analysis.is_ll1() {
        format!("The grammar is not LL(1): it has {}.\n", list(&causes, "and"))
    } else if resolved.is_empty() {
        "The grammar is LL(1).\n".to_owned()
    } else {
        format!("The grammar is LL(1), given {}.\n", count(resolved.len(), "declared resolution"))
    };
    let total = analysis.problems().count();
    if total > limit {
        text += &format!(
            "The first {limit} of {total} problems are explained; `--max-errors 0` explains all.\n"
        );
    }

    let described = |conflicts: &[&Conflict]| {
        conflicts
            .iter()
            .enumerate()
            .map(|(index, conflict)| conflict_json(grammar, analysis, conflict, index < limit))
            .collect::<Value>()
    };
    let path = |found: &Loop| names(grammar, found.path(grammar));
    let json = json!({
        "ll1": analysis.is_ll1(),
        "reading": subject.reading_json(grammar),
        "conflicts": described(&conflicts),
        "resolved": described(&resolved),
        "left_recursion": analysis.left_recursions.iter().map(|found| json!({"kind": found.recursion().as_str(), "path": path(found)})).collect::<Value>(),
        "cycles": analysis.cycles.iter().map(path).collect::<Vec<_>>(),
        "unreachable": names(grammar, analysis.unreachable.iter().copied()),
        "unproductive": names(grammar, analysis.unproductive.iter().copied()),
    });
    let is_fatal = |problem: Problem| {
        matches!(problem, Problem::Stale(_))
            || matches!(problem, Problem::Unproductive(rule) if rule == grammar.start)
    };
    let diagnostics =
        analysis.problems().take(limit).map(|problem| analysis.explain(grammar, problem)).collect();
    Report {
        text,
        json,
        diagnostics,
        is_success: analysis.is_ll1() && !analysis.problems().any(is_fatal),
    }
}

fn conflict_json(
    grammar: &Grammar,
    analysis: &Analysis,
    conflict: &Conflict,
    is_explained: bool,
) -> Value {
    json!({
        "nonterminal": grammar.name(conflict.nonterminal),
        "terminal": grammar.name(conflict.terminal),
        "kind": conflict.kind.as_str(),
        "productions": conflict.productions.iter().map(|&id| super::transform::production_json(grammar, id)).collect::<Value>(),
        "input": is_explained.then(|| analysis.input_reaching(grammar, conflict)).flatten().map(|input| names(grammar, input)),
        "remedy": (is_explained && !conflict.is_resolved).then(|| analysis.remedy(grammar, conflict)),
    })
}
