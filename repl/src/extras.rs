//! The functions that only the command has, since the library reaches no clock.

use ellone::Engine;

/// Each with its usage and what it gives.
pub const HELP: [(&str, &str); 3] = [
    ("today()", "The date in this machine's time zone."),
    ("now()", "The present instant."),
    ("random()", "A float from 0 up to but not including 1. It is not fit for secrets."),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    HELP.iter().map(|(usage, _)| usage.trim_end_matches("()"))
}

pub fn register(engine: &mut Engine) {
    engine.register_new("today", || jiff::ZonedDateTime::now().date());
    engine.register_new("now", jiff::Timestamp::now);
    engine.register_new("random", fastrand::f64);
}
