//! A parse for a viewer that steps through it: each move with its cell, and the tree as it grows.

use ellone_diagnostics::Code;
use ellone_grammar::{Grammar, Sets, Symbol, Table};
use serde_json::{Value, json};

use super::Text;
use super::parse::conclusion;
use crate::methods::{Change, Method, Move, Settings, Verdict};
use crate::subject::refusal;
use crate::{Grid, Refusal, Subject};

/// A node, with the numbers of moves after which it is there and after which it is dealt with.
struct Growing {
    symbol: Option<Symbol>,
    children: Vec<usize>,
    born: usize,
    done: Option<usize>,
    is_given_up: bool,
}

/// `method` is the LL(1) table driver or one of the LR tables. A move's `cell` is a row and a column
/// of `table`, whose first column names the row. A reduction's `production` is a row of `productions`.
pub fn steps(subject: &Subject, text: &str, method: Method) -> Result<Value, Refusal> {
    let (grammar, grid, key, name) = match method {
        Method::Lr(kind) => {
            let (grid, key) = super::lr_table::lr_grids(subject, kind)?;
            (subject.grammar_for_lr()?, grid, Some(key), kind.name())
        }
        Method::Table(_) => {
            let grammar = subject.grammar()?;
            let grid =
                super::table::grid(&grammar, &Table::of(&grammar, &Sets::of(&grammar)), false)?;
            (grammar, grid, None, "LL(1)")
        }
        _ => {
            return Err(refusal(
                Code::BadInput,
                subject.file.source,
                "only a method with a table can be stepped through",
            ));
        }
    };
    let input = subject.input(&grammar, Text::Given(text))?;
    let settings = Settings { asks_general_parser: false, ..subject.settings() };
    let run = method.parse_with(&grammar, &input, settings)?;
    let ending = match (run.verdict, method) {
        (Verdict::Accepted, _) | (_, Method::Table(_)) => conclusion(&run),
        _ => match method.parse_with(&grammar, &input, subject.settings())? {
            whole if whole.verdict == Verdict::Accepted => {
                "The input is a sentence, but the table's conflicts lead this parser astray."
                    .to_owned()
            }
            whole => conclusion(&whole),
        },
    };
    let describe = |(step, row): (&Move, &Vec<String>)| {
        let cell = step.cell.and_then(|(row, terminal)| {
            Some([row, 1 + grammar.terminals().position(|own| own == terminal)?])
        });
        let mut json: Value = run.trace.heading.iter().cloned().zip(row.iter().cloned()).collect();
        (json["cell"], json["isError"]) = (json!(cell), step.is_error().into());
        if let Change::Reduce(id) = step.change {
            json["production"] = id.index().into();
        }
        json
    };
    let nodes =
        grow(&grammar, &run.moves, matches!(method, Method::Table(_))).into_iter().map(|node| {
            json!({
                "label": node.symbol.map_or("ε", |symbol| grammar.name(symbol)),
                "isTerminal": node.symbol.is_none_or(|symbol| symbol.terminal().is_some()),
                "children": node.children,
                "born": node.born,
                "done": node.done,
                "isGivenUp": node.is_given_up,
            })
        });
    let errors = run
        .diagnostics
        .iter()
        .filter(|error| error.code != Code::Conflict)
        .map(|error| &error.message);
    Ok(json!({
        "tableName": name,
        "table": grid_json(grid),
        "productions": key.map(grid_json),
        "moves": run.moves.iter().zip(&run.trace.rows).map(describe).collect::<Value>(),
        "nodes": nodes.collect::<Value>(),
        "remarks": input.reading.iter().chain(&run.remarks).chain(errors).collect::<Vec<_>>(),
        "conclusion": ending,
    }))
}

fn grid_json(grid: Grid) -> Value {
    json!({"heading": grid.heading, "rows": grid.rows})
}

/// `open` mirrors the parser's stack: what is still to come from the top down, or what is there from the bottom up.
fn grow(grammar: &Grammar, moves: &[Move], is_top_down: bool) -> Vec<Growing> {
    let (mut nodes, mut open) = (Vec::new(), Vec::new());
    let add = |nodes: &mut Vec<Growing>, symbol: Option<Symbol>, born| {
        let done = (!is_top_down || symbol.is_none()).then_some(born);
        nodes.push(Growing { symbol, children: Vec::new(), born, done, is_given_up: false });
        nodes.len() - 1
    };
    if is_top_down {
        open.push(add(&mut nodes, Some(grammar.start.into()), 0));
    }
    for (step, number) in moves.iter().zip(1..) {
        let node = match step.change {
            Change::Error | Change::Accept => None,
            Change::Expand(_) | Change::Match | Change::GiveUp => open.pop(),
            Change::Shift(terminal) => Some(add(&mut nodes, Some(terminal.into()), number)),
            Change::Reduce(id) => Some(add(&mut nodes, Some(grammar[id].head.into()), number)),
        };
        let Some(node) = node else { continue };
        (nodes[node].done, nodes[node].is_given_up) = (Some(number), step.change == Change::GiveUp);
        nodes[node].children = match step.change {
            Change::Expand(id) | Change::Reduce(id) if grammar[id].body.is_empty() => {
                vec![add(&mut nodes, None, number)]
            }
            Change::Expand(id) => {
                let children: Vec<usize> = grammar[id]
                    .body
                    .iter()
                    .map(|&symbol| add(&mut nodes, Some(symbol), number))
                    .collect();
                open.extend(children.iter().rev());
                children
            }
            Change::Reduce(id) => open.split_off(open.len().saturating_sub(grammar[id].body.len())),
            _ => Vec::new(),
        };
        open.extend((!is_top_down).then_some(node));
    }
    nodes
}
