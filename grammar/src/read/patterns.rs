//! Error productions and their patterns.

use ellone_diagnostics::words::quote;

use super::directives::{Outcome, symbol};
use super::scan::{Kind, Piece};
use crate::{Element, ErrorProduction, Grammar, PatternPart, Remedy, Rewrite};

/// Patterns are matched by recursion over their parts, which this keeps shallow.
const MAX_PATTERN_LENGTH: usize = 200;

/// What a directive's rewrites are good for, if it is an error production.
pub(super) fn remedy(directive: &str) -> Option<Remedy> {
    match directive {
        "error" => Some(Remedy::Certain),
        "suggest" => Some(Remedy::Suggested),
        "either" => Some(Remedy::Either),
        "explain" => Some(Remedy::Hidden),
        _ => None,
    }
}

pub(super) fn error_production(
    grammar: &Grammar,
    remedy: Remedy,
    message: &Piece,
    pieces: &[Piece],
) -> Outcome<ErrorProduction> {
    let mut patterns = Vec::new();
    for pattern in pieces.split(|piece| piece.is("|")) {
        if pattern.is_empty() || pattern.len() > MAX_PATTERN_LENGTH {
            let complaint =
                format!("an error production needs a pattern of 1 to {MAX_PATTERN_LENGTH} pieces");
            return Err((message.span, complaint));
        }
        patterns.push(parts(grammar, pattern)?);
    }
    Ok(ErrorProduction { message: message.text.to_string(), remedy, patterns })
}

fn parts(grammar: &Grammar, mut rest: &[Piece]) -> Outcome<Vec<PatternPart>> {
    let mut parts = Vec::with_capacity(rest.len());
    let mut open_rewrite = None;
    while let Some(first) = rest.first() {
        let part;
        (part, rest) = match rest {
            [_, after @ ..] if first.is("[") && open_rewrite.is_none() => {
                open_rewrite = Some(first.span);
                (PatternPart::Begin, after)
            }
            [_, text, close, after @ ..]
                if first.kind == Kind::Arrow && close.is("]") && open_rewrite.take().is_some() =>
            {
                let rewrite =
                    if text.kind == Kind::Quoted { Rewrite::Text } else { Rewrite::Function };
                (PatternPart::End(rewrite(text.text.to_string())), after)
            }
            [_, second, third, after @ ..] if first.is(".") && second.is(".") && third.is(".") => {
                (PatternPart::Anything, after)
            }
            _ => choice(grammar, rest)?,
        };
        parts.push(part);
    }
    open_rewrite.map_or(Ok(parts), |span| {
        Err((span, "a rewrite looks like `[\"old\" -> \"new\"]`".to_owned()))
    })
}

fn choice<'p, 'a>(
    grammar: &Grammar,
    pieces: &'p [Piece<'a>],
) -> Outcome<(PatternPart, &'p [Piece<'a>])> {
    let (first, mut rest) = element(grammar, pieces)?;
    if !rest.first().is_some_and(|next| next.is("/") || next.is("?")) {
        return Ok((PatternPart::Match(first), rest));
    }
    let mut elements = vec![first];
    while rest.len() > 1 && rest[0].is("/") {
        let (next, after) = element(grammar, &rest[1..])?;
        elements.push(next);
        rest = after;
    }
    let optional = rest.first().is_some_and(|next| next.is("?"));
    Ok((PatternPart::OneOf { elements, optional }, &rest[usize::from(optional)..]))
}

/// `pieces` are not empty.
fn element<'p, 'a>(
    grammar: &Grammar,
    pieces: &'p [Piece<'a>],
) -> Outcome<(Element, &'p [Piece<'a>])> {
    match pieces {
        [sign, _, ..] if sign.is("!") && symbol(grammar, sign).is_none() => {
            let (inner, rest) = element(grammar, &pieces[1..])?;
            Ok((Element::Not(Box::new(inner)), rest))
        }
        [sign, name, rest @ ..]
            if sign.is("@") && sign.touches(name) && symbol(grammar, sign).is_none() =>
        {
            Ok((Element::Condition(name.text.to_string()), rest))
        }
        _ => Ok((single(grammar, &pieces[0])?, &pieces[1..])),
    }
}

fn single(grammar: &Grammar, piece: &Piece) -> Outcome<Element> {
    Ok(match &*piece.text {
        text if piece.kind == Kind::Quoted && !text.is_empty() => Element::Text(text.to_owned()),
        "KNOWN" => Element::KnownName,
        "CALLED" => Element::CalledName,
        "TOUCH" => Element::Touching,
        "LINE_START" | "LINE_END" => Element::LineBoundary,
        "REST_OF_LINE" => Element::RestOfLine,
        "INDENTED" => Element::Indented,
        _ if let Some(symbol) = symbol(grammar, piece) => Element::Symbol(symbol),
        "ANY" => Element::AnyToken,
        other => {
            return Err((
                piece.span,
                format!("{} is no symbol of this grammar; other text goes in quotes", quote(other)),
            ));
        }
    })
}
