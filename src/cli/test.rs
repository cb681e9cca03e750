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
use rewrite_test::{Case, Report, Status, Table, Verdict};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::mpsc;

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
    let screen = terminal::stdout();
    let names: Vec<String> = programs.iter().map(|path| path.to_string_lossy().into()).collect();
    let table = (programs.len() > 1 && !as_json).then(|| Table::new(&names));
    let output = &mut session.runtime.output;
    if let Some(table) = &table {
        output.verdict(&table.heading(screen))?;
    }
    let mut reports = Vec::new();
    judge_all(&work, helpers.as_deref(), |program, verdicts| {
        let report = Report::new(&names[program], verdicts);
        if let Some(table) = &table {
            output.verdict(&table.row(&report))?;
        }
        reports.push(report);
        Ok(())
    })?;
    output.verdict(&match &table {
        _ if as_json => format!("{:#}", serde_json::json!({ "programs": reports })),
        Some(_) => Table::summary(&reports),
        None => rewrite_test::text(&reports, screen),
    })?;
    if reports.iter().all(Report::passes) { Ok(()) } else { Err(Stop::Exit(1)) }
}

/// A program's text, or why it cannot be read, with its cases.
type Work = (Result<String, String>, Vec<Case>);

/// Judges the cases on all cores, and gives `report` those of each program, in order, as soon as they are known.
fn judge_all(
    work: &[Work],
    helpers: Option<&str>,
    mut report: impl FnMut(usize, Vec<(Case, Verdict)>) -> Result<()>,
) -> Result<()> {
    let mut jobs = Vec::new();
    let mut answers = Vec::new();
    for (program, (text, cases)) in work.iter().enumerate() {
        for case in cases {
            let (answer, answered) = mpsc::channel();
            jobs.push((program, text, case, answer));
            answers.push(answered);
        }
    }
    std::thread::scope(|scope| {
        scope.spawn(|| {
            jobs.into_iter().par_bridge().try_for_each(|(program, text, case, answer)| {
                let helpers = helpers.map(String::from);
                let verdict = match text {
                    Ok(text) => ask(&Job { program, text: text.clone(), helpers, case: case.clone() }),
                    Err(message) => Verdict::stopped(Status::Error, message.clone()),
                };
                answer.send(verdict).ok()
            })
        });
        let mut verdicts = answers.into_iter().flat_map(|answered| answered.recv());
        for (program, (_, cases)) in work.iter().enumerate() {
            report(program, cases.iter().cloned().zip(&mut verdicts).collect())?;
        }
        Ok(())
    })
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
    let guest = Guest::new(options.permissions(), Some(Vec::new()), options.limits().memory / 4);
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
