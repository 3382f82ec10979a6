//! The table driver and its recovery, for any LL(1) grammar and any lexer.
//!
//! Valid input takes one pass of [`Parser::build`]. After a failure, [`Parser::recover`] reports
//! every error and gives a repaired token list that is sure to parse, and `build` runs on that. So
//! recovery costs nothing on valid input, and a [`Builder`] never sees a broken tree.

mod driver;
mod insight;
mod line_breaks;
mod recovery;
mod steps;
mod wording;

use std::ops::Range;
use std::sync::OnceLock;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
pub use ellone_grammar::Terminal;
use ellone_grammar::{Analysis, Grammar, Problem};

pub(crate) use insight::{Editing, Hug, Insight, Outsider};
pub use recovery::{Certainty, Recovered, Repair, Repairs};
pub(crate) use recovery::{Clue, Effort, Order, is_misspelling, too_many_errors};
pub use steps::{Action, Fate, OnError, Step};

/// One token, as the parser sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// Its terminal in the grammar.
    pub terminal: Terminal,
    /// Its text. For an invented token, the text that it replaces.
    pub span: Span,
    /// Whether it is the first on its line.
    pub starts_line: bool,
    /// Whether recovery made it up.
    pub is_invented: bool,
}

impl Token {
    /// A token of the source.
    #[inline]
    pub fn new(terminal: Terminal, span: Span, starts_line: bool) -> Self {
        Token { terminal, span, starts_line, is_invented: false }
    }

    /// A token that a repair puts in.
    pub fn invented(terminal: Terminal, span: Span) -> Self {
        Token { terminal, span, starts_line: false, is_invented: true }
    }
}

/// Receives a grammar's `@actions`, innermost first, as their alternatives are completed.
pub trait Builder {
    /// `action` indexes the names given to [`Parser::new`]; `matched` indexes the tokens.
    fn act(&mut self, action: usize, matched: Range<usize>);
}

/// What recovery can ask of a language beyond its grammar.
pub trait Language {
    /// The terminals of a text that an error production puts in.
    fn lex(&self, text: &str) -> Vec<Terminal>;

    /// If a name means something without being declared: the numbers of arguments that it takes,
    /// which are none at all for what is no function.
    fn predefined(&self, _name: &str) -> Option<Range<usize>> {
        None
    }

    /// Applies a function that an error production names; `None` rejects the match. A pattern's
    /// `@condition` is asked the same way, with the rest of the line.
    fn rewrite(&self, _function: &str, _text: &str) -> Option<String> {
        None
    }
}

/// A grammar that has passed the LL(1) check, ready to parse.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    analysis: Analysis,
    /// By production.
    actions: Vec<Option<u16>>,
    vanishing: OnceLock<Vec<u64>>,
}

impl Parser {
    /// Reads and checks a grammar file. It is refused for any conflict that it does not resolve,
    /// left recursion, a stale declaration, a useless rule, or `@actions` other than `actions`.
    pub fn new(source: &Source, actions: &[&str]) -> Result<Parser, Vec<Diagnostic>> {
        let grammar = Grammar::read(source)?;
        let analysis = Analysis::of(&grammar);
        let mut errors: Vec<_> =
            analysis.problems().map(|problem| analysis.explain(&grammar, problem)).collect();
        let mut mismatch = |span, message| {
            errors.push(Diagnostic::error(Code::StaleDeclaration, source, span, message))
        };
        let mut numbers = Vec::new();
        for (_, production) in grammar.productions() {
            let number = actions.iter().position(|name| production.action.as_deref() == Some(name));
            if let (Some(name), None) = (&production.action, number) {
                mismatch(
                    production.span,
                    format!(
                        "`{}` names the action `@{name}`, which does not exist",
                        grammar.name(production.head)
                    ),
                );
            }
            numbers.push(number.map(|number| number as u16));
        }
        for (_, name) in actions
            .iter()
            .enumerate()
            .filter(|(number, _)| !numbers.contains(&Some(*number as u16)))
        {
            mismatch(Span::at(0), format!("no rule uses the action `@{name}`"));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        Ok(Parser { grammar, analysis, actions: numbers, vanishing: OnceLock::new() })
    }

    /// A parser that runs no actions and overlooks what does not keep the table from working.
    pub fn recognizer(grammar: Grammar) -> Result<Parser, Box<Diagnostic>> {
        let analysis = Analysis::of(&grammar);
        let is_fatal = |problem: &Problem| match *problem {
            Problem::Unproductive(rule) => rule == grammar.start,
            Problem::Unreachable(_) | Problem::Stale(_) => false,
            _ => true,
        };
        if let Some(problem) = analysis.problems().find(is_fatal) {
            return Err(Box::new(analysis.explain(&grammar, problem)));
        }
        let actions = vec![None; grammar.productions().len()];
        Ok(Parser { grammar, analysis, actions, vanishing: OnceLock::new() })
    }

    /// The same, with the number of each written rule as the action of all its alternatives.
    #[cfg(feature = "text")]
    pub(crate) fn reporting_rules(mut self) -> Parser {
        for (id, production) in self.grammar.productions() {
            let is_written = !self.grammar.is_helper(production.head);
            self.actions[id.index()] = is_written.then_some(production.head.index() as u16);
        }
        self
    }

    /// The grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Its sets and table.
    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// The terminal of that name, or else one that no rule takes.
    pub fn terminal(&self, name: &str) -> Terminal {
        self.grammar.terminal(name).unwrap_or(self.unknown())
    }

    /// The terminal for text that is no token of the grammar.
    pub fn unknown(&self) -> Terminal {
        Terminal::new(self.grammar.terminal_count())
    }
}
