//! Data is held against its declared type, and converted where that says so.

use ellone_checker::{Form, FormId, Kinds, Need, Others, Property, Schema, with_room};
use ellone_diagnostics::Code;
use ellone_diagnostics::words::{count, list, quote, string_literal, with_article};

use super::property;
use super::scalars::{as_decimal_text, converted};
use crate::api::convert::{key_as_int, key_as_text};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Items, List, Map, Value as Raw, brief};

const DEEPEST: usize = if cfg!(target_family = "wasm") { 100 } else { 1000 };
/// Forms of a union that were tried in vain may cost so many parts, and some times the others.
const SPARE_WASTE: usize = 100_000;
const WASTE_PER_PART: usize = 64;
const STRINGS_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    /// To a script, which then finds just what the type says.
    In,
    /// From a script; only a range is changed, into a list.
    Out,
    /// The same for serde, which takes a decimal as a string.
    OutAsData,
}

/// `name` is how a message calls the whole. Only what is needed of it is looked at.
pub fn conform(
    budget: &mut Budget,
    value: &mut Raw,
    (schema, need): (&Schema, &Need),
    direction: Direction,
    name: &str,
) -> Result<(), Fault> {
    if let Form::Plain(kinds) = schema[schema.root]
        && value.kind().meets(kinds)
    {
        return Ok(());
    }
    let mut walk = Walk { budget, schema, direction, depth: 0, parts: 0, waste: 0 };
    walk.fit(value, schema.root, need).map_err(|problem| match *problem {
        Problem::Fault(fault) => fault,
        Problem::Misfit { way, complaint } => {
            let way: String = way.into_iter().rev().collect();
            match direction {
                Direction::In => Fault::new(
                    Code::BadInput,
                    format!("the input {} {complaint}", quote(&format!("{name}{way}"))),
                ),
                _ if way.is_empty() => Fault::new(Code::WrongType, format!("{name} {complaint}")),
                _ => Fault::new(Code::WrongType, format!("{} of {name} {complaint}", quote(&way))),
            }
        }
    })
}

enum Problem {
    Fault(Fault),
    /// The last step of the way comes first.
    Misfit {
        way: Vec<String>,
        complaint: String,
    },
}

type Fitting = Result<(), Box<Problem>>;

impl From<Fault> for Box<Problem> {
    fn from(fault: Fault) -> Self {
        Box::new(Problem::Fault(fault))
    }
}

#[cold]
fn misfit(complaint: String) -> Box<Problem> {
    Box::new(Problem::Misfit { way: Vec::new(), complaint })
}

#[cold]
fn under(key: &Raw, mut problem: Box<Problem>) -> Box<Problem> {
    if let Problem::Misfit { way, .. } = &mut *problem {
        way.push(match key {
            Raw::Text(name) if ellone_lexer::is_name(name.as_str()) => {
                format!(".{}", name.as_str())
            }
            other => format!("[{}]", brief(other)),
        });
    }
    problem
}

struct Walk<'a> {
    budget: &'a mut Budget,
    schema: &'a Schema,
    direction: Direction,
    depth: usize,
    parts: usize,
    waste: usize,
}

impl<'a> Walk<'a> {
    fn fit(&mut self, value: &mut Raw, id: FormId, need: &Need) -> Fitting {
        self.budget.spend_few(1)?;
        self.parts += 1;
        let alternatives = self.schema.alternatives(&id);
        if alternatives.iter().any(|&form| self.is_finished(value, form)) {
            return Ok(());
        }
        if let Raw::Range(_) = value
            && let Some(items) = Items::of(value)
            && self.schema.kinds(id).meets(Kinds::LIST)
        {
            *value = items.into_list(self.budget)?.into();
        }
        if !matches!(value, Raw::List(_) | Raw::Map(_)) {
            return self.convert(value, id);
        }
        if self.depth == DEEPEST {
            let message =
                format!("data nested more than {DEEPEST} deep cannot be held against its type");
            return Err(Fault::new(Code::DataTooDeep, message).into());
        }
        self.depth += 1;
        let result = with_room(|| self.fit_one_of(value, id, need));
        self.depth -= 1;
        result
    }

    /// Whether a value fits as it is, with no look at its parts.
    #[inline]
    fn is_finished(&self, value: &Raw, id: FormId) -> bool {
        match (&self.schema[id], value) {
            (Form::Plain(kinds), _) => value.kind().meets(*kinds),
            (Form::Decimal, _) if self.direction == Direction::Out => value.is_number(),
            (Form::Decimal, _) => {
                self.direction == Direction::In && value.kind().meets(Kinds::EXACT)
            }
            (Form::Choice(strings), Raw::Text(text)) => {
                strings.iter().any(|own| **own == *text.as_str())
            }
            (Form::Among(ints), Raw::Int(int)) => ints.contains(int),
            (Form::Object(name), _) => {
                value.kind() == Kinds::OBJECT && **name == *value.type_name()
            }
            _ => false,
        }
    }

    fn convert(&mut self, value: &mut Raw, id: FormId) -> Fitting {
        let kinds = self.schema.kinds(id);
        let new = match self.direction {
            Direction::In => {
                let wants_decimal = self
                    .schema
                    .alternatives(&id)
                    .iter()
                    .any(|&form| self.schema[form] == Form::Decimal);
                converted(self.budget, value, kinds, wants_decimal)?.filter(|new| {
                    self.schema.alternatives(&id).iter().any(|&form| self.is_finished(new, form))
                })
            }
            Direction::OutAsData if kinds.meets(Kinds::FRACTION) && value.is_number() => {
                let advice = || {
                    format!(
                        "is {}, which a decimal cannot hold exactly; round it, as in `round(x, 2)`",
                        brief(value)
                    )
                };
                Some(as_decimal_text(self.budget, value)?.ok_or_else(|| misfit(advice()))?)
            }
            Direction::Out | Direction::OutAsData => None,
        };
        *value = new.ok_or_else(|| self.of_other_type(value, id))?;
        Ok(())
    }

    #[cold]
    fn of_other_type(&self, value: &Raw, id: FormId) -> Box<Problem> {
        let mut wanted = Vec::new();
        for &form in self.schema.alternatives(&id) {
            match &self.schema[form] {
                Form::Decimal => wanted.push("a decimal".to_owned()),
                Form::Choice(strings) if strings.len() > STRINGS_SHOWN => {
                    wanted.push(format!("one of {} strings", strings.len()))
                }
                Form::Choice(strings) => {
                    wanted.extend(strings.iter().map(|own| string_literal(own)))
                }
                Form::Among(ints) if ints.len() > STRINGS_SHOWN => {
                    wanted.push(format!("one of {} ints", ints.len()))
                }
                Form::Among(ints) => wanted.extend(ints.iter().map(i64::to_string)),
                Form::Plain(kinds)
                    if kinds.meets(Kinds::INSTANT) && matches!(value, Raw::Text(_)) =>
                {
                    wanted.push(
                        kinds.words(None).replace("instant", "instant with an offset such as `Z`"),
                    );
                }
                Form::Plain(Kinds::TRUE) => wanted.push("true".to_owned()),
                Form::Plain(Kinds::FALSE) => wanted.push("false".to_owned()),
                Form::Object(name) => wanted.push(with_article(name)),
                _ => wanted.push(self.schema.kinds(form).words(None)),
            }
        }
        wanted.dedup();
        misfit(format!("must be {}, but is {}", list(&wanted, "or"), brief(value)))
    }

    /// `value` is a list or a map.
    fn fit_one_of(&mut self, value: &mut Raw, id: FormId, need: &Need) -> Fitting {
        let (schema, kind) = (self.schema, value.kind());
        let alike =
            schema.alternatives(&id).iter().copied().filter(|&form| schema.kinds(form) == kind);
        let mut ranked = match (alike.clone().next(), alike.clone().nth(1)) {
            (None, _) => return Err(self.of_other_type(value, id)),
            (Some(only), None) => return self.fit_parts(value, only, need),
            _ => alike.map(|form| (self.distance(value, form), form)).collect::<Vec<_>>(),
        };
        self.budget.spend(ranked.len().saturating_mul(value.length().unwrap_or(0)))?;
        ranked.sort_by_key(|&(distance, _)| distance);
        if ranked[0].0.0
            && let Some(problem) = self.unknown_tag(value, &ranked)
        {
            return Err(problem);
        }
        ranked.truncate(ranked.partition_point(|((has_other_tag, _), _)| !has_other_tag).max(1));
        let mut nearest = None;
        for &(_, form) in &ranked {
            let (mut attempt, parts) = (value.clone(), self.parts);
            match self.fit_parts(&mut attempt, form, need) {
                Ok(()) => {
                    self.refuse_loss(value, &attempt, &ranked)?;
                    *value = attempt;
                    return Ok(());
                }
                Err(problem) if matches!(*problem, Problem::Fault(_)) => return Err(problem),
                Err(problem) => _ = nearest.get_or_insert(problem),
            }
            self.waste += std::mem::replace(&mut self.parts, parts) - parts;
            if self.waste > SPARE_WASTE + WASTE_PER_PART * self.parts {
                return Err(Fault::new(
                    Code::BadInput,
                    "this data could be too many of its type's forms; give them a tag",
                )
                .into());
            }
        }
        nearest.map_or(Ok(()), Err)
    }

    /// A map that is several of a union's records at once must not lose what one of them declares.
    fn refuse_loss(&mut self, old: &Raw, new: &Raw, forms: &[((bool, usize), FormId)]) -> Fitting {
        let (Raw::Map(old), Raw::Map(new)) = (old, new) else { return Ok(()) };
        for &(_, form) in forms {
            let Form::Record(properties, _) = &self.schema[form] else { continue };
            let declared =
                || old.iter().filter_map(|(key, _)| Some((key, property_at(properties, key)?)));
            let required = properties.iter().filter(|own| own.is_required).count();
            if declared().filter(|(_, own)| own.is_required).count() < required {
                continue;
            }
            for (key, _) in declared() {
                if new.position(self.budget, key)?.is_none() {
                    return Err(misfit(format!(
                        "is several of its type's forms at once, so {} would be lost",
                        brief(key)
                    )));
                }
            }
        }
        Ok(())
    }

    /// Whether a tag of a map is not the record's, and in how many keys they differ.
    fn distance(&self, value: &Raw, id: FormId) -> (bool, usize) {
        let (Raw::Map(map), Form::Record(properties, others)) = (value, &self.schema[id]) else {
            return (false, 0);
        };
        let (mut has_other_tag, mut differences) =
            (false, properties.iter().filter(|own| own.is_required).count());
        for (key, value) in map.iter() {
            match property_at(properties, key) {
                Some(own) => {
                    has_other_tag |=
                        matches!(self.schema[own.form], Form::Choice(_) | Form::Among(_))
                            && own.is_required
                            && !self.is_finished(value, own.form);
                    differences -= usize::from(own.is_required);
                }
                None => differences += usize::from(!matches!(others, Others::Allowed(..))),
            }
        }
        (has_other_tag, differences)
    }

    /// For a map with a tag that none of the records has.
    #[cold]
    fn unknown_tag(&self, value: &Raw, forms: &[((bool, usize), FormId)]) -> Option<Box<Problem>> {
        let Raw::Map(map) = value else { return None };
        map.iter().find_map(|(key, tag)| {
            let mut all = Vec::new();
            for &(_, form) in forms.iter().take(STRINGS_SHOWN) {
                let Form::Record(properties, _) = &self.schema[form] else { return None };
                let own =
                    property_at(properties, key).filter(|own| !self.is_finished(tag, own.form))?;
                let Form::Choice(strings) = &self.schema[own.form] else { return None };
                all.extend(strings.iter().take(STRINGS_SHOWN).map(|own| string_literal(own)));
            }
            all.extend((forms.len() > STRINGS_SHOWN).then(|| "another tag".to_owned()));
            Some(under(key, misfit(format!("must be {}, but is {}", list(&all, "or"), brief(tag)))))
        })
    }

    fn fit_parts(&mut self, value: &mut Raw, id: FormId, need: &Need) -> Fitting {
        match (&self.schema[id], value) {
            (Form::List(_, true), Raw::List(items)) if items.is_empty() => {
                Err(misfit("must have an item".to_owned()))
            }
            (Form::List(item, _), Raw::List(items)) => self.fit_items(items, |_| *item, need),
            (Form::Tuple(parts), Raw::List(items)) if parts.len() != items.len() => Err(misfit(
                format!("must have {}, but has {}", count(parts.len(), "item"), items.len()),
            )),
            (Form::Tuple(parts), Raw::List(items)) => self.fit_items(items, |at| parts[at], need),
            (Form::Record(properties, others), Raw::Map(map)) => {
                let map = Map::unshared(map, self.budget)?;
                self.fit_record(map, properties, *others, need)
            }
            _ => Ok(()),
        }
    }

    fn fit_items(
        &mut self,
        items: &mut std::rc::Rc<List>,
        form: impl Fn(usize) -> FormId,
        need: &Need,
    ) -> Fitting {
        let Some(need) = need.of_items() else { return Ok(()) };
        self.budget.spend(items.len())?;
        for at in 0..items.len() {
            if !self.is_finished(&items[at], form(at)) {
                let item = &mut List::unshared(items, self.budget)?[at];
                self.fit(item, form(at), need)
                    .map_err(|problem| under(&Raw::count(at), problem))?;
            }
        }
        Ok(())
    }

    fn fit_record(
        &mut self,
        map: &mut Map,
        properties: &[Property],
        others: Others,
        need: &Need,
    ) -> Fitting {
        self.budget.spend(map.len())?;
        let (mut found, mut has_wrong_keys) = (0, false);
        for (key, value) in map.iter_mut() {
            let own = property_at(properties, key);
            let form = match (own, others) {
                (Some(own), _) => own.form,
                (None, Others::Allowed(keys, form)) => {
                    has_wrong_keys |= !key.kind().meets(keys);
                    form
                }
                (None, Others::Refused) => {
                    return Err(misfit(format!("cannot have the key {}", brief(key))));
                }
                (None, Others::Hidden) => {
                    has_wrong_keys = true;
                    continue;
                }
            };
            let need = if let Raw::Text(name) = key {
                need.of_key(name.as_str())
            } else {
                need.of_other_key()
            };
            let Some(need) = need else { continue };
            found += usize::from(own.is_some());
            let is_absent = matches!(value, Raw::Nil) && own.is_some_and(|own| !own.is_required);
            if !is_absent && !self.is_finished(value, form) {
                self.fit(value, form, need).map_err(|problem| under(key, problem))?;
            }
        }
        if has_wrong_keys && self.direction == Direction::In {
            *map = self.with_right_keys(map, properties, others)?;
        }
        let is_all_needed = need.of_items().is_some();
        if found == if is_all_needed { properties.len() } else { need.fields.len() } {
            return Ok(());
        }
        for own in properties.iter().filter(|own| need.of_key(&own.name).is_some()) {
            self.fill(map, own)?;
        }
        Ok(())
    }

    /// Gives a map a property that it may lack.
    fn fill(&mut self, map: &mut Map, own: &Property) -> Fitting {
        let key = Raw::text(self.budget, &own.name)?;
        if map.position(self.budget, &key)?.is_some() {
            return Ok(());
        }
        // Serde leaves out a `None` on request, and reads one where a key is absent.
        if own.is_required
            && !(self.direction != Direction::In && self.schema.kinds(own.form).meets(Kinds::NIL))
        {
            return Err(under(&key, misfit("is missing".to_owned())));
        }
        if self.direction == Direction::In {
            map.push_new(self.budget, key, Raw::Nil)?;
        }
        Ok(())
    }

    /// Without the hidden keys, and with ints and strings as the type has them.
    fn with_right_keys(
        &mut self,
        map: &Map,
        properties: &[Property],
        others: Others,
    ) -> Result<Map, Box<Problem>> {
        let mut right = Map::with_capacity(self.budget, map.len())?;
        for (key, value) in map.iter() {
            let new = match others {
                _ if property_at(properties, key).is_some() => key.copy(),
                Others::Allowed(Kinds::INT, _) => key_as_int(self.budget, key.copy())?,
                Others::Allowed(..) => key_as_text(self.budget, key)?,
                Others::Hidden | Others::Refused => continue,
            };
            let is_wrong = matches!(others, Others::Allowed(keys, _) if !new.kind().meets(keys))
                || property_at(properties, &new).is_some() && !matches!(key, Raw::Text(_));
            if is_wrong && property_at(properties, key).is_none()
                || right.position(self.budget, &new)?.is_some()
            {
                return Err(misfit(format!("cannot have the key {}", brief(key))));
            }
            right.push_new(self.budget, new, value.copy())?;
        }
        Ok(right)
    }
}

#[inline]
fn property_at<'p>(properties: &'p [Property], key: &Raw) -> Option<&'p Property> {
    if let Raw::Text(name) = key { property(properties, name.as_str()) } else { None }
}
