//! A grammar's terminals and patterns as one automaton, and what is wrong with them.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_grammar::read::{Characters, GrammarFile, Marking, Notation};
use ellone_grammar::{Grammar, Terminal, TokenPattern};
use foldhash::{HashMap, HashSet};
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

/// Of the automaton, and of each step on the way to it.
const MOST_BYTES: usize = 32 << 20;

pub(super) type Dfa = dense::DFA<Vec<u32>>;

/// Of several rules that match one text, the first wins.
pub(super) struct Rule {
    /// `None` for what is skipped.
    pub terminal: Option<Terminal>,
    expression: Hir,
    /// `None` if no declaration says it.
    span: Option<Span>,
}

/// Terminals that are spelt as they are named, and then the patterns.
pub(super) fn rules(file: &GrammarFile, grammar: &Grammar) -> Result<Vec<Rule>, Vec<Diagnostic>> {
    let declarations = &grammar.declarations;
    let declared: HashSet<Terminal> =
        declarations.token_patterns.iter().filter_map(|pattern| pattern.terminal).collect();
    let classes: HashMap<Terminal, &Characters> =
        declarations.characters.iter().map(|(terminal, class)| (*terminal, class)).collect();
    let line_break = declarations.line_breaks.map(|rule| rule.terminal);
    let mut rules = Vec::new();
    for terminal in grammar.terminals() {
        let name = grammar.name(terminal);
        let expression = match classes.get(&terminal) {
            _ if terminal == Terminal::END
                || declared.contains(&terminal)
                || Some(terminal) == line_break =>
            {
                continue;
            }
            Some(class) => one_of(class.ranges()),
            None if declarations.caseless.contains(&terminal) => {
                Hir::concat(name.chars().map(in_either_case).collect())
            }
            None if matches!(file.notation, Notation::Yacc | Notation::Antlr) => {
                Hir::literal(unescaped(name).into_bytes())
            }
            None => Hir::literal(name.as_bytes()),
        };
        rules.push(Rule { terminal: Some(terminal), expression, span: None });
    }
    let mut errors = spelt_twice(file, grammar, &declared);
    for pattern in &declarations.token_patterns {
        match expression(pattern) {
            Ok(expression) => rules.push(Rule {
                terminal: pattern.terminal,
                expression,
                span: Some(pattern.span),
            }),
            Err((span, message)) => {
                errors.push(Diagnostic::error(Code::GrammarSyntax, file.source, span, message))
            }
        }
    }
    // The standards' grammars spell out their spaces.
    let is_literal = matches!(file.notation, Notation::Abnf | Notation::W3c);
    if declarations.token_patterns.is_empty() && !is_literal {
        let expression = one_of(" \t\r\n".chars().map(|space| (space, space)));
        rules.push(Rule { terminal: None, expression, span: None });
    }
    if errors.is_empty() { Ok(rules) } else { Err(errors) }
}

/// Those readers leave an escape such as `\n` in a terminal's name, where it can be seen.
fn unescaped(mut name: &str) -> String {
    let mut text = String::new();
    while let Some((before, escape)) = name.split_once('\\') {
        let coded = |digits: usize| {
            let code = u32::from_str_radix(escape.get(1..=digits)?, 16).ok()?;
            Some((char::from_u32(code)?, 1 + digits))
        };
        let meant = match escape.as_bytes().first() {
            Some(b'x') => coded(2),
            Some(b'u') => coded(4),
            Some(letter) => b"abtnvfr"
                .iter()
                .zip('\x07'..)
                .find(|(own, _)| *own == letter)
                .map(|(_, sign)| (sign, 1)),
            None => None,
        };
        let (sign, length) = meant.unwrap_or(('\\', 0));
        text += before;
        text.push(sign);
        name = &escape[length..];
    }
    text + name
}

fn one_of(ranges: impl Iterator<Item = (char, char)>) -> Hir {
    let ranges = ranges.map(|(first, last)| ClassUnicodeRange::new(first, last));
    Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
}

fn in_either_case(letter: char) -> Hir {
    let cases = [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()];
    one_of(cases.into_iter().map(|case| (case, case)))
}

fn expression(pattern: &TokenPattern) -> Result<Hir, (Span, String)> {
    let (inside, flags) = pattern.written[1..].rsplit_once('/').unwrap_or_default();
    let refuse = |message: &str| Err((pattern.span, message.to_owned()));
    if flags.contains(|flag| !"is".contains(flag)) {
        return refuse("only the flags `i` and `s` can follow a pattern");
    }
    let mut builder = regex_syntax::ParserBuilder::new();
    builder
        .case_insensitive(flags.contains('i'))
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(true)
        .crlf(true);
    let expression = builder.build().parse(inside).map_err(|error| {
        let (span, message) = match &error {
            regex_syntax::Error::Parse(error) => (error.span(), error.kind().to_string()),
            regex_syntax::Error::Translate(error) => (error.span(), error.kind().to_string()),
            _ => return (pattern.span, "this is no pattern".to_owned()),
        };
        let inside = pattern.span.start() + 1;
        (
            Span::new(inside + span.start.offset, inside + span.end.offset),
            format!("this is no pattern: {message}"),
        )
    })?;
    if expression.properties().minimum_len() == Some(0) {
        return refuse(
            "this pattern matches the empty text, and a token needs at least one character",
        );
    }
    if expression.properties().look_set().contains_word_unicode() {
        return refuse(
            r"the longest match wins, so a token needs no `\b`; for ASCII words there is `(?-u:\b)`",
        );
    }
    if is_lazy(&expression) {
        return refuse(
            r"the longest match wins, so `*?` and `+?` would not stop early; say what cannot be inside, as `<[^>]*>` does",
        );
    }
    Ok(expression)
}

/// The parser of patterns bounds their depth.
fn is_lazy(expression: &Hir) -> bool {
    matches!(expression.kind(), regex_syntax::hir::HirKind::Repetition(repetition) if !repetition.greedy)
        || expression.kind().subs().iter().any(is_lazy)
}

/// `"string"` and `string` are one terminal, so a pattern for the one would take the other too.
fn spelt_twice(
    file: &GrammarFile,
    grammar: &Grammar,
    declared: &HashSet<Terminal>,
) -> Vec<Diagnostic> {
    let (quoted, bare): (Vec<_>, Vec<_>) =
        file.words().into_iter().partition(|word| word.marking == Marking::Quoted);
    let is_declared = |name: &str| {
        grammar.nonterminal(name).is_none()
            && grammar.terminal(name).is_some_and(|terminal| declared.contains(&terminal))
    };
    let mut tokens: HashSet<&str> =
        bare.iter().map(|word| &*word.name).filter(|name| is_declared(name)).collect();
    let clashes = quoted.into_iter().filter(|word| tokens.remove(&*word.name)).map(|word| {
        let message = format!(
            "{} is both a spelling and the name of a token with a pattern; rename that token",
            quote(&word.name)
        );
        Diagnostic::error(Code::GrammarSyntax, file.source, word.span, message)
    });
    clashes.collect()
}

/// A token named in capitals was hardly meant to be spelt so.
pub(super) fn without_pattern(file: &GrammarFile, grammar: &Grammar) -> Option<Diagnostic> {
    let declarations = &grammar.declarations;
    let mut known: HashSet<Terminal> =
        declarations.token_patterns.iter().filter_map(|pattern| pattern.terminal).collect();
    known.extend(declarations.line_breaks.map(|rule| rule.terminal));
    let words = file.words();
    let has_quotes = words.iter().any(|word| word.marking == Marking::Quoted);
    let is_token_name = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && (has_quotes || name.len() > 1 && !name.contains(char::is_lowercase))
    };
    let mut lacks_one = |name: &str| {
        grammar.nonterminal(name).is_none()
            && grammar.terminal(name).is_some_and(|terminal| known.insert(terminal))
    };
    let lacking: Vec<_> = words
        .into_iter()
        .filter(|word| {
            word.marking != Marking::Quoted && is_token_name(&word.name) && lacks_one(&word.name)
        })
        .collect();
    let first = lacking.first()?;
    let message = format!("{} has no pattern, so it matches only its own name", quote(&first.name));
    let mut warning = Diagnostic::warning(Code::GrammarReading, file.source, first.span, message)
        .with_note(format!("write `%pattern {} /…/`, or put it in quotes", first.name));
    if lacking.len() > 1 {
        let others: Vec<&str> = lacking[1..].iter().map(|word| &*word.name).collect();
        warning = warning.with_note(format!(
            "nor have {}",
            ellone_diagnostics::words::shorten(&others.join(" "), 200)
        ));
    }
    Some(warning)
}

pub(super) fn automaton(rules: &[Rule], file: &GrammarFile) -> Result<Dfa, Vec<Diagnostic>> {
    let too_large = || {
        let span = rules.iter().find_map(|rule| rule.span).unwrap_or_default();
        let message = format!(
            "the automaton of these patterns would be larger than {} MiB",
            MOST_BYTES >> 20
        );
        vec![
            Diagnostic::error(Code::GrammarTooLarge, file.source, span, message)
                .with_note(r"counts such as `{50}` and Unicode classes such as `\w` make it grow"),
        ]
    };
    let expressions: Vec<&Hir> = rules.iter().map(|rule| &rule.expression).collect();
    let nfa = thompson::Compiler::new()
        .configure(
            thompson::Config::new()
                .which_captures(thompson::WhichCaptures::None)
                .nfa_size_limit(Some(MOST_BYTES / 8)),
        )
        .build_many_from_hir(&expressions)
        .map_err(|_| too_large())?;
    let config = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored)
        .accelerate(false)
        .dfa_size_limit(Some(MOST_BYTES))
        .determinize_size_limit(Some(MOST_BYTES));
    let dfa =
        dense::Builder::new().configure(config).build_from_nfa(&nfa).map_err(|_| too_large())?;
    let errors = idle_patterns(rules, &dfa, file);
    if errors.is_empty() { Ok(dfa) } else { Err(errors) }
}

/// The rules that match in a state, which they do one byte after their text.
pub(super) fn matches(dfa: &Dfa, state: StateID) -> impl Iterator<Item = usize> {
    let count = if dfa.is_match_state(state) { dfa.match_len(state) } else { 0 };
    (0..count).map(move |index| dfa.match_pattern(state, index).as_usize())
}

pub(super) fn start_after(dfa: &Dfa, byte: Option<u8>) -> StateID {
    // It fails only for bytes on which the automaton gives up, and this one has none.
    dfa.start_state(&start::Config::new().anchored(Anchored::Yes).look_behind(byte))
        .unwrap_or_default()
}

/// The patterns that win on no text, as a walk over all states shows.
fn idle_patterns(rules: &[Rule], dfa: &Dfa, file: &GrammarFile) -> Vec<Diagnostic> {
    let mut pending: Vec<StateID> = [None, Some(b'\n'), Some(b'\r'), Some(b'a'), Some(b' ')]
        .map(|byte| start_after(dfa, byte))
        .into();
    let mut seen: HashSet<StateID> = pending.iter().copied().collect();
    let bytes: Vec<u8> =
        dfa.byte_classes().representatives(..).filter_map(|unit| unit.as_u8()).collect();
    // For each rule, the latest rule that wins on one of its texts.
    let mut winners: Vec<Option<usize>> = vec![None; rules.len()];
    while let Some(state) = pending.pop() {
        let winner = matches(dfa, state).min();
        for rule in matches(dfa, state) {
            winners[rule] = winners[rule].max(winner);
        }
        let next = bytes
            .iter()
            .map(|&byte| dfa.next_state(state, byte))
            .chain([dfa.next_eoi_state(state)]);
        pending.extend(next.filter(|&state| seen.insert(state)));
    }
    let complaint = |(index, rule): (usize, &Rule)| {
        let error = |message| {
            Some(Diagnostic::error(Code::GrammarSyntax, file.source, rule.span?, message))
        };
        match winners[index].map(|winner| &rules[winner]) {
            None => error("this pattern matches no text"),
            Some(winner) if winner.terminal == rule.terminal => None,
            Some(Rule { span: Some(span), .. }) => {
                error("this pattern never wins, since an earlier one matches all its texts")
                    .map(|error| error.with_related(*span, "on a tie, this one wins"))
            }
            Some(_) => {
                error("this pattern never wins, since all its texts are terminals of the rules")
            }
        }
    };
    rules.iter().enumerate().filter_map(complaint).collect()
}
