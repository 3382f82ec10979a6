use super::Action::Pure;
use super::{Arguments, Builtin, Outcome, builtin, format};
use crate::machine::{Budget, Fault};
use crate::value::{List, Style, Text, Value, show};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "upper(s)",
        "The string in capital letters.",
        Pure(|budget, args| recased(budget, args, str::to_uppercase)),
    ),
    builtin("lower(s)", "The string in small letters.", Pure(|budget, args| recased(budget, args, str::to_lowercase))),
    builtin(
        "trim(s)",
        "The string without white space at either end.",
        Pure(|budget, args| scanned(budget, args, 0).and_then(|text| Value::text(budget, text.trim()))),
    ),
    builtin(
        "split(s[, separator])",
        "The parts of a string between separators, or between runs of white space. An empty separator gives the characters.",
        Pure(split),
    ),
    builtin("join(xs, separator)", "The items of a list as one string, each as `print` would write it.", Pure(join)),
    builtin("replace(s, old, new)", "The string with every old in it replaced by new.", Pure(replace)),
    builtin(
        "starts_with(s, prefix)",
        "Whether a string begins with another.",
        Pure(|budget, args| Ok(Value::bool(args.text(0)?.starts_with(scanned(budget, args, 1)?)))),
    ),
    builtin(
        "ends_with(s, suffix)",
        "Whether a string ends with another.",
        Pure(|budget, args| Ok(Value::bool(args.text(0)?.ends_with(scanned(budget, args, 1)?)))),
    ),
    builtin(
        "format(template, …)",
        "The template with each `{}` filled by the next value. `{:.2}` rounds, `{:>8}`, `{:<8}` and `{:^8}` align, `{:08}` pads with zeros, `{:+}` shows the sign and `{:,}` marks thousands.",
        Pure(format::format),
    ),
];

/// A string argument that is about to be read through.
fn scanned<'a>(budget: &mut Budget, args: Arguments<'a>, index: usize) -> Result<&'a str, Fault> {
    let text = args.text(index)?;
    budget.spend(text.len() / 4)?;
    Ok(text)
}

fn recased(budget: &mut Budget, args: Arguments, recase: fn(&str) -> String) -> Outcome {
    let text = scanned(budget, args, 0)?;
    budget.allow_bytes(2 * text.len())?;
    Value::text(budget, &recase(text))
}

fn split(budget: &mut Budget, args: Arguments) -> Outcome {
    let text = scanned(budget, args, 0)?;
    let parts: &mut dyn Iterator<Item = &str> =
        match args.values.get(1).map(|_| scanned(budget, args, 1)).transpose()? {
            None => &mut text.split_whitespace(),
            Some("") => return Ok(args.sequence(0)?.into_list(budget)?.into()),
            Some(separator) => &mut text.split(separator),
        };
    let mut list = List::with_capacity(budget, 0)?;
    for part in parts {
        budget.spend(4)?;
        let part = Value::text(budget, part)?;
        list.push(budget, part)?;
    }
    Ok(list.into())
}

fn join(budget: &mut Budget, args: Arguments) -> Outcome {
    let (mut items, separator) = (args.items(0)?, args.text(1)?);
    let mut out = Text::with_capacity(budget, 0)?;
    let mut before = "";
    while let Some(item) = items.next(budget)? {
        out.push(budget, std::mem::replace(&mut before, separator))?;
        show(budget, &item, Style::Bare, &mut out)?;
    }
    Ok(out.into())
}

fn replace(budget: &mut Budget, args: Arguments) -> Outcome {
    let (text, old, new) = (scanned(budget, args, 0)?, scanned(budget, args, 1)?, args.text(2)?);
    let mut out = Text::with_capacity(budget, 0)?;
    let mut before = "";
    for part in text.split(old) {
        budget.spend(2)?;
        out.push(budget, std::mem::replace(&mut before, new))?;
        out.push(budget, part)?;
    }
    Ok(out.into())
}
