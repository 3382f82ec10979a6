//! What arithmetic, ranges and `??` take and give.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Node, NodeId};

use super::Inference;
use super::reports::Fails;
use super::store::Type;
use crate::Kinds;

/// An expression, and its type.
pub(super) type Operand = (NodeId, Type);

/// Kinds on the left and on the right that go together, and the kinds of their result.
pub(super) type Rule = (Kinds, Kinds, Kinds);

const NUMBERS: Rule = (Kinds::NUMBER, Kinds::NUMBER, Kinds::NUMBER);
const ADD: &[Rule] = &[
    NUMBERS,
    (Kinds::STRING, Kinds::STRING, Kinds::STRING),
    (Kinds::ITEMS, Kinds::ITEMS, Kinds::LIST),
    (Kinds::DATE, Kinds::INT, Kinds::DATE),
    (Kinds::INT, Kinds::DATE, Kinds::DATE),
    (Kinds::INSTANT, Kinds::EXACT, Kinds::INSTANT),
    (Kinds::EXACT, Kinds::INSTANT, Kinds::INSTANT),
];
const SUBTRACT: &[Rule] = &[
    NUMBERS,
    (Kinds::DATE, Kinds::DATE, Kinds::INT),
    (Kinds::DATE, Kinds::INT, Kinds::DATE),
    (Kinds::INSTANT, Kinds::INSTANT, Kinds::EXACT),
    (Kinds::INSTANT, Kinds::EXACT, Kinds::INSTANT),
];
const MULTIPLY: &[Rule] = &[
    NUMBERS,
    (Kinds::STRING, Kinds::INT, Kinds::STRING),
    (Kinds::INT, Kinds::STRING, Kinds::STRING),
    (Kinds::ITEMS, Kinds::INT, Kinds::LIST),
    (Kinds::INT, Kinds::ITEMS, Kinds::LIST),
];

/// For how many of the operands' values no rule holds.
pub(super) fn fails_by(rules: &[Rule], left: Kinds, right: Kinds) -> Fails {
    if !rules.iter().any(|rule| left.meets(rule.0) && right.meets(rule.1)) {
        return Fails::Surely;
    }
    let has_partner = |own: Kinds, other: Kinds, sides: fn(&Rule) -> (Kinds, Kinds)| {
        own.is_unknown()
            || own.each().all(|kind| {
                let fitting = rules.iter().map(sides).filter(|rule| rule.0.meets(kind));
                Fails::unless(other, fitting.fold(Kinds::NONE, |all, rule| all | rule.1))
                    == Fails::Never
            })
    };
    let is_safe = has_partner(left, right, |rule| (rule.0, rule.1))
        && has_partner(right, left, |rule| (rule.1, rule.0));
    if is_safe { Fails::Never } else { Fails::Maybe }
}

impl Inference<'_> {
    pub(super) fn binary(&mut self, op: BinaryOp, at: Span, left: Operand, right: NodeId) -> Type {
        if op == BinaryOp::Fallback {
            return self.fallback(left.1, right);
        }
        let right = (right, self.expression(right));
        match op {
            _ if right.1.is_never() => Type::NEVER,
            BinaryOp::Arithmetic(op) => self.arithmetic(op, at, left, right),
            _ => {
                for (id, bound) in [left, right] {
                    self.require(id, bound, Kinds::INT, || format!("`{}`", op.sign()));
                }
                Type::of(Kinds::RANGE)
            }
        }
    }

    fn fallback(&mut self, left: Type, right: NodeId) -> Type {
        if !left.kinds.meets(Kinds::NIL) {
            return left;
        }
        let was_certain = self.frame.is_certain;
        self.frame.is_certain &= left.kinds == Kinds::NIL;
        let right = self.expression(right);
        self.frame.is_certain = was_certain;
        self.store.join(left.without(Kinds::NIL), right)
    }

    #[inline]
    pub(super) fn arithmetic(
        &mut self,
        op: Arithmetic,
        at: Span,
        left: Operand,
        right: Operand,
    ) -> Type {
        let (a, b) = (left.1.kinds, right.1.kinds);
        if (a | b).is_within(Kinds::NUMBER) {
            if !self.is_exact && (a == Kinds::EXACT || b == Kinds::EXACT) {
                self.warn_of_float(if a == Kinds::EXACT { right.0 } else { left.0 });
            }
            return Type::of(self.number(op, a, b, right.0) | (a | b) & Kinds::UNKNOWN);
        }
        let rules = match op {
            Arithmetic::Add => ADD,
            Arithmetic::Subtract => SUBTRACT,
            Arithmetic::Multiply => MULTIPLY,
            _ => &[NUMBERS],
        };
        if !self.require_rule(rules, op.sign(), at, left, right) {
            self.failed_operator = Some(at);
            return Type::ANY;
        }
        let mut kinds = (a | b) & Kinds::UNKNOWN;
        for &rule in rules.iter().filter(|rule| a.meets(rule.0) && b.meets(rule.1)) {
            kinds |= if rule == NUMBERS {
                self.number(op, a & Kinds::NUMBER, b & Kinds::NUMBER, right.0)
            } else {
                rule.2
            };
        }
        if !kinds.meets(Kinds::LIST) || kinds.is_unknown() {
            return Type::of(kinds);
        }
        let [first, second] =
            [left.1, right.1].map(|side| self.store.items(side.only(Kinds::ITEMS)));
        let item = self.store.join(first, second);
        Type { kinds, ..self.store.list_of(item) }
    }

    /// `other` is calculated with one of the host's decimals, in a text of floats.
    fn warn_of_float(&mut self, other: NodeId) {
        let text = self.ast.text(other);
        if matches!(self.ast.node(other), Node::Float(_)) && !text.contains(['e', 'E']) {
            self.warn(Code::MixedNumbers, self.ast.span(other), || {
                format!(
                    "{} is a float here, and makes one of an exact amount; begin with `use exact`",
                    quote(text)
                )
            });
        }
    }

    /// Any fraction may become a float, where its denominator grows too large.
    #[inline]
    fn number(&self, op: Arithmetic, a: Kinds, b: Kinds, right: NodeId) -> Kinds {
        let (both, unknown) = ((a | b) & Kinds::NUMBER, Kinds::UNKNOWN);
        match op {
            _ if a - unknown == Kinds::FLOAT || b - unknown == Kinds::FLOAT => Kinds::FLOAT,
            Arithmetic::FloorDivide => Kinds::INT | both & Kinds::FLOAT,
            _ if both.meets(Kinds::FRACTION) => Kinds::NUMBER,
            Arithmetic::Power if matches!(self.ast.node(right), Node::Int(_)) => both,
            Arithmetic::Divide | Arithmetic::Power if self.is_exact => Kinds::NUMBER,
            Arithmetic::Divide | Arithmetic::Power => Kinds::INT | Kinds::FLOAT,
            Arithmetic::Add
            | Arithmetic::Subtract
            | Arithmetic::Multiply
            | Arithmetic::Remainder => both,
        }
    }

    /// Judges two operands that must go together by one of the rules.
    pub(super) fn require_rule(
        &mut self,
        rules: &[Rule],
        sign: &str,
        at: Span,
        left: Operand,
        right: Operand,
    ) -> bool {
        let (a, b) = (left.1.kinds, right.1.kinds);
        if !self.is_strict && rules.iter().any(|rule| a.meets(rule.0) && b.meets(rule.1)) {
            return true;
        }
        self.judge(fails_by(rules, a, b), |own| own.wrong_operands(rules, sign, at, left, right))
    }

    fn wrong_operands(
        &self,
        rules: &[Rule],
        sign: &str,
        at: Span,
        left: Operand,
        right: Operand,
    ) -> Diagnostic {
        let (a, b) = (left.1.kinds, right.1.kinds);
        let fails = fails_by(rules, a, b);
        if fails == Fails::Maybe && fails_by(rules, a - Kinds::NIL, b - Kinds::NIL) == Fails::Never
        {
            let (id, got) = if a.meets(Kinds::NIL) && !a.is_unknown() { left } else { right };
            return self.may_be_nil(id, got, &format!("`{sign}` needs a value"));
        }
        let words = |(_, value): Operand| self.store.words(value);
        let message = match fails {
            Fails::Maybe => format!(
                "`{sign}` cannot take all that it may get: {}, and {}",
                words(left),
                words(right)
            ),
            Fails::Surely | Fails::Never => {
                format!("`{sign}` cannot take {} and {}", words(left), words(right))
            }
        };
        let finding = self.finding(Code::TypeMismatch, at, message);
        let partners = |own: Kinds, sides: fn(&Rule) -> (Kinds, Kinds)| {
            rules
                .iter()
                .map(sides)
                .filter(|rule| rule.0.meets(own))
                .fold(Kinds::NONE, |all, rule| all | rule.1)
        };
        let fix = (self.respelling(right.0, partners(a, |rule| (rule.0, rule.1))))
            .or_else(|| self.respelling(left.0, partners(b, |rule| (rule.1, rule.0))));
        if sign == "+" && (a == Kinds::STRING || b == Kinds::STRING) && !a.meets(Kinds::LIST) {
            return finding.with_note("an f-string puts a value into a string: `f\"total: {x}\"`");
        }
        finding.with_readings(fix.into_iter().collect())
    }
}
