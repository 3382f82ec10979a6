//! The fields and methods that a host has given its own types.

use std::any::{Any, TypeId};
use std::sync::Arc;

use ellone_checker::nearest;
use ellone_diagnostics::Code;
use ellone_diagnostics::words::{list, quote, with_article};

use super::machine::{Budget, Fault};
use super::value::{Opaque, Value};
use super::{HostFunction, Outcome};

const MEMBERS_SHOWN: usize = 8;

type Getter = dyn Fn(&dyn Opaque, &mut Budget) -> Outcome + Send + Sync;

pub struct HostField {
    pub name: Box<str>,
    pub read: Box<Getter>,
}

#[derive(Clone)]
pub struct Members {
    id: TypeId,
    pub type_name: &'static str,
    pub fields: Vec<Arc<HostField>>,
    pub methods: Vec<Arc<HostFunction>>,
}

#[derive(Clone, Default)]
pub struct HostTypes(pub Vec<Members>);

impl HostTypes {
    pub fn members_mut(&mut self, id: TypeId, type_name: &'static str) -> &mut Members {
        let at = self.0.iter().position(|members| members.id == id).unwrap_or_else(|| {
            self.0.push(Members { id, type_name, fields: Vec::new(), methods: Vec::new() });
            self.0.len() - 1
        });
        &mut self.0[at]
    }

    fn members(&self, data: &dyn Opaque) -> Option<&Members> {
        let id = (data as &dyn Any).type_id();
        self.0.iter().find(|members| members.id == id)
    }

    pub fn field(&self, data: &dyn Opaque, name: &str) -> Result<&Arc<HostField>, Fault> {
        let fields = self.members(data).map_or(&[][..], |members| &members.fields);
        let found = fields.iter().find(|field| *field.name == *name);
        found.ok_or_else(|| self.missing(data, "field", name))
    }

    pub fn method(&self, receiver: &Value, name: &str) -> Option<&Arc<HostFunction>> {
        let Value::Object(object) = receiver else { return None };
        self.members(object.data())?.methods.iter().find(|method| *method.name == *name)
    }

    #[cold]
    pub fn missing_method(&self, receiver: &Value, name: &str) -> Fault {
        let has_it = |members: &&Members| members.methods.iter().any(|it| *it.name == *name);
        let owners: Vec<String> =
            self.0.iter().filter(has_it).map(|members| with_article(members.type_name)).collect();
        let fault = match receiver {
            Value::Object(object) => self.missing(object.data(), "method", name),
            other => {
                let message = format!("{} has no method {}", other.a_type(), quote(name));
                Fault::new(Code::WrongType, message)
            }
        };
        fault.with_note(format!("it is a method of {}", list(&owners, "and")))
    }

    #[cold]
    fn missing(&self, data: &dyn Opaque, kind: &str, name: &str) -> Fault {
        let message = format!("{} has no {kind} {}", with_article(data.type_name()), quote(name));
        let fault = Fault::new(Code::MissingKey, message);
        let Some(members) = self.members(data) else { return fault };
        let fields = members.fields.iter().map(|field| (&*field.name, ""));
        let all: Vec<_> =
            fields.chain(members.methods.iter().map(|it| (&*it.name, "(…)"))).collect();
        let written = |&(name, brackets): &(&str, &str)| format!("`.{name}{brackets}`");
        let meant = nearest(name, all.iter().map(|(name, _)| *name)).unwrap_or(name);
        let exact = all.iter().find(|(own, _)| *own == name);
        match exact.or_else(|| all.iter().find(|(own, _)| *own == meant)) {
            Some(member) => fault.with_note(format!("did you mean {}?", written(member))),
            None if all.len() <= MEMBERS_SHOWN => {
                let all: Vec<String> = all.iter().map(written).collect();
                fault.with_note(format!("it has {}", list(&all, "and")))
            }
            None => fault,
        }
    }
}
