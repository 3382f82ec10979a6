//! The verbs and flags of `ellone grammar`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum};
use ellone_workbench::lr::Kind;
use ellone_workbench::methods::{Method, Recovery};
use ellone_workbench::recognizer::Language;
use ellone_workbench::transform::Transformation;
use ellone_workbench::verbs::{Form, Show};
use ellone_workbench::{Notation, Spelling};

use crate::files;

#[derive(Args)]
pub struct Grammar {
    #[command(subcommand)]
    pub verb: Verb,
    /// The file's format; bare brackets and * + ? are terminals in bnf, and group and repeat in
    /// ebnf [default: detected]
    #[arg(long, global = true, value_enum)]
    pub notation: Option<NotationName>,
    /// What a run such as aSb is: one symbol (words), or one for each letter [default: detected]
    #[arg(long, global = true, value_enum)]
    pub symbols: Option<SpellingName>,
    /// The start symbol [default: the file's]
    #[arg(long, global = true, value_name = "RULE")]
    pub start: Option<String>,
}

#[derive(Args)]
pub struct File {
    /// The grammar; `-` is standard input [default: Ellone's own]
    file: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Verb {
    /// Is it LL(1)? Conflicts, left recursion, cycles and useless symbols
    Check(File),
    /// Nullable, FIRST and FOLLOW
    Sets {
        #[command(flatten)]
        file: File,
        /// Say why TOKEN is in FIRST or FOLLOW of RULE
        #[arg(long, num_args = 2, value_names = ["RULE", "TOKEN"], allow_hyphen_values = true, action = clap::ArgAction::Set)]
        why: Vec<String>,
        /// Give FIRST of a string of symbols
        #[arg(long, value_name = "SYMBOLS", allow_hyphen_values = true, conflicts_with = "why")]
        first: Option<String>,
    },
    /// The LL(1) table or an LR one; also with --format markdown or csv, and for LR dot or svg
    Table {
        #[command(flatten)]
        file: File,
        /// Give each rule, synch action and error handler its number
        #[arg(long)]
        numbered: bool,
        /// The kind of table
        #[arg(long, value_enum, default_value = "ll1")]
        method: TableName,
    },
    /// Rewrite it; with no rewriting named, remove left recursion and left-factor
    Transform(Transform),
    /// Parse an input or a file; trees also with --format dot or svg
    #[command(
        override_usage = "ellone grammar parse [OPTIONS] [FILE] <INPUT>\n       ellone grammar parse [OPTIONS] <FILE> --file <TEXT>"
    )]
    Parse(Parse),
    /// Print a recursive-descent recogniser, which reads terminals from standard input
    Descent {
        #[command(flatten)]
        file: File,
        #[arg(long, value_enum, default_value = "python")]
        language: LanguageName,
    },
    /// Run a pushdown automaton on an input
    #[command(alias = "pda")]
    Pushdown {
        /// Its moves, each like `q0, a, Z -> q1, A Z`; `-` is standard input
        table: PathBuf,
        /// The symbols to read, with or without spaces
        #[arg(id = "sentence", value_name = "INPUT")]
        input: String,
    },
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
pub struct Transform {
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
    pub order: Vec<String>,
    /// Show each step
    #[arg(long)]
    pub steps: bool,
}

#[derive(Args)]
pub struct Parse {
    /// The grammar; `-` is standard input [default: Ellone's own]
    #[arg(value_name = "FILE", required_unless_present = "text")]
    pub first: Option<OsString>,
    /// The terminals, with or without spaces; put `--` before one that begins with `-`
    #[arg(value_name = "INPUT", conflicts_with = "text")]
    pub second: Option<String>,
    /// Parse this file by the grammar's %pattern and %skip, and give its tree; `-` is standard input
    #[arg(long = "file", value_name = "TEXT")]
    pub text: Option<PathBuf>,
    /// [default: table]
    #[arg(long, value_enum)]
    pub method: Option<MethodName>,
    /// What the table driver does about errors [default: phrase]
    #[arg(long, value_enum)]
    pub recovery: Option<RecoveryName>,
    /// What to show [default: the trace, or the general method's trees]
    #[arg(long, value_enum, value_delimiter = ',')]
    pub show: Vec<ShowName>,
}

/// The command line's names for the workbench's choices.
macro_rules! choices {
    ($($name:ident for $target:ident { $($(#[$doc:meta])* $variant:ident,)* })*) => {$(
        #[derive(Clone, Copy, ValueEnum)]
        pub enum $name { $($(#[$doc])* $variant,)* }

        impl From<$name> for $target {
            fn from(name: $name) -> $target {
                match name { $($name::$variant => $target::$variant,)* }
            }
        }
    )*};
}

choices! {
    NotationName for Notation { Bnf, Ebnf, Yacc, Antlr, Iso, W3c, Abnf, }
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
    LanguageName for Language { Python, C, }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TableName {
    Ll1,
    Lr0,
    #[value(alias = "slr")]
    Slr1,
    #[value(alias = "lalr")]
    Lalr1,
    Lr1,
}

impl TableName {
    pub fn lr_kind(self) -> Option<Kind> {
        match self {
            TableName::Ll1 => None,
            TableName::Lr0 => Some(Kind::Lr0),
            TableName::Slr1 => Some(Kind::Slr1),
            TableName::Lalr1 => Some(Kind::Lalr1),
            TableName::Lr1 => Some(Kind::Lr1),
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MethodName {
    /// The LL(1) table driver
    Table,
    /// Recursive descent that tries every alternative
    Backtrack,
    /// Recursive descent by FIRST and FOLLOW
    Predictive,
    /// Bottom-up, on the LALR(1) or LR(1) table
    ShiftReduce,
    /// Bottom-up on that table, with its states shown
    Lr0,
    Slr1,
    Lalr1,
    Lr1,
    /// Its finite or pushdown automaton
    Automaton,
    /// Any grammar: Earley's algorithm, or a search for a derivation
    General,
}

impl Parse {
    /// One word alone is the input, for Ellone's own grammar.
    pub fn grammar(&self) -> Option<&Path> {
        self.first
            .as_deref()
            .filter(|_| self.second.is_some() || self.text.is_some())
            .map(Path::new)
    }

    pub fn method(&self) -> Method {
        match self.method.unwrap_or(MethodName::Table) {
            MethodName::Table => Method::Table(self.recovery.map_or(Recovery::Phrase, Into::into)),
            MethodName::Backtrack => Method::Backtrack,
            MethodName::Predictive => Method::Predictive,
            MethodName::ShiftReduce => Method::ShiftReduce,
            MethodName::Lr0 => Method::Lr(Kind::Lr0),
            MethodName::Slr1 => Method::Lr(Kind::Slr1),
            MethodName::Lalr1 => Method::Lr(Kind::Lalr1),
            MethodName::Lr1 => Method::Lr(Kind::Lr1),
            MethodName::Automaton => Method::Automaton,
            MethodName::General => Method::General,
        }
    }
}

impl Verb {
    pub fn file(&self) -> Option<&Path> {
        match self {
            Verb::Check(file)
            | Verb::Classify(file)
            | Verb::Sets { file, .. }
            | Verb::Table { file, .. }
            | Verb::Descent { file, .. }
            | Verb::Ambiguity { file, .. }
            | Verb::Generate { file, .. }
            | Verb::Report { file, .. }
            | Verb::Transform(Transform { file, .. }) => file.file.as_deref(),
            Verb::Parse(parse) => parse.grammar(),
            Verb::Pushdown { table, .. } => Some(table),
        }
    }

    /// What is wrong with asking for this in `form`.
    pub fn complaint(&self, form: Form) -> Option<&'static str> {
        match (self, form) {
            (Verb::Parse(Parse { recovery: Some(_), method: Some(method), .. }), _)
                if *method != MethodName::Table =>
            {
                Some("`--recovery` is for `--method table`")
            }
            (Verb::Parse(Parse { text: Some(text), .. }), _)
                if files::is_standard_input(text)
                    && self.file().is_some_and(files::is_standard_input) =>
            {
                Some("the grammar and the text cannot both be standard input")
            }
            (_, Form::Text(_) | Form::Json)
            | (Verb::Parse(_), _)
            | (Verb::Ambiguity { .. }, Form::Dot | Form::Svg) => None,
            (Verb::Table { method, .. }, _) if *method != TableName::Ll1 => None,
            (
                Verb::Table { .. } | Verb::Sets { first: None, .. } | Verb::Pushdown { .. },
                Form::Markdown | Form::Csv,
            ) => None,
            _ => Some(
                "markdown and csv are for `sets`, `table`, `parse` and `pushdown`; dot and svg are for \
                 `parse`, `ambiguity` and LR tables",
            ),
        }
    }
}

impl Transform {
    pub fn chosen(&self) -> Vec<Transformation> {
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
