//! What could stand at the cursor.
//!
//! The word being typed is replaced by a stand-in, and that text is checked. So `order.` is a field
//! like any other, with a place in the tree, a scope, and an object whose type is known.

mod probe;

use ellone_checker::{Behaviour, Surroundings};
use ellone_diagnostics::Span;
use ellone_lexer::{Token, TokenKind};

use crate::Setting;
use probe::Probe;

/// No keyword is near it, so recovery will not respell it.
const STAND_IN: &str = "at_the_cursor";

/// What a completion is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named as what it is")]
pub enum CompletionKind {
    String,
    Field,
    Variable,
    Function,
    Constant,
    Keyword,
}

/// One thing that could stand at the cursor.
#[derive(Clone, Debug)]
pub struct Completion {
    /// What to put in.
    pub text: String,
    /// What it is.
    pub kind: CompletionKind,
    /// Its type, or how it is called.
    pub detail: Option<String>,
    /// Its line of help.
    pub help: Option<String>,
}

/// All of them, the nearest in scope first. They are not yet narrowed to what has been typed.
#[derive(Debug, Default)]
pub struct Completions {
    /// The text that each would replace. It ends at the cursor, or after a string's closing quote.
    pub replaced: Span,
    /// The completions.
    pub items: Vec<Completion>,
}

impl Completion {
    fn new(text: impl Into<String>, kind: CompletionKind) -> Completion {
        Completion { text: text.into(), kind, detail: None, help: None }
    }
}

/// What could stand at `offset` of `text`.
pub fn complete(text: &str, offset: usize, setting: Setting) -> Completions {
    let offset = text.floor_char_boundary(offset);
    let typed = &text[..offset];
    // An open hole of an f-string ends in a token without text.
    let last = ellone_lexer::tokens(typed).filter(|token| !token.span.is_empty()).last();
    // A string that is still open ends before its last spaces.
    let is_open_text = |last: &Token| {
        let quote = if last.kind == TokenKind::FilledString { 2 } else { 1 };
        let is_piece =
            matches!(last.kind, TokenKind::String | TokenKind::FilledString | TokenKind::FilledEnd);
        is_piece && !is_closed(typed[last.span.range()].get(quote..).unwrap_or(""))
    };
    let reaches_cursor = |last: &Token| {
        last.span.end() == offset
            || is_open_text(last) && !typed[last.span.end()..].contains(['\n', '\r'])
    };
    match last.filter(reaches_cursor) {
        Some(Token { kind: TokenKind::String, span, .. })
            if !is_closed(&typed[span.start() + 1..]) =>
        {
            let whole = ellone_lexer::tokens(&text[span.start()..])
                .next()
                .map_or(0, |token| token.span.end());
            let is_whole_closed = is_closed(&text[span.start() + 1..span.start() + whole]);
            let replaced = Span::new(
                span.start(),
                if is_whole_closed { span.start() + whole } else { offset },
            );
            let items = Probe::best(text, replaced, "\"\"", setting).strings(setting);
            Completions { replaced, items }
        }
        Some(Token { kind: TokenKind::FilledMiddle | TokenKind::FilledStart, .. })
            if typed.ends_with('{') =>
        {
            words(text, Span::at(offset), setting)
        }
        Some(Token { kind, span, .. }) if kind == TokenKind::Name || kind.is_keyword() => {
            words(text, span, setting)
        }
        // Its next digits are on their way.
        Some(Token { kind: TokenKind::Dot, span, .. })
            if ends_in_whole_number(&typed[..span.start()]) =>
        {
            Completions::default()
        }
        Some(Token { kind: TokenKind::Comment | TokenKind::Number | TokenKind::Use, .. }) => {
            Completions::default()
        }
        Some(token) if crate::highlight::is_text(token.kind) => Completions::default(),
        _ => words(text, Span::at(offset), setting),
    }
}

fn ends_in_whole_number(text: &str) -> bool {
    let before = text.trim_end_matches(|sign: char| sign.is_alphanumeric() || sign == '_');
    text[before.len()..].starts_with(|sign: char| sign.is_ascii_digit()) && !before.ends_with('.')
}

/// Whether what follows a string's opening quote ends with its closing one.
fn is_closed(inside: &str) -> bool {
    inside
        .strip_suffix('"')
        .is_some_and(|rest| (rest.len() - rest.trim_end_matches('\\').len()).is_multiple_of(2))
}

fn words(text: &str, replaced: Span, setting: Setting) -> Completions {
    let before = &text[..replaced.start()];
    let mut earlier = ellone_lexer::tokens(before)
        .filter(|token| token.kind != TokenKind::Comment && !token.span.is_empty());
    if before.ends_with(' ')
        && earlier.next().is_some_and(|first| before[first.span.start()..].trim_end() == "use")
    {
        let items = ["exact", "float"].map(|word| Completion::new(word, CompletionKind::Keyword));
        return Completions { replaced, items: items.into() };
    }
    let probe = Probe::best(text, replaced, &format!("{STAND_IN} "), setting);
    let previous = ellone_lexer::tokens(before)
        .filter(|token| token.kind != TokenKind::Comment && !token.span.is_empty())
        .last();
    let mut items = if previous
        .is_some_and(|token| matches!(token.kind, TokenKind::Dot | TokenKind::OptionalDot))
    {
        probe.members(&text[replaced.range()], setting)
    } else {
        let next = probe.next_kinds(before);
        let takes_name = next.as_ref().is_none_or(|next| {
            next.contains(&TokenKind::Number)
                || next.contains(&TokenKind::Name) && !probe.is_declaration()
        });
        let keywords = next.iter().flatten().filter(|kind| match kind {
            TokenKind::Break | TokenKind::Continue => probe.is_in_loop(),
            _ => kind.is_keyword(),
        });
        let mut items = probe.strings(setting);
        items.extend(takes_name.then(|| probe.names_in_scope(setting)).into_iter().flatten());
        items.extend(keywords.map(|kind| Completion::new(kind.name(), CompletionKind::Keyword)));
        items
    };
    let mut seen = foldhash::HashSet::default();
    items.retain(|item| seen.insert(item.text.clone()));
    Completions { replaced, items }
}

/// The session's variables, and then what the host and the language provide.
pub fn names(setting: Setting) -> Vec<Completion> {
    let surroundings = setting.session.surroundings();
    let global = |name: &str| {
        let detail = setting.session.signature(name);
        let kind =
            if detail.is_some() { CompletionKind::Function } else { CompletionKind::Variable };
        Completion { detail, ..Completion::new(name, kind) }
    };
    let predefined = |name: &str| {
        let signature = surroundings
            .predefined(name)
            .filter(|signature| signature.behaviour != Behaviour::Constant);
        Completion {
            text: name.to_owned(),
            kind: if signature.is_some() {
                CompletionKind::Function
            } else {
                CompletionKind::Constant
            },
            detail: signature.map(|signature| signature.usage.into_owned()),
            help: setting.engine.help(name).map(str::to_owned),
        }
    };
    let globals = surroundings.global_names().into_iter().map(global);
    globals.chain(surroundings.predefined_names().into_iter().map(predefined)).collect()
}
