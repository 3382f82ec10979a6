use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::encoding::{self, Encoding};
use crate::{Code, Diagnostic, Span, words};

/// Scalars are counted once per block of this many bytes, so that a column on a very long line
/// does not cost the whole line.
const BLOCK: usize = 1024;

/// A named text. Clones share it.
#[derive(Clone)]
pub struct Source(Arc<Inner>);

struct Inner {
    name: String,
    text: String,
    encoding: Encoding,
    line_starts: OnceLock<Vec<usize>>,
    scalars_before_block: OnceLock<Vec<usize>>,
    /// By line: the length and the width of its indentation.
    indents: OnceLock<Vec<(u32, u32)>>,
    drawable: OnceLock<ariadne::Source<String>>,
}

/// A place in a source, as people count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line, from 1. LF, CRLF and CR each end a line.
    pub line: usize,
    /// The Unicode scalar in that line, from 1.
    pub column: usize,
}

impl Source {
    /// A source holding `text`; `name` is what reports call it.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::encoded(name.into(), text.into(), Encoding::PLAIN)
    }

    fn encoded(name: String, text: String, encoding: Encoding) -> Self {
        let (line_starts, scalars_before_block, indents, drawable) = Default::default();
        Source(Arc::new(Inner {
            name,
            text,
            encoding,
            line_starts,
            scalars_before_block,
            indents,
            drawable,
        }))
    }

    /// Reads a file's bytes: UTF-8, UTF-16 with a byte-order mark, or else the legacy encoding
    /// that they are evidently in, or Windows-1252. Binary data is refused.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self, Box<Diagnostic>> {
        match encoding::decode(bytes) {
            Ok((text, encoding)) => Ok(Self::encoded(name.into(), text, encoding)),
            Err(reason) => Err(Box::new(
                Diagnostic::error(Code::NotText, &Source::new(name, ""), Span::at(0), reason)
                    .with_note("save the file as UTF-8 text"),
            )),
        }
    }

    /// A warning if the bytes were not UTF-8 and the encoding had to be assumed.
    pub fn encoding_warning(&self) -> Option<Diagnostic> {
        let (start, message, rival) = match &self.0.encoding {
            Encoding::Utf8 { strays, .. } => {
                let strays = strays.as_ref()?.find(self.text());
                let &(start, byte) = strays.first()?;
                let others = match strays.len() - 1 {
                    0 => String::new(),
                    count => format!(" and {count} more"),
                };
                (
                    start,
                    format!("this file is UTF-8, except for the byte 0x{byte:02X} here{others}"),
                    None,
                )
            }
            Encoding::Legacy { chosen, rival } => {
                let start = self.text().find(|c: char| !c.is_ascii())?;
                (
                    start,
                    format!("this file is not UTF-8, so it was read as {}", encoding::name(chosen)),
                    *rival,
                )
            }
            Encoding::Utf16LittleEndian | Encoding::Utf16BigEndian => return None,
        };
        let span = Span::new(start, self.text().ceil_char_boundary(start + 1));
        let mut warning = Diagnostic::warning(Code::LegacyEncoding, self, span, message)
            .with_label(format!("read as `{}`", self.slice(span)));
        warning
            .notes
            .extend(rival.map(|rival| format!("it may be {} instead", encoding::name(rival))));
        Some(warning.with_note("save the file as UTF-8 to be sure of its characters"))
    }

    /// Another text under the same name and encoding.
    pub fn with_text(&self, text: String) -> Self {
        Self::encoded(self.0.name.clone(), text, self.0.encoding.clone())
    }

    /// The text in the encoding that it came in, byte-order mark included.
    pub fn to_bytes(&self) -> Vec<u8> {
        encoding::encode(self.text(), &self.0.encoding)
    }

    /// What reports call this source.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text, without a byte-order mark.
    #[inline]
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The text under `span`; empty if the span is not on character boundaries.
    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        self.text().get(span.range()).unwrap_or("")
    }

    /// The line and column of a byte offset.
    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text().floor_char_boundary(offset);
        let line = self.line_of(offset);
        let line_start = self.line_starts()[line - 1];
        Position { line, column: self.scalars_before(offset) - self.scalars_before(line_start) + 1 }
    }

    /// The line of a byte offset, from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The span of a line (counted from 1) without its line end; empty past the last line.
    pub fn line_span(&self, line: usize) -> Span {
        let start_of = |index| self.line_starts().get(index).copied().unwrap_or(self.text().len());
        let start = start_of(line.saturating_sub(1));
        let content = self.text()[start..start_of(line)].trim_end_matches(['\n', '\r']);
        Span::new(start, start + content.len())
    }

    /// The white space that begins the line holding `offset`.
    pub fn indentation(&self, offset: usize) -> &str {
        let line = self.line_of(offset) - 1;
        &self.text()[self.line_starts()[line]..][..self.indents()[line].0 as usize]
    }

    /// The width of [`indentation`](Self::indentation), with a tab stop every four columns.
    pub fn indent_width(&self, offset: usize) -> usize {
        self.indents()[self.line_of(offset) - 1].1 as usize
    }

    /// Measured once, since one huge indentation may be asked for again and again.
    fn indents(&self) -> &[(u32, u32)] {
        self.0.indents.get_or_init(|| {
            let measure = |number| {
                let line = self.slice(self.line_span(number));
                let indentation = &line[..line.len() - line.trim_start().len()];
                (
                    indentation.len() as u32,
                    u32::try_from(words::indent_width(indentation)).unwrap_or(u32::MAX),
                )
            };
            (1..=self.line_starts().len()).map(measure).collect()
        })
    }

    /// The line end that this text uses, judged by its first line.
    pub fn line_end(&self) -> &str {
        match self.line_starts().get(1) {
            Some(&second) => &self.text()[self.line_span(1).end()..second],
            None => "\n",
        }
    }

    pub(crate) fn is(&self, other: &Source) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The copy that rich reports draw from, made once for all of them.
    pub(crate) fn drawable(&self) -> &ariadne::Source<String> {
        self.0.drawable.get_or_init(|| crate::render::drawable(self.text()))
    }

    fn line_starts(&self) -> &[usize] {
        self.0.line_starts.get_or_init(|| {
            let bytes = self.text().as_bytes();
            let ends_line = |&at: &usize| {
                bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
            };
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect()
        })
    }

    fn scalars_before(&self, offset: usize) -> usize {
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let bytes = self.text().as_bytes();
        let blocks = self.0.scalars_before_block.get_or_init(|| {
            let totals = bytes.chunks(BLOCK).scan(0, |total, block| {
                *total += count(block);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        blocks[offset / BLOCK] + count(&bytes[offset / BLOCK * BLOCK..offset])
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name()).finish()
    }
}

/// A bare text is called `<script>`.
impl<T: AsRef<str>> From<T> for Source {
    fn from(text: T) -> Self {
        Source::new("<script>", text.as_ref())
    }
}
