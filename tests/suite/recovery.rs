//! The quick version of the measurement in `benches`, and the bounds of recovery.

use ellone::{Code, Source, syntax};
use ellone_parser::ll1::Repairs;
use ellone_parser::syntax::{Options, parse};
use ellone_tests::slips::{count_errors, error_lines, programs, samples, score_fixes};

use crate::support::root;

fn all_programs() -> Vec<String> {
    [programs(&root().join("examples")), programs(&root().join("tests/programs"))].concat()
}

// The thresholds allow for the small samples; docs/errors.md has the full figures.

#[test]
fn one_slip_is_one_error_with_a_fix() {
    let programs = all_programs();
    let samples = samples(&programs, 270, 1, 7);
    let (counts, fixes) = (count_errors(&samples, error_lines), score_fixes(&samples, |_, _| {}));
    assert!(counts.exact.percent() >= 99.0 && counts.near.percent() >= 97.0, "{counts:?}");
    assert!(
        fixes.parses.percent() >= 95.0 && fixes.restored.percent() >= 86.0 && fixes.no_echo.percent() >= 98.0,
        "{fixes:?}"
    );
}

#[test]
fn five_slips_are_five_errors() {
    let programs = all_programs();
    let counts = count_errors(&samples(&programs, 70, 5, 8), error_lines);
    assert!(counts.exact.percent() >= 94.0, "{counts:?}");
}

#[test]
fn synchronisation_alone_goes_on_to_the_next_statement() {
    let source = Source::from("let a = * 1\nif a ) ( then print(1)\nlet b = (2\nb +");
    let parsed = parse(&source, |_| None, Options { repairs: Repairs::None, ..Options::default() });
    assert_eq!(parsed.errors.iter().map(|error| error.position().line).collect::<Vec<_>>(), [1, 2, 3, 4]);
    assert!(parsed.errors.iter().all(|error| error.fix.is_none()));
    assert_eq!(parsed.ast.unwrap().statements().len(), 4);
}

#[test]
fn every_error_of_a_long_file_is_reported() {
    let errors = syntax::parse("let a = 1 + * 2\nlet b = a\n".repeat(3000)).1;
    assert!(errors.iter().map(|error| error.position().line).eq((1..6000).step_by(2)));
}

#[test]
fn runs_of_brackets_and_junk_end() {
    for (piece, code) in [
        ("(", Code::MissingToken),
        ("[", Code::UnclosedBracket),
        ("{", Code::UnclosedBracket),
        (")", Code::UnexpectedToken),
        ("@", Code::BadCharacter),
    ] {
        let errors = syntax::parse(piece.repeat(20_000)).1;
        let codes: Vec<Code> =
            errors.iter().map(|error| error.code).filter(|&code| code != Code::NestingTooDeep).collect();
        assert_eq!(codes, [code], "{piece}");
    }
}
