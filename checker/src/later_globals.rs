//! A function that uses a predefined name, which a global takes later. What the first release had
//! stays what the function means. What was added since gives way once the global has a value, so
//! that a new name changes no older script.

use ellone_diagnostics::Code;
use ellone_diagnostics::words::quote;
use ellone_parser::syntax::ast::{Name, NodeId};
use foldhash::HashSet;

use crate::unknown::Role;
use crate::{Checker, Meaning, PredefinedId};

/// A predefined name that is read or called inside a function.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub id: NodeId,
    pub item: PredefinedId,
    pub role: Role,
}

impl Checker<'_, '_> {
    /// Whether the name is predefined, and stays so inside a function whatever is set later.
    pub(crate) fn is_firmly_predefined(&mut self, name: Name) -> bool {
        let outer = self.scopes.binding(name).outer.unwrap_or(Meaning::None);
        self.signature(outer).is_some_and(|signature| !signature.gives_way)
    }

    pub(crate) fn settle_later_globals(&mut self) {
        let mut warned = HashSet::default();
        for index in 0..self.predefined_in_functions.len() {
            let Use { id, item, role } = self.predefined_in_functions[index];
            let (name, gives_way) = {
                let (name, signature) = &self.predefined[item.index()];
                (*name, signature.gives_way)
            };
            let global = self.scopes.binding(name).global;
            let declared_at = global.and_then(|global| self.scopes[global].declared_at);
            if gives_way && (declared_at.is_some() || self.surroundings.allows_later_names()) {
                let global = self.global(name);
                self.scopes[global].is_used_in_function = true;
                self.scopes[global].last_read.get_or_insert(self.ast.span(id).start());
                self.yielding.insert(id, (global, item));
                if declared_at.is_some() {
                    self.meanings[id.index()] = Meaning::Variable(global);
                }
            }
            let (Some(global), Some(declared_at)) = (global, declared_at) else { continue };
            let seems_meant_as_builtin =
                role != Role::Read && self.scopes[global].parameters.is_none();
            let is_misleading =
                (!gives_way || seems_meant_as_builtin) && !self.host_methods.contains(&id);
            if is_misleading && warned.insert(name) {
                let name = quote(self.ast.name(name));
                let message = if gives_way {
                    format!("{name} is the built-in here only until the variable is set")
                } else {
                    format!("{name} is what is predefined here, not the variable that is set later")
                };
                let warning = self.warning(Code::LaterGlobal, self.ast.span(id), message);
                let warning = warning.with_related(declared_at, "set here");
                self.report(warning.with_note("give the variable another name"));
            }
        }
        self.warn_of_earlier_functions();
    }

    fn warn_of_earlier_functions(&mut self) {
        for index in 0..self.scopes.new_globals.len() {
            let name = self.scopes.new_globals[index];
            let global = self.scopes.binding(name).global;
            if let Some(span) = global.and_then(|global| self.scopes[global].declared_at)
                && self.surroundings.is_bound_in_earlier_function(self.ast.name(name))
            {
                let message = format!(
                    "an earlier function uses the predefined {}, and will not see this variable",
                    quote(self.ast.name(name))
                );
                let note = "give the variable another name, or define the function again";
                self.report(self.warning(Code::LaterGlobal, span, message).with_note(note));
            }
        }
    }
}
