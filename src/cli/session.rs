//! A session as the command has it: with the process's streams, files and exit code.

use super::args::Options;
use super::terminal::tell;
use super::watchdog::Watchdog;
use super::world::Process;
use rewrite_core::{Diagnostic, Language, Meter, Result, Role, Runtime, Stop, source};
use rewrite_session::Session;
use std::path::Path;

pub fn open(language: &'static Language, options: &Options, watchdog: &Watchdog) -> Session {
    let world = Process { watchdog: watchdog.clone(), arguments: options.words.clone(), is_sandbox: options.sandbox };
    let mut runtime = Runtime::new(options.limits()).within(world);
    runtime.meter = Meter::new(options.limits(), watchdog.monitor.clone());
    options.native.install(&mut runtime);
    let progress = watchdog.clone();
    runtime.warnings.is_strict = options.strict;
    runtime.warnings.listener = Some(Box::new(move |warning, sources| {
        progress.hide_progress();
        tell(warning, sources);
    }));
    Session::new(language, &options.settings(), runtime)
}

/// Takes in a file, or standard input for `-`.
pub fn read_file(session: &mut Session, path: &Path, role: Role) -> Result<()> {
    let unreadable = |name: &str, cause| Diagnostic::error(format!("cannot read `{name}`: {cause}"));
    if path == Path::new("-") {
        let text = source::read_stream(std::io::stdin()).map_err(|cause| unreadable("<stdin>", cause))?;
        return session.read("<stdin>", &text, role);
    }
    let text = source::read_file(path).map_err(|cause| unreadable(&path.to_string_lossy(), cause))?;
    session.runtime.files_read.insert(path.into());
    session.read_file(path, &text, role)
}

/// Flushes the output, shows any error, and returns the exit code.
pub fn conclude(session: &mut Session, watchdog: &Watchdog, ending: Result<()>) -> u8 {
    let flushed = session.runtime.output.flush();
    let ending = if ending == Err(Stop::Exit(0)) { flushed } else { ending.and(flushed) };
    watchdog.rest();
    let (code, stop) = match ending {
        Ok(()) | Err(Stop::Abandoned) => return 0,
        Err(Stop::Exit(code)) => return code,
        Err(stop @ Stop::Failed(_)) => (1, stop),
        Err(stop @ Stop::Rejected(_)) => (2, stop),
        Err(stop @ Stop::Limit(_)) => (3, stop),
        Err(stop @ Stop::Interrupted) => (130, stop),
    };
    tell(&session.explain(stop), &session.runtime.sources);
    code
}
