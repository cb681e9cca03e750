//! `rewrite test`. Each case runs in a process of its own, since only that can be ended whatever it does.

use super::args::{Options, Testing};
use super::session::{runtime, text_of};
use super::terminal;
use super::watchdog::Watchdog;
use crate::guest::Guest;
use rayon::prelude::*;
use rewrite_core::capability::Effort;
use rewrite_core::{Diagnostic, Result, Role, Stop};
use rewrite_session::Session;
use rewrite_test::{Case, Report, Status, Verdict};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::Ordering::Relaxed;

/// Set for a process that judges one case. It has the arguments of the one that started it.
const WORKER: &str = "REWRITE_TEST_WORKER";

/// What a worker reads from standard input. It answers with a [`Verdict`].
#[derive(Serialize, Deserialize)]
struct Job {
    /// The program's place among the arguments.
    program: usize,
    text: String,
    /// The text of `--with`.
    helpers: Option<String>,
    case: Case,
}

pub fn run(
    session: &mut Session,
    options: &Options,
    programs: &[PathBuf],
    cases: Option<&Path>,
    testing: &Testing,
    as_json: bool,
) -> Result<()> {
    let helpers = testing.with.as_deref().map(text_of).transpose()?.map(|(_, text)| text);
    let sources = &mut session.runtime.sources;
    let mut read = |path: &Path| text_of(path).map(|(name, text)| sources.add(&name, None, &text));
    let listed = cases.map(&mut read).transpose()?;
    let texts: Vec<_> = programs.iter().map(|path| read(path)).collect();
    let listed = listed.map(|source| Case::listed(sources.get(source)));
    let sources = &*sources;
    let mut work = Vec::new();
    for (path, text) in programs.iter().zip(texts) {
        // Among a class, a file that cannot be read is one more program that does not load.
        let (text, cases) = match (text, &listed) {
            (Ok(source), None) => (Ok(source), Case::in_comments(options.language(Some(path)), sources.get(source))),
            (Err(error), None) => return Err(error.into()),
            (text, Some(listed)) => (text, listed.clone()),
        };
        work.push((
            text.map(|source| sources.get(source).text.to_string()).map_err(|error| error.render(sources, false)),
            cases,
        ));
    }
    if work.iter().all(|(_, cases)| cases.is_empty()) {
        let error = Diagnostic::error("there is no case");
        return Err(error
            .help("write `test: TERM ==> RESULT` in a comment, or one such line for each case in a --cases file")
            .into());
    }
    let monitor = &*session.runtime.meter.monitor;
    let report = |(program, (text, cases)): (usize, (Result<String, String>, Vec<Case>))| {
        let judge = |case: Case| {
            let verdict = match &text {
                Ok(text) => ask(&Job { program, text: text.clone(), helpers: helpers.clone(), case: case.clone() }),
                Err(message) => Verdict::stopped(Status::Error, message.clone()),
            };
            (!monitor.interrupt.load(Relaxed)).then_some((case, verdict))
        };
        Some(Report::new(
            &programs[program].to_string_lossy(),
            cases.into_par_iter().map(judge).collect::<Option<_>>()?,
        ))
    };
    let reports: Vec<Report> =
        work.into_par_iter().enumerate().map(report).collect::<Option<_>>().ok_or(Stop::Interrupted)?;
    session.runtime.output.line(&match as_json {
        true => format!("{:#}", serde_json::json!({ "programs": reports })),
        false => rewrite_test::text(&reports, terminal::stdout()),
    })?;
    if reports.iter().all(Report::passes) { Ok(()) } else { Err(Stop::Exit(1)) }
}

fn ask(job: &Job) -> Verdict {
    let answer = std::env::current_exe().and_then(|own| {
        let mut command = Command::new(own);
        command.args(std::env::args_os().skip(1)).env(WORKER, "1").env("NO_COLOR", "1");
        let mut worker = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // The pipe stays open until the answer has come, since its end tells a worker that nobody waits any more.
        let mut input = worker.stdin.take();
        let line = serde_json::to_string(job)? + "\n";
        // A worker that stops reading has ended, and says why.
        _ = input.as_mut().map(|input| input.write_all(line.as_bytes()));
        worker.wait_with_output()
    });
    match answer {
        Ok(output) => serde_json::from_slice(&output.stdout).unwrap_or_else(|_| {
            let said = String::from_utf8_lossy(&output.stderr).trim().to_owned();
            let status = if output.status.code() == Some(3) { Status::Limit } else { Status::Error };
            Verdict::stopped(
                status,
                if said.is_empty() { format!("error: the case was ended by {}", output.status) } else { said },
            )
        }),
        Err(cause) => Verdict::stopped(Status::Error, format!("error: cannot start a process for the case: {cause}")),
    }
}

pub fn is_worker() -> bool {
    std::env::var_os(WORKER).is_some()
}

/// Judges the case that comes on standard input.
pub fn work(options: &Options, programs: &[PathBuf], testing: &Testing, watchdog: &Watchdog) -> ExitCode {
    let line = std::io::stdin().lines().next().and_then(|line| line.ok());
    let job = line.and_then(|line| serde_json::from_str::<Job>(&line).ok());
    let Some((path, job)) = job.and_then(|job| Some((programs.get(job.program)?, job))) else {
        return ExitCode::from(2);
    };
    _ = std::thread::Builder::new().spawn(|| {
        _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        std::process::exit(1);
    });
    let mut guest = Guest::new(!options.sandbox, Some(Vec::new()), options.limits().memory / 4);
    guest.allows_writing = !options.sandbox;
    let language = options.language(Some(path));
    let settings = options.settings(language);
    let mut session = Session::new(language, &settings, runtime(options, watchdog, guest));
    let load = |session: &mut Session| {
        language.check_settings(&settings)?;
        session.read_file(path, &job.text, Role::File)?;
        testing.with.as_ref().zip(job.helpers.as_ref()).map_or(Ok(()), |(path, text)| session.add_helpers(path, text))
    };
    let verdict = Verdict::of(&mut session, load, &job.case, Effort { tries: testing.tries, seed: testing.seed });
    watchdog.rest();
    serde_json::to_writer(std::io::stdout().lock(), &verdict).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
