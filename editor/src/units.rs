//! Byte offsets, and the UTF-16 units in which editors count.

/// What makes each conversion quick, even on one huge line.
pub struct Units {
    /// For each character beyond ASCII: its start in bytes, its end in bytes, and its end in units.
    wide: Vec<(usize, usize, usize)>,
    length: usize,
}

impl Units {
    /// For one text.
    pub fn of(text: &str) -> Units {
        let (mut wide, mut surplus) = (Vec::new(), 0);
        if !text.is_ascii() {
            for (start, sign) in text.char_indices().filter(|(_, sign)| !sign.is_ascii()) {
                let end = start + sign.len_utf8();
                surplus += sign.len_utf8() - sign.len_utf16();
                wide.push((start, end, end - surplus));
            }
        }
        Units { wide, length: text.len() }
    }

    /// How many units come before a byte offset.
    pub fn before(&self, offset: usize) -> usize {
        let passed = self.wide.partition_point(|&(_, end, _)| end <= offset);
        self.wide[..passed].last().map_or(offset, |&(_, end, units)| units + offset - end)
    }

    /// The byte offset after so many units. It is never inside a character, or past the text's end.
    pub fn offset(&self, units: usize) -> usize {
        let passed = self.wide.partition_point(|&(_, _, end)| end <= units);
        let offset = self.wide[..passed]
            .last()
            .map_or(units, |&(_, end, own)| end.saturating_add(units - own));
        offset.min(self.wide.get(passed).map_or(self.length, |&(start, ..)| start))
    }
}
