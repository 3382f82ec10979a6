//! A type that comes from outside the text: a host's declaration, or what a value shows. Its forms
//! lie in one list and refer to each other by number, so it may be recursive.

use std::sync::Arc;

use super::Kinds;

/// One of a [`Schema`]'s forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormId(pub usize);

/// What values of a type are like.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Any value of these kinds.
    Plain(Kinds),
    /// An exact number, which may arrive as a string or a float.
    Decimal,
    /// One of some strings, and by declaration no other.
    Choice(Box<[Box<str>]>),
    /// One of some ints. Data is held to that, but the checker knows only that it is an int.
    Among(Box<[i64]>),
    /// A list of such items, and whether it surely has any.
    List(FormId, bool),
    /// A list of just these items.
    Tuple(Box<[FormId]>),
    /// A map with these string keys, which are in order, and perhaps others.
    Record(Box<[Property]>, Others),
    /// Any of these, of which none is a union.
    Union(Box<[FormId]>),
    /// A value of the host's type of this name.
    Object(Box<str>),
}

/// A key of a record. A script always finds it, as `nil` if the data lacks it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Property {
    /// The key.
    pub name: Box<str>,
    /// What it holds.
    pub form: FormId,
    /// Whether the data must have it.
    pub is_required: bool,
}

/// What becomes of a record's other keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Others {
    /// A script does not see them.
    Hidden,
    /// Data that has any does not fit.
    Refused,
    /// They are of these kinds, and hold this.
    Allowed(Kinds, FormId),
}

/// A type, with all that it refers to.
#[derive(Clone, Debug, PartialEq)]
pub struct Schema {
    /// Several types may share these.
    pub forms: Arc<[Form]>,
    /// The type itself.
    pub root: FormId,
}

impl Form {
    /// The forms that it refers to.
    pub fn parts_mut(&mut self) -> Vec<&mut FormId> {
        match self {
            Form::Plain(_) | Form::Decimal | Form::Choice(_) | Form::Among(_) | Form::Object(_) => {
                Vec::new()
            }
            Form::List(item, _) => vec![item],
            Form::Tuple(parts) | Form::Union(parts) => parts.iter_mut().collect(),
            Form::Record(properties, others) => {
                let others =
                    if let Others::Allowed(_, value) = others { Some(value) } else { None };
                properties.iter_mut().map(|property| &mut property.form).chain(others).collect()
            }
        }
    }
}

impl Schema {
    /// One whose form refers to no other.
    pub fn of(form: Form) -> Schema {
        Schema { forms: Arc::new([form]), root: FormId(0) }
    }

    /// The type that `make` builds on the roots of `parts`.
    pub fn combining<'a>(
        parts: impl IntoIterator<Item = &'a Schema>,
        make: impl FnOnce(Vec<FormId>) -> Form,
    ) -> Schema {
        let (mut forms, mut roots) = (Vec::new(), Vec::new());
        for part in parts {
            let offset = forms.len();
            roots.push(FormId(offset + part.root.0));
            for mut form in part.forms.iter().cloned() {
                form.parts_mut().into_iter().for_each(|id| id.0 += offset);
                forms.push(form);
            }
        }
        forms.push(make(roots));
        Schema { root: FormId(forms.len() - 1), forms: Schema::finished(forms) }
    }

    /// The forms, with each union that is inside another taken apart.
    pub fn finished(mut forms: Vec<Form>) -> Arc<[Form]> {
        /// A union that leads to more forms than this is of no use to the checker.
        const MOST_ALTERNATIVES: usize = 1000;
        for at in 0..forms.len() {
            let Form::Union(parts) = &forms[at] else { continue };
            let mut pending: Vec<FormId> = parts.iter().rev().copied().collect();
            let (mut seen, mut flat) = (foldhash::HashSet::default(), Vec::new());
            while seen.len() <= MOST_ALTERNATIVES
                && let Some(id) = pending.pop()
            {
                match &forms[id.0] {
                    _ if !seen.insert(id) => {}
                    Form::Union(inner) => pending.extend(inner.iter().rev()),
                    _ => flat.push(id),
                }
            }
            let is_known = pending.is_empty() && !flat.is_empty();
            forms[at] = if is_known { Form::Union(flat.into()) } else { Form::Plain(Kinds::ANY) };
        }
        forms.into()
    }

    /// The forms of which a value of `id` has one.
    pub fn alternatives<'a>(&'a self, id: &'a FormId) -> &'a [FormId] {
        match &self[*id] {
            Form::Union(parts) => parts,
            _ => std::slice::from_ref(id),
        }
    }

    /// Whether it, or a type that shares its forms, has a decimal anywhere.
    pub fn has_decimals(&self) -> bool {
        self.forms.contains(&Form::Decimal)
    }

    /// The kinds of a form's values.
    pub fn kinds(&self, id: FormId) -> Kinds {
        let kinds = |&id: &FormId| match self[id] {
            Form::Plain(kinds) => kinds,
            Form::Decimal => Kinds::EXACT,
            Form::Choice(_) => Kinds::STRING,
            Form::Among(_) => Kinds::INT,
            Form::List(..) | Form::Tuple(_) => Kinds::LIST,
            Form::Record(..) => Kinds::MAP,
            Form::Object(_) => Kinds::OBJECT,
            Form::Union(_) => Kinds::ANY,
        };
        self.alternatives(&id).iter().map(kinds).fold(Kinds::NONE, Kinds::or)
    }
}

impl std::ops::Index<FormId> for Schema {
    type Output = Form;

    #[inline]
    fn index(&self, id: FormId) -> &Form {
        &self.forms[id.0]
    }
}
