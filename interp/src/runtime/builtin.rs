//! What one entry of the built-ins' tables holds. All that is special about a built-in is said
//! there; no other code knows it by its name.

use ellone_checker::{Arity, Behaviour, Gives, Kinds, Objection, Origin, Signature, Typing};

use ellone_parser::syntax::ast::Numbers;

use super::Passed;
use super::machine::{Budget, Fault, Machine};
use super::ops::exact::Rounding;
use super::value::Value;

pub type Outcome = Result<Value, Fault>;

/// A built-in's code.
#[derive(Clone, Copy)]
pub enum Work {
    Constant(f64),
    /// Only gives a value, so a call whose value is not used is a mistake.
    Pure(fn(&mut Budget, Passed) -> Outcome),
    /// A function of one float, whose result must be finite.
    Real(fn(f64) -> f64),
    /// Prints, stops the script or calls functions.
    Effect(fn(&mut Machine, Passed) -> Outcome),
    /// Changes its first argument, which is a variable or a part of one; the others are passed.
    InPlace(fn(&mut Budget, &mut Value, Passed) -> Outcome),
}

/// What a built-in does with its commonest arguments, which the evaluator may do in its place.
#[derive(Clone, Copy)]
pub enum Quick {
    /// For a small number with a finite result.
    OfFloat(fn(f64) -> f64),
    Absolute,
    /// The first of the least of several numbers, or of the greatest.
    Least,
    Greatest,
    /// An int for one number.
    Whole(Rounding),
    /// The length of a variable, which is looked at where it lies.
    Length,
    /// It lists the keys of a map, so `f(m)[0]` needs only the oldest.
    Keys,
    /// The value under a key of a map, or else the third argument or `nil`.
    Get,
    /// Its arguments are a start, an end and a step.
    Range,
    /// Adds an item to a list that has one owner.
    Push,
}

/// What is wrong, or surely not meant, in a literal string, in a call with so many arguments.
pub type Vet = fn(&mut Budget, &str, usize) -> Option<Objection>;

/// A function or constant that every script can use.
pub struct Builtin {
    signature: &'static str,
    name_length: usize,
    help: &'static str,
    /// The kinds of each argument, of which the last stands for all further ones.
    takes: &'static [Kinds],
    gives: Gives,
    behaviour: Behaviour,
    hint: Option<&'static str>,
    pub(crate) arity: Arity,
    pub(crate) work: Work,
    pub(crate) quick: Option<Quick>,
    /// With the index of the argument that it judges.
    pub(crate) vet: Option<(usize, Vet)>,
    pub(crate) makes_floats_unless_exact: bool,
}

/// Name and arity are read from the signature, so that they cannot disagree with it.
pub const fn builtin(
    signature: &'static str,
    takes: &'static [Kinds],
    gives: Gives,
    help: &'static str,
    work: Work,
) -> Builtin {
    let bytes = signature.as_bytes();
    let (mut name_length, mut least, mut most) = (0, 0, 0);
    while name_length < bytes.len() && bytes[name_length] != b'(' {
        name_length += 1;
    }
    let (mut at, mut is_optional) = (name_length, false);
    while at + 1 < bytes.len() {
        match (bytes[at], bytes[at + 1]) {
            (b'[', b'a'..=b'z') => (is_optional, most) = (true, most + 1),
            (b'[', _) => is_optional = true,
            (b']', b'a'..=b'z') => (is_optional, least, most) = (false, least + 1, most + 1),
            (b'(' | b' ', b'a'..=b'z') => (least, most) = (least + !is_optional as usize, most + 1),
            // An ellipsis.
            (b'(' | b' ', 0x80..) => most = usize::MAX,
            _ => {}
        }
        at += 1;
    }
    let (behaviour, quick) = match work {
        Work::Constant(_) => (Behaviour::Constant, None),
        Work::Pure(_) => (Behaviour::Computes, None),
        Work::Real(function) => (Behaviour::Computes, Some(Quick::OfFloat(function))),
        Work::Effect(_) => (Behaviour::Acts, None),
        Work::InPlace(_) => (Behaviour::Changes, None),
    };
    Builtin {
        signature,
        name_length,
        help,
        takes,
        gives,
        behaviour,
        hint: None,
        arity: Arity { least, most },
        work,
        quick,
        vet: None,
        makes_floats_unless_exact: false,
    }
}

impl Builtin {
    /// Tells the checker more than the kind of its code does.
    pub(crate) const fn behaves(self, behaviour: Behaviour) -> Builtin {
        Builtin { behaviour, ..self }
    }

    /// Adds a note for a call with the wrong number of arguments.
    pub(crate) const fn hinting(self, hint: &'static str) -> Builtin {
        Builtin { hint: Some(hint), ..self }
    }

    /// It divides, or reads numbers as literals are read.
    pub(crate) const fn making_floats_unless_exact(self) -> Builtin {
        Builtin { makes_floats_unless_exact: true, ..self }
    }

    /// Has an argument judged before the run, where it is a literal string.
    pub(crate) const fn vetting(self, argument: usize, vet: Vet) -> Builtin {
        Builtin { vet: Some((argument, vet)), ..self }
    }

    pub(crate) const fn with_quick(self, quick: Quick) -> Builtin {
        Builtin { quick: Some(quick), ..self }
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        &self.signature[..self.name_length]
    }

    /// How it is called, such as `round(x[, digits])`; for a constant, its name.
    pub fn signature(&self) -> &'static str {
        self.signature
    }

    /// What it does, in a sentence or two.
    pub fn help(&self) -> &'static str {
        self.help
    }

    #[inline]
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.name_length == name.len() && self.name() == name
    }

    pub(crate) fn as_signature(&self, gives_way: bool) -> Signature {
        let Builtin { arity, behaviour, takes, gives, hint, .. } = *self;
        Signature {
            usage: self.signature.into(),
            origin: Origin::Language,
            arity,
            behaviour,
            typing: Typing::Builtin(takes, gives),
            hint,
            help: None,
            gives_way,
            vetted_argument: self.vet.map(|(argument, _)| argument),
        }
    }

    /// `values` are as many as the arity allows.
    #[inline]
    pub(crate) fn call(
        &'static self,
        machine: &mut Machine,
        numbers: Numbers,
        values: &[Value],
    ) -> Outcome {
        let passed = Passed::new(self, numbers, values);
        match self.work {
            Work::Pure(run) => run(&mut machine.budget, passed),
            Work::Real(function) => passed.real(function(passed.float(0)?)),
            Work::Effect(run) => run(machine, passed),
            Work::Constant(_) | Work::InPlace(_) => Err(passed.cannot_be_called()),
        }
    }

    /// A call of one that works in place.
    pub(crate) fn change(
        &'static self,
        budget: &mut Budget,
        target: &mut Value,
        others: &[Value],
    ) -> Outcome {
        let passed = Passed::new(self, Numbers::default(), others);
        match self.work {
            Work::InPlace(run) => run(budget, target, passed),
            Work::Constant(_) | Work::Pure(_) | Work::Real(_) | Work::Effect(_) => {
                Err(passed.cannot_be_called())
            }
        }
    }
}

impl std::fmt::Debug for Builtin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.signature)
    }
}
