//! Making functions, and calling them.

use std::rc::Rc;

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId, Nodes};

use super::operand::{Operand, Shape, Slot};
use super::{Compiler, Frame, constant};
use crate::builtins::{self, Action, Builtin};
use crate::check::Predefined;
use crate::machine::{Eval, Machine, Stop};
use crate::value::{Callable, Code, Function, Value};

impl Compiler<'_> {
    /// Code that makes the function, with copies of the locals that it uses.
    pub(super) fn closure(&mut self, id: NodeId, name: Option<NodeId>, parameters: Nodes, body: NodeId) -> Eval<Value> {
        let (ast, span) = (self.ast, self.ast.span(id));
        let closure = self.program.closure(id);
        let captures = closure.map_or(&[][..], |closure| &closure.captures);
        let itself = closure.and_then(|closure| closure.itself);
        let sources: Box<[Slot]> = captures.iter().map(|&(outer, _)| self.slot(outer, span)).collect();

        let outer_frame = std::mem::replace(&mut self.frame, Frame { is_function: true, ..Frame::default() });
        ast.list(parameters).iter().for_each(|&parameter| _ = self.declare(parameter));
        for variable in captures.iter().map(|&(_, copy)| copy).chain(itself) {
            self.slots[variable.index()] = self.allocate();
        }
        let passed_slots = self.frame.next;
        self.move_in_result(body);
        let code = Rc::new(Code {
            body: self.value(body),
            name: name.map(|name| ast.text(name).into()),
            parameters: ast.list(parameters).iter().map(|&parameter| ast.text(parameter).into()).collect(),
            source: ast.source().clone(),
            owner: self.owner,
            needs_itself: itself.is_some(),
            passed_slots,
            frame_size: std::mem::replace(&mut self.frame, outer_frame).size,
            weight: self.weight(id),
        });

        let is_top_level = name
            .and_then(|name| self.program.variable(name))
            .is_some_and(|name| self.program.global_slot(name).is_some());
        if is_top_level {
            return constant(
                Function::new(&mut self.literals, Callable::Script(code), Box::default())
                    .map(Value::from)
                    .unwrap_or_default(),
            );
        }
        Box::new(move |machine| {
            let captures = sources.iter().map(|slot| slot.get(machine).copy()).collect();
            let function = Function::new(&mut machine.budget, Callable::Script(code.clone()), captures);
            machine.locate(function, span).map(Value::from)
        })
    }

    pub(super) fn call(&mut self, id: NodeId) -> Eval<Value> {
        let ast = self.ast;
        let (receiver, callee, arguments) = match ast.node(id) {
            Node::Method { receiver, callee, arguments } => (Some(receiver), callee, ast.list(arguments)),
            Node::Call { callee, arguments } => (None, callee, ast.list(arguments)),
            _ => return constant(Value::Nil),
        };
        let with_receiver: Vec<NodeId> =
            receiver.into_iter().flat_map(|receiver| [receiver].into_iter().chain(arguments.iter().copied())).collect();
        let arguments = if receiver.is_some() { &with_receiver } else { arguments };
        let span = Span::new(ast.span(callee).start(), ast.span(id).end());
        if let Some(builtin) = self.in_place(callee) {
            return self.call_in_place(builtin, arguments, span);
        }
        match self.program.predefined(callee).filter(|_| self.is_specialised).cloned() {
            Some(Predefined::Builtin(builtin)) => self.call_builtin(builtin, arguments, span),
            Some(Predefined::Function(function)) => {
                self.call_native(arguments, span, move |machine, values| function.call(machine, values))
            }
            _ => self.call_value(callee, arguments, span),
        }
    }

    fn call_value(&mut self, callee: NodeId, arguments: &[NodeId], span: Span) -> Eval<Value> {
        let callee = self.operand(callee);
        let first = self.frame.next;
        let mut operands = Vec::with_capacity(arguments.len());
        for &argument in arguments {
            operands.push(self.operand(argument));
            self.allocate();
        }
        self.frame.next = first;
        match <[Operand; 1]>::try_from(operands).map_err(<[Operand; 2]>::try_from) {
            Ok(one) => Box::new(move |machine| call_with(machine, &callee, &one, first, span)),
            Err(Ok(two)) => Box::new(move |machine| call_with(machine, &callee, &two, first, span)),
            Err(Err(any)) => Box::new(move |machine| call_with(machine, &callee, &any, first, span)),
        }
    }

    fn call_builtin(&mut self, builtin: &'static Builtin, arguments: &[NodeId], span: Span) -> Eval<Value> {
        let general = move |machine: &mut Machine, argument: Value| {
            let result = builtin.call(machine, &[argument]);
            machine.locate(result, span)
        };
        match (builtin.action, arguments) {
            (Action::Real(function), &[argument]) => {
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
            (_, &[argument])
                if builtin.name() == "len"
                    && let Some(Operand::Slot(slot)) = self.leaf(argument) =>
            {
                Box::new(move |machine| {
                    builtins::length(slot.get(machine))
                        .map_or_else(|| slot.fetch(machine).and_then(|other| general(machine, other)), Ok)
                })
            }
            (Action::Effect(_), _) => self.call_native(arguments, span, move |machine, values| {
                machine.with_stack(|machine| builtin.call(machine, values))?
            }),
            _ => self.call_native(arguments, span, move |machine, values| builtin.call(machine, values)),
        }
    }

    /// A call of Rust code, whose arguments need no frame.
    fn call_native(
        &mut self,
        arguments: &[NodeId],
        span: Span,
        run: impl Fn(&mut Machine, &mut [Value]) -> Result<Value, crate::machine::Fault> + 'static,
    ) -> Eval<Value> {
        const FEW: usize = 3;
        let operands: Box<[Operand]> = arguments.iter().map(|&argument| self.operand(argument)).collect();
        let free = self.frame.next;
        let finish = move |machine: &mut Machine, values: &mut [Value]| {
            machine.top = machine.base + free;
            let result = run(machine, values);
            machine.locate(result, span)
        };
        if operands.len() > FEW {
            return Box::new(move |machine| {
                let mut values =
                    operands.iter().map(|operand| operand.fetch(machine)).collect::<Result<Vec<_>, _>>()?;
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
    first: usize,
    span: Span,
) -> Result<Value, Stop> {
    let callee = match callee {
        Operand::Slot(slot) if let Value::Function(function) = slot.get(machine) => function.clone(),
        _ => match callee.fetch(machine)? {
            Value::Function(function) => function,
            other => return Err(machine.fail(crate::machine::not_callable(&other), span)),
        },
    };
    for (index, argument) in arguments.iter().enumerate() {
        let value = argument.fetch(machine)?;
        machine.store(first + index, value);
    }
    machine.call(&callee, first, arguments.len(), span)
}
