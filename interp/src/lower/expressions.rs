//! Expressions, one node at a time.

use ellone_diagnostics::Span;
use ellone_lexer::Number;
use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId, Nodes, Numbers, UnaryOp};

use super::tree::{
    Asker, Bounds, Condition, Expression, ExpressionId, Filling, Key, Link, Literal, Place,
    Predefined, Slot, Test,
};
use super::{Effects, Lowerer};
use crate::builtins::Specification;
use crate::runtime::Work;
use crate::runtime::ops::Operator;

/// A literal's keys are compared with each other here only up to this many.
const RECORD_LIMIT: usize = 32;
/// A path has at most this many keys, since each new one copies the others.
const PATH_LIMIT: usize = 3;

impl Lowerer<'_> {
    /// One node. `first` is its first operand, if it is a link of a chain and that is done.
    pub(super) fn node(&mut self, id: NodeId, first: Option<ExpressionId>) -> ExpressionId {
        let span = self.ast.span(id);
        match self.ast.node(id) {
            Node::Binary { op, at, left, right } => {
                let left = first.unwrap_or_else(|| self.expression(left));
                self.binary(id, op, at, left, right)
            }
            Node::Index { object, .. } | Node::Field { object, .. } => {
                let object = first.unwrap_or_else(|| self.expression(object));
                self.part(id, object)
            }
            Node::Call { callee, arguments } => self.call(id, callee, first, None, arguments),
            Node::Method { receiver, callee, arguments } => {
                self.call(id, callee, None, Some((receiver, first)), arguments)
            }
            Node::Nil => self.literal(Literal::Nil, span),
            Node::Bool(value) => self.literal(Literal::Bool(value), span),
            Node::Int(value) => self.literal(Literal::Int(value), span),
            Node::Float(nearest) if self.numbers == Numbers::Exact => {
                self.literal(Literal::Decimal(nearest), span)
            }
            Node::Float(value) => self.literal(Literal::Float(value), span),
            Node::BigInt => self.big_int(id),
            Node::String | Node::Text => self.string(self.ast.string(id), span),
            Node::Filled(parts) => self.filled(parts, span),
            Node::Hole { value, .. } => self.expression(value),
            Node::Optional(_) => unreachable!("a chain makes a stage of it"),
            Node::Name(_) => self.name(id),
            Node::Group(inner) => self.expression(inner),
            Node::List(items) => {
                let items: Box<[_]> =
                    self.ast.list(items).iter().map(|&item| self.expression(item)).collect();
                let effects = self.effects_of_all(items.iter().copied());
                self.add(Expression::List(items), span, effects)
            }
            Node::Map(entries) => self.map(entries, span),
            Node::Unary { op, operand } => self.unary(op, operand, span),
            Node::Lambda { parameters, body } => self.closure(id, None, parameters, body),
            Node::If { .. } => self.choice(id, Self::expression),
            Node::Error => unreachable!("a text with errors is never lowered"),
            Node::Block(_)
            | Node::Names(_)
            | Node::Use(_)
            | Node::Let { .. }
            | Node::Function { .. }
            | Node::Assign { .. }
            | Node::While { .. }
            | Node::For { .. }
            | Node::Return(_)
            | Node::Break
            | Node::Continue => unreachable!("the grammar has no statement inside an expression"),
        }
    }

    fn big_int(&mut self, id: NodeId) -> ExpressionId {
        let Some(Number::Big { digits, radix }) = Number::parse(self.ast.text(id)) else {
            unreachable!("the parser has read this text as a big int")
        };
        self.add(
            Expression::BigInt { digits: digits.into(), radix },
            self.ast.span(id),
            Effects::None,
        )
    }

    fn filled(&mut self, parts: Nodes, span: Span) -> ExpressionId {
        let ast = self.ast;
        let filling = |&part: &NodeId| {
            let written = match ast.node(part) {
                Node::Hole { specification, .. } => specification,
                _ => None,
            };
            let specification = written.map(|span| {
                Specification::parse(ast.source().slice(span)).expect("the checker has vetted it")
            });
            Filling {
                value: self.expression(part),
                specification: specification.map(Box::new),
                span: ast.span(part),
            }
        };
        let fillings: Box<[Filling]> = ast.list(parts).iter().map(filling).collect();
        let effects = self.effects_of_all(fillings.iter().map(|filling| filling.value));
        self.add(Expression::Filled(fillings), span, effects)
    }

    fn name(&mut self, id: NodeId) -> ExpressionId {
        let span = self.ast.span(id);
        if let Some((global, item)) = self.resolved.yielding(id) {
            let either =
                Expression::GlobalOr(self.slot(global), self.predefined[item.index()].clone());
            return self.add(either, span, Effects::None);
        }
        match self.predefined(id) {
            Some(Predefined::Builtin(builtin)) if let Work::Constant(value) = builtin.work => {
                self.literal(Literal::Float(value), span)
            }
            Some(Predefined::Shared(slot)) => {
                let variable =
                    Expression::Variable { slot: Slot::Global(slot), is_last_use: false };
                self.add(variable, span, Effects::None)
            }
            Some(item) => self.add(Expression::Predefined(item), span, Effects::None),
            None => {
                let slot = self.slot(self.variable(id));
                let read = self.add(
                    Expression::Variable { slot, is_last_use: false },
                    span,
                    Effects::None,
                );
                self.note_mention(slot, Some(read));
                read
            }
        }
    }

    fn map(&mut self, entries: Nodes, span: Span) -> ExpressionId {
        let (pairs, _) = self.ast.list(entries).as_chunks::<2>();
        let entry = |&[key, value]: &[NodeId; 2]| {
            (Key { value: self.expression(key), span: self.ast.span(key) }, self.expression(value))
        };
        let entries: Box<[(Key, ExpressionId)]> = pairs.iter().map(entry).collect();
        let name = |at: usize| match self.tree[entries[at].0.value] {
            Expression::Literal(Literal::String(name)) => Some(name),
            _ => None,
        };
        let is_new_name =
            |at: usize| name(at).is_some() && (0..at).all(|other| name(other) != name(at));
        let is_record = self.is_specialised
            && entries.len() <= RECORD_LIMIT
            && (0..entries.len()).all(is_new_name);
        let effects =
            self.effects_of_all(entries.iter().flat_map(|&(key, value)| [key.value, value]));
        self.add(Expression::Map { entries, is_record }, span, effects)
    }

    pub(super) fn condition(&mut self, id: NodeId, asker: Asker) -> Condition {
        Condition { value: self.expression(id), asker }
    }

    fn unary(&mut self, op: UnaryOp, operand: NodeId, span: Span) -> ExpressionId {
        match op {
            UnaryOp::Negate
                if self.is_specialised
                    && let Node::Int(value) = self.ast.node(operand) =>
            {
                self.literal(Literal::Int(-value), span)
            }
            UnaryOp::Negate
                if self.is_specialised
                    && self.numbers == Numbers::Float
                    && let Node::Float(value) = self.ast.node(operand) =>
            {
                self.literal(Literal::Float(-value), span)
            }
            UnaryOp::Negate => {
                let operand = self.expression(operand);
                self.add(Expression::Negate(operand), span, self.effects(operand))
            }
            UnaryOp::Not => {
                let operand = self.condition(operand, Asker::Not);
                self.add(Expression::Test(Test::Not(operand)), span, self.effects(operand.value))
            }
        }
    }

    fn binary(
        &mut self,
        id: NodeId,
        op: BinaryOp,
        at: Span,
        left: ExpressionId,
        right: NodeId,
    ) -> ExpressionId {
        let right = self.expression(right);
        let (span, effects) = (self.ast.span(id), self.effects_of_all([left, right]));
        let both = |asker| (Condition { value: left, asker }, Condition { value: right, asker });
        let expression = match op {
            BinaryOp::Arithmetic(op) => {
                let left = self.before(left, self.effects(right));
                self.note_left_operand(left, right);
                Expression::Arithmetic { op: Operator::of(op, self.numbers), at, left, right }
            }
            BinaryOp::Comparison(op) => {
                self.comparison(id, left, Link { op, is_negated: false, at, right })
            }
            BinaryOp::NotIn => {
                self.comparison(id, left, Link { op: Comparison::In, is_negated: true, at, right })
            }
            BinaryOp::Fallback => Expression::Fallback(left, right),
            BinaryOp::And => {
                let (left, right) = both(Asker::And);
                Expression::Test(Test::And(left, right))
            }
            BinaryOp::Or => {
                let (left, right) = both(Asker::Or);
                Expression::Test(Test::Or(left, right))
            }
            BinaryOp::Range => {
                Expression::Range(Bounds { start: left, end: right, is_inclusive: false, at })
            }
            BinaryOp::RangeInclusive => {
                Expression::Range(Bounds { start: left, end: right, is_inclusive: true, at })
            }
        };
        self.add(expression, span, effects)
    }

    fn comparison(&mut self, id: NodeId, left: ExpressionId, link: Link) -> Expression {
        Expression::Test(if self.continues_comparison(id) {
            self.longer_comparison(left, link)
        } else {
            Test::Compare(self.before(left, self.effects(link.right)), link)
        })
    }

    /// Whether a node is the `<=` of `a < b <= c`.
    pub(super) fn continues_comparison(&self, id: NodeId) -> bool {
        let compares = |id| matches!(self.ast.node(id), Node::Binary { op, .. } if op.compares());
        compares(id) && self.ast.operand(id).is_some_and(compares)
    }

    fn longer_comparison(&mut self, shorter: ExpressionId, link: Link) -> Test {
        let (first, mut links) = match self.tree.expression_mut(shorter) {
            Expression::Test(Test::Compare(first, only)) => (*first, vec![*only]),
            Expression::Test(Test::CompareChain(first, links)) => (*first, std::mem::take(links)),
            _ => unreachable!("a chain of comparisons is never cut into stages"),
        };
        links.push(link);
        Test::CompareChain(first, links)
    }

    /// The key of an index or a field.
    pub(super) fn key(&mut self, part: NodeId) -> Key {
        match self.ast.node(part) {
            Node::Index { index, .. } => {
                let span = self.ast.span(index);
                let kept =
                    (!self.kept_keys.is_empty()).then(|| self.kept_keys.get(&index)).flatten();
                let value = match kept {
                    Some(&slot) => self.local(slot, false, span),
                    None => self.expression(index),
                };
                Key { value, span }
            }
            // A key is a string, so unlike a name it is not normalised.
            Node::Field { at, .. } => {
                Key { value: self.string(self.ast.source().slice(at).into(), at), span: at }
            }
            _ => unreachable!("the checker admits only indices and fields in a place"),
        }
    }

    /// `object[index]` or `object.name`. The parts of a variable are found where they lie.
    fn part(&mut self, id: NodeId, object: ExpressionId) -> ExpressionId {
        let key = self.key(id);
        let (key_effects, object_span) = (self.effects(key.value), self.tree.span(object));
        let expression = match self.tree.expression_mut(object) {
            &mut Expression::Variable { slot, .. } if !key_effects.reach(slot) => {
                Expression::Path(Box::new(Place {
                    root: slot,
                    root_span: object_span,
                    keys: vec![key],
                }))
            }
            // This key runs before the first part is found, which would show if it had an effect.
            Expression::Path(path)
                if key_effects == Effects::None && path.keys.len() < PATH_LIMIT =>
            {
                let mut keys = std::mem::take(&mut path.keys);
                keys.push(key);
                Expression::Path(Box::new(Place {
                    root: path.root,
                    root_span: path.root_span,
                    keys,
                }))
            }
            _ => Expression::Part { object, key },
        };
        self.add(expression, self.ast.span(id), key_effects.max(self.effects(object)))
    }
}
