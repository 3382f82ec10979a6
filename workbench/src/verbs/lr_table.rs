//! An LR automaton's item sets, ACTION and GOTO.

use ellone_diagnostics::words::{count, printable};
use ellone_diagnostics::{Code, Diagnostic, Severity};
use ellone_grammar::{Grammar, Sets, Symbol, Terminal};
use serde_json::{Map, Value, json};

use super::Form;
use super::table::{MAX_CELLS, entries, wrapped};
use super::transform::production_json;
use crate::lr::{Action, Automaton, Declared, Item, Kind, Table};
use crate::render::automata::{self, StateBox};
use crate::subject::{names, refusal};
use crate::{Grid, Refusal, Report, Subject};

/// The most items, lookaheads and actions that are written out.
const MAX_ENTRIES: usize = 3_000_000;
/// The most states in a picture.
const MAX_DRAWN: usize = 500;

/// The table of this kind.
pub fn lr_table(subject: &Subject, kind: Kind, form: Form) -> Result<Report, Refusal> {
    with_listing(subject, kind, |listing| report(subject, listing, form))
}

fn with_listing<T>(
    subject: &Subject,
    kind: Kind,
    work: impl FnOnce(&Listing) -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    let grammar = subject.grammar_for_lr()?;
    let sets = Sets::of(&grammar);
    let automaton = Automaton::of(kind, &grammar, &sets).ok_or_else(|| kind.too_large(&grammar))?;
    let table = Table::new(&automaton, kind, Declared::Honoured);
    work(&Listing {
        grammar: &grammar,
        table: &table,
        has_end_state: subject.settings().has_end_state,
    })
}

fn report(subject: &Subject, listing: &Listing, form: Form) -> Result<Report, Refusal> {
    let table = listing.table;
    let mut report = Report::new(String::new(), "");
    match form {
        Form::Json if !listing.has_short_kernels() => return Err(listing.too_large("to list")),
        Form::Json => report.json = listing.json().to_string(),
        Form::Dot | Form::Svg if listing.size() > MAX_DRAWN || !listing.has_few_entries() => {
            return Err(listing.too_large("to draw"));
        }
        Form::Dot => report.text = automata::dot(&listing.boxes()),
        Form::Svg => report.text = automata::svg(&listing.boxes()),
        Form::Markdown => {
            report.text =
                format!("{}\n{}", listing.bounded_grid()?.markdown(), listing.key().markdown())
        }
        Form::Csv => report.text = listing.bounded_grid()?.csv(),
        Form::Text(width) => {
            let mut parts = vec![subject.reading(listing.grammar)];
            if listing.fits_grid() && listing.has_few_entries() {
                let grid = listing.grid();
                parts.extend([listing.key().text(), listing.item_sets()]);
                parts.push(if grid.width() > width {
                    by_states(&grid, width)
                } else {
                    grid.text()
                });
            } else {
                parts.push("The item sets and the table are too large to list.\n".to_owned());
            }
            parts.push(
                listing.summary()
                    + &table
                        .unexplained(subject.max_errors)
                        .map_or(String::new(), |words| words + "\n"),
            );
            report.text = parts.join("\n");
        }
    }
    Ok(Report { diagnostics: as_warnings(table, subject), ..report })
}

/// As HTML: the summary, the table, its productions, its conflicts, and the automaton if it can be drawn.
pub fn lr_section(subject: &Subject, kind: Kind) -> Result<String, Refusal> {
    with_listing(subject, kind, |listing| {
        let mut html = super::page::paragraphs(&listing.summary());
        let grid = listing.bounded_grid()?;
        html += &grid
            .html(|row, column| if grid.rows[row][column].contains('/') { "conflict" } else { "" });
        html += &listing.key().html(|_, _| "");
        html.extend(as_warnings(listing.table, subject).iter().map(super::page::report));
        html.extend(
            listing.table.unexplained(subject.max_errors).as_deref().map(super::page::paragraphs),
        );
        if listing.size() <= MAX_DRAWN && listing.has_few_entries() {
            html += &format!("<div class=\"scroll\">{}</div>\n", automata::svg(&listing.boxes()));
        }
        Ok(html)
    })
}

/// Only ACTION and GOTO, and the productions by the numbers that they have there.
pub(super) fn lr_grids(subject: &Subject, kind: Kind) -> Result<(Grid, Grid), Refusal> {
    with_listing(subject, kind, |listing| Ok((listing.bounded_grid()?, listing.key())))
}

/// Only the conflicts of that table.
pub fn lr_conflicts(subject: &Subject, kind: Kind) -> Result<Vec<Diagnostic>, Refusal> {
    with_listing(subject, kind, |listing| Ok(as_warnings(listing.table, subject)))
}

/// As in yacc, a table with conflicts is a table all the same.
fn as_warnings(table: &Table, subject: &Subject) -> Vec<Diagnostic> {
    let mut conflicts = table.explain(subject.max_errors);
    for conflict in &mut conflicts {
        conflict.severity = Severity::Warning;
    }
    conflicts
}

/// A table too wide for the terminal, a state at a time.
fn by_states(grid: &Grid, width: usize) -> String {
    let state = |row: &Vec<String>| {
        let lines = entries(grid, row).into_iter().map(|(entry, symbols)| {
            let verb =
                if entry.starts_with(|sign: char| sign.is_ascii_digit()) { "goto " } else { "" };
            wrapped(&format!("  {verb}{entry} on "), &symbols.join(" "), width)
        });
        format!("In state {}\n{}", row[0], lines.collect::<String>())
    };
    grid.rows.iter().map(state).collect()
}

struct Listing<'a> {
    grammar: &'a Grammar,
    table: &'a Table<'a>,
    /// If so, the end of the input is shifted, into one more state that accepts.
    has_end_state: bool,
}

impl Listing<'_> {
    fn size(&self) -> usize {
        self.table.states.len() + usize::from(self.has_end_state)
    }

    fn fits_grid(&self) -> bool {
        self.size() * (self.grammar.terminal_count() + self.grammar.nonterminals().len())
            <= MAX_CELLS
    }

    fn bounded_grid(&self) -> Result<Grid, Refusal> {
        if self.fits_grid() { Ok(self.grid()) } else { Err(self.too_large("for a grid")) }
    }

    fn too_large(&self, for_what: &str) -> Refusal {
        let message = format!("this table is too large {for_what}. {}", self.summary().trim_end());
        refusal(Code::GrammarTooLarge, self.grammar.source(), message)
    }

    fn shows_lookaheads(&self) -> bool {
        matches!(self.table.kind, Kind::Lalr1 | Kind::Lr1)
    }

    fn has_few_entries(&self) -> bool {
        let mut entries = 0;
        self.table.states.iter().flat_map(|&state| self.table.automaton.items(state)).all(
            |(item, lookaheads)| {
                entries += 1 + item.production.map_or(0, |id| self.grammar[id].body.len());
                entries += if self.shows_lookaheads() { lookaheads.count() } else { 0 };
                entries <= MAX_ENTRIES
            },
        )
    }

    /// Each item is written with its whole production.
    fn has_short_kernels(&self) -> bool {
        const MOST_SYMBOLS: usize = 20_000_000;
        let automaton = self.table.automaton;
        let kernel = |&state: &usize| automaton.items(state).take(automaton.kernel_size(state));
        let items = self.table.states.iter().flat_map(kernel);
        let lengths =
            items.map(|(item, _)| item.production.map_or(0, |id| self.grammar[id].body.len()));
        lengths.fold(0, usize::saturating_add) <= MOST_SYMBOLS
    }

    fn summary(&self) -> String {
        let counts = self.table.counts();
        let mut text = format!(
            "The {} table has {} and {}.\n",
            self.table.kind.name(),
            count(self.size(), "state"),
            counts.in_words()
        );
        if counts.settled > 0 {
            text += &format!("Declarations have settled {}.\n", count(counts.settled, "conflict"));
        }
        if self.has_end_state {
            text += "As in Bison, useless rules are left out, and one state comes after the end of the input.\n";
        }
        text
    }

    fn key(&self) -> Grid {
        let rules = self
            .grammar
            .productions()
            .map(|(id, _)| vec![(id.index() + 1).to_string(), self.grammar.show_production(id)]);
        Grid { rows: rules.collect(), ..Grid::new(["number", "production"]) }
    }

    fn item(&self, item: Item) -> String {
        let end = if self.has_end_state && item.production.is_none() { " $" } else { "" };
        item.show(self.grammar) + end
    }

    fn end_item(&self) -> String {
        format!("(start) -> {} $ •", self.grammar.name(self.grammar.start))
    }

    /// The cells of a row of ACTION that are not empty.
    fn actions(&self, state: usize) -> Vec<(Terminal, Vec<String>)> {
        let row = self.table.row(state);
        let name = |action: Action| match action {
            Action::Shift(target) => format!("s{}", self.table.number(target)),
            Action::Accept if self.has_end_state => format!("s{}", self.size() - 1),
            Action::Accept => "acc".to_owned(),
            Action::Reduce(id) => format!("r{}", id.index() + 1),
        };
        let cell = |terminal| {
            (
                terminal,
                self.table.actions(state, &row, terminal).into_iter().map(name).collect::<Vec<_>>(),
            )
        };
        self.grammar.terminals().map(cell).filter(|(_, actions)| !actions.is_empty()).collect()
    }

    fn gotos(&self, state: usize) -> impl Iterator<Item = (Symbol, usize)> {
        let gotos = self
            .table
            .automaton
            .transitions(state)
            .filter(|(symbol, _)| symbol.nonterminal().is_some());
        gotos.map(|(symbol, target)| (symbol, self.table.number(target)))
    }

    fn boxes(&self) -> Vec<StateBox> {
        let of_state = |&state: &usize| {
            let line =
                |(item, lookaheads): (Item, &ellone_grammar::TerminalSet)| match self.item(item) {
                    text if self.shows_lookaheads()
                        && !(self.has_end_state && item.production.is_none()) =>
                    {
                        format!("{text}  [{}]", names(self.grammar, lookaheads.iter()).join(" "))
                    }
                    text => text,
                };
            let exit = |(symbol, target)| {
                (self.grammar.name(symbol).to_owned(), self.table.number(target))
            };
            let mut exits: Vec<_> = self.table.transitions(state).into_iter().map(exit).collect();
            if self.has_end_state
                && self.table.automaton.finished(state).any(|(item, _)| item.production.is_none())
            {
                exits.push(("$".to_owned(), self.size() - 1));
            }
            StateBox {
                lines: self.table.automaton.items(state).map(line).collect(),
                kernel_size: self.table.automaton.kernel_size(state),
                exits,
                has_conflict: self.table.row(state).contested(self.grammar).count() > 0,
            }
        };
        let end = self.has_end_state.then(|| StateBox {
            lines: vec![self.end_item()],
            kernel_size: 1,
            exits: Vec::new(),
            has_conflict: false,
        });
        self.table.states.iter().map(of_state).chain(end).collect()
    }

    fn item_sets(&self) -> String {
        let mut text = String::new();
        for (number, state) in self.boxes().iter().enumerate() {
            text += &format!("State {number}\n");
            for (index, line) in state.lines.iter().enumerate() {
                text += &format!(
                    "{}{}\n",
                    if index < state.kernel_size { "  " } else { "    " },
                    printable(line)
                );
            }
        }
        text
    }

    fn grid(&self) -> Grid {
        let grammar = self.grammar;
        let columns: Vec<Symbol> = grammar
            .terminals()
            .map(Symbol::from)
            .chain(grammar.nonterminals().map(Symbol::from))
            .collect();
        let mut grid =
            Grid::new(std::iter::once("state").chain(names(grammar, columns.iter().copied())));
        let mut add_row = |mut cells: foldhash::HashMap<Symbol, String>| {
            let cells = columns.iter().map(|symbol| cells.remove(symbol).unwrap_or_default());
            grid.rows.push(std::iter::once(grid.rows.len().to_string()).chain(cells).collect());
        };
        for &state in &self.table.states {
            let actions = self
                .actions(state)
                .into_iter()
                .map(|(terminal, actions)| (terminal.into(), actions.join("/")));
            add_row(
                actions
                    .chain(self.gotos(state).map(|(rule, target)| (rule, target.to_string())))
                    .collect(),
            );
        }
        if self.has_end_state {
            add_row([(Terminal::END.into(), "acc".to_owned())].into_iter().collect());
        }
        grid
    }

    /// Of a very large table, only the kernels are listed.
    fn json(&self) -> Value {
        let (grammar, automaton) = (self.grammar, self.table.automaton);
        let is_whole =
            self.has_few_entries() && self.size() * grammar.terminal_count() <= MAX_CELLS;
        let of_state = |&state: &usize| {
            let kernel_size = automaton.kernel_size(state);
            let items =
                automaton.items(state).take(if is_whole { usize::MAX } else { kernel_size });
            let items = items.enumerate().map(|(index, (item, lookaheads))| {
                let mut json = json!({"item": self.item(item), "production": item.production.map(|id| id.index() + 1), "dot": item.dot, "kernel": index < kernel_size});
                if is_whole && self.shows_lookaheads() {
                    json["lookaheads"] = names(grammar, lookaheads.iter()).into();
                }
                json
            });
            let mut json = json!({"items": items.collect::<Value>()});
            if is_whole {
                let actions = self.actions(state).into_iter();
                json["action"] =
                    actions.map(|(terminal, actions)| (grammar.name(terminal), actions)).collect();
                json["goto"] =
                    self.gotos(state).map(|(rule, target)| (grammar.name(rule), target)).collect();
            }
            json
        };
        let end = self.has_end_state.then(|| {
            let item =
                json!({"item": self.end_item(), "production": null, "dot": 2, "kernel": true});
            json!({"items": [item], "action": {"$": ["acc"]}, "goto": Map::new()})
        });
        let counts = self.table.counts();
        json!({
            "method": self.table.kind.name(),
            "productions": grammar.productions().map(|(id, _)| production_json(grammar, id)).collect::<Value>(),
            "states": self.table.states.iter().map(of_state).chain(end).collect::<Value>(),
            "is_whole": is_whole,
            "conflicts": {"shift_reduce": counts.shift_reduce, "reduce_reduce": counts.reduce_reduce},
            "settled": counts.settled,
        })
    }
}
