//! ABNF, as RFC 5234 and RFC 7405 have it.

use ellone_diagnostics::Span;
use foldhash::HashMap;

use super::reader::{Mistake, Outcome, Reader, repeated};
use super::sets::{Characters, Set, change_words};
use crate::read::body::MAX_GROUP_DEPTH;
use crate::read::{Alternative, Item, Marking, Repetition, Word, WrittenRule};

/// The core rules that are one character, with the first and last of each of their ranges.
const CORE: [(&str, &[(u8, u8)]); 14] = [
    ("ALPHA", &[(b'A', b'Z'), (b'a', b'z')]),
    ("BIT", &[(b'0', b'1')]),
    ("CHAR", &[(1, 0x7F)]),
    ("CR", &[(b'\r', b'\r')]),
    ("CTL", &[(0, 0x1F), (0x7F, 0x7F)]),
    ("DIGIT", &[(b'0', b'9')]),
    ("DQUOTE", &[(b'"', b'"')]),
    ("HEXDIG", &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')]),
    ("HTAB", &[(b'\t', b'\t')]),
    ("LF", &[(b'\n', b'\n')]),
    ("OCTET", &[(0, 0xFF)]),
    ("SP", &[(b' ', b' ')]),
    ("VCHAR", &[(0x21, 0x7E)]),
    ("WSP", &[(b'\t', b'\t'), (b' ', b' ')]),
];

pub fn rules(reader: &mut Reader) -> Outcome<Vec<WrittenRule>> {
    let mut rules = Vec::new();
    // Names are the same in either case, and are shown as they were first defined.
    let mut names: HashMap<String, String> = HashMap::default();
    while !reader.rest().is_empty() {
        let mut name =
            head(reader).ok_or_else(|| reader.unexpected("a rule, as in `name = a / b`"))?;
        name.name = names.entry(name.name.to_uppercase()).or_insert(name.name).clone();
        rules.push(WrittenRule { left: vec![name], alternatives: reader.alternatives(item)? });
    }
    let mut done = 0;
    while let Some(rule) = rules.get_mut(done) {
        let mut added = Vec::new();
        change_words(&mut rule.alternatives, &mut |word| {
            if word.marking != Marking::Bare {
                return Ok(None);
            }
            let name = names.entry(word.name.to_uppercase()).or_insert_with_key(|capitals| {
                let Some(rule) = core_rule(reader, capitals, word.span) else {
                    return word.name.clone();
                };
                added.push(rule);
                capitals.clone()
            });
            Ok(Some(Item::Word(Word { name: name.clone(), ..*word })))
        })?;
        rules.append(&mut added);
        done += 1;
    }
    Ok(rules)
}

/// `span` is its first use.
fn core_rule(reader: &mut Reader, name: &str, span: Span) -> Option<WrittenRule> {
    let word = |name: &str| Word { name: name.to_owned(), marking: Marking::Bare, span };
    let row = |items| Alternative::of(items, span);
    let of_names = |names: &[&str]| row(names.iter().map(|name| Item::Word(word(name))).collect());
    let only = match name {
        "CRLF" => of_names(&["CR", "LF"]),
        "LWSP" => row(vec![Item::Group(
            vec![of_names(&["WSP"]), of_names(&["CRLF", "WSP"])],
            Repetition::Many,
            span,
        )]),
        _ => {
            let (_, ranges) = CORE.iter().find(|(core, _)| *core == name)?;
            let ranges = ranges.iter().map(|&(first, last)| u32::from(first)..u32::from(last) + 1);
            row(vec![reader.set(Set::Characters(Characters::of(ranges.collect())), span)])
        }
    };
    Some(WrittenRule { left: vec![word(name)], alternatives: vec![only] })
}

fn head(reader: &mut Reader) -> Option<Word> {
    reader.name("-").filter(|_| reader.eat("=/") || reader.eat("="))
}

fn item(reader: &mut Reader, items: &mut Vec<Item>) -> Outcome<bool> {
    let start = reader.start();
    let least = reader.number(10)?;
    let has_star = reader.raw().starts_with('*') && reader.eat("*");
    let most = if has_star { reader.number(10)? } else { least };
    let is_counted = has_star || least.is_some();
    let Some(element) = element(reader)? else {
        return if is_counted { Err(reader.unexpected("what is repeated")) } else { Ok(false) };
    };
    let span = reader.since(start);
    match (least.unwrap_or(0), most) {
        _ if !is_counted => items.extend(element),
        (0, None) => items.push(repeated(element, Repetition::Many, span)),
        (least, None) => {
            items.extend(reader.copies(&element, least - 1, span)?);
            items.push(repeated(element, Repetition::AtLeastOnce, span));
        }
        (least, Some(most)) => {
            let optional = most
                .checked_sub(least)
                .ok_or_else(|| Mistake(span, "the least count is above the greatest".to_owned()))?;
            items.extend(reader.copies(&element, least, span)?);
            items.extend(up_to(reader, &element, optional, span)?);
        }
    }
    Ok(true)
}

/// `[x [x [x]]]`, which unlike `[x] [x] [x]` has only one reading.
fn up_to(reader: &mut Reader, element: &[Item], most: u32, span: Span) -> Outcome<Option<Item>> {
    if (most as usize).saturating_add(depth(element)) > MAX_GROUP_DEPTH {
        reader.warn(span, format!("a greatest count above {MAX_GROUP_DEPTH} is ignored, so the language is read as larger than it is"));
        return Ok(Some(repeated(reader.copies(element, 1, span)?, Repetition::Many, span)));
    }
    (0..most).try_fold(None, |rest: Option<Item>, _| {
        let mut items = reader.copies(element, 1, span)?;
        items.extend(rest);
        Ok(Some(repeated(items, Repetition::Optional, span)))
    })
}

fn depth(items: &[Item]) -> usize {
    let of_item = |item: &Item| match item {
        Item::Word(_) => 0,
        Item::Group(alternatives, ..) => {
            1 + alternatives.iter().map(|inner| depth(&inner.items)).max().unwrap_or(0)
        }
    };
    items.iter().map(of_item).max().unwrap_or(0)
}

fn element(reader: &mut Reader) -> Outcome<Option<Vec<Item>>> {
    for (brackets, repetition) in
        [(["(", ")"], Repetition::Once), (["[", "]"], Repetition::Optional)]
    {
        if let Some(group) = reader.group(brackets, repetition, item)? {
            return Ok(Some(vec![group]));
        }
    }
    let start = reader.start();
    for (prefixes, radix) in [(["%x", "%X"], 16), (["%d", "%D"], 10), (["%b", "%B"], 2)] {
        if prefixes.iter().any(|prefix| reader.eat(prefix)) {
            return codes(reader, radix, start).map(Some);
        }
    }
    if reader.rest().starts_with('<') {
        let prose = reader.quoted('>')?;
        reader.warn(prose.span, "prose in angle brackets is read as one terminal");
        return Ok(Some(vec![Item::Word(Word { name: format!("<{}>", prose.name), ..prose })]));
    }
    let is_exact = reader.eat("%s");
    if is_exact || reader.eat("%i") || reader.rest().starts_with('"') {
        let mut items = reader.string()?.ok_or_else(|| reader.unexpected("a string"))?;
        if let [Item::Word(word)] = &items[..]
            && !is_exact
            && word.name.contains(|sign: char| sign.is_ascii_alphabetic())
        {
            items = vec![in_either_case(reader, word)];
        }
        return Ok(Some(items));
    }
    if reader.peek(|reader| head(reader).is_some()) {
        return Ok(None);
    }
    Ok(reader.name("-").map(|word| vec![Item::Word(word)]))
}

/// A longer string stands for all its spellings, in small letters.
fn in_either_case(reader: &mut Reader, word: &Word) -> Item {
    let &[letter] = word.name.as_bytes() else {
        reader.caseless.insert(word.span);
        return Item::Word(Word { name: word.name.to_ascii_lowercase(), ..*word });
    };
    reader.set(Set::Characters(Characters::of_sign(letter.into(), true)), word.span)
}

/// As `41`, `41-5A` or `0D.0A`.
fn codes(reader: &mut Reader, radix: u32, start: usize) -> Outcome<Vec<Item>> {
    let code =
        |reader: &mut Reader| reader.number(radix)?.ok_or_else(|| reader.unexpected("digits"));
    let mut items = Vec::new();
    while items.is_empty() || reader.raw().starts_with('.') && reader.eat(".") {
        let first = code(reader)?;
        let last =
            if reader.raw().starts_with('-') && reader.eat("-") { code(reader)? } else { first };
        let class = Characters::of(vec![Characters::between(first, last, reader.since(start))?]);
        items.push(reader.set(Set::Characters(class), reader.since(start)));
    }
    Ok(items)
}
