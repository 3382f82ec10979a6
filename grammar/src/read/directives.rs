//! The lines that begin with `%`.

use ellone_diagnostics::Span;
use ellone_diagnostics::words::quote;
use foldhash::HashSet;

use super::patterns::{error_production, remedy};
use super::scan::{Kind, Piece};
use super::{Levels, Notation, Options, Report, Spelling, Word};
use crate::{
    Associativity, Class, Grammar, LineBreaks, NonTerminal, Precedence, ProductionId, Resolution,
    Symbol, Terminal, TokenPattern,
};

pub(super) type Outcome<T = ()> = Result<T, (Span, String)>;

/// The choices that must be known before the rules can be read.
pub(super) fn options(directives: &[Vec<Piece>], report: &mut Report) -> Options {
    let mut options = Options::default();
    for pieces in directives {
        match (
            &*pieces[0].text,
            pieces.get(1).filter(|_| pieces.len() == 2).map(|value| &*value.text),
        ) {
            ("notation", Some("bnf")) => options.notation = Some(Notation::Bnf),
            ("notation", Some("ebnf")) => options.notation = Some(Notation::Ebnf),
            ("notation", _) => {
                report.error(pieces[0].span, "write `%notation bnf` or `%notation ebnf`")
            }
            ("symbols", Some("words")) => options.spelling = Some(Spelling::Words),
            ("symbols", Some("letters")) => options.spelling = Some(Spelling::Letters),
            ("symbols", _) => {
                report.error(pieces[0].span, "write `%symbols words` or `%symbols letters`")
            }
            _ => {}
        }
    }
    options
}

/// `marks` are what follows each `%prec`.
pub(super) fn declare(
    directives: &[Vec<Piece>],
    grammar: &mut Grammar,
    marks: &[(ProductionId, &Word)],
    levels: &mut Levels,
    report: &mut Report,
) {
    let marked: HashSet<&str> = marks.iter().map(|(_, mark)| &*mark.name).collect();
    let (tokens, others): (Vec<_>, Vec<_>) =
        directives.iter().partition(|pieces| pieces[0].text == "token");
    for pieces in tokens.into_iter().chain(others) {
        let outcome = match &pieces[1..] {
            [message, patterns @ ..]
                if let Some(remedy) = remedy(&pieces[0].text)
                    && message.kind == Kind::Quoted =>
            {
                error_production(grammar, remedy, message, patterns)
                    .map(|production| grammar.declarations.error_productions.push(production))
            }
            arguments @ [_, ..] if let Some(associativity) = associativity(&pieces[0].text) => {
                level(grammar, associativity, &joined(arguments), &marked, levels)
            }
            arguments => directive(grammar, &pieces[0], &joined(arguments)),
        };
        if let Err((span, message)) = outcome {
            report.error(span, message);
        }
    }
}

/// Arguments are set apart by spaces, so `<=` and `if-stmt` are one each.
fn joined<'a>(pieces: &[Piece<'a>]) -> Vec<Piece<'a>> {
    let mut arguments = pieces.to_vec();
    arguments.dedup_by(|next, last| {
        last.touches(next) && last.kind != Kind::Quoted && next.kind != Kind::Pattern && {
            last.append(next);
            true
        }
    });
    arguments
}

fn directive(grammar: &mut Grammar, name: &Piece, arguments: &[Piece]) -> Outcome {
    let span = arguments
        .iter()
        .fold(Span::new(name.span.start() - 1, name.span.end()), |span, piece| span.to(piece.span));
    let terminals = |grammar: &Grammar, pieces: &[Piece]| {
        pieces.iter().map(|piece| terminal(grammar, piece)).collect::<Outcome<Vec<_>>>()
    };
    match (&*name.text, arguments) {
        ("notation" | "symbols" | "%", _) => {}
        ("token", _) => arguments.iter().for_each(|piece| _ = grammar.add_terminal(&piece.text)),
        ("start", [head]) => grammar.start = rule(grammar, head)?,
        ("resolve", [head, token]) => {
            let resolution = Resolution {
                nonterminal: rule(grammar, head)?,
                terminal: terminal(grammar, token)?,
                span,
            };
            grammar.declarations.resolutions.push(resolution);
        }
        ("describe", [words, described @ ..]) if words.kind == Kind::Quoted => {
            for piece in described {
                let symbol = symbol(grammar, piece).ok_or_else(|| unknown(piece, "symbol"))?;
                grammar.declarations.descriptions.push((symbol, words.text.to_string()));
            }
        }
        ("class", [words, members @ ..]) if words.kind == Kind::Quoted => {
            let class = Class {
                description: words.text.to_string(),
                members: terminals(grammar, members)?,
            };
            grammar.declarations.classes.push(class);
        }
        ("open", _) => grammar.declarations.open = terminals(grammar, arguments)?,
        ("name", [token]) => grammar.declarations.name = Some(terminal(grammar, token)?),
        ("line_break", [token, head]) => {
            grammar.declarations.line_breaks = Some(LineBreaks {
                terminal: terminal(grammar, token)?,
                statement: rule(grammar, head)?,
            });
        }
        ("pattern", [token, patterns @ ..]) if are_patterns(patterns) => {
            if token.kind != Kind::Quoted
                && grammar.terminal(&token.text).is_none()
                && grammar.nonterminal(&token.text).is_some()
            {
                return Err((
                    token.span,
                    format!(
                        "{} has a rule, and only a terminal can have a pattern",
                        quote(&token.text)
                    ),
                ));
            }
            let terminal = terminal(grammar, token)?;
            add_patterns(grammar, Some(terminal), patterns);
        }
        ("skip", patterns) if are_patterns(patterns) => add_patterns(grammar, None, patterns),
        (word, _) => return Err((span, usage(word))),
    }
    Ok(())
}

fn are_patterns(pieces: &[Piece]) -> bool {
    !pieces.is_empty() && pieces.iter().all(|piece| piece.kind == Kind::Pattern)
}

fn add_patterns(grammar: &mut Grammar, terminal: Option<Terminal>, patterns: &[Piece]) {
    let pattern = |piece: &Piece| TokenPattern {
        terminal,
        written: piece.text.to_string(),
        span: piece.span,
    };
    grammar.declarations.token_patterns.extend(patterns.iter().map(pattern));
}

fn associativity(directive: &str) -> Option<Associativity> {
    match directive {
        "left" => Some(Associativity::Left),
        "right" => Some(Associativity::Right),
        "nonassoc" => Some(Associativity::None),
        _ => None,
    }
}

/// A name that is `marked` by `%prec` need be no terminal.
fn level(
    grammar: &mut Grammar,
    associativity: Associativity,
    names: &[Piece],
    marked: &HashSet<&str>,
    levels: &mut Levels,
) -> Outcome {
    let mut operators = Vec::new();
    for name in names {
        levels.entry(name.text.to_string()).or_insert(grammar.declarations.precedence.len());
        match terminal(grammar, name) {
            _ if name.text == "JUXTAPOSE" => operators.push(None),
            Err(_) if marked.contains(&*name.text) => {}
            found => operators.push(Some(found?)),
        }
    }
    grammar.declarations.precedence.push(Precedence { associativity, operators });
    Ok(())
}

fn usage(directive: &str) -> String {
    let arguments = match directive {
        "start" => "RULE",
        "resolve" => "RULE TOKEN",
        "describe" => "\"words\" SYMBOL…",
        "class" => "\"words\" TOKEN…",
        "name" => "TOKEN",
        "pattern" => "TOKEN /PATTERN/",
        "skip" => "/PATTERN/…",
        "line_break" => "TOKEN RULE",
        "left" | "right" | "nonassoc" => "TOKEN…",
        _ if remedy(directive).is_some() => "\"message\" PATTERN",
        _ => return format!("there is no declaration {}", quote(&format!("%{directive}"))),
    };
    format!("write `%{directive} {arguments}`")
}

fn unknown(piece: &Piece, what: &str) -> (Span, String) {
    (piece.span, format!("this grammar has no {what} {}", quote(&piece.text)))
}

fn rule(grammar: &Grammar, piece: &Piece) -> Outcome<NonTerminal> {
    grammar.nonterminal(&piece.text).ok_or_else(|| unknown(piece, "rule"))
}

fn terminal(grammar: &Grammar, piece: &Piece) -> Outcome<Terminal> {
    grammar.terminal(&piece.text).ok_or_else(|| unknown(piece, "terminal"))
}

pub(super) fn symbol(grammar: &Grammar, piece: &Piece) -> Option<Symbol> {
    let rule = grammar.nonterminal(&piece.text).filter(|_| piece.kind != Kind::Quoted);
    rule.map(Symbol::from).or_else(|| grammar.terminal(&piece.text).map(Symbol::from))
}
