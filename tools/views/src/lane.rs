//! The steps of one run, as data for a page.

use crate::data::{LaneData, Named, Text, outline};
use crate::frame::{Frame, Recorder};
use rewrite_core::{Cause, Event, Excerpt, Notation, Runtime, Step, counted};
use serde_json::value::RawValue;

/// What one lane of a page holds at most.
const MAX_STEPS: usize = 20_000;
const MAX_BYTES: usize = 24 << 20;
/// Terms are shortened to about this many characters.
pub const WIDTH: usize = 400;

/// One run on a page.
pub struct Lane {
    name: String,
    recorder: Recorder,
    start: Text<String>,
    /// How many steps come before the last phase, with whose term the page opens.
    setup: usize,
    steps: Vec<Box<RawValue>>,
    named: Named,
    bytes: usize,
    omitted: u64,
    depth: usize,
    /// The same run without the program's notation, if it has one.
    plain: Option<Box<Lane>>,
}

impl Lane {
    /// An empty lane.
    pub fn new(name: &str) -> Lane {
        Lane {
            name: name.into(),
            recorder: Recorder::of_changes(WIDTH),
            start: Text(String::new()),
            setup: 0,
            steps: Vec::new(),
            named: Named::default(),
            bytes: 0,
            omitted: 0,
            depth: 0,
            plain: None,
        }
    }

    /// Whether further steps would be left out.
    pub fn is_full(&self) -> bool {
        self.steps.len() >= MAX_STEPS || self.bytes >= MAX_BYTES
    }

    /// Takes in an event of the run.
    pub fn record(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) {
        self.record_twice(runtime, notation, event, None);
    }

    /// Takes in a step along the arrow `edge` of a graph.
    pub fn follow_edge(&mut self, runtime: &mut Runtime, notation: &dyn Notation, step: &Step<'_>, edge: usize) {
        self.record_twice(runtime, notation, Event::Step(step), Some(edge));
    }

    fn record_twice(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>, edge: Option<usize>) {
        let Some(for_people) = notation.for_people() else { return self.record_in(runtime, notation, event, edge) };
        self.plain.get_or_insert_with(|| Box::new(Lane::new(&self.name))).record_in(runtime, notation, event, edge);
        self.record_in(runtime, for_people, event, edge);
    }

    fn record_in(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>, edge: Option<usize>) {
        match event {
            Event::Start(term) => self.begin(&Excerpt::new(&runtime.store, notation, term, &[], WIDTH)),
            Event::Enter(..) => self.depth += 1,
            Event::Leave { .. } => self.depth -= 1,
            Event::Step(_) if self.is_full() => self.omit(u64::from(self.depth == 0)),
            Event::Step(step) if matches!(step.cause, Cause::Phase | Cause::NEXT_TERM) && self.depth == 0 => {
                self.begin(&Excerpt::new(&runtime.store, notation, step.after, &[], WIDTH));
                self.setup = self.steps.len() + 1;
            }
            Event::Step(_) => {}
        }
        if let Some(frame) = (!self.is_full()).then(|| self.recorder.record(runtime, notation, event)).flatten() {
            self.push(&frame, edge);
        }
    }

    /// Sets the start term.
    pub fn begin(&mut self, term: &Excerpt) {
        self.start = outline(term);
    }

    /// Adds a step. In a graph, `edge` is the arrow that it follows.
    pub fn push(&mut self, frame: &Frame, edge: Option<usize>) {
        let step = self.named.outer_step(frame, edge);
        self.bytes += step.get().len();
        self.steps.push(step);
    }

    /// Counts steps that are left out.
    pub fn omit(&mut self, steps: u64) {
        self.omitted += steps;
    }

    /// The lane as data. `outcome` says how its run ended.
    pub fn finish(self, outcome: &str) -> LaneData {
        let limits =
            format!("a page holds {} or {} MiB for each run", counted(MAX_STEPS as u64, "step"), MAX_BYTES >> 20);
        let omitted = (self.omitted > 0).then(|| {
            format!(
                "The last {} left out: {limits}.",
                counted(self.omitted, "step") + if self.omitted == 1 { " is" } else { " are" }
            )
        });
        LaneData {
            name: Text(self.name),
            start: self.start,
            setup: self.setup,
            steps: self.steps,
            outcome: Text(outcome.into()),
            omitted,
            plain: self.plain.map(|plain| Box::new(plain.finish(outcome))),
            derivation: None,
            named: self.named,
        }
    }
}
