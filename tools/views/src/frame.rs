//! Steps as text that outlives the run's terms, with each guard under the step that it served.

use crate::uses::{Deriver, Use};
use rewrite_core::{
    Cause, Event, Excerpt, Nested, Notation, Path, RuleId, Runtime, Step, Zipper, differences, shorten,
};
use rustc_hash::FxHashMap;

/// How much is recorded beneath one step.
const MAX_NESTED_FRAMES: usize = 200;
const MAX_DEPTH: usize = 8;
/// What takes more lines than this under one step is folded.
pub const MAX_UNFOLDED: usize = 12;

/// What made a step happen.
#[derive(Clone)]
pub struct Heading {
    /// On one line.
    pub title: String,
    /// The rule involved.
    pub rule: Option<RuleId>,
    /// `FILE:LINE`, for a rule.
    pub place: String,
}

impl Heading {
    /// The heading of the steps with this cause.
    pub fn of(runtime: &Runtime, cause: Cause) -> Heading {
        let place = cause.rule().map(|rule| runtime.rules.place(rule, &runtime.sources));
        Heading { title: title(runtime, cause), rule: cause.rule(), place: place.unwrap_or_default() }
    }
}

/// One step.
pub struct Frame {
    /// What made it happen.
    pub heading: Heading,
    /// With the redex marked.
    pub before: Excerpt,
    /// With the replacement marked.
    pub after: Excerpt,
    /// Each variable with its value.
    pub bindings: Vec<(String, String)>,
    /// What the language's definition calls its parts.
    pub laws: Vec<&'static str>,
    /// How many steps of the library come before it, and are not shown.
    pub folded: u64,
    /// Whether it only tries a rule in vain, or settles a choice.
    pub is_idle: bool,
    /// Whether the library's work around it is left out of its terms.
    pub is_in_library: bool,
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
    /// Under a step of the run itself: the uses of rules in the guards that held.
    pub uses: Vec<Use>,
    /// Whether some were left out because only an outline will be shown.
    pub is_folded: bool,
}

impl Beneath {
    /// How many steps there are at all levels, and how many guards of this level failed.
    pub fn count(&self) -> (u64, u64) {
        let steps = |evaluation: &Evaluation| {
            evaluation.frames.iter().map(|frame| 1 + frame.beneath.count().0).sum::<u64>() + evaluation.last.count().0
        };
        let failed = self.evaluations.iter().filter(|evaluation| evaluation.verdict == Some(false)).count();
        (self.evaluations.iter().map(steps).sum::<u64>() + self.omitted, failed as u64)
    }
}

/// A guard, or a forced evaluation.
pub struct Evaluation {
    pub rule: Option<RuleId>,
    pub title: String,
    pub term: String,
    pub frames: Vec<Frame>,
    pub last: Beneath,
    /// Whether a guard held. There is no verdict for a force, or if the run ended inside it.
    pub verdict: Option<bool>,
}

/// Turns events into frames.
pub struct Recorder {
    width: usize,
    /// Whether to mark only what a step changes, in place of its whole redex.
    marks_change: bool,
    deriver: Deriver,
    top: Beneath,
    open: Vec<Evaluation>,
    /// How many evaluations are open beyond those that are being recorded.
    unrecorded: usize,
    recorded: usize,
    /// Whether long guards will only be outlined, and the fewest lines that those of this step would take.
    folds: bool,
    lines: usize,
    headings: FxHashMap<Cause, Heading>,
}

impl Recorder {
    /// A recorder that shortens terms to about `width` characters.
    pub fn new(width: usize) -> Recorder {
        Recorder {
            width,
            marks_change: false,
            deriver: Deriver::new(width.saturating_sub(16).min(160), MAX_NESTED_FRAMES, false),
            top: Beneath::default(),
            open: Vec::new(),
            unrecorded: 0,
            recorded: 0,
            folds: false,
            lines: 0,
            headings: FxHashMap::default(),
        }
    }

    /// A recorder that marks only what a step changes.
    pub fn of_changes(width: usize) -> Recorder {
        Recorder { marks_change: true, ..Recorder::new(width) }
    }

    /// A recorder that only counts the steps of guards, once they are enough to be folded.
    pub fn folding(width: usize) -> Recorder {
        Recorder { folds: true, ..Recorder::new(width) }
    }

    /// Takes in an event, and returns the frame of a step of the run itself.
    pub fn record(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Option<Frame> {
        if let Event::Step(step) = event
            && self.open.is_empty()
            && self.unrecorded == 0
        {
            return Some(self.top_frame(runtime, notation, step));
        }
        self.deriver.record(runtime, notation, event);
        let is_full = self.unrecorded > 0 || self.recorded >= MAX_NESTED_FRAMES;
        self.lines += least_lines(event);
        let is_folded = self.folds && self.lines > MAX_UNFOLDED;
        self.top.is_folded = is_folded;
        match event {
            Event::Start(_) => {}
            Event::Enter(..) if is_folded && !self.open.is_empty() => self.unrecorded += 1,
            Event::Enter(..) if is_full || self.open.len() == MAX_DEPTH => {
                self.unrecorded += 1;
                self.beneath().omitted += 1;
            }
            Event::Enter(reason, term) => {
                let title = match reason {
                    Nested::Guard(rule) | Nested::Premise(rule) => {
                        let Heading { title, place, .. } = self.heading(runtime, Cause::Rule(rule));
                        format!("guard of `{}` ({place})", shorten(title, 40))
                    }
                    Nested::Force => "forced".into(),
                    Nested::Try => "tried".into(),
                };
                let term = Excerpt::brief(&runtime.store, notation, term, self.width * 2 / 3);
                let rule = reason.rule();
                self.open.push(Evaluation {
                    title,
                    term,
                    frames: Vec::new(),
                    last: Beneath::default(),
                    verdict: None,
                    rule,
                });
                self.recorded += 1;
            }
            Event::Leave { .. } if self.unrecorded > 0 => self.unrecorded -= 1,
            Event::Leave { accepted, .. } => self.close(Some(accepted)),

            Event::Step(_) if is_full || is_folded => self.beneath().omitted += 1,
            Event::Step(step) => {
                let frame = self.frame(runtime, notation, step);
                self.open.last_mut()?.frames.push(frame);
                self.recorded += 1;
            }
        }
        None
    }

    /// The frame of a step of the run itself.
    fn top_frame(&mut self, runtime: &mut Runtime, notation: &dyn Notation, step: &Step<'_>) -> Frame {
        // With no guard there are no premises to gather.
        if !self.top.evaluations.is_empty() {
            let alone = step.widened(&mut runtime.store, 0);
            self.deriver.record(runtime, notation, Event::Step(&alone));
            // A step that is no use of a rule leaves its premises standing alone.
            let uses = self.deriver.finish(runtime, notation, Some(alone.after));
            let is_own = step.cause.rule().is_some() && matches!(&uses[..], [only] if only.rule == step.cause.rule());
            self.top.uses = if is_own { uses.into_iter().flat_map(|used| used.premises).collect() } else { uses };
        }
        self.begin_step();
        self.frame(runtime, notation, step)
    }

    /// What was evaluated after the last step.
    pub fn finish(&mut self) -> Beneath {
        while !self.open.is_empty() {
            self.close(None);
        }
        self.begin_step();
        std::mem::take(&mut self.top)
    }

    fn begin_step(&mut self) {
        self.unrecorded = 0;
        self.recorded = 0;
        self.lines = 0;
    }

    /// Drops what was evaluated for a step that is not recorded.
    pub fn forget(&mut self, runtime: &Runtime, notation: &dyn Notation) {
        if self.top.evaluations.is_empty() {
            return;
        }
        self.deriver.finish(runtime, notation, None);
        self.finish();
    }

    fn close(&mut self, verdict: Option<bool>) {
        if let Some(evaluation) = self.open.pop() {
            self.beneath()
                .evaluations
                .push(Evaluation { verdict: verdict.filter(|_| evaluation.rule.is_some()), ..evaluation });
        }
    }

    fn beneath(&mut self) -> &mut Beneath {
        self.open.last_mut().map_or(&mut self.top, |evaluation| &mut evaluation.last)
    }

    fn heading(&mut self, runtime: &Runtime, cause: Cause) -> &Heading {
        self.headings.entry(cause).or_insert_with(|| Heading::of(runtime, cause))
    }

    fn frame(&mut self, runtime: &mut Runtime, notation: &dyn Notation, step: &Step<'_>) -> Frame {
        let width = self.width.saturating_sub(4 * self.open.len()).max(30);
        let bindings = &step.bindings;
        let laws = step.laws.clone();
        let folded = step.folded;
        let is_in_library = step.in_own_term.is_some();
        let step = step.in_own_term.as_deref().unwrap_or(step).widened(&mut runtime.store, Excerpt::reach(width));
        let store = &runtime.store;
        let changes = |path: &Path| {
            let [before, after] =
                [step.before, step.after].map(|term| Zipper::at(store, term, path).map(|zipper| zipper.focus()));
            let within = before
                .zip(after)
                .filter(|_| self.marks_change)
                .map(|(before, after)| differences(store, before, after));
            within
                .filter(|paths| !paths.is_empty())
                .map_or(vec![path.clone()], |paths| paths.iter().map(|inner| [&path[..], inner].concat()).collect())
        };
        let rules = [vec![0]];
        let changed = step.redexes.iter().flat_map(changes).collect::<Vec<Path>>();
        let (taken, made) =
            if step.cause == Cause::Phase { (&rules[..], &[][..]) } else { (&changed[..], &changed[..]) };
        let brief = |term| Excerpt::brief(store, notation, term, width / 2);
        Frame {
            heading: self.heading(runtime, step.cause).clone(),
            before: Excerpt::new(store, notation, step.before, taken, width),
            after: Excerpt::new(store, notation, step.after, made, width),
            bindings: bindings.iter().map(|&(name, value)| (brief(name), brief(value))).collect(),
            laws,
            folded,
            is_idle: matches!(step.cause, Cause::Mismatch(_) | Cause::Choice(_)),
            is_in_library,
            beneath: std::mem::take(self.beneath()),
        }
    }
}

/// An evaluation has a first line and a last. A step has its heading, its redex with carets, its bindings and its result.
fn least_lines(event: Event<'_>) -> usize {
    match event {
        Event::Enter(..) => 2,
        Event::Step(step) => 4 + usize::from(!step.bindings.is_empty()),
        Event::Start(_) | Event::Leave { .. } => 0,
    }
}

/// What made a step happen, on one line.
pub fn title(runtime: &Runtime, cause: Cause) -> String {
    match cause {
        Cause::Rule(rule) => runtime.rules.describe(rule, &runtime.sources),
        Cause::Mismatch(rule) => format!("no match for {}", runtime.rules.describe(rule, &runtime.sources)),
        Cause::Failure(Some(rule)) => {
            format!("no answer; the furthest attempt is by {}", runtime.rules.describe(rule, &runtime.sources))
        }
        Cause::Failure(None) => "it fails".into(),
        Cause::BuiltIn(what) | Cause::Operation(what) | Cause::Choice(what) => what.into(),
        Cause::Phase => "a new phase: these rules replace the active ones".into(),
    }
}
