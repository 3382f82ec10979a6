//! Colours from the real lexer, and the partner of the bracket at the cursor.

use ellone::syntax::{self, Token, TokenKind, printable};

use super::lines::{MARK, MARKED_BREAK};

const MATCHED: &str = "1;4";

fn style(kind: TokenKind) -> Option<&'static str> {
    Some(match kind {
        TokenKind::Number | TokenKind::True | TokenKind::False | TokenKind::Nil => "36",
        TokenKind::String
        | TokenKind::FilledString
        | TokenKind::FilledStart
        | TokenKind::FilledMiddle
        | TokenKind::FilledEnd => "32",
        TokenKind::Use => "35",
        TokenKind::Comment => "2",
        TokenKind::Unknown | TokenKind::ForeignString | TokenKind::ForeignComment => "31",
        _ if kind.is_keyword() => "35",
        _ => return None,
    })
}

/// The entry as the terminal gets it; a pasted control character is never among that.
pub fn painted(entry: &str, cursor: Option<usize>, has_color: bool) -> String {
    let tokens: Vec<Token> = syntax::tokens(entry).filter(|_| has_color).collect();
    let pair = cursor.and_then(|cursor| bracket_pair(&tokens, cursor));
    let mut result = String::new();
    let mut done = 0;
    for (index, token) in tokens.iter().enumerate() {
        let is_matched = pair.is_some_and(|pair| pair.contains(&index));
        if let Some(style) = if is_matched { Some(MATCHED) } else { style(token.kind) } {
            result += &format!(
                "{}\x1b[{style}m{}\x1b[0m",
                cleaned(&entry[done..token.span.start()]),
                cleaned(&entry[token.span.range()])
            );
            done = token.span.end();
        }
    }
    result += &cleaned(&entry[done..]);
    result.replace(
        MARKED_BREAK,
        &if has_color { format!("\n\x1b[2m{MARK}\x1b[0m") } else { format!("\n{MARK}") },
    )
}

fn cleaned(text: &str) -> String {
    let keep_layout = |part: &str| {
        let content = part.trim_end_matches(['\n', '\t']);
        printable(content) + &part[content.len()..]
    };
    text.split_inclusive(['\n', '\t']).map(keep_layout).collect()
}

/// The indices of the bracket under or just before the cursor, and of its partner.
fn bracket_pair(tokens: &[Token], cursor: usize) -> Option<[usize; 2]> {
    use TokenKind::{CloseBrace, CloseBracket, CloseParen, OpenBrace, OpenBracket, OpenParen};
    let mut open = Vec::new();
    let mut pairs = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            OpenParen => open.push((index, CloseParen)),
            OpenBracket => open.push((index, CloseBracket)),
            OpenBrace => open.push((index, CloseBrace)),
            kind => pairs.extend(
                open.pop_if(|(_, closer)| *closer == kind).map(|(opener, _)| [opener, index]),
            ),
        }
    }
    let starting_at = |offset: usize| {
        pairs
            .iter()
            .copied()
            .find(|pair| pair.iter().any(|&index| tokens[index].span.start() == offset))
    };
    starting_at(cursor).or_else(|| starting_at(cursor.checked_sub(1)?))
}
