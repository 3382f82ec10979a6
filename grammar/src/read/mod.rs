//! Grammar files, in the notations that people paste.
//!
//! Text goes through `scan` (words and signs), `split` (rules and declarations), `symbols` (which
//! pieces make one symbol) and `body` (alternatives) to a [`GrammarFile`], which `lower` turns into
//! a [`Grammar`]. Wherever a second reading was possible, a warning names the flag that decides.

mod body;
mod directives;
mod lower;
mod patterns;
mod scan;
mod split;
mod symbols;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};

use crate::Grammar;
use scan::Piece;

/// The largest grammar file, in bytes.
pub const MAX_FILE_SIZE: usize = 1 << 20;

/// What bare brackets and `* + ?` mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// They are terminals.
    Bnf,
    /// They group, repeat and make optional.
    Ebnf,
}

/// What a run of letters such as `aSb` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// One symbol.
    Words,
    /// One symbol for each letter, as in textbooks.
    Letters,
}

/// Choices that are otherwise detected from the text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// BNF or EBNF.
    pub notation: Option<Notation>,
    /// Words or letters.
    pub spelling: Option<Spelling>,
}

/// How a symbol was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    /// As it is: a non-terminal if some rule defines it.
    Bare,
    /// In quotes: a terminal.
    Quoted,
    /// In angle brackets: a non-terminal.
    Angled,
}

/// A symbol as written.
#[derive(Clone, Debug)]
pub struct Word {
    /// Its name, without quotes or angle brackets.
    pub name: String,
    /// How it was written.
    pub marking: Marking,
    /// Where.
    pub span: Span,
}

/// How often an EBNF group occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    /// `( … )`
    Once,
    /// `[ … ]` or `?`
    Optional,
    /// `{ … }` or `*`
    Many,
    /// `+`
    AtLeastOnce,
}

/// One item of an alternative.
#[derive(Clone, Debug)]
pub enum Item {
    /// A symbol.
    Word(Word),
    /// An EBNF group.
    Group(Vec<Alternative>, Repetition, Span),
}

/// Items in a row.
#[derive(Clone, Debug)]
pub struct Alternative {
    /// The items; none for ε.
    pub items: Vec<Item>,
    /// The `@action` at its end.
    pub action: Option<String>,
    /// Where it is.
    pub span: Span,
}

/// A rule as written.
#[derive(Clone, Debug)]
pub struct WrittenRule {
    /// The left side: one symbol, if the rule is context-free.
    pub left: Vec<Word>,
    /// The right side.
    pub alternatives: Vec<Alternative>,
}

/// A grammar file as written, and how it was read.
#[derive(Debug)]
pub struct GrammarFile<'a> {
    /// The text.
    pub source: &'a Source,
    /// The rules, of which there is at least one.
    pub rules: Vec<WrittenRule>,
    /// The notation that was asked for or detected.
    pub notation: Notation,
    /// The spelling that was asked for or detected.
    pub spelling: Spelling,
    /// Places where another reading was possible.
    pub warnings: Vec<Diagnostic>,
    directives: Vec<Vec<Piece<'a>>>,
}

/// Reads a grammar file, or gives all of its errors.
pub fn read(source: &Source, options: Options) -> Result<GrammarFile<'_>, Vec<Diagnostic>> {
    if source.text().len() > MAX_FILE_SIZE {
        return Err(vec![too_large(source)]);
    }
    let mut report = Report { source, found: Vec::new() };
    let split::Parts { mut rules, directives } = split::split(scan::scan(&mut report), &mut report);
    if rules.is_empty() && report.found.is_empty() {
        report.error(Span::at(0), "this grammar has no rules; a rule looks like `S -> a S | b`");
    }
    let declared = directives::options(&directives, &mut report);
    let notation = options
        .notation
        .or(declared.notation)
        .unwrap_or_else(|| body::detect_notation(&rules, &mut report));
    let spelling =
        symbols::regroup(&mut rules, notation, options.spelling.or(declared.spelling), &mut report);
    let mut rules: Vec<WrittenRule> =
        rules.iter().map(|rule| body::rule(rule, notation, &mut report)).collect();
    body::drop_end_markers(&mut rules, &mut report);
    body::check_undefined(&rules, &directives, &mut report);
    let warnings = report.finish()?;
    Ok(GrammarFile { source, rules, notation, spelling, warnings, directives })
}

impl GrammarFile<'_> {
    /// The context-free grammar that the file defines, with EBNF lowered to helper rules.
    pub fn grammar(&self) -> Result<Grammar, Vec<Diagnostic>> {
        let mut report = Report { source: self.source, found: Vec::new() };
        let mut grammar = lower::lower(self)?;
        directives::declare(&self.directives, &mut grammar, &mut report);
        if grammar.is_too_large() {
            return Err(vec![too_large(self.source)]);
        }
        report.finish().map(|_| grammar)
    }
}

fn too_large(source: &Source) -> Diagnostic {
    Diagnostic::error(Code::GrammarTooLarge, source, Span::at(0), "this grammar is too large")
        .with_note(format!(
            "the limits are {} MiB of text, {} productions, {} non-terminals and {} terminals",
            MAX_FILE_SIZE >> 20,
            Grammar::MAX_PRODUCTIONS,
            Grammar::MAX_NONTERMINALS,
            Grammar::MAX_TERMINALS,
        ))
}

struct Report<'a> {
    source: &'a Source,
    found: Vec<Diagnostic>,
}

impl Report<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.found.push(Diagnostic::error(Code::GrammarSyntax, self.source, span, message));
    }

    /// Says how something was read, and how to get the other reading.
    fn reading(&mut self, span: Span, message: impl Into<String>, otherwise: &str) {
        self.found.push(
            Diagnostic::warning(Code::GrammarReading, self.source, span, message)
                .with_note(otherwise),
        );
    }

    fn finish(mut self) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        self.found.sort_by_key(|diagnostic| diagnostic.span.start());
        if self.found.iter().any(Diagnostic::is_error) { Err(self.found) } else { Ok(self.found) }
    }
}
