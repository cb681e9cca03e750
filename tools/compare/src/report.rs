//! A comparison as a table, as JSON, and as the lanes of a page.

use crate::runs::{Choice, Comparison, Run, Status};
use crate::style::{Contender, Style};
use crate::system::Flat;
use rewrite_core::{Excerpt, Path, Result, counted, shorten, thousands};
use rewrite_session::Session;
use rewrite_views::lane::{self, Lane};
use rewrite_views::page::Page;
use rewrite_views::{Beneath, Frame, Heading, Screen, Tone, explain};
use serde_json::{Value, json};

/// Of the redexes of a parallel step, so many are marked.
const MAX_MARKED: usize = 60;

/// The first step at which the styles choose differently.
struct Parting<'a> {
    /// How many steps they all agree on.
    agreed: usize,
    /// The runs that made each choice.
    groups: Vec<(&'a Choice, Vec<&'a Run>)>,
    /// The term that they all had, if it was kept.
    term: Option<&'a Flat>,
}

impl Status {
    fn name(&self) -> &'static str {
        match self {
            Status::NormalForm => "normal-form",
            Status::Loop => "loop",
            Status::Fail => "fail",
            Status::Limit(_) => "limit",
            Status::Unsupported(_) => "unsupported",
        }
    }

    fn reason(&self) -> Option<&str> {
        if let Status::Limit(reason) | Status::Unsupported(reason) = self { Some(reason) } else { None }
    }
}

fn must_agree(session: &mut Session) -> bool {
    session.plain_rules().is_ok_and(|plain| rewrite_prove::is_convergent(session, &plain))
}

fn styles(runs: &[&Run]) -> String {
    runs.iter().map(|run| run.style.name()).collect::<Vec<_>>().join(", ")
}

impl Comparison {
    fn parting(&self) -> Option<Parting<'_>> {
        (0..self.runs.iter().map(|run| run.choices.len()).max()?).find_map(|agreed| {
            let mut groups: Vec<(&Choice, Vec<&Run>)> = Vec::new();
            for (run, choice) in self.runs.iter().filter_map(|run| Some((run, run.choices.get(agreed)?))) {
                match groups.iter_mut().find(|(known, _)| *known == choice) {
                    Some((_, runs)) => runs.push(run),
                    None => groups.push((choice, vec![run])),
                }
            }
            (groups.len() > 1).then(|| Parting { agreed, term: groups[0].1[0].terms.get(agreed), groups })
        })
    }

    /// What can be said of styles that were not seen to choose differently.
    fn agreement(&self) -> String {
        let ran: Vec<&Run> = self.runs.iter().filter(|run| run.is_followed()).collect();
        let Some(shortest) = ran.iter().min_by_key(|run| run.choices.len()) else {
            return "Fewer than two styles can run these rules.".into();
        };
        let [_, _, ..] = &ran[..] else {
            return "Fewer than two styles can run these rules.".into();
        };
        let steps = counted(shortest.choices.len() as u64, "step");
        match shortest.status {
            _ if ran.iter().all(|run| run.status.reason().is_none() && run.choices.len() == shortest.choices.len()) => {
                "The styles never choose different redexes.".into()
            }
            Status::NormalForm if ran.iter().any(|run| run.choices.len() > shortest.choices.len()) => {
                format!(
                    "The styles agree for {steps}. Then {} finds that no condition holds, where another goes on.",
                    shortest.style.name()
                )
            }
            _ => format!("The styles agree for {steps}, which is as far as all were followed. They may part later."),
        }
    }

    /// Why the first two groups chose as they did.
    fn sentence(&self, parting: &Parting<'_>) -> String {
        let encloses = |outer: &Choice, inner: &Choice| {
            parting.term.is_some_and(|term| (outer.offset..self.system.end(term, outer.offset)).contains(&inner.offset))
        };
        let reason = |(own, runs): &(&Choice, Vec<&Run>), other: &Choice| {
            let why = match runs[0].style {
                _ if !own.others.is_empty() => "rewrites several redexes at once",
                _ if own.offset == other.offset && !other.others.is_empty() => "rewrites one at a time",
                _ if own.offset == other.offset => "finds that a different rule's conditions hold",
                Contender::Language(Style::Trep | Style::Treacle) if own.rule < other.rule => {
                    "takes the earliest rule that matches anywhere"
                }
                _ if encloses(other, own) => "rewrites the parts of a term before the term",
                _ if encloses(own, other) => "rewrites a term before its parts",
                _ if own.offset < other.offset => "looks from the left",
                _ => "looks from the right",
            };
            format!("{} {why}", runs[0].style.name())
        };
        let first = &parting.groups[0];
        let second = &parting.groups[1];
        format!("They differ because {}, while {}.", reason(first, second.0), reason(second, first.0))
    }

    /// The positions of a step's redexes in the term before it.
    fn paths(&self, before: &Flat, choice: &Choice) -> Vec<Path> {
        choice.offsets().into_iter().take(MAX_MARKED).map(|offset| self.system.spelling.path(before, offset)).collect()
    }

    /// A term in the input's own syntax, with some positions marked.
    fn excerpt(&self, session: &mut Session, flat: &Flat, paths: &[Path], width: usize) -> Excerpt {
        let store = &mut session.runtime.store;
        let spelling = &self.system.spelling;
        let mut scope = store.scope();
        let term = spelling.build(store, flat);

        let excerpt = Excerpt::new(store, session.program.notation(), term, paths, width);
        store.collect_all(&mut scope, &mut []);
        excerpt
    }

    fn ending(&self, session: &mut Session, run: &Run, width: usize) -> String {
        match &run.status {
            Status::NormalForm => self.excerpt(session, &run.last, &[], width).text,
            Status::Loop => format!("back at {}", self.excerpt(session, &run.last, &[], width.saturating_sub(8)).text),
            Status::Fail => "fail".into(),
            Status::Limit(reason) | Status::Unsupported(reason) => reason.clone(),
        }
    }

    /// A rule's text, and its `FILE:LINE`.
    fn rule(&self, session: &Session, choice: &Choice) -> (String, String) {
        let book = &session.runtime.rules;
        let sources = &session.runtime.sources;
        let rule = self.system.rules[choice.rule].id;
        let more = match choice.others.len() {
            0 => String::new(),
            count => format!(", and {} at once", counted(count as u64, "more step")),
        };
        (book.describe(rule, sources) + &more, book.place(rule, sources))
    }

    /// A row for each style, where they part, and whether that can ever matter.
    pub fn table(&self, session: &mut Session, screen: Screen) -> String {
        let proof = "\n\nThese rules end and are confluent, so the styles must give one result on every term.\n`rewrite prove confluence` says why.";
        self.rows(session, screen) + if must_agree(session) { proof } else { "" }
    }

    fn rows(&self, session: &mut Session, screen: Screen) -> String {
        let names = self.runs.iter().map(|run| run.style.name().len()).max().unwrap_or(0) + 2;
        let fixed = names + 31;
        let row = |style: &str, outcome: &str, steps: &str, largest: &str, result: &str| {
            format!(
                "{style:<names$}{outcome:<12}{steps:>8}{largest:>9}  {}",
                shorten(result, screen.width.saturating_sub(fixed).max(12))
            )
        };
        let mut lines = vec![screen.paint(Tone::Strong, &row("style", "outcome", "steps", "largest", "result"))];
        for run in &self.runs {
            let count = |count: usize| {
                if matches!(run.status, Status::Unsupported(_)) { "-".into() } else { thousands(count as u64) }
            };
            let outcome = run.status.name().replace('-', " ");
            let ending = self.ending(session, run, screen.width.saturating_sub(fixed));
            let largest = if run.is_followed() { count(run.largest) } else { "-".into() };
            lines.push(row(run.style.name(), &outcome, &count(run.uses()), &largest, &ending));
        }
        let Some(parting) = self.parting() else {
            return format!("{}\n\n{}", lines.join("\n"), self.agreement());
        };
        lines.push(format!(
            "\n{}",
            screen.paint(Tone::Strong, &format!("The styles part at step {}.", parting.agreed + 1))
        ));
        for (choice, runs) in &parting.groups {
            let (rule, place) = self.rule(session, choice);
            lines.push(String::new());
            lines.extend(explain::heading(screen, &format!("{}: ", styles(runs)), &rule, &place));
            let term =
                parting.term.map(|term| self.excerpt(session, term, &self.paths(term, choice), screen.width - 4));
            lines.extend(term.iter().flat_map(|term| explain::marked(screen, "    ", term, Tone::Redex)));
        }
        let sentence = self.sentence(&parting);
        lines.push(format!(
            "\n{}",
            if sentence.len() > screen.width { sentence.replace(", while", ",\nwhile") } else { sentence }
        ));
        lines.join("\n")
    }

    /// The same for a script.
    pub fn json(&self, session: &mut Session) -> Result<Value> {
        let mut text = |flat: &[u32]| {
            let term = self.system.spelling.build(&mut session.runtime.store, flat);
            session.print(term)
        };
        let mut runs = Vec::new();
        for run in &self.runs {
            let result = (run.status == Status::NormalForm).then(|| text(&run.last)).transpose()?;
            let ran = run.is_followed();
            runs.push(json!({
                "style": run.style.name(), "status": run.status.name(), "result": result,
                "steps": run.uses(), "largest": ran.then_some(run.largest), "reason": run.status.reason(),
            }));
        }
        let Some(parting) = self.parting() else {
            return Ok(json!({ "runs": runs, "parting": null, "agreement": self.agreement() }));
        };
        let mut choices = Vec::new();
        for (choice, runs) in &parting.groups {
            let redex = parting
                .term
                .map(|term| text(&term[choice.offset..self.system.end(term, choice.offset)]))
                .transpose()?;
            let styles: Vec<&str> = runs.iter().map(|run| run.style.name()).collect();
            choices.push(json!({ "styles": styles, "rule": choice.rule + 1, "redex": redex }));
        }
        let term = parting.term.map(|term| text(term)).transpose()?;
        Ok(
            json!({ "runs": runs, "parting": { "step": parting.agreed + 1, "term": term, "choices": choices, "why": self.sentence(&parting) } }),
        )
    }

    /// The same as lanes side by side.
    pub fn page(&self, session: &mut Session) -> Page<'static> {
        let mut lanes = Vec::new();
        for run in self.runs.iter().filter(|run| !matches!(run.style, Contender::Traversal(_))) {
            let mut lane = Lane::new(run.style.name());
            let mut shown = 0;
            if let Some(start) = run.terms.first() {
                lane.begin(&self.excerpt(session, start, &[], lane::WIDTH));
            }
            while let (Some([before, after]), false) = (run.terms.get(shown..shown + 2), lane.is_full()) {
                let choice = &run.choices[shown];
                let paths = self.paths(before, choice);
                let [before, after] = [before, after].map(|term| self.excerpt(session, term, &paths, lane::WIDTH));
                let (title, place) = self.rule(session, choice);
                let rule = Some(self.system.rules[choice.rule].id);
                lane.push(
                    &Frame {
                        heading: Heading { title, rule, place },
                        before,
                        after,
                        bindings: Vec::new(),
                        laws: Vec::new(),
                        folded: 0,
                        is_idle: false,
                        is_in_library: false,
                        beneath: Beneath::default(),
                    },
                    None,
                );
                shown += 1;
            }
            lane.omit((run.choices.len() - shown) as u64);
            let steps = counted(run.choices.len() as u64, "step");
            let ending = self.ending(session, run, 80);
            lanes.push(lane.finish(&match run.status {
                Status::NormalForm => format!("A normal form after {steps}: {ending}"),
                Status::Loop => format!("A loop: after {steps} it is {ending}"),
                Status::Limit(_) | Status::Fail => format!("Stopped: {ending}"),
                Status::Unsupported(_) => format!("It cannot run these rules: {ending}"),
            }));
        }
        let parting = self
            .parting()
            .map(|parting| (parting.agreed as u64 + 1, format!("The styles part here. {}", self.sentence(&parting))));
        Page { kind: "comparison", lanes, parting, ..Page::default() }
    }
}
