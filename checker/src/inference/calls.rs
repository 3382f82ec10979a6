//! Calls. A function of the text is checked anew for the types of its arguments.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Span};
use ellone_parser::syntax::ast::{Node, NodeId, Nodes};

use super::Inference;
use super::operators::Operand;
use super::reports::Fails;
use super::statements::Tail;
use super::store::{Function, Id, Type};
use crate::{Arity, Kinds, Signature, Typing, VariableId};

/// Calls are followed so deep, and into a function that is being checked once more.
const DEEPEST_CALL: usize = 24;
/// In levels of the tree, where the call stack cannot be grown.
const DEEPEST_ON_WASM: usize = 64;
const RECURSIONS: usize = 2;
/// So many outcomes of one function are remembered.
const REMEMBERED: usize = 8;

/// The function being checked, or the top level.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub is_function: bool,
    pub returned: Type,
    pub may_have_left: bool,
    /// The outermost and the innermost call whose arguments the types here depend on.
    pub calls: Option<(Span, Span)>,
    /// Whether the outermost surely gets here.
    pub is_certain: bool,
}

/// A call in which nothing failed.
pub(super) struct Remembered {
    arguments: Vec<Type>,
    globals: Vec<(VariableId, Type)>,
    outcome: Outcome,
}

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub result: Type,
    /// What the first argument is known to be if the result is true.
    pub passing: Type,
}

/// A call as it is written.
pub(super) struct Call<'c> {
    /// What gives the function.
    pub callee: NodeId,
    pub span: Span,
    pub arguments: &'c [Operand],
}

impl<'a> Inference<'a> {
    pub(super) fn typing(&self, callee: NodeId) -> Option<&'a Typing> {
        let is_plain =
            self.resolved.yielding(callee).is_none() && !self.resolved.is_host_method(callee);
        self.resolved.signature(callee).filter(|_| is_plain).map(|signature| &signature.typing)
    }

    pub(super) fn closure(&mut self, id: NodeId) -> Type {
        let captures = self.resolved.closure(id).map_or(&[][..], |closure| &closure.captures);
        self.store.work += captures.len();
        let captures = captures.iter().map(|&(outer, _)| self.variable(outer)).collect();
        Type::of_function(self.store.functions.add(Function::Written(id, captures)))
    }

    pub(super) fn define_function(&mut self, id: NodeId) {
        if let Node::Function { name, .. } = self.ast.node(id) {
            let function = self.closure(id);
            self.declare(name, function);
        }
    }

    /// `first` is the type of the function, or of a method's receiver.
    pub(super) fn call(&mut self, id: NodeId, first: Type) -> Type {
        let ast = self.ast;
        let (callee, receiver, arguments) = match ast.node(id) {
            Node::Call { callee, arguments } => (callee, None, arguments),
            Node::Method { receiver, callee, arguments } => {
                (callee, Some((receiver, first)), arguments)
            }
            _ => return Type::ANY,
        };
        let written =
            ast.list(arguments).iter().map(|&argument| (argument, self.expression(argument)));
        let arguments: Vec<Operand> = receiver.into_iter().chain(written).collect();
        if arguments.iter().any(|(_, value)| value.is_never()) {
            return Type::NEVER;
        }
        let call = Call {
            callee,
            span: Span::new(ast.span(callee).start(), ast.span(id).end()),
            arguments: &arguments,
        };
        // Such as `math.sqrt(4)`, whose first name has been reported.
        let is_unknown = |id| {
            matches!(ast.node(id), Node::Name(_))
                && self.resolved.meaning(id) == crate::Meaning::None
        };
        if receiver.is_some_and(|(id, _)| is_unknown(id)) {
            return self.call_unknown(&call).result;
        }
        if self.resolved.is_host_method(callee)
            && let Some(result) = self.call_method(&call)
        {
            return result;
        }
        let function = if receiver.is_some() { self.expression(callee) } else { first };
        // A number that is called by its spelling has been reported as a product without its `*`.
        let is_reported = self.resolved.kinds_of(callee) != Kinds::ANY
            && !function.kinds.meets(Kinds::FUNCTION | Kinds::STRING | Kinds::LIST)
            || matches!(ast.node(callee), Node::Group(_));
        if is_reported && !function.kinds.meets(Kinds::FUNCTION)
            || !self.require(callee, function, Kinds::FUNCTION, || "a call".to_owned())
        {
            return Type::ANY;
        }
        let outcome = self.apply(function, &call, false);
        self.passed = arguments
            .first()
            .filter(|first| first.1 != outcome.passing)
            .map(|first| (id, first.0, outcome.passing));
        outcome.result
    }

    /// `None` if the receiver is not one of the host's values, and the name has another meaning.
    fn call_method(&mut self, call: &Call) -> Option<Type> {
        let (name, (id, receiver)) = (self.ast.text(call.callee), call.arguments[0]);
        let has_other_meaning = self.resolved.meaning(call.callee) != crate::Meaning::None;
        if has_other_meaning && !receiver.kinds.meets(Kinds::OBJECT) {
            return None;
        }
        let wanted = if has_other_meaning { Kinds::ALL - Kinds::NIL } else { Kinds::OBJECT };
        self.require(id, receiver, wanted, || format!("the method {}", quote(name)));
        let owner =
            receiver.object.filter(|_| receiver.kinds.is_within(Kinds::OBJECT | Kinds::NIL));
        let Some(owner) = owner else { return Some(self.call_unknown(call).result) };
        let methods = self.surroundings.methods(name);
        let is_own = |method: &&Signature| match &method.typing {
            Typing::Declared(declared) => {
                self.import(&declared.parameters[0]).object == Some(owner)
            }
            Typing::Unknown | Typing::Builtin(..) => false,
        };
        let Some(method) = methods.iter().find(is_own) else {
            if has_other_meaning {
                return None;
            }
            let message = format!(
                "{} has no method {}",
                self.store.words(receiver.only(Kinds::OBJECT)),
                quote(name)
            );
            self.judge(Fails::Surely, |own| {
                own.finding(Code::UnknownField, own.ast.span(call.callee), message)
            });
            return Some(Type::ANY);
        };
        let mut arguments = call.arguments.to_vec();
        arguments[0].1 = receiver.only(Kinds::OBJECT);
        Some(self.call_predefined(method, &Call { arguments: &arguments, ..*call }))
    }

    /// `is_written_here` if the function is a lambda that has no other caller.
    pub(super) fn apply(&mut self, function: Type, call: &Call, is_written_here: bool) -> Outcome {
        let Some(id) = function.function else { return self.call_unknown(call) };
        match &*self.store.functions.get(id) {
            Function::Written(node, captures) => {
                self.call_written((id, *node, captures), call, is_written_here)
            }
            Function::Predefined(item) => {
                let result = self.call_predefined(&self.resolved.predefined[item.index()].1, call);
                Outcome {
                    result,
                    passing: call.arguments.first().map_or(Type::ANY, |first| first.1),
                }
            }
            Function::OneOf(members) if self.is_strict => self.call_each(members, call),
            // That one of them fails does not make the call sure to.
            Function::OneOf(_) => self.call_unknown(call),
        }
    }

    fn call_each(&mut self, functions: &[Id<Function>], call: &Call) -> Outcome {
        let may_be_paired = call.arguments.iter().any(|&(_, value)| self.store.has_variants(value));
        let was_dispatching = self.is_dispatching;
        self.is_dispatching |= may_be_paired;
        let mut all = Outcome { result: Type::NEVER, passing: Type::NEVER };
        for &id in functions {
            let own = self.apply(Type::of_function(id), call, false);
            all.result = self.store.join(all.result, own.result);
            all.passing = self.store.join(all.passing, own.passing);
        }
        self.is_dispatching = was_dispatching;
        all
    }

    fn call_unknown(&mut self, call: &Call) -> Outcome {
        for function in call.arguments.iter().filter_map(|(_, argument)| argument.function) {
            for id in self.store.functions_in(function) {
                if let Function::Written(node, _) = &*self.store.functions.get(id) {
                    self.handed_over.insert(*node);
                }
            }
        }
        Outcome {
            result: Type::ANY,
            passing: call.arguments.first().map_or(Type::ANY, |first| first.1),
        }
    }

    fn require_count(&mut self, arity: Arity, call: &Call) -> bool {
        let fails = if arity.allows(call.arguments.len()) { Fails::Never } else { Fails::Surely };
        // Where the function is known by its name, the count has been reported.
        let is_reported = self.resolved.miscounted.contains(&call.callee)
            && call.span.start() == self.ast.span(call.callee).start();
        if is_reported {
            return fails == Fails::Never;
        }
        self.judge(fails, |own| {
            let name = matches!(own.ast.node(call.callee), Node::Name(_))
                .then(|| own.ast.text(call.callee));
            own.finding(Code::TypeMismatch, call.span, arity.complaint(name, call.arguments.len()))
        })
    }

    fn call_predefined(&mut self, signature: &Signature, call: &Call) -> Type {
        if !self.require_count(signature.arity, call) {
            return Type::ANY;
        }
        let name = signature.usage.split('(').next().unwrap_or("");
        match &signature.typing {
            Typing::Unknown => self.call_unknown(call).result,
            Typing::Builtin(takes, gives) => self.call_builtin(name, takes, *gives, call),
            Typing::Declared(declared) => {
                for (index, &(id, got)) in call.arguments.iter().enumerate() {
                    let Some(wanted) =
                        declared.parameters.get(index).or(declared.parameters.last())
                    else {
                        break;
                    };
                    let wanted = self.import(wanted);
                    self.require_fit(id, got, wanted, Code::TypeMismatch, || {
                        format!("argument {} of `{name}`", index + 1)
                    });
                }
                self.call_unknown(call);
                self.import(&declared.result)
            }
        }
    }

    fn parts_of(&self, function: NodeId) -> (Nodes, NodeId) {
        match self.ast.node(function) {
            Node::Function { parameters, body, .. } | Node::Lambda { parameters, body } => {
                (parameters, body)
            }
            _ => unreachable!("only these nodes make a function"),
        }
    }

    fn call_written(
        &mut self,
        (id, node, captures): (Id<Function>, NodeId, &[Type]),
        call: &Call,
        is_written_here: bool,
    ) -> Outcome {
        if !self.require_count(Arity::exactly(self.ast.list(self.parts_of(node).0).len()), call) {
            return self.call_unknown(call);
        }
        let arguments: Vec<Type> = call.arguments.iter().map(|&(_, value)| value).collect();
        if let Some(outcome) = self.recall(id, &arguments) {
            return outcome;
        }
        let mut recursions = self.active.iter().filter(|(own, _)| *own == id);
        if recursions.clone().any(|(_, own)| *own == arguments) {
            return Outcome {
                result: Type::ANY,
                passing: arguments.first().copied().unwrap_or(Type::ANY),
            };
        }
        if recursions.nth(RECURSIONS - 1).is_some()
            || self.active.len() >= DEEPEST_CALL
            || cfg!(target_family = "wasm") && self.depth >= DEEPEST_ON_WASM
            || self.is_exhausted()
        {
            return self.call_unknown(call);
        }
        let calls = match self.frame.calls {
            calls if is_written_here => calls,
            Some((outermost, _)) => Some((outermost, call.span)),
            None => Some((call.span, call.span)),
        };
        let is_certain = self.frame.is_certain || self.frame.calls.is_none();
        if self.is_strict || calls.is_none() {
            self.followed.insert(node);
        }
        let (failures, reads) = (self.failures, self.globals_read.len());
        self.active.push((id, arguments));
        let frame = Frame { is_function: true, calls, is_certain, ..Frame::default() };
        let outcome = self.run(node, frame, captures, Type::of_function(id));
        let (_, arguments) = self.active.pop().expect("it has just been pushed");
        self.remember(id, arguments, outcome, reads, self.failures == failures && !is_written_here);
        outcome
    }

    /// Goes through a function's body, with the arguments of the innermost active call.
    fn run(&mut self, node: NodeId, frame: Frame, captures: &[Type], itself: Type) -> Outcome {
        let (ast, start) = (self.ast, self.mark());
        let (parameters, body) = self.parts_of(node);
        for (index, &parameter) in ast.list(parameters).iter().enumerate() {
            let argument =
                self.active.last().and_then(|(_, arguments)| arguments.get(index).copied());
            self.declare(parameter, argument.unwrap_or(Type::ANY));
        }
        if let Some(closure) = self.resolved.closure(node) {
            for (index, &(_, copy)) in closure.captures.iter().enumerate() {
                self.assign(copy, captures.get(index).copied().unwrap_or(Type::ANY));
            }
            if let Some(variable) = closure.itself {
                self.assign(variable, itself);
            }
        }
        let (outer, loops) =
            (std::mem::replace(&mut self.frame, frame), std::mem::take(&mut self.loops));
        let first = ast.list(parameters).first().and_then(|&first| self.resolved.variable(first));
        let given = first.map_or(Type::ANY, |first| self.variable(first));
        let outcome = match first.filter(|&first| {
            self.is_test(body) && self.resolved.variables[first.index()].assignments == 1
        }) {
            Some(first) => {
                let test = self.nested(|own| own.test(body, ""));
                let result = Type::of(test.outcomes());
                self.go(&test.yes);
                Outcome {
                    result,
                    passing: if self.is_reachable { self.variable(first) } else { Type::NEVER },
                }
            }
            None => {
                let last = self.nested(|own| own.statement(body, Tail::No));
                Outcome { result: self.store.join(last, self.frame.returned), passing: given }
            }
        };
        (self.frame, self.loops) = (outer, loops);
        self.go_back(start);
        outcome
    }

    fn is_test(&self, id: NodeId) -> bool {
        matches!(self.ast.node(id), Node::Binary { .. } | Node::Unary { .. })
            && self.resolved.kinds_of(id) == Kinds::BOOL
    }

    pub(super) fn check_for_any_arguments(&mut self, node: NodeId) {
        self.run(
            node,
            Frame { is_function: true, ..Frame::default() },
            &[],
            Type::of(Kinds::FUNCTION),
        );
        self.globals_read.clear();
    }

    fn recall(&mut self, id: Id<Function>, arguments: &[Type]) -> Option<Outcome> {
        let is_same = |earlier: &&Remembered| {
            self.store.work += 1 + earlier.globals.len();
            earlier.arguments == arguments
                && earlier.globals.iter().all(|&(own, value)| self.variables[own.index()] == value)
        };
        let earlier = self.remembered.get(&id)?.iter().find(is_same)?;
        if self.frame.is_function {
            self.globals_read.extend(earlier.globals.iter().map(|&(variable, _)| variable));
        }
        Some(earlier.outcome)
    }

    /// `reads` is how many globals had been read before the call.
    fn remember(
        &mut self,
        id: Id<Function>,
        arguments: Vec<Type>,
        outcome: Outcome,
        reads: usize,
        is_reusable: bool,
    ) {
        let mut read = self.globals_read.split_off(reads);
        self.store.work += read.len();
        read.sort_unstable_by_key(|variable| variable.index());
        read.dedup();
        if is_reusable
            && let earlier = self.remembered.entry(id).or_default()
            && earlier.len() < REMEMBERED
        {
            let globals =
                read.iter().map(|&variable| (variable, self.variables[variable.index()])).collect();
            earlier.push(Remembered { arguments, globals, outcome });
        }
        if self.frame.is_function {
            self.globals_read.append(&mut read);
        }
    }
}
