//! The functions that the grammar file's error productions name, for fixes that no template gives.

use ellone_lexer::{TokenKind, requote, tokens};

pub(super) fn apply(function: &str, text: &str) -> Option<String> {
    match function {
        "string" => Some(requote(text)),
        "comment" => Some(comment(text)),
        "decimal" => decimal(text),
        "percentage" => Some(format!("({} / 100)", text.trim_end_matches('%'))),
        "record" => record(text),
        _ => None,
    }
}

/// Another language's comment, with `#` before each of its lines.
fn comment(text: &str) -> String {
    let block = [("/*", "*/"), ("(*", "*)")]
        .iter()
        .find_map(|(opener, closer)| text.strip_prefix(opener)?.strip_suffix(closer));
    let Some(body) = block else {
        let body = text.trim_start_matches(['/', '-', '%', ';', '\'']);
        return format!(" #{}", if body.len() == text.len() { &text["rem".len()..] } else { body });
    };
    let mut result = String::from(" ");
    for (number, line) in body.trim_end_matches(' ').split_inclusive(['\n', '\r']).enumerate() {
        let content = if number == 0 { line } else { line.trim_start_matches([' ', '\t']) };
        result += &line[..line.len() - content.len()];
        if line != "\n" || number == 0 {
            result += if content.starts_with(['*', ' ', '\n', '\r']) || content.is_empty() { "#" } else { "# " };
        }
        result += content.trim_start_matches('*');
    }
    result
}

/// `1,5` as `1.5`. Before three digits the comma may as well mark thousands, which is left open.
fn decimal(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once(',')?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    (is_digits(whole) && is_digits(fraction) && (fraction.len() != 3 || whole == "0"))
        .then(|| format!("{whole}.{fraction}"))
}

/// `{a: 1}` or `{a = 1}` as `["a": 1]`, nested ones too.
fn record(text: &str) -> Option<String> {
    let all: Vec<_> = tokens(text).filter(|token| token.kind != TokenKind::Comment).collect();
    let kind = |index: usize| all.get(index).map(|token| token.kind);
    let is_key = |index: usize| {
        kind(index) == Some(TokenKind::Name)
            && matches!(kind(index.wrapping_sub(1)), Some(TokenKind::OpenBrace | TokenKind::Comma))
            && matches!(kind(index + 1), Some(TokenKind::Colon | TokenKind::Assign))
    };
    let mut result = String::new();
    let mut done = 0;
    for (index, token) in all.iter().enumerate() {
        let (gap, spelling) = (&text[done..token.span.start()], &text[token.span.range()]);
        result += &match token.kind {
            TokenKind::OpenBrace => format!("{gap}["),
            TokenKind::CloseBrace => format!("{gap}]"),
            TokenKind::ForeignString => format!("{gap}{}", requote(spelling)),
            _ if is_key(index) => format!("{gap}\"{spelling}\""),
            _ if is_key(index.wrapping_sub(1)) => ":".to_owned(),
            TokenKind::Semicolon => return None,
            _ => format!("{gap}{spelling}"),
        };
        done = token.span.end();
    }
    Some(result)
}
