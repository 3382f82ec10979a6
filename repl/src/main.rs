//! The `ellone` command.

mod arguments;
mod extras;
mod files;
mod format;
mod grammar;
mod lsp;
mod output;
mod prompt;
mod scripts;

use std::io::IsTerminal;
use std::process::ExitCode;

use arguments::{Cli, Command, Format};
use output::Output;
use scripts::Fixes;

/// How the command ends; a later one outranks an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    /// The script or grammar has errors.
    Errors = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Trouble = 2,
}

/// An `Err` has already been reported.
type Outcome<T = ()> = Result<T, Status>;

fn main() -> ExitCode {
    let Cli { command, run, options } = Cli::read();
    let output = Output::new(&options);
    if run.text.is_some() && options.format != Some(Format::Json) {
        warn_of_ignored_command(&output);
    }
    let outcome = match command.unwrap_or(Command::Run(run)) {
        Command::Grammar(grammar) => grammar.run(options.format, &options, &output),
        _ if options.format.and_then(Format::form).is_some() => {
            Err(output.trouble("that format is only for `ellone grammar`"))
        }
        Command::Run(run) if run.is_empty() && std::io::stdin().is_terminal() => {
            prompt::run(&options, &output)
        }
        Command::Run(run) => scripts::run(run, &options, &output),
        Command::Check { files, strict } => scripts::check(&files, strict, &options, &output),
        Command::Fix { file, write, suggested } => {
            let fixes = if suggested { Fixes::Suggested } else { Fixes::Certain };
            scripts::fix(&file, write, fixes, &options, &output)
        }
        Command::Fmt { files, check } => format::run(&files, check, &options, &output),
        Command::Lsp { .. } => lsp::serve(&options),
        Command::Completions { shell } => {
            output.write(&Cli::completions(shell));
            Ok(())
        }
    };
    ExitCode::from(output.finish(outcome.err().unwrap_or(Status::Fine)) as u8)
}

/// `ellone check -e TEXT` runs the text, as it always has, though that is seldom what is meant.
fn warn_of_ignored_command(output: &Output) {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    if let Some(word) = ["check", "fix", "fmt"].into_iter().find(|&word| first == word) {
        output.aside(&format!("ellone: warning: `-e` runs its text, with `{word}` as an argument; `ellone {word} -` reads a text from standard input\n"));
    }
}
