//! The lexer's errors and the parser's repairs as one list, with the doubts that they leave.

use ellone_diagnostics::{Code, Diagnostic, Fix, Source, Span};
use ellone_lexer::implied_factor;
use foldhash::HashSet;

use super::mending::Mender;
use super::{Parsed, products};
use crate::ll1::{Certainty, Insight, Repair, too_many_errors};

/// How well an error was understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Understanding {
    /// The tree is what the writer meant.
    Whole,
    /// The mistake is known, and the tree around it is right.
    Kind,
    /// Anything on its lines may have been misread.
    Poor,
}

/// A place where the tree may not be what the writer meant.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The text in doubt.
    pub span: Span,
    /// How deep the doubt goes.
    pub understanding: Understanding,
    /// The tokens that are not in the tree.
    pub removed: Vec<Span>,
}

/// Settles the fixes that depend on more than their own token.
pub(super) fn with_context(lexical: Vec<Diagnostic>, mender: &Mender) -> Vec<Diagnostic> {
    // Two open strings may be one that runs over several lines.
    let has_several_open =
        lexical.iter().filter(|error| error.code == Code::UnclosedString).count() > 1;
    let settle = |mut error: Diagnostic| match error.code {
        Code::UnclosedString if has_several_open => {
            error.fix = error.fix.map(|fix| fix.certain_if(false));
            error
        }
        Code::BadNumber if let Some(name) = implied_factor(error.source.slice(error.span)) => {
            let number = Span::new(error.span.start(), error.span.end() - name.len());
            let mut readings = products::readings(&error.source, number);
            if !mender.knows(name) {
                let letters: Vec<String> = name.chars().map(String::from).collect();
                if letters.iter().all(|letter| mender.knows(letter)) {
                    let product = format!(" * {}", letters.join(" * "));
                    readings = vec![Fix::replace(
                        "multiply by each letter",
                        Span::new(number.end(), error.span.end()),
                        product,
                    )];
                } else {
                    readings.iter_mut().for_each(|fix| fix.is_certain = false);
                    error.notes.push("numbers have no units or suffixes".to_owned());
                }
            }
            error.with_readings(readings)
        }
        _ => error,
    };
    lexical.into_iter().map(settle).collect()
}

/// One slip is one error, even where both the lexer and the parser stumble over it.
pub(super) fn merge(source: &Source, mut lexical: Vec<Diagnostic>, repairs: Vec<Repair>) -> Parsed {
    let mut parsed = Parsed::default();
    let mut is_told = vec![false; lexical.len()];
    for Repair { mut diagnostic, span, certainty, removed, .. } in repairs {
        let is_known = diagnostic.code == Code::ForeignSyntax;
        let understanding = match certainty {
            Certainty::Sure => Understanding::Whole,
            Certainty::Likely if is_known => Understanding::Kind,
            Certainty::Likely | Certainty::Guess => Understanding::Poor,
        };
        parsed.doubts.push(Doubt {
            span,
            understanding,
            removed: removed.iter().map(|token| token.span).collect(),
        });

        let first_from =
            |offset: usize| lexical.partition_point(|error| error.span.start() < offset);
        let covered = first_from(span.start())..first_from(span.end());
        let line = source.line_span(source.line_of(diagnostic.span.start()));
        let open_string = first_from(line.end() + 1).checked_sub(1).filter(|&last| {
            lexical[last].code == Code::UnclosedString && line.contains(lexical[last].span)
        });
        if let Some(index) = open_string.filter(|_| !is_known) {
            // With its quotes out of step, the rest of the line means nothing.
            lexical[index].fix = None;
            continue;
        }
        if let Some(error) = lexical.get(covered.start).filter(|error| {
            error.code == Code::BadCharacter
                && error.span.start() == diagnostic.span.start()
                && diagnostic.code == Code::UnexpectedToken
        }) {
            diagnostic
                .notes
                .insert(0, std::mem::replace(&mut diagnostic.message, error.message.clone()));
            diagnostic.code = Code::BadCharacter;
        }
        // `1then` is no error of its own where the keyword has to go.
        let glued = covered.start.checked_sub(1).filter(|&last| {
            lexical[last].code == Code::BadNumber
                && lexical[last].span.end() == span.start()
                && !span.is_empty()
                && !is_known
        });
        is_told[glued.unwrap_or(covered.start)..covered.end].fill(true);
        parsed.errors.push(diagnostic);
    }
    let misread = parsed.doubts.iter().filter(|doubt| doubt.understanding == Understanding::Poor);
    let misread: HashSet<usize> = misread.map(|doubt| source.line_of(doubt.span.start())).collect();
    for (mut error, is_told) in lexical.into_iter().zip(is_told) {
        if is_told || error.code == Code::BadCharacter {
            continue;
        }
        if misread.contains(&source.line_of(error.span.start())) {
            error.fix = error.fix.map(|fix| fix.certain_if(false));
        }
        let is_certain = error.fix.as_ref().is_some_and(|fix| fix.is_certain);
        let understanding = if error.code == Code::UnclosedString && !is_certain {
            Understanding::Poor
        } else {
            Understanding::Whole
        };
        parsed.doubts.push(Doubt { span: error.span, understanding, removed: Vec::new() });
        parsed.errors.push(error);
    }
    parsed
}

/// The errors of a text whose tokens were read only up to `cut`, where one too many stands.
pub(super) fn cut_short(
    source: &Source,
    mut errors: Vec<Diagnostic>,
    cut: Span,
    limit: usize,
) -> Vec<Diagnostic> {
    let last_line = source.line_span(source.line_of(cut.start()));
    errors.sort_by_key(|error| error.span.start());
    if !errors.iter().any(|error| error.code == Code::TooManyReports) {
        // An error that only the missing end has caused is not the writer's.
        errors.retain(|error| {
            error.code != Code::UnclosedBracket && error.span.start() < cut.start()
        });
        errors.push(too_many_errors(source, cut, limit));
    }
    // No fix on the last line has been tried on the whole of it.
    for error in errors.iter_mut().filter(|error| error.span.start() >= last_line.start()) {
        error.fix = error.fix.take().map(|fix| fix.certain_if(false));
    }
    errors
}
