//! The outside as the library and `test` give it to a program: its output is kept, and it has no sockets.

use crate::permissions::Permissions;
use crate::{replace, system};
use rewrite_core::{FileInfo, Port, Tape, World};
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::io::{ErrorKind, Read, Result, Write};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

pub struct Guest {
    pub output: Captured,
    pub complaints: Captured,
    permissions: Permissions,
    /// The files that are given as text, whether or not others are allowed.
    pub given: HashMap<PathBuf, String>,
    /// What stands in for standard input.
    input: Option<Rc<Pieces>>,
}

impl Guest {
    /// Each of its two outputs keeps at most `limit` bytes.
    pub fn new(permissions: Permissions, input: Option<Vec<Vec<u8>>>, limit: usize) -> Guest {
        let [output, complaints] = [(); 2].map(|()| Captured { kept: Rc::default(), limit: Rc::new(limit.into()) });
        let input = input.map(|pieces| Rc::new(Pieces(RefCell::new(pieces.into_iter().map(Into::into).collect()))));
        Guest { output, complaints, permissions, given: HashMap::new(), input }
    }
}

impl World for Guest {
    fn output(&self) -> Box<dyn Write> {
        Box::new(self.output.clone())
    }

    fn complain(&self, text: &str) {
        _ = self.complaints.clone().write_all(text.as_bytes());
    }

    fn input(&self) -> Result<Rc<dyn Port>> {
        self.input.clone().map_or_else(system::input, |pieces| Ok(pieces))
    }

    fn inspect(&self, path: &Path) -> Result<FileInfo> {
        let plain = without_dots(path);
        if let Some(text) = self.given.get(&plain) {
            return Ok(FileInfo { identity: plain, size: Some(text.len() as u64) });
        }
        self.permissions.require_reading(path)?;
        system::inspect(path)
    }

    fn open(&self, path: &Path) -> Result<Rc<dyn Port>> {
        if let Some(text) = self.given.get(&without_dots(path)) {
            return Ok(Tape::port(text.clone().into()));
        }
        self.permissions.require_reading(path)?;
        system::open(path)
    }

    fn write(&self, path: &Path, text: &str) -> Result<()> {
        self.permissions.require_writing(path)?;
        replace::file(path, text.as_bytes())
    }
}

/// A path without `.`, and with each `..` taken back.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

#[derive(Clone)]
pub struct Captured {
    kept: Rc<RefCell<Vec<u8>>>,
    pub limit: Rc<Cell<usize>>,
}

impl Captured {
    /// What has been written since the last time.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.kept.take()).into_owned()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        let mut kept = self.kept.borrow_mut();
        if kept.len() + bytes.len() > self.limit.get() { Err(ErrorKind::OutOfMemory.into()) } else { kept.write(bytes) }
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Each piece comes only when the reader really waits for it.
struct Pieces(RefCell<VecDeque<VecDeque<u8>>>);

impl Port for Pieces {
    fn read(&self, buffer: &mut [u8], patience: Duration) -> Result<usize> {
        if patience < Duration::from_millis(1) {
            return Err(ErrorKind::WouldBlock.into());
        }
        let mut pieces = self.0.borrow_mut();
        while pieces.pop_front_if(|piece| piece.is_empty()).is_some() {}
        pieces.front_mut().map_or(Ok(0), |piece| piece.read(buffer))
    }
}
