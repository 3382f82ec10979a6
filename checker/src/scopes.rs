//! Which variable each name stands for at the place being checked.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Ast, Name};
use foldhash::HashMap;

use crate::resolved::original;
use crate::{Closure, Home, Meaning, Scope, ScopeId, Variable, VariableId};

/// Closures may copy this many locals, and one more for each node. A local that is used deep inside
/// is copied into each function on the way, so the text alone does not bound their number.
const FREE_COPIES: usize = 100_000;

#[derive(Clone, Copy, Default)]
pub(crate) struct Binding {
    pub local: Option<VariableId>,
    pub global: Option<VariableId>,
    /// The newest local of this name, in scope or not.
    pub last_local: Option<VariableId>,
    /// What it means to the host, once that has been looked up.
    pub outer: Option<Meaning>,
    pub is_declared_somewhere: bool,
}

/// A function being checked, or the top level.
#[derive(Default)]
pub(crate) struct OpenFunction {
    pub closure: Closure,
    copies: HashMap<u32, VariableId>,
    /// Where the outermost loop around this place begins.
    pub loop_start: Option<usize>,
    /// Whether a syntax error has left its parameters in doubt.
    pub is_doubtful: bool,
    /// The number of the first variable that is its own.
    pub first_variable: usize,
}

pub(crate) struct Scopes {
    pub variables: Vec<Variable>,
    pub new_globals: Vec<Name>,
    /// The locals in scope, innermost last.
    pub locals: Vec<VariableId>,
    /// By name.
    bindings: Vec<Binding>,
    frames: Vec<OpenFunction>,
    earlier_globals: usize,
    /// Every scope so far, and the one that is being checked.
    pub all: Vec<Scope>,
    current: Option<ScopeId>,
    copies_left: usize,
    /// The scope in which they ran out.
    pub copied_too_much: Option<Span>,
}

impl Scopes {
    pub fn new(ast: &Ast, earlier_globals: usize) -> Scopes {
        let (variables, new_globals, locals) = Default::default();
        let bindings = vec![Binding::default(); ast.name_count()];
        Scopes {
            variables,
            new_globals,
            locals,
            bindings,
            frames: vec![OpenFunction::default()],
            earlier_globals,
            all: Vec::new(),
            current: None,
            copies_left: FREE_COPIES + ast.node_count(),
            copied_too_much: None,
        }
    }

    pub fn global_count(&self) -> usize {
        self.earlier_globals + self.new_globals.len()
    }

    /// How many functions are around this place.
    pub fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    pub fn is_top_level(&self) -> bool {
        self.current.is_none()
    }

    pub fn frame(&mut self) -> &mut OpenFunction {
        let depth = self.depth();
        &mut self.frames[depth]
    }

    pub fn binding(&mut self, name: Name) -> &mut Binding {
        &mut self.bindings[name.index()]
    }

    fn add(&mut self, name: Name, home: Home, hidden: Option<VariableId>) -> VariableId {
        let (declared_at, parameters, last_read, last_change) = (None, None, None, None);
        self.variables.push(Variable {
            name,
            home,
            scope: self.current.filter(|_| !matches!(home, Home::Global { .. })),
            declared_at,
            assignments: 0,
            parameters,
            is_used_in_function: false,
            is_changed_in_function: false,
            last_read,
            last_change,
            hidden,
        });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// The global of this name; `slot` is the one that it has from an earlier text.
    pub fn global(&mut self, name: Name, slot: Option<usize>) -> VariableId {
        if let Some(variable) = self.binding(name).global {
            return variable;
        }
        let variable =
            self.add(name, Home::Global { slot: slot.unwrap_or(self.global_count()) }, None);
        self.new_globals.extend(slot.is_none().then_some(name));
        *self.binding(name) =
            Binding { global: Some(variable), is_declared_somewhere: true, ..*self.binding(name) };
        variable
    }

    pub fn declare_local(&mut self, name: Name) -> VariableId {
        let hidden = self.binding(name).local;
        let variable = self.add(name, Home::Local { depth: self.depth() }, hidden);
        *self.binding(name) = Binding {
            local: Some(variable),
            last_local: Some(variable),
            is_declared_somewhere: true,
            ..*self.binding(name)
        };
        self.locals.push(variable);
        variable
    }

    /// The variable through which this place sees a local, copied into each function on the way.
    pub fn reach(&mut self, local: VariableId) -> VariableId {
        let Variable { name, home: Home::Local { depth }, .. } = self[local] else { return local };
        if self.copied_too_much.is_some() {
            return local;
        }
        let nearest = (depth + 1..self.frames.len())
            .rev()
            .find_map(|at| Some((at, *self.frames[at].copies.get(&local.0)?)));
        let (depth, nearest) = nearest.unwrap_or((depth, local));
        let Some(left) = self.copies_left.checked_sub(self.depth() - depth) else {
            self.copied_too_much = self.current.map(|scope| self.all[scope.index()].span);
            return local;
        };
        self.copies_left = left;
        (depth + 1..self.frames.len()).fold(nearest, |outer, at| {
            let copy = self.add(name, Home::Copy { of: local }, None);
            self.frames[at].copies.insert(local.0, copy);
            self.frames[at].closure.captures.push((outer, copy));
            copy
        })
    }

    /// The local that a closure's copy was made of, or else the variable itself.
    pub fn original(&self, variable: VariableId) -> VariableId {
        original(&self.variables, variable)
    }

    /// Gives a mark for [`leave_block`](Self::leave_block).
    pub fn enter_block(&mut self, span: Span) -> usize {
        let parent = self.current.replace(ScopeId(self.all.len() as u32));
        self.all.push(Scope { span, parent });
        self.locals.len()
    }

    pub fn leave_block(&mut self, mark: usize) {
        self.current = self.current.and_then(|scope| self.all[scope.index()].parent);
        for variable in self.locals.drain(mark..).rev() {
            let Variable { name, hidden, .. } = self.variables[variable.index()];
            self.bindings[name.index()].local = hidden;
        }
    }

    pub fn enter_function(&mut self, span: Span, is_doubtful: bool) -> usize {
        let is_doubtful = is_doubtful || self.frame().is_doubtful;
        self.frames.push(OpenFunction {
            is_doubtful,
            first_variable: self.variables.len(),
            ..OpenFunction::default()
        });
        self.enter_block(span)
    }

    pub fn leave_function(&mut self, mark: usize) -> Closure {
        self.leave_block(mark);
        self.frames.pop().unwrap_or_default().closure
    }
}

impl std::ops::Index<VariableId> for Scopes {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }
}

impl std::ops::IndexMut<VariableId> for Scopes {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id.index()]
    }
}
