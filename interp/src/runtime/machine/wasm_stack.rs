//! The call stack of a WebAssembly engine, which can be neither measured nor grown. So the levels of
//! recursion are counted, and a run ends with an error well before a browser's stack would.

use ellone_diagnostics::Code;

use super::{Fault, Frames, Machine};

/// A level takes about 200 bytes in V8, so these take two thirds of a Chromium worker's 500 kB.
const MOST_LEVELS: usize = 1_600;

thread_local! {
    /// Of all machines, since a host function may start another run.
    static LEVELS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

pub(super) struct NativeStack;

impl NativeStack {
    pub fn new() -> NativeStack {
        NativeStack
    }

    pub fn begin(&mut self) {}

    /// Never without counting.
    pub fn has_room(&self) -> bool {
        false
    }
}

impl Machine {
    /// Runs `work` deeper, by as many levels as its frames are large.
    #[inline(always)]
    pub fn with_stack<T>(
        &mut self,
        frames: Frames,
        work: impl FnOnce(&mut Machine) -> T,
    ) -> Result<T, Fault> {
        let levels = LEVELS.get();
        if levels >= MOST_LEVELS {
            return Err(self.out_of_stack());
        }
        let added = match frames {
            Frames::Small => 1,
            Frames::Medium => 2,
            Frames::Large => 3,
        };
        LEVELS.set(levels + added);
        let result = work(self);
        LEVELS.set(levels);
        Ok(result)
    }

    #[cold]
    fn out_of_stack(&self) -> Fault {
        let message = format!(
            "calls are nested {} deep, and WebAssembly's stack allows no more",
            self.budget.depth
        );
        Fault::new(Code::DepthLimit, message).with_note(
            "a function that calls itself needs a case in which it stops; a loop needs no stack",
        )
    }
}
