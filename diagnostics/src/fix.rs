use std::collections::BTreeMap;

use crate::Span;

/// Replaces the bytes of a span, which may be empty, with a text, which may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// What goes.
    pub span: Span,
    /// What comes in its place.
    pub text: String,
}

impl Edit {
    /// Puts `text` in place of `span`.
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Edit { span, text: text.into() }
    }
}

/// Edits that together mend one problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What to do, in words.
    pub description: String,
    /// The edits, in the order of the text and not overlapping.
    pub edits: Vec<Edit>,
    /// Whether no other reading of the text is nearly as likely. Only such a fix is applied
    /// unasked; any other is a suggestion.
    pub is_certain: bool,
}

impl Fix {
    /// A suggestion of several edits.
    pub fn new(description: impl Into<String>, mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|edit| edit.span);
        // Deletions take the spaces beside them, and two may reach for the same space.
        let mut done = 0;
        for edit in &mut edits {
            edit.span = Span::new(edit.span.start().max(done), edit.span.end());
            done = edit.span.end();
        }
        Fix { description: description.into(), edits, is_certain: false }
    }

    /// A suggestion of one edit.
    pub fn replace(description: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        Fix::new(description, vec![Edit::new(span, text)])
    }

    /// Makes it certain, or a suggestion.
    pub fn certain_if(self, is_certain: bool) -> Self {
        Fix { is_certain, ..self }
    }

    /// Applies each fix wholly or not at all: one that touches an earlier one is left out, since
    /// the order of their texts would be a guess.
    pub fn apply_all<'a>(text: &str, fixes: impl IntoIterator<Item = &'a Fix>) -> String {
        let mut taken: BTreeMap<(usize, usize), &Edit> = BTreeMap::new();
        for fix in fixes {
            let is_free = |edit: &Edit| {
                let before = taken.range(..=(edit.span.end(), usize::MAX)).next_back();
                text.get(edit.span.range()).is_some()
                    && before.is_none_or(|(_, other)| other.span.end() < edit.span.start())
            };
            if fix.edits.iter().all(is_free) {
                taken.extend(fix.edits.iter().enumerate().map(|(n, e)| ((e.span.start(), n), e)));
            }
        }
        splice(text, Span::new(0, text.len()), taken.into_values())
    }
}

/// The text of `window` with ordered edits inside it applied.
pub(crate) fn splice<'a>(
    text: &str,
    window: Span,
    edits: impl Iterator<Item = &'a Edit>,
) -> String {
    let mut result = String::new();
    let mut done = window.start();
    for edit in edits {
        result += text.get(done..edit.span.start()).unwrap_or("");
        result += &edit.text;
        done = edit.span.end();
    }
    result + text.get(done..window.end()).unwrap_or("")
}

#[cfg(test)]
mod tests {
    use super::{Edit, Fix};
    use crate::Span;

    #[test]
    fn a_fix_that_touches_an_earlier_one_is_left_out_whole() {
        let first = Fix::replace("", Span::new(1, 2), "B");
        let touching = Fix::new("", vec![Edit::new(Span::at(2), "("), Edit::new(Span::at(5), ")")]);
        let apart = Fix::replace("", Span::new(3, 4), "");
        assert_eq!(Fix::apply_all("abcde", [&first, &touching, &apart]), "aBce");
    }

    #[test]
    fn an_edit_inside_a_character_is_not_applied() {
        assert_eq!(Fix::apply_all("é", [&Fix::replace("", Span::at(1), "x")]), "é");
    }
}
