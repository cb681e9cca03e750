//! What a program may touch outside itself, and what would let it do more.

use crate::replace;
use rewrite_core::Forbidden;
use std::io::Result;
use std::path::{Path, PathBuf};

/// Why a program may not do all that its user may.
#[derive(Clone, Copy, PartialEq)]
pub enum Confinement {
    /// A run or the REPL.
    None,
    /// It may read files, but neither write them nor use sockets.
    Subcommand,
    Sandbox,
    /// The sandbox of `test --cases`, which no flag turns off.
    Marking,
    /// The Rust library, which may or may not allow it to read.
    Embedded {
        allows_files: bool,
    },
}

#[derive(Clone)]
pub struct Permissions {
    pub confinement: Confinement,
    /// The files and folders that are allowed all the same.
    pub readable: Vec<PathBuf>,
    pub writable: Vec<PathBuf>,
}

impl Permissions {
    pub fn embedded(allows_files: bool) -> Permissions {
        Permissions { confinement: Confinement::Embedded { allows_files }, readable: Vec::new(), writable: Vec::new() }
    }

    pub fn is_sandbox(&self) -> bool {
        !matches!(
            self.confinement,
            Confinement::None | Confinement::Subcommand | Confinement::Embedded { allows_files: true }
        )
    }

    pub fn require_reading(&self, path: &Path) -> Result<()> {
        if !self.is_sandbox() || is_within(path, &self.readable) {
            return Ok(());
        }
        self.refuse(match self.confinement {
            Confinement::Embedded { .. } => "`allow_files` allows it, if you trust the program",
            Confinement::Sandbox => {
                "`--allow-read PATH` allows one file or folder; leave --sandbox out if you trust the program"
            }
            _ => "`--allow-read PATH` allows one file or folder",
        })
    }

    pub fn require_writing(&self, path: &Path) -> Result<()> {
        match self.confinement {
            Confinement::None => Ok(()),
            Confinement::Embedded { .. } => self.refuse("an embedded program can call a function of its host"),
            _ if is_within(path, &self.writable) => Ok(()),
            _ => self.refuse("`--allow-write PATH` allows one file or folder"),
        }
    }

    pub fn require_sockets(&self) -> Result<()> {
        match self.confinement {
            Confinement::None => Ok(()),
            _ => self.refuse("only a run or the REPL without --sandbox may use sockets"),
        }
    }

    fn refuse(&self, help: &'static str) -> Result<()> {
        let by = match self.confinement {
            Confinement::Subcommand => "this subcommand",
            Confinement::Marking => "the sandbox of `test --cases`",
            _ => "the sandbox",
        };
        Err(Forbidden { by, help }.into())
    }
}

/// Whether a path leads to one of `allowed`, or below it, with all links followed.
fn is_within(path: &Path, allowed: &[PathBuf]) -> bool {
    let Some(path) = real_path(path) else { return false };
    allowed.iter().filter_map(|place| real_path(place)).any(|place| path.starts_with(place))
}

/// The file need not exist, but its folder must.
fn real_path(path: &Path) -> Option<PathBuf> {
    if let Ok(real) = path.canonicalize() {
        return Some(real);
    }
    let path = replace::destination(path).ok()??;
    Some(replace::folder_of(&path).canonicalize().ok()?.join(path.file_name()?))
}
