use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_grammar::Terminal;
use ellone_parser::ll1::Parser;
use serde_json::json;

use super::table::MAX_CELLS;
use crate::recognizer::{self, Language};
use crate::subject::refusal;
use crate::{Refusal, Report, Subject};

/// A recursive-descent recogniser of the grammar.
pub fn descent(subject: &Subject, language: Language) -> Result<Report, Refusal> {
    let parser = Parser::recognizer(subject.grammar()?)
        .map_err(|error| vec![error.with_note("recursive descent needs an LL(1) grammar")])?;
    let (grammar, source) = (parser.grammar(), subject.file.source);
    if grammar.productions().len() * grammar.terminal_count() > 10 * MAX_CELLS {
        return Err(refusal(
            Code::GrammarTooLarge,
            source,
            "this grammar is too large to write out as a program",
        ));
    }
    let (mut words, mut warnings) = (foldhash::HashSet::default(), Vec::new());
    for terminal in grammar.terminals().filter(|&terminal| terminal != Terminal::END) {
        let word = recognizer::word(grammar, terminal);
        if word != grammar.name(terminal) {
            let message = format!(
                "white space sets the program's words apart, so {} is written {}",
                quote(grammar.name(terminal)),
                quote(&word)
            );
            warnings.push(Diagnostic::warning(Code::GrammarReading, source, Span::at(0), message));
        }
        if let Some(word) = words.replace(word) {
            return Err(refusal(
                Code::GrammarSyntax,
                source,
                format!("two terminals would be written {}", quote(&word)),
            ));
        }
    }
    if let Some((class, _)) = grammar
        .declarations
        .characters
        .iter()
        .find(|(_, class)| class.ranges().any(|(first, last)| first < last))
    {
        let message = format!(
            "the program reads terminals by their names, such as {}, and not the characters that they stand for",
            quote(grammar.name(*class))
        );
        warnings.push(Diagnostic::warning(Code::GrammarReading, source, Span::at(0), message));
    }
    let program = recognizer::program(grammar, &parser.analysis().table, language);
    let json = json!({"program": program});
    Ok(Report { diagnostics: warnings, ..Report::new(program, json) })
}
