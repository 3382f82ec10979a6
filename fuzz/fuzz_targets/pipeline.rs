//! Bytes to a finished run, under limits, with its reports drawn.

#![no_main]

use ellone::{Code, Color, Echo, Engine, Format, Source};
use ellone_fuzz::{SCRIPT, within_bounds};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| within_bounds(bytes, SCRIPT, target));

fn target(bytes: &[u8]) {
    let Ok(source) = Source::decode("fuzz.ell", bytes.to_vec()) else { return };
    let mut engine = Engine::new();
    let limits = engine.on_print(|_| {}).limits_mut();
    (limits.max_steps, limits.max_memory, limits.max_depth) = (Some(50_000), 4 << 20, 300);
    // Recovery takes a hundred times as long as a run, and the fixer's target is the one for it.
    limits.max_reports = usize::from(bytes.len().is_multiple_of(16));
    let mut session = engine.session();
    session.set_echo(if bytes.len().is_multiple_of(2) { Echo::Script } else { Echo::Prompt(40) });
    if let Err(error) = session.eval::<()>(source) {
        let format = [Format::Rich, Format::Plain, Format::Json][bytes.len() % 3];
        assert!(
            !error.render(format, Color::Never).contains(|c: char| c.is_control() && c != '\n')
        );
    }
    // The session goes on, unless the script's variables have filled its memory.
    let next = session.eval::<i64>("1 + 1").map_err(|error| error.code());
    assert!(matches!(next, Ok(2) | Err(Code::MemoryLimit)), "{next:?}");
}
