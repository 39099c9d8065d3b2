//! Writing a file so that a reader sees the old one or the new one, never a part.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::formats::error::Error;

/// As many as Linux follows.
const SYMLINK_HOPS: usize = 40;

enum Target {
    /// A file to replace, with the permissions that it has if it exists.
    File(PathBuf, Option<fs::Permissions>),
    /// A device, a pipe or an open descriptor, which must be written to and not replaced.
    Stream,
}

/// Replaces the file at `path` in one step, or leaves it as it was.
///
/// A symbolic link is followed and stays a link. An existing file keeps its permissions, and a new one gets
/// the usual ones. A device or a pipe, such as `/dev/null` or `/dev/stdout`, is simply written to.
///
/// # Errors
/// If the file cannot be written.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    write(path, bytes.as_ref()).map_err(|error| Error::io(path.display(), "write", &error))
}

/// Finds out, before long work, whether [`write_atomically`] could write `path`. It changes nothing.
///
/// # Errors
/// If the folder is missing or read-only, or `path` is a folder or a read-only file.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    let attempt = target(path).and_then(|target| match target {
        Target::File(path, _) => draft_beside(&path).map(drop),
        Target::Stream => Ok(()),
    });
    attempt.map_err(|error| Error::io(path.display(), "write", &error))
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Target::File(path, permissions) = target(path)? else {
        return match OpenOptions::new().append(true).open(path)?.write_all(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result,
        };
    };
    let mut draft = draft_beside(&path)?;
    draft.write_all(bytes)?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
        // Only where a power cut could cost the old file is a flush to disk worth its milliseconds.
        draft.as_file().sync_data()?;
    }
    draft.persist(path).map(drop).map_err(|error| error.error)
}

fn target(path: &Path) -> io::Result<Target> {
    let existing = match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(metadata) if !metadata.is_file() => return Ok(Target::Stream),
        Ok(metadata) => Some(metadata.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    if path.as_os_str().is_empty() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("it is not the name of a file"));
    }
    let mut path = path.to_owned();
    for _ in 0..SYMLINK_HOPS {
        // A descriptor that the shell has pointed at a file, perhaps to append to it.
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return existing.map(|_| Target::Stream).ok_or_else(|| io::ErrorKind::NotFound.into());
        }
        match fs::read_link(&path) {
            Ok(link) => path = folder_of(&path).join(link),
            Err(_) => break,
        }
    }
    if existing.is_some() {
        // A rename asks only the folder for permission, and would replace a read-only file.
        OpenOptions::new().append(true).open(&path)?;
    }
    Ok(Target::File(path, existing))
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    // The file is opened here so that the umask decides its permissions: tempfile's own are private.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".mapf-").make_in(folder_of(path), create)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
