//! The history file. Whatever goes wrong with it only turns it off, and loses nothing that it
//! holds: entries are only ever appended, and the file is shortened by putting a whole new one in
//! its place.

use std::fs::{DirBuilder, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use crate::files;

/// How many entries are kept.
pub const LENGTH: usize = 10_000;
/// How many more may gather before the file is shortened.
const SLACK: usize = 1_000;
/// rustyline's mark of a file whose entries may have several lines.
const HEADER: &str = "#V2\n";

pub struct History {
    path: Option<PathBuf>,
    /// The entries in the file, as far as this prompt knows.
    count: usize,
}

impl History {
    /// The file, and its newest entries from the oldest on.
    pub fn open() -> (History, Vec<String>) {
        let path = prepare();
        match path.as_deref().map(load) {
            Some(Ok((entries, count))) => (History { path, count }, entries),
            // A file that does not load whole is left as it is.
            Some(Err(_)) | None => (History { path: None, count: 0 }, Vec::new()),
        }
    }

    pub fn add(&mut self, entry: &str) {
        let Some(path) = &self.path else { return };
        self.count += usize::from(append(path, entry).is_ok());
        if self.count > LENGTH + SLACK {
            // If it fails, as on a full disk, the file only stays long.
            let _ = shorten(path);
            self.count = LENGTH;
        }
    }
}

/// The path of the file, in a folder that exists and is its owner's alone.
fn prepare() -> Option<PathBuf> {
    let places = etcetera::base_strategy::choose_native_strategy().ok()?;
    let folder = places.state_dir().unwrap_or_else(|| places.data_dir()).join("ellone");
    let has_home = places.home_dir().is_dir()
        && (cfg!(windows) || std::env::var_os("HOME").is_some_and(|home| !home.is_empty()));
    let is_named = std::env::var_os("XDG_STATE_HOME")
        .is_some_and(|named| !named.is_empty() && folder.starts_with(named));
    if !has_home && !is_named {
        return None;
    }
    let mut folders = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
    folders.recursive(true).create(&folder).ok()?;
    Some(folder.join("history"))
}

/// Opens the file, or makes it, and waits until no other prompt is using it.
fn lock(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    loop {
        let file = options.read(true).append(true).create(true).open(path)?;
        file.lock()?;
        // Meanwhile another prompt may have put a shorter file in its place.
        if same_file::Handle::from_file(file.try_clone()?)? == same_file::Handle::from_path(path)? {
            return Ok(file);
        }
    }
}

/// The file's lines. A kill can cut the last one anywhere, even inside a character.
fn read_lines(file: &mut File) -> io::Result<Vec<String>> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).lines().map(str::to_owned).collect())
}

/// The newest entries, and how many there are in all.
fn load(path: &Path) -> io::Result<(Vec<String>, usize)> {
    let mut lines = read_lines(&mut lock(path)?)?;
    if lines.first().is_some_and(|first| !HEADER.starts_with(first.as_str())) {
        // Without the header, lines have no escapes. They get both before any entry is added.
        lines = lines.iter().map(|line| escaped(line)).collect();
        files::replace(path, contents(&lines).as_bytes())?;
    } else if !lines.is_empty() {
        lines.remove(0);
    }
    let newest = &lines[lines.len().saturating_sub(LENGTH)..];
    Ok((newest.iter().map(|line| unescaped(line)).collect(), lines.len()))
}

fn append(path: &Path, entry: &str) -> io::Result<()> {
    let mut file = lock(path)?;
    let mut length = file.metadata()?.len();
    let mut text = String::new();
    if length < HEADER.len() as u64 {
        file.set_len(0)?;
        (length, text) = (0, HEADER.to_owned());
    } else {
        let mut last = [0];
        file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last))?;
        text += if last == *b"\n" { "" } else { "\n" };
    }
    text += &(escaped(entry) + "\n");
    // Half an entry would be recalled as if it were whole.
    file.write_all(text.as_bytes()).inspect_err(|_| _ = file.set_len(length))
}

fn shorten(path: &Path) -> io::Result<()> {
    let mut file = lock(path)?;
    let lines = read_lines(&mut file)?;
    let entries = lines.get(1..).unwrap_or_default();
    files::replace(path, contents(&entries[entries.len().saturating_sub(LENGTH)..]).as_bytes())
        .map(drop)
}

fn contents(lines: &[String]) -> String {
    lines.iter().fold(HEADER.to_owned(), |text, line| text + line + "\n")
}

fn escaped(entry: &str) -> String {
    entry.replace('\\', "\\\\").replace('\n', "\\n")
}

fn unescaped(line: &str) -> String {
    line.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{LENGTH, append, contents, load, shorten};

    #[test]
    fn a_kill_at_any_byte_costs_at_most_the_entry_being_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history");
        let whole = "#V2\nfirst\né\\nsecond\n".as_bytes();
        for length in 0..=whole.len() {
            fs::write(&path, &whole[..length]).unwrap();
            load(&path).unwrap();
            append(&path, "last").unwrap();
            let (entries, _) = load(&path).unwrap();
            let finished =
                whole[..length].iter().filter(|&&byte| byte == b'\n').count().saturating_sub(1);
            assert_eq!(entries[..finished], ["first", "é\nsecond"][..finished], "{length}");
            assert_eq!(entries.last().unwrap(), "last", "{length}");
        }
    }

    #[test]
    fn shortening_keeps_the_newest() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history");
        let entries: Vec<String> = (0..LENGTH + 5).map(|number| number.to_string()).collect();
        fs::write(&path, contents(&entries)).unwrap();
        shorten(&path).unwrap();
        assert_eq!(load(&path).unwrap(), (entries[5..].to_vec(), LENGTH));
    }
}
