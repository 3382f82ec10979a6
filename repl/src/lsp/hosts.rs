//! The host that a script is checked against: that of the settings, or the nearest `ellone-host.json`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ellone::{Diagnostic, Echo, Engine, Numbers, Session, Source};
use ellone_editor::Setting;
use lsp_types::Uri;
use serde_json::Value;

use crate::arguments::Options;
use crate::extras;
use crate::files::{self, Unread};

const FILE_NAME: &str = "ellone-host.json";
const LARGEST_DESCRIPTION: usize = 16 << 20;

pub struct Host {
    engine: Engine,
    session: Session,
    /// Why its description could not be used.
    pub trouble: Option<String>,
}

/// A description's text, or why it cannot be read.
type Description = Result<Source, String>;

struct Known {
    description: Description,
    host: Rc<Host>,
    is_fresh: bool,
}

pub struct Hosts {
    /// A relative path in the settings begins here.
    pub root: Option<PathBuf>,
    of_flag: Option<PathBuf>,
    of_settings: Option<PathBuf>,
    numbers: Numbers,
    /// The command's own.
    plain: Rc<Host>,
    described: HashMap<PathBuf, Known>,
}

impl Host {
    fn new(description: Option<&Description>, numbers: Numbers) -> Host {
        let mut engine = Engine::new();
        let trouble = match description {
            Some(Ok(source)) => engine
                .load_description(source.clone())
                .err()
                .map(|error| located(&error.diagnostics()[0])),
            Some(Err(message)) => Some(message.clone()),
            None => None,
        };
        let is_plain = description.is_none() || trouble.is_some();
        if is_plain {
            engine = Engine::new();
            extras::register(&mut engine);
        }
        if numbers == Numbers::Exact {
            engine.set_numbers(numbers);
        }
        let mut session = engine.session();
        session.set_echo(Echo::Script);
        if is_plain {
            // An empty list fits any session.
            let _ = session.set("args", Vec::<String>::new());
        }
        Host { engine, session, trouble }
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting { engine: &self.engine, session: &self.session }
    }
}

fn located(error: &Diagnostic) -> String {
    let position = error.position();
    format!("{}:{}:{}: {}", error.source.name(), position.line, position.column, error.message)
}

impl Hosts {
    pub fn new(options: &Options) -> Hosts {
        let (numbers, of_flag) = (options.numbers(), options.host.clone());
        Hosts {
            root: None,
            of_flag,
            of_settings: None,
            numbers,
            plain: Rc::new(Host::new(None, numbers)),
            described: HashMap::new(),
        }
    }

    /// Takes `{"host": …}` or `{"ellone": {"host": …}}`. Settings without it change nothing.
    pub fn configure(&mut self, settings: &Value) {
        if let Some(host) = settings.pointer("/ellone/host").or(settings.get("host")) {
            self.of_settings = host.as_str().filter(|path| !path.is_empty()).map(PathBuf::from);
        }
    }

    /// Each description is read again when it is next wanted, and those not wanted since are dropped.
    pub fn look_again(&mut self) {
        self.described.retain(|_, known| std::mem::take(&mut known.is_fresh));
    }

    /// It stays the same `Rc` for as long as its description does.
    pub fn of(&mut self, script: &Uri) -> Rc<Host> {
        let chosen = self
            .of_settings
            .as_ref()
            .map(|path| self.root.as_deref().unwrap_or(Path::new("")).join(path));
        let nearest = || {
            path_of(script)?
                .ancestors()
                .skip(1)
                .map(|folder| folder.join(FILE_NAME))
                .find(|path| path.is_file())
        };
        let Some(path) = chosen.or_else(|| self.of_flag.clone()).or_else(nearest) else {
            return self.plain.clone();
        };
        if let Some(known) = self.described.get(&path).filter(|known| known.is_fresh) {
            return known.host.clone();
        }
        let description = read(&path);
        let is_same = |known: &&Known| {
            known.description.as_ref().map(Source::text) == description.as_ref().map(Source::text)
        };
        let host = match self.described.get(&path).filter(is_same) {
            Some(known) => known.host.clone(),
            None => Rc::new(Host::new(Some(&description), self.numbers)),
        };
        self.described.insert(path, Known { description, host: host.clone(), is_fresh: true });
        host
    }
}

fn read(path: &Path) -> Description {
    // Standard input is the protocol's, and a pipe could block.
    if !path.is_file() || files::is_standard_input(path) {
        return Err(format!("{} is no file", path.display()));
    }
    files::read(path, LARGEST_DESCRIPTION).map_err(|unread| match unread {
        Unread::Unreadable(message) => message,
        Unread::Refused(error) => located(&error),
    })
}

pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let is_local =
        uri.authority().is_none_or(|authority| ["", "localhost"].contains(&authority.as_str()));
    let is_file = uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file"));
    let path = uri.path().as_estr().decode().into_string().ok().filter(|_| is_file && is_local)?;
    // On Windows it is like `/c:/rules`.
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}
