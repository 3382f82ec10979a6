//! A function that assigns to a new name, as other languages allow. However often the name is used,
//! that is one error, and its fix declares the name where all the uses can see it.

use ellone_diagnostics::words::{quote, repeatable};
use ellone_diagnostics::{Code, Diagnostic, Fix, Span};
use ellone_parser::syntax::ast::{Node, NodeId};
use foldhash::HashMap;

use crate::parents::Parents;
use crate::unknown::{Mention, Role};
use crate::{Checker, Meaning, Origin};

impl Checker<'_, '_> {
    /// Reports each such name of each function, and marks its other uses as explained.
    pub(crate) fn report_first_assignments(&mut self, mentions: &[Mention], parents: &Parents) {
        let ast = self.ast;
        let is_first =
            |mention: &&Mention| mention.role == Role::Assigned && mention.is_in_function;
        let mut uses: HashMap<_, Vec<NodeId>> =
            mentions.iter().filter(is_first).map(|it| (it.name, Vec::new())).collect();
        for id in
            ast.node_ids().filter(|id| !matches!(self.meanings[id.index()], Meaning::Variable(_)))
        {
            if let Node::Name(name) = ast.node(id) {
                uses.entry(name).and_modify(|own| own.push(id));
            }
        }
        uses.values_mut().for_each(|own| own.sort_by_key(|&id| ast.span(id)));

        for mention in mentions.iter().filter(is_first) {
            let Some(function) = parents.function_around(mention.id) else { continue };
            if self.findings.should_stop() {
                return;
            }
            if self.explained.contains(&mention.id) {
                continue;
            }
            let all = &uses[&mention.name];
            let up_to = |offset| all.partition_point(|&id| ast.span(id).start() < offset);
            let own = &all[up_to(ast.span(function).start())..up_to(ast.span(function).end())];
            let is_wanted_outside = [all.first(), all.last()].into_iter().flatten().any(|&id| {
                parents.function_around(id).is_none() && self.meanings[id.index()] == Meaning::None
            });
            let error =
                self.first_assignment_error(mention, function, own, is_wanted_outside, parents);
            for &id in own {
                self.explained.insert(id);
                self.meanings[id.index()] = Meaning::None;
            }
            let is_declared = self.scopes.binding(mention.name).is_declared_somewhere;
            if !self.is_echo(mention, is_declared, false) {
                self.report(error);
            }
        }
    }

    fn first_assignment_error(
        &self,
        mention: &Mention,
        function: NodeId,
        uses: &[NodeId],
        is_wanted_outside: bool,
        parents: &Parents,
    ) -> Diagnostic {
        let ast = self.ast;
        let (name, span) = (ast.name(mention.name), ast.span(mention.id));
        let predefined = self.surroundings.predefined(name);
        let error = match predefined.as_ref().filter(|signature| !signature.gives_way) {
            Some(_) => self.error(
                Code::NotAssignable,
                span,
                format!("{} is predefined here, and cannot be changed", quote(name)),
            ),
            None => self.error(Code::UnknownName, span, format!("{} is not declared", quote(name))),
        };
        let error =
            error.with_note(format!("inside a function, a new variable needs `let {name} = …`"));
        let parent = |id| parents.parent(id).map(|parent| ast.node(parent));
        let is_assigned =
            |id| matches!(parent(id), Some(Node::Assign { op: None, target, .. }) if target == id);
        let is_called = |id| matches!(parent(id), Some(Node::Call { callee, .. } | Node::Method { callee, .. }) if callee == id);
        let statement = parents.parent(mention.id).map_or(span, |statement| ast.span(statement));
        let (early, later): (Vec<NodeId>, Vec<NodeId>) =
            uses.iter().partition(|&&id| ast.span(id).start() < statement.end());
        // A built-in that is called for the first value is still the built-in after `let`.
        let needs_earlier_value =
            early.iter().any(|&id| id != mention.id && !(predefined.is_some() && is_called(id)));
        let is_read = later.iter().any(|&id| !is_assigned(id));
        let meant = self.variable_near(mention).filter(|_| needs_earlier_value || !is_read);
        if let Some(meant) = meant {
            let fix = Fix::replace(format!("write {}", quote(meant)), span, meant);
            let message = format!("unknown name {}; did you mean {}?", quote(name), quote(meant));
            return self.error(Code::UnknownName, span, message).with_fix(fix);
        }
        if needs_earlier_value {
            return error.with_note("it is also read before this gives it a value");
        }
        let block = parents.parent(mention.id).and_then(|statement| parents.parent(statement));
        let reaches_all = block
            .filter(|&block| matches!(ast.node(block), Node::Block(_)))
            .is_some_and(|block| later.iter().all(|&id| ast.span(block).contains(ast.span(id))));
        let fix = if reaches_all || later.is_empty() {
            Some(Fix::replace("insert `let`", Span::at(span.start()), "let "))
        } else {
            self.declaration_at_start(function, name).filter(|_| early.len() == 1)
        };
        let hides_what_is_meant = match predefined.map(|signature| signature.origin) {
            Some(Origin::Language) => later.iter().any(|&id| is_called(id)),
            Some(Origin::Host | Origin::Script) => true,
            None => mention.was_declared_before,
        };
        let is_certain = is_read
            && !is_wanted_outside
            && !hides_what_is_meant
            && !self.findings.doubts.is_misread(ast.span(function));
        error.with_readings(fix.map(|fix| fix.certain_if(is_certain)).into_iter().collect())
    }

    /// `let name = nil` before the first statement of a function's block.
    fn declaration_at_start(&self, function: NodeId, name: &str) -> Option<Fix> {
        let (ast, source) = (self.ast, self.ast.source());
        let body = ast.children(function).next_back()?;
        let Node::Block(statements) = ast.node(body) else { return None };
        let first = ast.span(*ast.list(statements).first()?).start();
        // A block that recovery made up has no brace in the text yet.
        if !ast.text(body).starts_with('{') {
            return None;
        }
        let separator = if source.line_of(first) > source.line_of(ast.span(body).start()) {
            [source.line_end(), repeatable(source.indentation(first))].concat()
        } else {
            "; ".to_owned()
        };
        Some(Fix::replace(
            "declare it at the function's start",
            Span::at(first),
            format!("let {name} = nil{separator}"),
        ))
    }
}
