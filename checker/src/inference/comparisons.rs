//! `== != < <= > >= in`: what they take, whether they can be true, and what they tell.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Severity, Span};
use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId};

use super::Inference;
use super::flow::Way;
use super::narrowing::Test;
use super::operators::{Operand, Rule, fails_by};
use super::reports::Fails;
use super::store::{Field, Store, Strings, Symbol, Type};
use crate::Kinds;
use crate::types::NAMES;

pub(super) const ORDER: &[Rule] = &[
    (Kinds::NUMBER, Kinds::NUMBER, Kinds::BOOL),
    (Kinds::STRING, Kinds::STRING, Kinds::BOOL),
    (Kinds::ITEMS, Kinds::ITEMS, Kinds::BOOL),
    (Kinds::DATE, Kinds::DATE, Kinds::BOOL),
    (Kinds::INSTANT, Kinds::INSTANT, Kinds::BOOL),
    (Kinds::OBJECT, Kinds::OBJECT, Kinds::BOOL),
];
const MEMBERSHIP: &[Rule] = &[
    (Kinds::ALL, Kinds::ITEMS, Kinds::BOOL),
    (Kinds::KEY, Kinds::MAP, Kinds::BOOL),
    (Kinds::STRING, Kinds::STRING, Kinds::BOOL),
];
/// The order of lists is followed so far into them.
const ORDER_DEPTH: usize = 4;

impl Store {
    /// The part of `value` that could equal `other`.
    fn like(&mut self, value: Type, other: Type) -> Type {
        let alike = value.only(other.kinds.comparable());
        let Some(theirs) = other.strings.map(|id| self.strings.get(id)) else { return alike };
        if alike.strings.is_none() && alike.kinds.meets(Kinds::STRING) {
            let same =
                self.one_of(Strings { members: theirs.members.clone(), declared: Vec::new() });
            return Type { strings: same.strings, ..alike };
        }
        self.with_strings(alike, |_, member| theirs.members.binary_search(&member).is_ok())
    }

    /// The part that could differ from it.
    fn unlike(&mut self, value: Type, other: Type) -> Type {
        match self.only_string(other) {
            Some(only) => self.with_strings(value, |_, member| member != only),
            None if [Kinds::NIL, Kinds::TRUE, Kinds::FALSE].contains(&other.kinds) => {
                value.without(other.kinds)
            }
            None => value,
        }
    }

    /// What `type` gives for a value.
    pub(super) fn type_name(&mut self, value: Type) -> Type {
        if value.kinds.meets(Kinds::OBJECT) && value.object.is_none() {
            return Type::STRING;
        }
        let names = NAMES.map(|(kinds, name)| (kinds, self.symbol(name)));
        let all = names.into_iter().chain(value.object.map(|name| (Kinds::OBJECT, name)));
        let mut members: Vec<Symbol> =
            all.clone().filter(|(kinds, _)| value.kinds.meets(*kinds)).map(|it| it.1).collect();
        let mut declared: Vec<Symbol> = all.map(|it| it.1).collect();
        members.sort_unstable();
        declared.sort_unstable();
        self.one_of(Strings { members, declared })
    }

    /// For how many of two types' values there is no order.
    pub(super) fn fails_to_order(&mut self, a: Type, b: Type) -> Fails {
        self.fails_to_order_within(a, b, ORDER_DEPTH)
    }

    fn fails_to_order_within(&mut self, a: Type, b: Type, depth: usize) -> Fails {
        if a.is_never() || b.is_never() {
            return Fails::Never;
        }
        self.work += 1;
        let fails = fails_by(ORDER, a.kinds, b.kinds);
        if fails != Fails::Never
            || depth == 0
            || !(a.kinds & b.kinds).meets(Kinds::LIST)
            || (a.kinds | b.kinds).is_unknown()
        {
            return fails;
        }
        let (a, b) = (self.list_in(a), self.list_in(b));
        let pairs: Vec<(Type, Type)> = match a.length.zip(b.length) {
            Some((one, other)) if !a.places.is_empty() || !b.places.is_empty() => {
                (0..one.min(other) as i64).map(|index| (a.at(index), b.at(index))).collect()
            }
            _ => vec![(a.item, b.item)],
        };
        // Earlier items may decide, so no pair is sure to be compared.
        let worst =
            pairs.into_iter().map(|(a, b)| self.fails_to_order_within(a, b, depth - 1)).max();
        worst.unwrap_or(Fails::Never).min(Fails::Maybe)
    }
}

impl Inference<'_> {
    pub(super) fn comparison(&mut self, id: NodeId) -> Test {
        let (outer_links, was_certain, before) =
            (self.links.len(), self.frame.is_certain, self.mark());
        let mut first = id;
        while let Node::Binary { op, left, .. } = self.ast.node(first)
            && op.compares()
        {
            self.links.push(first);
            first = left;
        }
        let is_single = self.links.len() == outer_links + 1;
        let mut left = (first, self.expression(first));
        let mut test = Test::of(Kinds::BOOL);
        while self.links.len() > outer_links
            && let Some(link) = self.links.pop()
            && let Node::Binary { op, at, right, .. } = self.ast.node(link)
        {
            let right = (right, self.expression(right));
            if left.1.is_never() || right.1.is_never() {
                test = Test::of(if is_single { Kinds::NONE } else { Kinds::BOOL });
                continue;
            }
            let own = self.compare(link, op, at, left, right);
            if is_single && self.mark() == before {
                test = own;
            }
            (left, self.frame.is_certain) = (right, false);
        }
        self.frame.is_certain = was_certain;
        test
    }

    fn compare(
        &mut self,
        id: NodeId,
        op: BinaryOp,
        at: Span,
        left: Operand,
        right: Operand,
    ) -> Test {
        let are_numbers = (left.1.kinds | right.1.kinds).is_within(Kinds::NUMBER);
        match op {
            BinaryOp::Comparison(Comparison::In) => self.membership(id, op.sign(), at, left, right),
            BinaryOp::NotIn => self.membership(id, op.sign(), at, left, right).negated(),
            _ if are_numbers && !self.is_strict => Test::of(Kinds::BOOL),
            BinaryOp::Comparison(Comparison::Equal) => self.equality(id, true, at, left, right),
            BinaryOp::Comparison(Comparison::NotEqual) => {
                self.equality(id, false, at, left, right).negated()
            }
            _ => {
                let failures = self.failures;
                self.require_rule(ORDER, op.sign(), at, left, right);
                if self.is_strict
                    && left
                        .1
                        .strings
                        .is_some_and(|id| self.store.strings.get(id).declared.len() > 1)
                {
                    let message = || {
                        format!(
                            "`{}` orders strings by the alphabet, not by rank; list them after `in`",
                            op.sign()
                        )
                    };
                    self.warn(Code::MisleadingOperator, at, message);
                }
                if self.is_strict && self.failures == failures {
                    let fails = self.store.fails_to_order(left.1, right.1);
                    let message = format!(
                        "`{}` cannot order all the items that these lists may have",
                        op.sign()
                    );
                    self.judge(fails, |own| own.finding(Code::TypeMismatch, at, message));
                }
                Test::of(Kinds::BOOL)
            }
        }
    }

    fn equality(
        &mut self,
        id: NodeId,
        is_equal: bool,
        at: Span,
        left: Operand,
        right: Operand,
    ) -> Test {
        let mut finding =
            self.never_equal(at, left, right).or_else(|| self.never_equal(at, right, left));
        if self.is_strict {
            finding = finding.or_else(|| self.never_nil(at, is_equal, left, right));
        }
        if self.note_comparison(id, finding) {
            return Test::of(Kinds::BOOL);
        }
        let (a, b) = (left.1, right.1);
        let yes = self.on_both_sides(left, right, &|store, own, other| store.like(own, other));
        let no = self.on_both_sides(left, right, &|store, own, other| store.unlike(own, other));
        let (can_be_equal, can_differ) =
            (!self.store.like(a, b).is_never(), !self.store.unlike(a, b).is_never());
        Test { yes: yes.filter(|_| can_be_equal), no: no.filter(|_| can_differ) }
    }

    fn on_both_sides(
        &mut self,
        left: Operand,
        right: Operand,
        filter: &dyn Fn(&mut Store, Type, Type) -> Type,
    ) -> Way {
        let start = self.mark();
        for ((subject, _), (_, other)) in [(left, right), (right, left)] {
            if !other.kinds.is_unknown() {
                let way = self.narrowed(subject, &|store, own| filter(store, own, other));
                self.go(&way);
            }
        }
        let way = self.way_since(start);
        self.go_back(start);
        way
    }

    /// A comparison is reported if it has a finding each time that it is met. It tells whether it
    /// has had so far.
    pub(super) fn note_comparison(&mut self, id: NodeId, finding: Option<Diagnostic>) -> bool {
        // Without declarations, a function may be called with anything.
        if !self.is_strict && self.frame.calls.is_some() {
            return false;
        }
        match finding {
            Some(mut finding) => {
                self.failures += 1;
                if !self.is_strict {
                    finding.severity = Severity::Warning;
                }
                self.comparisons.entry(id).or_insert(Some(finding)).is_some()
            }
            None if self.is_strict || self.comparisons.contains_key(&id) => {
                self.comparisons.insert(id, None);
                false
            }
            None => false,
        }
    }

    fn membership(
        &mut self,
        id: NodeId,
        sign: &str,
        at: Span,
        left: Operand,
        right: Operand,
    ) -> Test {
        if !self.require_rule(MEMBERSHIP, sign, at, left, right) || right.1.kinds.is_unknown() {
            return Test::of(Kinds::BOOL);
        }
        if right.1.kinds == Kinds::RANGE
            && left.1.kinds.meets(Kinds::FRACTION | Kinds::FLOAT)
            && !left.1.kinds.is_unknown()
        {
            let message = format!(
                "a range holds only ints, but {} may lie between them",
                quote(self.ast.text(left.0))
            );
            let note = "write it as `10 <= x < 100`";
            self.judge(Fails::Maybe, |own| {
                own.finding(Code::TypeMismatch, at, message).with_note(note)
            });
        }
        if right.1.kinds.is_within(Kinds::ITEMS) {
            return self.among_items(id, at, left, right);
        }
        let finding = self.vain_lookup(left, right, true);
        if self.note_comparison(id, finding) {
            return Test::of(Kinds::BOOL);
        }
        let Some(name) = self.store.only_string(left.1) else {
            let records = self.store.records_in(right.1).filter(|_| right.1.kinds == Kinds::MAP);
            let Some(records) = records else { return Test::of(Kinds::BOOL) };
            if !self.store.entries(right.1).0.meets(left.1.kinds) {
                return Test::of(Kinds::FALSE);
            }
            let may_have =
                |_: &Store, name| records.iter().any(|record| record.field(name).is_some());
            let yes = self.narrowed(left.0, &|store, key| store.with_strings(key, may_have));
            return Test { yes, no: Some(Vec::new()) };
        };
        let mut way = |is_in: bool| {
            let can_happen = !self.store.holding(right.1, name, is_in).is_never();
            self.narrowed(right.0, &|store, own| store.holding(own, name, is_in))
                .filter(|_| can_happen)
        };
        Test { yes: way(true), no: way(false) }
    }

    fn among_items(&mut self, id: NodeId, at: Span, left: Operand, right: Operand) -> Test {
        let (item, list) = (self.store.items(right.1), self.store.list_in(right.1));
        let is_listed = right.1.kinds == Kinds::LIST
            && (list.length == Some(1) || list.length == Some(list.places.len()));
        let listed: Vec<Type> = (0..list.length.filter(|_| is_listed).unwrap_or(0) as i64)
            .map(|at| list.at(at))
            .collect();
        let candidates: Vec<Operand> = match self.ast.node(right.0) {
            Node::List(items) if is_listed => {
                self.ast.list(items).iter().copied().zip(listed.iter().copied()).collect()
            }
            _ => vec![(right.0, item)],
        };
        let finding = candidates.into_iter().find_map(|candidate| {
            let at = if candidate.0 == right.0 { at } else { self.ast.span(candidate.0) };
            // Of a list that is not written here, one item that fits is enough.
            let is_some_enough =
                candidate.0 == right.0 && !self.store.like(left.1, item).is_never();
            let own = self
                .never_equal(at, left, candidate)
                .filter(|_| !is_some_enough || item.strings.is_some());
            own.or_else(|| self.never_equal(at, candidate, left).filter(|_| candidate.0 == right.0))
        });
        if self.note_comparison(id, finding) || item.kinds.is_unknown() {
            return Test::of(Kinds::BOOL);
        }
        let unlike_all =
            |store: &mut Store, own| listed.iter().fold(own, |own, &item| store.unlike(own, item));
        let can_be_in = !self.store.like(left.1, item).is_never();
        let can_be_out = !unlike_all(&mut self.store, left.1).is_never();
        Test {
            yes: self.narrowed(left.0, &|store, own| store.like(own, item)).filter(|_| can_be_in),
            no: self.narrowed(left.0, &unlike_all).filter(|_| can_be_out),
        }
    }
}

impl Store {
    /// The part of `value` in which `in` finds a string, or does not.
    fn holding(&mut self, value: Type, name: Symbol, is_in: bool) -> Type {
        let text = self.symbols.get(name);
        let value =
            self.with_strings(value, |store, own| store.symbols.get(own).contains(&*text) == is_in);
        let Some(records) = self.records_in(value) else { return value };
        let kept = records.into_iter().filter_map(|record| match record.field(name) {
            Some(field) if is_in => {
                let mut record = (*record).clone();
                record.put(Field { is_sure: true, ..field });
                Some(record)
            }
            field => {
                (!is_in && field.is_none_or(|field| !field.is_sure)).then(|| (*record).clone())
            }
        });
        self.with_records(value, kept.collect())
    }
}
