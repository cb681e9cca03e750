//! Where the REPL's lines come from: a line editor with history, or a script.

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{
    Config, Context, Editor, Helper, completion::Completer, highlight::Highlighter, hint::Hinter, validate::Validator,
};
use std::collections::VecDeque;
use std::path::PathBuf;

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

pub struct Prompt {
    editor: Option<Editor<Words, DefaultHistory>>,
    /// Lines that come before any more are typed.
    waiting: VecDeque<String>,
}

/// The words that Tab completes.
struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].rsplit([' ', '(', '[']).next().unwrap_or_default();
        Ok((cursor - start.len(), self.0.iter().filter(|word| word.starts_with(start)).cloned().collect()))
    }
}

impl Hinter for Words {
    type Hint = String;
}

impl Highlighter for Words {}
impl Validator for Words {}
impl Helper for Words {}

fn history_file() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".rewrite_history"))
}

impl Prompt {
    pub fn new(script: Option<&str>) -> Prompt {
        let config = Config::builder().max_history_size(1000).map(|builder| builder.build()).unwrap_or_default();
        let mut editor = script.is_none().then(|| Editor::with_config(config).ok()).flatten();
        // The first session has no history yet.
        _ = editor.as_mut().zip(history_file()).map(|(editor, file)| editor.load_history(&file));
        Prompt { editor, waiting: script.unwrap_or_default().lines().map(str::to_owned).collect() }
    }

    pub fn read(&mut self, prompt: &str) -> Line {
        match self.waiting.pop_front().map(Ok).or_else(|| Some(self.editor.as_mut()?.readline(prompt))) {
            Some(Ok(line)) => Line::Text(line),
            Some(Err(ReadlineError::Interrupted)) => Line::Interrupted,
            // A byte that is not UTF-8 spoils one line, not the session.
            Some(Err(ReadlineError::Io(error))) if error.kind() == std::io::ErrorKind::InvalidData => Line::Interrupted,
            _ => Line::End,
        }
    }

    pub fn complete_with(&mut self, mut words: Vec<String>) {
        words.sort_unstable();
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Words(words)));
        }
    }

    /// Makes `line` the next one that is read.
    pub fn put_back(&mut self, line: String) {
        self.waiting.push_front(line);
    }

    /// Adds an entry to the history. A history that cannot be saved still serves this session.
    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            _ = editor.add_history_entry(entry);
            _ = history_file().map(|file| editor.append_history(&file));
        }
    }
}
