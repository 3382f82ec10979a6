//! A pushdown automaton that is given as a table of moves, and the search for a run that accepts.

mod read;

use ellone_diagnostics::Diagnostic;
use ellone_diagnostics::words::{count, list, printable};
use ellone_grammar::{Grammar, Terminal};
use foldhash::{HashMap, HashSet};

use super::{MAX_SYMBOLS, Run, Settings, Verdict, View, cut};
use crate::{Grid, Input};

/// The most moves that are tried, with each symbol that they push.
const MAX_WORK: usize = 3_000_000;

/// States and the stack's symbols are numbers, by their places in the machine's lists of names.
struct Move {
    from: usize,
    read: Option<Terminal>,
    pop: Option<usize>,
    to: usize,
    /// The first is the new top.
    push: Vec<usize>,
}

pub struct Machine {
    /// Only its terminals: it has no rules.
    pub alphabet: Grammar,
    pub warnings: Vec<Diagnostic>,
    states: Vec<String>,
    symbols: Vec<String>,
    moves: Vec<Move>,
    start: usize,
    bottom: Option<usize>,
    /// With none, it accepts by an empty stack.
    accepting: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    state: usize,
    position: usize,
    stack: Stack,
}

/// A place in [`Stacks`]; `None` is the empty stack.
type Stack = Option<usize>;

/// Every stack so far, as its top and the stack under that. Equal stacks have one place.
#[derive(Default)]
struct Stacks {
    cells: Vec<(usize, Stack)>,
    known: HashMap<(usize, Stack), usize>,
}

impl Stacks {
    fn push(&mut self, under: Stack, symbol: usize) -> Stack {
        Some(*self.known.entry((symbol, under)).or_insert_with(|| {
            self.cells.push((symbol, under));
            self.cells.len() - 1
        }))
    }

    fn downwards(&self, stack: Stack) -> impl Iterator<Item = usize> {
        std::iter::successors(stack, |&cell| self.cells[cell].1).map(|cell| self.cells[cell].0)
    }
}

/// A configuration, with the one before it and the move between them.
type Reached<'m> = (Configuration, Option<(usize, &'m Move)>);

impl Machine {
    /// How the table was read, in two lines.
    pub fn reading(&self) -> String {
        let accepting: Vec<&String> =
            self.accepting.iter().map(|&state| &self.states[state]).collect();
        let start = format!(
            "It starts in {} with {} on its stack, and accepts at the end of the input {}.",
            self.states[self.start],
            self.bottom.map_or("nothing", |symbol| &self.symbols[symbol]),
            if accepting.is_empty() {
                "if its stack is empty".to_owned()
            } else {
                format!("in {}", list(&accepting, "or"))
            },
        );
        format!(
            "Read as a pushdown automaton with {} and {}.\n{}\n",
            count(self.states.len(), "state"),
            count(self.moves.len(), "move"),
            printable(&start)
        )
    }

    /// Breadth first, so the run shown is a shortest. If none accepts, it is one that reads most.
    pub fn run(&self, input: &Input) -> Run {
        let settings = Settings { max_errors: 0, has_end_state: false, asks_general_parser: false };
        let view = View { grammar: &self.alphabet, input, tokens: input.tokens.clone(), settings };
        let mut stacks = Stacks::default();
        let first = Configuration {
            state: self.start,
            position: 0,
            stack: self.bottom.and_then(|symbol| stacks.push(None, symbol)),
        };
        let (mut reached, mut seen): (Vec<Reached>, _) =
            (vec![(first, None)], HashSet::from_iter([first]));
        let (mut done, mut furthest, mut work) = (0, 0, 0);
        let verdict = loop {
            let Some(&(now, _)) = reached.get(done) else { break Verdict::Rejected };
            if now.position >= reached[furthest].0.position {
                furthest = done;
            }
            let is_final = if self.accepting.is_empty() {
                now.stack.is_none()
            } else {
                self.accepting.contains(&now.state)
            };
            if is_final && now.position == view.tokens.len() {
                break Verdict::Accepted;
            }
            work += 1 + (self.moves.len() + self.accepting.len()) / 16;
            for step in &self.moves {
                let Some(next) = step.apply(now, view.terminal(now.position), &mut stacks) else {
                    continue;
                };
                work += 1 + step.push.len();
                if seen.insert(next) {
                    reached.push((next, Some((done, step))));
                }
            }
            if work > MAX_WORK {
                break Verdict::Undecided;
            }
            done += 1;
        };
        let mut run = Run {
            verdict,
            transitions: Some(self.grid()),
            ..Run::new(&["state", "input", "stack", "move"])
        };
        if verdict == Verdict::Undecided {
            return run.stop_at_bound(format!("{} configurations", reached.len()));
        }
        let mut path: Vec<&Reached> =
            std::iter::successors(Some(&reached[furthest]), |(_, before)| {
                before.map(|(index, _)| &reached[index])
            })
            .collect();
        path.reverse();
        for (index, (now, _)) in path.iter().enumerate() {
            let step = path
                .get(index + 1)
                .and_then(|(_, before)| *before)
                .map(|(_, step)| self.cells(step));
            let action = match step {
                Some([_, read, pop, to, push]) => {
                    format!("read {read}, pop {pop}, push {push}, go to {to}")
                }
                None => if verdict == Verdict::Accepted { "accept" } else { "reject" }.to_owned(),
            };
            let stack: Vec<usize> = stacks.downwards(now.stack).take(MAX_SYMBOLS + 1).collect();
            run.note(|| {
                [self.states[now.state].clone(), view.rest(now.position), self.show(&stack), action]
            });
        }
        run.remarks.push("The top of the stack is on the left.".to_owned());
        if verdict == Verdict::Accepted {
            return run;
        }
        run.remarks
            .push("None of its runs accepts. The one shown reads as much as any.".to_owned());
        run.reject(&view, reached[furthest].0.position)
    }

    fn show(&self, symbols: &[usize]) -> String {
        if symbols.is_empty() {
            "ε".to_owned()
        } else {
            cut(symbols.iter().map(|&symbol| &*self.symbols[symbol])).join(" ")
        }
    }

    fn cells(&self, step: &Move) -> [String; 5] {
        [
            self.states[step.from].clone(),
            self.alphabet.show(step.read.as_slice()),
            self.show(step.pop.as_slice()),
            self.states[step.to].clone(),
            self.show(&step.push),
        ]
    }

    fn grid(&self) -> Grid {
        let rows = self.moves.iter().map(|step| self.cells(step).into()).collect();
        Grid { rows, ..Grid::new(read::COLUMNS) }
    }
}

impl Move {
    fn apply(
        &self,
        now: Configuration,
        ahead: Terminal,
        stacks: &mut Stacks,
    ) -> Option<Configuration> {
        if self.from != now.state || self.read.is_some_and(|terminal| terminal != ahead) {
            return None;
        }
        let mut stack = now.stack;
        if let Some(wanted) = self.pop {
            let (top, under) = stacks.cells[stack?];
            stack = (top == wanted).then_some(under)?;
        }
        for &symbol in self.push.iter().rev() {
            stack = stacks.push(stack, symbol);
        }
        Some(Configuration {
            state: self.to,
            position: now.position + usize::from(self.read.is_some()),
            stack,
        })
    }
}
