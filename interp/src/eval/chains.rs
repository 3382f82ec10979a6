//! Chains that run in stages, and the operators that allow for `nil`.

use std::ops::Range;

use ellone_diagnostics::Span;

use super::Maker;
use super::operand::Operand;
use crate::lower::tree::{ExpressionId, Stage};
use crate::runtime::machine::Eval;
use crate::runtime::ops::access;
use crate::runtime::value::Value;

enum RunnableStage {
    Keep(usize, Operand),
    EndIfNil,
    PartOrEnd(Operand, Span),
}

impl Maker<'_> {
    pub(super) fn stages(&mut self, stages: &[Stage], slots: Range<usize>) -> Eval<Value> {
        let runnable = |stage: &Stage| match *stage {
            Stage::Keep(slot, value) => RunnableStage::Keep(slot, self.operand(value)),
            Stage::EndIfNil => RunnableStage::EndIfNil,
            Stage::PartOrEnd(key) => RunnableStage::PartOrEnd(self.operand(key.value), key.span),
        };
        let stages: Box<[RunnableStage]> = stages.iter().map(runnable).collect();
        Box::new(move |machine| {
            let so_far = machine.base + slots.start;
            for stage in &stages {
                match stage {
                    RunnableStage::Keep(slot, value) => {
                        let value = value.fetch(machine)?;
                        machine.store(*slot, value);
                    }
                    RunnableStage::EndIfNil if matches!(machine.stack[so_far], Value::Nil) => break,
                    RunnableStage::EndIfNil => {}
                    RunnableStage::PartOrEnd(key, at) => {
                        let key = key.fetch(machine)?;
                        let whole = std::mem::take(&mut machine.stack[so_far]);
                        let part = access::find(&mut machine.budget, &whole, &key);
                        let Some(part) = machine.locate(part, *at)? else { break };
                        machine.stack[so_far] = part;
                    }
                }
            }
            let result = std::mem::take(&mut machine.stack[so_far]);
            machine.release(slots.clone());
            Ok(result)
        })
    }

    pub(super) fn fallback(&mut self, left: ExpressionId, right: ExpressionId) -> Eval<Value> {
        let (left, right) = (self.operand(left), self.operand(right));
        Box::new(move |machine| match left.fetch(machine)? {
            Value::Nil => right.fetch(machine),
            value => Ok(value),
        })
    }
}
