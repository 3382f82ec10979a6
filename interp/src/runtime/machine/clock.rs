//! The clock that the deadline is read from.

use std::time::Duration;

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
use std::time::Instant;
#[cfg(all(target_family = "wasm", target_os = "unknown", feature = "web"))]
use web_time::Instant;

/// Tells how long a run has taken.
#[derive(Default)]
#[cfg(any(feature = "web", not(all(target_family = "wasm", target_os = "unknown"))))]
pub struct Clock {
    /// Read at the first look, so that a short run of nothing but the script's own code never reads it.
    started: Option<Instant>,
}

#[cfg(any(feature = "web", not(all(target_family = "wasm", target_os = "unknown"))))]
impl Clock {
    pub fn elapsed(&mut self) -> Duration {
        let now = Instant::now();
        now - *self.started.get_or_insert(now)
    }

    pub fn note_steps(&mut self, _steps: u64) {}
}

/// Bare WebAssembly has no clock, so there the time is estimated from the steps.
#[derive(Default)]
#[cfg(all(target_family = "wasm", target_os = "unknown", not(feature = "web")))]
pub struct Clock {
    steps: u64,
}

#[cfg(all(target_family = "wasm", target_os = "unknown", not(feature = "web")))]
impl Clock {
    const NANOSECONDS_PER_STEP: u64 = 100;

    pub fn elapsed(&mut self) -> Duration {
        Duration::from_nanos(self.steps.saturating_mul(Clock::NANOSECONDS_PER_STEP))
    }

    pub fn note_steps(&mut self, steps: u64) {
        self.steps = self.steps.saturating_add(steps);
    }
}
