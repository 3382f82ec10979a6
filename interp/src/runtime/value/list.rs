use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::{Value, dismantle, shared_size, unshare};
use crate::runtime::machine::{Budget, Charge, Fault};

pub struct List {
    items: Vec<Value>,
    charge: Charge,
}

fn footprint(capacity: usize) -> usize {
    capacity.saturating_mul(size_of::<Value>()).saturating_add(shared_size::<List>())
}

impl List {
    #[inline]
    pub fn with_capacity(budget: &mut Budget, capacity: usize) -> Result<List, Fault> {
        let charge = budget.charge(footprint(capacity))?;
        Ok(List { items: Vec::with_capacity(capacity), charge })
    }

    pub fn from_slice(budget: &mut Budget, items: &[Value]) -> Result<List, Fault> {
        let mut list = List::with_capacity(budget, items.len())?;
        list.extend(budget, items)?;
        Ok(list)
    }

    #[inline(always)]
    pub fn unshared<'a>(
        shared: &'a mut Rc<List>,
        budget: &mut Budget,
    ) -> Result<&'a mut List, Fault> {
        unshare(shared, |old| List::from_slice(budget, old))
    }

    #[inline(always)]
    fn reserve(&mut self, budget: &mut Budget, extra: usize) -> Result<(), Fault> {
        if self.items.capacity() - self.items.len() < extra {
            self.grow(budget, extra)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, budget: &mut Budget, extra: usize) -> Result<(), Fault> {
        let capacity = (self.items.len() + extra).max(2 * self.items.len()).max(4);
        self.charge.resize(budget, footprint(capacity))?;
        self.items.reserve_exact(capacity - self.items.len());
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, budget: &mut Budget, item: Value) -> Result<(), Fault> {
        self.reserve(budget, 1)?;
        self.items.push(item);
        Ok(())
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.items.len() < self.items.capacity()
    }

    /// For a list that [has room](Self::has_room), which has been paid for.
    #[inline(always)]
    pub fn push_in_room(&mut self, item: Value) {
        self.items.push(item);
    }

    pub fn extend(&mut self, budget: &mut Budget, items: &[Value]) -> Result<(), Fault> {
        budget.spend(items.len() / 2)?;
        self.reserve(budget, items.len())?;
        self.items.extend(items.iter().map(Value::copy));
        Ok(())
    }

    pub fn insert(&mut self, budget: &mut Budget, index: usize, item: Value) -> Result<(), Fault> {
        budget.spend_on_bytes(size_of_val(&self.items[index..]))?;
        self.reserve(budget, 1)?;
        self.items.insert(index, item);
        Ok(())
    }

    pub fn remove(&mut self, budget: &mut Budget, index: usize) -> Result<Value, Fault> {
        budget.spend_on_bytes(size_of_val(&self.items[index..]))?;
        let item = self.items.remove(index);
        if self.items.capacity() > 64 && self.items.len() < self.items.capacity() / 4 {
            self.items.shrink_to(self.items.capacity() / 2);
            self.charge.shrink_to(footprint(self.items.capacity()));
        }
        Ok(item)
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = Value> + use<> {
        std::mem::take(&mut self.items).into_iter()
    }
}

impl Deref for List {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.items
    }
}

impl DerefMut for List {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.items
    }
}

impl Drop for List {
    fn drop(&mut self) {
        dismantle(self.drain());
    }
}
