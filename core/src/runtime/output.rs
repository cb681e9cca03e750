//! Where a program's own output goes.

use super::stop::{Result, Stop};
use crate::text::{Diagnostic, source};
use std::io::{ErrorKind, Write};

/// Standard output, or what stands in for it.
pub struct Output {
    sink: Box<dyn Write>,
    mid_line: bool,
    unflushed: bool,
    pub(crate) writes: u64,
}

impl Output {
    /// Output that goes to `sink`.
    pub fn new(sink: impl Write + 'static) -> Output {
        Output { sink: Box::new(sink), mid_line: false, unflushed: false, writes: 0 }
    }

    /// Writes `text` as it is.
    pub fn write(&mut self, text: &str) -> Result<()> {
        if !text.is_empty() {
            (self.mid_line, self.unflushed) = (!text.ends_with('\n'), true);
            self.writes += 1;
        }
        self.sink.write_all(text.as_bytes()).map_err(Output::stop)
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

    /// Passes on what has been written.
    pub fn flush(&mut self) -> Result<()> {
        if self.unflushed {
            self.sink.flush().map_err(Output::stop)?;
        }
        self.unflushed = false;
        Ok(())
    }

    fn stop(error: std::io::Error) -> Stop {
        match error.kind() {
            ErrorKind::BrokenPipe => Stop::Abandoned,
            _ => Stop::failed(Diagnostic::error(format!("cannot write the output: {}", source::cause(&error)))),
        }
    }
}
