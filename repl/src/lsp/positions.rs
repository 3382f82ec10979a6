//! Byte offsets, and the protocol's lines and UTF-16 columns.

use ellone::{Source, Span};
use lsp_types::{Position, Range};

/// A text, with what makes each conversion quick even on one huge line.
pub struct Positions {
    pub source: Source,
    /// For each character beyond ASCII: its end, in bytes and in UTF-16 units.
    wide: Vec<(usize, usize)>,
}

impl Positions {
    pub fn new(source: Source) -> Positions {
        let (mut wide, mut surplus) = (Vec::new(), 0);
        if !source.text().is_ascii() {
            for (at, sign) in source.text().char_indices().filter(|(_, sign)| !sign.is_ascii()) {
                surplus += sign.len_utf8() - sign.len_utf16();
                wide.push((at + sign.len_utf8(), at + sign.len_utf8() - surplus));
            }
        }
        Positions { source, wide }
    }

    fn units_before(&self, offset: usize) -> usize {
        let passed = self.wide.partition_point(|&(end, _)| end <= offset);
        self.wide[..passed].last().map_or(offset, |&(end, units)| units + offset - end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.source.line_of(offset);
        let span = self.source.line_span(line);
        let column = self.units_before(offset.min(span.end())) - self.units_before(span.start());
        Position::new(line as u32 - 1, column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start()), self.position(span.end()))
    }

    pub fn has_line(&self, position: Position) -> bool {
        (position.line as usize) < self.source.line_of(self.source.text().len())
    }

    /// A column past the end of its line is that end, and a line past the last is the text's end.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.source.line_span(position.line as usize + 1);
        let wanted = self.units_before(line.start()) + position.character as usize;
        let passed = self.wide.partition_point(|&(_, units)| units <= wanted);
        let offset =
            self.wide[..passed].last().map_or(wanted, |&(end, units)| end + wanted - units);
        self.source.text().floor_char_boundary(offset.min(line.end()))
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), start.max(end))
    }
}
