//! Colours for the terminal.

use ellone::syntax::printable;
use ellone_editor::highlight::{self, Class};

use super::lines::{MARK, MARKED_BREAK};

const MATCHED: &str = "1;4";

fn style(class: Class) -> Option<&'static str> {
    match class {
        Class::Number | Class::Literal => Some("36"),
        Class::String => Some("32"),
        Class::Keyword => Some("35"),
        Class::Comment => Some("2"),
        Class::Invalid => Some("31"),
        _ => None,
    }
}

/// The entry as the terminal gets it; a pasted control character is never among that.
pub fn painted(entry: &str, cursor: Option<usize>, has_color: bool) -> String {
    let pair = cursor.and_then(|cursor| highlight::bracket_pair(entry, cursor));
    let mut result = String::new();
    let mut done = 0;
    for (span, class) in highlight::lexical(entry).filter(|_| has_color) {
        let is_matched = pair.is_some_and(|pair| pair.contains(&span));
        if let Some(style) = if is_matched { Some(MATCHED) } else { style(class) } {
            result += &format!(
                "{}\x1b[{style}m{}\x1b[0m",
                cleaned(&entry[done..span.start()]),
                cleaned(&entry[span.range()])
            );
            done = span.end();
        }
    }
    result += &cleaned(&entry[done..]);
    result.replace(
        MARKED_BREAK,
        &if has_color { format!("\n\x1b[2m{MARK}\x1b[0m") } else { format!("\n{MARK}") },
    )
}

fn cleaned(text: &str) -> String {
    let keep_layout = |part: &str| {
        let content = part.trim_end_matches(['\n', '\t']);
        printable(content) + &part[content.len()..]
    };
    text.split_inclusive(['\n', '\t']).map(keep_layout).collect()
}
