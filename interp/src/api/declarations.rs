//! What a host declares to an engine: functions, constants, members and shared code.

use std::any::TypeId;
use std::panic::Location;
use std::sync::Arc;

use ellone_checker::{Declared, Signature};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Diagnostic, Source};
use ellone_lexer::normalize;

use super::convert::Transfer;
use super::functions::host_function;
use super::host::{
    Item, Membership, bad_declaration, fault_of_name, signature_of, signature_of_constant,
};
use super::{Engine, Error, Host, HostFn, HostType, IntoValue, Object, Type, shared};
use crate::lower::tree::Predefined;
use crate::runtime::machine::Budget;
use crate::runtime::value::Opaque;
use crate::runtime::{HostField, HostFunction, HostTypes, Presence, Work};

/// A declaration that is wrong, such as a name that no script could write, makes the engine refuse
/// every text with `bad-declaration` and the place of the call.
impl Engine {
    /// Gives scripts a function. It hides a built-in of the same name.
    ///
    /// ```
    /// let mut engine = ellone::Engine::new();
    /// engine.register("parse_port", |text: &str| text.parse::<u16>());
    /// assert_eq!(engine.eval::<u16>("parse_port(\"80\")").unwrap(), 80);
    /// assert!(engine.eval::<u16>("parse_port(\"eighty\")").is_err());
    /// ```
    #[track_caller]
    pub fn register<Shape>(&mut self, name: &str, function: impl HostFn<Shape>) -> &mut Engine {
        let declared = function.declared();
        self.define_function(host_function(&normalize(name), function), declared)
    }

    /// As [`register`](Engine::register), for a name that your users' scripts may have already.
    /// Inside a function it gives way to a global that is set later, as new built-ins do, so no
    /// script that has run before changes.
    #[track_caller]
    pub fn register_new<Shape>(&mut self, name: &str, function: impl HostFn<Shape>) -> &mut Engine {
        let declared = function.declared();
        self.define_function(
            HostFunction { gives_way: true, ..host_function(&normalize(name), function) },
            declared,
        )
    }

    /// Declares an input of every script that [`compile`](Engine::compile) checks, after those
    /// declared before it. Data is converted as its type says, and refused if it does not fit.
    ///
    /// Once an input or the result is declared, whatever may fail for a type that is known is an
    /// error when a script is checked.
    #[track_caller]
    pub fn declare_input(&mut self, name: &str, declared: Type) -> &mut Engine {
        self.check_name(name);
        Arc::make_mut(&mut self.host).declare_input(&normalize(name), declared.0);
        self
    }

    /// Declares what a script must give, on every path.
    pub fn declare_result(&mut self, declared: Type) -> &mut Engine {
        Arc::make_mut(&mut self.host).result = Some(declared.0);
        self
    }

    /// Gives scripts a named value that they cannot change. It is converted once for each instance
    /// or session that uses it.
    #[track_caller]
    pub fn constant(
        &mut self,
        name: &str,
        value: impl IntoValue + Clone + Send + Sync + 'static,
    ) -> &mut Engine {
        let signature = signature_of_constant(name, type_of(&value));
        let meaning = Predefined::Constant(Arc::new(move |budget, numbers| {
            value.clone().into_value(&mut Transfer::inwards(budget, numbers))
        }));

        self.define(name, meaning, signature)
    }

    /// Gives a function or constant that has been declared a line of help.
    #[track_caller]
    pub fn describe(&mut self, name: &str, help: &str) -> &mut Engine {
        match Arc::make_mut(&mut self.host).items.get_mut(&*normalize(name)) {
            Some(item) => item.signature.help = Some(help.into()),
            None => self.refuse(format!("{} is described, but not declared", quote(name))),
        }
        self
    }

    /// Takes a built-in away, or something that has been declared.
    #[track_caller]
    pub fn remove(&mut self, name: &str) -> &mut Engine {
        self.check_unbound(name);
        let host = Arc::make_mut(&mut self.host);
        if host.items.remove(&*normalize(name)).is_none() && !Host::is_in_manual(name) {
            self.refuse(format!("there is no {} to remove", quote(name)));
        } else {
            host.removed.insert(name.into());
        }
        self
    }

    /// Lets scripts read `x.name` of one of the host's types.
    #[track_caller]
    pub fn field<T: HostType, R: IntoValue>(
        &mut self,
        name: &str,
        read: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> &mut Engine {
        self.check_name(name);
        let read = move |data: &dyn Opaque, budget: &mut Budget| {
            let object = data.downcast::<Object<T>>().expect("it was found by its type");
            read(object).into_value(&mut Transfer::new(budget))
        };
        let fields = &mut self.types().members_mut(TypeId::of::<Object<T>>(), T::NAME).fields;
        fields.retain(|field| *field.name != *name);
        fields.push(Arc::new(HostField { name: name.into(), read: Box::new(read) }));
        let signature = signature_of_constant(name, R::given_type());
        Arc::make_mut(&mut self.host).add_member(Membership {
            owner: T::NAME.into(),
            name: name.into(),
            signature,
        });
        self
    }

    /// Lets scripts call `x.name(…)` on the [`HostType`] that `method` takes first, by reference.
    /// For a value of that type it comes before any function or variable of the name.
    ///
    /// `push`, `pop`, `insert` and `remove` change a variable, so a method can have one of their
    /// names only once that built-in is [removed](Engine::remove).
    #[track_caller]
    pub fn method<Shape, F: HostFn<Shape>>(&mut self, name: &str, method: F) -> &mut Engine {
        let declared = method.declared();
        let method = host_function(&normalize(name), method);
        self.check_name(name);
        self.check_parameters(&method);
        if self.host.builtin(name).is_some_and(|builtin| matches!(builtin.work, Work::InPlace(_))) {
            self.refuse(format!(
                "a method cannot be named as the built-in {}, which changes a variable",
                quote(name)
            ));
        }
        let Some(id) = F::RECEIVER else {
            self.refuse(format!(
                "the method {} must take a `&T` first, where `T` is a `HostType`",
                quote(name)
            ));
            return self;
        };
        let (owner, signature) =
            (method.parameters[0].type_name.into(), signature_of(&method, declared));
        Arc::make_mut(&mut self.host).add_member(Membership {
            owner,
            name: method.name.clone(),
            signature,
        });
        let methods = &mut self.types().members_mut(id, method.parameters[0].type_name).methods;
        methods.retain(|own| own.name != method.name);
        methods.push(Arc::new(method));
        self
    }

    /// Checks a script of functions and constants, once, and lets all later texts use them. It may
    /// use what has been declared or loaded before it. The result is its warnings.
    ///
    /// ```
    /// # fn main() -> Result<(), ellone::Error> {
    /// let mut engine = ellone::Engine::new();
    /// engine.load(ellone::Source::new("shop.ell", "let rate = 2\nfn gross(net) = net * rate"))?;
    /// assert_eq!(engine.eval::<i64>("gross(21)")?, 42);
    /// # Ok(()) }
    /// ```
    pub fn load(&mut self, source: impl Into<Source>) -> Result<Vec<Diagnostic>, Error> {
        shared::load(Arc::make_mut(&mut self.host), &source.into())
    }

    fn types(&mut self) -> &mut HostTypes {
        Arc::make_mut(Arc::make_mut(&mut self.host).types.get_or_insert_default())
    }

    #[track_caller]
    fn define_function(&mut self, function: HostFunction, declared: Declared) -> &mut Engine {
        self.check_parameters(&function);
        let (name, signature) = (function.name.clone(), signature_of(&function, declared));
        self.define(&name, Predefined::Function(Arc::new(function)), signature)
    }

    #[track_caller]
    fn define(&mut self, name: &str, meaning: Predefined, signature: Signature) -> &mut Engine {
        self.check_name(name);
        self.check_unbound(name);
        let item = Item { meaning, signature, is_stand_in: false };
        Arc::make_mut(&mut self.host).items.insert(normalize(name).into(), item);
        self
    }

    #[track_caller]
    fn check_name(&mut self, name: &str) {
        if let Some(message) = fault_of_name(name) {
            self.refuse(message);
        }
    }

    #[track_caller]
    fn check_unbound(&mut self, name: &str) {
        if self.host.shared.has_bound(&normalize(name)) {
            self.refuse(format!(
                "{} cannot be changed after shared code that has it was loaded",
                quote(name)
            ));
        }
    }

    #[track_caller]
    fn check_parameters(&mut self, function: &HostFunction) {
        if function.parameters.iter().rev().skip(1).any(|it| it.presence == Presence::Rest) {
            self.refuse(format!("`Rest` must be the last parameter of {}", quote(&function.name)));
        }
    }

    #[track_caller]
    fn refuse(&mut self, message: String) {
        let refusal = bad_declaration(format!("{message} (declared at {})", Location::caller()));
        Arc::make_mut(&mut self.host).refusals.push(refusal);
    }
}

fn type_of<T: IntoValue>(_: &T) -> Type {
    T::given_type()
}
