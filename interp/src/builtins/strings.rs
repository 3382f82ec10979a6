use super::format;
use crate::runtime::Work::Pure;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{List, Style, Text, Value, brief, show};
use crate::runtime::{Builtin, Outcome, Passed, builtin};
use ellone_checker::{Behaviour, Gives, Kinds};
use ellone_diagnostics::Code;

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "upper(s)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::STRING),
        "The string in capital letters.",
        Pure(|budget, args| recased(budget, args, str::to_uppercase)),
    ),
    builtin(
        "lower(s)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::STRING),
        "The string in small letters.",
        Pure(|budget, args| recased(budget, args, str::to_lowercase)),
    ),
    builtin(
        "trim(s)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::STRING),
        "The string without white space at either end.",
        Pure(|budget, args| {
            scanned(budget, args, 0).and_then(|text| Value::text(budget, text.trim()))
        }),
    ),
    builtin(
        "split(s[, separator])",
        &[Kinds::STRING],
        Gives::ListOf(Kinds::STRING),
        "The parts of a string between separators, or between runs of white space. An empty \
         separator gives the characters.",
        Pure(split),
    )
    .behaves(Behaviour::Searches),
    builtin(
        "lines(s)",
        &[Kinds::STRING],
        Gives::ListOf(Kinds::STRING),
        "The lines of a string, without their ends.",
        Pure(lines),
    ),
    builtin(
        "join(xs, separator)",
        &[Kinds::ITEMS, Kinds::STRING],
        Gives::Plain(Kinds::STRING),
        "The items of a list as one string, each as `print` would write it.",
        Pure(join),
    ),
    builtin(
        "replace(s, old, new)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::STRING),
        "The string with every old in it replaced by new.",
        Pure(replace),
    )
    .behaves(Behaviour::Searches),
    builtin(
        "starts_with(s, prefix)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::BOOL),
        "Whether a string begins with another.",
        Pure(|budget, args| Ok(Value::bool(args.text(0)?.starts_with(scanned(budget, args, 1)?)))),
    ),
    builtin(
        "ends_with(s, suffix)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::BOOL),
        "Whether a string ends with another.",
        Pure(|budget, args| Ok(Value::bool(args.text(0)?.ends_with(scanned(budget, args, 1)?)))),
    ),
    builtin(
        "ord(c)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::INT),
        "The code point of a string of one character.",
        Pure(ord),
    ),
    builtin(
        "chr(n)",
        &[Kinds::INT],
        Gives::Plain(Kinds::STRING),
        "The character with that code point.",
        Pure(chr),
    ),
    builtin(
        "format(template, …)",
        &[Kinds::STRING, Kinds::ALL],
        Gives::Formatted,
        "The template with each `{}` filled by the next value. After a colon, `.2` rounds, `>8`, \
         `<8` and `^8` align, `08` pads with zeros, `+` shows the sign, `,` marks thousands, and \
         `x`, `b`, `e` and `%` choose a notation.",
        Pure(format::format),
    )
    .vetting(0, format::vet),
];

/// A string argument that is about to be read through.
fn scanned<'a>(budget: &mut Budget, args: Passed<'a>, index: usize) -> Result<&'a str, Fault> {
    let text = args.text(index)?;
    budget.spend(text.len() / 4)?;
    Ok(text)
}

fn recased(budget: &mut Budget, args: Passed, recase: fn(&str) -> String) -> Outcome {
    let text = scanned(budget, args, 0)?;
    // Beyond ASCII, each character is looked up in a table.
    budget.spend(if text.is_ascii() { 0 } else { text.len() })?;
    budget.allow_bytes(2 * text.len())?;
    Value::text(budget, &recase(text))
}

fn split(budget: &mut Budget, args: Passed) -> Outcome {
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

fn lines(budget: &mut Budget, args: Passed) -> Outcome {
    let mut rest = scanned(budget, args, 0)?;
    let mut list = List::with_capacity(budget, 0)?;
    while !rest.is_empty() {
        budget.spend(4)?;
        let (line, after) = rest.split_at(rest.find(['\n', '\r']).unwrap_or(rest.len()));
        let line = Value::text(budget, line)?;
        list.push(budget, line)?;
        rest = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or("");
    }
    Ok(list.into())
}

fn ord(_: &mut Budget, args: Passed) -> Outcome {
    let mut scalars = args.text(0)?.chars();
    let (Some(only), None) = (scalars.next(), scalars.next()) else {
        let complaint = format!("needs one character, but got {}", brief(&args[0]));
        return Err(args.refusal(Code::BadValue, &complaint));
    };
    Ok(Value::Int(u32::from(only).into()))
}

fn chr(budget: &mut Budget, args: Passed) -> Outcome {
    let scalar = u32::try_from(&*args.integer(0)?).ok().and_then(char::from_u32);
    budget.scalar(scalar.ok_or_else(|| args.undefined(0))?)
}

fn join(budget: &mut Budget, args: Passed) -> Outcome {
    let (mut items, separator) = (args.items(0)?, args.text(1)?);
    let mut out = Text::with_capacity(budget, 0)?;
    let mut before = "";
    while let Some(item) = items.next(budget)? {
        out.push(budget, std::mem::replace(&mut before, separator))?;
        show(budget, &item, Style::Bare, &mut out)?;
    }
    Ok(out.into())
}

fn replace(budget: &mut Budget, args: Passed) -> Outcome {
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
