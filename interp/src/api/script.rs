use std::sync::{Arc, OnceLock};

use ellone_checker::{Home, Need};
use ellone_diagnostics::words::{count, list, quote};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_lexer::normalize;

use super::check::{Accepted, Context, Globals, Standing, Standings};
use super::convert::Transfer;
use super::host::{bad_declaration, fault_of_name};
use super::shared::Definition;
use super::types::{Direction, InputPlan, conform};
use super::{Arguments, Canceller, Error, FromValue, Host, Session};
use crate::eval::{AfterFailure, Runs, Setting, Unit, Units};
use crate::lower::tree::Tree;
use crate::runtime::machine::{Budget, Fault, Machine};
use crate::runtime::value::Value;

/// A checked script. It is cheap to clone and can be shared between threads.
#[derive(Clone)]
pub struct Script(Arc<Checked>);

struct Checked {
    host: Arc<Host>,
    accepted: Accepted,
    inputs: Vec<Box<str>>,
    /// Both are made for the first run; a script that is only checked needs neither.
    trees: OnceLock<Box<[Arc<Tree>]>>,
    plans: OnceLock<Box<[InputPlan]>>,
}

pub(super) fn slots_of(host: &Host, inputs: &[Box<str>]) -> Globals {
    inputs.iter().cloned().zip(host.shared.slot_count()..).collect()
}

pub(super) fn standings_of(host: &Host, globals: &Globals) -> Standings {
    let declared =
        host.inputs.iter().filter_map(|(name, schema)| Some((*globals.get(name)?, schema)));
    declared.map(|(slot, schema)| (slot, Standing::Declared(schema.clone()))).collect()
}

impl Script {
    pub(super) fn new(
        host: Arc<Host>,
        source: &Source,
        inputs: &[&str],
        budget: &mut Budget,
        effort: &mut usize,
    ) -> Result<Script, Error> {
        let inputs: Vec<Box<str>> = inputs.iter().map(|name| normalize(name).into()).collect();
        if let Some(message) = inputs.iter().find_map(|name| fault_of_name(name)) {
            return Err(Error::new(vec![bad_declaration(message)]));
        }
        let (globals, first) = (slots_of(&host, &inputs), host.shared.slot_count());
        if let Some((_, name)) =
            inputs.iter().enumerate().find(|&(index, name)| globals[name] != first + index)
        {
            let message = format!("the input {} is named twice", quote(name));
            return Err(Error::new(vec![Diagnostic::error(
                Code::RepeatedName,
                source,
                Span::at(0),
                message,
            )]));
        }
        let standings = standings_of(&host, &globals);
        let context = Context { standings: Some(&standings), ..Context::new(&host, &globals) };
        let accepted = context.check(source, budget, effort)?;
        Ok(Script(Arc::new(Checked {
            host,
            accepted,
            inputs,
            trees: OnceLock::new(),
            plans: OnceLock::new(),
        })))
    }

    /// What the checker found misleading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.accepted.warnings
    }

    /// The inputs that the script reads, in the order in which they were named.
    pub fn used_inputs(&self) -> Vec<&str> {
        let read = self
            .0
            .accepted
            .resolved
            .variables
            .iter()
            .filter(|variable| variable.last_read.is_some());
        let slot = |home| if let Home::Global { slot } = home { Some(slot) } else { None };
        let mut slots: Vec<usize> = read.filter_map(|variable| slot(variable.home)).collect();
        slots.sort_unstable();
        let first = self.0.host.shared.slot_count();
        slots
            .into_iter()
            .filter_map(|slot| self.0.inputs.get(slot - first))
            .map(|name| &**name)
            .collect()
    }

    /// The parts of its inputs that the script reads, such as `order.total` and
    /// `order.items[].price`. A path stands for all that is under it. Of an input that comes through
    /// `Serde`, [`Instance::run`] converts no more.
    pub fn used_paths(&self) -> Vec<String> {
        self.0.plans().iter().flat_map(InputPlan::paths).collect()
    }

    /// Makes the script ready to run on this thread. Keep the instance to run it again.
    pub fn instance(&self) -> Instance {
        let machine = self.0.host.machine();
        let setting = Setting {
            tuning: self.0.host.tuning,
            owner: machine.id,
            global_count: self.0.global_count(),
            after_failure: AfterFailure::GlobalsLost,
            runs: Runs::Often,
        };
        let mut units = Units::new(self.0.source(), self.0.accepted.numbers, setting);
        let shared = self.0.accepted.shared_slots(&self.0.host);
        Instance {
            units: self.0.trees().iter().map(|tree| units.make(tree.clone())).collect(),
            definitions: self.0.host.shared.definitions(&shared, &machine, setting).into(),
            script: self.clone(),
            machine,
        }
    }

    /// Runs the script once and keeps its variables and functions, to be read and called by name.
    pub fn start(&self, inputs: impl Arguments) -> Result<Session, Error> {
        self.start_on(self.0.host.machine(), inputs)
    }

    fn start_on(&self, mut machine: Machine, inputs: impl Arguments) -> Result<Session, Error> {
        // Later texts may read any part.
        let whole = |name: &str| InputPlan::new(name, self.0.host.input(name), Some(Need::WHOLE));
        let plans: Vec<InputPlan> = self.0.inputs.iter().map(|name| whole(name)).collect();
        self.0.load(&mut machine, inputs, &plans).map_err(|fault| self.0.error(fault))?;
        let globals = slots_of(&self.0.host, &self.0.inputs);
        let mut session = Session::with_globals(self.0.host.clone(), machine, globals);
        session.set_numbers(self.0.accepted.numbers);
        session.run::<()>(&self.0.accepted, &mut self.0.trees().iter().cloned())?;
        Ok(session)
    }
}

impl Checked {
    fn trees(&self) -> &[Arc<Tree>] {
        self.trees.get_or_init(|| self.accepted.lower(&self.host).map(Arc::new).collect())
    }

    #[inline]
    fn plans(&self) -> &[InputPlan] {
        self.plans.get_or_init(|| {
            let first = self.host.shared.slot_count();
            let needs = self.accepted.resolved.needs(first..first + self.inputs.len());
            self.inputs
                .iter()
                .zip(needs)
                .map(|(name, need)| InputPlan::new(name, self.host.input(name), need))
                .collect()
        })
    }

    #[inline]
    fn global_count(&self) -> usize {
        self.accepted.resolved.global_count
    }

    fn source(&self) -> &Source {
        self.accepted.resolved.ast.source()
    }

    #[inline]
    fn load(
        &self,
        machine: &mut Machine,
        inputs: impl Arguments,
        plans: &[InputPlan],
    ) -> Result<(), Fault> {
        if inputs.count() != self.inputs.len() {
            return Err(self.wrong_count(inputs.count()));
        }
        machine.budget.run += 1;
        machine.begin(self.global_count())?;
        machine.reserve(self.global_count())?;
        let mut transfer = Transfer::inwards(&mut machine.budget, self.accepted.numbers);
        transfer.plans = plans;
        let written = inputs.write(
            &mut transfer,
            &mut machine.stack[self.host.shared.slot_count()..][..self.inputs.len()],
        );
        written.map_err(|(index, fault)| {
            fault.concerning(|| format!("the input {}", quote(&self.inputs[index])))
        })
    }

    #[cold]
    fn wrong_count(&self, given: usize) -> Fault {
        let names: Vec<String> = self.inputs.iter().map(|name| quote(name)).collect();
        let fault = Fault::new(
            Code::WrongArguments,
            format!("this script takes {}, but got {given}", count(names.len(), "input")),
        );
        if names.is_empty() {
            fault
        } else {
            fault.with_note(format!("it takes {}", list(&names, "and")))
        }
    }

    fn error(&self, fault: Fault) -> Error {
        Error::from_fault(fault, self.source())
    }
}

/// A script that is ready to run on one thread.
pub struct Instance {
    script: Script,
    pub(super) machine: Machine,
    /// What it needs of the shared code.
    definitions: Box<[Definition]>,
    units: Box<[Unit]>,
}

impl Instance {
    /// Runs the script with these inputs, in the order in which they were named, and gives its
    /// value. Each run starts clean, and gives back its memory when it ends.
    #[inline]
    pub fn run<T: FromValue>(&mut self, inputs: impl Arguments) -> Result<T, Error> {
        // Only a panic in a host function leaves a run unfinished.
        if self.machine.is_running {
            self.machine.unwind(0);
        }
        let script = &self.script.0;
        let result =
            script.load(&mut self.machine, inputs, script.plans()).and_then(|()| self.execute());
        self.machine.reset(self.script.0.global_count(), result.is_ok());
        result
            .and_then(|(value, span)| {
                convert_result(&mut self.machine, &self.script.0.accepted, value, span)
            })
            .map_err(|fault| self.script.0.error(fault))
    }

    #[inline]
    fn execute(&mut self) -> Result<(Value, Span), Fault> {
        for definition in &self.definitions {
            definition.run(&mut self.machine)?;
        }
        let mut units = self.units.iter().peekable();
        while let Some(unit) = units.next() {
            let value = unit.run(&mut self.machine)?;
            if units.peek().is_none() || self.machine.has_returned {
                return Ok((value, unit.span));
            }
            value.discard();
        }
        Ok((Value::Nil, Span::default()))
    }

    /// As [`Script::start`], with this instance's data, printer, token and limits, which the
    /// session keeps.
    pub fn start(mut self, inputs: impl Arguments) -> Result<Session, Error> {
        self.machine.unwind(0);
        self.script.start_on(self.machine, inputs)
    }

    /// A handle that stops this instance's run.
    pub fn canceller(&self) -> Canceller {
        self.machine.budget.canceller()
    }
}

/// `span` is the statement that gave the value.
#[inline]
pub(super) fn convert_result<T: FromValue>(
    machine: &mut Machine,
    accepted: &Accepted,
    mut value: Value,
    span: Span,
) -> Result<T, Fault> {
    if let Some(schema) = &accepted.result {
        let direction = if T::IS_DATA { Direction::OutAsData } else { Direction::Out };
        conform(
            &mut machine.budget,
            &mut value,
            (schema, const { &Need::WHOLE }),
            direction,
            "the script's result",
        )
        .map_err(|fault| fault.at(span))?;
    }
    T::from_value(value, &mut Transfer::new(&mut machine.budget))
        .map_err(|fault| fault.concerning(|| "the script's result".to_owned()).at(span))
}

impl std::fmt::Debug for Script {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Script")
            .field("source", self.0.source())
            .field("inputs", &self.0.inputs)
            .finish()
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Instance").field(&self.script).finish()
    }
}
