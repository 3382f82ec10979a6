//! The host's code, as a run sees it.

use ellone_parser::syntax::ast::Numbers;

use super::machine::{Budget, Fault, Machine, in_host_call};
use super::value::Value;

/// Values stay on their thread, so a constant is kept as a way to make it.
pub type HostConstant = dyn Fn(&mut Budget, Numbers) -> Result<Value, Fault> + Send + Sync;
pub type Printer = dyn Fn(&str) + Send + Sync;
/// It is given the function's name, for its errors.
type Native = dyn Fn(&mut Machine, &str, &mut [Value]) -> Result<Value, Fault> + Send + Sync;

pub struct HostFunction {
    pub name: Box<str>,
    /// The names of their types.
    pub parameters: &'static [&'static str],
    /// Whether a later global of its name comes first inside a function.
    pub gives_way: bool,
    pub run: Box<Native>,
}

impl HostFunction {
    pub fn signature(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
    }

    /// `arguments` are as many as the parameters.
    #[inline]
    pub fn call(&self, machine: &mut Machine, arguments: &mut [Value]) -> Result<Value, Fault> {
        in_host_call(machine, |machine| (self.run)(machine, &self.name, arguments))
    }
}
