//! Making functions, and calling them.

use std::cell::OnceCell;
use std::rc::Rc;

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::Numbers;

use super::{Variable, Walker, fast};
use crate::lower::tree::{Call, Callee, Closure, ExpressionId, Slot};
use crate::runtime::machine::{Machine, Stop, WINDOW, not_callable, wrong_count};
use crate::runtime::value::{Callable, Function, Routine, Value};
use crate::runtime::{Builtin, Outcome, Quick, Work};

/// Copying this many locals into a closure costs a step.
const CAPTURES_PER_STEP: usize = 4;

impl Walker<'_> {
    pub(super) fn routine(&self, closure: &Closure) -> &Rc<Routine> {
        let text = &self.code.text;
        self.code.routines[closure.number].get_or_init(|| {
            Rc::new(Routine {
                number: closure.number,
                name: closure.name,
                parameters: closure.parameters.clone(),
                source: text.source.clone(),
                numbers: text.numbers,
                owner: text.setting.owner,
                needs_itself: closure.needs_itself,
                passed_slots: closure.parameters.len()
                    + closure.captures.len()
                    + usize::from(closure.needs_itself),
                frame_size: closure.frame_size.max(WINDOW),
                steps: closure.steps,
                hot: OnceCell::new(),
                cold: fast::function_body(self.code, closure.body),
            })
        })
    }

    /// It is a part of the program, and no charge on a run.
    pub(super) fn top_level_function(&self, closure: &Closure) -> Value {
        let callable = Callable::Script(self.routine(closure).clone());
        let function =
            Function::new(&mut self.code.text.literals.borrow_mut(), callable, Box::default());
        function.map(|function| self.with_code(function)).unwrap_or_default()
    }

    /// Makes the function, with copies of the locals that it uses.
    pub(super) fn closure(
        &self,
        machine: &mut Machine,
        closure: &Closure,
        span: Span,
    ) -> Result<Value, Stop> {
        if closure.is_top_level {
            return Ok(self.top_level_function(closure));
        }
        machine.tick(closure.captures.len() / CAPTURES_PER_STEP, span)?;
        let captures = closure
            .captures
            .iter()
            .map(|&slot| self.variable(slot, span).get(machine).copy())
            .collect();
        let function = Function::new(
            &mut machine.budget,
            Callable::Script(self.routine(closure).clone()),
            captures,
        );
        machine.locate(function, span).map(|function| self.with_code(function))
    }

    fn with_code(&self, mut function: Function) -> Value {
        function.code = Some(self.code.clone());
        function.into()
    }

    pub(super) fn call(&self, machine: &mut Machine, call: &Call) -> Result<Value, Stop> {
        let (free, span) = (self.local(call.free_slot), call.span);
        let native = |machine: &mut Machine,
                      run: &dyn Fn(&mut Machine, &mut [Value]) -> Outcome| {
            call_native(
                machine,
                &call.arguments,
                |machine, &id| self.value(machine, id),
                (free, span),
                run,
            )
        };
        match &call.callee {
            Callee::Value { function, dying } => self.call_value(machine, *function, dying, call),
            // `len(xs)` does not take `xs`, even at its last use.
            Callee::Builtin(builtin) if let Some(Quick::Length) = builtin.quick => {
                let value = self.look(machine, call.arguments[0])?;
                let length = builtin.call(machine, self.code.text.numbers, &[value]);
                machine.locate(length, span)
            }
            Callee::Builtin(builtin) => native(machine, &|machine, values| {
                call_builtin(machine, builtin, self.code.text.numbers, values)
            }),
            Callee::Host(function) => {
                native(machine, &|machine, values| function.call(machine, values))
            }
            Callee::Method { name, otherwise } => {
                native(machine, &|machine, values| self.method(machine, name, *otherwise, values))
            }
            Callee::InPlace(builtin, place) => {
                self.call_in_place(machine, builtin, place, &call.arguments, span)
            }
        }
    }

    fn call_value(
        &self,
        machine: &mut Machine,
        function: ExpressionId,
        dying: &[Slot],
        call: &Call,
    ) -> Result<Value, Stop> {
        let (free, span) = (self.local(call.free_slot), call.span);
        let callee =
            self.look(machine, function).and_then(|callee| function_in(machine, callee, span))?;
        self.note_callee(function, &callee);
        // The arguments go straight into what will be the callee's frame.
        for (index, &argument) in call.arguments.iter().enumerate() {
            let value = self.value(machine, argument)?;
            machine.store(free + index, value);
        }
        self.dying(dying, span).for_each(|variable| variable.get_mut(machine).release());
        machine.call(&callee, free, call.arguments.len(), span)
    }

    pub(super) fn dying(&self, slots: &[Slot], span: Span) -> impl Iterator<Item = Variable> {
        slots
            .iter()
            .filter(|&&slot| self.may_empty(slot))
            .map(move |&slot| self.variable(slot, span))
    }

    fn method(
        &self,
        machine: &mut Machine,
        name: &str,
        otherwise: Option<ExpressionId>,
        values: &mut [Value],
    ) -> Outcome {
        let types = machine.budget.host_types.clone().unwrap_or_default();
        if let Some(method) = types.method(&values[0], name) {
            let arity = method.arity();
            if !arity.allows(values.len()) {
                return Err(wrong_count(arity, Some(name), &method.signature(), values.len()));
            }
            return method.call(machine, values);
        }
        // A variable may have the name, and hold anything or nothing.
        match otherwise.map(|function| self.value(machine, function)) {
            Some(Ok(function @ Value::Function(_))) => {
                machine.call_with(&function, values.iter_mut().map(std::mem::take))
            }
            Some(_) | None => Err(types.missing_method(&values[0], name)),
        }
    }
}

#[inline(always)]
pub(super) fn function_in(
    machine: &mut Machine,
    callee: Value,
    span: Span,
) -> Result<Rc<Function>, Stop> {
    match callee {
        Value::Function(function) => Ok(function),
        other => Err(machine.fail(not_callable(&other), span)),
    }
}

#[inline(always)]
pub(super) fn call_builtin(
    machine: &mut Machine,
    builtin: &'static Builtin,
    numbers: Numbers,
    values: &[Value],
) -> Outcome {
    if let Work::Effect(_) = builtin.work {
        // It may call back, so it needs room on the native stack.
        return machine.with_stack(|machine| builtin.call(machine, numbers, values))?;
    }
    builtin.call(machine, numbers, values)
}

/// A call of Rust code, whose arguments need no frame. `free` is the first slot that is not in use.
#[inline(always)]
pub(super) fn call_native<T>(
    machine: &mut Machine,
    arguments: &[T],
    evaluate: impl Fn(&mut Machine, &T) -> Result<Value, Stop>,
    (free, span): (usize, Span),
    run: impl Fn(&mut Machine, &mut [Value]) -> Outcome,
) -> Result<Value, Stop> {
    const FEW: usize = 3;
    let finish = |machine: &mut Machine, values: &mut [Value]| {
        machine.top = machine.base + free;
        let result = run(machine, values);
        machine.locate(result, span)
    };
    if arguments.len() > FEW {
        let mut values: Vec<Value> = arguments
            .iter()
            .map(|argument| evaluate(machine, argument))
            .collect::<Result<_, _>>()?;
        return finish(machine, &mut values);
    }
    let mut values = [const { Value::Nil }; FEW];
    for (argument, value) in arguments.iter().zip(&mut values) {
        std::mem::forget(std::mem::replace(value, evaluate(machine, argument)?));
    }
    let result = finish(machine, &mut values[..arguments.len()]);
    values.into_iter().for_each(Value::discard);
    result
}
