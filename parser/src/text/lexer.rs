//! Text to tokens, by the longest match.
//!
//! To look for a longer match may mean reading far ahead in vain, again for each token. So the
//! states in which a look came to nothing are kept (Reps, 1998), which makes lexing linear.

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_grammar::read::GrammarFile;
use ellone_grammar::{Grammar, Terminal};
use foldhash::HashSet;
use regex_automata::dfa::Automaton;
use regex_automata::util::primitives::StateID;

use super::patterns::{self, Dfa};
use crate::ll1::{Language, Token};

/// Dead ends are kept for every so many bytes.
const SPACING: usize = 32;
/// So many bytes may be read in vain for each byte of a text, and so many in any text.
const WASTE_PER_BYTE: usize = 4 * SPACING;
const FREE_WASTE: usize = 1 << 22;
/// So many dead ends may be kept for each place that has some.
const DEAD_ENDS_PER_PLACE: usize = 4;

/// The lexer that a grammar's terminals and patterns describe.
#[derive(Debug)]
pub struct Lexer {
    dfa: Dfa,
    /// By rule; `None` for what is skipped.
    terminals: Vec<Option<Terminal>>,
    unknown: Terminal,
    /// The start state, if it does not depend on the byte before.
    start: Option<StateID>,
}

/// The longest match at a place.
struct Scan {
    /// The state that showed it, and its end.
    found: Option<(StateID, usize)>,
    /// How far the text was read.
    stop: usize,
}

#[derive(Default)]
struct DeadEnds {
    states: HashSet<(usize, StateID)>,
    /// None is known from here on.
    end: usize,
    wasted: usize,
}

impl Lexer {
    /// The lexer and what is doubtful about it, or what is wrong with its patterns.
    pub fn new(
        file: &GrammarFile,
        grammar: &Grammar,
    ) -> Result<(Lexer, Vec<Diagnostic>), Vec<Diagnostic>> {
        let rules = patterns::rules(file, grammar)?;
        let dfa = patterns::automaton(&rules, file)?;
        let lexer = Lexer {
            start: dfa.universal_start_state(regex_automata::Anchored::Yes),
            dfa,
            terminals: rules.iter().map(|rule| rule.terminal).collect(),
            unknown: Terminal::new(grammar.terminal_count()),
        };
        Ok((lexer, patterns::without_pattern(file, grammar).into_iter().collect()))
    }

    /// A run of text that no token matches is one token that no rule takes.
    pub fn tokens(&self, source: &Source) -> Result<Vec<Token>, Box<Diagnostic>> {
        let text = source.text();
        let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 8);
        let (mut at, mut starts_line, mut dead_ends) = (0, true, DeadEnds::default());
        while at < text.len() {
            let (terminal, end) = match self.longest(text.as_bytes(), at, &mut dead_ends) {
                Scan { found: Some((state, end)), .. } => (self.winner(state), end),
                Scan { stop, .. } if is_unfinished(text, at, stop) => (Some(self.unknown), stop),
                Scan { .. } => (Some(self.unknown), text.ceil_char_boundary(at + 1)),
            };
            if dead_ends.is_over_budget(text.len()) {
                let message = "the patterns read too far ahead in vain, too often in this text";
                return Err(Diagnostic::error(
                    Code::SourceTooLarge,
                    source,
                    Span::new(at, end),
                    message,
                )
                .into());
            }
            let span = Span::new(at, end);
            match (terminal, tokens.last_mut()) {
                (None, _) => starts_line |= text.as_bytes()[at..end].contains(&b'\n'),
                (Some(terminal), Some(last))
                    if terminal == self.unknown
                        && last.terminal == terminal
                        && last.span.end() == at =>
                {
                    last.span = last.span.to(span)
                }
                (Some(terminal), _) => {
                    tokens.push(Token::new(terminal, span, starts_line));
                    starts_line = text.as_bytes()[end - 1] == b'\n';
                }
            }
            at = end;
        }
        Ok(tokens)
    }

    pub(super) fn skips(&self) -> bool {
        self.terminals.contains(&None)
    }

    /// Whether a text that is no token is the beginning of one.
    pub(super) fn begins_token(&self, text: &str) -> bool {
        self.scan(text.as_bytes(), 0, |_, _| true).stop == text.len()
    }

    /// The terminal of a text that is one token.
    pub(super) fn only_token(&self, text: &str) -> Option<Terminal> {
        let (state, end) = self.scan(text.as_bytes(), 0, |_, _| true).found?;
        self.winner(state).filter(|_| end == text.len())
    }

    #[inline]
    fn winner(&self, state: StateID) -> Option<Terminal> {
        self.terminals[patterns::matches(&self.dfa, state).min()?]
    }

    #[inline]
    fn longest(&self, text: &[u8], start: usize, dead_ends: &mut DeadEnds) -> Scan {
        let Scan { found, stop } = if start < dead_ends.end {
            self.scan(text, start, |at, state| {
                at % SPACING != 0 || !dead_ends.states.contains(&(at, state))
            })
        } else {
            self.scan(text, start, |_, _| true)
        };
        let end = found.map_or(start, |(_, end)| end);
        dead_ends.wasted = dead_ends.wasted.saturating_add(stop - end);
        if stop - end > SPACING {
            dead_ends.end = dead_ends.end.max(stop);
            self.scan(text, start, |at, state| {
                if at % SPACING == 0 && at > end {
                    dead_ends.states.insert((at, state));
                }
                at < stop
            });
        }
        Scan { found, stop }
    }

    /// Before each byte, `goes_on` is asked with its place and the state.
    #[inline(always)]
    fn scan(
        &self,
        text: &[u8],
        start: usize,
        mut goes_on: impl FnMut(usize, StateID) -> bool,
    ) -> Scan {
        let dfa = &self.dfa;
        let mut state =
            self.start.unwrap_or_else(|| patterns::start_after(dfa, text[..start].last().copied()));
        let mut found = None;
        for (at, &byte) in text.iter().enumerate().skip(start) {
            if !goes_on(at, state) {
                return Scan { found, stop: at };
            }
            state = dfa.next_state(state, byte);
            if dfa.is_special_state(state) {
                if dfa.is_dead_state(state) {
                    return Scan { found, stop: at };
                }
                // An empty token would get the lexer nowhere.
                if dfa.is_match_state(state) && at > start {
                    found = Some((state, at));
                }
            }
        }
        state = dfa.next_eoi_state(state);
        Scan {
            found: dfa.is_match_state(state).then_some((state, text.len())).or(found),
            stop: text.len(),
        }
    }
}

/// Whether a look that found nothing went on to the end of a line, as in a string that is not closed.
fn is_unfinished(text: &str, start: usize, stop: usize) -> bool {
    stop > start && matches!(text.as_bytes().get(stop), None | Some(b'\n' | b'\r'))
}

impl DeadEnds {
    fn is_over_budget(&self, length: usize) -> bool {
        self.wasted > WASTE_PER_BYTE.saturating_mul(length).saturating_add(FREE_WASTE)
            || self.states.len() > FREE_WASTE / SPACING + length / SPACING * DEAD_ENDS_PER_PLACE
    }
}

impl Language for Lexer {
    fn lex(&self, text: &str) -> Vec<Terminal> {
        self.tokens(&Source::from(text))
            .unwrap_or_default()
            .iter()
            .map(|token| token.terminal)
            .collect()
    }
}
