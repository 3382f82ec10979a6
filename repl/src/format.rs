//! `ellone fmt`.

use std::path::{Path, PathBuf};

use ellone::syntax::printable;
use ellone::{Code, Diagnostic, Engine, Source};

use crate::arguments::Options;
use crate::output::Output;
use crate::{Outcome, Status, files, scripts};

/// The warnings that come of how a text is spaced, and so may be gone once it is formatted.
const OF_LAYOUT: [Code; 7] = [
    Code::MisleadingIndentation,
    Code::MisleadingElse,
    Code::MisleadingOperator,
    Code::DetachedLine,
    Code::SplitNumber,
    Code::JoinedItems,
    Code::UnquotedDate,
];

pub fn run(paths: &[PathBuf], only_checks: bool, options: &Options, output: &Output) -> Outcome {
    let filter = [PathBuf::from("-")];
    let paths = if paths.is_empty() { &filter } else { paths };
    let statuses = paths.iter().map(|path| one(path, only_checks, options, output).err());
    scripts::conclude(statuses.flatten().max().unwrap_or(Status::Fine))
}

fn one(path: &Path, only_checks: bool, options: &Options, output: &Output) -> Outcome {
    let original =
        files::read(path, options.max_source_size).map_err(|unread| unread.report(output))?;
    let is_filter = files::is_standard_input(path) && !only_checks;
    let formatted = match ellone_editor::format(&original) {
        Ok(text) => original.with_text(text),
        Err(errors) => {
            // An editor puts a filter's output in the place of its text.
            if is_filter {
                output.write(&original.to_bytes());
            }
            return Err(output.report(&errors));
        }
    };
    let is_changed = formatted.text() != original.text();
    if only_checks && is_changed {
        output.line(&printable(original.name()));
        return Err(Status::Errors);
    }
    if is_filter {
        output.write(&formatted.to_bytes());
    } else if is_changed {
        scripts::write_back(path, &formatted, "formatted", output)?;
    }
    if is_changed {
        output.report(&warnings_of_layout(&original));
    }
    Ok(())
}

fn warnings_of_layout(source: &Source) -> Vec<Diagnostic> {
    let found = match Engine::new().compile(source.clone()) {
        Ok(script) => script.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    };
    let warnings = found.into_iter().filter(|it| !it.is_error() && OF_LAYOUT.contains(&it.code));
    warnings
        .map(|warning| {
            warning.with_note("the formatted text is spaced as it is read, and may draw no warning")
        })
        .collect()
}
