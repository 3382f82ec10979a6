use super::{Function, MAX_DEPTH, Plan, Step, literal};

const OPENING: &str = r#"#!/usr/bin/env python3
"""A recursive-descent recogniser.

It reads terminals from standard input, with white space between them. It exits with 0 if they are
a sentence, 1 if not, and 2 if they are nested too deep. The empty word is the end of the input.
"""

import sys
import threading

words = sys.stdin.buffer.read().split() + [b""]
position = 0


class Rejected(Exception):
    pass


def at(*wanted):
    return words[position] in wanted


def expect(word):
    global position
    if not at(word):
        raise Rejected
    position += 1
"#;

const CLOSING: &str = r#"

def recognise():
    global status
    try:
        START()
        expect(b"")
        status = 0
    except Rejected:
        what = "end of the input" if at(b"") else "terminal number %d" % (position + 1)
        print("unexpected " + what, file=sys.stderr)
        status = 1
    except RecursionError:
        print("the input is nested too deep", file=sys.stderr)


# The main thread's stack is too small for deep inputs.
status = 2
sys.setrecursionlimit(MAX_DEPTH)
threading.stack_size(255 << 20)
worker = threading.Thread(target=recognise)
worker.start()
worker.join()
sys.exit(status)
"#;

pub(super) fn program(plan: &Plan) -> String {
    let closing = CLOSING
        .replace("MAX_DEPTH", &MAX_DEPTH.to_string())
        .replace("START", &plan.functions[0].name);
    format!("{OPENING}{}{closing}", plan.functions.iter().map(function).collect::<String>())
}

fn function(function: &Function) -> String {
    let mut lines = Vec::new();
    for branch in &function.branches {
        let words: Vec<String> =
            branch.on.iter().map(|word| format!("b{}", literal(word))).collect();
        lines.push(format!("if at({}):", words.join(", ")));
        lines.extend(branch.steps.iter().map(|step| match step {
            Step::Expect(word) => format!("    expect(b{})", literal(word)),
            Step::Call(name) => format!("    {name}()"),
        }));
        lines.push(if branch.repeats { "    continue" } else { "    return" }.to_owned());
    }
    lines.push("raise Rejected".to_owned());
    let (opener, indent) =
        if function.loops() { ("    while True:\n", "        ") } else { ("", "    ") };
    let body: String = lines.iter().map(|line| format!("{indent}{line}\n")).collect();
    format!("\n\ndef {}():\n{opener}{body}", function.name)
}
