//! Statements. Most give no value, only a [`Flow`]. Those whose value is wanted are the last of a
//! function or stand at the top level, so there a `return` is just a value and no `break` gets out.

use ellone_diagnostics::{Code, Span};
use ellone_parser::syntax::ast::{BinaryOp, Node, NodeId};

use super::operand::Operand;
use super::{Compiler, constant, places};
use crate::machine::{Eval, Fault, Flow, Machine, Stop};
use crate::value::{Items, Range, Value, brief};

/// Statements in a row, and the slots of the locals that they declare.
struct Body {
    statements: Box<[Eval<Flow>]>,
    locals: std::ops::Range<usize>,
}

impl Body {
    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Flow, Stop> {
        let mut flow = Flow::Next;
        for statement in &self.statements {
            flow = statement(machine)?;
            if flow != Flow::Next {
                break;
            }
        }
        machine.release(self.locals.clone());
        Ok(flow)
    }
}

/// A loop's body, with what each round costs.
struct Round {
    body: Body,
    steps: usize,
    span: Span,
}

impl Round {
    /// How the loop ends, if this round ends it.
    #[inline(always)]
    fn run(&self, machine: &mut Machine) -> Result<Option<Flow>, Stop> {
        machine.tick(self.steps, self.span)?;
        Ok(match self.body.run(machine)? {
            Flow::Next | Flow::Continue => None,
            Flow::Break => Some(Flow::Next),
            Flow::Return => Some(Flow::Return),
        })
    }
}

/// A statement before the last of a block whose value is wanted.
enum Lead {
    Statement(Eval<Flow>),
    /// `if condition then return value`.
    Exit(Eval<bool>, Operand),
}

impl<'p> Compiler<'p> {
    /// Code that runs a statement for its effect.
    fn effect(&mut self, id: NodeId) -> Eval<Flow> {
        self.nested(id, |compiler| match compiler.ast.node(id) {
            Node::Let { name, value } => {
                let value = compiler.operand(value);
                places::store(compiler.declare(name), value)
            }
            Node::Function { name, parameters, body } => {
                let function = compiler.closure(id, Some(name), parameters, body);
                places::store(compiler.declare(name), Operand::Code(function))
            }
            Node::Assign { op, at, target, value } => compiler.assignment(op, at, target, value),
            Node::If { .. } => compiler.branch(id),
            Node::While { condition, body } => {
                let (condition, round) = (compiler.condition(condition, "`while`"), compiler.round(id, body));
                Box::new(move |machine| {
                    while condition(machine)? {
                        if let Some(flow) = round.run(machine)? {
                            return Ok(flow);
                        }
                    }
                    Ok(Flow::Next)
                })
            }
            Node::For { name, sequence, body } => compiler.for_loop(id, name, sequence, body),
            Node::Block(_) => compiler.block(id),
            Node::Return(value) => {
                let value = compiler.returned(value);
                Box::new(move |machine| {
                    let value = value.fetch(machine)?;
                    machine.returned.set(value);
                    Ok(Flow::Return)
                })
            }
            Node::Break => Box::new(|_| Ok(Flow::Break)),
            Node::Continue => Box::new(|_| Ok(Flow::Continue)),
            _ => {
                let value = compiler.value(id);
                Box::new(move |machine| value(machine).map(Value::discard).map(|()| Flow::Next))
            }
        })
    }

    fn returned(&mut self, value: Option<NodeId>) -> Operand {
        let Some(value) = value else { return Operand::Constant(Value::Nil) };
        self.move_in_result(value);
        self.operand(value)
    }

    /// A block's statements, or a lone statement as a block.
    fn statements_of<'a>(&self, id: &'a NodeId) -> &'a [NodeId]
    where
        'p: 'a,
    {
        if let Node::Block(statements) = self.ast.node(*id) {
            self.ast.list(statements)
        } else {
            std::slice::from_ref(id)
        }
    }

    fn body(&mut self, id: NodeId) -> Body {
        let first = self.frame.next;
        let statements = self.statements_of(&id).iter().map(|&statement| self.effect(statement)).collect();
        Body { statements, locals: first..std::mem::replace(&mut self.frame.next, first) }
    }

    fn block(&mut self, id: NodeId) -> Eval<Flow> {
        let body = self.body(id);
        if body.statements.len() == 1 && body.locals.is_empty() {
            return body.statements.into_vec().remove(0);
        }
        Box::new(move |machine| body.run(machine))
    }

    /// The arms of `if … else if …`, and what comes after the last `else`.
    fn arms<T>(
        &mut self,
        mut id: NodeId,
        compile: impl Fn(&mut Self, NodeId) -> T,
    ) -> (Vec<(Eval<bool>, T)>, Option<T>) {
        let mut arms = Vec::new();
        while let Node::If { condition, consequence, alternative } = self.ast.node(id) {
            arms.push((self.condition(condition, "`if`"), compile(self, consequence)));
            let Some(alternative) = alternative else { return (arms, None) };
            id = alternative;
        }
        (arms, Some(compile(self, id)))
    }

    fn branch(&mut self, id: NodeId) -> Eval<Flow> {
        let (arms, otherwise) = self.arms(id, Self::block);
        match (<[_; 1]>::try_from(arms), otherwise) {
            (Ok([(test, body)]), None) => {
                Box::new(move |machine| if test(machine)? { body(machine) } else { Ok(Flow::Next) })
            }
            (Ok([(test, body)]), Some(other)) => {
                Box::new(move |machine| if test(machine)? { body(machine) } else { other(machine) })
            }
            (Err(arms), otherwise) => Box::new(move |machine| {
                for (test, body) in &arms {
                    if test(machine)? {
                        return body(machine);
                    }
                }
                otherwise.as_ref().map_or(Ok(Flow::Next), |body| body(machine))
            }),
        }
    }

    fn round(&mut self, id: NodeId, body: NodeId) -> Round {
        let span = self.ast.span(id);
        let header = self.ast.source().slice(Span::new(span.start(), self.ast.span(body).start())).trim_end();
        Round {
            body: self.body(body),
            steps: self.weight(id),
            span: Span::new(span.start(), span.start() + header.len()),
        }
    }

    fn for_loop(&mut self, id: NodeId, name: NodeId, sequence: NodeId, body: NodeId) -> Eval<Flow> {
        let source = match self.ast.node(sequence) {
            Node::Binary { op: op @ (BinaryOp::Range | BinaryOp::RangeInclusive), at, left, right }
                if self.is_specialised =>
            {
                Sequence::Bounds {
                    start: self.operand(left),
                    end: self.operand(right),
                    is_inclusive: op == BinaryOp::RangeInclusive,
                    at,
                }
            }
            _ => Sequence::Value(self.operand(sequence), self.ast.span(sequence)),
        };
        let first = self.frame.next;
        self.declare(name);
        let round = self.round(id, body);
        self.frame.next = first;
        Box::new(move |machine| {
            let address = machine.base + first;
            let mut items = match source.items(machine)? {
                Items::Ints(range) => {
                    for item in range {
                        machine.stack[address].set(Value::Int(item));
                        if let Some(flow) = round.run(machine)? {
                            machine.stack[address].release();
                            return Ok(flow);
                        }
                    }
                    machine.stack[address].release();
                    return Ok(Flow::Next);
                }
                items => items,
            };
            let flow = loop {
                let next = items.next(&mut machine.budget);
                let Some(item) = machine.locate(next, round.span)? else { break Flow::Next };
                machine.stack[address].set(item);
                if let Some(flow) = round.run(machine)? {
                    break flow;
                }
            };
            machine.stack[address].release();
            Ok(flow)
        })
    }

    /// Code that gives a statement's value, or what it returns.
    pub(super) fn statement_value(&mut self, id: NodeId) -> Eval<Value> {
        let ends_script = !self.frame.is_function;
        match self.ast.node(id) {
            Node::If { .. } => self.choice(id),
            Node::Block(_) => self.block_value(id),
            Node::Return(value) => {
                let value = self.returned(value);
                Box::new(move |machine| value.fetch(machine).inspect(|_| machine.has_returned |= ends_script))
            }
            _ => {
                let statement = self.effect(id);
                Box::new(move |machine| {
                    Ok(if statement(machine)? == Flow::Return {
                        take_returned(machine, ends_script)
                    } else {
                        Value::Nil
                    })
                })
            }
        }
    }

    /// The value of a branch or a block's last statement, which may declare a local.
    fn result(&mut self, id: NodeId) -> Operand {
        match self.ast.node(id) {
            Node::Let { .. } | Node::Function { .. } => {
                let body = self.body(id);
                Operand::Code(Box::new(move |machine| body.run(machine).map(|_| Value::Nil)))
            }
            Node::Return(value) if self.frame.is_function => self.returned(value),
            _ => self.operand(id),
        }
    }

    fn choice(&mut self, id: NodeId) -> Eval<Value> {
        let (arms, otherwise) = self.arms(id, Self::result);
        let otherwise = otherwise.unwrap_or_else(|| Operand::Constant(Value::Nil));
        match <[_; 1]>::try_from(arms) {
            Ok([(test, value)]) => {
                Box::new(move |machine| if test(machine)? { value.fetch(machine) } else { otherwise.fetch(machine) })
            }
            Err(arms) => Box::new(move |machine| {
                for (test, value) in &arms {
                    if test(machine)? {
                        return value.fetch(machine);
                    }
                }
                otherwise.fetch(machine)
            }),
        }
    }

    fn block_value(&mut self, id: NodeId) -> Eval<Value> {
        let Some((&last, leads)) = self.statements_of(&id).split_last() else { return constant(Value::Nil) };
        let (first, ends_script) = (self.frame.next, !self.frame.is_function);
        let leads: Box<[Lead]> = leads.iter().map(|&statement| self.lead(statement)).collect();
        let last = match self.result(last) {
            Operand::Code(only) if leads.is_empty() => return only,
            last => last,
        };
        let locals = first..std::mem::replace(&mut self.frame.next, first);
        Box::new(move |machine| {
            let value = 'block: {
                for lead in &leads {
                    match lead {
                        Lead::Statement(statement) if statement(machine)? == Flow::Return => {
                            break 'block take_returned(machine, ends_script);
                        }
                        Lead::Exit(test, value) if test(machine)? => break 'block value.fetch(machine)?,
                        _ => {}
                    }
                }
                last.fetch(machine)?
            };
            machine.release(locals.clone());
            Ok(value)
        })
    }

    fn lead(&mut self, id: NodeId) -> Lead {
        if let Node::If { condition, consequence, alternative: None } = self.ast.node(id)
            && let &[only] = self.statements_of(&consequence)
            && let Node::Return(value) = self.ast.node(only)
            && self.is_specialised
            && self.frame.is_function
        {
            return Lead::Exit(self.condition(condition, "`if`"), self.returned(value));
        }
        Lead::Statement(self.effect(id))
    }
}

#[inline(always)]
fn take_returned(machine: &mut Machine, ends_script: bool) -> Value {
    machine.has_returned |= ends_script;
    std::mem::take(&mut machine.returned)
}

/// What a `for` walks. A range written in its header is never made.
enum Sequence {
    Bounds { start: Operand, end: Operand, is_inclusive: bool, at: Span },
    Value(Operand, Span),
}

impl Sequence {
    #[inline]
    fn items(&self, machine: &mut Machine) -> Result<Items, Stop> {
        let walk = |machine: &mut Machine, value: Value, span: Span| {
            Items::of(&value).ok_or_else(|| {
                let fault = Fault::new(
                    Code::WrongType,
                    format!("`for` walks a list, a range, a string or a map, but got {}", value.a_type()),
                );
                let fault =
                    if value.is_number() { fault.with_note("to count, write a range such as `0..n`") } else { fault };
                machine.fail(fault.with_label(format!("this is {}", brief(&value))), span)
            })
        };
        match *self {
            Sequence::Value(ref value, span) => value.fetch(machine).and_then(|value| walk(machine, value, span)),
            Sequence::Bounds { ref start, ref end, is_inclusive, at } => {
                let (start, end) = (start.fetch(machine)?, end.fetch(machine)?);
                if let (Value::Int(start), Value::Int(end)) = (&start, &end)
                    && let Some(end) = end.checked_add(i64::from(is_inclusive))
                {
                    return Ok(Items::Ints(*start..end));
                }
                let range = Range::between(&mut machine.budget, &start, &end, is_inclusive);
                machine.locate(range, at).and_then(|range| walk(machine, range.into(), at))
            }
        }
    }
}
