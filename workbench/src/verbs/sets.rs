use std::collections::VecDeque;

use ellone_diagnostics::words::{printable, quote};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::{Grammar, NonTerminal, ProductionId, Sets, Symbol, Terminal, TerminalSet};
use serde_json::{Value, json};

use super::Form;
use crate::subject::{names, refusal};
use crate::{Grid, Refusal, Report, Subject};

pub(super) fn grid(grammar: &Grammar, sets: &Sets) -> Grid {
    let row = |rule: NonTerminal| {
        let first = names(grammar, sets.first(rule).iter())
            .into_iter()
            .chain(sets.nullable(rule).then_some("ε"))
            .collect::<Vec<_>>()
            .join(" ");
        vec![
            grammar.name(rule).to_owned(),
            if sets.nullable(rule) { "yes" } else { "no" }.to_owned(),
            first,
            names(grammar, sets.follow(rule).iter()).join(" "),
        ]
    };
    Grid {
        rows: grammar.nonterminals().map(row).collect(),
        ..Grid::new(["", "nullable", "FIRST", "FOLLOW"])
    }
}

/// Nullable, FIRST and FOLLOW.
pub fn sets(subject: &Subject, form: Form) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    let sets = Sets::of(&grammar);
    let grid = grid(&grammar, &sets);
    let text = match form {
        Form::Text(width) if grid.width() > width => {
            let entry = |row: &Vec<String>| {
                printable(&row[0])
                    + "\n"
                    + &super::table::wrapped("  FIRST   ", &row[2], width)
                    + &super::table::wrapped("  FOLLOW  ", &row[3], width)
            };
            format!(
                "{}\n{}",
                subject.reading(&grammar),
                grid.rows.iter().map(entry).collect::<String>()
            )
        }
        Form::Markdown => grid.markdown(),
        Form::Csv => grid.csv(),
        _ => format!("{}\n{}", subject.reading(&grammar), grid.text()),
    };
    let by_rule = |set: fn(&Sets, NonTerminal) -> &TerminalSet| {
        grammar
            .nonterminals()
            .map(|rule| (grammar.name(rule), names(&grammar, set(&sets, rule).iter())))
            .collect::<Value>()
    };
    let nullable = names(&grammar, grammar.nonterminals().filter(|&rule| sets.nullable(rule)));
    Ok(Report::new(
        text,
        json!({"nullable": nullable, "first": by_rule(Sets::first), "follow": by_rule(Sets::follow)}),
    ))
}

/// FIRST of a string of symbols, with or without spaces between them.
pub fn first(subject: &Subject, string: &str) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    let (sets, mut symbols) = (Sets::of(&grammar), Vec::new());
    for word in string.split_whitespace() {
        symbols.extend(symbols_of(&grammar, word).ok_or_else(|| {
            let start = word.as_ptr().addr() - string.as_ptr().addr();
            let message = format!("this grammar has no symbol {}", quote(word));
            vec![Diagnostic::error(
                Code::UnknownName,
                &Source::new("<--first>", string),
                Span::new(start, start + word.len()),
                message,
            )]
        })?);
    }
    let mut first = TerminalSet::new(&grammar);
    sets.add_first(&symbols, &mut first);
    let (first, is_nullable) = (names(&grammar, first.iter()), sets.all_nullable(&symbols));
    let shown: Vec<&str> = first.iter().copied().chain(is_nullable.then_some("ε")).collect();
    let text = printable(&format!("FIRST({}) = {{ {} }}", grammar.show(&symbols), shown.join(" ")));
    Ok(Report::new(
        text + "\n",
        json!({"symbols": names(&grammar, symbols), "first": first, "nullable": is_nullable}),
    ))
}

/// One symbol, which may be in quotes or angle brackets, or else the longest ones in a row.
fn symbols_of(grammar: &Grammar, word: &str) -> Option<Vec<Symbol>> {
    const LONGEST_IN_A_ROW: usize = 64;
    let named = |name: &str| {
        grammar
            .nonterminal(name)
            .map(Symbol::from)
            .or_else(|| grammar.terminal(name).map(Symbol::from))
    };
    let inside = |opener: &[char], closer: &[char]| word.strip_prefix(opener)?.strip_suffix(closer);
    let whole = named(word)
        .or_else(|| grammar.terminal(inside(&['"', '\''], &['"', '\''])?).map(Symbol::from))
        .or_else(|| named(inside(&['<'], &['>'])?))
        .or((word == "$").then_some(Terminal::END.into()));
    if whole.is_some() || ellone_grammar::read::is_epsilon(word) {
        return Some(whole.into_iter().collect());
    }
    crate::helpers::split_into_names(word, LONGEST_IN_A_ROW, named)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Set {
    First(NonTerminal),
    Follow(NonTerminal),
}

/// Why a token is, or that it is not, in FIRST and in FOLLOW of a rule.
pub fn why(subject: &Subject, rule: &str, token: &str) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    let missing = |what, name| {
        refusal(
            Code::StaleDeclaration,
            grammar.source(),
            format!("this grammar has no {what} {}", quote(name)),
        )
    };
    let rule = grammar.nonterminal(rule).ok_or_else(|| missing("rule", rule))?;
    let terminal = grammar
        .terminal(token)
        .or((token == "$").then_some(Terminal::END))
        .ok_or_else(|| missing("terminal", token))?;
    let reasons =
        Reasons { grammar: &grammar, sets: Sets::of(&grammar), uses: grammar.uses(), terminal };
    let [first, follow] =
        [Set::First(rule), Set::Follow(rule)].map(|set| (reasons.name(set), reasons.chain(set)));
    let paragraph = |(set, chain): &(String, Option<Vec<String>>)| match chain {
        Some(steps) => format!(
            "{token} is in {set}, because:\n{}",
            steps.iter().map(|step| format!("  {step}\n")).collect::<String>()
        ),
        None => format!("{token} is not in {set}.\n"),
    };
    let text = (paragraph(&first) + &paragraph(&follow))
        .lines()
        .map(|line| printable(line) + "\n")
        .collect();
    Ok(Report::new(text, json!({"first": first.1, "follow": follow.1})))
}

struct Reasons<'g> {
    grammar: &'g Grammar,
    sets: Sets,
    uses: Vec<Vec<(ProductionId, usize)>>,
    terminal: Terminal,
}

impl Reasons<'_> {
    fn name(&self, set: Set) -> String {
        match set {
            Set::First(rule) => format!("FIRST({})", self.grammar.name(rule)),
            Set::Follow(rule) => format!("FOLLOW({})", self.grammar.name(rule)),
        }
    }

    /// The productions by which `set` gets the terminal itself (`None`) or all of another set.
    fn sources(&self, set: Set) -> Vec<(ProductionId, Option<Set>)> {
        let leading = |id, symbols| {
            let each = self
                .sets
                .leading(symbols)
                .iter()
                .filter(|&&symbol| self.sets.begins_with(&[symbol], self.terminal));
            each.map(|symbol: &Symbol| (id, symbol.nonterminal().map(Set::First)))
                .collect::<Vec<_>>()
        };
        match set {
            Set::First(rule) => self
                .grammar
                .alternatives(rule)
                .iter()
                .flat_map(|&id| leading(id, &self.grammar[id].body))
                .collect(),
            Set::Follow(rule) => (self.uses[rule.index()].iter())
                .flat_map(|&(id, position)| {
                    let after = &self.grammar[id].body[position + 1..];
                    leading(id, after).into_iter().chain(
                        self.sets
                            .all_nullable(after)
                            .then_some((id, Some(Set::Follow(self.grammar[id].head)))),
                    )
                })
                .collect(),
        }
    }

    /// The shortest chain of inclusions from `goal` to the terminal.
    fn chain(&self, goal: Set) -> Option<Vec<String>> {
        let mut reached = foldhash::HashMap::from_iter([(Some(goal), None)]);
        let mut pending = VecDeque::from([goal]);
        let (mut link, mut steps) = loop {
            let set = pending.pop_front()?;
            if set == Set::Follow(self.grammar.start) && self.terminal == Terminal::END {
                break (
                    Some(set),
                    vec![format!("{} has $, since that is the start symbol", self.name(set))],
                );
            }
            for (id, source) in self.sources(set) {
                reached.entry(source).or_insert_with(|| {
                    pending.extend(source);
                    Some((set, id))
                });
            }
            if reached.contains_key(&None) {
                break (None, Vec::new());
            }
        };
        while let Some((set, id)) = reached[&link] {
            let gain = link.map_or(format!("has {}", self.grammar.name(self.terminal)), |source| {
                format!("includes {}", self.name(source))
            });
            steps.push(format!(
                "{} {gain}, by {}",
                self.name(set),
                self.grammar.show_production(id)
            ));
            link = Some(set);
        }
        steps.reverse();
        Some(steps)
    }
}
