//! Tuples, arrays and vectors as the inputs of a run or the arguments of a call.

use super::{Arguments, IntoValue, Transfer};
use crate::runtime::machine::Fault;
use crate::runtime::value::Value as Raw;

macro_rules! tuples {
    ($(($($index:tt $type:ident)*))*) => {$(
        impl<$($type: IntoValue),*> Arguments for ($($type,)*) {
            #[inline]
            fn count(&self) -> usize {
                <[usize]>::len(&[$($index),*])
            }

            #[inline]
            fn write(
                self,
                _transfer: &mut Transfer,
                _slots: &mut [Raw],
            ) -> Result<(), (usize, Fault)> {
                $(
                    let value = _transfer.argument($index, self.$index);
                    _slots[$index].set(value.map_err(|fault| ($index, fault))?);
                )*
                Ok(())
            }
        }
    )*};
}

tuples! {
    ()
    (0 A)
    (0 A 1 B)
    (0 A 1 B 2 C)
    (0 A 1 B 2 C 3 D)
    (0 A 1 B 2 C 3 D 4 E)
    (0 A 1 B 2 C 3 D 4 E 5 F)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L)
}

#[inline]
fn write_all<T: IntoValue>(
    values: impl IntoIterator<Item = T>,
    transfer: &mut Transfer,
    slots: &mut [Raw],
) -> Result<(), (usize, Fault)> {
    for (index, (value, slot)) in values.into_iter().zip(slots).enumerate() {
        slot.set(transfer.argument(index, value).map_err(|fault| (index, fault))?);
    }
    Ok(())
}

impl<T: IntoValue, const N: usize> Arguments for [T; N] {
    fn count(&self) -> usize {
        N
    }

    #[inline]
    fn write(self, transfer: &mut Transfer, slots: &mut [Raw]) -> Result<(), (usize, Fault)> {
        write_all(self, transfer, slots)
    }
}

impl<T: IntoValue> Arguments for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn write(self, transfer: &mut Transfer, slots: &mut [Raw]) -> Result<(), (usize, Fault)> {
        write_all(self, transfer, slots)
    }
}
