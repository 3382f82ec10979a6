//! Making functions, and calling them.

use std::rc::Rc;

use ellone_diagnostics::Span;

use super::Maker;
use super::operand::{Operand, Shape, StackSlot};
use crate::lower::Tuning;
use crate::lower::tree::{Call, Callee, Closure, Expression, ExpressionId, Slot};
use crate::runtime::machine::{Eval, Fault, Machine, Stop, not_callable, wrong_count};
use crate::runtime::value::{Callable, Function, Routine, Value};
use crate::runtime::{Builtin, Quick, Work};

/// Copying this many locals into a closure costs a step.
const CAPTURES_PER_STEP: usize = 4;

impl Maker<'_> {
    /// Code that makes the function, with copies of the locals that it uses.
    pub(super) fn closure(&mut self, closure: &Closure, span: Span) -> Eval<Value> {
        let was_in_function = std::mem::replace(&mut self.is_in_function, true);
        let body = self.value(closure.body);
        self.is_in_function = was_in_function;
        let routine = Rc::new(Routine {
            body,
            name: closure.name.clone(),
            parameters: closure.parameters.clone(),
            source: self.text.source.clone(),
            numbers: self.text.numbers,
            owner: self.text.owner,
            needs_itself: closure.needs_itself,
            passed_slots: closure.parameters.len()
                + closure.captures.len()
                + usize::from(closure.needs_itself),
            frame_size: closure.frame_size,
            steps: closure.steps,
        });
        if closure.is_top_level {
            let function =
                Function::new(&mut self.text.literals, Callable::Script(routine), Box::default());
            return Operand::Constant(function.map(Value::from).unwrap_or_default()).into_code();
        }
        let sources: Box<[StackSlot]> =
            closure.captures.iter().map(|&slot| StackSlot::new(slot, span)).collect();
        Box::new(move |machine| {
            let paid = machine.budget.spend_few(sources.len() / CAPTURES_PER_STEP);
            machine.locate(paid, span)?;
            let captures = sources.iter().map(|source| source.get(machine).copy()).collect();
            let function =
                Function::new(&mut machine.budget, Callable::Script(routine.clone()), captures);
            machine.locate(function, span).map(Value::from)
        })
    }

    pub(super) fn call(&mut self, call: &Call) -> Eval<Value> {
        match &call.callee {
            Callee::Value { function, dying } => self.call_value(*function, dying, call),
            Callee::Builtin(builtin) => self.call_builtin(builtin, call),
            Callee::Host(function) => {
                let function = function.clone();
                self.call_native(call, move |machine, values| function.call(machine, values))
            }
            Callee::Method { name, otherwise } => self.call_method(name.clone(), *otherwise, call),
            Callee::InPlace(builtin, place) => {
                self.call_in_place(builtin, place, &call.arguments, call.span)
            }
        }
    }

    fn call_value(&mut self, function: ExpressionId, dying: &[Slot], call: &Call) -> Eval<Value> {
        let (callee, first, span) = (self.operand(function), call.free_slot, call.span);
        let operands: Vec<Operand> =
            call.arguments.iter().map(|&argument| self.operand(argument)).collect();
        let dying = dying.iter().filter(|&&slot| self.may_empty(slot));
        let dying: Box<[StackSlot]> = dying.map(|&slot| StackSlot::new(slot, span)).collect();
        if !dying.is_empty() {
            return Box::new(move |machine| {
                call_with(machine, &callee, &operands, &dying, first, span)
            });
        }
        match <[Operand; 1]>::try_from(operands).map_err(<[Operand; 2]>::try_from) {
            Ok(one) => Box::new(move |machine| call_with(machine, &callee, &one, &[], first, span)),
            Err(Ok(two)) => {
                Box::new(move |machine| call_with(machine, &callee, &two, &[], first, span))
            }
            Err(Err(any)) => {
                Box::new(move |machine| call_with(machine, &callee, &any, &[], first, span))
            }
        }
    }

    fn call_method(
        &mut self,
        name: Box<str>,
        otherwise: Option<ExpressionId>,
        call: &Call,
    ) -> Eval<Value> {
        let otherwise = otherwise.map(|function| self.operand(function));
        self.call_native(call, move |machine, values| {
            let types = machine.budget.host_types.clone().unwrap_or_default();
            if let Some(method) = types.method(&values[0], &name) {
                let arity = method.arity();
                if !arity.allows(values.len()) {
                    return Err(wrong_count(arity, Some(&name), &method.signature(), values.len()));
                }
                return method.call(machine, values);
            }
            // A variable may have the name, and hold anything or nothing.
            match otherwise.as_ref().map(|function| function.fetch(machine)) {
                Some(Ok(function @ Value::Function(_))) => {
                    machine.call_with(&function, values.iter_mut().map(std::mem::take))
                }
                Some(_) | None => Err(types.missing_method(&values[0], &name)),
            }
        })
    }

    pub(super) fn quick_way(&self, builtin: &Builtin) -> Option<Quick> {
        builtin.quick.filter(|_| self.text.tuning == Tuning::Specialised)
    }

    fn call_builtin(&mut self, builtin: &'static Builtin, call: &Call) -> Eval<Value> {
        let (span, numbers) = (call.span, self.text.numbers);
        let general = move |machine: &mut Machine, argument: Value| {
            let result = builtin.call(machine, numbers, &[argument]);
            machine.locate(result, span)
        };
        match (self.quick_way(builtin), &*call.arguments) {
            (Some(Quick::OfFloat(function)), &[argument]) => {
                let argument = self.operand(argument);
                Box::new(move |machine| match argument.fetch(machine)? {
                    Value::Float(bits)
                        if let result = function(f64::from_bits(bits))
                            && result.is_finite() =>
                    {
                        Ok(Value::float(result))
                    }
                    other => general(machine, other),
                })
            }
            (Some(Quick::Length), &[argument])
                if let Expression::Variable { slot, .. } = self.tree[argument] =>
            {
                let variable = StackSlot::new(slot, self.tree.span(argument));
                Box::new(move |machine| match variable.get(machine).length() {
                    Some(length) => Ok(Value::count(length)),
                    None => variable.fetch(machine).and_then(|other| general(machine, other)),
                })
            }
            // It may call back, so it needs room on the native stack.
            _ if let Work::Effect(_) = builtin.work => {
                self.call_native(call, move |machine, values| {
                    machine.with_stack(|machine| builtin.call(machine, numbers, values))?
                })
            }
            _ => self
                .call_native(call, move |machine, values| builtin.call(machine, numbers, values)),
        }
    }

    /// A call of Rust code, whose arguments need no frame.
    fn call_native(
        &mut self,
        call: &Call,
        run: impl Fn(&mut Machine, &mut [Value]) -> Result<Value, Fault> + 'static,
    ) -> Eval<Value> {
        const FEW: usize = 3;
        let operands: Box<[Operand]> =
            call.arguments.iter().map(|&argument| self.operand(argument)).collect();
        let (free, span) = (call.free_slot, call.span);
        let finish = move |machine: &mut Machine, values: &mut [Value]| {
            machine.top = machine.base + free;
            let result = run(machine, values);
            machine.locate(result, span)
        };
        if operands.len() > FEW {
            return Box::new(move |machine| {
                let mut values = operands
                    .iter()
                    .map(|operand| operand.fetch(machine))
                    .collect::<Result<Vec<_>, _>>()?;
                finish(machine, &mut values)
            });
        }
        Box::new(move |machine| {
            let mut values = [const { Value::Nil }; FEW];
            for (operand, value) in operands.iter().zip(&mut values) {
                std::mem::forget(std::mem::replace(value, operand.fetch(machine)?));
            }
            let result = finish(machine, &mut values[..operands.len()]);
            values.into_iter().for_each(Value::discard);
            result
        })
    }
}

/// Evaluates the arguments straight into what will be the callee's frame.
#[inline(always)]
fn call_with(
    machine: &mut Machine,
    callee: &Operand,
    arguments: &[Operand],
    dying: &[StackSlot],
    first: usize,
    span: Span,
) -> Result<Value, Stop> {
    let callee = match callee {
        Operand::Variable(slot) if let Value::Function(function) = slot.get(machine) => {
            function.clone()
        }
        _ => match callee.fetch(machine)? {
            Value::Function(function) => function,
            other => return Err(machine.fail(not_callable(&other), span)),
        },
    };
    for (index, argument) in arguments.iter().enumerate() {
        let value = argument.fetch(machine)?;
        machine.store(first + index, value);
    }
    for variable in dying {
        variable.get_mut(machine).release();
    }
    machine.call(&callee, first, arguments.len(), span)
}
