//! Ellone's checker. It gives every name its meaning, and reports what can be known to be wrong or
//! misleading before anything runs. It knows nothing of values, and answers for broken texts too.

mod advice;
mod calls;
mod doubts;
mod findings;
mod first_assignment;
mod foreign;
mod inference;
mod later_globals;
mod layout;
mod literals;
mod parents;
mod places;
mod reads;
mod resolved;
mod scopes;
mod spelling;
mod surroundings;
#[cfg(test)]
mod tests;
mod traps;
mod types;
mod unknown;
mod walk;
mod waste;

use std::cell::Cell;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_parser::syntax::ast::{Ast, Name, NodeId};
use ellone_parser::syntax::{self, Options};
use foldhash::{HashMap, HashSet};

pub use inference::{DATE_FIELDS, Types, hint_for_field};
pub use reads::Need;
pub use resolved::{
    Closure, Home, Meaning, PredefinedId, Resolved, Scope, ScopeId, Variable, VariableId,
};
pub use spelling::{did_you_mean, nearest};
pub use surroundings::{
    Arity, Behaviour, Expectations, Global, Known, Member, Objection, Origin, Signature,
    Surroundings,
};
pub use types::{Declared, Form, FormId, Gives, Kinds, Others, Property, Schema, Search, Typing};

use doubts::Doubts;
use findings::Findings;
use scopes::Scopes;

/// The outcome of checking a text.
#[derive(Debug)]
pub struct Checked {
    /// All errors and warnings, in the order of the text.
    pub findings: Vec<Diagnostic>,
    /// `None` only if the text is nested too deep or past repair. It may run if there is no error.
    pub resolved: Option<Resolved>,
    /// What recovery from syntax errors has cost, in moves of its stack.
    pub recovery_work: usize,
}

/// Parses and checks a text.
pub fn check(source: &Source, surroundings: &dyn Surroundings, options: Options) -> Checked {
    check_keeping(source, surroundings, options, None)
}

/// The same for an editor, which also asks what type each name and field has.
pub fn examine(
    source: &Source,
    surroundings: &dyn Surroundings,
    options: Options,
) -> (Checked, Types) {
    let mut types = Types::default();
    (check_keeping(source, surroundings, options, Some(&mut types)), types)
}

fn check_keeping(
    source: &Source,
    surroundings: &dyn Surroundings,
    options: Options,
    types: Option<&mut Types>,
) -> Checked {
    let parsed = syntax::parse(source, &|name| surroundings.argument_counts(name), options);
    let mut findings = Findings::new(parsed.errors, Doubts::new(source, &parsed.doubts), options);
    let resolved = parsed.ast.map(|ast| {
        let (resolved, evidence) = resolve(ast, surroundings, &mut findings);
        let expectations = surroundings.expectations();
        let wants_warnings = expectations.wants_warnings || findings.has_errors();
        if wants_warnings {
            traps::warn(&resolved, surroundings, evidence, &mut findings);
        }
        if (wants_warnings || expectations.is_strict) && !findings.doubts.are_deep() {
            inference::check(&resolved, surroundings, &expectations, &mut findings, types);
        } else if types.is_some() {
            // The tree is too doubtful for findings, but its types still help with completion.
            let mut unheard = Findings::new(Vec::new(), Doubts::new(source, &[]), options);
            inference::check(&resolved, surroundings, &expectations, &mut unheard, types);
        }
        resolved
    });
    let mut findings = findings.finish();
    findings.extend(source.encoding_warning());
    findings.sort_by_key(|diagnostic| diagnostic.span.start());
    Checked { findings, resolved, recovery_work: parsed.work }
}

fn resolve(
    ast: Ast,
    surroundings: &dyn Surroundings,
    findings: &mut Findings,
) -> (Resolved, traps::Evidence) {
    let mut checker = Checker {
        ast: &ast,
        surroundings,
        scopes: Scopes::new(&ast, surroundings.global_count()),
        meanings: vec![Meaning::None; ast.node_count()],
        predefined: Vec::new(),
        closures: HashMap::default(),
        unresolved: Vec::new(),
        predefined_in_functions: Vec::new(),
        yielding: HashMap::default(),
        host_methods: HashSet::default(),
        miscounted: HashSet::default(),
        calls: Vec::new(),
        chain: Vec::new(),
        explained: HashSet::default(),
        evidence: traps::Evidence::default(),
        spellings: None,
        comparisons: Cell::new(0),
        findings,
    };
    checker.check_script();
    if let Some(function) = checker.scopes.copied_too_much {
        let message = "the functions inside each other here would copy too many variables";
        let error = checker.error(Code::CheckLimit, Span::at(function.start()), message);
        checker.findings.refuse(error.with_note("pass the values as arguments, or in a map"));
    }
    let Checker {
        scopes,
        meanings,
        predefined,
        closures,
        evidence,
        predefined_in_functions,
        yielding,
        host_methods,
        miscounted,
        ..
    } = checker;
    let bound = predefined_in_functions.iter().filter(|it| !yielding.contains_key(&it.id));
    let bound_in_functions = bound.map(|it| it.item).collect();
    let resolved = Resolved {
        ast,
        global_count: scopes.global_count(),
        variables: scopes.variables,
        scopes: scopes.all,
        new_globals: scopes.new_globals,
        predefined,
        bound_in_functions,
        meanings,
        closures,
        yielding,
        host_methods,
        miscounted,
    };
    (resolved, evidence)
}

/// Runs `work` on a new stack segment if the thread's own is nearly used up. Whatever recurses over
/// a tree does so through this.
#[inline]
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 128 << 10;
    const SEGMENT: usize = 1 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}

/// The walk that resolves names.
struct Checker<'a, 'o> {
    ast: &'a Ast,
    surroundings: &'a dyn Surroundings,
    scopes: Scopes,
    /// By node.
    meanings: Vec<Meaning>,
    predefined: Vec<(Name, Signature)>,
    closures: HashMap<NodeId, Closure>,
    /// Names with no meaning where they stand; in a function, a later global may give them one.
    unresolved: Vec<unknown::Mention>,
    predefined_in_functions: Vec<later_globals::Use>,
    yielding: HashMap<NodeId, (VariableId, PredefinedId)>,
    /// The names after a dot that a type of the host's has as a method.
    host_methods: HashSet<NodeId>,
    /// The functions' names in the calls whose count of arguments has been reported.
    miscounted: HashSet<NodeId>,
    /// Calls by name, to be counted once it is known which variables never change.
    calls: Vec<calls::Call>,
    /// The flat chains being walked.
    chain: Vec<NodeId>,
    /// The names that another error has already accounted for.
    explained: HashSet<NodeId>,
    evidence: traps::Evidence,
    /// The text's names by their spelling, once a string has asked for one.
    spellings: Option<HashMap<&'a str, Name>>,
    /// What the search for suggestions has cost so far.
    comparisons: Cell<usize>,
    findings: &'a mut Findings<'o>,
}

impl Checker<'_, '_> {
    fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.ast.source(), span, message)
    }

    fn warning(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(code, self.ast.source(), span, message)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.findings.add(diagnostic);
    }

    fn signature(&self, meaning: Meaning) -> Option<&Signature> {
        match meaning {
            Meaning::Predefined(item) => Some(&self.predefined[item.index()].1),
            Meaning::Variable(_) | Meaning::None => None,
        }
    }

    fn behaviour(&self, meaning: Meaning) -> Option<Behaviour> {
        self.signature(meaning).map(|signature| signature.behaviour)
    }
}
