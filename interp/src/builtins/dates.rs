//! Dates of the calendar, and instants. Nothing here reads a clock or knows a time zone.

use std::cmp::Ordering;

use dashu_int::IBig;
use ellone_checker::{DATE_FIELDS, Gives, Kinds, Objection, nearest};
use ellone_diagnostics::Code;
use ellone_diagnostics::words::{list, quote, shorten, string_literal};
use ellone_parser::syntax::ast::Arithmetic;
use jiff::civil::Date;
use jiff::{SignedDuration, Span, Timestamp};

use crate::runtime::Work::Pure;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::{big, exact};
use crate::runtime::value::{Opaque, Value};
use crate::runtime::{Builtin, Outcome, Passed, builtin};

const WRITE_DATE: &str = "write the year, the month and the day as in `date(\"2024-12-25\")`";
const WRITE_INSTANT: &str = "write a date, a time and an offset, as in \"2024-12-25T10:00Z\" or \"2024-12-25T10:00:30+05:00\"";
const NANOSECONDS: i128 = 1_000_000_000;
/// No instant is written with more bytes.
const LONGEST: usize = 100;
const STEPS: usize = 8;

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "date(text)",
        &[Kinds::STRING.or(Kinds::DATE)],
        Gives::Plain(Kinds::DATE),
        "The date that a string such as \"2024-12-25\" spells.",
        Pure(|budget, args| match args[0].as_object::<Date>() {
            Some(_) => Ok(args[0].clone()),
            None => date_value(budget, parse_date(args.text(0)?)?),
        }),
    )
    .hinting(WRITE_DATE)
    .vetting(0, |_, text, _| parse_date(text).err()),
    builtin(
        "instant(text)",
        &[Kinds::STRING.or(Kinds::INSTANT)],
        Gives::Plain(Kinds::INSTANT),
        "The point in time that a string such as \"2024-12-25T10:00+05:00\" spells.",
        Pure(|budget, args| match args[0].as_object::<Timestamp>() {
            Some(_) => Ok(args[0].clone()),
            None => instant_value(budget, parse_instant(args.text(0)?)?),
        }),
    )
    .vetting(0, |_, text, _| parse_instant(text).err()),
    builtin(
        "add_months(d, n)",
        &[Kinds::DATE, Kinds::INT],
        Gives::Plain(Kinds::DATE),
        "The date n months later, or the last day of that month if it is too short.",
        Pure(add_months),
    ),
];

fn objection(text: &str, complaint: &str, note: Option<&'static str>) -> Objection {
    Objection {
        message: format!("{} {complaint}", string_literal(&shorten(text, 40))),
        note,
        part: None,
    }
}

pub fn parse_date(text: &str) -> Result<Date, Objection> {
    let fits =
        |(own, wanted): (u8, u8)| if wanted == b'0' { own.is_ascii_digit() } else { own == wanted };
    const SHAPE: &str = "0000-00-00";
    if text.len() != SHAPE.len() || !text.bytes().zip(SHAPE.bytes()).all(fits) {
        let has_time = text.len() > SHAPE.len() && text.contains(':');
        let note = if has_time { "a date has no time; `instant` reads one" } else { WRITE_DATE };
        return Err(objection(text, "is not a date", Some(note)));
    }
    text.parse().map_err(|_| {
        let reason = match format!("{}-01", &text[..7]).parse::<Date>() {
            Ok(first) => format!("that month has the days 1 to {}", first.days_in_month()),
            Err(_) => "the month, from 1 to 12, comes before the day".to_owned(),
        };
        objection(text, &format!("does not exist: {reason}"), None)
    })
}

pub fn parse_instant(text: &str) -> Result<Timestamp, Objection> {
    // jiff would take a sixtieth second for the one before it, and offsets of more than a day.
    let is_plain = text.len() <= LONGEST && {
        let time = text.split_once(['T', 't', ' ']).map_or("", |(_, time)| time);
        let time = time.split('[').next().unwrap_or("").replace(':', "");
        let (clock, offset) = time.split_once(['+', '-']).unwrap_or((&time, ""));
        clock.get(4..6) != Some("60") && offset.get(..2).is_none_or(|hours| hours < "24")
    };
    let instant = is_plain.then(|| text.parse().ok()).flatten();
    instant.ok_or_else(|| objection(text, "is not an instant", Some(WRITE_INSTANT)))
}

fn out_of_range() -> Fault {
    Fault::new(Code::OutOfDomain, "the result lies outside the years 0 to 9999")
}

pub fn date_value(budget: &mut Budget, date: Date) -> Outcome {
    budget.spend(STEPS)?;
    if date.year() < 0 { Err(out_of_range()) } else { Value::object(budget, date) }
}

pub fn instant_value(budget: &mut Budget, instant: Timestamp) -> Outcome {
    /// The start of the year 0.
    const FIRST: i64 = -62_167_219_200;
    budget.spend(STEPS)?;
    let is_early = instant.as_second() < FIRST
        || instant.as_second() == FIRST && instant.subsec_nanosecond() < 0;
    if is_early { Err(out_of_range()) } else { Value::object(budget, instant) }
}

/// `span` makes the distance of a count.
fn moved(
    budget: &mut Budget,
    date: Date,
    count: &IBig,
    span: fn(i64) -> Result<Span, jiff::Error>,
) -> Outcome {
    let later =
        i64::try_from(count).ok().and_then(|count| date.checked_add(span(count).ok()?).ok());
    date_value(budget, later.ok_or_else(out_of_range)?)
}

fn add_months(budget: &mut Budget, args: Passed) -> Outcome {
    let date = args[0].as_object::<Date>().ok_or_else(|| args.mismatch("a date", &args[0]))?;
    moved(budget, *date, &*args.integer(1)?, |months| Span::new().try_months(months))
}

/// What an operator does with a point in time.
enum Calculation<'a, T> {
    Distance { from: T, to: T },
    Move { from: T, by: &'a Value, is_back: bool },
}

fn calculation<'a, T: Copy + 'static>(
    op: Arithmetic,
    left: &'a Value,
    right: &'a Value,
) -> Option<Calculation<'a, T>> {
    Some(match (op, left.as_object().copied(), right.as_object().copied()) {
        (Arithmetic::Subtract, Some(to), Some(from)) => Calculation::Distance { from, to },
        (Arithmetic::Subtract, Some(from), None) => {
            Calculation::Move { from, by: right, is_back: true }
        }
        (Arithmetic::Add, Some(from), None) => {
            Calculation::Move { from, by: right, is_back: false }
        }
        (Arithmetic::Add, None, Some(from)) => Calculation::Move { from, by: left, is_back: false },
        _ => return None,
    })
}

/// `None` leaves a string to the error that leads to f-strings.
fn refusal(op: Arithmetic, left: &Value, right: &Value, note: &str) -> Option<Outcome> {
    if op == Arithmetic::Add && matches!((left, right), (Value::Text(_), _) | (_, Value::Text(_))) {
        return None;
    }
    let message = format!("`{}` cannot take {} and {}", op.sign(), left.a_type(), right.a_type());
    Some(Err(Fault::new(Code::WrongType, message).with_note(note)))
}

impl Opaque for Date {
    fn type_name(&self) -> &'static str {
        "date"
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn is_data(&self) -> bool {
        true
    }

    fn field(&self, _: &mut Budget, name: &str) -> Outcome {
        Ok(Value::Int(match name {
            "year" => self.year().into(),
            "month" => self.month().into(),
            "day" => self.day().into(),
            "weekday" => self.weekday().to_monday_one_offset().into(),
            _ => {
                let note = match nearest(name, DATE_FIELDS.into_iter()) {
                    Some(meant) => format!("did you mean {}?", quote(meant)),
                    None => format!("it has {}", list(&DATE_FIELDS.map(quote), "and")),
                };
                let message = format!("a date has no field {}", quote(name));
                return Err(Fault::new(Code::MissingKey, message).with_note(note));
            }
        }))
    }

    fn equals(&self, other: &dyn Opaque) -> bool {
        other.downcast() == Some(self)
    }

    fn order(&self, other: &dyn Opaque) -> Option<Ordering> {
        other.downcast().map(|other| self.cmp(other))
    }

    fn fingerprint(&self) -> u64 {
        self.duration_since(Date::ZERO).as_secs() as u64
    }

    fn calculate(
        &self,
        budget: &mut Budget,
        op: Arithmetic,
        left: &Value,
        right: &Value,
    ) -> Option<Outcome> {
        match calculation::<Date>(op, left, right) {
            Some(Calculation::Distance { from, to }) => {
                Some(Ok(Value::Int(to.duration_since(from).as_hours() / 24)))
            }
            Some(Calculation::Move { from, by, is_back }) if let Some(days) = by.as_integer() => {
                let days = if is_back { -&*days } else { days.into_owned() };
                Some(moved(budget, from, &days, |days| Span::new().try_days(days)))
            }
            Some(Calculation::Move { .. }) | None => {
                let note = "a date minus a date is days, and a date plus or minus an int is a date";
                refusal(op, left, right, note)
            }
        }
    }
}

impl Opaque for Timestamp {
    fn type_name(&self) -> &'static str {
        "instant"
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn is_data(&self) -> bool {
        true
    }

    fn field(&self, _: &mut Budget, name: &str) -> Outcome {
        let fault =
            Fault::new(Code::MissingKey, format!("an instant has no field {}", quote(name)));
        Err(fault.with_note("its day and hour depend on the place; `str(t)` gives those of UTC"))
    }

    fn equals(&self, other: &dyn Opaque) -> bool {
        other.downcast() == Some(self)
    }

    fn order(&self, other: &dyn Opaque) -> Option<Ordering> {
        other.downcast().map(|other| self.cmp(other))
    }

    fn fingerprint(&self) -> u64 {
        self.as_nanosecond() as u64
    }

    fn calculate(
        &self,
        budget: &mut Budget,
        op: Arithmetic,
        left: &Value,
        right: &Value,
    ) -> Option<Outcome> {
        match calculation::<Timestamp>(op, left, right) {
            Some(Calculation::Distance { from, to }) => {
                let distance = to.as_nanosecond() - from.as_nanosecond();
                Some(exact::quotient(budget, distance.into(), NANOSECONDS.into()))
            }
            Some(Calculation::Move { from, by, is_back })
                if let Some((above, below)) = by.as_ratio() =>
            {
                let above = if is_back { -&*above } else { above.into_owned() };
                Some(seconds_later(budget, from, &above, &below))
            }
            Some(Calculation::Move { .. }) | None => {
                let note = "an instant minus an instant is seconds, and an instant plus or minus \
                            an exact number of seconds is an instant";
                refusal(op, left, right, note)
            }
        }
    }
}

fn seconds_later(budget: &mut Budget, from: Timestamp, above: &IBig, below: &IBig) -> Outcome {
    let scaled = big::multiply(budget, above, &NANOSECONDS.into())?;
    let (nanoseconds, rest) = big::floor_divide(budget, &scaled, below)?;
    if !rest.is_zero() {
        let fault = Fault::new(Code::BadValue, "an instant is a whole number of nanoseconds");
        return Err(fault.with_note("round the seconds first"));
    }
    let distance = i128::try_from(nanoseconds).ok().and_then(SignedDuration::try_from_nanos_i128);
    let later = distance.and_then(|distance| from.checked_add(distance).ok());
    instant_value(
        budget,
        later.ok_or_else(|| out_of_range().with_note("instants end on 30 December 9999"))?,
    )
}
