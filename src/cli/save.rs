//! Saving the page of `--html`, but never over a file that the run reads, or that is no page.

use crate::replace;
use rewrite_core::{Diagnostic, Result, Stop, source};
use rewrite_session::Session;
use same_file::Handle;
use std::path::{Path, PathBuf};

pub fn page(html: &str, session: &mut Session, path: &Path) -> Result<()> {
    require_unread(path, &session.runtime.files_read).map_err(Stop::failed)?;
    // Through a handle of its own, the page would overwrite what standard output writes to the same file.
    if is_file(path, Handle::stdout()) {
        return session.runtime.output.write(html);
    }
    require_page(path).map_err(Stop::failed)?;
    replace::file(path, html.as_bytes()).map_err(|error| Stop::failed(unwritable(path, &error)))
}

/// Fails before a run if its page could not be written afterwards, or would take the place of a file that is `read`.
pub fn require_writable<'a>(path: &Path, read: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    require_unread(path, read)?;
    require_page(path)?;
    replace::check(path).map_err(|error| unwritable(path, &error).into())
}

/// A forgotten path makes `--html` take the program's, as in `--html a.trp b.trp`.
fn require_page(path: &Path) -> Result<(), Diagnostic> {
    let Ok(Some(file)) = replace::destination(path) else { return Ok(()) };
    let is_page = file.extension().is_some_and(|end| ["html", "htm"].iter().any(|own| end.eq_ignore_ascii_case(own)));
    let has_text = file.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    if is_page || !has_text || is_file(path, Handle::stdout()) {
        return Ok(());
    }
    let error = Diagnostic::error(format!("--html would overwrite `{}`, which is no page", file.display()));
    Err(error.help("give it a path that ends in .html"))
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

fn unwritable(path: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write `{}`: {}", path.display(), source::cause(error)))
}
