use std::sync::Arc;

use ellone_checker::{Behaviour, Home, Need, Surroundings, did_you_mean};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Color, Diagnostic, Source, Span};
use ellone_lexer::normalize;
use foldhash::HashSet;

use super::check::{Accepted, Context, Globals, Role, Standing, Standings};
use super::convert::{Transfer, with_floats_as_printed};
use super::host::{bad_declaration, fault_of_name};
use super::layout::lay_out;
use super::script::{convert_result, slots_of, standings_of};
use super::shared::shared_slot;
use super::types::{Direction, conform};
use super::{Arguments, Caller, Canceller, Error, FromValue, Host, IntoValue, Numbers, Value};
use crate::builtins::LongNumbers;
use crate::eval::{AfterFailure, Runs, Setting, Unit, Units};
use crate::lower::tree::Tree;
use crate::runtime::machine::{Fault, Machine};
use crate::runtime::value::{Style, Text, Value as Raw, show};

const LAST_RESULT: &str = "ans";
/// Lowering this much text costs a step.
const BYTES_PER_STEP: usize = 16;

/// What a [`Session`] does with the value of each top-level statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Echo {
    /// Nothing.
    Off,
    /// As the command runs a file: each that is not `nil` is printed whole. To spare copies, a
    /// variable that the text made may be `nil` after the text has failed. The text must give the
    /// declared result, if there is one.
    Script,
    /// As the prompt does: each is printed to fit this many columns, cut if it is huge, and kept as
    /// `ans`. A function may use a name that is not defined yet, with a warning.
    Prompt(usize),
}

/// Variables and functions that last from one text to the next, and through any error. The limits
/// on steps and time hold for each text or call, and the one on memory for all that is kept.
///
/// ```
/// # fn main() -> Result<(), ellone::Error> {
/// let mut session = ellone::Engine::new().session();
/// session.set("rate", 0.5)?;
/// session.eval::<()>("fn discounted(price) = price * rate")?;
/// assert_eq!(session.call::<f64>("discounted", (30,))?, 15.0);
/// # Ok(()) }
/// ```
pub struct Session {
    host: Arc<Host>,
    pub(super) machine: Machine,
    globals: Globals,
    standings: Standings,
    echo: Echo,
    after_failure: AfterFailure,
    numbers: Numbers,
    color: Color,
    /// The slots of the variables that hold floats from the host, and that no text has changed.
    given_floats: HashSet<usize>,
    /// The slots that an exact text has mentioned. Its functions may read what is set there later.
    read_exactly: HashSet<usize>,
    long_numbers: LongNumbers,
    /// What is predefined, and used by the functions of earlier texts.
    bound_names: HashSet<Box<str>>,
}

/// A text that has passed its checks, and has changed nothing yet.
pub struct Entry<'a> {
    session: &'a mut Session,
    accepted: Accepted,
}

impl Entry<'_> {
    /// What the checker found misleading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.accepted.warnings
    }

    /// The text's numbers: those of its `use` line, or else the session's.
    pub fn numbers(&self) -> Numbers {
        self.accepted.numbers
    }

    /// Runs the text, and gives its value.
    pub fn run<T: FromValue>(self) -> Result<T, Error> {
        let trees = self.accepted.lower(&self.session.host);
        self.session.run(&self.accepted, &mut trees.map(Arc::new))
    }
}

impl Session {
    pub(super) fn new(host: Arc<Host>) -> Session {
        let names: Vec<_> = host.inputs.iter().map(|(name, _)| name.clone()).collect();
        let (machine, globals) = (host.machine(), slots_of(&host, &names));
        Session::with_globals(host, machine, globals)
    }

    pub(super) fn for_one_run(host: Arc<Host>) -> Session {
        Session { after_failure: AfterFailure::GlobalsLost, ..Session::new(host) }
    }

    pub(super) fn with_globals(host: Arc<Host>, machine: Machine, globals: Globals) -> Session {
        Session {
            standings: standings_of(&host, &globals),
            numbers: host.numbers,
            color: Color::Never,
            given_floats: HashSet::default(),
            read_exactly: HashSet::default(),
            long_numbers: LongNumbers::exact_if(host.takes_decimals()),
            bound_names: HashSet::default(),
            host,
            machine,
            globals,
            echo: Echo::Off,
            after_failure: AfterFailure::GlobalsKept,
        }
    }

    /// Chooses what happens to the values of top-level statements; at first, nothing.
    pub fn set_echo(&mut self, echo: Echo) {
        self.echo = echo;
        self.after_failure = match echo {
            Echo::Script => AfterFailure::GlobalsLost,
            Echo::Off | Echo::Prompt(_) => AfterFailure::GlobalsKept,
        };
    }

    /// Chooses the numbers of later texts that have no `use` line; at first, the engine's.
    pub fn set_numbers(&mut self, numbers: Numbers) {
        self.numbers = numbers;
    }

    /// Whether [`Echo::Prompt`] dims what it adds to a result; at first it does not. It is for
    /// Ellone's own prompt, and may change in any release.
    #[doc(hidden)]
    pub fn set_color(&mut self, color: Color) {
        self.color = color;
    }

    /// Checks and runs a text, and gives its value.
    pub fn eval<T: FromValue>(&mut self, source: impl Into<Source>) -> Result<T, Error> {
        self.entry(&source.into(), false)?.run()
    }

    /// Checks a text, so that its warnings can be shown before it runs.
    pub fn check(&mut self, source: impl Into<Source>) -> Result<Entry<'_>, Error> {
        self.entry(&source.into(), true)
    }

    fn entry(&mut self, source: &Source, wants_warnings: bool) -> Result<Entry<'_>, Error> {
        let is_prompt = matches!(self.echo, Echo::Prompt(_));
        if is_prompt && !self.globals.contains_key(LAST_RESULT) {
            self.set(LAST_RESULT, ())?;
        }
        if is_prompt {
            self.standings.insert(self.globals[LAST_RESULT], Standing::Changing);
        }
        self.machine.budget.begin();
        let context =
            Context::of_session(&self.host, &self.machine.stack, &self.globals, &self.standings);
        let context = Context {
            role: self.role(),
            wants_warnings,
            allows_later_names: is_prompt,
            bound_names: Some(&self.bound_names),
            numbers: self.numbers,
            ..context
        };
        let accepted = context.check(source, &mut self.machine.budget, &mut 0)?;
        Ok(Entry { session: self, accepted })
    }

    fn role(&self) -> Role {
        if self.after_failure == AfterFailure::GlobalsLost { Role::Script } else { Role::Entry }
    }

    /// What the checker is told of this session. It is for Ellone's own editor tools, and may
    /// change in any release.
    #[doc(hidden)]
    pub fn surroundings(&self) -> impl Surroundings {
        let context =
            Context::of_session(&self.host, &self.machine.stack, &self.globals, &self.standings);
        Context {
            role: self.role(),
            allows_later_names: matches!(self.echo, Echo::Prompt(_)),
            bound_names: Some(&self.bound_names),
            numbers: self.numbers,
            ..context
        }
    }

    pub(super) fn run<T: FromValue>(
        &mut self,
        accepted: &Accepted,
        trees: &mut dyn Iterator<Item = Arc<Tree>>,
    ) -> Result<T, Error> {
        let resolved = &accepted.resolved;
        let source = resolved.ast.source();
        let result = self.begin(resolved.global_count).and_then(|()| {
            self.update_standings(accepted)?;
            let names = resolved.new_globals.iter().map(|&name| resolved.ast.name(name).into());
            let first_new = self.slot_count();
            self.globals.extend(names.zip(first_new..));
            let bound =
                resolved.bound_in_functions.iter().map(|item| resolved.predefined[item.index()].0);
            self.bound_names.extend(bound.map(|name| resolved.ast.name(name).into()));
            self.hand_over_floats(accepted)?;
            let wanted = accepted.shared_slots(&self.host);
            let setting = Setting {
                tuning: self.host.tuning,
                owner: self.machine.id,
                global_count: resolved.global_count,
                after_failure: self.after_failure,
                runs: Runs::Once,
            };
            for definition in self.host.shared.definitions(&wanted, &self.machine, setting) {
                definition.run(&mut self.machine)?;
            }
            let mut units = Units::new(source, accepted.numbers, setting);
            self.execute(&mut trees.map(|tree| units.make(tree)))
        });
        self.machine.unwind(self.slot_count());
        result
            .and_then(|(value, span)| convert_result(&mut self.machine, accepted, value, span))
            .map_err(|fault| Error::from_fault(fault, source))
    }

    /// Before a text runs, which needs the declared inputs that it reads.
    fn update_standings(&mut self, accepted: &Accepted) -> Result<(), Fault> {
        let resolved = &accepted.resolved;
        let globals = resolved.variables.iter().filter_map(|variable| match variable.home {
            Home::Global { slot } => Some((slot, variable)),
            Home::Local { .. } | Home::Copy { .. } => None,
        });
        for (slot, variable) in globals.clone().filter(|(_, variable)| variable.assignments == 0) {
            if matches!(self.standings.get(&slot), Some(Standing::Declared(_)))
                && matches!(self.machine.stack[slot], Raw::Unset)
            {
                let message = format!(
                    "the input {} has not been given",
                    quote(resolved.ast.name(variable.name))
                );
                let mention = resolved.ast.node_ids().find(|&id| {
                    resolved
                        .variable(id)
                        .is_some_and(|own| resolved.variables[own.index()].home == variable.home)
                });
                return Err(Fault::new(Code::BadInput, message)
                    .at(mention.map_or(Span::at(0), |id| resolved.ast.span(id))));
            }
        }
        for (slot, variable) in globals.filter(|(_, variable)| variable.assignments > 0) {
            if variable.is_changed_in_function {
                self.standings.insert(slot, Standing::Changing);
            } else if matches!(self.standings.get(&slot), Some(Standing::Declared(_))) {
                self.standings.remove(&slot);
            }
        }
        Ok(())
    }

    /// The host's floats are inputs to the first exact text that mentions them.
    fn hand_over_floats(&mut self, accepted: &Accepted) -> Result<(), Fault> {
        let is_exact = accepted.numbers == Numbers::Exact;
        if self.given_floats.is_empty() && !is_exact {
            return Ok(());
        }
        for variable in &accepted.resolved.variables {
            let Home::Global { slot } = variable.home else { continue };
            if is_exact && self.given_floats.contains(&slot) {
                let Machine { budget, stack, .. } = &mut self.machine;
                stack[slot] = with_floats_as_printed(budget, &stack[slot])?;
            }
            if is_exact {
                self.read_exactly.insert(slot);
            }
            if is_exact || variable.declared_at.is_some() {
                self.given_floats.remove(&slot);
            }
        }
        Ok(())
    }

    fn slot_count(&self) -> usize {
        self.host.shared.slot_count() + self.globals.len()
    }

    /// A cancelled token stops scripts, and not the host's look at their variables.
    fn without_token<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        let token = self.machine.budget.token.take();
        let result = work(self);
        self.machine.budget.token = token;
        result
    }

    /// Starts a run that has room for `count` globals, of which the new ones have no value.
    fn begin(&mut self, count: usize) -> Result<(), Fault> {
        self.machine.unwind(self.slot_count());
        self.machine.begin(count)?;
        self.machine.reserve(count)
    }

    fn execute(&mut self, units: &mut dyn Iterator<Item = Unit>) -> Result<(Raw, Span), Fault> {
        let mut last = (Raw::Nil, Span::default());
        for unit in units {
            last.0 = Raw::Nil;
            self.machine
                .budget
                .spend(1 + unit.span.range().len() / BYTES_PER_STEP)
                .map_err(|fault| fault.at(unit.span))?;
            last = (unit.run(&mut self.machine)?, unit.span);
            self.show(&last.0).map_err(|fault| fault.at(unit.span))?;
            if self.machine.has_returned {
                break;
            }
        }
        Ok(last)
    }

    fn show(&mut self, value: &Raw) -> Result<(), Fault> {
        match self.echo {
            _ if matches!(value, Raw::Nil) => Ok(()),
            Echo::Off => Ok(()),
            Echo::Script => {
                let mut line = Text::with_capacity(&mut self.machine.budget, 0)?;
                show(&mut self.machine.budget, value, Style::Quoted, &mut line)?;
                self.machine.print(line.as_str())
            }
            Echo::Prompt(width) => {
                if let Some(&slot) = self.globals.get(LAST_RESULT) {
                    self.machine.stack[slot].set(value.clone());
                }
                self.machine.print(&lay_out(value, width, self.color))
            }
        }
    }

    /// Sets a variable, making it if it is new. A declared input, or a constant of a description, must fit its type.
    pub fn set(&mut self, name: &str, value: impl IntoValue) -> Result<(), Error> {
        if let Some(message) = fault_of_name(name) {
            return Err(Error::new(vec![bad_declaration(message)]));
        }
        self.without_token(|session| session.store(name, value))
    }

    fn store(&mut self, name: &str, value: impl IntoValue) -> Result<(), Error> {
        let name = normalize(name);
        let slot = self.globals.get(&*name).copied().unwrap_or(self.slot_count());
        let failure = |fault: Fault| Error::of_host(fault.concerning(|| quote(&name)));
        self.begin(self.slot_count().max(slot + 1)).map_err(failure)?;
        let numbers = if self.read_exactly.contains(&slot) { Numbers::Exact } else { self.numbers };
        let mut transfer = Transfer::inwards(&mut self.machine.budget, numbers);
        // Also under another name, since a part of it may be set as an input next.
        transfer.long_numbers = self.long_numbers;
        let mut value = value.into_value(&mut transfer).map_err(failure)?;
        let has_floats = transfer.has_floats;
        if let Some(schema) = self.host.type_to_set(&name) {
            conform(
                &mut self.machine.budget,
                &mut value,
                (schema, &Need::WHOLE),
                Direction::In,
                &name,
            )
            .map_err(failure)?;
            self.standings.entry(slot).or_insert_with(|| Standing::Declared(schema.clone()));
        }
        self.machine.stack[slot] = value;
        if has_floats {
            self.given_floats.insert(slot);
        } else {
            self.given_floats.remove(&slot);
        }
        self.globals.insert(name.into(), slot);
        Ok(())
    }

    /// Reads a variable.
    pub fn get<T: FromValue>(&mut self, name: &str) -> Result<T, Error> {
        let value = self.find(name)?;
        self.machine.budget.begin();
        self.without_token(|session| {
            T::from_value(value.raw, &mut Transfer::new(&mut session.machine.budget))
        })
        .map_err(|fault| Error::of_host(fault.concerning(|| quote(name))))
    }

    /// Calls one of the script's functions.
    pub fn call<T: FromValue>(
        &mut self,
        name: &str,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        let function = self.find(name)?;
        self.call_value(&function, arguments)
    }

    /// Calls a function that a script of this session has given, such as a
    /// [`Callback`](super::Callback).
    pub fn call_value<T: FromValue>(
        &mut self,
        function: &Value,
        arguments: impl Arguments,
    ) -> Result<T, Error> {
        let count = self.slot_count();
        if self.machine.is_running {
            self.machine.unwind(count);
        }
        self.machine
            .begin(count)
            .and_then(|()| self.machine.reserve(count))
            .map_err(Error::of_host)?;
        let result = Caller(&mut self.machine).call(function, arguments);
        self.machine.end_call(count, result.is_ok());
        result
    }

    fn value_of(&self, name: &str) -> Option<&Raw> {
        self.globals
            .get(&*normalize(name))
            .and_then(|&slot| self.machine.stack.get(slot))
            .filter(|value| !matches!(value, Raw::Unset))
    }

    fn find(&mut self, name: &str) -> Result<Value, Error> {
        if self.value_of(name).is_none() && shared_slot(&self.host, &normalize(name)).is_some() {
            let echo = std::mem::replace(&mut self.echo, Echo::Off);
            // As an entry, which the declared result does not hold for.
            let after_failure =
                std::mem::replace(&mut self.after_failure, AfterFailure::GlobalsKept);
            let shared = self.eval(Source::new("<host>", name));
            (self.echo, self.after_failure) = (echo, after_failure);
            return shared;
        }
        self.value_of(name).cloned().map(Value::of).ok_or_else(|| {
            let variables = self.variables();
            let hint = did_you_mean(name, variables.iter().map(|(name, _)| *name));
            Error::of_host(Fault::new(
                Code::UnknownName,
                format!("unknown name {}{hint}", quote(name)),
            ))
        })
    }

    /// The variables and functions that have a value, oldest first.
    pub fn variables(&self) -> Vec<(&str, Value)> {
        let mut slots: Vec<(usize, &str)> =
            self.globals.iter().map(|(name, &slot)| (slot, &**name)).collect();
        slots.sort_unstable();
        let values = slots.into_iter().filter_map(|(slot, name)| {
            Some((name, Value::of(self.machine.stack.get(slot)?.clone())))
        });
        values.filter(|(_, value)| !matches!(value.raw, Raw::Unset)).collect()
    }

    /// How the function that `name` means here is called, such as `area(w, h)`.
    pub fn signature(&self, name: &str) -> Option<String> {
        match self.value_of(name) {
            Some(Raw::Function(function)) => Some(function.signature()),
            Some(_) => None,
            None => {
                let signature = self.host.signature(name)?;
                (signature.behaviour != Behaviour::Constant).then(|| signature.usage.into_owned())
            }
        }
    }

    /// A handle that stops what this session is running.
    pub fn canceller(&self) -> Canceller {
        self.machine.budget.canceller()
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Session").field("variables", &self.globals.len()).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Entry").field(self.accepted.resolved.ast.source()).finish()
    }
}
