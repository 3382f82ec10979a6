//! `ellone grammar`: from its flags to the workbench's reports.

mod flags;

use ellone::Source;
use ellone_workbench::verbs::{self, Form, Show, Text, TextLimits};
use ellone_workbench::{MAX_FILE_SIZE, ReadOptions, Refusal, Report, Subject};

pub use flags::Grammar;
use flags::{MethodName, Parse, Verb};

use crate::arguments::{Format, Options};
use crate::output::{Output, cause, terminal_width};
use crate::{Outcome, Status, files};

/// Without a terminal, a table may be this wide.
const PAGE_WIDTH: usize = 160;
/// The command walks no tree by recursion, so it allows deeper ones than the library does.
const TREE_DEPTH: usize = 1_000_000;

impl Grammar {
    pub fn run(&self, format: Option<Format>, options: &Options, output: &Output) -> Outcome {
        let form = match format {
            Some(Format::Json) => Form::Json,
            format => format
                .and_then(Format::form)
                .unwrap_or(Form::Text(terminal_width().unwrap_or(PAGE_WIDTH))),
        };
        if let Some(complaint) = self.verb.complaint(form) {
            return Err(output.trouble(complaint));
        }
        let source: Source = match self.verb.file() {
            // The reader has its own limit, which counts the decoded text.
            Some(path) => {
                files::read(path, 4 * MAX_FILE_SIZE).map_err(|unread| unread.report(output))?
            }
            None => Subject::own_source(),
        };
        let report = self.report(&source, form, options, output)?;
        match &self.verb {
            Verb::Report { output: Some(path), .. } if !files::is_standard_input(path) => {
                if self.verb.file().is_some_and(|grammar| files::is_same(grammar, path)) {
                    return Err(output.trouble("the page would overwrite the grammar"));
                }
                std::fs::write(path, &report.text).map_err(|error| {
                    output.trouble(&format!("cannot write {}: {}", path.display(), cause(&error)))
                })?;
            }
            _ if form == Form::Json => _ = output.line(&report.json_line()),
            _ => _ = output.write(report.text.as_bytes()),
        }
        output.report(&report.diagnostics);
        if report.is_success { Ok(()) } else { Err(Status::Errors) }
    }

    fn subject<'a>(&self, source: &'a Source, output: &Output) -> Outcome<Subject<'a>> {
        let options = ReadOptions {
            notation: self.notation.map(Into::into),
            spelling: self.symbols.map(Into::into),
        };
        let mut subject =
            Subject::read(source, options).map_err(|errors| output.report(&errors))?;
        output.report(subject.warnings());
        subject.max_errors = output.error_limit();
        match &self.start {
            Some(rule) if !subject.start_with(rule) => Err(output
                .trouble(&format!("`--start` names `{rule}`, which is no rule of this grammar"))),
            _ => Ok(subject),
        }
    }

    fn report(
        &self,
        source: &Source,
        form: Form,
        options: &Options,
        output: &Output,
    ) -> Outcome<Report> {
        let refused = |refusal: Refusal| output.report(&refusal);
        if let Verb::Pushdown { input, .. } = &self.verb {
            return verbs::pushdown(source, input, form).map_err(refused);
        }
        let subject = &self.subject(source, output)?;
        let report = match &self.verb {
            Verb::Pushdown { .. } => {
                unreachable!("a table of moves is no grammar, and was run above")
            }
            // Its JSON always tells the reading.
            Verb::Check(_) => return verbs::check(subject, form).map_err(refused),
            Verb::Sets { why, .. } if let [rule, token] = why.as_slice() => {
                verbs::why(subject, rule, token)
            }
            Verb::Sets { first: Some(symbols), .. } => verbs::first(subject, symbols),
            Verb::Sets { .. } => verbs::sets(subject, form),
            Verb::Table { method, numbered, .. } => match method.lr_kind() {
                Some(kind) => verbs::lr_table(subject, kind, form),
                None => verbs::table(subject, *numbered, form),
            },
            Verb::Transform(transform) => {
                verbs::transform(subject, &transform.chosen(), &transform.order, transform.steps)
            }
            Verb::Parse(parse) => Ok(parse.report(subject, form, options, output)?),
            Verb::Descent { language, .. } => verbs::descent(subject, (*language).into()),
            Verb::Ambiguity { max_length, .. } => {
                verbs::ambiguity(subject, usize::from(*max_length), form)
            }
            Verb::Classify(_) => verbs::classify(subject),
            Verb::Generate { count, seed, .. } => verbs::generate(subject, *count, *seed),
            Verb::Report { parse, .. } => verbs::page(subject, parse.as_deref()),
        };
        let mut report = report.map_err(refused)?;
        if form == Form::Json {
            subject.add_reading(&mut report);
        }
        Ok(report)
    }
}

impl Parse {
    fn report(
        &self,
        subject: &Subject,
        form: Form,
        options: &Options,
        output: &Output,
    ) -> Outcome<Report> {
        let show: Vec<Show> = self.show.iter().map(|&part| part.into()).collect();
        let study = |text| verbs::parse(subject, text, self.method(), &show, form);
        let report = match &self.text {
            None => {
                let first = self.first.as_deref().unwrap_or_default().to_string_lossy();
                study(Text::Given(self.second.as_deref().unwrap_or(&first)))
            }
            Some(path) => {
                let text = files::read(path, options.max_source_size)
                    .map_err(|unread| unread.report(output))?;
                let is_plain = self.method.is_none_or(|method| method == MethodName::Table)
                    && self.recovery.is_none()
                    && show.iter().all(|&part| part == Show::Tree)
                    && matches!(form, Form::Text(_) | Form::Json);
                let mut limits = TextLimits::default();
                limits.max_size = options.max_source_size;
                limits.max_depth = options.max_nesting.unwrap_or(TREE_DEPTH);
                limits.max_errors = limits.max_errors.max(output.error_limit());
                if is_plain {
                    verbs::parse_text(subject, &text, limits, form)
                } else {
                    study(Text::File(&text))
                }
            }
        };
        report.map_err(|refusal| output.report(&refusal))
    }
}
