//! Steps as text that outlives the run's terms, with each guard under the step that it served.

use rewrite_core::{Cause, Event, Excerpt, Nested, Notation, RuleId, Runtime, Step, shorten};
use rustc_hash::FxHashMap;

/// How much is recorded beneath one step.
const MAX_NESTED_FRAMES: usize = 200;
const MAX_DEPTH: usize = 8;

/// One step.
pub struct Frame {
    /// What made it happen.
    pub title: String,
    /// The rule involved.
    pub rule: Option<RuleId>,
    /// `FILE:LINE`, for a rule.
    pub place: String,
    /// With the redex marked.
    pub before: Excerpt,
    /// With the replacement marked.
    pub after: Excerpt,
    /// Each variable with its value.
    pub bindings: Vec<(String, String)>,
    /// What the language's definition calls its parts.
    pub laws: Vec<&'static str>,
    /// What was evaluated for it.
    pub beneath: Beneath,
}

/// The evaluations that led up to one step, or to the end.
#[derive(Default)]
pub struct Beneath {
    /// The first of them.
    pub evaluations: Vec<Evaluation>,
    /// How many more steps and evaluations there were.
    pub omitted: u64,
}

/// A guard, or a forced evaluation.
pub struct Evaluation {
    pub title: String,
    pub term: String,
    pub frames: Vec<Frame>,
    pub last: Beneath,
    /// Whether a guard held. There is no verdict for a force, or if the run ended inside it.
    pub verdict: Option<bool>,
    is_guard: bool,
}

/// Turns events into frames.
pub struct Recorder {
    width: usize,
    top: Beneath,
    open: Vec<Evaluation>,
    /// How many evaluations are open beyond those that are being recorded.
    unrecorded: usize,
    recorded: usize,
    places: FxHashMap<RuleId, String>,
}

impl Recorder {
    /// A recorder that shortens terms to about `width` characters.
    pub fn new(width: usize) -> Recorder {
        Recorder {
            width,
            top: Beneath::default(),
            open: Vec::new(),
            unrecorded: 0,
            recorded: 0,
            places: FxHashMap::default(),
        }
    }

    /// Takes in an event, and returns the frame of a step of the run itself.
    pub fn record(&mut self, runtime: &Runtime, notation: &dyn Notation, event: Event<'_>) -> Option<Frame> {
        let is_full = self.unrecorded > 0 || self.recorded >= MAX_NESTED_FRAMES;
        match event {
            Event::Start(_) => {}
            Event::Enter(..) if is_full || self.open.len() == MAX_DEPTH => {
                self.unrecorded += 1;
                self.beneath().omitted += 1;
            }
            Event::Enter(reason, term) => {
                let title = match reason {
                    Nested::Guard(rule) => {
                        let text = shorten(&runtime.rules.describe(rule, &runtime.sources), 40);
                        format!("guard of `{text}` ({})", self.place(runtime, rule))
                    }
                    Nested::Force => "forced".into(),
                };
                let term = Excerpt::brief(&runtime.store, notation, term, self.width * 2 / 3);
                let is_guard = reason != Nested::Force;
                self.open.push(Evaluation {
                    title,
                    term,
                    frames: Vec::new(),
                    last: Beneath::default(),
                    verdict: None,
                    is_guard,
                });
                self.recorded += 1;
            }
            Event::Leave { .. } if self.unrecorded > 0 => self.unrecorded -= 1,
            Event::Leave { accepted } => self.close(Some(accepted)),
            Event::Step(step) if self.open.is_empty() && self.unrecorded == 0 => {
                self.recorded = 0;
                return Some(self.frame(runtime, notation, step));
            }
            Event::Step(_) if is_full => self.beneath().omitted += 1,
            Event::Step(step) => {
                let frame = self.frame(runtime, notation, step);
                self.open.last_mut()?.frames.push(frame);
                self.recorded += 1;
            }
        }
        None
    }

    /// What was evaluated after the last step.
    pub fn finish(&mut self) -> Beneath {
        while !self.open.is_empty() {
            self.close(None);
        }
        (self.unrecorded, self.recorded) = (0, 0);
        std::mem::take(&mut self.top)
    }

    fn close(&mut self, verdict: Option<bool>) {
        if let Some(evaluation) = self.open.pop() {
            self.beneath()
                .evaluations
                .push(Evaluation { verdict: verdict.filter(|_| evaluation.is_guard), ..evaluation });
        }
    }

    fn beneath(&mut self) -> &mut Beneath {
        self.open.last_mut().map_or(&mut self.top, |evaluation| &mut evaluation.last)
    }

    fn place(&mut self, runtime: &Runtime, rule: RuleId) -> String {
        self.places.entry(rule).or_insert_with(|| runtime.rules.place(rule, &runtime.sources)).clone()
    }

    fn frame(&mut self, runtime: &Runtime, notation: &dyn Notation, step: &Step) -> Frame {
        let (store, width) = (&runtime.store, self.width.saturating_sub(4 * self.open.len()).max(30));
        let (rules, nothing) = ([vec![0]], []);
        let (taken, made) = if step.cause == Cause::Phase {
            (&rules[..], &nothing[..])
        } else {
            (&step.redexes[..], &step.redexes[..])
        };
        let brief = |term| Excerpt::brief(store, notation, term, width / 2);
        Frame {
            title: title(runtime, step.cause),
            rule: step.cause.rule(),
            place: step.cause.rule().map(|rule| self.place(runtime, rule)).unwrap_or_default(),
            before: Excerpt::new(store, notation, step.before, taken, width),
            after: Excerpt::new(store, notation, step.after, made, width),
            bindings: step.bindings.iter().map(|&(name, value)| (brief(name), brief(value))).collect(),
            laws: step.laws.clone(),
            beneath: std::mem::take(self.beneath()),
        }
    }
}

/// What made a step happen, on one line.
pub fn title(runtime: &Runtime, cause: Cause) -> String {
    match cause {
        Cause::Rule(rule) => runtime.rules.describe(rule, &runtime.sources),
        Cause::Mismatch(rule) => format!("no match for {}", runtime.rules.describe(rule, &runtime.sources)),
        Cause::BuiltIn(what) => what.into(),
        Cause::Phase => "a new phase: these rules replace the active ones".into(),
    }
}
