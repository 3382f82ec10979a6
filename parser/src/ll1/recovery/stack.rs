//! Parser stacks that share their tails. A state is one number, so saving it and trying something
//! out cost nothing. Each frame also carries what would otherwise take a walk down the stack.

use ellone_diagnostics::Span;
use ellone_grammar::{Cell, NonTerminal, ProductionId, Symbol, Terminal};

use super::tape::Lexeme;
use crate::ll1::{Parser, Token};

pub(super) const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

/// The top frame of a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct State(u32);

/// A terminal's part in a pair of brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Opener { closer: Terminal },
    Closer { opener: Terminal },
}

/// A symbol still to be matched, and where it comes from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub symbol: Symbol,
    /// The production and position in its body; none at the bottom of the stack.
    pub item: Option<(ProductionId, u16)>,
    /// The nearest production worth naming in a message, and its first token.
    pub construct: Option<(ProductionId, Span)>,
    /// The line on which its production began, and the indentation of that.
    pub line: u32,
    pub indent: u16,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub goal: Goal,
    pub below: Option<State>,
    /// The nearest closing bracket, here or below.
    pub closer: Option<State>,
    /// The nearest frame that can begin with a line break, here or below.
    pub separator: Option<State>,
    pub takes_line_break: bool,
    pub can_end: bool,
}

pub(super) struct Fed {
    pub state: State,
    pub defies_indentation: bool,
}

pub(super) struct Stacks<'a> {
    pub parser: &'a Parser,
    frames: Vec<Frame>,
    /// Goals of the token being fed, most of which never need a frame.
    scratch: Vec<Goal>,
    /// By terminal.
    brackets: Vec<Option<Bracket>>,
    /// By terminal: whether no rule takes it.
    is_alien: Vec<bool>,
    /// By production.
    is_construct: Vec<bool>,
    /// Stack moves so far.
    pub work: usize,
}

impl<'a> Stacks<'a> {
    pub fn new(parser: &'a Parser) -> Self {
        let grammar = &parser.grammar;
        let mut brackets = vec![None; parser.unknown().index() + 1];
        for (opener, closer) in BRACKETS
            .iter()
            .filter_map(|(opener, closer)| grammar.terminal(opener).zip(grammar.terminal(closer)))
        {
            brackets[opener.index()] = Some(Bracket::Opener { closer });
            brackets[closer.index()] = Some(Bracket::Closer { opener });
        }
        let mut is_alien = vec![true; brackets.len()];
        let symbols = grammar.productions().flat_map(|(_, production)| &production.body);
        for terminal in symbols.filter_map(|symbol| symbol.terminal()).chain([Terminal::END]) {
            is_alien[terminal.index()] = false;
        }
        let is_construct = grammar.productions().map(|(_, production)| {
            let first = production.body.first().and_then(|symbol| symbol.terminal());
            let last = production.body.last().and_then(|symbol| symbol.terminal());
            let is_open = |terminal| grammar.declarations.open.contains(&terminal);
            first.is_some_and(|first| {
                brackets[first.index()].is_some()
                    // Between two tokens of many spellings, as a string with holes is.
                    || production.body.len() > 2
                        && is_open(first)
                        && last.is_some_and(is_open)
                        && grammar.declarations.description(production.head.into()).is_some()
                    || parser.is_keyword(first) && grammar.declarations.class_of(first).is_none()
            })
        });
        Stacks {
            parser,
            frames: Vec::new(),
            scratch: Vec::new(),
            is_construct: is_construct.collect(),
            brackets,
            is_alien,
            work: 0,
        }
    }

    /// The stack before the first token.
    pub fn start(&mut self) -> State {
        self.start_of(self.parser.grammar.start)
    }

    /// A stack that takes one `rule` and then ends.
    pub fn start_of(&mut self, rule: NonTerminal) -> State {
        let goal = |symbol| Goal { symbol, item: None, construct: None, line: 0, indent: 0 };
        let bottom = self.push(goal(Terminal::END.into()), None);
        self.push(goal(rule.into()), Some(bottom))
    }

    pub fn bracket(&self, terminal: Terminal) -> Option<Bracket> {
        self.brackets.get(terminal.index()).copied().flatten()
    }

    /// Whether a token is of no use to any rule, as a stray character is.
    pub fn is_alien(&self, terminal: Terminal) -> bool {
        self.is_alien.get(terminal.index()).is_none_or(|&is_alien| is_alien)
    }

    pub fn is_closer(&self, terminal: Terminal) -> bool {
        matches!(self.bracket(terminal), Some(Bracket::Closer { .. }))
    }

    /// 1 for an opener, -1 for a closer.
    pub fn nesting_change(&self, terminal: Terminal) -> isize {
        self.bracket(terminal)
            .map_or(0, |bracket| if matches!(bracket, Bracket::Opener { .. }) { 1 } else { -1 })
    }

    pub fn size(&self) -> usize {
        self.frames.len()
    }

    /// Whether `state` was made since `size` was read.
    pub fn is_newer(&self, state: State, size: usize) -> bool {
        state.0 as usize >= size
    }

    /// Forgets all states made since `size` was read.
    pub fn truncate(&mut self, size: usize) {
        self.frames.truncate(size);
    }

    /// Forgets all states made since `size` was read, except `state`, which gets a new number.
    pub fn compact(&mut self, state: State, size: usize) -> State {
        let is_new = |frame: &State| self.is_newer(*frame, size);
        let goals: Vec<Goal> =
            self.descend(state).take_while(is_new).map(|frame| self[frame].goal).collect();
        let base = self.descend(state).find(|frame| !is_new(frame));
        self.truncate(size);
        goals
            .into_iter()
            .rev()
            .fold(base, |below, goal| Some(self.push(goal, below)))
            .unwrap_or(state)
    }

    /// For a long parse that began at `size`: compacts once there are `threshold` new frames, and
    /// then raises that, so that the copying stays linear.
    pub fn tidy(&mut self, state: State, size: usize, threshold: &mut usize) -> State {
        const FEW_FRAMES: usize = 4096;
        if self.size() - size <= FEW_FRAMES.max(*threshold) {
            return state;
        }
        let state = self.compact(state, size);
        *threshold = 2 * (self.size() - size);
        state
    }

    /// The frames from the top down.
    pub fn descend(&self, state: State) -> impl Iterator<Item = State> {
        std::iter::successors(Some(state), |&frame| self[frame].below)
    }

    /// The closing brackets still owed, innermost first.
    pub fn closers(&self, state: State) -> impl Iterator<Item = State> {
        std::iter::successors(self[state].closer, |&frame| self[self[frame].below?].closer)
    }

    /// The topmost frame that cannot be left out.
    pub fn first_required(&self, state: State) -> State {
        self.descend(state)
            .find(|&frame| !self.parser.analysis.sets.nullable(self[frame].goal.symbol))
            .unwrap_or(state)
    }

    /// Exactly the terminals that `state` takes next.
    pub fn expected(&mut self, state: State, starts_line: bool) -> Vec<Terminal> {
        let terminals = self.parser.grammar.terminals();
        terminals
            .filter(|&terminal| {
                self.takes(state, Token::new(terminal, Span::default(), starts_line))
            })
            .collect()
    }

    pub fn takes(&mut self, state: State, token: Token) -> bool {
        let size = self.size();
        let is_taken = self.feed(state, &Lexeme::unindented(token)).is_some();
        self.truncate(size);
        is_taken
    }

    /// The state after one token, and after the line break before it if that is a separator.
    pub fn feed(&mut self, state: State, lexeme: &Lexeme) -> Option<Fed> {
        let line_break =
            self.parser.line_break_before(&lexeme.token).filter(|_| self[state].takes_line_break);
        let before = match line_break {
            Some(terminal) => self.advance(state, terminal, lexeme)?,
            None => state,
        };
        Some(Fed {
            state: self.advance(before, lexeme.token.terminal, lexeme)?,
            defies_indentation: if lexeme.token.starts_line {
                self.defies_indentation(state, lexeme, line_break.is_some())
            } else {
                self.closes_block_in_mid_line(state, lexeme)
            },
        })
    }

    fn closes_block_in_mid_line(&self, state: State, lexeme: &Lexeme) -> bool {
        let Frame { closer, separator, .. } = self[state];
        self.is_closer(lexeme.token.terminal)
            && separator > closer
            && closer.is_some_and(|closer| self[closer].goal.line != lexeme.line)
    }

    /// Whether a line is indented otherwise than its place in the parse suggests.
    fn defies_indentation(&self, state: State, line: &Lexeme, is_new_statement: bool) -> bool {
        let bracket_indent = self[state].closer.map(|closer| self[closer].goal.indent);
        let statement = self[state].separator.map(|separator| &self[separator]);
        let is_outdented = bracket_indent.is_some_and(|outer| line.indent <= outer);
        match statement {
            _ if self.is_closer(line.token.terminal) => bracket_indent != Some(line.indent),
            // The first statement of a block, or of the text, has no sibling to line up with.
            Some(frame)
                if is_new_statement
                    && frame.goal.item.is_none_or(|(id, _)| self.is_construct[id.index()]) =>
            {
                is_outdented
            }
            Some(frame) if is_new_statement => line.indent != frame.goal.indent,
            Some(frame)
                if self.parser.line_break_before(&line.token).is_some()
                    && self[state].separator > self[state].closer =>
            {
                line.indent <= frame.goal.indent && self.bracket(line.token.terminal).is_none()
            }
            Some(frame) if self[state].separator > self[state].closer => {
                line.indent < frame.goal.indent
            }
            _ => is_outdented,
        }
    }

    fn advance(&mut self, state: State, terminal: Terminal, at: &Lexeme) -> Option<State> {
        let Parser { grammar, analysis, .. } = self.parser;
        let mut below = Some(state);
        self.scratch.clear();
        loop {
            self.work += 1;
            let goal = match self.scratch.pop() {
                Some(goal) => goal,
                None => {
                    let frame = self[below?];
                    below = frame.below;
                    frame.goal
                }
            };
            let rule = match goal.symbol {
                Symbol::Terminal(expected) if expected == terminal => break,
                Symbol::Terminal(_) => return None,
                Symbol::NonTerminal(rule) => rule,
            };
            let Cell::Expand(id) = analysis.table.cell(rule, terminal) else { return None };
            let construct = if self.is_construct[id.index()] {
                Some((id, at.token.span))
            } else {
                goal.construct
            };
            let body = grammar[id].body.iter().enumerate().rev();
            self.scratch.extend(body.map(|(position, &symbol)| Goal {
                symbol,
                item: Some((id, position as u16)),
                construct,
                line: at.line,
                indent: at.indent,
            }));
        }
        for index in 0..self.scratch.len() {
            below = Some(self.push(self.scratch[index], below));
        }
        Some(below.unwrap_or(state))
    }

    fn push(&mut self, goal: Goal, below: Option<State>) -> State {
        let sets = &self.parser.analysis.sets;
        let state = State(self.frames.len() as u32);
        let under = below.map(|below| &self[below]);
        let through = under.filter(|_| sets.nullable(goal.symbol));
        let verdict = self.parser.line_break_verdict(goal.symbol);
        let is_separator = verdict == Some(true);
        let is_closer = goal.symbol.terminal().is_some_and(|terminal| self.is_closer(terminal));
        self.frames.push(Frame {
            goal,
            below,
            closer: is_closer.then_some(state).or(under.and_then(|frame| frame.closer)),
            separator: is_separator.then_some(state).or(under.and_then(|frame| frame.separator)),
            takes_line_break: verdict
                .unwrap_or_else(|| under.is_some_and(|frame| frame.takes_line_break)),
            can_end: below.is_none() || through.is_some_and(|frame| frame.can_end),
        });
        state
    }
}

impl std::ops::Index<State> for Stacks<'_> {
    type Output = Frame;

    #[inline]
    fn index(&self, state: State) -> &Frame {
        &self.frames[state.0 as usize]
    }
}
