//! Expressions, one node at a time.

use ellone_parser::syntax::ast::{BinaryOp, Node, NodeId, UnaryOp};

use super::Inference;
use super::statements::Tail;
use super::store::{Field, Function, Record, Type};
use crate::{Behaviour, Home, Kinds, Meaning, PredefinedId, Typing, VariableId};

impl Inference<'_> {
    #[inline]
    pub(super) fn expression(&mut self, id: NodeId) -> Type {
        self.store.work += 1;
        match self.ast.node(id) {
            Node::Int(_) | Node::BigInt => Type::INT,
            Node::Name(_) => self.name(id),
            _ if self.is_exhausted() => Type::ANY,
            _ => self.nested(|own| own.chain(id)),
        }
    }

    /// The operand that a link begins with, unless it deals with that itself.
    #[inline]
    fn inner_link(&self, id: NodeId) -> Option<NodeId> {
        match self.ast.node(id) {
            Node::Binary { op: BinaryOp::And | BinaryOp::Or, .. } => None,
            Node::Binary { op, .. } if op.compares() => None,
            _ => self.ast.operand(id),
        }
    }

    fn chain(&mut self, id: NodeId) -> Type {
        let (outer_links, was_certain) = (self.links.len(), self.frame.is_certain);
        let mut innermost = id;
        while let Some(operand) = self.inner_link(innermost) {
            self.links.push(innermost);
            innermost = operand;
        }
        let (mut value, mut may_be_skipped) = (self.first_of_chain(innermost), false);
        if !matches!(self.ast.node(innermost), Node::Name(_)) {
            self.note(innermost, value);
        }
        while self.links.len() > outer_links
            && let Some(link) = self.links.pop()
        {
            self.store.work += 1;
            let node = self.ast.node(link);
            if may_be_skipped && matches!(node, Node::Binary { .. }) {
                (value, may_be_skipped, self.frame.is_certain) =
                    (value.or_nil(), false, was_certain);
            }
            value = match node {
                _ if value.is_never() => value,
                _ if self.is_exhausted() => Type::ANY,
                Node::Binary { op, at, left, right } => self.binary(op, at, (left, value), right),
                Node::Optional(_) => {
                    may_be_skipped |= value.kinds.meets(Kinds::NIL);
                    value.without(Kinds::NIL)
                }
                Node::Field { object, at, .. } => {
                    let found = self.field((object, value), at);
                    may_be_skipped |= found.may_be_missing;
                    found.value
                }
                Node::Index { object, index } => {
                    let key = self.expression(index);
                    self.index((object, value), (index, key))
                }
                _ => self.call(link, value),
            };
            self.note(link, value);
            self.frame.is_certain &= !may_be_skipped;
        }
        self.frame.is_certain = was_certain;
        if may_be_skipped { value.or_nil() } else { value }
    }

    fn first_of_chain(&mut self, id: NodeId) -> Type {
        let ast = self.ast;
        match ast.node(id) {
            Node::Nil => Type::NIL,
            Node::Bool(truth) => Type::of(if truth { Kinds::TRUE } else { Kinds::FALSE }),
            Node::Int(_) | Node::BigInt => Type::INT,
            Node::Float(_) if !self.is_exact || ast.text(id).contains(['e', 'E']) => {
                Type::of(Kinds::FLOAT)
            }
            Node::Float(_) => Type::of(self.exact_literal(id)),
            Node::String => self.store.literal(&ast.string(id)),
            Node::Name(_) => self.name(id),
            Node::Group(inner) => self.expression(inner),
            Node::List(items) => {
                let items: Vec<Type> =
                    ast.list(items).iter().map(|&item| self.expression(item)).collect();
                if items.iter().any(|item| item.is_never()) {
                    Type::NEVER
                } else {
                    self.store.tuple(&items)
                }
            }
            Node::Map(entries) => self.map(ast.list(entries)),
            Node::Filled(parts) => {
                ast.list(parts).iter().for_each(|&part| self.hole(part));
                Type::STRING
            }
            Node::Unary { op: UnaryOp::Negate, operand } => {
                let value = self.expression(operand);
                let is_number = self.require(operand, value, Kinds::NUMBER, || "`-`".to_owned());
                if is_number { value.only(Kinds::NUMBER) } else { Type::ANY }
            }
            Node::Unary { op: UnaryOp::Not, .. } | Node::Binary { .. } => self.truth(id),
            Node::Lambda { .. } => self.closure(id),
            Node::If { .. } => {
                let value = self.conditional(id, Tail::No);
                // Its type says that it gives nothing, and what is around it may not need it.
                self.is_reachable = true;
                value
            }
            _ => Type::ANY,
        }
    }

    fn exact_literal(&self, id: NodeId) -> Kinds {
        /// With more digits, the denominator may pass its bound.
        const LONGEST: usize = 70;
        let text = self.ast.text(id);
        match text.split_once('.') {
            _ if text.len() > LONGEST => Kinds::NUMBER,
            Some((_, places)) if places.contains(|digit| matches!(digit, '1'..='9')) => {
                Kinds::FRACTION
            }
            _ => Kinds::INT,
        }
    }

    fn hole(&mut self, part: NodeId) {
        let Node::Hole { value, specification } = self.ast.node(part) else { return };
        let got = self.expression(value);
        if let Some(span) = specification {
            let wanted = self.surroundings.kinds_for_specification(self.ast.source().slice(span));
            self.require(value, got, wanted, || "this format".to_owned());
        }
    }

    fn map(&mut self, entries: &[NodeId]) -> Type {
        /// Fields are put in their places one by one, up to so many.
        const MOST_ENTRIES: usize = 512;
        let (pairs, _) = entries.as_chunks::<2>();
        let mut record = Record::default();
        for &[key_node, value] in pairs {
            let (key, value) = (self.expression(key_node), self.expression(value));
            if key.is_never() || value.is_never() {
                return Type::NEVER;
            }
            self.require(key_node, key, Kinds::KEY, || "a map's key".to_owned());
            match self.store.only_string(key) {
                _ if pairs.len() > MOST_ENTRIES => {}
                Some(name) => record.put(Field { name, value, is_sure: true }),
                None => self.put_anywhere(&mut record, key.kinds, value),
            }
        }
        if pairs.len() > MOST_ENTRIES { Type::of(Kinds::MAP) } else { self.store.record(record) }
    }

    #[inline]
    fn name(&mut self, id: NodeId) -> Type {
        let value = match self.resolved.meaning(id) {
            _ if self.resolved.yielding(id).is_some() => Type::ANY,
            Meaning::Variable(variable) => self.variable(variable),
            Meaning::Predefined(item) => self.predefined(item),
            Meaning::None => Type::ANY,
        };
        self.note(id, value)
    }

    #[inline]
    pub(super) fn variable(&mut self, variable: VariableId) -> Type {
        if self.frame.is_function
            && matches!(self.resolved.variables[variable.index()].home, Home::Global { .. })
        {
            self.globals_read.push(variable);
        }
        let value = self.variables[variable.index()];
        if value.is_never() || self.is_volatile[variable.index()] { Type::ANY } else { value }
    }

    fn predefined(&mut self, item: PredefinedId) -> Type {
        let signature = &self.resolved.predefined[item.index()].1;
        match &signature.typing {
            Typing::Declared(declared) if signature.behaviour == Behaviour::Constant => {
                self.import(&declared.result)
            }
            typing if signature.behaviour == Behaviour::Constant => Type::of(typing.result()),
            _ => Type::of_function(self.store.functions.add(Function::Predefined(item))),
        }
    }
}
