//! What the plain format shows: only the marked lines, clipped and cleaned.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::clip::{Room, clean_line, ellipsis};
use super::wording;
use crate::words::printable;
use crate::{Code, Diagnostic, Position, Severity, Source, Span};

/// Marks at most this many lines apart are drawn in one excerpt.
const NEAR_LINES: usize = 2;
/// The columns beside a line's number: a bar or `=`, and spaces.
const GUTTER: usize = 4;

pub(super) struct View {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The first mark of the first excerpt is the diagnostic's own.
    pub excerpts: Vec<Excerpt>,
    /// The notes, and then the fixes.
    pub notes: Vec<String>,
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

struct Spot<'a> {
    source: &'a Source,
    line: usize,
    /// Cut to the line on which it starts.
    span: Span,
    message: &'a str,
}

impl View {
    pub fn of(diagnostic: &Diagnostic, width: Option<usize>) -> View {
        let mut places = vec![Spot::new(&diagnostic.source, diagnostic.span, &diagnostic.label)];
        places.extend(
            diagnostic
                .labels
                .iter()
                .map(|label| Spot::new(&label.source, label.span, &label.message)),
        );
        let last_line = places.iter().map(|place| place.line).max().unwrap_or(1);
        let taken = last_line.to_string().len().max(2) + GUTTER;
        let room = Room::beside(taken, width);

        let mut groups: Vec<Vec<Spot>> = Vec::new();
        for place in places {
            match groups
                .iter_mut()
                .find(|group| group.iter().all(|other| other.is_near(&place, room)))
            {
                Some(group) => group.push(place),
                None => groups.push(vec![place]),
            }
        }
        let mut excerpts: Vec<Excerpt> =
            groups.iter().map(|group| Excerpt::of(group, room)).collect();
        excerpts[0].marks[0].is_primary = true;

        let mut notes = Vec::new();
        if width.is_some() {
            excerpts
                .iter_mut()
                .for_each(|excerpt| notes.extend(excerpt.take_overlong_labels(room)));
        }
        notes.extend(diagnostic.notes.iter().cloned());
        let notes =
            notes.iter().map(|note| wording::wrapped(&format!("note: {note}"), taken, width));
        View {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: wording::message(diagnostic, width),
            excerpts,
            notes: notes.chain(wording::fixes(diagnostic, taken, width)).collect(),
        }
    }
}

impl<'a> Spot<'a> {
    fn new(source: &'a Source, span: Span, message: &'a str) -> Self {
        let line = source.line_of(span.start());
        let end = source.line_span(line).end();
        let inside = |offset: usize| source.text().floor_char_boundary(offset.min(end));
        Spot { source, line, span: Span::new(inside(span.start()), inside(span.end())), message }
    }

    fn is_near(&self, other: &Spot, room: Room) -> bool {
        let in_one_window = self.span.start().abs_diff(other.span.start()) <= room.margin()
            || room.holds(self.source.slice(self.source.line_span(self.line)));
        self.source.is(other.source)
            && self.line.abs_diff(other.line) <= NEAR_LINES
            && (self.line != other.line || in_one_window)
    }
}

impl Excerpt {
    fn of(places: &[Spot], room: Room) -> Excerpt {
        let source = places[0].source;
        let lines = places.iter().map(|place| place.line);
        let first_line = lines.clone().min().unwrap_or(1);
        let mut text = String::new();
        let mut ranges = vec![0..0; places.len()];
        for line in first_line..=lines.max().unwrap_or(1) {
            let here = || places.iter().enumerate().filter(|(_, place)| place.line == line);
            let whole = source.line_span(line);
            let focus = here().map(|(_, place)| Span::at(place.span.start())).reduce(Span::to);
            let shown = room.window(source, whole, focus.unwrap_or(Span::at(whole.start())));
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
        let mark = |(place, range): (&Spot, Range<usize>)| Mark {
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

    /// Takes away the labels that would pass the right edge.
    fn take_overlong_labels(&mut self, room: Room) -> Vec<String> {
        let mut taken = Vec::new();
        for mark in &mut self.marks {
            let up_to_mark = self.text[..mark.range.end].rsplit('\n').next().unwrap_or("");
            if !mark.message.is_empty()
                && up_to_mark.width() + 1 + mark.message.width() > room.columns()
            {
                taken.push(std::mem::take(&mut mark.message));
            }
        }
        taken
    }
}
