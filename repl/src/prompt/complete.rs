//! What Tab offers.

use ellone::syntax::{self, Token, TokenKind, printable};
use ellone::{Session, Value};
use rustyline::completion::{FilenameCompleter, Pair};

use super::{State, commands, lines};

const INDENT: &str = "    ";

/// Where the text to replace begins, and what could stand there.
pub(super) fn candidates(
    state: &State,
    entry: &str,
    cursor: usize,
) -> rustyline::Result<(usize, Vec<Pair>)> {
    let typed = &entry[..cursor];
    let before = typed.trim_end_matches(is_name_part);
    let (start, mut words) = match (&state.correction, typed.rsplit_once("[\"")) {
        (Some(correction), _) if entry.is_empty() => (0, vec![lines::marked(&correction.text)]),
        _ if typed.starts_with(":load ") => {
            return FilenameCompleter::new().complete_path(entry, cursor);
        }
        _ if typed.rsplit_once('\n').is_some_and(|(_, line)| line.trim().is_empty()) => {
            (cursor, vec![INDENT.to_owned()])
        }
        _ if before == ":" => (1, commands::names().map(str::to_owned).collect()),
        _ if before.trim_end() == ":help" => (before.len(), names(state, "")),
        (_, Some((path, key))) if !key.contains('"') => {
            let closed = |key: &str| {
                format!("{}\"]", printable(&key.replace('\\', "\\\\").replace('"', "\\\"")))
            };
            (cursor - key.len(), value_at(&state.session, path).keys().map(closed).collect())
        }
        _ => (before.len(), words_after(state, before)),
    };
    words.retain(|word| word.starts_with(&typed[start..]));
    words.sort();
    words.dedup();
    Ok((
        start,
        words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect(),
    ))
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn words_after(state: &State, before: &str) -> Vec<String> {
    let session = &state.session;
    // The text of `:tree` and the like is a script too.
    let script = if before.starts_with(':') {
        before.split_once(' ').map_or("", |(_, text)| text)
    } else {
        before
    };
    // An open hole of an f-string ends in a token without text.
    let last = syntax::tokens(script).filter(|token| !token.span.is_empty()).last();
    let is_in_text = |last: Token| {
        let is_open = |quote| !script[last.span.range()][quote..].ends_with('"');
        last.span.end() >= script.trim_end().len()
            && match last.kind {
                TokenKind::Comment => last.span.end() == script.len(),
                TokenKind::String | TokenKind::FilledEnd => is_open(1),
                TokenKind::FilledString => is_open(2),
                _ => false,
            }
    };
    if last.is_some_and(is_in_text) {
        return Vec::new();
    }
    if let Some(path) = script.strip_suffix('.').filter(|_| {
        last.is_some_and(|last| matches!(last.kind, TokenKind::Dot | TokenKind::OptionalDot))
    }) {
        let mut words: Vec<String> = value_at(session, path)
            .keys()
            .filter(|key| syntax::is_name(key))
            .map(str::to_owned)
            .collect();
        if words.is_empty() {
            words.extend(
                names(state, script).into_iter().filter(|name| session.signature(name).is_some()),
            );
        }
        return words;
    }
    if script.trim() == "use" && script.ends_with(' ') {
        return vec!["exact".to_owned(), "float".to_owned()];
    }
    let next = syntax::prospect(script).map_or(vec![TokenKind::Name], |prospect| prospect.next);
    let mut words = if next.contains(&TokenKind::Name) { names(state, script) } else { Vec::new() };
    words.extend(next.iter().filter(|kind| kind.is_keyword()).map(|kind| kind.name().to_owned()));
    words
}

/// The session's names, the built-ins, and the names in the entry so far.
fn names(state: &State, entry: &str) -> Vec<String> {
    let typed = syntax::tokens(entry)
        .filter(|token| token.kind == TokenKind::Name)
        .map(|token| &entry[token.span.range()]);
    let variables = state.session.variables().into_iter().map(|(name, _)| name);
    variables.chain(state.engine.names()).chain(typed).map(str::to_owned).collect()
}

/// The value of the `a.b.c` that `text` ends with, or `nil`. Nothing is evaluated.
fn value_at(session: &Session, text: &str) -> Value {
    let start = text.trim_end_matches(|c| is_name_part(c) || c == '.' || c == '?').len();
    let mut path = text[start..].split('.').map(|name| name.trim_matches('?'));
    let root = path
        .next()
        .and_then(|root| session.variables().into_iter().find(|(name, _)| *name == root));
    root.and_then(|(_, value)| path.try_fold(value, |value, key| value.get(key)))
        .unwrap_or_default()
}
