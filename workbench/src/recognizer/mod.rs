//! A recursive-descent recogniser for an LL(1) grammar, as a program.
//!
//! A symbol's name reaches the program only as an escaped string, or with all but ASCII letters and
//! digits taken out.

mod c;
mod python;

use ellone_grammar::{Cell, Grammar, NonTerminal, Symbol, Table, Terminal};
use foldhash::HashSet;

/// So many calls may be open. A rule that ends with itself loops, and takes none for that.
const MAX_DEPTH: usize = 100_000;
const LONGEST_NAME: usize = 40;

/// The language of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// Python 3.
    Python,
    /// C99.
    C,
}

/// What either language writes out.
struct Plan {
    /// The start symbol's is the first.
    functions: Vec<Function>,
    /// Of any terminal, in bytes.
    longest_word: usize,
}

struct Function {
    name: String,
    branches: Vec<Branch>,
}

struct Branch {
    /// The words on which it is taken. The empty one is the end of the input.
    on: Vec<String>,
    steps: Vec<Step>,
    /// Whether it ends with its own rule.
    repeats: bool,
}

enum Step {
    Expect(String),
    Call(String),
}

impl Function {
    fn loops(&self) -> bool {
        self.branches.iter().any(|branch| branch.repeats)
    }
}

/// How a terminal is written in the program's input, where white space sets words apart.
pub(crate) fn word(grammar: &Grammar, terminal: Terminal) -> String {
    let name = if terminal == Terminal::END { "" } else { grammar.name(terminal) };
    let spelt = |sign: char| {
        if sign.is_whitespace() || sign.is_control() {
            format!("#x{:X}", u32::from(sign))
        } else {
            sign.to_string()
        }
    };
    name.chars().map(spelt).collect()
}

pub(crate) fn program(grammar: &Grammar, table: &Table, language: Language) -> String {
    let plan = Plan::of(grammar, table);
    match language {
        Language::Python => python::program(&plan),
        Language::C => c::program(&plan),
    }
}

impl Plan {
    /// Only the rules that the table can come to get a function.
    fn of(grammar: &Grammar, table: &Table) -> Plan {
        let names = function_names(grammar);
        let (mut rules, mut seen) = (vec![grammar.start], HashSet::from_iter([grammar.start]));
        let mut functions = Vec::new();
        while let Some(&rule) = rules.get(functions.len()) {
            let mut branches = Vec::new();
            for &id in grammar.alternatives(rule) {
                let on = grammar
                    .terminals()
                    .filter(|&terminal| table.cell(rule, terminal) == Cell::Expand(id));
                let on: Vec<String> = on.map(|terminal| word(grammar, terminal)).collect();
                if on.is_empty() {
                    continue;
                }
                let before_repeat = grammar[id].body.strip_suffix(&[rule.into()]);
                let step = |&symbol: &Symbol| match symbol {
                    Symbol::Terminal(terminal) => Step::Expect(word(grammar, terminal)),
                    Symbol::NonTerminal(called) => {
                        rules.extend(seen.insert(called).then_some(called));
                        Step::Call(names[called.index()].clone())
                    }
                };
                let steps = before_repeat.unwrap_or(&grammar[id].body).iter().map(step).collect();
                branches.push(Branch { on, steps, repeats: before_repeat.is_some() });
            }
            functions.push(Function { name: names[rule.index()].clone(), branches });
        }
        let longest_word = grammar.terminals().map(|terminal| word(grammar, terminal).len()).max();
        Plan { functions, longest_word: longest_word.unwrap_or(0) }
    }
}

fn function_names(grammar: &Grammar) -> Vec<String> {
    let mut taken = HashSet::default();
    let name = |rule: NonTerminal| {
        let signs = grammar.name(rule).replace('\'', "_prime");
        let plain = signs
            .chars()
            .take(LONGEST_NAME)
            .map(|sign| if sign.is_ascii_alphanumeric() { sign } else { '_' });
        let mut name = format!("parse_{}", plain.collect::<String>());
        while !taken.insert(name.clone()) {
            name += &format!("_{}", rule.index());
        }
        name
    };
    grammar.nonterminals().map(name).collect()
}

/// A word as a string of bytes that both languages read alike. `?` could begin a trigraph.
fn literal(word: &str) -> String {
    let escaped = word.bytes().enumerate().map(|(at, byte)| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b'?' if word.as_bytes().get(at + 1) == Some(&b'?') => "\\077".to_owned(),
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
