//! What the checker gives back beside its findings: the tree, and what each name in it means.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Ast, Name, NodeId, Nodes};
use foldhash::{HashMap, HashSet};

use crate::Signature;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Its place in its list.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// One of [`Resolved::variables`].
    VariableId
    /// One of [`Resolved::predefined`].
    PredefinedId
    /// One of [`Resolved::scopes`].
    ScopeId
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// It is unknown, or the node is no name.
    None,
    /// A variable.
    Variable(VariableId),
    /// A built-in, or an item of the host's.
    Predefined(PredefinedId),
}

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// Among the globals.
    Global {
        /// Its number there.
        slot: usize,
    },
    /// In a block or a function.
    Local {
        /// How many functions are around it.
        depth: usize,
    },
    /// In a closure, as a copy of a local.
    Copy {
        /// That local.
        of: VariableId,
    },
}

/// One variable. `let` makes a new local each time; there is one global for each name.
#[derive(Debug)]
pub struct Variable {
    /// What it is called.
    pub name: Name,
    /// Where it lives.
    pub home: Home,
    /// The innermost block that it belongs to; `None` for a global.
    pub scope: Option<ScopeId>,
    /// The name that first gives it a value in this text.
    pub declared_at: Option<Span>,
    /// Whether a function refers to this global.
    pub is_used_in_function: bool,
    /// Whether one assigns to it or changes it.
    pub is_changed_in_function: bool,
    /// The offset of its last read in the text.
    pub last_read: Option<usize>,
    /// How many statements give it a value, or change a part of that.
    pub assignments: usize,
    /// The parameters, if the last of those gave it a function.
    pub parameters: Option<Nodes>,
    /// The last change, and the offset from which a read would see it.
    pub(crate) last_change: Option<(Span, usize)>,
    /// The local of the same name that it hides.
    pub(crate) hidden: Option<VariableId>,
}

/// A block, a branch, a loop or a function: a part of the text that has its own locals.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// Its text.
    pub span: Span,
    /// The scope around it, if that is not the top level.
    pub parent: Option<ScopeId>,
}

/// What a function takes from around it.
#[derive(Debug, Default)]
pub struct Closure {
    /// Each local that it copies, and its own variable for the copy.
    pub captures: Vec<(VariableId, VariableId)>,
    /// The variable by which a local function calls itself.
    pub itself: Option<VariableId>,
}

/// A tree with its names resolved. After a syntax error it is the tree of the repaired text.
#[derive(Debug)]
pub struct Resolved {
    /// The tree.
    pub ast: Ast,
    /// Every variable that the text declares or uses.
    pub variables: Vec<Variable>,
    /// The built-ins and host's items that it uses.
    pub predefined: Vec<(Name, Signature)>,
    /// Its scopes, outer ones first.
    pub scopes: Vec<Scope>,
    /// The globals that it adds, in the order of their slots.
    pub new_globals: Vec<Name>,
    /// How many globals there are with those.
    pub global_count: usize,
    /// What its functions use of [`predefined`](Self::predefined), whatever is set later.
    pub bound_in_functions: HashSet<PredefinedId>,
    pub(crate) yielding: HashMap<NodeId, (VariableId, PredefinedId)>,
    pub(crate) host_methods: HashSet<NodeId>,
    pub(crate) miscounted: HashSet<NodeId>,
    /// By node.
    pub(crate) meanings: Vec<Meaning>,
    pub(crate) closures: HashMap<NodeId, Closure>,
}

impl Resolved {
    /// What a node that is a name stands for.
    #[inline]
    pub fn meaning(&self, name: NodeId) -> Meaning {
        self.meanings[name.index()]
    }

    /// The variable that a node names.
    #[inline]
    pub fn variable(&self, name: NodeId) -> Option<VariableId> {
        match self.meaning(name) {
            Meaning::Variable(variable) => Some(variable),
            Meaning::Predefined(_) | Meaning::None => None,
        }
    }

    /// The signature of what a node names, if that is predefined.
    #[inline]
    pub fn signature(&self, name: NodeId) -> Option<&Signature> {
        match self.meaning(name) {
            Meaning::Predefined(item) => Some(&self.predefined[item.index()].1),
            Meaning::Variable(_) | Meaning::None => None,
        }
    }

    /// If a name means a global once that has a value, and until then what is predefined: both.
    #[inline]
    pub fn yielding(&self, name: NodeId) -> Option<(VariableId, PredefinedId)> {
        if self.yielding.is_empty() { None } else { self.yielding.get(&name).copied() }
    }

    /// Whether a name after a dot is a method of one of the host's types. For a value of that type
    /// it comes before any other meaning that the name has.
    #[inline]
    pub fn is_host_method(&self, name: NodeId) -> bool {
        !self.host_methods.is_empty() && self.host_methods.contains(&name)
    }

    /// What a function's node takes from around it, if anything.
    pub fn closure(&self, function: NodeId) -> Option<&Closure> {
        self.closures.get(&function)
    }

    /// The local that a closure's copy was made of, or else the variable itself.
    pub fn original(&self, variable: VariableId) -> VariableId {
        original(&self.variables, variable)
    }

    /// Every node that declares, reads or changes a variable or a copy of it, in the order of the
    /// text.
    pub fn uses(&self, variable: VariableId) -> Vec<NodeId> {
        let is_use = |&id: &NodeId| {
            self.variable(id).is_some_and(|own| self.original(own) == self.original(variable))
        };
        let mut uses: Vec<NodeId> = self.ast.node_ids().filter(is_use).collect();
        uses.sort_by_key(|&id| self.ast.span(id));
        uses
    }

    /// The variables that the text has declared by `offset`, and that are in scope there. A local
    /// comes before any that it hides.
    pub fn in_scope_at(&self, offset: usize) -> Vec<VariableId> {
        let is_in_scope = |variable: &Variable| {
            let is_declared = variable.declared_at.is_some_and(|span| span.end() <= offset);
            match variable.scope {
                Some(scope) => is_declared && offset <= self.scopes[scope.index()].span.end(),
                None => is_declared || variable.parameters.is_some(),
            }
        };
        let numbered = self.variables.iter().enumerate().rev();
        let mut found: Vec<VariableId> = numbered
            .filter(|(_, variable)| is_in_scope(variable))
            .map(|(index, _)| VariableId(index as u32))
            .collect();
        found.sort_by_key(|variable| self.variables[variable.index()].scope.is_none());
        found
    }
}

pub(crate) fn original(variables: &[Variable], variable: VariableId) -> VariableId {
    match variables[variable.index()].home {
        Home::Copy { of } => of,
        Home::Global { .. } | Home::Local { .. } => variable,
    }
}
