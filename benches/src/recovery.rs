//! The same slips through Ellone's recovery, FOLLOW synchronisation alone, and lrpar's CPCT+.

use std::time::Instant;

use cfgrammar::yacc::{YaccGrammar, YaccKind, YaccOriginalActionKind};
use ellone::Source;
use ellone_grammar::{Symbol, Terminal};
use ellone_parser::ll1::Repairs;
use ellone_parser::syntax::{self, Options};
use ellone_tests::slips::{Sample, count_errors, error_lines, programs, samples, score_fixes};
use lrlex::{DefaultLexeme, DefaultLexerTypes, LRNonStreamingLexer};
use lrpar::{LexParseError, Lexeme, RTParserBuilder};
use lrtable::{Minimiser, StateTable};

use crate::measure::{heading, root, row, time};

pub fn run() {
    let lrpar = Lrpar::new();
    let follow_alone = |text: &str| {
        let parsed = syntax::parse(
            &Source::from(text),
            &|_| None,
            Options { repairs: Repairs::None, ..Options::default() },
        );
        parsed.errors.iter().map(|error| error.position().line).collect()
    };
    let programs = programs(&root().join("tests/unseen"));
    assert!(
        programs.iter().all(|program| lrpar.error_lines(program).is_empty()),
        "lrpar must take the same language"
    );
    let (one, five) = (samples(&programs, 3000, 1, 2026), samples(&programs, 1000, 5, 2027));
    heading(&[
        "Recovery",
        "one slip, one error",
        "five slips, five errors",
        "within a line",
        "time per slip",
    ]);
    score("Ellone", &one, &five, error_lines);
    score("FOLLOW synchronisation alone", &one, &five, follow_alone);
    score("lrpar's CPCT+", &one, &five, |text| lrpar.error_lines(text));

    let fixes = score_fixes(&one, |_, _, _| {});
    println!();
    heading(&["Fixes", "share", "of"]);
    for (what, share, whole) in [
        ("`fix` gives back the author's syntax tree", fixes.mended, "slips"),
        ("A text that `fix` calls mended is the author's", fixes.right, "texts called mended"),
        ("`fix` changes the text, but not into the author's", fixes.harmed, "slips"),
        (
            "`fix --suggested` gives back the kinds of token",
            fixes.restored,
            "slips that lost no meaning",
        ),
        ("The checker adds no error of its own", fixes.no_echo, "slips"),
    ] {
        row(what, [share.to_string(), format!("{} {whole}", share.trials)]);
    }
}

fn score(name: &str, one: &[Sample], five: &[Sample], error_lines: impl Fn(&str) -> Vec<usize>) {
    let started = Instant::now();
    let counts = count_errors(one, &error_lines);
    let each = started.elapsed().as_secs_f64() / one.len() as f64;
    row(
        name,
        [
            counts.exact.to_string(),
            count_errors(five, &error_lines).exact.to_string(),
            counts.near.to_string(),
            time(each),
        ],
    );
}

/// Ellone's own grammar and lexer, under lrpar's LR tables.
struct Lrpar {
    grammar: YaccGrammar<u32>,
    table: StateTable<u32>,
}

impl Lrpar {
    fn new() -> Lrpar {
        let own = syntax::parser().grammar();
        let name = |&symbol: &Symbol| {
            symbol
                .terminal()
                .map_or(own.name(symbol).to_owned(), |terminal| format!("'t{}'", terminal.index()))
        };
        let rules = own.nonterminals().map(|rule| {
            let bodies = own
                .alternatives(rule)
                .iter()
                .map(|&id| own[id].body.iter().map(name).collect::<Vec<_>>().join(" "));
            format!("{}: {} ;\n", own.name(rule), bodies.collect::<Vec<_>>().join(" | "))
        });
        let text = format!("%start {}\n%%\n{}", own.name(own.start), rules.collect::<String>());
        let grammar =
            YaccGrammar::new(YaccKind::Original(YaccOriginalActionKind::NoAction), &text).unwrap();
        let table = lrtable::from_yacc(&grammar, Minimiser::Pager).unwrap().1;
        Lrpar { grammar, table }
    }

    /// An LR parser's lexer cannot ask the stack about a line break, so here one is a separator
    /// where the last token can end a statement and the next, other than `{`, can begin one.
    fn error_lines(&self, text: &str) -> Vec<usize> {
        let (own, sets) = (syntax::parser().grammar(), &syntax::parser().analysis().sets);
        let line_breaks = own.declarations.line_breaks.unwrap();
        let can_end = |terminal| {
            "NAME NUMBER STRING FILLED_STRING FILLED_END USE true false nil ) ] } return break continue"
                .split(' ')
                .any(|name| name == own.name(terminal))
        };
        let lexeme = |terminal: Terminal, start, length| {
            let index = self.grammar.token_idx(&format!("t{}", terminal.index()));
            index.map(|index| Ok(DefaultLexeme::new(index.0, start, length)))
        };
        let tokens = syntax::tokens(text);
        let mut lexemes = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            let can_begin = token.starts_line
                && sets.first(line_breaks.statement).contains(token.terminal)
                && own.name(token.terminal) != "{";
            if let Some(last) =
                tokens[..index].last().filter(|last| can_begin && can_end(last.terminal))
            {
                lexemes.extend(lexeme(line_breaks.terminal, last.span.end(), 0));
            }
            lexemes.extend(lexeme(token.terminal, token.span.start(), token.span.range().len()));
        }
        let lexer = LRNonStreamingLexer::<DefaultLexerTypes<u32>>::new(
            text,
            lexemes,
            text.parse().unwrap(),
        );
        let errors = RTParserBuilder::new(&self.grammar, &self.table)
            .parse_map(&lexer, &|_| (), &|_, _| ())
            .1;
        let source = Source::from(text);
        let line = |error: &LexParseError<u32, _>| {
            if let LexParseError::ParseError(error) = error {
                Some(source.line_of(DefaultLexeme::span(error.lexeme()).start()))
            } else {
                None
            }
        };
        errors.iter().filter_map(line).collect()
    }
}
