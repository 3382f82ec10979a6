use ellone_diagnostics::words::printable;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_grammar::{Analysis, Grammar};
use serde_json::{Value, json};

use super::{Form, numbered_trees, trees_in};
use crate::ambiguity::{self, Finding};
use crate::methods::unrestricted::Unrestricted;
use crate::render::trees;
use crate::sentences::{self, ByLength, Sentence};
use crate::subject::{names, require_a_sentence};
use crate::{Refusal, Report, Subject};

/// How many choices of a random sentence are random, and how many sentences may be asked for.
pub(super) const RANDOM_CHOICES: usize = 40;
const MAX_SENTENCES: usize = 100_000;

/// What a search has found, in a sentence or two.
pub(super) fn summary(grammar: &Grammar, finding: &Finding, max_length: usize) -> String {
    match finding {
        Finding::Unambiguous(table) => {
            format!("The grammar is unambiguous: its {table} table has no conflict.")
        }
        Finding::Ambiguous { sentence, least_length, .. } if *least_length == sentence.len() => {
            format!(
                "The grammar is ambiguous. A shortest sentence with two trees: {}",
                grammar.show(sentence)
            )
        }
        Finding::Ambiguous { sentence, least_length, .. } => format!(
            "The grammar is ambiguous. The search for a shortest sentence stopped at its bound, \
             with none shorter than {least_length}; a search of samples found this one with two \
             trees: {}",
            grammar.show(sentence),
        ),
        Finding::NoneShorterThan(length) => format!(
            "Sentences with two trees: none up to length {}{}. That is no proof that there is \
             none.",
            length.saturating_sub(1),
            if *length <= max_length { ", where the search stopped at its bound" } else { "" },
        ),
    }
}

/// A shortest sentence with two trees, a proof that there is none, or how far the search got.
pub fn ambiguity(subject: &Subject, max_length: usize, form: Form) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    let finding = ambiguity::search(&grammar, &Analysis::of(&grammar), max_length);
    let (json, found) = match &finding {
        Finding::Unambiguous(table) => (json!({"ambiguous": false, "proof": table}), &[][..]),
        Finding::NoneShorterThan(length) => {
            (json!({"ambiguous": null, "searched_length": length.saturating_sub(1)}), &[][..])
        }
        Finding::Ambiguous { sentence, trees, least_length } => {
            let (words, drawn) = (
                names(&grammar, sentence.iter().copied()),
                trees.iter().map(|tree| trees::json(tree, &grammar)).collect::<Value>(),
            );
            (
                json!({"ambiguous": true, "sentence": words, "is_shortest": *least_length == sentence.len(), "trees": drawn}),
                &trees[..],
            )
        }
    };
    let text = trees_in(form, found, &grammar).unwrap_or_else(|| {
        let drawn = numbered_trees(found, |tree| trees::text(tree, &grammar));
        format!(
            "{}\n{}\n{drawn}",
            subject.reading(&grammar),
            printable(&summary(&grammar, &finding, max_length))
        )
    });
    Ok(Report::new(text, json))
}

/// The `count` shortest sentences, or with a seed as many random ones; one to a line.
pub fn generate(subject: &Subject, count: usize, seed: Option<u64>) -> Result<Report, Refusal> {
    let wanted = count.min(MAX_SENTENCES);
    if !subject.is_context_free() {
        return Ok(by_rewriting(&Unrestricted::of(&subject.file)?, count, seed));
    }
    let grammar = subject.grammar()?;
    let analysis = Analysis::of(&grammar);
    require_a_sentence(&grammar, &analysis)?;
    let mut by_length = ByLength::new(&grammar, &analysis);
    let found: Vec<Sentence> = match seed.map(fastrand::Rng::with_seed) {
        Some(mut rng) => (0..wanted)
            .map_while(|_| sentences::random(&grammar, &analysis, &mut rng, RANDOM_CHOICES))
            .collect(),
        None => by_length.by_ref().flatten().take(wanted).collect(),
    };
    let has_stopped = found.len() < count && (seed.is_some() || !by_length.is_exhausted());
    Ok(listed(&grammar, found, has_stopped))
}

/// Random sentences of such a grammar are picked from the first that a search finds.
fn by_rewriting(grammar: &Unrestricted, count: usize, seed: Option<u64>) -> Report {
    const POOL: usize = 100;
    let wanted = count.min(MAX_SENTENCES);
    let (mut found, is_exhausted) =
        grammar.sentences(if seed.is_some() { wanted.max(POOL) } else { wanted });
    if let Some(mut rng) = seed.map(fastrand::Rng::with_seed).filter(|_| !found.is_empty()) {
        found =
            (0..wanted).map(|_| found[rng.u32(..found.len() as u32) as usize].clone()).collect();
    }
    let has_stopped = found.len() < count && !is_exhausted;
    let mut report = listed(&grammar.symbols, found, has_stopped);
    if grammar.contracting_rule().is_some() && !is_exhausted && seed.is_none() {
        let message = "in a type 0 grammar a short sentence may need long forms, so shorter ones than these may be missing";
        report.diagnostics.push(Diagnostic::warning(
            Code::GrammarTooLarge,
            grammar.symbols.source(),
            Span::at(0),
            message,
        ));
    }
    report
}

fn listed(grammar: &Grammar, found: Vec<Sentence>, has_stopped: bool) -> Report {
    let message = format!("the search stopped at its bound, after {} sentences", found.len());
    let warning =
        Diagnostic::warning(Code::GrammarTooLarge, grammar.source(), Span::at(0), message);
    let text = found.iter().map(|sentence| printable(&grammar.show(sentence)) + "\n").collect();
    let sentences: Vec<_> = found.into_iter().map(|sentence| names(grammar, sentence)).collect();
    let json = json!({"sentences": sentences, "stopped_at_bound": has_stopped});
    Report {
        diagnostics: has_stopped.then_some(warning).into_iter().collect(),
        ..Report::new(text, json)
    }
}
