//! Expressions.

use ellone_diagnostics::{Code, Span};

use super::{Level, Variable, Walker, nested};
use crate::lower::tree::{
    Asker, Bounds, Callee, Condition, Expression, ExpressionId, Filling, Key, Link, Literal, Place,
    Predefined, Slot, Stage, Test,
};
use crate::runtime::machine::{Fault, Flow, Machine, Stop};
use crate::runtime::ops::{Operator, access, arithmetic, big, compare};
use crate::runtime::value::{
    Callable, Function, List, Map, Range, Style, Text, Value, brief, show,
};
use crate::runtime::{Builtin, Outcome, Quick};

impl Walker<'_> {
    pub(super) fn value(&self, machine: &mut Machine, id: ExpressionId) -> Result<Value, Stop> {
        let value = match self.tree[id] {
            Expression::Literal(literal) => self.literal(id, literal),
            _ if let Some(variable) = self.variable_of(id) => variable.fetch(machine)?,
            _ => nested(machine, self.tree.span(id), |machine| self.value_by_kind(machine, id))?,
        };
        self.note_value(id, &value);
        Ok(value)
    }

    /// The same for what is only looked at, so that a variable keeps its value.
    pub(super) fn look(&self, machine: &mut Machine, id: ExpressionId) -> Result<Value, Stop> {
        let Some(variable) = self.variable_of(id) else { return self.value(machine, id) };
        variable.moving(false).fetch(machine).inspect(|value| self.note_value(id, value))
    }

    #[inline]
    pub(super) fn variable_of(&self, id: ExpressionId) -> Option<Variable> {
        let Expression::Variable { slot, is_last_use } = self.tree[id] else { return None };
        Some(self.variable(slot, self.tree.span(id)).moving(is_last_use && self.may_empty(slot)))
    }

    /// Each arm is a call, so that a level of recursion takes little stack.
    fn value_by_kind(&self, machine: &mut Machine, id: ExpressionId) -> Result<Value, Stop> {
        let span = self.tree.span(id);
        self.note_reached(id);
        match &self.tree[id] {
            Expression::Literal(_) | Expression::Variable { .. } => self.value(machine, id),
            &Expression::Snapshot(variable) => self.value(machine, variable),
            Expression::BigInt { digits, radix } => self.big_int(machine, id, digits, *radix),
            Expression::Predefined(item) => self.predefined(machine, id, item),
            Expression::GlobalOr(slot, item) => self.global_or(machine, id, *slot, item),
            Expression::Filled(fillings) => self.filled(machine, fillings, span),
            &Expression::Fallback(left, right) => self.fallback(machine, left, right),
            Expression::List(items) => self.list(machine, items, span),
            Expression::Map { entries, is_record } => self.map(machine, entries, *is_record, span),
            &Expression::Negate(operand) => self.negation(machine, operand, span),
            &Expression::Arithmetic { op, at, left, right } => {
                self.arithmetic(machine, (op, at), left, right)
            }
            Expression::Range(bounds) => self.range(machine, bounds),
            Expression::Test(test) => self.test(machine, test).map(Value::bool),
            Expression::Path(place) => self.path(machine, place),
            &Expression::Part { object, key } => self.part_of_value(machine, object, key),
            Expression::Call(call) => self.call(machine, call),
            Expression::Closure(closure) => self.closure(machine, closure, span),
            Expression::Stages { stages, slots } => self.stages(machine, stages, slots),
            Expression::Choice { arms, otherwise } => self.choice(machine, arms, *otherwise),
            Expression::Block(block) => self.block_value(machine, block),
            &Expression::EndScript(value) => {
                self.value(machine, value).inspect(|_| machine.has_returned = true)
            }
            &Expression::Statement(statement) => self
                .statement(machine, statement)
                .map(|flow| value_of_flow(machine, flow, self.level)),
        }
    }

    fn big_int(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        digits: &str,
        radix: u32,
    ) -> Result<Value, Stop> {
        self.made_once(machine, id, |machine| {
            let budget = &mut machine.budget;
            big::from_digits(budget, digits, radix).and_then(|big| Value::integer(budget, big))
        })
    }

    fn global_or(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        slot: Slot,
        item: &Predefined,
    ) -> Result<Value, Stop> {
        match self.variable(slot, self.tree.span(id)).get(machine) {
            Value::Unset => self.predefined(machine, id, item),
            value => Ok(value.copy()),
        }
    }

    fn fallback(
        &self,
        machine: &mut Machine,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Result<Value, Stop> {
        match self.value(machine, left)? {
            Value::Nil => self.value(machine, right),
            value => Ok(value),
        }
    }

    fn list(
        &self,
        machine: &mut Machine,
        items: &[ExpressionId],
        span: Span,
    ) -> Result<Value, Stop> {
        list_of(machine, items, span, |machine, &item| self.value(machine, item))
    }

    fn negation(
        &self,
        machine: &mut Machine,
        operand: ExpressionId,
        span: Span,
    ) -> Result<Value, Stop> {
        let operand = self.value(machine, operand)?;
        let result = arithmetic::negate(&mut machine.budget, &operand);
        machine.locate(result, span)
    }

    fn arithmetic(
        &self,
        machine: &mut Machine,
        operation: (Operator, Span),
        left: ExpressionId,
        right: ExpressionId,
    ) -> Result<Value, Stop> {
        let (left, right) = self.operands(machine, left, right)?;
        calculate(machine, left, right, &operation)
    }

    fn range(&self, machine: &mut Machine, bounds: &Bounds) -> Result<Value, Stop> {
        let (start, end) = (self.value(machine, bounds.start)?, self.value(machine, bounds.end)?);
        let range = Range::between(&mut machine.budget, &start, &end, bounds.is_inclusive);
        machine.locate(range, bounds.at).map(Value::from)
    }

    fn part_of_value(
        &self,
        machine: &mut Machine,
        object: ExpressionId,
        key: Key,
    ) -> Result<Value, Stop> {
        match self.first_of_keys(object, key) {
            Some((builtin, map, call)) => self.oldest_key(machine, builtin, map, (call, key.span)),
            None => self.value(machine, object).and_then(|object| self.part(machine, &object, key)),
        }
    }

    fn stages(
        &self,
        machine: &mut Machine,
        stages: &[Stage],
        slots: &std::ops::Range<usize>,
    ) -> Result<Value, Stop> {
        let stages = stages.iter().map(|stage| self.stage(stage));
        run_stages(machine, stages, self.locals(slots), |machine, id| self.value(machine, id))
    }

    fn choice(
        &self,
        machine: &mut Machine,
        arms: &[(Condition, ExpressionId)],
        otherwise: ExpressionId,
    ) -> Result<Value, Stop> {
        for &(condition, value) in arms {
            if self.condition(machine, condition)? {
                return self.value(machine, value);
            }
        }
        self.value(machine, otherwise)
    }

    /// A variable on the left is taken last, since the right may still read it.
    fn operands(
        &self,
        machine: &mut Machine,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Result<(Value, Value), Stop> {
        let Some(variable) = self.variable_of(left) else {
            return Ok((self.value(machine, left)?, self.value(machine, right)?));
        };
        variable.check(machine)?;
        let right = self.value(machine, right)?;
        Ok((self.value(machine, left)?, right))
    }

    pub(super) fn literal(&self, id: ExpressionId, literal: Literal) -> Value {
        let text = &self.code.text;
        match literal {
            Literal::Nil => Value::Nil,
            Literal::Bool(value) => Value::bool(value),
            Literal::Int(value) => Value::Int(value),
            Literal::Float(value) => Value::float(value),
            Literal::Decimal(nearest) => {
                let make = || {
                    Value::exact_literal(
                        &mut text.literals.borrow_mut(),
                        text.source.slice(self.tree.span(id)),
                        nearest,
                    )
                    .expect("it is as large as a finite float, and literals have no limits")
                };
                self.code.constants.borrow_mut().entry(id).or_insert_with(make).clone()
            }
            Literal::String(id) => text.strings.borrow()[id.0 as usize].clone(),
        }
    }

    /// A constant that can fail to be made, and so is made when it is first reached.
    fn made_once(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        make: impl FnOnce(&mut Machine) -> Outcome,
    ) -> Result<Value, Stop> {
        if let Some(value) = self.code.constants.borrow().get(&id) {
            return Ok(value.copy());
        }
        let result = make(machine);
        let value = machine.locate(result, self.tree.span(id))?;
        self.code.constants.borrow_mut().insert(id, value.copy());
        Ok(value)
    }

    fn predefined(
        &self,
        machine: &mut Machine,
        id: ExpressionId,
        item: &Predefined,
    ) -> Result<Value, Stop> {
        let numbers = self.code.text.numbers;
        let callable = match item {
            Predefined::Builtin(builtin) => Callable::Builtin(builtin, numbers),
            Predefined::Function(function) => Callable::Host(function.clone()),
            Predefined::Constant(make) => {
                return self.made_once(machine, id, |machine| machine.constant(make, numbers));
            }
            &Predefined::Shared(slot) => {
                return self.variable(Slot::Global(slot), self.tree.span(id)).fetch(machine);
            }
        };
        self.made_once(machine, id, |machine| {
            Function::new(&mut machine.budget, callable, Box::default()).map(Value::from)
        })
    }

    fn filled(
        &self,
        machine: &mut Machine,
        fillings: &[Filling],
        span: Span,
    ) -> Result<Value, Stop> {
        text_of(machine, fillings, span, |machine, at| self.value(machine, fillings[at].value))
    }

    fn map(
        &self,
        machine: &mut Machine,
        entries: &[(Key, ExpressionId)],
        is_record: bool,
        span: Span,
    ) -> Result<Value, Stop> {
        let map = Map::with_capacity(&mut machine.budget, entries.len());
        let mut map = machine.locate(map, span)?;
        for &(Key { value: key, span }, value) in entries {
            let (key, value) = (self.value(machine, key)?, self.value(machine, value)?);
            let added = if is_record {
                map.push_new(&mut machine.budget, key, value)
            } else {
                map.insert(&mut machine.budget, &key, value)
            };
            machine.locate(added, span)?;
        }
        Ok(map.into())
    }

    fn path(&self, machine: &mut Machine, place: &Place) -> Result<Value, Stop> {
        let root = self.variable(place.root, place.root_span).fetch(machine)?;
        place.keys.iter().try_fold(root, |whole, &key| self.part(machine, &whole, key))
    }

    pub(super) fn is_name(&self, key: Key) -> bool {
        matches!(self.tree[key.value], Expression::Literal(Literal::String(_)))
    }

    fn part(&self, machine: &mut Machine, whole: &Value, key: Key) -> Result<Value, Stop> {
        self.note_holder(key.value, whole);
        let find = if self.is_name(key) { access::field } else { access::get };
        let value = self.look(machine, key.value)?;
        let part = find(&mut machine.budget, whole, &value);
        machine.locate(part, key.span)
    }

    /// For `keys(m)[0]`: the built-in, its argument and the span of its call.
    pub(super) fn first_of_keys(
        &self,
        object: ExpressionId,
        key: Key,
    ) -> Option<(&'static Builtin, ExpressionId, Span)> {
        if let Expression::Literal(Literal::Int(0)) = self.tree[key.value]
            && let Expression::Call(call) = &self.tree[object]
            && let (&Callee::Builtin(builtin), &[map]) = (&call.callee, &*call.arguments)
            && let Some(Quick::Keys) = builtin.quick
        {
            return Some((builtin, map, call.span));
        }
        None
    }

    /// It needs no list, so a map can be emptied from its front in linear time.
    fn oldest_key(
        &self,
        machine: &mut Machine,
        builtin: &'static Builtin,
        map: ExpressionId,
        (call, at): (Span, Span),
    ) -> Result<Value, Stop> {
        let value = self.value(machine, map)?;
        if let Value::Map(map) = &value
            && let Some((key, _)) = map.iter().next()
        {
            return Ok(key.copy());
        }
        let listed = builtin.call(machine, self.code.text.numbers, &[value]);
        let list = machine.locate(listed, call)?;
        let first = access::get(&mut machine.budget, &list, &Value::Int(0));
        machine.locate(first, at)
    }

    pub(super) fn stage(&self, stage: &Stage) -> Step<ExpressionId> {
        match *stage {
            Stage::Keep(slot, value) => Step::Keep(self.local(slot), value),
            Stage::EndIfNil => Step::EndIfNil,
            Stage::PartOrEnd(key) => Step::PartOrEnd(key.value, key.span),
        }
    }

    pub(super) fn condition(
        &self,
        machine: &mut Machine,
        Condition { value: id, asker }: Condition,
    ) -> Result<bool, Stop> {
        let value = self.look(machine, id)?;
        value.as_bool().map_or_else(|| not_a_bool(machine, value, asker, self.tree.span(id)), Ok)
    }

    fn test(&self, machine: &mut Machine, test: &Test) -> Result<bool, Stop> {
        match *test {
            Test::Not(operand) => Ok(!self.condition(machine, operand)?),
            Test::And(left, right) => {
                Ok(self.condition(machine, left)? && self.condition(machine, right)?)
            }
            Test::Or(left, right) => {
                Ok(self.condition(machine, left)? || self.condition(machine, right)?)
            }
            Test::Compare(first, link) => self.comparisons(machine, first, &[link]),
            Test::CompareChain(first, ref links) => self.comparisons(machine, first, links),
        }
    }

    fn comparisons(
        &self,
        machine: &mut Machine,
        first: ExpressionId,
        links: &[Link],
    ) -> Result<bool, Stop> {
        let mut left = self.look(machine, first)?;
        for &Link { op, is_negated, at, right } in links {
            let right = self.look(machine, right)?;
            let holds = compare::apply(&mut machine.budget, op, &left, &right);
            if machine.locate(holds, at)? == is_negated {
                return Ok(false);
            }
            left = right;
        }
        Ok(true)
    }
}

#[inline(always)]
pub(super) fn list_of<T>(
    machine: &mut Machine,
    items: &[T],
    span: Span,
    evaluate: impl Fn(&mut Machine, &T) -> Result<Value, Stop>,
) -> Result<Value, Stop> {
    let list = List::with_capacity(&mut machine.budget, items.len());
    let mut list = machine.locate(list, span)?;
    for item in items {
        let item = evaluate(machine, item)?;
        let pushed = list.push(&mut machine.budget, item);
        machine.locate(pushed, span)?;
    }
    Ok(list.into())
}

/// An f-string. `evaluate` gives the value of the filling at an index.
pub(super) fn text_of(
    machine: &mut Machine,
    fillings: &[Filling],
    span: Span,
    evaluate: impl Fn(&mut Machine, usize) -> Result<Value, Stop>,
) -> Result<Value, Stop> {
    let text = Text::with_capacity(&mut machine.budget, 0);
    let mut text = machine.locate(text, span)?;
    for (at, Filling { specification, span, .. }) in fillings.iter().enumerate() {
        let value = evaluate(machine, at)?;
        let budget = &mut machine.budget;
        let written = budget.spend_few(1).and_then(|()| match specification {
            Some(specification) => specification.write(budget, &value, &mut text),
            None => show(budget, &value, Style::Bare, &mut text),
        });
        machine.locate(written, *span)?;
    }
    Ok(text.into())
}

/// A [`Stage`], with something that gives a value in the place of each expression.
pub(super) enum Step<T> {
    Keep(usize, T),
    EndIfNil,
    PartOrEnd(T, Span),
}

impl<T> Step<T> {
    #[inline]
    pub fn map<'a, U>(&'a self, convert: impl FnOnce(&'a T) -> U) -> Step<U> {
        match self {
            Step::Keep(slot, value) => Step::Keep(*slot, convert(value)),
            Step::EndIfNil => Step::EndIfNil,
            Step::PartOrEnd(key, span) => Step::PartOrEnd(convert(key), *span),
        }
    }
}

#[inline]
pub(super) fn run_stages<T>(
    machine: &mut Machine,
    stages: impl Iterator<Item = Step<T>>,
    slots: std::ops::Range<usize>,
    evaluate: impl Fn(&mut Machine, T) -> Result<Value, Stop>,
) -> Result<Value, Stop> {
    let so_far = machine.base + slots.start;
    for stage in stages {
        match stage {
            Step::Keep(slot, value) => {
                let value = evaluate(machine, value)?;
                machine.store(slot, value);
            }
            Step::EndIfNil if matches!(machine.stack[so_far], Value::Nil) => break,
            Step::EndIfNil => {}
            Step::PartOrEnd(key, at) => {
                let key = evaluate(machine, key)?;
                let whole = std::mem::take(&mut machine.stack[so_far]);
                let part = access::find(&mut machine.budget, &whole, &key);
                let Some(part) = machine.locate(part, at)? else { break };
                machine.stack[so_far] = part;
            }
        }
    }
    let result = std::mem::take(&mut machine.stack[so_far]);
    machine.release(slots);
    Ok(result)
}

#[inline(never)]
pub(super) fn calculate(
    machine: &mut Machine,
    left: Value,
    right: Value,
    &(op, at): &(Operator, Span),
) -> Result<Value, Stop> {
    let result = arithmetic::apply(&mut machine.budget, op, left, &right);
    machine.locate(result, at)
}

/// What a statement has returned, or else `nil`.
#[inline(always)]
pub(super) fn value_of_flow(machine: &mut Machine, flow: Flow, level: Level) -> Value {
    if flow == Flow::Return { take_returned(machine, level) } else { Value::Nil }
}

#[inline(always)]
pub(super) fn take_returned(machine: &mut Machine, level: Level) -> Value {
    machine.has_returned |= level == Level::Top;
    std::mem::take(&mut machine.returned)
}

#[cold]
pub(super) fn not_a_bool(
    machine: &mut Machine,
    value: Value,
    asker: Asker,
    span: Span,
) -> Result<bool, Stop> {
    let keyword = match asker {
        Asker::If => "if",
        Asker::While => "while",
        Asker::Not => "not",
        Asker::And => "and",
        Asker::Or => "or",
    };
    let fault = Fault::new(
        Code::WrongType,
        format!("`{keyword}` needs a bool, but got {}", value.a_type()),
    )
    .with_label(format!("this is {}", brief(&value)));
    let fault = match asker {
        Asker::Or if !value.is_number() => fault.with_note("`x ?? y` gives y where x is `nil`"),
        _ => fault,
    };
    Err(machine.fail(
        fault.with_note(
            "nothing else counts as true or false; compare it, as in `n != 0` or `x != nil`",
        ),
        span,
    ))
}
