//! Run-time errors. An operation says what went wrong, and the code that ran it adds where.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use ellone_checker::Objection;
use ellone_diagnostics::words::{count, quote};
use ellone_diagnostics::{Code, Diagnostic, Source, Span};

/// Of a long chain of calls, this many different ones are shown from each end.
const CALLS_SHOWN: usize = 4;

#[derive(Clone)]
pub struct Fault(Box<Details>);

#[derive(Clone)]
struct Details {
    code: Code,
    message: String,
    label: String,
    notes: Vec<String>,
    /// A field that was asked of a value that has none.
    field: Option<Box<str>>,
    /// Where it happened, then the calls that led there.
    trace: Vec<Site>,
    /// How many calls have been left out of the middle of that.
    hidden_calls: usize,
    /// Only ever read, so the public error stays as safe across a panic as it was released.
    cause: Option<Arc<AssertUnwindSafe<Box<HostError>>>>,
}

pub type HostError = dyn std::error::Error + Send + Sync;

#[derive(Clone)]
struct Site {
    span: Span,
    /// Filled in when the fault leaves the function that holds the span.
    source: Option<Source>,
    times: usize,
}

impl Fault {
    #[cold]
    pub fn new(code: Code, message: impl Into<String>) -> Fault {
        Fault(Box::new(Details {
            code,
            message: message.into(),
            label: String::new(),
            notes: Vec::new(),
            field: None,
            trace: Vec::new(),
            hidden_calls: 0,
            cause: None,
        }))
    }

    /// A global was read before it was assigned. Its name is filled in from the source.
    #[cold]
    pub fn unset() -> Fault {
        Fault::new(Code::UnsetVariable, "").with_note("the statement that sets it has not run")
    }

    /// The fault for a checker's error that a host function has passed on.
    pub fn from_diagnostic(diagnostic: &Diagnostic) -> Fault {
        let mut fault =
            Fault::new(diagnostic.code, &diagnostic.message).with_label(&diagnostic.label);
        fault.0.notes.clone_from(&diagnostic.notes);
        if diagnostic.source.text().is_empty() {
            fault
        } else {
            fault.at(diagnostic.span).within(&diagnostic.source)
        }
    }

    /// One that keeps the host's own error.
    pub fn caused_by(cause: Box<HostError>) -> Fault {
        let mut fault = Fault::new(Code::HostError, cause.to_string());
        fault.0.cause = Some(Arc::new(AssertUnwindSafe(cause)));
        fault
    }

    pub fn code(&self) -> Code {
        self.0.code
    }

    pub fn cause(&self) -> Option<&HostError> {
        self.0.cause.as_ref().map(|cause| &*cause.0)
    }

    pub fn of_field(mut self, name: &str) -> Fault {
        self.0.field = Some(name.into());
        self
    }

    pub fn take_field(&mut self) -> Option<Box<str>> {
        self.0.field.take()
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Fault {
        self.0.label = label.into();
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Fault {
        self.0.notes.push(note.into());
        self
    }

    /// Says what a value that could not be converted was for.
    pub fn concerning(mut self, subject: impl FnOnce() -> String) -> Fault {
        if matches!(self.0.code, Code::WrongType | Code::BadValue) && self.0.trace.is_empty() {
            self.0.message = format!("{}: {}", subject(), self.0.message);
        }
        self
    }

    pub fn at(mut self, span: Span) -> Fault {
        let Details { trace, hidden_calls, .. } = &mut *self.0;
        match trace.get_mut(1..).and_then(<[Site]>::last_mut) {
            Some(last) if last.span == span => last.times += 1,
            _ => trace.push(Site { span, source: None, times: 1 }),
        }
        if trace.len() > 1 + 2 * CALLS_SHOWN {
            *hidden_calls += trace.remove(1 + CALLS_SHOWN).times;
        }
        self
    }

    #[cold]
    pub fn within(mut self, source: &Source) -> Fault {
        for site in self.0.trace.iter_mut().rev().take_while(|site| site.source.is_none()) {
            site.source = Some(source.clone());
        }
        self
    }

    /// The report; `source` is that of the top-level code.
    pub fn into_diagnostic(self, source: &Source) -> Diagnostic {
        let Details { code, message, label, notes, trace, hidden_calls: hidden, .. } = *self.0;
        let source_of = |site: &Site| site.source.clone().unwrap_or_else(|| source.clone());
        let (origin, span) = trace
            .first()
            .map_or((source.clone(), Span::at(0)), |site| (source_of(site), site.span));
        let message = if code == Code::UnsetVariable {
            format!("{} has no value yet", quote(origin.slice(span)))
        } else {
            message
        };
        let mut diagnostic = Diagnostic::error(code, &origin, span, message).with_label(label);
        for (index, call) in trace.iter().skip(1).enumerate() {
            let times =
                if call.times > 1 { format!(" ({} times)", call.times) } else { String::new() };
            let words =
                format!("{}called from here{times}", if index == 0 { "" } else { "which was " });
            diagnostic = diagnostic.with_related_in(source_of(call), call.span, words);
        }
        diagnostic.notes = notes;
        if hidden > 0 {
            diagnostic.with_note(format!("{} in between not shown", count(hidden, "call")))
        } else {
            diagnostic
        }
    }
}

impl std::fmt::Debug for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl From<Objection> for Fault {
    fn from(objection: Objection) -> Fault {
        let mut fault = Fault::new(Code::BadValue, objection.message);
        fault.0.notes.extend(objection.note.map(str::to_owned));
        fault
    }
}
