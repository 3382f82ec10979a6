//! The front end alone: tokens, the tree and syntax errors, with nothing checked or run.
//!
//! ```
//! let (tree, errors) = ellone::syntax::parse("let total = (1 + 2");
//! assert_eq!(errors[0].code, ellone::Code::UnclosedBracket);
//! assert_eq!(tree.unwrap().statements().len(), 1);
//! ```

mod tree;

pub use ellone_diagnostics::words::printable;
pub use ellone_lexer::{Token, TokenKind, is_name};
pub use ellone_parser::syntax::ast::{Arithmetic, Comparison, Name, NodeId, Nodes};
use ellone_parser::syntax::{self, Options};
pub use tree::{Ast, BinaryOp, Node, UnaryOp};

use ellone_diagnostics::{Diagnostic, Source};

use crate::builtins;

/// The tokens of `text`, comments included. Bad text gives tokens too.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    ellone_lexer::tokens(text)
}

/// The tree and all syntax errors. After errors the tree is that of the repaired text; there is
/// none if the text is nested too deep or past repair.
pub fn parse(source: impl Into<Source>) -> (Option<Ast>, Vec<Diagnostic>) {
    let parsed = syntax::parse(
        &source.into(),
        &|name| builtins::find(name).map(|builtin| builtin.for_checker().argument_counts()),
        Options::default(),
    );
    (parsed.ast.map(Ast), parsed.errors)
}

/// What could come after a text that has no error so far.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prospect {
    /// Exactly the kinds of token that could come next.
    pub next: Vec<TokenKind>,
    /// Whether the text is a whole script as it is.
    pub is_complete: bool,
}

/// What could come after `text`, for prompts and editors; `None` if it is already wrong.
pub fn prospect(text: &str) -> Option<Prospect> {
    syntax::continuations(text).map(|(next, is_complete)| Prospect { next, is_complete })
}
