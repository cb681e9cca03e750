//! What `--stats` shows: the steps, the uses of each rule, and where the time went.

use crate::front::Front;
use rewrite_core::{RuleId, Runtime, Timing, counted, thousands};
use rewrite_session::Session;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A shorter run has too few samples to tell anything.
const LEAST_SECONDS: f64 = 0.05;
const MOST_RULES: usize = 10;
/// Fewer tries than this take a hundredth of a second.
const LEAST_SLOW_TRIES: u64 = 50_000;

pub fn statistics(session: &mut Session, front: &dyn Front) -> String {
    let unused = session.unused_rules();
    let runtime = &session.runtime;
    let mut lines = vec![steps(runtime), format!("time:        {:.3} s", runtime.meter.elapsed().as_secs_f64())];
    lines.extend(front.peak_memory().map(|text| format!("peak memory: {text}")));
    let used = runtime.meter.uses().into_iter().map(|(rule, uses)| (counted(uses, "use"), rule));
    let rows: Vec<(String, RuleId)> = used.chain(unused.into_iter().map(|rule| ("never".into(), rule))).collect();
    lines.extend(table(runtime, &rows));
    if let Some(timing) = &runtime.meter.timing {
        lines.extend(time(runtime, timing));
        lines.extend(causes(runtime, timing));
    }
    lines.join("\n")
}

fn steps(runtime: &Runtime) -> String {
    let steps = runtime.meter.steps();
    let remark = match runtime.meter.total_steps() - steps {
        0 if steps == u64::MAX => " or more".into(),
        0 => String::new(),
        nested => format!(" (the step limit counted {} more, within them)", thousands(nested)),
    };
    format!("steps:       {}{remark}", thousands(steps))
}

/// A figure beside each rule.
fn table(runtime: &Runtime, rows: &[(String, RuleId)]) -> Vec<String> {
    let Runtime { rules, sources, .. } = runtime;
    let width = rows.iter().map(|(figure, _)| figure.len()).max().unwrap_or(0);
    let line = |(figure, rule): &(String, RuleId)| {
        format!("  {figure:>width$}  {}  {}", rules.place(*rule, sources), rules.describe(*rule, sources))
    };
    rows.iter().map(line).collect()
}

fn time(runtime: &Runtime, timing: &Timing) -> Vec<String> {
    let by_rule = timing.seconds();
    let all: f64 = by_rule.iter().map(|(_, seconds)| seconds).sum();
    if all < LEAST_SECONDS {
        return Vec::new();
    }
    let share = |seconds: f64| format!("{:.0}%", 100.0 * seconds / all);
    let busiest = by_rule.iter().take(MOST_RULES).filter(|(_, seconds)| *seconds >= all / 100.0);
    let rows: Vec<(String, RuleId)> = busiest.map(|&(rule, seconds)| (share(seconds), rule)).collect();
    let mut lines = vec!["time by rule, from samples:".to_owned()];
    lines.extend(table(runtime, &rows));

    let by_file = by_file(runtime, &by_rule);
    if by_file.len() > 1 {
        lines.push("time by module:".into());
        lines.extend(by_file.iter().map(|(file, seconds)| format!("  {:>4}  {file}", share(*seconds))));
    }
    lines
}

/// The rules that kept the run from its fastest way, under their reasons.
fn causes(runtime: &Runtime, timing: &Timing) -> Vec<String> {
    let mut groups: BTreeMap<String, Vec<(String, RuleId)>> = BTreeMap::new();
    let mut slow: Vec<_> = timing.slow_tries().iter().filter(|(_, tries)| **tries >= LEAST_SLOW_TRIES).collect();
    slow.sort_by_key(|(_, tries)| Reverse(**tries));
    for (&(reason, rule), &tries) in slow.into_iter().take(MOST_RULES) {
        let rows = groups.entry(format!("not compiled, since {reason}:")).or_default();
        rows.push((format!("{} tries", thousands(tries)), rule));
    }
    let is_long = runtime.meter.total_steps() >= LEAST_SLOW_TRIES;
    for &(reason, rule) in timing.burdens().iter().filter(|_| is_long).take(MOST_RULES) {
        groups.entry(format!("slowing the others, since {reason}:")).or_default().push((String::new(), rule));
    }
    groups.into_iter().flat_map(|(heading, rows)| [vec![heading], table(runtime, &rows)].concat()).collect()
}

fn by_file(runtime: &Runtime, by_rule: &[(RuleId, f64)]) -> Vec<(String, f64)> {
    let mut files: BTreeMap<String, f64> = BTreeMap::new();
    for &(rule, seconds) in by_rule {
        let place = runtime.rules.place(rule, &runtime.sources);
        let file = place.rsplit_once(':').map_or(place.as_str(), |(file, _)| file);
        *files.entry(file.into()).or_default() += seconds;
    }
    let mut files: Vec<(String, f64)> = files.into_iter().collect();
    files.sort_by(|(_, one), (_, other)| other.total_cmp(one));
    files
}
