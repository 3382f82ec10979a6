//! `format` and its placeholders: `{}` or `{:[[fill]align][+][0][width][,][.precision]}`.

use ellone_diagnostics::Code;
use ellone_diagnostics::words::{count, quote};

use super::decimal::Decimal;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Style, Text, Value, show};
use crate::runtime::{Outcome, Passed};

#[derive(Clone, Copy, PartialEq)]
enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Default)]
struct Spec {
    fill: Option<char>,
    align: Option<Align>,
    shows_plus: bool,
    pads_with_zeros: bool,
    width: usize,
    groups_thousands: bool,
    precision: Option<usize>,
}

pub(super) fn format(budget: &mut Budget, args: Passed) -> Outcome {
    let mut rest = args.text(0)?;
    let mut out = Text::with_capacity(budget, 0)?;
    let mut placeholders = 0;
    while let Some(at) = rest.find(['{', '}']) {
        budget.spend(4)?;
        out.push(budget, &rest[..at])?;
        rest = &rest[at..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            out.push(budget, &rest[..1])?;
            rest = &rest[2..];
            continue;
        }
        let (placeholder, after) = rest.split_at(rest.find('}').map_or(rest.len(), |end| end + 1));
        budget.spend_on_bytes(placeholder.len())?;
        let spec = Spec::parse(placeholder).ok_or_else(|| {
            let fault = args.refusal(
                Code::BadValue,
                &format!("does not know the placeholder {}", quote(placeholder)),
            );
            fault.with_note(
                "placeholders look like `{}`, `{:.2}`, `{:>8}` or `{:,}`; a brace itself is `{{` \
                 or `}}`",
            )
        })?;
        placeholders += 1;
        if let Some(value) = args.values.get(placeholders) {
            spec.write(budget, args, value, &mut out)?;
        }
        rest = after;
    }
    if placeholders + 1 != args.values.len() {
        let complaint = format!(
            "got {} for {}",
            count(args.values.len() - 1, "value"),
            count(placeholders, "placeholder")
        );
        return Err(args.refusal(Code::BadValue, &complaint));
    }
    out.push(budget, rest)?;
    Ok(out.into())
}

fn eat(rest: &mut &str, sign: char) -> bool {
    rest.strip_prefix(sign).map(|after| *rest = after).is_some()
}

fn eat_number(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
}

impl Spec {
    fn parse(placeholder: &str) -> Option<Spec> {
        let mut spec = Spec::default();
        let inside = placeholder.strip_prefix('{')?.strip_suffix('}')?;
        let rest = &mut if inside.is_empty() { inside } else { inside.strip_prefix(':')? };
        let aligns = [('<', Align::Left), ('^', Align::Centre), ('>', Align::Right)];
        if rest.chars().nth(1).is_some_and(|second| aligns.iter().any(|&(sign, _)| sign == second))
        {
            spec.fill = rest.chars().next().filter(|&fill| eat(rest, fill));
        }
        spec.align = aligns.into_iter().find(|&(sign, _)| eat(rest, sign)).map(|(_, align)| align);
        (spec.shows_plus, spec.pads_with_zeros) = (eat(rest, '+'), eat(rest, '0'));
        spec.width = eat_number(rest).unwrap_or(0);
        spec.groups_thousands = eat(rest, ',');
        if eat(rest, '.') {
            spec.precision = Some(eat_number(rest)?);
            eat(rest, 'f');
        }
        rest.is_empty().then_some(spec)
    }

    fn write(
        &self,
        budget: &mut Budget,
        args: Passed,
        value: &Value,
        out: &mut Text,
    ) -> Result<(), Fault> {
        let is_numeric = self.precision.is_some()
            || self.groups_thousands
            || self.shows_plus
            || self.pads_with_zeros;
        if is_numeric && !value.is_number() {
            return Err(args.mismatch("a number for this placeholder", value));
        }
        let mut body = Text::with_capacity(budget, 0)?;
        if self.precision.is_some() || self.groups_thousands {
            self.write_digits(budget, value, &mut body)?;
        } else {
            show(budget, value, Style::Bare, &mut body)?;
        }
        let (sign, text) = match body.as_str().strip_prefix('-').filter(|_| is_numeric) {
            Some(magnitude) => ("-", magnitude),
            None => (if self.shows_plus { "+" } else { "" }, body.as_str()),
        };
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
        out.push_repeated(budget, "0", zeros)?;
        out.push(budget, text)?;
        out.push_repeated(budget, &fill, padding - before - zeros)
    }

    fn write_digits(
        &self,
        budget: &mut Budget,
        number: &Value,
        out: &mut Text,
    ) -> Result<(), Fault> {
        let decimal = Decimal::of(budget, number)?.rounded(
            self.precision.and_then(|places| i64::try_from(places).ok()).unwrap_or(i64::MAX),
        );
        let (whole, fraction) = decimal.parts();
        out.push(budget, if decimal.is_negative { "-" } else { "" })?;
        let first_group =
            if self.groups_thousands { (whole.len() - 1) % 3 + 1 } else { whole.len() };
        out.push(budget, &whole[..first_group])?;
        for start in (first_group..whole.len()).step_by(3) {
            out.push(budget, ",")?;
            out.push(budget, &whole[start..start + 3])?;
        }
        let places = self
            .precision
            .unwrap_or(fraction.len().max(usize::from(matches!(number, Value::Float(_)))));
        out.push(budget, if places > 0 { "." } else { "" })?;
        out.push(budget, &fraction)?;
        out.push_repeated(budget, "0", places - fraction.len())
    }
}
