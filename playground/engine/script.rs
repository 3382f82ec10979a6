//! Questions about a script.

use ellone::syntax::{self, printable};
use ellone::{Diagnostic, Echo, Engine, Error, Json, Session, Source, Span};
use ellone_checker::Surroundings;
use ellone_editor::{Completion, Script, Setting};
use ellone_workbench::methods::{Method, Recovery};
use ellone_workbench::verbs::{self, Form, Text};
use ellone_workbench::{ReadOptions, Subject};
use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::places::{Places, rendered};

/// A page cannot show much more.
const MOST_OUTPUT: usize = 200_000;
const MOST_TOKENS: usize = 2_000;

#[wasm_bindgen]
extern "C" {
    /// The worker's, so that lines arrive while a script runs.
    #[wasm_bindgen(js_name = printLine)]
    fn print_line(line: &str);
}

#[derive(Deserialize)]
pub struct Question {
    text: String,
    /// A host's description, and its inputs as a JSON object. Either may be blank.
    host: String,
    data: String,
    #[serde(flatten)]
    wish: Wish,
}

#[derive(Deserialize)]
#[serde(tag = "wish", rename_all = "camelCase")]
enum Wish {
    Check,
    Complete { at: usize },
    Hover { at: usize },
    Format,
    Run,
    Tokens,
    Tree,
    Trace,
}

fn reports(error: Error) -> Vec<Diagnostic> {
    error.diagnostics().to_vec()
}

impl Question {
    pub fn answer(self) -> Result<Value, Vec<Diagnostic>> {
        let source = Source::new("script", &self.text);
        let places = Places::of(&source);
        Ok(match self.wish {
            Wish::Check => self.in_setting(|setting| check(source, &places, setting))?,
            Wish::Hover { at } => self.in_setting(|setting| {
                places.hover(Script::new(source, setting).hover(places.units.offset(at), setting))
            })?,
            Wish::Complete { at } => {
                self.in_setting(|setting| complete(&self.text, at, &places, setting))?
            }
            Wish::Format => ellone_editor::format(&source)?.into(),
            Wish::Run => {
                let mut session = self.session(&self.engine()?)?;
                let entry = session.check(source).map_err(reports)?;
                let warnings = rendered(entry.warnings());
                entry.run::<()>().map_err(reports)?;
                warnings.into()
            }
            Wish::Tokens => tokens(&source),
            Wish::Tree => match syntax::parse(source) {
                (Some(tree), errors) => {
                    json!({"text": tree.to_string(), "isRepaired": !errors.is_empty()})
                }
                (None, errors) => return Err(errors),
            },
            Wish::Trace => trace(&self.text)?,
        })
    }

    fn in_setting(&self, work: impl FnOnce(Setting) -> Value) -> Result<Value, Vec<Diagnostic>> {
        let engine = self.engine()?;
        Ok(work(Setting { engine: &engine, session: &self.session(&engine)? }))
    }

    fn engine(&self) -> Result<Engine, Vec<Diagnostic>> {
        let mut engine = Engine::new();
        if !self.host.trim().is_empty() {
            engine.load_description(Source::new("host", &self.host)).map_err(reports)?;
        }
        if let Some(numbers) = ellone_editor::declared_numbers(&self.text) {
            engine.set_numbers(numbers);
        }
        let limits = engine.on_print(print_line).limits_mut();
        (limits.max_steps, limits.max_output) = (None, Some(MOST_OUTPUT));
        Ok(engine)
    }

    fn session(&self, engine: &Engine) -> Result<Session, Vec<Diagnostic>> {
        let mut session = engine.session();
        session.set_echo(Echo::Script);
        if self.data.trim().is_empty() {
            return Ok(session);
        }
        let data = Source::new("data", &self.data);
        let (mut reader, untouched) = (engine.session(), engine.session());
        let object: ellone::Value = reader
            .set("data", Json(data.clone()))
            .and_then(|()| reader.get("data"))
            .map_err(reports)?;
        if object.type_name() != "map" {
            let message = "the data must be a JSON object, whose keys become names";
            return Err(vec![Diagnostic::error(
                ellone::Code::BadInput,
                &data,
                Span::at(0),
                message,
            )]);
        }
        // A host would refuse a rule that reads what it has not declared.
        let known = untouched.surroundings();
        let is_wanted = |key: &&str| {
            self.host.trim().is_empty()
                || known.global(key).is_some()
                || known.predefined(key).is_some()
        };
        for key in object.keys().filter(|key| syntax::is_name(key)).filter(is_wanted) {
            session.set(key, object.get(key)).map_err(|error| at_key(&error, &data, key))?;
        }
        Ok(session)
    }
}

/// The library has only the value, and so knows no place in its text.
fn at_key(error: &Error, data: &Source, key: &str) -> Vec<Diagnostic> {
    let written = format!("\"{key}\"");
    let place =
        data.text().find(&written).map_or(Span::at(0), |at| Span::new(at, at + written.len()));
    let placed = |found: &Diagnostic| Diagnostic::error(found.code, data, place, &found.message);
    error.diagnostics().iter().map(placed).collect()
}

fn check(source: Source, places: &Places, setting: Setting) -> Value {
    let script = Script::new(source, setting);
    let mark =
        |(span, class)| places.at(span, json!({"class": format!("{class:?}").to_lowercase()}));
    let marks: Value = script.highlights().into_iter().map(mark).collect();
    json!({"problems": places.problems(script.diagnostics()), "marks": marks})
}

fn complete(text: &str, at: usize, places: &Places, setting: Setting) -> Value {
    let found = ellone_editor::complete(text, places.units.offset(at), setting);
    let option =
        |item: &Completion| json!({"label": item.text, "detail": item.detail, "info": item.help});
    let options: Value = found.items.iter().map(option).collect();
    places.at(found.replaced, json!({"options": options}))
}

fn tokens(source: &Source) -> Value {
    let row = |token: syntax::Token| {
        let position = source.position(token.span.start());
        let place = format!("{}:{}", position.line, position.column);
        json!([place, format!("{:?}", token.kind), printable(source.slice(token.span))])
    };
    let mut rows: Vec<Value> =
        syntax::tokens(source.text()).take(MOST_TOKENS + 1).map(row).collect();
    if let Some(last) = rows.get_mut(MOST_TOKENS) {
        *last = json!(["…", "", ""]);
    }
    json!({"heading": ["place", "kind", "text"], "rows": rows})
}

fn trace(text: &str) -> Result<Value, Vec<Diagnostic>> {
    let own = Subject::own_source();
    let subject = Subject::read(&own, ReadOptions::default())?;
    let method = Method::Table(Recovery::Phrase);
    let report = verbs::parse(&subject, Text::Given(text), method, &[], Form::Json)?;
    let mut parse: Value = serde_json::from_str(&report.json).unwrap_or_default();
    Ok(json!({"trace": parse["trace"].take(), "remarks": parse["remarks"].take()}))
}
