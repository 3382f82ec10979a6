//! Runs each case in `tests/cases` as a test of its own. With `UPDATE_CASES` set, the messages
//! beside the cases are rewritten first.

use std::path::{Path, PathBuf};

use ellone::syntax::printable;
use ellone::{Diagnostic, Engine, Fix};
use ellone_tests::cases::{Case, read, run};
use libtest_mimic::{Arguments, Failed, Trial};

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases");
    let mut paths: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "cases"));
    paths.sort();
    let mut trials = Vec::new();
    for path in paths {
        if std::env::var_os("UPDATE_CASES").is_some() {
            rewrite_messages(&path);
        }
        let file = path.file_stem().unwrap().to_string_lossy();
        for case in read(&path) {
            trials.push(Trial::test(format!("{file}::{}", case.title), move || check(&case)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn rewrite_messages(path: &Path) {
    let mut text = String::new();
    for case in read(path) {
        text += &case.written;
        for line in messages(&run(Engine::new(), &case.program).1) {
            text += &format!("--| {line}\n");
        }
    }
    std::fs::write(path, text).unwrap();
}

fn expect<T: PartialEq + std::fmt::Debug>(
    what: &str,
    expected: T,
    actual: T,
) -> Result<(), Failed> {
    if expected == actual {
        Ok(())
    } else {
        Err(format!("{what}\n  expected {expected:?}\n  got      {actual:?}").into())
    }
}

fn check(case: &Case) -> Result<(), Failed> {
    let expects_something =
        !case.output.is_empty() || !case.reports.is_empty() || case.mending.is_some();
    expect("whether the case expects anything", true, expects_something)?;
    let (output, found) = run(Engine::new(), &case.program);
    match &case.mending {
        Some(verdict) => check_mending(case, verdict)?,
        None => expect("output", &case.output, &output)?,
    }
    if case.mending.is_none() || !case.reports.is_empty() {
        expect("reports", &case.reports, &places(&found, &case.reports))?;
    }
    if !case.suggested.is_empty() {
        let expected = if case.suggested == ["(unchanged)"] {
            case.program.lines().collect()
        } else {
            case.suggested.iter().map(String::as_str).collect::<Vec<_>>()
        };
        expect(
            "fix --suggested",
            expected,
            Engine::new().fix_suggested(&case.program, &[]).0.text().lines().collect(),
        )?;
    }
    expect("messages", &case.messages, &messages(&found))
}

fn check_mending(case: &Case, verdict: &str) -> Result<(), Failed> {
    let (fixed, left) = Engine::new().fix(&case.program, &[]);
    let is_mended = !left.iter().any(Diagnostic::is_error);
    if verdict != "may" {
        expect(
            &format!("whether `fix` mends it, giving {:?}", fixed.text()),
            verdict == "must",
            is_mended,
        )?;
    }
    if is_mended {
        let (output, found) = run(Engine::new(), fixed.text());
        expect(&format!("output of {:?}", fixed.text()), &case.output, &output)?;
        expect("errors of the mended program", 0, found.iter().filter(|it| it.is_error()).count())?;
    }
    Ok(())
}

/// The reports as a case writes them, with a code where it gives one.
fn places(found: &[Diagnostic], expected: &[String]) -> Vec<String> {
    let each = found.iter().enumerate().map(|(index, report)| {
        let kind = if report.is_error() { report.code.phase().as_str() } else { "warning" };
        let place = format!("{kind} {}", report.position().line);
        let names_code = expected.get(index).is_none_or(|expected| expected.split(' ').count() > 2);
        if names_code { format!("{place} {}", report.code) } else { place }
    });
    each.collect()
}

fn messages(found: &[Diagnostic]) -> Vec<String> {
    let mut lines = Vec::new();
    for report in found {
        let at = report.position();
        lines.push(format!("{}:{} {}", at.line, at.column, report.message));
        lines.extend((!report.label.is_empty()).then(|| format!("  here: {}", report.label)));
        for label in &report.labels {
            let at = label.source.position(label.span.start());
            lines.push(format!("  {}:{} {}", at.line, at.column, label.message));
        }
        lines.extend(report.notes.iter().map(|note| format!("  note: {note}")));
        for fix in report.fix.iter().chain(&report.other_fixes) {
            let fixed = Fix::apply_all(report.source.text(), [fix]);
            let line = report.source.line_of(fix.edits[0].span.start());
            let heading = if fix.is_certain { "fix" } else { "perhaps" };
            lines
                .push(format!("  {heading}: {}", fixed.lines().nth(line - 1).unwrap_or("").trim()));
        }
    }
    lines.iter().map(|line| printable(line.trim_end())).collect()
}
