//! What an instance and a session both have for one request's run.

use std::any::Any;

use super::{CancelToken, Instance, Limits, Session};
use crate::runtime::machine::Outlet;

fn take<T: Any>(data: &mut Vec<Box<dyn Any>>) -> Option<T> {
    let at = data.iter().position(|own| own.is::<T>())?;
    data.swap_remove(at).downcast().ok().map(|own| *own)
}

macro_rules! request_methods {
    ($($type:ident)*) => {$(
        impl $type {
            /// Gives the host's functions something to reach through [`Caller::data`], in the place
            /// of any earlier value of that type. It stays until it is taken or replaced.
            ///
            /// [`Caller::data`]: super::Caller::data
            pub fn set_data<T: Any>(&mut self, data: T) {
                match self.data_mut() {
                    Some(own) => *own = data,
                    None => self.machine.data.push(Box::new(data)),
                }
            }

            /// The data of this type, to read or change between runs.
            pub fn data_mut<T: Any>(&mut self) -> Option<&mut T> {
                self.machine.data.iter_mut().find_map(|own| own.downcast_mut())
            }

            /// Gives the data of this type back.
            pub fn take_data<T: Any>(&mut self) -> Option<T> {
                take(&mut self.machine.data)
            }

            /// Sends each line that is printed here to `printer`, and not to the engine's.
            pub fn on_print(&mut self, printer: impl FnMut(&str) + 'static) {
                self.machine.outlet = Outlet::Own(Box::new(printer));
            }

            /// Once `token` is cancelled, each run here fails, until another token is set.
            pub fn set_cancel_token(&mut self, token: CancelToken) {
                self.machine.budget.token = Some(token);
            }

            /// The limits of later runs here; at first, the engine's.
            pub fn limits_mut(&mut self) -> &mut Limits {
                &mut self.machine.budget.limits
            }
        }
    )*};
}

request_methods!(Instance Session);
