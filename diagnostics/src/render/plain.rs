//! The plain and short formats, drawn by codespan-reporting.

use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, Label, LabelStyle};
use codespan_reporting::files::{Error, Files, line_starts};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config, DisplayStyle};

use super::Color;
use super::view::View;
use crate::Severity;

pub(super) fn render(view: &View, color: Color) -> String {
    let report = report(view).with_code(view.code).with_notes(view.notes.clone());
    let drawn = draw(view, &report, DisplayStyle::Rich, color);
    drawn.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

pub(super) fn render_short(view: &View, color: Color) -> String {
    draw(view, &report(view), DisplayStyle::Short, color)
}

fn report(view: &View) -> report::Diagnostic<usize> {
    let severity = match view.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
    };
    let labels = view.excerpts.iter().enumerate().flat_map(|(id, excerpt)| {
        excerpt.marks.iter().map(move |mark| {
            let style = if mark.is_primary { LabelStyle::Primary } else { LabelStyle::Secondary };
            Label::new(style, id, mark.range.clone()).with_message(&mark.message)
        })
    });
    report::Diagnostic::new(severity).with_message(&view.message).with_labels_iter(labels)
}

fn draw(
    view: &View,
    report: &report::Diagnostic<usize>,
    style: DisplayStyle,
    color: Color,
) -> String {
    let config = Config { display_style: style, chars: Chars::ascii(), ..Config::default() };
    let mut buffer = if color == Color::Always { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &config, view, report) {
        Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Err(_) => format!("{}: {}\n", view.severity.as_str(), view.message),
    }
}

impl<'a> Files<'a> for View {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.excerpts[id].name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.excerpts[id].text)
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, Error> {
        Ok(line_starts(&self.excerpts[id].text).take_while(|&start| start <= offset).count() - 1)
    }

    fn line_number(&'a self, id: usize, index: usize) -> Result<usize, Error> {
        Ok(self.excerpts[id].first_line + index)
    }

    fn location(
        &'a self,
        id: usize,
        _: usize,
    ) -> Result<codespan_reporting::files::Location, Error> {
        let at = self.excerpts[id].position;
        Ok(codespan_reporting::files::Location { line_number: at.line, column_number: at.column })
    }

    fn line_range(&'a self, id: usize, index: usize) -> Result<Range<usize>, Error> {
        let mut starts = line_starts(&self.excerpts[id].text).skip(index);
        match (starts.next(), starts.next()) {
            (Some(start), Some(end)) => Ok(start..end),
            _ => Err(Error::LineTooLarge { given: index, max: index.saturating_sub(1) }),
        }
    }
}
