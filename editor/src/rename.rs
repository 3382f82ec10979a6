//! Renaming a variable. The result is checked anew, and every name in it must mean what it did.

use ellone_checker::{Resolved, ScopeId, Surroundings};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Edit, Fix, Span};
use ellone_lexer::{TokenKind, is_name, normalize};
use foldhash::HashMap;

use crate::names::{Referent, referent, variable_of};
use crate::{Script, Setting};

/// What a name's token means, in terms that renaming keeps.
#[derive(PartialEq)]
enum Sense {
    /// By the number of the token that declares it, among the names.
    Declared(usize),
    /// A built-in until the later global of its name has a value, and then that.
    Either,
    Outside,
    Unknown,
    Field,
    /// Recovery has left it out of the tree.
    Unread,
}

impl Script {
    /// The name at `offset`, or why it cannot be renamed.
    pub fn renamable(&self, offset: usize) -> Result<Span, String> {
        let (_, span) = self.word_at(offset).ok_or("there is no name here")?;
        let name = quote(self.source.slice(span));
        match self.referent_at(offset) {
            Some(Referent::Declared(_)) => Ok(span),
            Some(Referent::Outside(_)) => Err(format!(
                "{name} comes from the language or the host, so it cannot be renamed here"
            )),
            Some(Referent::Unknown(_)) => Err(format!("{name} is not declared in this text")),
            None => {
                Err(format!("{name} is a field, and only variables and functions can be renamed"))
            }
        }
    }

    /// The edits that give the variable at `offset` a new name, or why that would change a meaning.
    pub fn rename(
        &self,
        offset: usize,
        new_name: &str,
        setting: Setting,
    ) -> Result<Vec<Edit>, String> {
        let old_name = normalize(self.source.slice(self.renamable(offset)?));
        if !is_name(new_name) {
            return Err(format!("{} cannot be a name", quote(new_name)));
        }
        let edits: Vec<Edit> =
            self.references(offset).into_iter().map(|span| Edit::new(span, new_name)).collect();
        if old_name == normalize(new_name) {
            return Ok(edits);
        }
        let before = self.senses();
        let line = |span: Span| self.source.line_of(span.start());
        let namesake = |wanted: Sense| {
            let mut namesakes = before.iter().filter(|(span, sense)| {
                *sense == wanted && normalize(self.source.slice(*span)) == old_name
            });
            namesakes.next().map(|(span, _)| line(*span))
        };
        if let Some(line) = namesake(Sense::Unread) {
            let name = quote(&old_name);
            return Err(format!(
                "an error on line {line} hides what {name} means there; mend it first"
            ));
        }
        if let Some(rival) = self.neighbour_called(offset, new_name) {
            return Err(format!("{} is already declared on line {}", quote(new_name), line(rival)));
        }
        let text = Fix::apply_all(self.source.text(), [&Fix::new("", edits.clone())]);
        let renamed = Script::new(self.source.with_text(text), setting);
        let after = renamed.senses();
        let changed = before
            .iter()
            .enumerate()
            .find(|&(index, (_, sense))| after.get(index).is_none_or(|(_, other)| other != sense));
        match changed {
            None if renamed.error_count() > self.error_count() => {
                Err(format!("with {} there, the script would have a new error", quote(new_name)))
            }
            None => Ok(edits),
            Some((_, (span, Sense::Either))) => Err(format!(
                "{} on line {} may mean the built-in as well as this variable; rename by hand",
                quote(&old_name),
                line(*span)
            )),
            Some(_) if setting.session.surroundings().global(new_name).is_some() => {
                Err(format!("{} is a variable of the host's", quote(new_name)))
            }
            Some((_, (span, _))) => Err(format!(
                "{} would clash: {} on line {} would change its meaning",
                quote(new_name),
                quote(self.source.slice(*span)),
                line(*span)
            )),
        }
    }

    fn error_count(&self) -> usize {
        self.diagnostics().iter().filter(|found| found.is_error()).count()
    }

    /// Another variable of this name in the same scope. A function's body counts as one with its parameters.
    fn neighbour_called(&self, offset: usize, name: &str) -> Option<Span> {
        let resolved = self.resolved.as_ref()?;
        let home = |scope| outermost_with_same_end(resolved, scope);
        let own = home(variable_of(resolved, self.word_at(offset)?.0)?.scope);
        let mut others = resolved
            .variables
            .iter()
            .filter(|other| resolved.ast.name(other.name) == normalize(name));
        others.find_map(|other| other.declared_at.filter(|_| home(other.scope) == own))
    }

    /// Each token that is a name.
    fn senses(&self) -> Vec<(Span, Sense)> {
        let names =
            ellone_lexer::tokens(self.source.text()).filter(|token| token.kind == TokenKind::Name);
        let spans: Vec<Span> = names.map(|token| token.span).collect();
        let nodes: HashMap<Span, _> = self.words().map(|(id, span)| (span, id)).collect();
        let sense = |span: &Span| {
            let Some((resolved, &id)) = self.resolved.as_ref().zip(nodes.get(span)) else {
                return Sense::Unread;
            };
            match referent(resolved, id) {
                _ if resolved.yielding(id).is_some() => Sense::Either,
                Some(Referent::Declared(at)) => {
                    Sense::Declared(spans.partition_point(|&other| other < at))
                }
                Some(Referent::Outside(_)) => Sense::Outside,
                Some(Referent::Unknown(_)) => Sense::Unknown,
                None => Sense::Field,
            }
        };
        spans.iter().map(|span| (*span, sense(span))).collect()
    }
}

fn outermost_with_same_end(resolved: &Resolved, scope: Option<ScopeId>) -> Option<ScopeId> {
    let of = |id: ScopeId| resolved.scopes[id.index()];
    std::iter::successors(scope, |&id| {
        of(id).parent.filter(|&parent| of(parent).span.end() == of(id).span.end())
    })
    .last()
}
