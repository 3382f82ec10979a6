//! The grammar under study.

use ellone_diagnostics::words::{count, printable, shorten};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::read::{self, GrammarFile, Notation, Options, Spelling};
use ellone_grammar::{Analysis, Grammar, Problem, Symbol, Terminal};
use serde_json::{Value, json};

use crate::Refusal;

/// A list of symbols in a summary is cut at this many characters.
const LIST_LIMIT: usize = 600;

/// A grammar file that has been read.
pub struct Subject<'a> {
    pub(crate) file: GrammarFile<'a>,
    /// Whether it is Ellone's own, whose inputs go through Ellone's lexer.
    pub(crate) is_own: bool,
}

impl<'a> Subject<'a> {
    /// Reads a grammar, or gives all its errors.
    pub fn read(source: &'a Source, options: Options) -> Result<Self, Refusal> {
        let mut file = read::read(source, options)?;
        file.warnings.extend(source.encoding_warning());
        Ok(Subject { file, is_own: source.text() == ellone_parser::syntax::GRAMMAR })
    }

    /// Ellone's own grammar file.
    pub fn own_source() -> Source {
        Source::new("ellone.grammar", ellone_parser::syntax::GRAMMAR)
    }

    /// Where another reading of the file was possible.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.file.warnings
    }

    /// Its context-free grammar, if it is one.
    pub fn grammar(&self) -> Result<Grammar, Refusal> {
        self.file.grammar()
    }

    pub(crate) fn is_context_free(&self) -> bool {
        self.file.rules.iter().all(|rule| rule.left.len() == 1)
    }

    fn notation(&self) -> &'static str {
        if self.file.notation == Notation::Ebnf { "EBNF" } else { "BNF" }
    }

    /// How the file was read, in three lines.
    pub(crate) fn reading(&self, grammar: &Grammar) -> String {
        let (written, terminals) = symbols(grammar);
        let helpers = grammar.nonterminals().len() - written.len();
        let list = |names: &[&str]| printable(&shorten(&names.join(" "), LIST_LIMIT));
        format!(
            "Read as {}{}, with the start symbol {}.\n{}: {}{}\n{}: {}\n",
            self.notation(),
            if self.file.spelling == Spelling::Letters { ", a symbol for each letter" } else { "" },
            printable(grammar.name(grammar.start)),
            count(written.len(), "non-terminal"),
            list(&written),
            if helpers > 0 {
                format!(" (and {} for groups)", count(helpers, "helper"))
            } else {
                String::new()
            },
            count(terminals.len(), "terminal"),
            list(&terminals),
        )
    }

    pub(crate) fn reading_json(&self, grammar: &Grammar) -> Value {
        let (nonterminals, terminals) = symbols(grammar);
        json!({"notation": self.notation().to_lowercase(), "start": grammar.name(grammar.start), "nonterminals": nonterminals, "terminals": terminals})
    }
}

/// The names of the rules in the file, without the helpers made for its groups.
pub(crate) fn written_rules(grammar: &Grammar) -> Vec<&str> {
    names(grammar, grammar.nonterminals().filter(|&rule| grammar.owner(rule) == rule))
}

/// Refuses a grammar whose start symbol derives nothing.
pub(crate) fn require_a_sentence(grammar: &Grammar, analysis: &Analysis) -> Result<(), Refusal> {
    match analysis.shortest.production(grammar.start) {
        Some(_) => Ok(()),
        None => Err(vec![analysis.explain(grammar, Problem::Unproductive(grammar.start))]),
    }
}

fn symbols(grammar: &Grammar) -> (Vec<&str>, Vec<&str>) {
    (
        written_rules(grammar),
        names(grammar, grammar.terminals().filter(|&terminal| terminal != Terminal::END)),
    )
}

pub(crate) fn names(
    grammar: &Grammar,
    symbols: impl IntoIterator<Item = impl Into<Symbol>>,
) -> Vec<&str> {
    symbols.into_iter().map(|symbol| grammar.name(symbol)).collect()
}

/// A refusal that concerns a source as a whole.
pub(crate) fn refusal(code: Code, source: &Source, message: impl Into<String>) -> Refusal {
    vec![Diagnostic::error(code, source, Span::at(0), message)]
}
