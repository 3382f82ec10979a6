//! JSON Schema to forms.
//!
//! A value must satisfy a schema together with all that its `$ref` and `allOf` lead to, so a form is
//! made for each such set of schemas, once. Keywords that only restrict values, such as `minimum`,
//! say nothing of types and are passed over.

use std::collections::BTreeMap;
use std::sync::Arc;

use ellone_checker::{Form, FormId, Kinds, Others, Property, Schema, did_you_mean};
use ellone_diagnostics::words::quote;
use foldhash::{HashMap, HashSet};
use serde_json::Value as Json;

use super::json_text::Document;
use crate::api::Error;

/// Names one of the host's types, or a kind that JSON Schema has no word for.
pub const OWN_TYPE: &str = "x-ellone-type";
/// What schemars says of a decimal.
const DECIMAL_PATTERNS: [&str; 2] = [r"^-?\d+(\.\d+)?$", r"^-?\d+(\.\d+)?([eE]\d+)?$"];
/// How what pydantic says of one begins.
const DECIMAL_PATTERN_START: &str = r"^(?!^[-+.]*$)[+-]?0*";
/// What schemars says of the keys of a map that has ints for them.
pub const INT_PATTERNS: [&str; 2] = [r"^-?\d+$", r"^\d+$"];
/// Unions inside unions multiply. Past this much work, what is left is "any".
const MOST_WORK: usize = 2_000_000;

const TYPES: [(&str, Kinds); 7] = [
    ("null", Kinds::NIL),
    ("boolean", Kinds::BOOL),
    ("integer", Kinds::INT),
    ("number", Kinds::NUMBER),
    ("string", Kinds::STRING),
    ("array", Kinds::LIST),
    ("object", Kinds::MAP),
];

const TIME_FORMATS: [(&str, Kinds); 3] =
    [("date", Kinds::DATE), ("date-time", Kinds::INSTANT), ("datetime", Kinds::INSTANT)];

/// Whether a keyword's value has the right shape, and what that is.
type Shape = (fn(&Json) -> bool, &'static str);

const SCHEMA: Shape = (|json| json.is_object() || json.is_boolean(), "a schema");
const OBJECT: Shape = (Json::is_object, "an object");
const ARRAY: Shape = (Json::is_array, "an array");
const STRING: Shape = (Json::is_string, "a string");

/// The keywords that bear on a type by themselves.
const KEYWORDS: [(&str, Shape); 15] = [
    ("type", (|json| json.is_string() || json.is_array(), "a string or an array")),
    ("enum", ARRAY),
    ("const", (|_| true, "")),
    ("format", STRING),
    ("pattern", STRING),
    ("nullable", (Json::is_boolean, "true or false")),
    ("properties", OBJECT),
    (
        "required",
        (
            |json| json.as_array().is_some_and(|all| all.iter().all(Json::is_string)),
            "an array of names",
        ),
    ),
    ("additionalProperties", SCHEMA),
    ("patternProperties", OBJECT),
    ("items", (|json| SCHEMA.0(json) || json.is_array(), "a schema")),
    ("prefixItems", ARRAY),
    ("minItems", (Json::is_number, "a number")),
    ("not", SCHEMA),
    (OWN_TYPE, STRING),
];

/// Schemas that all hold for one value.
#[derive(Clone, Default)]
struct Conjunction<'a> {
    plain: Vec<&'a Json>,
    /// The arrays of `anyOf` and `oneOf` from which none has been chosen yet.
    choices: Vec<&'a Json>,
}

impl<'a> Conjunction<'a> {
    fn all(&self, keyword: &str) -> impl Iterator<Item = &'a Json> {
        self.plain.iter().filter_map(move |schema| schema.get(keyword))
    }

    fn has_text(&self, keyword: &str, texts: &[&str]) -> bool {
        self.all(keyword)
            .filter_map(Json::as_str)
            .any(|text| texts.iter().any(|own| own.eq_ignore_ascii_case(text)))
    }
}

pub struct Reader<'a> {
    document: &'a Document,
    forms: Vec<Form>,
    /// By the addresses in their conjunctions.
    known: HashMap<Vec<usize>, FormId>,
    pending: Vec<(FormId, Conjunction<'a>)>,
    work: usize,
}

fn items(array: &Json) -> &[Json] {
    array.as_array().map_or(&[], Vec::as_slice)
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Document) -> Self {
        Reader {
            document,
            forms: Vec::new(),
            known: HashMap::default(),
            pending: Vec::new(),
            work: 0,
        }
    }

    /// `schema` is a part of the document.
    pub fn add(&mut self, schema: &'a Json) -> Result<FormId, Error> {
        self.form_of(Conjunction::default(), vec![schema])
    }

    pub fn finish(&mut self) -> Result<Arc<[Form]>, Error> {
        let mut next = 0;
        while self.work < MOST_WORK
            && let Some((id, conjunction)) = self.pending.get_mut(next)
        {
            let (id, conjunction) = (*id, std::mem::take(conjunction));
            self.forms[id.0] = self.form(conjunction)?;
            next += 1;
        }
        Ok(Schema::finished(self.forms.clone()))
    }

    fn push(&mut self, form: Form) -> FormId {
        self.forms.push(form);
        FormId(self.forms.len() - 1)
    }

    /// The place of the form for which `conjunction` and `more` all hold.
    fn form_of(
        &mut self,
        mut conjunction: Conjunction<'a>,
        mut more: Vec<&'a Json>,
    ) -> Result<FormId, Error> {
        let mut seen = HashSet::default();
        while self.work < MOST_WORK
            && let Some(schema) = more.pop()
        {
            self.work += 1;
            if !SCHEMA.0(schema) {
                return Err(self
                    .document
                    .error(schema, "a type must be a schema, such as {\"type\": \"string\"}"));
            }
            if !seen.insert(std::ptr::from_ref(schema)) {
                continue;
            }
            let mut is_plain = false;
            for (keyword, shape) in KEYWORDS {
                is_plain |= self.keyword(schema, keyword, shape)?.is_some();
            }
            conjunction.plain.extend(is_plain.then_some(schema));
            for keyword in ["anyOf", "oneOf"] {
                conjunction.choices.extend(self.keyword(schema, keyword, ARRAY)?);
            }
            more.extend(self.keyword(schema, "allOf", ARRAY)?.into_iter().flat_map(items));
            if let Some(reference) = self.keyword(schema, "$ref", STRING)? {
                more.extend(self.follow(reference)?);
            }
        }
        for part in [&mut conjunction.plain, &mut conjunction.choices] {
            let mut seen = HashSet::default();
            part.retain(|&json| seen.insert(std::ptr::from_ref(json)));
        }
        let all = conjunction.plain.iter().chain(&conjunction.choices);
        let key: Vec<usize> = all.map(|&json| std::ptr::from_ref(json).addr()).collect();
        self.work += 1 + key.len();
        if let Some(&id) = self.known.get(&key).filter(|_| more.is_empty()) {
            return Ok(id);
        }
        let id = self.push(Form::Plain(Kinds::ANY));
        self.known.insert(key, id);
        self.pending.push((id, conjunction));
        Ok(id)
    }

    fn keyword(
        &self,
        schema: &'a Json,
        keyword: &str,
        (fits, wanted): Shape,
    ) -> Result<Option<&'a Json>, Error> {
        match schema.get(keyword) {
            Some(value) if !fits(value) => {
                Err(self.document.error(value, format!("{} must be {wanted}", quote(keyword))))
            }
            value => Ok(value),
        }
    }

    /// `None` for an anchor, which is not understood.
    fn follow(&self, reference: &Json) -> Result<Option<&'a Json>, Error> {
        let text = reference.as_str().unwrap_or("");
        let Some(pointer) = text.strip_prefix('#').map(without_escapes) else {
            let message =
                "a `$ref` is not followed out of its file; put what it names under `$defs`";
            return Err(self.document.error(reference, message));
        };
        if !pointer.is_empty() && !pointer.starts_with('/') {
            return Ok(None);
        }
        let root: &'a Json = &self.document.root;
        root.pointer(&pointer).map(Some).ok_or_else(|| {
            let (parent, name) = pointer.rsplit_once('/').unwrap_or_default();
            let siblings = root
                .pointer(parent)
                .and_then(Json::as_object)
                .into_iter()
                .flat_map(|all| all.keys());
            let hint = did_you_mean(name, siblings.map(String::as_str));
            self.document
                .error(reference, format!("there is nothing at {} in this file{hint}", quote(text)))
        })
    }

    fn form(&mut self, mut conjunction: Conjunction<'a>) -> Result<Form, Error> {
        let is_nullable = conjunction.all("nullable").any(|value| value == true);
        let mut parts = Vec::new();
        if let Some(choice) = conjunction.choices.pop() {
            for branch in items(choice) {
                parts.push(self.form_of(conjunction.clone(), vec![branch])?);
                if self.work >= MOST_WORK {
                    return Ok(Form::Plain(Kinds::ANY));
                }
            }
        } else {
            let mut forms = self.alternatives(&conjunction)?;
            if forms.len() == 1 && !is_nullable {
                return Ok(forms.remove(0));
            }
            parts.extend(forms.into_iter().map(|form| self.push(form)));
        }
        parts.extend(is_nullable.then(|| self.push(Form::Plain(Kinds::NIL))));
        Ok(Form::Union(parts.into()))
    }

    /// The kinds that `type` allows, if it stands anywhere.
    fn kinds(&self, conjunction: &Conjunction) -> Result<Option<Kinds>, Error> {
        let mut allowed: Option<Kinds> = None;
        for value in conjunction.all("type") {
            let mut kinds = Kinds::NONE;
            for name in if value.is_array() { items(value) } else { std::slice::from_ref(value) } {
                let found = TYPES.iter().find(|(own, _)| name == own).ok_or_else(|| {
                    let hint = did_you_mean(
                        name.as_str().unwrap_or(""),
                        TYPES.iter().map(|(own, _)| *own),
                    );
                    self.document.error(
                        name,
                        format!("JSON Schema has no type {}{hint}", quote(&name.to_string())),
                    )
                })?;
                kinds |= found.1;
            }
            allowed = Some(allowed.map_or(kinds, |earlier| earlier & kinds));
        }
        Ok(allowed)
    }

    /// None if no value satisfies it.
    fn alternatives(&mut self, conjunction: &Conjunction<'a>) -> Result<Vec<Form>, Error> {
        if conjunction.all("not").any(|schema| schema.as_object().is_some_and(|all| all.is_empty()))
        {
            return Ok(Vec::new());
        }
        if let Some(name) = conjunction.all(OWN_TYPE).find_map(Json::as_str) {
            let kinds = Kinds::named(name);
            return Ok(vec![if kinds == Kinds::FUNCTION {
                Form::Plain(kinds)
            } else {
                Form::Object(name.into())
            }]);
        }
        let has = |keywords: &[&str]| {
            keywords.iter().any(|keyword| conjunction.all(keyword).next().is_some())
        };
        let stated = self.kinds(conjunction)?;
        if let Some(values) = self.listed_values(conjunction) {
            return Ok(forms_of_values(&values, stated.unwrap_or(Kinds::ALL)));
        }
        let has_decimal_format = conjunction.has_text("format", &["decimal"]);
        let has_time_format = conjunction.has_text("format", &TIME_FORMATS.map(|(name, _)| name));
        let mut kinds = match stated {
            Some(kinds) => kinds,
            None if has(&["properties", "additionalProperties"]) => Kinds::MAP,
            None if has(&["items", "prefixItems"]) => Kinds::LIST,
            None if has_decimal_format || has_time_format => Kinds::STRING,
            None => return Ok(vec![Form::Plain(Kinds::ANY)]),
        };
        let mut forms = Vec::new();
        if kinds.meets(Kinds::MAP) {
            forms.push(self.record(conjunction)?);
        }
        if kinds.meets(Kinds::LIST) {
            forms.push(self.list(conjunction)?);
        }
        let is_decimal = has_decimal_format
            || conjunction.has_text("pattern", &DECIMAL_PATTERNS)
            || conjunction
                .all("pattern")
                .filter_map(Json::as_str)
                .any(|pattern| pattern.starts_with(DECIMAL_PATTERN_START));
        if is_decimal && kinds.meets(Kinds::STRING | Kinds::FLOAT) {
            forms.push(Form::Decimal);
            kinds = kinds - Kinds::STRING - Kinds::NUMBER;
        }
        for (format, kind) in TIME_FORMATS {
            if cfg!(feature = "dates")
                && kinds.meets(Kinds::STRING)
                && conjunction.has_text("format", &[format])
            {
                kinds = (kinds - Kinds::STRING) | kind;
            }
        }
        let rest = kinds - Kinds::MAP - Kinds::LIST;
        forms.extend((!rest.is_empty()).then_some(Form::Plain(rest)));
        Ok(forms)
    }

    /// The values that every list of `enum` and `const` has.
    fn listed_values(&mut self, conjunction: &Conjunction<'a>) -> Option<Vec<&'a Json>> {
        let lists = conjunction
            .all("enum")
            .map(items)
            .chain(conjunction.all("const").map(std::slice::from_ref));
        let lists: Vec<&[Json]> = lists.collect();
        let (first, others) = lists.split_first()?;
        self.work += lists.iter().map(|values| values.len()).sum::<usize>();
        let others: Vec<HashSet<&Json>> =
            others.iter().map(|values| values.iter().collect()).collect();
        Some(
            first.iter().filter(|value| others.iter().all(|other| other.contains(value))).collect(),
        )
    }

    fn list(&mut self, conjunction: &Conjunction<'a>) -> Result<Form, Error> {
        let count = |keyword| conjunction.all(keyword).filter_map(Json::as_u64).max();
        let places =
            conjunction.all("prefixItems").chain(conjunction.all("items")).find_map(Json::as_array);
        let has_items = count("minItems").is_some_and(|least| least > 0);
        let Some(places) = places else {
            return Ok(Form::List(
                self.form_of(Conjunction::default(), conjunction.all("items").collect())?,
                has_items,
            ));
        };
        let length = Some(places.len() as u64);
        let is_closed =
            count("maxItems") == length || conjunction.all("items").any(|rest| rest == false);
        if count("minItems") != length || !is_closed {
            return Ok(Form::List(self.push(Form::Plain(Kinds::ANY)), has_items));
        }
        Ok(Form::Tuple(places.iter().map(|place| self.add(place)).collect::<Result<_, _>>()?))
    }

    fn record(&mut self, conjunction: &Conjunction<'a>) -> Result<Form, Error> {
        let members = |keyword| conjunction.all(keyword).filter_map(Json::as_object).flatten();
        let mut by_name: BTreeMap<&str, (Vec<&Json>, bool)> = BTreeMap::new();
        for (name, schema) in members("properties") {
            by_name.entry(name).or_default().0.push(schema);
        }
        for name in conjunction.all("required").flat_map(items).filter_map(Json::as_str) {
            by_name.entry(name).or_default().1 = true;
        }
        let mut properties = Vec::new();
        for (name, (schemas, is_required)) in by_name {
            let form = self.form_of(Conjunction::default(), schemas)?;
            properties.push(Property { name: name.into(), form, is_required });
        }

        let patterns: Vec<_> = members("patternProperties").collect();
        let others: Vec<&Json> = conjunction.all("additionalProperties").collect();
        let is_closed = others.iter().any(|&others| others == false);
        let others = match patterns[..] {
            [(pattern, schema)] if is_closed => {
                let keys = if INT_PATTERNS.contains(&pattern.as_str()) {
                    Kinds::INT
                } else {
                    Kinds::STRING
                };
                Others::Allowed(keys, self.add(schema)?)
            }
            [_, ..] => Others::Allowed(Kinds::STRING, self.push(Form::Plain(Kinds::ANY))),
            [] if is_closed => Others::Refused,
            [] if !others.is_empty() => {
                Others::Allowed(Kinds::STRING, self.form_of(Conjunction::default(), others)?)
            }
            [] if conjunction.all("properties").next().is_some() => Others::Hidden,
            [] => return Ok(Form::Plain(Kinds::MAP)),
        };
        Ok(Form::Record(properties.into(), others))
    }
}

/// Strings and ints are told apart, and other values only by their kinds.
fn forms_of_values(values: &[&Json], allowed: Kinds) -> Vec<Form> {
    let kind = |value: &&Json| match value {
        Json::Null => Kinds::NIL,
        Json::Bool(true) => Kinds::TRUE,
        Json::Bool(false) => Kinds::FALSE,
        Json::Number(number) if number.is_f64() => Kinds::NUMBER,
        Json::Number(_) => Kinds::INT,
        Json::String(_) => Kinds::STRING,
        Json::Array(_) => Kinds::LIST,
        Json::Object(_) => Kinds::MAP,
    };
    let kinds = values.iter().map(kind).fold(Kinds::NONE, Kinds::or) & allowed;
    let strings =
        || Form::Choice(values.iter().filter_map(|value| value.as_str()).map(Box::from).collect());
    let mut forms: Vec<Form> = kinds.meets(Kinds::STRING).then(strings).into_iter().collect();
    let mut rest = kinds - Kinds::STRING;
    let ints: Option<Box<[i64]>> =
        values.iter().filter(|value| value.is_number()).map(|value| value.as_i64()).collect();
    if let Some(ints) = ints.filter(|_| rest.meets(Kinds::INT)) {
        forms.push(Form::Among(ints));
        rest = rest - Kinds::INT;
    }
    forms.extend((!rest.is_empty()).then_some(Form::Plain(rest)));
    forms
}

/// A pointer in a URI has `%20` for a space.
fn without_escapes(fragment: &str) -> String {
    let (mut bytes, mut at) = (Vec::new(), 0);
    while let Some(&byte) = fragment.as_bytes().get(at) {
        let digits = fragment.get(at + 1..at + 3).filter(|_| byte == b'%');
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
