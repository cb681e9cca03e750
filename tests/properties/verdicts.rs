//! Every `YES` and `NO` about a generated Treep program is held against real runs.

use crate::dice::{Dice, check};
use proptest::prelude::*;
use rewrite::{ErrorKind, Run};
use rewrite_core::capability::StepRelation;
use rewrite_core::{Limits, Role, Runtime, Settings};
use rewrite_explore::{Goal, Question};
use rewrite_prove::{Answer, Verdict};
use rewrite_session::{Session, languages};
use std::time::Duration;

const ATOMS: [&str; 8] = ["a", "b", "0", "1", "\"a\"", "\"aa\"", "#f", "f"];
const SHAPES: [&str; 7] = ["(f @)", "(g @ @)", "(s @)", "(f @)", "(h @)", "(@ @)", "(@ @ @)"];
const BUILT_IN: [&str; 15] = [
    "(##+ @ 1)",
    "(##+ @)",
    "(##- @ @)",
    "(##< @ @)",
    "(##symbol @)",
    "(##same @)",
    "(##show @)",
    "(@ = @)",
    "(! @)",
    "(@ || @)",
    "(@ && @)",
    "(@ \"a\")",
    "(b --> @)",
    "#[@]#",
    "(() ||- @)",
];
const GUARDS: [&str; 7] =
    [" | @", " | _z = @", " | (s _z) = @", " | @ = @", " | ##> @ 0", " | (\"a\" \"a\" _z) = @", " | !(@ = @)"];

fn data(dice: &mut Dice, depth: usize) -> String {
    let template = if depth > 0 && dice.roll(3) > 0 { dice.pick(&SHAPES) } else { dice.pick(&ATOMS) };
    dice.fill(template, |dice| data(dice, depth - 1))
}

fn pattern(dice: &mut Dice, depth: usize, is_plain: bool, bound: &mut Vec<&'static str>) -> String {
    let (template, name) = match dice.roll(if depth == 0 { 10 } else { 15 }) {
        0..4 => ("_x", Some("x")),
        4..7 => ("_y", Some("y")),
        7..10 => (dice.pick(&ATOMS), None),
        10 if !is_plain => ("(s _xs...)", Some("(s a xs...)")),
        _ => (dice.pick(&SHAPES), None),
    };
    bound.extend(name);
    dice.fill(template, |dice| pattern(dice, depth - 1, is_plain, bound))
}

fn target(dice: &mut Dice, depth: usize, is_plain: bool, bound: &[&str]) -> String {
    let template = match dice.roll(if depth == 0 { 3 } else { 9 }) {
        0 | 1 if !bound.is_empty() => dice.pick(bound),
        0..3 => dice.pick(&ATOMS),
        7 | 8 if !is_plain => dice.pick(&BUILT_IN),
        _ => dice.pick(&SHAPES),
    };
    dice.fill(template, |dice| target(dice, depth - 1, is_plain, bound))
}

/// A rule, and its pattern.
fn rule(dice: &mut Dice, is_plain: bool) -> (String, String) {
    let mut bound = Vec::new();
    let shape = if dice.roll(5) == 4 { dice.pick(&ATOMS) } else { dice.pick(&SHAPES[..6]) };
    let left = dice.fill(shape, |dice| pattern(dice, 1, is_plain, &mut bound));
    let guard = if !is_plain && dice.roll(4) == 3 { dice.pick(&GUARDS) } else { "" };
    let guard = dice.fill(guard, |dice| target(dice, 1, is_plain, &bound));
    bound.extend(guard.contains("_z").then_some("z"));
    (format!("({left}{guard} --> {})", target(dice, 2, is_plain, &bound)), left)
}

/// A program, and some terms of plain data that its rules are likely to match.
fn program(dice: &mut Dice, is_plain: bool) -> (String, Vec<String>) {
    let (rules, lefts): (Vec<String>, Vec<String>) = dice.some(1, 4, |dice| rule(dice, is_plain)).into_iter().unzip();
    let starts = dice.some(12, 12, |dice| {
        let left = dice.pick(&lefts);
        ["_xs...", "_x", "_y"].into_iter().fold(left, |term, variable| term.replace(variable, &data(dice, 2)))
    });
    (rules.join(" "), starts)
}

pub fn session(text: &str) -> Session {
    let runtime = Runtime::new(Limits { steps: Some(2000), memory: 16 << 20, time: None });
    let mut session = Session::new(languages::named("treep").unwrap(), &Settings::default(), runtime);
    session.read("<program>", text, Role::File).unwrap();
    session
}

fn ask(rules: &str, question: fn(&mut Session, Duration) -> rewrite_core::Result<Answer>) -> (Verdict, String) {
    match question(&mut session(rules), Duration::from_millis(30)) {
        Ok(answer) => (answer.verdict, answer.proof.text(10_000)),
        Err(stop) => (Verdict::Maybe, format!("{stop:?}")),
    }
}

/// The first term that a proof shows.
fn witness(proof: &str) -> &str {
    proof.lines().find(|line| line.starts_with("    ")).unwrap().trim()
}

fn ends(rules: &str, start: &str, steps: u64) -> bool {
    let run = Run::new("treep", &format!("{rules} |- ({start})")).max_steps(steps).max_memory(8 << 20);
    !run.finish().is_err_and(|error| error.kind() == ErrorKind::Limit)
}

#[test]
fn a_verdict_on_termination_agrees_with_runs() {
    check(500, |dice| {
        let (rules, starts) = program(dice, false);
        let (verdict, proof) = ask(&rules, rewrite_prove::termination);
        prop_assert!(!proof.contains("checker"), "{}\n{}", rules, proof);
        match verdict {
            Verdict::Maybe => return Ok(false),
            Verdict::No => prop_assert!(!ends(&rules, witness(&proof), 1000), "{}\n{}", rules, proof),
            Verdict::Yes => {
                for start in starts {
                    prop_assert!(ends(&rules, &start, 1_000_000), "{} |- {}\n{}", rules, start, proof);
                }
            }
        }
        Ok(true)
    });
}

/// How many normal forms a term has, unless the search comes to its limit of steps.
fn normal_forms(rules: &str, start: &str) -> Option<usize> {
    let mut session = session(&format!("{rules} |- ({start})"));
    session.runtime.meter.limits.steps = Some(300);
    let found = rewrite_explore::search(
        &mut session,
        Question { goal: Goal::NormalForms, relation: StepRelation::Anywhere, depth: None },
        |_, _| Ok(()),
    );
    found.ok().map(|found| found.normal_forms)
}

#[test]
fn a_verdict_on_confluence_agrees_with_searches() {
    check(300, |dice| {
        let (rules, starts) = program(dice, true);
        let (verdict, proof) = ask(&rules, rewrite_prove::confluence);
        prop_assert!(!proof.contains("checker"), "{}\n{}", rules, proof);
        match verdict {
            Verdict::Maybe => return Ok(false),
            // Where every run ends, a term with one normal form has no two results that cannot meet.
            Verdict::No if ask(&rules, rewrite_prove::termination).0 == Verdict::Yes => {
                let Some(count) = normal_forms(&rules, witness(&proof)) else { return Ok(false) };
                prop_assert!(count > 1, "{}\n{}", rules, proof)
            }
            Verdict::No => return Ok(false),
            Verdict::Yes => {
                let counts: Vec<usize> = starts[..4].iter().filter_map(|start| normal_forms(&rules, start)).collect();
                prop_assert!(counts.iter().all(|&count| count <= 1), "{} on {:?}\n{}", rules, starts, proof);
                return Ok(!counts.is_empty());
            }
        }
        Ok(true)
    });
}
