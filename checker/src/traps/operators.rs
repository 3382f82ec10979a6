//! Operators that another language, or a person, reads otherwise.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Edit, Fix, Span};
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Comparison, Node, NodeId, UnaryOp};

use super::{Traps, has_line_break};
use crate::{Behaviour, Variable};

/// The years that a date is believed in.
const YEARS: std::ops::RangeInclusive<i64> = 1900..=2100;
/// The years that a date is believed in, where they have two digits and no other sign shows it.
const SHORT_YEARS: std::ops::RangeInclusive<i64> = 20..=39;
/// A word in a comment is looked for among this many variables.
const VARIABLES_SEARCHED: usize = 200;

impl Traps<'_, '_> {
    fn warn_of_reading(
        &mut self,
        span: Span,
        message: impl Into<String>,
        note: &str,
        fix: Option<Fix>,
    ) {
        let warning = self.warning(Code::MisleadingOperator, span, message).with_note(note);
        self.report_trap(warning.with_readings(fix.into_iter().collect()));
    }

    /// The operand of a negation.
    fn negated(&self, mut id: NodeId) -> Option<(Span, NodeId)> {
        let start = self.ast.span(id).start();
        let sign = self.ast.text(id).chars().next().filter(|sign| matches!(sign, '-' | '−'))?;
        while let Some(operand) = self.ast.operand(id) {
            id = operand;
        }
        let Node::Unary { op: UnaryOp::Negate, operand } = self.ast.node(id) else { return None };
        Some((Span::new(start, start + sign.len_utf8()), operand))
    }

    /// The gap after the `-` that `right` begins with, if that touches the operator at `at`.
    fn gap_after_joined_minus(&self, at: Span, right: NodeId) -> Option<(Span, &str)> {
        let (sign, operand) =
            (at.end() == self.ast.span(right).start()).then(|| self.negated(right))??;
        Some((at.to(sign), self.text_between(sign, self.ast.span(operand))))
    }

    pub(super) fn warn_of_operator(&mut self, op: BinaryOp, at: Span, left: NodeId, right: NodeId) {
        let ast = self.ast;
        match op {
            BinaryOp::Arithmetic(Arithmetic::Remainder) => self.warn_of_percentage(at, left, right),
            BinaryOp::Fallback => self.warn_of_loose_fallback(at, left, right),
            BinaryOp::Arithmetic(Arithmetic::Power) => self.warn_of_masks(at, left, right),
            BinaryOp::Arithmetic(Arithmetic::Subtract) => {
                if let Some((signs, _)) =
                    self.gap_after_joined_minus(at, right).filter(|(_, gap)| !gap.is_empty())
                {
                    let message =
                        "`--` subtracts the negative of what follows, even on the next line";
                    self.warn_of_reading(
                        signs,
                        message,
                        "to count down write `-= 1`; a comment begins with `#`",
                        None,
                    );
                }
            }
            BinaryOp::Comparison(Comparison::Equal | Comparison::NotEqual)
                if let Node::Call { callee, .. } | Node::Method { callee, .. } = ast.node(left)
                    && self.behaves(callee, Behaviour::Searches)
                    && ast.text(right) == "-1" =>
            {
                let message = format!("{} never gives -1", quote(ast.text(callee)));
                let fix = Fix::replace("write `nil`", ast.span(right), "nil");
                let note = "where nothing is found, the result is `nil`";
                self.warn_of_reading(ast.span(right), message, note, Some(fix));
            }
            BinaryOp::Comparison(Comparison::Less) => {
                if let Some((signs, _)) =
                    self.gap_after_joined_minus(at, right).filter(|(_, gap)| !gap.is_empty())
                {
                    let fix = Fix::replace("assign", signs, "=");
                    self.warn_of_reading(
                        signs,
                        "`<-` compares with a negative number",
                        "`=` assigns",
                        Some(fix),
                    );
                }
            }
            BinaryOp::Range if [left, right].iter().any(|&side| ast.node(side) == Node::String) => {
                self.warn_of_reading(
                    at,
                    "`..` makes a range of ints, and takes no string",
                    "strings are joined with `+`",
                    None,
                );
            }
            BinaryOp::Range
                if ast.span(right).start() == at.end() && ast.text(right).starts_with('.') =>
            {
                let dots = Span::new(at.start(), at.end() + 1);
                let fix = Fix::replace("include the end", dots, "..=");
                let message = "`...` is a range that ends at a fraction";
                self.warn_of_reading(
                    dots,
                    message,
                    "`1..5` stops before 5, and `1..=5` includes it",
                    Some(fix),
                );
            }
            BinaryOp::And | BinaryOp::Or
                if matches!(ast.node(left), Node::Binary { op: BinaryOp::Comparison(_), .. })
                    && (ast.node(right) == Node::String || self.is_number(right)) =>
            {
                let message = format!(
                    "`{}` joins two tests, and {} is none",
                    op.sign(),
                    quote(ast.text(right))
                );
                let note = "to test for one of several values, write `x in [a, b]`";
                self.warn_of_reading(ast.span(right), message, note, None);
            }
            _ => {}
        }
    }

    /// `??` binds more loosely than arithmetic, which `a ?? 0 + 1` does not look like.
    fn warn_of_loose_fallback(&mut self, at: Span, left: NodeId, right: NodeId) {
        let ast = self.ast;
        let calculates =
            |id| matches!(ast.node(id), Node::Binary { op: BinaryOp::Arithmetic(_), .. });
        let brackets = |description: &str, span: Span| {
            let (opener, closer) = (Span::at(span.start()), Span::at(span.end()));
            Fix::new(description, vec![Edit::new(opener, "("), Edit::new(closer, ")")])
        };
        let (mut first, mut is_constant) = (right, true);
        while let Node::Binary { op: BinaryOp::Arithmetic(op), left, right, .. } = ast.node(first) {
            is_constant &=
                self.is_number(right) && !matches!(op, Arithmetic::Add | Arithmetic::Subtract);
            first = left;
        }
        // Such as `60 * 60`.
        is_constant &=
            self.is_number(first) && !matches!(ast.text(first), "0" | "1" | "0.0" | "1.0");
        let (message, readings) = if calculates(left) {
            let mut last = left;
            while let Node::Binary { op: BinaryOp::Arithmetic(_), right, .. } = ast.node(last) {
                last = right;
            }
            let message = "`??` takes the whole calculation before it, which is never `nil`";
            (message, vec![brackets("fall back first", ast.span(last).to(ast.span(right)))])
        } else if calculates(right) && !is_constant {
            let readings = vec![
                brackets("fall back first", ast.span(left).to(ast.span(first))),
                brackets("calculate only for `nil`", ast.span(right)),
            ];
            ("`??` takes the whole calculation after it, which counts only for `nil`", readings)
        } else {
            return;
        };
        let warning = self.warning(Code::MisleadingOperator, at, message);
        self.report_trap(warning.with_readings(readings));
    }

    pub(super) fn warn_of_prefix(&mut self, id: NodeId, op: UnaryOp, operand: NodeId) {
        let start = self.ast.span(id).start();
        if op == UnaryOp::Negate
            && self.ast.text(id).starts_with("--")
            && !self.is_number(self.last_operand(operand))
        {
            let note = "to count down write `-= 1`; a comment begins with `#`";
            self.warn_of_reading(
                Span::new(start, start + 2),
                "`--` negates twice, and changes nothing",
                note,
                None,
            );
        }
    }

    pub(super) fn warn_of_reversed_assignment(&mut self, at: Span, value: NodeId) {
        if let Some((signs, _)) =
            self.gap_after_joined_minus(at, value).filter(|(_, gap)| !gap.is_empty())
        {
            let fix = Fix::replace("subtract", signs, "-=");
            self.warn_of_reading(
                signs,
                "`=-` assigns a negative value",
                "`-=` subtracts from a variable",
                Some(fix),
            );
        }
    }

    /// `5.` at the end of a line, whose point calls the function on the next.
    pub(super) fn warn_of_trailing_point(&mut self, receiver: NodeId, callee: NodeId) {
        let number = self.ast.span(receiver);
        let gap = self.text_between(number, self.ast.span(callee));
        if self.is_number(receiver) && gap.starts_with('.') && has_line_break(gap) {
            let point = Span::new(number.end(), number.end() + 1);
            let message = "this point hands the number to the function on the next line";
            let fix = Fix::replace("end the number", point, ".0");
            self.warn_of_reading(
                point,
                message,
                "a number needs a digit after its point",
                Some(fix),
            );
        }
    }

    /// Lua's `n = #xs`, which is a comment, so that the value comes from the next line.
    #[inline]
    pub(super) fn warn_of_length_sign(&mut self, before: Span, operand: NodeId) {
        let gap = self.text_between(before, self.ast.span(operand));
        let Some((lead, comment)) = gap.split_once('#').filter(|(lead, _)| !has_line_break(lead))
        else {
            return;
        };
        let word = comment.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
        let is_variable = |variable: &Variable| self.ast.name(variable.name) == word;
        if !word.is_empty()
            && self.resolved.variables.iter().take(VARIABLES_SEARCHED).any(is_variable)
        {
            let start = before.end() + lead.len();
            let span = Span::new(start, start + 1 + word.len());
            let fix = Fix::replace("call `len`", span, format!("len({word})"));
            let message = "`#` begins a comment, so the value here comes from the next line";
            self.warn_of_reading(span, message, "the length of a list is `len(xs)`", Some(fix));
        }
    }

    /// A `%` that clings to the value before it, and not to the one after.
    fn warn_of_percentage(&mut self, at: Span, left: NodeId, right: NodeId) {
        let ast = self.ast;
        let share = self.last_operand(left);
        if ast.span(share).end() != at.start()
            || !self.is_number(share) && !matches!(ast.node(share), Node::Name(_))
        {
            return;
        }
        let gap = self.text_between(at, ast.span(right));
        let is_operand_of_more = ast.source().text()[..ast.span(share).start()]
            .trim_end_matches(' ')
            .ends_with(['*', '+', '-']);
        let is_likely = match self.negated(right) {
            _ if has_line_break(gap) => true,
            Some((sign, operand)) if !self.text_between(sign, ast.span(operand)).is_empty() => true,
            Some(_) => self.is_number(share) && (!gap.is_empty() || is_operand_of_more),
            None => {
                self.is_number(share)
                    && !gap.is_empty()
                    && matches!(ast.node(right), Node::Group(_))
            }
        };
        if is_likely {
            let span = ast.span(share).to(at);
            let message = format!(
                "{} is no percentage: `%` gives the remainder by what follows",
                quote(ast.source().slice(span))
            );
            let fix = Fix::replace("divide by 100", span, format!("({} / 100)", ast.text(share)));
            self.warn_of_reading(
                span,
                message,
                "for a remainder, put a space on both sides of `%`",
                Some(fix),
            );
        }
    }

    fn warn_of_masks(&mut self, at: Span, left: NodeId, right: NodeId) {
        let is_mask = |id| {
            self.is_number(id)
                && matches!(self.ast.text(id).as_bytes(), [b'0', b'x' | b'X' | b'b' | b'B', ..])
        };
        let is_plain_number = |id| self.is_number(id) && !is_mask(id);
        if (is_mask(left) || is_mask(right)) && !is_plain_number(left) && !is_plain_number(right) {
            let note = "that is `bit_xor(a, b)`; if a power is meant, write its numbers in decimal";
            self.warn_of_reading(
                at,
                "`^` raises to a power; it is not the exclusive or of bits",
                note,
                None,
            );
        }
    }

    /// `id` is an int, which may be the first of three that only `-` or `/` set apart.
    #[inline]
    pub(super) fn warn_of_date(&mut self, id: NodeId, first: i64) {
        let (text, span) = (self.ast.source().text(), self.ast.span(id));
        let Some(&sign @ (b'-' | b'/')) = text.as_bytes().get(span.end()) else { return };
        let is_part =
            |c: char| c.is_alphanumeric() || c == '.' || c == '_' || c == char::from(sign);
        let written =
            text[span.start()..].chars().take("0000-00-00".len() + 1).take_while(|&c| is_part(c));
        let date: String = written.collect();
        let parts: Vec<&str> = date.split(char::from(sign)).collect();
        let numbers: Vec<i64> = parts.iter().map_while(|part| part.parse().ok()).collect();
        let (&[_, second, third], 3) = (&numbers[..], parts.len()) else { return };
        let is_day_and_month = |a: i64, b: i64| a.min(b) >= 1 && a.min(b) <= 12 && a.max(b) <= 31;
        let has_leading_zero = parts.iter().any(|part| part.starts_with('0'));
        let is_lopsided = sign == b'/' && first.max(second) > 12 && first % second.max(1) != 0;
        let has_short_year = parts[2].len() == 2
            && (has_leading_zero || is_lopsided && SHORT_YEARS.contains(&third));
        let is_date = YEARS.contains(&first) && second <= 12 && is_day_and_month(second, third)
            || is_day_and_month(first, second) && (YEARS.contains(&third) || has_short_year);
        if is_date && !text[..span.start()].ends_with(char::from(sign)) {
            let span = Span::new(span.start(), span.start() + date.len());
            let what = if sign == b'-' { "a subtraction" } else { "a division" };
            let warning = self
                .warning(
                    Code::UnquotedDate,
                    span,
                    format!("{} is {what}, not a date", quote(&date)),
                )
                .with_note("if arithmetic is meant, put spaces around its signs");
            let warning = match self.surroundings.builtin("date") {
                Some(_) if YEARS.contains(&first) => {
                    let call = format!("date(\"{first}-{second:02}-{third:02}\")");
                    warning.with_fix(Fix::replace("call `date`", span, call))
                }
                Some(_) => warning.with_note("a date is written `date(\"2024-12-25\")`"),
                None => warning,
            };
            self.report_trap(warning);
        }
    }
}
