//! What becomes of each input of a script on its way in.

use ellone_checker::{Form, FormId, Kinds, Need, Others, Schema};
use ellone_diagnostics::words::string_literal;

use super::{Direction, conform, property};
use crate::builtins::LongNumbers;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::Value as Raw;

/// One input of one script.
pub struct InputPlan {
    name: Box<str>,
    declared: Option<Schema>,
    /// `None` if the script does not read it.
    pub(crate) need: Option<Need>,
    pub(crate) long_numbers: LongNumbers,
}

impl InputPlan {
    pub(crate) fn new(name: &str, declared: Option<&Schema>, mut need: Option<Need>) -> InputPlan {
        if let Some((schema, need)) = declared.zip(need.as_mut()) {
            widen(need, schema, schema.root, 0);
        }
        let long_numbers = LongNumbers::exact_if(declared.is_some_and(Schema::has_decimals));
        InputPlan { name: name.into(), declared: declared.cloned(), need, long_numbers }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn is_declared(&self) -> bool {
        self.declared.is_some()
    }

    /// `value` has at least the parts of `need`.
    #[inline]
    pub(crate) fn finish(
        &self,
        budget: &mut Budget,
        mut value: Raw,
        need: &Need,
    ) -> Result<Raw, Fault> {
        if let Some(schema) = &self.declared {
            conform(budget, &mut value, (schema, need), Direction::In, &self.name)?;
        }
        Ok(value)
    }

    /// Such as `order.items[].price`.
    pub(crate) fn paths(&self) -> Vec<String> {
        let mut paths = Vec::new();
        if let Some(need) = &self.need {
            add_paths(need, self.name.to_string(), &mut paths);
        }
        paths
    }
}

/// Which of several forms a part has can be told only from all of it.
fn widen(need: &mut Need, schema: &Schema, id: FormId, depth: usize) {
    /// A list that must have items, of its own type, would go on for ever.
    const DEEPEST: usize = 32;
    let has_parts = |form: &&FormId| schema.kinds(**form).meets(Kinds::MAP | Kinds::LIST);
    let mut forms = schema.alternatives(&id).iter().filter(has_parts);
    let Some(&form) = forms.next() else { return };
    if forms.next().is_some() || depth == DEEPEST {
        *need = Need::WHOLE;
        return;
    }
    let (properties, others) = match &schema[form] {
        Form::List(item, has_items) => {
            if *has_items && !need.is_whole {
                need.each.get_or_insert_default();
            }
            (&[][..], vec![*item])
        }
        Form::Record(properties, Others::Allowed(_, value)) => (&properties[..], vec![*value]),
        Form::Record(properties, _) => (&properties[..], Vec::new()),
        Form::Tuple(_) => return *need = Need::WHOLE,
        _ => return,
    };
    for (name, inner) in &mut need.fields {
        if let Some(form) =
            property(properties, name).map(|own| own.form).or(others.first().copied())
        {
            widen(inner, schema, form, depth + 1);
        }
    }
    if let Some(each) = &mut need.each {
        let forms = properties.iter().map(|own| own.form).chain(others);
        match forms.filter(|form| has_parts(&form)).collect::<Vec<_>>()[..] {
            [] => {}
            [form] => widen(each, schema, form, depth + 1),
            _ => **each = Need::WHOLE,
        }
    }
}

fn add_paths(need: &Need, path: String, paths: &mut Vec<String>) {
    for (name, inner) in &need.fields {
        let step = if ellone_lexer::is_name(name) {
            format!(".{name}")
        } else {
            format!("[{}]", string_literal(name))
        };
        add_paths(inner, format!("{path}{step}"), paths);
    }
    match &need.each {
        Some(each) if **each != Need::default() => add_paths(each, path + "[]", paths),
        _ if need.fields.is_empty() => paths.push(path),
        _ => {}
    }
}
