//! The steps of one run, as data for a page.

use crate::derivation;
use crate::frame::{Beneath, Evaluation, Frame, Recorder};
use rewrite_core::{Cause, Event, Excerpt, Notation, Runtime, Step, counted};
use serde_json::{Value, json};

/// What one lane of a page holds at most.
const MAX_STEPS: usize = 20_000;
const MAX_BYTES: usize = 24 << 20;
/// Terms are shortened to about this many characters.
pub const WIDTH: usize = 400;

/// One run on a page.
pub struct Lane {
    name: String,
    recorder: Recorder,
    start: String,
    /// How many steps come before the last phase, with whose term the page opens.
    setup: usize,
    steps: Vec<Value>,
    bytes: usize,
    omitted: u64,
    depth: usize,
    /// The same run without the program's notation, if it has one.
    plain: Option<Box<Lane>>,
}

/// A term as `web/viewer/terms.ts` reads it: each subterm between braces, a marked one opening with `{!`.
fn outline(excerpt: &Excerpt) -> String {
    let mut out = String::new();
    let mut done = 0;
    let mut open = Vec::new();
    let mut advance = |out: &mut String, to: usize, sign: &str| {
        for character in excerpt.text[done..to].chars() {
            out.extend("{}!\\".contains(character).then_some('\\').into_iter().chain([character]));
        }
        out.push_str(sign);
        done = to;
    };
    for extent in &excerpt.extents {
        open.drain(extent.depth..).rev().for_each(|end| advance(&mut out, end, "}"));
        advance(&mut out, extent.range.start, if extent.is_marked { "{!" } else { "{" });
        open.push(extent.range.end);
    }
    open.into_iter().rev().for_each(|end| advance(&mut out, end, "}"));
    advance(&mut out, excerpt.text.len(), "");
    out
}

fn frame_data(frame: &Frame) -> Value {
    json!({
        "title": frame.heading.title, "rule": frame.heading.rule.map(|rule| rule.0), "place": frame.heading.place,
        "before": outline(&frame.before), "after": outline(&frame.after),
        "bindings": frame.bindings, "beneath": beneath_data(&frame.beneath),
    })
}

fn beneath_data(beneath: &Beneath) -> Value {
    let evaluation = |evaluation: &Evaluation| {
        json!({
            "title": evaluation.title, "rule": evaluation.rule.map(|rule| rule.0), "term": evaluation.term, "verdict": evaluation.verdict,
            "steps": evaluation.frames.iter().map(frame_data).collect::<Value>(), "last": beneath_data(&evaluation.last),
        })
    };
    json!({ "evaluations": beneath.evaluations.iter().map(evaluation).collect::<Value>(), "omitted": beneath.omitted })
}

impl Lane {
    /// An empty lane.
    pub fn new(name: &str) -> Lane {
        Lane {
            name: name.into(),
            recorder: Recorder::of_changes(WIDTH),
            start: String::new(),
            setup: 0,
            steps: Vec::new(),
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
        let mut step = frame_data(frame);
        step["edge"] = edge.into();
        step["folded"] = frame.folded.into();
        step["isIdle"] = frame.is_idle.into();
        step["uses"] = derivation::json(&frame.beneath.uses);
        self.bytes += step.to_string().len();
        self.steps.push(step);
    }

    /// Counts steps that are left out.
    pub fn omit(&mut self, steps: u64) {
        self.omitted += steps;
    }

    /// The lane as data. `outcome` says how its run ended.
    pub fn finish(self, outcome: &str) -> Value {
        let limits =
            format!("a page holds {} or {} MiB for each run", counted(MAX_STEPS as u64, "step"), MAX_BYTES >> 20);
        let omitted = (self.omitted > 0).then(|| {
            format!(
                "The last {} left out: {limits}.",
                counted(self.omitted, "step") + if self.omitted == 1 { " is" } else { " are" }
            )
        });
        let mut lane = json!({ "name": self.name, "start": self.start, "setup": self.setup, "steps": self.steps, "outcome": outcome, "omitted": omitted });
        if let Some(plain) = self.plain {
            lane["plain"] = plain.finish(outcome);
        }
        lane
    }
}
