//! One self-contained HTML page about a grammar. It has no script and loads nothing.

use ellone_diagnostics::words::shorten;
use ellone_diagnostics::{Code, Color, Diagnostic, Format};
use ellone_grammar::read::Alternative;
use ellone_grammar::{Analysis, Cell, Conflict, Grammar, NonTerminal, Symbol, Terminal};
use foldhash::HashMap;
use serde_json::json;

use super::Text;
use super::check::{Finding, Findings};
use super::classify::Classes;
use super::sentences::RANDOM_CHOICES;
use crate::methods::earley::Forest;
use crate::methods::{Method, Recovery};
use crate::render::{diagrams, escaped, trees};
use crate::sentences::{self, ByLength};
use crate::subject::refusal;
use crate::{Grid, Refusal, Report, Subject, ambiguity};

const MAX_PRODUCTIONS: usize = 3_000;
/// So many conflicts get a sentence and its trees.
const EXAMPLES: usize = 30;
const SAMPLES: usize = 12;
/// A table with more terminals is listed rule by rule.
const WIDEST_TABLE: usize = 14;
const AMBIGUITY_LENGTH: usize = 12;

const STYLE: &str = include_str!("page.css");

/// A part of the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named as its heading")]
pub enum Section {
    /// How the file was read, and whether it is LL(1).
    Verdict,
    Rules,
    Classes,
    Sentences,
    Sets,
    Table,
    Conflicts,
}

const HEADED: [Section; 6] = [
    Section::Rules,
    Section::Classes,
    Section::Sentences,
    Section::Sets,
    Section::Table,
    Section::Conflicts,
];

fn analysed(subject: &Subject) -> Result<(Grammar, Analysis), Refusal> {
    let grammar = subject.grammar()?;
    if grammar.productions().len() > MAX_PRODUCTIONS {
        let message = format!("a page is made for up to {MAX_PRODUCTIONS} productions");
        return Err(refusal(Code::GrammarTooLarge, grammar.source(), message));
    }
    let analysis = Analysis::of(&grammar);
    Ok((grammar, analysis))
}

/// Some parts as HTML, for a page of another's making. In it, every symbol is text.
pub fn sections(subject: &Subject, wanted: &[Section]) -> Result<Vec<String>, Refusal> {
    let (grammar, analysis) = analysed(subject)?;
    let findings = Findings::of(subject, &grammar, &analysis);
    wanted.iter().map(|section| section.html(subject, &grammar, &analysis, &findings)).collect()
}

impl Section {
    fn html(
        self,
        subject: &Subject,
        grammar: &Grammar,
        analysis: &Analysis,
        findings: &Findings,
    ) -> Result<String, Refusal> {
        Ok(match self {
            Section::Verdict => paragraphs(&findings.verdict()),
            Section::Rules => rules(subject, grammar),
            Section::Classes => {
                let classes = Classes::of(grammar, analysis);
                classes.grid().html(|_, _| "") + &paragraphs(&classes.remark.unwrap_or_default())
            }
            Section::Sentences => samples(grammar, analysis),
            Section::Sets => super::sets::grid(grammar, &analysis.sets).html(|_, _| ""),
            Section::Table => table(grammar, analysis)?,
            Section::Conflicts => problems(subject, grammar, analysis, findings),
        })
    }
}

/// The page, with the trace and tree of `input` if there is one.
pub fn page(subject: &Subject, input: Option<&str>) -> Result<Report, Refusal> {
    let (grammar, analysis) = analysed(subject)?;
    let findings = Findings::of(subject, &grammar, &analysis);
    let html = |section: Section| section.html(subject, &grammar, &analysis, &findings);
    let mut sections = Vec::new();
    for section in HEADED {
        sections.push((format!("{section:?}"), html(section)?));
    }
    if let Some(text) = input {
        sections.push(("Parse".to_owned(), parse(subject, &grammar, &analysis, text)?));
    }
    let (title, summary) = (escaped(grammar.source().name()), html(Section::Verdict)?);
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

pub(super) fn paragraphs(text: &str) -> String {
    text.lines().map(|line| format!("<p>{}</p>\n", escaped(line))).collect()
}

fn samples(grammar: &Grammar, analysis: &Analysis) -> String {
    let mut found: Vec<_> = ByLength::new(grammar, analysis).flatten().take(SAMPLES / 2).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..10 * SAMPLES {
        let sentence = sentences::random(grammar, analysis, &mut rng, RANDOM_CHOICES);
        found
            .extend(sentence.filter(|sentence| found.len() < SAMPLES && !found.contains(sentence)));
    }
    if found.is_empty() {
        return paragraphs("None was found.");
    }
    let item = |sentence: &Vec<Terminal>| {
        format!("<li><code>{}</code></li>\n", escaped(&shorten(&grammar.show(sentence), 400)))
    };
    format!(
        "<p>The shortest, and then some at random.</p>\n<ul>\n{}</ul>\n",
        found.iter().map(item).collect::<String>()
    )
}

pub(super) fn report(diagnostic: &Diagnostic) -> String {
    let lines: Vec<String> =
        diagnostic.render(Format::Plain, Color::Never).trim_end().lines().map(escaped).collect();
    format!("<pre>{}</pre>\n", lines.join("\n"))
}

fn picture(found: &[crate::Tree], grammar: &Grammar) -> String {
    format!("<div class=\"scroll\">{}</div>\n", trees::svg(found, grammar))
}

/// Each rule as text and as a diagram, with links to the rules that it uses.
fn rules(subject: &Subject, grammar: &Grammar) -> String {
    let mut alternatives: HashMap<&str, Vec<&Alternative>> = HashMap::default();
    for rule in &subject.file.rules {
        alternatives.entry(&rule.left[0].name).or_default().extend(&rule.alternatives);
    }
    let figure = |rule: NonTerminal| {
        let (name, own) = (escaped(grammar.name(rule)), &alternatives[grammar.name(rule)]);
        format!(
            "<figure id=\"{}\"><figcaption>{name}</figcaption><pre>{name} → {}</pre>{}</figure>\n",
            diagrams::anchor(rule),
            diagrams::text(own, grammar),
            diagrams::svg(own, grammar)
        )
    };
    let written = grammar.nonterminals().filter(|&rule| !grammar.is_helper(rule));
    format!("<div class=\"rules\">{}</div>\n", written.map(figure).collect::<String>())
}

/// A row for each entry of the table, with the terminals that it stands under.
fn listed_table(grammar: &Grammar, analysis: &Analysis) -> Result<String, Refusal> {
    let wide = super::table::grid(grammar, &analysis.table, false)?;
    let mut grid = Grid::new(["rule", "entry", "on"]);
    for row in &wide.rows {
        let entries = super::table::entries(&wide, row).into_iter();
        grid.rows.extend(
            entries.map(|(entry, tokens)| vec![row[0].clone(), entry.to_owned(), tokens.join(" ")]),
        );
    }
    let class = |row: usize, _| {
        ["conflict", "resolved", "synch"]
            .into_iter()
            .find(|&kind| grid.rows[row][1].split(':').next() == Some(kind))
            .unwrap_or("")
    };
    Ok(paragraphs("The table is wide, so it is listed rule by rule.") + &grid.html(class))
}

fn table(grammar: &Grammar, analysis: &Analysis) -> Result<String, Refusal> {
    if grammar.terminal_count() > WIDEST_TABLE {
        return listed_table(grammar, analysis);
    }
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
    let cells = super::table::grid(grammar, &analysis.table, false)?.html(class);
    Ok(format!("<div class=\"cells\">{cells}</div>\n"))
}

fn problems(
    subject: &Subject,
    grammar: &Grammar,
    analysis: &Analysis,
    findings: &Findings,
) -> String {
    let mut html = findings.by_rule().map_or(String::new(), |grid| grid.html(|_, _| ""));
    html += &paragraphs(&findings.unexplained());
    let resolved = analysis.table.conflicts().iter().filter(|conflict| conflict.is_resolved);
    let all = findings
        .all()
        .take(subject.max_errors)
        .chain(resolved.map(|conflict| Finding::Conflicts(vec![conflict])));
    let mut examples = 0..EXAMPLES;
    for finding in all {
        let mut diagnostic = findings.explain(&finding);
        let Finding::Conflicts(alike) = finding else {
            html += &report(&diagnostic);
            continue;
        };
        let conflict = alike[0];
        if conflict.is_resolved {
            diagnostic.severity = ellone_diagnostics::Severity::Warning;
            diagnostic.notes.pop();
            diagnostic.notes.push(
                "a declaration resolves it for the alternative that begins with the token"
                    .to_owned(),
            );
        }
        html += &report(&diagnostic);
        if examples.next().is_none() {
            continue;
        }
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
    if let ambiguity::Finding::Ambiguous { trees, .. } = finding {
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
    let run = method.parse(grammar, &subject.input(grammar, Text::Given(text))?)?;
    Ok(format!(
        "<p><code>{}</code>, by {name}. {} {}</p>\n{}{}{}",
        escaped(text),
        escaped(&super::parse::conclusion(&run)),
        escaped(&run.remarks.join(" ")),
        run.diagnostics.iter().map(report).collect::<String>(),
        run.trace.html(|row, _| if run.moves.get(row).is_some_and(|step| step.is_error()) {
            "conflict"
        } else {
            ""
        }),
        picture(&run.trees, grammar),
    ))
}
