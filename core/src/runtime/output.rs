//! Where a program's own output goes.

use super::stop::{Limit, Result, Stop};
use crate::text::{Diagnostic, source, visible};
use std::cell::RefCell;
use std::io::{ErrorKind, Write};
use std::rc::Rc;

/// A stream shares it, to flush before it waits.
pub(super) type Sink = Rc<RefCell<dyn Write>>;

/// Standard output, or what stands in for it.
pub struct Output {
    sink: Sink,
    mid_line: bool,
    unflushed: bool,
    pub(super) is_terminal: bool,
    /// How many effects there have been. Work that has had one is not shared.
    pub(crate) writes: u64,
}

impl Output {
    /// Output that goes to `sink`.
    pub fn new(sink: impl Write + 'static) -> Output {
        Output { sink: Rc::new(RefCell::new(sink)), mid_line: false, unflushed: false, is_terminal: false, writes: 0 }
    }

    /// The text of a term as it may be written here: a terminal must not take a string for a command.
    pub fn harmless(&self, text: String) -> String {
        if self.is_terminal { visible(&text) } else { text }
    }

    /// Writes `text` as it is.
    pub fn write(&mut self, text: &str) -> Result<()> {
        if !text.is_empty() {
            self.mid_line = !text.ends_with('\n');
            self.unflushed = true;
            self.writes += 1;
        }
        self.sink.borrow_mut().write_all(text.as_bytes()).map_err(Output::stop)
    }

    /// Ends the current line, if one has been begun.
    pub fn finish_line(&mut self) -> Result<()> {
        if self.mid_line { self.write("\n") } else { Ok(()) }
    }

    /// Writes `text` on a line of its own.
    pub fn line(&mut self, text: &str) -> Result<()> {
        self.finish_line()?;
        self.write(text)?;
        if text.ends_with('\n') { Ok(()) } else { self.write("\n") }
    }

    /// Writes the lines that go with a verdict, which stands whether or not anyone still reads them.
    pub fn verdict(&mut self, text: &str) -> Result<()> {
        match self.line(text).and_then(|()| self.flush()) {
            Err(Stop::Abandoned) => Ok(()),
            outcome => outcome,
        }
    }

    /// Passes on what has been written.
    pub fn flush(&mut self) -> Result<()> {
        if self.unflushed {
            self.sink.borrow_mut().flush().map_err(Output::stop)?;
        }
        self.unflushed = false;
        Ok(())
    }

    pub(super) fn sink(&self) -> Sink {
        self.sink.clone()
    }

    pub(super) fn stop(error: std::io::Error) -> Stop {
        match error.kind() {
            ErrorKind::BrokenPipe => Stop::Abandoned,
            ErrorKind::OutOfMemory => Stop::Limit(Limit::Output),
            _ => Stop::failed(Diagnostic::error(format!("cannot write the output: {}", source::cause(&error)))),
        }
    }
}
