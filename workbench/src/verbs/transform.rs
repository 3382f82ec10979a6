use ellone_diagnostics::words::{count, printable, shorten};
use ellone_grammar::{Analysis, Grammar, ProductionId};
use serde_json::{Value, json};

use crate::subject::names;
use crate::transform::{Transformation, Transformed, print};
use crate::{Refusal, Report, Subject};

/// `[A, [symbol…]]`.
pub(super) fn production_json(grammar: &Grammar, id: ProductionId) -> Value {
    json!([grammar.name(grammar[id].head), names(grammar, grammar[id].body.iter().copied())])
}

/// The rewritten grammar; all else is in comments, so the text reads back.
pub fn transform(
    subject: &Subject,
    transformations: &[Transformation],
    order: &[String],
    shows_steps: bool,
) -> Result<Report, Refusal> {
    let original = subject.grammar()?;
    let Transformed { grammar, steps } =
        crate::transform::transform(&original, transformations, order)?;
    let analysis = Analysis::of(&grammar);
    let comment = |text: &str| {
        text.lines().map(|line| format!("# {}\n", printable(line))).collect::<String>()
    };
    let mut text = comment(&subject.reading(&original));
    for (number, (words, rules)) in (1..).zip(&steps).filter(|_| shows_steps) {
        text += &comment(&format!(
            "{number}. {words}\n{}",
            rules.iter().map(|rule| format!("     {rule}\n")).collect::<String>()
        ));
    }
    text += &print(&grammar);
    if !analysis.unreachable.is_empty() {
        let unreachable = names(&grammar, analysis.unreachable.iter().copied()).join(" ");
        text += &comment(&format!(
            "Now unreachable: {} (`--useless` removes such rules)",
            shorten(&unreachable, 200)
        ));
    }
    let mut conflicts = analysis.table.conflicts().iter().filter(|conflict| !conflict.is_resolved);
    text += &comment(&match (analysis.left_recursions.first(), conflicts.next()) {
        (Some(path), _) => {
            format!(
                "This grammar is not LL(1): {} is left-recursive.",
                grammar.name(path.path(&grammar)[0])
            )
        }
        (_, Some(first)) => format!(
            "This grammar is not LL(1): it has {}, the first at M[{}, {}].",
            count(1 + conflicts.count(), "conflict"),
            grammar.name(first.nonterminal),
            grammar.name(first.terminal),
        ),
        _ => "This grammar is LL(1).".to_owned(),
    });
    let productions: Value =
        grammar.productions().map(|(id, _)| production_json(&grammar, id)).collect();
    let mut json = json!({"start": grammar.name(grammar.start), "productions": productions, "ll1": analysis.is_ll1()});
    if shows_steps {
        json["steps"] =
            steps.iter().map(|(words, rules)| json!({"step": words, "rules": rules})).collect();
    }
    Ok(Report::new(text, json))
}
