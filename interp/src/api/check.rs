//! The way from a text to a program: what the checker is told of the host and of earlier texts.

use std::cell::{OnceCell, RefCell};

use ellone_checker::{Arity, Behaviour, Global, Origin, Resolved, Signature, Surroundings, Type};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_parser::syntax::Options;
use foldhash::HashMap;

use super::{Error, Host};
use crate::lower::lower;
use crate::lower::tree::{Predefined, Tree};
use crate::runtime::Builtin;
use crate::runtime::machine::Budget;
use crate::runtime::value::Value;

/// Offsets and the numbers of nodes are 32 bits wide, and a byte can give rise to several nodes.
const LARGEST_SOURCE: usize = u32::MAX as usize / 8;

/// So many moves of recovery take about as long as checking a byte of sound text.
const MOVES_PER_BYTE: usize = 6;

/// Globals by name, with their slots.
pub type Globals = HashMap<Box<str>, usize>;

/// What exists before a text is checked.
pub struct Context<'a> {
    pub host: &'a Host,
    pub globals: &'a Globals,
    /// The globals' values, if a session holds them; a script's inputs have none yet.
    pub values: Option<&'a [Value]>,
    pub allows_later_names: bool,
}

/// A text without errors.
pub struct Accepted {
    pub resolved: Resolved,
    pub warnings: Vec<Diagnostic>,
}

impl Accepted {
    pub fn lower(&self, host: &Host) -> impl Iterator<Item = Tree> + use<'_> {
        let meaning = |&(name, _): &(_, Signature)| {
            host.predefined(self.resolved.ast.name(name))
                .expect("the checker had its signature from this host")
        };
        let predefined: Vec<Predefined> = self.resolved.predefined.iter().map(meaning).collect();
        lower(&self.resolved, predefined, host.tuning)
    }
}

impl Context<'_> {
    /// `budget` has been begun, and gives the deadline and the cancellers. What the check costs is
    /// added to `effort`, as the bytes of sound text that would cost as much.
    pub fn check(
        &self,
        source: &Source,
        budget: &mut Budget,
        effort: &mut usize,
    ) -> Result<Accepted, Error> {
        let limits = &self.host.limits;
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
                Ok(Accepted { resolved, warnings: checked.findings })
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
        self.globals.len()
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
        Some(match self.host.predefined(name)? {
            Predefined::Builtin(builtin) => builtin.for_checker(),
            Predefined::Function(function) => {
                let arity = Arity::exactly(function.parameters.len());
                signature(function.signature(), Origin::Host, arity, Behaviour::Acts)
            }
            Predefined::Constant(_) => {
                signature(name.to_owned(), Origin::Host, Arity::exactly(0), Behaviour::Constant)
            }
        })
    }

    fn predefined_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.host.items.keys().map(|name| &**name).collect();
        names.sort_unstable();
        for builtin in Builtin::all() {
            names.push(builtin.name());
        }
        names
    }

    fn allows_later_names(&self) -> bool {
        self.allows_later_names
    }
}

fn signature(usage: String, origin: Origin, arity: Arity, behaviour: Behaviour) -> Signature {
    Signature { usage: usage.into(), origin, arity, behaviour, result: Type::Any, hint: None }
}
