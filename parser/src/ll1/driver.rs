//! The predictive parser: an explicit stack, and the table.
//!
//! Two things are worked out beforehand. A cell's expansion is followed through to the token, which
//! gives a run of goals, and the stack holds a place in each unfinished run rather than its goals.
//! And each goal knows the tokens on which it derives nothing, so those cost no look at the table.

use ellone_grammar::{Cell, NonTerminal, Symbol, Terminal};

use super::{Builder, Parser, Token};

/// A run stops growing at this many expansions, which bounds the table for deep grammars.
const MAX_RUN: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Goal {
    Match(Terminal),
    Expand(NonTerminal),
    Act(u16),
    EndOfRun,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    goal: Goal,
    /// A bit for each of the first 64 terminals on which the goal's cell is an empty production.
    vanishes_on: u64,
    /// Whether the rest of the run can begin with a line break; `None` if it can be left out.
    takes_line_break: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    place: u32,
    /// The token at which the run began.
    origin: u32,
    /// Remembered after a long look down the stack, so that no such look is repeated.
    takes_line_break: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
enum Run {
    Error,
    /// Its goals begin at `place`; the token has been matched if `consumes`.
    From {
        place: u32,
        consumes: bool,
    },
}

#[derive(Debug)]
pub(super) struct Runs {
    width: usize,
    cells: Vec<Run>,
    places: Vec<Place>,
    /// By non-terminal.
    vanishing: Vec<u64>,
}

/// The places of the run for the whole input, and of an empty run.
const WHOLE: u32 = 0;
const EMPTY: u32 = 2;

fn bit(terminal: Terminal) -> u64 {
    1u64.checked_shl(terminal.index() as u32).unwrap_or(0)
}

impl Runs {
    fn of(parser: &Parser) -> Runs {
        let (grammar, width) = (&parser.grammar, parser.unknown().index() + 1);
        let vanishes = |rule, terminal| matches!(parser.analysis.table.cell(rule, terminal), Cell::Expand(id) if grammar[id].body.is_empty() && parser.actions[id.index()].is_none());
        let mask =
            |rule| parser.analysis.sets.follow(rule).iter().filter(|&terminal| vanishes(rule, terminal)).map(bit).sum();
        let vanishing = grammar.nonterminals().map(mask).collect();
        let mut runs = Runs {
            width,
            cells: Vec::with_capacity(width * grammar.nonterminals().len()),
            places: Vec::new(),
            vanishing,
        };
        runs.add(parser, &[Goal::Match(Terminal::END), Goal::Expand(grammar.start)]);
        let mut goals = Vec::new();
        for rule in grammar.nonterminals() {
            for terminal in (0..width).map(Terminal::new) {
                let run = expand(parser, rule, terminal, &mut goals)
                    .map_or(Run::Error, |consumes| Run::From { place: runs.add(parser, &goals), consumes });
                runs.cells.push(run);
            }
        }
        runs
    }

    /// Stores goals that are given last first, and gives the place of the first.
    fn add(&mut self, parser: &Parser, goals: &[Goal]) -> u32 {
        if goals.is_empty() {
            return EMPTY;
        }
        let (start, sets) = (self.places.len(), &parser.analysis.sets);
        let line_break = parser.grammar.declarations.line_breaks.map_or(parser.unknown(), |rule| rule.terminal);
        let mut takes_line_break = None;
        for &goal in [Goal::EndOfRun].iter().chain(goals) {
            let (own, vanishes_on) = match goal {
                Goal::Match(terminal) => (Some(terminal == line_break), 0),
                Goal::Expand(rule) => (
                    Some(sets.first(rule).contains(line_break)).filter(|&takes| takes || !sets.nullable(rule)),
                    self.vanishing[rule.index()],
                ),
                Goal::Act(_) | Goal::EndOfRun => (None, 0),
            };
            takes_line_break = own.or(takes_line_break);
            self.places.push(Place { goal, vanishes_on, takes_line_break });
        }
        self.places[start..].reverse();
        start as u32
    }
}

/// Leaves in `goals`, last first, what the textbook's driver would have on its stack once it has
/// expanded `rule` down to `terminal`. Tells whether that has been matched; `None` is an error.
fn expand(parser: &Parser, rule: NonTerminal, terminal: Terminal, goals: &mut Vec<Goal>) -> Option<bool> {
    goals.clear();
    let mut top = Some(rule);
    for _ in 0..MAX_RUN {
        let Some(rule) = top else { break };
        let Cell::Expand(id) = parser.analysis.table.cell(rule, terminal) else { return None };
        goals.pop();
        goals.extend(parser.actions[id.index()].map(Goal::Act));
        goals.extend(parser.grammar[id].body.iter().rev().map(|&symbol| match symbol {
            Symbol::Terminal(terminal) => Goal::Match(terminal),
            Symbol::NonTerminal(rule) => Goal::Expand(rule),
        }));
        top = if let Some(&Goal::Expand(next)) = goals.last() { Some(next) } else { None };
    }
    Some(goals.pop_if(|top| *top == Goal::Match(terminal)).is_some())
}

impl Parser {
    /// Parses `tokens`, running the grammar's actions. Tells whether they were a sentence; if not,
    /// the builder is to be thrown away.
    #[must_use]
    pub fn build(&self, tokens: &[Token], builder: &mut impl Builder) -> bool {
        let runs = self.runs.get_or_init(|| Runs::of(self));
        let mut stack = vec![Entry { place: WHOLE, origin: 0, takes_line_break: None }];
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

fn takes_line_break(runs: &Runs, stack: &mut [Entry]) -> bool {
    const LONG_LOOK: usize = 32;
    let decide = |(depth, entry): (usize, &Entry)| {
        Some((depth, runs.places[entry.place as usize].takes_line_break.or(entry.takes_line_break)?))
    };
    let (depth, answer) = stack.iter().enumerate().rev().find_map(decide).unwrap_or_default();
    if stack.len() - depth > LONG_LOOK {
        stack[depth + 1..].iter_mut().for_each(|entry| entry.takes_line_break = Some(answer));
    }
    answer
}

/// Works the stack until `terminal`, the token at `index`, has been matched.
#[inline(always)]
fn advance(runs: &Runs, stack: &mut Vec<Entry>, terminal: Terminal, index: usize, builder: &mut impl Builder) -> bool {
    let (column, bit, places) = (terminal.index().min(runs.width - 1), bit(terminal), runs.places.as_slice());
    while let Some(top) = stack.last_mut() {
        let mut place = top.place as usize;
        let (rule, next) = loop {
            let Place { goal, vanishes_on, .. } = places[place];
            place += 1;
            match goal {
                _ if vanishes_on & bit != 0 => {}
                Goal::Act(action) => builder.act(usize::from(action), top.origin as usize..index),
                Goal::Expand(rule) => break (Some(rule), place),
                Goal::EndOfRun => break (None, place - 1),
                Goal::Match(expected) => {
                    top.place = place as u32;
                    return expected == terminal;
                }
            }
        };
        top.place = next as u32;
        // A finished run goes before the next comes, so that a long list keeps the stack flat.
        if places[next].goal == Goal::EndOfRun {
            stack.pop();
        }
        let Some(rule) = rule else { continue };
        let Run::From { place, consumes } = runs.cells[rule.index() * runs.width + column] else { return false };
        stack.push(Entry { place, origin: index as u32, takes_line_break: None });
        if consumes {
            return true;
        }
    }
    false
}
