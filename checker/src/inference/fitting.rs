//! Whether a value fits a type that the host has declared.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic};
use ellone_parser::syntax::ast::NodeId;

use super::Inference;
use super::reports::Fails;
use super::store::{Record, Symbol, Type};
use crate::Kinds;

/// Parts further down are taken to fit.
const DEPTH: usize = 8;

/// What does not fit, and the way to it from the value, such as `.items[]`.
struct Misfit {
    way: String,
    fault: Fault,
}

enum Fault {
    Kind {
        got: Type,
        wanted: Type,
    },
    Length {
        got: Option<usize>,
        wanted: usize,
    },
    /// A string that is not among these; or any string.
    String(Option<Symbol>, Vec<Symbol>),
    Missing(Symbol),
    Unknown(Symbol, Vec<Symbol>),
}

fn misfit(fault: Fault) -> Result<(), Misfit> {
    Err(Misfit { way: String::new(), fault })
}

fn inside(step: &str) -> impl Fn(Misfit) -> Misfit {
    move |misfit| Misfit { way: format!("{step}{}", misfit.way), ..misfit }
}

/// A range does for a list, and an int or a float for any other number.
fn taken_for(wanted: Kinds) -> Kinds {
    let lists = if wanted.meets(Kinds::LIST) { Kinds::RANGE } else { Kinds::NONE };
    let numbers =
        if wanted.meets(Kinds::FRACTION | Kinds::FLOAT) { Kinds::NUMBER } else { Kinds::NONE };
    wanted | lists | numbers
}

impl Inference<'_> {
    /// `subject`, such as "the result", is what must fit.
    pub(super) fn require_fit(
        &mut self,
        id: NodeId,
        got: Type,
        wanted: Type,
        code: Code,
        subject: impl FnOnce() -> String,
    ) {
        let is_sure = Fails::unless(got.kinds, taken_for(wanted.kinds)) == Fails::Surely;
        if (is_sure || self.is_strict)
            && let Err(misfit) = self.fit(got, wanted, DEPTH)
        {
            let fails = if is_sure { Fails::Surely } else { Fails::Maybe };
            self.judge(fails, |own| own.word_misfit(id, misfit, code, &subject()));
        }
    }

    fn fit(&mut self, got: Type, wanted: Type, depth: usize) -> Result<(), Misfit> {
        self.store.work += 1;
        if got == wanted || wanted.kinds == Kinds::ANY || depth == 0 || self.is_exhausted() {
            return Ok(());
        }
        let is_other_object = got.object.zip(wanted.object).is_some_and(|(a, b)| a != b);
        if Fails::unless(got.kinds, taken_for(wanted.kinds)) != Fails::Never || is_other_object {
            return misfit(Fault::Kind { got, wanted });
        }
        if got.kinds.is_unknown() {
            return Ok(());
        }
        if let Some(choice) = wanted.strings.filter(|_| got.kinds.meets(Kinds::STRING)) {
            let choice = &self.store.strings.get(choice).members;
            let Some(own) = got.strings.map(|id| self.store.strings.get(id)) else {
                return misfit(Fault::String(None, choice.clone()));
            };
            if let Some(&strange) =
                own.members.iter().find(|member| choice.binary_search(member).is_err())
            {
                return misfit(Fault::String(Some(strange), choice.clone()));
            }
        }
        if got.kinds.meets(Kinds::ITEMS) && wanted.list.is_some() {
            self.fit_list(got.only(Kinds::ITEMS), wanted, depth)?;
        }
        let Some((records, forms)) = self.store.records_in(got).zip(self.store.records_in(wanted))
        else {
            return Ok(());
        };
        for record in records {
            let mut misfits = Vec::new();
            for form in &forms {
                misfits.extend(self.fit_record(&record, form, depth).err());
            }
            if misfits.len() == forms.len() {
                // A form whose tag differs is not the one that was meant.
                let meant =
                    misfits.iter().position(|misfit| !matches!(misfit.fault, Fault::String(..)));
                return Err(misfits.swap_remove(meant.unwrap_or(0)));
            }
        }
        Ok(())
    }

    fn fit_list(&mut self, got: Type, wanted: Type, depth: usize) -> Result<(), Misfit> {
        let (own, wanted) = (self.store.list_in(got), self.store.list_in(wanted));
        let item = self.store.items(got);
        let Some(length) = wanted.length else {
            return self.fit(item, wanted.item, depth - 1).map_err(inside("[]"));
        };
        if got.list.is_none() && got.kinds == Kinds::LIST {
            return Ok(());
        }
        if own.length != Some(length) || got.kinds != Kinds::LIST {
            return misfit(Fault::Length { got: own.length, wanted: length });
        }
        (0..length as i64).try_for_each(|at| {
            self.fit(own.at(at), wanted.at(at), depth - 1).map_err(inside(&format!("[{at}]")))
        })
    }

    fn fit_record(&mut self, got: &Record, wanted: &Record, depth: usize) -> Result<(), Misfit> {
        self.store.work += got.fields.len() + wanted.fields.len();
        let mut unknown = None;
        for own in &got.fields {
            match wanted.field(own.name) {
                Some(field) => {
                    let step = format!(".{}", self.store.symbols.get(own.name));
                    self.fit(own.value, field.value, depth - 1).map_err(inside(&step))?;
                }
                None => unknown = unknown.or(Some(own.name)),
            }
        }
        // What the host has given may have more than it wants back.
        if let Some(name) = unknown.filter(|_| got.origin.is_none() && wanted.others.is_none()) {
            return misfit(Fault::Unknown(
                name,
                wanted.fields.iter().map(|field| field.name).collect(),
            ));
        }
        for field in &wanted.fields {
            if !field.value.kinds.meets(Kinds::NIL)
                && got.field(field.name).is_none_or(|own| !own.is_sure)
            {
                return misfit(Fault::Missing(field.name));
            }
        }
        match got.others.zip(wanted.others) {
            Some(((_, own), (_, value))) => self.fit(own, value, depth - 1).map_err(inside("[]")),
            None => Ok(()),
        }
    }

    fn word_misfit(
        &mut self,
        id: NodeId,
        Misfit { way, fault }: Misfit,
        code: Code,
        subject: &str,
    ) -> Diagnostic {
        let is_whole = way.is_empty();
        let subject =
            if is_whole { subject.to_owned() } else { format!("{} of {subject}", quote(&way)) };
        let finding = |own: &Self, complaint: String| {
            own.finding(code, own.ast.span(id), format!("{subject} {complaint}"))
        };
        match fault {
            Fault::Kind { got, wanted } => {
                let (taken, words) = (taken_for(wanted.kinds), self.store.words(wanted));
                if is_whole
                    && got.kinds.meets(taken)
                    && got.kinds.is_within(taken | Kinds::NIL)
                    && got.kinds.meets(Kinds::NIL)
                {
                    return self.may_be_nil(id, got, &format!("{subject} must be {words}"));
                }
                let is_partly = got.kinds.meets(taken) && !got.kinds.is_within(taken);
                let (verb, got) =
                    if is_partly { ("may be", got.without(taken)) } else { ("is", got) };
                let fix = self.respelling(id, wanted.kinds).filter(|_| is_whole);
                finding(self, format!("must be {words}, but {verb} {}", self.store.words(got)))
                    .with_readings(fix.into_iter().collect())
            }
            Fault::Length { got, wanted } => {
                let got =
                    got.map_or("may have another number".to_owned(), |got| format!("has {got}"));
                finding(self, format!("must have {wanted} items, but {got}"))
            }
            Fault::String(None, _) => {
                finding(self, "must be one of some strings, but may be any".to_owned())
                    .with_note("test it with `in` first")
            }
            Fault::String(Some(name), known) => {
                let finding = finding(self, format!("cannot be {}", self.store.quoted(name)));
                self.with_nearest(finding, name, &known, self.literal_span(id))
            }
            Fault::Missing(name) => {
                finding(self, format!("needs the key {}", self.store.quoted(name)))
            }
            Fault::Unknown(name, known) => {
                let finding =
                    finding(self, format!("cannot have the key {}", self.store.quoted(name)));
                self.with_nearest(finding, name, &known, None)
            }
        }
    }
}
