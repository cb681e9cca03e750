//! Stepping in the REPL. The run waits inside the observer while the user looks around.

use super::prompt::{Line, Prompt};
use super::terminal;
use super::watchdog::Watchdog;
use rewrite_core::{Event, Excerpt, Notation, Observer, Result, Runtime, Stop, counted};
use rewrite_views::explain::{self, MARGIN};
use rewrite_views::{Frame, Recorder, Screen, Tone};
use std::collections::VecDeque;

/// How many steps `:back` can go.
const MAX_FRAMES: usize = 10_000;

pub struct Debugger<'a> {
    pub prompt: &'a mut Prompt,
    pub breaks: &'a mut Vec<String>,
    watchdog: &'a Watchdog,
    screen: Screen,
    recorder: Recorder,
    start: String,
    /// The latest steps, and how many there have been in all.
    frames: VecDeque<Frame>,
    taken: u64,
    /// The step that the user is looking at, and the one at which to stop next.
    shown: u64,
    target: Option<u64>,
    has_paused: bool,
}

/// Whether a break is on the rule of this step: by `LINE`, `FILE:LINE` or a part of its text.
fn is_hit(spot: &str, frame: &Frame) -> bool {
    match spot.rsplit(':').next().is_some_and(|line| line.parse::<u32>().is_ok()) {
        true => frame.place.ends_with(spot) && (spot.contains(':') || frame.place.ends_with(&format!(":{spot}"))),
        false => frame.title.contains(spot),
    }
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

    fn frame(&self, number: u64) -> Option<&Frame> {
        self.frames.get(self.frames.len().checked_sub((self.taken + 1).checked_sub(number)? as usize)?)
    }

    fn show(&self, runtime: &mut Runtime) -> Result<()> {
        let start = || format!("{}  {}", self.screen.paint(Tone::Faint, "start"), self.start);
        runtime.output.line(
            &self
                .frame(self.shown)
                .map_or_else(start, |frame| explain::step(self.screen, self.shown, frame, true).join("\n")),
        )
    }

    fn stops_at(&self, number: u64) -> bool {
        self.target == Some(number)
            || self.frame(number).is_some_and(|frame| self.breaks.iter().any(|spot| is_hit(spot, frame)))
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
        if let Event::Start(term) = event {
            self.start = Excerpt::brief(&runtime.store, notation, term, self.screen.width - MARGIN);
        }
        let Some(frame) = self.recorder.record(runtime, notation, event) else { return Ok(()) };
        self.frames.push_back(frame);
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
