//! One version of an open file, and a session for it.

use crate::files::{self, Files};
use crate::lines::Lines;
use lsp_types::Uri;
use rewrite_core::{Language, Limits, Meter, Monitor, Result, Role, Runtime, Settings, Sources};
use rewrite_session::{Session, languages};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

const MEMORY: usize = 256 << 20;

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub language: &'static Language,
    pub version: i32,
    /// The text as a program is read: each line and column is where the editor has it.
    pub lines: Arc<Lines>,
}

impl Document {
    /// The extension picks the language, as for the command. Else the editor's name for it does.
    pub fn new(uri: Uri, language: &str, version: i32, text: &str) -> Document {
        let path = files::path_of(&uri);
        let mut sources = Sources::default();
        let language =
            languages::of_file(&path).or(languages::named(language).ok()).unwrap_or(&languages::LANGUAGES[0]);
        let source = sources.add("", None, text);
        Document { uri, path, language, version, lines: Arc::new(Lines::new(&sources.get(source).text)) }
    }

    /// An empty session that can reach `files` and nothing else.
    pub fn session(&self, files: &Files, time: Duration, monitor: Arc<Monitor>) -> Session {
        let limits = Limits { steps: None, memory: MEMORY, time: Some(time) };
        let mut runtime = Runtime::new(limits).within(files.clone());
        runtime.meter = Meter::new(limits, monitor);
        Session::new(self.language, &Settings::default(), runtime)
    }

    pub fn load(&self, session: &mut Session) -> Result<()> {
        session.read_file(&self.path, &self.lines.text, Role::File)
    }
}
