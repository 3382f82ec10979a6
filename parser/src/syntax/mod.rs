//! Ellone's syntax: the grammar file, its join with the lexer, and the tree.

pub mod ast;
mod build;
mod errors;
mod mending;
mod outline;
pub mod products;

use std::sync::LazyLock;

use ellone_diagnostics::{Code, Color, Diagnostic, Format, Source, Span};
use ellone_grammar::{Element, PatternPart, Rewrite, Terminal};
use ellone_lexer::TokenKind;

use crate::ll1::{Effort, Parser, Recovered, Repairs, Token};
use ast::Ast;
pub use errors::{Doubt, Understanding};
use mending::Mender;
pub use mending::Predefined;

/// Ellone's grammar file.
pub const GRAMMAR: &str = include_str!("ellone.grammar");
/// Its error productions, which a sound script never needs.
pub const ERROR_PRODUCTIONS: &str = include_str!("mistakes.grammar");

/// How to parse.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The deepest nesting of brackets, blocks, bodies and prefix operators. Long chains of
    /// operators, calls or `else if` are flat, and do not count.
    pub max_nesting: usize,
    /// Which layers of recovery to use.
    pub repairs: Repairs,
    /// So many errors are kept, and as many warnings.
    pub max_reports: usize,
    /// The bytes that the tokens, the tree and the tables beside it may take, by an estimate.
    pub max_memory: usize,
    /// Asked now and then in a long text. Once it says yes, the outcome is of no use.
    pub should_stop: &'a dyn Fn() -> bool,
}

/// What a token costs at the peak of checking, with its node and a variable or a mention.
const BYTES_PER_TOKEN: usize = 100;
/// Whether to stop is asked once in so many tokens.
const TOKENS_PER_POLL: usize = 1 << 14;

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            // WebAssembly's call stack is small, and cannot be grown.
            max_nesting: if cfg!(target_family = "wasm") { 64 } else { 256 },
            repairs: Repairs::All,
            max_reports: 10_000,
            max_memory: usize::MAX,
            should_stop: &|| false,
        }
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

static SYNTAX: LazyLock<Syntax> = LazyLock::new(|| Syntax::own(GRAMMAR));
static WITH_ERROR_PRODUCTIONS: LazyLock<Parser> =
    LazyLock::new(|| Syntax::own(&[GRAMMAR, ERROR_PRODUCTIONS].concat()).parser);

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
        let terminals: Vec<Terminal> =
            TokenKind::ALL.iter().map(|kind| parser.terminal(kind.name())).collect();
        let mut kinds = vec![TokenKind::Unknown; parser.unknown().index() + 1];
        for terminal in parser.grammar().terminals().filter(|&terminal| terminal != Terminal::END) {
            let Some(kind) = terminals.iter().position(|&other| other == terminal) else {
                let message =
                    format!("the lexer has no token `{}`", parser.grammar().name(terminal));
                return Err(vec![Diagnostic::error(
                    Code::StaleDeclaration,
                    &source,
                    Span::at(0),
                    message,
                )]);
            };
            kinds[terminal.index()] = TokenKind::ALL[kind];
        }
        let productions = &parser.grammar().declarations.error_productions;
        let mut parts = productions.iter().flat_map(|production| &production.patterns).flatten();
        if let Some(name) = parts.find_map(undefined_name) {
            let message = format!("an error production names `{name}`, which does not exist");
            return Err(vec![Diagnostic::error(
                Code::StaleDeclaration,
                &source,
                Span::at(0),
                message,
            )]);
        }
        Ok(Syntax { parser, terminals, kinds })
    }

    #[inline]
    fn kind(&self, terminal: Terminal) -> TokenKind {
        self.kinds[terminal.index()]
    }

    /// The tokens that the parser sees, for as long as `goes_on` says so after each.
    #[inline]
    fn tokens(
        &self,
        text: &str,
        mut goes_on: impl FnMut(&ellone_lexer::Token) -> bool,
    ) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(text.len() / 4);
        for token in ellone_lexer::tokens(text).filter(|token| token.kind != TokenKind::Comment) {
            tokens.push(Token::new(
                self.terminals[token.kind as usize],
                token.span,
                token.starts_line,
            ));
            if !goes_on(&token) {
                break;
            }
        }
        tokens
    }
}

/// A function or condition that a part of a pattern names in vain.
fn undefined_name(part: &PatternPart) -> Option<&str> {
    fn in_element(element: &Element) -> Option<&str> {
        match element {
            Element::Condition(name) if !mending::has_condition(name) => Some(name),
            Element::Not(inner) => in_element(inner),
            _ => None,
        }
    }
    match part {
        PatternPart::Match(element) => in_element(element),
        PatternPart::OneOf { elements, .. } => elements.iter().find_map(in_element),
        PatternPart::End(Rewrite::Function(name)) if !mending::has_function(name) => Some(name),
        PatternPart::End(_) | PatternPart::Begin | PatternPart::Anything => None,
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
    SYNTAX.tokens(text, |_| true)
}

/// Finds and repairs the syntax errors among a script's [`tokens`].
pub fn recover(source: &Source, tokens: &[Token], predefined: Predefined) -> Recovered {
    let mender = Mender::new(source, tokens, predefined);
    parser().recover_with(source, tokens, &mender, &mender, Effort::unbounded(Repairs::All))
}

/// A script's tree and its syntax errors.
#[derive(Debug, Default)]
pub struct Parsed {
    /// The tree of the repaired text; `None` if that is nested too deep or past repair.
    pub ast: Option<Ast>,
    /// All lexical and syntax errors, in the order of the text.
    pub errors: Vec<Diagnostic>,
    /// The places where the tree may not be what the writer meant, in the order of the text.
    pub doubts: Vec<Doubt>,
    /// What recovery has cost, in moves of its stack.
    pub work: usize,
}

/// Parses a script. `predefined` is for recovery.
pub fn parse(source: &Source, predefined: Predefined, options: Options) -> Parsed {
    let max_tokens = options.max_memory / BYTES_PER_TOKEN;
    let (mut lexical, mut count, mut is_stopped) = (Vec::new(), 0usize, false);
    let mut last_unknown = None;
    let tokens = SYNTAX.tokens(source.text(), |token| {
        // A run of one bad character is one error.
        let is_unknown = token.kind == TokenKind::Unknown;
        let unknown = is_unknown.then(|| source.slice(token.span));
        if !is_unknown || token.starts_line || unknown != last_unknown {
            lexical.extend(token.problem(source).map(|error| *error));
        }
        last_unknown = unknown;
        count += 1;
        is_stopped = count.is_multiple_of(TOKENS_PER_POLL) && (options.should_stop)();
        !is_stopped && count <= max_tokens && lexical.len() <= options.max_reports
    });
    if is_stopped {
        return Parsed::default();
    }
    if let Some(excess) = tokens.get(max_tokens) {
        let message = format!(
            "checking this script would pass the memory limit of {} bytes",
            options.max_memory
        );
        let error = Diagnostic::error(Code::CheckLimit, source, excess.span, message);
        return Parsed {
            errors: vec![error.with_label("the limit is reached here")],
            ..Parsed::default()
        };
    }
    // The text is cut at an error too many, and what recovery would say of that end is dropped.
    let cut = (lexical.len() > options.max_reports)
        .then(|| lexical.pop())
        .flatten()
        .map(|error| error.span);
    let mut built = build::build(&SYNTAX, source, &tokens, options.max_nesting);
    let mut parsed = Parsed::default();
    if built.is_none() || !lexical.is_empty() {
        let mender = Mender::new(source, &tokens, predefined);
        let (mut repairs, mut work) = (Vec::new(), 0);
        if built.is_none() {
            let Options { repairs: layers, max_reports: max_errors, should_stop, .. } = options;
            let effort = Effort { layers, max_errors, should_stop };
            let recovered = parser().recover_with(source, &tokens, &mender, &mender, effort);
            built = recovered
                .tokens
                .and_then(|tokens| build::build(&SYNTAX, source, &tokens, options.max_nesting));
            (repairs, work) = (recovered.repairs, recovered.work);
        }
        parsed = Parsed {
            work,
            ..errors::merge(source, errors::with_context(lexical, &mender), repairs)
        };
    }
    if let Some(cut) = cut {
        let errors = errors::cut_short(source, parsed.errors, cut, options.max_reports);
        return Parsed { errors, work: parsed.work, ..Parsed::default() };
    }
    match built {
        Some(Ok(ast)) => parsed.ast = Some(ast),
        Some(Err(too_deep)) => parsed.errors.push(*too_deep),
        None => {}
    }
    parsed.errors.sort_by_key(|error| error.span.start());
    parsed.doubts.sort_by_key(|doubt| doubt.span);
    parsed
}

/// Exactly the kinds of token that could follow `text`, and whether it could end there. `None` if
/// it already holds an error.
pub fn continuations(text: &str) -> Option<(Vec<TokenKind>, bool)> {
    let source = Source::from(text);
    let mut is_sound = true;
    let tokens = SYNTAX.tokens(text, |token| {
        is_sound = token.problem(&source).is_none();
        is_sound
    });
    let starts_line =
        text[tokens.last().map_or(0, |last| last.span.end())..].contains(['\n', '\r']);
    let expected = SYNTAX.parser.expected_after(&tokens, starts_line).filter(|_| is_sound)?;
    let kinds = expected
        .iter()
        .filter(|&&terminal| terminal != Terminal::END)
        .map(|terminal| SYNTAX.kind(*terminal));
    Some((kinds.collect(), expected.contains(&Terminal::END)))
}
