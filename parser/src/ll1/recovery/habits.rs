//! The habits of a text's writer: which token follows which, where spaces go, which names exist and
//! how many arguments they take. Nothing here knows the language, and a short text shows few habits.

use ellone_diagnostics::Source;
use ellone_grammar::Terminal;
use foldhash::HashMap;

use super::tape::{Lexeme, Tape};
use crate::ll1::{Language, Parser, Token};

/// Habits are learnt from at most this many tokens.
const SAMPLE: usize = 20_000;
/// How many observations a coarser estimate is worth, when it is mixed with a finer one.
const SMOOTHING: f32 = 3.0;
/// The surprise, in nats, at an ordinary token, and the most that one token can cause: a text that
/// has no `{` yet may still have lost one.
const USUAL_SURPRISE: f32 = 1.6;
const MOST_SURPRISE: f32 = 4.5;

/// A terminal, or the end of a line.
type Kind = Option<Terminal>;

/// A name, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Word(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gap {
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
    UseOf(Word),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    Any,
    Kind(Kind),
    Word(Word),
    Gap(Gap),
    Use(Use),
}

/// What is done with a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Value,
    /// It stands after a dot.
    Field,
    /// With this many arguments; after a dot, one more.
    Call(usize),
}

pub(super) struct Habits<'a> {
    source: &'a Source,
    parser: &'a Parser,
    language: &'a dyn Language,
    counts: HashMap<(Context, Event), i32>,
    words: HashMap<&'a str, Word>,
    /// By word: its spelling, and how often it occurs.
    names: Vec<(&'a str, usize)>,
    /// By terminal.
    totals: Vec<isize>,
}

impl<'a> Habits<'a> {
    pub fn learn(parser: &'a Parser, source: &'a Source, language: &'a dyn Language, tape: &Tape) -> Self {
        let (counts, words, names) = Default::default();
        let mut habits =
            Habits { source, parser, language, counts, words, names, totals: vec![0; parser.unknown().index() + 1] };
        let lexemes: Vec<Lexeme> = (0..tape.end().min(SAMPLE)).map(|index| tape[index]).collect();
        for token in (0..tape.end()).map(|index| tape[index].token) {
            habits.tally(token.terminal, 1);
            if parser.grammar.declarations.open.contains(&token.terminal)
                || Some(token.terminal) == parser.grammar.declarations.name
            {
                let word = *habits.words.entry(source.slice(token.span)).or_insert_with_key(|name| {
                    habits.names.push((name, 0));
                    Word(habits.names.len() - 1)
                });
                habits.names[word.0].1 += 1;
            }
        }
        habits.count_order(&lexemes, 1);
        habits.count_uses(&lexemes, 1);
        habits
    }

    pub fn tally(&mut self, terminal: Terminal, change: isize) {
        self.totals[terminal.index().min(self.parser.unknown().index())] += change;
    }

    /// How many more of `opener` than of `closer` the text has.
    pub fn surplus(&self, opener: Terminal, closer: Terminal) -> isize {
        self.totals[opener.index()] - self.totals[closer.index()]
    }

    /// How often a name or literal occurs; a predefined one counts as if declared and used elsewhere.
    pub fn occurrences(&self, name: &str) -> usize {
        self.words
            .get(name)
            .map_or(0, |word| self.names[word.0].1 + 2 * usize::from(self.language.predefined(name).is_some()))
    }

    /// Whether a name is called so, here or by the language, and nowhere else used as a value.
    pub fn takes_one_argument(&self, token: &Token) -> bool {
        self.word(token).is_some_and(|word| {
            let seen = |how| self.seen(Context::UseOf(word), Event::Use(how));
            let is_predefined = self.language.predefined(self.names[word.0].0).is_some_and(|takes| takes.contains(&1));
            (is_predefined || seen(Use::Call(1)) > 0.0) && seen(Use::Value) + seen(Use::Field) <= 1.0
        })
    }

    /// Takes away the habits around an error, so that a slip is no evidence for itself, or with a
    /// `change` of 1 puts them back.
    pub fn count_near(&mut self, tape: &Tape, error: usize, line: std::ops::Range<usize>, change: i32) {
        let learnt = |range: std::ops::Range<usize>| {
            (range.start..range.end.min(SAMPLE).min(tape.end())).map(|index| tape[index]).collect::<Vec<_>>()
        };
        self.count_order(&learnt(error.saturating_sub(5)..error + 3), change);
        self.count_uses(&learnt(line), change);
    }

    fn add(&mut self, context: Context, event: Event, change: i32) {
        *self.counts.entry((context, event)).or_default() += change;
        *self.counts.entry((context, Event::Any)).or_default() += change;
    }

    fn count_order(&mut self, lexemes: &[Lexeme], change: i32) {
        for &[(a, _), (b, before), (c, word)] in self.sequence(lexemes).array_windows() {
            let contexts = [Context::Anywhere, Context::After(b), Context::AfterTwo(a, b)];
            contexts
                .into_iter()
                .chain(before.map(Context::AfterWord))
                .for_each(|context| self.add(context, Event::Kind(c), change));
            word.into_iter().for_each(|word| self.add(Context::NamesAfter(b), Event::Word(word), change));
        }
        for [left, right] in lexemes.array_windows() {
            if let Some(gap) = self.gap(&left.token, &right.token) {
                gap_contexts(left.token.terminal, right.token.terminal)
                    .into_iter()
                    .for_each(|context| self.add(context, Event::Gap(gap), change));
            }
        }
    }

    fn count_uses(&mut self, lexemes: &[Lexeme], change: i32) {
        for (word, how) in self.uses(lexemes) {
            self.add(Context::UseOf(word), Event::Use(how), change);
        }
    }

    fn word(&self, token: &Token) -> Option<Word> {
        let is_name = Some(token.terminal) == self.parser.grammar.declarations.name && !token.is_invented;
        is_name.then(|| self.words.get(self.source.slice(token.span)).copied()).flatten()
    }

    fn sequence(&self, lexemes: &[Lexeme]) -> Vec<(Kind, Option<Word>)> {
        let mut sequence = Vec::with_capacity(2 * lexemes.len());
        for Lexeme { token, .. } in lexemes {
            if token.starts_line || token.terminal == Terminal::END {
                sequence.push((None, None));
            }
            if token.terminal != Terminal::END {
                sequence.push((Some(token.terminal), self.word(token)));
            }
        }
        sequence
    }

    /// A call that is not closed is left out.
    fn uses(&self, lexemes: &[Lexeme]) -> Vec<(Word, Use)> {
        let sign =
            |index: usize| lexemes.get(index).map_or("", |lexeme| self.parser.grammar.name(lexeme.token.terminal));
        let (mut uses, mut open) = (Vec::new(), Vec::new());
        for (index, lexeme) in lexemes.iter().enumerate() {
            let before = index.wrapping_sub(1);
            match sign(index) {
                opener @ ("(" | "[" | "{") => {
                    let callee =
                        lexemes.get(before).filter(|_| opener == "(").and_then(|before| self.word(&before.token));
                    open.push((callee, usize::from(sign(index.wrapping_sub(2)) == ".")));
                }
                "," => open.last_mut().into_iter().for_each(|(_, count)| *count += 1),
                ")" | "]" | "}" => {
                    let has_last = !matches!(sign(before), "(" | ",");
                    uses.extend(
                        open.pop()
                            .and_then(|(callee, count)| Some((callee?, Use::Call(count + usize::from(has_last))))),
                    );
                }
                _ if sign(index + 1) != "(" => uses.extend(
                    self.word(&lexeme.token)
                        .map(|word| (word, if sign(before) == "." { Use::Field } else { Use::Value })),
                ),
                _ => {}
            }
        }
        uses
    }

    fn seen(&self, context: Context, event: Event) -> f32 {
        self.counts.get(&(context, event)).map_or(0.0, |&count| count.max(0) as f32)
    }

    fn refine(&self, estimate: f32, context: Context, event: Event) -> f32 {
        (self.seen(context, event) + SMOOTHING * estimate) / (self.seen(context, Event::Any) + SMOOTHING)
    }

    /// How much more surprising than usual these tokens are, the first two being only context.
    pub fn surprise(&self, lexemes: &[Lexeme]) -> f32 {
        let name_total = self.parser.grammar.declarations.name.map_or(1, |name| self.totals[name.index()].max(1));
        let sequence = self.sequence(lexemes);
        let each = sequence.array_windows().map(|&[(a, _), (b, before), (c, word)]| {
            let anywhere = (self.seen(Context::Anywhere, Event::Kind(c)) + 2.0)
                / (self.seen(Context::Anywhere, Event::Any) + 2.0 * self.totals.len() as f32);
            let contexts =
                [Context::After(b), Context::AfterTwo(a, b)].into_iter().chain(before.map(Context::AfterWord));
            let kind = contexts.fold(anywhere, |estimate, context| self.refine(estimate, context, Event::Kind(c)));
            let fit = word.map_or(1.0, |word| {
                let usual = self.names[word.0].1 as f32 / name_total as f32;
                (self.refine(usual, Context::NamesAfter(b), Event::Word(word)) / usual).sqrt()
            });
            (-(kind * fit).ln()).min(MOST_SURPRISE) - USUAL_SURPRISE
        });
        each.sum()
    }

    /// How many names these tokens use otherwise than the language or the rest of the text does:
    /// with another number of arguments, or called where they never are. Doubtful cases count less.
    pub fn misuses(&self, lexemes: &[Lexeme]) -> f32 {
        let each = self.uses(lexemes).into_iter().map(|(word, how)| {
            let (context, predefined) = (Context::UseOf(word), self.language.predefined(self.names[word.0].0));
            let seen = |how| self.seen(context, Event::Use(how));
            let is_called_elsewhere = self.seen(context, Event::Any) > seen(Use::Value) + seen(Use::Field);
            match (how, predefined) {
                _ if seen(how) > 0.0 => 0.0,
                (Use::Field, _) => 1.0,
                (Use::Call(count), Some(takes)) if !takes.is_empty() => f32::from(!takes.contains(&count)),
                (Use::Call(_), _) if is_called_elsewhere => 1.0,
                (Use::Call(_), _) => 0.7 * f32::from(self.seen(context, Event::Any) > 0.0),
                (Use::Value, Some(takes)) => f32::from(!takes.is_empty()),
                (Use::Value, None) if self.names[word.0].1 == 1 => 0.0,
                (Use::Value, None) => 0.5 * f32::from(self.seen(context, Event::Any) > 0.0),
            }
        });
        each.sum::<f32>()
            + 0.6 * self.odd_parentheses(lexemes).min(1) as f32
            + 2.0 * self.called_literals(lexemes) as f32
    }

    fn called_literals(&self, lexemes: &[Lexeme]) -> usize {
        let grammar = &self.parser.grammar;
        let is_literal =
            |terminal| grammar.declarations.open.contains(&terminal) && Some(terminal) != grammar.declarations.name;
        lexemes
            .array_windows()
            .filter(|[left, right]| {
                is_literal(left.token.terminal) && !right.token.starts_line && grammar.name(right.token.terminal) == "("
            })
            .count()
    }

    /// How many parentheses are doubled, call the result of a call, or group one token in mid-line.
    fn odd_parentheses(&self, lexemes: &[Lexeme]) -> usize {
        let sign =
            |index: usize| lexemes.get(index).map_or("", |lexeme| self.parser.grammar.name(lexeme.token.terminal));
        let is_group = |opener: usize| {
            opener == 0
                || !matches!(sign(opener - 1), ")" | "]")
                    && self.word(&lexemes[opener - 1].token).is_none()
                    && !self.parser.is_keyword(lexemes[opener - 1].token.terminal)
        };
        let (mut open, mut last_closed, mut count) = (Vec::new(), None, 0);
        for index in 0..lexemes.len() {
            match sign(index) {
                "(" => open.push(index),
                ")" if let Some(opener) = open.pop() => {
                    let is_doubled = last_closed.replace((opener, index)) == Some((opener + 1, index - 1));
                    let is_idle = index == opener + 2 && is_group(opener) && index + 1 < lexemes.len();
                    count += usize::from(
                        is_doubled && index + 1 < lexemes.len() || is_idle || sign(opener.wrapping_sub(1)) == ")",
                    );
                }
                _ => {}
            }
        }
        count
    }

    /// The space between two written tokens of one line.
    pub fn gap(&self, left: &Token, right: &Token) -> Option<Gap> {
        if right.starts_line || [left, right].iter().any(|token| token.is_invented || token.terminal == Terminal::END) {
            return None;
        }
        Some(match self.source.text().get(left.span.end()..right.span.start())?.chars().take(2).count() {
            0 => Gap::None,
            1 => Gap::Space,
            _ => Gap::Wide,
        })
    }

    /// How likely this writer is to leave such a gap between two terminals.
    pub fn gap_likelihood(&self, left: Terminal, right: Terminal, gap: Gap) -> f32 {
        let (before, after) = (self.parser.grammar.name(left), self.parser.grammar.name(right));
        let is_operand = Some(left) == self.parser.grammar.declarations.name || matches!(before, ")" | "]");
        let usually_tight = match (before, after) {
            ("(" | "[" | ".", _) | (_, ")" | "]" | "," | ";" | "." | ":") => 0.92,
            (_, "(" | "[") if is_operand => 0.92,
            _ => 0.15,
        };
        let prior = match gap {
            Gap::None => 0.98 * usually_tight,
            Gap::Space => 0.98 * (1.0 - usually_tight),
            Gap::Wide => 0.02,
        };
        let [after, before, between] = gap_contexts(left, right);
        let refine = |estimate, context| self.refine(estimate, context, Event::Gap(gap));
        refine((refine(prior, after) + refine(prior, before) + 2.0 * prior) / 4.0, between)
    }
}

fn gap_contexts(left: Terminal, right: Terminal) -> [Context; 3] {
    [Context::GapAfter(left), Context::GapBefore(right), Context::GapBetween(left, right)]
}
