//! Where a variable is declared and used.

use ellone_checker::{Home, Meaning, Resolved, Variable};
use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Name, Node, NodeId};

use crate::Script;

/// What a name stands for. A closure's copy, and the name by which a local function calls itself,
/// are the variable that they come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Referent {
    /// By the name that first gives it a value.
    Declared(Span),
    /// A built-in, or something of the host's.
    Outside(Name),
    Unknown(Name),
}

pub(crate) fn variable_of(resolved: &Resolved, id: NodeId) -> Option<&Variable> {
    let variable = resolved.variable(id).or_else(|| Some(resolved.yielding(id)?.0))?;
    Some(&resolved.variables[resolved.original(variable).index()])
}

pub(crate) fn referent(resolved: &Resolved, id: NodeId) -> Option<Referent> {
    let Node::Name(name) = resolved.ast.node(id) else { return None };
    let earlier_globals = resolved.global_count - resolved.new_globals.len();
    Some(match variable_of(resolved, id) {
        Some(Variable { home: Home::Global { slot }, .. }) if *slot < earlier_globals => {
            Referent::Outside(name)
        }
        Some(Variable { declared_at: Some(span), .. }) => Referent::Declared(*span),
        None if resolved.meaning(id) != Meaning::None || resolved.is_host_method(id) => {
            Referent::Outside(name)
        }
        Some(_) | None => Referent::Unknown(name),
    })
}

impl Script {
    pub(crate) fn referent_at(&self, offset: usize) -> Option<Referent> {
        referent(self.resolved.as_ref()?, self.word_at(offset)?.0)
    }

    pub(crate) fn mentions(&self, wanted: Referent) -> Vec<Span> {
        let Some(resolved) = &self.resolved else { return Vec::new() };
        let mentions = self.words().filter(|&(id, _)| referent(resolved, id) == Some(wanted));
        let mut spans: Vec<Span> = mentions.map(|(_, span)| span).collect();
        spans.sort();
        spans
    }

    /// Where the variable or function at `offset` first gets a value.
    pub fn definition(&self, offset: usize) -> Option<Span> {
        match self.referent_at(offset)? {
            Referent::Declared(span) => Some(span),
            Referent::Outside(_) | Referent::Unknown(_) => None,
        }
    }

    /// Each name that means the same as the one at `offset`, in the order of the text.
    pub fn references(&self, offset: usize) -> Vec<Span> {
        self.referent_at(offset).map_or(Vec::new(), |referent| self.mentions(referent))
    }
}
