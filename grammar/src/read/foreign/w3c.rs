//! EBNF as the W3C's standards have it, with classes of characters.

use super::iso::EXCEPTIONS;
use super::reader::{Mistake, Outcome, Reader, repeated};
use super::sets::{Characters, Set};
use crate::read::{Item, Repetition, Word, WrittenRule};

pub fn rules(reader: &mut Reader) -> Outcome<Vec<WrittenRule>> {
    let mut rules = Vec::new();
    while !reader.rest().is_empty() {
        let name =
            head(reader).ok_or_else(|| reader.unexpected("a rule, as in `name ::= a | b`"))?;
        rules.push(WrittenRule { left: vec![name], alternatives: reader.alternatives(item)? });
        reader.eat(";");
    }
    Ok(rules)
}

/// It may have a number before it, as `[4a]`.
fn head(reader: &mut Reader) -> Option<Word> {
    if reader.indent().is_some() && reader.eat("[") {
        let number = reader.take_while(|sign| sign.is_ascii_alphanumeric());
        (number.starts_with(|sign: char| sign.is_ascii_digit()) && reader.eat("]")).then_some(())?;
    }
    reader.name("-.").filter(|_| reader.eat("::="))
}

fn item(reader: &mut Reader, items: &mut Vec<Item>) -> Outcome<bool> {
    let start = reader.start();
    let constraint = reader
        .rest()
        .strip_prefix('[')
        .map(str::trim_start)
        .map(|rest| &rest[..rest.floor_char_boundary(4)]);
    if constraint.is_some_and(|start| {
        ["wfc:", "vc:"].iter().any(|kind| start.to_lowercase().starts_with(kind))
    }) {
        let span = reader.quoted(']')?.span;
        reader.warn(span, "constraints are ignored");
        return Ok(true);
    }
    let Some(own) = factor(reader)? else { return Ok(false) };
    if reader.eat("-") {
        factor(reader)?.ok_or_else(|| reader.unexpected("what is excepted"))?;
        reader.warn(reader.since(start), EXCEPTIONS);
    }
    items.extend(own);
    Ok(true)
}

fn factor(reader: &mut Reader) -> Outcome<Option<Vec<Item>>> {
    let start = reader.start();
    let Some(items) = primary(reader)? else { return Ok(None) };
    let suffixes = std::iter::from_fn(|| reader.suffix());
    // Any two different ones, as in `a+?`, allow any number.
    let repetition =
        suffixes.reduce(|inner, outer| if inner == outer { inner } else { Repetition::Many });
    Ok(Some(match repetition {
        Some(repetition) => vec![repeated(items, repetition, reader.since(start))],
        None => items,
    }))
}

fn primary(reader: &mut Reader) -> Outcome<Option<Vec<Item>>> {
    let start = reader.start();
    if reader.peek(|reader| head(reader).is_some()) {
        return Ok(None);
    }
    let class = if reader.rest().starts_with("#x") {
        let code = character(reader)?;
        Characters::of(vec![Characters::between(code, code, reader.since(start))?])
    } else if reader.eat("[") {
        class(reader, start)?
    } else if let Some(group) = reader.group(["(", ")"], Repetition::Once, item)? {
        return Ok(Some(vec![group]));
    } else {
        return Ok(reader
            .string()?
            .or_else(|| reader.name("-.").map(|word| vec![Item::Word(word)])));
    };
    Ok(Some(vec![reader.set(Set::Characters(class), reader.since(start))]))
}

fn class(reader: &mut Reader, start: usize) -> Outcome<Characters> {
    let is_negated = reader.raw().starts_with('^') && reader.eat("^");
    let (mut ranges, inside) = (Vec::new(), reader.raw());
    while !reader.raw().starts_with(']') {
        let (at, first) = (reader.at, character(reader)?);
        let is_range =
            reader.raw().starts_with('-') && !reader.raw().starts_with("-]") && reader.eat("-");
        let last = if is_range { character(reader)? } else { first };
        ranges.push(Characters::between(first, last, reader.since(at))?);
    }
    let inside = &inside[..inside.len() - reader.raw().len()];
    reader.take(1);
    let is_quoted = |quote| inside.matches(quote).count() > 1;
    if inside.len() > 2 && inside.starts_with(' ') && inside.ends_with(' ')
        || is_quoted('"')
        || is_quoted('\'')
    {
        return Err(Mistake(
            reader.since(start),
            "brackets hold a class of characters here; `( … )?` is optional".to_owned(),
        ));
    }
    let class = Characters::of(ranges);
    Ok(if is_negated { class.others() } else { class })
}

fn character(reader: &mut Reader) -> Outcome<u32> {
    if reader.raw().starts_with("#x") {
        reader.take(2);
        return reader.number(16)?.ok_or_else(|| reader.unexpected("hexadecimal digits"));
    }
    let sign = reader
        .raw()
        .chars()
        .next()
        .filter(|sign| !matches!(sign, '\n' | '\r'))
        .ok_or_else(|| reader.unexpected("`]`"))?;
    reader.take(sign.len_utf8());
    Ok(sign.into())
}
