//! What compiled code runs on: one stack of values, a budget, and a place to park an error.

mod budget;
mod call;
mod clock;
mod fault;
mod memory;
#[cfg_attr(target_family = "wasm", path = "wasm_stack.rs")]
mod native_stack;

use std::any::Any;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ellone_diagnostics::{Code, Span};
use ellone_parser::syntax::ast::Numbers;
use foldhash::HashMap;

pub use budget::Budget;
pub use call::{in_host_call, not_callable, wrong_count};
pub use fault::{Fault, HostError};
pub use memory::Charge;

use super::{HostConstant, Printer};
use crate::runtime::value::Value;

/// Room for this many slots is kept from one run to the next.
const SPARE_SLOTS: usize = 256 + WINDOW;
/// So many slots from the start of a frame exist whether or not it has that many, so that a byte
/// indexes them with no check. The stack's last so many are not charged.
pub const WINDOW: usize = 256;

/// A compiled node of the tree.
pub type Eval<T> = Box<dyn Fn(&mut Machine) -> Result<T, Stop>>;

/// A run has failed, and the fault is parked in the machine. It has no size, which is what lets a
/// `Result<Value, Stop>` come back in two registers.
pub struct Stop;

/// How a statement ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Next,
    Break,
    Continue,
    /// The value is in [`Machine::returned`].
    Return,
}

#[derive(Clone, Copy, PartialEq)]
pub struct MachineId(u64);

/// Where printed lines go.
pub enum Outlet {
    StandardOutput,
    Engine(Arc<Printer>),
    Own(Box<dyn FnMut(&str)>),
}

pub struct Machine {
    /// The globals, then the frames. A slot that is not in use holds nothing on the heap.
    pub stack: Vec<Value>,
    /// Where the running function's frame begins; 0 at the top level.
    pub base: usize,
    /// Where a built-in or host function may put the frame of a function that it calls.
    pub top: usize,
    pub budget: Budget,
    pub returned: Value,
    /// Whether a top-level `return` has ended the script.
    pub has_returned: bool,
    pub is_running: bool,
    pub outlet: Outlet,
    /// What the host's functions can reach, one of each type.
    pub data: Vec<Box<dyn Any>>,
    /// The host's constants that have been made, by their address and whether they are exact.
    constants: HashMap<(usize, bool), Value>,
    pub id: MachineId,
    stack_charge: Charge,
    fault: Option<Fault>,
    /// What ends the run as soon as the host function that has met it returns.
    final_fault: Option<Fault>,
}

impl Machine {
    pub fn new(budget: Budget, outlet: Outlet) -> Machine {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Machine {
            stack: Vec::new(),
            base: 0,
            top: 0,
            stack_charge: Charge::none(budget.meter()),
            budget,
            returned: Value::Nil,
            has_returned: false,
            is_running: false,
            outlet,
            data: Vec::new(),
            constants: HashMap::default(),
            id: MachineId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            fault: None,
            final_fault: None,
        }
    }

    /// Starts a run whose first `globals` slots are globals.
    #[inline]
    pub fn begin(&mut self, globals: usize) -> Result<(), Fault> {
        self.budget.begin();
        (self.base, self.top, self.has_returned, self.is_running) = (0, globals, false, true);
        self.budget.native_stack.begin();
        self.budget.check_token()?;
        self.budget.depth = call::depth_of_callers();
        if self.budget.depth > self.budget.limits.max_depth { Err(self.too_deep()) } else { Ok(()) }
    }

    /// Ends a run, and leaves its `globals` without values. A run that went well has let go of
    /// its other slots itself.
    #[inline]
    pub fn reset(&mut self, globals: usize, went_well: bool) {
        if went_well && self.stack.len() <= globals + SPARE_SLOTS {
            for global in &mut self.stack[..globals] {
                global.set(Value::Unset);
            }
        } else {
            self.unwind(0);
        }
        self.is_running = false;
    }

    /// Ends a call by the host. One that went well has let go of its slots itself.
    pub fn end_call(&mut self, globals: usize, went_well: bool) {
        if !went_well || self.stack.len() > globals + SPARE_SLOTS {
            self.unwind(globals);
        }
        self.is_running = false;
    }

    /// Lets go of all but the first `globals` slots, and of the room that deep calls took.
    pub fn unwind(&mut self, globals: usize) {
        self.final_fault = None;
        self.stack.truncate(globals);
        if self.stack.capacity() > 4 * globals + SPARE_SLOTS {
            self.stack.shrink_to(2 * globals + WINDOW);
            self.stack_charge.shrink_to(2 * globals * size_of::<Value>());
        }
    }

    /// Makes sure that the stack has `size` slots.
    #[inline(always)]
    pub fn reserve(&mut self, size: usize) -> Result<(), Fault> {
        if size > self.stack.len() { self.grow(size) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, size: usize) -> Result<(), Fault> {
        let charged = self.stack.capacity().saturating_sub(WINDOW);
        if size > self.stack.capacity() {
            let capacity = size.saturating_sub(WINDOW).max(2 * charged);
            self.stack_charge.resize(&self.budget, capacity * size_of::<Value>())?;
            self.stack.reserve_exact(capacity + WINDOW - self.stack.len());
        }
        self.stack.resize(size, Value::Unset);
        Ok(())
    }

    /// Stores into a slot of the running frame.
    #[inline(always)]
    pub fn store(&mut self, slot: usize, value: Value) {
        self.stack[self.base + slot].set(value);
    }

    /// Lets go of some slots of the running frame.
    #[inline(always)]
    pub fn release(&mut self, slots: std::ops::Range<usize>) {
        for slot in slots {
            self.stack[self.base + slot].release();
        }
    }

    /// Parks `fault`, which happened at `span` or in a call made there.
    #[cold]
    #[inline(never)]
    pub fn fail(&mut self, fault: Fault, span: Span) -> Stop {
        self.fault = Some(fault.at(span));
        Stop
    }

    /// Gives an operation's result its place in the source.
    #[inline(always)]
    pub fn locate<T>(&mut self, result: Result<T, Fault>, span: Span) -> Result<T, Stop> {
        result.map_err(|fault| self.fail(fault, span))
    }

    #[cold]
    pub fn take_fault(&mut self, _: Stop) -> Fault {
        self.fault.take().unwrap_or_else(|| Fault::new(Code::HostError, "the run stopped"))
    }

    /// For a fault that a host function is about to get, and might swallow.
    pub fn keep_if_final(&mut self, fault: Fault) -> Fault {
        if matches!(fault.code(), Code::Cancelled | Code::StepLimit | Code::TimeLimit) {
            self.final_fault = Some(fault.clone());
        }
        fault
    }

    /// Hands a line to the host.
    pub fn print(&mut self, line: &str) -> Result<(), Fault> {
        self.budget.print(line)?;
        in_host_call(self, |machine| {
            match &mut machine.outlet {
                Outlet::Engine(printer) => printer(line),
                Outlet::Own(printer) => printer(line),
                Outlet::StandardOutput => {
                    writeln!(std::io::stdout(), "{line}").map_err(|error| {
                        Fault::new(Code::HostError, format!("cannot print: {error}"))
                    })?
                }
            }
            Ok(())
        })
    }

    /// A constant of the host's, which is made once for all its mentions.
    pub fn constant(&mut self, make: &Arc<HostConstant>, numbers: Numbers) -> Result<Value, Fault> {
        let key = (Arc::as_ptr(make).addr(), numbers == Numbers::Exact);
        if let Some(made) = self.constants.get(&key) {
            return Ok(made.copy());
        }
        let made = make(&mut self.budget, numbers)?;
        self.constants.insert(key, made.copy());
        Ok(made)
    }

    /// Pays for one round of a loop.
    #[inline(always)]
    pub fn tick(&mut self, steps: usize, span: Span) -> Result<(), Stop> {
        let paid = self.budget.spend_few(steps);
        self.locate(paid, span)
    }
}
