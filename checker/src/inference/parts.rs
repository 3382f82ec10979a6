//! Reading fields, keys and indices.

use ellone_diagnostics::words::{count, quote, string_literal};
use ellone_diagnostics::{Code, Diagnostic, Fix, Span};
use ellone_parser::syntax::ast::{Node, NodeId};

use super::Inference;
use super::operators::{Operand, Rule};
use super::reports::Fails;
use super::store::{Symbol, Type};
use crate::Kinds;

/// What a date has.
pub const DATE_FIELDS: [&str; 4] = ["year", "month", "day", "weekday"];
const HAS_FIELDS: Kinds = Kinds::MAP.or(Kinds::DATE).or(Kinds::OBJECT);
/// What has parts, and the keys of those.
pub(super) const INDEXING: &[Rule] = &[
    (Kinds::ITEMS.or(Kinds::STRING), Kinds::INT.or(Kinds::RANGE), Kinds::ANY),
    (Kinds::MAP, Kinds::KEY, Kinds::ANY),
    (Kinds::DATE.or(Kinds::OBJECT), Kinds::STRING, Kinds::ANY),
];

/// What looking for one key may find.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    pub value: Type,
    /// Whether a map may lack it.
    pub may_be_missing: bool,
    /// Whether a record surely lacks it, and whether a date or a host's value does.
    is_absent_in_record: bool,
    is_absent_in_object: bool,
}

impl Inference<'_> {
    /// `object.name`, where the name stands `at`. It may be missing only after `?.`.
    pub(super) fn field(&mut self, (id, object): Operand, at: Span) -> Found {
        // `5.x` has been reported as a number that lacks its digits.
        if object.kinds == Kinds::ANY || matches!(self.ast.node(id), Node::Int(_)) {
            return Found { value: Type::ANY, ..Found::default() };
        }
        let name = self.store.symbol(self.ast.source().slice(at));
        match self.ast.node(id) {
            Node::Optional(inner) => self.named_part((inner, object), name, (at, Some(at)), true),
            _ => self.named_part((id, object), name, (at, Some(at)), false),
        }
    }

    /// `at` is the key's place, and that of its spelling if it is written out.
    fn named_part(
        &mut self,
        object: Operand,
        name: Symbol,
        at: (Span, Option<Span>),
        is_optional: bool,
    ) -> Found {
        let unknown = Found { value: Type::ANY, ..Found::default() };
        let (kinds, failures) = (object.1.kinds, self.failures);
        if !self
            .judge(Fails::unless(kinds, HAS_FIELDS), |own| own.has_no_fields(object, name, at.0))
        {
            return unknown;
        }
        let found = self.look_up(object.1, name);
        let is_declared = || {
            let union = object.1.records.map(|id| self.store.unions.get(id));
            union.is_some_and(|union| {
                union.iter().all(|&id| self.store.records.get(id).origin.is_some())
            })
        };
        let fails = match found.value.is_never() {
            true if is_optional && found.is_absent_in_record && is_declared() => Fails::Maybe,
            true if is_optional && found.may_be_missing => Fails::Never,
            true => Fails::Surely,
            false if found.is_absent_in_object || found.may_be_missing && !is_optional => {
                Fails::Maybe
            }
            false => Fails::Never,
        };
        if self.failures == failures || fails == Fails::Surely {
            self.judge(fails, |own| match found.value.is_never() {
                true => own.unknown_field(object, name, at.0, at.1),
                false => own.uncertain_field(object.0, name, at.0, found),
            });
        }
        if found.value.is_never() && (fails == Fails::Surely || self.failures > failures) {
            return unknown;
        }
        Found { may_be_missing: found.may_be_missing && is_optional, ..found }
    }

    pub(super) fn look_up(&mut self, object: Type, name: Symbol) -> Found {
        let mut found = Found::default();
        if object.kinds.meets(Kinds::MAP) && object.records.is_none() {
            found.value = Type::ANY;
        }
        for record in self.store.records_in(object).unwrap_or_default() {
            let field = record.field(name);
            found.value =
                self.store.join(found.value, field.map_or(Type::NEVER, |field| field.value));
            found.may_be_missing |= field.is_none_or(|field| !field.is_sure);
            found.is_absent_in_record |= field.is_none();
        }
        for kind in
            [Kinds::DATE, Kinds::OBJECT].into_iter().filter(|&kind| object.kinds.meets(kind))
        {
            let text = self.store.symbols.get(name);
            let value = match object.object.map(|owner| self.store.symbols.get(owner)) {
                _ if kind == Kinds::DATE => DATE_FIELDS.contains(&&*text).then_some(Type::INT),
                Some(owner) => {
                    self.surroundings.field_type(&owner, &text).map(|schema| self.import(&schema))
                }
                None => Some(Type::ANY),
            };
            found.is_absent_in_object |= value.is_none() && !object.kinds.is_unknown();
            found.value = self.store.join(found.value, value.unwrap_or(Type::NEVER));
        }
        found
    }

    fn has_no_fields(&self, (id, object): Operand, name: Symbol, at: Span) -> Diagnostic {
        let (text, name) = (quote(self.ast.text(id)), self.store.symbols.get(name));
        if object.kinds.meets(HAS_FIELDS) && object.kinds.is_within(HAS_FIELDS | Kinds::NIL) {
            let message = format!("{text} may be nil, which has no {}", quote(&name));
            let finding = self.finding(Code::MayBeNil, self.ast.span(id), message);
            let finding = finding.with_note("test it with `!= nil` first, or write `?.`");
            let end = self.ast.span(id).end();
            let has_dot = self.ast.source().text()[end..].starts_with('.');
            return finding.with_readings(
                has_dot
                    .then(|| Fix::replace("write `?.`", Span::at(end), "?"))
                    .into_iter()
                    .collect(),
            );
        }
        let verb = if object.kinds.meets(HAS_FIELDS) { "may be" } else { "is" };
        let words = self.store.words(object.without(HAS_FIELDS));
        let message = format!("{text} {verb} {words}, which has no field {}", quote(&name));
        let finding = self.finding(Code::UnknownField, at, message);
        let is_field_of_items = self.store.list_in(object).item.kinds == Kinds::MAP;
        match hint_for_field(&name, self.surroundings.builtin(&name).is_some()) {
            Some(hint) => finding.with_note(hint),
            None if is_field_of_items => {
                finding.with_note("read it of one item, or of each with `map`, `any` or `all`")
            }
            None => finding,
        }
    }

    pub(super) fn unknown_field(
        &mut self,
        (id, object): Operand,
        name: Symbol,
        at: Span,
        spelling: Option<Span>,
    ) -> Diagnostic {
        let mut known = Vec::new();
        for record in self.store.records_in(object).unwrap_or_default() {
            known.extend(record.fields.iter().map(|field| field.name));
        }
        if object.kinds.meets(Kinds::DATE) {
            known.extend(DATE_FIELDS.map(|field| self.store.symbol(field)));
        }
        let (text, owner) = (
            self.store.symbols.get(name),
            object.object.map(|owner| self.store.symbols.get(owner)),
        );
        let members = self.surroundings.members();
        let members: Vec<_> =
            members.iter().filter(|member| Some(member.owner) == owner.as_deref()).collect();
        known.extend(
            members
                .iter()
                .filter(|member| !member.is_method)
                .map(|member| self.store.symbol(member.name)),
        );
        let subject = match &owner {
            Some(owner) => ellone_diagnostics::words::with_article(owner),
            None => quote(self.ast.text(id)),
        };
        let finding = self.finding(
            Code::UnknownField,
            at,
            format!("{subject} has no field {}", quote(&text)),
        );
        if members.iter().any(|member| member.name == &*text) {
            return finding.with_note(format!("it is a method; write `.{text}(…)`"));
        }
        self.with_nearest(finding, name, &known, spelling)
    }

    fn uncertain_field(&self, id: NodeId, name: Symbol, at: Span, found: Found) -> Diagnostic {
        let (text, name) = (quote(self.ast.text(id)), self.store.symbols.get(name));
        let finding =
            self.finding(Code::UnknownField, at, format!("{text} may have no {}", quote(&name)));
        if found.is_absent_in_record {
            return finding.with_note(
                "only some of its forms have that; test which one it is first, or write `?.`",
            );
        }
        finding.with_note("test for it with `in` first, or write `?.` or `get`")
    }

    /// `object[key]`.
    pub(super) fn index(&mut self, object: Operand, key: Operand) -> Type {
        let (at, kinds) = (self.ast.span(key.0), object.1.kinds);
        if key.1.is_never() {
            return Type::NEVER;
        }
        if let Some(name) = self.store.only_string(key.1).filter(|_| !kinds.is_unknown()) {
            return self.named_part(object, name, (at, self.literal_span(key.0)), false).value;
        }
        if !self.require_index(object, key) {
            return Type::ANY;
        }
        if kinds == Kinds::MAP && !self.store.entries(object.1).0.meets(key.1.kinds) {
            let message = format!(
                "{} has no key that is {}",
                quote(self.ast.text(object.0)),
                self.store.words(key.1.only(Kinds::KEY))
            );
            // A later round of a loop may find such keys, so this is not kept from an early one.
            let sure_failures = self.sure_failures;
            self.judge(Fails::Surely, |own| own.finding(Code::UnknownField, at, message));
            self.sure_failures = sure_failures;
            return Type::ANY;
        }
        if let Some((index, length)) =
            self.literal_index(key.0).zip(self.store.list_in(object.1).length)
            && kinds == Kinds::LIST
            && length > 0
            && !(-(length as i64)..length as i64).contains(&index)
        {
            let message =
                format!("{} has only {}", quote(self.ast.text(object.0)), count(length, "item"));
            self.judge(Fails::Maybe, |own| own.finding(Code::UnknownField, at, message));
        }
        self.require_each_key(object, key);
        let value = self.part(object.1, key);
        if value.is_never() { Type::ANY } else { value }
    }

    pub(super) fn require_index(&mut self, object: Operand, key: Operand) -> bool {
        let has_parts = INDEXING.iter().fold(Kinds::NONE, |all, rule| all | rule.0);
        let failures = self.failures;
        if !self.require(object.0, object.1, has_parts, || "`[…]`".to_owned()) {
            return false;
        }
        let fitting =
            INDEXING.iter().filter(|rule| object.1.kinds.meets(rule.0)).map(|rule| rule.1);
        let (some, all) =
            fitting.fold((Kinds::NONE, Kinds::ALL), |(some, all), keys| (some | keys, all & keys));
        let wanted =
            if key.1.kinds.meets(some) && !object.1.kinds.is_unknown() && key.1.kinds.meets(all) {
                all
            } else {
                some
            };
        let is_ambiguous = wanted != all && !object.1.kinds.is_unknown() && key.1.kinds.meets(some);
        let fails = if is_ambiguous { Fails::Maybe } else { Fails::unless(key.1.kinds, wanted) };
        if self.failures > failures && fails != Fails::Surely {
            return true;
        }
        self.judge(fails, |own| {
            let asker = format!("the index of {}", own.store.words(object.1.only(has_parts)));
            own.mismatch(key.0, key.1, if is_ambiguous { all } else { wanted }, &asker)
        })
    }

    /// A table that an enum's value is looked up in must have each of its strings.
    fn require_each_key(&mut self, (id, object): Operand, (key_id, key): Operand) {
        let Some(strings) =
            key.strings.filter(|_| self.is_strict).map(|id| self.store.strings.get(id))
        else {
            return;
        };
        for &name in &strings.members {
            if self.look_up(object.only(Kinds::MAP), name).is_absent_in_record {
                let (map, key, name) = (
                    quote(self.ast.text(id)),
                    quote(self.ast.text(key_id)),
                    self.store.symbols.get(name),
                );
                let message =
                    format!("{map} has no key {}, which {key} may be", string_literal(&name));
                self.judge(Fails::Maybe, |own| {
                    own.finding(Code::UnknownField, own.ast.span(key_id), message)
                        .with_note("add it, or write `get(m, key, default)`")
                });
                return;
            }
        }
    }

    /// What any key of some type may find.
    pub(super) fn part(&mut self, object: Type, (key_id, key): Operand) -> Type {
        if object.kinds == Kinds::ANY || object.kinds.meets(Kinds::DATE | Kinds::OBJECT) {
            return Type::ANY;
        }
        let mut value = Type::of(object.kinds & Kinds::STRING);
        if object.kinds.meets(Kinds::MAP) {
            let values = match key
                .strings
                .map(|id| self.store.strings.get(id))
                .filter(|_| key.kinds == Kinds::STRING)
            {
                Some(strings) => strings.members.iter().fold(Type::NEVER, |all, &name| {
                    let own = self.look_up(object.only(Kinds::MAP), name).value;
                    self.store.join(all, own)
                }),
                None => self.store.entries(object).1,
            };
            value = self.store.join(value, values);
        }
        if key.kinds.meets(Kinds::INT) && object.kinds.meets(Kinds::ITEMS) {
            let item =
                match self.literal_index(key_id).filter(|_| !object.kinds.meets(Kinds::RANGE)) {
                    Some(index) => self.store.list_in(object).at(index),
                    None => self.store.items(object.only(Kinds::ITEMS)),
                };
            value = self.store.join(value, item);
        }
        if key.kinds.meets(Kinds::RANGE) && object.kinds.meets(Kinds::ITEMS) {
            let item = self.store.list_in(object).item;
            let slice = Type { kinds: object.kinds & Kinds::ITEMS, ..self.store.list_of(item) }
                .only(object.kinds);
            value = self.store.join(value, slice);
        }
        if key.kinds.meets(Kinds::RANGE) && key.kinds.is_unknown() || object.kinds.is_unknown() {
            value.kinds |= Kinds::UNKNOWN;
        }
        value
    }
}

/// A note for `xs.length` or `s.upper`, which are no fields.
pub fn hint_for_field(name: &str, is_builtin: bool) -> Option<String> {
    if ["length", "size", "count"].iter().any(|word| word.eq_ignore_ascii_case(name)) {
        return Some("the length of a list or string is `len(x)`".to_owned());
    }
    is_builtin.then(|| format!("to call the built-in, write `.{name}()`"))
}
