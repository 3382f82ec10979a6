//! Calls: what is called, with how many arguments, and whether it changes one of them.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Fix, Severity, Span};
use ellone_parser::syntax::ast::{BinaryOp, Node, NodeId};
use ellone_parser::syntax::products;

use crate::unknown::Role;
use crate::{Arity, Behaviour, Checker, Home, Meaning, Origin, PredefinedId, Signature, Variable};

pub(crate) struct Call {
    id: NodeId,
    callee: NodeId,
    given: usize,
    is_in_function: bool,
}

impl Checker<'_, '_> {
    /// What happens to the first argument, if `callee` works in place.
    fn role_of_target(&mut self, callee: NodeId) -> Option<Role> {
        let Node::Name(name) = self.ast.node(callee) else { return None };
        let meaning = self.resolve(name);
        let behaviour = self.behaviour(meaning).filter(|behaviour| behaviour.is_in_place())?;
        Some(if behaviour == Behaviour::Takes { Role::Taken } else { Role::Changed })
    }

    /// Whether a node's first operand is no plain expression, but a function's name or a place.
    pub(crate) fn takes_over_operand(&mut self, id: NodeId) -> bool {
        match self.ast.node(id) {
            Node::Call { callee, .. } => matches!(self.ast.node(callee), Node::Name(_)),
            Node::Method { callee, .. } => self.role_of_target(callee).is_some(),
            Node::Field { object, at, .. }
                if self.ast.text(object).bytes().all(|byte| byte.is_ascii_digit())
                    && !self.ast.span(object).is_empty() =>
            {
                self.report_bare_point(object, at);
                false
            }
            _ => false,
        }
    }

    /// `5.` at a line's end takes the next line's first name as a key, and `5.e3` takes `e3`.
    fn report_bare_point(&mut self, number: NodeId, name: Span) {
        let point = self.ast.span(number).end();
        let error = self.error(
            Code::NotAFunction,
            Span::new(point, point + 1),
            "a number has no keys; it needs a digit after its point",
        );
        let is_point = self.ast.source().slice(error.span) == "."
            && self.ast.source().line_of(name.start()) > self.ast.source().line_of(point);
        self.report(if is_point {
            error.with_fix(Fix::replace("add a zero", Span::at(point + 1), "0").certain_if(true))
        } else {
            error
        });
    }

    /// Checks a call; its first operand too if it `has_taken_over` that.
    pub(crate) fn call(&mut self, id: NodeId, has_taken_over: bool) {
        let ast = self.ast;
        let (receiver, callee, arguments) = match ast.node(id) {
            Node::Call { callee, arguments } => (None, callee, ast.list(arguments)),
            Node::Method { receiver, callee, arguments } => {
                (Some(receiver), callee, ast.list(arguments))
            }
            _ => return,
        };
        let given = arguments.len() + usize::from(receiver.is_some());
        let mut rest =
            receiver.filter(|_| has_taken_over).into_iter().chain(arguments.iter().copied());
        let target = self.role_of_target(callee).and_then(|role| Some((rest.next()?, role)));
        rest.for_each(|argument| self.expression(argument));
        if let Some((target, role)) = target {
            if receiver.is_none() {
                self.refuse_optional_target(target);
            }
            self.place(target, role, ast.span(id), None);
        }
        if let Node::Name(name) = ast.node(callee) {
            if receiver.is_some() && !self.surroundings.methods(ast.name(name)).is_empty() {
                self.host_methods.insert(callee);
            }
            self.mention(
                callee,
                name,
                if receiver.is_some() { Role::Method } else { Role::Called },
            );
            self.calls.push(Call { id, callee, given, is_in_function: self.scopes.depth() > 0 });
        } else if self.is_surely_no_function(callee) {
            self.report_uncallable(callee, arguments.len());
        }
    }

    fn is_surely_no_function(&self, mut callee: NodeId) -> bool {
        while let Node::Group(inner) = self.ast.node(callee) {
            callee = inner;
        }
        matches!(
            self.ast.node(callee),
            Node::Int(_)
                | Node::BigInt
                | Node::Float(_)
                | Node::Unary { .. }
                | Node::Binary { op: BinaryOp::Arithmetic(_), .. }
        )
    }

    fn report_uncallable(&mut self, callee: NodeId, given: usize) {
        let span = self.ast.span(callee);
        let error = self.error(
            Code::NotAFunction,
            span,
            format!("{} is not a function; a product needs its `*`", quote(self.ast.text(callee))),
        );
        let readings =
            if given == 1 { products::readings(self.ast.source(), span) } else { Vec::new() };
        self.report(error.with_readings(readings));
    }

    pub(crate) fn count_arguments(&mut self) {
        for call in std::mem::take(&mut self.calls) {
            if self.explained.contains(&call.callee) || self.settle_host_method(&call) {
                continue;
            }
            self.call_past_data(&call);
            let meaning = self.meanings[call.callee.index()];
            if self.signature(meaning).is_some_and(|it| {
                it.behaviour == Behaviour::Constant && it.origin == Origin::Language
            }) {
                self.report_uncallable(
                    call.callee,
                    if matches!(self.ast.node(call.id), Node::Call { .. }) {
                        call.given
                    } else {
                        0
                    },
                );
            } else if let Some(arity) =
                self.known_arity(meaning, &call).filter(|arity| !arity.allows(call.given))
            {
                self.report_count(meaning, &call, arity);
            } else {
                self.vet_argument(call.id, call.callee, call.given);
            }
        }
    }

    /// Whether a call is a matter for the host's methods alone.
    fn settle_host_method(&mut self, call: &Call) -> bool {
        let Node::Name(name) = self.ast.node(call.callee) else { return false };
        if !self.host_methods.contains(&call.callee) {
            return false;
        }
        let methods = self.surroundings.methods(self.ast.name(name));
        if methods.iter().any(|method| method.arity.allows(call.given)) {
            return true;
        }
        let meaning = self.meanings[call.callee.index()];
        if self.known_arity(meaning, call).is_some_and(|arity| arity.allows(call.given)) {
            return false;
        }
        let mut error = self.count_error(call, methods[0].arity);
        error.notes.splice(..0, methods.iter().map(|method| format!("it is `{}`", method.usage)));
        self.report(error);
        true
    }

    /// An input named `date` is no function, so `date(date)` means the built-in.
    fn call_past_data(&mut self, call: &Call) {
        let Meaning::Variable(variable) = self.meanings[call.callee.index()] else { return };
        let Variable { name, home: Home::Global { slot }, assignments: 0, .. } =
            self.scopes[variable]
        else {
            return;
        };
        let spelling = self.ast.name(name);
        let may_change = call.is_in_function && self.surroundings.allows_later_names();
        if may_change
            || self.surroundings.set_global(spelling).is_none()
            || self.surroundings.function_in(slot).is_some()
        {
            return;
        }
        let fits = |it: &Signature| it.gives_way && it.argument_counts().contains(&call.given);
        if let Some(signature) = self.surroundings.predefined(spelling).filter(fits) {
            self.predefined.push((name, signature));
            let item = PredefinedId(self.predefined.len() as u32 - 1);
            self.meanings[call.callee.index()] = Meaning::Predefined(item);
        }
    }

    fn original(&self, meaning: Meaning) -> Option<&Variable> {
        let Meaning::Variable(variable) = meaning else { return None };
        Some(&self.scopes[self.scopes.original(variable)])
    }

    /// The function that a global holds from an earlier entry.
    fn earlier_function(&self, home: Home) -> Option<Signature> {
        let Home::Global { slot } = home else { return None };
        self.surroundings.function_in(slot)
    }

    fn known_arity(&self, meaning: Meaning, call: &Call) -> Option<Arity> {
        if let Some(signature) = self.signature(meaning) {
            return (signature.behaviour != Behaviour::Constant).then_some(signature.arity);
        }
        let variable = self.original(meaning)?;
        match variable.assignments {
            // A later entry may still redefine what a function calls.
            0 if !call.is_in_function => {
                self.earlier_function(variable.home).map(|function| function.arity)
            }
            1 => {
                let declared_at =
                    variable.declared_at.filter(|&span| !self.findings.doubts.is_unsure(span))?;
                let may_be_older = self.earlier_function(variable.home).is_some()
                    && self.ast.span(call.id).start() < declared_at.start();
                variable
                    .parameters
                    .filter(|_| !may_be_older)
                    .map(|parameters| Arity::exactly(self.ast.list(parameters).len()))
            }
            _ => None,
        }
    }

    fn count_error(&mut self, call: &Call, arity: Arity) -> Diagnostic {
        self.miscounted.insert(call.callee);
        let span = Span::new(self.ast.span(call.callee).start(), self.ast.span(call.id).end());
        let message = arity.complaint(Some(self.ast.text(call.callee)), call.given);
        let error = self.error(Code::ArgumentCount, span, message);
        if matches!(self.ast.node(call.id), Node::Method { .. }) {
            return error.with_note("the value before the dot is the first argument");
        }
        error
    }

    fn report_count(&mut self, meaning: Meaning, call: &Call, arity: Arity) {
        let mut error = self.count_error(call, arity);
        let variable = self.original(meaning);
        let signature =
            self.signature(meaning).cloned().or_else(|| self.earlier_function(variable?.home));
        if let Some(declaration) = variable.and_then(|variable| variable.declared_at) {
            error = error.with_related(declaration, "defined here");
        } else if let Some(signature) = signature {
            let advice = signature.hint.or(signature.help.as_deref()).map(str::to_owned);
            error
                .notes
                .splice(..0, [format!("it is `{}`", signature.usage)].into_iter().chain(advice));
        }
        // At the prompt, a function of that name may still be defined.
        if self.signature(meaning).is_some() && self.yielding.contains_key(&call.callee) {
            error.severity = Severity::Warning;
        }
        self.report(error);
    }
}
