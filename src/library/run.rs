//! One run of one program: text in, text out.

use super::error::Error;
use crate::guest::Guest;
use crate::native::Native;
use crate::permissions::Permissions;
use rewrite_core::{Event, Limits, Notation, Role, Runtime, Settings, Stop, print};
use rewrite_session::{Session, languages};
use std::time::Duration;

/// A program that is ready to run. It cannot use sockets, nor read files unless [`Run::allow_files`] lets it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Run {
    language: String,
    source: String,
    term: Option<String>,
    settings: Settings,
    limits: Limits,
    sandbox: bool,
    collects_eagerly: bool,
    steps_plainly: bool,
    input: Option<Vec<Vec<u8>>>,
    native: Option<Native>,
}

/// What a run gave.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finished {
    /// The result in the language's own syntax. Several results have a line each. After `##exit 0` there is none.
    pub result: String,
    /// What the program printed on the way.
    pub output: String,
    /// How many steps it took, without those inside guards.
    pub steps: u64,
    /// The likely mistakes that showed before and during the run, each as the command would show it.
    pub warnings: Vec<String>,
    /// What the program wrote to standard error.
    pub complaints: String,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The rule that was applied, or a few words for what the language did by itself.
    pub rule: String,
    /// The whole term before.
    pub before: String,
    /// The whole term after.
    pub after: String,
    /// Each variable with its value.
    pub bindings: Vec<(String, String)>,
    /// How many guards or forced evaluations enclose the step. They come before the step they serve.
    pub depth: usize,
}

impl Run {
    /// The program `source` in `language`, which is any name that `--lang` takes.
    pub fn new(language: &str, source: &str) -> Run {
        let language = language.into();
        let source = source.into();
        let settings = Settings::default();
        let limits = Limits::default();
        Run {
            language,
            source,
            term: None,
            settings,
            limits,
            sandbox: true,
            collects_eagerly: false,
            steps_plainly: false,
            input: None,
            native: None,
        }
    }

    /// Runs the program's rules on this term, as `--term` does.
    ///
    /// ```
    /// let rules = "(VAR x) (RULES first(x) -> a  loop -> loop)";
    /// let run = rewrite::Run::new("trs", rules).term("first(loop)").option("strategy", "outermost");
    /// assert_eq!(run.finish()?.result, "a");
    /// # Ok::<(), rewrite::Error>(())
    /// ```
    pub fn term(self, term: &str) -> Run {
        Run { term: Some(term.into()), ..self }
    }

    /// Sets one of the language's own options, named as its flag is: `strategy`, `minus` or `output`.
    pub fn option(mut self, name: &str, value: &str) -> Run {
        self.settings.0.push((name.into(), value.into()));
        self
    }

    /// Limits the steps, those inside guards included.
    pub fn max_steps(mut self, steps: u64) -> Run {
        self.limits.steps = Some(steps);
        self
    }

    /// Limits the memory. The default is 4 GiB.
    pub fn max_memory(mut self, bytes: usize) -> Run {
        self.limits.memory = bytes;
        self
    }

    /// Limits the time. One operation on huge integers is never cut short.
    pub fn timeout(mut self, time: Duration) -> Run {
        self.limits.time = Some(time);
        self
    }

    /// Lets the program read files.
    pub fn allow_files(self) -> Run {
        Run { sandbox: false, ..self }
    }

    /// For the project's own tests: collects at every chance.
    #[doc(hidden)]
    pub fn collect_eagerly(self) -> Run {
        Run { collects_eagerly: true, ..self }
    }

    /// For the project's own tests: finds each step of a walk by the definition, from the root.
    #[doc(hidden)]
    pub fn step_plainly(self) -> Run {
        Run { steps_plainly: true, ..self }
    }

    /// For the project's own tests: makes native code of everything at once.
    #[doc(hidden)]
    pub fn compile_eagerly(self) -> Run {
        Run { native: Some(Native::Always), ..self }
    }

    /// For the project's own tests: standard input, in the pieces in which it arrives.
    #[doc(hidden)]
    pub fn input_pieces(self, pieces: Vec<Vec<u8>>) -> Run {
        Run { input: Some(pieces), ..self }
    }

    /// Runs the program by the fastest way.
    pub fn finish(&self) -> Result<Finished, Error> {
        self.run(None)
    }

    /// Runs the program step by step, and shows each step to `visit`.
    pub fn walk(&self, mut visit: impl FnMut(&Step)) -> Result<Finished, Error> {
        self.run(Some(&mut visit))
    }

    fn run(&self, visit: Option<&mut dyn FnMut(&Step)>) -> Result<Finished, Error> {
        let language = languages::named(&self.language)
            .and_then(|language| language.check_settings(&self.settings).map(|()| language));
        let language = language.map_err(Error::rejected)?;
        let guest = Guest::new(Permissions::embedded(!self.sandbox), self.input.clone(), self.limits.memory);
        let output = guest.output.clone();
        let complaints = guest.complaints.clone();
        let mut runtime = Runtime::new(self.limits).within(guest);
        Native::chosen(self.native, self.sandbox).install(&mut runtime);
        runtime.steps_plainly = self.steps_plainly;
        if self.collects_eagerly {
            runtime.store.collect_eagerly();
        }
        let mut session = Session::new(language, &self.settings, runtime);
        let result = match self.results(&mut session, visit) {
            Err(Stop::Exit(0)) => Ok(String::new()),
            result => result,
        };
        let result = result.map_err(|stop| Error::stopped(&session, stop))?;
        let Runtime { meter, warnings, sources, .. } = &session.runtime;
        let warnings = warnings.unshown.iter().map(|warning| warning.render(sources, false)).collect();
        Ok(Finished { result, output: output.take(), steps: meter.steps(), warnings, complaints: complaints.take() })
    }

    fn results(&self, session: &mut Session, mut visit: Option<&mut dyn FnMut(&Step)>) -> Result<String, Stop> {
        session.read("<program>", &self.source, Role::File)?;
        if let Some(term) = &self.term {
            session.read("<term>", term, Role::Term)?;
        }
        session.review()?;
        let is_watched = visit.is_some();
        let mut depth = 0;
        let mut results = Vec::new();
        let mut observer = |runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>| {
            match (event, &mut visit) {
                (Event::Enter(..), _) => depth += 1,
                (Event::Leave { .. }, _) => depth -= 1,
                (Event::Step(step), Some(visit)) => {
                    let step = step.whole(&mut runtime.store);
                    let rule = rewrite_views::title(runtime, step.cause);
                    let mut text = |term| print(runtime, notation, term);
                    let bindings = step
                        .bindings
                        .iter()
                        .map(|&(name, value)| Ok((text(name)?, text(value)?)))
                        .collect::<Result<_, Stop>>()?;
                    visit(&Step { rule, before: text(step.before)?, after: text(step.after)?, bindings, depth });
                }
                _ => {}
            }
            Ok(())
        };
        for subject in session.subjects()? {
            let outcome = session.run(subject, if is_watched { Some(&mut observer) } else { None })?;
            results.push(
                outcome.failure.map_or_else(|| session.print(outcome.term), |failure| Err(Stop::failed(failure)))?,
            );
        }
        Ok(results.join("\n"))
    }
}
