//! What a run may still use. Steps are handed out in batches, so the hot path is one subtraction,
//! and the clock and the cancellers are looked at only between batches.

use std::rc::Rc;
use std::sync::Arc;

use ellone_diagnostics::Code;

use super::Fault;
use super::clock::Clock;
use super::memory::{Charge, Meter, size};
use super::native_stack::NativeStack;
use crate::runtime::value::Value;
use crate::runtime::{CancelToken, Canceller, HostTypes, Limits};

/// A step is a few nanoseconds of work, so a batch is well under a millisecond.
const BATCH: u64 = 4096;
/// Copying or scanning this many bytes counts as one step.
const BYTES_PER_STEP: usize = 16;

/// Several times the bytes of the largest frame that a call can do without.
const AMPLE_FOR_FRAME: usize = 2048;

pub struct Budget {
    /// What is left of this batch.
    fuel: isize,
    /// What is left after it.
    steps: u64,
    /// The steps so far of work that stays done.
    lasting: u64,
    /// How many calls are running.
    pub depth: usize,
    depth_without_frames: usize,
    pub(super) native_stack: NativeStack,
    meter: Rc<Meter>,
    pub limits: Limits,
    clock: Clock,
    /// The engine's and the machine's own, each with its count when the run began.
    cancellers: [(Canceller, u64); 2],
    pub token: Option<CancelToken>,
    /// How often the machine has started with no variables.
    pub run: u64,
    /// What the host has said of its own types, if it has any.
    pub host_types: Option<Arc<HostTypes>>,
    /// The bytes that the run has printed.
    printed: usize,
    /// One-character strings, made once.
    ascii: Vec<Value>,
    /// The names of the host's fields and variants, by their address and length.
    #[cfg(feature = "serde")]
    keys: foldhash::HashMap<(usize, usize), Value>,
    /// What a built-in keeps from one call to the next.
    #[cfg(feature = "regex")]
    pub kept: Option<Box<dyn std::any::Any>>,
}

/// The steps that were left at some time.
pub struct Mark {
    fuel: isize,
    steps: u64,
    lasting: u64,
}

impl Budget {
    pub fn new(limits: Limits, engine: Canceller) -> Budget {
        let cancellers = [(engine, 0), (Canceller::new(), 0)];
        let meter = Meter::new(limits.max_memory);
        let mut budget = Budget {
            fuel: 0,
            steps: 0,
            lasting: 0,
            depth: 0,
            depth_without_frames: 0,
            native_stack: NativeStack::new(),
            meter,
            limits,
            clock: Clock::default(),
            cancellers,
            token: None,
            run: 0,
            host_types: None,
            printed: 0,
            ascii: Vec::new(),
            #[cfg(feature = "serde")]
            keys: foldhash::HashMap::default(),
            #[cfg(feature = "regex")]
            kept: None,
        };
        budget.begin();
        budget
    }

    /// For work that is bounded by other means.
    pub fn unlimited() -> Budget {
        let limits = Limits {
            max_steps: None,
            timeout: None,
            max_memory: usize::MAX,
            max_integer_bits: usize::MAX,
            ..Limits::default()
        };
        Budget::new(limits, Canceller::new())
    }

    #[inline]
    pub fn begin(&mut self) {
        let steps = self.limits.max_steps.unwrap_or(u64::MAX);
        (self.fuel, self.steps) = (steps.min(BATCH) as isize, steps.saturating_sub(BATCH));
        (self.clock, self.printed) = (Clock::default(), 0);
        self.meter.set_limit(self.limits.max_memory);
        self.depth_without_frames =
            self.limits.max_depth.min(self.limits.max_memory / AMPLE_FOR_FRAME);
        for (canceller, count) in &mut self.cancellers {
            *count = canceller.count();
        }
    }

    pub fn steps_left(&self) -> u64 {
        self.steps.saturating_add_signed(self.fuel as i64)
    }

    pub fn canceller(&self) -> Canceller {
        self.cancellers[1].0.clone()
    }

    /// Whether one more call can do without a frame, and so without a charge: it needs neither an
    /// error nor more native stack, and the frames so far would be well within the memory limit.
    #[inline(always)]
    pub fn allows_call(&self) -> bool {
        self.depth < self.depth_without_frames && self.native_stack.has_room()
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { fuel: self.fuel, steps: self.steps, lasting: self.lasting }
    }

    /// Takes back the steps of work that gave no result, and so is to be done again.
    #[cold]
    pub fn go_back(&mut self, mark: Mark) {
        let lasting = self.lasting.wrapping_sub(mark.lasting);
        (self.fuel, self.steps) = (mark.fuel - lasting as isize, mark.steps);
    }

    /// Does work that is not done again after [`go_back`](Self::go_back), and so stays paid for.
    pub fn lastingly<T>(&mut self, work: impl FnOnce(&mut Budget) -> T) -> T {
        let before = self.steps_left();
        let result = work(self);
        self.lasting = self.lasting.wrapping_add(before.saturating_sub(self.steps_left()));
        result
    }

    /// For a number of steps that the size of the source bounds.
    #[inline(always)]
    pub fn spend_few(&mut self, steps: usize) -> Result<(), Fault> {
        self.fuel -= steps as isize;
        if self.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.spend_few(steps.min(isize::MAX as usize / 2))
    }

    #[inline(always)]
    pub fn spend_on_bytes(&mut self, bytes: usize) -> Result<(), Fault> {
        self.spend_few(bytes / BYTES_PER_STEP)
    }

    #[cold]
    #[inline(never)]
    fn refuel(&mut self) -> Result<(), Fault> {
        let owed = std::mem::take(&mut self.fuel).unsigned_abs() as u64;
        if let Some(limit) = self.limits.max_steps {
            let Some(left) = std::mem::take(&mut self.steps).checked_sub(owed) else {
                return Err(Fault::new(
                    Code::StepLimit,
                    format!("the script was stopped at its limit of {limit} steps"),
                ));
            };
            self.steps = left;
        }
        self.clock.note_steps(BATCH + owed);
        self.poll()?;
        self.fuel = self.steps.min(BATCH) as isize;
        self.steps -= self.fuel as u64;
        Ok(())
    }

    #[inline]
    pub fn check_token(&self) -> Result<(), Fault> {
        if self.token.as_ref().is_some_and(CancelToken::is_cancelled) {
            Err(cancelled())
        } else {
            Ok(())
        }
    }

    /// Looks at the cancellers and the clock.
    pub fn poll(&mut self) -> Result<(), Fault> {
        self.check_token()?;
        if self.cancellers.iter().any(|(canceller, count)| canceller.count() != *count) {
            return Err(cancelled());
        }
        let Some(timeout) = self.limits.timeout else { return Ok(()) };
        if self.clock.elapsed() > timeout {
            let message = format!("the script was stopped at its time limit of {timeout:?}");
            return Err(Fault::new(Code::TimeLimit, message));
        }
        Ok(())
    }

    /// The host's code may take any time, so its calls are not left to the batches.
    #[inline]
    pub fn before_host_call(&mut self) -> Result<(), Fault> {
        self.spend_few(1)?;
        self.poll()
    }

    /// Pays for a line that is about to be printed.
    pub fn print(&mut self, line: &str) -> Result<(), Fault> {
        self.printed = self.printed.saturating_add(line.len() + 1);
        match self.limits.max_output {
            Some(limit) if self.printed > limit => {
                let message = format!("this would pass the limit of {} of output", size(limit));
                Err(Fault::new(Code::OutputLimit, message))
            }
            Some(_) | None => Ok(()),
        }
    }

    pub fn meter(&self) -> &Rc<Meter> {
        &self.meter
    }

    #[inline(always)]
    pub fn charge(&self, bytes: usize) -> Result<Charge, Fault> {
        Charge::new(&self.meter, bytes)
    }

    /// Checks that there is room for something short-lived.
    pub fn allow_bytes(&self, bytes: usize) -> Result<(), Fault> {
        self.meter.allow(bytes)
    }

    /// Checks the size, or an estimate of it, of an integer.
    pub fn allow_bits(&self, bits: f64) -> Result<(), Fault> {
        let limit = self.limits.max_integer_bits;
        if bits <= limit as f64 {
            return Ok(());
        }
        let size = if bits < 1e15 { format!("about {bits:.0}") } else { "far more".to_owned() };
        Err(Fault::new(
            Code::IntegerLimit,
            format!("this integer would pass the limit of {limit} bits"),
        )
        .with_label(format!("needs {size} bits")))
    }

    /// A string of one scalar.
    #[inline]
    pub fn scalar(&mut self, scalar: char) -> Result<Value, Fault> {
        match self.ascii.get(scalar as usize) {
            Some(Value::Text(made)) => Ok(Value::Text(made.clone())),
            _ => self.new_scalar(scalar),
        }
    }

    /// A name from the host's code, which is made once.
    #[cfg(feature = "serde")]
    pub fn key(&mut self, name: &'static str) -> Result<Value, Fault> {
        /// A host may leak names without end.
        const MOST_KEYS: usize = 1024;
        let identity = (name.as_ptr().addr(), name.len());
        if let Some(Value::Text(made)) = self.keys.get(&identity) {
            return Ok(Value::Text(made.clone()));
        }
        let made = Value::text(self, name)?;
        if self.keys.len() < MOST_KEYS {
            self.keys.insert(identity, made.clone());
        }
        Ok(made)
    }

    fn new_scalar(&mut self, scalar: char) -> Result<Value, Fault> {
        let value = Value::text(self, scalar.encode_utf8(&mut [0; 4]))?;
        if scalar.is_ascii() {
            self.ascii.resize(128, Value::Nil);
            self.ascii[scalar as usize] = value.clone();
        }
        Ok(value)
    }
}

#[cold]
fn cancelled() -> Fault {
    Fault::new(Code::Cancelled, "the script was cancelled")
}
