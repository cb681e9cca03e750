//! Writing a file so that a failure leaves the old one whole.

use atomic_write_file::AtomicWriteFile;
use std::fs::OpenOptions;
use std::io::{Error, Result, Write};
use std::path::{Path, PathBuf};

/// Linux gives up on a chain of links at this length.
const MAX_LINKS: usize = 40;

pub fn file(path: &Path, bytes: &[u8]) -> Result<()> {
    let Some(path) = destination(path)? else { return OpenOptions::new().append(true).open(path)?.write_all(bytes) };
    let mut draft = draft_of(&path)?;
    draft.write_all(bytes)?;
    draft.commit()
}

/// Fails if [`file`] would, as far as that can be told without a change.
pub fn check(path: &Path) -> Result<()> {
    destination(path)?.map_or(Ok(()), |path| draft_of(&path).map(drop))
}

/// The file at the end of any links, which need not exist. None for what is written to and never replaced: a device, a pipe, an open descriptor.
pub fn destination(path: &Path) -> Result<Option<PathBuf>> {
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

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file that can take the place of `path`, with the owner and the permissions of the one that is there.
fn draft_of(path: &Path) -> Result<AtomicWriteFile> {
    let mut options = AtomicWriteFile::options();
    if path.exists() {
        // Renaming would replace even a file that may not be written.
        OpenOptions::new().write(true).open(path)?;
        // Until it has those permissions, nobody else may open it.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.open(path)
}
