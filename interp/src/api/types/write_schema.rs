//! Forms to JSON Schema.

use std::sync::Arc;

use ellone_checker::{Form, FormId, Kinds, Others, Schema};
use foldhash::HashMap;
use serde_json::{Map, Value as Json, json};

use super::read_schema::{INT_PATTERNS, OWN_TYPE};

/// A list or a union further inside others gets a name, which also ends recursion.
const MOST_INLINE: usize = 3;

/// Writes types, and gathers the definitions that they refer to.
#[derive(Default)]
pub struct Writer {
    /// The number of each definition, by the address of its schema's forms and its own place.
    numbers: HashMap<(usize, FormId), usize>,
    named: Vec<Schema>,
}

fn name_of(number: usize) -> String {
    format!("Type{}", number + 1)
}

impl Writer {
    pub fn write(&mut self, schema: &Schema) -> Json {
        self.part(schema, schema.root, 0)
    }

    /// What belongs under `$defs`.
    pub fn definitions(mut self) -> Vec<(String, Json)> {
        let mut definitions = Vec::new();
        while let Some(schema) = self.named.get(definitions.len()).cloned() {
            definitions.push((name_of(definitions.len()), self.spelt_out(&schema, schema.root, 0)));
        }
        definitions
    }

    fn part(&mut self, schema: &Schema, id: FormId, depth: usize) -> Json {
        let is_named = match &schema[id] {
            Form::Plain(_) | Form::Decimal | Form::Among(_) | Form::Object(_) => false,
            Form::Choice(strings) => strings.len() > 1,
            Form::Record(properties, _) if !properties.is_empty() => true,
            Form::Tuple(_) | Form::Union(_) if depth > 1 => true,
            Form::List(..) | Form::Tuple(_) | Form::Record(..) | Form::Union(_) => {
                depth >= MOST_INLINE
            }
        };
        if !is_named {
            return self.spelt_out(schema, id, depth);
        }
        let number =
            *self.numbers.entry((Arc::as_ptr(&schema.forms).addr(), id)).or_insert_with(|| {
                self.named.push(Schema { root: id, ..schema.clone() });
                self.named.len() - 1
            });
        json!({"$ref": format!("#/$defs/{}", name_of(number))})
    }

    fn spelt_out(&mut self, schema: &Schema, id: FormId, depth: usize) -> Json {
        let mut part = |id: &FormId| self.part(schema, *id, depth + 1);
        match &schema[id] {
            Form::Plain(kinds) => plain(*kinds),
            Form::Decimal => plain(Kinds::EXACT),
            Form::Choice(strings) => json!({"type": "string", "enum": strings}),
            Form::Among(ints) => json!({"type": "integer", "enum": ints}),
            Form::Object(name) => json!({OWN_TYPE: name}),
            Form::List(item, false) => json!({"type": "array", "items": part(item)}),
            Form::List(item, true) => json!({"type": "array", "items": part(item), "minItems": 1}),
            Form::Tuple(parts) => {
                let places: Vec<Json> = parts.iter().map(part).collect();
                json!({"type": "array", "prefixItems": places, "minItems": parts.len(), "maxItems": parts.len()})
            }
            Form::Union(parts) => json!({"anyOf": parts.iter().map(part).collect::<Vec<_>>()}),
            Form::Record(properties, others) => {
                let mut record = json!({"type": "object"});
                if !properties.is_empty() || *others == Others::Hidden {
                    let all: Map<_, _> = properties
                        .iter()
                        .map(|own| (own.name.to_string(), part(&own.form)))
                        .collect();
                    record["properties"] = all.into();
                    record["required"] = properties
                        .iter()
                        .filter(|own| own.is_required)
                        .map(|own| &*own.name)
                        .collect();
                }
                match others {
                    Others::Hidden => {}
                    Others::Refused => record["additionalProperties"] = false.into(),
                    Others::Allowed(Kinds::INT, value) => {
                        record["patternProperties"] = json!({INT_PATTERNS[0]: part(value)});
                        record["additionalProperties"] = false.into();
                    }
                    Others::Allowed(_, value) => record["additionalProperties"] = part(value),
                }
                record
            }
        }
    }
}

fn plain(mut kinds: Kinds) -> Json {
    if kinds.is_unknown() {
        return json!({});
    }
    // The wider ones come first.
    let spellings = [
        (Kinds::NUMBER, json!({"type": "number"})),
        (Kinds::EXACT, json!({"type": "string", "format": "decimal"})),
        (Kinds::INT, json!({"type": "integer"})),
        (Kinds::BOOL, json!({"type": "boolean"})),
        (Kinds::TRUE, json!({"const": true})),
        (Kinds::FALSE, json!({"const": false})),
        (Kinds::STRING, json!({"type": "string"})),
        (Kinds::DATE, json!({"type": "string", "format": "date"})),
        (Kinds::INSTANT, json!({"type": "string", "format": "date-time"})),
        (Kinds::LIST, json!({"type": "array"})),
        (Kinds::MAP, json!({"type": "object"})),
        (Kinds::FUNCTION, json!({OWN_TYPE: "function"})),
        (Kinds::NIL, json!({"type": "null"})),
    ];
    let mut parts = Vec::new();
    for (own, spelling) in spellings {
        if own.is_within(kinds) {
            parts.push(spelling);
            kinds = kinds - own;
        }
    }
    if parts.len() == 1 { parts.remove(0) } else { json!({"anyOf": parts}) }
}
