//! A loaded program, and the runs of terms under it.

use super::error::{Diagnostic, Error};
use super::stored;
use super::term::Term;
use crate::guest::Captured;
use rewrite_core::capability::Constructors;
use rewrite_core::{Result, Runtime, Scope, Stop};
use rewrite_session::Session;
use std::fmt;
use std::time::Duration;

/// The collector frees neither new symbols nor parsed texts. When runs have left this many bytes, a program starts anew.
const MAX_LEFT_BEHIND: usize = 4 << 20;

/// A program that a [`Loader`](crate::Loader) has loaded. No run depends on those before it, however they ended.
///
/// It stays in the thread that loaded it. New symbols and parsed texts outlast a run, so after 4 MiB of those the
/// program loads itself again, with its earlier phases and any modules on disk.
pub struct Program {
    loaded: Loaded,
    load: Box<dyn Fn() -> Result<Loaded, Error>>,
}

pub(super) struct Loaded {
    session: Session,
    constructors: Constructors,
    /// Standard output, and standard error.
    outputs: [Captured; 2],
    warnings: Vec<Diagnostic>,
    /// All that is newer than the program itself.
    runs: Scope,
    bytes: usize,
}

/// What one run may use. By default that is 4 GiB, and any number of steps and seconds.
///
/// ```
/// use rewrite::{ErrorKind, Limits, Loader, Term};
///
/// let mut program = Loader::new("treep", "(loop --> loop) (rest --> done)").load()?;
/// let limits = Limits::default().max_steps(1000);
/// assert_eq!(program.run(&Term::symbol("loop"), &limits).unwrap_err().kind(), ErrorKind::Limit);
/// assert_eq!(program.run(&Term::symbol("rest"), &limits)?.steps, 1);
/// # Ok::<(), rewrite::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Limits(pub(super) rewrite_core::Limits);

/// What a run of a term gave.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The result.
    pub term: Term,
    /// How many steps it took, without those inside guards.
    pub steps: u64,
    /// What the program printed on the way.
    pub output: String,
    /// What it wrote to standard error.
    pub complaints: String,
    /// The likely mistakes that showed in this run.
    pub warnings: Vec<Diagnostic>,
}

impl Limits {
    /// Limits the steps, those inside guards included.
    pub fn max_steps(mut self, steps: u64) -> Limits {
        self.0.steps = Some(steps);
        self
    }

    /// Limits the memory.
    pub fn max_memory(mut self, bytes: usize) -> Limits {
        self.0.memory = bytes;
        self
    }

    /// Limits the time. Neither a function of the host nor one operation on huge integers is cut short.
    pub fn timeout(mut self, time: Duration) -> Limits {
        self.0.time = Some(time);
        self
    }
}

impl Program {
    pub(super) fn new(load: Box<dyn Fn() -> Result<Loaded, Error>>) -> Result<Program, Error> {
        Ok(Program { loaded: load()?, load })
    }

    /// The likely mistakes that loading found.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.loaded.warnings
    }

    /// Runs a term under the program's last rules. In RhoStratego, it applies `main` to the term.
    pub fn run(&mut self, term: &Term, limits: &Limits) -> Result<Answer, Error> {
        if lasting_bytes(&self.loaded.session.runtime) > self.loaded.bytes + MAX_LEFT_BEHIND {
            self.loaded = (self.load)()?;
        }
        let loaded = &mut self.loaded;
        loaded.clean_up();
        loaded.session.runtime.meter.limits = limits.0;
        loaded.session.runtime.restart();
        loaded.outputs.iter().for_each(|output| output.limit.set(limits.0.memory));
        let answer = loaded.answer(term).map_err(|stop| Error::stopped(&loaded.session, stop));
        loaded.clean_up();
        answer
    }
}

impl Loaded {
    pub fn new(
        session: Session,
        constructors: Constructors,
        outputs: [Captured; 2],
        warnings: Vec<Diagnostic>,
    ) -> Loaded {
        let runs = session.runtime.store.scope();
        let bytes = lasting_bytes(&session.runtime);
        Loaded { session, constructors, outputs, warnings, runs, bytes }
    }

    fn answer(&mut self, term: &Term) -> Result<Answer> {
        let session = &mut self.session;
        let subject = stored::put(&mut session.runtime.store, self.constructors, term)?;
        let result = match session.program.embeddable() {
            Some(program) => program.evaluate(&mut session.runtime, subject)?,
            None => {
                let outcome = session.run(subject, None)?;
                outcome.failure.map_or(Ok(outcome.term), |failure| Err(Stop::failed(failure)))?
            }
        };
        let term = stored::take(&mut session.runtime, session.program.notation(), result)?;
        session.runtime.output.flush()?;
        let Runtime { meter, warnings, sources, .. } = &mut session.runtime;
        let warnings = warnings.unshown.drain(..).map(|warning| Diagnostic::new(warning, sources)).collect();
        let [output, complaints] = self.outputs.each_ref().map(Captured::take);
        Ok(Answer { term, steps: meter.steps(), output, complaints, warnings })
    }

    /// Drops all that a run has made, also if a function of the host has cut that short by a panic.
    fn clean_up(&mut self) {
        let runtime = &mut self.session.runtime;
        runtime.store.collect_all(&mut self.runs, &mut []);
        runtime.warnings.unshown.clear();
        // What could not be written belongs to a run that has failed for it already.
        _ = runtime.output.flush();
        self.outputs.iter().for_each(|output| _ = output.take());
    }
}

fn lasting_bytes(runtime: &Runtime) -> usize {
    runtime.store.symbol_bytes() + runtime.sources.bytes()
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("warnings", &self.loaded.warnings).finish_non_exhaustive()
    }
}
