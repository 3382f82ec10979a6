//! Specialisation by the shape of an operand. A closure is generated for each shape, so it reads a
//! variable or a number in line, and calls another closure only for anything else.

use std::mem::ManuallyDrop;

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId, UnaryOp};

use super::Compiler;
use crate::check::Effects;
use crate::machine::{Eval, Fault, Machine, Stop};
use crate::value::Value;

/// Where a variable is.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    index: u32,
    /// All ones for a local and zero for a global, so that one shape serves both without a branch.
    base_mask: i8,
    /// Whether this is the variable's last use, so that a heap value may be taken, not shared.
    moves: bool,
    pub span: Span,
}

impl Slot {
    pub fn local(index: usize, span: Span) -> Slot {
        Slot { index: index as u32, base_mask: -1, moves: false, span }
    }

    pub fn global(index: usize, span: Span) -> Slot {
        Slot { base_mask: 0, ..Slot::local(index, span) }
    }

    pub fn moving(self, moves: bool) -> Slot {
        Slot { moves, ..self }
    }

    pub fn is_global(&self) -> bool {
        self.base_mask == 0
    }

    #[inline(always)]
    pub fn address(&self, machine: &Machine) -> usize {
        self.index as usize + (machine.base & self.base_mask as usize)
    }

    #[inline(always)]
    pub fn get<'m>(&self, machine: &'m Machine) -> &'m Value {
        &machine.stack[self.address(machine)]
    }

    #[inline(always)]
    pub fn get_mut<'m>(&self, machine: &'m mut Machine) -> &'m mut Value {
        let address = self.address(machine);
        &mut machine.stack[address]
    }

    /// Fails if the variable is a global that has no value yet.
    #[inline(always)]
    pub fn check(&self, machine: &mut Machine) -> Result<(), Stop> {
        if matches!(self.get(machine), Value::Unset) { Err(machine.fail(Fault::unset(), self.span)) } else { Ok(()) }
    }

    #[inline(never)]
    fn fetch_other(&self, machine: &mut Machine) -> Result<Value, Stop> {
        self.check(machine)?;
        Ok(if self.moves { std::mem::take(self.get_mut(machine)) } else { self.get(machine).clone() })
    }
}

pub(super) enum Operand {
    Slot(Slot),
    Int(i64),
    Float(f64),
    Code(Eval<Value>),
}

/// Expands `$body` once for each shape of an [`Operand`].
macro_rules! with_shape {
    ($operand:expr, $name:ident => $body:expr) => {
        match $operand {
            Operand::Slot($name) => $body,
            Operand::Int($name) => $body,
            Operand::Float($name) => $body,
            Operand::Code($name) => $body,
        }
    };
}

/// Expands `$body` once for each listed variant, with `$name` a constant.
macro_rules! with_constant {
    ($value:expr, $kind:ident { $($variant:ident)* }, $name:ident => $body:expr) => {
        match $value {
            $($kind::$variant => {
                const $name: $kind = $kind::$variant;
                $body
            })*
        }
    };
}

pub(super) use {with_constant, with_shape};

pub(super) trait Fetch: 'static {
    fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop>;
}

impl Fetch for Slot {
    #[inline(always)]
    fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        match *self.get(machine) {
            Value::Int(value) => Ok(Value::Int(value)),
            Value::Float(bits) => Ok(Value::Float(bits)),
            _ => self.fetch_other(machine),
        }
    }
}

impl Fetch for i64 {
    #[inline(always)]
    fn fetch(&self, _: &mut Machine) -> Result<Value, Stop> {
        Ok(Value::Int(*self))
    }
}

impl Fetch for f64 {
    #[inline(always)]
    fn fetch(&self, _: &mut Machine) -> Result<Value, Stop> {
        Ok(Value::float(*self))
    }
}

impl Fetch for Eval<Value> {
    #[inline(always)]
    fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        self(machine)
    }
}

/// For places where a branch on the shape is cheap enough.
impl Fetch for Operand {
    #[inline(always)]
    fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        match self {
            Operand::Code(code) => code(machine),
            Operand::Slot(slot) => slot.fetch(machine),
            Operand::Int(value) => value.fetch(machine),
            Operand::Float(value) => value.fetch(machine),
        }
    }
}

/// Applies `quick` to two operands, and `general` if that has no answer. `quick` may answer only
/// for values that own nothing, which are then not dropped.
#[inline(always)]
pub(super) fn on_pair<T>(
    machine: &mut Machine,
    left: &impl Fetch,
    right: &impl Fetch,
    quick: impl FnOnce(&Value, &Value) -> Option<T>,
    general: impl FnOnce(&mut Machine, Value, Value) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let a = ManuallyDrop::new(left.fetch(machine)?);
    let b = match right.fetch(machine) {
        Ok(b) => ManuallyDrop::new(b),
        Err(stop) => {
            ManuallyDrop::into_inner(a).discard();
            return Err(stop);
        }
    };
    match quick(&a, &b) {
        Some(result) => Ok(result),
        None => general(machine, ManuallyDrop::into_inner(a), ManuallyDrop::into_inner(b)),
    }
}

impl Compiler<'_> {
    pub(super) fn operand(&mut self, mut id: NodeId) -> Operand {
        if !self.is_specialised {
            return Operand::Code(self.value(id));
        }
        while let Node::Group(inner) = self.ast.node(id) {
            id = inner;
        }
        match self.ast.node(id) {
            Node::Unary { op: UnaryOp::Negate, operand } if let Node::Int(value) = self.ast.node(operand) => {
                Operand::Int(-value)
            }
            Node::Unary { op: UnaryOp::Negate, operand } if let Node::Float(value) = self.ast.node(operand) => {
                Operand::Float(-value)
            }
            _ => self.leaf(id).unwrap_or_else(|| Operand::Code(self.value(id))),
        }
    }

    /// Whether evaluating `id` could change a variable, so that the order of the two matters.
    pub(super) fn may_disturb(&self, id: NodeId, slot: &Slot) -> bool {
        !self.is_specialised
            || self.program.effects(id) >= if slot.is_global() { Effects::OnGlobals } else { Effects::OnAny }
    }
}
