//! Studying a grammar: the verbs of `ellone grammar`, and the algorithms behind them.
//!
//! A [`Subject`] is a grammar file that has been read. Each function of [`verbs`] turns one into a
//! [`Report`]. Every parsing method gives the same [`methods::Run`], every trace is a [`Grid`] and
//! every tree a [`Tree`]. Every search is bounded by a count of work, and says so if it stops
//! there.
//!
//! This crate serves the `ellone` command, whose flags and JSON are stable; its Rust items are not.

pub mod ambiguity;
mod helpers;
mod input;
pub mod lr;
pub mod methods;
pub mod recognizer;
mod render;
pub mod sentences;
mod subject;
pub mod transform;
mod tree;
pub mod verbs;

use ellone_diagnostics::Diagnostic;

pub use ellone_grammar::read::{MAX_FILE_SIZE, Notation, Options as ReadOptions, Spelling};
pub use input::Input;
pub use render::Grid;
pub use subject::Subject;
pub use tree::Tree;

/// Why a verb has no result.
pub type Refusal = Vec<Diagnostic>;

/// A verb's result.
#[derive(Debug)]
pub struct Report {
    /// For people, or in the form that was asked for.
    pub text: String,
    /// The same for programs, as JSON. Where it is large, it is made only for [`verbs::Form::Json`].
    pub json: String,
    /// What was found at places in the grammar or the input.
    pub diagnostics: Vec<Diagnostic>,
    /// False if the grammar is not LL(1) where that was the question, or the input is rejected.
    pub is_success: bool,
}

impl Report {
    fn new(text: String, json: impl ToString) -> Report {
        Report { text, json: json.to_string(), diagnostics: Vec::new(), is_success: true }
    }

    /// The JSON on one line, with nothing in it that a terminal would obey.
    pub fn json_line(&self) -> String {
        ellone_diagnostics::words::printable_json(&self.json)
    }

    /// Adds a field to the JSON, which is an object with some.
    fn add_field(&mut self, name: &str, value: impl std::fmt::Display) {
        if self.json.pop().is_some() {
            self.json += &format!(",\"{name}\":{value}}}");
        }
    }
}
