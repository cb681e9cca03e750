//! `rewrite compare A B…`: several programs, each in a session of its own.

use super::args::Options;
use super::session::{conclude, open, read_file};
use super::watchdog::Watchdog;
use super::{save, terminal};
use rewrite_compare::Programs;
use rewrite_core::{Diagnostic, Result, Role, Stop, Term};
use rewrite_session::Session;
use std::path::{Path, PathBuf};

/// The report on some files. `outer` is the session in whose name any page is written.
pub fn programs<'a>(
    outer: &mut Session,
    files: impl Iterator<Item = &'a PathBuf>,
    as_json: bool,
    options: &Options,
    watchdog: &Watchdog,
) -> Result<String> {
    let mut programs = Programs::default();
    for file in files {
        watchdog.begin();
        let mut session = open(options.language(Some(file)), options, watchdog);
        programs.prepare(&mut session);
        match read(&mut session, file, options) {
            Ok(subject) => programs.run(session, subject)?,
            // Only its own session can show the place of an error.
            Err(stop) => return Err(Stop::Exit(conclude(&mut session, watchdog, Err(stop)))),
        }
        outer.runtime.files_read.insert(file.clone());
    }
    watchdog.rest();
    outer.runtime.restart();
    if let Some(page) = &options.html {
        save::page(&programs.html(), outer, page)?;
    }
    Ok(if as_json { format!("{:#}", programs.json()?) } else { programs.table(terminal::stdout()) })
}

/// Takes in a program, and gives its first term.
fn read(session: &mut Session, file: &Path, options: &Options) -> Result<Term> {
    session.language.check_settings(&options.settings(session.language))?;
    read_file(session, file, Role::File)?;
    if let Some(term) = &options.term {
        session.read("<term>", term, Role::Term)?;
    }
    if let Some(input) = &options.input {
        read_file(session, input, Role::Input)?;
    }
    let subjects = session.subjects()?;
    session.review()?;
    let no_term = || Diagnostic::error(format!("`{}` has no term to rewrite", session.name())).into();
    subjects.first().copied().ok_or_else(no_term)
}
