//! The errors and warnings of one text.

use ellone_diagnostics::words::count;
use ellone_diagnostics::{Code, Diagnostic};
use ellone_parser::syntax::Options;
use foldhash::HashSet;

use crate::doubts::Doubts;

/// Whether to stop is asked once in so many statements or names.
const ITEMS_PER_POLL: usize = 1024;

pub(crate) struct Findings<'a> {
    pub doubts: Doubts,
    kept: Vec<Diagnostic>,
    errors: Tally,
    warnings: Tally,
    options: Options<'a>,
    explained_lines: HashSet<usize>,
    items: usize,
    is_stopped: bool,
}

/// How many findings of one severity there are, and the first that was not kept.
#[derive(Default)]
struct Tally {
    count: usize,
    first_dropped: Option<Diagnostic>,
}

impl<'a> Findings<'a> {
    pub fn new(syntax_errors: Vec<Diagnostic>, doubts: Doubts, options: Options<'a>) -> Self {
        let errors = Tally { count: syntax_errors.len(), first_dropped: None };
        let (warnings, explained_lines, items, is_stopped) = Default::default();
        Findings {
            doubts,
            kept: syntax_errors,
            errors,
            warnings,
            options,
            explained_lines,
            items,
            is_stopped,
        }
    }

    /// Counts one more piece of work, and tells whether the host wants no more, or there are errors
    /// enough.
    #[inline]
    pub fn should_stop(&mut self) -> bool {
        self.items += 1;
        if self.items.is_multiple_of(ITEMS_PER_POLL) && !self.is_stopped {
            self.is_stopped = (self.options.should_stop)();
        }
        self.is_stopped || self.errors.first_dropped.is_some()
    }

    /// What was kept, and a word on what was not.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        let limit = self.options.max_reports;
        for (tally, kind) in [(self.errors, "error"), (self.warnings, "warning")] {
            if let Some(first) = tally.first_dropped {
                let message = format!(
                    "there are more than {}; the others are not listed",
                    count(limit, kind)
                );
                let mut summary =
                    Diagnostic::error(Code::TooManyReports, &first.source, first.span, message);
                summary.severity = first.severity;
                self.kept.push(summary);
            }
        }
        self.kept
    }

    pub fn has_errors(&self) -> bool {
        self.errors.count > 0
    }

    /// Keeps an error whatever else is wrong with the text.
    pub fn refuse(&mut self, error: Diagnostic) {
        self.kept.push(error);
    }

    /// Keeps a finding, unless it may be only an echo of a syntax error.
    pub fn add(&mut self, mut diagnostic: Diagnostic) {
        // A trap that has been explained is not reported again for the failure that it leads to.
        let is_of_types =
            matches!(diagnostic.code, Code::TypeMismatch | Code::UnknownField | Code::NeverEqual);
        let line = diagnostic.source.line_of(diagnostic.span.start());
        if is_of_types && !diagnostic.is_error() && self.explained_lines.contains(&line) {
            return;
        }
        if matches!(
            diagnostic.code,
            Code::NotAKey
                | Code::UncalledFunction
                | Code::MisleadingOperator
                | Code::JoinedItems
                | Code::BadLiteral
                | Code::NotAFunction
                | Code::NotAssignable
        ) {
            self.explained_lines.insert(line);
        }
        let doubts = &self.doubts;
        let places =
            diagnostic.labels.iter().fold(diagnostic.span, |span, label| span.to(label.span));
        let is_echo = match diagnostic.code {
            // Whether a name is in doubt has been asked already.
            Code::UnknownName => false,
            Code::UnreadChange | Code::MisspeltTarget | Code::UnusedValue | Code::NotYetDefined => {
                doubts.are_deep() || doubts.is_repaired(diagnostic.span)
            }
            Code::MisleadingIndentation | Code::MisleadingElse | Code::DetachedLine => {
                let line_above = diagnostic
                    .source
                    .line_span(diagnostic.source.line_of(places.start()).max(2) - 1);
                doubts.is_unsure(places.to(line_above))
            }
            _ => doubts.is_unsure(diagnostic.span),
        };
        if is_echo {
            return;
        }
        if doubts.is_misread(diagnostic.span) {
            diagnostic.fix = diagnostic.fix.map(|fix| fix.certain_if(false));
        }
        let tally = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        tally.count += 1;
        if tally.count <= self.options.max_reports {
            self.kept.push(diagnostic);
        } else {
            tally.first_dropped.get_or_insert(diagnostic);
        }
    }
}
