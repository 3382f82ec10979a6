//! Railroad diagrams of the rules as they were written.

use ellone_diagnostics::words::printable;
use ellone_grammar::Grammar;
use ellone_grammar::read::{Alternative, Item, Marking, Repetition};
use railroad::{
    Choice, Diagram, Empty, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd, SimpleStart,
    Terminal,
};

pub const STYLE: &str = railroad::DEFAULT_CSS;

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
        Item::Word(word)
            if word.marking != Marking::Quoted && grammar.nonterminal(&word.name).is_some() =>
        {
            Box::new(NonTerminal::new(printable(&word.name)))
        }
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
