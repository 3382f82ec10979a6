//! Results to standard output and reports to standard error, in the order in which they arise.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, PoisonError};

use ellone::syntax::printable;
use ellone::{Code, Color, Diagnostic, Format};
use ellone_diagnostics::Screen;

use crate::Status;
use crate::arguments::{self, Options, When};

/// So many reports are drawn before they are written.
const REPORTS_AT_ONCE: usize = 100;

#[derive(Clone)]
pub struct Output {
    results: Arc<Mutex<Results>>,
    pub format: Format,
    /// Whether `--format` was given.
    is_format_chosen: bool,
    color: When,
    max_errors: usize,
}

struct Results {
    writer: BufWriter<Stdout>,
    is_terminal: bool,
    /// Nothing more is written after this.
    failure: Option<io::Error>,
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The terminal's width in columns, if results go to one.
pub fn terminal_width() -> Option<usize> {
    terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| usize::from(width.0))
}

impl Output {
    pub fn new(options: &Options) -> Output {
        let format = match options.format {
            Some(arguments::Format::Rich) => Format::Rich,
            Some(arguments::Format::Short) => Format::Short,
            Some(arguments::Format::Json) => Format::Json,
            None if is_capable(&io::stderr()) => Format::Rich,
            _ => Format::Plain,
        };
        let results = Results {
            writer: BufWriter::with_capacity(32 << 10, io::stdout()),
            is_terminal: io::stdout().is_terminal(),
            failure: None,
        };
        Output {
            results: Arc::new(Mutex::new(results)),
            format,
            is_format_chosen: options.format.is_some(),
            color: options.color,
            max_errors: options.max_errors,
        }
    }

    pub fn error_limit(&self) -> usize {
        if self.max_errors == 0 { usize::MAX } else { self.max_errors }
    }

    pub fn color(&self, stream: &impl IsTerminal) -> Color {
        let is_wanted = || {
            is_capable(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        };
        if self.color == When::Always || self.color == When::Auto && is_wanted() {
            Color::Always
        } else {
            Color::Never
        }
    }

    /// Tells whether results can still be written.
    fn attempt(&self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) -> bool {
        let results = &mut *self.results.lock().unwrap_or_else(PoisonError::into_inner);
        if results.failure.is_none() {
            results.failure = write(&mut results.writer)
                .and_then(|()| if results.is_terminal { results.writer.flush() } else { Ok(()) })
                .err();
        }
        results.failure.is_none()
    }

    pub fn write(&self, bytes: &[u8]) -> bool {
        self.attempt(|writer| writer.write_all(bytes))
    }

    pub fn line(&self, text: &str) -> bool {
        self.attempt(|writer| {
            writer.write_all(text.as_bytes()).and_then(|()| writer.write_all(b"\n"))
        })
    }

    pub fn flush(&self) -> bool {
        self.attempt(BufWriter::flush)
    }

    /// Writes to standard error, after all results so far.
    pub fn aside(&self, text: &str) {
        self.flush();
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Reports a problem that has no place in a source.
    pub fn trouble(&self, message: &str) -> Status {
        self.aside(&format!("ellone: {}\n", printable(message)));
        Status::Trouble
    }

    /// Reports to standard error.
    pub fn report(&self, diagnostics: &[Diagnostic]) -> Status {
        if !diagnostics.is_empty() {
            let screen = self.error_screen();
            self.render(
                diagnostics,
                |found| self.one_by_one(found, screen),
                |text| self.aside(text),
            );
        }
        status_of(diagnostics)
    }

    /// Reports on an entry at the prompt, in few lines if it has only one.
    pub fn report_entry(&self, diagnostics: &[Diagnostic]) -> Status {
        let screen = self.error_screen();
        let draw = |found: &[Diagnostic]| {
            let compact = if self.is_format_chosen { None } else { screen.compact_reports(found) };
            compact.unwrap_or_else(|| self.one_by_one(found, screen))
        };
        self.render(diagnostics, draw, |text| self.aside(text));
        status_of(diagnostics)
    }

    /// Reports to standard output, where the reports are the result.
    pub fn report_as_result(&self, diagnostics: &[Diagnostic]) -> Status {
        let screen = Screen { color: self.color(&io::stdout()), width: terminal_width() };
        self.render(
            diagnostics,
            |found| self.one_by_one(found, screen),
            |text| _ = self.write(text.as_bytes()),
        );
        status_of(diagnostics)
    }

    fn error_screen(&self) -> Screen {
        let width =
            terminal_size::terminal_size_of(io::stderr()).map(|(width, _)| usize::from(width.0));
        Screen { color: self.color(&io::stderr()), width }
    }

    fn one_by_one(&self, diagnostics: &[Diagnostic], screen: Screen) -> String {
        diagnostics.iter().map(|diagnostic| screen.report(diagnostic, self.format)).collect()
    }

    fn render(
        &self,
        diagnostics: &[Diagnostic],
        draw: impl Fn(&[Diagnostic]) -> String,
        emit: impl Fn(&str),
    ) {
        let limit = self.error_limit();
        let (mut errors, mut warnings) = (0, 0);
        let (mut shown, mut endings) = (Vec::new(), Vec::new());
        for diagnostic in diagnostics {
            if diagnostic.code == Code::TooManyReports {
                endings.push(diagnostic.clone().with_note("`--max-errors 0` lifts this limit"));
                continue;
            }
            let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
            *count += 1;
            if *count <= limit {
                let mut diagnostic = diagnostic.clone();
                diagnostic.notes.extend(
                    flag_of(diagnostic.code).map(|flag| format!("`{flag}` sets this limit")),
                );
                shown.push(diagnostic);
            }
        }
        shown.chunks(REPORTS_AT_ONCE).for_each(|reports| emit(&draw(reports)));
        let hidden = errors.saturating_sub(limit) + warnings.saturating_sub(limit);
        if hidden > 0 && self.format != Format::Json {
            emit(&format!("{hidden} more not shown; `--max-errors 0` shows all\n"));
        }
        if !endings.is_empty() {
            emit(&draw(&endings));
        }
    }

    /// The exit status, once all results are written. A reader that has left changes nothing.
    pub fn finish(&self, status: Status) -> Status {
        self.flush();
        match &self.results.lock().unwrap_or_else(PoisonError::into_inner).failure {
            None => status,
            Some(error) if error.kind() == ErrorKind::BrokenPipe => status,
            Some(error) => {
                let _ = writeln!(io::stderr(), "ellone: cannot write the output: {}", cause(error));
                Status::Trouble
            }
        }
    }
}

fn status_of(diagnostics: &[Diagnostic]) -> Status {
    if diagnostics.iter().any(Diagnostic::is_error) { Status::Errors } else { Status::Fine }
}

fn flag_of(code: Code) -> Option<&'static str> {
    Some(match code {
        Code::StepLimit => "--max-steps",
        Code::TimeLimit => "--timeout",
        Code::MemoryLimit => "--max-memory",
        Code::DepthLimit => "--max-depth",
        Code::IntegerLimit => "--max-integer-bits",
        Code::NestingTooDeep => "--max-nesting",
        Code::OutputLimit => "--max-output",
        Code::SourceTooLarge => "--max-source-size",
        _ => return None,
    })
}

/// The system's words for an error, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
