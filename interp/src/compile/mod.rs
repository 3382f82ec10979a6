//! The evaluator: each node of the checked tree becomes a closure that calls its children's.
//!
//! There is one file for each area of the language. `operand`, `paths` and `moves` hold what the others
//! use to specialise; with [`Tuning::General`] they use none of it, and a test compares the two.

mod access;
mod calls;
mod chains;
mod control;
mod moves;
mod operand;
mod operators;
mod paths;
mod places;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::cell::OnceCell;

use ellone_diagnostics::Span;
use ellone_lexer::Number;
use ellone_parser::syntax::ast::{Ast, Node, NodeId};
use foldhash::HashMap;

use crate::builtins::Action;
use crate::check::{Predefined, Program, VariableId};
use crate::machine::{Budget, Eval, Fault, Machine, MachineId};
use crate::ops::big;
use crate::value::{Callable, Function, Value};
use crate::with_room;
use operand::{Operand, Slot};

/// Closures nest at most this deep before one checks the native stack.
const GUARD_SPACING: usize = 24;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Tuning {
    #[default]
    Specialised,
    #[cfg_attr(not(test), allow(dead_code))]
    General,
}

/// A compiled top-level statement.
pub struct Unit {
    run: Eval<Value>,
    frame_size: usize,
    pub span: Span,
}

impl Unit {
    #[inline]
    pub fn run(&self, machine: &mut Machine) -> Result<Value, Fault> {
        machine.reserve(machine.base + self.frame_size).map_err(|fault| fault.at(self.span))?;
        (self.run)(machine).map_err(|stop| machine.take_fault(stop))
    }
}

/// The slots of the function being compiled. They are handed out like a stack, to locals and to
/// the arguments of calls alike, so a callee's frame begins where its arguments already are.
#[derive(Default)]
struct Frame {
    next: usize,
    size: usize,
    is_function: bool,
}

pub struct Compiler<'p> {
    program: &'p Program,
    ast: &'p Ast,
    owner: MachineId,
    is_specialised: bool,
    /// Whether a global must still have its value after a failed run.
    keeps_globals: bool,
    frame: Frame,
    /// By variable, for locals.
    slots: Vec<usize>,
    /// Literals are a part of the program, and are not charged to its runs.
    literals: Budget,
    /// Equal literals are one string, so that a record's keys compare by address.
    strings: HashMap<Cow<'p, str>, Value>,
    /// By node: whether it is its variable's last use.
    moves: Vec<bool>,
    /// The part of a long chain that has already been computed, and the slot that holds it.
    computed: Option<(NodeId, usize)>,
    depth: usize,
}

impl<'p> Compiler<'p> {
    pub fn new(program: &'p Program, machine: &Machine, keeps_globals: bool) -> Self {
        Compiler {
            program,
            ast: &program.ast,
            owner: machine.id,
            is_specialised: machine.host.tuning == Tuning::Specialised,
            keeps_globals,
            frame: Frame::default(),
            slots: vec![0; program.variable_count()],
            literals: Budget::unlimited(),
            strings: HashMap::default(),
            moves: vec![false; program.ast.node_count()],
            computed: None,
            depth: 0,
        }
    }

    /// The top-level statements, functions first. Each is compiled when it is asked for, so a
    /// script that runs once never holds all its code.
    pub fn units(mut self) -> impl Iterator<Item = Unit> {
        let ast = self.ast;
        let is_function = move |id: &NodeId| matches!(ast.node(*id), Node::Function { .. });
        let statements = ast.statements().iter().copied();
        let ends_with_function = ast.statements().last().filter(|last| is_function(last)).map(|_| None);
        let order = statements.clone().filter(is_function).chain(statements.filter(move |id| !is_function(id)));
        order.map(Some).chain(ends_with_function).map(move |statement| {
            self.frame = Frame::default();
            let run = statement.map_or_else(|| constant(Value::Nil), |id| self.value(id));
            Unit { run, frame_size: self.frame.size, span: statement.map_or(Span::default(), |id| ast.span(id)) }
        })
    }

    /// Code that gives the value of an expression or statement.
    fn value(&mut self, id: NodeId) -> Eval<Value> {
        match self.leaf(id) {
            Some(leaf) => leaf.into_code(),
            None => self.compound(id),
        }
    }

    fn compound(&mut self, id: NodeId) -> Eval<Value> {
        self.nested(id, |compiler| compiler.by_kind(id))
    }

    fn by_kind(&mut self, id: NodeId) -> Eval<Value> {
        match self.ast.node(id) {
            _ if self.is_long_chain(id) => self.chain(id),
            Node::BigInt => self.big_literal(id),
            Node::Name(_) => self.predefined(id),
            Node::Group(inner) => self.value(inner),
            Node::List(items) => self.list(id, items),
            Node::Map(entries) => self.map(id, entries),
            Node::Unary { .. } | Node::Binary { .. } => self.operator(id),
            Node::Index { .. } | Node::Field { .. } => self.part(id),
            Node::Call { .. } | Node::Method { .. } => self.call(id),
            Node::Lambda { parameters, body } => self.closure(id, None, parameters, body),
            _ => self.statement_value(id),
        }
    }

    /// Compiles one level deeper, and every so many levels adds a guard of the native stack.
    #[inline]
    fn nested<T: 'static>(&mut self, id: NodeId, compile: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        /// Dropping closures recurses as running them does.
        struct Guarded<T: 'static>(Option<Eval<T>>);
        impl<T> Drop for Guarded<T> {
            fn drop(&mut self) {
                with_room(|| self.0 = None);
            }
        }
        self.depth += 1;
        let code = if self.depth % 4 == 1 { with_room(|| compile(self)) } else { compile(self) };
        self.depth -= 1;
        if self.depth % GUARD_SPACING != GUARD_SPACING - 1 {
            return code;
        }
        let (guarded, span) = (Guarded(Some(code)), self.ast.span(id));
        Box::new(move |machine| {
            let result = machine.with_stack(guarded.0.as_ref().expect("it is emptied only when dropped"));
            machine.locate(result, span)?
        })
    }

    fn allocate(&mut self) -> usize {
        self.frame.next += 1;
        self.frame.size = self.frame.size.max(self.frame.next);
        self.frame.next - 1
    }

    fn slot(&self, variable: VariableId, span: Span) -> Slot {
        match self.program.global_slot(variable) {
            Some(slot) => Slot::global(slot, span),
            None => Slot::local(self.slots[variable.index()], span),
        }
    }

    /// The slot of a name that is being declared.
    fn declare(&mut self, name: NodeId) -> Slot {
        let variable = self.program.variable(name).expect("the checker resolves every declaration");
        if self.program.global_slot(variable).is_none() {
            self.slots[variable.index()] = self.allocate();
        }
        self.slot(variable, self.ast.span(name))
    }

    /// The steps that one pass over a node costs: one, and more for a long text.
    fn weight(&self, id: NodeId) -> usize {
        1 + self.ast.span(id).range().len() / 64
    }

    fn string(&mut self, text: Cow<'p, str>) -> Value {
        let literals = &mut self.literals;
        self.strings.entry(text).or_insert_with_key(|text| Value::text(literals, text).unwrap_or_default()).clone()
    }

    fn big_literal(&mut self, id: NodeId) -> Eval<Value> {
        let Some(Number::Big { digits, radix }) = Number::parse(self.ast.text(id)) else { return constant(Value::Nil) };
        let digits = digits.into_owned();
        made_once(self.ast.span(id), move |budget| {
            big::from_digits(budget, &digits, radix).and_then(|big| Value::integer(budget, big))
        })
    }

    fn predefined(&mut self, id: NodeId) -> Eval<Value> {
        let span = self.ast.span(id);
        let callable = match self.program.predefined(id).cloned() {
            Some(Predefined::Builtin(builtin)) => Callable::Builtin(builtin),
            Some(Predefined::Function(function)) => Callable::Host(function),
            Some(Predefined::Constant(make)) => return made_once(span, move |budget| make(budget)),
            None => return constant(Value::Nil),
        };
        made_once(span, move |budget| Function::new(budget, callable.clone(), Box::default()).map(Value::from))
    }

    /// A variable or a constant, which a parent can read without calling a closure.
    #[inline]
    fn leaf(&mut self, id: NodeId) -> Option<Operand> {
        match self.ast.node(id) {
            Node::Nil | Node::Error => Some(Operand::Constant(Value::Nil)),
            Node::Bool(value) => Some(Operand::Constant(Value::bool(value))),
            Node::Int(value) => Some(Operand::Constant(Value::Int(value))),
            Node::Float(value) => Some(Operand::Constant(Value::float(value))),
            Node::String => Some(Operand::Constant(self.string(self.ast.string(id)))),
            Node::Name(_) => match self.program.variable(id) {
                Some(variable) => {
                    Some(Operand::Slot(self.slot(variable, self.ast.span(id)).moving(self.moves[id.index()])))
                }
                None => {
                    if let Action::Constant(value) = self.program.builtin(id)?.action {
                        Some(Operand::Constant(Value::float(value)))
                    } else {
                        None
                    }
                }
            },
            _ => self
                .computed
                .filter(|&(part, _)| part == id)
                .map(|(_, slot)| Operand::Slot(Slot::local(slot, self.ast.span(id)).moving(true))),
        }
    }
}

fn constant(value: Value) -> Eval<Value> {
    Operand::Constant(value).into_code()
}

/// A constant that can fail to be made, and so is made when it is first reached.
fn made_once(span: Span, make: impl Fn(&mut Budget) -> Result<Value, Fault> + 'static) -> Eval<Value> {
    let made = OnceCell::<Value>::new();
    Box::new(move |machine| {
        if let Some(value) = made.get() {
            return Ok(value.copy());
        }
        let result = make(&mut machine.budget);
        machine.locate(result, span).map(|value| made.get_or_init(|| value).copy())
    })
}
