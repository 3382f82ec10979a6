//! Closures for calls.

use ellone_diagnostics::Span;

use super::Maker;
use super::values::Operand;
use crate::eval::Variable;
use crate::eval::calls::{call_builtin, call_native, function_in};
use crate::lower::tree::{Call, Callee, ExpressionId, Slot};
use crate::runtime::machine::{Eval, Machine, Stop};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Outcome, Quick};

impl Maker<'_> {
    pub(super) fn call(&self, call: &Call) -> Option<Eval<Value>> {
        Some(match &call.callee {
            Callee::Value { function, dying } => self.call_value(*function, dying, call),
            Callee::Builtin(builtin) => self.call_builtin(builtin, call),
            Callee::Host(function) => {
                let function = function.clone();
                self.call_native(self.operands(&call.arguments), call, move |machine, values| {
                    function.call(machine, values)
                })
            }
            Callee::InPlace(builtin, place) => {
                self.call_in_place(builtin, place, &call.arguments, call.span)?
            }
            Callee::Method { .. } => return None,
        })
    }

    fn call_value(&self, function: ExpressionId, dying: &[Slot], call: &Call) -> Eval<Value> {
        let (callee, first, span) =
            (self.looked_at(function), self.walker.local(call.free_slot), call.span);
        let operands = self.operands(&call.arguments);
        let dying: Box<[Variable]> = self.walker.dying(dying, span).collect();
        if !dying.is_empty() {
            return Box::new(move |machine| {
                call_with(machine, &callee, &operands, &dying, first, span)
            });
        }
        match <[Operand; 1]>::try_from(operands.into_vec()).map_err(<[Operand; 2]>::try_from) {
            Ok(one) => Box::new(move |machine| call_with(machine, &callee, &one, &[], first, span)),
            Err(Ok(two)) => {
                Box::new(move |machine| call_with(machine, &callee, &two, &[], first, span))
            }
            Err(Err(any)) => {
                Box::new(move |machine| call_with(machine, &callee, &any, &[], first, span))
            }
        }
    }

    fn call_builtin(&self, builtin: &'static Builtin, call: &Call) -> Eval<Value> {
        let numbers = self.walker.code.text.numbers;
        match (builtin.quick, &*call.arguments) {
            (Some(Quick::Length), &[whole]) => {
                self.call_native(Box::new([self.looked_at(whole)]), call, move |machine, values| {
                    builtin.call(machine, numbers, values)
                })
            }
            (Some(Quick::Get), &[map, key, default]) => {
                let (map, key, default, span) =
                    (self.operand(map), self.operand(key), self.operand(default), call.span);
                Box::new(move |machine| {
                    let (map, key, default) =
                        (map.fetch(machine)?, key.fetch(machine)?, default.fetch(machine)?);
                    let Value::Map(map) = map else {
                        let result = builtin.call(machine, numbers, &[map, key, default]);
                        return machine.locate(result, span);
                    };
                    let found = map.get(&mut machine.budget, &key);
                    key.discard();
                    Ok(machine.locate(found, span)?.map_or(default, Value::copy))
                })
            }
            (_, arguments) => {
                self.call_native(self.operands(arguments), call, move |machine, values| {
                    call_builtin(machine, builtin, numbers, values)
                })
            }
        }
    }

    fn call_native(
        &self,
        operands: Box<[Operand]>,
        call: &Call,
        run: impl Fn(&mut Machine, &mut [Value]) -> Outcome + 'static,
    ) -> Eval<Value> {
        let place = (self.walker.local(call.free_slot), call.span);
        Box::new(move |machine| {
            call_native(machine, &operands, |machine, operand| operand.fetch(machine), place, &run)
        })
    }
}

#[inline(always)]
fn call_with(
    machine: &mut Machine,
    callee: &Operand,
    arguments: &[Operand],
    dying: &[Variable],
    first: usize,
    span: Span,
) -> Result<Value, Stop> {
    let callee = match callee {
        Operand::Variable(variable) if let Value::Function(function) = variable.get(machine) => {
            function.clone()
        }
        _ => callee.fetch(machine).and_then(|callee| function_in(machine, callee, span))?,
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
