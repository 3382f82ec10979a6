//! A grammar as text that reads back as the same grammar.

use ellone_diagnostics::Source;
use ellone_diagnostics::words::{is_unprintable, printable};
use ellone_grammar::read::{self, Options};
use ellone_grammar::{Grammar, Symbol};

/// A rule longer than this gets a line for each alternative.
const LINE_WIDTH: usize = 100;

/// As plain as it can be: with quotes and declarations only if it would be misread without them.
pub fn print(grammar: &Grammar) -> String {
    let shape = |grammar: &Grammar| {
        let symbol =
            |&symbol: &Symbol| (symbol.terminal().is_some(), grammar.name(symbol).to_owned());
        grammar
            .productions()
            .map(|(_, it)| {
                (grammar.name(it.head).to_owned(), it.body.iter().map(symbol).collect::<Vec<_>>())
            })
            .collect::<Vec<_>>()
    };
    let plain = text(grammar, false);
    let source = Source::from(&plain);
    let reread = read::read(&source, Options::default())
        .ok()
        .filter(|file| file.warnings.is_empty())
        .and_then(|file| file.grammar().ok());
    if reread.is_some_and(|reread| shape(&reread) == shape(grammar)) {
        plain
    } else {
        format!("%notation bnf\n%symbols words\n{}", text(grammar, true))
    }
}

fn text(grammar: &Grammar, is_explicit: bool) -> String {
    let is_word =
        |name: &str| name.trim_end_matches('\'').chars().all(|c| c.is_alphanumeric() || c == '_');
    let name = |symbol: Symbol| match (symbol, printable(grammar.name(symbol))) {
        (Symbol::Terminal(_), _) if is_explicit => {
            let escaped = grammar
                .name(symbol)
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('\n', "\\n");
            format!("\"{}\"", printable(&escaped))
        }
        (Symbol::NonTerminal(_), name)
            if name.contains(' ')
                || is_explicit && !is_word(&name) && name.starts_with(char::is_alphabetic) =>
        {
            format!("<{name}>")
        }
        (_, name) => name,
    };
    let rules = grammar.nonterminals().map(|head| {
        let body = |&id: &_| {
            Some(grammar[id].body.iter().map(|&symbol| name(symbol)).collect::<Vec<_>>().join(" "))
                .filter(|text| !text.is_empty())
        };
        let bodies: Vec<String> = grammar
            .alternatives(head)
            .iter()
            .map(|id| body(id).unwrap_or("ε".to_owned()))
            .collect();
        let head = name(head.into());
        let is_long =
            bodies.iter().map(|body| body.len() + 3).sum::<usize>() + head.len() > LINE_WIDTH;
        format!(
            "{head} -> {}\n",
            bodies.join(&if is_long {
                format!("\n{} | ", " ".repeat(head.chars().count() + 1))
            } else {
                " | ".to_owned()
            })
        )
    });
    let resolutions = grammar.declarations.resolutions.iter().map(|it| {
        format!("%resolve {} {}\n", name(it.nonterminal.into()), name(it.terminal.into()))
    });
    let patterns = grammar.declarations.token_patterns.iter().map(|pattern| {
        let escaped = |sign: char| {
            if is_unprintable(sign) {
                format!("\\x{{{:X}}}", u32::from(sign))
            } else {
                sign.to_string()
            }
        };
        let written: String = pattern.written.chars().map(escaped).collect();
        match pattern.terminal {
            Some(terminal) => format!("%pattern {} {written}\n", name(terminal.into())),
            None => format!("%skip {written}\n"),
        }
    });
    rules.chain(resolutions).chain(patterns).collect()
}
