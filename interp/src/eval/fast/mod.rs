//! Hot code as a tree of closures. Nothing here changes a result, an error or a count of steps.
//!
//! The walker notes the types that it meets (`profile`). After a few rounds of a loop or calls of a
//! function (`warming`), what needs no more than its frame and the budget becomes `typed` nodes on
//! the guess that those types stay. Such a node gives up on any surprise: another type, an overflow,
//! a bad index. The walker then goes on from there and makes any error (`kernel`), and in time a new
//! guess is made. The other closures take any value, and call the walker's own functions for all but
//! the commonest.

mod calls;
mod changes;
mod conditions;
mod control;
mod kernel;
mod profile;
mod typed;
mod values;
mod warming;

pub(super) use profile::{Generation, Profile};
pub(super) use warming::{function_body, top_level};

use super::{Walker, nested};
use crate::lower::with_room_at;
use crate::runtime::machine::Eval;
use warming::{Part, Site};

/// Closures nest at most this deep before one checks the native stack.
const DEEPEST: usize = 24;

/// What arithmetic is taken to meet before anything has run.
#[derive(Clone, Copy, PartialEq)]
enum Outlook {
    Open,
    SmallNumbers,
    /// This is the code for when those have not been met.
    Anything,
}

/// Makes closures. Its walker runs nothing, and only says where variables are.
#[derive(Clone, Copy)]
struct Maker<'a> {
    walker: Walker<'a>,
    generation: Generation,
    /// How many kernels for these statements have given up too often.
    retries: u8,
    /// Whether this is the body of a pure function, which has slots of its own.
    is_pure: bool,
    outlook: Outlook,
    depth: usize,
}

impl<'a> Maker<'a> {
    fn new(walker: Walker<'a>, generation: Generation) -> Self {
        Maker { walker, generation, retries: 0, is_pure: false, outlook: Outlook::Open, depth: 0 }
    }

    /// Code for a part, one level deeper.
    fn make<P: Part>(&self, part: P) -> Eval<P::Outcome> {
        if self.depth >= DEEPEST {
            let (site, span) = (
                Site::new(&Maker { depth: 0, ..*self }, part, self.generation),
                part.span(self.walker.tree),
            );
            return Box::new(move |machine| nested(machine, span, |machine| site.run(machine)));
        }
        if self.generation.guesses() && !part.has_run(&self.walker) {
            let site = Site::new(self, part, self.generation);
            return Box::new(move |machine| site.run(machine));
        }
        self.deeper(|maker| part.make(maker))
    }

    fn deeper<T>(&self, make: impl FnOnce(&Self) -> T) -> T {
        with_room_at(self.depth, || make(&Maker { depth: self.depth + 1, ..*self }))
    }

    /// For what is rare, or costs much more than walking it does.
    fn walked<P: Part>(&self, part: P) -> Eval<P::Outcome> {
        let site = Site::new(self, part, Generation::WALKED);
        Box::new(move |machine| site.run(machine))
    }

    /// What does a part when its guess has failed.
    fn fallback<P: Part>(&self, part: P) -> Box<Site<P>> {
        Box::new(Site::new(self, part, self.generation.next()))
    }
}
