//! The language server as a process: from an edit to its diagnostics.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::measure::{heading, race, row, time, work};
use crate::processes::binary;

const LINES_PER_UNIT: usize = 8;
/// One line in so many has a syntax error, and as many have a misspelt name.
const LINES_PER_ERROR: usize = 496;

fn script(lines: usize) -> String {
    let sound = crate::front_end::source(lines / LINES_PER_UNIT);
    let line = |(number, line): (usize, &str)| match number % LINES_PER_ERROR {
        2 => line.replace("* qty", "* (qty"),
        253 => line.replace("net", "nte"),
        _ => line.to_owned(),
    };
    sound.split_inclusive('\n').enumerate().map(line).collect()
}

/// The best time for a typed character, and how many diagnostics come of it.
fn edit(lines: usize) -> (f64, usize) {
    let mut server = Command::new(binary())
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut output) =
        (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
    let mut exchange = move |message: Value| {
        let (body, mut header) = (message.to_string(), String::new());
        input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
        while !header.ends_with("\r\n\r\n") {
            assert!(output.read_line(&mut header).unwrap() > 0);
        }
        let mut answer = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
        output.read_exact(&mut answer).unwrap();
        serde_json::from_slice::<Value>(&answer).unwrap()["params"]["diagnostics"]
            .as_array()
            .map_or(0, Vec::len)
    };
    let document = json!({"uri": "file:///bench.ell", "languageId": "ellone", "version": 1, "text": script(lines)});
    exchange(json!({"id": 1, "method": "initialize", "params": {}}));
    let count =
        exchange(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
    let place = json!({"line": lines / 2, "character": 999});
    let change = json!({"method": "textDocument/didChange", "params": {
        "textDocument": {"uri": "file:///bench.ell", "version": 2},
        "contentChanges": [{"range": {"start": place, "end": place}, "text": " "}],
    }});
    let [seconds] = race(9, [work(move || assert_eq!(exchange(change.clone()), count))]);
    server.wait().unwrap();
    (seconds, count)
}

pub fn run() {
    heading(&["From an edit to its diagnostics", "Diagnostics", "Time", "÷ the first"]);
    let measured = [5_000, 50_000].map(|lines| (lines, edit(lines)));
    for (lines, (seconds, count)) in measured {
        row(
            &format!("{lines} lines"),
            [count.to_string(), time(seconds), format!("× {:.1}", seconds / measured[0].1.0)],
        );
    }
}
