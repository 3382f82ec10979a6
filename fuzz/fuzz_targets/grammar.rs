//! Each reader of grammars, and the verbs on what it reads. The last line is also an input to parse.

#![no_main]

use ellone::{Color, Format, Source};
use ellone_fuzz::{GRAMMAR, within_bounds};
use ellone_workbench::lr::Kind;
use ellone_workbench::methods::{Method, Recovery};
use ellone_workbench::recognizer::Language;
use ellone_workbench::transform::Transformation;
use ellone_workbench::verbs::{self, Form, Text, TextLimits};
use ellone_workbench::{Notation, ReadOptions, Refusal, Subject};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| within_bounds(bytes, GRAMMAR, target));

const FOREIGN: [Notation; 5] =
    [Notation::Yacc, Notation::Antlr, Notation::Iso, Notation::W3c, Notation::Abnf];

fn target(bytes: &[u8]) {
    let Ok(source) = Source::decode("fuzz.bnf", bytes.to_vec()) else { return };
    let input = source.text().lines().last().unwrap_or("").trim_start_matches('#');
    let input = &input[..input.floor_char_boundary(24)];
    let _ = verbs::pushdown(&source, input, Form::Text(80));
    for notation in FOREIGN.map(Some).into_iter().chain([None]) {
        let subject = Subject::read(&source, ReadOptions { notation, spelling: None });
        if let Err(errors) = subject.and_then(|subject| study(subject, input, bytes.len())) {
            for error in errors.iter().take(3) {
                error.render(Format::Plain, Color::Never);
            }
        }
    }
}

/// `choice` picks among the verbs, since all of them would be slow.
fn study(mut subject: Subject, input: &str, choice: usize) -> Result<(), Refusal> {
    let methods = [
        Method::Table(Recovery::Phrase),
        Method::Table(Recovery::Panic),
        Method::Predictive,
        Method::Automaton,
        Method::ShiftReduce,
    ];
    let rewritings = [
        Transformation::LeftRecursion,
        Transformation::LeftFactor,
        Transformation::Precedence,
        Transformation::DanglingElse,
    ];
    let form = Form::Text(80);
    subject.max_errors = 3;
    verbs::check(&subject, form)?;
    let _ = verbs::transform(&subject, &[rewritings[choice % 4]], &[], false);
    let _ = verbs::parse(&subject, Text::Given(input), methods[choice % 5], &[], form);
    match choice % 3 {
        0 => verbs::lr_table(&subject, Kind::Lalr1, Form::Svg),
        1 => verbs::descent(&subject, Language::C),
        _ => verbs::parse_text(&subject, &Source::from(input), TextLimits::default(), form),
    }
    .map(drop)
}
