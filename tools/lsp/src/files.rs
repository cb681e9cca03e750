//! The outside as the server gives it to a program: files can be read, open ones as they are being typed. No more.

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rewrite_core::{FileInfo, Port, Tape, World};
use std::collections::BTreeMap;
use std::io::{ErrorKind, Result};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

const MAX_FILE_BYTES: u64 = 16 << 20;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The text of each open file, by its [`identity`].
#[derive(Clone, Default)]
pub struct Files(pub BTreeMap<PathBuf, Arc<str>>);

pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

pub fn path_of(uri: &Uri) -> PathBuf {
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

/// A module of the library has none.
pub fn uri_of(path: &Path) -> Option<Uri> {
    let text = path.to_str().filter(|_| path.is_absolute())?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(text.trim_start_matches('/'), ESCAPED)).parse().ok()
}

impl World for Files {
    fn input(&self) -> Result<Rc<dyn Port>> {
        Ok(Tape::port(Vec::new()))
    }

    fn inspect(&self, path: &Path) -> Result<FileInfo> {
        let identity = identity(path);
        let size = match self.0.get(&identity) {
            Some(text) => Some(text.len() as u64),
            None => Some(path.metadata()?).filter(|file| file.is_file()).map(|file| file.len()),
        };
        Ok(FileInfo { identity, size })
    }

    /// Reading a pipe or a device would be an effect.
    fn open(&self, path: &Path) -> Result<Rc<dyn Port>> {
        let FileInfo { identity, size } = self.inspect(path)?;
        Ok(Tape::port(match (self.0.get(&identity), size) {
            (Some(text), _) => text.as_bytes().into(),
            (None, Some(..=MAX_FILE_BYTES)) => std::fs::read(path)?,
            (None, Some(_)) => return Err(ErrorKind::FileTooLarge.into()),
            (None, None) => return rewrite_core::forbidden(),
        }))
    }
}
