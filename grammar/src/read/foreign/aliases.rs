//! Tokens that have both a name and a spelling, as `PLUS` and `'+'`.

use foldhash::{HashMap, HashSet};

use super::reader::Outcome;
use super::sets::change_words;
use super::words;
use crate::read::{Item, Marking, Word, WrittenRule};

/// Names by their spellings.
#[derive(Default)]
pub struct Aliases(HashMap<String, String>);

/// What each symbol is called in the end.
pub struct Names {
    of_spellings: HashMap<String, String>,
    of_names: HashMap<String, String>,
}

impl Aliases {
    pub fn add(&mut self, spelling: &str, name: &str) {
        self.0.entry(spelling.to_owned()).or_insert_with(|| name.to_owned());
    }

    /// A token keeps its spelling unless some rule uses its name. A spelling that is another
    /// token's name keeps its quotes.
    pub fn settle(&self, rules: &mut [WrittenRule], heads: &HashSet<String>) -> Outcome<Names> {
        let words = words(rules);
        let is_token = |word: &&&Word| word.marking == Marking::Bare && !heads.contains(&word.name);
        let named: HashSet<&String> =
            words.iter().filter(is_token).map(|word| &word.name).collect();
        let mut names = Names { of_spellings: HashMap::default(), of_names: HashMap::default() };
        names.of_spellings.extend(named.iter().map(|&name| (name.clone(), format!("'{name}'"))));
        for (spelling, name) in &self.0 {
            if named.contains(name) || named.contains(spelling) {
                names.of_spellings.insert(spelling.clone(), name.clone());
            } else {
                names.of_names.insert(name.clone(), spelling.clone());
            }
        }
        for rule in rules {
            change_words(&mut rule.alternatives, &mut |word| {
                Ok((word.marking == Marking::Quoted)
                    .then(|| Item::Word(Word { name: names.of(word), ..*word })))
            })?;
        }
        Ok(names)
    }
}

impl Names {
    pub fn of(&self, word: &Word) -> String {
        let names =
            if word.marking == Marking::Quoted { &self.of_spellings } else { &self.of_names };
        names.get(&word.name).unwrap_or(&word.name).clone()
    }
}
