//! Specialisation by the shape of an operand. A closure is generated for each shape, so it looks at
//! a variable or a constant where that lies, and calls another closure only for anything else.
//!
//! Each such closure has a quick way for the commonest values, which touches no reference count and
//! cannot fail, and leaves all else to a general way that is kept out of line.

use std::mem::ManuallyDrop;

use ellone_diagnostics::Span;

use crate::lower::tree::Slot;
use crate::runtime::machine::{Eval, Fault, Machine, Stop};
use crate::runtime::value::Value;

/// Where a variable is.
#[derive(Clone, Copy)]
pub(super) struct StackSlot {
    index: u32,
    /// All ones for a local and zero for a global, so that one shape serves both without a branch.
    base_mask: i8,
    /// Whether this is the variable's last use, so that a heap value may be taken, not shared.
    moves: bool,
    pub span: Span,
}

impl StackSlot {
    pub fn new(slot: Slot, span: Span) -> StackSlot {
        match slot {
            Slot::Local(index) => StackSlot { index, base_mask: -1, moves: false, span },
            Slot::Global(index) => StackSlot { index, base_mask: 0, moves: false, span },
        }
    }

    pub fn moving(self, moves: bool) -> StackSlot {
        StackSlot { moves, ..self }
    }

    #[inline(always)]
    pub fn address(&self, base: usize) -> usize {
        self.index as usize + (base & self.base_mask as usize)
    }

    #[inline(always)]
    pub fn get<'m>(&self, machine: &'m Machine) -> &'m Value {
        &machine.stack[self.address(machine.base)]
    }

    #[inline(always)]
    pub fn get_mut<'m>(&self, machine: &'m mut Machine) -> &'m mut Value {
        &mut machine.stack[self.address(machine.base)]
    }

    /// Fails if the variable is a global that has no value yet.
    #[inline(always)]
    pub fn check(&self, machine: &mut Machine) -> Result<(), Stop> {
        if matches!(self.get(machine), Value::Unset) {
            Err(machine.fail(Fault::unset(), self.span))
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn take_other(&self, machine: &mut Machine) -> Result<Value, Stop> {
        self.check(machine)?;
        Ok(if self.moves {
            std::mem::take(self.get_mut(machine))
        } else {
            self.get(machine).clone()
        })
    }
}

pub(super) enum Operand {
    Variable(StackSlot),
    Constant(Value),
    Code(Eval<Value>),
}

/// Expands `$body` once for each shape of an [`Operand`].
macro_rules! with_shape {
    ($operand:expr, $name:ident => $body:expr) => {
        match $operand {
            Operand::Variable($name) => $body,
            Operand::Constant($name) => $body,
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

macro_rules! with_arithmetic {
    ($op:expr, $name:ident => $body:expr) => {
        $crate::eval::operand::with_constant!(
            $op,
            Operator { Add Subtract Multiply Divide FloorDivide Remainder Power ExactDivide ExactPower },
            $name => $body
        )
    };
}

macro_rules! with_comparison {
    ($op:expr, $name:ident => $body:expr) => {
        $crate::eval::operand::with_constant!(
            $op,
            Comparison { Equal NotEqual Less LessEqual Greater GreaterEqual In },
            $name => $body
        )
    };
}

pub(super) use {with_arithmetic, with_comparison, with_constant, with_shape};

/// An operand is first held, which runs its code if it has any. It can then be peeked at, and must
/// be taken or abandoned unless it was found to own nothing.
pub(super) trait Shape: 'static {
    type Held;

    fn hold(&self, machine: &mut Machine) -> Result<Self::Held, Stop>;

    /// A variable's value may be `Unset` here.
    fn peek<'a>(&'a self, held: &'a Self::Held, stack: &'a [Value], base: usize) -> &'a Value;

    fn take(&self, held: Self::Held, machine: &mut Machine) -> Result<Value, Stop>;

    #[inline(always)]
    fn abandon(_: Self::Held) {}

    /// The value, if it is known before the run.
    #[inline(always)]
    fn constant(&self) -> Option<&Value> {
        None
    }

    #[inline(always)]
    fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        let held = self.hold(machine)?;
        self.take(held, machine)
    }
}

impl Shape for StackSlot {
    type Held = ();

    #[inline(always)]
    fn hold(&self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    #[inline(always)]
    fn peek<'a>(&'a self, (): &(), stack: &'a [Value], base: usize) -> &'a Value {
        &stack[self.address(base)]
    }

    #[inline(always)]
    fn take(&self, (): (), machine: &mut Machine) -> Result<Value, Stop> {
        self.get(machine).copy_number().map_or_else(|| self.take_other(machine), Ok)
    }
}

impl Shape for Value {
    type Held = ();

    #[inline(always)]
    fn hold(&self, _: &mut Machine) -> Result<(), Stop> {
        Ok(())
    }

    #[inline(always)]
    fn peek<'a>(&'a self, (): &(), _: &[Value], _: usize) -> &'a Value {
        self
    }

    #[inline(always)]
    fn take(&self, (): (), _: &mut Machine) -> Result<Value, Stop> {
        Ok(self.copy())
    }

    #[inline(always)]
    fn constant(&self) -> Option<&Value> {
        Some(self)
    }
}

impl Shape for Eval<Value> {
    /// Without a destructor, it stays in registers.
    type Held = ManuallyDrop<Value>;

    #[inline(always)]
    fn hold(&self, machine: &mut Machine) -> Result<Self::Held, Stop> {
        self(machine).map(ManuallyDrop::new)
    }

    #[inline(always)]
    fn peek<'a>(&'a self, held: &'a Self::Held, _: &[Value], _: usize) -> &'a Value {
        held
    }

    #[inline(always)]
    fn take(&self, held: Self::Held, _: &mut Machine) -> Result<Value, Stop> {
        Ok(ManuallyDrop::into_inner(held))
    }

    #[inline(always)]
    fn abandon(held: Self::Held) {
        ManuallyDrop::into_inner(held).discard();
    }
}

impl Operand {
    /// For places where a branch on the shape is cheap enough.
    #[inline(always)]
    pub fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        with_shape!(self, shape => shape.fetch(machine))
    }

    pub fn into_code(self) -> Eval<Value> {
        match self {
            Operand::Variable(slot) => Box::new(move |machine| slot.fetch(machine)),
            Operand::Constant(value) => Box::new(move |_| Ok(value.copy())),
            Operand::Code(code) => code,
        }
    }
}

/// Two operands and an operator.
pub(super) struct Pair<L, R, Op> {
    pub left: L,
    pub right: R,
    pub op: Op,
    pub at: Span,
}

impl<L: Shape, R: Shape, Op> Pair<L, R, Op> {
    /// `quick` may answer only for values that own nothing.
    #[inline(always)]
    pub fn apply<T>(
        &self,
        machine: &mut Machine,
        quick: impl FnOnce(&Value, &Value) -> Option<T>,
        general: impl FnOnce(&mut Machine, &Self, L::Held, R::Held) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let a = self.left.hold(machine)?;
        let b = match self.right.hold(machine) {
            Ok(held) => held,
            Err(stop) => return Err(first_failure(&self.left, a, machine, stop)),
        };
        let (stack, base) = (machine.stack.as_slice(), machine.base);
        match quick(self.left.peek(&a, stack, base), self.right.peek(&b, stack, base)) {
            Some(result) => Ok(result),
            None => general(machine, self, a, b),
        }
    }

    #[inline(always)]
    pub fn take(
        &self,
        machine: &mut Machine,
        a: L::Held,
        b: R::Held,
    ) -> Result<(Value, Value), Stop> {
        match self.left.take(a, machine) {
            Ok(left) => Ok((left, self.right.take(b, machine)?)),
            Err(stop) => {
                R::abandon(b);
                Err(stop)
            }
        }
    }
}

/// An operand has failed. The one before it was to be read first, so a fault of that comes first.
#[cold]
#[inline(never)]
fn first_failure<S: Shape>(earlier: &S, held: S::Held, machine: &mut Machine, stop: Stop) -> Stop {
    earlier.take(held, machine).err().unwrap_or(stop)
}
