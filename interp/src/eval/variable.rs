//! Where a variable is, and reading it.

use ellone_diagnostics::Span;

use crate::runtime::machine::{Fault, Machine, Stop};
use crate::runtime::value::Value;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    index: u32,
    /// All ones for a local and zero for a global, so that both are found without a branch.
    base_mask: i8,
    /// Whether this is its last use, so that a heap value may be taken, not shared.
    moves: bool,
    pub span: Span,
}

impl Variable {
    pub fn local(index: usize, span: Span) -> Variable {
        Variable { index: index as u32, base_mask: -1, moves: false, span }
    }

    pub fn global(index: u32, span: Span) -> Variable {
        Variable { index, base_mask: 0, moves: false, span }
    }

    pub fn moving(self, moves: bool) -> Variable {
        Variable { moves, ..self }
    }

    #[inline(always)]
    pub fn address(&self, base: usize) -> usize {
        self.index as usize + (base & self.base_mask as usize)
    }

    /// A global's value may be `Unset`.
    #[inline(always)]
    pub fn get<'m>(&self, machine: &'m Machine) -> &'m Value {
        &machine.stack[self.address(machine.base)]
    }

    #[inline(always)]
    pub fn get_mut<'m>(&self, machine: &'m mut Machine) -> &'m mut Value {
        &mut machine.stack[self.address(machine.base)]
    }

    /// Fails if it is a global that has no value yet.
    #[inline(always)]
    pub fn check(&self, machine: &mut Machine) -> Result<(), Stop> {
        if matches!(self.get(machine), Value::Unset) {
            Err(machine.fail(Fault::unset(), self.span))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub fn fetch(&self, machine: &mut Machine) -> Result<Value, Stop> {
        self.get(machine).copy_number().map_or_else(|| self.fetch_other(machine), Ok)
    }

    #[inline(never)]
    fn fetch_other(&self, machine: &mut Machine) -> Result<Value, Stop> {
        self.check(machine)?;
        Ok(if self.moves {
            std::mem::take(self.get_mut(machine))
        } else {
            self.get(machine).clone()
        })
    }
}
