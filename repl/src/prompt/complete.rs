//! What Tab offers.

use ellone_editor::Setting;
use rustyline::completion::{FilenameCompleter, Pair};

use super::{State, commands, lines};

const INDENT: &str = "    ";

/// Where the text to replace begins, and what could stand there.
pub(super) fn candidates(
    state: &State,
    entry: &str,
    cursor: usize,
) -> rustyline::Result<(usize, Vec<Pair>)> {
    let typed = &entry[..cursor];
    let before = typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let setting = Setting { engine: &state.engine, session: &state.session };
    let (start, mut words) = match &state.correction {
        Some(correction) if entry.is_empty() => (0, vec![lines::marked(&correction.text)]),
        _ if typed.starts_with(":load ") => {
            return FilenameCompleter::new().complete_path(entry, cursor);
        }
        _ if typed.rsplit_once('\n').is_some_and(|(_, line)| line.trim().is_empty()) => {
            (cursor, vec![INDENT.to_owned()])
        }
        _ if before == ":" => (1, commands::names().map(str::to_owned).collect()),
        _ if before.trim_end() == ":help" => (
            before.len(),
            ellone_editor::names(setting).into_iter().map(|item| item.text).collect(),
        ),
        _ => in_script(typed, setting),
    };
    words.retain(|word| word.starts_with(&typed[start..]));
    words.sort();
    words.dedup();
    Ok((
        start,
        words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect(),
    ))
}

fn in_script(typed: &str, setting: Setting) -> (usize, Vec<String>) {
    // The text of `:tree` and the like is a script too.
    let script = if typed.starts_with(':') {
        typed.split_once(' ').map_or("", |(_, text)| text)
    } else {
        typed
    };
    let found = ellone_editor::complete(script, script.len(), setting);
    let is_key = script[..found.replaced.start()].ends_with('[')
        && script[found.replaced.start()..].starts_with('"');
    let closer = if is_key { "]" } else { "" };
    let start = typed.len() - script.len() + found.replaced.start();
    (start, found.items.into_iter().map(|item| item.text + closer).collect())
}
