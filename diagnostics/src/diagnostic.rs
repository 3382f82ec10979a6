use std::fmt;

use crate::{Code, Color, Fix, Format, Position, Source, Span};

/// Whether a problem stops the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The script does not run, or has stopped.
    Error,
    /// The script runs, but probably not as meant.
    Warning,
}

impl Severity {
    /// The name used in reports and JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// Another place that explains a diagnostic, such as an opening bracket or a call.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The text that the span lies in.
    pub source: Source,
    /// The place.
    pub span: Span,
    /// What the place has to do with the problem.
    pub message: String,
}

/// One problem, with everything needed to show it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The kind of problem, which also tells the phase.
    pub code: Code,
    /// One line that stands on its own.
    pub message: String,
    /// The text that the span and the fix lie in.
    pub source: Source,
    /// Where the problem is; empty where something is missing.
    pub span: Span,
    /// A few words to show under the span; may be empty.
    pub label: String,
    /// Related places.
    pub labels: Vec<Label>,
    /// Further explanation and advice.
    pub notes: Vec<String>,
    /// The likeliest change that mends the problem. It says whether it is certain.
    pub fix: Option<Fix>,
    /// Where the text has several readings, a suggestion for each of the others.
    pub other_fixes: Vec<Fix>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(code: Code, source: &Source, span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            message: message.into(),
            source: source.clone(),
            span,
            label: String::new(),
            labels: Vec::new(),
            notes: Vec::new(),
            fix: None,
            other_fixes: Vec::new(),
        }
    }

    /// A warning at `span`.
    pub fn warning(code: Code, source: &Source, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(code, source, span, message) }
    }

    /// Sets the words shown under the span.
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Diagnostic { label: label.into(), ..self }
    }

    /// Adds a related place in the same source.
    pub fn with_related(self, span: Span, message: impl Into<String>) -> Self {
        let source = self.source.clone();
        self.with_related_in(source, span, message)
    }

    /// Adds a related place in any source.
    pub fn with_related_in(
        mut self,
        source: Source,
        span: Span,
        message: impl Into<String>,
    ) -> Self {
        self.labels.push(Label { source, span, message: message.into() });
        self
    }

    /// Adds a note.
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the fix.
    pub fn with_fix(self, fix: Fix) -> Self {
        Diagnostic { fix: Some(fix), ..self }
    }

    /// Sets a fix for each reading, the likeliest first. Of several, none is certain.
    pub fn with_readings(self, mut readings: Vec<Fix>) -> Self {
        if readings.len() > 1 {
            readings.iter_mut().for_each(|reading| reading.is_certain = false);
        }
        let mut readings = readings.into_iter();
        Diagnostic { fix: readings.next(), other_fixes: readings.collect(), ..self }
    }

    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The line and column where the span starts.
    pub fn position(&self) -> Position {
        self.source.position(self.span.start())
    }

    /// The report, ending in a line break. No control character of the source is in it.
    pub fn render(&self, format: Format, color: Color) -> String {
        crate::Screen { color, width: None }.report(self, format)
    }
}

/// The short format, without the line break.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.render(Format::Short, Color::Never).trim_end())
    }
}
