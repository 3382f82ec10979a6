//! The history file. Whatever goes wrong with it only turns it off.

use std::fs::{DirBuilder, OpenOptions};
use std::io::Write;
use std::path::PathBuf;

use etcetera::BaseStrategy;
use rustyline::history::{FileHistory, History as _};

/// How many entries are kept.
pub const LENGTH: usize = 10_000;
/// rustyline's mark of a file whose entries may have several lines.
const HEADER: &[u8] = b"#V2\n";

pub struct History(Option<PathBuf>);

impl History {
    pub fn open(entries: &mut FileHistory) -> History {
        // A file that does not load whole is left as it is.
        History(prepare().filter(|path| entries.load(path).is_ok()))
    }

    /// Appends under a lock, which is the one way of writing that is safe beside another prompt.
    pub fn add(&self, entries: &mut FileHistory, entry: &str) {
        if let (Ok(true), Some(path)) = (entries.add(entry), &self.0) {
            let _ = entries.append(path);
        }
    }
}

/// Makes sure that the file exists, for its owner alone, and gives its path.
fn prepare() -> Option<PathBuf> {
    let places = etcetera::base_strategy::choose_native_strategy().ok()?;
    let folder = places.state_dir().unwrap_or_else(|| places.data_dir()).join("ellone");
    let has_home =
        places.home_dir().is_dir() && (cfg!(windows) || std::env::var_os("HOME").is_some_and(|home| !home.is_empty()));
    let is_named =
        std::env::var_os("XDG_STATE_HOME").is_some_and(|named| !named.is_empty() && folder.starts_with(named));
    if !has_home && !is_named {
        return None;
    }
    let (mut folders, mut files) = (DirBuilder::new(), OpenOptions::new());
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
        folders.mode(0o700);
        files.mode(0o600);
    }
    folders.recursive(true).create(&folder).ok()?;
    let path = folder.join("history");
    // Left to rustyline, two new prompts would each create the file, and one's entry would be lost.
    let mut file = files.append(true).create(true).open(&path).ok()?;
    file.lock().ok()?;
    if file.metadata().ok()?.len() == 0 {
        file.write_all(HEADER).ok()?;
    }
    Some(path)
}
