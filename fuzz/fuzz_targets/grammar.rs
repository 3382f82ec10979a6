//! The grammar reader, and the verbs on what it reads. The last line is also an input to parse.

#![no_main]

use ellone::{Color, Format, Source};
use ellone_fuzz::{GRAMMAR, within_bounds};
use ellone_workbench::methods::{Method, Recovery};
use ellone_workbench::transform::Transformation;
use ellone_workbench::verbs::{self, Form};
use ellone_workbench::{ReadOptions, Subject};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| within_bounds(bytes, GRAMMAR, target));

fn target(bytes: &[u8]) {
    let Ok(source) = Source::decode("fuzz.bnf", bytes.to_vec()) else { return };
    let subject = match Subject::read(&source, ReadOptions::default()) {
        Ok(subject) => subject,
        Err(errors) => {
            return errors
                .iter()
                .take(3)
                .for_each(|error| drop(error.render(Format::Plain, Color::Never)));
        }
    };
    let input = source.text().lines().last().unwrap_or("").trim_start_matches('#');
    let methods = [
        Method::Table(Recovery::Phrase),
        Method::Table(Recovery::Panic),
        Method::Predictive,
        Method::Automaton,
    ];
    let rewritings = [
        Transformation::LeftRecursion,
        Transformation::LeftFactor,
        Transformation::Precedence,
        Transformation::DanglingElse,
    ];
    let _ = verbs::check(&subject, 3);
    let _ = verbs::transform(&subject, &[rewritings[bytes.len() % 4]], &[], false);
    let _ = verbs::parse(
        &subject,
        &input[..input.floor_char_boundary(24)],
        methods[bytes.len() % 4],
        &[],
        Form::Text(80),
    );
}
