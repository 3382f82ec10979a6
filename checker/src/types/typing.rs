//! What a predefined function takes and gives.

use std::sync::Arc;

use super::{Kinds, Schema};

/// The types in a signature.
#[derive(Clone, Debug)]
pub enum Typing {
    /// Nothing is known.
    Unknown,
    /// A built-in's: the kinds of each argument, of which the last stands for all further ones.
    Builtin(&'static [Kinds], Gives),
    /// The host's.
    Declared(Arc<Declared>),
}

/// The types of a host's function or constant.
#[derive(Clone, Debug)]
pub struct Declared {
    /// The last stands for all further ones.
    pub parameters: Vec<Schema>,
    /// A constant's own type.
    pub result: Schema,
}

/// How a built-in's result follows from its arguments. "The items" are those of the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gives {
    /// A value of these kinds; of none if it never returns.
    Plain(Kinds),
    /// A list of such values.
    ListOf(Kinds),
    /// A number of the first argument's kinds.
    SameNumber,
    /// An int, or with a second argument any number.
    Rounded,
    /// One of its arguments, or of the items if there is one only, which it puts in order.
    Extreme,
    /// The sum of those, which are numbers.
    Sum,
    /// Another figure from those, of these kinds.
    Statistic(Kinds),
    /// A list of the items.
    Items,
    /// The same, in their order or that of a function's results.
    Sorted,
    /// The same, or a string for a string.
    Reversed,
    /// A list of a function's results for the items.
    Mapped,
    /// What it finds out by testing each item with a function.
    Tested(Search),
    /// The second argument, or what a function makes of that and each item.
    Folded,
    /// Lists of the items, under a function's results.
    Grouped,
    /// Pairs of the items of two arguments.
    Zipped,
    /// Pairs of an index and an item.
    Enumerated,
    /// The items, or theirs where they are lists.
    Flattened,
    /// A list of a map's values.
    Values,
    /// The part under a key, or else a default.
    Part,
    /// The index of its second argument among the items, or `nil`.
    Position,
    /// The number of the items.
    Length,
    /// The name of its argument's type.
    TypeName,
    /// A string, from a template and values for that.
    Formatted,
    /// Nothing, and only if its argument is true.
    Asserted,
    /// Nothing; its last argument becomes an item.
    Added,
    /// The item or value that it takes out.
    Removed,
}

/// What comes of testing the items.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    /// The list of those that pass.
    All,
    /// The first of them, or `nil`.
    First,
    /// A value of these kinds.
    Summary(Kinds),
}

impl Typing {
    /// The kinds of the result, whatever the arguments.
    pub fn result(&self) -> Kinds {
        match self {
            Typing::Unknown => Kinds::ANY,
            Typing::Declared(declared) => declared.result.kinds(declared.result.root),
            Typing::Builtin(_, gives) => match *gives {
                Gives::Plain(kinds)
                | Gives::Statistic(kinds)
                | Gives::Tested(Search::Summary(kinds)) => kinds,
                Gives::SameNumber | Gives::Rounded | Gives::Sum | Gives::Length => Kinds::NUMBER,
                Gives::ListOf(_)
                | Gives::Items
                | Gives::Sorted
                | Gives::Mapped
                | Gives::Tested(Search::All)
                | Gives::Zipped
                | Gives::Enumerated
                | Gives::Flattened
                | Gives::Values => Kinds::LIST,
                Gives::Grouped => Kinds::MAP,
                Gives::TypeName | Gives::Formatted => Kinds::STRING,
                Gives::Asserted | Gives::Added => Kinds::NIL,
                Gives::Extreme
                | Gives::Reversed
                | Gives::Tested(Search::First)
                | Gives::Folded
                | Gives::Part
                | Gives::Position
                | Gives::Removed => Kinds::ANY,
            },
        }
    }
}
