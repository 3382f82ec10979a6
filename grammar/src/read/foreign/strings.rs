//! Strings in a grammar of characters.
//!
//! A string is one terminal where no other can match at the same place. Elsewhere it is spelt out,
//! or a conflict would go unseen and a sentence be refused.

use foldhash::{HashMap, HashSet};

use super::reader::{Outcome, Reader, repeated};
use super::sets::{Characters, Set, change_words, single};
use super::words;
use crate::read::{Item, Marking, Repetition, Word, WrittenRule};

/// A string in small letters, and as it is written unless its case does not matter.
type Spelling = (String, Option<String>);

pub fn spell_out_overlapping(rules: &mut [WrittenRule], reader: &mut Reader) -> Outcome {
    let caseless = std::mem::take(&mut reader.caseless);
    let text = reader.text();
    let spelling = |word: &Word| {
        let is_string =
            word.marking == Marking::Quoted && text[word.span.range()].starts_with(['"', '\'']);
        let exact = (!caseless.contains(&word.span)).then(|| word.name.clone());
        (is_string && single(word).is_none()).then(|| (word.name.to_ascii_lowercase(), exact))
    };
    let mut classes: Vec<Characters> = words(rules).into_iter().filter_map(single).collect();
    classes.extend(reader.sets.iter().filter_map(Set::characters).cloned());
    let strings = words(rules).into_iter().filter_map(spelling).collect();
    let overlapping = overlapping(strings, &Characters::union(&classes));
    for rule in rules {
        change_words(&mut rule.alternatives, &mut |word| {
            let Some(spelling) = spelling(word) else { return Ok(None) };
            let is_caseless = spelling.1.is_none();
            if !overlapping.contains(&spelling) {
                reader.declared.caseless.extend(is_caseless.then_some(spelling.0));
                return Ok(None);
            }
            reader.charge_copies(word.name.len(), word.span)?;
            let sign = |sign| {
                reader.set(Set::Characters(Characters::of_sign(sign, is_caseless)), word.span)
            };
            let signs: Vec<Item> = word.name.chars().map(sign).collect();
            Ok(Some(repeated(signs, Repetition::Once, word.span)))
        })?;
    }
    Ok(())
}

/// Those that begin with a character of its own, or of a string that is spelt out, or with another string.
fn overlapping(mut strings: Vec<Spelling>, characters: &Characters) -> HashSet<Spelling> {
    strings.sort();
    strings.dedup();
    let mut by_first: HashMap<char, Vec<&Spelling>> = HashMap::default();
    let mut firsts: Vec<char> = Vec::new();
    for (index, spelling) in strings.iter().enumerate() {
        let Some(first) = spelling.0.chars().next() else { continue };
        by_first.entry(first).or_default().push(spelling);
        let is_prefix = strings.get(index + 1).is_some_and(|next| next.0.starts_with(&spelling.0));
        if is_prefix
            || characters.contains(first)
            || characters.contains(first.to_ascii_uppercase())
        {
            firsts.push(first);
        }
    }
    let mut found = HashSet::default();
    while let Some(first) = firsts.pop() {
        for spelling in by_first.remove(&first).unwrap_or_default() {
            firsts.extend(spelling.0.chars());
            found.insert(spelling.clone());
        }
    }
    found
}
