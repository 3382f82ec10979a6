//! Source lines made fit to show: cut to a width, and without what a terminal would obey.

use unicode_width::UnicodeWidthChar;

use crate::words::stand_in;
use crate::{Source, Span};

const TAB: &str = "    ";

/// The columns that a source line may take.
#[derive(Clone, Copy)]
pub(super) struct Room(usize);

impl Room {
    /// Where no terminal sets a width.
    pub const AMPLE: Room = Room(160);
    /// Less would show too little of a line to find the place.
    const LEAST: usize = 18;

    /// What is left of a terminal's width beside `taken` columns.
    pub fn beside(taken: usize, width: Option<usize>) -> Room {
        match width {
            Some(width) => Room(width.saturating_sub(taken).clamp(Room::LEAST, Room::AMPLE.0)),
            None => Room::AMPLE,
        }
    }

    pub fn columns(self) -> usize {
        self.0
    }

    /// How much of a cut line is kept on each side of its marks, and how far apart these may be.
    pub fn margin(self) -> usize {
        self.0 / 3 - 1
    }

    pub fn holds(self, line: &str) -> bool {
        length_within(line.chars(), self.0) == line.len()
    }

    /// The part of `line` to show around `focus`.
    pub fn window(self, source: &Source, line: Span, focus: Span) -> Span {
        if self.holds(source.slice(line)) {
            return line;
        }
        let before = source.slice(Span::new(line.start(), focus.start()));
        let after = source.slice(Span::new(focus.end(), line.end()));
        Span::new(
            focus.start() - length_within(before.chars().rev(), self.margin()),
            focus.end() + length_within(after.chars(), self.margin()),
        )
    }
}

/// The bytes of as many characters as fit. Each counts at least one column, which bounds the bytes.
pub(super) fn length_within(characters: impl Iterator<Item = char>, columns: usize) -> usize {
    let (mut length, mut used) = (0, 0);
    for c in characters {
        used += if c == '\t' { TAB.len() } else { c.width().unwrap_or(1).max(1) };
        if used > columns {
            break;
        }
        length += c.len_utf8();
    }
    length
}

pub(super) fn ellipsis(is_cut: bool) -> &'static str {
    if is_cut { "…" } else { "" }
}

/// What is drawn for a character. Joiners, variation selectors and skin tones are not, because
/// terminals disagree on the width of the emoji that they form, and carets would drift.
pub(super) fn drawn(c: char) -> Option<char> {
    match c {
        '\u{200D}' | '\u{FE0E}' | '\u{FE0F}' | '\u{1F3FB}'..='\u{1F3FF}' => None,
        '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}' => Some(' '),
        _ => Some(stand_in(c)),
    }
}

pub(super) fn clean_line(line: &str) -> String {
    line.replace('\t', TAB).chars().filter_map(drawn).collect()
}
