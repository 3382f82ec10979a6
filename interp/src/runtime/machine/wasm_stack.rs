//! The call stack of a WebAssembly engine, which a module can neither see nor grow. The levels of
//! recursion are counted, and with the feature `web`, JavaScript is asked whether there is room.

use std::cell::Cell;

use ellone_diagnostics::Code;

use super::{Fault, Machine};

/// A level takes up to 600 bytes in V8, and a Chromium worker has 500 kB.
const MOST_UNASKED: usize = 600;
/// A browser that keeps arguments off its stack would always say yes.
const MOST_ASKED: usize = 1_500;
/// One answer holds for so many more levels, and is kept until as many have been left.
const LEVELS_PER_ANSWER: usize = 32;

thread_local! {
    /// Of all machines, since a host function may start another run.
    static LEVELS: Cell<usize> = const { Cell::new(0) };
    static ALLOWED: Cell<usize> = const { Cell::new(2 * LEVELS_PER_ANSWER) };
}

/// A call's arguments go on the stack, and one with too many throws an error that can be caught.
#[cfg(all(feature = "web", target_os = "unknown"))]
fn browser_has_room() -> Option<bool> {
    use js_sys::wasm_bindgen::{JsCast, JsValue};
    use js_sys::{Array, Function, Object};
    /// Of 8 bytes each: for twice the levels of an answer, and a built-in on top of them.
    const ARGUMENTS: u32 = 12_000;
    let does_nothing: Function =
        Object::get_prototype_of(&Object::new().constructor()).unchecked_into();
    Some(does_nothing.apply(&JsValue::NULL, &Array::new_with_length(ARGUMENTS)).is_ok())
}

#[cfg(not(all(feature = "web", target_os = "unknown")))]
fn browser_has_room() -> Option<bool> {
    None
}

/// Rust keeps a second stack, in the module's memory. It grows down to address 0.
fn own_stack_has_room() -> bool {
    const RED_ZONE: usize = 256 << 10;
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr() > RED_ZONE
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
    /// Runs `work` one level deeper.
    #[inline(always)]
    pub fn with_stack<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> Result<T, Fault> {
        let levels = LEVELS.get();
        if levels >= ALLOWED.get() {
            self.allow_more(levels)?;
        }
        LEVELS.set(levels + 1);
        let result = work(self);
        LEVELS.set(levels);
        ALLOWED.set(ALLOWED.get().min(levels + 2 * LEVELS_PER_ANSWER));
        Ok(result)
    }

    #[cold]
    #[inline(never)]
    fn allow_more(&self, levels: usize) -> Result<(), Fault> {
        let has_room = browser_has_room()
            .map_or(levels < MOST_UNASKED, |answer| answer && levels < MOST_ASKED);
        if !has_room || !own_stack_has_room() {
            return Err(self.out_of_stack());
        }
        ALLOWED.set(levels + LEVELS_PER_ANSWER);
        Ok(())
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
