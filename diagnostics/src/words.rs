//! Small pieces of English, and the cleaning of users' text, shared by all messages.

use std::borrow::Cow;
use std::fmt::Write;

/// Users' text longer than this is cut where a message quotes it.
const QUOTE_LIMIT: usize = 40;

/// `text` in backticks, cut if it is long.
pub fn quote(text: &str) -> String {
    format!("`{}`", shorten(text, QUOTE_LIMIT))
}

/// `text` as a script would write it, with an escape for whatever cannot be seen.
pub fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        if is_invisible(c) {
            push_code(&mut literal, c);
        } else {
            push_escaped(&mut literal, c);
        }
    }
    literal + "\""
}

/// Rust knows which these are. After a letter it leaves marks alone, such as the vowel signs of Hindi.
fn is_invisible(c: char) -> bool {
    !c.is_ascii() && format!("a{c}").escape_debug().any(|written| written == '\\')
}

fn push_code(literal: &mut String, c: char) {
    _ = write!(literal, "\\u{{{:X}}}", u32::from(c));
}

/// Adds `c` as it stands between a string's quotes.
#[inline]
pub fn push_escaped(literal: &mut String, c: char) {
    match c {
        '"' => *literal += "\\\"",
        '\\' => *literal += "\\\\",
        '\n' => *literal += "\\n",
        '\t' => *literal += "\\t",
        '\r' => *literal += "\\r",
        _ if is_unprintable(c) => push_code(literal, c),
        _ => literal.push(c),
    }
}

/// At most `limit` characters of `text`, with an ellipsis if any were cut.
pub fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((cut, _)) => format!("{}…", &text[..cut]).into(),
        None => text.into(),
    }
}

/// "a, b or c", with the given last word.
pub fn list(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => only.to_string(),
        Some((last, rest)) => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// The same for only the first of `total` items: "a, b and 3 more".
pub fn list_of_first(mut first: Vec<String>, total: usize, conjunction: &str) -> String {
    if total > first.len() {
        first.push(format!("{} more", total - first.len()));
    }
    list(&first, conjunction)
}

/// "a list" or "an int".
pub fn with_article(noun: &str) -> String {
    let article = if noun.starts_with(|c| "aeiouAEIO".contains(c)) { "an" } else { "a" };
    format!("{article} {noun}")
}

/// "1 item" or "2 items".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The width of some white space at the start of a line, with a tab stop every four columns.
pub fn indent_width(indentation: &str) -> usize {
    indentation.chars().fold(0, |width, c| if c == '\t' { width / 4 * 4 + 4 } else { width + 1 })
}

/// As much of an indentation as a fix repeats: a huge one would be copied into every fix.
pub fn repeatable(indentation: &str) -> &str {
    const LONGEST: usize = 256;
    &indentation[..indentation.floor_char_boundary(LONGEST)]
}

/// Whether a terminal would obey `c`, break a line at it, or reorder text around it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with each unprintable character, line breaks too, replaced by a visible stand-in.
pub fn printable(text: &str) -> String {
    text.chars().map(stand_in).collect()
}

pub(crate) fn stand_in(c: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match c {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + c as u32).unwrap_or(c),
        _ if is_unprintable(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Serialised JSON with the unprintable characters that JSON allows raw written as escapes.
pub fn printable_json(json: &str) -> String {
    let mut result = String::with_capacity(json.len());
    for c in json.chars() {
        if c > '~' && is_unprintable(c) {
            result += &format!("\\u{:04x}", c as u32);
        } else {
            result.push(c);
        }
    }
    result
}

/// `text` after `lead`, broken at spaces to fit `width`, with `indent` before each further line.
pub fn wrap(lead: &str, indent: &str, text: &str, width: usize) -> String {
    let options = textwrap::Options::new(width).initial_indent(lead).subsequent_indent(indent);
    textwrap::fill(text, options.word_splitter(textwrap::WordSplitter::NoHyphenation))
}
