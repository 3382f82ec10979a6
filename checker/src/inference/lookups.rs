//! Looking for a key with `in` or `get`, where the answer is known beforehand.

use ellone_diagnostics::words::{quote, string_literal};
use ellone_diagnostics::{Code, Diagnostic};

use super::Inference;
use super::operators::Operand;
use crate::Kinds;

impl Inference<'_> {
    /// Why the lookup must be a mistake. `minds_absence` if a missing key gives other than `nil`.
    pub(super) fn vain_lookup(
        &mut self,
        key: Operand,
        map: Operand,
        minds_absence: bool,
    ) -> Option<Diagnostic> {
        let records =
            self.store.records_in(map.1).filter(|_| self.is_strict && map.1.kinds == Kinds::MAP)?;
        let (at, subject) = (self.ast.span(key.0), quote(self.ast.text(map.0)));
        if records.iter().any(|record| record.origin.is_none()) {
            // A table of the script's own must be spelt as the enum that is looked up in it.
            let choice = self.store.strings.get(key.1.strings?);
            let mut names =
                records.iter().flat_map(|record| &record.fields).map(|field| field.name);
            let strange = names.find(|name| {
                !choice.declared.is_empty() && choice.declared.binary_search(name).is_err()
            })?;
            let (key, name) = (quote(self.ast.text(key.0)), self.store.symbols.get(strange));
            let finding = self.finding(
                Code::NeverEqual,
                at,
                format!("{subject} has the key {}, which {key} never is", string_literal(&name)),
            );
            return Some(self.with_nearest(finding, strange, &choice.declared, None));
        }
        let Some(name) = self.store.only_string(key.1) else {
            let message = format!("{subject} has no key that is {}", self.store.words(key.1));
            return (!self.store.entries(map.1).0.meets(key.1.kinds))
                .then(|| self.finding(Code::UnknownField, at, message));
        };
        let fields = || records.iter().map(|record| record.field(name));
        if fields().all(|field| field.is_none()) {
            return Some(self.unknown_field(map, name, at, self.literal_span(key.0)));
        }
        let is_nil_if_absent = fields().all(|field| {
            field.is_some_and(|field| {
                field.is_sure
                    && field.value.kinds.meets(Kinds::NIL)
                    && !field.value.kinds.is_unknown()
            })
        });
        (minds_absence && is_nil_if_absent).then(|| {
            let message = format!(
                "{subject} always has the key {}, as nil if the data lacks it",
                self.store.quoted(name)
            );
            self.finding(Code::MayBeNil, at, message)
                .with_note("test its value with `!= nil`, or give it a fallback with `??`")
        })
    }
}
