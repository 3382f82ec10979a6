//! The rich format, drawn by ariadne.

use std::fmt;
use std::ops::Range;

use ariadne::{Cache, Config, Label, Report, ReportKind};
use unicode_width::UnicodeWidthStr;

use super::clip::{Room, drawn};
use super::{Color, Screen, wording};
use crate::words::printable;
use crate::{Diagnostic, Severity, Source, Span};

/// The columns left of a note's words: a line number of three digits, a bar and "Note 1: ".
const NOTE_MARGIN: usize = 15;
const ZERO_WIDTH_SPACE: char = '\u{200B}';

/// `None` if the drawing would be too wide: ariadne shows whole lines, and cannot clip them.
pub(super) fn render(diagnostic: &Diagnostic, screen: Screen) -> Option<String> {
    let tint = match diagnostic.severity {
        Severity::Error => ariadne::Color::Red,
        Severity::Warning => ariadne::Color::Yellow,
    };
    let mut sources = Sources(Vec::new());
    let own = sources.place(&diagnostic.source, diagnostic.span)?;
    let mut marks = vec![(own.clone(), diagnostic.label.as_str(), tint)];
    for label in &diagnostic.labels {
        marks.push((
            sources.place(&label.source, label.span)?,
            &label.message,
            ariadne::Color::Cyan,
        ));
    }
    // Out of order, ariadne would start a new box for each.
    marks.sort_by_key(|((source, range), ..)| (*source, range.start));

    let heading = wording::heading(diagnostic);
    let mut report = Report::build(ReportKind::Custom(&heading, tint), own)
        .with_config(Config::new().with_color(screen.color == Color::Always))
        .with_message(wording::message(diagnostic, screen.width));
    for (place, message, tint) in marks {
        let message = if message.is_empty() { "here".to_owned() } else { printable(message) };
        report.add_label(Label::new(place).with_message(message).with_color(tint));
    }
    report.with_notes(
        diagnostic.notes.iter().map(|note| wording::wrapped(note, NOTE_MARGIN, screen.width)),
    );
    let fixes = wording::fixes(diagnostic, NOTE_MARGIN, screen.width);
    if !fixes.is_empty() {
        report.set_help(fixes.join("\n"));
    }
    let mut bytes = Vec::new();
    report.finish().write(sources, &mut bytes).ok()?;

    // A heading of our own is coloured whatever the configuration says.
    let colored = String::from_utf8_lossy(&bytes);
    let bare = anstream::adapter::strip_str(&colored).to_string();
    if screen.width.is_some_and(|width| bare.lines().any(|line| line.trim_end().width() > width)) {
        return None;
    }
    let drawing = if screen.color == Color::Always { &*colored } else { &bare };
    Some(drawing.lines().flat_map(|line| [line.trim_end(), "\n"]).collect())
}

/// The sources of one report, by their place in this list.
struct Sources<'a>(Vec<&'a Source>);

impl<'a> Sources<'a> {
    /// A span's part of its first line, in characters of the source's [`drawable`] copy.
    fn place(&mut self, source: &'a Source, span: Span) -> Option<(usize, Range<usize>)> {
        let at = source.position(span.start());
        let line = source.line_span(at.line);
        if !Room::AMPLE.holds(source.slice(line)) {
            return None;
        }
        let index = self.0.iter().position(|known| known.is(source)).unwrap_or_else(|| {
            self.0.push(source);
            self.0.len() - 1
        });
        let column = (at.column - 1).min(source.slice(line).chars().count());
        let start = source.drawable().line(at.line - 1)?.offset() + column;
        let length =
            source.slice(Span::new(span.start(), span.end().min(line.end()))).chars().count();
        Some((index, start..start + length.max(1)))
    }
}

impl Cache<usize> for Sources<'_> {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&ariadne::Source<String>, impl fmt::Debug> {
        self.0.get(*index).map(|source| source.drawable()).ok_or("no such source")
    }

    fn display<'b>(&self, index: &'b usize) -> Option<impl fmt::Display + 'b> {
        self.0.get(*index).map(|source| printable(source.name()))
    }
}

/// The text with the same lines and columns, but nothing in it that a terminal would obey.
pub(crate) fn drawable(text: &str) -> ariadne::Source<String> {
    let harmless = |c| match c {
        '\n' | '\t' => c,
        '\r' => '\n',
        _ => drawn(c).unwrap_or(ZERO_WIDTH_SPACE),
    };
    // The last line needs an end too, for a mark there to have a place.
    ariadne::Source::from(
        text.replace("\r\n", "\n").chars().map(harmless).chain(['\n']).collect::<String>(),
    )
}
