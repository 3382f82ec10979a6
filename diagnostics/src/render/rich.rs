//! The rich format, drawn by ariadne.

use ariadne::{Config, IndexType, Label, Report, ReportKind};

use super::Color;
use super::view::View;
use crate::Severity;

/// Stands for an excerpt's name in ariadne's output. A view holds no control character, so it
/// cannot be mistaken for users' text.
const NAME: char = '\u{1}';

pub(super) fn render(view: &View, color: Color) -> String {
    let (tint, ansi) = match view.severity {
        Severity::Error => (ariadne::Color::Red, "\x1b[1;31m"),
        Severity::Warning => (ariadne::Color::Yellow, "\x1b[1;33m"),
    };
    let config = Config::new().with_index_type(IndexType::Byte).with_color(color == Color::Always);
    let id = |index: usize| format!("{NAME}{index}{NAME}");
    let own = view.excerpts[0].marks[0].range.clone();
    let mut report = Report::build(ReportKind::Error, (id(0), own)).with_config(config);
    for (index, excerpt) in view.excerpts.iter().enumerate() {
        let mut marks: Vec<_> = excerpt.marks.iter().collect();
        // Out of order, ariadne would start a new box for each.
        marks.sort_by_key(|mark| mark.range.start);
        for mark in marks {
            let message = if mark.message.is_empty() { "here" } else { &mark.message };
            let tint = if mark.is_primary { tint } else { ariadne::Color::Cyan };
            let label = Label::new((id(index), mark.range.clone())).with_order(index as i32);
            report.add_label(label.with_message(message).with_color(tint));
        }
    }
    report.with_notes(&view.notes);
    report.with_helps(&view.fix);
    let sources = ariadne::FnCache::new(|_: &String| Err::<&str, _>("no such excerpt")).with_sources(
        (view.excerpts.iter().enumerate())
            .map(|(index, excerpt)| {
                let source = ariadne::Source::from(excerpt.text.as_str());
                (id(index), source.with_display_line_offset(excerpt.first_line - 1))
            })
            .collect(),
    );
    let mut drawn = Vec::new();
    // Writing to memory cannot fail, and the heading stands even without a drawing.
    let _ = report.finish().write(sources, &mut drawn);

    let heading = format!("{}[{}]", view.severity.as_str(), view.code);
    let mut result = match color {
        Color::Always => format!("{ansi}{heading}\x1b[0m\x1b[1m: {}\x1b[0m\n", view.message),
        Color::Never => format!("{heading}: {}\n", view.message),
    };
    for line in String::from_utf8_lossy(&drawn).lines().skip(1) {
        result += with_real_position(view, line).as_deref().unwrap_or(line).trim_end();
        result.push('\n');
    }
    result
}

/// ariadne counts columns in the clipped excerpt; this puts the source's own in their place.
fn with_real_position(view: &View, line: &str) -> Option<String> {
    let (before, rest) = line.split_once(NAME)?;
    let (index, rest) = rest.split_once(NAME)?;
    let excerpt = view.excerpts.get(index.parse::<usize>().ok()?)?;
    let after = rest.trim_start_matches(|c: char| c == ':' || c == '?' || c.is_ascii_digit());
    let at = excerpt.position;
    Some(format!("{before}{}:{}:{}{after}", excerpt.name, at.line, at.column))
}
