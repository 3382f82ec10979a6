//! The evaluator: each node of the lowered tree becomes a closure that calls its children's.
//!
//! There is one file for each area of the language. `operand` and `paths` hold what the others use
//! to specialise a closure by the shape of its operands.

mod access;
mod calls;
mod chains;
mod control;
mod operand;
mod operators;
mod paths;
mod places;
mod unpacking;

use std::cell::OnceCell;

use ellone_checker::with_room;
use ellone_diagnostics::{Source, Span};
use ellone_parser::syntax::ast::Numbers;

use crate::lower::tree::{Expression, ExpressionId, Literal, Predefined, Slot, Tree};
use crate::lower::{Tuning, with_room_at};
use crate::runtime::machine::{Budget, Eval, Fault, Machine, MachineId};
use crate::runtime::ops::big;
use crate::runtime::value::{Callable, Function, Value};
use operand::{Operand, StackSlot};

/// Closures nest at most this deep before one checks the native stack.
const GUARD_SPACING: usize = 24;

/// Whether a global must still have its value after a failed run.
#[derive(Clone, Copy, PartialEq)]
pub enum AfterFailure {
    GlobalsKept,
    GlobalsLost,
}

/// A top-level statement that is ready to run.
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

/// What the statements of one text have in common.
pub struct Units {
    source: Source,
    numbers: Numbers,
    tuning: Tuning,
    owner: MachineId,
    after_failure: AfterFailure,
    /// Literals are a part of the program, and are not charged to its runs.
    literals: Budget,
    /// Equal literals are one string, so that a record's keys compare by address.
    strings: Vec<Value>,
}

impl Units {
    pub fn new(
        source: &Source,
        numbers: Numbers,
        tuning: Tuning,
        owner: MachineId,
        after_failure: AfterFailure,
    ) -> Units {
        let (literals, strings) = (Budget::unlimited(), Vec::new());
        Units { source: source.clone(), numbers, tuning, owner, after_failure, literals, strings }
    }

    /// In the place of [`make`](Self::make), for a tree that is not to run.
    pub fn skip(&mut self, tree: &Tree) {
        for text in &tree.new_strings {
            self.strings.push(Value::text(&mut self.literals, text).unwrap_or_default());
        }
    }

    /// The trees of a text must come in their order.
    pub fn make(&mut self, tree: &Tree) -> Unit {
        self.skip(tree);
        let mut maker = Maker { tree, text: self, is_in_function: false, depth: 0 };
        Unit { run: maker.value(tree.value), frame_size: tree.frame_size, span: tree.span }
    }
}

/// Makes the closures of one tree.
struct Maker<'a> {
    tree: &'a Tree,
    text: &'a mut Units,
    is_in_function: bool,
    depth: usize,
}

impl Maker<'_> {
    /// Code that gives the value of an expression.
    fn value(&mut self, id: ExpressionId) -> Eval<Value> {
        self.shaped(id).into_code()
    }

    /// The same, where a parent can read a variable or a constant without calling a closure.
    fn operand(&mut self, id: ExpressionId) -> Operand {
        match self.text.tuning {
            Tuning::Specialised => self.shaped(id),
            Tuning::General => Operand::Code(self.value(id)),
        }
    }

    fn shaped(&mut self, id: ExpressionId) -> Operand {
        let (tree, span) = (self.tree, self.tree.span(id));
        let mut code =
            |make: &dyn Fn(&mut Self) -> Eval<Value>| Operand::Code(self.nested(span, make));
        match &tree[id] {
            &Expression::Literal(literal) => Operand::Constant(self.literal(literal, span)),
            &Expression::Variable { slot, is_last_use } => Operand::Variable(
                StackSlot::new(slot, span).moving(is_last_use && self.may_empty(slot)),
            ),
            &Expression::Snapshot(variable) => Operand::Code(self.value(variable)),
            Expression::BigInt { digits, radix } => {
                Operand::Code(big_int(digits.clone(), *radix, span))
            }
            Expression::Predefined(item) => Operand::Code(self.predefined(item, span)),
            Expression::GlobalOr(slot, item) => {
                let (global, item) = (StackSlot::new(*slot, span), self.predefined(item, span));
                Operand::Code(Box::new(move |machine| match global.get(machine) {
                    Value::Unset => item(machine),
                    value => Ok(value.copy()),
                }))
            }
            Expression::Filled(fillings) => code(&|maker| maker.filled(fillings, span)),
            &Expression::Fallback(left, right) => code(&|maker| maker.fallback(left, right)),
            Expression::List(items) => code(&|maker| maker.list(items, span)),
            Expression::Map { entries, is_record } => {
                code(&|maker| maker.map(entries, *is_record, span))
            }
            &Expression::Negate(operand) => code(&|maker| maker.negation(operand, span)),
            &Expression::Arithmetic { op, at, left, right } => {
                code(&|maker| maker.arithmetic(op, at, left, right))
            }
            &Expression::Range(bounds) => code(&|maker| maker.range(bounds)),
            Expression::Test(test) => code(&|maker| maker.value_of_test(test)),
            Expression::Path(place) => code(&|maker| maker.read_path(place)),
            &Expression::Part { object, key } => code(&|maker| maker.part(object, key)),
            Expression::Call(call) => code(&|maker| maker.call(call)),
            Expression::Closure(closure) => code(&|maker| maker.closure(closure, span)),
            Expression::Stages { stages, slots } => {
                code(&|maker| maker.stages(stages, slots.clone()))
            }
            Expression::Choice { arms, otherwise } => code(&|maker| maker.choice(arms, *otherwise)),
            Expression::Block(block) => code(&|maker| maker.block_value(block)),
            &Expression::EndScript(value) => code(&|maker| maker.end_script(value)),
            &Expression::Statement(statement) => Operand::Code(self.statement_value(statement)),
        }
    }

    /// Whether a variable may be left without its value at its last use.
    fn may_empty(&self, slot: Slot) -> bool {
        matches!(slot, Slot::Local(_)) || self.text.after_failure == AfterFailure::GlobalsLost
    }

    fn literal(&mut self, literal: Literal, span: Span) -> Value {
        match literal {
            Literal::Nil => Value::Nil,
            Literal::Bool(value) => Value::bool(value),
            Literal::Int(value) => Value::Int(value),
            Literal::Float(value) => Value::float(value),
            Literal::Decimal(nearest) => {
                let Units { literals, source, .. } = self.text;
                Value::exact_literal(literals, source.slice(span), nearest)
                    .expect("it is as large as a finite float, and literals have no limits")
            }
            Literal::String(id) => self.text.strings[id.0 as usize].clone(),
        }
    }

    /// Goes one level deeper, and every so many levels adds a guard of the native stack.
    #[inline]
    fn nested<T: 'static>(
        &mut self,
        span: Span,
        make: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<T> {
        /// Dropping closures recurses as running them does.
        struct Guarded<T: 'static>(Option<Eval<T>>);
        impl<T> Drop for Guarded<T> {
            fn drop(&mut self) {
                with_room(|| self.0 = None);
            }
        }
        self.depth += 1;
        let code = with_room_at(self.depth, || make(self));
        self.depth -= 1;
        if self.depth % GUARD_SPACING != GUARD_SPACING - 1 {
            return code;
        }
        let guarded = Guarded(Some(code));
        Box::new(move |machine| {
            let result =
                machine.with_stack(guarded.0.as_ref().expect("it is emptied only when dropped"));
            machine.locate(result, span)?
        })
    }

    fn predefined(&self, item: &Predefined, span: Span) -> Eval<Value> {
        let numbers = self.text.numbers;
        let callable = match item.clone() {
            Predefined::Builtin(builtin) => Callable::Builtin(builtin, numbers),
            Predefined::Function(function) => Callable::Host(function),
            Predefined::Constant(make) => {
                return made_once(span, move |machine| machine.constant(&make, numbers));
            }
            Predefined::Shared(slot) => {
                return Operand::Variable(StackSlot::new(Slot::Global(slot), span)).into_code();
            }
        };
        made_once(span, move |machine| {
            Function::new(&mut machine.budget, callable.clone(), Box::default()).map(Value::from)
        })
    }
}

fn big_int(digits: Box<str>, radix: u32, span: Span) -> Eval<Value> {
    made_once(span, move |machine| {
        let budget = &mut machine.budget;
        big::from_digits(budget, &digits, radix).and_then(|big| Value::integer(budget, big))
    })
}

/// A constant that can fail to be made, and so is made when it is first reached.
fn made_once(
    span: Span,
    make: impl Fn(&mut Machine) -> Result<Value, Fault> + 'static,
) -> Eval<Value> {
    let made = OnceCell::<Value>::new();
    Box::new(move |machine| {
        if let Some(value) = made.get() {
            return Ok(value.copy());
        }
        let result = make(machine);
        machine.locate(result, span).map(|value| made.get_or_init(|| value).copy())
    })
}
