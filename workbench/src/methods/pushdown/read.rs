//! The table of a pushdown automaton, a move to a line:
//!
//! ```text
//! q0, a, Z -> q0, A Z
//! δ(q0, a, Z) = {(q0, AZ), (q1, ε)}
//! | q0 | a | Z | q0 | A Z |
//! ```

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::Grammar;
use foldhash::HashMap;

use super::{Machine, Move};
use crate::subject::refusal;
use crate::{MAX_FILE_SIZE, Refusal};

pub const COLUMNS: [&str; 5] = ["state", "read", "pop", "next", "push"];
const MAX_MOVES: usize = 4_000;
const LONGEST_SYMBOL: usize = 32;

/// The five cells of a move, and its line.
type Row<'a> = ([&'a str; 5], Span);

#[derive(Default)]
struct Names {
    all: Vec<String>,
    places: HashMap<String, usize>,
}

impl Names {
    fn add(&mut self, name: &str) -> usize {
        *self.places.entry(name.to_owned()).or_insert_with(|| {
            self.all.push(name.to_owned());
            self.all.len() - 1
        })
    }

    /// A word as the longest known names in a row.
    fn split(&self, word: &str) -> Option<Vec<usize>> {
        crate::helpers::split_into_names(word, LONGEST_SYMBOL, |name| {
            self.places.get(name).copied()
        })
    }
}

fn is_empty(cell: &str) -> bool {
    ellone_grammar::read::is_epsilon(cell) || ["", "∈", "eps", "epsilon"].contains(&cell)
}

fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

/// What stands between any of `signs`, where they are not in quotes.
fn fields<'a>(text: &'a str, signs: &[char]) -> Vec<&'a str> {
    let mut is_quoted = false;
    let is_separator = |sign: char| {
        is_quoted ^= sign == '"';
        !is_quoted && signs.contains(&sign)
    };
    text.split(is_separator).map(str::trim).collect()
}

fn inside(text: &str, opener: char, closer: char) -> Option<&str> {
    text.trim().strip_prefix(opener)?.strip_suffix(closer)
}

/// The moves of one line, or `None` if it has no known shape.
fn moves_of(line: &str) -> Option<Vec<[&str; 5]>> {
    let bars = ['|', '│', '\t'];
    let row = line.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(line);
    if let Ok(cells) = <[&str; 5]>::try_from(fields(row, &bars)) {
        return Some(vec![cells]);
    }
    let arrow = ["->", "→", "="].into_iter().find_map(|arrow| line.split_once(arrow));
    let Some((left, right)) = arrow else {
        return Some(vec![fields(line, &[',']).try_into().ok()?]);
    };
    let left = left.strip_prefix("δ").or(left.strip_prefix("delta")).unwrap_or(left);
    let [from, read, pop] =
        fields(inside(left, '(', ')').unwrap_or(left), &[',']).try_into().ok()?;
    let results = fields(inside(right, '{', '}').unwrap_or(right), &[',']);
    let (pairs, []) = results.as_chunks() else { return None };
    let moves = pairs.iter().map(|&[to, push]| match to.strip_prefix('(') {
        Some(to) => Some([from, read, pop, to.trim(), push.strip_suffix(')')?.trim()]),
        None => (pairs.len() == 1).then_some([from, read, pop, to, push]),
    });
    moves.collect()
}

impl Machine {
    /// Reads a table, or gives all its errors.
    pub fn read(source: &Source) -> Result<Machine, Refusal> {
        let error =
            |span, message: String| Diagnostic::error(Code::GrammarSyntax, source, span, message);
        let (mut rows, mut declarations, mut errors) = (Vec::<Row>::new(), Vec::new(), Vec::new());
        let mut offset = 0;
        for whole in source.text().split_inclusive(['\n', '\r']) {
            let line = whole.split("  #").next().unwrap_or(whole).trim();
            let start = offset + whole.len() - whole.trim_start().len();
            let span = Span::new(start, start + line.len());
            offset += whole.len();
            if line.starts_with('#')
                || line.starts_with("//")
                || line.chars().all(|sign| "|-:─┼ ".contains(sign))
            {
                continue;
            }
            if line.starts_with('%') {
                declarations.push((
                    line.split([' ', '\t', ','])
                        .filter(|word| !word.is_empty())
                        .collect::<Vec<_>>(),
                    span,
                ));
                continue;
            }
            let is_one_word =
                |cell: &&str| !cell.contains(char::is_whitespace) || cell.starts_with('"');
            match moves_of(line) {
                Some(moves) if rows.is_empty() && moves[0][0].to_lowercase().ends_with("state") && (line.contains('|') || is_usual_heading(moves[0])) => {
                    if !is_usual_heading(moves[0]) {
                        errors.push(error(span, format!("the columns must be, in this order: {}", COLUMNS.join(", "))));
                    }
                }
                Some(moves) if moves.iter().all(|cells| cells[..4].iter().all(is_one_word) && !cells[0].is_empty() && !cells[3].is_empty()) => {
                    rows.extend(moves.into_iter().map(|cells| (cells, span)));
                }
                _ => errors.push(error(span, "this line is no move; one looks like `q0, a, Z -> q1, A Z`, which reads `a`, pops `Z` and pushes `A Z`".to_owned())),
            }
        }
        if rows.len() > MAX_MOVES || source.text().len() > MAX_FILE_SIZE {
            return Err(refusal(
                Code::GrammarTooLarge,
                source,
                format!(
                    "a table may have {MAX_MOVES} moves, in {} MiB of text",
                    MAX_FILE_SIZE >> 20
                ),
            ));
        }
        if rows.is_empty() && errors.is_empty() {
            errors.push(error(
                Span::at(0),
                "this table has no moves; one looks like `q0, a, Z -> q1, A Z`".to_owned(),
            ));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut machine = Machine::of(source, &rows);
        for (words, span) in declarations {
            errors.extend(machine.declare(&words).err().map(|message| error(span, message)));
        }
        if errors.is_empty() { Ok(machine) } else { Err(errors) }
    }

    /// It starts as its first move needs.
    fn of(source: &Source, rows: &[Row]) -> Machine {
        let (mut states, mut symbols) = (Names::default(), Names::default());
        for ([_, _, pop, ..], _) in rows.iter().filter(|(cells, _)| !is_empty(cells[2])) {
            symbols.add(unquoted(pop));
        }
        let (mut alphabet, mut moves, mut warnings) =
            (Grammar::empty(source.clone()), Vec::new(), Vec::new());
        for &([from, read, pop, to, pushed], span) in rows {
            let mut push = Vec::new();
            for word in pushed.split_whitespace().filter(|word| !is_empty(word)).map(unquoted) {
                push.extend(symbols.split(word).unwrap_or_else(|| {
                    if word.chars().count() > 1 && !symbols.places.contains_key(word) {
                        let message =
                            format!("no move pops {}, which is read as one symbol", quote(word));
                        warnings.push(
                            Diagnostic::warning(Code::GrammarReading, source, span, message)
                                .with_note("put spaces between symbols"),
                        );
                    }
                    vec![symbols.add(word)]
                }));
            }
            moves.push(Move {
                from: states.add(from),
                read: (!is_empty(read)).then(|| alphabet.add_terminal(unquoted(read))),
                pop: (!is_empty(pop)).then(|| symbols.add(unquoted(pop))),
                to: states.add(to),
                push,
            });
        }
        let (start, bottom) = (moves[0].from, moves[0].pop);
        Machine {
            alphabet,
            warnings,
            states: states.all,
            symbols: symbols.all,
            moves,
            start,
            bottom,
            accepting: Vec::new(),
        }
    }

    fn declare(&mut self, words: &[&str]) -> Result<(), String> {
        let find = |names: &[String], name: &str, what: &str| {
            names
                .iter()
                .position(|own| own == unquoted(name))
                .ok_or_else(|| format!("no move has the {what} {}", quote(name)))
        };
        match words {
            ["%start", state] => self.start = find(&self.states, state, "state")?,
            ["%stack", symbol] if is_empty(symbol) => self.bottom = None,
            ["%stack", symbol] => self.bottom = Some(find(&self.symbols, symbol, "symbol")?),
            ["%accept" | "%final", states @ ..] if !states.is_empty() => {
                for state in states {
                    self.accepting.push(find(&self.states, state, "state")?);
                }
            }
            _ => return Err("write `%start STATE`, `%stack SYMBOL` or `%accept STATE…`".to_owned()),
        }
        Ok(())
    }
}

/// Whether the next state comes before what is pushed, and what is read before what is popped.
fn is_usual_heading([_, read, _, next, _]: [&str; 5]) -> bool {
    let mentions =
        |cell: &str, words: &[&str]| words.iter().any(|word| cell.to_lowercase().contains(word));
    mentions(read, &["read", "input"]) && mentions(next, &["next", "state"])
}
