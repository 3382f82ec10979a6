//! The functions that the error productions name, for fixes that no template gives.

use ellone_lexer::{Number, TokenKind, as_filled, requote, tokens};

use crate::ll1::is_misspelling;

/// From the matched text to what stands in its place; `None` rejects the match.
type Rewrite = fn(&str) -> Option<String>;

const REWRITES: [(&str, Rewrite); 18] = [
    ("template", template),
    ("filled", filled),
    ("raw", raw),
    ("directive", directive),
    ("string", string),
    ("comment", |text| Some(comment(text))),
    ("sentence", |text| Some(format!("# {text}"))),
    ("decimal", decimal),
    ("thousands", thousands),
    ("percentage", |text| Some(format!("({} / 100)", number(text.trim_end_matches('%'))?))),
    ("percent_change", percent_change),
    ("exponent", exponent),
    ("one_word", |text| Some(text.split_whitespace().collect::<Vec<_>>().join("_"))),
    ("closed_up", |text| number(&text.replace([' ', '\t'], "")).map(str::to_owned)),
    ("item", |text| {
        Some(format!("[{}]", text.strip_prefix('.').filter(|place| place.len() == 1)?))
    }),
    ("matrix", matrix),
    ("record", record),
    ("pairs", pairs),
];

pub(super) fn find(name: &str) -> Option<Rewrite> {
    REWRITES.iter().find(|(own, _)| *own == name).map(|&(_, rewrite)| rewrite)
}

fn number(text: &str) -> Option<&str> {
    Number::parse(text).map(|_| text)
}

/// A template is not rewritten, since its holes would become plain text.
fn string(text: &str) -> Option<String> {
    let is_template = text.starts_with('`') && text.contains("${");
    (!is_template).then(|| requote(text))
}

/// JavaScript's template, whose other braces are text.
fn template(text: &str) -> Option<String> {
    let is_plain = text.matches('{').count() == text.matches("${").count();
    as_filled(&requote(text), &['$']).filter(|_| text.starts_with('`') && is_plain)
}

/// `f'…'`, `F"…"` or C#'s `$"…"`.
fn filled(text: &str) -> Option<String> {
    let literal = &text[1..];
    let is_ours = literal.starts_with('"') && !literal.starts_with("\"\"\"");
    let string = if is_ours { literal.to_owned() } else { requote(literal) };
    if !string.contains(['{', '}']) {
        return Some(string);
    }
    // The quotes of a string inside a hole need no backslash.
    let pieces: Vec<_> = tokens(&as_filled(&string, &[])?).collect();
    let mut result = format!("f{string}");
    for token in pieces.iter().rev().filter(|token| token.kind == TokenKind::ForeignString) {
        let inner = requote(&result[token.span.range()]);
        result.replace_range(token.span.range(), &inner);
    }
    Some(result)
}

/// Python's `r"\d+"`.
fn raw(text: &str) -> Option<String> {
    let content = text.get(2..text.len() - 1).filter(|content| !content.contains('"'))?;
    let is_closed = text[1..].starts_with(['"', '\'']) && text.ends_with(&text[1..2]);
    is_closed.then(|| format!("\"{}\"", content.replace('\\', "\\\\")))
}

/// `use exact` or `use float`, misspelt or in other case.
fn directive(text: &str) -> Option<String> {
    let word = text.split_whitespace().next_back()?.trim_matches(['"', '\'']);
    let meant = ["exact", "float"].into_iter().find(|own| is_misspelling(word, own))?;
    Some(format!("use {meant}"))
}

/// `1,250.00` or `1 000 000` with underscores.
fn thousands(text: &str) -> Option<String> {
    let groups: Vec<&str> = text.split(|c: char| c == ',' || c.is_whitespace()).collect();
    let digits = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| digits(group) == 3);
    number(&groups.join("_")).filter(|_| is_grouped).map(str::to_owned)
}

/// `a - 15%` as a shop means it.
fn percent_change(text: &str) -> Option<String> {
    let all: Vec<_> = tokens(text).collect();
    let [base @ .., sign, share, _] = &all[..] else { return None };
    let whole = &text[..base.last()?.span.end()];
    if !matches!(sign.kind, TokenKind::Plus | TokenKind::Minus) {
        return None;
    }
    let is_sum =
        base.iter().skip(1).any(|token| matches!(token.kind, TokenKind::Plus | TokenKind::Minus));
    let whole = if is_sum { format!("({whole})") } else { whole.to_owned() };
    Some(format!("{whole} * (1 {} {} / 100)", sign.kind.name(), number(&text[share.span.range()])?))
}

/// `²` or `⁻¹⁰` after `^`.
fn exponent(text: &str) -> Option<String> {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    const PLAIN: &str = "0123456789-";
    let lowered = |c| PLAIN.chars().nth(RAISED.chars().position(|raised| raised == c)?);
    let power = text.chars().map(lowered).collect::<Option<String>>()?;
    power.parse::<i64>().ok().map(|power| format!(" ^ {power} "))
}

/// `[1 2; 3 4]`, if each item is a number or a name.
fn matrix(text: &str) -> Option<String> {
    let mut rows = Vec::new();
    for row in text.strip_prefix('[')?.strip_suffix(']')?.split(';') {
        let items: Vec<&str> = row
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|item| !item.is_empty())
            .collect();
        let is_plain = |item: &&str| {
            number(item.trim_start_matches('-')).is_some() || ellone_lexer::is_name(item)
        };
        rows.push((items.len() > 1 && items.iter().all(is_plain)).then_some(items)?);
    }
    let is_even = rows.iter().all(|row| row.len() == rows[0].len());
    let rows: Vec<String> = rows.iter().map(|row| format!("[{}]", row.join(", "))).collect();
    is_even.then(|| format!("[{}]", rows.join(", ")))
}

/// `{"a" => 1}` as `["a": 1]`.
fn pairs(text: &str) -> Option<String> {
    let all: Vec<_> = tokens(text).collect();
    let mut result = String::from("[");
    let mut done = 1;
    for [first, second] in all.array_windows() {
        if first.kind == TokenKind::Assign && second.kind == TokenKind::Greater {
            result += text[done..first.span.start()].trim_end();
            result.push(':');
            done = second.span.end();
        }
    }
    Some(result + text[done..].strip_suffix('}')? + "]")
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
            result += if content.starts_with(['*', ' ', '\n', '\r']) || content.is_empty() {
                "#"
            } else {
                "# "
            };
        }
        result += content.trim_start_matches('*');
    }
    result
}

/// `1,5` as `1.5`.
fn decimal(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once(',')?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    (is_digits(whole) && is_digits(fraction)).then(|| format!("{whole}.{fraction}"))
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
            TokenKind::ForeignString => format!("{gap}{}", string(spelling)?),
            _ if is_key(index) => format!("{gap}\"{spelling}\""),
            _ if is_key(index.wrapping_sub(1)) => ":".to_owned(),
            TokenKind::Semicolon => return None,
            _ => format!("{gap}{spelling}"),
        };
        done = token.span.end();
    }
    Some(result)
}
