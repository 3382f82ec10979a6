//! Ellone's syntax: the grammar file, its join with the lexer, and the tree.

pub mod ast;
mod build;
mod outline;
mod rewrites;

use std::ops::Range;
use std::sync::LazyLock;

use ellone_diagnostics::{Code, Color, Diagnostic, Format, Source, Span};
use ellone_grammar::Terminal;
use ellone_lexer::TokenKind;

use crate::ll1::{Certainty, Language, Parser, Recovered, Repair, Repairs, Token};
use ast::Ast;

/// Ellone's grammar file.
pub const GRAMMAR: &str = include_str!("ellone.grammar");

/// How to parse.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The deepest nesting of brackets, blocks, bodies and prefix operators. Long chains of
    /// operators, calls or `else if` are flat, and do not count.
    pub max_nesting: usize,
    /// Which layers of recovery to use.
    pub repairs: Repairs,
}

impl Default for Options {
    fn default() -> Self {
        Options { max_nesting: 256, repairs: Repairs::All }
    }
}

/// The checked grammar, and how its terminals pair with the lexer's kinds.
struct Syntax {
    parser: Parser,
    /// By token kind.
    terminals: Vec<Terminal>,
    /// By terminal.
    kinds: Vec<TokenKind>,
}

/// Error productions are the last two thirds of the file, and a sound script never needs them.
static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax::own(GRAMMAR.split("\n%error").next().unwrap_or(GRAMMAR)));
static WITH_ERROR_PRODUCTIONS: LazyLock<Parser> = LazyLock::new(|| Syntax::own(GRAMMAR).parser);

impl Syntax {
    /// No input reaches this: it fails only for someone who has just edited the grammar file.
    fn own(grammar: &str) -> Syntax {
        Syntax::check(grammar).unwrap_or_else(|errors| {
            let reports = errors.iter().map(|error| error.render(Format::Plain, Color::Never));
            panic!("Ellone's grammar fails its check:\n{}", reports.collect::<String>())
        })
    }

    fn check(grammar: &str) -> Result<Syntax, Vec<Diagnostic>> {
        let source = Source::new("ellone.grammar", grammar);
        let parser = Parser::new(&source, &build::action_names())?;
        let terminals: Vec<Terminal> = TokenKind::ALL.iter().map(|kind| parser.terminal(kind.name())).collect();
        let mut kinds = vec![TokenKind::Unknown; parser.unknown().index() + 1];
        for terminal in parser.grammar().terminals().filter(|&terminal| terminal != Terminal::END) {
            let Some(kind) = terminals.iter().position(|&other| other == terminal) else {
                let message = format!("the lexer has no token `{}`", parser.grammar().name(terminal));
                return Err(vec![Diagnostic::error(Code::StaleDeclaration, &source, Span::at(0), message)]);
            };
            kinds[terminal.index()] = TokenKind::ALL[kind];
        }
        Ok(Syntax { parser, terminals, kinds })
    }

    /// The tokens that the parser sees; `inspect` sees them first.
    #[inline]
    fn tokens(&self, text: &str, mut inspect: impl FnMut(&ellone_lexer::Token)) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(text.len() / 4);
        for token in ellone_lexer::tokens(text).filter(|token| token.kind != TokenKind::Comment) {
            inspect(&token);
            tokens.push(Token::new(self.terminals[token.kind as usize], token.span, token.starts_line));
        }
        tokens
    }
}

/// Makes the check that Ellone's own grammar gets at startup, on any text in its place.
pub fn check_grammar(grammar: &str) -> Result<(), Vec<Diagnostic>> {
    Syntax::check(grammar).map(drop)
}

/// The parser for Ellone's grammar. The first call in a process reads and checks the grammar.
pub fn parser() -> &'static Parser {
    &WITH_ERROR_PRODUCTIONS
}

/// The tokens of a script, as the parser sees them.
pub fn tokens(text: &str) -> Vec<Token> {
    SYNTAX.tokens(text, |_| {})
}

/// Ellone as recovery sees it, given the answers to [`Language::predefined`].
pub struct Ellone<F>(pub F);

impl<F: Fn(&str) -> Option<Range<usize>>> Language for Ellone<F> {
    fn lex(&self, text: &str) -> Vec<Terminal> {
        tokens(text).into_iter().map(|token| token.terminal).collect()
    }

    fn predefined(&self, name: &str) -> Option<Range<usize>> {
        self.0(name)
    }

    fn rewrite(&self, function: &str, text: &str) -> Option<String> {
        rewrites::apply(function, text)
    }
}

/// A script's tree and its syntax errors.
#[derive(Debug)]
pub struct Parsed {
    /// The tree of the repaired text; `None` if that is nested too deep or past repair.
    pub ast: Option<Ast>,
    /// All lexical and syntax errors, in the order of the text.
    pub errors: Vec<Diagnostic>,
    /// The places where the tree may not be what the writer meant, in the order of the text.
    pub doubts: Vec<(Span, Certainty)>,
}

/// Parses a script. `predefined` is for recovery; see [`Language::predefined`].
pub fn parse(source: &Source, predefined: impl Fn(&str) -> Option<Range<usize>>, options: Options) -> Parsed {
    let mut lexical = Vec::new();
    let tokens = SYNTAX.tokens(source.text(), |token| lexical.extend(token.problem(source).map(|error| *error)));
    let mut built = build::build(&SYNTAX, source, &tokens, options.max_nesting);
    let mut mended = Vec::new();
    if built.is_none() {
        let Recovered { tokens, repairs } = parser().recover(source, &tokens, &Ellone(predefined), options.repairs);
        built = tokens.and_then(|tokens| build::build(&SYNTAX, source, &tokens, options.max_nesting));
        mended = repairs;
    }
    let mut parsed = merge(source, lexical, mended);
    match built {
        Some(Ok(ast)) => parsed.ast = Some(ast),
        Some(Err(too_deep)) => parsed.errors.push(*too_deep),
        None => {}
    }
    parsed.errors.sort_by_key(|error| error.span.start());
    parsed.doubts.sort_by_key(|(span, _)| *span);
    parsed
}

/// One slip is one error, even where both the lexer and the parser stumble over it.
fn merge(source: &Source, mut lexical: Vec<Diagnostic>, repairs: Vec<Repair>) -> Parsed {
    let mut parsed = Parsed { ast: None, errors: Vec::new(), doubts: Vec::new() };
    let mut is_told = vec![false; lexical.len()];
    for Repair { mut diagnostic, span, certainty, .. } in repairs {
        let first_from = |offset: usize| lexical.partition_point(|error| error.span.start() < offset);
        let covered = first_from(span.start())..first_from(span.end());
        let line = source.line_span(source.line_of(diagnostic.span.start()));
        let open_string = first_from(line.end())
            .checked_sub(1)
            .filter(|&last| lexical[last].code == Code::UnclosedString && line.contains(lexical[last].span));
        parsed.doubts.push((span, certainty));
        if let Some(index) = open_string.filter(|_| diagnostic.code != Code::ForeignSyntax) {
            // With its quotes out of step, the rest of the line means nothing.
            lexical[index].fix = None;
            continue;
        }
        if let Some(error) = lexical.get(covered.start).filter(|error| {
            error.code == Code::BadCharacter
                && error.span.start() == diagnostic.span.start()
                && diagnostic.code == Code::UnexpectedToken
        }) {
            diagnostic.notes.insert(0, std::mem::replace(&mut diagnostic.message, error.message.clone()));
            diagnostic.code = Code::BadCharacter;
        }
        // `1then` is no error of its own where the keyword has to go.
        let glued = covered.start.checked_sub(1).filter(|&last| {
            lexical[last].code == Code::BadNumber && lexical[last].span.end() == span.start() && !span.is_empty()
        });
        is_told[glued.unwrap_or(covered.start)..covered.end].fill(true);
        parsed.errors.push(diagnostic);
    }
    for (error, _) in
        lexical.into_iter().zip(is_told).filter(|(error, is_told)| !is_told && error.code != Code::BadCharacter)
    {
        parsed.doubts.push((error.span, if error.fix.is_some() { Certainty::Sure } else { Certainty::Guess }));
        parsed.errors.push(error);
    }
    parsed
}

/// Exactly the kinds of token that could follow `text`, and whether it could end there. `None` if
/// it already holds an error.
pub fn continuations(text: &str) -> Option<(Vec<TokenKind>, bool)> {
    let source = Source::from(text);
    let mut is_sound = true;
    let tokens = SYNTAX.tokens(text, |token| is_sound &= token.problem(&source).is_none());
    let starts_line = text[tokens.last().map_or(0, |last| last.span.end())..].contains(['\n', '\r']);
    let expected = SYNTAX.parser.expected_after(&tokens, starts_line).filter(|_| is_sound)?;
    let kinds =
        expected.iter().filter(|&&terminal| terminal != Terminal::END).map(|terminal| SYNTAX.kinds[terminal.index()]);
    Some((kinds.collect(), expected.contains(&Terminal::END)))
}
