//! One version of a grammar file, checked.

use ellone_diagnostics::words::shorten;
use ellone_diagnostics::{Code, Diagnostic, Severity, Source, Span};
use ellone_grammar::read::{Marking, Notation};
use ellone_grammar::{Grammar, NonTerminal, Sets, TerminalSet};
use ellone_workbench::lr::Kind;
use ellone_workbench::verbs::{self, Form};
use ellone_workbench::{ReadOptions, Subject};

use crate::{Hover, Symbol, SymbolKind};

/// A set is cut at so many characters.
const LONGEST_SET: usize = 600;

/// A grammar file, with its problems and sets.
pub struct GrammarText {
    diagnostics: Vec<Diagnostic>,
    /// `None` if it cannot be read, or is not context-free.
    analysed: Option<(Grammar, Sets)>,
    /// Each place at which a rule is named, in order.
    mentions: Vec<(Span, NonTerminal)>,
    symbols: Vec<Symbol>,
}

impl GrammarText {
    /// Reads and checks a file. The conflicts are those of LL(1), or for yacc those of LALR(1).
    pub fn new(source: &Source) -> GrammarText {
        GrammarText::read_with(source, ReadOptions::default())
    }

    /// The same, in a notation or a spelling that the user has chosen.
    pub fn read_with(source: &Source, options: ReadOptions) -> GrammarText {
        let mut text = GrammarText {
            diagnostics: Vec::new(),
            analysed: None,
            mentions: Vec::new(),
            symbols: Vec::new(),
        };
        let subject = match Subject::read(source, options) {
            Ok(subject) => subject,
            Err(errors) => return GrammarText { diagnostics: errors, ..text },
        };
        let file = subject.file();
        text.diagnostics = subject.warnings().to_vec();
        let found = if file.notation == Notation::Yacc {
            verbs::lr_conflicts(&subject, Kind::Lalr1)
        } else {
            verbs::check(&subject, Form::Text(usize::MAX)).map(|report| report.diagnostics)
        };
        text.diagnostics.extend(found.unwrap_or_else(|errors| errors));
        // Such a grammar is not wrong, but has no table.
        for diagnostic in text.diagnostics.iter_mut().filter(|it| it.code == Code::NotContextFree) {
            diagnostic.severity = Severity::Warning;
        }
        let Ok(grammar) = subject.grammar() else { return text };
        // What a reader has added, such as a core rule of ABNF, has no name in the text.
        let is_written = |name: &str, span: Span| {
            source.slice(span).to_lowercase().contains(&name.to_lowercase())
        };
        let heads = file.rules.iter().map(|rule| &rule.left[0]);
        for word in heads
            .chain(file.words())
            .filter(|word| word.marking != Marking::Quoted && is_written(&word.name, word.span))
        {
            text.mentions.extend(grammar.nonterminal(&word.name).map(|rule| (word.span, rule)));
        }
        text.mentions.sort();
        text.mentions.dedup();
        for rule in
            file.rules.iter().filter(|rule| is_written(&rule.left[0].name, rule.left[0].span))
        {
            let name = rule.left[0].span;
            let span =
                rule.alternatives.iter().fold(name, |span, alternative| span.to(alternative.span));
            text.symbols.push(Symbol { name, span, kind: SymbolKind::Rule });
        }
        text.symbols.sort_by_key(|symbol| symbol.name);
        let sets = Sets::of(&grammar);
        GrammarText { analysed: Some((grammar, sets)), ..text }
    }

    /// Its errors and warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Its rules.
    pub fn symbols(&self) -> Vec<Symbol> {
        self.symbols.clone()
    }

    /// Each place at which any rule is named, in order.
    pub fn rule_names(&self) -> impl Iterator<Item = Span> {
        self.mentions.iter().map(|&(span, _)| span)
    }

    fn rule_at(&self, offset: usize) -> Option<(Span, NonTerminal)> {
        self.mentions.iter().copied().rfind(|(span, _)| span.contains(Span::at(offset)))
    }

    /// FIRST and FOLLOW of the rule that is named at `offset`.
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let ((span, rule), (grammar, sets)) = (self.rule_at(offset)?, self.analysed.as_ref()?);
        let show = |set: &TerminalSet, empty: Option<&str>| {
            let names: Vec<&str> =
                set.iter().map(|terminal| grammar.name(terminal)).chain(empty).collect();
            shorten(&names.join(" "), LONGEST_SET).into_owned()
        };
        let name = grammar.name(rule);
        let (first, follow) = (
            show(sets.first(rule), sets.nullable(rule).then_some("ε")),
            show(sets.follow(rule), None),
        );
        let help = format!("FIRST({name}) = {{ {first} }}\nFOLLOW({name}) = {{ {follow} }}");
        Some(Hover { span, heading: name.to_owned(), help: Some(help) })
    }

    /// Where that rule is first defined.
    pub fn definition(&self, offset: usize) -> Option<Span> {
        Some(self.analysed.as_ref()?.0.definition(self.rule_at(offset)?.1))
    }

    /// Each place at which it is named.
    pub fn references(&self, offset: usize) -> Vec<Span> {
        let rule = self.rule_at(offset).map(|(_, rule)| rule);
        self.mentions.iter().filter(|(_, own)| Some(*own) == rule).map(|&(span, _)| span).collect()
    }
}
