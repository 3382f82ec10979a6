//! What the host provides: functions, constants, types, shared code, a place for output, and limits.

use std::sync::Arc;

use ellone_checker::{Arity, Behaviour, Declared, Origin, Schema, Signature, Typing};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_lexer::is_name;
use foldhash::{HashMap, HashSet};

use super::shared::SharedCode;
use super::{Canceller, Limits, Numbers, Type};
use crate::builtins;
use crate::lower::Tuning;
use crate::lower::tree::Predefined;
use crate::runtime::machine::{Budget, Machine, Outlet};
use crate::runtime::{Builtin, HostFunction, HostTypes, Printer};

/// The functions of the manual that only some hosts have.
const OPTIONAL: [&str; 7] = ["date", "instant", "add_months", "matches", "today", "now", "random"];
/// So many of those come with a cargo feature, and the others with the command.
const WITH_FEATURES: usize = 4;

/// Something that the host has given a name.
#[derive(Clone)]
pub struct Item {
    pub meaning: Predefined,
    pub signature: Signature,
    /// Whether only a description has told of it.
    pub is_stand_in: bool,
}

/// A method of one of the host's types, or with the signature of a constant a field.
#[derive(Clone)]
pub struct Membership {
    pub owner: Box<str>,
    pub name: Box<str>,
    pub signature: Signature,
}

impl Membership {
    pub fn is_method(&self) -> bool {
        self.signature.behaviour != Behaviour::Constant
    }
}

#[derive(Clone)]
pub struct Host {
    pub items: HashMap<Box<str>, Item>,
    /// The built-ins that it has taken away.
    pub removed: HashSet<Box<str>>,
    /// The members of its types, for a run and for the checker.
    pub types: Option<Arc<HostTypes>>,
    pub members: Vec<Membership>,
    pub inputs: Vec<(Box<str>, Schema)>,
    pub result: Option<Schema>,
    pub shared: SharedCode,
    /// What was wrong with its declarations. While there is anything, no text is accepted.
    pub refusals: Vec<Diagnostic>,
    pub printer: Option<Arc<Printer>>,
    pub limits: Limits,
    pub numbers: Numbers,
    pub canceller: Canceller,
    pub tuning: Tuning,
}

impl Host {
    pub fn new() -> Host {
        Host {
            items: HashMap::default(),
            removed: HashSet::default(),
            types: None,
            members: Vec::new(),
            inputs: Vec::new(),
            result: None,
            shared: SharedCode::default(),
            refusals: Vec::new(),
            printer: None,
            limits: Limits::default(),
            numbers: Numbers::default(),
            canceller: Canceller::new(),
            tuning: Tuning::default(),
        }
    }

    pub fn machine(&self) -> Machine {
        let mut budget = self.budget();
        budget.host_types.clone_from(&self.types);
        Machine::new(budget, self.printer.clone().map_or(Outlet::StandardOutput, Outlet::Engine))
    }

    pub fn budget(&self) -> Budget {
        Budget::new(self.limits.clone(), self.canceller.clone())
    }

    pub fn builtin(&self, name: &str) -> Option<&'static Builtin> {
        builtins::find(name).filter(|_| !self.removed.contains(name))
    }

    /// An item of the host's hides a built-in.
    pub fn predefined(&self, name: &str) -> Option<Predefined> {
        match self.items.get(name) {
            Some(item) => Some(item.meaning.clone()),
            None => self.builtin(name).map(Predefined::Builtin),
        }
    }

    pub fn signature(&self, name: &str) -> Option<Signature> {
        match self.items.get(name) {
            Some(item) => Some(item.signature.clone()),
            None => self.builtin(name).map(Builtin::for_checker),
        }
    }

    /// The host's names and then the built-ins, in a fixed order.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.items.keys().map(|name| &**name).collect();
        names.sort_unstable();
        for name in Builtin::all().map(Builtin::name) {
            if !self.removed.contains(name) && !self.items.contains_key(name) {
                names.push(name);
            }
        }
        names
    }

    pub fn declare_input(&mut self, name: &str, schema: Schema) {
        match self.inputs.iter_mut().find(|(own, _)| **own == *name) {
            Some((_, own)) => *own = schema,
            None => self.inputs.push((name.into(), schema)),
        }
    }

    pub fn input(&self, name: &str) -> Option<&Schema> {
        self.inputs.iter().find(|(own, _)| **own == *name).map(|(_, schema)| schema)
    }

    /// The type that a session's variable of this name must be set to: that of an input, or of a
    /// constant whose value the description has left to be given.
    pub fn type_to_set(&self, name: &str) -> Option<&Schema> {
        self.input(name).or_else(|| {
            let Item { signature, is_stand_in: true, .. } = self.items.get(name)? else {
                return None;
            };
            match &signature.typing {
                Typing::Declared(declared) if signature.behaviour == Behaviour::Constant => {
                    Some(&declared.result)
                }
                _ => None,
            }
        })
    }

    /// Whether a variable that is set may have to hold one.
    pub fn takes_decimals(&self) -> bool {
        let described =
            self.items.iter().filter(|(_, item)| item.is_stand_in).map(|(name, _)| name);
        let mut names = self.inputs.iter().map(|(name, _)| name).chain(described);
        names.any(|name| self.type_to_set(name).is_some_and(Schema::has_decimals))
    }

    /// Whether what may fail for its types is an error.
    pub fn is_strict(&self) -> bool {
        !self.inputs.is_empty() || self.result.is_some()
    }

    pub fn add_member(&mut self, member: Membership) {
        self.members.retain(|own| {
            own.name != member.name
                || own.owner != member.owner
                || own.is_method() != member.is_method()
        });
        self.members.push(member);
    }

    /// The library's built-ins that it has taken away, or was built without.
    pub fn withheld(&self) -> Vec<&str> {
        let all = OPTIONAL[..WITH_FEATURES]
            .iter()
            .copied()
            .chain(self.removed.iter().map(|name| &**name));
        let mut names: Vec<&str> = all
            .filter(|name| Host::is_in_manual(name) && self.predefined(name).is_none())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Whether the manual has a function of this name.
    pub fn is_in_manual(name: &str) -> bool {
        OPTIONAL.contains(&name) || builtins::find(name).is_some()
    }
}

pub fn signature(usage: String, origin: Origin, arity: Arity, behaviour: Behaviour) -> Signature {
    Signature {
        usage: usage.into(),
        origin,
        arity,
        behaviour,
        typing: Typing::Unknown,
        help: None,
        hint: None,
        gives_way: false,
        vetted_argument: None,
    }
}

pub fn signature_of(function: &HostFunction, declared: Declared) -> Signature {
    let plain = signature(function.signature(), Origin::Host, function.arity(), Behaviour::Acts);
    Signature {
        gives_way: function.gives_way,
        typing: Typing::Declared(Arc::new(declared)),
        ..plain
    }
}

pub fn signature_of_constant(name: &str, Type(result): Type) -> Signature {
    let plain = signature(name.to_owned(), Origin::Host, Arity::exactly(0), Behaviour::Constant);
    Signature {
        typing: Typing::Declared(Arc::new(Declared { parameters: Vec::new(), result })),
        ..plain
    }
}

/// An error in what the host's own code has declared.
pub fn bad_declaration(message: String) -> Diagnostic {
    Diagnostic::error(Code::BadDeclaration, &Source::new("<host>", ""), Span::at(0), message)
}

/// Why no script could write `name`, if none could.
pub fn fault_of_name(name: &str) -> Option<String> {
    let is_keyword =
        ellone_lexer::TokenKind::ALL.iter().any(|it| it.is_keyword() && it.name() == name);
    let reason = if is_keyword {
        "it is a keyword"
    } else {
        "a name is letters, digits and `_`, and begins with no digit"
    };
    (!is_name(name)).then(|| format!("no script could write the name {}: {reason}", quote(name)))
}
