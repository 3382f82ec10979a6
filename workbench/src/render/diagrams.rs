//! The rules as they were written, as railroad diagrams and as text.

use ellone_diagnostics::words::printable;
use ellone_grammar::Grammar;
use ellone_grammar::read::{Alternative, Item, Marking, Repetition, Word};
use railroad::{
    Choice, Diagram, Empty, Link, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd,
    SimpleStart, Terminal,
};

use super::escaped;

pub const STYLE: &str = railroad::DEFAULT_CSS;

/// The id of a rule's place on a page.
pub fn anchor(rule: ellone_grammar::NonTerminal) -> String {
    format!("rule-{}", rule.index())
}

fn rule_of(word: &Word, grammar: &Grammar) -> Option<ellone_grammar::NonTerminal> {
    grammar.nonterminal(&word.name).filter(|_| word.marking != Marking::Quoted)
}

/// The same as HTML text, an alternative to a line. Terminals are bold, and rules are links.
pub fn text(alternatives: &[&Alternative], grammar: &Grammar) -> String {
    let rows: Vec<String> =
        alternatives.iter().map(|alternative| row(alternative, grammar)).collect();
    rows.join("\n  | ")
}

fn row(alternative: &Alternative, grammar: &Grammar) -> String {
    let item = |item: &Item| match item {
        Item::Word(word) => match rule_of(word, grammar) {
            Some(rule) => format!("<a href=\"#{}\">{}</a>", anchor(rule), escaped(&word.name)),
            None => format!("<b>{}</b>", escaped(&word.name)),
        },
        Item::Group(alternatives, repetition, _) => {
            let rows: Vec<String> = alternatives.iter().map(|inner| row(inner, grammar)).collect();
            let suffix = match repetition {
                Repetition::Once => "",
                Repetition::Optional => "?",
                Repetition::Many => "*",
                Repetition::AtLeastOnce => "+",
            };
            format!("( {} ){suffix}", rows.join(" | "))
        }
    };
    let items: Vec<String> = alternative.items.iter().map(item).collect();
    if items.is_empty() { "ε".to_owned() } else { items.join(" ") }
}

pub fn svg(alternatives: &[&Alternative], grammar: &Grammar) -> String {
    let track: Vec<Box<dyn Node>> = vec![
        Box::new(SimpleStart),
        choice(alternatives.iter().copied(), grammar),
        Box::new(SimpleEnd),
    ];
    let diagram = Diagram::new(Sequence::new(track));
    format!(
        "<div class=\"scroll\"><div style=\"width:{}px\">{diagram}</div></div>\n",
        diagram.width()
    )
}

fn choice<'a>(
    alternatives: impl Iterator<Item = &'a Alternative>,
    grammar: &Grammar,
) -> Box<dyn Node> {
    let sequence = |alternative: &Alternative| {
        Sequence::new(alternative.items.iter().map(|item| station(item, grammar)).collect())
    };
    Box::new(Choice::new(alternatives.map(sequence).collect()))
}

fn station(item: &Item, grammar: &Grammar) -> Box<dyn Node> {
    match item {
        Item::Word(word) if let Some(rule) = rule_of(word, grammar) => Box::new(Link::new(
            NonTerminal::new(printable(&word.name)),
            format!("#{}", anchor(rule)),
        )),
        Item::Word(word) => Box::new(Terminal::new(printable(&word.name))),
        Item::Group(alternatives, repetition, _) => {
            let inner = choice(alternatives.iter(), grammar);
            match repetition {
                Repetition::Once => inner,
                Repetition::Optional => Box::new(Optional::new(inner)),
                Repetition::AtLeastOnce => Box::new(Repeat::new(inner, Empty)),
                Repetition::Many => Box::new(Optional::new(Repeat::new(inner, Empty))),
            }
        }
    }
}
