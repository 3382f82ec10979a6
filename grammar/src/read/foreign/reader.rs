//! What the formats share: a place in the text, comments, and alternatives in groups.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};

use super::Declared;
use super::sets::Set;
use crate::read::body::MAX_GROUP_DEPTH;
use crate::read::{Alternative, Item, Marking, Notation, Repetition, Word};

/// Counted repetitions and classes may be written out to so many symbols in all.
const MOST_COPIES: usize = 200_000;

pub struct Mistake(pub Span, pub String);

pub type Outcome<T = ()> = Result<T, Mistake>;

/// Adds the next items of an alternative, and tells whether the alternative goes on.
pub type ReadItem = fn(&mut Reader, &mut Vec<Item>) -> Outcome<bool>;

pub struct Reader<'a> {
    source: &'a Source,
    pub notation: Notation,
    pub at: usize,
    /// The end of what was taken last.
    end: usize,
    depth: usize,
    copies: usize,
    pub sets: Vec<Set>,
    /// The strings that match in either case.
    pub caseless: foldhash::HashSet<Span>,
    pub declared: Declared,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source, notation: Notation) -> Self {
        let (sets, caseless, declared, warnings) = Default::default();
        Reader {
            source,
            notation,
            at: 0,
            end: 0,
            depth: 0,
            copies: 0,
            sets,
            caseless,
            declared,
            warnings,
        }
    }

    pub fn text(&self) -> &'a str {
        self.source.text()
    }

    /// What is left, with any space and comments before it.
    pub fn raw(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    /// The same without them. A comment that is never closed is left, and so is unexpected.
    pub fn rest(&mut self) -> &'a str {
        loop {
            let rest =
                self.raw().trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            self.at = self.source.text().len() - rest.len();
            match comment_length(rest, self.notation) {
                Some(length) => self.at += length,
                None => return rest,
            }
        }
    }

    /// Whether what comes next is the first on its line, and if so how far it is indented.
    pub fn indent(&mut self) -> Option<usize> {
        self.rest();
        let gap = &self.source.text()[self.end.min(self.at)..self.at];
        gap.rfind(['\n', '\r'])
            .map(|at| gap.len() - at - 1)
            .or((self.end == 0).then_some(gap.len()))
    }

    pub fn take(&mut self, length: usize) -> &'a str {
        let taken = &self.raw()[..length];
        self.at += length;
        self.end = self.at;
        taken
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.raw().find(|c| !is_wanted(c)).unwrap_or(self.raw().len()))
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        self.rest().starts_with(sign) && !self.take(sign.len()).is_empty()
    }

    pub fn expect(&mut self, sign: &str) -> Outcome {
        if self.eat(sign) { Ok(()) } else { Err(self.unexpected(&quote(sign))) }
    }

    /// Looks ahead, and takes nothing.
    pub fn peek<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        self.rest();
        let place = (self.at, self.end);
        let seen = look(self);
        (self.at, self.end) = place;
        seen
    }

    /// Where the next thing begins.
    pub fn start(&mut self) -> usize {
        self.rest();
        self.at
    }

    pub fn since(&self, start: usize) -> Span {
        Span::new(start.min(self.end), self.end)
    }

    pub fn unexpected(&mut self, wanted: &str) -> Mistake {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            return Mistake(Span::at(self.end), format!("expected {wanted}, but the file ends"));
        };
        let length =
            rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()).max(first.len_utf8());
        Mistake(
            Span::new(self.at, self.at + length),
            format!("expected {wanted}, found {}", quote(&rest[..length])),
        )
    }

    /// Says something once.
    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        let message = message.into();
        if self.warnings.iter().all(|warning| warning.message != message) {
            self.warnings.push(Diagnostic::warning(
                Code::GrammarReading,
                self.source,
                span,
                message,
            ));
        }
    }

    /// Letters, digits, `_` and the signs in `also`.
    pub fn name(&mut self, also: &str) -> Option<Word> {
        let start = self.start();
        if !self.raw().starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return None;
        }
        let name =
            self.take_while(|c| c.is_alphanumeric() || c == '_' || also.contains(c)).to_owned();
        Some(Word { name, marking: Marking::Bare, span: self.since(start) })
    }

    pub fn number(&mut self, radix: u32) -> Outcome<Option<u32>> {
        if !self.raw().starts_with(|c: char| c.is_digit(radix)) {
            return Ok(None);
        }
        let start = self.at;
        let number = u32::from_str_radix(self.take_while(|c| c.is_digit(radix)), radix);
        number
            .map(Some)
            .map_err(|_| Mistake(self.since(start), "this number is too large".to_owned()))
    }

    /// What stands between the next sign and `closer`, on one line. Escapes are left as written, but
    /// for those of quotes and the backslash.
    pub fn quoted(&mut self, closer: char) -> Outcome<Word> {
        let (start, has_escapes) =
            (self.start(), matches!(self.notation, Notation::Yacc | Notation::Antlr));
        let (mut name, mut signs) = (String::new(), self.raw().char_indices().skip(1));
        while let Some((at, sign)) = signs.next().filter(|(_, sign)| !matches!(sign, '\n' | '\r')) {
            match sign {
                _ if sign == closer => {
                    self.take(at + sign.len_utf8());
                    return Ok(Word { name, marking: Marking::Quoted, span: self.since(start) });
                }
                '\\' if has_escapes => match signs.next() {
                    Some((_, plain @ ('\\' | '\'' | '"'))) => name.push(plain),
                    other => name.extend(['\\'].into_iter().chain(other.map(|(_, sign)| sign))),
                },
                _ => name.push(sign),
            }
        }
        Err(Mistake(
            Span::new(start, start + 1),
            format!("this is never closed by `{closer}` on its line"),
        ))
    }

    /// A string in either quotes, if one comes next. The empty one gives no item.
    pub fn string(&mut self) -> Outcome<Option<Vec<Item>>> {
        let Some(closer) = self.rest().chars().next().filter(|sign| matches!(sign, '"' | '\''))
        else {
            return Ok(None);
        };
        let word = self.quoted(closer)?;
        Ok(Some(if word.name.is_empty() { Vec::new() } else { vec![Item::Word(word)] }))
    }

    /// Passes over code between brackets that come next, with its strings and comments.
    pub fn code(&mut self, opener: char, closer: char) -> Outcome<bool> {
        let (start, mut depth) = (self.start(), 0);
        if !self.raw().starts_with(opener) {
            return Ok(false);
        }
        while let Some(sign) = self.rest().chars().next() {
            match sign {
                '"' | '\'' => _ = self.take(literal_length(self.raw()).unwrap_or(1)),
                '/' if self.raw().starts_with("/*") => break,
                _ => _ = self.take(sign.len_utf8()),
            }
            depth = depth + usize::from(sign == opener) - usize::from(sign == closer);
            if depth == 0 {
                return Ok(true);
            }
        }
        Err(Mistake(Span::new(start, start + 1), format!("this `{opener}` is never closed")))
    }

    pub fn alternatives(&mut self, item: ReadItem) -> Outcome<Vec<Alternative>> {
        let bar = if self.notation == Notation::Abnf { "/" } else { "|" };
        let mut alternatives = Vec::new();
        loop {
            let (start, mut items) = (self.start(), Vec::new());
            while item(self, &mut items)? {}
            alternatives.push(Alternative::of(items, self.since(start)));
            if !self.eat(bar) {
                return Ok(alternatives);
            }
        }
    }

    /// A group, if its opener comes next.
    pub fn group(
        &mut self,
        [opener, closer]: [&str; 2],
        repetition: Repetition,
        item: ReadItem,
    ) -> Outcome<Option<Item>> {
        let start = self.start();
        if !self.eat(opener) {
            return Ok(None);
        }
        if self.depth >= MAX_GROUP_DEPTH {
            return Err(Mistake(
                self.since(start),
                format!("groups are nested more than {MAX_GROUP_DEPTH} deep"),
            ));
        }
        self.depth += 1;
        let alternatives = self.alternatives(item)?;
        self.depth -= 1;
        self.expect(closer)?;
        Ok(Some(Item::Group(alternatives, repetition, self.since(start))))
    }

    pub fn is_in_group(&self) -> bool {
        self.depth > 0
    }

    /// `?`, `*` or `+`.
    pub fn suffix(&mut self) -> Option<Repetition> {
        let suffixes =
            [("?", Repetition::Optional), ("*", Repetition::Many), ("+", Repetition::AtLeastOnce)];
        suffixes.into_iter().find(|(sign, _)| self.eat(sign)).map(|(_, repetition)| repetition)
    }

    /// A symbol that stands for any of several, which are known only at the end.
    pub fn set(&mut self, set: Set, span: Span) -> Item {
        self.sets.push(set);
        Item::Word(Word { name: String::new(), marking: Marking::Set(self.sets.len() - 1), span })
    }

    pub fn charge_copies(&mut self, symbols: usize, span: Span) -> Outcome {
        self.copies = self.copies.saturating_add(symbols);
        if self.copies > MOST_COPIES {
            return Err(Mistake(
                span,
                format!("written out, this grammar has more than {MOST_COPIES} symbols"),
            ));
        }
        Ok(())
    }

    /// `items`, so many times in a row.
    pub fn copies(&mut self, items: &[Item], times: u32, span: Span) -> Outcome<Vec<Item>> {
        self.charge_copies(size(items).saturating_mul(times as usize), span)?;
        Ok((0..times).flat_map(|_| items.iter().cloned()).collect())
    }
}

fn size(items: &[Item]) -> usize {
    let of_item = |item: &Item| match item {
        Item::Word(_) => 1,
        Item::Group(alternatives, ..) => alternatives.iter().map(|inner| size(&inner.items)).sum(),
    };
    1 + items.iter().map(of_item).sum::<usize>()
}

/// Some items as one group.
pub fn repeated(mut items: Vec<Item>, repetition: Repetition, span: Span) -> Item {
    if let [Item::Group(alternatives, Repetition::Once, _)] = &mut items[..] {
        return Item::Group(std::mem::take(alternatives), repetition, span);
    }
    Item::Group(vec![Alternative::of(items, span)], repetition, span)
}

fn comment_length(text: &str, notation: Notation) -> Option<usize> {
    let line = || text.find(['\n', '\r']).unwrap_or(text.len());
    match notation {
        Notation::Abnf => text.starts_with(';').then(line),
        Notation::Iso => nested_comment_length(text),
        _ if text.starts_with("//") => Some(line()),
        _ => Some(text.strip_prefix("/*")?.find("*/")? + 4),
    }
}

fn nested_comment_length(text: &str) -> Option<usize> {
    let (mut rest, mut depth) = (text.as_bytes().strip_prefix(b"(*")?, 1);
    while depth > 0 {
        (rest, depth) = match rest {
            [b'(', b'*', rest @ ..] => (rest, depth + 1),
            [b'*', b')', rest @ ..] => (rest, depth - 1),
            _ => (rest.get(1..)?, depth),
        };
    }
    Some(text.len() - rest.len())
}

/// Of a string or character in code. A lone `'` is a lifetime or a prime.
fn literal_length(text: &str) -> Option<usize> {
    const LONGEST: usize = 2000;
    let (closer, mut is_escaped) = (text.as_bytes()[0], false);
    for (at, byte) in text.bytes().enumerate().take(LONGEST).skip(1) {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'\n' => return None,
            _ if byte == closer => return Some(at + 1),
            _ => {}
        }
    }
    None
}
