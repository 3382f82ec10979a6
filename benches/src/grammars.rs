//! JSON by its grammar file beside pest, and the check of large grammars.

use ellone_workbench::verbs::{self, Form};
use ellone_workbench::{ReadOptions, Subject};
use pest::Parser as _;

use crate::measure::{GRAMMAR_CHILD, heading, peak_of_child, race, ratio, row, time, work};

const LINES: usize = 10_000;

#[derive(pest_derive::Parser)]
#[grammar = "json.pest"]
struct Pest;

fn records(count: usize) -> String {
    let record = |n: usize| {
        serde_json::json!({
            "id": n, "name": format!("Customer \"{n}\" of Zürich"), "active": n.is_multiple_of(3), "note": null,
            "place": [n as f64 / 7.0, -1.5e-3], "orders": [{"sku": "A-1", "count": n % 9}, {"sku": "B-22", "count": 1}],
        })
    };
    serde_json::to_string_pretty(&(0..count).map(record).collect::<Vec<_>>()).unwrap()
}

/// Both make a tree of the same rules, and walk it for the length of all its strings.
fn json() {
    let parser =
        ellone::grammar::Parser::new(include_str!("../../examples/grammars/json.ebnf")).unwrap();
    heading(&["JSON to a tree, and a walk over it", "Ellone", "÷ pest"]);
    for count in [2_000, 20_000] {
        let text = records(count);
        let own = work(|| {
            let tree = parser.parse(&text).unwrap();
            let strings = tree.root().descendants().filter(|node| node.name() == "STRING");
            strings.map(|node| node.text().len()).sum::<usize>()
        });
        let peer = work(|| {
            let pairs = Pest::parse(Rule::text, &text).unwrap().flatten();
            pairs
                .filter(|pair| pair.as_rule() == Rule::STRING)
                .map(|pair| pair.as_str().len())
                .sum()
        });
        let [own, peer] = race(9, [own, peer]);
        row(&format!("{:.1} MB", text.len() as f64 / 1e6), [time(own), ratio(own / peer)]);
    }
}

/// A name, and the text of each line.
type Shape = (&'static str, fn(usize) -> String);

const SHAPES: [Shape; 3] = [
    ("LL(1), with 5,000 terminals", |n| match n % 2 {
        0 if n + 2 < LINES => format!("R{} -> t{} R{}\n", n / 2, n / 2, n / 2 + 1),
        _ => format!("R{} -> {}\n", n / 2, ["t0", "ε"][n % 2]),
    }),
    ("5,000 left-recursive levels", |n| match n % 2 {
        0 => format!("R{0} -> R{0} t{1} R{2}\n", n / 2, n / 4, (n / 2 + 1) % (LINES / 2)),
        _ if n + 1 == LINES => "  | id\n".to_owned(),
        _ => format!("  | R{}\n", n / 2 + 1),
    }),
    ("tangled, with 2.5 million conflicts", |n| {
        let (rule, terminal) = (n * 7919 % 2_503 % 2_500, n * 31 % 997);
        match n % 4 {
            0 => format!("R{} -> t{terminal} R{rule}\n", n / 4),
            1 => format!("  | t{terminal}\n"),
            _ => format!("  | R{rule} t{terminal}\n"),
        }
    }),
];

/// What `ellone grammar check` does.
pub fn check(shape: usize, lines: usize) {
    let source = ellone::Source::from((0..lines).map(SHAPES[shape].1).collect::<String>());
    let subject = Subject::read(&source, ReadOptions::default()).unwrap();
    let report = verbs::check(&subject, Form::Text(100)).unwrap();
    assert_eq!(report.is_success, shape == 0);
    let conflicts = report
        .text
        .split_once("it has ")
        .and_then(|(_, rest)| rest.split(' ').next()?.parse::<usize>().ok());
    assert_eq!(conflicts > Some(1_000_000), shape == 2);
}

pub fn run() {
    json();
    println!();
    heading(&["A grammar of 10,000 lines", "Check", "Peak memory"]);
    for (shape, (name, _)) in SHAPES.into_iter().enumerate() {
        let [seconds] = race(3, [work(|| check(shape, LINES))]);
        row(
            name,
            [time(seconds), format!("{:.0} MB", peak_of_child(GRAMMAR_CHILD, shape, LINES) / 1e6)],
        );
    }
}
