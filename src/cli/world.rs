//! The outside as the command gives it to a program.

use super::watchdog::Watchdog;
use crate::permissions::Permissions;
use crate::replace;
use crate::system;
use rewrite_core::{FileInfo, Port, World};
use std::io::{IsTerminal, Result, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

pub struct Process {
    pub watchdog: Watchdog,
    pub arguments: Vec<String>,
    pub permissions: Permissions,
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
        self.permissions.require_reading(path)?;
        system::inspect(path)
    }

    fn open(&self, path: &Path) -> Result<Rc<dyn Port>> {
        self.permissions.require_reading(path)?;
        system::open(path)
    }

    fn write(&self, path: &Path, text: &str) -> Result<()> {
        self.permissions.require_writing(path)?;
        replace::file(path, text.as_bytes())
    }

    fn listen(&self, address: &str) -> Result<Rc<dyn Port>> {
        self.permissions.require_sockets()?;
        system::listen(address)
    }

    fn connect(&self, address: &str, patience: Duration) -> Result<Rc<dyn Port>> {
        self.permissions.require_sockets()?;
        system::connect(address, patience)
    }
}
