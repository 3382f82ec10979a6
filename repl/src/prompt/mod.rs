//! The prompt.

mod commands;
mod complete;
mod helper;
mod highlight;
mod history;
mod lines;
mod respelling;
mod startup;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use ellone::syntax::{self, TokenKind, printable};
use ellone::{Code, Color, Diagnostic, Echo, Engine, Fix, Numbers, Phase, Session, Source, Span};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{
    ColorMode, CompletionType, Config, Editor, EventHandler, KeyCode, KeyEvent, Modifiers,
};

use crate::arguments::Options;
use crate::output::{Output, terminal_width};
use crate::scripts::{self, Fixes};
use crate::{Outcome, Status};
use helper::Helper;
use history::History;

/// What the loop and the line editor both see.
struct State {
    engine: Engine,
    session: Session,
    correction: Option<Correction>,
}

/// The last entry with its fixes applied.
struct Correction {
    text: String,
    /// Whether they were all certain.
    is_certain: bool,
}

struct Prompt<'a> {
    engine: Engine,
    state: Rc<RefCell<State>>,
    options: &'a Options,
    output: &'a Output,
    entries: usize,
    /// Those of an entry that has no `use` line.
    numbers: Cell<Numbers>,
}

#[derive(PartialEq)]
enum Next {
    Continue,
    Quit,
}

pub fn run(options: &Options, output: &Output) -> Outcome {
    let engine = scripts::engine(Some(Numbers::Exact), options, output)?;
    let session = scripts::session(&engine, Vec::new(), options, output)?;
    let state = Rc::new(RefCell::new(State { engine: engine.clone(), session, correction: None }));
    let has_color = output.color(&std::io::stdout()) == Color::Always;
    let trouble =
        |error: ReadlineError| output.trouble(&format!("cannot use the terminal: {error}"));
    let config = (Config::builder().max_history_size(history::LENGTH).map_err(trouble)?)
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(ColorMode::Forced)
        .build();
    let mut editor = Editor::<Helper, MemHistory>::with_config(config).map_err(trouble)?;
    for key in [KeyEvent(KeyCode::Enter, Modifiers::NONE), KeyEvent::ctrl('J')] {
        editor.bind_sequence(key, EventHandler::Conditional(Box::new(lines::Enter)));
    }
    let backspace = KeyEvent(KeyCode::Backspace, Modifiers::NONE);
    editor.bind_sequence(backspace, EventHandler::Conditional(Box::new(lines::Backspace)));
    editor.set_helper(Some(Helper { state: state.clone(), has_color, is_entered: false.into() }));
    let (mut history, earlier) = History::open();
    for entry in earlier {
        editor.add_history_entry(lines::marked(&entry)).map_err(trouble)?;
    }
    let canceller = engine.canceller();
    ctrlc::set_handler(move || canceller.cancel())
        .map_err(|error| output.trouble(&format!("cannot catch Ctrl-C: {error}")))?;

    output.aside(concat!(
        "Ellone ",
        env!("CARGO_PKG_VERSION"),
        ". Numbers are exact. Type :help for help, :quit or Ctrl-D to leave.\n"
    ));
    let mut prompt =
        Prompt { engine, state, options, output, entries: 0, numbers: Numbers::Exact.into() };
    prompt.start_up();
    while output.flush() {
        match editor.readline("> ") {
            Ok(entry) if entry.trim().is_empty() => {}
            Ok(entry) => {
                let entry = lines::unmarked(entry.trim_end());
                if editor.add_history_entry(lines::marked(&entry)).map_err(trouble)? {
                    history.add(&entry);
                }
                if prompt.enter(&entry) == Next::Quit {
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
        if let Some(error) = self.continues_nothing(&source) {
            self.output.report_entry(std::slice::from_ref(&error));
            let text = error.fix.map(|fix| Fix::apply_all(entry, [&fix]));
            self.state.borrow_mut().correction =
                text.map(|text| Correction { text, is_certain: true });
            return Next::Continue;
        }
        self.state.borrow_mut().session.set_echo(Echo::Prompt(self.width()));
        let respelt = respelling::respelt(&mut self.state.borrow_mut().session, &source);
        if let Some(respelt) = &respelt {
            self.show_reading(respelt.text());
        }
        let source = respelt.unwrap_or(source);
        let has_fix = |error: ellone::Error| {
            error.diagnostics().iter().any(|it| it.is_error() && it.fix.is_some())
        };
        let outcome = self.evaluate(source.clone(), self.numbers.get(), Output::report_entry);
        let has_run =
            outcome.as_ref().err().is_none_or(|error| error.code().phase() == Phase::Runtime);
        if let Some(numbers) = ellone_editor::declared_numbers(source.text()).filter(|_| has_run) {
            self.numbers.set(numbers);
        }
        if outcome.is_err_and(has_fix) {
            let state = &mut *self.state.borrow_mut();
            let fixed =
                |fixes| scripts::fixed(&self.engine, &state.session, source.clone(), fixes).0;
            let text = fixed(Fixes::Suggested).text().to_owned();
            state.correction =
                Some(Correction { is_certain: text == fixed(Fixes::Certain).text(), text });
        }
        Next::Continue
    }

    /// The error of an entry that is written as if it went on with the one before.
    fn continues_nothing(&self, source: &Source) -> Option<Diagnostic> {
        let first = syntax::tokens(source.text()).next()?;
        let error = |message| Diagnostic::error(Code::UnexpectedToken, source, first.span, message);
        match first.kind {
            TokenKind::Plus | TokenKind::Star | TokenKind::Slash | TokenKind::Caret => {
                self.state.borrow_mut().session.check(format!("ans {}", source.text())).ok()?;
                let fix =
                    Fix::replace("begin with `ans`", Span::new(0, first.span.start()), "ans ")
                        .certain_if(true);
                Some(
                    error("an entry cannot begin with an operator; the last result is `ans`")
                        .with_fix(fix),
                )
            }
            TokenKind::Else => {
                Some(error("this `else` has no `if`: an `if` of one line runs at once").with_note(
                    "write `if … then … else …` on one line, or end the first line with `then`, \
                     and the prompt waits for `else`",
                ))
            }
            _ => None,
        }
    }

    fn show_reading(&self, text: &str) {
        let line =
            format!("read as {}", text.lines().map(printable).collect::<Vec<_>>().join("\n"));
        let has_color = self.output.color(&std::io::stderr()) == Color::Always;
        self.output.aside(&if has_color { format!("\x1b[2m{line}\x1b[0m\n") } else { line + "\n" });
    }

    fn evaluate(
        &self,
        source: Source,
        numbers: Numbers,
        report: fn(&Output, &[Diagnostic]) -> Status,
    ) -> Result<(), ellone::Error> {
        let session = &mut self.state.borrow_mut().session;
        session.set_echo(Echo::Prompt(self.width()));
        session.set_color(self.output.color(&std::io::stdout()));
        session.set_numbers(numbers);
        let entry = session
            .check(source)
            .inspect_err(|error| _ = report(self.output, error.diagnostics()))?;
        // What is sure to fail is not foretold right before it does.
        let (mut foretold, others): (Vec<_>, Vec<_>) = (entry.warnings().iter().cloned())
            .partition(|warning| matches!(warning.code, Code::TypeMismatch | Code::UnknownField));
        report(self.output, &others);
        let outcome = entry.run();
        if let Err(error) = &outcome {
            if error.code() == Code::Cancelled {
                // The terminal has just echoed `^C`.
                self.output.aside("\n");
            }
            let is_of_types =
                matches!(error.code(), Code::WrongType | Code::MissingKey | Code::WrongArguments);
            foretold.retain(|_| !is_of_types);
            foretold.extend_from_slice(error.diagnostics());
        }
        report(self.output, &foretold);
        outcome
    }

    fn width(&self) -> usize {
        terminal_width().unwrap_or(80)
    }
}
