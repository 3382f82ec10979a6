//! Runs the files in `tests/cases`. Their format is in the README there.

use ellone::{Color, Engine, Format};

use crate::support::{files, run};

#[derive(Default)]
pub struct Case {
    pub title: String,
    pub program: String,
    output: Vec<String>,
    reports: Vec<String>,
    fixed: Vec<String>,
}

pub fn read(path: &std::path::Path) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let (mark, rest) = line.split_at_checked(3).unwrap_or((line, ""));
        let rest = rest.strip_prefix(' ').unwrap_or(rest).to_owned();
        match (mark, cases.last_mut()) {
            ("===", _) => cases.push(Case { title: rest, ..Case::default() }),
            ("-->", Some(case)) => case.output.push(rest),
            ("--!", Some(case)) => case.reports.push(rest),
            ("--?", Some(case)) => case.reports.push(format!("warning {rest}")),
            ("--~", Some(case)) => case.fixed.push(rest),
            (_, Some(case)) => case.program += &format!("{line}\n"),
            (_, None) => panic!("{} does not begin with a case", path.display()),
        }
    }
    cases
}

/// Adds what is wrong to `failures`, and gives the case's reports as a user sees them.
fn check(case: &Case, failures: &mut Vec<String>) -> String {
    let (output, found) = run(Engine::new(), &case.program);
    let mut expect = |what: &str, expected: &[String], actual: &[String]| {
        if expected != actual {
            failures.push(format!("{}: {what}\n  expected {expected:?}\n  got      {actual:?}", case.title));
        }
    };
    assert!(!case.output.is_empty() || !case.reports.is_empty(), "{} expects nothing", case.title);
    expect("output", &case.output, &output);

    let reports = found.iter().enumerate().map(|(index, report)| {
        let kind = if report.is_error() { report.code.phase().as_str() } else { "warning" };
        let names_code = case.reports.get(index).is_none_or(|expected| expected.split(' ').count() > 2);
        format!(
            "{kind} {}{}",
            report.position().line,
            if names_code { format!(" {}", report.code) } else { String::new() }
        )
    });
    expect("reports", &case.reports, &reports.collect::<Vec<_>>());

    let fixed = Engine::new().fix(&case.program, &[]).0;
    let lines = |text: &str| text.lines().map(str::to_owned).collect::<Vec<_>>();
    match case.fixed.as_slice() {
        [] => {}
        [only] if only == "(unchanged)" => expect("fix", &lines(&case.program), &lines(fixed.text())),
        expected => expect("fix", expected, &lines(fixed.text())),
    }
    found.iter().map(|report| report.render(Format::Plain, Color::Never)).collect()
}

#[test]
fn every_case_gives_its_results_and_messages() {
    let mut failures = Vec::new();
    let mut messages = Vec::new();
    for path in files("tests/cases", "cases") {
        let reports = read(&path).into_iter().map(|case| (check(&case, &mut failures), case.title));
        let page: String = reports
            .filter(|(reports, _)| !reports.is_empty())
            .map(|(reports, title)| format!("=== {title}\n{reports}"))
            .collect();
        messages.push((path.file_stem().unwrap().to_string_lossy().into_owned(), page));
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
    for (name, page) in messages.into_iter().filter(|(_, page)| !page.is_empty()) {
        insta::assert_snapshot!(name, page);
    }
}
