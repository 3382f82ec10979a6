//! A whole text by the grammar's own patterns: its tree, or every error.

use std::fmt::Write;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
pub use ellone_parser::text::Limits as TextLimits;
use ellone_parser::text::{TextParser, Tree};
use serde_json::Value;

use super::Form;
use super::parse::errors_json;
use crate::{Refusal, Report, Subject};

/// Parses `text`.
pub fn parse_text(
    subject: &Subject,
    text: &Source,
    limits: TextLimits,
    form: Form,
) -> Result<Report, Refusal> {
    if subject.is_own {
        let message = "Ellone's own grammar has no patterns; give a grammar before `--file`, or use `ellone check`";
        return Err(vec![Diagnostic::error(
            Code::GrammarSyntax,
            subject.file.source,
            Span::at(0),
            message,
        )]);
    }
    let mut parser = TextParser::new(&subject.file).map_err(|mut errors| {
        for error in errors.iter_mut().filter(|error| {
            matches!(error.code, Code::Conflict | Code::LeftRecursion | Code::Cycle)
        }) {
            error.notes.push("`--method general` takes any, for a short text".to_owned());
        }
        errors
    })?;
    parser.limits = limits;
    let mut report = match parser.parse(text) {
        Ok(tree) if form == Form::Json => Report::new(String::new(), json(&tree)),
        Ok(tree) => Report::new(tree.to_string(), ""),
        Err(errors) => {
            let json =
                serde_json::json!({"accepted": false, "errors": errors_json(&errors), "trees": []});
            Report { diagnostics: errors, is_success: false, ..Report::new(String::new(), json) }
        }
    };
    report.diagnostics.splice(0..0, parser.warnings.into_iter().chain(text.encoding_warning()));
    Ok(report)
}

/// A flat list, root first, as the other methods give. It is written directly, since it may be huge.
fn json(tree: &Tree) -> String {
    let mut json = String::from(r#"{"accepted":true,"errors":[],"trees":[["#);
    let mut pending = std::collections::VecDeque::from([tree.root()]);
    let mut numbered = 1;
    // Writing to a string cannot fail.
    while let Some(node) = pending.pop_front() {
        let (name, span) = (Value::from(node.name()), node.span());
        let _ = write!(json, r#"{{"symbol":{name},"start":{},"end":{},"#, span.start(), span.end());
        if node.is_token() {
            let _ = write!(json, r#""text":{}}}"#, Value::from(node.text()));
        } else {
            let children: Vec<usize> = (numbered..numbered + node.children().count()).collect();
            numbered += children.len();
            pending.extend(node.children());
            let _ = write!(json, r#""children":{}}}"#, Value::from(children));
        }
        json += if pending.is_empty() { "]]}" } else { "," };
    }
    json
}
