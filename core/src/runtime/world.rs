//! All that a program can reach outside itself. The command, the library and the tests each supply their own.

use std::cell::RefCell;
use std::io::{Cursor, Error, ErrorKind, Read, Result, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// The outside. What a world does not supply is forbidden, with [`ErrorKind::Unsupported`].
pub trait World {
    /// Standard output. It is asked for once.
    fn output(&self) -> Box<dyn Write> {
        Box::new(std::io::sink())
    }

    /// Whether that is a terminal.
    fn is_terminal(&self) -> bool {
        false
    }

    /// Writes to standard error.
    fn complain(&self, _text: &str) {}

    /// The words after the program on the command line.
    fn arguments(&self) -> &[String] {
        &[]
    }

    /// Standard input.
    fn input(&self) -> Result<Rc<dyn Port>> {
        forbidden()
    }

    /// Looks at a file without reading it.
    fn inspect(&self, _path: &Path) -> Result<FileInfo> {
        forbidden()
    }

    /// Opens a file for reading.
    fn open(&self, _path: &Path) -> Result<Rc<dyn Port>> {
        forbidden()
    }

    /// Replaces a file whole, or not at all.
    fn write(&self, _path: &Path, _text: &str) -> Result<()> {
        forbidden()
    }

    /// Listens for TCP connections at `HOST:PORT`.
    fn listen(&self, _address: &str) -> Result<Rc<dyn Port>> {
        forbidden()
    }

    /// Connects to `HOST:PORT`, unless that takes longer than `patience`.
    fn connect(&self, _address: &str, _patience: Duration) -> Result<Rc<dyn Port>> {
        forbidden()
    }
}

/// A world with nothing in it.
pub struct Nowhere;

impl World for Nowhere {}

/// What is known of a file before it is read.
pub struct FileInfo {
    /// The same for every path that leads to the file.
    pub identity: PathBuf,
    /// A pipe or a device has none.
    pub size: Option<u64>,
}

/// An open file, a connection or a listener. Dropping it closes it.
///
/// A call waits no longer than its `patience`, and then fails with [`ErrorKind::WouldBlock`].
pub trait Port {
    /// Reads some bytes, or none at the end.
    fn read(&self, _buffer: &mut [u8], _patience: Duration) -> Result<usize> {
        forbidden()
    }

    /// Writes some of the bytes.
    fn write(&self, _bytes: &[u8], _patience: Duration) -> Result<usize> {
        forbidden()
    }

    /// The next connection of a listener.
    fn accept(&self, _patience: Duration) -> Result<Rc<dyn Port>> {
        forbidden()
    }

    /// `HOST:PORT`: a listener's own, or that of a connection's other end.
    fn address(&self) -> String {
        String::new()
    }

    /// Closes it ahead of time.
    fn close(&self) {}
}

/// Bytes that are all there from the start.
pub struct Tape(RefCell<Cursor<Vec<u8>>>);

impl Tape {
    /// A port that reads them.
    pub fn port(bytes: Vec<u8>) -> Rc<dyn Port> {
        Rc::new(Tape(Cursor::new(bytes).into()))
    }
}

impl Port for Tape {
    fn read(&self, buffer: &mut [u8], _patience: Duration) -> Result<usize> {
        self.0.borrow_mut().read(buffer)
    }
}

/// A refusal that says whose it is, and what would lift it.
#[derive(Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Forbidden {
    pub by: &'static str,
    pub help: &'static str,
}

impl std::fmt::Display for Forbidden {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} forbids it", self.by)
    }
}

impl std::error::Error for Forbidden {}

impl From<Forbidden> for Error {
    fn from(refusal: Forbidden) -> Error {
        Error::new(ErrorKind::Unsupported, refusal)
    }
}

/// What a world answers when it is asked for something that it does not allow.
pub fn forbidden<T>() -> Result<T> {
    Err(Error::from(ErrorKind::Unsupported))
}
