//! The variables' types at the place being checked. Each change is noted, so that a branch can be
//! tried, taken back, and joined with another at the cost of what it changed.

use super::Inference;
use super::store::Type;
use crate::VariableId;

/// How the variables differ on one way from what they are now, in their order; `None` if no run
/// goes that way.
pub(super) type Way = Option<Vec<(VariableId, Type)>>;

/// A point to come back to.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mark(usize);

impl Mark {
    /// That of the top-level statement being checked.
    pub const START: Mark = Mark(0);
}

impl Inference<'_> {
    #[inline]
    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    #[inline]
    pub(super) fn assign(&mut self, variable: VariableId, value: Type) {
        let old = std::mem::replace(&mut self.variables[variable.index()], value);
        if old != value {
            self.trail.push((variable, old));
        }
    }

    /// The way that has been gone since `mark`.
    pub(super) fn way_since(&mut self, mark: Mark) -> Way {
        if !self.is_reachable {
            return None;
        }
        self.store.work += self.trail.len() - mark.0;
        let changed = self.trail[mark.0..]
            .iter()
            .map(|&(variable, _)| (variable, self.variables[variable.index()]));
        let mut changes: Vec<_> = changed.collect();
        changes.sort_unstable_by_key(|(variable, _)| variable.index());
        changes.dedup_by_key(|(variable, _)| *variable);
        Some(changes)
    }

    #[inline]
    pub(super) fn go_back(&mut self, mark: Mark) {
        for (variable, old) in self.trail.drain(mark.0..).rev() {
            self.variables[variable.index()] = old;
        }
        self.is_reachable = true;
    }

    #[inline]
    pub(super) fn go(&mut self, way: &Way) {
        self.is_reachable &= way.is_some();
        for &(variable, value) in way.iter().flatten() {
            self.store.work += 1;
            self.assign(variable, value);
        }
    }

    /// The way since `mark`, and then on along `further`.
    pub(super) fn way_along(&mut self, mark: Mark, further: &Way) -> Way {
        if self.mark() == mark && self.is_reachable {
            return further.clone();
        }
        let (here, was_reachable) = (self.mark(), self.is_reachable);
        self.go(further);
        let way = self.way_since(mark);
        self.go_back(here);
        self.is_reachable = was_reachable;
        way
    }

    /// One way or the other; both begin at the present place.
    pub(super) fn either(&mut self, a: Way, b: Way) -> Way {
        let (a, b) = match (a, b) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => return a.or(b),
        };
        let (mut a, mut b) = (a.into_iter().peekable(), b.into_iter().peekable());
        let mut changes = Vec::new();
        while let Some(variable) =
            a.peek().into_iter().chain(b.peek()).map(|it| it.0).min_by_key(|it| it.index())
        {
            let now = self.variables[variable.index()];
            let on_a = a.next_if(|it| it.0 == variable).map_or(now, |it| it.1);
            let on_b = b.next_if(|it| it.0 == variable).map_or(now, |it| it.1);
            self.store.work += 1;
            let joined = self.store.join(on_a, on_b);
            if joined != now {
                changes.push((variable, joined));
            }
        }
        Some(changes)
    }
}
