//! String literals, ours and those of other languages.

use std::borrow::Cow;
use std::ops::Range;

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Edit, Fix, Source, Span};
use logos::Lexer;

use crate::TokenKind;

/// How far to look for a foreign closing quote, so that a line of openers stays linear.
const FOREIGN_LENGTH: usize = 1000;

/// The offset after the first unescaped closer on this line, or else that of the line's end.
pub(crate) fn find_closer(text: &str, closers: &[char]) -> Result<usize, usize> {
    let mut escaped = false;
    for (at, c) in text.char_indices() {
        if c == '\n' || c == '\r' {
            return Err(at);
        } else if !escaped && closers.contains(&c) {
            return Ok(at + c.len_utf8());
        }
        escaped = !escaped && c == '\\';
    }
    Err(text.len())
}

pub(crate) fn scan(lexer: &mut Lexer<TokenKind>) {
    let rest = lexer.remainder();
    let before = &lexer.source()[..lexer.span().start];
    let length =
        find_closer(rest, &['"']).unwrap_or_else(|end| likely_length(before, &rest[..end]));
    lexer.bump(length);
}

/// An open string ends with its line, but gives back what looks like code: brackets that it did
/// not open, and a keyword that ends a header.
pub(crate) fn likely_length(before: &str, content: &str) -> usize {
    let before = before.rsplit(['\n', '\r']).next().unwrap_or("");
    let mut kept = content.trim_end();
    for ending in [" then {", " do {", " then", " do", " {"] {
        if ["if ", "while ", "for "].iter().any(|keyword| before.contains(keyword)) {
            kept = kept.strip_suffix(ending).unwrap_or(kept);
        }
    }
    let balance = |text: &str| {
        text.matches(['(', '[', '{']).count() as isize
            - text.matches([')', ']', '}']).count() as isize
    };
    for _ in 0..balance(before).min(-balance(kept)) {
        let shorter = kept.trim_end_matches([',', ';']).strip_suffix([')', ']', '}']);
        kept = shorter.map_or(kept, str::trim_end);
    }
    if before.trim().is_empty() || before.trim_end().ends_with(':') {
        kept = kept.strip_suffix(',').unwrap_or(kept);
    }
    kept.len()
}

pub(crate) fn scan_foreign(lexer: &mut Lexer<TokenKind>) -> bool {
    let closers: &[char] = match lexer.slice() {
        "'" | "‘" | "’" => &['\'', '’'],
        "`" => &['`'],
        "«" => &['»'],
        _ => &['”', '“', '"'],
    };
    let rest = lexer.remainder();
    find_closer(&rest[..rest.floor_char_boundary(FOREIGN_LENGTH)], closers)
        .map(|length| lexer.bump(length))
        .is_ok()
}

/// Each escape in `text`, with the character that it means if it is a valid one.
fn escapes(text: &str) -> impl Iterator<Item = (Range<usize>, Option<char>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = done + text[done..].find('\\')?;
        let (length, meaning) = escape(&text[start + 1..]);
        done = start + 1 + length;
        Some((start..done, meaning))
    })
}

pub(crate) fn escape(after_backslash: &str) -> (usize, Option<char>) {
    match after_backslash.chars().next() {
        Some('n') => (1, Some('\n')),
        Some('t') => (1, Some('\t')),
        Some('r') => (1, Some('\r')),
        Some(c @ ('\\' | '"')) => (1, Some(c)),
        Some('u') if after_backslash.starts_with("u{") => {
            let body = &after_backslash[2..];
            let digits = body.bytes().take_while(u8::is_ascii_hexdigit).count();
            let closed = body[digits..].starts_with('}');
            let scalar = u32::from_str_radix(&body[..digits], 16).ok().and_then(char::from_u32);
            (2 + digits + usize::from(closed), scalar.filter(|_| closed && digits <= 6))
        }
        other => (other.map_or(0, char::len_utf8), None),
    }
}

/// The text that a string token stands for. A bad escape is left as written.
pub fn unescape(token: &str) -> Cow<'_, str> {
    let content = token.strip_prefix('"').unwrap_or(token);
    unescape_content(content.strip_suffix('"').unwrap_or(content))
}

pub(crate) fn unescape_content(content: &str) -> Cow<'_, str> {
    if !content.as_bytes().contains(&b'\\') {
        return content.into();
    }
    let mut result = String::new();
    let mut done = 0;
    for (range, meaning) in escapes(content) {
        if let Some(c) = meaning {
            result += &content[done..range.start];
            result.push(c);
            done = range.end;
        }
    }
    (result + &content[done..]).into()
}

/// A string in another language's quotes, written as Ellone's.
pub fn requote(token: &str) -> String {
    let quotes = match token.as_bytes() {
        [b'"', b'"', b'"', ..] => 3,
        // In an f-string's hole, with its quotes escaped.
        [b'\\', ..] => 2,
        _ => 1,
    };
    let mut content = token.chars();
    content.nth(quotes - 1);
    content.nth_back(quotes - 1);
    let content = content.as_str().replace("\r\n", "\n");
    let mut result = String::from('"');
    let mut escaped = false;
    for c in content.chars() {
        match c {
            '\n' | '\r' => result += if escaped { "n" } else { "\\n" },
            '"' if !escaped => result += "\\\"",
            '\'' | '`' if escaped => result.replace_range(result.len() - 1.., &c.to_string()),
            _ => result.push(c),
        }
        escaped = !escaped && c == '\\';
    }
    result + "\""
}

pub(crate) fn problem(source: &Source, span: Span) -> Option<Box<Diagnostic>> {
    let text = source.slice(span);
    if text.len() > 1 && text.ends_with('"') && !text.as_bytes().contains(&b'\\') {
        return None;
    }
    if find_closer(&text[1..], &['"']).is_err() {
        return Some(Box::new(unclosed(source, span)));
    }
    bad_escape(source, span)
}

pub(crate) fn bad_escape(source: &Source, span: Span) -> Option<Box<Diagnostic>> {
    let text = source.slice(span);
    let place =
        |range: Range<usize>| Span::new(span.start() + range.start, span.start() + range.end);
    let mut bad =
        escapes(text).filter(|(_, meaning)| meaning.is_none()).map(|(range, _)| place(range));
    let first = bad.next()?;
    let message = format!("{} is not an escape", quote(source.slice(first)));
    let error = Diagnostic::error(Code::BadEscape, source, first, message)
        .with_note(r#"the escapes are \n \t \r \\ \" and \u{1F600}; a backslash itself is \\"#);
    // Any other escape may be a path's backslash or another language's escape: a guess.
    let edits = std::iter::once(first)
        .chain(bad)
        .map(|at| (source.slice(at) == "\\'").then(|| Edit::new(at, "'")));
    Some(Box::new(match edits.collect() {
        Some(edits) => {
            error.with_fix(Fix::new("write the apostrophe as it is", edits).certain_if(true))
        }
        None => error,
    }))
}

pub(crate) fn unclosed(source: &Source, span: Span) -> Diagnostic {
    let text = source.slice(span);
    let error =
        Diagnostic::error(Code::UnclosedString, source, span, "this string is never closed")
            .with_label("a string ends with `\"` on the same line");
    if text.ends_with('\\') || text.contains("\\\"") {
        return error.with_note(r#"`\"` is a quote inside the string; a backslash itself is `\\`"#);
    }
    let wrong_quote = text.chars().next_back().filter(|c| matches!(c, '”' | '“' | '\''));
    let end = Span::new(span.end() - wrong_quote.map_or(0, char::len_utf8), span.end());
    let is_certain = wrong_quote.is_some() || !may_hold_code(&text[1..]);
    error.with_fix(Fix::replace("close the string", end, "\"").certain_if(is_certain))
}

/// Whether an open string could as well end before its line does.
fn may_hold_code(content: &str) -> bool {
    const JOINING_WORDS: [&str; 7] = ["and", "or", "then", "else", "do", "in", "div"];
    content.is_empty()
        || content
            .contains([',', ';', ':', '+', '*', '=', '<', '>', '#', '(', ')', '[', ']', '{', '}'])
        || content.split(' ').any(|word| JOINING_WORDS.contains(&word))
}
