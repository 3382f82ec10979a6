//! Conditions, and what their outcome tells of the variables in them.

use ellone_parser::syntax::ast::{BinaryOp, Node, NodeId, UnaryOp};

use super::Inference;
use super::flow::Way;
use super::store::{Field, Store, Symbol, Type};
use crate::types::NAMES;
use crate::{Gives, Kinds, Typing, VariableId};

/// A test tells nothing of a part that lies deeper in its variable.
const LONGEST_PATH: usize = 16;

/// The ways on from a condition.
pub(super) struct Test {
    pub yes: Way,
    pub no: Way,
}

impl Test {
    /// One that tells nothing, and has these outcomes.
    pub fn of(outcomes: Kinds) -> Test {
        Test {
            yes: outcomes.meets(Kinds::TRUE).then(Vec::new),
            no: outcomes.meets(Kinds::FALSE).then(Vec::new),
        }
    }

    pub fn negated(self) -> Test {
        Test { yes: self.no, no: self.yes }
    }

    pub fn outcomes(&self) -> Kinds {
        let kind = |way: &Way, kind| if way.is_some() { kind } else { Kinds::NONE };
        kind(&self.yes, Kinds::TRUE) | kind(&self.no, Kinds::FALSE)
    }
}

/// The part of a type whose values pass some test.
pub(super) type Filter<'f> = &'f dyn Fn(&mut Store, Type) -> Type;

/// A step from a variable towards one of its parts.
#[derive(Clone, Copy)]
enum Step {
    Key(Symbol),
    /// The same after `?.`.
    OptionalKey(Symbol),
    Index(i64),
}

impl Inference<'_> {
    /// A condition as a value.
    pub(super) fn truth(&mut self, id: NodeId) -> Type {
        let test = self.test(id, "");
        let value = Type::of(test.outcomes());
        // What it changes in place holds on either way.
        if let way @ Some(_) = self.either(test.yes, test.no) {
            self.go(&way);
        }
        value
    }

    /// `asker` is the word that needs it to be a bool.
    pub(super) fn test(&mut self, id: NodeId, asker: &str) -> Test {
        self.store.work += 1;
        match self.ast.node(id) {
            _ if self.is_exhausted() => Test::of(Kinds::BOOL),
            Node::Group(inner) => self.nested(|own| own.test(inner, asker)),
            Node::Unary { op: UnaryOp::Not, operand } => {
                self.nested(|own| own.test(operand, "not")).negated()
            }
            Node::Binary { op: BinaryOp::And | BinaryOp::Or, .. } => {
                self.nested(|own| own.logic(id))
            }
            Node::Binary { op, .. } if op.compares() => self.comparison(id),
            _ => {
                let before = self.mark();
                let value = self.expression(id);
                if !self.require(id, value, Kinds::BOOL, || format!("`{asker}`")) {
                    return Test::of(Kinds::BOOL);
                }
                let is_pure = self.mark() == before;
                let test = self.test_of_value(id, value, is_pure);
                if is_pure { self.with_reasons(id, test) } else { test }
            }
        }
    }

    /// `is_pure` if finding the value has changed nothing.
    pub(super) fn test_of_value(&mut self, id: NodeId, value: Type, is_pure: bool) -> Test {
        let mut way = |outcome: Kinds| match value.kinds.meets(outcome) {
            true if is_pure && !value.kinds.is_unknown() => {
                self.narrowed(id, &|_, own| own.only(outcome))
            }
            can_happen => can_happen.then(Vec::new),
        };
        Test { yes: way(Kinds::TRUE), no: way(Kinds::FALSE) }
    }

    /// A flat chain of `and` and `or`.
    fn logic(&mut self, id: NodeId) -> Test {
        let (outer_links, was_certain) = (self.links.len(), self.frame.is_certain);
        let (mut first, mut sign) = (id, "");
        while let Node::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, .. } =
            self.ast.node(first)
        {
            self.links.push(first);
            (first, sign) = (left, op.sign());
        }
        let mut so_far = self.test(first, sign);
        while self.links.len() > outer_links
            && let Some(link) = self.links.pop()
            && let Node::Binary { op, right, .. } = self.ast.node(link)
        {
            // `a or b` is `not (not a and not b)`.
            let turned = |test: Test| if op == BinaryOp::Or { test.negated() } else { test };
            let left = turned(so_far);
            if left.yes.is_none() || self.is_exhausted() {
                so_far = turned(left);
                continue;
            }
            self.frame.is_certain &= left.no.is_none();
            let start = self.mark();
            self.go(&left.yes);
            let right = turned(self.test(right, op.sign()));
            let (yes, no) = (self.way_along(start, &right.yes), self.way_along(start, &right.no));
            self.go_back(start);
            so_far = turned(Test { yes, no: self.either(left.no, no) });
        }
        self.frame.is_certain = was_certain;
        so_far
    }

    /// The way on which the value of `subject` passes `filter`.
    pub(super) fn narrowed(&mut self, subject: NodeId, filter: Filter) -> Way {
        let ast = self.ast;
        if let Node::Call { callee, .. } | Node::Method { callee, .. } = ast.node(subject)
            && let Some(Typing::Builtin(_, Gives::TypeName)) = self.typing(callee)
            && let Some(argument) = ast.arguments(subject).next()
        {
            return self.narrowed_by_type_name(argument, filter);
        }
        let own = self.narrowed_path(subject, filter);
        let Some(source) = self.aliased(subject).filter(|_| !self.is_exhausted()) else {
            return own;
        };
        self.store.work += 1;
        let mut both = [own?, self.nested(|own| own.narrowed(source, filter))?].concat();
        both.sort_by_key(|(variable, _)| variable.index());
        Some(both)
    }

    fn narrowed_path(&mut self, subject: NodeId, filter: Filter) -> Way {
        let Some((variable, steps)) = self.path(subject) else { return Some(Vec::new()) };
        let old = self.variable(variable);
        let new = self.store.refined(old, &steps, filter);
        (!new.is_never()).then(|| if new == old { Vec::new() } else { vec![(variable, new)] })
    }

    fn narrowed_by_type_name(&mut self, subject: NodeId, filter: Filter) -> Way {
        if matches!(
            self.ast.node(subject),
            Node::Call { .. } | Node::Method { .. } | Node::Optional(_)
        ) {
            return Some(Vec::new());
        }
        self.narrowed(subject, &|store, value| {
            let mut kinds = Kinds::NONE;
            for (kind, _) in NAMES
                .into_iter()
                .chain([(Kinds::OBJECT, "")])
                .filter(|(kind, _)| value.kinds.meets(*kind))
            {
                let name = store.type_name(value.only(kind));
                kinds |= if filter(store, name).is_never() { Kinds::NONE } else { kind };
            }
            // A host's type of unknown name is not what goes by a name of the language's.
            if value.object.is_none() && kinds.meets(Kinds::OBJECT) {
                let passing = filter(store, Type::STRING).strings.map(|id| store.strings.get(id));
                let is_own =
                    |&name: &Symbol| Kinds::named(&store.symbols.get(name)) != Kinds::OBJECT;
                if passing.is_some_and(|names| names.members.iter().all(is_own)) {
                    kinds = kinds - Kinds::OBJECT;
                }
            }
            value.only(kinds)
        })
    }

    /// The variable that `id` is a part of, and the steps to that.
    fn path(&mut self, mut id: NodeId) -> Option<(VariableId, Vec<Step>)> {
        let ast = self.ast;
        while let Node::Group(inner) = ast.node(id) {
            id = inner;
        }
        let mut steps = Vec::new();
        while steps.len() <= LONGEST_PATH {
            let (step, object) = match ast.node(id) {
                Node::Name(_) if self.resolved.yielding(id).is_none() => {
                    let variable =
                        self.resolved.variable(id).filter(|it| !self.is_volatile[it.index()])?;
                    steps.reverse();
                    return Some((variable, steps));
                }
                Node::Field { object, at, .. } => {
                    let name = self.store.symbol(ast.source().slice(at));
                    match ast.node(object) {
                        Node::Optional(object) => (Step::OptionalKey(name), object),
                        _ => (Step::Key(name), object),
                    }
                }
                Node::Index { object, index } if ast.node(index) == Node::String => {
                    (Step::Key(self.store.symbol(&ast.string(index))), object)
                }
                Node::Index { object, index } => (Step::Index(self.literal_index(index)?), object),
                _ => return None,
            };
            steps.push(step);
            id = object;
        }
        None
    }

    /// Such as `0` or `-1`.
    pub(super) fn literal_index(&self, id: NodeId) -> Option<i64> {
        match self.ast.node(id) {
            Node::Int(index) => Some(index),
            Node::Unary { op: UnaryOp::Negate, operand }
                if let Node::Int(index) = self.ast.node(operand) =>
            {
                Some(-index)
            }
            _ => None,
        }
    }
}

impl Store {
    /// The part of `value` from which the steps lead to something that passes.
    fn refined(&mut self, value: Type, steps: &[Step], filter: Filter) -> Type {
        self.work += 1;
        let Some((&step, rest)) = steps.split_first() else { return filter(self, value) };
        let (name, may_skip) = match step {
            Step::Index(index) => return self.refined_item(value, index, rest, filter),
            Step::Key(name) => (name, false),
            Step::OptionalKey(name) => (name, !filter(self, Type::NIL).is_never()),
        };
        let value = if may_skip { value } else { value.without(Kinds::NIL) };
        let Some(records) = self.records_in(value) else { return value };
        let mut kept = Vec::new();
        for record in records {
            let field = record.field(name);
            let is_skipped = may_skip && field.is_none_or(|field| !field.is_sure);
            let inner = field.map_or(Type::NEVER, |field| self.refined(field.value, rest, filter));
            let mut record = (*record).clone();
            if !inner.is_never() {
                record.put(Field { name, value: inner, is_sure: !is_skipped });
            }
            // A key that no record has is reported where it is read.
            if is_skipped || !inner.is_never() || field.is_none() && matches!(step, Step::Key(_)) {
                kept.push(record);
            }
        }
        self.with_records(value, kept)
    }

    fn refined_item(&mut self, value: Type, index: i64, rest: &[Step], filter: Filter) -> Type {
        let Some(id) = value.list else { return value };
        let mut list = (*self.lists.get(id)).clone();
        let (old, index) = (
            list.at(index),
            list.length.filter(|_| index < 0).map_or(index, |length| index + length as i64),
        );
        let item = self.refined(old, rest, filter);
        if item.is_never() {
            return if old.is_never() { value } else { value.without(Kinds::LIST) };
        }
        list.places.retain(|&(own, _)| own != index);
        list.places.push((index, item));
        list.places.sort_by_key(|&(own, _)| own);
        if item == old { value } else { Type { list: self.list(list).list, ..value } }
    }
}
