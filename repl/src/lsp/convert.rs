//! Our answers in the protocol's types. All prose is plain text, so a user's text stays text.

use ellone::syntax::printable;
use ellone::{Diagnostic, Edit, Span};
use ellone_editor::highlight::Class;
use ellone_editor::{Completion, CompletionKind, Hover, Symbol, SymbolKind, Usage};
use lsp_types as lsp;
use serde_json::{Value, json};

use super::documents::Document;
use super::positions::Positions;

pub const FIX_ALL: &str = "source.fixAll.ellone";

const TOKEN_TYPES: [&str; 9] = [
    "keyword",
    "number",
    "string",
    "comment",
    "operator",
    "variable",
    "parameter",
    "function",
    "property",
];
const TOKEN_MODIFIERS: [&str; 2] = ["defaultLibrary", "readonly"];

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": lsp::PositionEncodingKind::UTF16,
        "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::INCREMENTAL, "save": true},
        "completionProvider": {"triggerCharacters": [".", "\""]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": {"prepareProvider": true},
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": {"codeActionKinds": [lsp::CodeActionKind::QUICKFIX, FIX_ALL]},
        "semanticTokensProvider": {"legend": {"tokenTypes": TOKEN_TYPES, "tokenModifiers": TOKEN_MODIFIERS}, "full": true},
    })
}

fn lines<'a>(parts: impl IntoIterator<Item = &'a String>) -> String {
    parts
        .into_iter()
        .flat_map(|part| part.split('\n'))
        .map(printable)
        .collect::<Vec<_>>()
        .join("\n")
}

pub fn location(document: &Document, span: Span) -> lsp::Location {
    lsp::Location::new(document.uri.clone(), document.text.range(span))
}

pub fn diagnostic(document: &Document, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let own =
        diagnostic.labels.iter().filter(|label| label.source.name() == document.text.source.name());
    let related = own.map(|label| lsp::DiagnosticRelatedInformation {
        location: location(document, label.span),
        message: printable(&label.message),
    });
    lsp::Diagnostic {
        range: document.text.range(diagnostic.span),
        severity: Some(if diagnostic.is_error() {
            lsp::DiagnosticSeverity::ERROR
        } else {
            lsp::DiagnosticSeverity::WARNING
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.as_str().to_owned())),
        source: Some("ellone".to_owned()),
        message: lines([&diagnostic.message].into_iter().chain(&diagnostic.notes)),
        related_information: Some(related.collect::<Vec<_>>())
            .filter(|related| !related.is_empty()),
        ..lsp::Diagnostic::default()
    }
}

pub fn edits(text: &Positions, edits: &[Edit]) -> Vec<lsp::TextEdit> {
    edits.iter().map(|edit| lsp::TextEdit::new(text.range(edit.span), edit.text.clone())).collect()
}

/// One edit that leaves the lines alone which both texts begin and end with; none if they are equal.
pub fn difference(old: &str, new: &str) -> Vec<Edit> {
    fn common<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
        old.zip(new).take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum()
    }
    let start = common(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let tail =
        common(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
    let edit = Edit::new(Span::new(start, old.len() - tail), &new[start..new.len() - tail]);
    (old != new).then_some(edit).into_iter().collect()
}

pub fn hover(text: &Positions, hover: &Hover) -> lsp::Hover {
    let help = hover.help.as_ref().map(|help| format!("\n{help}"));
    let value = lines([&hover.heading].into_iter().chain(&help));
    lsp::Hover {
        contents: lsp::HoverContents::Markup(lsp::MarkupContent {
            kind: lsp::MarkupKind::PlainText,
            value,
        }),
        range: Some(text.range(hover.span)),
    }
}

/// `rank` keeps the order of the list.
pub fn completion(item: Completion, rank: usize, range: lsp::Range) -> lsp::CompletionItem {
    let label = if item.kind == CompletionKind::String {
        &item.text[1..item.text.len() - 1]
    } else {
        &item.text
    };
    lsp::CompletionItem {
        label: label.to_owned(),
        kind: Some(match item.kind {
            CompletionKind::String => lsp::CompletionItemKind::ENUM_MEMBER,
            CompletionKind::Field => lsp::CompletionItemKind::FIELD,
            CompletionKind::Variable => lsp::CompletionItemKind::VARIABLE,
            CompletionKind::Function => lsp::CompletionItemKind::FUNCTION,
            CompletionKind::Constant => lsp::CompletionItemKind::CONSTANT,
            CompletionKind::Keyword => lsp::CompletionItemKind::KEYWORD,
        }),
        detail: item.detail.as_deref().map(printable),
        documentation: item.help.as_ref().map(|help| lsp::Documentation::String(lines([help]))),
        sort_text: Some(format!("{rank:06}")),
        filter_text: Some(item.text.clone()),
        text_edit: Some(lsp::CompletionTextEdit::Edit(lsp::TextEdit::new(range, item.text))),
        ..lsp::CompletionItem::default()
    }
}

pub fn signature(usage: &Usage, takes_offsets: bool) -> lsp::SignatureHelp {
    let units = |end: usize| usage.label[..end].encode_utf16().count() as u32;
    let parameter = |bytes: &std::ops::Range<usize>| lsp::ParameterInformation {
        label: if takes_offsets {
            lsp::ParameterLabel::LabelOffsets([units(bytes.start), units(bytes.end)])
        } else {
            lsp::ParameterLabel::Simple(usage.label[bytes.clone()].to_owned())
        },
        documentation: None,
    };
    let signature = lsp::SignatureInformation {
        label: usage.label.clone(),
        documentation: usage.help.as_ref().map(|help| lsp::Documentation::String(lines([help]))),
        parameters: Some(usage.parameters.iter().map(parameter).collect()),
        active_parameter: None,
    };
    lsp::SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(usage.active as u32),
    }
}

/// As a tree, or as a list for a client that takes no tree.
pub fn symbols(document: &Document, symbols: &[Symbol], as_tree: bool) -> Vec<Value> {
    let text = &document.text;
    // From the last, so that those inside a symbol are done before it.
    let mut done: Vec<(Span, Value)> = Vec::new();
    for symbol in symbols.iter().rev() {
        let name = printable(text.source.slice(symbol.name));
        let kind = match symbol.kind {
            SymbolKind::Function | SymbolKind::Rule => lsp::SymbolKind::FUNCTION,
            SymbolKind::Variable => lsp::SymbolKind::VARIABLE,
        };
        let json = if as_tree {
            let is_inside =
                |(span, _): &mut (Span, Value)| symbol.span.contains(*span) && *span != symbol.span;
            let children: Vec<Value> =
                std::iter::from_fn(|| done.pop_if(is_inside)).map(|(_, child)| child).collect();
            let mut json = json!({"name": name, "kind": kind, "range": text.range(symbol.span), "selectionRange": text.range(symbol.name)});
            json["children"] = Value::Array(children);
            json
        } else {
            json!({"name": name, "kind": kind, "location": location(document, symbol.span)})
        };
        done.push((symbol.span, json));
    }
    done.into_iter().rev().map(|(_, json)| json).collect()
}

/// No token that gets a class spans several lines.
pub fn semantic_tokens(text: &Positions, highlights: Vec<(Span, Class)>) -> lsp::SemanticTokens {
    let (mut data, mut last) = (Vec::new(), lsp::Position::default());
    for (span, class) in highlights {
        let (name, modifiers) = match class {
            Class::Punctuation | Class::Invalid => continue,
            Class::Keyword | Class::Literal => ("keyword", 0),
            Class::Number => ("number", 0),
            Class::String => ("string", 0),
            Class::Comment => ("comment", 0),
            Class::Operator => ("operator", 0),
            Class::Variable => ("variable", 0),
            Class::Parameter => ("parameter", 0),
            Class::Function => ("function", 0),
            Class::Field => ("property", 0),
            Class::Builtin => ("function", 0b01),
            Class::Constant => ("variable", 0b11),
        };
        let lsp::Range { start, end } = text.range(span);
        data.push(lsp::SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: end.character.saturating_sub(start.character),
            token_type: TOKEN_TYPES.iter().position(|&own| own == name).unwrap_or_default() as u32,
            token_modifiers_bitset: modifiers,
        });
        last = start;
    }
    lsp::SemanticTokens { result_id: None, data }
}
