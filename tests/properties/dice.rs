//! Choices drawn from a string of bytes, so that proptest can shrink a whole program.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

/// Unless all are asked for, one in so many cases is tried.
const SHARE_BY_DEFAULT: u32 = 8;
const LEAST_CASES: u32 = 20;

pub struct Dice(std::vec::IntoIter<u8>);

impl Dice {
    /// A number below `sides`. Once the bytes run out it is 0, which must be the simplest choice.
    pub fn roll(&mut self, sides: usize) -> usize {
        self.0.next().map_or(0, |byte| usize::from(byte) % sides)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.roll(choices.len())].clone()
    }

    /// From `least` to `most` things.
    pub fn some<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Dice) -> T) -> Vec<T> {
        (0..least + self.roll(most - least + 1)).map(|_| make(self)).collect()
    }

    /// `template` with each `@` replaced by something that `make` gives.
    pub fn fill(&mut self, template: &str, mut make: impl FnMut(&mut Dice) -> String) -> String {
        template.chars().map(|it| if it == '@' { make(self) } else { it.into() }).collect()
    }
}

/// Checks a property, which says whether its case was a telling one. A fifth of them must be.
pub fn check(cases: u32, property: impl Fn(&mut Dice) -> Result<bool, TestCaseError>) {
    let asked = Config::default();
    let is_long_run = std::env::var_os("PROPTEST_CASES").is_some();
    let is_thorough = std::env::var_os("REWRITE_ALL_CASES").is_some();
    let own = if is_thorough { cases } else { cases.div_ceil(SHARE_BY_DEFAULT).max(LEAST_CASES).min(cases) };
    let cases = if is_long_run { asked.cases } else { own };
    let seed = match asked.rng_seed {
        RngSeed::Fixed(seed) => seed,
        RngSeed::Random if is_long_run => RandomState::new().hash_one(()),
        RngSeed::Random => 2015,
    };
    let config = Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..asked };
    let telling = Cell::new(0);
    let verdict = TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..900), |bytes| {
        property(&mut Dice(bytes.into_iter())).map(|is_telling| telling.set(telling.get() + u32::from(is_telling)))
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, _) | proptest::test_runner::TestError::Abort(reason)) =
        verdict
    {
        panic!("with PROPTEST_RNG_SEED={seed}: {reason}");
    }
    assert!(telling.get() * 5 >= cases, "only {} of {cases} cases were telling", telling.get());
}

/// Holds the fast engine, with and without constant collection, equal to the stepper.
pub fn engines_agree(run: rewrite::Run, program: &str) -> Result<bool, TestCaseError> {
    let run = run.max_memory(4 << 20);
    let mut shown_prints = 0;
    let mut trace = Vec::new();
    let line =
        |step: &rewrite::Step| (step.depth == 0).then(|| format!("{}: {} to {}", step.rule, step.before, step.after));
    let mut visit = |step: &rewrite::Step| {
        trace.extend(line(step));
        let calls = |term: &str| term.matches("##print").count();
        shown_prints +=
            usize::from(step.depth == 0 && step.rule == "call a pragma" && calls(&step.after) < calls(&step.before));
    };
    // Guards can call each other for ever without a step.
    let defined = run.clone().max_steps(400).timeout(Duration::from_secs(2)).walk(&mut visit);
    if defined.as_ref().is_err_and(|error| error.kind() == rewrite::ErrorKind::Limit) {
        return Ok(false);
    }
    prop_assert!(
        !defined.as_ref().is_err_and(|error| error.kind() == rewrite::ErrorKind::Rejected),
        "{program}\n{defined:?}"
    );
    let mut warnings = defined.iter().flat_map(|it| &it.warnings);
    // A term that `#<…>#` has read stands in the text that was read.
    let has_place = |warning: &String| warning.contains("--> <program>:") || warning.contains("--> <parsed text>:");
    prop_assert!(warnings.all(has_place), "no place: {program}\n{defined:?}");
    // The fast engine may evaluate a failing guard fewer times, but not never. Each `##print` here prints one letter.
    let prints_in_guard =
        program.contains("##print") && defined.as_ref().is_ok_and(|it| it.output.len() > shown_prints);
    let seen = |ending: Result<rewrite::Finished, rewrite::Error>| {
        let output =
            |output: String| if prints_in_guard { output.chars().take(shown_prints + 1).collect() } else { output };
        ending
            .map(|it| (it.result, it.steps, output(it.output), it.warnings))
            .map_err(|error| error.to_string().lines().next().map(str::to_owned))
    };
    let defined = seen(defined);
    let run = run.max_steps(100_000);
    prop_assert_eq!(&seen(run.finish()), &defined, "{}", program);
    prop_assert_eq!(&seen(run.clone().collect_eagerly().finish()), &defined, "collecting eagerly: {}", program);
    // Compiling takes long, so each program gets one of the two.
    let native =
        if program.len().is_multiple_of(2) { run.clone() } else { run.clone().collect_eagerly() }.compile_eagerly();
    prop_assert_eq!(&seen(native.finish()), &defined, "in native code: {}", program);
    let mut plain_trace = Vec::new();
    let plain = run.clone().step_plainly().walk(|step| plain_trace.extend(line(step)));
    prop_assert_eq!(&seen(plain), &defined, "searching from the root: {}", program);
    prop_assert_eq!(plain_trace, trace, "searching from the root: {}", program);
    prop_assert_eq!(
        &seen(run.collect_eagerly().walk(|_| ())),
        &defined,
        "stepping and collecting eagerly: {}",
        program
    );
    Ok(defined.is_ok_and(|(_, steps, ..)| steps > 2))
}
