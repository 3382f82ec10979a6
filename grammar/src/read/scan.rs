//! A grammar file's text to pieces. Whether `'` is a prime or a quote, and `#` a comment or a
//! terminal, depends on what stands around it, so this is not a regular lexer.

use std::borrow::Cow;

use ellone_diagnostics::Span;

use super::Report;

const ARROWS: [&str; 8] = ["::=", "-->", "->", "→", "⟶", "–>", "—>", "⇒"];
const IN_QUOTES: &str = "a terminal of that name goes in quotes";
const PRIMES: [char; 5] = ['\'', '’', '`', '′', '″'];
pub(super) const EPSILONS: [char; 6] = ['ε', 'ϵ', 'λ', 'Λ', 'ɛ', '𝜀'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Letters and digits, with any primes.
    Word,
    Quoted,
    Angled,
    Arrow,
    /// `%prec` and the name after it, which is the text.
    Precedence,
    /// A regular expression between slashes.
    Pattern,
    /// Any other character, or once regrouped a run of them.
    Sign,
}

#[derive(Clone, Debug)]
pub(super) struct Piece<'a> {
    pub kind: Kind,
    pub text: Cow<'a, str>,
    pub span: Span,
    pub starts_line: bool,
}

impl Piece<'_> {
    pub fn is(&self, sign: &str) -> bool {
        self.kind == Kind::Sign && self.text == sign
    }

    pub fn touches(&self, next: &Piece) -> bool {
        self.span.end() == next.span.start()
    }

    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Angled)
    }

    pub fn append(&mut self, next: &Piece) {
        self.text.to_mut().push_str(&next.text);
        self.span = self.span.to(next.span);
    }
}

pub(super) fn scan<'a>(report: &mut Report<'a>) -> Vec<Piece<'a>> {
    let text = report.source.text();
    let begins_line = |at: usize| {
        let before = text[..at].trim_end_matches(|c: char| {
            c.is_whitespace() && c != '\n' && c != '\r' || c.is_ascii_digit() || "().".contains(c)
        });
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let has_angles = ['<', '⟨']
        .into_iter()
        .flat_map(|opener| text.match_indices(opener))
        .any(|(at, _)| begins_line(at) && angled(&text[at..]).is_some());
    let mut scanner = Scanner {
        text,
        at: 0,
        starts_line: true,
        has_angles,
        takes_patterns: false,
        line_end: 0,
        unclosed: Vec::new(),
    };
    let mut pieces: Vec<Piece> = Vec::with_capacity(text.len() / 4);
    while let Some(c) = text[scanner.at..].chars().next() {
        if c == ' ' {
            scanner.at +=
                text.as_bytes()[scanner.at..].iter().take_while(|&&byte| byte == b' ').count();
        } else if c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}') {
            scanner.starts_line |= c == '\n' || c == '\r';
            scanner.at += c.len_utf8();
        } else if let Some(length) = scanner.comment(c, report) {
            scanner.starts_line |= text[scanner.at..][..length].contains(['\n', '\r']);
            scanner.at += length;
        } else {
            if scanner.starts_line && c != '/' {
                let line = scanner.rest_of_line();
                scanner.takes_patterns = line.starts_with("%pattern") || line.starts_with("%skip");
            }
            let (kind, name, length) = scanner.piece(c, report);
            let span = Span::new(scanner.at, scanner.at + length);
            pieces.push(Piece {
                kind,
                text: name,
                span,
                starts_line: std::mem::take(&mut scanner.starts_line),
            });
            scanner.at += length;
        }
    }
    pieces
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    starts_line: bool,
    /// Only where some head is in angle brackets is `<a>` one symbol.
    has_angles: bool,
    /// Whether it is in a `%pattern` or `%skip`.
    takes_patterns: bool,
    line_end: usize,
    /// Comment closers known not to occur again.
    unclosed: Vec<&'static str>,
}

impl<'a> Scanner<'a> {
    fn rest_of_line(&mut self) -> &'a str {
        if self.line_end <= self.at {
            let rest = &self.text.as_bytes()[self.at..];
            self.line_end = self.at
                + rest
                    .iter()
                    .position(|&byte| byte == b'\n' || byte == b'\r')
                    .unwrap_or(rest.len());
        }
        &self.text[self.at..self.line_end]
    }

    /// The length of the comment that starts here, if one does.
    fn comment(&mut self, first: char, report: &mut Report) -> Option<usize> {
        if !matches!(first, '#' | '/' | '(' | '`') {
            return None;
        }
        let line = self.rest_of_line();
        let is_apart = self.starts_line || self.text[..self.at].ends_with(char::is_whitespace);
        if !is_apart {
            return None;
        }
        for (opener, closer) in [("/*", "*/"), ("(* ", "*)")] {
            if line.starts_with(opener) && !self.unclosed.contains(&closer) {
                match self.text[self.at + 2..].find(closer) {
                    Some(end) => {
                        if !self.starts_line && !has_prose(&self.text[self.at + 2..][..end]) {
                            let message = format!(
                                "`{}` is read as the start of a comment",
                                opener.trim_end()
                            );
                            report.reading(Span::new(self.at, self.at + 2), message, IN_QUOTES);
                        }
                        return Some(2 + end + closer.len());
                    }
                    None => self.unclosed.push(closer),
                }
            }
        }
        let marker = ["#", "//", "```"].into_iter().find(|marker| line.starts_with(marker))?;
        if self.starts_line {
            return Some(line.len());
        }
        let remark = &line[marker.len()..line.ceil_char_boundary(200)];
        let is_set_off =
            self.text[..self.at].ends_with("  ") || self.text[..self.at].ends_with('\t');
        let span = Span::new(self.at, self.at + marker.len());
        if has_prose(remark) || is_set_off {
            if !is_set_off && remark.contains('|') {
                report.reading(
                    span,
                    format!("`{marker}` is read as the start of a comment"),
                    IN_QUOTES,
                );
            }
            return Some(line.len());
        }
        if !remark.trim().is_empty() {
            report.reading(
                span,
                format!("`{marker}` is read as a terminal"),
                "put two spaces before a comment, or quotes around a terminal",
            );
        }
        None
    }

    fn piece(&mut self, first: char, report: &mut Report) -> (Kind, Cow<'a, str>, usize) {
        let line = self.rest_of_line();
        if is_word_part(first) {
            let length = line
                .find(|c| !is_word_part(c) && (c == ' ' || !PRIMES.contains(&c)))
                .unwrap_or(line.len());
            return (Kind::Word, with_plain_primes(&line[..length]), length);
        }
        if first == '/' && self.takes_patterns {
            let length = pattern_length(line).unwrap_or_else(|| {
                report.error(
                    Span::new(self.at, self.at + 1),
                    "this pattern is never closed by `/` on its line",
                );
                line.len()
            });
            return (Kind::Pattern, line[..length].into(), length);
        }
        if let Some((name, length)) = precedence(line) {
            return (Kind::Precedence, name, length);
        }
        if matches!(first, '|' | '/' | '[' | ']' | '(' | ')' | '{' | '}' | '%' | '@' | '.')
            && !line.starts_with("||")
        {
            return (Kind::Sign, line[..1].into(), 1);
        }
        if let Some(arrow) = ARROWS.iter().find(|arrow| first != '"' && line.starts_with(**arrow)) {
            return (Kind::Arrow, Cow::Borrowed(arrow), arrow.len());
        }
        if let Some((name, length)) = angled(line).filter(|_| self.has_angles) {
            let primes = line[length..].len() - line[length..].trim_start_matches(PRIMES).len();
            let name =
                with_plain_primes(&[name, &line[length..length + primes]].concat()).into_owned();
            return (Kind::Angled, name.into(), length + primes);
        }
        let closers: &[char] = match first {
            '"' | '“' | '”' => &['"', '”'],
            '\'' | '‘' | '’' => &['\'', '’'],
            '`' => &['`', '\''],
            _ => {
                let length = if line.starts_with("||") { 2 } else { first.len_utf8() };
                return (Kind::Sign, line[..length].into(), length);
            }
        };
        quoted(line, first, closers).unwrap_or_else(|| {
            report.error(
                Span::new(self.at, self.at + line.trim_end().len()),
                "this quote is never closed on its line",
            );
            (Kind::Quoted, line.into(), line.len())
        })
    }
}

/// Of `/…/` and its flags. A slash is escaped, or stands in a class.
fn pattern_length(line: &str) -> Option<usize> {
    let (mut is_escaped, mut is_in_class) = (false, false);
    for (at, byte) in line.bytes().enumerate().skip(1) {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'[' => is_in_class = true,
            b']' => is_in_class = false,
            b'/' if !is_in_class => {
                return Some(
                    at + 1 + line[at + 1..].bytes().take_while(u8::is_ascii_alphabetic).count(),
                );
            }
            _ => {}
        }
    }
    None
}

/// The name in `%prec NAME` at the start of `line`, and the length of both.
fn precedence(line: &str) -> Option<(Cow<'_, str>, usize)> {
    let rest = line.strip_prefix("%prec")?.strip_prefix([' ', '\t'])?.trim_start();
    let (name, length) = match rest.chars().next()? {
        opener @ ('"' | '\'') => {
            quoted(rest, opener, &[opener]).map(|(_, name, length)| (name, length))?
        }
        first => {
            let ends =
                |c: char| if is_word_part(first) { !is_word_part(c) } else { c.is_whitespace() };
            let length = rest.find(ends).unwrap_or(rest.len());
            (rest[..length].into(), length)
        }
    };
    Some((name, line.len() - rest.len() + length))
}

fn has_prose(remark: &str) -> bool {
    remark
        .split(|c: char| !c.is_alphabetic())
        .any(|word| word.chars().filter(|c| c.is_lowercase()).count() > 2)
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn with_plain_primes(name: &str) -> Cow<'_, str> {
    if name.is_ascii() && !name.contains('`') {
        name.into()
    } else {
        name.replace('″', "''").replace(PRIMES, "'").into()
    }
}

/// The name in `<a name>` at the start of `text`, and the length with the brackets.
fn angled(text: &str) -> Option<(&str, usize)> {
    let inside = text.strip_prefix(['<', '⟨'])?;
    let length =
        inside.find(|c| !is_word_part(c) && !PRIMES.contains(&c) && c != ' ' && c != '-')?;
    let after = inside[length..].strip_prefix(['>', '⟩'])?;
    let name = &inside[..length];
    (name.starts_with(char::is_alphabetic) && !name.ends_with([' ', '-']))
        .then_some((name, text.len() - after.len()))
}

/// Only double quotes have escapes, so that `'\'` is a backslash.
fn quoted<'a>(
    line: &'a str,
    opener: char,
    closers: &[char],
) -> Option<(Kind, Cow<'a, str>, usize)> {
    let start = opener.len_utf8();
    let mut escaped = false;
    let (end, closer) = line.char_indices().skip(1).find(|&(_, c)| {
        let closes = !escaped && if opener == '"' { c == '"' } else { closers.contains(&c) };
        escaped = !escaped && c == '\\' && opener == '"';
        closes
    })?;
    let content = &line[start..end];
    let text = if opener == '"' && content.contains('\\') {
        let unescape = |part: &str| part.replace("\\\"", "\"").replace("\\n", "\n");
        content.split("\\\\").map(unescape).collect::<Vec<_>>().join("\\").into()
    } else {
        content.into()
    };
    Some((Kind::Quoted, text, end + closer.len_utf8()))
}

/// Whether a word is one of the letters that stand for nothing.
pub fn is_epsilon(word: &str) -> bool {
    word.strip_prefix(EPSILONS) == Some("")
}
