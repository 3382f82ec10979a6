//! The requests about one document.

use ellone::syntax::printable;
use ellone::{Edit, Span};
use ellone_editor::{Script, Setting};
use lsp_server::ErrorCode;
use lsp_types as lsp;
use lsp_types::request::{self as ask, Request as _};
use serde_json::{Value, json};

use super::documents::{Analysis, Document};
use super::{Answer, Refusal, Server, convert, not_open, parameters};

/// So many diagnostics in a range get their fixes offered.
const MOST_FIXED: usize = 50;

fn refused(message: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, printable(&message))
}

impl Server {
    pub(super) fn request(&self, method: &str, params: Value) -> Answer<Value> {
        let answer: fn(&Server, &Document, Value) -> Answer<Value> = match method {
            ask::HoverRequest::METHOD => |_, document, params| document.hover(params),
            ask::Completion::METHOD => |_, document, params| document.completion(params),
            ask::SignatureHelpRequest::METHOD => |server, document, params| {
                let capability = "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport";
                document.signature(params, server.supports(capability))
            },
            ask::GotoDefinition::METHOD => |_, document, params| {
                let definition = document.definition(document.cursor(params)?);
                Ok(json!(definition.map(|span| convert::location(document, span))))
            },
            ask::References::METHOD => |_, document, params| document.locations(params),
            ask::DocumentHighlightRequest::METHOD => |_, document, params| {
                let spans = document.references(document.cursor(params)?).into_iter();
                Ok(spans.map(|span| json!({"range": document.text.range(span)})).collect())
            },
            ask::PrepareRenameRequest::METHOD => |_, document, params| {
                let (offset, (script, _)) =
                    (document.cursor(params)?, document.renamable_script()?);
                Ok(json!(document.text.range(script.renamable(offset).map_err(refused)?)))
            },
            ask::Rename::METHOD => |_, document, params| document.rename(params),
            ask::DocumentSymbolRequest::METHOD => |server, document, _| {
                Ok(document
                    .symbols(server.supports(
                        "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
                    )))
            },
            ask::SemanticTokensFullRequest::METHOD => |_, document, _| {
                Ok(json!(document.script().map(|(script, _)| convert::semantic_tokens(
                    &document.text,
                    script.highlights()
                ))))
            },
            ask::Formatting::METHOD => |_, document, _| Ok(json!(document.formatting())),
            ask::CodeActionRequest::METHOD => |_, document, params| document.actions(params),
            _ => {
                return Err(Refusal(
                    ErrorCode::MethodNotFound,
                    format!("there is no method `{}`", printable(method)),
                ));
            }
        };
        let lsp::TextDocumentIdentifier { uri } =
            parameters(params.get("textDocument").cloned().unwrap_or_default())?;
        answer(self, self.documents.get(uri.as_str()).ok_or_else(|| not_open(&uri))?, params)
    }
}

impl Document {
    fn script(&self) -> Option<(&Script, Setting<'_>)> {
        match self.analysis.as_ref()? {
            Analysis::Script(script, host) => Some((script, host.setting())),
            Analysis::Grammar(_) => None,
        }
    }

    fn renamable_script(&self) -> Answer<(&Script, Setting<'_>)> {
        self.script().ok_or_else(|| refused("only a script's names can be renamed".to_owned()))
    }

    /// A line that the text does not have shows that the request is about another version.
    fn cursor(&self, params: Value) -> Answer<usize> {
        let lsp::TextDocumentPositionParams { position, .. } = parameters(params)?;
        if !self.text.has_line(position) {
            return Err(Refusal(
                ErrorCode::ContentModified,
                format!("the text has no line {}", u64::from(position.line) + 1),
            ));
        }
        Ok(self.text.offset(position))
    }

    fn workspace_edit(&self, edits: &[Edit]) -> Value {
        json!({"changes": {self.uri.as_str(): convert::edits(&self.text, edits)}})
    }

    fn hover(&self, params: Value) -> Answer<Value> {
        let offset = self.cursor(params)?;
        let hover = self.analysis.as_ref().and_then(|analysis| match analysis {
            Analysis::Script(script, host) => script.hover(offset, host.setting()),
            Analysis::Grammar(grammar) => grammar.hover(offset),
        });
        Ok(json!(hover.map(|hover| convert::hover(&self.text, &hover))))
    }

    fn completion(&self, params: Value) -> Answer<Value> {
        let offset = self.cursor(params)?;
        let Some((_, setting)) = self.script() else { return Ok(json!([])) };
        let found = ellone_editor::complete(self.text.source.text(), offset, setting);
        let range = self.text.range(found.replaced);
        let items = found
            .items
            .into_iter()
            .enumerate()
            .map(|(rank, item)| convert::completion(item, rank, range));
        Ok(json!(items.collect::<Vec<_>>()))
    }

    fn signature(&self, params: Value, takes_offsets: bool) -> Answer<Value> {
        let offset = self.cursor(params)?;
        let usage = self.script().and_then(|(script, setting)| script.signature(offset, setting));
        Ok(json!(usage.map(|usage| convert::signature(&usage, takes_offsets))))
    }

    fn definition(&self, offset: usize) -> Option<Span> {
        match self.analysis.as_ref()? {
            Analysis::Script(script, _) => script.definition(offset),
            Analysis::Grammar(grammar) => grammar.definition(offset),
        }
    }

    fn references(&self, offset: usize) -> Vec<Span> {
        match &self.analysis {
            Some(Analysis::Script(script, _)) => script.references(offset),
            Some(Analysis::Grammar(grammar)) => grammar.references(offset),
            None => Vec::new(),
        }
    }

    fn locations(&self, params: Value) -> Answer<Value> {
        let leaves_definition_out = params["context"]["includeDeclaration"] == false;
        let offset = self.cursor(params)?;
        let left_out = self.definition(offset).filter(|_| leaves_definition_out);
        let spans = self.references(offset).into_iter().filter(|&span| Some(span) != left_out);
        Ok(json!(spans.map(|span| convert::location(self, span)).collect::<Vec<_>>()))
    }

    fn rename(&self, params: Value) -> Answer<Value> {
        let new_name: String = parameters(params["newName"].clone())?;
        let (offset, (script, setting)) = (self.cursor(params)?, self.renamable_script()?);
        Ok(self.workspace_edit(&script.rename(offset, &new_name, setting).map_err(refused)?))
    }

    fn symbols(&self, as_tree: bool) -> Value {
        let symbols = match &self.analysis {
            Some(Analysis::Script(script, _)) => script.symbols(),
            Some(Analysis::Grammar(grammar)) => grammar.symbols(),
            None => Vec::new(),
        };
        convert::symbols(self, &symbols, as_tree).into()
    }

    /// A text with syntax errors is left alone; they are among its diagnostics.
    fn formatting(&self) -> Option<Vec<lsp::TextEdit>> {
        self.script()?;
        let formatted = ellone_editor::format(&self.text.source).ok()?;
        Some(convert::edits(&self.text, &convert::difference(self.text.source.text(), &formatted)))
    }

    fn actions(&self, params: Value) -> Answer<Value> {
        let only: Option<Vec<String>> = parameters(params["context"]["only"].clone())?;
        let is_wanted = |kind: &str| {
            let covers = |wanted: &String| {
                kind.strip_prefix(wanted.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            only.as_ref().is_none_or(|only| only.iter().any(covers))
        };
        let mut actions = Vec::new();
        if is_wanted("quickfix") {
            actions = self.quick_fixes(self.text.span(parameters(params["range"].clone())?));
        }
        actions.extend(is_wanted(convert::FIX_ALL).then(|| self.fix_all()).flatten());
        Ok(actions.into())
    }

    /// For the diagnostics on the lines of `span`, those that touch it first, and certain fixes before others.
    fn quick_fixes(&self, span: Span) -> Vec<Value> {
        let source = &self.text.source;
        let lines = source
            .line_span(source.line_of(span.start()))
            .to(source.line_span(source.line_of(span.end())));
        let touches =
            |own: Span, other: Span| own.start() <= other.end() && other.start() <= own.end();
        let mut near: Vec<_> = self
            .diagnostics()
            .iter()
            .filter(|it| it.fix.is_some() && touches(it.span, lines))
            .collect();
        near.sort_by_key(|it| {
            (!touches(it.span, span), !it.fix.as_ref().is_some_and(|fix| fix.is_certain))
        });
        let mut actions = Vec::new();
        for diagnostic in near.into_iter().take(MOST_FIXED) {
            for fix in diagnostic.fix.iter().chain(&diagnostic.other_fixes) {
                actions.push(json!({
                    "title": ellone_editor::title(fix, source),
                    "kind": lsp::CodeActionKind::QUICKFIX,
                    "diagnostics": [convert::diagnostic(self, diagnostic)],
                    "isPreferred": fix.is_certain,
                    "edit": self.workspace_edit(&fix.edits),
                }));
            }
        }
        actions
    }

    /// What `ellone fix` would do.
    fn fix_all(&self) -> Option<Value> {
        let (script, setting) = self.script()?;
        script
            .diagnostics()
            .iter()
            .find(|it| it.is_error() && it.fix.as_ref().is_some_and(|fix| fix.is_certain))?;
        let source = &self.text.source;
        let (fixed, _) = crate::scripts::fixed(
            setting.engine,
            setting.session,
            source.clone(),
            crate::scripts::Fixes::Certain,
        );
        let edits = convert::difference(source.text(), fixed.text());
        (!edits.is_empty()).then(|| json!({"title": "apply all certain fixes", "kind": convert::FIX_ALL, "edit": self.workspace_edit(&edits)}))
    }
}
