//! Writing a file so that a failure leaves the old one whole.

use std::fs::{File, OpenOptions};
use std::io::{Error, Result, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Linux gives up on a chain of links at this length.
const MAX_LINKS: usize = 40;

pub fn file(path: &Path, bytes: &[u8]) -> Result<()> {
    let Some(path) = destination(path)? else { return OpenOptions::new().append(true).open(path)?.write_all(bytes) };
    let mut file = draft_of(&path)?;
    file.write_all(bytes)?;
    if let Ok(metadata) = path.metadata() {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    // Windows may refuse to move a file that is open.
    file.into_temp_path().persist(path).map_err(|error| error.error)
}

/// Fails if [`file`] would, as far as that can be told without a change.
pub fn check(path: &Path) -> Result<()> {
    destination(path)?.map_or(Ok(()), |path| draft_of(&path).map(drop))
}

/// The file at the end of any links, which need not exist. None for what is written to and never replaced: a device, a pipe, an open descriptor.
fn destination(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let is_descriptor = folder_of(&path)
            .canonicalize()
            .is_ok_and(|path| path == Path::new("/dev/fd") || path.starts_with("/proc") && path.ends_with("fd"));
        // Windows turns a name like `NUL` into this form.
        let is_device =
            cfg!(windows) && std::path::absolute(&path).is_ok_and(|path| path.to_string_lossy().starts_with(r"\\.\"));
        if is_descriptor || is_device || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            return Ok(None);
        }
        let Ok(target) = path.read_link() else { return Ok(Some(path)) };
        path = folder_of(&path).join(target);
    }
    Err(Error::other("its links go round in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A temporary file that can take the place of `path`, with the permissions that a new file would have.
fn draft_of(path: &Path) -> Result<NamedTempFile> {
    // Renaming would replace even a file that may not be written.
    if path.exists() {
        OpenOptions::new().write(true).open(path)?;
    }
    let draft = tempfile::Builder::new().make_in(folder_of(path), |path| File::create_new(path));
    // The error would name the temporary file, of which the user knows nothing.
    draft.map_err(|error| Error::new(error.kind(), error.to_string().split(" at path ").next().unwrap_or_default()))
}
