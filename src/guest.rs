//! The outside as the library gives it to a program: its output is kept, and it has no sockets.

use crate::system;
use rewrite_core::{FileInfo, Port, World, forbidden};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Result, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

pub struct Guest {
    pub output: Captured,
    pub complaints: Captured,
    allows_files: bool,
    /// What stands in for standard input.
    input: Option<Rc<Pieces>>,
}

impl Guest {
    /// Each of its two outputs keeps at most `limit` bytes.
    pub fn new(allows_files: bool, input: Option<Vec<Vec<u8>>>, limit: usize) -> Guest {
        let [output, complaints] = [(); 2].map(|()| Captured { kept: Rc::default(), limit });
        let input = input.map(|pieces| Rc::new(Pieces(RefCell::new(pieces.into_iter().map(Into::into).collect()))));
        Guest { output, complaints, allows_files, input }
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
        if self.allows_files { system::inspect(path) } else { forbidden() }
    }

    fn open(&self, path: &Path) -> Result<Rc<dyn Port>> {
        if self.allows_files { system::open(path) } else { forbidden() }
    }
}

#[derive(Clone)]
pub struct Captured {
    kept: Rc<RefCell<Vec<u8>>>,
    limit: usize,
}

impl Captured {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.kept.borrow()).into_owned()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        let mut kept = self.kept.borrow_mut();
        if kept.len() + bytes.len() > self.limit { Err(ErrorKind::OutOfMemory.into()) } else { kept.write(bytes) }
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
