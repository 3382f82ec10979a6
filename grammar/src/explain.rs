//! The findings of an analysis, in words.

use ellone_diagnostics::words::{list, list_of_first, quote};
use ellone_diagnostics::{Code, Diagnostic};

use crate::{
    Analysis, Conflict, ConflictKind, Grammar, Loop, NonTerminal, Problem, ProductionId, Terminal,
};

/// A report marks at most this many productions.
const MARK_LIMIT: usize = 6;
/// It names at most this many terminals, and the cells of at most this many.
const TERMINAL_LIMIT: usize = 8;
const CELL_LIMIT: usize = 3;

impl Analysis {
    /// Describes one of this analysis's problems.
    pub fn explain(&self, grammar: &Grammar, problem: Problem) -> Diagnostic {
        let source = grammar.source();
        match problem {
            Problem::Conflict(conflict) => self.explain_conflicts(grammar, &[conflict]),
            Problem::Cycle(cycle) => {
                explain_loop(grammar, cycle, Code::Cycle, "can derive just itself").with_note(
                    "a cycle makes a grammar ambiguous; `ellone grammar transform` removes it",
                )
            }
            Problem::LeftRecursion(path) => {
                let what = format!("has {} left recursion", path.recursion().as_str());
                let head = path.path(grammar)[0];
                let on = self
                    .sets
                    .first(head)
                    .iter()
                    .next()
                    .map(|terminal| format!("on {} ", token(grammar, terminal)));
                explain_loop(grammar, path, Code::LeftRecursion, &what)
                    .with_note(format!(
                        "{}a top-down parser would expand it for ever",
                        on.unwrap_or_default()
                    ))
                    .with_note("remedy: `ellone grammar transform` removes left recursion")
            }
            Problem::Stale(resolution) => {
                let message = format!(
                    "this declaration resolves nothing: {} has no FIRST/FOLLOW conflict on {}",
                    rule(grammar, resolution.nonterminal),
                    token(grammar, resolution.terminal),
                );
                Diagnostic::error(Code::StaleDeclaration, source, resolution.span, message)
            }
            Problem::Unproductive(head) => {
                let message = format!(
                    "{} derives nothing: none of its derivations ends",
                    rule(grammar, head)
                );
                let report =
                    if head == grammar.start { Diagnostic::error } else { Diagnostic::warning };
                report(Code::UnproductiveSymbol, source, grammar.definition(head), message)
                    .with_note("give it an alternative that does not lead back to itself")
            }
            Problem::Unreachable(head) => {
                let (name, start) = (rule(grammar, head), rule(grammar, grammar.start));
                let message = format!("{name} is unreachable from the start symbol {start}");
                Diagnostic::warning(
                    Code::UnreachableSymbol,
                    source,
                    grammar.definition(head),
                    message,
                )
            }
        }
    }

    /// A shortest input that brings the parser to a conflict; its last token is the lookahead.
    pub fn input_reaching(&self, grammar: &Grammar, conflict: &Conflict) -> Option<Vec<Terminal>> {
        let beginners = conflict
            .productions
            .iter()
            .filter(|&&id| self.sets.begins_with(&grammar[id].body, conflict.terminal));
        let follower = (beginners.count() < 2).then_some(conflict.terminal);
        let mut input =
            self.shortest.prefix(grammar, &self.sets, conflict.nonterminal, follower)?;
        input.push(conflict.terminal);
        Some(input)
    }

    /// What to do about a conflict.
    pub fn remedy(&self, grammar: &Grammar, conflict: &Conflict) -> String {
        let head = conflict.nonterminal;
        let (name, lookahead) = (rule(grammar, head), token(grammar, conflict.terminal));
        let bodies = || conflict.productions.iter().map(|&id| &grammar[id].body);
        if self
            .left_recursions
            .iter()
            .any(|path| path.productions().any(|id| grammar[id].head == head))
        {
            format!("remove the left recursion of {name}, as `ellone grammar transform` does")
        } else if conflict.kind == ConflictKind::FirstFollow {
            format!(
                "rewrite {name} so that {lookahead} cannot both begin and follow it; or, if the \
                 nearest {name} should take it (as with a dangling else), declare `%resolve {} \
                 \"{}\"`",
                grammar.name(grammar.owner(head)),
                grammar.name(conflict.terminal),
            )
        } else if bodies().filter(|body| self.sets.all_nullable(body)).count() > 1 {
            format!("let only one alternative of {name} be empty")
        } else {
            format!("left-factor {name}, as `ellone grammar transform` does")
        }
    }

    /// Describes conflicts that differ only in their terminals. There is at least one.
    #[doc(hidden)]
    pub fn explain_conflicts(&self, grammar: &Grammar, alike: &[&Conflict]) -> Diagnostic {
        let (conflict, head) = (alike[0], alike[0].nonterminal);
        let lookahead = token(grammar, conflict.terminal);
        let role = |id| {
            if self.sets.begins_with(&grammar[id].body, conflict.terminal) {
                format!("{} can begin with {lookahead}", alternative(grammar, id))
            } else {
                format!("{} can be empty before {lookahead}", alternative(grammar, id))
            }
        };
        let tokens: Vec<String> =
            alike.iter().take(TERMINAL_LIMIT).map(|it| token(grammar, it.terminal)).collect();
        let mut message = format!(
            "{} conflict in {} on {}",
            conflict.kind.as_str(),
            rule(grammar, head),
            list_of_first(tokens, alike.len(), "and")
        );
        if !grammar.is_helper(head) && alike.len() <= CELL_LIMIT {
            let cell = |it: &&Conflict| {
                format!("M[{}, {}]", grammar.name(head), grammar.name(it.terminal))
            };
            message +=
                &format!(", at {}", list(&alike.iter().map(cell).collect::<Vec<_>>(), "and"));
        }
        let first = conflict.productions[0];
        let mut report =
            Diagnostic::error(Code::Conflict, grammar.source(), grammar[first].span, message)
                .with_label(role(first));
        for &id in conflict.productions.iter().take(MARK_LIMIT).skip(1) {
            report = report.with_related(grammar[id].span, role(id));
        }
        if let Some(input) = self.input_reaching(grammar, conflict) {
            report = report
                .with_note(format!("a shortest input that reaches it: {}", grammar.show(&input)));
        }
        report.with_note(format!("remedy: {}", self.remedy(grammar, conflict)))
    }
}

fn explain_loop(grammar: &Grammar, found: &Loop, code: Code, what: &str) -> Diagnostic {
    let path = found.path(grammar);
    let entered = path
        .iter()
        .enumerate()
        .filter(|&(at, &head)| at == 0 || at + 1 == path.len() || !grammar.is_helper(head));
    let names: Vec<&str> = entered.map(|(_, &head)| grammar.name(grammar.owner(head))).collect();
    let message = format!("{} {what}: {}", rule(grammar, path[0]), names.join(" → "));
    let mut marks = found.productions().take(MARK_LIMIT).map(|id| {
        (
            grammar[id].span,
            if is_as_written(grammar, id) {
                grammar.show_production(id)
            } else {
                format!("in {}", rule(grammar, grammar[id].head))
            },
        )
    });
    let (span, label) = marks.next().unwrap_or_default();
    let report = Diagnostic::error(code, grammar.source(), span, message).with_label(label);
    marks.fold(report, |report, (span, label)| report.with_related(span, label))
}

/// Whether no helper has a part in a production.
fn is_as_written(grammar: &Grammar, id: ProductionId) -> bool {
    let used = grammar[id].body.iter().filter_map(|symbol| symbol.nonterminal());
    !used.chain([grammar[id].head]).any(|rule| grammar.is_helper(rule))
}

/// A production in the words of its file.
fn alternative(grammar: &Grammar, id: ProductionId) -> String {
    if is_as_written(grammar, id) {
        return quote(&grammar.show_production(id));
    }
    let words: Vec<&str> = grammar.source().slice(grammar[id].span).split_whitespace().collect();
    if words.is_empty() { "this".to_owned() } else { quote(&words.join(" ")) }
}

fn rule(grammar: &Grammar, nonterminal: NonTerminal) -> String {
    quote(grammar.name(grammar.owner(nonterminal)))
}

fn token(grammar: &Grammar, terminal: Terminal) -> String {
    quote(grammar.name(terminal))
}
