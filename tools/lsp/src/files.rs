//! The outside as the server gives it to a program: files can be read, open ones as they are being typed. No more.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rewrite_core::{FileInfo, Port, Tape, World};
use std::collections::BTreeMap;
use std::io::{ErrorKind, Result};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

const MAX_FILE_BYTES: u64 = 16 << 20;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The URI and the text of each open file, by its [`identity`].
#[derive(Clone, Default)]
pub struct Files(BTreeMap<PathBuf, (Uri, Arc<str>)>);

/// The same for every path that leads to a file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| without_dots(path))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !plain.pop() {
            plain.push(component);
        }
    }
    plain
}

/// Whether a URI names a file itself, and not a version of it in Git or a buffer without a file.
fn is_file(uri: &Uri) -> bool {
    uri.as_ref().split_once(':').is_some_and(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))
}

/// The path in a URI. That of another host starts with `//HOST`, as on Windows.
pub fn path_of(uri: &Uri) -> PathBuf {
    let rest = uri.as_ref().split_once(':').map_or(uri.as_ref(), |(_, rest)| rest);
    let rest = rest.split(['?', '#']).next().unwrap_or_default();
    let local = ["///", "//localhost/"].into_iter().find(|start| rest.starts_with(start));
    let path = percent_decode_str(local.map_or(rest, |start| &rest[start.len() - 1..])).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].into()
}

impl Files {
    pub fn open(&mut self, uri: &Uri, text: &str) {
        if is_file(uri) {
            self.0.insert(identity(&path_of(uri)), (uri.clone(), text.into()));
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.0.retain(|_, (own, _)| own != uri);
    }

    /// The URI of a file: the editor's own, if it is open. A module of the library has none.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        if let Some((uri, _)) = self.0.get(&identity(path)) {
            return Some(uri.clone());
        }
        // Behind a link, `..` is not the folder that the path shows.
        let plain = Some(without_dots(path)).filter(|plain| identity(plain) == identity(path));
        let plain = plain.unwrap_or_else(|| identity(path));
        let text = plain.to_str().filter(|_| path.is_absolute())?.replace(std::path::MAIN_SEPARATOR, "/");
        // Windows starts a canonical path with `\\?\`, which no editor would know.
        let text = text.replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
        let start = if text.starts_with("//") { "file://" } else { "file:///" };
        Some(format!("{start}{}", utf8_percent_encode(text.trim_start_matches('/'), ESCAPED)).into())
    }
}

impl World for Files {
    fn input(&self) -> Result<Rc<dyn Port>> {
        Ok(Tape::port(Vec::new()))
    }

    fn inspect(&self, path: &Path) -> Result<FileInfo> {
        let identity = identity(path);
        let size = match self.0.get(&identity) {
            Some((_, text)) => Some(text.len() as u64),
            None => Some(path.metadata()?).filter(|file| file.is_file()).map(|file| file.len()),
        };
        Ok(FileInfo { identity, size })
    }

    /// Reading a pipe or a device would be an effect.
    fn open(&self, path: &Path) -> Result<Rc<dyn Port>> {
        let FileInfo { identity, size } = self.inspect(path)?;
        Ok(Tape::port(match (self.0.get(&identity), size) {
            (Some((_, text)), _) => text.as_bytes().into(),
            (None, Some(..=MAX_FILE_BYTES)) => std::fs::read(path)?,
            (None, Some(_)) => return Err(ErrorKind::FileTooLarge.into()),
            (None, None) => return rewrite_core::forbidden(),
        }))
    }
}
