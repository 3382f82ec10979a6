use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

/// What a script may use. The defaults are safe for scripts from people whom you do not trust.
///
/// ```
/// let mut engine = ellone::Engine::new();
/// engine.limits_mut().max_steps = Some(1_000);
/// let error = engine.eval::<()>("while true do {}").unwrap_err();
/// assert_eq!(error.code(), ellone::Code::StepLimit);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Steps in one run; 250 million. A step is a round of a loop, a call, or an item's worth of
    /// a built-in's work.
    pub max_steps: Option<u64>,
    /// The time of one run, and of checking or fixing one text; 10 seconds.
    pub timeout: Option<Duration>,
    /// The bytes that all values and calls of an instance or session hold at one time; 128 MiB.
    pub max_memory: usize,
    /// Calls within calls; 10,000.
    pub max_depth: usize,
    /// The size of one integer; 10 million bits.
    pub max_integer_bits: usize,
    /// Brackets, blocks and bodies within each other; 256, and 64 on WebAssembly.
    pub max_nesting: usize,
    /// The bytes of one script's text; 16 MiB.
    pub max_source_size: usize,
    /// The bytes that one run prints, with its line ends; 64 MiB.
    pub max_output: Option<usize>,
    /// The bytes that checking one text takes, by an estimate; 1 GiB.
    pub max_check_memory: usize,
    /// The errors of one text that are kept, and as many warnings; 10,000.
    pub max_reports: usize,
}

impl Default for Limits {
    fn default() -> Self {
        let syntax = ellone_parser::syntax::Options::default();
        Limits {
            max_steps: Some(250_000_000),
            timeout: Some(Duration::from_secs(10)),
            max_memory: 128 << 20,
            max_depth: 10_000,
            max_integer_bits: 10_000_000,
            max_nesting: syntax.max_nesting,
            max_source_size: 16 << 20,
            max_output: Some(64 << 20),
            max_check_memory: 1 << 30,
            max_reports: syntax.max_reports,
        }
    }
}

/// Stops runs from another thread or a signal handler.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicU64>);

impl Canceller {
    pub(crate) fn new() -> Canceller {
        Canceller(Arc::default())
    }

    /// Stops the runs and checks that are in progress with a `cancelled` error. Later runs are not
    /// affected.
    pub fn cancel(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// Stops the runs of one request. Unlike a [`Canceller`] it stays cancelled, so it also stops a run
/// that has not begun yet.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// One that is not cancelled.
    pub fn new() -> CancelToken {
        CancelToken::default()
    }

    /// From now on, each run that has this token or a clone of it fails with `cancelled`.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Release);
    }

    /// Whether it, or a clone of it, has been cancelled.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}
