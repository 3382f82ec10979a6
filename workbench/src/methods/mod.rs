//! Ways to parse. Each takes a grammar and an [`Input`] and gives a [`Run`], or refuses a grammar
//! that it does not apply to.

mod automaton;
mod descent;
pub(crate) mod earley;
mod global;
pub(crate) mod pushdown;
mod shift_reduce;
mod table;
pub(crate) mod unrestricted;

use ellone_diagnostics::Diagnostic;
use ellone_grammar::{Grammar, ProductionId, Symbol, Terminal};
use ellone_parser::ll1::Token;

pub use automaton::Linearity;
pub use earley::TreeCount;
pub use table::Recovery;

use crate::{Grid, Input, Refusal, Tree};

/// A trace keeps this many rows, and this many symbols of a stack or an input.
const MAX_ROWS: usize = 5_000;
const MAX_SYMBOLS: usize = 24;

/// A way to parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The LL(1) table driver, with a kind of recovery.
    Table(Recovery),
    /// Recursive descent that tries every alternative.
    Backtrack,
    /// Recursive descent that chooses by FIRST and FOLLOW.
    Predictive,
    /// Bottom-up, on LR tables.
    ShiftReduce,
    /// The same on one kind of table, with its states shown.
    Lr(crate::lr::Kind),
    /// A finite automaton if the grammar is regular, else a pushdown automaton.
    Automaton,
    /// Earley's algorithm.
    General,
}

/// What a method says of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is a sentence.
    Accepted,
    /// It is not.
    Rejected,
    /// The search stopped at its bound, or conflicts made the parser guess.
    Undecided,
}

/// One row of a trace.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    /// The table's row and column that decide it, if the table does.
    pub cell: Option<(usize, Terminal)>,
    pub change: Change,
}

/// What a move does to the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Expand(ProductionId),
    Match,
    /// Recovery gives the top of the stack up.
    GiveUp,
    /// Recovery changes the input, or the parse fails.
    Error,
    Shift(Terminal),
    Reduce(ProductionId),
    Accept,
}

impl Move {
    pub fn is_error(self) -> bool {
        matches!(self.change, Change::GiveUp | Change::Error)
    }
}

/// One parse.
#[derive(Debug)]
pub struct Run {
    /// Whether the input is a sentence.
    pub verdict: Verdict,
    /// Sentences that say more: the automaton, the number of trees, where a bound was met.
    pub remarks: Vec<String>,
    /// The automaton's transitions, if there is one.
    pub transitions: Option<Grid>,
    /// Each move.
    pub trace: Grid,
    /// What each row of the trace does, if the method is driven by a table.
    pub(crate) moves: Vec<Move>,
    /// The tree, or the first few. After recovery it is that of the repaired input.
    pub trees: Vec<Tree>,
    /// How many trees there are, if the method counts them.
    pub tree_count: Option<TreeCount>,
    /// How many tokens recovery inserted, deleted or replaced.
    pub repair_cost: Option<usize>,
    /// Errors in the input, and conflicts in the method's table.
    pub diagnostics: Vec<Diagnostic>,
}

/// What a report needs to know beside the grammar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// How many conflicts are explained.
    pub max_errors: usize,
    /// Whether an LR automaton has a state after the end of the input, as Bison's has.
    pub has_end_state: bool,
    /// Whether the general parser takes over where an LR table with conflicts has failed.
    pub asks_general_parser: bool,
}

impl Method {
    /// Parses `input`.
    pub fn parse(self, grammar: &Grammar, input: &Input) -> Result<Run, Refusal> {
        self.parse_with(
            grammar,
            input,
            Settings { max_errors: usize::MAX, has_end_state: false, asks_general_parser: true },
        )
    }

    pub(crate) fn parse_with(
        self,
        grammar: &Grammar,
        input: &Input,
        settings: Settings,
    ) -> Result<Run, Refusal> {
        let view = View { grammar, input, tokens: input.with_line_breaks(), settings };
        match self {
            Method::Table(recovery) => table::parse(&view, recovery),
            Method::Backtrack => descent::backtrack(&view),
            Method::Predictive => descent::predictive(&view),
            Method::ShiftReduce => shift_reduce::parse(&view, None),
            Method::Lr(kind) => shift_reduce::parse(&view, Some(kind)),
            Method::Automaton => automaton::parse(&view),
            Method::General => earley::parse(&view),
        }
    }
}

impl Run {
    fn new(columns: &[&str]) -> Run {
        let (remarks, transitions, trees, tree_count, repair_cost, diagnostics) =
            Default::default();
        Run {
            verdict: Verdict::Rejected,
            trace: Grid::new(columns.iter().copied()),
            moves: Vec::new(),
            remarks,
            transitions,
            trees,
            tree_count,
            repair_cost,
            diagnostics,
        }
    }

    fn note<const N: usize>(&mut self, row: impl FnOnce() -> [String; N]) {
        if self.trace.rows.len() < MAX_ROWS {
            self.trace.rows.push(row().into());
            self.remarks.extend(
                (self.trace.rows.len() == MAX_ROWS)
                    .then(|| format!("The trace stops after {MAX_ROWS} rows; the parse went on.")),
            );
        }
    }

    fn note_move(&mut self, cell: Option<(usize, Terminal)>, change: Change) {
        if self.moves.len() < MAX_ROWS {
            self.moves.push(Move { cell, change });
        }
    }

    fn accept(mut self, tree: Tree) -> Run {
        self.verdict = Verdict::Accepted;
        self.trees.push(tree);
        self
    }

    fn reject(mut self, view: &View, position: usize) -> Run {
        let message = match view.tokens.get(position) {
            Some(token) => format!(
                "no sentence goes on with `{}` here",
                view.input.spelling(view.grammar, token)
            ),
            None => "the input ends before a sentence does".to_owned(),
        };
        self.diagnostics.push(view.input.error_at(&view.tokens, position, message));
        self
    }

    fn stop_at_bound(mut self, bound: String) -> Run {
        self.verdict = Verdict::Undecided;
        self.remarks.push(format!("Not found within the bound of {bound}."));
        self
    }
}

/// A grammar and an input, and how a trace shows them.
struct View<'a> {
    grammar: &'a Grammar,
    input: &'a Input,
    tokens: Vec<Token>,
    settings: Settings,
}

impl View<'_> {
    fn terminal(&self, position: usize) -> Terminal {
        self.tokens.get(position).map_or(Terminal::END, |token| token.terminal)
    }

    fn rest(&self, position: usize) -> String {
        self.upcoming(self.tokens[position..].iter())
    }

    fn upcoming<'t>(&self, tokens: impl Iterator<Item = &'t Token>) -> String {
        let mut words = cut(tokens.map(|token| self.input.spelling(self.grammar, token)));
        words.push("$");
        words.join(" ")
    }

    /// A stack that is given from its top down, with the top on the right.
    fn stack(&self, from_top: impl Iterator<Item = Symbol>) -> String {
        let mut words = cut(from_top.map(|symbol| self.grammar.name(symbol)));
        words.reverse();
        words.join(" ")
    }
}

fn cut<'a>(words: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut kept: Vec<&str> = words.take(MAX_SYMBOLS + 1).collect();
    if let Some(last) = kept.get_mut(MAX_SYMBOLS) {
        *last = "…";
    }
    kept
}
