//! Symbols that stand for any of several terminals.
//!
//! Classes of characters may overlap, and terminals must not, or a conflict would go unseen. So the
//! characters are cut into parts that no class divides, and each part is a terminal.

use std::collections::BTreeMap;
use std::ops::Range;

use ellone_diagnostics::Span;
use foldhash::{HashMap, HashSet};

use super::reader::{Mistake, Outcome, Reader};
use super::words;
use crate::read::{Alternative, Item, Marking, Repetition, Word, WrittenRule};

const END_OF_UNICODE: u32 = char::MAX as u32 + 1;
/// Of all different classes and single characters. Cutting them takes time by its square.
const MOST_RANGES: usize = 4000;

/// A set of characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Characters(Vec<Range<u32>>);

impl Characters {
    pub(super) fn of(mut ranges: Vec<Range<u32>>) -> Characters {
        ranges.retain(|range| !range.is_empty());
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let joins = next.start <= last.end;
            if joins {
                last.end = last.end.max(next.end);
            }
            joins
        });
        Characters(ranges)
    }

    pub(super) fn of_sign(sign: char, is_caseless: bool) -> Characters {
        let cases = if is_caseless {
            [sign.to_ascii_lowercase(), sign.to_ascii_uppercase()]
        } else {
            [sign; 2]
        };
        Characters::of(cases.map(u32::from).map(|code| code..code + 1).into())
    }

    pub(super) fn union(classes: &[Characters]) -> Characters {
        Characters::of(classes.iter().flat_map(|class| class.0.clone()).collect())
    }

    /// From one code point to another, both included.
    pub(super) fn between(first: u32, last: u32, span: Span) -> Outcome<Range<u32>> {
        if first > last || last >= END_OF_UNICODE {
            return Err(Mistake(span, "this is no range of characters".to_owned()));
        }
        Ok(first..last + 1)
    }

    pub(super) fn others(&self) -> Characters {
        let starts = [0].into_iter().chain(self.0.iter().map(|range| range.end));
        let ends = self.0.iter().map(|range| range.start).chain([END_OF_UNICODE]);
        Characters::of(starts.zip(ends).map(|(start, end)| start..end).collect())
    }

    /// Whether `character` is one of them.
    pub fn contains(&self, character: char) -> bool {
        let after = self.0.partition_point(|range| range.end <= character.into());
        self.0.get(after).is_some_and(|range| range.contains(&character.into()))
    }

    /// The first and last of each run of them. The surrogates are no characters.
    pub fn ranges(&self) -> impl Iterator<Item = (char, char)> {
        let ends = |range: &Range<u32>| {
            (
                char::from_u32(range.start).unwrap_or('\u{E000}'),
                char::from_u32(range.end - 1).unwrap_or('\u{D7FF}'),
            )
        };
        self.0.iter().map(ends).filter(|(first, last)| first <= last)
    }

    /// As the W3C writes it.
    fn name(&self) -> String {
        let spelt = |code: u32, unless: &str| match char::from_u32(code) {
            Some(plain)
                if (plain.is_ascii_graphic() || plain.is_alphanumeric())
                    && !unless.contains(plain) =>
            {
                plain.to_string()
            }
            _ => format!("#x{code:X}"),
        };
        let of_range = |range: &Range<u32>| match range.len() {
            1 => spelt(range.start, "#-]^"),
            _ => format!("{}-{}", spelt(range.start, "#-]^"), spelt(range.end - 1, "#-]^")),
        };
        match &self.0[..] {
            [only] if only.len() == 1 => spelt(only.start, ""),
            ranges => format!("[{}]", ranges.iter().map(of_range).collect::<String>()),
        }
    }
}

pub enum Set {
    Characters(Characters),
    /// Every terminal but these.
    TokensExcept(Vec<Word>),
}

impl Set {
    pub fn characters(&self) -> Option<&Characters> {
        match self {
            Set::Characters(class) => Some(class),
            Set::TokensExcept(_) => None,
        }
    }
}

/// Calls `change` on every symbol, inside groups too.
pub fn change_words(
    alternatives: &mut [Alternative],
    change: &mut impl FnMut(&Word) -> Outcome<Option<Item>>,
) -> Outcome {
    for item in alternatives.iter_mut().flat_map(|alternative| &mut alternative.items) {
        match item {
            Item::Group(inner, ..) => change_words(inner, change)?,
            Item::Word(word) => {
                if let Some(new) = change(word)? {
                    *item = new;
                }
            }
        }
    }
    Ok(())
}

/// The class of a string of one character.
pub fn single(word: &Word) -> Option<Characters> {
    let mut signs = word.name.chars().map(u32::from);
    let only =
        signs.next().filter(|_| word.marking == Marking::Quoted && signs.next().is_none())?;
    Some(Characters(Vec::from_iter(Some(only..only + 1))))
}

/// Puts a choice of terminals in the place of each set.
pub fn spell_out(rules: &mut [WrittenRule], reader: &mut Reader) -> Outcome {
    let sets = std::mem::take(&mut reader.sets);
    if sets.is_empty() {
        return Ok(());
    }
    let mut classes: Vec<Characters> = sets.iter().filter_map(Set::characters).cloned().collect();
    if !classes.is_empty() {
        classes.extend(words(rules).into_iter().filter_map(single));
    }
    let (parts, tokens) = (cut(classes, reader)?, tokens(rules, reader));
    for rule in rules {
        change_words(&mut rule.alternatives, &mut |word| {
            let names: Vec<&String> = match word.marking {
                Marking::Set(index) => match &sets[index] {
                    Set::Characters(class) => parts[class].iter().collect(),
                    Set::TokensExcept(others) => {
                        reader.charge_copies(others.len(), word.span)?;
                        let others: HashSet<&String> =
                            others.iter().map(|other| &other.name).collect();
                        tokens.iter().filter(|name| !others.contains(name)).collect()
                    }
                },
                _ if let Some(names) = single(word).and_then(|class| parts.get(&class)) => {
                    names.iter().collect()
                }
                _ => return Ok(None),
            };
            reader.charge_copies(names.len(), word.span)?;
            choice(&names, word.span).map(Some)
        })?;
    }
    Ok(())
}

fn choice(names: &[&String], span: Span) -> Outcome<Item> {
    let item = |name: &&String| {
        Item::Word(Word { name: name.to_string(), marking: Marking::Quoted, span })
    };
    let alternative = |name| Alternative::of(vec![item(name)], span);
    match names {
        [] => Err(Mistake(span, "this matches nothing".to_owned())),
        [only] => Ok(item(only)),
        _ => Ok(Item::Group(names.iter().map(alternative).collect(), Repetition::Once, span)),
    }
}

fn tokens(rules: &[WrittenRule], reader: &Reader) -> Vec<String> {
    let heads: HashSet<&String> = rules.iter().map(|rule| &rule.left[0].name).collect();
    let is_terminal = |word: &&Word| match word.marking {
        Marking::Quoted => true,
        Marking::Bare | Marking::Angled => !heads.contains(&word.name),
        Marking::Set(_) => false,
    };
    let used = words(rules).into_iter().filter(is_terminal).map(|word| &word.name);
    let mut seen = HashSet::default();
    used.chain(&reader.declared.tokens).filter(|&name| seen.insert(name)).cloned().collect()
}

/// The names of the parts of each class.
fn cut(
    mut classes: Vec<Characters>,
    reader: &mut Reader,
) -> Outcome<HashMap<Characters, Vec<String>>> {
    let mut parts: HashMap<Characters, Vec<String>> = HashMap::default();
    classes.retain(|class| parts.insert(class.clone(), Vec::new()).is_none());
    let mut edges: Vec<u32> = classes
        .iter()
        .flat_map(|class| &class.0)
        .flat_map(|range| [range.start, range.end])
        .collect();
    if edges.len() > 2 * MOST_RANGES {
        return Err(Mistake(
            Span::at(0),
            format!("this grammar has more than {MOST_RANGES} ranges of characters"),
        ));
    }
    edges.sort_unstable();
    edges.dedup();
    let mut by_holders: BTreeMap<Vec<u16>, Vec<Range<u32>>> = BTreeMap::new();
    for pair in edges.windows(2) {
        let holds = |class: &Characters| class.0.iter().any(|range| range.contains(&pair[0]));
        let holders: Vec<u16> =
            (0..).zip(&classes).filter(|(_, class)| holds(class)).map(|(at, _)| at).collect();
        reader.charge_copies(holders.len(), Span::at(0))?;
        by_holders.entry(holders).or_default().push(pair[0]..pair[1]);
    }
    let mut pieces: Vec<_> =
        by_holders.into_iter().filter(|(holders, _)| !holders.is_empty()).collect();
    pieces.sort_by_key(|(_, ranges)| ranges[0].start);
    for (holders, ranges) in pieces {
        let part = Characters::of(ranges);
        let name = part.name();
        for holder in holders {
            parts.entry(classes[usize::from(holder)].clone()).or_default().push(name.clone());
        }
        reader.declared.characters.push((name, part));
    }
    Ok(parts)
}
