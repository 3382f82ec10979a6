//! What is assigned to or changed in place, which must be a variable or a part of one.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Span};
use ellone_parser::syntax::ast::{Node, NodeId, Nodes};

use crate::unknown::Role;
use crate::{Checker, Home, Meaning, VariableId, with_room};

impl Checker<'_, '_> {
    /// Checks a variable, or a part of one, that `change` assigns to or changes.
    pub(crate) fn place(
        &mut self,
        target: NodeId,
        role: Role,
        change: Span,
        parameters: Option<Nodes>,
    ) {
        let ast = self.ast;
        let mut root = target;
        while let Node::Index { object, .. } | Node::Field { object, .. } | Node::Optional(object) =
            ast.node(root)
        {
            if let Node::Index { index, .. } = ast.node(root) {
                with_room(|| self.expression(index));
            }
            root = object;
        }
        let Node::Name(name) = ast.node(root) else {
            with_room(|| self.expression(root));
            return self.report_unassignable(target, change);
        };
        match self.resolve(name) {
            Meaning::Variable(variable) => self.change(root, variable, role, change, parameters),
            _ if role == Role::Assigned && self.scopes.depth() == 0 => {
                let variable = self.global(name);
                self.assign_whole(root, variable, parameters);
                self.evidence.new_globals.push((variable, !self.scopes.is_top_level()));
            }
            Meaning::Predefined(_) | Meaning::None => self.defer(root, name, role),
        }
    }

    pub(crate) fn refuse_optional_target(&mut self, target: NodeId) {
        let ast = self.ast;
        let mut links = std::iter::successors(Some(target), |&link| ast.operand(link));
        if let Some(link) = links.find(|&link| matches!(ast.node(link), Node::Optional(_))) {
            let sign = Span::new(ast.span(link).end() - "?.".len(), ast.span(link).end());
            let error =
                self.error(Code::NotAssignable, sign, "what `?.` gives cannot be changed here");
            self.report(error.with_note("test for `nil` with `if`, and then write `.`"));
        }
    }

    pub(crate) fn report_predefined_target(&mut self, target: NodeId) {
        let name = self.ast.text(target);
        let message = format!("{} is predefined here, and cannot be changed", quote(name));
        let note = format!("declare a variable of that name first, with `let {name} = …`");
        self.report(
            self.error(Code::NotAssignable, self.ast.span(target), message).with_note(note),
        );
    }

    fn change(
        &mut self,
        root: NodeId,
        variable: VariableId,
        role: Role,
        change: Span,
        parameters: Option<Nodes>,
    ) {
        let is_own_name = self.scopes.frame().closure.itself == Some(variable);
        if is_own_name || matches!(self.scopes[variable].home, Home::Copy { .. }) {
            let message = format!(
                "{} belongs to the code around this function, and cannot be changed here",
                quote(self.ast.text(root))
            );
            let note =
                "a function has only copies of the locals around it; return the new value instead";
            self.report(
                self.error(Code::NotAssignable, self.ast.span(root), message).with_note(note),
            );
        }
        self.assign_whole(root, variable, parameters.filter(|_| role == Role::Assigned));
        let is_global = matches!(self.scopes[variable].home, Home::Global { .. });
        self.scopes[variable].is_changed_in_function |= is_global && self.scopes.depth() > 0;
        let seen_from = self.scopes.frame().loop_start.unwrap_or(change.end());
        match role {
            Role::Taken => self.scopes[variable].last_read = Some(change.end()),
            _ => self.scopes[variable].last_change = Some((change, seen_from)),
        }
        // A change starts from the old value, so an input that is changed is an input that is used.
        if role != Role::Assigned && is_global {
            self.scopes[variable].last_read = Some(change.end());
        }
    }

    fn report_unassignable(&mut self, target: NodeId, change: Span) {
        let span = self.ast.span(target);
        let error = self.error(
            Code::NotAssignable,
            span,
            "only a variable, or a part of one such as `xs[i]` or `m.a`, can be changed",
        );
        let is_comparison = self
            .ast
            .source()
            .slice(Span::new(span.end(), change.end()))
            .trim_start()
            .starts_with('=');
        self.report(error.with_note(if is_comparison {
            "`==` compares"
        } else {
            "put the value in a variable first"
        }));
    }
}
