//! The way from a text to a program: what the checker is told of the host and of earlier texts.

use std::cell::{OnceCell, RefCell};

use ellone_checker::{
    Behaviour, Global, Member, Objection, Origin, Resolved, Signature, Surroundings,
};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_parser::syntax::Options;
use ellone_parser::syntax::ast::Numbers;
use foldhash::{HashMap, HashSet};

use super::host::{signature, signature_of};
use super::shared::shared_slot;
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

/// Globals by name, with their slots, which come after those of the shared code.
pub type Globals = HashMap<Box<str>, usize>;

/// What exists before a text is checked.
pub struct Context<'a> {
    pub host: &'a Host,
    pub globals: &'a Globals,
    /// The globals' values, if a session holds them; a script's inputs have none yet.
    pub values: Option<&'a [Value]>,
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
            allows_later_names: false,
            bound_names: None,
            numbers: host.numbers,
            vetting: RefCell::new(None),
        }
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
        let checked = ellone_checker::check(source, self, options);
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
                Ok(Accepted { resolved, warnings: checked.findings, numbers })
            }
            Some(_) | None => Err(Error::new(checked.findings)),
        }
    }

    fn value(&self, slot: usize) -> Option<&Value> {
        self.values?.get(slot)
    }

    fn has_value(&self, slot: usize) -> bool {
        !matches!(self.value(slot), Some(Value::Unset))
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

    fn methods(&self, name: &str) -> Vec<Signature> {
        let all = self.host.types.iter().flat_map(|types| &types.0).flat_map(|it| &it.methods);
        all.filter(|method| *method.name == *name).map(|method| signature_of(method)).collect()
    }

    fn members(&self) -> Vec<Member<'_>> {
        let mut all = Vec::new();
        for members in self.host.types.iter().flat_map(|types| &types.0) {
            let member = |name, is_method| Member { owner: members.type_name, name, is_method };
            all.extend(members.methods.iter().map(|method| member(&method.name, true)));
            all.extend(members.fields.iter().map(|field| member(&field.name, false)));
        }
        all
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
