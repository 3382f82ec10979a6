//! Number literals. A token takes in all letters that touch the number, so `2x` is one error.

use std::borrow::Cow;

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Fix, Source, Span};
use logos::Lexer;

use crate::{TokenKind, is_name};

/// The value of a number literal.
#[derive(Clone, Debug, PartialEq)]
pub enum Number<'a> {
    /// An integer that fits a machine word.
    Small(i64),
    /// A larger integer, as its digits.
    Big {
        /// The digits, without prefix or underscores.
        digits: Cow<'a, str>,
        /// 2, 8, 10 or 16.
        radix: u32,
    },
    /// A finite float.
    Float(f64),
}

impl<'a> Number<'a> {
    /// Reads `text` if all of it is one well-formed literal.
    #[inline]
    pub fn parse(text: &'a str) -> Option<Self> {
        if is_short_decimal(text) {
            let value = text.bytes().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
            return Some(Number::Small(value));
        }
        Self::parse_any(text)
    }

    fn parse_any(text: &'a str) -> Option<Self> {
        if text.is_empty() || literal_length(text) != text.len() {
            return None;
        }
        let radix = radix(text);
        let body = if radix == 10 { text } else { &text[2..] };
        let digits: Cow<str> =
            if body.contains('_') { body.replace('_', "").into() } else { body.into() };
        if radix == 10 && digits.contains(['.', 'e', 'E']) {
            return digits.parse().ok().filter(|value: &f64| value.is_finite()).map(Number::Float);
        }
        Some(match i64::from_str_radix(&digits, radix) {
            Ok(value) => Number::Small(value),
            Err(_) => Number::Big { digits, radix },
        })
    }
}

#[inline]
fn is_short_decimal(text: &str) -> bool {
    (1..=18).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn radix(text: &str) -> u32 {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'b' | b'B', ..] => 2,
        [b'0', b'o' | b'O', ..] => 8,
        _ => 10,
    }
}

/// The length of the well-formed literal that `text` begins with.
#[inline]
fn literal_length(text: &str) -> usize {
    let byte = |at: usize| text.as_bytes().get(at).copied().unwrap_or(0);
    let digits = |mut at: usize, radix: u32| {
        let is_digit = |at| char::from(byte(at)).is_digit(radix);
        while is_digit(at) {
            at += if byte(at + 1) == b'_' && is_digit(at + 2) { 2 } else { 1 };
        }
        at
    };
    let radix = radix(text);
    if radix != 10 {
        return Some(digits(2, radix)).filter(|&end| end > 2).unwrap_or(1);
    }
    let mut end = digits(0, 10);
    if byte(end) == b'.' && byte(end + 1).is_ascii_digit() {
        end = digits(end + 1, 10);
    }
    if end > 0 && matches!(byte(end), b'e' | b'E') {
        let first_digit = end + 1 + usize::from(matches!(byte(end + 1), b'+' | b'-'));
        if byte(first_digit).is_ascii_digit() {
            end = digits(first_digit, 10);
        }
    }
    end
}

#[inline]
pub(crate) fn scan(lexer: &mut Lexer<TokenKind>) {
    let digits = lexer.remainder().bytes().take_while(u8::is_ascii_digit).count();
    // Most numbers are a few digits before a space or a sign.
    if lexer
        .remainder()
        .as_bytes()
        .get(digits)
        .is_none_or(|next| matches!(next, b' ' | b',' | b')' | b']' | b'\n'))
    {
        return lexer.bump(digits);
    }
    let text = &lexer.source()[lexer.span().start..];
    let rest = &text[literal_length(text)..];
    let after =
        rest.trim_start_matches(|c: char| c == '_' || c.is_alphabetic() || c.is_ascii_digit());
    // A keyword stays a token, so that `1then` costs no second error.
    let suffix = &rest[..rest.len() - after.len()];
    let kept = if !suffix.is_empty() && is_keyword(suffix) { rest } else { after };
    lexer.bump(text.len() - kept.len() - lexer.span().len());
}

fn is_keyword(word: &str) -> bool {
    TokenKind::ALL.iter().any(|kind| kind.name() == word && kind.is_keyword())
}

#[inline]
pub(crate) fn problem(source: &Source, span: Span) -> Option<Box<Diagnostic>> {
    let touches_keyword =
        source.text().as_bytes().get(span.end()).is_some_and(u8::is_ascii_lowercase);
    (touches_keyword
        || !is_short_decimal(source.slice(span)) && Number::parse(source.slice(span)).is_none())
    .then(|| Box::new(explain(source, span)))
}

/// The name in a token such as `2pi`, which may be a product.
pub fn implied_factor(token: &str) -> Option<&str> {
    const TYPE_SUFFIXES: [&str; 14] =
        ["f", "F", "L", "LL", "UL", "U", "f32", "f64", "i32", "i64", "u8", "u32", "u64", "usize"];
    let suffix = &token[literal_length(token)..];
    let is_of_number = suffix.starts_with('_')
        || suffix.eq_ignore_ascii_case("e")
        || TYPE_SUFFIXES.contains(&suffix);
    (radix(token) == 10 && is_name(suffix) && !is_of_number).then_some(suffix)
}

#[cold]
fn explain(source: &Source, span: Span) -> Diagnostic {
    let text = source.slice(span);
    let suffix = &text[literal_length(text)..];
    let error = |message: String| Diagnostic::error(Code::BadNumber, source, span, message);
    let shown = quote(text);
    if Number::parse(text).is_some() {
        let fix = Fix::replace("add a space", Span::at(span.end()), " ").certain_if(true);
        error(format!("a letter cannot follow a number: {shown} needs a space after it"))
            .with_fix(fix)
    } else if suffix.is_empty() {
        error(format!("{shown} is too large for a float"))
            .with_note("the largest float is about 1.8e308")
    } else if radix(text) != 10 {
        error(format!("{shown} is not a number in base {}", radix(text)))
    } else if suffix.starts_with('_') {
        error(format!("{shown} is not a number: `_` goes between two digits"))
    } else if suffix.eq_ignore_ascii_case("e") {
        error(format!("the exponent of {shown} has no digits"))
            .with_note("write an exponent as in `2e3`, or a product as in `2 * e`")
    } else if implied_factor(text).is_some() {
        // Its fix depends on what stands around it, which is the parser's to know.
        error(format!("a letter cannot follow a number: {shown} needs `*` to multiply"))
    } else {
        error(format!("a letter cannot follow a number, as in {shown}"))
            .with_note("numbers have no suffixes, and a product needs its `*`")
    }
}
