use std::any::Any;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use ellone_diagnostics::{Source, Span};
use ellone_parser::syntax::ast::Numbers;

use super::{Value, dismantle, shared_size};
use crate::runtime::machine::{Budget, Charge, Eval, Fault, Machine, MachineId, Stop};
use crate::runtime::{Builtin, HostFunction};

/// The code of a script's function.
pub struct Routine {
    /// Among the functions of its top-level statement.
    pub number: usize,
    pub name: Option<Span>,
    pub parameters: Box<[Span]>,
    pub source: Source,
    pub numbers: Numbers,
    /// The machine whose globals it refers to.
    pub owner: MachineId,
    pub needs_itself: bool,
    /// The slots that a call fills, and so must release.
    pub passed_slots: usize,
    pub frame_size: usize,
    /// The steps that one call costs.
    pub steps: usize,
    /// Its body once that is hot, and what runs it until then.
    pub hot: OnceCell<Eval<Value>>,
    pub cold: Box<ColdBody>,
}

pub type ColdBody = dyn Fn(&mut Machine, &Routine) -> Result<Value, Stop>;

impl Routine {
    #[inline(always)]
    pub fn run(&self, machine: &mut Machine) -> Result<Value, Stop> {
        match self.hot.get() {
            Some(body) => body(machine),
            None => (self.cold)(machine, self),
        }
    }
}

#[derive(Clone)]
pub enum Callable {
    Script(Rc<Routine>),
    /// With the numbers of the text that named it.
    Builtin(&'static Builtin, Numbers),
    Host(Arc<HostFunction>),
}

pub struct Function {
    pub callable: Callable,
    pub captures: Box<[Value]>,
    /// What owns a routine, which therefore cannot own that in turn.
    pub code: Option<Rc<dyn Any>>,
    _charge: Charge,
}

impl Function {
    pub fn new(
        budget: &mut Budget,
        callable: Callable,
        captures: Box<[Value]>,
    ) -> Result<Function, Fault> {
        let charge = budget.charge(shared_size::<Function>() + size_of_val(&*captures))?;
        Ok(Function { callable, captures, code: None, _charge: charge })
    }

    pub fn name(&self) -> Option<&str> {
        match &self.callable {
            Callable::Script(routine) => routine.name.map(|name| routine.source.slice(name)),
            Callable::Builtin(builtin, _) => Some(builtin.name()),
            Callable::Host(host) => Some(&host.name),
        }
    }

    /// Those of the text that it was written in.
    pub fn numbers(&self) -> Numbers {
        match &self.callable {
            Callable::Script(routine) => routine.numbers,
            Callable::Builtin(_, numbers) => *numbers,
            Callable::Host(_) => Numbers::Float,
        }
    }

    /// "area(w, h)".
    pub fn signature(&self) -> String {
        match &self.callable {
            Callable::Script(routine) => {
                let parameters: Vec<&str> =
                    routine.parameters.iter().map(|&name| routine.source.slice(name)).collect();
                format!("{}({})", self.name().unwrap_or("fn"), parameters.join(", "))
            }
            Callable::Builtin(builtin, _) => builtin.signature().to_owned(),
            Callable::Host(host) => host.signature(),
        }
    }

    pub fn is_same(&self, other: &Function) -> bool {
        match (&self.callable, &other.callable) {
            (Callable::Builtin(a, _), Callable::Builtin(b, _)) => a.is_named(b.name()),
            (Callable::Host(a), Callable::Host(b)) => Arc::ptr_eq(a, b),
            _ => std::ptr::eq(self, other),
        }
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = Value> + use<> {
        std::mem::take(&mut self.captures).into_iter()
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        dismantle(self.drain());
    }
}
