//! Values as text. One loop writes every style, so depth is no danger and size is paid for.

use std::fmt::Write;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use ellone_diagnostics::Code;
use ellone_diagnostics::words::{is_unprintable, push_escaped, shorten};

use super::{Decimal, Fraction, Items, Map, Text, Value};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::big;

/// How much of a value a message shows.
const BRIEF_LENGTH: usize = 40;
/// An int of up to this many digits is written out in about a millisecond.
const QUICK_DIGITS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As `print` and `str` write it: a string bare, anything else quoted.
    Bare,
    /// As it would be written in a script.
    Quoted,
    Json,
}

/// Where text goes.
trait Sink {
    fn put(&mut self, budget: &mut Budget, text: &str) -> Result<(), Fault>;

    fn put_integer(&mut self, budget: &mut Budget, number: &IBig) -> Result<(), Fault> {
        let digits = big::to_digits(budget, number, 10)?;
        self.put(budget, &digits)
    }

    fn put_fraction(&mut self, budget: &mut Budget, fraction: &Fraction) -> Result<(), Fault> {
        let text = fraction_text(budget, fraction)?;
        self.put(budget, &text)
    }
}

fn fraction_text(budget: &mut Budget, fraction: &Fraction) -> Result<String, Fault> {
    let (decimal, is_all) = Decimal::printed(budget, fraction)?;
    Ok(if is_all { decimal.plain() } else { decimal.like_a_float() })
}

fn digit_count(number: &IBig) -> usize {
    (number.bit_len() as f64 * std::f64::consts::LOG10_2).ceil() as usize
}

impl Sink for Text {
    #[inline]
    fn put(&mut self, budget: &mut Budget, text: &str) -> Result<(), Fault> {
        self.push(budget, text)
    }
}

/// The start of a value's text. It fails once it is full, which ends the walk.
pub struct Abridged {
    pub text: String,
    /// Whether anything was left out.
    pub is_cut: bool,
    room: usize,
}

impl Sink for Abridged {
    fn put(&mut self, _: &mut Budget, text: &str) -> Result<(), Fault> {
        let kept = shorten(text, self.room);
        self.text += &kept;
        if *kept != *text {
            self.is_cut = true;
            return Err(Fault::new(Code::MemoryLimit, ""));
        }
        self.room -= kept.chars().count();
        Ok(())
    }

    fn put_integer(&mut self, budget: &mut Budget, number: &IBig) -> Result<(), Fault> {
        // Finding the first digits of a huge number is as slow as finding them all.
        let digits = digit_count(number);
        if digits <= self.room.max(QUICK_DIGITS) {
            return self.put(budget, &number.to_string());
        }
        self.is_cut = true;
        self.put(budget, &format!("<an int of about {digits} digits>"))
    }

    fn put_fraction(&mut self, budget: &mut Budget, fraction: &Fraction) -> Result<(), Fault> {
        let digits = digit_count(&fraction.parts().0);
        if digits <= self.room.max(QUICK_DIGITS) {
            let text = fraction_text(budget, fraction)?;
            return self.put(budget, &text);
        }
        self.is_cut = true;
        self.put(budget, &format!("<a fraction of about {digits} digits>"))
    }
}

/// Appends `value` to `out`.
pub fn show(budget: &mut Budget, value: &Value, style: Style, out: &mut Text) -> Result<(), Fault> {
    match value {
        Value::Text(text) if style == Style::Bare => out.push(budget, text.as_str()),
        Value::Int(small) => out.push(budget, itoa::Buffer::new().format(*small)),
        _ => write(budget, value, style, out),
    }
}

/// The first `limit` characters of the quoted style, with `…` if there are more.
pub fn abridged(value: &Value, limit: usize) -> Abridged {
    let mut out = Abridged { text: String::new(), is_cut: false, room: limit };
    // The only failure is that of a full sink, which has then written its ellipsis.
    let _ = write(&mut Budget::unlimited(), value, Style::Quoted, &mut out);
    out
}

/// A value as a message shows it.
pub fn brief(value: &Value) -> String {
    abridged(value, BRIEF_LENGTH).text
}

/// A list or map that is being written.
struct Open {
    items: Items,
    is_first: bool,
}

fn write(
    budget: &mut Budget,
    value: &Value,
    style: Style,
    out: &mut impl Sink,
) -> Result<(), Fault> {
    let is_json = style == Style::Json;
    let mut open: Vec<Open> = Vec::new();
    let mut next = Some(value.clone());
    loop {
        if let Some(value) = next.take() {
            match &value {
                Value::Map(map) if map.len() == 0 && !is_json => out.put(budget, "[:]")?,
                Value::Map(_) | Value::List(_) | Value::Range(_)
                    if is_json || !matches!(value, Value::Range(_)) =>
                {
                    out.put(
                        budget,
                        if is_json && matches!(value, Value::Map(_)) { "{" } else { "[" },
                    )?;
                    open.extend(Items::of(&value).map(|items| Open { items, is_first: true }));
                }
                _ => write_leaf(budget, &value, is_json, out)?,
            }
        }
        let Some(Open { items, is_first }) = open.last_mut() else { return Ok(()) };
        let Some(item) = items.next(budget)? else {
            out.put(budget, if is_json && matches!(items, Items::Keys(..)) { "}" } else { "]" })?;
            open.pop();
            continue;
        };
        if !std::mem::take(is_first) {
            out.put(budget, if is_json { "," } else { ", " })?;
        }
        next = Some(match items {
            Items::Keys(map, after) => {
                let quote = if is_json && !matches!(item, Value::Text(_)) { "\"" } else { "" };
                if is_json {
                    refuse_twin_key(budget, map, &item)?;
                }
                out.put(budget, quote)?;
                write_leaf(budget, &item, is_json, out)?;
                out.put(budget, quote)?;
                out.put(budget, if is_json { ":" } else { ": " })?;
                map.at(*after - 1).clone()
            }
            _ => item,
        });
    }
}

/// JSON's keys are strings, so `1` and `"1"` would be the same one.
pub fn refuse_twin_key(budget: &mut Budget, map: &Map, key: &Value) -> Result<(), Fault> {
    const STEPS: usize = 8;
    if matches!(key, Value::Text(_)) {
        return Ok(());
    }
    budget.spend(STEPS)?;
    let mut spelling = Text::with_capacity(budget, 0)?;
    show(budget, key, Style::Bare, &mut spelling)?;
    let twin = Value::from(spelling);
    if map.position(budget, &twin)?.is_none() {
        return Ok(());
    }
    let message = format!("the keys {} and {} would be one key in JSON", brief(key), brief(&twin));
    Err(Fault::new(Code::BadValue, message))
}

fn write_leaf(
    budget: &mut Budget,
    value: &Value,
    is_json: bool,
    out: &mut impl Sink,
) -> Result<(), Fault> {
    match value {
        Value::True => out.put(budget, "true"),
        Value::False => out.put(budget, "false"),
        Value::Int(small) => out.put(budget, itoa::Buffer::new().format(*small)),
        Value::Float(bits) => {
            budget.spend(16)?;
            out.put(budget, &compact_str::format_compact!("{:?}", f64::from_bits(*bits)))
        }
        Value::Big(big) => out.put_integer(budget, &big.value),
        Value::Text(text) => write_quoted(budget, text.as_str(), is_json, out),
        Value::Fraction(fraction) => out.put_fraction(budget, fraction),
        Value::Object(object) if !is_json || object.data().is_data() => {
            budget.spend(16)?;
            let text = object.data().text();
            if is_json { write_quoted(budget, &text, true, out) } else { out.put(budget, &text) }
        }
        Value::Range(range) if !range.step.is_one() => {
            for (before, number) in
                [("range(", &range.start), (", ", &range.end), (", ", &range.step)]
            {
                out.put(budget, before)?;
                out.put_integer(budget, number)?;
            }
            out.put(budget, ")")
        }
        Value::Range(range) => {
            out.put_integer(budget, &range.start)?;
            out.put(budget, if range.is_inclusive { "..=" } else { ".." })?;
            out.put_integer(budget, &range.end)
        }
        Value::Function(_) if is_json => {
            Err(Fault::new(Code::WrongType, "JSON cannot hold a function").with_label(brief(value)))
        }
        Value::Object(_) => {
            let message = format!("JSON cannot hold {}", value.a_type());
            Err(Fault::new(Code::WrongType, message).with_label(brief(value)))
        }
        Value::Function(function) => out
            .put(budget, &function.name().map_or("<fn>".to_owned(), |name| format!("<fn {name}>"))),
        Value::Nil | Value::Unset => out.put(budget, if is_json { "null" } else { "nil" }),
        Value::List(_) | Value::Map(_) => {
            unreachable!("the caller opens containers, and no key is one")
        }
    }
}

fn write_quoted(
    budget: &mut Budget,
    text: &str,
    is_json: bool,
    out: &mut impl Sink,
) -> Result<(), Fault> {
    const CHUNK: usize = 256;
    let mut chunk = String::from('"');
    for c in text.chars() {
        if is_json && is_unprintable(c) && !matches!(c, '\n' | '\t' | '\r') {
            _ = write!(chunk, "\\u{:04x}", c as u32);
        } else {
            push_escaped(&mut chunk, c);
        }
        if chunk.len() >= CHUNK {
            budget.spend(CHUNK / 4)?;
            out.put(budget, &chunk)?;
            chunk.clear();
        }
    }
    out.put(budget, &(chunk + "\""))
}
