//! Grammar files, in the notations that people paste.
//!
//! Text goes through `scan` (words and signs), `split` (rules and declarations), `symbols` (which
//! pieces make one symbol) and `body` (alternatives) to a [`GrammarFile`], which `lower` turns into
//! a [`Grammar`]. Wherever a second reading was possible, a warning names the flag that decides.
//! The formats of other tools have their own way to a [`GrammarFile`], in `foreign`.

mod body;
mod directives;
mod foreign;
mod lower;
mod notes;
mod patterns;
mod scan;
mod split;
mod symbols;

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};

use crate::Grammar;
pub use foreign::Characters;
use foreign::Likeness;
use scan::Piece;
pub use scan::is_epsilon;

/// The largest grammar file, in bytes.
pub const MAX_FILE_SIZE: usize = 1 << 20;

/// How a grammar is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Bare brackets and `* + ?` are terminals.
    Bnf,
    /// They group, repeat and make optional.
    Ebnf,
    /// A file for yacc or Bison.
    Yacc,
    /// A file for ANTLR 4.
    Antlr,
    /// The EBNF of ISO 14977.
    Iso,
    /// The EBNF of the W3C.
    W3c,
    /// The ABNF of RFC 5234.
    Abnf,
}

impl Notation {
    /// What reports call it. The first word, in small letters, is its name for `--notation`.
    pub fn name(self) -> &'static str {
        match self {
            Notation::Bnf => "BNF",
            Notation::Ebnf => "EBNF",
            Notation::Yacc => "yacc",
            Notation::Antlr => "ANTLR",
            Notation::Iso => "ISO EBNF",
            Notation::W3c => "W3C EBNF",
            Notation::Abnf => "ABNF",
        }
    }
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
    /// The format.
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
    /// Any of several terminals, by the number of their set. None is left once a file is read.
    Set(usize),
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
    /// The name after its `%prec`.
    pub precedence: Option<Word>,
    /// Where it is.
    pub span: Span,
}

impl Alternative {
    fn of(items: Vec<Item>, span: Span) -> Alternative {
        Alternative { items, action: None, precedence: None, span }
    }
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
    declared: foreign::Declared,
}

/// Reads a grammar file, or gives all of its errors.
pub fn read(source: &Source, options: Options) -> Result<GrammarFile<'_>, Vec<Diagnostic>> {
    if source.text().len() > MAX_FILE_SIZE {
        return Err(vec![too_large(source)]);
    }
    let (notation, is_sure) =
        match options.notation.map_or_else(|| foreign::detect(source), Likeness::Sure) {
            Likeness::Own => return read_own(source, options),
            Likeness::Unread(format) => return Err(vec![unread(source, format)]),
            Likeness::Sure(notation) => (notation, true),
            Likeness::Likely(notation) => (notation, false),
            Likeness::Perhaps(notation) => {
                return foreign::read(source, notation)
                    .and_then(Result::ok)
                    .map_or_else(|| read_own(source, options), Ok);
            }
        };
    let mistake = match foreign::read(source, notation) {
        None => return read_own(source, options),
        Some(Ok(file)) => return Ok(file),
        Some(Err(mistake)) => mistake,
    };
    let Some(mut file) = (!is_sure).then(|| read_own(source, options).ok()).flatten() else {
        return Err(vec![mistake]);
    };
    let message = format!(
        "this file is read as {}, since as {} it has a mistake: {}",
        file.notation.name(),
        notation.name(),
        mistake.message
    );
    let warning = Diagnostic::warning(Code::GrammarReading, source, mistake.span, message);
    file.warnings.insert(0, warning.with_note("`--notation` decides"));
    Ok(file)
}

fn unread(source: &Source, format: &str) -> Diagnostic {
    Diagnostic::error(Code::GrammarSyntax, source, Span::at(0), format!("this is {format}, which is not read"))
        .with_note("BNF, EBNF (ISO's and the W3C's too), ABNF, yacc and ANTLR 4 are; `--notation` chooses one of them")
}

fn read_own(source: &Source, options: Options) -> Result<GrammarFile<'_>, Vec<Diagnostic>> {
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
    notes::warn(&rules, &mut report);
    let mut rules: Vec<WrittenRule> =
        rules.iter().map(|rule| body::rule(rule, notation, &mut report)).collect();
    body::drop_end_markers(&mut rules, &mut report);
    body::check_undefined(&rules, &directives, &mut report);
    let warnings = report.finish()?;
    Ok(GrammarFile {
        source,
        rules,
        notation,
        spelling,
        warnings,
        directives,
        declared: foreign::Declared::default(),
    })
}

impl GrammarFile<'_> {
    /// The context-free grammar that the file defines, with EBNF lowered to helper rules.
    pub fn grammar(&self) -> Result<Grammar, Vec<Diagnostic>> {
        let mut report = Report { source: self.source, found: Vec::new() };
        let lower::Lowered { mut grammar, marks } = lower::lower(self)?;
        let mut levels = self.declared.add_to(&mut grammar);
        directives::declare(&self.directives, &mut grammar, &marks, &mut levels, &mut report);
        for (id, mark) in marks {
            let level = levels.get(&mark.name).copied();
            if level.is_none() && self.notation != Notation::Yacc {
                let message = format!(
                    "{} has no precedence; declare it with `%left`, `%right` or `%nonassoc`",
                    quote(&mark.name)
                );
                report.error(mark.span, message);
            }
            grammar.declarations.production_levels.insert(id, level);
        }
        if grammar.is_too_large() {
            return Err(vec![too_large(self.source)]);
        }
        report.finish().map(|_| grammar)
    }

    /// Makes `rule` the start symbol, whatever the file says. Gives false if no rule has that name.
    pub fn start_with(&mut self, rule: &str) -> bool {
        self.directives.retain(|pieces| pieces[0].text != "start");
        self.declared.start = Some(rule.to_owned());
        self.rules.iter().any(|written| matches!(&written.left[..], [head] if head.name == rule))
    }

    /// The start symbol that [`start_with`](Self::start_with) or another tool's format has named.
    pub fn chosen_start(&self) -> Option<&str> {
        self.declared.start.as_deref()
    }

    /// Every symbol on a right side, inside groups too.
    pub fn words(&self) -> Vec<&Word> {
        words(&self.rules)
    }
}

/// The level of precedence that each name has.
type Levels = foldhash::HashMap<String, usize>;

fn words(rules: &[WrittenRule]) -> Vec<&Word> {
    let mut words = Vec::new();
    for alternative in rules.iter().flat_map(|rule| &rule.alternatives) {
        alternative.for_each_word(&mut |word| words.push(word));
    }
    words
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
