//! The rich format, drawn by ariadne.

use ariadne::{Config, IndexType, Label, Report, ReportKind};

use super::Color;
use super::view::{Excerpt, View};
use crate::Severity;

/// Stands for an excerpt's name in ariadne's output. A view holds no control character, so it
/// cannot be mistaken for users' text.
const NAME: char = '\u{1}';

/// ariadne numbers its margin from 1 whatever offset it is given. So each excerpt is drawn as if it
/// began on this line, which fixes the margin's width, and the margin is then written again.
const FIRST_LINE: usize = 100;
const MARGIN_WIDTH: usize = " 100".len();

pub(super) fn render(view: &View, color: Color) -> String {
    let (tint, ansi) = match view.severity {
        Severity::Error => (ariadne::Color::Red, "\x1b[1;31m"),
        Severity::Warning => (ariadne::Color::Yellow, "\x1b[1;33m"),
    };
    // Given bytes, ariadne still takes a second excerpt's place in characters, and can slice inside one.
    let config = Config::new().with_index_type(IndexType::Char).with_color(color == Color::Always);
    let id = |index: usize| format!("{NAME}{index}{NAME}");
    let shifted = |excerpt: &Excerpt, range: &std::ops::Range<usize>| {
        let place = |byte| FIRST_LINE - 1 + excerpt.text.char_indices().take_while(|&(at, _)| at < byte).count();
        place(range.start)..place(range.end)
    };
    let own = shifted(&view.excerpts[0], &view.excerpts[0].marks[0].range);
    let mut report = Report::build(ReportKind::Error, (id(0), own)).with_config(config);
    for (index, excerpt) in view.excerpts.iter().enumerate() {
        let mut marks: Vec<_> = excerpt.marks.iter().collect();
        // Out of order, ariadne would start a new box for each.
        marks.sort_by_key(|mark| mark.range.start);
        for mark in marks {
            let message = if mark.message.is_empty() { "here" } else { &mark.message };
            let tint = if mark.is_primary { tint } else { ariadne::Color::Cyan };
            let label = Label::new((id(index), shifted(excerpt, &mark.range))).with_order(index as i32);
            report.add_label(label.with_message(message).with_color(tint));
        }
    }
    report.with_notes(&view.notes);
    report.with_helps(&view.fix);
    let padded = |text: &str| "\n".repeat(FIRST_LINE - 1) + text;
    let sources =
        ariadne::sources(view.excerpts.iter().enumerate().map(|(index, excerpt)| (id(index), padded(&excerpt.text))));
    let mut drawn = Vec::new();
    // Writing to memory cannot fail, and the heading stands even without a drawing.
    let _ = report.finish().write(sources, &mut drawn);

    let heading = format!("{}[{}]", view.severity.as_str(), view.code);
    let mut result = match color {
        Color::Always => format!("{ansi}{heading}\x1b[0m\x1b[1m: {}\x1b[0m\n", view.message),
        Color::Never => format!("{heading}: {}\n", view.message),
    };
    let last_line = view.excerpts.iter().map(|excerpt| excerpt.first_line + excerpt.text.lines().count() - 1).max();
    let margin_width = 1 + last_line.unwrap_or(1).to_string().len();
    let mut excerpt = &view.excerpts[0];
    for line in String::from_utf8_lossy(&drawn).lines().skip(1) {
        let named = with_real_position(view, line).inspect(|(named, _)| excerpt = named);
        let line = named.as_ref().map_or(line, |(_, line)| line);
        result += with_real_margin(excerpt, line, margin_width).as_deref().unwrap_or(line).trim_end();
        result.push('\n');
    }
    result
}

/// ariadne counts columns in the clipped excerpt; this puts the source's own in their place.
fn with_real_position<'v>(view: &'v View, line: &str) -> Option<(&'v Excerpt, String)> {
    let (before, rest) = line.split_once(NAME)?;
    let (index, rest) = rest.split_once(NAME)?;
    let excerpt = view.excerpts.get(index.parse::<usize>().ok()?)?;
    let after = rest.trim_start_matches(|c: char| c == ':' || c == '?' || c.is_ascii_digit());
    let at = excerpt.position;
    Some((excerpt, format!("{before}{}:{}:{}{after}", excerpt.name, at.line, at.column)))
}

fn with_real_margin(excerpt: &Excerpt, mut line: &str, width: usize) -> Option<String> {
    let (mut colors, mut margin) = (String::new(), String::new());
    while margin.chars().count() < MARGIN_WIDTH {
        let is_color = line.starts_with('\x1b');
        let (next, rest) = line.split_at(if is_color { line.find('m')? + 1 } else { line.chars().next()?.len_utf8() });
        if is_color { &mut colors } else { &mut margin }.push_str(next);
        line = rest;
    }
    let margin = match margin.trim_start().parse::<usize>() {
        Ok(number) => format!("{:>width$}", (number + excerpt.first_line).checked_sub(FIRST_LINE)?),
        Err(_) => margin.chars().take(1).collect::<String>().repeat(width),
    };
    Some(colors + &margin + line)
}
