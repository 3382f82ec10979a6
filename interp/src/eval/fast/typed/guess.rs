//! What a part without effects is, if the types stay as they have been.

use std::cell::Cell;
use std::rc::Rc;

use ellone_checker::Kinds;
use ellone_parser::syntax::ast::Comparison;

use super::checks::{Checked, boxed_check, checked};
use super::general::General;
use super::nodes::{Boxed, Node, node};
use super::pure::{FIRST_PURE_SLOT, PureCall};
use crate::eval::Level;
use crate::eval::fast::kernel::PATIENCE;
use crate::eval::fast::profile::Seen;
use crate::eval::fast::{Maker, Outlook};
use crate::lower::tree::{
    Call, Callee, Change, Condition, Expression, ExpressionId, Key, Link, Literal, Place, Slot,
    Test,
};
use crate::runtime::Quick;
use crate::runtime::machine::WINDOW;
use crate::runtime::ops::Operator;
use crate::runtime::ops::arithmetic::EXACT_IN_FLOAT;
use crate::runtime::value::{Text, Value};

/// Typed nodes do not check the native stack either.
const DEEPEST: usize = 14;
pub const MOST_KEYS: usize = 3;
/// Of the arms of a choice, the arguments of a call and the links of a comparison.
const MOST_PARTS: usize = 4;
/// Of a new list or record.
const MOST_ITEMS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Int,
    Float,
    /// One or the other. Beside a float it is read as one.
    Either,
}

/// A small number.
#[derive(Clone)]
pub struct Term {
    pub kind: Kind,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Int(i64),
    Float(f64),
    Read(Path),
    Length(Path),
    Negated(Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
    Unary(Quick, Box<Term>),
    Least(Box<[Term; 2]>),
    Greatest(Box<[Term; 2]>),
    Choice(Box<(Check, Term, Term)>),
    Other(Box<Source>),
}

/// A value of any type.
#[derive(Clone)]
pub enum Source {
    Constant(Value),
    Copy(Path),
    Number(Term),
    Truth(Check),
    Choice(Box<(Check, Source, Source)>),
    /// A map, a key, and what a missing key gives.
    Entry(Box<(Path, Source, Option<Source>)>),
    Call(Box<PureCall>),
    General(Box<General>),
    List(Vec<Source>),
    Record(Vec<(Value, Source)>),
    /// Nothing is known of it, so it gives up.
    Unreached,
}

/// A bool.
#[derive(Clone)]
pub enum Check {
    Fixed(bool),
    Read(Path),
    Compare(Comparison, Box<[Term; 2]>),
    /// Whether a part is this `nil` or short string.
    Is(Path, Value),
    /// Whether two parts are the same short string.
    SameText(Path, Path),
    /// Whether a map has a key.
    Has(Path, Box<Source>),
    Other(Box<Source>),
    Not(Box<Check>),
    And(Box<[Check; 2]>),
    Or(Box<[Check; 2]>),
}

/// A variable or a part of one.
#[derive(Clone)]
pub struct Path {
    pub root: Root,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub enum Root {
    /// In the window of the running frame.
    Near(u8),
    /// At this address.
    Far(u32),
}

#[derive(Clone)]
pub enum Step {
    /// Of a list.
    Index(Term),
    /// Of a map.
    Lookup(Term),
    Name(Rc<Text>),
    /// Of a string of ASCII.
    Letter(Term),
}

impl Term {
    pub fn local(&self) -> Option<u8> {
        match &self.form {
            Form::Read(Path { root: Root::Near(slot), steps }) if steps.is_empty() => Some(*slot),
            _ => None,
        }
    }
}

pub fn kind_of(seen: Kinds) -> Option<Kind> {
    match seen {
        Kinds::INT => Some(Kind::Int),
        Kinds::FLOAT => Some(Kind::Float),
        _ => (seen == Kinds::INT | Kinds::FLOAT).then_some(Kind::Either),
    }
}

/// What two numbers meet as.
fn common_kind(left: &Term, right: &Term) -> Option<Kind> {
    let is_exact =
        |term: &Term| !matches!(term.form, Form::Int(int) if int.unsigned_abs() > EXACT_IN_FLOAT);
    match (left.kind, right.kind) {
        (Kind::Int, Kind::Int) => Some(Kind::Int),
        _ if !is_exact(left) || !is_exact(right) => None,
        (Kind::Float, _) | (_, Kind::Float) => Some(Kind::Float),
        _ => Some(Kind::Either),
    }
}

fn other(kind: Kind, source: Source) -> Term {
    Term { kind, form: Form::Other(Box::new(source)) }
}

fn kind_of_result(op: Operator, left: &Term, right: &Term) -> Option<Kind> {
    match (common_kind(left, right)?, op) {
        (Kind::Int | Kind::Either, Operator::Divide | Operator::ExactDivide)
        | (Kind::Either, Operator::Add | Operator::Subtract | Operator::Multiply) => {
            Some(Kind::Either)
        }
        (Kind::Either, _) | (Kind::Float, Operator::FloorDivide | Operator::Remainder) => None,
        (kind, _) => Some(kind),
    }
}

fn binary(op: Operator, left: Term, right: Term) -> Option<Term> {
    let kind = kind_of_result(op, &left, &right)?;
    Some(Term { kind, form: Form::Binary(op, Box::new([left, right])) })
}

impl Maker<'_> {
    pub(super) fn seen(&self, id: ExpressionId) -> Seen {
        match self.outlook {
            Outlook::SmallNumbers => Seen::small_numbers(),
            Outlook::Open | Outlook::Anything if self.generation.guesses() => self.walker.seen(id),
            Outlook::Open | Outlook::Anything => Seen::default(),
        }
    }

    /// Where a local is in the frame.
    pub(super) fn local(&self, slot: usize) -> usize {
        if self.is_pure { FIRST_PURE_SLOT + slot } else { self.walker.local(slot) }
    }

    pub(super) fn root(&self, slot: Slot) -> Option<Root> {
        let is_top = self.walker.level == Level::Top;
        let (index, is_in_frame) = match slot {
            Slot::Local(index) => (self.local(index as usize) as u32, true),
            // At the top level, such a global lies where a pure function has its own slots.
            Slot::Global(index)
                if self.is_pure && (FIRST_PURE_SLOT..WINDOW).contains(&(index as usize)) =>
            {
                return None;
            }
            Slot::Global(index) => (index, is_top),
        };
        match u8::try_from(index) {
            Ok(near) if is_in_frame => Some(Root::Near(near)),
            _ => (!is_in_frame || is_top).then_some(Root::Far(index)),
        }
    }

    /// A guess, and whether its nodes would spend steps.
    pub(in crate::eval::fast) fn spending<T>(
        &self,
        guess: impl FnOnce() -> Option<T>,
    ) -> Option<(T, bool)> {
        if !self.generation.guesses() {
            return None;
        }
        let spenders = &self.walker.notes().spenders;
        let before = spenders.get();
        guess().map(|guess| (guess, spenders.get() != before))
    }

    pub(super) fn note_spender(&self) {
        self.walker.notes().spenders.update(|spenders| spenders + 1);
    }

    /// A node that gives its steps back if it gives up. In a pure function, the caller's does that.
    /// What it has done by then may have been costly, so in time it stops trying.
    pub(in crate::eval::fast) fn metered<T: 'static>(
        &self,
        inner: Boxed<T>,
        spends: bool,
    ) -> Boxed<T> {
        if !spends || self.is_pure {
            return inner;
        }
        let tries = Cell::new(2 * PATIENCE);
        node(move |frame, context| {
            let fewer = tries.get().checked_sub(1)?;
            let mark = context.budget.mark();
            let result = inner.get(frame, context);
            if result.is_none() {
                tries.set(fewer);
                context.budget.go_back(mark);
            }
            result
        })
    }

    pub(in crate::eval::fast) fn guess_term(&self, id: ExpressionId) -> Option<Term> {
        self.term(id, 0)
    }

    pub(in crate::eval::fast) fn guess_source(&self, id: ExpressionId) -> Option<Source> {
        self.source(id, 0)
    }

    pub(in crate::eval::fast) fn guess_condition(&self, condition: Condition) -> Option<Checked> {
        let (check, spends) = self.spending(|| self.check(condition.value, 0))?;
        Some(if spends && !self.is_pure {
            Checked::Other(self.metered(boxed_check(check), true))
        } else {
            checked(check)
        })
    }

    /// One whose keys spend no steps.
    pub(in crate::eval::fast) fn guess_path(&self, id: ExpressionId) -> Option<Path> {
        self.if_free(|| self.whole_part(id, 0))
    }

    /// The same for lists and records on the way to a change.
    pub(in crate::eval::fast) fn guess_place(&self, place: &Place) -> Option<Path> {
        self.guess_way(place.root, &place.keys)
    }

    pub(super) fn guess_way(&self, root: Slot, keys: &[Key]) -> Option<Path> {
        let path = self.if_free(|| self.place(root, keys, 0))?;
        path.steps.iter().all(|step| matches!(step, Step::Index(_) | Step::Name(_))).then_some(path)
    }

    fn if_free(&self, guess: impl FnOnce() -> Option<Path>) -> Option<Path> {
        if !self.generation.guesses() {
            return guess();
        }
        self.spending(guess).filter(|(_, spends)| !spends).map(|(path, _)| path)
    }

    /// What some changes make of a place.
    pub(super) fn guess_changed(&self, place: &Place, changes: &[Change]) -> Option<Term> {
        let old = Term {
            kind: kind_of(self.seen(changes[0].value).holder)?,
            form: Form::Read(self.guess_place(place)?),
        };
        let changes = Some(changes).filter(|changes| changes.len() < DEEPEST)?;
        changes.iter().try_fold(old, |total, change| {
            binary(change.op, total, self.term(change.value, changes.len())?)
        })
    }

    pub(super) fn source(&self, id: ExpressionId, depth: usize) -> Option<Source> {
        let seen = self.seen(id);
        match &self.walker.tree[id] {
            _ if depth >= DEEPEST => None,
            &Expression::Literal(Literal::Bool(truth)) => Some(Source::Truth(Check::Fixed(truth))),
            Expression::Literal(Literal::Int(_) | Literal::Float(_)) => {
                self.term(id, depth).map(Source::Number)
            }
            &Expression::Literal(literal) => {
                Some(Source::Constant(self.walker.literal(id, literal)))
            }
            _ if kind_of(seen.value).is_some() => self.term(id, depth).map(Source::Number),
            Expression::Test(_) => self.check(id, depth).map(Source::Truth),
            _ if !seen.is_reached && depth > 0 => Some(Source::Unreached),
            _ => self.any_value(id, depth),
        }
    }

    /// What needs nothing to be known of its type.
    fn any_value(&self, id: ExpressionId, depth: usize) -> Option<Source> {
        let inner = |id| self.source(id, depth + 1);
        match &self.walker.tree[id] {
            &Expression::Snapshot(variable) => inner(variable),
            Expression::Variable { .. } | Expression::Path(_)
                if let Some(path) = self.whole_part(id, depth) =>
            {
                Some(Source::Copy(path))
            }
            Expression::Path(place) => {
                let (key, way) =
                    place.keys.split_last().filter(|(key, _)| self.is_key_of_map(**key))?;
                self.entry(self.place(place.root, way, depth)?, key.value, None, depth)
            }
            &Expression::Arithmetic { op, left, right, .. } => {
                let (left, right) =
                    (self.part_to_keep(left, depth + 1)?, self.part_to_keep(right, depth + 1)?);
                self.general(General::Operation(op, left, right))
            }
            Expression::Call(call) if self.is_general_call(call) => self.general_call(call, depth),
            Expression::List(items) if items.len() <= MOST_ITEMS => items
                .iter()
                .map(|&item| self.part_to_keep(item, depth + 1))
                .collect::<Option<_>>()
                .map(Source::List),
            Expression::Map { entries, is_record: true } if entries.len() <= MOST_ITEMS => {
                let entry = |&(key, value): &(Key, ExpressionId)| {
                    let Source::Constant(key) = inner(key.value)? else { return None };
                    Some((key, self.part_to_keep(value, depth + 1)?))
                };
                entries.iter().map(entry).collect::<Option<_>>().map(Source::Record)
            }
            Expression::Choice { arms, otherwise } if arms.len() <= MOST_PARTS => {
                arms.iter().rev().try_fold(inner(*otherwise)?, |other, &(condition, value)| {
                    Some(Source::Choice(Box::new((
                        self.check(condition.value, depth + 1)?,
                        inner(value)?,
                        other,
                    ))))
                })
            }
            Expression::Call(call) => match (&call.callee, &*call.arguments) {
                (Callee::Value { function, .. }, arguments) => {
                    let arguments =
                        arguments.iter().map(|&argument| inner(argument)).collect::<Option<_>>()?;
                    self.pure_call(*function, arguments).map(|call| Source::Call(Box::new(call)))
                }
                (Callee::Builtin(builtin), &[map, key, ref default @ ..])
                    if let Some(Quick::Get) = builtin.quick =>
                {
                    let default = default
                        .first()
                        .map_or(Some(Source::Constant(Value::Nil)), |&default| inner(default))?;
                    let map = self
                        .whole_part(map, depth + 1)
                        .filter(|_| self.seen(map).value == Kinds::MAP)?;
                    self.entry(map, key, Some(default), depth)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// A node cannot take a variable's value at its last use, which would then be left shared.
    pub(super) fn part_to_keep(&self, id: ExpressionId, depth: usize) -> Option<Source> {
        self.source(id, depth).filter(|_| !self.takes_variable(id))
    }

    /// For an expression that has a guess, and so is shallow.
    fn takes_variable(&self, id: ExpressionId) -> bool {
        match &self.walker.tree[id] {
            &Expression::Variable { is_last_use, .. } => {
                is_last_use && kind_of(self.seen(id).value).is_none()
            }
            &Expression::Snapshot(variable) => self.takes_variable(variable),
            Expression::Choice { arms, otherwise } if self.seen(id).is_reached => arms
                .iter()
                .map(|(_, value)| value)
                .chain([otherwise])
                .any(|&id| self.takes_variable(id)),
            _ => false,
        }
    }

    pub(super) fn is_key_of_map(&self, key: Key) -> bool {
        self.seen(key.value).holder == Kinds::MAP && !self.walker.is_name(key)
    }

    fn entry(
        &self,
        map: Path,
        key: ExpressionId,
        default: Option<Source>,
        depth: usize,
    ) -> Option<Source> {
        let is_whole = !matches!(map.steps.last(), Some(Step::Letter(_)));
        self.key_of_map(key, depth)
            .filter(|_| is_whole)
            .map(|key| Source::Entry(Box::new((map, key, default))))
    }

    pub(super) fn key_of_map(&self, key: ExpressionId, depth: usize) -> Option<Source> {
        let seen = self.seen(key).value;
        // A long string costs steps to look for.
        if seen != Kinds::INT {
            self.note_spender();
        }
        self.source(key, depth + 1).filter(|source| {
            seen.is_within(Kinds::INT | Kinds::STRING)
                && (seen != Kinds::INT || matches!(source, Source::Number(_)))
        })
    }

    fn term(&self, id: ExpressionId, depth: usize) -> Option<Term> {
        let inner = |id| self.term(id, depth + 1);
        let seen = match self.walker.tree[id] {
            _ if depth >= DEEPEST => return None,
            Expression::Literal(Literal::Int(int)) => {
                return Some(Term { kind: Kind::Int, form: Form::Int(int) });
            }
            Expression::Literal(Literal::Float(float)) => {
                return Some(Term { kind: Kind::Float, form: Form::Float(float) });
            }
            // An int may have grown large, or a power have been a float.
            _ => kind_of(self.seen(id).value)?,
        };
        let term = match &self.walker.tree[id] {
            &Expression::Snapshot(variable) => inner(variable)?,
            &Expression::Negate(operand) => match inner(operand)? {
                // The int 0 has no sign to change.
                operand @ Term { kind: Kind::Either, .. } => binary(
                    Operator::Multiply,
                    operand,
                    Term { kind: Kind::Int, form: Form::Int(-1) },
                )?,
                operand => Term { kind: operand.kind, form: Form::Negated(Box::new(operand)) },
            },
            &Expression::Arithmetic { op, left, right, .. }
                if !self.is_other(left) && !self.is_other(right) =>
            {
                let (left, right) = (inner(left)?, inner(right)?);
                match kind_of_result(op, &left, &right) {
                    Some(_) => binary(op, left, right)?,
                    None => other(
                        seen,
                        self.general(General::Operation(
                            op,
                            Source::Number(left),
                            Source::Number(right),
                        ))?,
                    ),
                }
            }
            Expression::Call(call)
                if !self.is_general_call(call)
                    && let Some(term) = self.call_term(call, depth) =>
            {
                term
            }
            _ => match self.any_value(id, depth)? {
                Source::Copy(path) => Term { kind: seen, form: Form::Read(path) },
                Source::Choice(parts) => match *parts {
                    (check, Source::Number(yes), Source::Number(no))
                        if yes.kind == seen && no.kind == seen && seen != Kind::Either =>
                    {
                        Term { kind: seen, form: Form::Choice(Box::new((check, yes, no))) }
                    }
                    parts => other(seen, Source::Choice(Box::new(parts))),
                },
                source => other(seen, source),
            },
        };
        match (term.kind, seen) {
            // Such as `n / 2` for even numbers.
            (Kind::Either, Kind::Int) => Some(other(seen, Source::Number(term))),
            (kind, _) => {
                (kind == seen || kind == Kind::Either || self.outlook == Outlook::SmallNumbers)
                    .then_some(term)
            }
        }
    }

    fn call_term(&self, call: &Call, depth: usize) -> Option<Term> {
        let Callee::Builtin(builtin) = call.callee else { return None };
        let inner = |id| self.term(id, depth + 1);
        let (kind, form) = match (builtin.quick?, &*call.arguments) {
            (Quick::Length, &[whole])
                if self.seen(whole).value.is_within(Kinds::SEQUENCE - Kinds::RANGE) =>
            {
                (Kind::Int, Form::Length(self.whole_part(whole, depth + 1)?))
            }
            (quick @ Quick::OfFloat(_), &[only]) => {
                (Kind::Float, Form::Unary(quick, Box::new(inner(only)?)))
            }
            (quick @ Quick::Whole(_), &[only]) => {
                (Kind::Int, Form::Unary(quick, Box::new(inner(only)?)))
            }
            (quick @ Quick::Absolute, &[only]) => {
                let only = inner(only).filter(|only| only.kind != Kind::Either)?;
                (only.kind, Form::Unary(quick, Box::new(only)))
            }
            (quick @ (Quick::Least | Quick::Greatest), &[first, ref others @ ..])
                if (1..MOST_PARTS).contains(&others.len()) =>
            {
                let form = if let Quick::Least = quick { Form::Least } else { Form::Greatest };
                return others.iter().try_fold(inner(first)?, |best, &next| {
                    let pair = [best, inner(next)?];
                    let kind =
                        if pair[0].kind == pair[1].kind { pair[0].kind } else { Kind::Either };
                    Some(Term { kind, form: form(Box::new(pair)) })
                });
            }
            _ => return None,
        };
        Some(Term { kind, form })
    }

    fn check(&self, id: ExpressionId, depth: usize) -> Option<Check> {
        let both = |left: Condition, right: Condition| {
            Some(Box::new([
                self.check(left.value, depth + 1)?,
                self.check(right.value, depth + 1)?,
            ]))
        };
        Some(match &self.walker.tree[id] {
            _ if depth >= DEEPEST => return None,
            &Expression::Literal(Literal::Bool(truth)) => Check::Fixed(truth),
            _ if !self.seen(id).is_reached && depth > 0 => {
                Check::Other(Box::new(Source::Unreached))
            }
            &Expression::Test(Test::Not(operand)) => {
                Check::Not(Box::new(self.check(operand.value, depth + 1)?))
            }
            &Expression::Test(Test::And(left, right)) => Check::And(both(left, right)?),
            &Expression::Test(Test::Or(left, right)) => Check::Or(both(left, right)?),
            &Expression::Test(Test::Compare(left, link)) => {
                self.comparison(left, link, depth + 1)?
            }
            Expression::Test(Test::CompareChain(first, links)) if links.len() <= MOST_PARTS => {
                let mut all = self.comparison(*first, links[0], depth + 1)?;
                for &[before, link] in links.array_windows() {
                    // A middle operand is evaluated twice here.
                    self.spending(|| self.source(before.right, depth + 1))
                        .filter(|(_, spends)| !spends)?;
                    all = Check::And(Box::new([
                        all,
                        self.comparison(before.right, link, depth + 1)?,
                    ]));
                }
                all
            }
            _ => match self.any_value(id, depth)? {
                Source::Copy(path) => Check::Read(path),
                other => Check::Other(Box::new(other)),
            },
        })
    }

    fn comparison(
        &self,
        left: ExpressionId,
        link @ Link { op, is_negated, right, .. }: Link,
        depth: usize,
    ) -> Option<Check> {
        let (check, is_negated) = match op {
            Comparison::In if self.seen(right).value == Kinds::MAP => {
                let key = self.key_of_map(left, depth)?;
                (Check::Has(self.whole_part(right, depth)?, Box::new(key)), is_negated)
            }
            Comparison::Equal | Comparison::NotEqual
                if let Some(check) = self.sameness(left, right, depth) =>
            {
                (check, op == Comparison::NotEqual)
            }
            _ if op == Comparison::In || self.is_other(left) || self.is_other(right) => {
                (Check::Other(Box::new(self.general_comparison(left, link, depth)?)), false)
            }
            _ => {
                let pair = [self.term(left, depth)?, self.term(right, depth)?];
                (
                    common_kind(&pair[0], &pair[1]).map(|_| Check::Compare(op, Box::new(pair)))?,
                    false,
                )
            }
        };
        Some(if is_negated { Check::Not(Box::new(check)) } else { check })
    }

    fn sameness(&self, left: ExpressionId, right: ExpressionId, depth: usize) -> Option<Check> {
        let is_text = |id| self.seen(id).value == Kinds::STRING;
        match self.walker.tree[right] {
            Expression::Literal(Literal::Nil) => {
                Some(Check::Is(self.whole_part(left, depth)?, Value::Nil))
            }
            _ if !is_text(left) || !is_text(right) => None,
            Expression::Literal(literal) => {
                Some(Check::Is(self.path(left, depth)?, self.walker.literal(right, literal)))
            }
            _ => Some(Check::SameText(self.path(left, depth)?, self.path(right, depth)?)),
        }
    }

    /// A path to a value that exists, as a letter of a string does not.
    fn whole_part(&self, id: ExpressionId, depth: usize) -> Option<Path> {
        self.path(id, depth).filter(|path| !matches!(path.steps.last(), Some(Step::Letter(_))))
    }

    fn path(&self, id: ExpressionId, depth: usize) -> Option<Path> {
        match &self.walker.tree[id] {
            &Expression::Variable { slot, .. } => {
                Some(Path { root: self.root(slot)?, steps: Vec::new() })
            }
            Expression::Path(place) => self.place(place.root, &place.keys, depth),
            _ => None,
        }
    }

    fn place(&self, root: Slot, keys: &[Key], depth: usize) -> Option<Path> {
        let keys = Some(keys).filter(|keys| keys.len() <= MOST_KEYS)?;
        let steps: Vec<Step> =
            keys.iter().map(|&key| self.step(key, depth + 1)).collect::<Option<_>>()?;
        let is_letter_last =
            !steps.iter().rev().skip(1).any(|step| matches!(step, Step::Letter(_)));
        is_letter_last.then_some(Path { root: self.root(root)?, steps })
    }

    fn step(&self, key: Key, depth: usize) -> Option<Step> {
        let holder = self.seen(key.value).holder;
        if let Expression::Literal(literal) = self.walker.tree[key.value]
            && let Value::Text(name) = self.walker.literal(key.value, literal)
        {
            return holder.is_within(Kinds::MAP).then_some(Step::Name(name));
        }
        let index = self.term(key.value, depth).filter(|index| index.kind == Kind::Int)?;
        match holder {
            Kinds::LIST => Some(Step::Index(index)),
            Kinds::MAP => Some(Step::Lookup(index)),
            Kinds::STRING => Some(Step::Letter(index)),
            _ => None,
        }
    }
}
