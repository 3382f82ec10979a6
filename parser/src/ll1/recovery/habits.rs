//! The habits of a text's writer: which token follows which, where spaces go, and which words
//! exist. A short text shows few habits, and is judged by the language's typical text.

use ellone_diagnostics::Source;
use ellone_grammar::Terminal;
use foldhash::{HashMap, HashSet};

use super::order::{History, Kind, Order, Tally, kind, refined, with_line_ends};
use super::stack::Stacks;
use super::tape::Tape;
use super::weights::{
    MOST_SURPRISE, MOST_SURPRISE_UNTAUGHT, OWN_OBSERVATION, TIGHT_IF_HUGGING, TIGHT_OTHERWISE,
    WIDE_GAP,
};
use crate::ll1::{Insight, Language, Parser, Token};

/// Habits are learnt from at most this many tokens.
const SAMPLE: usize = 20_000;
/// How many tokens before and after an error are no evidence of habit.
const SUSPECT_BEFORE: usize = 5;
const SUSPECT_AFTER: usize = 3;

/// The space between two tokens of a line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gap {
    None,
    Space,
    Wide,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Beside {
    After(Terminal),
    Before(Terminal),
    Between(Terminal, Terminal),
}

/// How surprising some tokens are, in nats.
#[derive(Clone, Copy, Default)]
pub(super) struct Surprise {
    pub at_order: f32,
    pub at_names: f32,
}

pub(super) struct Habits<'a> {
    source: &'a Source,
    parser: &'a Parser,
    language: &'a dyn Language,
    insight: &'a dyn Insight,
    order: Order,
    after_names: Tally<&'a str, Kind>,
    names_after: Tally<Kind, &'a str>,
    gaps: Tally<Beside, Gap>,
    /// How often each name and literal occurs.
    words: HashMap<&'a str, usize>,
    /// The names that are somewhere called with one argument.
    called: HashSet<&'a str>,
    /// By terminal.
    totals: Vec<isize>,
}

impl<'a> Habits<'a> {
    pub fn learn(
        stacks: &Stacks<'a>,
        source: &'a Source,
        language: &'a dyn Language,
        insight: &'a dyn Insight,
        tokens: &[Token],
    ) -> Self {
        let parser = stacks.parser;
        let mut habits = Habits {
            source,
            parser,
            language,
            insight,
            order: Order::default(),
            after_names: Tally::default(),
            names_after: Tally::default(),
            gaps: Tally::default(),
            words: HashMap::default(),
            called: HashSet::default(),
            totals: vec![0; parser.unknown().index() + 1],
        };
        for token in tokens {
            habits.tally(token.terminal, 1);
            if parser.grammar.declarations.open.contains(&token.terminal)
                || habits.name(token).is_some()
            {
                *habits.words.entry(source.slice(token.span)).or_default() += 1;
            }
        }
        let sample = &tokens[..tokens.len().min(SAMPLE)];
        habits.count(sample, 1);
        habits.find_calls(stacks, sample);
        habits
    }

    fn find_calls(&mut self, stacks: &Stacks, tokens: &[Token]) {
        let (parenthesis, comma) =
            (self.parser.grammar.terminal("("), self.parser.grammar.terminal(","));
        // For each open bracket, the name before it while it may be a call with one argument.
        let mut open: Vec<Option<&str>> = Vec::new();
        for [before, token] in tokens.array_windows() {
            if stacks.nesting_change(token.terminal) > 0 {
                open.push(self.name(before).filter(|_| Some(token.terminal) == parenthesis));
            } else if stacks.is_closer(token.terminal) {
                self.called
                    .extend(open.pop().flatten().filter(|_| Some(before.terminal) != parenthesis));
            } else if Some(token.terminal) == comma
                && let Some(callee) = open.last_mut()
            {
                *callee = None;
            }
        }
    }

    pub fn tally(&mut self, terminal: Terminal, change: isize) {
        self.totals[terminal.index().min(self.parser.unknown().index())] += change;
    }

    /// How many more of `opener` than of `closer` the text has.
    pub fn surplus(&self, opener: Terminal, closer: Terminal) -> isize {
        self.totals[opener.index()] - self.totals[closer.index()]
    }

    /// How often a name or literal occurs.
    pub fn occurrences(&self, word: &str) -> usize {
        self.words.get(word).copied().unwrap_or(0)
    }

    /// Whether a name is predefined, or occurs elsewhere.
    pub fn is_known(&self, token: &Token) -> bool {
        self.name(token).is_some_and(|name| {
            self.occurrences(name) > 1 || self.language.predefined(name).is_some()
        })
    }

    /// Whether a name is called so, here or by the language.
    pub fn takes_one_argument(&self, token: &Token) -> bool {
        self.name(token).is_some_and(|name| {
            self.called.contains(name)
                || self.language.predefined(name).is_some_and(|takes| takes.contains(&1))
        })
    }

    /// Takes away the habits around an error, so that a slip is no evidence for itself, or with a
    /// `change` of 1 puts them back.
    pub fn count_near(&mut self, tape: &Tape, error: usize, change: i32) {
        let end = (error + SUSPECT_AFTER).min(SAMPLE).min(tape.end());
        self.count(&tape.tokens(error.saturating_sub(SUSPECT_BEFORE)..end), change);
    }

    fn count(&mut self, tokens: &[Token], change: i32) {
        self.order.count(tokens, change);
        for &[before, token] in with_line_ends(tokens).array_windows() {
            if let Some(name) = before.and_then(|before| self.name(before)) {
                self.after_names.add(name, kind(token), change);
            }
            if let Some(name) = token.and_then(|token| self.name(token)) {
                self.names_after.add(kind(before), name, change);
            }
        }
        for [left, right] in tokens.array_windows() {
            if let Some(gap) = self.gap(left, right) {
                for beside in sides(left.terminal, right.terminal) {
                    self.gaps.add(beside, gap, change);
                }
            }
        }
    }

    fn name(&self, token: &Token) -> Option<&'a str> {
        let is_name =
            Some(token.terminal) == self.parser.grammar.declarations.name && !token.is_invented;
        is_name.then(|| self.source.slice(token.span))
    }

    fn chance(&self, histories: &[History], next: Kind) -> f32 {
        let mut estimate = 1.0 / self.totals.len() as f32;
        for &history in histories {
            let own = self.order.0.seen(history, next);
            let typical = self
                .insight
                .typical_order()
                .map_or((0.0, 0.0), |order| order.0.seen(history, next));
            estimate = refined(
                estimate,
                (typical.0 + OWN_OBSERVATION * own.0, typical.1 + OWN_OBSERVATION * own.1),
            );
        }
        estimate
    }

    /// The surprise at a token of this kind, wherever it stands.
    pub fn rarity(&self, terminal: Terminal) -> f32 {
        -self.chance(&[History::Nothing], Some(terminal)).ln()
    }

    /// The first two tokens are only context.
    pub fn surprise(&self, tokens: &[Token]) -> Surprise {
        let name_total = self
            .parser
            .grammar
            .declarations
            .name
            .map_or(1, |name| self.totals[name.index()].max(1));
        let most = if self.insight.typical_order().is_some() {
            MOST_SURPRISE
        } else {
            MOST_SURPRISE_UNTAUGHT
        };
        let mut surprise = Surprise::default();
        for &[a, b, c] in with_line_ends(tokens).array_windows() {
            let mut chance = self.chance(&History::all(kind(a), kind(b)), kind(c));
            if let Some(name) = b.and_then(|token| self.name(token)) {
                chance = self.after_names.refine(chance, name, kind(c));
            }
            surprise.at_order += (-chance.ln()).min(most);
            if let Some(name) = c.and_then(|token| self.name(token)) {
                let anywhere = self.occurrences(name).max(1) as f32 / name_total as f32;
                surprise.at_names -=
                    (self.names_after.refine(anywhere, kind(b), name) / anywhere).ln();
            }
        }
        surprise
    }

    /// The space between two written tokens of one line.
    pub fn gap(&self, left: &Token, right: &Token) -> Option<Gap> {
        if right.starts_line
            || [left, right]
                .iter()
                .any(|token| token.is_invented || token.terminal == Terminal::END)
        {
            return None;
        }
        Some(
            match self
                .source
                .text()
                .get(left.span.end()..right.span.start())?
                .chars()
                .take(2)
                .count()
            {
                0 => Gap::None,
                1 => Gap::Space,
                _ => Gap::Wide,
            },
        )
    }

    /// How likely this writer is to leave such a gap between two terminals.
    pub fn gap_likelihood(&self, left: Terminal, right: Terminal, gap: Gap) -> f32 {
        let hug = |terminal| self.insight.hug(self.parser.grammar.name(terminal));
        let begins_call = self.parser.ends_operand(left) && hug(right).right();
        let tight = if hug(left).right() || hug(right).left() || begins_call {
            TIGHT_IF_HUGGING
        } else {
            TIGHT_OTHERWISE
        };
        let prior = match gap {
            Gap::None => (1.0 - WIDE_GAP) * tight,
            Gap::Space => (1.0 - WIDE_GAP) * (1.0 - tight),
            Gap::Wide => WIDE_GAP,
        };
        let [after, before, between] = sides(left, right);
        let by_sides =
            self.gaps.refine(prior, after, gap).midpoint(self.gaps.refine(prior, before, gap));
        self.gaps.refine(by_sides.midpoint(prior), between, gap)
    }
}

fn sides(left: Terminal, right: Terminal) -> [Beside; 3] {
    [Beside::After(left), Beside::Before(right), Beside::Between(left, right)]
}
