//! A product that is written without its `*`, as in `2pi` or `2(a + b)`.

use ellone_diagnostics::{Edit, Fix, Source, Span};
use ellone_lexer::{TokenKind, tokens};

/// How much of the text on each side of a product is looked at.
const REACH: usize = 400;

/// Whether the operand at `offset` belongs to an operator that some would let take the whole
/// product, as in `1/2pi` and `e^2x`.
pub(super) fn is_after_tighter_operator(source: &Source, offset: usize) -> bool {
    let text = source.text();
    let line_above = source.line_span(source.line_of(offset).saturating_sub(1).max(1));
    let before = &text
        [text.ceil_char_boundary(line_above.start().max(offset.saturating_sub(REACH)))..offset];
    let earlier: Vec<_> = tokens(before)
        .filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::Minus))
        .collect();
    earlier.last().is_some_and(|last| {
        let is_foreign = matches!(&before[last.span.range()], "√" | "mod")
            || before[..last.span.end()].ends_with("**");
        is_foreign
            || matches!(
                last.kind,
                TokenKind::Slash | TokenKind::Div | TokenKind::Percent | TokenKind::Caret
            )
    })
}

/// The fix for each reading of the product whose first factor is `left`. There are two after a
/// division or a power.
pub fn readings(source: &Source, left: Span) -> Vec<Fix> {
    let is_spaced = source.text()[left.end()..].starts_with(' ');
    let star = Edit::new(Span::at(left.end()), if is_spaced { " *" } else { " * " });
    let plain = Fix::new("write the multiplication", vec![star.clone()]);
    if !is_after_tighter_operator(source, left.start()) {
        return vec![plain.certain_if(true)];
    }
    let end = end_of_factor(source.text(), left.end());
    let parentheses =
        vec![Edit::new(Span::at(left.start()), "("), star.clone(), Edit::new(Span::at(end), ")")];
    vec![Fix::new("multiply first", parentheses), Fix::new("multiply afterwards", vec![star])]
}

/// The end of the operand that begins at `start`, with its calls, indices and powers.
fn end_of_factor(text: &str, start: usize) -> usize {
    use TokenKind::{Caret, CloseBracket, CloseParen, Dot, Minus, OpenBracket, OpenParen};
    let rest = &text[start..text.floor_char_boundary(start + REACH)];
    let (mut end, mut depth, mut last) = (0, 0, Caret);
    for token in tokens(rest) {
        let awaits_operand = matches!(last, Caret | Dot | Minus);
        let goes_on =
            matches!(token.kind, Caret | Dot | OpenParen | OpenBracket) && !token.starts_line;
        if depth == 0 && !awaits_operand && !goes_on {
            break;
        }
        depth += i32::from(matches!(token.kind, OpenParen | OpenBracket));
        depth -= i32::from(matches!(token.kind, CloseParen | CloseBracket));
        (end, last) = (token.span.end(), token.kind);
    }
    start + end
}
