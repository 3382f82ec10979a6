use serde_json::Value;

use crate::{Diagnostic, Source, Span, words};

/// Fields are written by hand to keep their documented order without switching on a feature of
/// `serde_json` for the whole host program.
pub(super) fn render(diagnostic: &Diagnostic) -> String {
    let labels = diagnostic
        .labels
        .iter()
        .map(|label| format!(r#"{{"message":{},{}}}"#, string(&label.message), place(&label.source, label.span)));
    let edits = diagnostic
        .fix
        .iter()
        .flat_map(|fix| &fix.edits)
        .map(|edit| format!(r#"{{{},"text":{}}}"#, offsets(edit.span), string(&edit.text)));
    let object = format!(
        r#"{{"severity":"{}","phase":"{}","code":"{}","message":{},{},"labels":[{}],"notes":{},"fix":[{}]}}"#,
        diagnostic.severity.as_str(),
        diagnostic.code.phase().as_str(),
        diagnostic.code,
        string(&diagnostic.message),
        place(&diagnostic.source, diagnostic.span),
        labels.collect::<Vec<_>>().join(","),
        Value::from(diagnostic.notes.as_slice()),
        edits.collect::<Vec<_>>().join(","),
    );
    words::printable_json(&object) + "\n"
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
