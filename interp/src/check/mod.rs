//! The checker. It gives every name its meaning, and reports what can be known to be wrong or
//! misleading before anything runs.

mod calls;
mod doubts;
mod first_assignment;
mod foreign;
mod layout;
mod parents;
mod program;
mod scopes;
mod spelling;
mod traps;
mod unknown;
mod walk;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_parser::syntax::ast::{Ast, NodeId};
use ellone_parser::syntax::{self, Options};
use foldhash::{HashMap, HashSet};

pub use program::{Closure, Effects, Meaning, Predefined, Program, VariableId};
pub use spelling::nearest;

use crate::api::Host;
use crate::builtins;
use crate::machine::Arity;
use crate::value::Value;
use doubts::Doubts;
use scopes::Scopes;

/// Globals by name, with their slots.
pub type Globals = HashMap<Box<str>, usize>;

/// What exists before a text is checked.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub host: &'a Host,
    pub globals: &'a Globals,
    /// The globals' values, if a session holds them; a script's inputs have none yet.
    pub values: Option<&'a [Value]>,
    /// Whether a function may use a name that a later entry will define.
    pub allows_later_names: bool,
}

impl Surroundings<'_> {
    /// The slot of a global that has a value.
    fn set_global(&self, name: &str) -> Option<usize> {
        self.globals
            .get(name)
            .copied()
            .filter(|&slot| !matches!(self.values.and_then(|values| values.get(slot)), Some(Value::Unset)))
    }

    /// What recovery wants to know of a name that the text need not declare.
    fn argument_counts(&self, name: &str) -> Option<std::ops::Range<usize>> {
        Some(match self.set_global(name).map(|slot| self.values.and_then(|values| values.get(slot))) {
            Some(Some(Value::Function(function))) => function.arity().counts(),
            Some(_) => 0..0,
            None => match self.predefined(name)? {
                Predefined::Builtin(builtin) => builtin.argument_counts(),
                Predefined::Function(function) => Arity::exactly(function.parameters.len()).counts(),
                Predefined::Constant(_) => 0..0,
            },
        })
    }

    fn predefined(&self, name: &str) -> Option<Predefined> {
        self.host.items.get(name).cloned().or_else(|| builtins::find(name).map(Predefined::Builtin))
    }
}

/// Parses and checks a text. Gives the program and its warnings, or else all errors and warnings.
pub fn check(source: &Source, surroundings: Surroundings) -> Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    let limits = &surroundings.host.limits;
    let limit = limits.max_source_size.min(u32::MAX as usize / 8);
    if source.text().len() > limit {
        let message = format!("this script has {} bytes, and the limit is {limit}", source.text().len());
        return Err(vec![Diagnostic::error(
            Code::SourceTooLarge,
            &source.with_text(String::new()),
            Span::at(0),
            message,
        )]);
    }
    let parsed = syntax::parse(
        source,
        &|name| surroundings.argument_counts(name),
        Options { max_nesting: limits.max_nesting, ..Options::default() },
    );
    let mut found = parsed.errors;
    let program = parsed.ast.map(|ast| {
        let mut checker = Checker {
            ast: &ast,
            surroundings,
            scopes: Scopes::new(&ast, surroundings.globals.len()),
            doubts: Doubts::new(source, &parsed.doubts),
            meanings: vec![Meaning::None; ast.node_count()],
            predefined: Vec::new(),
            closures: HashMap::default(),
            unresolved: Vec::new(),
            calls: Vec::new(),
            chain: Vec::new(),
            explained: HashSet::default(),
            evidence: traps::Evidence::default(),
            found: &mut found,
        };
        checker.check_script();
        let Checker { scopes, meanings, predefined, closures, .. } = checker;
        Program::new(ast, meanings, predefined, closures, scopes)
    });
    found.extend(source.encoding_warning());
    found.sort_by_key(|diagnostic| diagnostic.span.start());
    match program {
        Some(program) if !found.iter().any(Diagnostic::is_error) => Ok((program, found)),
        _ => Err(found),
    }
}

struct Checker<'a> {
    ast: &'a Ast,
    surroundings: Surroundings<'a>,
    scopes: Scopes,
    doubts: Doubts<'a>,
    /// By node.
    meanings: Vec<Meaning>,
    predefined: Vec<Predefined>,
    closures: HashMap<NodeId, Closure>,
    /// Names with no meaning where they stand; in a function, a later global may give them one.
    unresolved: Vec<unknown::Mention>,
    /// Calls by name, to be counted once it is known which variables never change.
    calls: Vec<calls::Call>,
    /// The flat chains being walked.
    chain: Vec<NodeId>,
    /// The names that another error has already accounted for.
    explained: HashSet<NodeId>,
    evidence: traps::Evidence<'a>,
    found: &'a mut Vec<Diagnostic>,
}

impl Checker<'_> {
    fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.ast.source(), span, message)
    }

    fn warning(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(code, self.ast.source(), span, message)
    }

    /// Keeps a finding, unless it may be only an echo of a syntax error.
    fn report(&mut self, mut diagnostic: Diagnostic) {
        let doubts = &self.doubts;
        let places = diagnostic.labels.iter().fold(diagnostic.span, |span, label| span.to(label.span));
        let is_echo = match diagnostic.code {
            // Whether a name is in doubt has been asked already.
            Code::UnknownName => false,
            Code::UnreadChange | Code::MisspeltTarget | Code::UnusedValue | Code::NotYetDefined => {
                doubts.are_deep() || doubts.is_repaired(diagnostic.span)
            }
            Code::MisleadingIndentation | Code::MisleadingElse | Code::DetachedLine => {
                let line_above = self.ast.source().line_span(self.ast.source().line_of(places.start()).max(2) - 1);
                doubts.is_unsure(places.to(line_above))
            }
            _ => doubts.is_unsure(diagnostic.span),
        };
        if is_echo {
            return;
        }
        if doubts.is_misread(diagnostic.span) {
            diagnostic.fix = diagnostic.fix.map(|fix| fix.certain_if(false));
        }
        self.found.push(diagnostic);
    }
}
