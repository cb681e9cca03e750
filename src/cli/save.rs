//! Writing a file so that a failure leaves the old one whole.

use rewrite_core::{Diagnostic, Result, Stop, source};
use rewrite_session::Session;
use same_file::Handle;
use std::fs::OpenOptions;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Linux gives up on a chain of links at this length.
const MAX_LINKS: usize = 40;

pub fn page(html: &str, session: &mut Session, path: &Path) -> Result<()> {
    require_unread(path, &session.runtime.files_read).map_err(Stop::failed)?;
    // Through a handle of its own, the page would overwrite what standard output writes to the same file.
    if is_file(path, Handle::stdout()) {
        return session.runtime.output.write(html);
    }
    write(path, html.as_bytes()).map_err(|error| Stop::failed(unwritable(path, &error)))
}

/// Fails before a run if its page could not be written afterwards, or would take the place of a file that is `read`.
pub fn require_writable<'a>(path: &Path, read: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    require_unread(path, read)?;
    let attempt = destination(path).and_then(|file| match file {
        None => Ok(()),
        Some(file) if file.exists() => OpenOptions::new().write(true).open(&file).and_then(|_| beside(&file)).map(drop),
        Some(file) => beside(&file).map(drop),
    });
    attempt.map_err(|error| unwritable(path, &error).into())
}

fn require_unread<'a>(path: &Path, read: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Diagnostic> {
    let is_read = is_file(path, Handle::stdin())
        || read.into_iter().any(|file| file.is_file() && is_file(path, Handle::from_path(file)));
    if is_read {
        Err(Diagnostic::error(format!("--html would overwrite `{}`, which is being read", path.display())))
    } else {
        Ok(())
    }
}

/// Whether `path` is a regular file, and the one that `handle` has open.
fn is_file(path: &Path, handle: std::io::Result<Handle>) -> bool {
    path.is_file() && Handle::from_path(path).ok().zip(handle.ok()).is_some_and(|(own, other)| own == other)
}

/// The file at the end of any links, which need not exist. None for what is written to and never replaced: a device, a pipe, an open descriptor.
fn destination(path: &Path) -> std::io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let is_descriptor = folder_of(&path)
            .canonicalize()
            .is_ok_and(|path| path == Path::new("/dev/fd") || path.starts_with("/proc") && path.ends_with("fd"));
        if is_descriptor || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            return Ok(None);
        }
        let Ok(target) = path.read_link() else { return Ok(Some(path)) };
        path = folder_of(&path).join(target);
    }
    Err(std::io::Error::other("its links go round in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(path: &Path, error: &std::io::Error) -> Diagnostic {
    let cause = source::cause(error);
    Diagnostic::error(format!(
        "cannot write `{}`: {}",
        path.display(),
        cause.split(" at path ").next().unwrap_or_default()
    ))
}

/// A temporary file in the folder of `path`, with the permissions that a new file would have.
fn beside(path: &Path) -> std::io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().make_in(folder_of(path), |path| std::fs::File::create_new(path))
}

fn write(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let Some(path) = destination(path)? else { return OpenOptions::new().append(true).open(path)?.write_all(bytes) };
    let mut file = beside(&path)?;
    file.write_all(bytes)?;
    if let Ok(metadata) = path.metadata() {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
