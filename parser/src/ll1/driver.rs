//! The predictive parser: an explicit stack, and the table.

use ellone_grammar::{Cell, NonTerminal, Symbol, Terminal};

use super::{Builder, Parser, Token};

/// A run stops growing at this many expansions, which bounds the table for deep grammars.
const MAX_RUN: usize = 32;

#[derive(Clone, Copy, Debug)]
enum Goal {
    Match(Terminal),
    Expand(NonTerminal),
    Act(u16),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    goal: Goal,
    /// The token at which its production began.
    origin: u32,
    /// Remembered after a long look down the stack, so that no such look is repeated.
    takes_line_break: Option<bool>,
}

/// A table cell with the expansions that must follow it already made.
#[derive(Clone, Copy, Debug)]
enum Run {
    Error,
    Vanish,
    /// Push `goals[start..end]`; the token has been matched if `consumes`.
    Push {
        start: u32,
        end: u32,
        consumes: bool,
    },
}

#[derive(Debug)]
pub(super) struct Runs {
    width: usize,
    cells: Vec<Run>,
    goals: Vec<Goal>,
}

impl Runs {
    fn of(parser: &Parser) -> Runs {
        let width = parser.unknown().index() + 1;
        let mut runs = Runs { width, cells: Vec::new(), goals: Vec::new() };
        for rule in parser.grammar.nonterminals() {
            for terminal in (0..width).map(Terminal::new) {
                let run = runs.expand(parser, rule, terminal);
                runs.cells.push(run);
            }
        }
        runs
    }

    fn expand(&mut self, parser: &Parser, rule: NonTerminal, terminal: Terminal) -> Run {
        let start = self.goals.len();
        self.goals.push(Goal::Expand(rule));
        for _ in 0..MAX_RUN {
            let Some(&Goal::Expand(top)) = self.goals[start..].last() else { break };
            let Cell::Expand(id) = parser.analysis.table.cell(top, terminal) else {
                self.goals.truncate(start);
                return Run::Error;
            };
            self.goals.pop();
            self.goals.extend(parser.actions[id.index()].map(Goal::Act));
            self.goals.extend(parser.grammar[id].body.iter().rev().map(|&symbol| match symbol {
                Symbol::Terminal(terminal) => Goal::Match(terminal),
                Symbol::NonTerminal(rule) => Goal::Expand(rule),
            }));
        }
        if self.goals.len() == start {
            return Run::Vanish;
        }
        let consumes = self.goals.pop_if(|top| matches!(*top, Goal::Match(own) if own == terminal)).is_some();
        Run::Push { start: start as u32, end: self.goals.len() as u32, consumes }
    }
}

impl Parser {
    /// Parses `tokens`, running the grammar's actions. Tells whether they were a sentence; if not,
    /// the builder is to be thrown away.
    #[must_use]
    pub fn build(&self, tokens: &[Token], builder: &mut impl Builder) -> bool {
        let runs = self.runs.get_or_init(|| Runs::of(self));
        let entry = |goal| Entry { goal, origin: 0, takes_line_break: None };
        let mut stack = vec![entry(Goal::Match(Terminal::END)), entry(Goal::Expand(self.grammar.start))];
        for (index, token) in tokens.iter().enumerate() {
            if let Some(line_break) = self.line_break_before(token)
                && self.can_take(&mut stack, line_break)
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

    fn can_take(&self, stack: &mut [Entry], line_break: Terminal) -> bool {
        const LONG_LOOK: usize = 32;
        let sets = &self.analysis.sets;
        let decide = |entry: &Entry| match entry.goal {
            Goal::Match(terminal) => Some(terminal == line_break),
            Goal::Expand(rule) if sets.first(rule).contains(line_break) => Some(true),
            Goal::Expand(rule) if !sets.nullable(rule) => Some(false),
            _ => entry.takes_line_break,
        };
        let (depth, answer) =
            stack.iter().enumerate().rev().find_map(|(depth, entry)| Some((depth, decide(entry)?))).unwrap_or_default();
        if stack.len() - depth > LONG_LOOK {
            stack[depth..].iter_mut().for_each(|entry| entry.takes_line_break = Some(answer));
        }
        answer
    }
}

/// Works the stack until `terminal`, the token at `index`, has been matched.
#[inline(always)]
fn advance(runs: &Runs, stack: &mut Vec<Entry>, terminal: Terminal, index: usize, builder: &mut impl Builder) -> bool {
    let column = terminal.index().min(runs.width - 1);
    while let Some(top) = stack.pop() {
        match top.goal {
            Goal::Expand(rule) => match runs.cells[rule.index() * runs.width + column] {
                Run::Vanish => {}
                Run::Push { start, end, consumes } => {
                    let goals = runs.goals[start as usize..end as usize].iter();
                    stack.extend(goals.map(|&goal| Entry { goal, origin: index as u32, takes_line_break: None }));
                    if consumes {
                        return true;
                    }
                }
                Run::Error => return false,
            },
            Goal::Act(action) => builder.act(usize::from(action), top.origin as usize..index),
            Goal::Match(expected) => return expected == terminal,
        }
    }
    false
}
