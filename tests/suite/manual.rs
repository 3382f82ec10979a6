//! Runs every example of the README and the manual, and compares what is shown. With `UPDATE_DOCS`
//! set, the pages are rewritten instead. The Rust samples are doctests of this package.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};

use ellone::{Builtin, Code, Echo, Engine, Numbers, Serde};

use crate::support::{ellone, files, program, root};

/// A folder in which a page's commands run, with the examples in reach.
fn workplace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), folder.path().join("examples")).unwrap();
    folder
}

/// What a shell command writes: its results, and then its reports.
fn shell(folder: &Path, line: &str) -> (String, String) {
    let path = format!(
        "{}:{}",
        program("ellone").parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let output = Command::new("sh")
        .args(["-c", line])
        .env("PATH", path)
        .current_dir(folder)
        .output()
        .unwrap();
    (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// Gives each entry's results, or else its reports.
fn prompt() -> impl FnMut(&str) -> (String, Vec<ellone::Diagnostic>) {
    let shown = Arc::new(Mutex::new(String::new()));
    let (mut engine, sink) = (Engine::new(), shown.clone());
    let canceller = engine.canceller();
    engine
        .on_print(move |line| *sink.lock().unwrap() += &format!("{line}\n"))
        .register("cancel", move || canceller.cancel());
    engine
        .register("fail", || Err::<(), _>("the host's own words"))
        .register("declare", |name: &str| Engine::new().session().set(name, 1))
        .register("take", |_: Serde<serde_json::Value>| ());
    let mut session = engine.session();
    session.set_echo(Echo::Prompt(80));
    let mut numbers = Numbers::Exact;
    move |entry| {
        session.set_numbers(numbers);
        let result = session.check(entry).and_then(|entry| {
            numbers = entry.numbers();
            let warnings = entry.warnings().to_vec();
            entry.run::<()>().map(|()| warnings)
        });
        (
            std::mem::take(&mut *shown.lock().unwrap()),
            result.unwrap_or_else(|error| error.diagnostics().to_vec()),
        )
    }
}

fn builtins() -> String {
    let all: Vec<&Builtin> = Builtin::all().collect();
    let groups = all.chunk_by(|a, b| a.group() == b.group()).map(|group| {
        let rows: String = group
            .iter()
            .map(|builtin| format!("| `{}` | {} |\n", builtin.signature(), builtin.help()))
            .collect();
        format!("\n| {} | |\n|---|---|\n{rows}", group[0].group())
    });
    groups.collect::<String>() + "\n"
}

fn grammar() -> String {
    let rules = ellone_parser::syntax::GRAMMAR
        .lines()
        .skip_while(|line| !line.contains("::="))
        .take_while(|line| !line.starts_with('#'));
    let without_actions = |line: &str| {
        line.split(' ').filter(|word| !word.starts_with('@')).collect::<Vec<_>>().join(" ") + "\n"
    };
    format!("\n```ebnf\n{}\n```\n\n", rules.map(without_actions).collect::<String>().trim_end())
}

fn codes(table: &str, folder: &Path) -> String {
    let rows: Vec<(&str, &str)> = table
        .lines()
        .skip(2)
        .map(|row| {
            row["| `".len()..]
                .split_once("` | `")
                .map(|(code, rest)| (code, rest.split_once("` |").unwrap().0))
                .unwrap()
        })
        .collect();
    assert!(
        Code::ALL.len() == rows.len()
            && Code::ALL.iter().all(|code| rows.iter().any(|row| row.0 == code.as_str()))
    );
    let rows = rows.into_iter().map(|(code, example)| {
        let report = match example.strip_prefix("> ") {
            Some(entry) => prompt()(entry).1[0].render(ellone::Format::Json, ellone::Color::Never),
            None if example.contains("ellone") => {
                shell(
                    folder,
                    &format!(
                        "{} --format json 2>&1 | grep '^{{.severity'",
                        example.replace("\\|", "|")
                    ),
                )
                .0
            }
            None => ellone(&["--format", "json", "-e", example], "").err,
        };
        let line = report.lines().find(|line| line.contains(&format!("\"code\":\"{code}\"")));
        let report: serde_json::Value = serde_json::from_str(line.unwrap_or(example)).unwrap();
        assert_eq!(report["code"], code);
        let severity = if report["severity"] == "warning" { "Warning: " } else { "" };
        format!(
            "| `{code}` | `{example}` | {severity}{} |\n",
            report["message"].as_str().unwrap().replace('|', "\\|")
        )
    });
    "| Code | Example | Message |\n|---|---|---|\n".to_owned() + &rows.collect::<String>()
}

/// The page with each example's output, and each generated part, as it is today.
fn refreshed(page: &str, folder: &Path) -> String {
    let (mut result, mut script, mut lines) = (String::new(), String::new(), page.lines());
    while let Some(opener) = lines.next() {
        result += &format!("{opener}\n");
        let closer = if opener.starts_with("```") {
            "```"
        } else if opener.starts_with("<!-- ") {
            "<!-- end -->"
        } else {
            continue;
        };
        let body: String = lines
            .by_ref()
            .take_while(|&line| line != closer)
            .map(|line| format!("{line}\n"))
            .collect();
        let transcript = |mark: &str, answer: &mut dyn FnMut(&str) -> String| -> String {
            // A trace's rows also begin with `$`.
            body.lines()
                .filter(|line| !line.contains('│'))
                .filter_map(|line| line.strip_prefix(mark))
                .map(|line| format!("{mark}{line}\n{}", answer(line)))
                .collect()
        };
        result += &match opener {
            "```console" => {
                transcript("$ ", &mut |line| <[String; 2]>::from(shell(folder, line)).concat())
            }
            "```ellone-prompt" => {
                let mut enter = prompt();
                transcript("> ", &mut |entry| {
                    Some(enter(entry)).filter(|(_, found)| found.is_empty()).expect(entry).0
                })
            }
            "```output" => ellone(&[], &script).quietly(),
            "<!-- built-ins -->" => builtins(),
            "<!-- grammar -->" => grammar(),
            "<!-- codes -->" => codes(&body, folder),
            _ => body.clone(),
        };
        result += &format!("{closer}\n");
        script = body;
    }
    result
}

#[track_caller]
fn keep_current(path: &Path, current: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, current).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap();
    let difference =
        stored.lines().zip(current.lines()).find(|(stored, current)| stored != current);
    assert!(stored == current, "{} is out of date: {difference:#?}", path.display());
}

#[test]
fn every_example_shows_what_it_gives() {
    for path in files("docs", "md").into_iter().chain([root().join("README.md")]) {
        let (page, folder) = (fs::read_to_string(&path).unwrap(), workplace());
        keep_current(&path, &refreshed(&page, folder.path()));
        for name in ["trees.svg", "automaton.svg"] {
            if let Ok(picture) = fs::read_to_string(folder.path().join(name)) {
                keep_current(&root().join("docs").join(name), &picture);
            }
        }
        for target in page
            .split("](")
            .skip(1)
            .filter_map(|link| link.split([')', '#']).next())
            .filter(|target| target.contains('.'))
        {
            assert!(path.with_file_name(target).exists(), "{} links to {target}", path.display());
        }
    }
}

#[test]
fn the_picture_is_a_real_report() {
    let folder = workplace();
    fs::write(
        folder.path().join("order.ell"),
        "let total = sum([4.5, 12]\nif total > 10 && total < 99 then print(totl)\n",
    )
    .unwrap();
    let report = shell(folder.path(), "ellone --format rich --color always order.ell").1;
    assert_eq!(report.matches("error[").count(), 3);
    keep_current(
        &root().join("docs/report.svg"),
        &anstyle_svg::Term::new().palette(anstyle_svg::WIN10_CONSOLE).render_svg(&report),
    );
}
