//! The outside as the command gives it to a program.

use super::watchdog::Watchdog;
use crate::replace;
use crate::system;
use rewrite_core::{FileInfo, Port, World, forbidden};
use std::io::{IsTerminal, Result, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

pub struct Process {
    pub watchdog: Watchdog,
    pub arguments: Vec<String>,
    /// Then there are no files and no sockets.
    pub is_sandbox: bool,
}

impl World for Process {
    fn output(&self) -> Box<dyn Write> {
        self.watchdog.stdout()
    }

    fn is_terminal(&self) -> bool {
        std::io::stdout().is_terminal()
    }

    fn complain(&self, text: &str) {
        self.watchdog.hide_progress();
        _ = system::Blocking(std::io::stderr()).write_all(text.as_bytes());
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn input(&self) -> Result<Rc<dyn Port>> {
        system::input()
    }

    fn inspect(&self, path: &Path) -> Result<FileInfo> {
        if self.is_sandbox { forbidden() } else { system::inspect(path) }
    }

    fn open(&self, path: &Path) -> Result<Rc<dyn Port>> {
        if self.is_sandbox { forbidden() } else { system::open(path) }
    }

    fn write(&self, path: &Path, text: &str) -> Result<()> {
        if self.is_sandbox { forbidden() } else { replace::file(path, text.as_bytes()) }
    }

    fn listen(&self, address: &str) -> Result<Rc<dyn Port>> {
        if self.is_sandbox { forbidden() } else { system::listen(address) }
    }

    fn connect(&self, address: &str, patience: Duration) -> Result<Rc<dyn Port>> {
        if self.is_sandbox { forbidden() } else { system::connect(address, patience) }
    }
}
