//! An input as tokens of the grammar under study.

use std::ops::ControlFlow;

use ellone_diagnostics::words::{list, shorten};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::{Grammar, Terminal};
use ellone_parser::ll1::{Action, Fate, Language, OnError, Token};
use ellone_parser::syntax;
use ellone_parser::text::Lexer;

use crate::Refusal;
use crate::subject::refusal;

/// The longest input, in tokens.
pub const MAX_TOKENS: usize = 2_000;

/// What reports call an input that is no file.
pub const NAME: &str = "<input>";

/// A text to parse.
pub struct Input {
    pub(crate) source: Source,
    pub(crate) tokens: Vec<Token>,
    pub(crate) is_own: bool,
    /// How it was read, if that is not plain.
    pub(crate) reading: Option<String>,
}

impl Input {
    /// Splits `text` into the grammar's terminals, with or without spaces between them.
    pub fn new(grammar: &Grammar, text: &str) -> Result<Input, Refusal> {
        let mut input = Input::limited(Source::new(NAME, text), split(grammar, text), false)?;
        input.read_names(grammar);
        Ok(input)
    }

    /// Splits a text by the grammar's own patterns.
    pub(crate) fn by_patterns(lexer: &Lexer, source: Source) -> Result<Input, Refusal> {
        let tokens = lexer.tokens(&source).map_err(|error| vec![*error])?;
        Input::limited(source, tokens, false)
    }

    pub(crate) fn has_unknown(&self, grammar: &Grammar) -> bool {
        self.tokens.iter().any(|token| token.terminal.index() >= grammar.terminal_count())
    }

    /// Textbooks write `a + 1` for `id + num`. An input that has `id` itself is not meant so.
    fn read_names(&mut self, grammar: &Grammar) {
        let find = |names: &[&str]| {
            grammar.terminals().find(|&terminal| {
                names.iter().any(|name| name.eq_ignore_ascii_case(grammar.name(terminal)))
            })
        };
        let name = find(&["id", "ident", "identifier", "name"]);
        let number = find(&["num", "number"])
            .or_else(|| find(&["int", "integer", "const"]).filter(|_| name.is_none()))
            .or(name);
        if self.tokens.iter().any(|token| [name, number].contains(&Some(token.terminal))) {
            return;
        }
        let mut readings: Vec<String> = Vec::new();
        for token in self
            .tokens
            .iter_mut()
            .filter(|token| token.terminal.index() >= grammar.terminal_count())
        {
            let word = self.source.slice(token.span);
            let meant = if word.chars().all(|sign| sign.is_ascii_digit()) {
                number
            } else {
                name.filter(|_| word.starts_with(char::is_alphabetic))
            };
            let Some(terminal) = meant else { continue };
            token.terminal = terminal;
            readings.push(format!("{word} as {}", grammar.name(terminal)));
        }
        let mut seen = foldhash::HashSet::default();
        readings.retain(|reading| seen.insert(reading.clone()));
        self.reading = (!readings.is_empty())
            .then(|| format!("The input is read with {}.", shorten(&list(&readings, "and"), 200)));
    }

    /// A script, for Ellone's own grammar.
    pub fn script(text: &str) -> Result<Input, Refusal> {
        Input::limited(Source::new(NAME, text), syntax::tokens(text), true)
    }

    fn limited(source: Source, tokens: Vec<Token>, is_own: bool) -> Result<Input, Refusal> {
        if tokens.len() > MAX_TOKENS {
            return Err(refusal(
                Code::GrammarTooLarge,
                &source,
                format!("this input has {} tokens, and the limit is {MAX_TOKENS}", tokens.len()),
            ));
        }
        Ok(Input { source, tokens, is_own, reading: None })
    }

    /// The tokens with each separating line break as one more, for methods that have no stack to
    /// ask.
    pub(crate) fn with_line_breaks(&self) -> Vec<Token> {
        let mut tokens: Vec<Token> =
            self.tokens.iter().map(|token| Token::new(token.terminal, token.span, false)).collect();
        let Some(rule) =
            self.is_own.then(|| syntax::parser().grammar().declarations.line_breaks).flatten()
        else {
            return tokens;
        };
        let mut breaks = Vec::new();
        let input: Vec<_> = self.tokens.iter().map(|&token| (token, Fate::Kept)).collect();
        let _ = syntax::parser().steps(&input, OnError::Panic, |step| {
            breaks.extend((step.action == Action::MatchLineBreak).then_some(step.position));
            ControlFlow::<()>::Continue(())
        });
        for position in breaks.into_iter().rev() {
            tokens.insert(
                position,
                Token::new(rule.terminal, Span::at(tokens[position].span.start()), false),
            );
        }
        tokens
    }

    /// A token as traces show it.
    pub(crate) fn spelling<'a>(&'a self, grammar: &'a Grammar, token: &Token) -> &'a str {
        if token.is_invented || token.span.is_empty() {
            grammar.name(token.terminal)
        } else {
            self.source.slice(token.span)
        }
    }

    /// An error at a token, or at the end if `position` is past the last.
    pub(crate) fn error_at(
        &self,
        tokens: &[Token],
        position: usize,
        message: impl Into<String>,
    ) -> Diagnostic {
        let end = Span::at(self.source.text().trim_end().len());
        Diagnostic::error(
            Code::UnexpectedToken,
            &self.source,
            tokens.get(position).map_or(end, |token| token.span),
            message,
        )
    }
}

/// Each word is cut into the longest terminals that leave the rest of it readable. A word that
/// cannot be cut so has its unreadable part as one unknown token.
fn split(grammar: &Grammar, text: &str) -> Vec<Token> {
    let longest =
        grammar.terminals().map(|terminal| grammar.name(terminal).len()).max().unwrap_or(1).min(64);
    let body = text
        .trim_end()
        .strip_suffix('$')
        .filter(|_| grammar.terminal("$").is_none())
        .unwrap_or(text);
    let body = if ellone_grammar::read::is_epsilon(body.trim())
        && grammar.terminal(body.trim()).is_none()
    {
        ""
    } else {
        body
    };
    let starting = |at: usize| {
        (at + 1..=body.len().min(at + longest))
            .rev()
            .filter_map(move |end| Some((spelt(grammar, body.get(at..end)?)?, end)))
            .chain(class_at(grammar, body, at))
    };
    let is_break = |at: usize| {
        body.get(at..).is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
    };
    let mut is_readable = vec![true; body.len() + 1];
    for at in (0..body.len()).rev() {
        is_readable[at] = is_break(at) || starting(at).any(|(_, end)| is_readable[end]);
    }
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = body[at..].chars().next() {
        // A grammar of characters that has a space among them takes its input as it is.
        if first.is_whitespace() && class_at(grammar, body, at).is_none() {
            at += first.len_utf8();
            continue;
        }
        let ends_word = |&(_, end): &(Terminal, usize)| {
            !first.is_alphanumeric() || !body[end..].starts_with(char::is_alphanumeric)
        };
        let (terminal, end) = (starting(at)
            .find(|&(_, end)| is_readable[end])
            .or_else(|| starting(at).find(ends_word)))
        .unwrap_or_else(|| {
            let length = body[at..].find(|c: char| !c.is_alphanumeric()).unwrap_or(body.len() - at);
            (Terminal::new(grammar.terminal_count()), at + length.max(first.len_utf8()))
        });
        let starts_line =
            tokens.last().is_none_or(|last: &Token| body[last.span.end()..at].contains('\n'));
        tokens.push(Token::new(terminal, Span::new(at, end), starts_line));
        at = end;
    }
    tokens
}

fn spelt(grammar: &Grammar, text: &str) -> Option<Terminal> {
    let caseless = &grammar.declarations.caseless;
    let in_small_letters = || {
        grammar
            .terminal(&text.to_ascii_lowercase())
            .filter(|terminal| caseless.binary_search(terminal).is_ok())
    };
    grammar.terminal(text).or_else(|| if caseless.is_empty() { None } else { in_small_letters() })
}

/// The terminal whose class of characters has the one at `at`, and where that ends.
fn class_at(grammar: &Grammar, text: &str, at: usize) -> Option<(Terminal, usize)> {
    let character = text.get(at..)?.chars().next()?;
    let (terminal, _) =
        grammar.declarations.characters.iter().find(|(_, class)| class.contains(character))?;
    Some((*terminal, at + character.len_utf8()))
}

/// The language of a grammar whose tokens are spelt as its terminals.
pub(crate) struct Spelt<'a>(pub &'a Grammar);

impl Language for Spelt<'_> {
    fn lex(&self, text: &str) -> Vec<Terminal> {
        split(self.0, text).into_iter().map(|token| token.terminal).collect()
    }
}
