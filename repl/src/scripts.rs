//! Running, checking and fixing scripts.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ellone::syntax::printable;
use ellone::{
    Code, Diagnostic, Echo, Engine, Error, Format, Json, Numbers, Session, Source, Value,
};
use ellone_editor::declared_numbers;

use crate::arguments::{Options, Run};
use crate::files::{self, Unread};
use crate::output::{Output, cause};
use crate::{Outcome, Status, extras};

/// An engine with the command's limits and shared code, which prints to `output` and stops when that is closed.
/// Its inputs and shared code are read as the text's literals are, if it has `numbers` of its own.
pub fn engine(numbers: Option<Numbers>, options: &Options, output: &Output) -> Outcome<Engine> {
    let mut engine = Engine::new();
    options.apply_to(engine.limits_mut());
    match &options.host {
        Some(path) => {
            let source = files::read(path, options.max_source_size)
                .map_err(|unread| unread.report(output).max(Status::Trouble))?;
            engine
                .load_description(source)
                .map_err(|error| output.report(error.diagnostics()).max(Status::Trouble))?;
        }
        None => extras::register(&mut engine),
    }
    if let Some(numbers) = numbers.or(Some(options.numbers()).filter(|&own| own == Numbers::Exact))
    {
        engine.set_numbers(numbers);
    }
    let (outlet, canceller) = (output.clone(), engine.canceller());
    engine.on_print(move |line| {
        if !outlet.line(line) {
            canceller.cancel();
        }
    });
    for path in &options.load {
        if files::is_standard_input(path) {
            return Err(output.trouble("`--load` needs a file"));
        }
        let source =
            files::read(path, options.max_source_size).map_err(|unread| unread.report(output))?;
        let warnings = engine.load(source).map_err(|error| output.report(error.diagnostics()))?;
        output.report(&warnings);
    }
    Ok(engine)
}

/// A session with `args` and the variables of `--input` and `--set`.
pub fn session(
    engine: &Engine,
    arguments: Vec<String>,
    options: &Options,
    output: &Output,
) -> Outcome<Session> {
    let refuse = |error: Error| output.report(error.diagnostics()).max(Status::Trouble);
    let mut session = engine.session();
    // A rule must not pass here with a name that its host lacks.
    if options.host.is_none() || !arguments.is_empty() {
        session.set("args", arguments).map_err(refuse)?;
    }
    for path in &options.input {
        let source = files::read(path, options.max_memory)
            .map_err(|unread| unread.report(output).max(Status::Trouble))?;
        output.report(source.encoding_warning().as_slice());
        let object: Value = session
            .set("input", Json(source.clone()))
            .and_then(|()| session.get("input"))
            .map_err(refuse)?;
        if object.type_name() != "map" {
            return Err(output.trouble(&format!(
                "{} must hold a JSON object, such as {{\"price\": 9.5}}, for its keys to become \
                 names",
                source.name()
            )));
        }
        object
            .keys()
            .filter(|key| ellone::syntax::is_name(key))
            .try_for_each(|key| session.set(key, object.get(key)))
            .map_err(refuse)?;
    }
    for (name, text) in &options.set {
        let value = session.check(Source::new(format!("<--set {name}>"), text)).and_then(|entry| {
            output.report(entry.warnings());
            entry.run::<Value>()
        });
        value.and_then(|value| session.set(name, value)).map_err(|error| {
            let mut first = error.diagnostics()[0].clone();
            if text.trim_start().starts_with(char::is_alphabetic)
                && first.code.phase() != ellone::Phase::Runtime
            {
                first = first.with_readings(Vec::new());
                first.notes = vec![format!(
                    "a string needs quotes that the shell lets through: --set '{name}=\"{text}\"'"
                )];
            }
            output.report(&[first]).max(Status::Trouble)
        })?;
    }
    Ok(session)
}

pub fn run(run: Run, options: &Options, output: &Output) -> Outcome {
    let Run { text, file, mut arguments } = run;
    let source = match (text, file) {
        (Some(text), first_argument) => {
            arguments.splice(..0, first_argument.map(PathBuf::into_os_string));
            Source::new("<-e>", text)
        }
        (None, file) => {
            let path = file.unwrap_or_else(|| "-".into());
            if files::is_standard_input(&path)
                && options.input.iter().any(|input| files::is_standard_input(input))
            {
                return Err(output
                    .trouble("the script and `--input -` cannot both come from standard input"));
            }
            files::read(&path, options.max_source_size)
                .map_err(|unread| with_hint(unread, &path, &arguments).report(output))?
        }
    };
    let arguments = arguments.into_iter().map(OsString::into_string).collect::<Result<_, _>>();
    let arguments = arguments.map_err(|argument| {
        output.trouble(&format!("the argument {} is not UTF-8 text", argument.display()))
    })?;
    let engine = engine(declared_numbers(source.text()), options, output)?;
    let mut session = session(&engine, arguments, options, output)?;
    session.set_echo(Echo::Script);
    let entry = session.check(source).map_err(|error| output.report(error.diagnostics()))?;
    output.report(entry.warnings());
    let outcome = match entry.run() {
        // It was stopped only because its results have nowhere to go.
        Err(error) if error.code() == Code::Cancelled && !output.flush() => Ok(()),
        outcome => outcome.map_err(|error| output.report(error.diagnostics())),
    };
    // The process is about to end, which frees a large heap faster than walking it would.
    std::mem::forget(session);
    outcome
}

/// `ellone 1+2` names no file, but has an evident meaning.
fn with_hint(unread: Unread, path: &Path, arguments: &[OsString]) -> Unread {
    let words: Vec<_> = std::iter::once(path.as_os_str())
        .chain(arguments.iter().map(OsString::as_os_str))
        .map(|word| word.to_string_lossy())
        .collect();
    let text = words.join(" ");
    let is_calculation = || {
        let has_only_unknown_names =
            |error: Error| error.diagnostics().iter().all(|it| it.code == Code::UnknownName);
        let is_sound = Engine::new().compile(&text).map_or_else(
            |error| has_only_unknown_names(error) && text.contains(['+', '*', '^', '(']),
            |_| true,
        );
        is_sound && !path.exists()
    };
    match unread {
        Unread::Unreadable(message) if is_calculation() => {
            Unread::Unreadable(format!("{message}; to calculate it, write: ellone -e '{text}'"))
        }
        other => other,
    }
}

pub fn conclude(status: Status) -> Outcome {
    if status == Status::Fine { Ok(()) } else { Err(status) }
}

pub fn check(paths: &[PathBuf], is_strict: bool, options: &Options, output: &Output) -> Outcome {
    let mut session = session(&engine(None, options, output)?, Vec::new(), options, output)?;
    session.set_echo(Echo::Script);
    let report = |found: &[Diagnostic]| {
        let status = if output.format == Format::Json {
            output.report_as_result(found)
        } else {
            output.report(found)
        };
        if is_strict && !found.is_empty() { Status::Errors } else { status }
    };
    let statuses = paths.iter().map(|path| {
        match files::read(path, options.max_source_size).map(|source| session.check(source)) {
            Ok(Ok(entry)) => report(entry.warnings()),
            Ok(Err(error)) => report(error.diagnostics()),
            Err(Unread::Refused(diagnostic)) => report(&[*diagnostic]),
            Err(unread) => unread.report(output),
        }
    });
    conclude(statuses.max().unwrap_or(Status::Fine))
}

/// Which fixes to apply.
#[derive(Clone, Copy)]
pub enum Fixes {
    Certain,
    Suggested,
}

pub fn fix(path: &Path, write: bool, fixes: Fixes, options: &Options, output: &Output) -> Outcome {
    if write && files::is_standard_input(path) {
        return Err(
            output.trouble("`--write` needs a file; without it, the fixed script is printed")
        );
    }
    let original =
        files::read(path, options.max_source_size).map_err(|unread| unread.report(output))?;
    let engine = engine(None, options, output)?;
    let (fixed, remaining) =
        fixed(&engine, &session(&engine, Vec::new(), options, output)?, original.clone(), fixes);
    if !write {
        output.write(&fixed.to_bytes());
    } else if fixed.text() != original.text() {
        write_back(path, &fixed, "fixed", output)?;
    }
    conclude(output.report(&remaining))
}

/// Replaces a file with its text, which is now `done`, and says what could not be kept.
pub fn write_back(path: &Path, source: &Source, done: &str, output: &Output) -> Outcome {
    let losses = files::replace(path, &source.to_bytes()).map_err(|error| {
        output.trouble(&format!("cannot write {}: {}", source.name(), cause(&error)))
    })?;
    for loss in losses {
        let words = printable(&format!("{} is {done}, but {loss}", source.name()));
        output.aside(&format!("ellone: {words}\n"));
    }
    Ok(())
}

/// A text with its fixes applied, given the names that a session has.
pub fn fixed(
    engine: &Engine,
    session: &Session,
    source: Source,
    fixes: Fixes,
) -> (Source, Vec<Diagnostic>) {
    let variables = session.variables();
    let names: Vec<&str> = variables.iter().map(|(name, _)| *name).collect();
    match fixes {
        Fixes::Certain => engine.fix(source, &names),
        Fixes::Suggested => engine.fix_suggested(source, &names),
    }
}
