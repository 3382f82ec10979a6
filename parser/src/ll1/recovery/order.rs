//! Which kind of token follows which, counted over a text.

use std::hash::Hash;

use ellone_grammar::Terminal;
use foldhash::HashMap;

use super::weights::SMOOTHING;
use crate::ll1::Token;

/// A terminal, or the end of a line.
pub(super) type Kind = Option<Terminal>;

/// How often each event was seen in each context.
pub(super) struct Tally<Context, Event>(HashMap<(Context, Option<Event>), i32>);

impl<Context, Event> Default for Tally<Context, Event> {
    fn default() -> Self {
        Tally(HashMap::default())
    }
}

impl<Context: Copy + Eq + Hash, Event: Copy + Eq + Hash> Tally<Context, Event> {
    pub fn add(&mut self, context: Context, event: Event, change: i32) {
        *self.0.entry((context, Some(event))).or_default() += change;
        *self.0.entry((context, None)).or_default() += change;
    }

    /// How often the event was seen there, and how often any was.
    pub fn seen(&self, context: Context, event: Event) -> (f32, f32) {
        let count = |event| self.0.get(&(context, event)).map_or(0.0, |&count| count.max(0) as f32);
        (count(Some(event)), count(None))
    }

    /// A coarser estimate of the event's chance, corrected by what was seen in this context.
    pub fn refine(&self, estimate: f32, context: Context, event: Event) -> f32 {
        refined(estimate, self.seen(context, event))
    }
}

pub(super) fn refined(estimate: f32, (hits, all): (f32, f32)) -> f32 {
    (hits + SMOOTHING * estimate) / (all + SMOOTHING)
}

/// How much of what went before is taken into account.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum History {
    Nothing,
    One(Kind),
    Two(Kind, Kind),
}

impl History {
    /// From the coarsest to the finest.
    pub fn all(second_last: Kind, last: Kind) -> [History; 3] {
        [History::Nothing, History::One(last), History::Two(second_last, last)]
    }
}

/// A model of the order of tokens.
#[derive(Default)]
pub(crate) struct Order(pub(super) Tally<History, Kind>);

impl Order {
    pub fn of(tokens: &[Token]) -> Order {
        let mut order = Order::default();
        order.count(tokens, 1);
        order
    }

    pub(super) fn count(&mut self, tokens: &[Token], change: i32) {
        for [a, b, c] in with_line_ends(tokens).array_windows() {
            for history in History::all(kind(*a), kind(*b)) {
                self.0.add(history, kind(*c), change);
            }
        }
    }
}

pub(super) fn kind(token: Option<&Token>) -> Kind {
    token.map(|token| token.terminal)
}

/// The tokens, with `None` for each end of a line.
pub(super) fn with_line_ends(tokens: &[Token]) -> Vec<Option<&Token>> {
    let mut sequence = Vec::with_capacity(2 * tokens.len());
    for token in tokens {
        if token.starts_line || token.terminal == Terminal::END {
            sequence.push(None);
        }
        if token.terminal != Terminal::END {
            sequence.push(Some(token));
        }
    }
    sequence
}
