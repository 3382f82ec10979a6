use serde_json::Value;

use crate::{Diagnostic, Fix, Source, Span, words};

/// Fields are written by hand to keep their documented order without switching on a feature of
/// `serde_json` for the whole host program.
pub(super) fn render(diagnostic: &Diagnostic) -> String {
    let labels = diagnostic.labels.iter().map(|label| {
        format!(r#"{{"message":{},{}}}"#, string(&label.message), place(&label.source, label.span))
    });
    let others: Vec<String> = diagnostic.other_fixes.iter().map(edits).collect();
    let object = format!(
        r#"{{"severity":"{}","phase":"{}","code":"{}","message":{},{},"labels":[{}],"notes":{},"fix":{},"certain":{},"other_fixes":[{}]}}"#,
        diagnostic.severity.as_str(),
        diagnostic.code.phase().as_str(),
        diagnostic.code,
        string(&diagnostic.message),
        place(&diagnostic.source, diagnostic.span),
        labels.collect::<Vec<_>>().join(","),
        Value::from(diagnostic.notes.as_slice()),
        diagnostic.fix.as_ref().map_or("[]".to_owned(), edits),
        diagnostic.fix.as_ref().is_some_and(|fix| fix.is_certain),
        others.join(","),
    );
    words::printable_json(&object) + "\n"
}

fn edits(fix: &Fix) -> String {
    let each = fix
        .edits
        .iter()
        .map(|edit| format!(r#"{{{},"text":{}}}"#, offsets(edit.span), string(&edit.text)));
    format!("[{}]", each.collect::<Vec<_>>().join(","))
}

fn string(text: &str) -> Value {
    Value::from(text)
}

fn place(source: &Source, span: Span) -> String {
    let at = source.position(span.start());
    let file = string(source.name());
    format!(r#""file":{file},"line":{},"column":{},{}"#, at.line, at.column, offsets(span))
}

fn offsets(span: Span) -> String {
    format!(r#""start":{},"end":{}"#, span.start(), span.end())
}
