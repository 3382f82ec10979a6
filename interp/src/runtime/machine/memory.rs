//! The memory budget: one count for all that a machine holds, checked before each allocation.

use std::cell::Cell;
use std::rc::Rc;

use ellone_diagnostics::Code;

use super::{Budget, Fault};

pub struct Meter {
    used: Cell<usize>,
    limit: Cell<usize>,
}

/// Some bytes of a meter, given back when it is dropped.
pub struct Charge {
    meter: Rc<Meter>,
    bytes: usize,
}

impl Meter {
    pub fn new(limit: usize) -> Rc<Meter> {
        let meter = Meter { used: Cell::new(0), limit: Cell::new(0) };
        meter.set_limit(limit);
        Rc::new(meter)
    }

    #[inline]
    pub fn set_limit(&self, limit: usize) {
        // Past this, a size cannot even be asked of the allocator.
        self.limit.set(limit.min(isize::MAX as usize / 2));
    }

    #[inline(always)]
    pub fn allow(&self, bytes: usize) -> Result<(), Fault> {
        let room = self.limit.get().saturating_sub(self.used.get());
        if bytes > room { Err(self.exceeded(bytes)) } else { Ok(()) }
    }

    #[cold]
    fn exceeded(&self, bytes: usize) -> Fault {
        let wanted = if bytes >= isize::MAX as usize {
            "far more".to_owned()
        } else {
            format!("{} more", size(bytes))
        };
        Fault::new(
            Code::MemoryLimit,
            format!("this would pass the memory limit of {}", size(self.limit.get())),
        )
        .with_label(format!("needs {wanted}, with {} in use", size(self.used.get())))
    }
}

pub(super) fn size(bytes: usize) -> String {
    let units = [("TiB", 40), ("GiB", 30), ("MiB", 20), ("KiB", 10)];
    match units.into_iter().find(|&(_, shift)| bytes as u64 >> shift > 0) {
        Some((unit, shift)) => {
            format!("{} {unit}", (bytes as f64 / (1u64 << shift) as f64 * 10.0).round() / 10.0)
        }
        None => format!("{bytes} bytes"),
    }
}

impl Charge {
    pub fn none(meter: &Rc<Meter>) -> Charge {
        Charge { meter: meter.clone(), bytes: 0 }
    }

    #[inline(always)]
    pub fn new(meter: &Rc<Meter>, bytes: usize) -> Result<Charge, Fault> {
        meter.allow(bytes)?;
        meter.used.set(meter.used.get() + bytes);
        Ok(Charge { meter: meter.clone(), bytes })
    }

    /// A value that grows is from then on charged to whoever grew it.
    pub fn resize(&mut self, budget: &Budget, bytes: usize) -> Result<(), Fault> {
        if !Rc::ptr_eq(&self.meter, budget.meter()) {
            *self = budget.charge(bytes)?;
            return Ok(());
        }
        self.meter.allow(bytes.saturating_sub(self.bytes))?;
        self.set(bytes);
        Ok(())
    }

    pub fn shrink_to(&mut self, bytes: usize) {
        self.set(bytes.min(self.bytes));
    }

    #[inline(always)]
    fn set(&mut self, bytes: usize) {
        self.meter.used.set(self.meter.used.get() - self.bytes + bytes);
        self.bytes = bytes;
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        self.set(0);
    }
}
