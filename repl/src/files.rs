//! Reading sources, and replacing files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use ellone::{Code, Diagnostic, Source, Span};

use crate::output::cause;

/// Why there is no source.
pub enum Unread {
    /// The message names the file and the cause.
    Unreadable(String),
    Refused(Box<Diagnostic>),
}

impl Unread {
    pub fn report(self, output: &crate::Output) -> crate::Status {
        match self {
            Unread::Unreadable(message) => output.trouble(&message),
            Unread::Refused(diagnostic) => output.report(&[*diagnostic]),
        }
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads a file or `-`, but no more than `limit` bytes, since it may have no end.
pub fn read(path: &Path, limit: usize) -> Result<Source, Unread> {
    let name = if is_standard_input(path) { "<stdin>".into() } else { path.to_string_lossy() };
    let mut bytes = Vec::new();
    let most = (limit as u64).saturating_add(1);
    let read = if is_standard_input(path) {
        io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
    };
    read.map_err(|error| Unread::Unreadable(format!("cannot read {name}: {}", cause(&error))))?;
    if bytes.len() > limit {
        let message = format!("this file is larger than the limit of {limit} bytes");
        return Err(Unread::Refused(Box::new(Diagnostic::error(
            Code::SourceTooLarge,
            &Source::new(name, ""),
            Span::at(0),
            message,
        ))));
    }
    Source::decode(name, bytes).map_err(Unread::Refused)
}

/// Replaces a file's contents all at once or not at all. A link stays a link.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    draft.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user can give a file away; for others it is theirs already.
        let _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|error| error.error)
}
