//! The grammar under study.

use ellone_diagnostics::words::{count, printable, shorten};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::read::{self, GrammarFile, Notation, Options, Spelling};
use ellone_grammar::{Analysis, Grammar, Problem, Shortest, Symbol, Terminal, reachable};
use serde_json::{Value, json};

use crate::methods::Settings;
use crate::methods::unrestricted::Unrestricted;
use crate::{Refusal, Report};

/// A list of symbols in a summary is cut at this many characters.
const LIST_LIMIT: usize = 600;

/// A grammar file that has been read.
pub struct Subject<'a> {
    pub(crate) file: GrammarFile<'a>,
    /// Whether it is Ellone's own, whose inputs go through Ellone's lexer.
    pub(crate) is_own: bool,
    /// How many problems a report explains.
    pub max_errors: usize,
}

impl<'a> Subject<'a> {
    /// Reads a grammar, or gives all its errors.
    pub fn read(source: &'a Source, options: Options) -> Result<Self, Refusal> {
        let mut file = read::read(source, options)?;
        file.warnings.extend(source.encoding_warning());
        Ok(Subject {
            file,
            is_own: source.text() == ellone_parser::syntax::GRAMMAR,
            max_errors: 100,
        })
    }

    /// Ellone's own grammar file.
    pub fn own_source() -> Source {
        Source::new("ellone.grammar", ellone_parser::syntax::GRAMMAR)
    }

    /// The file as it is written.
    pub fn file(&self) -> &GrammarFile<'a> {
        &self.file
    }

    /// Where another reading of the file was possible.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.file.warnings
    }

    /// Its context-free grammar, if it is one.
    pub fn grammar(&self) -> Result<Grammar, Refusal> {
        self.file.grammar()
    }

    /// Makes `rule` the start symbol, or gives false if no rule has that name.
    pub fn start_with(&mut self, rule: &str) -> bool {
        self.file.start_with(rule)
    }

    /// A file for yacc gets Bison's automaton, which leaves useless rules out.
    pub(crate) fn grammar_for_lr(&self) -> Result<Grammar, Refusal> {
        let mut grammar = self.grammar()?;
        if self.file.notation == Notation::Yacc {
            let shortest = Shortest::of(&grammar);
            grammar.retain_productions(|production| shortest.length(&production.body).is_some());
            let reached = reachable(&grammar);
            grammar.retain_productions(|production| reached[production.head.index()]);
        }
        Ok(grammar)
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            max_errors: self.max_errors,
            has_end_state: self.file.notation == Notation::Yacc,
            asks_general_parser: true,
        }
    }

    /// Where another reading was possible, JSON that lacks the one taken gets it too.
    pub fn add_reading(&self, report: &mut Report) {
        if self.file.warnings.is_empty() && self.file.spelling == Spelling::Words {
            return;
        }
        let grammar = if self.is_context_free() {
            self.grammar()
        } else {
            Unrestricted::of(&self.file).map(|it| it.symbols)
        };
        if let Ok(grammar) = grammar {
            report.add_field("reading", self.reading_json(&grammar));
        }
    }

    /// Whether each rule has one symbol on its left.
    pub fn is_context_free(&self) -> bool {
        self.file.rules.iter().all(|rule| rule.left.len() == 1)
    }

    /// How the file was read, in three lines.
    pub(crate) fn reading(&self, grammar: &Grammar) -> String {
        let (written, terminals) = symbols(grammar);
        let helpers = grammar.nonterminals().len() - written.len();
        let list = |names: &[&str]| printable(&shorten(&names.join(" "), LIST_LIMIT));
        format!(
            "Read as {}{}, with the start symbol {}.\n{}: {}{}\n{}: {}\n",
            self.file.notation.name(),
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
        let notation = self.file.notation.name().split(' ').next().map(str::to_lowercase);
        let warnings: Vec<&str> =
            self.file.warnings.iter().map(|warning| &*warning.message).collect();
        json!({
            "notation": notation,
            "symbols": if self.file.spelling == Spelling::Letters { "letters" } else { "words" },
            "start": grammar.name(grammar.start),
            "nonterminals": nonterminals,
            "terminals": terminals,
            "warnings": warnings,
        })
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
