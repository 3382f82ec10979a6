//! Which failures are reported, and how.

use ellone_diagnostics::words::{list, quote, string_literal};
use ellone_diagnostics::{Code, Diagnostic, Edit, Fix, Severity, Span};
use ellone_parser::syntax::ast::{Node, NodeId};
use foldhash::HashSet;

use super::Inference;
use super::store::{Symbol, Type};
use crate::findings::Findings;
use crate::{Kinds, nearest};

/// So many of a record's fields or an enum's strings are listed.
const SHOWN: usize = 8;
/// And so many are searched for the one that was meant.
const SEARCHED: usize = 300;
/// What wording a finding costs.
const WORK: usize = 50;

/// For how many of its values an operation fails.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fails {
    Never,
    Maybe,
    Surely,
}

/// What had been found when a round of a loop began.
pub(super) struct Round {
    found: usize,
    sure_failures: usize,
}

impl Fails {
    /// For a value that must be of the `wanted` kinds.
    #[inline]
    pub fn unless(got: Kinds, wanted: Kinds) -> Fails {
        if got.is_within(wanted) {
            Fails::Never
        } else if !got.meets(wanted) {
            Fails::Surely
        } else if got.is_unknown() {
            Fails::Never
        } else {
            Fails::Maybe
        }
    }
}

impl Inference<'_> {
    pub(super) fn finding(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.ast.source(), span, message)
    }

    /// Reports a failure if it is sure enough. It tells whether the operation can work at all.
    #[inline]
    pub(super) fn judge(
        &mut self,
        fails: Fails,
        word: impl FnOnce(&mut Self) -> Diagnostic,
    ) -> bool {
        if fails == Fails::Maybe && self.is_dispatching {
            self.failures += 1;
            let finding = word(self);
            self.doubt(finding);
        } else if fails == Fails::Surely || fails == Fails::Maybe && self.is_strict {
            self.failures += 1;
            self.sure_failures += usize::from(fails == Fails::Surely);
            if self.is_strict || self.frame.calls.is_none() || self.frame.is_certain {
                let finding = word(self);
                self.keep(finding);
            }
        }
        fails != Fails::Surely
    }

    #[cold]
    fn doubt(&mut self, mut finding: Diagnostic) {
        self.store.work += WORK;
        finding.severity = Severity::Warning;
        finding.notes.push("the call may reach several functions, and the checker cannot tell which gets which value".to_owned());
        self.remarks.entry(finding.span).or_insert(finding);
    }

    #[cold]
    fn keep(&mut self, mut finding: Diagnostic) {
        self.store.work += WORK;
        match self.frame.calls {
            None => {}
            Some((_, innermost)) if self.is_strict => {
                finding = finding.with_related(innermost, "called from here");
            }
            // With other arguments the function may work, so it is the call that is sure to fail.
            Some((outermost, _)) => {
                let (inside, message) =
                    (finding.span, format!("this call fails: {}", finding.message));
                let call = self
                    .finding(finding.code, outermost, message)
                    .with_related(inside, "it fails here");
                finding = finding.notes.into_iter().fold(call, Diagnostic::with_note);
            }
        }
        if !self.is_strict {
            finding.severity = Severity::Warning;
        }
        self.found.push(finding);
    }

    pub(super) fn warn(&mut self, code: Code, span: Span, message: impl FnOnce() -> String) {
        let source = self.ast.source();
        self.remarks
            .entry(span)
            .or_insert_with(|| Diagnostic::warning(code, source, span, message()));
    }

    pub(super) fn begin_round(&self) -> Round {
        Round { found: self.found.len(), sure_failures: self.sure_failures }
    }

    /// Takes back what a round of a loop has found, since its types were too narrow to be sure. With
    /// declarations a sure failure still stands, and is `kept`: the unknown that it has left behind
    /// may hide it from later rounds.
    pub(super) fn take_back(&mut self, round: Round, kept: &mut Vec<Diagnostic>) {
        let found = self.found.split_off(round.found);
        if self.is_strict && self.sure_failures > round.sure_failures && kept.is_empty() {
            *kept = found;
        }
    }

    pub(super) fn end_last_round(&mut self, round: Round, kept: Vec<Diagnostic>) {
        if self.found.len() == round.found {
            self.found.extend(kept);
        }
    }

    pub(super) fn report(self, findings: &mut Findings) {
        let mut seen = HashSet::default();
        // What fails whatever the arguments is not said again of each call.
        let own: HashSet<Span> = self.found.iter().map(|finding| finding.span).collect();
        let is_repeat = |finding: &Diagnostic| {
            !finding.is_error()
                && finding.labels.first().is_some_and(|label| own.contains(&label.span))
        };
        let mut others: Vec<Diagnostic> =
            self.comparisons.into_values().flatten().chain(self.remarks.into_values()).collect();
        others.sort_by_key(|finding| finding.span);
        for finding in self.found.into_iter().chain(others) {
            if !is_repeat(&finding) && seen.insert(finding.span) {
                findings.add(finding);
            }
        }
    }

    /// Judges a value that `asker`, such as "`if`", needs to be of some kinds.
    #[inline]
    pub(super) fn require(
        &mut self,
        id: NodeId,
        got: Type,
        wanted: Kinds,
        asker: impl FnOnce() -> String,
    ) -> bool {
        self.judge(Fails::unless(got.kinds, wanted), |own| own.mismatch(id, got, wanted, &asker()))
    }

    pub(super) fn mismatch(&self, id: NodeId, got: Type, wanted: Kinds, asker: &str) -> Diagnostic {
        let wanted_words = wanted.words(None);
        if got.kinds.meets(wanted) && got.kinds.is_within(wanted | Kinds::NIL) {
            return self.may_be_nil(id, got, &format!("{asker} needs {wanted_words}"));
        }
        let got_words = self.store.words(got.without(wanted));
        let verb = if got.kinds.meets(wanted) { "may get" } else { "gets" };
        let message = format!("{asker} needs {wanted_words}, but {verb} {got_words}");
        let finding = self.finding(Code::TypeMismatch, self.ast.span(id), message);
        if wanted.meets(Kinds::INT) && got.kinds.is_within(Kinds::NUMBER) {
            return finding.with_note("`div`, `round` and `floor` give ints");
        }
        if wanted == Kinds::BOOL && got.kinds.meets(Kinds::NIL) {
            return finding.with_note("to test whether there is a value, write `x != nil`");
        }
        finding.with_readings(self.respelling(id, wanted).into_iter().collect())
    }

    /// `need` says why that will not do.
    pub(super) fn may_be_nil(&self, id: NodeId, got: Type, need: &str) -> Diagnostic {
        let (text, span) = (quote(self.ast.text(id)), self.ast.span(id));
        let finding = self.finding(Code::MayBeNil, span, format!("{text} may be nil, but {need}"));
        let finding =
            finding.with_note("test it with `!= nil` first, or give it a fallback with `??`");
        let fallbacks = [
            (Kinds::NUMBER, "0"),
            (Kinds::STRING, "\"\""),
            (Kinds::BOOL, "false"),
            (Kinds::ITEMS, "[]"),
        ];
        let fallback =
            fallbacks.into_iter().find(|&(kinds, _)| (got.kinds - Kinds::NIL).is_within(kinds));
        let fix = fallback.map(|(_, fallback)| {
            let edits = vec![
                Edit::new(Span::at(span.start()), "("),
                Edit::new(Span::at(span.end()), format!(" ?? {fallback})")),
            ];
            Fix::new(format!("fall back on `{fallback}`"), edits)
        });
        finding.with_readings(fix.into_iter().collect())
    }

    /// A literal written as another kind, such as `100` for `"100"`.
    pub(super) fn respelling(&self, id: NodeId, wanted: Kinds) -> Option<Fix> {
        let (text, span) = (self.ast.text(id), self.ast.span(id));
        let bare = text.trim_matches('"');
        let is_valid = |function| {
            self.surroundings.builtin(function).is_some()
                && self.surroundings.vet(function, bare, 1).is_none()
        };
        let respelt = match self.ast.node(id) {
            Node::String
                if wanted.meets(Kinds::NUMBER) && ellone_lexer::Number::parse(bare).is_some() =>
            {
                bare.to_owned()
            }
            Node::String if wanted.meets(Kinds::BOOL) && matches!(bare, "true" | "false") => {
                bare.to_owned()
            }
            Node::String if wanted.meets(Kinds::DATE) && is_valid("date") => {
                format!("date({text})")
            }
            Node::String if wanted.meets(Kinds::INSTANT) && is_valid("instant") => {
                format!("instant({text})")
            }
            Node::Int(_) if wanted.meets(Kinds::STRING) => format!("\"{text}\""),
            _ => return None,
        };
        Some(Fix::replace(format!("write {}", quote(&respelt)), span, respelt))
    }

    /// Adds which of `known` is meant by `name`, or else what they are. `at` is where the name stands,
    /// in quotes or without, if it stands in the text.
    pub(super) fn with_nearest(
        &mut self,
        finding: Diagnostic,
        name: Symbol,
        known: &[Symbol],
        at: Option<Span>,
    ) -> Diagnostic {
        self.store.work += known.len().min(SEARCHED);
        let name = self.store.symbols.get(name);
        let mut known: Vec<_> =
            known.iter().take(SEARCHED).map(|&own| self.store.symbols.get(own)).collect();
        known.sort_unstable();
        known.dedup();
        let written = at.map(|at| self.ast.source().slice(at));
        let spelt = |text: &str| {
            if written == Some(&name) { text.to_owned() } else { string_literal(text) }
        };
        let Some(meant) = nearest(&name, known.iter().map(|own| &**own)) else {
            let all: Vec<String> = known.iter().map(|own| quote(&spelt(own))).collect();
            let is_short = (1..=SHOWN).contains(&all.len());
            return if is_short {
                finding.with_note(format!("there are {}", list(&all, "and")))
            } else {
                finding
            };
        };
        let mut finding = finding;
        finding.message += &format!("; did you mean {}?", quote(&spelt(meant)));
        let is_writable = written != Some(&name) || ellone_lexer::is_name(meant);
        let fix = at
            .filter(|_| is_writable)
            .map(|at| Fix::replace(format!("write {}", quote(&spelt(meant))), at, spelt(meant)));
        finding.with_readings(fix.into_iter().collect())
    }

    /// A node's span, if it is a plain string.
    pub(super) fn literal_span(&self, id: NodeId) -> Option<Span> {
        (self.ast.node(id) == Node::String).then(|| self.ast.span(id))
    }
}
