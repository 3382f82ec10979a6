//! Byte offsets, and the protocol's lines and UTF-16 columns.

use ellone::{Source, Span};
use ellone_editor::Units;
use lsp_types::{Position, Range};

pub struct Positions {
    pub source: Source,
    units: Units,
}

impl Positions {
    pub fn new(source: Source) -> Positions {
        Positions { units: Units::of(source.text()), source }
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.source.line_of(offset);
        let span = self.source.line_span(line);
        let column = self.units.before(offset.min(span.end())) - self.units.before(span.start());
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
        let wanted = self.units.before(line.start()) + position.character as usize;
        self.units.offset(wanted).min(line.end())
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), start.max(end))
    }
}
