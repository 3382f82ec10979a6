//! The way from a text to a program: what the checker is told of the host and of earlier texts.

use std::cell::{Cell, OnceCell, RefCell};

use ellone_checker::{
    Behaviour, Expectations, Global, Kinds, Known, Member, Objection, Origin, Resolved, Schema,
    Signature, Surroundings, Typing,
};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_parser::syntax::Options;
use ellone_parser::syntax::ast::Numbers;
use foldhash::{HashMap, HashSet};

use super::host::{Membership, signature};
use super::shared::shared_slot;
use super::types::type_of_value;
use super::{Error, Host};
use crate::builtins::{self, Specification};
use crate::lower::lower;
use crate::lower::tree::{Predefined, Tree};
use crate::runtime::machine::Budget;
use crate::runtime::value::Value;

/// Offsets and the numbers of nodes are 32 bits wide, and a byte can give rise to several nodes.
const LARGEST_SOURCE: usize = u32::MAX as usize / 8;

/// So many moves of recovery take about as long as checking a byte of sound text.
const MOVES_PER_BYTE: usize = 6;

/// Literals are judged before the run until they have cost this many steps.
const VETTING_STEPS: u64 = 50_000_000;

/// So many parts of a session's values are looked at for their types.
const PARTS_SEEN: usize = 100_000;

/// What reading the grammar and parsing take of the thread's stack, in a debug build too.
const CHECKING_STACK: usize = 256 << 10;

/// What a text is to its host.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// All that runs, whose value is the host's result.
    Script,
    /// One of a session's texts.
    Entry,
    Shared,
}

/// What is known of a global whatever its value.
#[derive(Clone)]
pub enum Standing {
    /// It is an input of this type, and no text has changed it.
    Declared(Schema),
    /// A function changes it, or each result does.
    Changing,
}

/// By slot.
pub type Standings = HashMap<usize, Standing>;

/// Globals by name, with their slots, which come after those of the shared code.
pub type Globals = HashMap<Box<str>, usize>;

/// What exists before a text is checked.
pub struct Context<'a> {
    pub host: &'a Host,
    pub globals: &'a Globals,
    /// The globals' values, if a session holds them; a script's inputs have none yet.
    pub values: Option<&'a [Value]>,
    pub standings: Option<&'a Standings>,
    pub parts_unseen: Cell<usize>,
    pub role: Role,
    pub wants_warnings: bool,
    pub allows_later_names: bool,
    /// What is predefined, and used by the functions of earlier texts.
    pub bound_names: Option<&'a HashSet<Box<str>>>,
    /// Those of a text that does not say.
    pub numbers: Numbers,
    /// For judging literals; made when the first is met.
    pub vetting: RefCell<Option<Budget>>,
}

/// A text without errors.
pub struct Accepted {
    pub resolved: Resolved,
    pub warnings: Vec<Diagnostic>,
    pub numbers: Numbers,
    /// The declared type of its value.
    pub result: Option<Schema>,
}

impl Accepted {
    /// The slots of the shared code that it names.
    pub fn shared_slots(&self, host: &Host) -> Vec<usize> {
        let names = self.resolved.predefined.iter().map(|&(name, _)| self.resolved.ast.name(name));
        names.filter_map(|name| shared_slot(host, name)).collect()
    }

    pub fn lower(&self, host: &Host) -> impl Iterator<Item = Tree> + use<'_> {
        let meaning = |&(name, _): &(_, Signature)| {
            host.predefined(self.resolved.ast.name(name))
                .expect("the checker had its signature from this host")
        };
        let predefined: Vec<Predefined> = self.resolved.predefined.iter().map(meaning).collect();
        lower(&self.resolved, predefined, self.numbers, host.tuning)
    }
}

impl<'a> Context<'a> {
    /// For a text that nothing has run before.
    pub fn new(host: &'a Host, globals: &'a Globals) -> Self {
        Context {
            host,
            globals,
            values: None,
            standings: None,
            parts_unseen: Cell::new(PARTS_SEEN),
            role: Role::Script,
            wants_warnings: true,
            allows_later_names: false,
            bound_names: None,
            numbers: host.numbers,
            vetting: RefCell::new(None),
        }
    }

    pub fn of_session(
        host: &'a Host,
        values: &'a [Value],
        globals: &'a Globals,
        standings: &'a Standings,
    ) -> Self {
        Context { values: Some(values), standings: Some(standings), ..Context::new(host, globals) }
    }

    /// `budget` has been begun, and gives the deadline and the cancellers. What the check costs is
    /// added to `effort`, as the bytes of sound text that would cost as much.
    pub fn check(
        &self,
        source: &Source,
        budget: &mut Budget,
        effort: &mut usize,
    ) -> Result<Accepted, Error> {
        if !self.host.refusals.is_empty() {
            return Err(Error::new(self.host.refusals.clone()));
        }
        let limits = budget.limits.clone();
        let limit = limits.max_source_size.min(LARGEST_SOURCE);
        if source.text().len() > limit {
            let message =
                format!("this script has {} bytes, and the limit is {limit}", source.text().len());
            let nameplate = source.with_text(String::new());
            return Err(Error::new(vec![Diagnostic::error(
                Code::SourceTooLarge,
                &nameplate,
                Span::at(0),
                message,
            )]));
        }
        let (budget, stop) = (RefCell::new(budget), OnceCell::new());
        let should_stop = || {
            if let Err(fault) = budget.borrow_mut().poll() {
                stop.get_or_init(|| fault);
            }
            stop.get().is_some()
        };
        let options = Options {
            max_nesting: limits.max_nesting,
            max_reports: limits.max_reports,
            max_memory: limits.max_check_memory,
            should_stop: &should_stop,
            ..Options::default()
        };
        let checked = stacker::maybe_grow(CHECKING_STACK, 4 * CHECKING_STACK, || {
            ellone_checker::check(source, self, options)
        });
        *effort += source.text().len() + checked.recovery_work / MOVES_PER_BYTE;
        if let Some(fault) = stop.into_inner() {
            return Err(Error::from_fault(
                fault.with_note("it was still being checked, and has not run"),
                source,
            ));
        }
        match checked.resolved {
            Some(resolved) if !checked.findings.iter().any(Diagnostic::is_error) => {
                let numbers = resolved.ast.numbers().unwrap_or(self.numbers);
                let mut warnings = checked.findings;
                if numbers == Numbers::Exact && self.host.shared.slot_count() > 0 {
                    warnings.extend(self.shared_floats(&resolved));
                }
                Ok(Accepted { resolved, warnings, numbers, result: self.expectations().result })
            }
            Some(_) | None => Err(Error::new(checked.findings)),
        }
    }

    /// For an exact text that uses shared code which is not.
    fn shared_floats(&self, resolved: &Resolved) -> Option<Diagnostic> {
        let ast = &resolved.ast;
        ast.node_ids().filter(|&id| resolved.signature(id).is_some()).find_map(|id| {
            let file = self.host.shared.file_with_floats(shared_slot(self.host, ast.text(id))?)?;
            let message =
                format!("{} is from {file}, which calculates with floats", quote(ast.text(id)));
            let warning =
                Diagnostic::warning(Code::MixedNumbers, ast.source(), ast.span(id), message);
            Some(warning.with_note(
                "begin that file with `use exact`, or with `use float` if that is meant",
            ))
        })
    }

    fn value(&self, slot: usize) -> Option<&Value> {
        self.values?.get(slot)
    }

    fn has_value(&self, slot: usize) -> bool {
        !matches!(self.value(slot), Some(Value::Unset))
            || matches!(self.standing(slot), Some(Standing::Declared(_)))
    }

    fn standing(&self, slot: usize) -> Option<&Standing> {
        self.standings?.get(&slot)
    }
}

impl Surroundings for Context<'_> {
    fn global_count(&self) -> usize {
        self.host.shared.slot_count() + self.globals.len()
    }

    fn global(&self, name: &str) -> Option<Global> {
        self.globals.get(name).map(|&slot| Global { slot, has_value: self.has_value(slot) })
    }

    fn function_in(&self, slot: usize) -> Option<Signature> {
        let Value::Function(function) = self.value(slot)? else { return None };
        Some(signature(function.signature(), Origin::Script, function.arity(), Behaviour::Acts))
    }

    fn global_names(&self) -> Vec<&str> {
        let set = self.globals.iter().filter(|&(_, &slot)| self.has_value(slot));
        let mut names: Vec<&str> = set.map(|(name, _)| &**name).collect();
        names.sort_unstable();
        names
    }

    fn predefined(&self, name: &str) -> Option<Signature> {
        self.host.signature(name)
    }

    fn predefined_names(&self) -> Vec<&str> {
        self.host.names()
    }

    fn withholds(&self, name: &str) -> bool {
        Host::is_in_manual(name) && self.host.predefined(name).is_none()
    }

    fn expectations(&self) -> Expectations {
        Expectations {
            is_strict: self.host.is_strict() && self.role != Role::Shared,
            result: self.host.result.clone().filter(|_| self.role == Role::Script),
            numbers: self.numbers,
            is_last_text: self.role != Role::Entry,
            wants_warnings: self.wants_warnings,
        }
    }

    fn known(&self, slot: usize) -> Known {
        match (self.standing(slot), self.value(slot)) {
            (Some(Standing::Declared(schema)), _) => Known::Declared(schema.clone()),
            (Some(Standing::Changing), _) => Known::Changing,
            (None, None | Some(Value::Unset)) => Known::Nothing,
            (None, Some(value)) => {
                Known::Value(type_of_value(value, &self.parts_unseen, !self.host.is_strict()))
            }
        }
    }

    fn field_type(&self, owner: &str, name: &str) -> Option<Schema> {
        let is_it =
            |own: &&Membership| *own.owner == *owner && *own.name == *name && !own.is_method();
        match &self.host.members.iter().find(is_it)?.signature.typing {
            Typing::Declared(declared) => Some(declared.result.clone()),
            Typing::Unknown | Typing::Builtin(..) => None,
        }
    }

    fn kinds_for_specification(&self, specification: &str) -> Kinds {
        Specification::parse(specification).map_or(Kinds::ALL, |own| own.kinds())
    }

    fn kinds_for_template(&self, template: &str) -> Vec<Kinds> {
        Specification::kinds_in(template)
    }

    fn methods(&self, name: &str) -> Vec<Signature> {
        let all = self.host.members.iter().filter(|own| own.is_method() && *own.name == *name);
        all.map(|own| own.signature.clone()).collect()
    }

    fn members(&self) -> Vec<Member<'_>> {
        let all = self.host.members.iter();
        all.map(|own| Member { owner: &own.owner, name: &own.name, is_method: own.is_method() })
            .collect()
    }

    fn allows_later_names(&self) -> bool {
        self.allows_later_names
    }

    fn is_bound_in_earlier_function(&self, name: &str) -> bool {
        self.bound_names.is_some_and(|names| names.contains(name))
    }

    fn vet(&self, function: &str, literal: &str, given: usize) -> Option<Objection> {
        let (_, vet) = builtins::find(function)?.vet?;
        let mut budget = self.vetting.borrow_mut();
        let budget = budget.get_or_insert_with(|| {
            let mut limits = self.host.limits.clone();
            limits.max_steps = Some(VETTING_STEPS);
            Budget::new(limits, self.host.canceller.clone())
        });
        vet(budget, literal, given)
    }

    fn vet_specification(&self, specification: &str) -> Option<Objection> {
        Specification::parse(specification).err()
    }
}
