//! What exists before a text is checked: the built-ins, the host's items and earlier globals. The
//! checker knows them by their signatures alone.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ellone_diagnostics::words::{count, quote};

use ellone_parser::syntax::ast::Numbers;

use crate::{Kinds, Schema, Typing};

/// What a text can use without declaring it.
pub trait Surroundings {
    /// How many globals earlier texts have made.
    fn global_count(&self) -> usize;

    /// The global of this name.
    fn global(&self, name: &str) -> Option<Global>;

    /// The function that the global in `slot` holds, if it holds one.
    fn function_in(&self, slot: usize) -> Option<Signature>;

    /// The names of the globals that have a value, in a fixed order.
    fn global_names(&self) -> Vec<&str>;

    /// The host's item or the built-in of this name.
    fn predefined(&self, name: &str) -> Option<Signature>;

    /// All such names, the host's first, in a fixed order.
    fn predefined_names(&self) -> Vec<&str>;

    /// Whether a function may use a name that a later text will define.
    fn allows_later_names(&self) -> bool;

    /// What is asked of the text.
    fn expectations(&self) -> Expectations {
        Expectations { wants_warnings: true, ..Expectations::default() }
    }

    /// What is known of the global in `slot` when the text begins.
    fn known(&self, _slot: usize) -> Known {
        Known::Nothing
    }

    /// The type of a field of one of the host's types, if it has that.
    fn field_type(&self, _owner: &str, _name: &str) -> Option<Schema> {
        None
    }

    /// The kinds of value that the text after the colon of a hole can write.
    fn kinds_for_specification(&self, _specification: &str) -> Kinds {
        Kinds::ALL
    }

    /// The same for each placeholder of a template.
    fn kinds_for_template(&self, _template: &str) -> Vec<Kinds> {
        Vec::new()
    }

    /// Whether the manual has a function of this name that the host does not give.
    fn withholds(&self, _name: &str) -> bool {
        false
    }

    /// The methods of this name, one for each of the host's types that has it. The receiver is
    /// their first argument.
    fn methods(&self, _name: &str) -> Vec<Signature> {
        Vec::new()
    }

    /// The fields and methods of all the host's types.
    fn members(&self) -> Vec<Member<'_>> {
        Vec::new()
    }

    /// Whether a function of an earlier text has taken this name to be predefined for good.
    fn is_bound_in_earlier_function(&self, _name: &str) -> bool {
        false
    }

    /// What `function` is sure to refuse in the literal that is its
    /// [vetted argument](Signature::vetted_argument), in a call with `given` arguments.
    fn vet(&self, _function: &str, _literal: &str, _given: usize) -> Option<Objection> {
        None
    }

    /// What is wrong with the text after the colon of an f-string's hole.
    fn vet_specification(&self, _specification: &str) -> Option<Objection> {
        None
    }
}

/// What is asked of a text.
#[derive(Clone, Debug, Default)]
pub struct Expectations {
    /// Whether the host has declared types, so that whatever may fail for them is an error.
    pub is_strict: bool,
    /// The declared type of its value.
    pub result: Option<Schema>,
    /// Its numbers, unless it says otherwise.
    pub numbers: Numbers,
    /// Whether no later text can change its globals.
    pub is_last_text: bool,
    /// Whether anyone will see the warnings of a text that has no error.
    pub wants_warnings: bool,
}

/// What is known of a global from before the text.
#[derive(Clone, Debug)]
pub enum Known {
    /// Nothing, until the text gives it a value.
    Nothing,
    /// Nothing at any time, since a function of an earlier text changes it.
    Changing,
    /// The host has declared its type.
    Declared(Schema),
    /// Its value shows this one, whose forms each come after their parts.
    Value(Schema),
}

/// A field or a method of one of the host's types.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// The type's name.
    pub owner: &'a str,
    /// Its own.
    pub name: &'a str,
    /// Whether it is called.
    pub is_method: bool,
}

/// Why a text would be refused.
#[derive(Clone, Debug)]
pub struct Objection {
    /// One line that stands on its own.
    pub message: String,
    /// How to do it right.
    pub note: Option<&'static str>,
    /// The bytes of the text that are at fault, if not all are.
    pub part: Option<Range<usize>>,
}

impl dyn Surroundings + '_ {
    /// The slot of a global that has a value.
    pub(crate) fn set_global(&self, name: &str) -> Option<usize> {
        self.global(name).filter(|global| global.has_value).map(|global| global.slot)
    }

    /// A built-in that no item of the host's hides.
    pub(crate) fn builtin(&self, name: &str) -> Option<Signature> {
        self.predefined(name).filter(|signature| signature.origin == Origin::Language)
    }

    /// What recovery wants to know of a name that the text need not declare.
    pub(crate) fn argument_counts(&self, name: &str) -> Option<Range<usize>> {
        match self.set_global(name) {
            Some(slot) => {
                Some(self.function_in(slot).map_or(0..0, |signature| signature.argument_counts()))
            }
            None => self.predefined(name).map(|signature| signature.argument_counts()),
        }
    }
}

/// A global from before the text.
#[derive(Clone, Copy, Debug)]
pub struct Global {
    /// Its number, from 0.
    pub slot: usize,
    /// A run may have failed before it was set.
    pub has_value: bool,
}

/// All that the checker knows of a function or constant from outside the text.
#[derive(Clone, Debug)]
pub struct Signature {
    /// The host's line of help.
    pub help: Option<Arc<str>>,
    /// How it is used, such as `round(x[, digits])`.
    pub usage: Cow<'static, str>,
    /// Who provides it.
    pub origin: Origin,
    /// How many arguments it takes.
    pub arity: Arity,
    /// What it does with them.
    pub behaviour: Behaviour,
    /// What it takes and gives.
    pub typing: Typing,
    /// A note for a call with the wrong number of arguments.
    pub hint: Option<&'static str>,
    /// Whether, inside a function, a later global of its name comes first once that has a value.
    /// So it is with all that was added after the first release.
    pub gives_way: bool,
    /// The argument that can be judged before the run, if it is a literal string.
    pub vetted_argument: Option<usize>,
}

impl Signature {
    /// Empty for a constant.
    pub fn argument_counts(&self) -> Range<usize> {
        if self.behaviour == Behaviour::Constant {
            0..0
        } else {
            self.arity.least..self.arity.most.saturating_add(1)
        }
    }
}

/// Who provides something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is a built-in.
    Language,
    /// The host registered it.
    Host,
    /// An earlier text defined it.
    Script,
}

/// What a predefined name does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// It is no function.
    Constant,
    /// It is called for its result, so a call whose value is not used is a mistake.
    Computes,
    /// The same, and it looks for its second argument in its first.
    Searches,
    /// It writes its arguments out.
    Prints,
    /// It may do anything.
    Acts,
    /// It changes its first argument, which is a variable or a part of one.
    Changes,
    /// The same, and it gives a part of the old value back.
    Takes,
}

impl Behaviour {
    /// Whether its first argument is a place, and not a value.
    pub fn is_in_place(self) -> bool {
        matches!(self, Behaviour::Changes | Behaviour::Takes)
    }
}

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    /// The fewest.
    pub least: usize,
    /// The most; `usize::MAX` for any number.
    pub most: usize,
}

impl Arity {
    /// No more and no fewer.
    pub const fn exactly(count: usize) -> Arity {
        Arity { least: count, most: count }
    }

    /// Whether a call may have so many.
    pub fn allows(self, given: usize) -> bool {
        (self.least..=self.most).contains(&given)
    }

    /// "`area` takes 2 arguments, but got 1".
    pub fn complaint(self, name: Option<&str>, given: usize) -> String {
        let takes = match self.most - self.least {
            0 => count(self.least, "argument"),
            1 => format!("{} or {} arguments", self.least, self.most),
            _ if self.most < usize::MAX => format!("{} to {} arguments", self.least, self.most),
            _ => format!("at least {}", count(self.least, "argument")),
        };
        format!("{} takes {takes}, but got {given}", name.map_or("this function".to_owned(), quote))
    }
}
