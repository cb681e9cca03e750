//! A session as the command has it: with the process's streams, files and exit code.

use super::args::Options;
use super::terminal::tell;
use super::watchdog::Watchdog;
use super::world::Process;
use crate::native::Native;
use rewrite_core::{Diagnostic, Language, Meter, Result, Role, Runtime, World, source};
use rewrite_session::Session;
use std::path::Path;

pub fn open(language: &'static Language, options: &Options, watchdog: &Watchdog) -> Session {
    let world =
        Process { watchdog: watchdog.clone(), arguments: options.words.clone(), permissions: options.permissions() };
    let mut runtime = runtime(options, watchdog, world);
    let progress = watchdog.clone();
    runtime.warnings.listener = Some(Box::new(move |warning, sources| {
        progress.hide_progress();
        tell(warning, sources);
    }));
    let mut settings = options.settings(language);
    settings.0.extend(options.leniency.clone());
    Session::new(language, &settings, runtime)
}

/// A runtime that keeps its warnings.
pub fn runtime(options: &Options, watchdog: &Watchdog, world: impl World + 'static) -> Runtime {
    let mut runtime = Runtime::new(options.limits()).within(world);
    runtime.meter = Meter::new(options.limits(), watchdog.monitor.clone());
    Native::chosen(options.native, options.permissions().is_sandbox()).install(&mut runtime);
    runtime.warnings.is_strict = options.strict;
    runtime
}

/// The name and the text of a file, or of standard input for `-`.
pub fn text_of(path: &Path) -> Result<(String, String), Diagnostic> {
    let (name, text) = match path == Path::new("-") {
        true => ("<stdin>".into(), source::read_stream(std::io::stdin())),
        false => (path.to_string_lossy(), source::read_file(path)),
    };
    let text = text.map_err(|cause| Diagnostic::error(format!("cannot read `{name}`: {cause}")))?;
    Ok((name.into(), text))
}

/// Takes in a file, or standard input for `-`.
pub fn read_file(session: &mut Session, path: &Path, role: Role) -> Result<()> {
    let (name, text) = text_of(path)?;
    if path == Path::new("-") {
        return session.read(&name, &text, role);
    }
    session.runtime.files_read.insert(path.into());
    session.read_file(path, &text, role)
}

/// Flushes the output, shows any error, and returns the exit code.
pub fn conclude(session: &mut Session, watchdog: &Watchdog, ending: Result<()>) -> u8 {
    let (code, error) = rewrite_tasks::conclude(session, ending);
    watchdog.rest();
    error.iter().for_each(|error| tell(error, &session.runtime.sources));
    code
}
