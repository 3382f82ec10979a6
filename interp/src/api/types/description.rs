//! A host's description: all that it has declared, as JSON.

use std::sync::Arc;

use ellone_checker::{
    Arity, Behaviour, Declared, Form, FormId, Kinds, Origin, Schema, Signature, Typing,
    did_you_mean,
};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Source};
use ellone_lexer::normalize;
use serde_json::{Value as Json, json};

use super::json_text::Document;
use super::read_schema::Reader;
use super::write_schema::Writer;
use crate::api::host::{Item, Membership, fault_of_name, signature, signature_of_constant};
use crate::api::{Engine, Error, Host, Numbers, Type};
use crate::lower::tree::Predefined;
use crate::runtime::machine::Fault;
use crate::runtime::{HostFunction, HostParameter, Presence};

const VERSION: u64 = 1;
const KEYS: [&str; 10] = [
    "version",
    "numbers",
    "inputs",
    "result",
    "constants",
    "functions",
    "types",
    "without",
    "giving_way",
    "$defs",
];
const FUNCTION_KEYS: [&str; 5] = ["parameters", "optional", "rest", "result", "help"];
const TYPE_KEYS: [&str; 2] = ["fields", "methods"];

impl Engine {
    /// All that has been declared, as a JSON text. With it, [`load_description`] and
    /// `ellone check --host` check scripts as this engine does.
    ///
    /// [`load_description`]: Engine::load_description
    pub fn description(&self) -> String {
        let (host, mut writer) = (&*self.host, Writer::default());
        let inputs = host
            .inputs
            .iter()
            .map(|(name, schema)| (name.to_string(), writer.write(schema)))
            .collect();
        let result = host.result.as_ref().map(|schema| writer.write(schema));
        let (mut constants, mut functions) = (Vec::new(), Vec::new());
        for name in host.names() {
            let Some(Item { signature, .. }) = host.items.get(name) else { continue };
            if signature.behaviour == Behaviour::Constant {
                let mut constant = writer.write(&types_of(signature).result);
                if let Some(help) = &signature.help {
                    constant["description"] = json!(**help);
                }
                constants.push((name.to_owned(), constant));
            } else {
                functions.push((name.to_owned(), write_function(signature, &mut writer)));
            }
        }
        let mut types = serde_json::Map::new();
        for member in &host.members {
            let owner = types.entry(&*member.owner).or_insert_with(|| json!({}));
            if !member.is_method() {
                owner["fields"][&*member.name] = writer.write(&types_of(&member.signature).result);
            } else {
                owner["methods"][&*member.name] = write_function(&member.signature, &mut writer);
            }
        }

        let numbers = if host.numbers == Numbers::Exact { "exact" } else { "float" };
        let mut parts =
            vec![format!("\"version\": {VERSION}"), format!("\"numbers\": \"{numbers}\"")];
        parts.extend(section("inputs", inputs));
        parts.extend(result.map(|result| format!("\"result\": {result}")));
        parts.extend(section("constants", constants));
        parts.extend(section("functions", functions));
        parts.extend(section("types", types.into_iter().collect()));
        let gives_way =
            |name: &&str| host.items.get(*name).is_some_and(|item| item.signature.gives_way);
        let giving_way: Vec<&str> = host.names().into_iter().filter(gives_way).collect();
        for (key, names) in [("without", json!(host.withheld())), ("giving_way", json!(giving_way))]
        {
            parts.extend((names != json!([])).then(|| format!("\"{key}\": {names}")));
        }
        parts.extend(section("$defs", writer.definitions()));
        format!("{{\n  {}\n}}\n", parts.join(",\n  "))
    }

    /// Declares what a host's [`description`](Engine::description) says. Its functions and
    /// constants can be checked against, but stop a script that reaches them, unless they are
    /// declared anew.
    pub fn load_description(
        &mut self,
        description: impl Into<Source>,
    ) -> Result<&mut Engine, Error> {
        let document = Document::read(description.into())?;
        let mut host = Host::clone(&self.host);
        // The forms are known only when all types have been read, so the first round finds them.
        let mut loader =
            Loader { document: &document, reader: Reader::new(&document), forms: Arc::new([]) };
        loader.load(&mut host.clone())?;
        loader.forms = loader.reader.finish()?;
        loader.load(&mut host)?;
        self.host = Arc::new(host);
        Ok(self)
    }
}

/// An object with a line for each member, in their order.
fn section(key: &str, members: Vec<(String, Json)>) -> Option<String> {
    let lines: Vec<String> =
        members.iter().map(|(name, value)| format!("    {}: {value}", json!(name))).collect();
    (!lines.is_empty()).then(|| format!("\"{key}\": {{\n{}\n  }}", lines.join(",\n")))
}

fn types_of(signature: &Signature) -> Declared {
    match &signature.typing {
        Typing::Declared(declared) => Declared::clone(declared),
        Typing::Unknown | Typing::Builtin(..) => {
            let any = Schema::of(Form::Plain(Kinds::ANY));
            Declared { parameters: vec![any.clone(); signature.arity.least], result: any }
        }
    }
}

fn write_function(signature: &Signature, writer: &mut Writer) -> Json {
    let Declared { mut parameters, result } = types_of(signature);
    let mut function = json!({"result": writer.write(&result)});
    if signature.arity.most == usize::MAX
        && let Some(rest) = parameters.pop()
    {
        function["rest"] = writer.write(&rest);
    }
    if parameters.len() > signature.arity.least {
        function["optional"] = json!(parameters.len() - signature.arity.least);
    }
    function["parameters"] = parameters.iter().map(|parameter| writer.write(parameter)).collect();
    if let Some(help) = &signature.help {
        function["help"] = json!(**help);
    }
    function
}

struct Loader<'a> {
    document: &'a Document,
    reader: Reader<'a>,
    /// Empty in the first round.
    forms: Arc<[Form]>,
}

impl<'a> Loader<'a> {
    fn load(&mut self, host: &mut Host) -> Result<(), Error> {
        let root: &'a Json = &self.document.root;
        if !root.is_object() || root.get("version").is_none() {
            return Err(self
                .document
                .error(root, "a host's description is an object that has `\"version\": 1`"));
        }
        if root["version"] != VERSION {
            let message = format!("this Ellone reads descriptions of version {VERSION} only");
            return Err(self.document.error(&root["version"], message));
        }
        self.check_keys(root, &KEYS, "a host's description")?;
        host.numbers = match root.get("numbers") {
            None => host.numbers,
            Some(numbers) if numbers == "exact" => Numbers::Exact,
            Some(numbers) if numbers == "float" => Numbers::Float,
            Some(other) => {
                return Err(self.document.error(other, "`numbers` must be \"exact\" or \"float\""));
            }
        };
        host.removed.extend(self.names(root, "without")?.into_iter().map(Box::from));
        for (name, schema) in self.members(root, "inputs")? {
            host.declare_input(&name, self.schema(schema)?);
        }
        if let Some(result) = root.get("result") {
            host.result = Some(self.schema(result)?);
        }
        for (name, schema) in self.members(root, "constants")? {
            let (signature, own) = (self.constant(&name, schema)?, name.clone());
            let meaning = Predefined::Constant(Arc::new(move |_, _| Err(only_described(&own))));
            host.items.insert(name, Item { meaning, signature, is_stand_in: true });
        }
        for (name, function) in self.members(root, "functions")? {
            let signature = self.function(&name, function)?;
            let parameters = &[HostParameter { type_name: "any", presence: Presence::Rest }];
            let run = Box::new(|_: &mut _, name: &str, _: &mut _| Err(only_described(name)));
            let meaning = Predefined::Function(Arc::new(HostFunction {
                name: name.clone(),
                parameters,
                gives_way: false,
                run,
            }));
            host.items.insert(name, Item { meaning, signature, is_stand_in: true });
        }
        for name in self.names(root, "giving_way")? {
            let item = host.items.get_mut(&*normalize(name)).ok_or_else(|| {
                let message =
                    format!("{} is no function or constant of this description", quote(name));
                self.document.error(&root["giving_way"], message)
            })?;
            item.signature.gives_way = true;
        }
        for (owner, members) in self.object(root, "types")? {
            self.check_keys(members, &TYPE_KEYS, "a type of the host's")?;
            // Unlike names, fields compare as they are written.
            self.members(members, "fields")?;
            for (name, schema) in self.object(members, "fields")? {
                host.add_member(Membership {
                    owner: owner.into(),
                    signature: self.constant(name, schema)?,
                    name: name.into(),
                });
            }
            for (name, method) in self.members(members, "methods")? {
                let signature = self.function(&name, method)?;
                if signature.arity.least == 0 {
                    return Err(self.document.error(
                        method,
                        "a method's first parameter is the value that it is called on",
                    ));
                }
                host.add_member(Membership { owner: owner.into(), name, signature });
            }
        }
        for (_, schema) in self.object(root, "$defs")? {
            self.schema(schema)?;
        }
        Ok(())
    }

    fn names(&self, parent: &'a Json, key: &str) -> Result<Vec<&'a str>, Error> {
        let Some(listed) = parent.get(key) else { return Ok(Vec::new()) };
        let names = listed.as_array().and_then(|all| all.iter().map(Json::as_str).collect());
        names.ok_or_else(|| {
            self.document.error(listed, format!("{} must be an array of names", quote(key)))
        })
    }

    /// A misspelt key would leave something unchecked in silence.
    fn check_keys(&self, object: &Json, known: &[&str], subject: &str) -> Result<(), Error> {
        let members = object
            .as_object()
            .ok_or_else(|| self.document.error(object, format!("{subject} must be an object")))?;
        let is_remark = |key: &str| {
            key.starts_with("x-")
                || [
                    "$schema",
                    "$comment",
                    "$id",
                    "title",
                    "description",
                    "definitions",
                    "components",
                ]
                .contains(&key)
        };
        match members.iter().find(|(key, _)| !known.contains(&key.as_str()) && !is_remark(key)) {
            Some((key, value)) => {
                let hint = did_you_mean(key, known.iter().copied());
                Err(self
                    .document
                    .error(value, format!("{subject} has no key {}{hint}", quote(key))))
            }
            None => Ok(()),
        }
    }

    fn object(&self, parent: &'a Json, key: &str) -> Result<Vec<(&'a str, &'a Json)>, Error> {
        match parent.get(key) {
            None => Ok(Vec::new()),
            Some(object) if key == "inputs" && object.is_object() => {
                Ok(self.document.in_order(object))
            }
            Some(Json::Object(members)) => {
                Ok(members.iter().map(|(name, value)| (name.as_str(), value)).collect())
            }
            Some(other) => {
                Err(self.document.error(other, format!("{} must be an object", quote(key))))
            }
        }
    }

    /// The same, where the keys are names for scripts.
    fn members(&self, parent: &'a Json, key: &str) -> Result<Vec<(Box<str>, &'a Json)>, Error> {
        let named = |(name, value)| match fault_of_name(name) {
            Some(message) => Err(self.document.error(value, message)),
            None => Ok((normalize(name).into(), value)),
        };
        self.object(parent, key)?.into_iter().map(named).collect()
    }

    fn schema(&mut self, schema: &'a Json) -> Result<Schema, Error> {
        let root: FormId = self.reader.add(schema)?;
        let is_known = root.0 < self.forms.len();
        Ok(if is_known {
            Schema { forms: self.forms.clone(), root }
        } else {
            Schema::of(Form::Plain(Kinds::ANY))
        })
    }

    fn constant(&mut self, name: &str, schema: &'a Json) -> Result<Signature, Error> {
        let help = schema.get("description").and_then(Json::as_str).map(Arc::from);
        Ok(Signature { help, ..signature_of_constant(name, Type(self.schema(schema)?)) })
    }

    fn function(&mut self, name: &str, function: &'a Json) -> Result<Signature, Error> {
        self.check_keys(function, &FUNCTION_KEYS, "a function")?;
        let listed = match function.get("parameters") {
            None => &[][..],
            Some(Json::Array(listed)) => listed,
            Some(other) => {
                return Err(self.document.error(other, "`parameters` must be an array of types"));
            }
        };
        let least = match function.get("optional") {
            None => listed.len(),
            Some(optional) => optional
                .as_u64()
                .and_then(|optional| listed.len().checked_sub(usize::try_from(optional).ok()?))
                .ok_or_else(|| {
                    self.document
                        .error(optional, "`optional` must count some of the last parameters")
                })?,
        };
        let rest = function.get("rest");
        let parameters = listed
            .iter()
            .chain(rest)
            .map(|schema| self.schema(schema))
            .collect::<Result<Vec<_>, _>>()?;
        let result = self.schema(function.get("result").unwrap_or(&Json::Bool(true)))?;
        let mut words: Vec<String> = parameters.iter().map(word_for).collect();
        words[least..listed.len()].iter_mut().for_each(|word| *word = format!("[{word}]"));
        let usage =
            format!("{name}({}{})", words.join(", "), if rest.is_some() { "…" } else { "" });
        let arity = Arity { least, most: if rest.is_some() { usize::MAX } else { listed.len() } };
        Ok(Signature {
            typing: Typing::Declared(Arc::new(Declared { parameters, result })),
            help: function.get("help").and_then(Json::as_str).map(Arc::from),
            ..signature(usage, Origin::Host, arity, Behaviour::Acts)
        })
    }
}

/// "number".
fn word_for(schema: &Schema) -> String {
    let kinds = schema.kinds(schema.root);
    match &schema[schema.root] {
        Form::Object(name) => name.to_string(),
        _ if kinds.is_unknown() => "any".to_owned(),
        _ => kinds
            .words(None)
            .split(' ')
            .filter(|word| !["a", "an"].contains(word))
            .collect::<Vec<_>>()
            .join(" "),
    }
}

fn only_described(name: &str) -> Fault {
    Fault::new(
        Code::HostError,
        format!("{} is only described here; the host has the real one", quote(name)),
    )
    .with_note(
        "to try a rule without the host, define it in shared code, such as a file for `--load`",
    )
}
