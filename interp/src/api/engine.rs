use std::sync::Arc;

use ellone_diagnostics::{Diagnostic, Fix, Source};

use super::{Canceller, Error, FromValue, Host, Limits, Numbers, Script, Session};
use crate::runtime::Builtin;

/// Fixes that touch each other are applied one in each round, and a fix can uncover another.
const FIX_ROUNDS: usize = 16;
/// Each round checks the whole text again, so a huge or badly broken one gets fewer. Effort is
/// counted in bytes of sound text.
const FIX_EFFORT: usize = 3_000_000;

/// The functions, constants and limits that scripts get. It is cheap to make and to clone, and can
/// be shared between threads. Scripts and sessions keep the engine as it was when they were made.
#[derive(Clone)]
pub struct Engine {
    pub(super) host: Arc<Host>,
}

impl Engine {
    /// An engine with the built-ins and the default [`Limits`].
    pub fn new() -> Engine {
        Engine { host: Arc::new(Host::new()) }
    }

    /// Sends each printed line, without its line end, to `printer` in place of standard output.
    pub fn on_print(&mut self, printer: impl Fn(&str) + Send + Sync + 'static) -> &mut Engine {
        Arc::make_mut(&mut self.host).printer = Some(Arc::new(printer));
        self
    }

    /// Chooses the numbers of texts that begin with neither `use exact` nor `use float`; at first,
    /// floats.
    ///
    /// ```
    /// let mut engine = ellone::Engine::new();
    /// engine.set_numbers(ellone::Numbers::Exact);
    /// assert_eq!(engine.eval::<i64>("19.99 * 100").unwrap(), 1999);
    /// ```
    pub fn set_numbers(&mut self, numbers: Numbers) -> &mut Engine {
        Arc::make_mut(&mut self.host).numbers = numbers;
        self
    }

    /// The limits, to read or change.
    pub fn limits_mut(&mut self) -> &mut Limits {
        &mut Arc::make_mut(&mut self.host).limits
    }

    /// Every name that a script can use without declaring it: the host's, then the built-ins.
    pub fn names(&self) -> Vec<&str> {
        self.host.names()
    }

    /// The help of one of those, if it has any.
    pub fn help(&self, name: &str) -> Option<&str> {
        match self.host.items.get(name) {
            Some(item) => item.signature.help.as_deref(),
            None => self.host.builtin(name).map(Builtin::help),
        }
    }

    /// A handle that stops every run of this engine, its clones, scripts and sessions.
    pub fn canceller(&self) -> Canceller {
        self.host.canceller.clone()
    }

    /// Checks and runs a text once, and gives its value.
    pub fn eval<T: FromValue>(&self, source: impl Into<Source>) -> Result<T, Error> {
        Session::for_one_run(self.host.clone()).eval(source)
    }

    /// Checks a script whose inputs are the [declared](Engine::declare_input) ones, if any.
    pub fn compile(&self, source: impl Into<Source>) -> Result<Script, Error> {
        self.compile_with(source, &self.with_declared(&[]))
    }

    /// Checks a script that may use the named inputs. Any other unknown name is an error now.
    /// An input that has been declared has its type.
    pub fn compile_with(
        &self,
        source: impl Into<Source>,
        inputs: &[&str],
    ) -> Result<Script, Error> {
        Script::new(self.host.clone(), &source.into(), inputs, &mut self.host.budget(), &mut 0)
    }

    /// A place to run one text after another, with the variables kept.
    pub fn session(&self) -> Session {
        Session::new(self.host.clone())
    }

    /// The text with the certain fixes of its errors applied, and what is still to be said about
    /// that.
    pub fn fix(&self, source: impl Into<Source>, inputs: &[&str]) -> (Source, Vec<Diagnostic>) {
        self.mend(source.into(), inputs, &[|fix| fix.is_certain])
    }

    /// As [`fix`](Engine::fix), but an error with no certain fix gets its first suggestion. The
    /// result may not be what the writer meant, so show it before you run it.
    pub fn fix_suggested(
        &self,
        source: impl Into<Source>,
        inputs: &[&str],
    ) -> (Source, Vec<Diagnostic>) {
        self.mend(source.into(), inputs, &[|fix| fix.is_certain, |_| true])
    }

    fn with_declared<'a>(&'a self, inputs: &[&'a str]) -> Vec<&'a str> {
        let declared = self.host.inputs.iter().map(|(name, _)| &**name);
        declared.filter(|name| !inputs.contains(name)).chain(inputs.iter().copied()).collect()
    }

    /// Each round applies the first of the `choices` that changes anything, since a certain fix
    /// may make a suggestion needless.
    fn mend(
        &self,
        mut source: Source,
        inputs: &[&str],
        choices: &[fn(&&Fix) -> bool],
    ) -> (Source, Vec<Diagnostic>) {
        let inputs = &self.with_declared(inputs);
        let (mut budget, mut effort) = (self.host.budget(), 0);
        let mut diagnose = |source: &Source, effort: &mut usize| match Script::new(
            self.host.clone(),
            source,
            inputs,
            &mut budget,
            effort,
        ) {
            Ok(script) => script.warnings().to_vec(),
            Err(error) => error.into_diagnostics(),
        };
        let mut found = diagnose(&source, &mut effort);
        for _ in 0..FIX_ROUNDS {
            let fixes = || found.iter().filter(|it| it.is_error()).filter_map(|it| it.fix.as_ref());
            let mut texts = choices
                .iter()
                .map(|is_chosen| Fix::apply_all(source.text(), fixes().filter(is_chosen)));
            let Some(fixed) = texts.find(|text| text != source.text()) else { break };
            source = source.with_text(fixed);
            found.clear();
            found = diagnose(&source, &mut effort);
            if effort > FIX_EFFORT + source.text().len() {
                break;
            }
        }
        (source, found)
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Engine").field("limits", &self.host.limits).finish_non_exhaustive()
    }
}
