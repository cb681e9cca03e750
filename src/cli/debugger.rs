//! Stepping in the REPL. The run waits inside the observer while the user looks around.

use super::prompt::{Line, Prompt};
use super::terminal;
use super::watchdog::Watchdog;
use rewrite_core::{Cause, Event, Excerpt, Notation, Observer, Result, Runtime, Stop, counted};
use rewrite_views::explain::{self, MARGIN};
use rewrite_views::{Frame, Heading, Recorder, Screen, Tone};
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

/// How many steps `:back` can go.
const MAX_FRAMES: usize = 10_000;

/// A step that has been taken.
enum Taken {
    Recorded(Box<Frame>),
    /// A step of a long stretch that was not shown. To put its terms into words would cost more than to take it.
    Passed(Rc<Heading>),
}

pub struct Debugger<'a> {
    pub prompt: &'a mut Prompt,
    pub breaks: &'a mut Vec<String>,
    watchdog: &'a Watchdog,
    screen: Screen,
    recorder: Recorder,
    start: String,
    /// The latest steps, and how many there have been in all.
    frames: VecDeque<Taken>,
    taken: u64,
    /// The step that the user is looking at, and the one at which to stop next.
    shown: u64,
    target: Option<u64>,
    has_paused: bool,
    headings: HashMap<Cause, Rc<Heading>>,
    /// How many guards are open, and whether the outermost is being passed over.
    depth: usize,
    passes_guard: bool,
}

/// Whether a break is on the rule of a step: by `LINE`, `FILE:LINE` or a part of its text.
fn is_hit(spot: &str, heading: &Heading) -> bool {
    let is_line = spot.rsplit(':').next().is_some_and(|line| line.parse::<u32>().is_ok());
    if !is_line {
        return heading.title.contains(spot);
    }
    heading.place.strip_suffix(spot).is_some_and(|file| spot.contains(':') || file.ends_with(':'))
}

/// `:break` with or without a place. Returns what to tell the user.
pub fn set_break(breaks: &mut Vec<String>, spot: &str) -> String {
    match spot {
        "" => {}
        "off" => breaks.clear(),
        _ => breaks.push(spot.into()),
    }
    if breaks.is_empty() { "no breaks".into() } else { format!("breaks: {}", breaks.join("; ")) }
}

impl<'a> Debugger<'a> {
    /// A debugger that stops at the first step if it `is_stepping`, and otherwise at a break.
    pub fn new(
        prompt: &'a mut Prompt,
        breaks: &'a mut Vec<String>,
        watchdog: &'a Watchdog,
        is_stepping: bool,
    ) -> Debugger<'a> {
        let screen = terminal::stdout();
        let target = is_stepping.then_some(1);
        let recorder = Recorder::new(screen.width - MARGIN);
        Debugger {
            prompt,
            breaks,
            watchdog,
            screen,
            recorder,
            start: String::new(),
            frames: VecDeque::new(),
            taken: 0,
            shown: 0,
            target,
            has_paused: false,
            headings: HashMap::new(),
            depth: 0,
            passes_guard: false,
        }
    }

    /// After the run: lets the user go back over it, if they were stepping and ask to.
    pub fn review(&mut self, runtime: &mut Runtime) -> Result<()> {
        if !self.has_paused {
            return Ok(());
        }
        self.shown = self.taken + 1;
        self.target = None;
        while let Ok(()) = self.pause(runtime, "end> ") {
            runtime.output.line("the run is over")?;
            self.shown = self.taken + 1;
        }
        Ok(())
    }

    fn frame(&self, number: u64) -> Option<&Taken> {
        self.frames.get(self.frames.len().checked_sub((self.taken + 1).checked_sub(number)? as usize)?)
    }

    fn show(&self, runtime: &mut Runtime) -> Result<()> {
        let text = match self.frame(self.shown) {
            None => format!("{}  {}", self.screen.paint(Tone::Faint, "start"), self.start),
            Some(Taken::Recorded(frame)) => explain::step(self.screen, self.shown, frame, true).join("\n"),
            Some(Taken::Passed(heading)) => {
                let remark = format!("(its terms were not kept; `:step {}` from the start shows them)", self.shown);
                format!("{}  {}  {}", self.shown, heading.title, self.screen.paint(Tone::Faint, &remark))
            }
        };
        runtime.output.line(&text)
    }

    fn has_break(&self, heading: &Heading) -> bool {
        self.breaks.iter().any(|spot| is_hit(spot, heading))
    }

    fn stops_at(&self, number: u64) -> bool {
        self.target == Some(number)
            || self.frame(number).is_some_and(|taken| match taken {
                Taken::Recorded(frame) => self.has_break(&frame.heading),
                Taken::Passed(heading) => self.has_break(heading),
            })
    }

    fn heading(&mut self, runtime: &Runtime, cause: Cause) -> Rc<Heading> {
        self.headings.entry(cause).or_insert_with(|| Rc::new(Heading::of(runtime, cause))).clone()
    }

    /// Whether the next step, if it has this cause, is far from both the last stop and the next.
    fn passes(&mut self, runtime: &Runtime, cause: Cause) -> bool {
        let is_near = |stop: u64| stop.abs_diff(self.taken) <= MAX_FRAMES as u64;
        if is_near(self.shown) || self.target.is_some_and(is_near) {
            return false;
        }
        let heading = self.heading(runtime, cause);
        !self.has_break(&heading)
    }

    /// Takes in an event, and gives the step of the run itself that it completes.
    fn take(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Option<Taken> {
        let is_nested = self.depth > 0 || matches!(event, Event::Enter(..));
        match event {
            Event::Start(term) => {
                self.start = Excerpt::brief(&runtime.store, notation, term, self.screen.width - MARGIN)
            }
            Event::Enter(reason, _) => {
                if self.depth == 0 {
                    self.passes_guard = self.passes(runtime, reason.rule().map_or(Cause::Phase, Cause::Rule));
                }
                self.depth += 1;
            }
            Event::Leave { .. } => self.depth -= 1,
            Event::Step(step) if !is_nested && self.passes(runtime, step.cause) => {
                self.recorder.forget(runtime, notation);
                return Some(Taken::Passed(self.heading(runtime, step.cause)));
            }
            Event::Step(_) => {}
        }
        if is_nested && self.passes_guard {
            return None;
        }
        self.recorder.record(runtime, notation, event).map(|frame| Taken::Recorded(Box::new(frame)))
    }

    /// Takes commands until one needs a step that has not been taken yet.
    fn pause(&mut self, runtime: &mut Runtime, prompt: &str) -> Result<()> {
        if !std::mem::replace(&mut self.has_paused, true) {
            runtime.output.line(
                &self.screen.paint(Tone::Faint, "(Enter or :step goes on; also :back, :continue, :break and :stop)"),
            )?;
        }
        loop {
            runtime.output.flush()?;
            self.watchdog.rest();
            let prompt = if self.shown > self.taken { prompt.into() } else { format!("step {}> ", self.shown) };
            let Line::Text(line) = runtime.meter.off_the_clock(|| self.prompt.read(&prompt)) else {
                return Err(Stop::Abandoned);
            };
            self.watchdog.begin();
            let (command, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            match (command, if rest.is_empty() { Ok(1) } else { rest.trim().parse::<u64>() }) {
                ("" | ":step", Ok(count)) => self.target = Some(self.shown.saturating_add(count)),
                (":continue", _) => self.target = None,
                (":back", Ok(count)) => {
                    let forgotten = self.taken - self.frames.len() as u64;
                    self.shown = self.shown.saturating_sub(count).max(forgotten + u64::from(forgotten > 0));
                    if self.shown == forgotten + 1 && forgotten > 0 {
                        runtime
                            .output
                            .line(&format!("only the last {} are kept", counted(MAX_FRAMES as u64, "step")))?;
                    }
                    self.show(runtime)?;
                    continue;
                }
                (":break", _) => {
                    runtime.output.line(&set_break(self.breaks, rest.trim()))?;
                    continue;
                }
                (":stop", _) => return Err(Stop::Abandoned),
                // Anything else is a new entry, which ends this run.
                _ => {
                    self.prompt.put_back(line);
                    return Err(Stop::Abandoned);
                }
            }
            let Some(next) = (self.shown + 1..=self.taken).find(|&number| self.stops_at(number)) else { return Ok(()) };
            self.shown = next;
            self.show(runtime)?;
        }
    }
}

impl Observer for Debugger<'_> {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        let Some(taken) = self.take(runtime, notation, event) else { return Ok(()) };
        self.frames.push_back(taken);
        self.frames.drain(..self.frames.len().saturating_sub(MAX_FRAMES));
        self.taken += 1;
        if self.stops_at(self.taken) {
            self.shown = self.taken;
            self.show(runtime)?;
            self.pause(runtime, "")?;
        }
        Ok(())
    }
}
