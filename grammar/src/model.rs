//! A grammar in plain BNF. EBNF has been lowered to helper rules by the time it gets here.

use ellone_diagnostics::{Diagnostic, Source, Span};
use foldhash::HashMap;

use crate::Declarations;
use crate::read::{self, Options};

macro_rules! index_type {
    ($(#[$doc:meta] $name:ident)*) => {$(
        #[$doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u16);

        impl $name {
            /// The one with this number. The size limits keep every number within 16 bits.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u16)
            }

            /// Its number, from 0.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_type! {
    /// A kind of token.
    Terminal
    /// The head of some productions.
    NonTerminal
    /// One alternative of a rule.
    ProductionId
}

impl Terminal {
    /// The end of the input, written `$`.
    pub const END: Terminal = Terminal(0);
}

/// One item of a production's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    /// Matches one token.
    Terminal(Terminal),
    /// Is replaced by the body of one of its productions.
    NonTerminal(NonTerminal),
}

impl Symbol {
    /// The terminal, if it is one.
    pub fn terminal(self) -> Option<Terminal> {
        match self {
            Symbol::Terminal(terminal) => Some(terminal),
            Symbol::NonTerminal(_) => None,
        }
    }

    /// The non-terminal, if it is one.
    pub fn nonterminal(self) -> Option<NonTerminal> {
        match self {
            Symbol::NonTerminal(nonterminal) => Some(nonterminal),
            Symbol::Terminal(_) => None,
        }
    }
}

/// `head -> body`.
#[derive(Clone, Debug)]
pub struct Production {
    /// The left side.
    pub head: NonTerminal,
    /// The right side; empty for ε.
    pub body: Vec<Symbol>,
    /// The alternative in the grammar's source.
    pub span: Span,
    /// The name of the `@action` to run once the body is matched.
    pub action: Option<String>,
}

#[derive(Clone, Debug)]
struct Rule {
    name: String,
    span: Span,
    /// The written rule that this one is a part of: itself, unless it is a helper.
    owner: NonTerminal,
    productions: Vec<ProductionId>,
}

/// A context-free grammar.
#[derive(Clone, Debug)]
pub struct Grammar {
    source: Source,
    terminals: Vec<String>,
    terminal_by_name: HashMap<String, Terminal>,
    rules: Vec<Rule>,
    rule_by_name: HashMap<String, NonTerminal>,
    productions: Vec<Production>,
    /// The start symbol.
    pub start: NonTerminal,
    /// What the `%` lines say.
    pub declarations: Declarations,
}

impl Grammar {
    /// The most productions that a grammar may have; with the next two limits it bounds the
    /// table at 40 million cells.
    pub const MAX_PRODUCTIONS: usize = 20_000;
    /// The most non-terminals, helpers included.
    pub const MAX_NONTERMINALS: usize = 8_000;
    /// The most terminals.
    pub const MAX_TERMINALS: usize = 5_000;

    /// Reads a grammar, leaving the notation to be detected.
    pub fn read(source: &Source) -> Result<Grammar, Vec<Diagnostic>> {
        read::read(source, Options::default())?.grammar()
    }

    /// A grammar with no rules yet. The first non-terminal added is its start.
    pub fn empty(source: Source) -> Grammar {
        Grammar {
            source,
            terminals: vec!["$".to_owned()],
            terminal_by_name: HashMap::default(),
            rules: Vec::new(),
            rule_by_name: HashMap::default(),
            productions: Vec::new(),
            start: NonTerminal(0),
            declarations: Declarations::default(),
        }
    }

    /// The terminal of this name, added if it is new.
    pub fn add_terminal(&mut self, name: &str) -> Terminal {
        self.terminal(name).unwrap_or_else(|| {
            let terminal = Terminal::new(self.terminals.len());
            self.terminals.push(name.to_owned());
            self.terminal_by_name.insert(name.to_owned(), terminal);
            terminal
        })
    }

    /// The non-terminal of this name, added if it is new.
    pub fn add_nonterminal(&mut self, name: &str, span: Span) -> NonTerminal {
        self.nonterminal(name).unwrap_or_else(|| {
            let owner = NonTerminal::new(self.rules.len());
            self.rules.push(Rule { name: name.to_owned(), span, owner, productions: Vec::new() });
            self.rule_by_name.insert(name.to_owned(), owner);
            owner
        })
    }

    pub(crate) fn add_helper(&mut self, name: &str, owner: NonTerminal, span: Span) -> NonTerminal {
        let helper = self.add_nonterminal(name, span);
        self.rules[helper.index()].owner = owner;
        helper
    }

    /// Adds a production.
    pub fn add_production(&mut self, production: Production) {
        self.rules[production.head.index()]
            .productions
            .push(ProductionId::new(self.productions.len()));
        self.productions.push(production);
    }

    /// Drops the other productions, which changes the numbers of those kept.
    pub fn retain_productions(&mut self, is_kept: impl Fn(&Production) -> bool) {
        let levels = std::mem::take(&mut self.declarations.production_levels);
        for rule in &mut self.rules {
            rule.productions.clear();
        }
        for (index, production) in std::mem::take(&mut self.productions).into_iter().enumerate() {
            if is_kept(&production) {
                let level = levels.get(&ProductionId::new(index));
                let id = ProductionId::new(self.productions.len());
                self.declarations.production_levels.extend(level.map(|&level| (id, level)));
                self.add_production(production);
            }
        }
    }

    /// Whether the grammar has outgrown a size limit, after which its numbers mean nothing.
    pub fn is_too_large(&self) -> bool {
        self.productions.len() > Self::MAX_PRODUCTIONS
            || self.rules.len() > Self::MAX_NONTERMINALS
            || self.terminals.len() > Self::MAX_TERMINALS + 1
    }

    /// The text that the spans lie in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The terminals in order of appearance, then the end of the input.
    pub fn terminals(&self) -> impl Iterator<Item = Terminal> + Clone + use<> {
        (1..self.terminals.len()).map(Terminal::new).chain([Terminal::END])
    }

    /// How many terminals there are, the end of the input included.
    pub fn terminal_count(&self) -> usize {
        self.terminals.len()
    }

    /// The non-terminals in order of definition.
    pub fn nonterminals(&self) -> impl ExactSizeIterator<Item = NonTerminal> + Clone + use<> {
        (0..self.rules.len()).map(NonTerminal::new)
    }

    /// All productions with their numbers.
    pub fn productions(
        &self,
    ) -> impl ExactSizeIterator<Item = (ProductionId, &Production)> + Clone {
        self.productions
            .iter()
            .enumerate()
            .map(|(index, production)| (ProductionId::new(index), production))
    }

    /// The productions of one non-terminal.
    pub fn alternatives(&self, head: NonTerminal) -> &[ProductionId] {
        &self.rules[head.index()].productions
    }

    /// Finds a terminal by name.
    pub fn terminal(&self, name: &str) -> Option<Terminal> {
        self.terminal_by_name.get(name).copied()
    }

    /// Finds a non-terminal by name.
    pub fn nonterminal(&self, name: &str) -> Option<NonTerminal> {
        self.rule_by_name.get(name).copied()
    }

    /// A symbol's name.
    pub fn name(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::Terminal(terminal) => {
                self.terminals.get(terminal.index()).map_or("?", |name| name)
            }
            Symbol::NonTerminal(rule) => &self.rules[rule.index()].name,
        }
    }

    /// The written rule that a helper was made for; any other non-terminal is its own owner.
    pub fn owner(&self, nonterminal: NonTerminal) -> NonTerminal {
        self.rules[nonterminal.index()].owner
    }

    /// Whether a non-terminal was made for a group, and so has no rule in the file.
    pub fn is_helper(&self, nonterminal: NonTerminal) -> bool {
        self.owner(nonterminal) != nonterminal
    }

    /// Where a non-terminal is first defined.
    pub fn definition(&self, nonterminal: NonTerminal) -> Span {
        self.rules[nonterminal.index()].span
    }

    /// Symbols with spaces between them, or `ε`.
    pub fn show<S: Into<Symbol> + Copy>(&self, symbols: &[S]) -> String {
        let names: Vec<&str> = symbols.iter().map(|&symbol| self.name(symbol)).collect();
        if names.is_empty() { "ε".to_owned() } else { names.join(" ") }
    }

    /// A production as `A -> b C`.
    pub fn show_production(&self, id: ProductionId) -> String {
        format!("{} -> {}", self.name(self[id].head), self.show(&self[id].body))
    }

    /// For each non-terminal, the productions and positions at which it is used.
    pub fn uses(&self) -> Vec<Vec<(ProductionId, usize)>> {
        let mut uses = vec![Vec::new(); self.rules.len()];
        for (id, production) in self.productions() {
            for (position, symbol) in production.body.iter().enumerate() {
                if let Symbol::NonTerminal(used) = symbol {
                    uses[used.index()].push((id, position));
                }
            }
        }
        uses
    }
}

impl std::ops::Index<ProductionId> for Grammar {
    type Output = Production;

    #[inline]
    fn index(&self, id: ProductionId) -> &Production {
        &self.productions[id.index()]
    }
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Symbol {
        Symbol::Terminal(terminal)
    }
}

impl From<NonTerminal> for Symbol {
    fn from(nonterminal: NonTerminal) -> Symbol {
        Symbol::NonTerminal(nonterminal)
    }
}
