//! The predictive parser: an explicit stack, and the table.
//!
//! Two things save work. When a cell is first used, its expansion is followed through to the token,
//! which gives a run of goals, and the stack holds a place in each unfinished run rather than its
//! goals. And each goal knows the tokens on which it derives nothing, so those cost no look at the
//! table.

use ellone_grammar::{Cell, NonTerminal, ProductionId, Symbol, Terminal};

use super::{Builder, Parser, Token};

/// A run stops growing at this many expansions, which bounds the table for deep grammars.
const MAX_RUN: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Pending {
    Match(Terminal),
    Expand(NonTerminal),
    Act(u16),
    EndOfRun,
}

#[derive(Clone, Copy, Debug)]
struct BodyPosition {
    goal: Pending,
    /// A bit for each of the first 64 terminals on which the goal's cell is an empty production.
    vanishes_on: u64,
    /// Whether the rest of the run can begin with a line break; `None` if it can be left out.
    takes_line_break: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
struct TableEntry {
    place: u32,
    /// The token at which the run began.
    origin: u32,
    /// Remembered after a long look down the stack, so that no such look is repeated.
    takes_line_break: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
struct Drive {
    /// Where its goals begin.
    place: u32,
    /// Whether the token has been matched.
    consumes: bool,
}

/// The runs that one parse has needed so far.
struct Runs<'a> {
    parser: &'a Parser,
    width: usize,
    cells: Vec<Option<Drive>>,
    places: Vec<BodyPosition>,
    /// By non-terminal.
    vanishing: &'a [u64],
    scratch: Vec<Pending>,
}

/// The places of the run for the whole input, and of an empty run.
const WHOLE: u32 = 0;
const EMPTY: u32 = 2;

fn bit(terminal: Terminal) -> u64 {
    1u64.checked_shl(terminal.index() as u32).unwrap_or(0)
}

/// For each non-terminal, the terminals on which it derives nothing and runs no action.
fn vanishing(parser: &Parser) -> Vec<u64> {
    let is_silent = |id: ProductionId| {
        parser.grammar[id].body.is_empty() && parser.actions[id.index()].is_none()
    };
    let vanishes = |rule, terminal| matches!(parser.analysis.table.cell(rule, terminal), Cell::Expand(id) if is_silent(id));
    let mask = |rule| {
        parser
            .analysis
            .sets
            .follow(rule)
            .iter()
            .filter(|&terminal| vanishes(rule, terminal))
            .map(bit)
            .sum()
    };
    parser.grammar.nonterminals().map(mask).collect()
}

impl<'a> Runs<'a> {
    fn new(parser: &'a Parser) -> Self {
        let width = parser.unknown().index() + 1;
        let mut runs = Runs {
            parser,
            width,
            cells: vec![None; width * parser.grammar.nonterminals().len()],
            places: Vec::with_capacity(128),
            vanishing: parser.vanishing.get_or_init(|| vanishing(parser)),
            scratch: vec![Pending::Match(Terminal::END), Pending::Expand(parser.grammar.start)],
        };
        runs.store();
        runs
    }

    /// The run of a cell that has none yet; `None` if the cell is an error.
    #[cold]
    fn work_out(&mut self, rule: NonTerminal, column: usize) -> Option<Drive> {
        let consumes = expand(self.parser, rule, Terminal::new(column), &mut self.scratch)?;
        let run = Some(Drive { place: self.store(), consumes });
        self.cells[rule.index() * self.width + column] = run;
        run
    }

    /// Stores the goals that `scratch` has last first, and gives the place of the first.
    fn store(&mut self) -> u32 {
        let (parser, goals) = (self.parser, &self.scratch);
        if goals.is_empty() {
            return EMPTY;
        }
        let start = self.places.len();
        let mut takes_line_break = None;
        for &goal in [Pending::EndOfRun].iter().chain(goals) {
            let (own, vanishes_on) = match goal {
                Pending::Match(terminal) => (parser.line_break_verdict(terminal.into()), 0),
                Pending::Expand(rule) => {
                    (parser.line_break_verdict(rule.into()), self.vanishing[rule.index()])
                }
                Pending::Act(_) | Pending::EndOfRun => (None, 0),
            };
            takes_line_break = own.or(takes_line_break);
            self.places.push(BodyPosition { goal, vanishes_on, takes_line_break });
        }
        self.places[start..].reverse();
        start as u32
    }
}

/// Leaves in `goals`, last first, what the textbook's driver would have on its stack once it has
/// expanded `rule` down to `terminal`. Tells whether that has been matched; `None` is an error.
fn expand(
    parser: &Parser,
    rule: NonTerminal,
    terminal: Terminal,
    goals: &mut Vec<Pending>,
) -> Option<bool> {
    goals.clear();
    let mut top = Some(rule);
    for _ in 0..MAX_RUN {
        let Some(rule) = top else { break };
        let Cell::Expand(id) = parser.analysis.table.cell(rule, terminal) else { return None };
        goals.pop();
        goals.extend(parser.actions[id.index()].map(Pending::Act));
        goals.extend(parser.grammar[id].body.iter().rev().map(|&symbol| match symbol {
            Symbol::Terminal(terminal) => Pending::Match(terminal),
            Symbol::NonTerminal(rule) => Pending::Expand(rule),
        }));
        top = if let Some(&Pending::Expand(next)) = goals.last() { Some(next) } else { None };
    }
    Some(goals.pop_if(|top| *top == Pending::Match(terminal)).is_some())
}

impl Parser {
    /// Parses `tokens`, running the grammar's actions. Tells whether they were a sentence; if not,
    /// the builder is to be thrown away.
    #[must_use]
    pub fn build(&self, tokens: &[Token], builder: &mut impl Builder) -> bool {
        let runs = &mut Runs::new(self);
        let mut stack = vec![TableEntry { place: WHOLE, origin: 0, takes_line_break: None }];
        for (index, token) in tokens.iter().enumerate() {
            if let Some(line_break) = self.line_break_before(token)
                && takes_line_break(runs, &mut stack)
                && !advance(runs, &mut stack, line_break, index, builder)
            {
                return false;
            }
            if !advance(runs, &mut stack, token.terminal, index, builder) {
                return false;
            }
        }
        advance(runs, &mut stack, Terminal::END, tokens.len(), builder)
    }
}

fn takes_line_break(runs: &Runs, stack: &mut [TableEntry]) -> bool {
    const LONG_LOOK: usize = 32;
    let decide = |(depth, entry): (usize, &TableEntry)| {
        Some((
            depth,
            runs.places[entry.place as usize].takes_line_break.or(entry.takes_line_break)?,
        ))
    };
    let (depth, answer) = stack.iter().enumerate().rev().find_map(decide).unwrap_or_default();
    if stack.len() - depth > LONG_LOOK {
        stack[depth + 1..].iter_mut().for_each(|entry| entry.takes_line_break = Some(answer));
    }
    answer
}

/// Works the stack until `terminal`, the token at `index`, has been matched.
#[inline(always)]
fn advance(
    runs: &mut Runs,
    stack: &mut Vec<TableEntry>,
    terminal: Terminal,
    index: usize,
    builder: &mut impl Builder,
) -> bool {
    let (column, bit) = (terminal.index().min(runs.width - 1), bit(terminal));
    while let Some(top) = stack.last_mut() {
        let (places, mut place) = (runs.places.as_slice(), top.place as usize);
        let (rule, next) = loop {
            let BodyPosition { goal, vanishes_on, .. } = places[place];
            place += 1;
            match goal {
                _ if vanishes_on & bit != 0 => {}
                Pending::Act(action) => {
                    builder.act(usize::from(action), top.origin as usize..index)
                }
                Pending::Expand(rule) => break (Some(rule), place),
                Pending::EndOfRun => break (None, place - 1),
                Pending::Match(expected) => {
                    top.place = place as u32;
                    return expected == terminal;
                }
            }
        };
        top.place = next as u32;
        // A finished run goes before the next comes, so that a long list keeps the stack flat.
        if places[next].goal == Pending::EndOfRun {
            stack.pop();
        }
        let Some(rule) = rule else { continue };
        let known = runs.cells[rule.index() * runs.width + column];
        let Some(Drive { place, consumes }) = known.or_else(|| runs.work_out(rule, column)) else {
            return false;
        };
        stack.push(TableEntry { place, origin: index as u32, takes_line_break: None });
        if consumes {
            return true;
        }
    }
    false
}
