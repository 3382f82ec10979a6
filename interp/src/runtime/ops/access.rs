//! Reading and changing the parts of a value: indices, slices and keys.

use dashu_int::IBig;
use ellone_diagnostics::Code;
use ellone_diagnostics::words::{count, list, shorten, string_literal};
use ellone_lexer::is_name;

use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{List, Map, Range, Value, brief, scalar, words};
use ellone_checker::nearest;

/// `container.name`, or the same in brackets. The name is a part of the script, and so paid for.
#[inline]
pub fn field(budget: &mut Budget, container: &Value, name: &Value) -> Result<Value, Fault> {
    if let (Value::Map(map), Value::Text(name)) = (container, name)
        && let Some(at) = map.position_of_text(name)
    {
        return Ok(map.at(at).copy());
    }
    get(budget, container, name)
}

/// `container[key]`.
#[inline]
pub fn get(budget: &mut Budget, container: &Value, key: &Value) -> Result<Value, Fault> {
    find(budget, container, key)?.ok_or_else(|| absent(container, key))
}

/// `container[key]`, or `None` for a key that is missing or an index out of range.
#[inline]
pub fn find(budget: &mut Budget, container: &Value, key: &Value) -> Result<Option<Value>, Fault> {
    match (container, key) {
        (Value::Map(map), _) => Ok(map.get(budget, key)?.map(Value::copy)),
        (Value::List(list), Value::Int(_) | Value::Big(_)) => {
            Ok(resolve(key, list.len()).map(|at| list[at].copy()))
        }
        (Value::Text(text), Value::Int(_) | Value::Big(_)) => resolve(key, text.len())
            .and_then(|at| text.slice(at..at + 1).chars().next())
            .map(|scalar| budget.scalar(scalar))
            .transpose(),
        (Value::List(_) | Value::Text(_) | Value::Range(_), Value::Range(range))
            if !range.step.is_one() =>
        {
            let fault = Fault::new(Code::BadValue, "a slice has no step").with_label(brief(key));
            Err(fault.with_note("write `map(indices, fn(i) = xs[i])`"))
        }
        (Value::Object(object), Value::Text(name)) => {
            object.data().field(budget, name.as_str()).map(Some)
        }
        (Value::List(list), Value::Range(range)) => {
            let part = clamp_to(budget, range, list.len())?;
            Ok(Some(List::from_slice(budget, &list[part])?.into()))
        }
        (Value::Text(text), Value::Range(range)) => {
            let part = clamp_to(budget, range, text.len())?;
            Value::text(budget, text.slice(part)).map(Some)
        }
        (Value::Range(range), Value::Int(_) | Value::Big(_) | Value::Range(_)) => {
            find_in_range(budget, range, key)
        }
        (
            Value::List(_)
            | Value::Text(_)
            | Value::Range(_)
            | Value::Function(_)
            | Value::Object(_)
            | scalar!(),
            _,
        ) => Err(cannot_index(container, key)),
    }
}

fn find_in_range(budget: &mut Budget, range: &Range, key: &Value) -> Result<Option<Value>, Fault> {
    budget.spend(range.cost())?;
    if let Value::Range(part) = key {
        budget.spend(part.cost())?;
        let (start, end) = clamp(part, range.len());
        return Ok(Some(
            Range::stepping(budget, range.at(&start), range.at(&end), range.step.clone())?.into(),
        ));
    }
    budget.spend(key.as_integer().map_or(0, |index| words(&index) / 4))?;
    let length = range.len();
    let index = key.as_integer().map(|index| from_either_end(&index, &length));
    let index = index.filter(|index| (IBig::ZERO..length).contains(index));
    index.map(|index| Value::integer(budget, range.at(&index))).transpose()
}

/// The position that an index means, from the end if it is negative.
#[inline(always)]
pub fn resolve(index: &Value, length: usize) -> Option<usize> {
    let Value::Int(index) = *index else { return None };
    usize::try_from(if index < 0 { index + length as i64 } else { index })
        .ok()
        .filter(|&at| at < length)
}

fn from_either_end(index: &IBig, length: &IBig) -> IBig {
    if *index < IBig::ZERO { index + length } else { index.clone() }
}

fn clamp(range: &Range, length: IBig) -> (IBig, IBig) {
    let start = from_either_end(&range.start, &length).clamp(IBig::ZERO, length.clone());
    let end = (from_either_end(&range.end, &length) + u8::from(range.is_inclusive))
        .clamp(start.clone(), length);
    (start, end)
}

fn clamp_to(
    budget: &mut Budget,
    range: &Range,
    length: usize,
) -> Result<std::ops::Range<usize>, Fault> {
    budget.spend(range.cost())?;
    let (start, end) = clamp(range, length.into());
    Ok(usize::try_from(start).unwrap_or(length)..usize::try_from(end).unwrap_or(length))
}

/// The part of `container` under `key`, to be changed; shared data on the way is copied first.
pub fn part_mut<'v>(
    budget: &mut Budget,
    container: &'v mut Value,
    key: &Value,
) -> Result<&'v mut Value, Fault> {
    match container {
        Value::List(list) => match resolve(key, list.len()) {
            Some(at) => Ok(&mut List::unshared(list, budget)?[at]),
            None => Err(cannot_change(&Value::List(list.clone()), key)),
        },
        Value::Map(map) => match map.position(budget, key)? {
            Some(at) => Ok(Map::unshared(map, budget)?.at_mut(at)),
            None => Err(missing_key(map, key)),
        },
        Value::Text(_) | Value::Range(_) | Value::Function(_) | Value::Object(_) | scalar!() => {
            Err(cannot_change(container, key))
        }
    }
}

/// `container[key] = value`, which adds the key to a map that lacks it.
#[inline]
pub fn set(
    budget: &mut Budget,
    container: &mut Value,
    key: &Value,
    value: Value,
) -> Result<(), Fault> {
    match container {
        Value::Map(map) => Map::unshared(map, budget)?.insert(budget, key, value),
        _ => part_mut(budget, container, key).map(|part| part.set(value)),
    }
}

#[cold]
pub fn absent(container: &Value, key: &Value) -> Fault {
    let size = match container {
        Value::Map(map) => return missing_key(map, key),
        Value::List(list) => count(list.len(), "item"),
        Value::Text(text) => count(text.len(), "character"),
        _ => format!("the items {}", brief(container)),
    };
    Fault::new(
        Code::IndexOutOfRange,
        format!("index {} is out of range: this {} has {size}", brief(key), container.type_name()),
    )
    .with_note("indices count from 0, or from -1 at the end")
}

#[cold]
fn missing_key(map: &Map, key: &Value) -> Fault {
    const KEYS_SEARCHED: usize = 1000;
    const KEYS_SHOWN: usize = 6;
    let fault = Fault::new(Code::MissingKey, format!("this map has no key {}", brief(key)));
    let names = map.iter().take(KEYS_SEARCHED).filter_map(|(key, _)| {
        if let Value::Text(name) = key { Some(name.as_str()) } else { None }
    });
    let near = if let Value::Text(name) = key { nearest(name.as_str(), names) } else { None };
    let fault = match near {
        Some(name) => fault.with_note(format!("did you mean {}?", string_literal(name))),
        None if (1..=KEYS_SHOWN).contains(&map.len()) => fault.with_note(format!(
            "it has {}",
            list(&map.iter().map(|(key, _)| brief(key)).collect::<Vec<_>>(), "and")
        )),
        None => fault,
    };
    fault.with_note("`m?.key`, `get(m, key, default)` and `key in m` allow for a missing key")
}

#[cold]
fn cannot_index(container: &Value, key: &Value) -> Fault {
    let fault = match container {
        Value::List(_) | Value::Text(_) | Value::Range(_) => {
            let message = format!(
                "the index of {} must be an int or a range, but this is {}",
                container.a_type(),
                key.a_type()
            );
            Fault::new(Code::WrongType, message).with_label(brief(key))
        }
        _ => Fault::new(
            Code::WrongType,
            format!("{} has no items or keys, so it has no {}", container.a_type(), brief(key)),
        )
        .with_label(brief(container)),
    };
    match key {
        Value::Text(name) if matches!(container, Value::Nil) && is_name(name.as_str()) => {
            fault.with_note(format!("`?.{}` gives `nil` for `nil`", shorten(name.as_str(), 40)))
        }
        Value::Text(name) => fault.of_field(name.as_str()),
        Value::Float(_) | Value::Fraction(_) => {
            fault.with_note("`div` divides two ints and gives an int")
        }
        _ => fault,
    }
}

#[cold]
fn cannot_change(container: &Value, key: &Value) -> Fault {
    match (container, key) {
        (Value::List(_), Value::Int(_) | Value::Big(_)) => absent(container, key),
        (Value::List(_), Value::Range(_)) => {
            Fault::new(Code::WrongType, "a slice is a copy, and cannot be changed in place")
        }
        (Value::Object(object), _) if !object.data().is_data() => Fault::new(
            Code::WrongType,
            format!("the fields of {} can only be read", container.a_type()),
        ),
        (Value::Text(_) | Value::Range(_) | Value::Object(_), _) => Fault::new(
            Code::WrongType,
            format!("a part of {} cannot be changed; make a new one", container.a_type()),
        )
        .with_label(brief(container)),
        _ => cannot_index(container, key),
    }
}
