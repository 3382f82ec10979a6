//! The functions that only the command has, since the library reaches no clock.

use ellone::Engine;

pub fn register(engine: &mut Engine) {
    engine
        .register_new("today", || jiff::ZonedDateTime::now().date())
        .describe("today", "The date in this machine's time zone.")
        .register_new("now", jiff::Timestamp::now)
        .describe("now", "The present instant.")
        .register_new("random", fastrand::f64)
        .describe("random", "A float from 0 up to but not including 1. It is not fit for secrets.");
}
