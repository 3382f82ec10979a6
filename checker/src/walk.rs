//! The walk over statements and expressions, in the order of evaluation.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Fix, Span};
use ellone_parser::syntax::ast::{Name, Node, NodeId, Nodes};
use foldhash::HashMap;

use crate::later_globals::Use;
use crate::unknown::Role;
use crate::{Behaviour, Checker, Meaning, PredefinedId, VariableId, with_room};

/// Whether anything looks at a statement's value.
#[derive(Clone, Copy, PartialEq)]
enum ValueUse {
    Used,
    Dropped,
}

impl Checker<'_, '_> {
    pub(crate) fn check_script(&mut self) {
        let ast = self.ast;
        for &statement in ast.statements() {
            if let Node::Function { name, parameters, .. } = ast.node(statement) {
                self.hoist(name, parameters);
            }
        }
        self.statements(ast.statements(), ValueUse::Used, ValueUse::Used);
        self.settle_unresolved();
        self.settle_later_globals();
        self.count_arguments();
    }

    fn hoist(&mut self, id: NodeId, parameters: Nodes) {
        let Node::Name(name) = self.ast.node(id) else { return };
        if let Some(first) =
            self.scopes.binding(name).global.and_then(|variable| self.scopes[variable].declared_at)
        {
            let message = format!("the function {} is defined twice", quote(self.ast.name(name)));
            self.report(
                self.error(Code::RepeatedName, self.ast.span(id), message)
                    .with_related(first, "first defined here"),
            );
        }
        self.declare(id, Some(parameters));
    }

    /// Declares a name in the present block, or as a global at the top level.
    fn declare(&mut self, id: NodeId, parameters: Option<Nodes>) -> Option<VariableId> {
        let Node::Name(name) = self.ast.node(id) else { return None };
        let variable = if self.scopes.is_top_level() {
            self.global(name)
        } else {
            self.scopes.declare_local(name)
        };
        self.assign_whole(id, variable, parameters);
        Some(variable)
    }

    /// Declares the name of a `let` or a `for`, or its several names.
    fn declare_all(&mut self, target: NodeId, parameters: Option<Nodes>) {
        let ast = self.ast;
        let Node::Names(names) = ast.node(target) else {
            self.declare(target, parameters);
            return;
        };
        let mut firsts: HashMap<Name, NodeId> = HashMap::default();
        for &id in ast.list(names) {
            if let Node::Name(name) = ast.node(id)
                && ast.name(name) != "_"
                && let Some(first) = firsts.insert(name, id)
            {
                let message = format!("the name {} is repeated", quote(ast.name(name)));
                let error = self.error(Code::RepeatedName, ast.span(id), message);
                let error = error.with_related(ast.span(first), "first named here");
                self.report(error.with_note("an item that is not wanted is named `_`"));
            }
            self.declare(id, None);
        }
    }

    pub(crate) fn global(&mut self, name: Name) -> VariableId {
        let known = self.scopes.binding(name).global;
        known.unwrap_or_else(|| {
            self.scopes.global(
                name,
                self.surroundings.global(self.ast.name(name)).map(|global| global.slot),
            )
        })
    }

    pub(crate) fn assign_whole(
        &mut self,
        id: NodeId,
        variable: VariableId,
        parameters: Option<Nodes>,
    ) {
        self.meanings[id.index()] = Meaning::Variable(variable);
        let variable = &mut self.scopes[variable];
        variable.declared_at.get_or_insert(self.ast.span(id));
        variable.assignments += 1;
        variable.parameters = parameters;
    }

    fn statements(&mut self, statements: &[NodeId], others: ValueUse, last: ValueUse) {
        for (index, &statement) in statements.iter().enumerate() {
            if self.findings.should_stop() {
                return;
            }
            let is_detached = index > 0 && self.check_layout(statements[index - 1], statement);
            self.statement(
                statement,
                if is_detached {
                    ValueUse::Used
                } else if index + 1 == statements.len() {
                    last
                } else {
                    others
                },
            );
            self.note_foreign_end(&statements[..=index]);
        }
    }

    /// A branch or a loop's body is a block of its own, with braces or without.
    fn body(&mut self, id: NodeId, usage: ValueUse) {
        let mark = self.scopes.enter_block(self.ast.span(id));
        with_room(|| self.statement(id, usage));
        self.scopes.leave_block(mark);
    }

    fn statement(&mut self, id: NodeId, usage: ValueUse) {
        let ast = self.ast;
        match ast.node(id) {
            Node::Let { name, value } => {
                self.expression(value);
                self.vet_length(name, value);
                self.note_hiding_names(name);
                self.declare_all(name, self.parameters_of(value));
            }
            Node::Function { parameters, body, .. } if self.scopes.is_top_level() => {
                self.function(id, None, parameters, body)
            }
            Node::Function { name, parameters, body } => {
                self.function(id, Some(name), parameters, body);
                self.declare(name, Some(parameters));
            }
            Node::Assign { op: None, target, value, .. }
                if self.is_misplaced_definition(id, target, value) => {}
            Node::Assign { op, target, value, .. } => {
                self.expression(value);
                self.refuse_optional_target(target);
                let role = if op.is_none() && matches!(ast.node(target), Node::Name(_)) {
                    Role::Assigned
                } else {
                    Role::Changed
                };
                self.place(target, role, ast.span(id), self.parameters_of(value));
            }
            Node::If { .. } => self.conditional(id, usage),
            Node::While { condition, body } => self.in_loop(id, |checker| {
                checker.expression(condition);
                checker.body(body, ValueUse::Dropped);
            }),
            Node::For { name, sequence, body } => {
                self.expression(sequence);
                let mark = self.scopes.enter_block(ast.span(id));
                self.declare_all(name, None);
                if let Node::List(items) = ast.node(sequence) {
                    ast.list(items).iter().for_each(|&item| self.vet_length(name, item));
                }
                self.in_loop(body, |checker| checker.body(body, ValueUse::Dropped));
                self.scopes.leave_block(mark);
            }
            Node::Block(statements) => {
                let mark = self.scopes.enter_block(ast.span(id));
                with_room(|| self.statements(ast.list(statements), ValueUse::Dropped, usage));
                self.scopes.leave_block(mark);
            }
            Node::Return(Some(value)) => self.expression(value),
            Node::Return(None) => {}
            Node::Break | Node::Continue => self.check_in_loop(id),
            Node::Use(_) => self.check_comes_first(id),
            Node::Error
            | Node::Names(_)
            | Node::Optional(_)
            | Node::Filled(_)
            | Node::Text
            | Node::Hole { .. }
            | Node::Nil
            | Node::Bool(_)
            | Node::Int(_)
            | Node::BigInt
            | Node::Float(_)
            | Node::String
            | Node::Name(_)
            | Node::Group(_)
            | Node::List(_)
            | Node::Map(_)
            | Node::Unary { .. }
            | Node::Binary { .. }
            | Node::Call { .. }
            | Node::Method { .. }
            | Node::Index { .. }
            | Node::Field { .. }
            | Node::Lambda { .. } => {
                self.expression(id);
                if usage == ValueUse::Dropped && self.has_no_effect(id) {
                    self.warn_of_unused_value(id);
                }
            }
        }
    }

    fn parameters_of(&self, value: NodeId) -> Option<Nodes> {
        if let Node::Lambda { parameters, .. } = self.ast.node(value) {
            Some(parameters)
        } else {
            None
        }
    }

    fn conditional(&mut self, mut id: NodeId, usage: ValueUse) {
        while let Node::If { condition, consequence, alternative } = self.ast.node(id) {
            self.expression(condition);
            self.body(consequence, usage);
            let Some(alternative) = alternative else {
                return self.check_owner_of_else(id, consequence);
            };
            id = alternative;
        }
        self.body(id, usage);
    }

    /// `repeated` is the part of the text that runs again.
    fn in_loop(&mut self, repeated: NodeId, check: impl FnOnce(&mut Self)) {
        let outer = self.scopes.frame().loop_start;
        self.scopes.frame().loop_start = outer.or(Some(self.ast.span(repeated).start()));
        check(self);
        self.scopes.frame().loop_start = outer;
    }

    fn check_in_loop(&mut self, id: NodeId) {
        if self.scopes.frame().loop_start.is_none()
            && !self.findings.doubts.may_hide_loop(self.ast.span(id))
        {
            let error = self.error(
                Code::OutsideLoop,
                self.ast.span(id),
                format!("{} is outside any loop", quote(self.ast.text(id))),
            );
            self.report(if self.scopes.depth() > 0 {
                error.with_note("`return` leaves a function")
            } else {
                error
            });
        }
    }

    fn check_comes_first(&mut self, id: NodeId) {
        let ast = self.ast;
        if ast.statements().first() != Some(&id) {
            let message = format!("{} must be the first statement", quote(ast.text(id)));
            let error = self.error(Code::MisplacedUse, ast.span(id), message);
            self.report(error.with_note(
                "it holds for the whole text; `exact(x)` and `float(x)` convert one number",
            ));
        }
    }

    /// `name` is that of a local function, by which it can call itself.
    fn function(&mut self, id: NodeId, name: Option<NodeId>, parameters: Nodes, body: NodeId) {
        let ast = self.ast;
        let header = Span::new(ast.span(id).start(), ast.span(body).start());
        let mark =
            self.scopes.enter_function(ast.span(id), self.findings.doubts.is_misread(header));
        let itself = name.and_then(|name| self.declare(name, Some(parameters)));
        self.scopes.frame().closure.itself = itself;
        let first_parameter = self.scopes.variables.len();
        let mut declared = Vec::new();
        for &parameter in ast.list(parameters) {
            let Node::Name(name) = ast.node(parameter) else { continue };
            let twin =
                self.scopes.binding(name).local.filter(|twin| twin.index() >= first_parameter);
            if let Some(first) = twin.and_then(|twin| self.scopes[twin].declared_at) {
                let message = format!("the parameter {} is repeated", quote(ast.name(name)));
                self.report(
                    self.error(Code::RepeatedName, ast.span(parameter), message)
                        .with_related(first, "first named here"),
                );
            }
            declared.extend(self.declare(parameter, None));
        }
        self.body(body, ValueUse::Used);
        for parameter in declared {
            self.warn_of_unread_change(parameter);
        }
        let mut closure = self.scopes.leave_function(mark);
        closure.itself = itself.filter(|&itself| self.scopes[itself].last_read.is_some());
        if closure.itself.is_some() || !closure.captures.is_empty() {
            self.closures.insert(id, closure);
        }
    }

    /// Reports `f(x) = …`, and then checks it as the function that it was meant to be.
    fn is_misplaced_definition(&mut self, id: NodeId, target: NodeId, body: NodeId) -> bool {
        let ast = self.ast;
        let Node::Call { callee, arguments } = ast.node(target) else { return false };
        if !ast
            .list(arguments)
            .iter()
            .chain([&callee])
            .all(|&part| matches!(ast.node(part), Node::Name(_)))
        {
            return false;
        }
        // With a name that means something already, an index or a comparison may be meant.
        let is_new =
            matches!(ast.node(callee), Node::Name(name) if self.resolve(name) == Meaning::None);
        let span = ast.span(target);
        let error = self.error(
            Code::NotAssignable,
            span,
            "a call cannot be assigned to; a function is defined with `fn`",
        );
        self.report(error.with_fix(
            Fix::replace("insert `fn`", Span::at(span.start()), "fn ").certain_if(is_new),
        ));
        self.declare(callee, Some(arguments));
        self.function(id, None, arguments, body);
        true
    }

    pub(crate) fn expression(&mut self, id: NodeId) {
        let ast = self.ast;
        match ast.node(id) {
            Node::Name(name) => return self.mention(id, name, Role::Read),
            Node::Int(_) | Node::Float(_) => return,
            Node::String => return self.note_placeholder(id),
            _ => {}
        }
        let outer_chains = self.chain.len();
        let mut innermost = id;
        while let Some(operand) =
            ast.operand(innermost).filter(|_| !self.takes_over_operand(innermost))
        {
            self.chain.push(innermost);
            innermost = operand;
        }
        match ast.node(innermost) {
            Node::Name(_) | Node::Int(_) | Node::Float(_) | Node::String => {
                self.expression(innermost)
            }
            Node::Lambda { parameters, body } => self.function(innermost, None, parameters, body),
            Node::If { .. } => self.conditional(innermost, ValueUse::Used),
            Node::Call { .. } | Node::Method { .. } => with_room(|| self.call(innermost, true)),
            Node::Error | Node::Nil | Node::Bool(_) | Node::BigInt => {}
            Node::Names(_) | Node::Text => {}
            Node::Hole { value, specification } => {
                self.expression(value);
                if let Some(specification) = specification {
                    self.vet_specification(specification);
                }
            }
            Node::Group(_)
            | Node::Optional(_)
            | Node::Filled(_)
            | Node::List(_)
            | Node::Map(_)
            | Node::Unary { .. }
            | Node::Binary { .. }
            | Node::Index { .. }
            | Node::Field { .. } => {
                with_room(|| ast.children(innermost).for_each(|child| self.expression(child)));
            }
            Node::Block(_)
            | Node::Let { .. }
            | Node::Function { .. }
            | Node::Assign { .. }
            | Node::While { .. }
            | Node::For { .. }
            | Node::Return(_)
            | Node::Break
            | Node::Use(_)
            | Node::Continue => with_room(|| self.statement(innermost, ValueUse::Used)),
        }
        while self.chain.len() > outer_chains
            && let Some(link) = self.chain.pop()
        {
            if let Node::Call { .. } | Node::Method { .. } = ast.node(link) {
                with_room(|| self.call(link, false));
            } else if let Some(last) = ast.children(link).nth(1) {
                with_room(|| self.expression(last));
            }
        }
    }

    /// The nearest local, else a global set so far, else what the host or the language provides.
    pub(crate) fn resolve(&mut self, name: Name) -> Meaning {
        let binding = *self.scopes.binding(name);
        if let Some(local) = binding.local {
            return Meaning::Variable(self.scopes.reach(local));
        }
        let spelling = self.ast.name(name);
        if binding.global.is_some()
            || binding.outer.is_none() && self.surroundings.set_global(spelling).is_some()
        {
            let global = self.global(name);
            self.scopes[global].is_used_in_function |= self.scopes.depth() > 0;
            return Meaning::Variable(global);
        }
        let outer = binding.outer.unwrap_or_else(|| {
            self.surroundings.predefined(spelling).map_or(Meaning::None, |signature| {
                self.predefined.push((name, signature));
                Meaning::Predefined(PredefinedId(self.predefined.len() as u32 - 1))
            })
        });
        self.scopes.binding(name).outer = Some(outer);
        outer
    }

    /// Checks a name that is read or called.
    pub(crate) fn mention(&mut self, id: NodeId, name: Name, role: Role) {
        let meaning = self.resolve(name);
        self.meanings[id.index()] = meaning;
        match meaning {
            Meaning::None => self.defer(id, name, role),
            Meaning::Variable(variable) => {
                let original = self.scopes.original(variable);
                self.scopes[original].last_read = Some(self.ast.span(id).start());
            }
            Meaning::Predefined(_)
                if role == Role::Read
                    && self.behaviour(meaning).is_some_and(Behaviour::is_in_place) =>
            {
                let message = format!(
                    "{} changes a variable in place, so it can only be called, not passed on",
                    quote(self.ast.name(name))
                );
                self.report(self.error(Code::NotAssignable, self.ast.span(id), message));
            }
            Meaning::Predefined(item) if self.scopes.depth() > 0 => {
                self.predefined_in_functions.push(Use { id, item, role });
            }
            Meaning::Predefined(_) => {}
        }
    }
}
