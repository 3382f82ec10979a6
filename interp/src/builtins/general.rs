use ellone_checker::{Behaviour, Gives, Kinds};
use ellone_diagnostics::Code;
use ellone_lexer::Number;
use ellone_parser::syntax::ast::Numbers;

use super::json;
use super::rounding::whole;
use crate::runtime::Work::{Effect, Pure};
use crate::runtime::machine::{Budget, Fault, Machine};
use crate::runtime::ops::exact::Rounding;
use crate::runtime::ops::{arithmetic, big};
use crate::runtime::value::{Decimal, Style, Text, Value, brief, show};
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "print(…)",
        &[],
        Gives::Plain(Kinds::NIL),
        "Writes its arguments on one line with spaces between them, strings without quotes.",
        Effect(print),
    )
    .behaves(Behaviour::Prints),
    builtin(
        "str(x)",
        &[],
        Gives::Plain(Kinds::STRING),
        "The text that `print` would write.",
        Pure(|budget, args| shown(budget, &args[0], Style::Bare)),
    ),
    builtin(
        "int(x)",
        &[Kinds::NUMBER.or(Kinds::STRING)],
        Gives::Plain(Kinds::INT),
        "A number without its fraction, or the int that a string spells.",
        Pure(int),
    )
    .with_quick(Quick::Whole(Rounding::TowardsZero)),
    builtin(
        "float(x)",
        &[Kinds::NUMBER.or(Kinds::STRING)],
        Gives::Plain(Kinds::FLOAT),
        "The nearest float to a number, or to the number that a string spells.",
        Pure(float),
    )
    .with_quick(Quick::OfFloat(|float| float)),
    builtin(
        "exact(x)",
        &[Kinds::NUMBER.or(Kinds::STRING)],
        Gives::Plain(Kinds::NUMBER),
        "The exact number that a float prints as, or that a string spells.",
        Pure(exact),
    ),
    builtin(
        "type(x)",
        &[],
        Gives::TypeName,
        "The name of a value's type, such as \"int\" or \"list\".",
        Pure(|budget, args| Value::text(budget, args[0].type_name())),
    ),
    builtin(
        "len(x)",
        &[Kinds::SEQUENCE],
        Gives::Length,
        "How many items a list, map or range has, or how many characters a string has.",
        Pure(len),
    )
    .with_quick(Quick::Length),
    builtin(
        "assert(condition[, message])",
        &[Kinds::BOOL, Kinds::ALL],
        Gives::Asserted,
        "Stops the script with an error if the condition is false.",
        Effect(assert),
    ),
    builtin(
        "error(message)",
        &[],
        Gives::Plain(Kinds::NONE),
        "Stops the script with this message.",
        Effect(|machine, args| raise(machine, Code::ScriptError, "", &args[0])),
    ),
    builtin(
        "to_json(x)",
        &[Kinds::DATA],
        Gives::Plain(Kinds::STRING),
        "A value as JSON text. Keys become strings, which must all differ, and a range becomes an \
         array.",
        Pure(|budget, args| shown(budget, &args[0], Style::Json)),
    ),
    builtin(
        "from_json(text)",
        &[Kinds::STRING],
        Gives::Plain(Kinds::ANY),
        "The value of a JSON text. Its numbers are read as literals are.",
        Pure(json::from_json),
    )
    .making_floats_unless_exact(),
];

fn shown(budget: &mut Budget, value: &Value, style: Style) -> Outcome {
    match value {
        Value::Text(_) if style == Style::Bare => return Ok(value.clone()),
        Value::Int(small) => return Value::text(budget, itoa::Buffer::new().format(*small)),
        _ => {}
    }
    let mut text = Text::with_capacity(budget, 0)?;
    show(budget, value, style, &mut text)?;
    Ok(text.into())
}

fn print(machine: &mut Machine, args: Passed) -> Outcome {
    let budget = &mut machine.budget;
    let mut line = Text::with_capacity(budget, 0)?;
    for (index, value) in args.values.iter().enumerate() {
        line.push(budget, if index == 0 { "" } else { " " })?;
        show(budget, value, Style::Bare, &mut line)?;
    }
    machine.print(line.as_str())?;
    Ok(Value::Nil)
}

/// The number that a string spells as a script would, with a sign and spaces around it allowed.
pub(super) fn read_number(
    budget: &mut Budget,
    text: &str,
    numbers: Numbers,
) -> Result<Option<Value>, Fault> {
    budget.spend(text.len() / 4)?;
    let text = text.trim();
    let literal = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let value = match Number::parse(literal) {
        None => return Ok(None),
        Some(Number::Small(small)) => Value::Int(small),
        Some(Number::Float(float)) if numbers == Numbers::Exact => {
            budget.spend(16)?;
            Value::exact_literal(budget, literal, float)?
        }
        Some(Number::Float(float)) => Value::float(float),
        Some(Number::Big { digits, radix }) => {
            big::from_digits(budget, &digits, radix).and_then(|big| Value::integer(budget, big))?
        }
    };
    if text.starts_with(['-', '−']) {
        arithmetic::negate(budget, &value).map(Some)
    } else {
        Ok(Some(value))
    }
}

fn int(budget: &mut Budget, args: Passed) -> Outcome {
    match &args[0] {
        Value::Text(text) => (read_number(budget, text.as_str(), Numbers::Float)?
            .filter(|number| !matches!(number, Value::Float(_))))
        .ok_or_else(|| {
            args.refusal(Code::BadValue, &format!("cannot read {} as an int", brief(&args[0])))
        }),
        number if number.is_number() => whole(budget, args, Rounding::TowardsZero),
        other => Err(args.mismatch("a number or a string", other)),
    }
}

fn float(budget: &mut Budget, args: Passed) -> Outcome {
    let number = match &args[0] {
        Value::Text(text) => {
            read_number(budget, text.as_str(), Numbers::Float)?.ok_or_else(|| {
                args.refusal(Code::BadValue, &format!("cannot read {} as a float", brief(&args[0])))
            })?
        }
        number if number.is_number() => number.clone(),
        other => return Err(args.mismatch("a number or a string", other)),
    };
    arithmetic::to_float(&number).map(Value::float)
}

fn exact(budget: &mut Budget, args: Passed) -> Outcome {
    match &args[0] {
        Value::Text(text) => match read_number(budget, text.as_str(), Numbers::Float)? {
            Some(Value::Float(_)) => {
                let text = text.as_str().trim().trim_start_matches('+');
                Decimal::parse(&text.replace('−', "-")).to_exact(budget)
            }
            Some(int) => Ok(int),
            None => {
                let complaint = format!("cannot read {} as a number", brief(&args[0]));
                Err(args.refusal(Code::BadValue, &complaint))
            }
        },
        float @ Value::Float(_) => Decimal::of(budget, float)?.to_exact(budget),
        number if number.is_number() => Ok(number.clone()),
        other => Err(args.mismatch("a number or a string", other)),
    }
}

fn len(budget: &mut Budget, args: Passed) -> Outcome {
    match &args[0] {
        Value::Range(range) => {
            budget.spend(range.cost()).and_then(|()| Value::integer(budget, range.len()))
        }
        other => other
            .length()
            .map(Value::count)
            .ok_or_else(|| args.mismatch("a string, a list, a map or a range", other)),
    }
}

fn assert(machine: &mut Machine, args: Passed) -> Outcome {
    match (args[0].as_bool(), args.values.get(1)) {
        (Some(true), _) => Ok(Value::Nil),
        (Some(false), Some(message)) => {
            raise(machine, Code::AssertionFailed, "assertion failed: ", message)
        }
        (Some(false), None) => Err(Fault::new(Code::AssertionFailed, "assertion failed")),
        (None, _) => Err(args.mismatch("a bool", &args[0])),
    }
}

fn raise(machine: &mut Machine, code: Code, prefix: &str, message: &Value) -> Outcome {
    let mut text = Text::new(&mut machine.budget, prefix)?;
    show(&mut machine.budget, message, Style::Bare, &mut text)?;
    Err(Fault::new(code, text.as_str()))
}
