use ellone_diagnostics::words::{printable, shorten};
use ellone_grammar::{Analysis, Grammar, Problem};
use serde_json::{Value, json};

use crate::lr::{Automaton, Declared, Kind, Lr1, Table};
use crate::methods::Linearity;
use crate::methods::unrestricted::Unrestricted;
use crate::{Grid, Refusal, Report, Subject};

/// A longer reason is cut, in characters.
const REASON_LIMIT: usize = 300;

/// By Chomsky type.
const TYPES: [(&str, &str); 4] = [
    ("unrestricted", "a Turing machine"),
    ("context-sensitive", "a linear bounded automaton"),
    ("context-free", "a pushdown automaton"),
    ("regular", "a finite automaton"),
];

/// Whether a grammar suits a kind of parser.
#[derive(Clone)]
enum Membership {
    Yes,
    /// With the reason.
    No(String),
    /// Its automaton is too large to build.
    Unknown,
}

/// The classes by their names in reports and in JSON.
const CLASSES: [(&str, &str); 5] = [
    ("LL(1)", "ll1"),
    ("LR(0)", "lr0"),
    ("SLR(1)", "slr1"),
    ("LALR(1)", "lalr1"),
    ("LR(1)", "lr1"),
];

/// Which parsers a grammar suits, in the order of `CLASSES`.
pub(super) struct Classes {
    memberships: [Membership; 5],
    /// What declarations change.
    pub remark: Option<String>,
}

impl Classes {
    fn none(reason: String) -> Classes {
        Classes {
            memberships: std::array::from_fn(|_| Membership::No(reason.clone())),
            remark: None,
        }
    }

    /// By the grammar's own tables, whatever it declares. A cyclic grammar is in no class.
    pub fn of(grammar: &Grammar, analysis: &Analysis) -> Classes {
        if let Some(cycle) = analysis.cycles.first() {
            return Classes::none(analysis.explain(grammar, Problem::Cycle(cycle)).message);
        }
        let ll1 = match (analysis.left_recursions.first(), analysis.table.conflicts().first()) {
            (Some(path), _) => {
                Membership::No(analysis.explain(grammar, Problem::LeftRecursion(path)).message)
            }
            (_, Some(conflict)) => {
                Membership::No(analysis.explain(grammar, Problem::Conflict(conflict)).message)
            }
            (None, None) => Membership::Yes,
        };
        let Some(merged) = Automaton::of(Kind::Lalr1, grammar, &analysis.sets) else {
            let unknown = || Membership::Unknown;
            return Classes {
                memberships: [ll1, unknown(), unknown(), unknown(), unknown()],
                remark: None,
            };
        };
        let [lr0, slr1, lalr1] =
            [Kind::Lr0, Kind::Slr1, Kind::Lalr1].map(|kind| membership(&merged, kind));
        let lr1 = match merged.lr1() {
            Lr1::AlreadyLalr => Membership::Yes,
            Lr1::NotEvenMerged => {
                let table = Table::new(&merged, Kind::Lalr1, Declared::Ignored);
                let conflict = table.conflicts().find(|conflict| conflict.can_shift);
                conflict.map_or(Membership::Unknown, |conflict| Membership::No(format!("LALR(1) has a shift/reduce conflict on {}, which splitting states cannot remove", grammar.name(conflict.terminal))))
            }
            Lr1::Canonical(canonical) => membership(&canonical, Kind::Lr1),
            Lr1::TooLarge => Membership::Unknown,
        };
        let declarations = &grammar.declarations;
        let remark = (!declarations.resolutions.is_empty() || !declarations.precedence.is_empty()).then(|| {
            let counts = Table::new(&merged, Kind::Lalr1, Declared::Honoured).counts();
            format!("These are the classes of the rules alone. With the declarations, the LALR(1) table has {}.", counts.in_words())
        });
        Classes { memberships: [ll1, lr0, slr1, lalr1, lr1], remark }
    }

    pub fn grid(&self) -> Grid {
        let row = |((class, _), membership): (&(&str, &str), &Membership)| {
            let (answer, reason) = match membership {
                Membership::Yes => ("yes", ""),
                Membership::No(reason) => ("no", &**reason),
                Membership::Unknown => ("unknown", "the automaton passed its bound"),
            };
            vec![class.to_string(), answer.to_owned(), shorten(reason, REASON_LIMIT).into_owned()]
        };
        Grid {
            rows: CLASSES.iter().zip(&self.memberships).map(row).collect(),
            ..Grid::new(["class", "member", "why not"])
        }
    }
}

fn membership(automaton: &Automaton, kind: Kind) -> Membership {
    let table = Table::new(automaton, kind, Declared::Ignored);
    if let Some(conflict) = table.first_conflict() {
        return Membership::No(table.dilemma(&conflict));
    }
    // With no lookahead at all, not even the end of the input can be seen.
    let accepts =
        |&state: &usize| automaton.finished(state).any(|(item, _)| item.production.is_none());
    let mut going_on =
        table.states.iter().copied().filter(accepts).flat_map(|state| automaton.transitions(state));
    match going_on.find_map(|(symbol, _)| symbol.terminal()).filter(|_| kind == Kind::Lr0) {
        Some(terminal) => {
            let (start, terminal) =
                (automaton.grammar.name(automaton.grammar.start), automaton.grammar.name(terminal));
            Membership::No(format!(
                "after {start} it can accept or shift {terminal}; with an end marker it would be LR(0)"
            ))
        }
        None => Membership::Yes,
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
        let classes = Classes::of(&grammar, &Analysis::of(&grammar));
        (grammar, if obstacle.is_some() { 2 } else { 3 }, obstacle, classes)
    } else {
        let grammar = Unrestricted::of(&subject.file)?;
        let shortens = grammar.contracting_rule().map(|rule| {
            let is_of_start = rule.left == [grammar.symbols.start.into()];
            (
                grammar.show(rule),
                if is_of_start {
                    "the start symbol may be empty only if it is on no right side"
                } else {
                    "its right side is shorter than its left"
                },
            )
        });
        let has_context = grammar
            .rules
            .iter()
            .find(|rule| rule.left.len() > 1)
            .map(|rule| (grammar.show(rule), "its left side has several symbols"));
        (
            grammar.symbols,
            usize::from(shortens.is_none()),
            shortens.or(has_context),
            Classes::none("it is not context-free".to_owned()),
        )
    };
    let (kind, machine) = TYPES[chomsky];
    let mut text = format!(
        "{}\nType {chomsky} ({kind}), which {machine} recognises.\n",
        subject.reading(&grammar)
    );
    if let Some((rule, reason)) = &obstacle {
        text += &format!("Not type {}, because of {}: {reason}.\n", chomsky + 1, printable(rule));
    }
    text += &format!("\n{}", classes.grid().text());
    text.extend(classes.remark.iter().map(|remark| format!("\n{remark}\n")));
    let mut json = json!({"chomsky": chomsky});
    let mut reasons = serde_json::Map::new();
    for ((_, class), membership) in CLASSES.into_iter().zip(classes.memberships) {
        json[class] = match membership {
            Membership::Yes => true.into(),
            Membership::No(reason) => {
                reasons.insert(class.to_owned(), reason.into());
                false.into()
            }
            Membership::Unknown => Value::Null,
        };
    }
    json["machine"] = machine.into();
    json["rule"] = obstacle.map(|(rule, _)| rule).into();
    json["reasons"] = reasons.into();
    Ok(Report::new(text, json))
}
