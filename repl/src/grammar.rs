//! `ellone grammar`: the workbench's verbs and flags.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use ellone::Source;
use ellone_workbench::methods::{Method, Recovery};
use ellone_workbench::transform::Transformation;
use ellone_workbench::verbs::{self, Form, Show};
use ellone_workbench::{MAX_FILE_SIZE, Notation, ReadOptions, Refusal, Report, Spelling, Subject};

use crate::arguments::Format;
use crate::output::{Output, cause, terminal_width};
use crate::{Outcome, Status, files};

/// Without a terminal, a table may be this wide.
const PAGE_WIDTH: usize = 160;

#[derive(Args)]
pub struct Grammar {
    #[command(subcommand)]
    verb: Verb,
    /// What bare brackets and * + ? are: terminals (bnf), or groups and repetition (ebnf)
    /// [default: detected]
    #[arg(long, global = true, value_enum)]
    notation: Option<NotationName>,
    /// What a run such as aSb is: one symbol (words), or one for each letter [default: detected]
    #[arg(long, global = true, value_enum)]
    symbols: Option<SpellingName>,
}

#[derive(Args)]
struct File {
    /// The grammar; `-` is standard input [default: Ellone's own]
    file: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Verb {
    /// Is it LL(1)? Conflicts, left recursion, cycles and useless symbols
    Check(File),
    /// Nullable, FIRST and FOLLOW
    Sets {
        #[command(flatten)]
        file: File,
        /// Say why TOKEN is in FIRST or FOLLOW of RULE
        #[arg(long, num_args = 2, value_names = ["RULE", "TOKEN"], allow_hyphen_values = true, action = clap::ArgAction::Set)]
        why: Vec<String>,
    },
    /// The LL(1) table; also with --format markdown or csv
    Table {
        #[command(flatten)]
        file: File,
        /// Give each rule, synch action and error handler its number
        #[arg(long)]
        numbered: bool,
    },
    /// Rewrite it; with no rewriting named, remove left recursion and left-factor
    Transform(Transform),
    /// Parse an input; trees also with --format dot or svg
    #[command(allow_missing_positional = true)]
    Parse(Parse),
    /// Find a sentence with two trees, or prove that there is none
    Ambiguity {
        #[command(flatten)]
        file: File,
        /// The longest sentence to look at
        #[arg(long, value_name = "N", default_value = "12")]
        max_length: u16,
    },
    /// Its Chomsky type and parser classes
    Classify(File),
    /// Its shortest sentences, or random ones
    Generate {
        #[command(flatten)]
        file: File,
        /// How many
        #[arg(long, value_name = "N", default_value = "20")]
        count: usize,
        /// Make random ones, the same for the same seed
        #[arg(long)]
        seed: Option<u64>,
    },
    /// One HTML page with diagrams, sets, the table and the conflicts
    Report {
        #[command(flatten)]
        file: File,
        /// Where to write it [default: standard output]
        #[arg(short, long, value_name = "PAGE.html")]
        output: Option<PathBuf>,
        /// Show the trace and tree of this input too
        #[arg(long, value_name = "INPUT", allow_hyphen_values = true)]
        parse: Option<String>,
    },
}

#[derive(Args)]
struct Transform {
    #[command(flatten)]
    file: File,
    /// Remove left recursion of every kind
    #[arg(long)]
    left_recursion: bool,
    /// Factor out common beginnings
    #[arg(long)]
    left_factor: bool,
    /// Remove unproductive and unreachable symbols
    #[arg(long)]
    useless: bool,
    /// Give each level of %left, %right and %nonassoc its own rule
    #[arg(long)]
    precedence: bool,
    /// Rewrite a dangling else into matched and open statements
    #[arg(long)]
    dangling_else: bool,
    /// The non-terminals to take first in removing left recursion
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    order: Vec<String>,
    /// Show each step
    #[arg(long)]
    steps: bool,
}

#[derive(Args)]
struct Parse {
    #[command(flatten)]
    file: File,
    /// The terminals, with or without spaces; put `--` before one that begins with `-`
    #[arg(id = "sentence", value_name = "INPUT")]
    input: String,
    #[arg(long, value_enum, default_value = "table")]
    method: MethodName,
    /// What the table driver does about errors [default: phrase]
    #[arg(long, value_enum)]
    recovery: Option<RecoveryName>,
    /// What to show [default: the trace, or the general method's trees]
    #[arg(long, value_enum, value_delimiter = ',')]
    show: Vec<ShowName>,
}

/// The command line's names for the workbench's choices.
macro_rules! choices {
    ($($name:ident for $target:ident { $($(#[$doc:meta])* $variant:ident $(($value:expr))?,)* })*) => {$(
        #[derive(Clone, Copy, ValueEnum)]
        enum $name { $($(#[$doc])* $variant,)* }

        impl From<$name> for $target {
            fn from(name: $name) -> $target {
                match name { $($name::$variant => $target::$variant $(($value))?,)* }
            }
        }
    )*};
}

choices! {
    NotationName for Notation { Bnf, Ebnf, }
    SpellingName for Spelling { Words, Letters, }
    ShowName for Show { Trace, Leftmost, Rightmost, Tree, }
    RecoveryName for Recovery {
        /// Skip to FOLLOW, then pop
        Follow,
        /// By the synch table
        Panic,
        /// The local repairs that Ellone uses
        Phrase,
        /// The fewest edits for the whole input
        Global,
    }
    MethodName for Method {
        /// The LL(1) table driver
        Table(Recovery::Phrase),
        /// Recursive descent that tries every alternative
        Backtrack,
        /// Recursive descent by FIRST and FOLLOW
        Predictive,
        /// Bottom-up, on LR tables
        ShiftReduce,
        /// Its finite or pushdown automaton
        Automaton,
        /// Any grammar: Earley's algorithm, or a search for a derivation
        General,
    }
}

impl Verb {
    fn file(&self) -> Option<&PathBuf> {
        let (Verb::Check(file)
        | Verb::Classify(file)
        | Verb::Sets { file, .. }
        | Verb::Table { file, .. }
        | Verb::Ambiguity { file, .. }
        | Verb::Generate { file, .. }
        | Verb::Report { file, .. }
        | Verb::Transform(Transform { file, .. })
        | Verb::Parse(Parse { file, .. })) = self;
        file.file.as_ref()
    }

    /// What is wrong with asking for this in `form`.
    fn complaint(&self, form: Form) -> Option<&'static str> {
        match (self, form) {
            (Verb::Parse(Parse { recovery: Some(_), method, .. }), _)
                if !matches!(method, MethodName::Table) =>
            {
                Some("`--recovery` is for `--method table`")
            }
            (_, Form::Text(_))
            | (Verb::Parse(_), _)
            | (Verb::Ambiguity { .. }, Form::Dot | Form::Svg) => None,
            (Verb::Table { .. } | Verb::Sets { .. }, Form::Markdown | Form::Csv) => None,
            _ => Some(
                "markdown and csv are for `sets`, `table` and `parse`; dot and svg are for \
                 `parse` and `ambiguity`",
            ),
        }
    }

    fn report(&self, subject: &Subject, form: Form, output: &Output) -> Result<Report, Refusal> {
        match self {
            Verb::Check(_) => verbs::check(subject, output.error_limit()),
            Verb::Sets { why, .. } if let [rule, token] = why.as_slice() => {
                verbs::why(subject, rule, token)
            }
            Verb::Sets { .. } => verbs::sets(subject, form),
            Verb::Table { numbered, .. } => verbs::table(subject, *numbered, form),
            Verb::Transform(transform) => {
                verbs::transform(subject, &transform.chosen(), &transform.order, transform.steps)
            }
            Verb::Parse(Parse { input, method, recovery, show, .. }) => {
                let method =
                    recovery.map_or((*method).into(), |recovery| Method::Table(recovery.into()));
                verbs::parse(
                    subject,
                    input,
                    method,
                    &show.iter().map(|&part| part.into()).collect::<Vec<_>>(),
                    form,
                )
            }
            Verb::Ambiguity { max_length, .. } => {
                verbs::ambiguity(subject, usize::from(*max_length), form)
            }
            Verb::Classify(_) => verbs::classify(subject),
            Verb::Generate { count, seed, .. } => verbs::generate(subject, *count, *seed),
            Verb::Report { parse, .. } => verbs::page(subject, parse.as_deref()),
        }
    }
}

impl Transform {
    fn chosen(&self) -> Vec<Transformation> {
        let flags = [
            (self.left_recursion, Transformation::LeftRecursion),
            (self.left_factor, Transformation::LeftFactor),
            (self.useless, Transformation::Useless),
            (self.precedence, Transformation::Precedence),
            (self.dangling_else, Transformation::DanglingElse),
        ];
        let named: Vec<Transformation> = flags
            .into_iter()
            .filter_map(|(is_set, transformation)| is_set.then_some(transformation))
            .collect();
        if named.is_empty() {
            vec![Transformation::LeftRecursion, Transformation::LeftFactor]
        } else {
            named
        }
    }
}

impl Grammar {
    pub fn run(&self, format: Option<Format>, output: &Output) -> Outcome {
        let form = format
            .and_then(Format::form)
            .unwrap_or(Form::Text(terminal_width().unwrap_or(PAGE_WIDTH)));
        if let Some(complaint) = self.verb.complaint(form) {
            return Err(output.trouble(complaint));
        }
        let source: Source = match self.verb.file() {
            // The reader has its own limit, which counts the decoded text.
            Some(path) => {
                files::read(path, 4 * MAX_FILE_SIZE).map_err(|unread| unread.report(output))?
            }
            None => Subject::own_source(),
        };
        let options = ReadOptions {
            notation: self.notation.map(Into::into),
            spelling: self.symbols.map(Into::into),
        };
        let subject = Subject::read(&source, options).map_err(|errors| output.report(&errors))?;
        output.report(subject.warnings());
        let report =
            self.verb.report(&subject, form, output).map_err(|refusal| output.report(&refusal))?;
        match &self.verb {
            Verb::Report { output: Some(path), .. } if !files::is_standard_input(path) => {
                if self.verb.file().is_some_and(|grammar| files::is_same(grammar, path)) {
                    return Err(output.trouble("the page would overwrite the grammar"));
                }
                std::fs::write(path, &report.text).map_err(|error| {
                    output.trouble(&format!("cannot write {}: {}", path.display(), cause(&error)))
                })?;
            }
            _ if format == Some(Format::Json) => _ = output.line(&report.json_line()),
            _ => _ = output.write(report.text.as_bytes()),
        }
        output.report(&report.diagnostics);
        if report.is_success { Ok(()) } else { Err(Status::Errors) }
    }
}
