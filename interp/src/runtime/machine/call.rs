//! Calls: frames and the depth limit.

use std::cell::Cell;
use std::rc::Rc;

use ellone_checker::Arity;
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Span};

use super::{Fault, Machine, Stop};
use crate::runtime::value::{Callable, Function, Routine, Value, brief};

thread_local! {
    /// The depth of the runs that are waiting for a host function on this thread. A script that the
    /// host function starts goes on from there, so recursion through the host is limited too.
    static CALLERS: Cell<usize> = const { Cell::new(0) };
}

#[inline]
pub(super) fn depth_of_callers() -> usize {
    CALLERS.get()
}

/// Runs the host's code, with enough native stack and one level deeper.
#[inline]
pub fn in_host_call<T>(
    machine: &mut Machine,
    call: impl FnOnce(&mut Machine) -> Result<T, Fault>,
) -> Result<T, Fault> {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            CALLERS.set(self.0);
        }
    }
    machine.budget.before_host_call()?;
    let _restore = Restore(CALLERS.replace(machine.budget.depth + 1));
    let result = machine.with_stack(call)??;
    machine.final_fault.take().map_or(Ok(result), Err)
}

impl Function {
    pub fn arity(&self) -> Arity {
        match &self.callable {
            Callable::Script(routine) => Arity::exactly(routine.parameters.len()),
            Callable::Builtin(builtin, _) => builtin.arity,
            Callable::Host(host) => host.arity(),
        }
    }
}

impl Machine {
    /// Calls `function` with the `given` arguments that lie in the running frame from slot `first`.
    #[inline(always)]
    pub fn call(
        &mut self,
        function: &Rc<Function>,
        first: usize,
        given: usize,
        span: Span,
    ) -> Result<Value, Stop> {
        if let Callable::Script(routine) = &function.callable
            && routine.parameters.len() == given
            && routine.owner == self.id
        {
            let ready = self.prepare(routine, first);
            self.locate(ready, span)?;
            self.enter(function, routine, first).map_err(|stop| {
                let fault = self.take_fault(stop);
                self.fail(fault.within(&routine.source), span)
            })
        } else {
            let result = self.call_other(function, first, given);
            self.locate(result, span)
        }
    }

    /// Calls `callee` for a built-in or the host.
    #[inline]
    pub fn call_with(
        &mut self,
        callee: &Value,
        arguments: impl ExactSizeIterator<Item = Value>,
    ) -> Result<Value, Fault> {
        let Value::Function(function) = callee else { return Err(not_callable(callee)) };
        let (top, given) = (self.top, arguments.len());
        let first = top - self.base;
        self.reserve(top + given)?;
        arguments.enumerate().for_each(|(index, argument)| self.stack[top + index].set(argument));
        let result = match &function.callable {
            Callable::Script(routine)
                if routine.parameters.len() == given && routine.owner == self.id =>
            {
                self.prepare(routine, first).and_then(|()| {
                    self.enter(function, routine, first)
                        .map_err(|stop| self.take_fault(stop).within(&routine.source))
                })
            }
            _ => self.call_other(function, first, given),
        };
        self.top = top;
        result
    }

    #[inline(always)]
    fn prepare(&mut self, routine: &Routine, first: usize) -> Result<(), Fault> {
        self.budget.spend_few(routine.steps)?;
        if self.budget.depth >= self.budget.limits.max_depth {
            return Err(self.too_deep());
        }
        self.reserve(self.base + first + routine.frame_size)
    }

    #[inline(always)]
    fn enter(
        &mut self,
        function: &Rc<Function>,
        routine: &Routine,
        first: usize,
    ) -> Result<Value, Stop> {
        self.base += first;
        self.budget.depth += 1;
        if routine.passed_slots > routine.parameters.len() {
            self.pass_captures(function, routine);
        }
        let result = if self.budget.native_stack.has_room() {
            routine.run(self)
        } else {
            self.enter_with_stack(routine)
        };
        self.release(0..routine.passed_slots);
        self.budget.depth -= 1;
        self.base -= first;
        result
    }

    #[inline(never)]
    fn pass_captures(&mut self, function: &Rc<Function>, routine: &Routine) {
        for (index, capture) in function.captures.iter().enumerate() {
            self.store(routine.parameters.len() + index, capture.copy());
        }
        if routine.needs_itself {
            self.store(routine.passed_slots - 1, Value::Function(function.clone()));
        }
    }

    #[cold]
    #[inline(never)]
    fn enter_with_stack(&mut self, routine: &Routine) -> Result<Value, Stop> {
        self.with_stack(|machine| routine.run(machine)).unwrap_or_else(|fault| {
            self.fault = Some(fault);
            Err(Stop)
        })
    }

    /// Every call but the right one of a script's function.
    #[inline(never)]
    fn call_other(
        &mut self,
        function: &Function,
        first: usize,
        given: usize,
    ) -> Result<Value, Fault> {
        self.top = self.base + first;
        let mut arguments: Vec<Value> =
            self.stack[self.top..][..given].iter_mut().map(std::mem::take).collect();
        match &function.callable {
            _ if !function.arity().allows(given) => {
                Err(wrong_count(function.arity(), function.name(), &function.signature(), given))
            }
            Callable::Builtin(builtin, numbers) => {
                self.budget.spend_few(1)?;
                self.with_stack(|machine| builtin.call(machine, *numbers, &arguments))?
            }
            Callable::Host(host) => host.call(self, &mut arguments),
            Callable::Script(_) => Err(Fault::new(
                Code::BadValue,
                "this function belongs to another session or instance, and runs only there",
            )),
        }
    }

    #[cold]
    pub(super) fn too_deep(&self) -> Fault {
        Fault::new(
            Code::DepthLimit,
            format!("calls are nested deeper than the limit of {}", self.budget.limits.max_depth),
        )
        .with_note("a function that calls itself needs a case in which it stops")
    }
}

#[cold]
pub fn wrong_count(arity: Arity, name: Option<&str>, usage: &str, given: usize) -> Fault {
    Fault::new(Code::WrongArguments, arity.complaint(name, given))
        .with_note(format!("it is {}", quote(usage)))
}

#[cold]
pub fn not_callable(callee: &Value) -> Fault {
    let fault = Fault::new(
        Code::WrongType,
        format!("only a function can be called, but this is {}", callee.a_type()),
    )
    .with_label(format!("calls {}", brief(callee)));
    if callee.is_number() { fault.with_note("a product needs its `*`") } else { fault }
}
