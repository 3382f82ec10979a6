//! Small algorithms that several verbs need.

use std::hash::Hash;

/// Values by their keys, in the order in which the keys first come.
pub(crate) fn grouped<K: Hash + Eq + Copy, V>(
    pairs: impl Iterator<Item = (K, V)>,
) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    let mut places = foldhash::HashMap::default();
    for (key, value) in pairs {
        let place = *places.entry(key).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[place].1.push(value);
    }
    groups
}

/// A word as the longest known names in a row, of at most `longest` bytes each.
pub(crate) fn split_into_names<T>(
    mut word: &str,
    longest: usize,
    find: impl Fn(&str) -> Option<T>,
) -> Option<Vec<T>> {
    let mut parts = Vec::new();
    while !word.is_empty() {
        let mut ends = (1..=word.len().min(longest)).rev();
        let (part, end) = ends.find_map(|end| Some((find(word.get(..end)?)?, end)))?;
        parts.push(part);
        word = &word[end..];
    }
    Some(parts)
}
