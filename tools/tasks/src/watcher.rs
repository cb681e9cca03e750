//! The observer behind `-t`, `--explain`, `--why-not`, `--derivation` and `--html`.

use crate::front::Front;
use rewrite_core::{
    Cause, Event, Excerpt, Miss, Notation, Observer, Result, RuleId, Runtime, Stop, Surroundings, Term, print,
};
use rewrite_views::explain::{self, MARGIN};
use rewrite_views::lane::Lane;
use rewrite_views::{Deriver, Frame, Inquiry, LoopFinder, Recorder, Screen, Tone};

/// Shows the steps of one run, and gathers them for the views that come after it.
pub struct Watcher {
    screen: Screen,
    is_tracing: bool,
    /// Whether a trace's lines are numbered.
    is_terminal: bool,
    explanation: Option<Recorder>,
    unfolds: bool,
    /// The steps since the last that was explained: those that do nothing, and those of the library.
    idle: u64,
    folded: u64,
    pub(crate) deriver: Option<Deriver>,
    pub(crate) lane: Option<Lane>,
    pub(crate) inquiry: Option<Inquiry>,
    depth: usize,
    steps: u64,
    /// Nothing, for a path that is meant to come back.
    pub(crate) loops: Option<LoopFinder>,
}

impl Watcher {
    /// One that prints a trace, an explanation, or nothing.
    pub fn new(front: &dyn Front, is_tracing: bool, is_explaining: bool) -> Watcher {
        let screen = front.output();
        let is_terminal = front.is_terminal();
        let explanation = is_explaining.then(|| Recorder::folding(screen.width - MARGIN));
        Watcher {
            inquiry: None,
            unfolds: false,
            idle: 0,
            folded: 0,
            deriver: None,
            screen,
            is_tracing,
            is_terminal,
            explanation,
            lane: None,
            depth: 0,
            steps: 0,
            loops: Some(LoopFinder::default()),
        }
    }

    /// Makes an explanation show every step of long guards.
    pub(crate) fn unfold(&mut self) {
        self.unfolds = true;
        self.explanation = self.explanation.take().map(|_| Recorder::new(self.screen.width - MARGIN));
    }

    /// Whether it has anything to show.
    pub fn is_needed(&self) -> bool {
        self.is_tracing
            || self.explanation.is_some()
            || self.lane.is_some()
            || self.inquiry.is_some()
            || self.deriver.is_some()
    }

    /// Shows what was evaluated after the last step, however the run ended.
    pub fn finish(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.tell_fold(runtime)?;
        let Some(recorder) = &mut self.explanation else { return Ok(()) };
        let lines = explain::beneath(self.screen, &recorder.finish(), self.unfolds);
        if !lines.is_empty() {
            runtime.output.line(&format!("     after that:\n{}", lines.join("\n")))?;
        }
        runtime.output.line("")
    }

    /// A traversal tries each rule at each place, so only the steps in which one fires are shown of it.
    fn explain(&mut self, runtime: &mut Runtime, frame: &Frame) -> Result<()> {
        self.folded += frame.folded;
        if frame.is_idle && frame.is_in_library && !self.unfolds {
            self.idle += 1;
            return Ok(());
        }
        self.tell_fold(runtime)?;
        runtime.output.line(&explain::step(self.screen, self.steps, frame, self.unfolds).join("\n"))
    }

    fn tell_fold(&mut self, runtime: &mut Runtime) -> Result<()> {
        let line = explain::fold(self.screen, std::mem::take(&mut self.idle), std::mem::take(&mut self.folded));
        line.map_or(Ok(()), |line| runtime.output.line(&line))
    }

    fn arrive(
        &mut self,
        runtime: &mut Runtime,
        notation: &dyn Notation,
        around: Surroundings<'_>,
        part: Term,
    ) -> Result<()> {
        if self.is_tracing {
            let number = if self.is_terminal {
                self.screen.paint(Tone::Faint, &format!("{:>4}  ", self.steps))
            } else {
                String::new()
            };
            let term = around.plug(&mut runtime.store, part);
            let text = print(runtime, notation, term)?;
            runtime.output.line(&(number + &runtime.output.harmless(text)))?;
        }
        Ok(())
    }
}

impl Observer for Watcher {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.observe(runtime, notation, event)?;
        }
        if let Some(deriver) = &mut self.deriver {
            deriver.record(runtime, notation, event);
        }
        if let Some(lane) = &mut self.lane {
            lane.record(runtime, notation, event);
        }
        let frame = self.explanation.as_mut().and_then(|recorder| recorder.record(runtime, notation, event));
        match event {
            Event::Enter(..) => self.depth += 1,
            Event::Leave { .. } => self.depth -= 1,
            Event::Step(_) if self.depth > 0 => return Ok(()),
            Event::Start(term) => {
                self.steps = 0;
                if self.explanation.is_some() {
                    let text = Excerpt::brief(&runtime.store, notation, term, self.screen.width - MARGIN);
                    runtime.output.line(&format!("{}  {text}", self.screen.paint(Tone::Faint, "start")))?;
                }
                self.arrive(runtime, notation, Surroundings::default(), term)?;
            }
            Event::Step(step) => {
                self.steps += 1;
                if let Some(frame) = frame {
                    self.explain(runtime, &frame)?;
                }
                // Inside a traversal, each rule is tried at each place.
                let is_idle = step.in_own_term.is_some() && matches!(step.cause, Cause::Mismatch(_) | Cause::Choice(_));
                let step = step.in_own_term.as_deref().unwrap_or(step);
                if !is_idle {
                    self.arrive(runtime, notation, step.around, step.after)?;
                }
            }
        }
        if let Some(warning) = self.loops.as_mut().and_then(|loops| loops.look(runtime, event)) {
            runtime.warn(warning);
            runtime.check_warnings().map_err(Stop::failed)?;
        }
        Ok(())
    }

    fn follows(&self, rule: RuleId) -> bool {
        self.inquiry.as_ref().is_some_and(|inquiry| inquiry.follows(rule))
    }

    fn unfolds(&self) -> bool {
        self.deriver.is_some()
    }

    fn miss(&mut self, runtime: &Runtime, notation: &dyn Notation, miss: Miss) {
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.miss(runtime, notation, miss);
        }
    }
}
