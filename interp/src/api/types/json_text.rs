//! A JSON document that a host has given, with errors that point into its text.

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use serde_json::Value as Json;

use crate::api::{Error, Numbers};
use crate::builtins::{LongNumbers, parse_json};
use crate::runtime::machine::Budget;

pub struct Document {
    source: Source,
    /// In a box, since its parts are known by their addresses.
    pub root: Box<Json>,
}

/// A key of an object, or an index of an array.
enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

impl Document {
    pub fn read(source: Source) -> Result<Document, Error> {
        let (offset, complaint) =
            match serde_json::from_str(source.text().trim_start_matches('\u{FEFF}')) {
                Ok(root) => return Ok(Document { source, root }),
                // Our own reader knows more of the usual mistakes.
                Err(error) => {
                    match parse_json(
                        &mut Budget::unlimited(),
                        source.text(),
                        Numbers::Float,
                        LongNumbers::Rounded,
                    ) {
                        Ok(Err((offset, complaint))) => (offset, complaint.to_owned()),
                        Ok(Ok(_)) | Err(_) => (0, error.to_string()),
                    }
                }
            };
        let message = format!("this is not valid JSON: {complaint}");
        Err(Error::new(vec![Diagnostic::error(
            Code::BadDescription,
            &source,
            Span::at(offset),
            message,
        )]))
    }

    /// `part` is a part of this document.
    pub fn error(&self, part: &Json, message: impl Into<String>) -> Error {
        let start = self.start_of(part);
        let span = Span::new(start, token_end(self.source.text(), start));
        Error::new(vec![Diagnostic::error(Code::BadDescription, &self.source, span, message)])
    }

    /// The members of an object, in the order in which they are written.
    pub fn in_order<'a>(&self, object: &'a Json) -> Vec<(&'a str, &'a Json)> {
        let Json::Object(members) = object else { return Vec::new() };
        let written = parts(self.source.text(), self.start_of(object));
        let mut seen = foldhash::HashSet::default();
        let found = written.into_iter().filter_map(|(key, _)| members.get_key_value(&key?));
        found
            .map(|(key, value)| (key.as_str(), value))
            .filter(|&(key, _)| seen.insert(key))
            .collect()
    }

    fn start_of(&self, part: &Json) -> usize {
        let text = self.source.text();
        let mut start = token_start(text, 0);
        for step in way_to(&self.root, part).unwrap_or_default().into_iter().rev() {
            let parts = parts(text, start);
            let found = match step {
                // Of two members with one key, the last counts.
                Step::Key(key) => parts.iter().rfind(|(own, _)| own.as_deref() == Some(key)),
                Step::Index(index) => parts.get(index),
            };
            start = found.map_or(start, |&(_, at)| at);
        }
        start
    }
}

/// The last step comes first. serde_json has bounded the depth.
fn way_to<'a>(from: &'a Json, part: &Json) -> Option<Vec<Step<'a>>> {
    let through = |inner: &'a Json, step| {
        let mut way = way_to(inner, part)?;
        way.push(step);
        Some(way)
    };
    match from {
        _ if std::ptr::eq(from, part) => Some(Vec::new()),
        Json::Object(members) => {
            members.iter().find_map(|(key, value)| through(value, Step::Key(key)))
        }
        Json::Array(items) => {
            items.iter().enumerate().find_map(|(at, item)| through(item, Step::Index(at)))
        }
        _ => None,
    }
}

/// Where each item of the valid array or object at `start` begins, with its key if it has one.
fn parts(text: &str, start: usize) -> Vec<(Option<String>, usize)> {
    let is_object = text[start..].starts_with('{');
    let (mut found, mut key, mut depth) = (Vec::new(), None, 0);
    let mut at = token_start(text, start + 1);
    while let Some(&first) = text.as_bytes().get(at) {
        let end = token_end(text, at);
        match first {
            b'}' | b']' if depth == 0 => break,
            b'}' | b']' => depth -= 1,
            _ if depth == 0 && is_object && key.is_none() => {
                key = serde_json::from_str(&text[at..end]).ok()
            }
            _ => {
                if depth == 0 {
                    found.push((key.take(), at));
                }
                depth += usize::from(matches!(first, b'{' | b'['));
            }
        }
        at = token_start(text, end);
    }
    found
}

/// Commas and colons are skipped like spaces.
fn token_start(text: &str, from: usize) -> usize {
    text.len()
        - text[from..].trim_start_matches([' ', '\t', '\n', '\r', ',', ':', '\u{FEFF}']).len()
}

fn token_end(text: &str, start: usize) -> usize {
    let rest = &text[start..];
    if rest.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        strings.next();
        return start + strings.byte_offset().max(1);
    }
    let is_of_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    start + rest.bytes().take_while(is_of_word).count().max(1)
}
