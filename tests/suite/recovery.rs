//! The quick version of the measurement in `benches`, and the bounds of recovery.

use std::collections::BTreeMap;

use ellone::syntax::TokenKind;
use ellone::{Code, Engine, Fix, Source, syntax};
use ellone_parser::ll1::Repairs;
use ellone_parser::syntax::{Options, parse};
use ellone_tests::slips::{count_errors, error_lines, programs, samples, score_fixes};

use crate::support::root;

fn all_programs() -> Vec<String> {
    ["examples", "tests/programs", "tests/tuning"]
        .iter()
        .flat_map(|folder| programs(&root().join(folder)))
        .collect()
}

// The thresholds allow for the small samples; docs/errors.md has the full figures.

#[test]
fn one_slip_is_one_error() {
    let programs = all_programs();
    let counts = count_errors(&samples(&programs, 200, 1, 7), error_lines);
    assert!(counts.exact.percent() >= 99.0 && counts.near.percent() >= 98.0, "{counts:?}");
}

#[test]
fn what_fix_calls_mended_is_the_authors_program() {
    let programs = all_programs();
    let fixes = score_fixes(&samples(&programs, 200, 1, 9), |_, _, _| {});
    assert!(fixes.right.percent() >= 97.0 && fixes.mended.percent() >= 37.0, "{fixes:?}");
    assert!(fixes.restored.percent() >= 86.0 && fixes.no_echo.percent() >= 98.0, "{fixes:?}");
}

/// How often each name and literal occurs.
fn words(text: &str) -> BTreeMap<&str, usize> {
    use TokenKind::{False, Name, Nil, Number, String, True};
    let mut counts = BTreeMap::new();
    for token in syntax::tokens(text)
        .filter(|token| matches!(token.kind, Name | Number | String | True | False | Nil))
    {
        // `3.` is mended as `3.0`.
        *counts.entry(text[token.span.range()].trim_end_matches(".0")).or_default() += 1;
    }
    counts
}

#[test]
fn a_certain_fix_keeps_every_name_and_literal_that_is_not_the_mistake() {
    let programs = all_programs();
    let mut changed = 0;
    for sample in samples(&programs, 300, 1, 10) {
        let error = Engine::new().compile_with(&sample.text, &["args"]).unwrap_err();
        let fixes = error.diagnostics().iter().filter_map(|found| found.fix.as_ref());
        let fixed = Fix::apply_all(&sample.text, fixes.filter(|fix| fix.is_certain));
        changed += usize::from(fixed != sample.text);
        let (meant, kept) = (words(sample.original), words(&fixed));
        for (word, written) in words(&sample.text) {
            let owed = written.min(meant.get(word).copied().unwrap_or(0));
            assert!(
                kept.get(word).copied().unwrap_or(0) >= owed,
                "`{word}` is lost after {:?}",
                sample.slips
            );
        }
    }
    assert!(changed > 100, "only {changed} texts had a certain fix");
}

#[test]
fn ordinary_programs_draw_no_warning() {
    for program in [all_programs(), programs(&root().join("tests/unseen"))].concat() {
        let script = Engine::new().compile_with(&program, &["args"]).unwrap();
        assert!(script.warnings().is_empty(), "{:?}", script.warnings());
    }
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
    let parsed =
        parse(&source, &|_| None, Options { repairs: Repairs::None, ..Options::default() });
    assert_eq!(
        parsed.errors.iter().map(|error| error.position().line).collect::<Vec<_>>(),
        [1, 2, 3, 4]
    );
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
        let codes: Vec<Code> = errors
            .iter()
            .map(|error| error.code)
            .filter(|&code| code != Code::NestingTooDeep)
            .collect();
        assert_eq!(codes, [code], "{piece}");
    }
}
