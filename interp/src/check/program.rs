//! What the checker hands to the compiler: the tree, and tables beside it.

use std::sync::Arc;

use ellone_parser::syntax::ast::{Ast, Node, NodeId};
use foldhash::HashMap;

use super::scopes::{Home, Scopes, Variable};
use crate::api::{HostConstant, HostFunction};
use crate::builtins::{Action, Builtin};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VariableId(pub(super) u32);

impl VariableId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    None,
    Variable(VariableId),
    /// An index into the program's list of them.
    Predefined(u32),
}

#[derive(Clone)]
pub enum Predefined {
    Builtin(&'static Builtin),
    Function(Arc<HostFunction>),
    Constant(HostConstant),
}

/// What a function takes from around it.
#[derive(Default)]
pub struct Closure {
    /// Each local that it copies, and its own variable for the copy.
    pub captures: Vec<(VariableId, VariableId)>,
    /// The variable by which a local function calls itself.
    pub itself: Option<VariableId>,
}

/// What evaluating an expression can do to variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effects {
    None,
    /// It may call a script's function, which may assign to globals.
    OnGlobals,
    /// It changes something in place.
    OnAny,
}

pub struct Program {
    pub ast: Ast,
    /// The names of the globals that it adds, in the order of their slots.
    pub new_globals: Vec<Box<str>>,
    /// How many globals there are with those.
    pub global_count: usize,
    meanings: Vec<Meaning>,
    predefined: Vec<Predefined>,
    closures: HashMap<NodeId, Closure>,
    variables: Vec<Variable>,
    effects: Vec<Effects>,
}

impl Program {
    pub(super) fn new(
        ast: Ast,
        meanings: Vec<Meaning>,
        predefined: Vec<Predefined>,
        closures: HashMap<NodeId, Closure>,
        scopes: Scopes,
    ) -> Program {
        let new_globals = scopes.new_globals.iter().map(|&name| ast.name(name).into()).collect();
        let (global_count, effects) = (scopes.global_count(), Vec::with_capacity(ast.node_count()));
        let mut program = Program {
            ast,
            new_globals,
            global_count,
            meanings,
            predefined,
            closures,
            variables: scopes.variables,
            effects,
        };
        for id in program.ast.node_ids() {
            program.effects.push(program.effects_of(id));
        }
        program
    }

    /// Those of the node's children must be known. A statement's are never asked for.
    #[inline]
    fn effects_of(&self, id: NodeId) -> Effects {
        let own = match self.ast.node(id) {
            Node::Binary { left, right, .. } | Node::Index { object: left, index: right } => {
                return self.effects(left).max(self.effects(right));
            }
            Node::Call { callee, .. } | Node::Method { callee, .. } => {
                match self.builtin(callee).map(|builtin| builtin.action) {
                    Some(Action::InPlace(_)) => Effects::OnAny,
                    Some(Action::Effect(_)) | None => Effects::OnGlobals,
                    Some(_) => Effects::None,
                }
            }
            Node::Group(_)
            | Node::Unary { .. }
            | Node::Field { .. }
            | Node::List(_)
            | Node::Map(_)
            | Node::If { .. } => Effects::None,
            _ => return Effects::None,
        };
        self.ast.children(id).map(|child| self.effects(child)).fold(own, Effects::max)
    }

    #[inline]
    pub fn variable(&self, name: NodeId) -> Option<VariableId> {
        if let Meaning::Variable(variable) = self.meanings[name.index()] { Some(variable) } else { None }
    }

    #[inline]
    pub fn predefined(&self, name: NodeId) -> Option<&Predefined> {
        if let Meaning::Predefined(index) = self.meanings[name.index()] {
            Some(&self.predefined[index as usize])
        } else {
            None
        }
    }

    pub fn builtin(&self, name: NodeId) -> Option<&'static Builtin> {
        if let Predefined::Builtin(builtin) = self.predefined(name)? { Some(builtin) } else { None }
    }

    pub fn closure(&self, function: NodeId) -> Option<&Closure> {
        self.closures.get(&function)
    }

    pub fn effects(&self, id: NodeId) -> Effects {
        self.effects[id.index()]
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn global_slot(&self, variable: VariableId) -> Option<usize> {
        if let Home::Global { slot } = self.variables[variable.index()].home { Some(slot) } else { None }
    }

    /// Whether this program made the global, and no function refers to it.
    pub fn is_private_global(&self, variable: VariableId) -> bool {
        let is_new = self.global_slot(variable).is_some_and(|slot| slot + self.new_globals.len() >= self.global_count);
        is_new && !self.variables[variable.index()].is_used_in_function
    }

    /// The slots of the globals that are read somewhere.
    pub fn globals_read(&self) -> impl Iterator<Item = usize> {
        let read = self.variables.iter().filter(|variable| variable.last_read.is_some());
        read.filter_map(|variable| if let Home::Global { slot } = variable.home { Some(slot) } else { None })
    }
}
