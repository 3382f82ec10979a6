use ellone_diagnostics::words::printable;
use ellone_grammar::{Analysis, Grammar};
use serde_json::json;

use crate::methods::Linearity;
use crate::methods::lr::{Automaton, Lookahead};
use crate::methods::unrestricted::Unrestricted;
use crate::{Grid, Refusal, Report, Subject};

/// By Chomsky type.
const TYPES: [(&str, &str); 4] = [
    ("unrestricted", "a Turing machine"),
    ("context-sensitive", "a linear bounded automaton"),
    ("context-free", "a pushdown automaton"),
    ("regular", "a finite automaton"),
];

/// Which parsers a grammar suits. `None` is an automaton too large to build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the classes' names")]
pub struct Classes {
    pub ll1: bool,
    pub lr0: Option<bool>,
    pub slr1: Option<bool>,
    pub lalr1: Option<bool>,
    pub lr1: Option<bool>,
}

impl Classes {
    const NONE: Classes = Classes {
        ll1: false,
        lr0: Some(false),
        slr1: Some(false),
        lalr1: Some(false),
        lr1: Some(false),
    };

    /// By the grammar's own tables, whatever it declares. A cyclic grammar is in no class.
    pub fn of(grammar: &Grammar) -> Classes {
        let analysis = Analysis::of(grammar);
        if !analysis.cycles.is_empty() {
            return Classes::NONE;
        }
        let merged = Automaton::lalr(grammar, &analysis.sets);
        let [lr0, slr1, lalr1] = [Lookahead::None, Lookahead::Follow, Lookahead::Own]
            .map(|lookahead| merged.as_ref().map(|it| it.is_deterministic(lookahead)));
        let lr1 = merged.and_then(|lalr| lalr.lr1().holds());
        Classes {
            ll1: analysis.is_ll1() && analysis.table.conflicts().is_empty(),
            lr0,
            slr1,
            lalr1,
            lr1,
        }
    }
}

/// The Chomsky type, its machine, and the parser classes.
pub fn classify(subject: &Subject) -> Result<Report, Refusal> {
    let (grammar, chomsky, obstacle, classes) = if subject.is_context_free() {
        let grammar = subject.grammar()?;
        let obstacle = Linearity::of(&grammar).err().map(|id| {
            (
                grammar.show_production(id),
                "its non-terminal must stand alone at the same end as in every other rule",
            )
        });
        let classes = Classes::of(&grammar);
        (grammar, if obstacle.is_some() { 2 } else { 3 }, obstacle, classes)
    } else {
        let grammar = Unrestricted::of(&subject.file)?;
        let shortens = grammar
            .contracting_rule()
            .map(|rule| (grammar.show(rule), "its right side is shorter than its left"));
        let has_context = grammar
            .rules
            .iter()
            .find(|rule| rule.left.len() > 1)
            .map(|rule| (grammar.show(rule), "its left side has several symbols"));
        (grammar.symbols, usize::from(shortens.is_none()), shortens.or(has_context), Classes::NONE)
    };
    let (kind, machine) = TYPES[chomsky];
    let mut text = format!(
        "{}\nType {chomsky} ({kind}), which {machine} recognises.\n",
        subject.reading(&grammar)
    );
    if let Some((rule, reason)) = &obstacle {
        text += &format!("Not type {}, because of {}: {reason}.\n", chomsky + 1, printable(rule));
    }
    let memberships = [
        ("LL(1)", Some(classes.ll1)),
        ("LR(0)", classes.lr0),
        ("SLR(1)", classes.slr1),
        ("LALR(1)", classes.lalr1),
        ("LR(1)", classes.lr1),
    ];
    let answer = |is_member: Option<bool>| {
        is_member.map_or("unknown: the automaton passed its bound", |is_member| {
            if is_member { "yes" } else { "no" }
        })
    };
    let rows = memberships
        .iter()
        .map(|&(class, is_member)| vec![class.to_owned(), answer(is_member).to_owned()])
        .collect();
    text += &format!("\n{}", Grid { rows, ..Grid::new(["class", "member"]) }.text());
    if !grammar.declarations.resolutions.is_empty() {
        text += "\nThese are the classes of the rules alone, without their declared resolutions.\n";
    }
    let Classes { ll1, lr0, slr1, lalr1, lr1 } = classes;
    let rule = obstacle.map(|(rule, _)| rule);
    Ok(Report::new(
        text,
        json!({"chomsky": chomsky, "ll1": ll1, "lr0": lr0, "slr1": slr1, "lalr1": lalr1, "lr1": lr1, "machine": machine, "rule": rule}),
    ))
}
