//! The four report formats. Those that draw source lines all draw the same cleaned view.

mod json;
mod plain;
mod rich;
mod view;

use crate::Diagnostic;
use view::View;

/// How a diagnostic is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Boxes and arrows, for a terminal.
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

pub(crate) fn render(diagnostic: &Diagnostic, format: Format, color: Color) -> String {
    match format {
        Format::Rich => rich::render(&View::of(diagnostic), color),
        Format::Plain => plain::render(&View::of(diagnostic), color),
        Format::Short => plain::render_short(&View::of(diagnostic), color),
        Format::Json => json::render(diagnostic),
    }
}
