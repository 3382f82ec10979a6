//! The host's code, as a run sees it.

use ellone_checker::Arity;
use ellone_parser::syntax::ast::Numbers;

use super::machine::{Budget, Fault, Machine, in_host_call};
use super::value::Value;

/// Values stay on their thread, so a constant is kept as a way to make it.
pub type HostConstant = dyn Fn(&mut Budget, Numbers) -> Result<Value, Fault> + Send + Sync;
pub type Printer = dyn Fn(&str) + Send + Sync;
/// It is given the function's name, for its errors.
type Native = dyn Fn(&mut Machine, &str, &mut [Value]) -> Result<Value, Fault> + Send + Sync;

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Required,
    /// It may be left out, if all after it are.
    Optional,
    /// It takes all the arguments that are left.
    Rest,
}

#[derive(Clone, Copy)]
pub struct HostParameter {
    pub type_name: &'static str,
    pub presence: Presence,
}

pub struct HostFunction {
    pub name: Box<str>,
    pub parameters: &'static [HostParameter],
    /// Whether a later global of its name comes first inside a function.
    pub gives_way: bool,
    pub run: Box<Native>,
}

impl HostFunction {
    pub fn arity(&self) -> Arity {
        let presences = || self.parameters.iter().map(|parameter| parameter.presence);
        let last_required = presences().rposition(|presence| presence == Presence::Required);
        let has_rest = presences().any(|presence| presence == Presence::Rest);
        Arity {
            least: last_required.map_or(0, |last| last + 1),
            most: if has_rest { usize::MAX } else { self.parameters.len() },
        }
    }

    /// "pad(string[, int])".
    pub fn signature(&self) -> String {
        let least = self.arity().least;
        let mut usage = format!("{}(", self.name);
        for (index, HostParameter { type_name, presence }) in self.parameters.iter().enumerate() {
            let comma = if index > 0 { ", " } else { "" };
            usage += &match presence {
                Presence::Required => format!("{comma}{type_name}"),
                Presence::Optional if index < least => format!("{comma}{type_name} or nil"),
                Presence::Optional => format!("[{comma}{type_name}]"),
                Presence::Rest => format!("{comma}{type_name}…"),
            };
        }
        usage + ")"
    }

    /// `arguments` are as many as the arity allows.
    #[inline]
    pub fn call(&self, machine: &mut Machine, arguments: &mut [Value]) -> Result<Value, Fault> {
        let result = in_host_call(machine, |machine| (self.run)(machine, &self.name, arguments))?;
        for argument in arguments {
            // The function may have made it grow.
            if let Value::Object(object) = argument {
                object.measure_again(&machine.budget)?;
            }
        }
        Ok(result)
    }
}
