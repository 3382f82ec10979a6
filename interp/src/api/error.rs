use std::fmt;

use ellone_checker::hint_for_field;
use ellone_diagnostics::{Code, Color, Diagnostic, Format, Source};

use crate::builtins;
use crate::runtime::machine::Fault;

/// Why a script was refused or stopped: all its errors, and the warnings found with them.
///
/// `Display` gives one line for each; `Debug` and [`render`](Error::render) show the source too.
#[derive(Clone)]
pub struct Error {
    diagnostics: Box<[Diagnostic]>,
    /// What stopped the run, if it is a run that failed.
    fault: Option<Fault>,
}

impl Error {
    /// `diagnostics` hold at least one error.
    pub(crate) fn new(diagnostics: Vec<Diagnostic>) -> Error {
        Error { diagnostics: diagnostics.into(), fault: None }
    }

    #[cold]
    pub(crate) fn from_fault(mut fault: Fault, source: &Source) -> Error {
        if let Some(hint) = fault
            .take_field()
            .and_then(|name| hint_for_field(&name, builtins::find(&name).is_some()))
        {
            fault = fault.with_note(hint);
        }
        Error {
            fault: Some(fault.clone().within(source)),
            diagnostics: Box::new([fault.into_diagnostic(source)]),
        }
    }

    /// The fault with which a script stops when a host function passes this on.
    pub(crate) fn to_fault(&self) -> Fault {
        self.fault.clone().unwrap_or_else(|| Fault::from_diagnostic(self.first()))
    }

    /// A fault in something that the host itself asked for.
    pub(crate) fn of_host(fault: Fault) -> Error {
        Error::from_fault(fault, &Source::new("<host>", ""))
    }

    /// Wraps an error of the host's own, for a host function to return. The script stops with its
    /// message, and [`downcast_ref`](Error::downcast_ref) gives it back.
    ///
    /// ```
    /// use std::num::ParseIntError;
    ///
    /// let mut engine = ellone::Engine::new();
    /// engine.register("port", |text: &str| text.parse::<u16>().map_err(ellone::Error::host));
    /// let error = engine.eval::<u16>("port(\"x\")").unwrap_err();
    /// assert!(error.downcast_ref::<ParseIntError>().is_some());
    /// ```
    pub fn host(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        match error.into().downcast::<Error>() {
            Ok(own) => *own,
            Err(other) => Error::of_host(Fault::caused_by(other)),
        }
    }

    /// The host's own error that stopped the run, if it is an `E`, and was returned through
    /// [`Error::host`] or as a `Box<dyn Error + Send + Sync>`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.fault.as_ref()?.cause()?.downcast_ref()
    }

    /// Everything that was found, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics.into()
    }

    fn first(&self) -> &Diagnostic {
        self.diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())
            .unwrap_or(&self.diagnostics[0])
    }

    /// The code of the first error.
    pub fn code(&self) -> Code {
        self.first().code
    }

    /// All reports, one after another.
    pub fn render(&self, format: Format, color: Color) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(format, color)).collect()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.render(Format::Short, Color::Never).trim_end())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{}", self.render(Format::Plain, Color::Never).trim_end())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.fault.as_ref()?.cause()?)
    }
}

impl From<Box<Diagnostic>> for Error {
    fn from(diagnostic: Box<Diagnostic>) -> Error {
        Error::new(vec![*diagnostic])
    }
}
