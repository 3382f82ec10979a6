//! Statements. Most are run for their effect. Those whose value is wanted are the last of a
//! function or stand at the top level, so there a `return` is just a value and no `break` gets out.

use ellone_diagnostics::Span;
use ellone_parser::syntax::ast::{Node, NodeId};

use super::last_uses::Dying;
use super::tree::{
    Asker, Block, Body, Condition, Expression, ExpressionId, Lead, Literal, Place, Round,
    Statement, StatementId,
};
use super::{Effects, Lowerer};

impl<'a> Lowerer<'a> {
    /// A statement that is run for its effect.
    fn statement(&mut self, id: NodeId) -> StatementId {
        let statement = self.nested(|lowerer| lowerer.statement_by_kind(id));
        self.add_statement(statement, self.ast.span(id))
    }

    fn statement_by_kind(&mut self, id: NodeId) -> Statement {
        match self.ast.node(id) {
            Node::Let { name, value } if let Node::Names(names) = self.ast.node(name) => {
                let list = self.expression(value);
                let slots = self.ast.list(names).iter().map(|&name| self.declare(name)).collect();
                Statement::Unpack { slots, list }
            }
            Node::Use(_) => Statement::Block(Body { statements: Box::default(), locals: 0..0 }),
            Node::Let { name, value } => {
                let value = self.expression(value);
                self.declaration(name, value)
            }
            Node::Function { name, parameters, body } => {
                let function = self.closure(id, Some(name), parameters, body);
                self.declaration(name, function)
            }
            Node::Assign { op, at, target, value } => self.assignment(op, at, target, value),
            Node::If { .. } => {
                let (arms, otherwise) = self.arms(id, Self::body);
                Statement::Branch { arms, otherwise }
            }
            Node::While { condition, body } => Statement::While {
                condition: self.condition(condition, Asker::While),
                round: self.round(id, body),
            },
            Node::For { name, sequence, body } => {
                let sequence = self.expression(sequence);
                let slot = self.frame.next;
                for &name in self.ast.names(&name) {
                    self.declare(name);
                }
                let round = self.round(id, body);
                let slots = slot..std::mem::replace(&mut self.frame.next, slot);
                Statement::For { slots, sequence, round }
            }
            Node::Block(_) => Statement::Block(self.body(id)),
            Node::Return(value) => Statement::Return(self.returned(id, value)),
            Node::Break => Statement::Break,
            Node::Continue => {
                self.continues += 1;
                Statement::Continue
            }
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
            | Node::Lambda { .. } => Statement::Evaluate(self.expression(id)),
        }
    }

    /// A statement whose value is wanted. No local is read after it.
    pub(super) fn result(&mut self, id: NodeId) -> ExpressionId {
        let span = self.ast.span(id);
        match self.ast.node(id) {
            Node::If { .. } => self.nested(|lowerer| lowerer.choice(id, Self::result)),
            Node::Block(_) => self.nested(|lowerer| lowerer.block(id)),
            Node::Return(value) if self.frame.is_function => self.returned(id, value),
            Node::Return(value) => {
                let value = self.returned(id, value);
                self.add(Expression::EndScript(value), span, Effects::OnAny)
            }
            Node::Let { .. }
            | Node::Function { .. }
            | Node::Assign { .. }
            | Node::While { .. }
            | Node::For { .. }
            | Node::Use(_)
            | Node::Break
            | Node::Continue => {
                let body = self.body(id);
                let statement = self.add_statement(Statement::Block(body), span);
                self.add(Expression::Statement(statement), span, Effects::OnAny)
            }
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
            | Node::Lambda { .. } => self.watching(Dying::Locals, |lowerer| lowerer.expression(id)),
        }
    }

    fn declaration(&mut self, name: NodeId, value: ExpressionId) -> Statement {
        let place =
            Place { root: self.declare(name), root_span: self.ast.span(name), keys: Vec::new() };
        Statement::Store { place, value }
    }

    fn returned(&mut self, id: NodeId, value: Option<NodeId>) -> ExpressionId {
        match value {
            Some(value) => self.result(value),
            None => self.literal(Literal::Nil, self.ast.span(id)),
        }
    }

    /// A block's statements, or a lone statement as a block.
    fn statements_of<'n>(&self, id: &'n NodeId) -> &'n [NodeId]
    where
        'a: 'n,
    {
        if let Node::Block(statements) = self.ast.node(*id) {
            self.ast.list(statements)
        } else {
            std::slice::from_ref(id)
        }
    }

    fn body(&mut self, id: NodeId) -> Body {
        let first = self.frame.next;
        let statements =
            self.statements_of(&id).iter().map(|&statement| self.statement(statement)).collect();
        Body { statements, locals: first..std::mem::replace(&mut self.frame.next, first) }
    }

    fn round(&mut self, id: NodeId, body: NodeId) -> Box<Round> {
        let start = self.ast.span(id).start();
        let header =
            self.ast.source().slice(Span::new(start, self.ast.span(body).start())).trim_end();
        let continues = self.continues;
        let body = self.body(body);
        self.tree.loop_count += 1;
        let leaves = |&last: &StatementId| {
            matches!(self.tree[last], Statement::Break | Statement::Return(_))
        };
        Box::new(Round {
            number: self.tree.loop_count - 1,
            runs_once: self.is_specialised
                && self.continues == continues
                && body.statements.last().is_some_and(leaves),
            body,
            steps: self.steps(id),
            span: Span::new(start, start + header.len()),
        })
    }

    /// The arms of `if … else if …`, and what comes after the last `else`.
    fn arms<T>(
        &mut self,
        mut id: NodeId,
        lower: fn(&mut Self, NodeId) -> T,
    ) -> (Box<[(Condition, T)]>, Option<T>) {
        let mut arms = Vec::new();
        while let Node::If { condition, consequence, alternative } = self.ast.node(id) {
            arms.push((self.condition(condition, Asker::If), lower(self, consequence)));
            let Some(alternative) = alternative else { return (arms.into(), None) };
            id = alternative;
        }
        (arms.into(), Some(lower(self, id)))
    }

    /// An `if` whose value is wanted.
    pub(super) fn choice(
        &mut self,
        id: NodeId,
        lower: fn(&mut Self, NodeId) -> ExpressionId,
    ) -> ExpressionId {
        let span = self.ast.span(id);
        let (arms, otherwise) = self.arms(id, lower);
        let otherwise = otherwise.unwrap_or_else(|| self.literal(Literal::Nil, span));
        let parts = arms.iter().flat_map(|&(condition, value)| [condition.value, value]);
        let effects = self.effects_of_all(parts.chain([otherwise]));
        self.add(Expression::Choice { arms, otherwise }, span, effects)
    }

    /// A block whose value is wanted.
    fn block(&mut self, id: NodeId) -> ExpressionId {
        let span = self.ast.span(id);
        let Some((&last, leads)) = self.statements_of(&id).split_last() else {
            return self.literal(Literal::Nil, span);
        };
        let first = self.frame.next;
        let leads: Box<[Lead]> = leads.iter().map(|&statement| self.lead(statement)).collect();
        let last = self.result(last);
        if leads.is_empty() {
            return last;
        }
        let locals = first..std::mem::replace(&mut self.frame.next, first);
        self.add(Expression::Block(Box::new(Block { leads, last, locals })), span, Effects::OnAny)
    }

    fn lead(&mut self, id: NodeId) -> Lead {
        if let Node::If { condition, consequence, alternative: None } = self.ast.node(id)
            && let &[only] = self.statements_of(&consequence)
            && let Node::Return(value) = self.ast.node(only)
            && self.is_specialised
            && self.frame.is_function
        {
            return Lead::Exit(self.condition(condition, Asker::If), self.returned(only, value));
        }
        Lead::Statement(self.statement(id))
    }
}
