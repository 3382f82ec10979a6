//! EBNF as ISO 14977 has it, with commas between the items.

use super::reader::{Outcome, Reader};
use crate::read::{Item, Repetition, Word, WrittenRule};

pub const EXCEPTIONS: &str =
    "exceptions with `-` are ignored, so the language is read as larger than it is";

pub fn rules(reader: &mut Reader) -> Outcome<Vec<WrittenRule>> {
    let mut rules = Vec::new();
    while !reader.rest().is_empty() {
        let head =
            name(reader).ok_or_else(|| reader.unexpected("a rule, as in `name = a, b ;`"))?;
        reader.expect("=")?;
        rules.push(WrittenRule { left: vec![head], alternatives: reader.alternatives(term)? });
        if !reader.eat(";") && !reader.eat(".") {
            return Err(reader.unexpected("`,`, `|` or `;`"));
        }
    }
    Ok(rules)
}

/// It may have spaces in it, and as many write it, hyphens.
fn name(reader: &mut Reader) -> Option<Word> {
    let mut word = reader.name("")?;
    loop {
        let is_hyphen = reader
            .raw()
            .strip_prefix('-')
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        if is_hyphen {
            word.name += reader.take(1);
        } else if reader.indent().is_none() && reader.rest().starts_with(char::is_alphanumeric) {
            word.name.push(' ');
        } else {
            return Some(word);
        }
        word.name += reader.take_while(|sign| sign.is_alphanumeric() || sign == '_');
        word.span = reader.since(word.span.start());
    }
}

fn term(reader: &mut Reader, items: &mut Vec<Item>) -> Outcome<bool> {
    let (start, mut own) = (reader.start(), factor(reader)?);
    if reader.eat("-") {
        match (factor(reader)?.is_empty(), &mut own[..]) {
            // `{ x }-` is all but the empty one.
            (true, [Item::Group(_, repetition @ Repetition::Many, _)]) => {
                *repetition = Repetition::AtLeastOnce
            }
            _ => reader.warn(reader.since(start), EXCEPTIONS),
        }
    }
    items.extend(own);
    Ok(reader.eat(","))
}

fn factor(reader: &mut Reader) -> Outcome<Vec<Item>> {
    let start = reader.start();
    let Some(times) = reader.number(10)? else { return primary(reader) };
    reader.expect("*")?;
    let items = primary(reader)?;
    reader.copies(&items, times, reader.since(start))
}

fn primary(reader: &mut Reader) -> Outcome<Vec<Item>> {
    for (brackets, repetition) in [
        (["(/", "/)"], Repetition::Optional),
        (["(:", ":)"], Repetition::Many),
        (["(", ")"], Repetition::Once),
        (["[", "]"], Repetition::Optional),
        (["{", "}"], Repetition::Many),
    ] {
        if let Some(group) = reader.group(brackets, repetition, term)? {
            return Ok(vec![group]);
        }
    }
    if reader.rest().starts_with('?') {
        let special = reader.quoted('?')?;
        reader.warn(special.span, "a special sequence is read as one terminal");
        return Ok(vec![Item::Word(Word {
            name: format!("?{}?", special.name.trim()),
            ..special
        })]);
    }
    Ok(reader.string()?.unwrap_or_else(|| name(reader).map(Item::Word).into_iter().collect()))
}
