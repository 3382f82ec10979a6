//! Entries of several lines: when Enter begins another, and how that is marked.
//!
//! rustyline has no prompt for further lines. So each begins with a wide space of its own, which is
//! drawn as the mark and taken out before the entry is used or stored.

use ellone::Code;
use ellone::syntax::{self, TokenKind};
use rustyline::{
    CharSearch, Cmd, ConditionalEventHandler, Event, EventContext, Movement, RepeatCount,
};

/// A line break and the space that stands for the mark.
pub const MARKED_BREAK: &str = "\n\u{3000}";
/// As wide as that space, and as the prompt.
pub const MARK: &str = "… ";

pub fn marked(entry: &str) -> String {
    entry.replace('\n', MARKED_BREAK)
}

pub fn unmarked(entry: &str) -> String {
    entry.replace(MARKED_BREAK, "\n")
}

#[derive(Debug, PartialEq)]
pub enum Progress {
    /// Complete, or already wrong.
    Finished,
    Unfinished,
    /// Complete, but of several lines and able to take an `else`.
    MayTakeElse,
}

pub fn progress(entry: &str) -> Progress {
    let Some(prospect) = syntax::prospect(entry) else { return Progress::Finished };
    let is_last_line_blank = entry.rsplit_once('\n').map(|(_, last)| last.trim().is_empty());
    if prospect.is_complete {
        let may_take_else =
            is_last_line_blank == Some(false) && prospect.next.contains(&TokenKind::Else);
        return if may_take_else { Progress::MayTakeElse } else { Progress::Finished };
    }
    if is_last_line_blank == Some(true) && ends_in_operator(entry) || is_finished_elsewhere(entry) {
        Progress::Finished
    } else {
        Progress::Unfinished
    }
}

/// After anything else, an empty line may be only layout.
fn ends_in_operator(entry: &str) -> bool {
    use TokenKind::{
        CloseBrace, CloseBracket, CloseParen, Comma, Comment, Do, Else, False, Name, Nil, Number,
        OpenBrace, OpenBracket, OpenParen, Semicolon, String, Then, True,
    };
    syntax::tokens(entry).filter(|token| token.kind != Comment).last().is_some_and(|last| {
        !matches!(
            last.kind,
            OpenBrace | OpenBracket | OpenParen | Comma | Semicolon | Then | Else | Do
        ) && !matches!(
            last.kind,
            CloseBrace | CloseBracket | CloseParen | Name | Number | String | True | False | Nil
        ) && !matches!(
            last.kind,
            TokenKind::Break | TokenKind::Continue | TokenKind::Return | TokenKind::Use
        ) && !matches!(last.kind, TokenKind::FilledString | TokenKind::FilledEnd)
    })
}

/// `15%`, `5.` and `2 + 2 =` could go on here, but are whole as a calculator's input.
fn is_finished_elsewhere(entry: &str) -> bool {
    ends_in_operator(entry)
        && syntax::parse(entry).1.iter().all(|error| error.code == Code::ForeignSyntax)
}

/// Enter begins a marked line while the entry goes on.
pub struct Enter;

impl ConditionalEventHandler for Enter {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        (progress(context.line()) != Progress::Finished)
            .then(|| Cmd::Insert(1, MARKED_BREAK.to_owned()))
    }
}

/// Backspace takes a mark away together with its line break.
pub struct Backspace;

impl ConditionalEventHandler for Backspace {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        context.line()[..context.pos()]
            .ends_with(MARKED_BREAK)
            .then_some(Cmd::Kill(Movement::ViCharSearch(1, CharSearch::Backward('\n'))))
    }
}

#[cfg(test)]
mod tests {
    use super::{Progress, progress};

    #[test]
    fn a_calculators_endings_do_not_wait() {
        for entry in ["80 * 15%", "5.", "x = 5.", "2+2=", "sqrt(4) =", "rate%", "n--", "200 - 15%"]
        {
            assert_eq!(progress(entry), Progress::Finished, "{entry}");
        }
    }

    #[test]
    fn what_can_only_go_on_waits() {
        for entry in [
            "10 %",
            "x =",
            "xs[0] =",
            "fn f(x) =",
            "m.",
            "1 +",
            "[1,\n",
            "fn f() {\n",
            "if x then\n",
            "let x =",
        ] {
            assert_eq!(progress(entry), Progress::Unfinished, "{entry}");
        }
    }

    #[test]
    fn an_empty_line_after_an_operator_ends_the_wait() {
        for entry in ["1 +\n", "(1 *\n\u{3000}", "x =\n", "a and # why\n"] {
            assert_eq!(progress(entry), Progress::Finished, "{entry}");
        }
    }
}
