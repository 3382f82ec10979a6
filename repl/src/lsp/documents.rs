//! The open documents.

use std::rc::Rc;

use ellone::{Code, Diagnostic, Source, Span};
use ellone_editor::{GrammarText, Script};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::convert;
use super::hosts::{Host, Hosts};
use super::positions::Positions;

const GRAMMAR_LANGUAGES: [&str; 9] =
    ["ellone-grammar", "bnf", "ebnf", "abnf", "yacc", "bison", "antlr", "antlr4", "grammar"];
const GRAMMAR_EXTENSIONS: [&str; 7] = ["bnf", "ebnf", "abnf", "grammar", "y", "yy", "g4"];

pub enum Analysis {
    Script(Box<Script>, Rc<Host>),
    Grammar(Box<GrammarText>),
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Positions,
    is_grammar: bool,
    /// `None` since a change.
    pub analysis: Option<Analysis>,
}

impl Document {
    pub fn new(TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) -> Document {
        let name = uri.path().as_str().rsplit('/').next().unwrap_or("").to_owned();
        let extension =
            name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase());
        let is_grammar =
            GRAMMAR_LANGUAGES.contains(&&*language_id) || GRAMMAR_EXTENSIONS.contains(&&*extension);
        Document {
            uri,
            version,
            text: Positions::new(Source::new(name, text)),
            is_grammar,
            analysis: None,
        }
    }

    pub fn change(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            let old = &self.text.source;
            let new = match range.map(|range| self.text.span(range)) {
                Some(span) => {
                    [&old.text()[..span.start()], &text, &old.text()[span.end()..]].concat()
                }
                None => text,
            };
            self.text = Positions::new(old.with_text(new));
        }
        (self.version, self.analysis) = (version, None);
    }

    /// Gives its diagnostics, unless neither its text nor its host has changed since the last time.
    pub fn check(&mut self, hosts: &mut Hosts) -> Option<Vec<lsp_types::Diagnostic>> {
        let (source, host) = (&self.text.source, (!self.is_grammar).then(|| hosts.of(&self.uri)));
        let mut found = Vec::new();
        self.analysis = Some(match (&self.analysis, host) {
            (Some(Analysis::Grammar(_)), _) => return None,
            (Some(Analysis::Script(_, old)), Some(host)) if Rc::ptr_eq(old, &host) => return None,
            (_, Some(host)) => {
                found.extend(host.trouble.iter().map(|trouble| {
                    let message =
                        format!("this is checked without its host's description: {trouble}");
                    Diagnostic::error(Code::BadDescription, source, Span::at(0), message)
                }));
                Analysis::Script(Box::new(Script::new(source.clone(), host.setting())), host)
            }
            (_, None) => Analysis::Grammar(Box::new(GrammarText::new(source))),
        });
        Some(
            found
                .iter()
                .chain(self.diagnostics())
                .map(|diagnostic| convert::diagnostic(self, diagnostic))
                .collect(),
        )
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        match &self.analysis {
            Some(Analysis::Script(script, _)) => script.diagnostics(),
            Some(Analysis::Grammar(grammar)) => grammar.diagnostics(),
            None => &[],
        }
    }
}
