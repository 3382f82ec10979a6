//! The prompt.

mod commands;
mod complete;
mod helper;
mod highlight;
mod history;

use std::cell::RefCell;
use std::rc::Rc;

use ellone::syntax::{self, TokenKind};
use ellone::{Code, Color, Diagnostic, Echo, Engine, Fix, Session, Source, Span};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use crate::arguments::Options;
use crate::output::{Output, terminal_width};
use crate::{Outcome, scripts};
use helper::Helper;
use history::History;

/// What the loop and the line editor both see.
struct State {
    session: Session,
    /// The last entry with its fixes applied, if it had any.
    correction: Option<String>,
}

struct Prompt<'a> {
    engine: Engine,
    state: Rc<RefCell<State>>,
    options: &'a Options,
    output: &'a Output,
    entries: usize,
}

#[derive(PartialEq)]
enum Next {
    Continue,
    Quit,
}

pub fn run(options: &Options, output: &Output) -> Outcome {
    let engine = scripts::engine(options, output);
    let session = scripts::session(&engine, Vec::new(), options, output)?;
    let state = Rc::new(RefCell::new(State { session, correction: None }));
    let has_color = output.color(&std::io::stdout()) == Color::Always;
    let trouble = |error: ReadlineError| output.trouble(&format!("cannot use the terminal: {error}"));
    let config = (Config::builder().max_history_size(history::LENGTH).map_err(trouble)?)
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(ColorMode::Forced)
        .build();
    let mut editor = Editor::<Helper, FileHistory>::with_config(config).map_err(trouble)?;
    editor.set_helper(Some(Helper { state: state.clone(), has_color, is_entered: false.into() }));
    let history = History::open(editor.history_mut());
    let canceller = engine.canceller();
    ctrlc::set_handler(move || canceller.cancel())
        .map_err(|error| output.trouble(&format!("cannot catch Ctrl-C: {error}")))?;

    output.aside(concat!("Ellone ", env!("CARGO_PKG_VERSION"), ". Type :help for help, :quit or Ctrl-D to leave.\n"));
    let mut prompt = Prompt { engine, state, options, output, entries: 0 };
    while output.flush() {
        match editor.readline("> ") {
            Ok(entry) if entry.trim().is_empty() => {}
            Ok(entry) => {
                history.add(editor.history_mut(), entry.trim_end());
                if prompt.enter(entry.trim_end()) == Next::Quit {
                    break;
                }
            }
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => {}
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                _ = output.trouble("that was not UTF-8 text")
            }
            Err(error) => return Err(trouble(error)),
        }
    }
    Ok(())
}

impl Prompt<'_> {
    fn enter(&mut self, entry: &str) -> Next {
        self.state.borrow_mut().correction = None;
        let command = commands::recognize(entry, &self.state.borrow().session);
        if let Some(command) = command {
            return self.obey(command);
        }
        self.entries += 1;
        let source = Source::new(format!("<entry {}>", self.entries), entry);
        let first = syntax::tokens(entry).next();
        let goes_on = |first: &syntax::Token| {
            matches!(first.kind, TokenKind::Plus | TokenKind::Star | TokenKind::Slash | TokenKind::Caret)
                && self.state.borrow_mut().session.check(format!("ans {entry}")).is_ok()
        };
        if let Some(first) = first.filter(goes_on) {
            let fix = Fix::replace("begin with `ans`", Span::at(first.span.start()), "ans ");
            let message = "an entry cannot begin with an operator; the last result is `ans`";
            self.output.report(&[Diagnostic::error(Code::UnexpectedToken, &source, first.span, message).with_fix(fix)]);
            self.state.borrow_mut().correction = Some(format!("ans {}", entry.trim_start()));
        } else if let Some(first) = first.filter(|first| first.kind == TokenKind::Else) {
            let error = Diagnostic::error(Code::UnexpectedToken, &source, first.span, "this `else` has no `if`: an `if` of one line runs at once")
                .with_note("write `if … then … else …` on one line, or end the first line with `then`, and the prompt waits for `else`");
            self.output.report(&[error]);
        } else if self
            .evaluate(source.clone())
            .is_err_and(|error| error.diagnostics().iter().any(|it| it.fix.is_some()))
        {
            let state = &mut *self.state.borrow_mut();
            state.correction = Some(scripts::fixed(&self.engine, &state.session, source).0.text().to_owned());
        }
        Next::Continue
    }

    fn evaluate(&self, source: Source) -> Result<(), ellone::Error> {
        let session = &mut self.state.borrow_mut().session;
        session.set_echo(Echo::Prompt(self.width()));
        scripts::evaluate(session, source, self.output).inspect_err(|error| {
            if error.code() == Code::Cancelled {
                // The terminal has just echoed `^C`.
                self.output.aside("\n");
            }
            self.output.report(error.diagnostics());
        })
    }

    fn width(&self) -> usize {
        terminal_width().unwrap_or(80)
    }
}
