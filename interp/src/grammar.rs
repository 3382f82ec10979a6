//! A parser for any LL(1) language, from its grammar file alone. It needs the feature `grammar`.
//!
//! ```
//! # fn main() -> Result<(), ellone::Error> {
//! let parser = ellone::grammar::Parser::new(
//!     r#"list ::= "(" NUMBER { "," NUMBER } ")"
//!        %pattern NUMBER /[0-9]+/
//!        %skip /\s+/"#,
//! )?;
//! let tree = parser.parse("(1, 20)")?;
//! let numbers = tree.root().children().filter(|node| node.name() == "NUMBER");
//! assert_eq!(numbers.map(|node| node.text()).collect::<Vec<_>>(), ["1", "20"]);
//!
//! let error = parser.parse("(1, 20").unwrap_err();
//! assert_eq!(error.diagnostics()[0].fix.as_ref().unwrap().description, "insert `)`");
//! # Ok(()) }
//! ```

use ellone_diagnostics::{Diagnostic, Source};
use ellone_parser::text::TextParser;
pub use ellone_parser::text::{Limits, Node, Tree};

use crate::Error;

/// A checked grammar with its lexer. It is `Send` and `Sync`, and made once for many texts.
#[derive(Debug)]
pub struct Parser(TextParser);

impl Parser {
    /// Reads a grammar file. It is refused if it is not LL(1), or has a pattern that is of no use.
    pub fn new(grammar: impl Into<Source>) -> Result<Parser, Error> {
        TextParser::read(&grammar.into()).map(Parser).map_err(Error::new)
    }

    /// The tree of a text, or all its errors with their fixes.
    pub fn parse(&self, text: impl Into<Source>) -> Result<Tree, Error> {
        self.0.parse(&text.into()).map_err(Error::new)
    }

    /// What is doubtful about the grammar, such as a token that has no pattern.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// What one text may ask for.
    pub fn limits_mut(&mut self) -> &mut Limits {
        &mut self.0.limits
    }
}
