//! `format`, and the specifications that it shares with f-strings:
//! `[[fill]align][+][#][0][width][,][.precision][notation]`.

use std::ops::Range;

use dashu_int::Sign;
use dashu_int::ops::UnsignedAbs;
use ellone_checker::{Kinds, Objection};
use ellone_diagnostics::Code;
use ellone_diagnostics::words::{count, quote};

use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::big;
use crate::runtime::value::{Decimal, Style, Text, Value, brief, show};
use crate::runtime::{Outcome, Passed};

/// As in Python, where a notation is given and no precision.
const DEFAULT_PLACES: usize = 6;
const EXAMPLES: &str =
    "after the colon may stand such as `.2`, `>8`, `,`, `+08.2f`, `#x`, `.3e` or `.1%`";

const COUNT_DIGITS: &str =
    "the digits after the point are given by their number, as in `.2` or `,.2`";

#[derive(Clone, Copy, PartialEq)]
enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Notation {
    #[default]
    AsPrinted,
    String,
    Fixed,
    Percent,
    /// With this letter before the exponent.
    Scientific(char),
    Whole,
    /// With the letter of its prefix.
    Radix(u8, char),
}

/// How one value is written.
#[derive(Clone, Default)]
pub struct Specification {
    fill: Option<char>,
    align: Option<Align>,
    shows_plus: bool,
    shows_prefix: bool,
    pads_with_zeros: bool,
    width: usize,
    groups_thousands: bool,
    precision: Option<usize>,
    notation: Notation,
}

/// Gives each stretch of a template's text, with the placeholder after it if there is one.
fn walk<E: From<Objection>>(
    template: &str,
    mut visit: impl FnMut(&str, Option<(Specification, Range<usize>)>) -> Result<(), E>,
) -> Result<(), E> {
    let mut rest = template;
    while let Some(at) = rest.find(['{', '}']) {
        if rest[at..].starts_with("{{") || rest[at..].starts_with("}}") {
            visit(&rest[..at + 1], None)?;
            rest = &rest[at + 2..];
            continue;
        }
        let end = rest[at..].find('}').map_or(rest.len(), |length| at + length + 1);
        let done = template.len() - rest.len();
        let specification = placeholder(&rest[at..end], done + at..done + end)?;
        visit(&rest[..at], Some((specification, done + at..done + end)))?;
        rest = &rest[end..];
    }
    visit(rest, None)
}

fn placeholder(text: &str, part: Range<usize>) -> Result<Specification, Objection> {
    let inside = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let specification =
        inside.and_then(|inside| inside.strip_prefix(':').or(inside.is_empty().then_some("")));
    specification.and_then(Specification::read).ok_or_else(|| Objection {
        message: format!("`format` does not know the placeholder {}", quote(text)),
        note: Some(
            "placeholders look like `{}`, `{:.2}`, `{:>8}` or `{:,}`; a brace itself is `{{` or \
             `}}`, and an f-string takes names",
        ),
        part: Some(part),
    })
}

fn count_values(values: usize, placeholders: usize) -> Result<(), Objection> {
    if values == placeholders {
        return Ok(());
    }
    let (values, placeholders) = (count(values, "value"), count(placeholders, "placeholder"));
    Err(Objection {
        message: format!("`format` got {values} for {placeholders}"),
        note: None,
        part: None,
    })
}

pub(super) fn vet(_: &mut Budget, template: &str, given: usize) -> Option<Objection> {
    let mut placeholders = 0;
    let walked = walk(template, |_, placeholder| {
        let Some((_, part)) = placeholder else { return Ok(()) };
        placeholders += 1;
        if is_of_spreadsheet(template[part.clone()].trim_start_matches(['{', ':'])) {
            let message = "this placeholder gives no digits after the point".to_owned();
            return Err(Objection { message, note: Some(COUNT_DIGITS), part: Some(part) });
        }
        Ok(())
    });
    walked.and_then(|()| count_values(given - 1, placeholders)).err()
}

pub(super) fn format(budget: &mut Budget, args: Passed) -> Outcome {
    let mut out = Text::with_capacity(budget, 0)?;
    let mut placeholders = 0;
    walk(args.text(0)?, |text, placeholder| {
        budget.spend(4)?;
        out.push(budget, text)?;
        let Some((specification, part)) = placeholder else { return Ok::<_, Fault>(()) };
        budget.spend_on_bytes(part.len())?;
        placeholders += 1;
        let value = args.values.get(placeholders);
        value.map_or(Ok(()), |value| specification.write(budget, value, &mut out))
    })?;
    count_values(args.values.len() - 1, placeholders)?;
    Ok(out.into())
}

/// Such as `0.00`, which would be read as no digits after the point.
fn is_of_spreadsheet(specification: &str) -> bool {
    specification.trim_start_matches(['#', ',']).starts_with("0.0") || specification.contains(".00")
}

fn eat(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

fn eat_number(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
}

impl Specification {
    /// `text` is what stands after the colon.
    pub fn parse(text: &str) -> Result<Specification, Objection> {
        Specification::read(text).filter(|_| !is_of_spreadsheet(text)).ok_or_else(|| Objection {
            message: format!("{} is no way to write a value", quote(text)),
            note: Some(if text.contains('{') {
                "a width or a precision is a plain number, and cannot be filled in"
            } else if is_of_spreadsheet(text) {
                COUNT_DIGITS
            } else if ["%d", "%m", "%Y", "%H"].iter().any(|field| text.contains(field)) {
                "write a date from its parts: `{d.day:02}.{d.month:02}.{d.year}`"
            } else {
                EXAMPLES
            }),
            part: None,
        })
    }

    fn read(mut text: &str) -> Option<Specification> {
        let (mut own, rest) = (Specification::default(), &mut text);
        let aligns = [('<', Align::Left), ('^', Align::Centre), ('>', Align::Right)];
        if rest.chars().nth(1).is_some_and(|second| aligns.iter().any(|&(sign, _)| sign == second))
        {
            own.fill = rest.chars().next().filter(|&fill| eat(rest, fill));
        }
        own.align = aligns.into_iter().find(|&(sign, _)| eat(rest, sign)).map(|(_, align)| align);
        (own.shows_plus, own.shows_prefix) = (eat(rest, '+'), eat(rest, '#'));
        own.pads_with_zeros = eat(rest, '0');
        own.width = eat_number(rest).unwrap_or(0);
        own.groups_thousands = eat(rest, ',');
        if eat(rest, '.') {
            own.precision = Some(eat_number(rest)?);
        }
        own.notation = match *rest {
            "" => Notation::AsPrinted,
            "s" => Notation::String,
            "f" => Notation::Fixed,
            "%" => Notation::Percent,
            "e" => Notation::Scientific('e'),
            "E" => Notation::Scientific('E'),
            "d" => Notation::Whole,
            "x" => Notation::Radix(16, 'x'),
            "X" => Notation::Radix(16, 'X'),
            "o" => Notation::Radix(8, 'o'),
            "b" => Notation::Radix(2, 'b'),
            _ => return None,
        };
        Some(own).filter(Specification::is_consistent)
    }

    fn is_consistent(&self) -> bool {
        match self.notation {
            Notation::Radix(..) => self.precision.is_none() && !self.groups_thousands,
            Notation::Whole => self.precision.is_none() && !self.shows_prefix,
            Notation::String => !self.has_options_of_numbers(),
            Notation::AsPrinted | Notation::Fixed | Notation::Percent | Notation::Scientific(_) => {
                !self.shows_prefix
            }
        }
    }

    fn has_options_of_numbers(&self) -> bool {
        self.precision.is_some()
            || self.groups_thousands
            || self.shows_plus
            || self.shows_prefix
            || self.pads_with_zeros
    }

    /// The kinds of value that it can write.
    pub fn kinds(&self) -> Kinds {
        match self.notation {
            Notation::AsPrinted if !self.has_options_of_numbers() => Kinds::ALL,
            Notation::String => Kinds::STRING,
            Notation::Whole | Notation::Radix(..) => Kinds::INT,
            Notation::AsPrinted | Notation::Fixed | Notation::Percent | Notation::Scientific(_) => {
                Kinds::NUMBER
            }
        }
    }

    /// The same for each placeholder of a template, up to the first that is wrong.
    pub fn kinds_in(template: &str) -> Vec<Kinds> {
        let mut all = Vec::new();
        _ = walk::<Objection>(template, |_, placeholder| {
            all.extend(placeholder.map(|(specification, _)| specification.kinds()));
            Ok(())
        });
        all
    }

    fn check(&self, value: &Value) -> Result<(), Fault> {
        if value.kind().meets(self.kinds()) {
            return Ok(());
        }
        let wanted = self.kinds().words(None);
        let message = format!("this format needs {wanted}, but got {}", value.a_type());
        Err(Fault::new(Code::WrongType, message).with_label(format!("got {}", brief(value))))
    }

    /// Appends `value` to `out`.
    pub fn write(&self, budget: &mut Budget, value: &Value, out: &mut Text) -> Result<(), Fault> {
        self.check(value)?;
        let mut body = Text::with_capacity(budget, 0)?;
        self.write_body(budget, value, &mut body)?;
        let (sign, text) = match body.as_str().strip_prefix('-').filter(|_| value.is_number()) {
            Some(magnitude) => ("-", magnitude),
            None => (if self.shows_plus { "+" } else { "" }, body.as_str()),
        };
        let (prefix, text) = text.split_at(if self.shows_prefix { "0x".len() } else { 0 });
        let padding = self.width.saturating_sub(body.len() + usize::from(sign == "+"));
        let (before, zeros) = match self.align {
            None if self.pads_with_zeros => (0, padding),
            None if value.is_number() => (padding, 0),
            Some(Align::Right) => (padding, 0),
            Some(Align::Centre) => (padding / 2, 0),
            Some(Align::Left) | None => (0, 0),
        };
        let fill = self.fill.unwrap_or(if self.pads_with_zeros { '0' } else { ' ' }).to_string();
        out.push_repeated(budget, &fill, before)?;
        out.push(budget, sign)?;
        out.push(budget, prefix)?;
        out.push_repeated(budget, "0", zeros)?;
        out.push(budget, text)?;
        out.push_repeated(budget, &fill, padding - before - zeros)
    }

    /// With a `-` and a prefix, but without padding.
    fn write_body(&self, budget: &mut Budget, value: &Value, out: &mut Text) -> Result<(), Fault> {
        let places = self.precision.unwrap_or(DEFAULT_PLACES);
        let signed_places = i64::try_from(places).unwrap_or(i64::MAX);
        match self.notation {
            Notation::AsPrinted | Notation::Whole
                if self.groups_thousands && self.precision.is_none() =>
            {
                let mut decimal = Decimal::of(budget, value)?.rounded(i64::MAX);
                // Where its printed digits end before the point, zeros would pass for true ones.
                if matches!(value, Value::Fraction(_))
                    && decimal.parts().1.is_empty()
                    && decimal.exponent() >= 15
                {
                    decimal = Decimal::with_places(budget, value, 1)?;
                }
                let places = decimal.parts().1.len().max(usize::from(value.as_integer().is_none()));
                self.write_digits(budget, &decimal, places, out)
            }
            Notation::AsPrinted | Notation::Whole | Notation::String
                if self.precision.is_none() =>
            {
                show(budget, value, Style::Bare, out)
            }
            Notation::AsPrinted | Notation::Whole | Notation::String | Notation::Fixed => {
                let decimal = Decimal::with_places(budget, value, signed_places)?;
                self.write_digits(budget, &decimal, places, out)
            }
            Notation::Percent => {
                let decimal = Decimal::with_places(budget, value, signed_places.saturating_add(2))?;
                self.write_digits(budget, &decimal.shifted(2), places, out)?;
                out.push(budget, "%")
            }
            Notation::Scientific(letter) => {
                let decimal = Decimal::with_digits(budget, value, places.saturating_add(1))?;
                let exponent = decimal.exponent();
                self.write_digits(budget, &decimal.shifted(-exponent), places, out)?;
                out.push(budget, &format!("{letter}{exponent:+03}"))
            }
            Notation::Radix(radix, letter) => {
                let number = value.as_integer().unwrap_or_default();
                let mut digits = big::to_digits(budget, &(&*number).unsigned_abs().into(), radix)?;
                if letter.is_ascii_uppercase() {
                    digits.make_ascii_uppercase();
                }
                out.push(budget, if number.sign() == Sign::Negative { "-" } else { "" })?;
                if self.shows_prefix {
                    out.push(budget, &format!("0{letter}"))?;
                }
                out.push(budget, &digits)
            }
        }
    }

    /// `decimal` has at most `places` digits after its point.
    fn write_digits(
        &self,
        budget: &mut Budget,
        decimal: &Decimal,
        places: usize,
        out: &mut Text,
    ) -> Result<(), Fault> {
        let (whole, fraction) = decimal.parts();
        out.push(budget, if decimal.is_negative { "-" } else { "" })?;
        let first_group =
            if self.groups_thousands { (whole.len() - 1) % 3 + 1 } else { whole.len() };
        out.push(budget, &whole[..first_group])?;
        for start in (first_group..whole.len()).step_by(3) {
            out.push(budget, ",")?;
            out.push(budget, &whole[start..start + 3])?;
        }
        out.push(budget, if places > 0 { "." } else { "" })?;
        out.push(budget, &fraction)?;
        out.push_repeated(budget, "0", places - fraction.len())
    }
}
