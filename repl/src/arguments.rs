//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use ellone::{Limits, Numbers};
use ellone_workbench::verbs::Form;

const EXAMPLES: &str = "\
Examples:
  ellone                                  the prompt
  ellone -e '2 ^ 100'                     one calculation
  ellone --exact -e '0.1 + 0.2'           one with exact numbers, as at the prompt
  echo '1 + 1' | ellone                   a script on standard input
  ellone loan.ell --set rate=0.04         a script, with a variable set
  ellone rules.ell --input order.json     a script, with the keys of a JSON object set
  ellone check *.ell                      every error, with nothing run
  ellone fix draft.ell --write            apply the fixes that are certain
  ellone fmt *.ell                        lay scripts out in the one style
  ellone grammar check expr.bnf           is this grammar LL(1)?

Exit status: 0 fine, 1 the script or grammar has errors, 2 wrong usage or an unreadable file.";

/// A calculator and small statement language that reports every error in one run.
#[derive(Parser)]
#[command(name = "ellone", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    pub options: Options,
}

/// The command line without its subcommands, so that a script's arguments may have their names.
#[derive(Parser)]
struct Bare {
    #[command(flatten)]
    run: Run,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a script
    Run(Run),
    /// Report every error and warning, and run nothing
    Check {
        /// The scripts; `-` is standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Let warnings give status 1 too
        #[arg(long)]
        strict: bool,
    },
    /// Print a script with its certain fixes applied, and report the rest
    Fix {
        /// The script; `-` is standard input
        file: PathBuf,
        /// Replace the file, and print nothing
        #[arg(long)]
        write: bool,
        /// Also apply each error's first suggestion, which may not be what was meant
        #[arg(long)]
        suggested: bool,
    },
    /// Lay scripts out in the one style, in place
    Fmt {
        /// The scripts; with `-` or none, standard input goes to standard output
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Change nothing; list the files that would change, and give status 1 if there are any
        #[arg(long)]
        check: bool,
    },
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass this, and there is no other way to serve
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Study a grammar: check, transform, parse with it, draw it
    Grammar(crate::grammar::Grammar),
    /// Print the completion script for a shell
    Completions { shell: Shell },
}

#[derive(Args)]
pub struct Run {
    /// Run TEXT as the script
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// The script; `-` is standard input. Without one: the prompt, or standard input if that is no
    /// terminal
    #[arg(allow_negative_numbers = true)]
    pub file: Option<PathBuf>,
    /// Strings for the script's list `args`
    #[arg(value_name = "ARG", allow_hyphen_values = true)]
    pub arguments: Vec<OsString>,
}

impl Run {
    pub fn is_empty(&self) -> bool {
        self.text.is_none() && self.file.is_none()
    }
}

#[derive(Args)]
pub struct Options {
    /// How to report; the last four are for `grammar` [default: rich on a terminal, else plain]
    #[arg(long, global = true, value_enum)]
    pub format: Option<Format>,
    /// When to use colours; `auto` honours NO_COLOR
    #[arg(long, global = true, value_enum, value_name = "WHEN", default_value = "auto")]
    pub color: When,
    /// Report at most N errors; 0 for all
    #[arg(long, global = true, value_name = "N", default_value = "100")]
    pub max_errors: usize,
    /// Calculate exactly, as if scripts began with `use exact`
    #[arg(long, global = true)]
    exact: bool,
    /// Check against a host's description: its inputs, result, functions and their types
    #[arg(long, global = true, value_name = "HOST.json")]
    pub host: Option<PathBuf>,
    /// Let the script use the functions and constants of another
    #[arg(long, global = true, value_name = "FILE")]
    pub load: Vec<PathBuf>,
    /// Give the script a variable
    #[arg(long, global = true, value_name = "NAME=EXPR", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// Give the script a variable for each key of a JSON object; `-` is standard input
    #[arg(long, global = true, value_name = "DATA.json")]
    pub input: Vec<PathBuf>,
    /// Stop after N steps [default: never]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop after this long [default: never]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// The memory for all values, such as 64M
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, default_value = "1G", help_heading = "Limits")]
    pub max_memory: usize,
    /// Calls within calls [default: 10000]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    max_depth: Option<usize>,
    /// The size of one integer [default: 10000000]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    max_integer_bits: Option<usize>,
    /// Brackets and blocks within each other [default: 256; for `grammar parse --file`, 1000000]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_nesting: Option<usize>,
    /// The size of a script's text
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, default_value = "64M", help_heading = "Limits")]
    pub max_source_size: usize,
    /// The memory for checking a script
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, default_value = "8G", help_heading = "Limits")]
    max_check_memory: usize,
    /// Stop after printing this much [default: never]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_output: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Rich,
    Plain,
    Short,
    Json,
    Markdown,
    Csv,
    Dot,
    Svg,
}

impl Format {
    /// The workbench's form, if this is one that only it has.
    pub fn form(self) -> Option<Form> {
        match self {
            Format::Markdown => Some(Form::Markdown),
            Format::Csv => Some(Form::Csv),
            Format::Dot => Some(Form::Dot),
            Format::Svg => Some(Form::Svg),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum When {
    Auto,
    Always,
    Never,
}

impl Cli {
    /// Reads the process's arguments, or exits with help or a usage error.
    pub fn read() -> Cli {
        let words: Vec<OsString> = std::env::args_os().collect();
        Cli::with_text_and_arguments(&words)
            .unwrap_or_else(|| Cli::of(&words).unwrap_or_else(|error| with_verbs(error).exit()))
    }

    fn of(words: &[OsString]) -> Result<Cli, clap::Error> {
        let is_subcommand = |word: &str| word == "help" || Command::has_subcommand(word);
        if let Ok(Bare { run, options }) = Bare::try_parse_from(words) {
            let first = run.file.as_ref().and_then(|file| file.to_str());
            let is_before_text = words.get(1).is_some_and(|word| word == "run");
            if !is_before_text && (run.text.is_some() || !first.is_some_and(is_subcommand)) {
                return Ok(Cli { command: None, run, options });
            }
        }
        Cli::try_parse_from(words)
    }

    /// After `-e TEXT ARG` all words are the script's. To clap that ARG is the FILE, after which
    /// flags may still stand, so the words are read only up to it.
    fn with_text_and_arguments(words: &[OsString]) -> Option<Cli> {
        let names_text = |word: &OsString| {
            word.to_str().is_some_and(|word| word.starts_with("-e") || word.starts_with("--eval"))
        };
        for end in words.iter().position(names_text)? + 2..words.len() {
            let Ok(mut cli) = Cli::of(&words[..end]) else { continue };
            let run = match &mut cli.command {
                None => &mut cli.run,
                Some(Command::Run(run)) => run,
                Some(_) => return None,
            };
            if run.file.is_some() {
                run.text.as_ref()?;
                let has_passed_dashes = words[..end].iter().any(|word| word == "--");
                let skipped = usize::from(words[end] == "--" && !has_passed_dashes);
                run.arguments.extend_from_slice(&words[end + skipped..]);
                return Some(cli);
            }
        }
        None
    }

    pub fn completions(shell: Shell) -> Vec<u8> {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "ellone", &mut script);
        script
    }
}

/// A grammar file or a guess in the verb's place gets the list of verbs.
fn with_verbs(mut error: clap::Error) -> clap::Error {
    if error.kind() == ErrorKind::InvalidSubcommand
        && std::env::args_os().any(|word| word == "grammar")
        && let Some(grammar) = Cli::command().find_subcommand("grammar")
    {
        let verbs: Vec<&str> = grammar.get_subcommands().map(clap::Command::get_name).collect();
        let tip = format!(
            "`ellone grammar` takes a verb and then the file; the verbs are {}",
            verbs.join(", ")
        );
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

impl Options {
    /// Those of a script that has no `use` line.
    pub fn numbers(&self) -> Numbers {
        if self.exact { Numbers::Exact } else { Numbers::Float }
    }

    pub fn apply_to(&self, limits: &mut Limits) {
        (limits.max_steps, limits.timeout) = (self.max_steps, self.timeout);
        (limits.max_memory, limits.max_source_size) = (self.max_memory, self.max_source_size);
        (limits.max_check_memory, limits.max_output) = (self.max_check_memory, self.max_output);
        // More are kept than shown, so that they can be counted and fixed.
        limits.max_reports =
            if self.max_errors == 0 { usize::MAX } else { limits.max_reports.max(self.max_errors) };
        limits.max_depth = self.max_depth.unwrap_or(limits.max_depth);
        limits.max_integer_bits = self.max_integer_bits.unwrap_or(limits.max_integer_bits);
        limits.max_nesting = self.max_nesting.unwrap_or(limits.max_nesting);
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if ellone::syntax::is_name(name.trim()) && !value.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.to_owned()))
        }
        _ => Err("write a name, `=` and an expression, as in price=9.5"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("write a number of seconds above zero, such as 2 or 0.5")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|prefix| matches!(unit.strip_prefix(prefix), Some("" | "B" | "IB")));
    let bytes = digits
        .parse::<usize>()
        .ok()
        .zip(power)
        .and_then(|(count, power)| count.checked_mul(1024usize.checked_pow(power as u32)?));
    bytes.ok_or("write a whole number of bytes, or one with K, M or G, such as 64M")
}
