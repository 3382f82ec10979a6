//! One self-contained HTML page about a grammar. It has no script and loads nothing.

use ellone_diagnostics::{Code, Color, Diagnostic, Format};
use ellone_grammar::{Analysis, Cell, Conflict, Grammar, Problem, Symbol, Terminal};
use serde_json::json;

use crate::ambiguity::{self, Finding};
use crate::methods::earley::Forest;
use crate::methods::{Method, Recovery};
use crate::render::{diagrams, escaped, trees};
use crate::subject::{refusal, written_rules};
use crate::{Refusal, Report, Subject};

const MAX_PRODUCTIONS: usize = 3_000;
const PROBLEMS_SHOWN: usize = 30;
const AMBIGUITY_LENGTH: usize = 12;

const STYLE: &str = include_str!("page.css");

/// The page, with the trace and tree of `input` if there is one.
pub fn page(subject: &Subject, input: Option<&str>) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    if grammar.productions().len() > MAX_PRODUCTIONS {
        return Err(refusal(
            Code::GrammarTooLarge,
            grammar.source(),
            format!("a page is made for up to {MAX_PRODUCTIONS} productions"),
        ));
    }
    let analysis = Analysis::of(&grammar);
    let mut sections = vec![
        ("Rules", rules(subject, &grammar)),
        ("Sets", super::sets::grid(&grammar, &analysis.sets).html(|_, _| "")),
        ("Table", table(&grammar, &analysis)?),
        ("Conflicts", problems(&grammar, &analysis)),
    ];
    if let Some(text) = input {
        sections.push(("Parse", parse(subject, &grammar, &analysis, text)?));
    }
    let (title, check) = (
        escaped(grammar.source().name()),
        super::check::verdict(subject, &grammar, &analysis, PROBLEMS_SHOWN),
    );
    let summary: String =
        check.text.lines().map(|line| format!("<p>{}</p>\n", escaped(line))).collect();
    let links: String =
        sections.iter().map(|(name, _)| format!("<a href=\"#{name}\">{name}</a>")).collect();
    let body: String = sections
        .iter()
        .map(|(name, html)| format!("<h2 id=\"{name}\">{name}</h2>\n{html}"))
        .collect();
    let html = format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta \
         name=\"viewport\" \
         content=\"width=device-width\">\n<title>{title}</title>\n<style>{}{STYLE}</style>\n</\
         head>\n<body>\n<h1>{title}</h1>\n<nav>{links}</nav>\n{summary}{}{body}</body>\n</html>\n",
        diagrams::STYLE,
        subject.warnings().iter().map(report).collect::<String>(),
    );
    let json = json!({"html": html});
    Ok(Report::new(html, json))
}

fn report(diagnostic: &Diagnostic) -> String {
    let lines: Vec<String> =
        diagnostic.render(Format::Plain, Color::Never).trim_end().lines().map(escaped).collect();
    format!("<pre>{}</pre>\n", lines.join("\n"))
}

fn picture(found: &[crate::Tree], grammar: &Grammar) -> String {
    format!("<div class=\"scroll\">{}</div>\n", trees::svg(found, grammar))
}

fn rules(subject: &Subject, grammar: &Grammar) -> String {
    let figure = |name: &str| {
        let alternatives: Vec<_> = subject
            .file
            .rules
            .iter()
            .filter(|rule| rule.left[0].name == name)
            .flat_map(|rule| &rule.alternatives)
            .collect();
        format!(
            "<figure><figcaption>{}</figcaption>{}</figure>\n",
            escaped(name),
            diagrams::svg(&alternatives, grammar)
        )
    };
    format!(
        "<div class=\"rules\">{}</div>\n",
        written_rules(grammar).into_iter().map(figure).collect::<String>()
    )
}

fn table(grammar: &Grammar, analysis: &Analysis) -> Result<String, Refusal> {
    let (rules, terminals): (Vec<_>, Vec<_>) =
        (grammar.nonterminals().collect(), grammar.terminals().collect());
    let class = |row: usize, column: usize| match column
        .checked_sub(1)
        .map(|column| (rules[row], terminals[column]))
    {
        Some((rule, terminal))
            if let Some(conflict) = analysis.table.conflict_at(rule, terminal) =>
        {
            if conflict.is_resolved { "resolved" } else { "conflict" }
        }
        Some((rule, terminal)) if analysis.table.cell(rule, terminal) == Cell::Synch => "synch",
        _ => "",
    };
    Ok(super::table::grid(grammar, &analysis.table, false)?.html(class))
}

fn problems(grammar: &Grammar, analysis: &Analysis) -> String {
    let others = analysis.problems().filter(|problem| !matches!(problem, Problem::Conflict(_)));
    let mut html: String = others
        .take(PROBLEMS_SHOWN)
        .map(|problem| report(&analysis.explain(grammar, problem)))
        .collect();
    for conflict in analysis.table.conflicts().iter().take(PROBLEMS_SHOWN) {
        let mut diagnostic = analysis.explain(grammar, Problem::Conflict(conflict));
        if conflict.is_resolved {
            diagnostic.severity = ellone_diagnostics::Severity::Warning;
            diagnostic.notes.pop();
            diagnostic.notes.push(
                "a declaration resolves it for the alternative that begins with the token"
                    .to_owned(),
            );
        }
        html += &report(&diagnostic);
        let found = example(grammar, analysis, conflict)
            .map(|(sentence, forest)| (sentence, forest.trees(grammar, 2)));
        html.extend(found.map(|(sentence, found)| {
            let count = if found.len() > 1 {
                "has two trees"
            } else {
                "has one tree, which one token of lookahead cannot find"
            };
            format!(
                "<p>The sentence <code>{}</code> passes through it, and {count}:</p>\n{}",
                escaped(&grammar.show(&sentence)),
                picture(&found, grammar)
            )
        }));
    }
    if analysis.table.conflicts().is_empty() {
        return html + "<p>The table has none.</p>\n";
    }
    let finding = ambiguity::search(grammar, analysis, AMBIGUITY_LENGTH);
    html += &format!(
        "<h3>Ambiguity</h3>\n<p>{}</p>\n",
        escaped(&super::sentences::summary(grammar, &finding, AMBIGUITY_LENGTH))
    );
    if let Finding::Ambiguous { trees, .. } = finding {
        html += &picture(&trees, grammar);
    }
    html
}

/// A whole sentence that begins with the input which reaches a conflict.
fn example(
    grammar: &Grammar,
    analysis: &Analysis,
    conflict: &Conflict,
) -> Option<(Vec<Terminal>, Forest)> {
    let mut sentence = analysis.input_reaching(grammar, conflict)?;
    sentence.pop_if(|last| *last == Terminal::END);
    let rest: Vec<Symbol> =
        Forest::of(grammar, &sentence)?.shortest_completion(grammar, &analysis.shortest)?;
    sentence.extend(analysis.shortest.sentence(grammar, &rest)?);
    Forest::of(grammar, &sentence).map(|forest| (sentence, forest))
}

fn parse(
    subject: &Subject,
    grammar: &Grammar,
    analysis: &Analysis,
    text: &str,
) -> Result<String, Refusal> {
    let (method, name) = if analysis.is_ll1() {
        (Method::Table(Recovery::Phrase), "the table driver")
    } else {
        (Method::General, "Earley's algorithm, since the grammar is not LL(1)")
    };
    let run = method.parse(grammar, &subject.input(grammar, text)?)?;
    Ok(format!(
        "<p><code>{}</code>, by {name}. {} {}</p>\n{}{}{}",
        escaped(text),
        escaped(&super::parse::conclusion(&run)),
        escaped(&run.remarks.join(" ")),
        run.diagnostics.iter().map(report).collect::<String>(),
        run.trace.html(|row, _| if run.recovery_rows.binary_search(&row).is_ok() {
            "conflict"
        } else {
            ""
        }),
        picture(&run.trees, grammar),
    ))
}
