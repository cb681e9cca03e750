//! `--explain`: a trace for people.

use crate::frame::{Beneath, Frame, MAX_UNFOLDED};
use crate::screen::{Screen, Tone};
use crate::uses::Use;
use rewrite_core::{Excerpt, counted, shorten};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

/// The columns to the left of a term.
pub const MARGIN: usize = 8;

const MAX_OUTLINE: usize = 8;

/// The lines of one step. Unless it `unfolds`, long work in its guards is only outlined.
pub fn step(screen: Screen, number: u64, frame: &Frame, unfolds: bool) -> Vec<String> {
    let mut lines = heading(screen, &format!("{number:>3}. "), &frame.heading.title, &frame.heading.place);
    lines.extend(marked(screen, "       ", &frame.before, Tone::Redex));
    let bindings: Vec<String> = frame.bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let fits = bindings.iter().map(|binding| binding.width() + 3).sum::<usize>() + MARGIN + 5 <= screen.width;
    for (index, line) in bindings.chunks(if fits { usize::MAX } else { 1 }).enumerate() {
        lines.push(format!(
            "       {} {}",
            screen.paint(Tone::Faint, if index == 0 { "with" } else { "    " }),
            line.join(",  ")
        ));
    }
    lines.extend(
        (!frame.laws.is_empty())
            .then(|| format!("       {} {}", screen.paint(Tone::Faint, "by"), frame.laws.join(", "))),
    );
    lines.extend(beneath(screen, &frame.beneath, unfolds));
    lines.extend(marked(screen, "     → ", &frame.after, Tone::Replacement).into_iter().take(1));
    lines
}

/// The line that stands for steps which are left out: `idle` ones of the user's own code, and those of the library.
pub fn fold(screen: Screen, idle: u64, of_library: u64) -> Option<String> {
    let own = (idle > 0).then(|| format!("{} in which no rule fires (--unfold shows them)", counted(idle, "step")));
    let library = (of_library > 0).then(|| format!("{} of the prelude", counted(of_library, "step")));
    let parts: Vec<String> = library.into_iter().chain(own).collect();
    (!parts.is_empty()).then(|| screen.paint(Tone::Faint, &format!("   ⋮ folded: {}", parts.join(", and "))))
}

/// A rule after its label. Its `FILE:LINE` goes beside it if there is room, and else under it.
pub fn heading(screen: Screen, label: &str, rule: &str, place: &str) -> Vec<String> {
    let room = screen.width.saturating_sub(label.width()).max(30);
    let line = format!("{label}{}", screen.paint(Tone::Strong, &shorten(rule, room)));
    let located = screen.paint(Tone::Faint, &format!("({place})"));
    if place.is_empty() {
        vec![line]
    } else if rule.width() + place.width() + 4 <= room {
        vec![format!("{line}  {located}")]
    } else {
        vec![line, " ".repeat(label.width()) + &located]
    }
}

/// The lines of guards and forced evaluations, indented to go under a step.
pub fn beneath(screen: Screen, beneath: &Beneath, unfolds: bool) -> Vec<String> {
    if !beneath.is_folded {
        let lines = in_full(screen, beneath);
        if unfolds || lines.len() <= MAX_UNFOLDED {
            return lines;
        }
    }
    outline(screen, beneath)
}

fn outline(screen: Screen, beneath: &Beneath) -> Vec<String> {
    let width = screen.width.saturating_sub(MARGIN + 2);
    let mut lines = Vec::new();
    for evaluation in
        beneath.evaluations.iter().filter(|evaluation| evaluation.verdict != Some(false)).take(MAX_OUTLINE / 2)
    {
        let corner = if lines.is_empty() { '┌' } else { '├' };
        let title = if evaluation.rule.is_some() { "guard" } else { &evaluation.title };
        lines.push(format!("{} {}", screen.paint(Tone::Faint, &format!("{corner} {title}:")), evaluation.term));
    }
    let mut todo: Vec<(usize, &Use)> = beneath.uses.iter().rev().map(|used| (0, used)).collect();
    while lines.len() < MAX_OUTLINE
        && let Some((depth, own)) = todo.pop()
    {
        let indent = "  ".repeat(depth);
        let name = format!("[{}]", own.name);
        let room = width.saturating_sub(indent.len() + name.width() + 4).max(20);
        let term = shorten(&own.term, room.saturating_sub(own.result.width()).max(room / 2));
        let result = shorten(&own.result, room.saturating_sub(term.width()).max(10));
        lines.push(format!(
            "{} {indent}{} {term} ⇓ {result}",
            screen.paint(Tone::Faint, "│"),
            screen.paint(Tone::Strong, &name)
        ));
        todo.extend(own.premises.iter().rev().map(|premise| (depth + 1, premise)));
    }
    let (steps, failed) = beneath.count();
    let failed = if failed > 0 { format!(", and {} that failed", counted(failed, "guard")) } else { String::new() };
    let corner = if lines.is_empty() { '…' } else { '└' };
    lines.push(
        screen.paint(Tone::Faint, &format!("{corner} folded: {}{failed}; --unfold shows all", counted(steps, "step"))),
    );
    lines.into_iter().map(|line| format!("       {line}")).collect()
}

fn in_full(screen: Screen, beneath: &Beneath) -> Vec<String> {
    let mut lines = Vec::new();
    let inner = Screen { width: screen.width.saturating_sub(MARGIN), ..screen };
    for evaluation in &beneath.evaluations {
        lines.push(format!("{} {}", screen.paint(Tone::Faint, &format!("┌ {}:", evaluation.title)), evaluation.term));
        let steps = (1..).zip(&evaluation.frames).flat_map(|(number, frame)| step(inner, number, frame, true));
        lines.extend(steps.chain(in_full(inner, &evaluation.last)).map(|line| screen.paint(Tone::Faint, "│") + &line));
        let verdict = evaluation.verdict.map_or("└", |holds| if holds { "└ it holds" } else { "└ it fails" });
        lines.push(screen.paint(Tone::Faint, verdict));
    }
    lines.extend(
        (beneath.omitted > 0)
            .then(|| screen.paint(Tone::Faint, &format!("… and {}", counted(beneath.omitted, "more step")))),
    );
    lines.into_iter().map(|line| format!("       {line}")).collect()
}

/// A term with its marks in colour, and a line of carets under them.
pub fn marked(screen: Screen, margin: &str, excerpt: &Excerpt, tone: Tone) -> Vec<String> {
    pointed(screen, margin, &excerpt.text, &excerpt.marks(), tone)
}

/// The same for any text, with the bytes to mark.
pub fn pointed(screen: Screen, margin: &str, text: &str, marks: &[Range<usize>], tone: Tone) -> Vec<String> {
    let mut line = margin.to_owned();
    let mut carets = " ".repeat(margin.width());
    let mut done = 0;
    for mark in marks {
        let plain = &text[done..mark.start];
        let inside = &text[mark.clone()];
        line += &(plain.to_owned() + &screen.paint(tone, inside));
        carets += &(" ".repeat(plain.width()) + &screen.paint(tone, &"^".repeat(inside.width())));
        done = mark.end;
    }
    std::iter::once(line + &text[done..]).chain((done > 0).then_some(carets)).collect()
}
