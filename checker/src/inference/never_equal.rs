//! Comparisons whose answer the types give away, and which must therefore be mistakes.

use ellone_diagnostics::words::{count, quote};
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_parser::syntax::ast::{Node, NodeId};

use super::Inference;
use super::operators::Operand;
use super::store::{Record, Symbol, Type};
use crate::{Kinds, Typing};

/// Lists and maps are followed so far into them, and for so many parts of each.
const DEPTH: usize = 3;
const MOST_PARTS: usize = 32;
const SHOWN_VARIANTS: usize = 4;
const LONGEST_CHAIN: usize = 16;

impl Inference<'_> {
    /// Why `value` never equals `other`, where that must be a mistake. Without declarations it is one
    /// only for a date and a string, which look alike.
    pub(super) fn never_equal(
        &mut self,
        at: Span,
        own: Operand,
        other: Operand,
    ) -> Option<Diagnostic> {
        self.never_equal_within(at, own, other, DEPTH)
    }

    fn never_equal_within(
        &mut self,
        at: Span,
        left: Operand,
        right: Operand,
        depth: usize,
    ) -> Option<Diagnostic> {
        let ((id, value), (other_id, other)) = (left, right);
        let (own, theirs) = (value.kinds - Kinds::NIL, other.kinds - Kinds::NIL);
        if own.is_empty() || theirs.is_empty() {
            return None;
        }
        let is_time_and_text =
            own.is_within(Kinds::DATE | Kinds::INSTANT) && theirs == Kinds::STRING;
        if !self.is_strict && !is_time_and_text {
            return None;
        }
        let alike = if own.meets(Kinds::BOOL) { own | Kinds::BOOL } else { own };
        let are_other_objects = (own | theirs) == Kinds::OBJECT
            && value.object.zip(other.object).is_some_and(|(a, b)| a != b);
        if !alike.comparable().meets(theirs) || are_other_objects {
            let words = |value: Type| self.store.words(value.without(Kinds::NIL));
            let message = format!("{} never equals {}", words(value), words(other));
            let fix = self.respelling(other_id, own).or_else(|| self.respelling(id, theirs));
            return Some(
                self.finding(Code::NeverEqual, at, message)
                    .with_readings(fix.into_iter().collect()),
            );
        }
        match own | theirs {
            Kinds::LIST => self.items_never_equal(at, left, right, depth.checked_sub(1)?),
            Kinds::MAP => self.fields_never_equal(at, left, right, depth.checked_sub(1)?),
            _ if theirs == Kinds::STRING => self.strings_never_equal(at, left, right),
            _ => None,
        }
    }

    /// For an enum, and strings of which it lacks one.
    fn strings_never_equal(
        &mut self,
        at: Span,
        (id, value): Operand,
        (other_id, other): Operand,
    ) -> Option<Diagnostic> {
        let (choice, written) =
            (self.store.strings.get(value.strings?), self.store.strings.get(other.strings?));
        let is_strange = |member: &&Symbol| {
            choice.declared.binary_search(member).is_err()
                && choice.members.binary_search(member).is_err()
        };
        let is_judged = !choice.declared.is_empty();
        let strange = if written.declared.is_empty() {
            written.members.iter().find(is_strange)
        } else {
            written.declared.iter().all(|member| is_strange(&member)).then(|| &written.members[0])
        };
        let strange = *strange.filter(|_| is_judged)?;
        let message =
            format!("{} is never {}", quote(self.ast.text(id)), self.store.quoted(strange));
        let literal = self.literal_span(other_id);
        let finding = self.finding(Code::NeverEqual, literal.unwrap_or(at), message);
        Some(self.with_nearest(finding, strange, &choice.declared, literal))
    }

    /// Lengths count only where both lists are written here: `xs == []` is a fair test of any `xs`.
    fn items_never_equal(
        &mut self,
        at: Span,
        own: Operand,
        other: Operand,
        depth: usize,
    ) -> Option<Diagnostic> {
        let (own_list, other_list) = (self.store.list_in(own.1), self.store.list_in(other.1));
        let is_written = |id| matches!(self.ast.node(id), Node::List(_));
        if let Some((one, another)) = own_list.length.zip(other_list.length)
            && one != another
            && is_written(own.0)
            && is_written(other.0)
        {
            let message = format!("a list of {} never equals one of {another}", count(one, "item"));
            return Some(self.finding(Code::NeverEqual, at, message));
        }
        let length = own_list.length.into_iter().chain(other_list.length).min()?;
        (0..length.min(MOST_PARTS)).find_map(|index| {
            self.store.work += 1;
            let own = (self.written_item(own.0, index), own_list.at(index as i64));
            let other = (self.written_item(other.0, index), other_list.at(index as i64));
            self.never_equal_within(at, own, other, depth)
        })
    }

    /// The list itself, unless its items are written here.
    fn written_item(&self, list: NodeId, index: usize) -> NodeId {
        match self.ast.node(list) {
            Node::List(items) => self.ast.list(items).get(index).copied().unwrap_or(list),
            _ => list,
        }
    }

    /// The map itself, unless the key is written here.
    fn written_value(&self, map: NodeId, key: Symbol) -> NodeId {
        let Node::Map(entries) = self.ast.node(map) else { return map };
        let key = self.store.symbols.get(key);
        let is_key = |id| self.ast.node(id) == Node::String && *self.ast.string(id) == *key;
        let mut pairs = self.ast.list(entries).chunks_exact(2).take(MOST_PARTS);
        pairs.rfind(|pair| is_key(pair[0])).map_or(map, |pair| pair[1])
    }

    fn fields_never_equal(
        &mut self,
        at: Span,
        own: Operand,
        other: Operand,
        depth: usize,
    ) -> Option<Diagnostic> {
        let (records, others) = (self.store.records_in(own.1)?, self.store.records_in(other.1)?);
        let [theirs] = &others[..] else { return None };
        let mut findings = Vec::new();
        for record in &records {
            findings.push(self.record_never_equal(
                at,
                (own.0, record),
                (other.0, theirs),
                depth,
            )?);
        }
        if findings.len() == 1 {
            return findings.pop();
        }
        let message = format!("no variant of {} equals this map", quote(self.ast.text(own.0)));
        let reasons = findings
            .into_iter()
            .take(SHOWN_VARIANTS)
            .map(|finding| format!("in one, {}", finding.message));
        Some(reasons.fold(self.finding(Code::NeverEqual, at, message), Diagnostic::with_note))
    }

    fn record_never_equal(
        &mut self,
        at: Span,
        (id, record): (NodeId, &Record),
        (other_id, other): (NodeId, &Record),
        depth: usize,
    ) -> Option<Diagnostic> {
        self.store.work += record.fields.len() + other.fields.len();
        if self.is_exhausted() {
            return None;
        }
        // As with lengths, `m == [:]` is a fair test of a map that is written out.
        if record.origin.is_some()
            && let Some(finding) = self.keys_differ(at, id, record, other)
        {
            return Some(finding);
        }
        other.fields.iter().filter(|field| field.is_sure).take(MOST_PARTS).find_map(|field| {
            let own = (self.written_value(id, field.name), record.field(field.name)?.value);
            let theirs = (self.written_value(other_id, field.name), field.value);
            let mut finding = self.never_equal_within(at, own, theirs, depth)?;
            if own.0 == id {
                finding
                    .notes
                    .insert(0, format!("this concerns the key {}", self.store.quoted(field.name)));
            }
            Some(finding)
        })
    }

    fn keys_differ(
        &mut self,
        at: Span,
        id: NodeId,
        record: &Record,
        written: &Record,
    ) -> Option<Diagnostic> {
        let lacking = |record: &Record, other: &Record| {
            let mut sure = other.fields.iter().filter(|field| field.is_sure);
            sure.find(|field| record.field(field.name).is_none()).map(|field| field.name)
        };
        let subject = quote(self.ast.text(id));
        if let Some(name) = lacking(record, written) {
            let message =
                format!("{subject} never equals a map with the key {}", self.store.quoted(name));
            let known: Vec<Symbol> = record.fields.iter().map(|field| field.name).collect();
            return Some(self.with_nearest(
                self.finding(Code::NeverEqual, at, message),
                name,
                &known,
                None,
            ));
        }
        let name = lacking(written, record)?;
        let message =
            format!("{subject} never equals a map without the key {}", self.store.quoted(name));
        Some(self.finding(Code::NeverEqual, at, message).with_note("compare the fields one by one"))
    }

    /// A field that the host has declared is often tested with `!=` to be safe, which does no harm.
    pub(super) fn never_nil(
        &mut self,
        at: Span,
        is_equal: bool,
        (id, value): Operand,
        (other, _): Operand,
    ) -> Option<Diagnostic> {
        if self.ast.node(other) != Node::Nil || value.kinds.meets(Kinds::NIL) {
            return None;
        }
        let finding = self.finding(
            Code::NeverEqual,
            at,
            format!("{} is never nil here", quote(self.ast.text(id))),
        );
        match self.ast.node(id) {
            Node::Field { .. } if is_equal && self.is_input(id) => Some(finding),
            Node::Call { callee, .. } | Node::Method { callee, .. }
                if matches!(self.typing(callee), Some(Typing::Builtin(..))) =>
            {
                (value.kinds == Kinds::LIST).then(|| {
                    finding.with_note("to test for items, write `len(xs) > 0`, or use `any`")
                })
            }
            _ => None,
        }
    }

    /// Whether a chain of fields begins with a variable that the text does not declare.
    fn is_input(&self, id: NodeId) -> bool {
        let first = std::iter::successors(Some(id), |&link| self.ast.operand(link))
            .take(LONGEST_CHAIN)
            .last();
        let variable = first.and_then(|first| self.resolved.variable(first));
        variable
            .is_some_and(|variable| self.resolved.variables[variable.index()].declared_at.is_none())
    }
}
