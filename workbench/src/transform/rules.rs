//! A grammar that is being rewritten.

use ellone_diagnostics::{Code, Span};
use ellone_grammar::{
    Analysis, Grammar, NonTerminal, Production, Resolution, Shortest, Symbol, Terminal,
    TokenPattern, reachable,
};
use foldhash::HashSet;

use crate::Refusal;
use crate::subject::refusal;

/// The most symbols in all the bodies of a result.
const MAX_SYMBOLS: usize = 200_000;
/// The most steps that are recorded, and the most characters of a rule in one.
const MAX_STEPS: usize = 500;
const MAX_RULE_TEXT: usize = 2_000;

pub(super) type Body = Vec<Symbol>;

#[derive(Clone)]
struct Rule {
    name: String,
    bodies: Vec<Body>,
    /// The written rule that it is shown after.
    family: usize,
}

/// Terminals keep the original's numbers, and so do its non-terminals. A rule with no bodies is
/// gone.
#[derive(Clone)]
pub(super) struct Rules<'g> {
    pub original: &'g Grammar,
    rules: Vec<Rule>,
    taken: HashSet<String>,
    size: (usize, usize),
    pub start: NonTerminal,
    pub steps: Vec<(String, Vec<String>)>,
}

impl<'g> Rules<'g> {
    pub fn of(original: &'g Grammar) -> Self {
        let rule = |head| Rule {
            name: original.name(head).to_owned(),
            bodies: Vec::new(),
            family: original.owner(head).index(),
        };
        let symbols =
            original.nonterminals().map(Symbol::from).chain(original.terminals().map(Symbol::from));
        let taken = symbols.map(|symbol| original.name(symbol).to_owned()).collect();
        let mut rules = Rules {
            original,
            rules: original.nonterminals().map(rule).collect(),
            taken,
            size: (0, 0),
            start: original.start,
            steps: Vec::new(),
        };
        original.nonterminals().for_each(|head| {
            rules.set(head, original.alternatives(head).iter().map(|&id| original[id].body.clone()))
        });
        rules
    }

    pub fn heads(&self) -> impl ExactSizeIterator<Item = NonTerminal> + Clone + use<> {
        (0..self.rules.len()).map(NonTerminal::new)
    }

    pub fn bodies(&self, head: NonTerminal) -> &[Body] {
        &self.rules[head.index()].bodies
    }

    pub fn name(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::NonTerminal(head) => &self.rules[head.index()].name,
            terminal => self.original.name(terminal),
        }
    }

    /// Gives a rule new bodies; a repeated one is kept once.
    pub fn set(&mut self, head: NonTerminal, bodies: impl IntoIterator<Item = Body>) {
        let mut seen = HashSet::default();
        let new: Vec<Body> = bodies.into_iter().filter(|body| seen.insert(body.clone())).collect();
        let (old, symbols) = (&self.rules[head.index()].bodies, |bodies: &[Body]| {
            bodies.iter().map(Vec::len).sum::<usize>()
        });
        self.size =
            (self.size.0 + new.len() - old.len(), self.size.1 + symbols(&new) - symbols(old));
        self.rules[head.index()].bodies = new;
    }

    /// A new rule beside `parent`, named with `suffix` and as many primes as it takes.
    pub fn add(&mut self, parent: NonTerminal, suffix: &str) -> NonTerminal {
        let stem = if suffix.starts_with('\'') {
            self.name(parent).to_owned()
        } else {
            self.name(parent).replace('\'', "")
        };
        let mut name = stem + suffix;
        while !self.taken.insert(name.clone()) {
            name.push('\'');
        }
        self.rules.push(Rule {
            name,
            bodies: Vec::new(),
            family: self.rules[parent.index()].family,
        });
        NonTerminal::new(self.rules.len() - 1)
    }

    /// Takes back the rules added since there were `count`.
    pub fn forget_from(&mut self, count: usize) {
        self.heads().skip(count).for_each(|head| self.set(head, []));
        self.rules.drain(count..).for_each(|rule| _ = self.taken.remove(&rule.name));
    }

    /// `body` once for each alternative of the non-terminal that it begins with.
    pub fn with_first_expanded(&self, body: &[Symbol]) -> Vec<Body> {
        let [Symbol::NonTerminal(first), rest @ ..] = body else { return vec![body.to_vec()] };
        self.bodies(*first).iter().map(|own| [own, rest].concat()).collect()
    }

    pub fn record(&mut self, words: String, changed: &[NonTerminal]) {
        let show = |body: &Body| {
            if body.is_empty() {
                "ε".to_owned()
            } else {
                body.iter().map(|&symbol| self.name(symbol)).collect::<Vec<_>>().join(" ")
            }
        };
        let rule = |&head: &NonTerminal| {
            let text = format!(
                "{} -> {}",
                self.name(head),
                self.bodies(head).iter().map(show).collect::<Vec<_>>().join(" | ")
            );
            ellone_diagnostics::words::shorten(&text, MAX_RULE_TEXT).into_owned()
        };
        match self.steps.len() {
            ..MAX_STEPS => self.steps.push((
                words,
                changed.iter().filter(|&&head| !self.bodies(head).is_empty()).map(rule).collect(),
            )),
            MAX_STEPS => self
                .steps
                .push((format!("Only the first {MAX_STEPS} steps are shown."), Vec::new())),
            _ => {}
        }
    }

    pub fn check_size(&self) -> Result<(), Refusal> {
        self.check_room(0)
    }

    /// Refuses to go on if the grammar, with this many more productions, would be too large.
    pub fn check_room(&self, productions: usize) -> Result<(), Refusal> {
        if self.size.0.saturating_add(productions) <= Grammar::MAX_PRODUCTIONS
            && self.size.1 <= MAX_SYMBOLS
            && self.rules.len() <= Grammar::MAX_NONTERMINALS
        {
            return Ok(());
        }
        let message = format!(
            "the result would be too large: the limits are {} productions and {MAX_SYMBOLS} \
             symbols in them",
            Grammar::MAX_PRODUCTIONS
        );
        Err(refusal(Code::GrammarTooLarge, self.original.source(), message))
    }

    /// The grammar with the rules in `order`; terminals come in as they are used.
    fn grammar_of(&self, order: &[NonTerminal], keeps_terminals: bool) -> Grammar {
        let mut grammar = Grammar::empty(self.original.source().clone());
        let terminals = self
            .original
            .terminals()
            .filter(|&terminal| keeps_terminals && terminal != Terminal::END);
        terminals.for_each(|terminal| _ = grammar.add_terminal(self.name(terminal)));
        order
            .iter()
            .for_each(|&head| _ = grammar.add_nonterminal(self.name(head), Span::default()));
        for (&head, body) in
            order.iter().flat_map(|head| self.bodies(*head).iter().map(move |body| (head, body)))
        {
            let mut convert = |symbol: Symbol| match symbol {
                Symbol::Terminal(_) => Symbol::from(grammar.add_terminal(self.name(symbol))),
                Symbol::NonTerminal(_) => {
                    grammar.add_nonterminal(self.name(symbol), Span::default()).into()
                }
            };
            let body = body.iter().map(|&symbol| convert(symbol)).collect();
            let head = grammar.add_nonterminal(self.name(head), Span::default());
            grammar.add_production(Production { head, body, span: Span::default(), action: None });
        }
        grammar.start = grammar.add_nonterminal(self.name(self.start), Span::default());
        grammar
    }

    /// The grammar as it is now, with the same numbers.
    pub fn snapshot(&self) -> Grammar {
        self.grammar_of(&self.heads().collect::<Vec<_>>(), true)
    }

    /// The finished grammar: the start first, each new rule after its parent, and with the
    /// resolutions that still resolve something.
    pub fn result(&self) -> Grammar {
        let mut order: Vec<NonTerminal> =
            self.heads().filter(|&head| !self.bodies(head).is_empty()).collect();
        let family = |head: NonTerminal| self.rules[head.index()].family;
        order.sort_by_key(|&head| {
            (head != self.start, family(head) != family(self.start), family(head))
        });
        let mut grammar = self.grammar_of(&order, false);
        let carry = |old: &Resolution| {
            let (nonterminal, terminal) = (
                grammar.nonterminal(self.name(old.nonterminal))?,
                grammar.terminal(self.name(old.terminal))?,
            );
            Some(Resolution { nonterminal, terminal, span: Span::default() })
        };
        grammar.declarations.resolutions =
            self.original.declarations.resolutions.iter().filter_map(carry).collect();
        let pattern = |old: &TokenPattern| {
            let terminal = match old.terminal {
                Some(terminal) => Some(grammar.terminal(self.name(terminal))?),
                None => None,
            };
            Some(TokenPattern { terminal, ..old.clone() })
        };
        grammar.declarations.token_patterns =
            patterns_of(self.original).iter().filter_map(pattern).collect();
        let stale = Analysis::of(&grammar).stale;
        grammar.declarations.resolutions.retain(|it| {
            stale
                .iter()
                .all(|other| (other.nonterminal, other.terminal) != (it.nonterminal, it.terminal))
        });
        grammar
    }

    pub fn remove_unproductive(&mut self) {
        let shortest = Shortest::of(&self.snapshot());
        let gone: Vec<NonTerminal> =
            self.heads().filter(|&head| shortest.production(head).is_none()).collect();
        self.record_removal(&gone, "derives nothing");
        for head in self.heads() {
            self.set(
                head,
                self.bodies(head)
                    .iter()
                    .filter(|body| shortest.length(body).is_some())
                    .cloned()
                    .collect::<Vec<_>>(),
            );
        }
    }

    pub fn remove_unreachable(&mut self) {
        let reached = reachable(&self.snapshot());
        let gone: Vec<NonTerminal> = self.heads().filter(|head| !reached[head.index()]).collect();
        self.record_removal(&gone, "is unreachable");
        for head in gone {
            self.set(head, []);
        }
    }

    fn record_removal(&mut self, gone: &[NonTerminal], reason: &str) {
        for &head in gone {
            if !self.bodies(head).is_empty() {
                self.record(format!("Remove {}, which {reason}.", self.name(head)), &[]);
            }
        }
    }

    /// For each rule, whether `from` can begin with it, or is it.
    pub fn left_corners(&self, from: NonTerminal) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.rules.len()], vec![from]);
        while let Some(head) = pending.pop() {
            if !std::mem::replace(&mut reached[head.index()], true) {
                pending.extend(
                    self.bodies(head).iter().filter_map(|body| body.first()?.nonterminal()),
                );
            }
        }
        reached
    }
}

/// The declared ones, and one for each terminal that another format lets stand for several texts.
fn patterns_of(grammar: &Grammar) -> Vec<TokenPattern> {
    let spelt = |code: u32| match char::from_u32(code) {
        Some(plain) if plain.is_ascii_alphanumeric() => plain.to_string(),
        _ => format!("\\x{{{code:X}}}"),
    };
    let pattern = |terminal, written| TokenPattern {
        terminal: Some(terminal),
        written,
        span: Span::default(),
    };
    let mut patterns = grammar.declarations.token_patterns.clone();
    for (terminal, class) in &grammar.declarations.characters {
        let ranges = class
            .ranges()
            .map(|(first, last)| format!("{}-{}", spelt(first.into()), spelt(last.into())));
        patterns.push(pattern(*terminal, format!("/[{}]/", ranges.collect::<String>())));
    }
    for &terminal in &grammar.declarations.caseless {
        let signs = grammar.name(terminal).chars().map(|sign| spelt(sign.into()));
        patterns.push(pattern(terminal, format!("/{}/i", signs.collect::<String>())));
    }
    patterns
}
