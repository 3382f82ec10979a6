//! The report formats.

mod clip;
mod compact;
mod json;
mod plain;
mod rich;
mod view;
mod wording;

use crate::Diagnostic;
pub(crate) use rich::drawable;
use view::View;

/// How a diagnostic is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Boxes and arrows, for a terminal. A report on a line too long to show whole is plain.
    Rich,
    /// Source lines with carets, in ASCII, like rustc.
    Plain,
    /// `file:line:column: error: message`.
    Short,
    /// One JSON object on one line.
    Json,
}

/// Whether a report has terminal colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    /// With ANSI colour codes.
    Always,
    /// Without.
    Never,
}

/// Where reports are shown.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    /// Whether it takes colours.
    pub color: Color,
    /// Its columns, if it is a terminal.
    pub width: Option<usize>,
}

impl Screen {
    /// One report. The formats that are meant for programs take no notice of the width.
    pub fn report(self, diagnostic: &Diagnostic, format: Format) -> String {
        let plain = || plain::render(&View::of(diagnostic, self.width), self.color);
        match format {
            Format::Rich => rich::render(diagnostic, self).unwrap_or_else(plain),
            Format::Plain => plain(),
            Format::Short => plain::render_short(&View::of(diagnostic, None), self.color),
            Format::Json => json::render(diagnostic),
        }
    }

    /// Reports under one copy of the text that they are about; `None` unless they all lie in the
    /// same text of one line.
    pub fn compact_reports(self, diagnostics: &[Diagnostic]) -> Option<String> {
        compact::render(diagnostics, self)
    }
}
