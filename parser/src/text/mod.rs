//! A grammar file as a whole parser: its patterns are the lexer, and its rules name the tree.

mod lexer;
mod patterns;
mod tree;

use std::sync::Arc;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::read::{self, GrammarFile, Marking, Options};
use ellone_grammar::{Grammar, Terminal};

pub use lexer::Lexer;
pub use tree::{Node, Tree};

use crate::ll1::{Effort, Outsider, Parser, Repairs, Token};

/// What one text may ask for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// In bytes; 64 MiB at first. No text may have more than 1 GiB.
    pub max_size: usize,
    /// Rules within rules in the tree; 10,000 at first, for the sake of code that walks it by recursion.
    pub max_depth: usize,
    /// Recovery stops after so many errors; 1,000 at first.
    pub max_errors: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_size: 64 << 20, max_depth: 10_000, max_errors: 1_000 }
    }
}

const MOST_BYTES: usize = 1 << 30;

/// A checked grammar with its lexer.
#[derive(Debug)]
pub struct TextParser {
    parser: Arc<Parser>,
    lexer: Lexer,
    /// What is doubtful about the grammar.
    pub warnings: Vec<Diagnostic>,
    /// What a text may ask for.
    pub limits: Limits,
}

impl TextParser {
    /// Reads a grammar file, leaving its notation to be detected.
    pub fn read(source: &Source) -> Result<TextParser, Vec<Diagnostic>> {
        let file = read::read(source, Options::default())?;
        let mut parser = TextParser::new(&file)?;
        parser.warnings.splice(0..0, file.warnings);
        Ok(parser)
    }

    /// Refuses a grammar that is not LL(1), or has a pattern that is of no use.
    pub fn new(file: &GrammarFile) -> Result<TextParser, Vec<Diagnostic>> {
        let mut grammar = file.grammar()?;
        let (lexer, warnings) = Lexer::new(file, &grammar)?;
        declare_roles(file, &mut grammar, &lexer);
        let parser = Parser::recognizer(grammar).map_err(|error| {
            vec![error.with_note("a text is parsed only with an LL(1) grammar")]
        })?;
        Ok(TextParser {
            parser: Arc::new(parser.reporting_rules()),
            lexer,
            warnings,
            limits: Limits::default(),
        })
    }

    /// The tree, or every error.
    pub fn parse(&self, source: &Source) -> Result<Tree, Vec<Diagnostic>> {
        let limit = self.limits.max_size.min(MOST_BYTES);
        if source.text().len() > limit {
            let message = format!("this text is larger than the limit of {limit} bytes");
            return Err(vec![Diagnostic::error(
                Code::SourceTooLarge,
                source,
                Span::at(0),
                message,
            )]);
        }
        let tokens = self.lexer.tokens(source).map_err(|error| vec![*error])?;
        let mut builder = tree::Builder::new(self.limits.max_depth, tokens.len());
        if !self.parser.build(&tokens, &mut builder) {
            return Err(self.errors(source, &tokens));
        }
        builder.finish(self.parser.clone(), source, tokens).map_err(|error| vec![*error])
    }

    fn errors(&self, source: &Source, tokens: &[Token]) -> Vec<Diagnostic> {
        let effort =
            Effort { max_errors: self.limits.max_errors.max(1), ..Effort::unbounded(Repairs::All) };
        let insight = Outsider { language: &self.lexer, source };
        let recovered = self.parser.recover_with(source, tokens, &self.lexer, &insight, effort);
        let mut errors: Vec<_> =
            recovered.repairs.into_iter().map(|repair| repair.diagnostic).collect();
        for error in &mut errors {
            let token = tokens
                .binary_search_by_key(&error.span, |token| token.span)
                .map(|index| tokens[index]);
            let is_unknown = token.is_ok_and(|token| token.terminal == self.parser.unknown());
            let text = source.slice(error.span);
            if is_unknown
                && !text.starts_with(char::is_alphanumeric)
                && self.lexer.begins_token(text)
            {
                error.notes.push("this begins a token that is never closed".to_owned());
            }
        }
        let is_lost_space = |token: &Token| {
            token.terminal == self.parser.unknown()
                && source.slice(token.span).contains(char::is_whitespace)
        };
        if !self.lexer.skips()
            && tokens.iter().any(is_lost_space)
            && let Some(first) = errors.first_mut()
        {
            first.notes.push(r"this grammar skips no white space; `%skip /\s+/` would".to_owned());
        }
        errors
    }
}

/// Tells recovery what the patterns show: which tokens have many spellings, and which is a name.
fn declare_roles(file: &GrammarFile, grammar: &mut Grammar, lexer: &Lexer) {
    let quoted = file.words().into_iter().filter(|word| word.marking == Marking::Quoted);
    let quoted: foldhash::HashSet<Terminal> =
        quoted.filter_map(|word| grammar.terminal(&word.name)).collect();
    // `%pattern "select" /select/i` is a keyword all the same.
    let is_keyword = |terminal: Terminal| {
        quoted.contains(&terminal) && lexer.only_token(grammar.name(terminal)) == Some(terminal)
    };
    let with_patterns =
        grammar.declarations.token_patterns.iter().filter_map(|pattern| pattern.terminal);
    let classes = grammar.declarations.characters.iter().map(|(terminal, _)| *terminal);
    let open: Vec<Terminal> =
        with_patterns.chain(classes).filter(|&terminal| !is_keyword(terminal)).collect();
    let name = lexer.only_token("unheard").filter(|terminal| open.contains(terminal));
    let declarations = &mut grammar.declarations;
    declarations.name = declarations.name.or(name);
    declarations.open.extend(open);
    declarations.open.sort();
    declarations.open.dedup();
}
