//! Writing a file so that a failure leaves the old one whole.

use rewrite_core::{Diagnostic, Result, Stop, source};
use rewrite_session::Session;
use rewrite_views::page::Page;
use std::io::Write;
use std::path::Path;

pub fn page(page: &Page<'_>, session: &Session, path: &Path) -> Result<()> {
    replace_file(path, page.html(session).as_bytes()).map_err(|error| Stop::failed(unwritable(path, &error)))
}

/// Fails before a run if its page could not be written afterwards.
pub fn require_writable(path: &Path) -> Result<()> {
    let attempt = match std::fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Ok(()),
        Ok(_) => std::fs::OpenOptions::new().write(true).open(path).and_then(|_| beside(path)).map(drop),
        Err(_) => beside(path).map(drop),
    };
    attempt.map_err(|error| unwritable(path, &error).into())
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
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))
}

fn replace_file(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let mut file = beside(&path)?;
    file.write_all(bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
