//! The words of a report, cleaned and wrapped, and the lines that its fixes would give.

use super::clip::{Room, clean_line, ellipsis, length_within};
use crate::fix::splice;
use crate::words::{printable, shorten, wrap};
use crate::{Diagnostic, Edit, Fix, Source};

const MESSAGE_LIMIT: usize = 2000;
/// How many corrected lines of one fix are shown.
const LINES_SHOWN: usize = 8;
const INDENT: &str = "    ";
/// Words are not wrapped to fewer columns than this.
const NARROWEST: usize = 12;

/// How a fix is put forward.
#[derive(Clone, Copy)]
pub(super) enum Offer {
    Certain,
    Suggestion,
    OtherReading,
}

impl Offer {
    pub fn heading(self) -> &'static str {
        match self {
            Offer::Certain => "fix",
            Offer::Suggestion => "perhaps",
            Offer::OtherReading => "or",
        }
    }
}

pub(super) fn offers(diagnostic: &Diagnostic) -> impl Iterator<Item = (Offer, &Fix)> {
    let first = diagnostic
        .fix
        .iter()
        .map(|fix| (if fix.is_certain { Offer::Certain } else { Offer::Suggestion }, fix));
    first.chain(diagnostic.other_fixes.iter().map(|fix| (Offer::OtherReading, fix)))
}

/// "error[code]".
pub(super) fn heading(diagnostic: &Diagnostic) -> String {
    format!("{}[{}]", diagnostic.severity.as_str(), diagnostic.code)
}

/// The message, to stand after the heading and a colon.
pub(super) fn message(diagnostic: &Diagnostic, width: Option<usize>) -> String {
    let lead = format!("{}: ", heading(diagnostic));
    let text = clean(&diagnostic.message);
    let Some(width) = width else { return text };
    let filled = wrap(&lead, "  ", &text, width.max(NARROWEST));
    filled.strip_prefix(&lead).unwrap_or(&filled).to_owned()
}

pub(super) fn clean(text: &str) -> String {
    printable(&shorten(text, MESSAGE_LIMIT))
}

/// `text`, cleaned, in lines that fit beside `taken` columns.
pub(super) fn wrapped(text: &str, taken: usize, width: Option<usize>) -> String {
    let Some(width) = width else { return clean(text) };
    wrap("", "", &clean(text), width.saturating_sub(taken).max(NARROWEST))
}

/// Each fix in words, and under that its corrected lines.
pub(super) fn fixes(diagnostic: &Diagnostic, taken: usize, width: Option<usize>) -> Vec<String> {
    let room = Room::beside(taken + INDENT.len(), width);
    let shown = offers(diagnostic).map(|(offer, fix)| {
        let mut text = wrapped(&format!("{}: {}", offer.heading(), fix.description), taken, width);
        for line in corrected_lines(&diagnostic.source, fix, room) {
            text += &format!("\n{INDENT}{line}");
        }
        text
    });
    shown.collect()
}

pub(super) fn corrected_lines(source: &Source, fix: &Fix, room: Room) -> Vec<String> {
    let are_close = |a: &Edit, b: &Edit| {
        source.line_of(a.span.end()) == source.line_of(b.span.start())
            && b.span.start().saturating_sub(a.span.end()) <= room.columns()
    };
    let line_at = |offset| source.line_span(source.line_of(offset));
    let mut lines = Vec::new();
    for edits in fix.edits.chunk_by(are_close) {
        if lines.len() >= LINES_SHOWN {
            lines.push(ellipsis(true).to_owned());
            break;
        }
        let focus = edits[0].span.to(edits[edits.len() - 1].span);
        let whole = line_at(focus.start()).to(line_at(focus.end())).to(focus);
        let uncut = Room::AMPLE
            .holds(source.slice(whole))
            .then(|| splice(source.text(), whole, edits.iter()));
        let corrected = uncut
            .filter(|text| text.split(['\r', '\n']).all(|line| room.holds(line)))
            .unwrap_or_else(|| {
                let window = room.window(source, whole, focus);
                let (before, after) = (
                    ellipsis(window.start() > whole.start()),
                    ellipsis(window.end() < whole.end()),
                );
                [before, &splice(source.text(), window, edits.iter()), after].concat()
            });
        let filled = corrected.split(['\r', '\n']).filter(|line| !line.trim().is_empty());
        lines.extend(filled.take(LINES_SHOWN).map(|line| cut_to(room, line)));
    }
    lines
}

fn cut_to(room: Room, line: &str) -> String {
    if room.holds(line) {
        return clean_line(line);
    }
    clean_line(&line[..length_within(line.chars(), room.columns() - 1)]) + ellipsis(true)
}
