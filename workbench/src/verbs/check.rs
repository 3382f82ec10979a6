use std::fmt::Write;

use ellone_diagnostics::Diagnostic;
use ellone_diagnostics::words::{count, list, printable, quote, shorten};
use ellone_grammar::read::Notation;
use ellone_grammar::{Analysis, Conflict, Grammar, Loop, NonTerminal, Problem, reachable};
use ellone_parser::text::Lexer;
use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};

use super::Form;
use super::transform::production_json;
use crate::subject::{names, written_rules};
use crate::{Grid, Refusal, Report, Subject};

/// The terminals of a rule's conflicts are listed in so many characters.
const TERMINALS_WIDTH: usize = 60;
/// So many rules are tried as a better start symbol.
const STARTS_TRIED: usize = 50;

/// Is the grammar LL(1), and if not, why not?
pub fn check(subject: &Subject, form: Form) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    let analysis = Analysis::of(&grammar);
    let findings = Findings::of(subject, &grammar, &analysis);
    let mut report = Report {
        text: findings.verdict()
            + &findings.by_rule().map_or(String::new(), |grid| format!("\n{}\n", grid.text()))
            + &findings.unexplained(),
        json: if form == Form::Json { findings.json() } else { String::new() },
        diagnostics: findings.explained(),
        is_success: analysis.is_ll1()
            && analysis.stale.is_empty()
            && !analysis.unproductive.contains(&grammar.start),
    };
    if !grammar.declarations.token_patterns.is_empty() {
        let found = Lexer::new(&subject.file, &grammar)
            .map_or_else(|errors| errors, |(_, warnings)| warnings);
        report.is_success &= !found.iter().any(Diagnostic::is_error);
        report.diagnostics.splice(0..0, found);
    }
    Ok(report)
}

/// An analysis, as far as a report tells it.
pub(super) struct Findings<'a> {
    subject: &'a Subject<'a>,
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    /// The rules as written that have conflicts, with how many, in the order of the file.
    rules: Vec<(NonTerminal, usize)>,
    /// A rule that leads to more than the start symbol does, if most are unreachable.
    better_start: Option<NonTerminal>,
}

/// One report's worth of problems.
pub(super) enum Finding<'a> {
    /// Conflicts between the same alternatives.
    Conflicts(Vec<&'a Conflict>),
    Other(Problem<'a>),
}

impl<'a> Findings<'a> {
    pub fn of(subject: &'a Subject, grammar: &'a Grammar, analysis: &'a Analysis) -> Self {
        let mut counts = vec![0; grammar.nonterminals().len()];
        for conflict in analysis.table.conflicts().iter().filter(|conflict| !conflict.is_resolved) {
            counts[grammar.owner(conflict.nonterminal).index()] += 1;
        }
        let rules = grammar.nonterminals().zip(counts).filter(|&(_, count)| count > 0).collect();
        Findings {
            subject,
            grammar,
            analysis,
            rules,
            better_start: better_start(grammar, analysis),
        }
    }

    fn total(&self) -> usize {
        self.rules.iter().map(|&(_, count)| count).sum()
    }

    fn conflicts(&self, are_resolved: bool) -> impl Iterator<Item = &'a Conflict> + use<'a> {
        self.analysis
            .table
            .conflicts()
            .iter()
            .filter(move |conflict| conflict.is_resolved == are_resolved)
    }

    /// How the file was read, and whether it is LL(1).
    pub fn verdict(&self) -> String {
        let Findings { grammar, analysis, .. } = *self;
        let mut text = self.subject.reading(grammar);
        for conflict in self.conflicts(true) {
            let (rule, token) = (
                grammar.name(grammar.owner(conflict.nonterminal)),
                grammar.name(conflict.terminal),
            );
            text += &printable(&format!(
                "Declared resolution: M[{rule}, {token}] has a FIRST/FOLLOW conflict, and the \
                 alternative that begins with {token} is taken."
            ));
            text.push('\n');
        }
        let mut causes = Vec::new();
        match self.rules.len() {
            0 => {}
            1 => causes.push(count(self.total(), "conflict")),
            rules => causes.push(format!("{} conflicts in {rules} rules", self.total())),
        }
        for (number, noun) in
            [(analysis.left_recursions.len(), "left recursion"), (analysis.cycles.len(), "cycle")]
        {
            causes.extend((number > 0).then(|| count(number, noun)));
        }
        text += &match self.conflicts(true).count() {
            _ if !analysis.is_ll1() => {
                format!("The grammar is not LL(1): it has {}.\n", list(&causes, "and"))
            }
            0 => "The grammar is LL(1).\n".to_owned(),
            resolved => {
                format!("The grammar is LL(1), given {}.\n", count(resolved, "declared resolution"))
            }
        };
        if let Some(advice) = self.start_advice() {
            let (unreachable, all) = (analysis.unreachable.len(), written_rules(grammar).len());
            text += &format!(
                "{unreachable} of the {all} rules are unreachable; {}.\n",
                printable(&advice)
            );
        }
        text
    }

    fn start_advice(&self) -> Option<String> {
        let name = self.grammar.name(self.better_start?);
        Some(match self.subject.file.notation {
            Notation::Bnf | Notation::Ebnf | Notation::Yacc => {
                format!("if {} is meant to be the start symbol, write `%start {name}`", quote(name))
            }
            _ => format!(
                "if {} is meant to be the start symbol, `--start` says so, as `%start` does in BNF",
                quote(name)
            ),
        })
    }

    /// The conflicts of each rule and their total, if several rules have some.
    pub fn by_rule(&self) -> Option<Grid> {
        if self.rules.len() < 2 {
            return None;
        }
        let mut rules = self.rules.clone();
        rules.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let others = rules.split_off(rules.len().min(self.subject.max_errors));
        let mut terminals: HashMap<NonTerminal, Vec<&str>> =
            rules.iter().map(|&(rule, _)| (rule, Vec::new())).collect();
        for row in self.rows() {
            let Some(own) = terminals.get_mut(&self.grammar.owner(row[0].nonterminal)) else {
                continue;
            };
            for conflict in
                row.iter().filter(|conflict| !conflict.is_resolved).take(TERMINALS_WIDTH)
            {
                let name = self.grammar.name(conflict.terminal);
                if own.len() < TERMINALS_WIDTH && !own.contains(&name) {
                    own.push(name);
                }
            }
        }
        let mut grid = Grid::new(["rule", "conflicts", "on"]);
        for (rule, conflicts) in rules {
            let on = shorten(&terminals[&rule].join(" "), TERMINALS_WIDTH).into_owned();
            grid.rows.push(vec![self.grammar.name(rule).to_owned(), conflicts.to_string(), on]);
        }
        if !others.is_empty() {
            let conflicts: usize = others.iter().map(|&(_, count)| count).sum();
            grid.rows.push(vec![
                format!("({} more)", others.len()),
                conflicts.to_string(),
                String::new(),
            ]);
        }
        grid.rows.push(vec!["(total)".to_owned(), self.total().to_string(), String::new()]);
        Some(grid)
    }

    fn rows(&self) -> impl Iterator<Item = &'a [Conflict]> + use<'a> {
        self.analysis.table.conflicts().chunk_by(|a, b| a.nonterminal == b.nonterminal)
    }

    /// Causes before their effects, and conflicts rule by rule.
    pub fn all(&self) -> impl Iterator<Item = Finding<'a>> + use<'a> {
        let analysis = self.analysis;
        let causes = analysis.problems().take_while(|problem| {
            !matches!(problem, Problem::Conflict(_) | Problem::Unreachable(_))
        });
        let mut rows: Vec<&[Conflict]> = self.rows().collect();
        rows.sort_by_key(|row| self.grammar.owner(row[0].nonterminal));
        let unreachable =
            analysis.unreachable.iter().map(|&rule| Finding::Other(Problem::Unreachable(rule)));
        causes
            .map(Finding::Other)
            .chain(rows.into_iter().flat_map(alike).map(Finding::Conflicts))
            .chain(unreachable)
    }

    pub fn explain(&self, finding: &Finding) -> Diagnostic {
        let Findings { grammar, analysis, .. } = *self;
        match *finding {
            Finding::Conflicts(ref alike) => analysis.explain_conflicts(grammar, alike),
            Finding::Other(problem @ Problem::Unreachable(rule))
                if Some(rule) == self.better_start =>
            {
                self.start_advice()
                    .into_iter()
                    .fold(analysis.explain(grammar, problem), Diagnostic::with_note)
            }
            Finding::Other(problem) => analysis.explain(grammar, problem),
        }
    }

    fn explained(&self) -> Vec<Diagnostic> {
        self.all().take(self.subject.max_errors).map(|finding| self.explain(&finding)).collect()
    }

    /// A sentence on those beyond the limit, or nothing.
    pub fn unexplained(&self) -> String {
        let limit = self.subject.max_errors;
        match self.all().nth(limit) {
            Some(_) => format!(
                "The first {limit} problems are explained; `--max-errors 0` explains all.\n"
            ),
            None => String::new(),
        }
    }

    /// The conflicts are written one at a time, since there may be millions.
    fn json(&self) -> String {
        let Findings { grammar, analysis, .. } = *self;
        let path = |found: &Loop| names(grammar, found.path(grammar));
        let recursion =
            |found: &Loop| json!({"kind": found.recursion().as_str(), "path": path(found)});
        let mut json = json!({
            "ll1": analysis.is_ll1(),
            "reading": self.subject.reading_json(grammar),
            "by_rule": self.rules.iter().map(|&(rule, count)| (grammar.name(rule), count)).collect::<Value>(),
            "left_recursion": analysis.left_recursions.iter().map(recursion).collect::<Value>(),
            "cycles": analysis.cycles.iter().map(path).collect::<Vec<_>>(),
            "unreachable": names(grammar, analysis.unreachable.iter().copied()),
            "unproductive": names(grammar, analysis.unproductive.iter().copied()),
            "better_start": self.better_start.map(|rule| grammar.name(rule)),
        })
        .to_string();
        json.pop();
        for (field, are_resolved) in [("resolved", true), ("conflicts", false)] {
            json += &format!(",\"{field}\":[");
            for (index, conflict) in self.conflicts(are_resolved).enumerate() {
                let described = self.conflict_json(conflict, index < self.subject.max_errors);
                // Writing to a string cannot fail.
                let _ = write!(json, "{}{described}", if index == 0 { "" } else { "," });
            }
            json.push(']');
        }
        json + "}"
    }

    fn conflict_json(&self, conflict: &Conflict, is_explained: bool) -> Value {
        let Findings { grammar, analysis, .. } = *self;
        let input = is_explained.then(|| analysis.input_reaching(grammar, conflict)).flatten();
        json!({
            "nonterminal": grammar.name(conflict.nonterminal),
            "rule": grammar.name(grammar.owner(conflict.nonterminal)),
            "terminal": grammar.name(conflict.terminal),
            "kind": conflict.kind.as_str(),
            "productions": conflict.productions.iter().map(|&id| production_json(grammar, id)).collect::<Value>(),
            "input": input.map(|input| names(grammar, input)),
            "remedy": (is_explained && !conflict.is_resolved).then(|| analysis.remedy(grammar, conflict)),
        })
    }
}

/// The open conflicts of one row, in groups that differ only in their terminal.
fn alike(row: &[Conflict]) -> Vec<Vec<&Conflict>> {
    let open = row.iter().filter(|conflict| !conflict.is_resolved);
    let keyed = open.map(|conflict| ((&conflict.productions, conflict.kind.as_str()), conflict));
    crate::helpers::grouped(keyed).into_iter().map(|(_, group)| group).collect()
}

fn better_start(grammar: &Grammar, analysis: &Analysis) -> Option<NonTerminal> {
    let written = written_rules(grammar).len();
    if 2 * analysis.unreachable.len() <= written {
        return None;
    }
    let mut used = HashSet::default();
    for (_, production) in grammar.productions() {
        let rules = production.body.iter().filter_map(|symbol| symbol.nonterminal());
        used.extend(rules.filter(|&rule| grammar.owner(rule) != grammar.owner(production.head)));
    }
    let mut candidates = analysis.unreachable.clone();
    candidates.sort_by_key(|rule| used.contains(rule));
    candidates.truncate(STARTS_TRIED);
    let mut other = grammar.clone();
    let mut reach = |start| {
        other.start = start;
        let reached = reachable(&other);
        grammar
            .nonterminals()
            .filter(|&rule| reached[rule.index()] && !grammar.is_helper(rule))
            .count()
    };
    // Of equals, the last is the greatest.
    let best = candidates.into_iter().rev().max_by_key(|&rule| reach(rule))?;
    (reach(best) > reach(grammar.start)).then_some(best)
}
