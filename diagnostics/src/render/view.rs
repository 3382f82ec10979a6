//! What the drawing crates get to see: only the marked lines, clipped and cleaned. Left to
//! themselves they print huge lines whole, pass control characters on, and count lines differently.

use std::ops::Range;

use crate::fix::splice;
use crate::words::{printable, shorten, stand_in};
use crate::{Code, Diagnostic, Fix, Position, Severity, Source, Span};

/// Lines up to this many bytes are shown whole.
const LINE_LIMIT: usize = 160;
/// How many bytes of a longer line are kept on each side of a mark.
const MARGIN: usize = 50;
/// Marks at most this many lines apart are drawn in one excerpt.
const NEAR_LINES: usize = 2;
const MESSAGE_LIMIT: usize = 2000;

pub(super) struct View {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The first mark of the first excerpt is the diagnostic's own.
    pub excerpts: Vec<Excerpt>,
    pub notes: Vec<String>,
    /// The fix in words, then the corrected lines.
    pub fix: Option<String>,
}

/// Consecutive lines of one source. Each ends in a space and LF, so a mark at its end has a place.
pub(super) struct Excerpt {
    pub name: String,
    /// Where its first mark is in the real source.
    pub position: Position,
    pub first_line: usize,
    pub text: String,
    pub marks: Vec<Mark>,
}

pub(super) struct Mark {
    pub range: Range<usize>,
    pub message: String,
    pub is_primary: bool,
}

struct Place<'a> {
    source: &'a Source,
    line: usize,
    /// Cut to the line on which it starts.
    span: Span,
    message: &'a str,
}

impl View {
    pub fn of(diagnostic: &Diagnostic) -> View {
        let own = Place::new(&diagnostic.source, diagnostic.span, &diagnostic.label);
        let mut groups = vec![vec![own]];
        for label in &diagnostic.labels {
            let place = Place::new(&label.source, label.span, &label.message);
            match groups.iter_mut().find(|group| group.iter().any(|other| other.is_near(&place))) {
                Some(group) => group.push(place),
                None => groups.push(vec![place]),
            }
        }
        let mut excerpts: Vec<Excerpt> = groups.iter().map(|group| Excerpt::of(group)).collect();
        excerpts[0].marks[0].is_primary = true;
        let clean = |text: &String| printable(&shorten(text, MESSAGE_LIMIT));
        View {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: clean(&diagnostic.message),
            excerpts,
            notes: diagnostic.notes.iter().map(clean).collect(),
            fix: diagnostic.fix.as_ref().map(|fix| show_fix(&diagnostic.source, fix)),
        }
    }
}

impl<'a> Place<'a> {
    fn new(source: &'a Source, span: Span, message: &'a str) -> Self {
        let line = source.line_of(span.start());
        let end = source.line_span(line).end();
        let inside = |offset: usize| source.text().floor_char_boundary(offset.min(end));
        Place { source, line, span: Span::new(inside(span.start()), inside(span.end())), message }
    }

    fn is_near(&self, other: &Place) -> bool {
        let in_one_window = self.span.start().abs_diff(other.span.start()) <= MARGIN
            || self.source.line_span(self.line).range().len() <= LINE_LIMIT;
        self.source.is(other.source)
            && self.line.abs_diff(other.line) <= NEAR_LINES
            && (self.line != other.line || in_one_window)
    }
}

impl Excerpt {
    fn of(places: &[Place]) -> Excerpt {
        let source = places[0].source;
        let lines = places.iter().map(|place| place.line);
        let first_line = lines.clone().min().unwrap_or(1);
        let mut text = String::new();
        let mut ranges = vec![0..0; places.len()];
        for line in first_line..=lines.max().unwrap_or(1) {
            let here = || places.iter().enumerate().filter(|(_, place)| place.line == line);
            let whole = source.line_span(line);
            let focus = here().map(|(_, place)| Span::at(place.span.start())).reduce(Span::to);
            let shown = clip(source, whole, focus.unwrap_or(Span::at(whole.start())));
            text += ellipsis(shown.start() > whole.start());
            let line_start = text.len();
            let offset = |to: usize| {
                let before = Span::new(shown.start(), to.min(shown.end()));
                line_start + clean_line(source.slice(before)).len()
            };
            for (index, place) in here() {
                ranges[index] = offset(place.span.start())..offset(place.span.end());
            }
            text += &clean_line(source.slice(shown));
            text += ellipsis(shown.end() < whole.end());
            text += " \n";
        }
        let mark = |(place, range): (&Place, Range<usize>)| Mark {
            range: range.start..text.ceil_char_boundary(range.end.max(range.start + 1)),
            message: printable(place.message),
            is_primary: false,
        };
        Excerpt {
            name: printable(source.name()),
            position: source.position(places[0].span.start()),
            first_line,
            marks: places.iter().zip(ranges).map(mark).collect(),
            text,
        }
    }
}

/// The part of `line` to show around `focus`.
fn clip(source: &Source, line: Span, focus: Span) -> Span {
    if line.range().len() <= LINE_LIMIT {
        return line;
    }
    let start = focus.start().saturating_sub(MARGIN).max(line.start());
    let end = (focus.end() + MARGIN).min(line.end());
    Span::new(source.text().floor_char_boundary(start), source.text().ceil_char_boundary(end))
}

fn ellipsis(cut: bool) -> &'static str {
    if cut { "…" } else { "" }
}

/// Tabs become spaces. Joiners, variation selectors and skin tones go, because terminals disagree
/// on the width of the emoji that they form, and carets would drift.
fn clean_line(line: &str) -> String {
    let mut result = String::with_capacity(line.len());
    for c in line.chars() {
        match c {
            '\t' => result += "    ",
            '\u{200D}' | '\u{FE0E}' | '\u{FE0F}' | '\u{1F3FB}'..='\u{1F3FF}' => {}
            '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}' => result.push(' '),
            _ => result.push(stand_in(c)),
        }
    }
    result
}

fn show_fix(source: &Source, fix: &Fix) -> String {
    let mut shown = printable(&fix.description);
    let same_line = |a: &crate::Edit, b: &crate::Edit| {
        source.line_of(a.span.end()) == source.line_of(b.span.start())
            && b.span.start().saturating_sub(a.span.end()) <= LINE_LIMIT
    };
    for edits in fix.edits.chunk_by(same_line) {
        let focus = edits[0].span.to(edits[edits.len() - 1].span);
        let line_at = |offset| source.line_span(source.line_of(offset));
        let whole = line_at(focus.start()).to(line_at(focus.end()));
        let window = clip(source, whole, focus);
        let corrected = [
            ellipsis(window.start() > whole.start()),
            &splice(source.text(), window, edits.iter()),
            ellipsis(window.end() < whole.end()),
        ]
        .concat();
        for line in corrected.split(['\r', '\n']).filter(|line| !line.trim().is_empty()).take(8) {
            shown += "\n    ";
            shown += &clean_line(&shorten(line, 2 * LINE_LIMIT));
        }
    }
    shown
}
