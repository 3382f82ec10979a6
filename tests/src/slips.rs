//! Seeded one-token slips in real programs, and how well recovery copes with them.

use std::fmt;
use std::path::Path;

use ellone::syntax::{self, Token, TokenKind};
use ellone::{Engine, Phase};
use fastrand::Rng;

/// Slips in one file are at least this many lines apart.
const FAR_APART: usize = 6;

/// One token deleted, inserted, replaced or misspelt.
#[derive(Clone, Debug)]
pub struct Slip {
    /// The bytes of the original that go.
    pub range: std::ops::Range<usize>,
    /// What comes in their place.
    pub text: String,
    /// Its line, from 1.
    pub line: usize,
    /// Whether a name, a value or an operator was lost, which no repair can bring back.
    pub loses_meaning: bool,
}

/// A program with slips in it.
#[derive(Clone, Debug)]
pub struct Sample<'a> {
    /// The program as it was.
    pub original: &'a str,
    /// The program with the slips.
    pub text: String,
    /// The slips, in the order of the text.
    pub slips: Vec<Slip>,
}

/// The scripts in a folder that have no errors, in the order of their names.
pub fn programs(folder: &Path) -> Vec<String> {
    let mut paths: Vec<_> = folder
        .read_dir()
        .expect("the folder exists")
        .map(|entry| entry.expect("it is readable").path())
        .collect();
    paths.sort();
    let scripts =
        paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "ell"));
    scripts
        .map(|path| std::fs::read_to_string(path).expect("it is text"))
        .filter(|text| parses(text))
        .zip(INDENTS.into_iter().cycle())
        .map(|(text, indent)| reindented(&text, indent))
        .collect()
}

/// The files are formatted, but recovery looks at indentation, and people's differs.
const INDENTS: [&str; 4] = ["    ", "  ", "    ", "\t"];

fn reindented(text: &str, indent: &str) -> String {
    let line = |line: &str| {
        let code = line.trim_start_matches(' ');
        indent.repeat((line.len() - code.len()) / INDENTS[0].len()) + code
    };
    text.split_inclusive('\n').map(line).collect()
}

fn parses(text: &str) -> bool {
    syntax::prospect(text).is_some_and(|prospect| prospect.is_complete)
}

fn code_tokens(text: &str) -> impl Iterator<Item = Token> {
    syntax::tokens(text).filter(|token| token.kind != TokenKind::Comment)
}

fn has_meaning(kind: TokenKind) -> bool {
    const FIXED: &str = "let fn if then else while do for = ( ) [ ] { } , : ; .";
    !FIXED.split(' ').any(|sign| sign == kind.name())
}

fn misspelt(word: &str, rng: &mut Rng) -> String {
    let mut letters: Vec<char> = word.chars().collect();
    let at = rng.usize(..letters.len());
    match rng.usize(..4) {
        0 => _ = letters.remove(at),
        1 => letters.insert(at, rng.lowercase()),
        2 => letters[at] = rng.lowercase(),
        _ => letters.swap(at, at.saturating_sub(1)),
    }
    letters.into_iter().collect()
}

/// A slip after which `program` no longer parses. A new token is any of the program's own.
fn slip(program: &str, tokens: &[Token], rng: &mut Rng) -> Slip {
    loop {
        let (victim, other) = (
            tokens[rng.usize(..tokens.len())],
            &program[tokens[rng.usize(..tokens.len())].span.range()],
        );
        let (start, end) = (victim.span.start(), victim.span.end());
        let (range, text, loses_meaning) = match rng.usize(..4) {
            0 => (start..end, String::new(), has_meaning(victim.kind)),
            1 => (start..start, other.to_owned(), false),
            2 => (start..end, other.to_owned(), has_meaning(victim.kind)),
            _ if victim.kind.is_keyword() => {
                (start..end, misspelt(&program[start..end], rng), false)
            }
            _ => continue,
        };
        // Spaces are added only where tokens would run together, so that they give nothing away.
        let (before, after) = (&program[..range.start], &program[range.end..]);
        let expected_count =
            tokens.len() + usize::from(!text.is_empty()) - usize::from(!range.is_empty());
        let is_trailing_space_spare =
            text.is_empty() && after.starts_with(' ') && before.ends_with([' ', '\n']);
        let range = range.start..range.end + usize::from(is_trailing_space_spare);
        let line = before.matches('\n').count() + 1;
        let spellings = [text.clone(), format!("{text} "), format!(" {text}"), format!(" {text} ")];
        let mut slips = spellings.into_iter().map(|text| Slip {
            range: range.clone(),
            text,
            line,
            loses_meaning,
        });
        let found = slips.find(|slip| {
            code_tokens(&applied(program, std::slice::from_ref(slip))).count() == expected_count
        });
        if let Some(slip) =
            found.filter(|slip| !parses(&applied(program, std::slice::from_ref(slip))))
        {
            return slip;
        }
    }
}

fn applied(program: &str, slips: &[Slip]) -> String {
    let mut text = program.to_owned();
    slips.iter().rev().for_each(|slip| text.replace_range(slip.range.clone(), &slip.text));
    text
}

/// `count` samples with `slips_each` slips far apart, from the programs that are long enough.
pub fn samples(programs: &[String], count: usize, slips_each: usize, seed: u64) -> Vec<Sample<'_>> {
    let rng = &mut Rng::with_seed(seed);
    let long_enough = programs
        .iter()
        .filter(|program| program.lines().count() > (slips_each - 1) * (FAR_APART + 2));
    let sample = |original: &str, rng: &mut Rng| {
        let tokens: Vec<Token> = code_tokens(original).collect();
        let mut slips: Vec<Slip> = Vec::new();
        while slips.len() < slips_each {
            let next = slip(original, &tokens, rng);
            if slips.iter().all(|other| other.line.abs_diff(next.line) >= FAR_APART) {
                slips.push(next);
            } else if rng.usize(..20) == 0 {
                // The slips so far may leave no room for another.
                slips.remove(rng.usize(..slips.len()));
            }
        }
        slips.sort_by_key(|slip| slip.line);
        slips
    };
    let made = long_enough.cycle().take(count).map(|original| {
        let slips = sample(original, rng);
        Sample { original, text: applied(original, &slips), slips }
    });
    made.collect()
}

/// How many of some trials went well.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    /// Those that went well.
    pub hits: usize,
    /// All.
    pub trials: usize,
}

impl Share {
    /// Counts one trial, and gives back whether it went well.
    pub fn add(&mut self, is_hit: bool) -> bool {
        (self.hits, self.trials) = (self.hits + usize::from(is_hit), self.trials + 1);
        is_hit
    }

    /// From 0 to 100.
    pub fn percent(self) -> f64 {
        100.0 * self.hits as f64 / self.trials as f64
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1}%", self.percent())
    }
}

/// Whether the errors are as many as the slips, and where they are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Samples with one error for each slip.
    pub exact: Share,
    /// Samples whose first error is within a line of the first slip.
    pub near: Share,
}

/// Scores a recovery that gives the line of each syntax error.
pub fn count_errors(samples: &[Sample], mut error_lines: impl FnMut(&str) -> Vec<usize>) -> Counts {
    let mut counts = Counts::default();
    for sample in samples {
        let lines = error_lines(&sample.text);
        counts.exact.add(lines.len() == sample.slips.len());
        counts.near.add(lines.first().is_some_and(|line| line.abs_diff(sample.slips[0].line) <= 1));
    }
    counts
}

/// The lines of the syntax errors that Ellone reports.
pub fn error_lines(text: &str) -> Vec<usize> {
    syntax::parse(text).1.iter().map(|error| error.position().line).collect()
}

/// What `ellone fix` makes of slips, and what the checker adds to them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fixes {
    /// Of all slips: `fix` leaves no error, and gives the original's syntax tree.
    pub mended: Share,
    /// Of the texts in which `fix` leaves no error: it is the original's tree.
    pub right: Share,
    /// Of all slips: `fix` changes the text, and the result is not the original's tree.
    pub harmed: Share,
    /// Of the slips that lost no meaning: `fix --suggested` gives the original's kinds of token.
    pub restored: Share,
    /// Of all slips: the checker reports no error beside the syntax error.
    pub no_echo: Share,
}

/// How a sample's fix fell short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    /// `fix` changed it into another program.
    Wrong,
    /// `fix --suggested` did not restore it.
    NotRestored,
}

/// A text's syntax tree, if it has no syntax error.
pub fn tree(text: &str) -> Option<String> {
    let (tree, errors) = syntax::parse(text);
    tree.filter(|_| errors.is_empty()).map(|tree| tree.to_string())
}

/// Scores the fixes; `miss` sees each sample that falls short, with its fixed text.
pub fn score_fixes(samples: &[Sample], mut miss: impl FnMut(Miss, &Sample, &str)) -> Fixes {
    let kinds = |text: &str| code_tokens(text).map(|token| token.kind).collect::<Vec<_>>();
    let (engine, mut fixes) = (Engine::new(), Fixes::default());
    for sample in samples {
        let error =
            engine.compile_with(&sample.text, &["args"]).expect_err("a sample does not parse");
        let errors = || error.diagnostics().iter().filter(|found| found.is_error());
        fixes.no_echo.add(errors().all(|found| found.code.phase() == Phase::Syntax));

        let (fixed, left) = engine.fix(&sample.text, &["args"]);
        let is_changed = fixed.text() != sample.text;
        let is_right = is_changed && tree(fixed.text()) == tree(sample.original);
        fixes.mended.add(is_right);
        if !left.iter().any(|found| found.is_error()) {
            fixes.right.add(is_right);
        }
        if fixes.harmed.add(is_changed && !is_right) {
            miss(Miss::Wrong, sample, fixed.text());
        }
        if sample.slips.iter().all(|slip| !slip.loses_meaning) {
            let suggested = engine.fix_suggested(fixed, &["args"]).0;
            if !fixes.restored.add(kinds(suggested.text()) == kinds(sample.original)) {
                miss(Miss::NotRestored, sample, suggested.text());
            }
        }
    }
    fixes
}
