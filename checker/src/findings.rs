//! The errors and warnings of one text.

use ellone_diagnostics::{Code, Diagnostic};

use crate::doubts::Doubts;

pub(crate) struct Findings {
    pub doubts: Doubts,
    pub kept: Vec<Diagnostic>,
}

impl Findings {
    /// Keeps a finding, unless it may be only an echo of a syntax error.
    pub fn add(&mut self, mut diagnostic: Diagnostic) {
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
        self.kept.push(diagnostic);
    }
}
