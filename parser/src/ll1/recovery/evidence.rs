//! What the text itself says about a repair. Its writer's habits (which token follows which, where
//! spaces go, which names exist) are counted once, and an edit is cheaper the more usual it makes
//! the text. Nothing here knows the language, and a short text gives next to no evidence.

use ellone_diagnostics::Source;
use ellone_grammar::Terminal;
use foldhash::HashMap;

use super::tape::{Lexeme, Tape};
use super::{Candidate, Recovery};
use crate::ll1::{Language, Parser, Token};

/// Habits are learnt from at most this many tokens.
const SAMPLE: usize = 20_000;
/// How many observations the coarser estimate is worth, when it is mixed with a finer one.
const SMOOTHING: f32 = 3.0;
/// A text of this many tokens has its habits believed by half.
const HALF_TRUST: f32 = 60.0;
/// The surprise, in nats, at an ordinary token and an ordinary gap.
const USUAL_TOKEN: f32 = 1.6;
const USUAL_GAP: f32 = 0.5;

/// A terminal, or the end of a line.
type Kind = Option<Terminal>;

/// A name, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Word(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gap {
    None,
    Space,
    Wide,
}

/// What an event is counted under.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Context {
    Anywhere,
    After(Kind),
    AfterTwo(Kind, Kind),
    AfterWord(Word),
    NamesAfter(Kind),
    GapAfter(Terminal),
    GapBefore(Terminal),
    GapBetween(Terminal, Terminal),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    Any,
    Kind(Kind),
    Word(Word),
    Gap(Gap),
}

pub(super) struct Evidence {
    counts: HashMap<(Context, Event), i32>,
    words: HashMap<Box<str>, Word>,
    /// By word: how often it occurs, and whether it is predefined.
    names: Vec<(usize, bool)>,
    name: Option<Terminal>,
    terminal_count: usize,
    /// By terminal.
    totals: Vec<isize>,
    trust: f32,
}

impl Evidence {
    pub fn learn(parser: &Parser, source: &Source, language: &dyn Language, tape: &Tape) -> Evidence {
        let terminal_count = parser.unknown().index() + 1;
        let mut evidence = Evidence {
            counts: HashMap::default(),
            words: HashMap::default(),
            names: Vec::new(),
            name: parser.grammar.declarations.name,
            terminal_count,
            totals: vec![0; terminal_count],
            trust: tape.len() as f32 / (tape.len() as f32 + HALF_TRUST),
        };
        for token in (0..tape.end()).map(|index| tape[index].token) {
            evidence.tally(token.terminal, 1);
            if Some(token.terminal) == evidence.name {
                let text = source.slice(token.span);
                let word = evidence.words.get(text).copied().unwrap_or_else(|| {
                    evidence.names.push((0, language.is_predefined(text)));
                    *evidence.words.entry(text.into()).or_insert(Word(evidence.names.len() - 1))
                });
                evidence.names[word.0].0 += 1;
            }
        }
        evidence.count(source, tape, 0..tape.end(), 1);
        evidence
    }

    pub fn tally(&mut self, terminal: Terminal, change: isize) {
        self.totals[terminal.index().min(self.terminal_count - 1)] += change;
    }

    /// How many more of `opener` than of `closer` the text has.
    pub fn surplus(&self, opener: Terminal, closer: Terminal) -> isize {
        self.totals[opener.index()] - self.totals[closer.index()]
    }

    /// How often a name occurs; a predefined one counts as if declared and used elsewhere.
    pub fn occurrences(&self, name: &str) -> usize {
        self.words.get(name).map_or(0, |word| self.names[word.0].0 + 2 * usize::from(self.names[word.0].1))
    }

    /// Adds the habits shown in `range`, or takes them away so that a slip is no evidence for itself.
    pub fn count(&mut self, source: &Source, tape: &Tape, range: std::ops::Range<usize>, change: i32) {
        let lexemes: Vec<Lexeme> =
            (range.start..range.end.min(SAMPLE).min(tape.end())).map(|index| tape[index]).collect();
        let mut observations = Vec::new();
        for &[(a, _), (b, before), (c, word)] in self.sequence(source, &lexemes).array_windows() {
            let contexts = [Context::Anywhere, Context::After(b), Context::AfterTwo(a, b)];
            observations.extend(
                contexts.into_iter().chain(before.map(Context::AfterWord)).map(|context| (context, Event::Kind(c))),
            );
            observations.extend(word.map(|word| (Context::NamesAfter(b), Event::Word(word))));
        }
        for [left, right] in lexemes.array_windows() {
            if let Some(gap) = gap(source, &left.token, &right.token) {
                observations.extend(gap_contexts(&left.token, &right.token).map(|context| (context, Event::Gap(gap))));
            }
        }
        for (context, event) in observations {
            *self.counts.entry((context, event)).or_default() += change;
            *self.counts.entry((context, Event::Any)).or_default() += change;
        }
    }

    fn sequence(&self, source: &Source, lexemes: &[Lexeme]) -> Vec<(Kind, Option<Word>)> {
        let mut sequence = Vec::with_capacity(2 * lexemes.len());
        for Lexeme { token, .. } in lexemes {
            if token.starts_line || token.terminal == Terminal::END {
                sequence.push((None, None));
            }
            if token.terminal != Terminal::END {
                let is_name = Some(token.terminal) == self.name && !token.is_invented;
                sequence.push((
                    Some(token.terminal),
                    is_name.then(|| self.words.get(source.slice(token.span)).copied()).flatten(),
                ));
            }
        }
        sequence
    }

    fn seen(&self, context: Context, event: Event) -> f32 {
        self.counts.get(&(context, event)).map_or(0.0, |&count| count.max(0) as f32)
    }

    fn refine(&self, estimate: f32, context: Context, event: Event) -> f32 {
        (self.seen(context, event) + SMOOTHING * estimate) / (self.seen(context, Event::Any) + SMOOTHING)
    }

    /// How much more surprising than usual these tokens are, the first two being only context.
    fn surprise(&self, source: &Source, lexemes: &[Lexeme]) -> f32 {
        let sequence = self.sequence(source, lexemes);
        let each = sequence.array_windows().map(|&[(a, _), (b, before), (c, word)]| {
            let anywhere = (self.seen(Context::Anywhere, Event::Kind(c)) + 2.0)
                / (self.seen(Context::Anywhere, Event::Any) + 2.0 * self.terminal_count as f32);
            let contexts =
                [Context::After(b), Context::AfterTwo(a, b)].into_iter().chain(before.map(Context::AfterWord));
            let kind = contexts.fold(anywhere, |estimate, context| self.refine(estimate, context, Event::Kind(c)));
            let fit = word.map_or(1.0, |word| {
                let usual =
                    self.names[word.0].0 as f32 / self.name.map_or(1, |name| self.totals[name.index()].max(1)) as f32;
                (self.refine(usual, Context::NamesAfter(b), Event::Word(word)) / usual).sqrt()
            });
            -(kind * fit).ln() - USUAL_TOKEN
        });
        each.sum()
    }
}

fn gap(source: &Source, left: &Token, right: &Token) -> Option<Gap> {
    if right.starts_line
        || right.terminal == Terminal::END
        || left.terminal == Terminal::END
        || left.is_invented
        || right.is_invented
    {
        return None;
    }
    Some(match source.text().get(left.span.end()..right.span.start())?.chars().take(2).count() {
        0 => Gap::None,
        1 => Gap::Space,
        _ => Gap::Wide,
    })
}

fn gap_contexts(left: &Token, right: &Token) -> [Context; 3] {
    [
        Context::GapAfter(left.terminal),
        Context::GapBefore(right.terminal),
        Context::GapBetween(left.terminal, right.terminal),
    ]
}

impl Recovery<'_> {
    /// How much more usual, in nats, the candidate makes the order of tokens.
    pub(super) fn habit_gain(&self, candidate: &Candidate) -> f32 {
        let Candidate { range, with } = candidate;
        let lexemes = |range: std::ops::Range<usize>| range.map(|index| self.tape[index]);
        let (start, end) = (range.start.saturating_sub(2), (range.end + 2).min(self.tape.len()));
        let old: Vec<Lexeme> = lexemes(start..end).collect();
        let new: Vec<Lexeme> =
            lexemes(start..range.start).chain(with.iter().take(8).copied()).chain(lexemes(range.end..end)).collect();
        self.evidence.trust * (self.evidence.surprise(self.source, &old) - self.evidence.surprise(self.source, &new))
    }

    /// How much odder than usual, in nats, the spacing before a token is.
    pub(super) fn spacing_oddity(&self, index: usize) -> f32 {
        let (left, right) = (self.tape.previous(index).token, self.tape[index].token);
        let Some(found) = gap(self.source, &left, &right) else { return 0.0 };
        let hugs = |token: &Token, signs: &[&str]| signs.contains(&self.text(token));
        let is_tight = hugs(&left, &["(", "[", "."]) || hugs(&right, &[")", "]", ",", ";", "."]);
        let prior = match found {
            Gap::Wide => 0.02,
            _ if !is_tight => 0.49,
            Gap::None => 0.9,
            Gap::Space => 0.08,
        };
        let [after, before, between] = gap_contexts(&left, &right);
        let refine = |estimate, context| self.evidence.refine(estimate, context, Event::Gap(found));
        (-refine(refine(prior, after).min(refine(prior, before)), between).ln() - USUAL_GAP).clamp(-USUAL_GAP, 3.5)
    }
}
