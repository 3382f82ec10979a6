//! Recovery and `fix`: every fix fits its source, and a sound script is left alone.

#![no_main]

use ellone::{Engine, Source};
use ellone_fuzz::{SCRIPT, within_bounds};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| within_bounds(bytes, SCRIPT, target));

fn target(bytes: &[u8]) {
    let Ok(source) = Source::decode("fuzz.ell", bytes.to_vec()) else { return };
    // A few characters of the East Asian encodings can be written in two ways.
    let is_east_asian =
        || source.text().contains(|c| c >= '\u{2000}') && str::from_utf8(bytes).is_err();
    assert!(source.to_bytes() == bytes || is_east_asian());
    let mut engine = Engine::new();
    // Later errors go the same ways as the first few.
    engine.limits_mut().max_reports = 2;
    match engine.compile(source.clone()) {
        Ok(_) => assert_eq!(engine.fix(source.clone(), &[]).0.text(), source.text()),
        Err(error) => {
            for fix in error.diagnostics().iter().filter_map(|found| found.fix.as_ref()) {
                assert!(
                    fix.edits.iter().all(|edit| source.text().get(edit.span.range()).is_some())
                );
                assert!(fix.edits.is_sorted_by(|a, b| a.span.end() <= b.span.start()));
            }
            // It checks the text many times over, so not every input gets it.
            if bytes.len().is_multiple_of(16) {
                engine.fix_suggested(source, &[]);
            }
        }
    }
}
