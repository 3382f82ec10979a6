use ellone_diagnostics::Code;
use ellone_diagnostics::words::{printable, wrap};
use ellone_grammar::{Cell, Grammar, NonTerminal, ProductionId, Sets, Table, Terminal};
use serde_json::{Value, json};

use super::Form;
use super::transform::production_json;
use crate::subject::{names, refusal};
use crate::{Grid, Refusal, Report, Subject};

/// The most cells that are written out.
pub(super) const MAX_CELLS: usize = 1_000_000;

/// The productions that claim a cell.
fn claimants(table: &Table, rule: NonTerminal, terminal: Terminal) -> Vec<ProductionId> {
    match (table.conflict_at(rule, terminal), table.cell(rule, terminal)) {
        (Some(conflict), _) => conflict.productions.to_vec(),
        (None, Cell::Expand(id)) => vec![id],
        _ => Vec::new(),
    }
}

fn cells(grammar: &Grammar) -> impl Iterator<Item = (NonTerminal, Terminal)> {
    grammar
        .nonterminals()
        .flat_map(|rule| grammar.terminals().map(move |terminal| (rule, terminal)))
}

/// The synch cells and then the blank ones, row by row, with the numbers that they get after those
/// of the rules. A table that is not numbered has none.
fn handlers(
    grammar: &Grammar,
    table: &Table,
    is_numbered: bool,
) -> [Vec<(usize, NonTerminal, Terminal)>; 2] {
    if !is_numbered {
        return Default::default();
    }
    let mut numbers = grammar.productions().len() + 1..;
    [Cell::Synch, Cell::Blank].map(|kind| {
        let of_kind = cells(grammar).filter(|&(rule, terminal)| table.cell(rule, terminal) == kind);
        of_kind
            .zip(&mut numbers)
            .map(|((rule, terminal), number)| (number, rule, terminal))
            .collect()
    })
}

pub(super) fn grid(grammar: &Grammar, table: &Table, is_numbered: bool) -> Result<Grid, Refusal> {
    if grammar.nonterminals().len() * grammar.terminal_count() > MAX_CELLS {
        return Err(refusal(
            Code::GrammarTooLarge,
            grammar.source(),
            format!(
                "this table has more than {MAX_CELLS} cells; `ellone grammar check` lists its \
                 conflicts"
            ),
        ));
    }
    let [mut synchs, mut errors] = handlers(grammar, table, is_numbered)
        .map(|cells| cells.into_iter().map(|(number, ..)| number));
    let show = |id: ProductionId| {
        if is_numbered { (id.index() + 1).to_string() } else { grammar.show_production(id) }
    };
    let mut cell =
        |rule, terminal| match (table.cell(rule, terminal), table.conflict_at(rule, terminal)) {
            (Cell::Expand(id), Some(conflict)) if conflict.is_resolved => {
                format!("resolved: {}", show(id))
            }
            (_, Some(conflict)) => {
                format!(
                    "conflict: {}",
                    conflict.productions.iter().map(|&id| show(id)).collect::<Vec<_>>().join(" / ")
                )
            }
            (Cell::Expand(id), _) => show(id),
            (Cell::Synch, _) if is_numbered => format!("synch {}", synchs.next().unwrap_or(0)),
            (Cell::Blank, _) if is_numbered => format!("error {}", errors.next().unwrap_or(0)),
            (Cell::Synch, _) => "synch".to_owned(),
            (Cell::Blank, _) => String::new(),
        };
    let rows = grammar.nonterminals().map(|rule| {
        std::iter::once(grammar.name(rule).to_owned())
            .chain(grammar.terminals().map(|terminal| cell(rule, terminal)))
            .collect()
    });
    Ok(Grid {
        rows: rows.collect(),
        ..Grid::new(std::iter::once("").chain(names(grammar, grammar.terminals())))
    })
}

/// The LL(1) table.
pub fn table(subject: &Subject, is_numbered: bool, form: Form) -> Result<Report, Refusal> {
    let grammar = subject.grammar()?;
    let table = Table::of(&grammar, &Sets::of(&grammar));
    let grid = grid(&grammar, &table, is_numbered)?;
    let [synchs, errors] = handlers(&grammar, &table, is_numbered);
    let rules = grammar
        .productions()
        .map(|(id, _)| vec![(id.index() + 1).to_string(), grammar.show_production(id)]);
    let range = |cells: &[(usize, NonTerminal, Terminal)], meaning: &str| {
        cells
            .first()
            .zip(cells.last())
            .map(|(first, last)| vec![format!("{}–{}", first.0, last.0), meaning.to_owned()])
    };
    let ranges = [
        range(&synchs, "synch actions: report, and pop the non-terminal"),
        range(&errors, "error handlers: report, and skip the token"),
    ];
    let key = is_numbered.then(|| Grid {
        rows: rules.chain(ranges.into_iter().flatten()).collect(),
        ..Grid::new(["number", "meaning"])
    });
    let text = match form {
        Form::Csv => grid.csv(),
        Form::Markdown => {
            grid.markdown() + &key.map(|key| format!("\n{}", key.markdown())).unwrap_or_default()
        }
        _ => {
            let body = if let Form::Text(width) = form
                && grid.width() > width
            {
                by_rows(&grid, width)
            } else {
                grid.text()
            };
            format!(
                "{}\n{body}{}",
                subject.reading(&grammar),
                key.map(|key| format!("\n{}", key.text())).unwrap_or_default()
            )
        }
    };

    let row = |rule| {
        let filled = grammar
            .terminals()
            .map(|terminal| (terminal, claimants(&table, rule, terminal)))
            .filter(|(_, ids)| !ids.is_empty());
        filled
            .map(|(terminal, ids)| {
                (grammar.name(terminal), ids.iter().map(|id| id.index()).collect::<Vec<_>>())
            })
            .collect::<Value>()
    };
    let synch = |rule| {
        names(
            &grammar,
            grammar.terminals().filter(|&terminal| table.cell(rule, terminal) == Cell::Synch),
        )
    };
    let mut json = json!({
        "productions": grammar.productions().map(|(id, _)| production_json(&grammar, id)).collect::<Value>(),
        "table": grammar.nonterminals().map(|rule| (grammar.name(rule), row(rule))).collect::<Value>(),
        "synch": grammar.nonterminals().map(|rule| (grammar.name(rule), synch(rule))).collect::<Value>(),
    });
    if is_numbered {
        let listed = |cells: &[(usize, NonTerminal, Terminal)]| {
            cells.iter().map(|&(number, rule, terminal)| json!({"number": number, "nonterminal": grammar.name(rule), "terminal": grammar.name(terminal)})).collect::<Value>()
        };
        (json["synch_actions"], json["error_handlers"]) = (listed(&synchs), listed(&errors));
    }
    Ok(Report::new(text, json))
}

/// The different entries of a row, each with its tokens.
pub(super) fn entries<'r>(grid: &Grid, row: &'r [String]) -> Vec<(&'r str, Vec<String>)> {
    let filled = row.iter().zip(&grid.heading).skip(1).filter(|(cell, _)| !cell.is_empty());
    crate::helpers::grouped(filled.map(|(cell, token)| {
        let handler = cell.split_once(' ').filter(|(kind, number)| {
            matches!(*kind, "synch" | "error") && number.parse::<usize>().is_ok()
        });
        handler.map_or((cell.as_str(), token.clone()), |(kind, number)| {
            (kind, format!("{token}\u{A0}({number})"))
        })
    }))
}

/// A table too wide for the terminal, as the entries of each row.
fn by_rows(grid: &Grid, width: usize) -> String {
    let row = |row: &Vec<String>| {
        let lines = entries(grid, row).into_iter().map(|(cell, tokens)| {
            wrapped("  ", cell, width) + &wrapped("      on ", &tokens.join(" "), width)
        });
        format!("{}\n{}", printable(&row[0]), lines.collect::<String>())
    };
    grid.rows.iter().map(row).collect()
}

/// `text` after `label`, broken at spaces and indented to match.
pub(super) fn wrapped(label: &str, text: &str, width: usize) -> String {
    wrap(label, &" ".repeat(label.len()), &printable(text), width) + "\n"
}
