//! Reports on a text of one line, such as an entry at a prompt: the text once, and then for each
//! report its carets, its words and what a fix would give.

use unicode_width::UnicodeWidthStr;

use super::clip::{Room, clean_line, ellipsis};
use super::{Color, Screen, wording};
use crate::{Diagnostic, Severity, Source, Span};

/// As wide as a prompt, so that the text stands where it was typed.
const INDENT: &str = "  ";

pub(super) fn render(diagnostics: &[Diagnostic], screen: Screen) -> Option<String> {
    let source = &diagnostics.first()?.source;
    let lies_in_source = |diagnostic: &Diagnostic| {
        diagnostic.source.is(source)
            && diagnostic.labels.iter().all(|label| label.source.is(source))
    };
    if source.text().contains(['\n', '\r']) || !diagnostics.iter().all(lies_in_source) {
        return None;
    }
    let whole = Span::new(0, source.text().len());
    // One more column is for a caret after the text's end.
    let room = Room::beside(INDENT.len() + 1, screen.width);
    let mut lines = Vec::new();
    let mut shown = None;
    for diagnostic in diagnostics {
        let window = room.window(source, whole, Span::at(diagnostic.span.start().min(whole.end())));
        if shown.replace(window) != Some(window) {
            let after = ellipsis(window.end() < whole.end());
            lines.push(up_to(source, window, window.end()) + after);
        }
        lines.push(marked_message(diagnostic, window, screen));
        lines.extend(remarks(diagnostic, screen.width));
    }
    Some(
        lines
            .iter()
            .flat_map(|text| text.lines())
            .flat_map(|line| [line.trim_end(), "\n"])
            .collect(),
    )
}

/// What is shown of the text before `offset`.
fn up_to(source: &Source, window: Span, offset: usize) -> String {
    let part = Span::new(window.start(), offset.min(window.end()));
    [INDENT, ellipsis(window.start() > 0), &clean_line(source.slice(part))].concat()
}

fn marked_message(diagnostic: &Diagnostic, window: Span, screen: Screen) -> String {
    let column = |offset| up_to(&diagnostic.source, window, offset).width();
    let (start, end) = (column(diagnostic.span.start()), column(diagnostic.span.end()));
    let carets = " ".repeat(start) + &"^".repeat(end.saturating_sub(start).max(1));
    let (heading, message) =
        (wording::heading(diagnostic), wording::message(diagnostic, screen.width));
    let on_one_line = format!("{carets} {heading}: {message}").width();
    let fits = !message.contains('\n') && screen.width.is_none_or(|width| on_one_line <= width);
    let (on, off) = match (screen.color, diagnostic.severity) {
        (Color::Never, _) => ("", ""),
        (Color::Always, Severity::Error) => ("\x1b[1;31m", "\x1b[0m"),
        (Color::Always, Severity::Warning) => ("\x1b[1;33m", "\x1b[0m"),
    };
    format!("{on}{carets}{}{heading}{off}: {message}", if fits { ' ' } else { '\n' })
}

/// The related places, the notes and the fixes.
fn remarks(diagnostic: &Diagnostic, width: Option<usize>) -> Vec<String> {
    let places = diagnostic.labels.iter().map(|label| {
        format!("column {}: {}", label.source.position(label.span.start()).column, label.message)
    });
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let mut remarks: Vec<String> =
        places.chain(notes).map(|words| wording::wrapped(&words, INDENT.len(), width)).collect();
    for (offer, fix) in wording::offers(diagnostic) {
        let lead = format!("{}: ", offer.heading());
        let room = Room::beside(INDENT.len() + lead.len(), width);
        let lines = wording::corrected_lines(&diagnostic.source, fix, room);
        remarks.push(
            lead + &if lines.is_empty() {
                wording::clean(&fix.description)
            } else {
                lines.join("\n")
            },
        );
    }
    remarks.iter().map(|remark| textwrap::indent(remark, INDENT)).collect()
}
