//! The grammar files of other tools and standards. Each format has a reader of its own, which gives
//! written rules or its first mistake.

mod abnf;
mod aliases;
mod antlr;
mod detect;
mod iso;
mod reader;
mod sets;
mod strings;
mod w3c;
mod yacc;

use std::collections::BTreeSet;

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use foldhash::HashSet;

pub(super) use detect::{Likeness, detect};
pub use sets::Characters;

use super::{GrammarFile, Levels, Marking, Notation, Spelling, Word, WrittenRule, words};
use crate::{Associativity, Grammar, Precedence};
use reader::{Mistake, Reader};

/// What such a file says beside its rules.
#[derive(Debug, Default)]
pub(super) struct Declared {
    pub start: Option<String>,
    tokens: Vec<String>,
    /// Loosest first. A name need be no terminal, if it is only for `%prec`.
    levels: Vec<(Associativity, Vec<String>)>,
    characters: Vec<(String, Characters)>,
    caseless: Vec<String>,
}

impl Declared {
    pub fn add_to(&self, grammar: &mut Grammar) -> Levels {
        if let Some(start) = self.start.as_ref().and_then(|name| grammar.nonterminal(name)) {
            grammar.start = start;
        }
        for name in &self.tokens {
            grammar.add_terminal(name);
        }
        let mut levels = Levels::default();
        for (level, (associativity, names)) in self.levels.iter().enumerate() {
            levels.extend(names.iter().map(|name| (name.clone(), level)));
            let operators =
                names.iter().filter_map(|name| grammar.terminal(name)).map(Some).collect();
            grammar
                .declarations
                .precedence
                .push(Precedence { associativity: *associativity, operators });
        }
        for (name, characters) in &self.characters {
            let class = grammar.terminal(name).map(|terminal| (terminal, characters.clone()));
            grammar.declarations.characters.extend(class);
        }
        let caseless: BTreeSet<_> =
            self.caseless.iter().filter_map(|name| grammar.terminal(name)).collect();
        grammar.declarations.caseless.extend(caseless);
        levels
    }
}

/// `None` for a notation of our own.
pub(super) fn read(
    source: &Source,
    notation: Notation,
) -> Option<Result<GrammarFile<'_>, Diagnostic>> {
    let read_rules = match notation {
        Notation::Bnf | Notation::Ebnf => return None,
        Notation::Yacc => yacc::rules,
        Notation::Antlr => antlr::rules,
        Notation::Iso => iso::rules,
        Notation::W3c => w3c::rules,
        Notation::Abnf => abnf::rules,
    };
    let mut reader = Reader::new(source, notation);
    let rules = read_rules(&mut reader).and_then(|mut rules| {
        if rules.is_empty() {
            return Err(Mistake(Span::at(0), "this grammar has no rules to parse with".to_owned()));
        }
        warn_of_undefined(&rules, &mut reader);
        if matches!(notation, Notation::W3c | Notation::Abnf) {
            strings::spell_out_overlapping(&mut rules, &mut reader)?;
        }
        sets::spell_out(&mut rules, &mut reader).map(|()| rules)
    });
    let Reader { mut warnings, declared, .. } = reader;
    warnings.sort_by_key(|warning| warning.span.start());
    Some(match rules {
        Ok(rules) => Ok(GrammarFile {
            source,
            rules,
            notation,
            spelling: Spelling::Words,
            warnings,
            directives: Vec::new(),
            declared,
        }),
        Err(Mistake(span, message)) => {
            Err(Diagnostic::error(Code::GrammarSyntax, source, span, message).with_note(format!(
                "the file is read as {}; `--notation` chooses another",
                notation.name()
            )))
        }
    })
}

/// A name in capitals is taken for a token without a word, unless rules are named so too.
fn warn_of_undefined(rules: &[WrittenRule], reader: &mut Reader) {
    const MOST_NAMED: usize = 8;
    let is_token = |name: &str| match reader.notation {
        Notation::Antlr => name.starts_with(char::is_uppercase),
        Notation::Abnf => false,
        _ => !name.contains(char::is_lowercase),
    };
    let mut known: HashSet<&str> = rules.iter().map(|rule| &*rule.left[0].name).collect();
    let has_token_heads = known.iter().all(|name| is_token(name));
    known.extend(reader.declared.tokens.iter().map(String::as_str));
    let undefined: Vec<&Word> = words(rules)
        .into_iter()
        .filter(|word| {
            word.marking == Marking::Bare
                && (has_token_heads || !is_token(&word.name))
                && known.insert(&word.name)
        })
        .collect();
    let Some(first) = undefined.first() else { return };
    let names = undefined.iter().take(MOST_NAMED).map(|word| quote(&word.name)).collect();
    let names = ellone_diagnostics::words::list_of_first(names, undefined.len(), "or");
    let verdict = if undefined.len() == 1 {
        "it is read as a terminal"
    } else {
        "they are read as terminals"
    };
    let message = format!("no rule defines {names}, so {verdict}");
    reader.warn(first.span, message);
}
