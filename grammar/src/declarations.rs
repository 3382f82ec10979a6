//! What a grammar file says beside its rules, on lines that begin with `%`.

use std::collections::BTreeMap;

use ellone_diagnostics::Span;

use crate::read::Characters;
use crate::{NonTerminal, ProductionId, Symbol, Terminal};

/// All declarations of a grammar.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// `%resolve RULE TOKEN`.
    pub resolutions: Vec<Resolution>,
    /// `%describe SYMBOL "words"`: what messages call a symbol.
    pub descriptions: Vec<(Symbol, String)>,
    /// `%class "words" TOKEN…`.
    pub classes: Vec<Class>,
    /// `%open TOKEN…`: terminals with many spellings, such as names and numbers.
    pub open: Vec<Terminal>,
    /// `%name TOKEN`: the terminal that a misspelt keyword is read as.
    pub name: Option<Terminal>,
    /// `%line_break TOKEN RULE`.
    pub line_breaks: Option<LineBreaks>,
    /// `%left`, `%right` and `%nonassoc`, loosest first.
    pub precedence: Vec<Precedence>,
    /// `%prec`: the level that a production has in the place of its last terminal's, if any.
    pub production_levels: BTreeMap<ProductionId, Option<usize>>,
    /// `%pattern` and `%skip`, in the order of the file.
    pub token_patterns: Vec<TokenPattern>,
    /// `%error`, `%suggest`, `%either` and `%explain`.
    pub error_productions: Vec<ErrorProduction>,
    /// The terminals that stand for some characters. No two share one.
    pub characters: Vec<(Terminal, Characters)>,
    /// The terminals that stand for their name in any case of its letters, in order.
    pub caseless: Vec<Terminal>,
}

impl Declarations {
    /// What messages call `symbol`, if the grammar says.
    pub fn description(&self, symbol: Symbol) -> Option<&str> {
        self.descriptions
            .iter()
            .find(|(described, _)| *described == symbol)
            .map(|(_, words)| words.as_str())
    }

    /// The first class that holds `terminal`.
    pub fn class_of(&self, terminal: Terminal) -> Option<&Class> {
        self.classes.iter().find(|class| class.members.contains(&terminal))
    }
}

/// Settles a FIRST/FOLLOW conflict for the alternative that begins with the token.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The table's row.
    pub nonterminal: NonTerminal,
    /// The table's column.
    pub terminal: Terminal,
    /// The declaration in the source.
    pub span: Span,
}

/// Terminals that play one role but differ in meaning, so that choosing one is a guess.
#[derive(Clone, Debug)]
pub struct Class {
    /// What messages call any of them, such as "an operator".
    pub description: String,
    /// The terminals.
    pub members: Vec<Terminal>,
}

/// A line break is read as `terminal` where the parser can take that, and the next token can
/// begin `statement`. Elsewhere it is white space.
#[derive(Clone, Copy, Debug)]
pub struct LineBreaks {
    /// The terminal that stands for the line break.
    pub terminal: Terminal,
    /// The rule that a new line may begin.
    pub statement: NonTerminal,
}

/// How operators of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a ^ b ^ c` is `a ^ (b ^ c)`.
    Right,
    /// `a < b < c` is an error.
    None,
    /// Bison's `%precedence`, which leaves `a + b + c` a conflict.
    Unstated,
}

/// One level of operators.
#[derive(Clone, Debug)]
pub struct Precedence {
    /// How they group.
    pub associativity: Associativity,
    /// The operators; `None` is juxtaposition, written `JUXTAPOSE`.
    pub operators: Vec<Option<Terminal>>,
}

/// The texts of a token, or of what stands between tokens.
#[derive(Clone, Debug)]
pub struct TokenPattern {
    /// `None` for `%skip`.
    pub terminal: Option<Terminal>,
    /// A regular expression, as it is written: with its slashes and any flags after them.
    pub written: String,
    /// Where.
    pub span: Span,
}

/// A known mistake: what it looks like, what to say, and how to mend it. It is no part of the
/// table, and is tried only where a parse has already failed.
#[derive(Clone, Debug)]
pub struct ErrorProduction {
    /// The message; `$1` stands for the first text that is rewritten.
    pub message: String,
    /// What its rewrites are good for.
    pub remedy: Remedy,
    /// The forms that the mistake takes, or the readings that it has.
    pub patterns: Vec<Vec<PatternPart>>,
}

/// How far the rewrites of an error production are trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// `%error`: they are a certain fix.
    Certain,
    /// `%suggest`: each pattern that fits gives a suggestion.
    Suggested,
    /// `%either`: the same, but the production applies only if two patterns fit.
    Either,
    /// `%explain`: they only let the parse go on, and are not shown.
    Hidden,
}

/// One part of an error production's pattern.
#[derive(Clone, Debug)]
pub enum PatternPart {
    /// Something to match.
    Match(Element),
    /// `X/Y`: the first of these that matches. With `?` after it, matching none will do.
    OneOf {
        /// The choices.
        elements: Vec<Element>,
        /// Whether all may fail.
        optional: bool,
    },
    /// `...`: as few tokens as will do, with their brackets balanced.
    Anything,
    /// `[`: what is matched from here on is rewritten.
    Begin,
    /// `-> "text"]`.
    End(Rewrite),
}

/// What an error production can match.
#[derive(Clone, Debug)]
pub enum Element {
    /// A token, or touching tokens, spelt so, in either case.
    Text(String),
    /// A terminal, or as much as a rule can take.
    Symbol(Symbol),
    /// `KNOWN`: a name that is predefined or occurs elsewhere.
    KnownName,
    /// `CALLED`: the name of a function of one argument.
    CalledName,
    /// `TOUCH`: no space here.
    Touching,
    /// `LINE_START`, or `LINE_END`: a line boundary here.
    LineBoundary,
    /// `REST_OF_LINE`: any tokens up to the line's end.
    RestOfLine,
    /// `INDENTED`: the following lines that are indented more than the pattern's first.
    Indented,
    /// `ANY`: any one token.
    AnyToken,
    /// `@name`: a place at which the language's own condition of this name holds.
    Condition(String),
    /// `!X`: a place at which X does not match.
    Not(Box<Element>),
}

/// What comes in the place of matched text.
#[derive(Clone, Debug)]
pub enum Rewrite {
    /// This text. A space at either end means that one is wanted there.
    Text(String),
    /// The result of the language's own function of this name.
    Function(String),
}
