//! All ways of running a program must agree on random ones: in output, value and error, and where
//! they are lowered alike, in steps. The closures have arithmetic of their own.

mod programs;

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::{Engine, Error, Limits, Value};
use crate::lower::Tuning;
use programs::{Family, MIXED, NUMERIC};

#[derive(Clone, Copy)]
enum Manner {
    /// One instance, twice.
    Instance,
    /// Each line is an entry, and an error ends only that.
    Session,
}

#[derive(Debug, PartialEq)]
struct Outcome {
    printed: Vec<String>,
    results: Vec<Result<String, String>>,
}

/// With the steps that each run has left.
fn run(tuning: Tuning, manner: Manner, max_steps: u64, text: &str) -> (Outcome, Vec<u64>) {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let (mut engine, sink) = (Engine::new(), lines.clone());
    engine.on_print(move |line| sink.lock().unwrap().push(line.to_owned()));
    *engine.limits_mut() =
        Limits { max_steps: Some(max_steps), max_integer_bits: 2000, ..Limits::default() };
    Arc::make_mut(&mut engine.host).tuning = tuning;
    let (mut results, mut steps) = (Vec::new(), Vec::new());
    let mut keep = |result: Result<Value, Error>, left: u64| {
        steps.extend(result.is_ok().then_some(left));
        results.push(result.map(|value| value.to_string()).map_err(|error| error.to_string()));
    };
    match manner {
        Manner::Instance => {
            let mut instance = engine.compile(text).unwrap().instance();
            for _ in 0..2 {
                keep(instance.run(()), instance.machine.budget.steps_left());
            }
        }
        Manner::Session => {
            let mut session = engine.session();
            if text.starts_with("use exact") {
                session.set_numbers(super::Numbers::Exact);
            }
            for line in text.lines() {
                keep(session.eval(line), session.machine.budget.steps_left());
            }
        }
    }
    let printed = std::mem::take(&mut *lines.lock().unwrap());
    (Outcome { printed, results }, steps)
}

/// `TUNING_SEEDS=1000..9000` tries others.
fn agree(family: &Family, programs: u64) {
    const AMPLE: u64 = 200_000;
    let seeds = std::env::var("TUNING_SEEDS").unwrap_or(format!("0..{programs}"));
    let (start, end) = seeds.split_once("..").unwrap();
    let (mut finished, mut all) = (0, 0);
    for seed in start.parse().unwrap()..end.parse().unwrap() {
        let rng = &mut Rng::with_seed(seed);
        let (text, manner) =
            (family.program(rng), if rng.bool() { Manner::Instance } else { Manner::Session });
        let walked = run(Tuning::Walked, manner, AMPLE, &text);
        assert_eq!(run(Tuning::Eager, manner, AMPLE, &text), walked, "seed {seed}:\n{text}");
        let has_run_out = |outcome: &Outcome| {
            outcome.results.iter().any(|it| it.as_ref().is_err_and(|it| it.contains("limit of")))
        };
        let general = run(Tuning::General, manner, AMPLE, &text).0;
        if !has_run_out(&general) && !has_run_out(&walked.0) {
            assert_eq!(walked.0, general, "seed {seed}:\n{text}");
        }
        let few = rng.u64(20..400);
        assert_eq!(
            run(Tuning::Eager, manner, few, &text),
            run(Tuning::Walked, manner, few, &text),
            "seed {seed}, {few} steps:\n{text}"
        );
        (finished, all) =
            (finished + usize::from(walked.0.results.iter().all(Result::is_ok)), all + 1);
    }
    assert!((all / 4..all).contains(&finished), "{finished} of {all} ran to their end");
}

#[test]
fn all_ways_agree_on_lists_strings_and_effects() {
    agree(&MIXED, 500);
}

#[test]
fn all_ways_agree_on_numbers_that_change_type_and_overflow() {
    agree(&NUMERIC, 700);
}
