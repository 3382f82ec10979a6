//! Reading sources, and replacing files.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::Path;

use ellone::{Code, Diagnostic, Source, Span};
use same_file::Handle;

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

/// Whether writing to `target` would destroy the input `source`, by whatever name.
pub fn is_same(source: &Path, target: &Path) -> bool {
    // Opening a pipe or a device to find out could block.
    let is_file = |path: &Path| fs::metadata(path).is_ok_and(|metadata| metadata.is_file());
    if !is_file(target) {
        return false;
    }
    if is_standard_input(source) {
        Handle::stdin()
            .is_ok_and(|input| Handle::from_path(target).is_ok_and(|target| target == input))
    } else {
        is_file(source) && same_file::is_same_file(source, target).unwrap_or(false)
    }
}

/// What a replaced file could not keep.
#[cfg_attr(not(unix), allow(dead_code))]
pub enum Loss {
    /// So many other names still lead to the old contents.
    HardLinks(u64),
    Attribute(OsString),
    Owner,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Loss::HardLinks(1) => write!(f, "its other hard link keeps the old text"),
            Loss::HardLinks(count) => write!(f, "its {count} other hard links keep the old text"),
            Loss::Attribute(name) => {
                write!(f, "its extended attribute {} could not be kept", name.display())
            }
            Loss::Owner => write!(f, "its owner or group could not be kept"),
        }
    }
}

/// Replaces a file's contents all at once or not at all. A symbolic link stays one. Hard links are
/// split, since writing through them could leave half a file.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<Vec<Loss>> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    draft.write_all(bytes)?;
    let losses = carry_over(&path, &metadata, draft.as_file());
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map_err(|error| error.error)?;
    Ok(losses)
}

/// Gives the draft the owner and the extended attributes of the file at `path`.
#[cfg(unix)]
fn carry_over(path: &Path, metadata: &Metadata, draft: &File) -> Vec<Loss> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let mut losses = Vec::new();
    if metadata.nlink() > 1 {
        losses.push(Loss::HardLinks(metadata.nlink() - 1));
    }
    if fchown(draft, Some(metadata.uid()), Some(metadata.gid())).is_err() {
        losses.push(Loss::Owner);
    }
    // A file system that cannot list them has none.
    for name in xattr::list(path).into_iter().flatten() {
        let copy = |value: Option<Vec<u8>>| match value {
            Some(value) if draft.get_xattr(&name)?.as_ref() != Some(&value) => {
                draft.set_xattr(&name, &value)
            }
            Some(_) | None => Ok(()),
        };
        if xattr::get(path, &name).and_then(copy).is_err() {
            losses.push(Loss::Attribute(name));
        }
    }
    losses
}

#[cfg(not(unix))]
fn carry_over(_: &Path, _: &Metadata, _: &File) -> Vec<Loss> {
    Vec::new()
}
