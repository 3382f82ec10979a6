use std::fmt;

use ellone_diagnostics::{Code, Color, Diagnostic, Format, Source};

use crate::machine::Fault;

/// Why a script was refused or stopped: all its errors, and the warnings found with them.
///
/// `Display` gives one line for each; `Debug` and [`render`](Error::render) show the source too.
#[derive(Clone)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    /// `diagnostics` hold at least one error.
    pub(crate) fn new(diagnostics: Vec<Diagnostic>) -> Error {
        Error(diagnostics)
    }

    #[cold]
    pub(crate) fn from_fault(fault: Fault, source: &Source) -> Error {
        Error(vec![fault.into_diagnostic(source)])
    }

    /// A fault in something that the host itself asked for.
    pub(crate) fn of_host(fault: Fault) -> Error {
        Error::from_fault(fault, &Source::new("<host>", ""))
    }

    /// Everything that was found, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }

    pub(crate) fn first(&self) -> &Diagnostic {
        self.0.iter().find(|diagnostic| diagnostic.is_error()).unwrap_or(&self.0[0])
    }

    /// The code of the first error.
    pub fn code(&self) -> Code {
        self.first().code
    }

    /// All reports, one after another.
    pub fn render(&self, format: Format, color: Color) -> String {
        self.0.iter().map(|diagnostic| diagnostic.render(format, color)).collect()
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

impl std::error::Error for Error {}

impl From<Box<Diagnostic>> for Error {
    fn from(diagnostic: Box<Diagnostic>) -> Error {
        Error(vec![*diagnostic])
    }
}
