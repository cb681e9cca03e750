//! Several programs side by side, each run as it would be alone, in any language.

use crate::name_tree::NameTree;
use rewrite_core::{Cause, Event, Excerpt, Limits, Notation, Outcome, Result, Runtime, Stop, Term, counted, thousands};
use rewrite_session::Session;
use rewrite_views::lane::Lane;
use rewrite_views::page::Page;
use rewrite_views::{LoopFinder, Screen, Tone, explain};
use serde_json::{Value, json};
use std::time::Duration;

/// A run is watched this far, for its largest term and its page. Only its last steps are then left out.
const WATCHED: Limits = Limits { steps: Some(10_000), memory: 256 << 20, time: Some(Duration::from_secs(2)) };
const MAX_SIZE: usize = 20_000;

enum Ending {
    NormalForm(Term, NameTree),
    /// It came back to a term.
    Loop,
    Limit(String),
    Error(String),
}

struct Run {
    session: Session,
    ending: Ending,
    steps: u64,
    /// The names in its largest term, if it was watched to its end.
    largest: Option<usize>,
    time: Duration,
    lane: Lane,
}

/// What each of some programs made of its own term.
#[derive(Default)]
pub struct Programs {
    runs: Vec<Run>,
}

/// What watching a run has shown.
struct Watched {
    lane: Lane,
    loops: LoopFinder,
    has_looped: bool,
    depth: usize,
    steps: u64,
    largest: usize,
}

impl Watched {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        self.lane.record(runtime, notation, event);
        match event {
            Event::Enter(..) => self.depth += 1,
            Event::Leave { .. } => self.depth -= 1,
            Event::Step(_) if self.depth > 0 => {}
            Event::Start(term) => self.measure(runtime, term),
            Event::Step(step) => {
                self.steps += 1;
                // Until then, the rules were a part of the term.
                if step.cause == Cause::Phase {
                    self.largest = 0;
                }
                let after = step.in_own_term.as_deref().unwrap_or(step).whole(&mut runtime.store).after;
                self.measure(runtime, after);
            }
        }
        self.has_looped = self.depth == 0 && self.loops.look(runtime, event).is_some();
        if self.has_looped || self.largest >= MAX_SIZE { Err(Stop::Abandoned) } else { Ok(()) }
    }

    fn measure(&mut self, runtime: &Runtime, term: Term) {
        let names = runtime.store.subterms(term).filter(|&part| runtime.store.len(part) == 0);
        self.largest = self.largest.max(names.take(MAX_SIZE).count());
    }
}

impl Ending {
    fn name(&self) -> &'static str {
        match self {
            Ending::NormalForm(..) => "normal-form",
            Ending::Loop => "loop",
            Ending::Limit(_) => "limit",
            Ending::Error(_) => "error",
        }
    }

    fn of(session: &mut Session, outcome: Result<Outcome>) -> Result<Ending> {
        let ending = outcome.and_then(|outcome| match outcome.failure {
            Some(failure) => Err(Stop::failed(failure)),
            None => Ok(Ending::NormalForm(outcome.term, NameTree::of(session, outcome.term)?)),
        });
        ending.or_else(|stop| match stop {
            Stop::Interrupted => Err(stop),
            Stop::Limit(_) => Ok(Ending::Limit(session.explain(stop).message)),
            _ => Ok(Ending::Error(session.explain(stop).message)),
        })
    }
}

impl Run {
    fn tree(&self) -> Option<&NameTree> {
        if let Ending::NormalForm(_, tree) = &self.ending { Some(tree) } else { None }
    }

    fn brief(&self, width: usize) -> String {
        match &self.ending {
            Ending::NormalForm(term, _) => self.session.brief(*term, width),
            Ending::Loop => "it comes back to an earlier term".into(),
            Ending::Limit(reason) | Ending::Error(reason) => reason.clone(),
        }
    }
}

impl Programs {
    /// Makes a new session ready to read its program. On a page, the rules of all need different numbers.
    pub fn prepare(&self, session: &mut Session) {
        let earlier = self.runs.last().map_or(0, |run| run.session.runtime.rules.count());
        session.runtime.rules.skip_to(earlier);
    }

    /// Runs the first term of a program. What that prints goes among the messages.
    pub fn run(&mut self, mut session: Session, subject: Term) -> Result<()> {
        let lane = Lane::new(session.name());
        let mut watched =
            Watched { lane, loops: LoopFinder::default(), has_looped: false, depth: 0, steps: 0, largest: 0 };
        let Session { runtime, program, .. } = &mut session;
        let mut observer = |runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>| {
            watched.observe(runtime, notation, event)
        };
        let has_ended = runtime.aside(WATCHED, |runtime| program.run(runtime, subject, Some(&mut observer)))?.is_some();

        session.runtime.divert_output()?;
        let start = session.runtime.meter.elapsed();
        let outcome = (!watched.has_looped).then(|| session.run(subject, None));
        let time = session.runtime.meter.elapsed() - start;
        let steps = if watched.has_looped { watched.steps } else { session.runtime.meter.steps() };
        session.runtime.output.flush()?;
        // The run may have used up its time, and its outcome must still be printed.
        session.runtime.restart();
        let ending = outcome.map_or(Ok(Ending::Loop), |outcome| Ending::of(&mut session, outcome))?;
        let largest = (has_ended || watched.has_looped).then_some(watched.largest);
        self.runs.push(Run { session, ending, steps, largest, time, lane: watched.lane });
        Ok(())
    }

    /// The runs with a normal form, by their results.
    fn groups(&self) -> Vec<(&NameTree, Vec<&Run>)> {
        let mut groups: Vec<(&NameTree, Vec<&Run>)> = Vec::new();
        for (tree, run) in self.runs.iter().filter_map(|run| Some((run.tree()?, run))) {
            match groups.iter_mut().find(|(known, _)| known.difference(tree).is_none()) {
                Some((_, runs)) => runs.push(run),
                None => groups.push((tree, vec![run])),
            }
        }
        groups
    }

    fn agree(&self) -> bool {
        matches!(&self.groups()[..], [(_, runs)] if runs.len() == self.runs.len())
    }

    /// A row for each program, and where their results differ.
    pub fn table(&self, screen: Screen) -> String {
        let names = self.runs.iter().map(|run| run.session.name().chars().count()).fold(4, usize::max) + 2;
        let room = screen.width.saturating_sub(names + 42).max(12);
        let row = |[file, outcome, steps, largest, time, result]: [&str; 6]| {
            format!("{file:<names$}{outcome:<12}{steps:>10}{largest:>9}{time:>9}  {result}")
        };
        let mut lines =
            vec![screen.paint(Tone::Strong, &row(["file", "outcome", "steps", "largest", "seconds", "result"]))];
        for run in &self.runs {
            let outcome = run.ending.name().replace('-', " ");
            let largest = run.largest.map_or("-".into(), |largest| thousands(largest as u64));
            let time = format!("{:.3}", run.time.as_secs_f64());
            lines.push(row([run.session.name(), &outcome, &thousands(run.steps), &largest, &time, &run.brief(room)]));
        }
        lines.push(String::new());
        lines.extend(self.verdict(screen));
        lines.join("\n")
    }

    fn verdict(&self, screen: Screen) -> Vec<String> {
        let groups = self.groups();
        let files = |runs: &[&Run]| runs.iter().map(|run| run.session.name()).collect::<Vec<_>>().join(", ");
        let (first, others) = match &groups[..] {
            [] => return vec!["No program has a normal form.".into()],
            [_] if self.agree() => return vec!["All agree.".into()],
            [(_, runs)] if runs.len() == 1 => return vec![format!("Only {} has a normal form.", files(runs))],
            [(_, runs)] => return vec![format!("{} agree. The rest have no normal form.", files(runs))],
            [(first, _), others @ ..] => (first, others),
        };
        let node = others.iter().filter_map(|(tree, _)| first.difference(tree)).min().unwrap_or(0);
        let mut lines =
            vec![screen.paint(Tone::Strong, "The results differ. The first place where they do is marked.")];
        for (tree, runs) in &groups {
            let Run { session, ending: Ending::NormalForm(term, _), .. } = runs[0] else { continue };
            let (name, arity) = tree.label(node);
            let name = session.runtime.output.harmless(name.into());
            let arguments =
                if arity == 0 { String::new() } else { format!(", with {}", counted(arity as u64, "argument")) };
            lines.push(format!("\n{}: `{name}`{arguments}", files(runs)));
            let marked = [tree.position(node)];
            let excerpt =
                Excerpt::new(&session.runtime.store, session.program.notation(), *term, &marked, screen.width - 4);
            lines.extend(explain::marked(screen, "    ", &excerpt, Tone::Redex));
        }
        lines
    }

    /// The same for a script.
    pub fn json(&mut self) -> Result<Value> {
        let mut runs = Vec::new();
        for run in &mut self.runs {
            let (result, reason) = match run.ending {
                Ending::NormalForm(term, _) => (Some(run.session.print(term)?), None),
                _ => (None, Some(run.brief(0))),
            };
            runs.push(json!({
                "file": run.session.name(), "status": run.ending.name(), "result": result, "reason": reason,
                "steps": run.steps, "largest": run.largest, "seconds": run.time.as_secs_f64(),
            }));
        }
        Ok(json!({ "runs": runs, "agree": self.agree() }))
    }

    /// The runs as lanes side by side.
    pub fn html(&mut self) -> String {
        let mut lanes = Vec::new();
        for run in &mut self.runs {
            let cut = if run.largest.is_some() { "" } else { "The steps are shown only up to here. " };
            let label = if run.tree().is_some() { "The result" } else { "There is no result" };
            let outcome = format!("{cut}{label}: {}", run.brief(200));
            lanes.push(std::mem::replace(&mut run.lane, Lane::new("")).finish(&outcome));
        }
        let sessions: Vec<&Session> = self.runs.iter().map(|run| &run.session).collect();
        Page { kind: "comparison", lanes, ..Page::default() }.html_of(&sessions)
    }
}
