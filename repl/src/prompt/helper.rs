//! The line editor's questions: is the entry finished, what completes it, what to hint and colour.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use ellone_editor::open_call;
use rustyline::Context;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::lines::{MARKED_BREAK, Progress, progress};
use super::{State, complete, highlight};

pub struct Helper {
    pub(super) state: Rc<RefCell<State>>,
    pub has_color: bool,
    /// Whether the entry is being drawn for the last time, when no bracket is to be marked.
    pub is_entered: Cell<bool>,
}

impl rustyline::Helper for Helper {}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if progress(context.input()) == Progress::Finished {
            ValidationResult::Valid(None)
        } else {
            ValidationResult::Incomplete
        })
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        entry: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        complete::candidates(&self.state.borrow(), entry, cursor)
    }
}

/// Words to read, which no key turns into input.
pub struct Hint(String);

impl rustyline::hint::Hint for Hint {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Helper {
    type Hint = Hint;

    fn hint(&self, entry: &str, cursor: usize, _: &Context) -> Option<Hint> {
        let state = self.state.borrow();
        let words = match entry.strip_suffix(MARKED_BREAK).map(progress) {
            _ if cursor < entry.len() => return None,
            _ if entry.is_empty() => {
                let kind =
                    if state.correction.as_ref()?.is_certain { "corrected" } else { "suggested" };
                format!("(Tab brings up the {kind} entry)")
            }
            Some(Progress::MayTakeElse) => "(`else`, or an empty line to run it)".to_owned(),
            Some(_) => return None,
            None => {
                format!("  {}", state.session.signature(&entry[open_call(entry)?.name.range()])?)
            }
        };
        Some(Hint(words))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, entry: &'l str, cursor: usize) -> Cow<'l, str> {
        highlight::painted(entry, Some(cursor).filter(|_| !self.is_entered.get()), self.has_color)
            .into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        if self.has_color { format!("\x1b[2m{hint}\x1b[0m").into() } else { hint.into() }
    }

    fn highlight_char(&self, entry: &str, _: usize, kind: CmdKind) -> bool {
        self.is_entered.set(kind == CmdKind::ForcedRefresh);
        self.has_color
            || entry.contains(MARKED_BREAK)
            || entry.contains(|c: char| c.is_control() && !c.is_whitespace())
    }
}
