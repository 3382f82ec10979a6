//! Written rules to plain BNF. Each EBNF group becomes a helper rule named after its owner.

use ellone_diagnostics::{Code, Diagnostic, Span};
use foldhash::HashSet;

use super::{Alternative, GrammarFile, Item, Marking, Repetition, Word, too_large};
use crate::{Grammar, NonTerminal, Production, ProductionId, Symbol};

pub(super) struct Lowered<'a> {
    pub grammar: Grammar,
    /// What follows each `%prec`.
    pub marks: Vec<(ProductionId, &'a Word)>,
}

pub(super) fn lower<'a>(file: &'a GrammarFile) -> Result<Lowered<'a>, Vec<Diagnostic>> {
    let several = file.rules.iter().filter(|rule| rule.left.len() > 1).map(|rule| {
        let span = rule.left[0].span.to(rule.left[rule.left.len() - 1].span);
        Diagnostic::error(
            Code::NotContextFree,
            file.source,
            span,
            "this rule has several symbols on its left, so the grammar is not context-free",
        )
        .with_note(
            "`ellone grammar classify` and `ellone grammar parse --method general` take such a \
             grammar",
        )
    });
    let refusals: Vec<Diagnostic> = several.collect();
    if !refusals.is_empty() {
        return Err(refusals);
    }

    let mut lowering = Lowering {
        grammar: Grammar::empty(file.source.clone()),
        taken: HashSet::default(),
        helpers: 0,
        pending: Vec::new(),
    };
    for rule in &file.rules {
        lowering.grammar.add_nonterminal(&rule.left[0].name, rule.left[0].span);
        for alternative in &rule.alternatives {
            alternative.for_each_word(&mut |word| {
                if word.name.contains('_') {
                    lowering.taken.insert(&word.name);
                }
            });
        }
    }
    let mut marks = Vec::new();
    for rule in &file.rules {
        let head = lowering.grammar.add_nonterminal(&rule.left[0].name, rule.left[0].span);
        lowering.helpers = 0;
        match rule.alternatives.as_slice() {
            // `A ::= [ x ]` needs no helper, and keeps the name that a declaration refers to.
            [Alternative { items, action: None, .. }]
                if let [Item::Group(inner, Repetition::Optional, span)] = items.as_slice() =>
            {
                lowering.define(head, inner, None, Some(*span));
            }
            alternatives => lowering.define(head, alternatives, None, None),
        }
        lowering.pending.sort_by_key(|(production, _)| production.head);
        for (production, mark) in lowering.pending.drain(..) {
            let id = ProductionId::new(lowering.grammar.productions().len());
            marks.extend(mark.map(|mark| (id, mark)));
            lowering.grammar.add_production(production);
        }
        if lowering.grammar.is_too_large() {
            return Err(vec![too_large(file.source)]);
        }
    }
    Ok(Lowered { grammar: lowering.grammar, marks })
}

struct Lowering<'a> {
    grammar: Grammar,
    /// Written names that a helper's could clash with.
    taken: HashSet<&'a str>,
    helpers: usize,
    /// Held back so that a rule's productions come before those of its helpers.
    pending: Vec<(Production, Option<&'a Word>)>,
}

impl<'a> Lowering<'a> {
    /// Gives `head` the alternatives, each followed by `tail`, and an empty one if it has a place.
    fn define(
        &mut self,
        head: NonTerminal,
        alternatives: &'a [Alternative],
        tail: Option<NonTerminal>,
        empty: Option<Span>,
    ) {
        for alternative in alternatives {
            let mut body: Vec<Symbol> = alternative
                .items
                .iter()
                .flat_map(|item| self.symbols(head, item))
                .flatten()
                .collect();
            body.extend(tail.map(Symbol::from));
            let production = Production {
                head,
                body,
                span: alternative.span,
                action: alternative.action.clone(),
            };
            self.pending.push((production, alternative.precedence.as_ref()));
        }
        if let Some(span) = empty {
            self.pending.push((Production { head, body: Vec::new(), span, action: None }, None));
        }
    }

    fn symbols(&mut self, user: NonTerminal, item: &'a Item) -> [Option<Symbol>; 2] {
        let (alternatives, repetition, span) = match item {
            Item::Word(word) => return [Some(self.symbol(word)), None],
            Item::Group(..) if self.grammar.is_too_large() => return [None, None],
            Item::Group(alternatives, repetition, span) => (alternatives, *repetition, *span),
        };
        let helper = self.helper(user, span);
        let has_action = alternatives.iter().any(|alternative| alternative.action.is_some());
        if repetition == Repetition::Many && !has_action {
            self.define(helper, alternatives, Some(helper), Some(span));
            return [Some(helper.into()), None];
        }
        self.define(
            helper,
            alternatives,
            None,
            Some(span).filter(|_| repetition == Repetition::Optional),
        );
        if matches!(repetition, Repetition::Once | Repetition::Optional) {
            return [Some(helper.into()), None];
        }
        // One round is a rule of its own, so that its action runs before the next round.
        let more = self.helper(user, span);
        for body in [vec![helper.into(), more.into()], Vec::new()] {
            self.pending.push((Production { head: more, body, span, action: None }, None));
        }
        [(repetition == Repetition::AtLeastOnce).then_some(helper.into()), Some(more.into())]
    }

    fn symbol(&mut self, word: &Word) -> Symbol {
        match self.grammar.nonterminal(&word.name).filter(|_| word.marking != Marking::Quoted) {
            Some(rule) if word.marking == Marking::Angled || !self.is_angled(rule) => rule.into(),
            _ => self.grammar.add_terminal(&word.name).into(),
        }
    }

    /// Where `<number>` is a rule, a bare `number` is a terminal.
    fn is_angled(&self, rule: NonTerminal) -> bool {
        self.grammar.source().slice(self.grammar.definition(rule)).starts_with(['<', '⟨'])
    }

    fn helper(&mut self, user: NonTerminal, span: Span) -> NonTerminal {
        let owner = self.grammar.owner(user);
        loop {
            self.helpers += 1;
            let name = format!("{}_{}", self.grammar.name(owner), self.helpers);
            if !self.taken.contains(&*name) && self.grammar.nonterminal(&name).is_none() {
                return self.grammar.add_helper(&name, owner, span);
            }
        }
    }
}
