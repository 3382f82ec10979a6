//! F-strings. One is lexed as its pieces of text, with the ordinary tokens of its holes between
//! them: `f"a {`, `x`, `:.2} b {`, `y`, `} c"`. The pieces always pair up, however broken the text.

use std::borrow::Cow;
use std::ops::Range;

use ellone_diagnostics::{Code, Diagnostic, Edit, Fix, Source, Span};

use crate::{Token, TokenKind, Tokens, string, tokens};

const PREFIX: &str = "f\"";
/// How far ahead or back anything is looked for, so that one long line stays linear.
const REACH: usize = 200;

/// What the lexer is inside of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Open {
    Hole,
    Parenthesis,
    Bracket,
    Brace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Hole,
    Quote,
    Line,
    /// The hole before it has no `}`.
    OpenHole,
}

/// The parts of one piece of an f-string, as offsets in it.
#[derive(Clone, Debug)]
pub struct Piece {
    /// What stands after the colon of the hole before it.
    pub specification: Option<Range<usize>>,
    /// Its text, with escapes and doubled braces as written.
    pub text: Range<usize>,
    ending: Ending,
    length: usize,
    lone_brace: Option<usize>,
}

impl Piece {
    /// The piece that `rest` begins with.
    pub fn of(rest: &str) -> Piece {
        if rest.starts_with(PREFIX) {
            return Piece::with_text(None, rest, PREFIX.len());
        }
        let specification = rest.strip_prefix(':').map(|after| 1..1 + specification_length(after));
        let end = specification.as_ref().map_or(0, |specification| specification.end);
        if rest[end..].starts_with('}') {
            return Piece::with_text(specification, rest, end + 1);
        }
        Piece {
            specification,
            text: end..end,
            ending: Ending::OpenHole,
            length: end + usize::from(rest[end..].starts_with('"')),
            lone_brace: None,
        }
    }

    fn with_text(specification: Option<Range<usize>>, rest: &str, start: usize) -> Piece {
        let (mut at, mut lone_brace) = (start, None);
        let ending = loop {
            at += match rest.as_bytes()[at..] {
                [] | [b'\n' | b'\r', ..] => break Ending::Line,
                [b'{', b'{', ..] | [b'}', b'}', ..] => 2,
                [b'{', ..] => break Ending::Hole,
                [b'"', ..] => break Ending::Quote,
                [b'\\', b'\n' | b'\r', ..] => 1,
                [b'\\', ..] => 1 + string::escape(&rest[at + 1..]).0,
                [b'}', ..] => {
                    lone_brace.get_or_insert(at);
                    1
                }
                [_, ..] => 1,
            };
        };
        let length = at + usize::from(ending != Ending::Line);
        Piece { specification, text: start..at, ending, length, lone_brace }
    }

    /// What the written text of a piece stands for.
    pub fn unescape(text: &str) -> Cow<'_, str> {
        if !text.contains(['{', '}']) {
            return string::unescape_content(text);
        }
        let (mut single, mut rest) = (String::new(), text);
        while let Some(at) = rest.find(['{', '}', '\\']) {
            let (kept, skipped) = match rest.as_bytes()[at..] {
                [b'\\', ..] => (1 + string::escape(&rest[at + 1..]).0, 0),
                [b'{', b'{', ..] | [b'}', b'}', ..] => (1, 1),
                _ => (1, 0),
            };
            single += &rest[..at + kept];
            rest = &rest[at + kept + skipped..];
        }
        string::unescape_content(&(single + rest)).into_owned().into()
    }
}

/// Braces inside one are no part of the language, but are taken in so that they are one error.
fn specification_length(after_colon: &str) -> usize {
    let mut depth = 0usize;
    for (at, byte) in after_colon.bytes().enumerate() {
        match byte {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b'}' | b'"' | b'\n' | b'\r' => return at,
            _ => {}
        }
    }
    after_colon.len()
}

impl Tokens<'_> {
    /// After `f"`.
    #[cold]
    pub(crate) fn first_piece(&mut self) -> Token {
        let start = self.lexer.span().start;
        if self.lexer.remainder().starts_with("\"\"") {
            // Python's triple quotes, which are a foreign string.
            return self.own_token(TokenKind::Name, start, start + 1);
        }
        self.piece(start, TokenKind::FilledStart, TokenKind::FilledString)
    }

    fn piece(&mut self, start: usize, before_hole: TokenKind, last: TokenKind) -> Token {
        let source = self.lexer.source();
        let (rest, piece) = (&source[start..], Piece::of(&source[start..]));
        let (kind, length) = match piece.ending {
            Ending::Hole => {
                self.open.push(Open::Hole);
                (before_hole, piece.length)
            }
            Ending::Line => {
                let before = &source[..start + piece.text.start];
                (last, piece.text.start + string::likely_length(before, &rest[piece.text]))
            }
            Ending::Quote | Ending::OpenHole => (last, piece.length),
        };
        self.own_token(kind, start, start + length)
    }

    /// Ends the innermost hole, with whatever is still open in it.
    fn piece_after_hole(&mut self, start: usize) -> Token {
        while self.open.pop().is_some_and(|open| open != Open::Hole) {}
        self.piece(start, TokenKind::FilledMiddle, TokenKind::FilledEnd)
    }

    #[cold]
    pub(crate) fn next_in_hole(&mut self) -> Token {
        let (source, last_end) = (self.lexer.source(), self.lexer.span().end);
        let is_blank = |c: char| c.is_whitespace() && c != '\n' && c != '\r';
        let rest = source[last_end..].trim_start_matches(is_blank);
        let start = source.len() - rest.len();
        match rest.as_bytes() {
            [] | [b'\n' | b'\r', ..] => return self.piece_after_hole(start),
            [b'}', ..] if self.open.last() != Some(&Open::Brace) => {
                return self.piece_after_hole(start);
            }
            [b':', ..] if self.begins_specification(rest) => return self.piece_after_hole(start),
            [b'"', ..] if self.ends_string(&source[..last_end], rest) => {
                return self.piece_after_hole(start);
            }
            // A comment would hide the string's end.
            [b'#', ..] | [b'/', b'*', ..] => {
                return self.own_token(TokenKind::Unknown, start, start + 1);
            }
            [b'\\', b'"', ..] if let Some(length) = escaped_string_length(rest) => {
                return self.own_token(TokenKind::ForeignString, start, start + length);
            }
            _ => {}
        }
        let kind = match self.lexer.next() {
            None | Some(Ok(TokenKind::LineBreak)) => {
                return self.piece_after_hole(self.lexer.span().start);
            }
            Some(Ok(TokenKind::FilledStart)) => return self.first_piece(),
            Some(Ok(TokenKind::Use)) => self.directive(),
            Some(kind) => kind.unwrap_or(TokenKind::Unknown),
        };
        match kind {
            TokenKind::OpenParen => self.open.push(Open::Parenthesis),
            TokenKind::OpenBracket => self.open.push(Open::Bracket),
            TokenKind::OpenBrace => self.open.push(Open::Brace),
            TokenKind::CloseParen => _ = self.open.pop_if(|open| *open == Open::Parenthesis),
            TokenKind::CloseBracket => _ = self.open.pop_if(|open| *open == Open::Bracket),
            TokenKind::CloseBrace => _ = self.open.pop_if(|open| *open == Open::Brace),
            _ => {}
        }
        Token { kind, span: self.lexer.span().into(), starts_line: false }
    }

    /// In a bracket that is never closed, a colon is more likely the hole's than a map's.
    fn begins_specification(&self, rest: &str) -> bool {
        let ahead = &rest[..rest.floor_char_boundary(REACH)];
        let is_never_closed =
            |closer| ahead.find('}').is_some_and(|end| !ahead[..end].contains([closer, '"', '{']));
        match self.open.last() {
            Some(Open::Parenthesis) => is_never_closed(')'),
            Some(Open::Bracket) => is_never_closed(']'),
            Some(Open::Brace) => false,
            Some(Open::Hole) | None => true,
        }
    }

    /// Whether a quote in a hole cannot begin a string, and so is the f-string's own.
    fn ends_string(&self, before: &str, rest: &str) -> bool {
        let head = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let word = &before[head.len()..];
        let is_after_operand = if word.is_empty() {
            before.ends_with([')', ']', '"'])
        } else {
            !TokenKind::ALL.iter().any(|kind| kind.is_keyword() && kind.name() == word)
        };
        is_after_operand || string::find_closer(&rest[1..], &['"']).is_err()
    }
}

/// `\"k\"`, as languages write it whose holes are inside the string's quoting.
fn escaped_string_length(rest: &str) -> Option<usize> {
    let content = &rest[2..rest.floor_char_boundary(REACH)];
    let end = content.find(['"', '\n', '\r'])?;
    (content[..end].ends_with('\\') && content[end..].starts_with('"')).then_some(2 + end + 1)
}

pub(crate) fn problem(source: &Source, span: Span) -> Option<Box<Diagnostic>> {
    let piece = Piece::of(source.slice(span));
    let text = Span::new(span.start() + piece.text.start, span.start() + piece.text.end);
    if piece.ending == Ending::OpenHole {
        return Some(Box::new(open_hole(source, span, text.start())));
    }
    if piece.ending == Ending::Line {
        // The fix is judged by the text alone, from the sign before it.
        let error = string::unclosed(source, Span::new(text.start() - 1, text.end()));
        return Some(Box::new(error));
    }
    if let Some(at) = piece.lone_brace {
        let brace = Span::new(span.start() + at, span.start() + at + 1);
        let error = Diagnostic::error(Code::BadEscape, source, brace, "this `}` closes no hole")
            .with_note("in an f-string, a brace itself is `{{` or `}}`")
            .with_fix(Fix::replace("double the brace", brace, "}}"));
        return Some(Box::new(error));
    }
    let mut error = string::bad_escape(source, text)?;
    if matches!(source.slice(error.span), "\\{" | "\\}") {
        error.notes = vec!["in an f-string, a brace itself is `{{` or `}}`".to_owned()];
    }
    Some(error)
}

fn open_hole(source: &Source, span: Span, end: usize) -> Diagnostic {
    let message = "a `{` of this f-string is never closed";
    let error = Diagnostic::error(Code::UnclosedString, source, span, message)
        .with_label("a hole ends with `}` on the same line")
        .with_note("a brace itself is `{{` or `}}`");
    let text = source.text();
    let start = text.ceil_char_boundary(span.start().saturating_sub(REACH));
    let Some(opener) = text[start..span.start()].rfind('{').map(|at| start + at) else {
        return error;
    };
    let error = error.with_related(Span::new(opener, opener + 1), "opened here");
    if text[opener + 1..span.start()].trim().is_empty() {
        return error;
    }
    let closer = if source.slice(span).ends_with('"') { "}" } else { "}\"" };
    error.with_fix(Fix::new("close the hole", vec![Edit::new(Span::at(end), closer)]))
}

/// A plain string as an f-string, if each of its holes has something in it. `marks` are the signs
/// that another language puts before a hole.
pub fn as_filled(string: &str, marks: &[char]) -> Option<String> {
    let mut filled = format!("f{string}");
    for mark in marks {
        filled = filled.replace(&format!("{mark}{{"), "{");
    }
    let source = Source::from(filled.as_str());
    let all: Vec<Token> = tokens(&filled).collect();
    let opens =
        |token: &Token| matches!(token.kind, TokenKind::FilledStart | TokenKind::FilledMiddle);
    let closes =
        |token: &Token| matches!(token.kind, TokenKind::FilledMiddle | TokenKind::FilledEnd);
    let is_sound = all.last().is_some_and(|last| last.kind == TokenKind::FilledEnd)
        && all.iter().all(|token| token.problem(&source).is_none())
        && !all.array_windows().any(|[left, right]| opens(left) && closes(right));
    is_sound.then_some(filled)
}
