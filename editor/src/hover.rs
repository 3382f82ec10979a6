//! What a name is: its type or its way of being called, and its help.

use ellone_checker::{Behaviour, Surroundings};
use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId};

use crate::names::{Referent, referent, variable_of};
use crate::{Script, Setting};

/// So many lines of comment above a declaration are its help.
const MOST_HELP_LINES: usize = 12;

/// What to show for a place. Both parts are plain text.
#[derive(Debug, PartialEq)]
pub struct Hover {
    /// The word that it is about.
    pub span: Span,
    /// One line, such as `total: int` or `fn area(w, h)`.
    pub heading: String,
    /// More, if there is any.
    pub help: Option<String>,
}

impl Script {
    /// For the name or field at `offset`.
    pub fn hover(&self, offset: usize, setting: Setting) -> Option<Hover> {
        let (id, span) = self.word_at(offset)?;
        let (resolved, name) = (self.resolved.as_ref()?, self.source.slice(span));
        let (usage, help) = match referent(resolved, id) {
            Some(Referent::Unknown(_)) => return None,
            Some(_) => (self.usage(id, setting), self.help(id, setting)),
            None => (None, None),
        };
        let heading = match usage {
            Some(usage) if let Some(result) = self.result_of_call(id) => {
                format!("fn {usage}: {result}")
            }
            Some(usage) => format!("fn {usage}"),
            None => format!("{name}: {}", self.types.describe(id).unwrap_or("any".to_owned())),
        };
        Some(Hover { span, heading, help })
    }

    /// The type of the call that `callee` names the function of, if it is known.
    fn result_of_call(&self, callee: NodeId) -> Option<String> {
        let call = self.parent(callee)?;
        let is_call = matches!(self.resolved.as_ref()?.ast.node(call), Node::Call { callee: own, .. } | Node::Method { callee: own, .. } if own == callee);
        self.types.describe(call).filter(|result| is_call && result != "any")
    }

    /// How the function that a name means is called, as `area(w, h)`.
    pub(crate) fn usage(&self, id: NodeId, setting: Setting) -> Option<String> {
        let resolved = self.resolved.as_ref()?;
        let name = resolved.ast.text(id);
        if resolved.is_host_method(id) {
            return Some(self.host_method(id, setting)?.usage.into_owned());
        }
        match variable_of(resolved, id) {
            Some(variable) if variable.declared_at.is_some() => {
                Some(resolved.ast.usage(name, variable.parameters?))
            }
            Some(_) => setting.session.signature(name),
            None => {
                let signature = resolved
                    .signature(id)
                    .filter(|signature| signature.behaviour != Behaviour::Constant)?;
                Some(signature.usage.to_string())
            }
        }
    }

    fn host_method(&self, id: NodeId, setting: Setting) -> Option<ellone_checker::Signature> {
        let (ast, surroundings) = (&self.resolved.as_ref()?.ast, setting.session.surroundings());
        let Node::Method { receiver, .. } = ast.node(self.parent(id)?) else { return None };
        let (name, owner) = (ast.text(id), self.types.owner(receiver));
        let members = surroundings.members();
        let mut namesakes = members.iter().filter(|member| member.is_method && member.name == name);
        let place = namesakes
            .position(|member| owner.as_deref().is_none_or(|owner| owner == member.owner))?;
        surroundings.methods(name).into_iter().nth(place)
    }

    pub(crate) fn help(&self, id: NodeId, setting: Setting) -> Option<String> {
        let resolved = self.resolved.as_ref()?;
        match referent(resolved, id)? {
            _ if resolved.is_host_method(id) => {
                self.host_method(id, setting)?.help.map(|help| help.to_string())
            }
            Referent::Declared(span) => self.comment_above(span),
            Referent::Outside(_) if variable_of(resolved, id).is_none() => {
                setting.engine.help(resolved.ast.text(id)).map(str::to_owned)
            }
            Referent::Outside(_) | Referent::Unknown(_) => None,
        }
    }

    /// For a name that only its keyword stands before.
    fn comment_above(&self, name: Span) -> Option<String> {
        let line = self.source.line_of(name.start());
        let before =
            self.source.slice(Span::new(self.source.line_span(line).start(), name.start()));
        let above = (1..line)
            .rev()
            .take(MOST_HELP_LINES)
            .map(|line| self.source.slice(self.source.line_span(line)).trim());
        let mut comments: Vec<&str> = above
            .map_while(|text| text.strip_prefix('#').filter(|text| !text.starts_with('!')))
            .map(str::trim)
            .collect();
        comments.reverse();
        (["fn", "let", ""].contains(&before.trim()) && !comments.is_empty())
            .then(|| comments.join("\n"))
    }
}
