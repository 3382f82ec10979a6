//! Spans and diagnostics as the page takes them.

use ellone::{Code, Color, Diagnostic, Fix, Format, Source, Span};
use ellone_editor::{Hover, Units};
use serde_json::{Value, json};

const MOST_RENDERED: usize = 20;

/// As the command prints them.
pub fn rendered(diagnostics: &[Diagnostic]) -> String {
    let reports =
        diagnostics.iter().take(MOST_RENDERED).map(|it| it.render(Format::Plain, Color::Never));
    let hidden = diagnostics.len().saturating_sub(MOST_RENDERED);
    reports.chain((hidden > 0).then(|| format!("{hidden} more are not shown.\n"))).collect()
}

pub struct Places {
    source: Source,
    pub units: Units,
}

impl Places {
    pub fn of(source: &Source) -> Places {
        Places { source: source.clone(), units: Units::of(source.text()) }
    }

    /// `fields` with `from` and `to`.
    pub fn at(&self, span: Span, mut fields: Value) -> Value {
        fields["from"] = self.units.before(span.start()).into();
        fields["to"] = self.units.before(span.end()).into();
        fields
    }

    pub fn problems(&self, diagnostics: &[Diagnostic]) -> Value {
        let fix = |fix: &Fix| {
            let changes =
                fix.edits.iter().map(|edit| self.at(edit.span, json!({"insert": edit.text})));
            json!({"title": ellone_editor::title(fix, &self.source), "changes": changes.collect::<Value>()})
        };
        let problem = |diagnostic: &Diagnostic| {
            let fields = json!({
                // A grammar may well be meant for another kind of parser.
                "severity": match diagnostic.code {
                    Code::Conflict | Code::LeftRecursion => "warning",
                    _ => diagnostic.severity.as_str(),
                },
                "line": diagnostic.position().line,
                "message": ellone::syntax::printable(&diagnostic.message),
                "notes": diagnostic.notes.iter().map(|note| ellone::syntax::printable(note)).collect::<Value>(),
                "fixes": diagnostic.fix.iter().chain(&diagnostic.other_fixes).map(fix).collect::<Value>(),
            });
            self.at(diagnostic.span, fields)
        };
        diagnostics.iter().map(problem).collect()
    }

    pub fn hover(&self, hover: Option<Hover>) -> Value {
        hover.map_or(Value::Null, |hover| {
            self.at(hover.span, json!({"heading": hover.heading, "help": hover.help}))
        })
    }
}
