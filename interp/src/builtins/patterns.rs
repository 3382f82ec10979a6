//! Regular expressions. The automaton is built as the text is read, one byte at a time, so that
//! each new state is paid for and the run can stop between any two.

use std::collections::VecDeque;

use ellone_checker::{Gives, Kinds, Objection};
use ellone_diagnostics::Code;
use regex_automata::Input;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_syntax::ast::{self, Ast};

use crate::runtime::Work::Pure;
use crate::runtime::machine::{Budget, Charge, Fault};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Outcome, Passed, builtin};

const LONGEST_PATTERN: usize = 4096;
/// Reading a pattern recurses, on the stack that a built-in may count on.
const MOST_NESTING: u32 = 32;
const LARGEST_AUTOMATON: usize = 2 << 20;
/// The room for the states that texts have led to. When it is full they are made anew.
const STATE_BYTES: usize = 64 << 10;
/// So many patterns are kept for later calls, in so many bytes.
const KEPT_PATTERNS: usize = 64;
const KEPT_BYTES: usize = 8 << 20;
/// Where no automaton can be used, this bounds the states times the bytes, which is about a second.
const MOST_SIMULATION: usize = 1 << 27;
const BYTES_PER_ROUND: usize = 256;

pub(super) const TABLE: &[Builtin] = &[builtin(
    "matches(s, pattern)",
    &[Kinds::STRING],
    Gives::Plain(Kinds::BOOL),
    "Whether a regular expression fits some part of a string; `^` and `$` tie it to the ends.",
    Pure(matches),
)
.vetting(1, |budget, text, _| with_pattern(budget, text, |_, _| Ok(())).ok()?.err())];

struct Pattern {
    text: Box<str>,
    automaton: DFA,
    states: Cache,
    bytes: usize,
    _charge: Charge,
}

/// The most recently used comes first.
#[derive(Default)]
struct Kept(VecDeque<Pattern>);

fn matches(budget: &mut Budget, args: Passed) -> Outcome {
    let text = args.text(0)?;
    let found = with_pattern(budget, args.text(1)?, |budget, pattern| pattern.is_in(budget, text))?;
    Ok(Value::bool(found?))
}

/// The outer error is the budget's, the inner one the pattern's.
fn with_pattern<T>(
    budget: &mut Budget,
    text: &str,
    work: impl FnOnce(&mut Budget, &mut Pattern) -> Result<T, Fault>,
) -> Result<Result<T, Objection>, Fault> {
    let mut kept: Box<Kept> =
        budget.kept.take().and_then(|kept| kept.downcast().ok()).unwrap_or_default();
    budget.spend(4 + kept.0.len() * text.len().min(LONGEST_PATTERN) / 256)?;
    let known = kept.0.iter().position(|pattern| *pattern.text == *text);
    let pattern = match known.and_then(|at| kept.0.remove(at)) {
        Some(pattern) => Ok(pattern),
        None => {
            // They must leave most of the run's memory to its values.
            let room = KEPT_BYTES.min(budget.limits.max_memory / 8);
            while kept.0.len() >= KEPT_PATTERNS
                || kept.0.iter().map(|it| it.bytes).sum::<usize>() > room
            {
                kept.0.pop_back();
            }
            Pattern::compile(budget, text)?
        }
    };
    let result = match pattern {
        Ok(mut pattern) => {
            let result = work(budget, &mut pattern)?;
            kept.0.push_front(pattern);
            Ok(result)
        }
        Err(objection) => Err(objection),
    };
    budget.kept = Some(kept);
    Ok(result)
}

fn objection(complaint: impl std::fmt::Display, span: Option<&ast::Span>) -> Objection {
    Objection {
        message: format!("this pattern cannot be used: {complaint}"),
        note: Some("a sign itself is written after two backslashes, as in \"\\\\(\""),
        part: span.map(|span| span.start.offset..span.end.offset),
    }
}

fn too_large() -> Objection {
    let note = Some("a count such as `{1000}` repeats what is before it; test `len(s)` instead");
    Objection { note, ..objection("it is too large", None) }
}

/// What reading a pattern's classes costs: each may be a table of Unicode, and ignoring case goes
/// through all its characters.
#[derive(Default)]
struct Classes {
    count: usize,
    may_ignore_case: bool,
}

impl ast::Visitor for Classes {
    type Output = usize;
    type Err = std::convert::Infallible;

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Self::Err> {
        let flags = match node {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        self.may_ignore_case |=
            flags.is_some_and(|flags| flags.flag_state(ast::Flag::CaseInsensitive).is_some());
        self.count += usize::from(matches!(
            node,
            Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_)
        ));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ast::ClassSetItem) -> Result<(), Self::Err> {
        use ast::ClassSetItem::{Bracketed, Perl, Unicode};
        self.count += usize::from(matches!(item, Bracketed(_) | Perl(_) | Unicode(_)));
        Ok(())
    }

    fn visit_class_set_binary_op_pre(
        &mut self,
        _: &ast::ClassSetBinaryOp,
    ) -> Result<(), Self::Err> {
        self.count += 2;
        Ok(())
    }

    fn finish(self) -> Result<usize, Self::Err> {
        const STEPS: usize = 500;
        const STEPS_WITHOUT_CASE: usize = 100_000;
        Ok(self.count * if self.may_ignore_case { STEPS_WITHOUT_CASE } else { STEPS })
    }
}

impl Pattern {
    fn compile(budget: &mut Budget, text: &str) -> Result<Result<Pattern, Objection>, Fault> {
        const STEPS: usize = 2000;
        const STEPS_PER_BYTE: usize = 16;
        if text.len() > LONGEST_PATTERN {
            let complaint = format!("it is longer than {LONGEST_PATTERN} bytes");
            return Ok(Err(Objection { note: None, ..objection(complaint, None) }));
        }
        budget.spend(STEPS + STEPS_PER_BYTE * text.len())?;
        let tree = match ast::parse::ParserBuilder::new()
            .nest_limit(MOST_NESTING)
            .build()
            .parse(text)
        {
            Ok(tree) => tree,
            Err(error) if matches!(error.kind(), ast::ErrorKind::NestLimitExceeded(_)) => {
                let complaint = format!(
                    "it has more than {MOST_NESTING} levels of groups, alternatives, sequences and repetitions"
                );
                return Ok(Err(objection(complaint, Some(error.span()))));
            }
            Err(error) => return Ok(Err(objection(error.kind(), Some(error.span())))),
        };
        let Ok(steps) = ast::visit(&tree, Classes::default());
        budget.spend(steps)?;
        let meaning = match regex_syntax::hir::translate::Translator::new().translate(text, &tree) {
            Ok(meaning) => meaning,
            Err(error) => return Ok(Err(objection(error.kind(), Some(error.span())))),
        };
        let config = thompson::Config::new()
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(Some(LARGEST_AUTOMATON));
        let built = ellone_checker::with_room(|| {
            thompson::Compiler::new().configure(config).build_from_hir(&meaning).ok()
        });
        let size = built.as_ref().map_or(LARGEST_AUTOMATON, thompson::NFA::memory_usage);
        budget.spend(size / 2)?;
        let config = DFA::config().unicode_word_boundary(true);
        let automaton = built.and_then(|nfa| {
            let capacity = config.get_minimum_cache_capacity(&nfa).ok()? + STATE_BYTES;
            DFA::builder().configure(config.cache_capacity(capacity)).build_from_nfa(nfa).ok()
        });
        let Some(automaton) = automaton else { return Ok(Err(too_large())) };
        let bytes = size + text.len() + automaton.get_config().get_cache_capacity();
        let charge = budget.charge(bytes)?;
        let states = automaton.create_cache();
        Ok(Ok(Pattern { text: text.into(), automaton, states, bytes, _charge: charge }))
    }

    fn is_in(&mut self, budget: &mut Budget, text: &str) -> Result<bool, Fault> {
        match self.run_automaton(budget, text)? {
            Some(found) => Ok(found),
            None => self.simulate(budget, text),
        }
    }

    /// `None` where it cannot tell, which is for `\b` beside a letter beyond ASCII.
    fn run_automaton(&mut self, budget: &mut Budget, text: &str) -> Result<Option<bool>, Fault> {
        let Pattern { automaton, states, .. } = self;
        let new_state_steps = 16 + automaton.get_nfa().states().len() / 4;
        let before = states.memory_usage();
        let Ok(mut state) = automaton.start_state_forward(states, &Input::new(text)) else {
            return Ok(None);
        };
        for round in text.as_bytes().chunks(BYTES_PER_ROUND) {
            budget.spend(round.len() / 4)?;
            for &byte in round {
                if state.is_match() || state.is_dead() || state.is_quit() {
                    return Ok((!state.is_quit()).then_some(state.is_match()));
                }
                let known = (!state.is_tagged())
                    .then(|| automaton.next_state_untagged(states, state, byte));
                state = match known.filter(|next| !next.is_unknown()) {
                    Some(next) => next,
                    None => {
                        budget.spend(new_state_steps)?;
                        let Ok(next) = automaton.next_state(states, state, byte) else {
                            return Ok(None);
                        };
                        next
                    }
                };
            }
        }
        if state.is_match() || state.is_dead() || state.is_quit() {
            return Ok((!state.is_quit()).then_some(state.is_match()));
        }
        let last = automaton.next_eoi_state(states, state).ok();
        // The first and the last state may have been new too.
        budget.spend(if states.memory_usage() == before { 0 } else { 2 * new_state_steps })?;
        Ok(last.map(|last| last.is_match()))
    }

    /// This cannot be interrupted, so it is paid for first, and bounded.
    fn simulate(&self, budget: &mut Budget, text: &str) -> Result<bool, Fault> {
        let nfa = self.automaton.get_nfa();
        let work = nfa.states().len().saturating_mul(text.len() + 16);
        let too_long = || {
            let message = "this string is too long for a pattern with `\\b`, since it is not ASCII";
            Fault::new(Code::BadValue, message).with_note("`(?-u:\\b)` knows only ASCII's words")
        };
        if work > MOST_SIMULATION {
            return Err(too_long());
        }
        budget.spend(work / 4)?;
        let machine = PikeVM::new_from_nfa(nfa.clone()).map_err(|_| too_long())?;
        Ok(machine.is_match(&mut machine.create_cache(), text))
    }
}
