//! More native stack when the thread's runs low. That costs no steps, so a script takes the same
//! number of them on any thread.

use super::{Fault, Machine};

/// The native stack that must be left at a call or a guard: enough for the closures up to the next
/// guard and for any built-in, in a debug build too.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 1 << 20;
/// The floor lies somewhere in this much room above the red zone. It moves after each use of a new
/// segment, so that a loop which happens to stand right on it does not map one for every call.
const LEEWAY: usize = 256 << 10;

pub(super) struct NativeStack {
    /// Below this address the run goes on in a new segment.
    floor: usize,
    /// The lowest that the floor may be, and how much higher; `None` until that has been measured.
    bounds: Option<(usize, usize)>,
    /// Where the floor goes next. A script cannot learn it, and nothing but time depends on it.
    chance: fastrand::Rng,
    segments: usize,
}

#[inline(always)]
fn address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

impl NativeStack {
    pub fn new() -> NativeStack {
        NativeStack {
            floor: usize::MAX,
            bounds: None,
            chance: fastrand::Rng::with_seed(0),
            segments: 0,
        }
    }

    /// A run may begin on another stack than the last one did.
    #[inline]
    pub fn begin(&mut self) {
        (self.floor, self.bounds, self.segments) = (usize::MAX, None, 0);
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        address() >= self.floor
    }

    /// Finds the floor of the present stack if that is not known, and tells whether there is room.
    fn measure(&mut self) -> bool {
        if self.bounds.is_none()
            && let Some(room) =
                stacker::remaining_stack().and_then(|remaining| remaining.checked_sub(RED_ZONE))
        {
            let (lowest, leeway) = (address().saturating_sub(room), LEEWAY.min(room / 2));
            (self.floor, self.bounds) = (lowest + leeway, Some((lowest, leeway)));
        }
        self.has_room()
    }
}

impl Machine {
    /// Runs `work` with at least [`RED_ZONE`] of native stack, on a new segment if need be.
    #[inline(always)]
    pub fn with_stack<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> Result<T, Fault> {
        if self.budget.native_stack.has_room() || self.budget.native_stack.measure() {
            Ok(work(self))
        } else {
            self.on_new_segment(work)
        }
    }

    #[cold]
    #[inline(never)]
    fn on_new_segment<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> Result<T, Fault> {
        // The first stands in for the thread's own stack, which is not charged either.
        let _charge =
            self.budget.charge(if self.budget.native_stack.segments == 0 { 0 } else { SEGMENT })?;
        let stack = &mut self.budget.native_stack;
        let bounds = stack.bounds.take();
        (stack.floor, stack.segments) = (usize::MAX, stack.segments + 1);
        let result = stacker::grow(SEGMENT, || work(self));
        let stack = &mut self.budget.native_stack;
        stack.floor =
            bounds.map_or(usize::MAX, |(lowest, leeway)| lowest + stack.chance.usize(0..=leeway));
        (stack.bounds, stack.segments) = (bounds, stack.segments - 1);
        Ok(result)
    }
}
