//! Counting steps, and holding a run to its limits.

use super::rule_book::RuleId;
use super::stop::{Limit, Result, Stop};
use super::timing::Timing;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use web_time::Instant;

/// How much work is done between two looks at the clock and the interrupt flag.
pub(crate) const POLL_INTERVAL: u32 = 1024;

/// What a run may use. The limits cover guards and other nested evaluations too.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Limits {
    /// The most steps. The default is no limit.
    pub steps: Option<u64>,
    /// The most bytes. The default is 4 GiB.
    pub memory: usize,
    /// The most time. The default is no limit.
    pub time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: None, memory: (4u64 << 30).try_into().unwrap_or(usize::MAX), time: None }
    }
}

/// The part of a run that other threads may see and touch.
#[derive(Default, Debug)]
pub struct Monitor {
    /// Set this to stop the run.
    pub interrupt: Arc<AtomicBool>,
    /// The steps so far, updated now and then.
    pub steps: AtomicU64,
    /// How many terms a search has met, and how many of those it has yet to take steps from.
    pub terms: [AtomicUsize; 2],
    /// Set this to have the run update `busiest` when it next polls.
    pub wants_busiest: AtomicBool,
    /// [`Runtime::busiest_rules`](crate::Runtime::busiest_rules), as it was when last asked for.
    pub busiest: Mutex<Vec<BusyRule>>,
}

/// A rule that keeps a run busy, described so that another thread can name it.
#[derive(Clone, Debug)]
pub struct BusyRule {
    /// `FILE:LINE`.
    pub place: String,
    /// The rule, on one line.
    pub text: String,
    /// How often it has fired. There is no count for the rule whose guard is being evaluated.
    pub uses: Option<u64>,
}

/// The counters of one run.
pub struct Meter {
    /// What the run may use.
    pub limits: Limits,
    /// Shared with whoever shows progress or handles Ctrl-C.
    pub monitor: Arc<Monitor>,
    /// Only for `--stats`. With it, work that is shared is also charged to each rule that did it.
    pub timing: Option<Timing>,
    /// The rule to name if something goes wrong now.
    pub blame: Option<RuleId>,
    /// The rule of the innermost guard that is being evaluated.
    pub guard: Option<RuleId>,
    pub(crate) total: u64,
    /// Shared work can count for more steps than a word holds. It is then no longer counted, and `total` starts again.
    has_overflowed: bool,
    pub(crate) uses: Vec<u64>,
    pub(crate) ticks: u32,
    pub(crate) nested: u64,
    pub(crate) depth: u64,
    pub(crate) nested_since: u64,
    started: Instant,
}

/// The counters at some moment, or the difference between two moments.
#[derive(Default)]
pub(crate) struct Reading {
    total: u64,
    nested: u64,
    uses: Vec<u64>,
}

impl Reading {
    pub(crate) fn of_steps(total: u64, nested: u64) -> Reading {
        Reading { total, nested, uses: Vec::new() }
    }
}

impl Meter {
    /// A meter at zero.
    pub fn new(limits: Limits, monitor: Arc<Monitor>) -> Meter {
        Meter {
            limits,
            monitor,
            timing: None,
            has_overflowed: false,
            blame: None,
            guard: None,
            total: 0,
            uses: Vec::new(),
            ticks: POLL_INTERVAL,
            nested: 0,
            depth: 0,
            nested_since: 0,
            started: Instant::now(),
        }
    }

    /// Sets the counters and the clock back to zero.
    pub fn restart(&mut self) {
        let uses = vec![0; self.uses.len()];
        let timing = self.timing.as_ref().map(|_| Timing::default());
        *self = Meter { uses, timing, ..Meter::new(self.limits, self.monitor.clone()) };
    }

    /// The steps of the run itself: the lines of its trace, less the first.
    pub fn steps(&self) -> u64 {
        match self.depth {
            _ if self.total_steps() == u64::MAX => u64::MAX,
            0 => self.total.saturating_sub(self.nested),
            _ => self.nested_since.saturating_sub(self.nested),
        }
    }

    /// The steps at every level, which is what the step limit counts.
    pub fn total_steps(&self) -> u64 {
        if self.has_overflowed { u64::MAX } else { self.total }
    }

    /// How often each rule has been applied, the busiest first.
    pub fn uses(&self) -> Vec<(RuleId, u64)> {
        let mut uses: Vec<_> = (0..).map(RuleId).zip(self.uses.iter().copied()).filter(|(_, uses)| *uses > 0).collect();
        uses.sort_by_key(|&(_, uses)| std::cmp::Reverse(uses));
        uses
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Leaves the time that `pause` takes, such as waiting for the user, off the clock.
    pub fn off_the_clock<T>(&mut self, pause: impl FnOnce() -> T) -> T {
        let before = Instant::now();
        let result = pause();
        self.started += before.elapsed();
        result
    }

    /// Counts a step that is about to be taken.
    #[inline]
    pub fn step(&mut self, rule: Option<RuleId>) -> Result<()> {
        self.require_step()?;
        self.total = self.total.saturating_add(1);
        if let Some(rule) = rule {
            self.count_use(rule);
            self.blame = Some(rule);
        }
        Ok(())
    }

    /// Counts a use of a rule, for an engine that keeps its own count of steps.
    #[inline]
    pub fn count_use(&mut self, rule: RuleId) {
        self.count_uses(rule, 1);
    }

    /// The same for several uses.
    #[inline]
    pub fn count_uses(&mut self, rule: RuleId, more: u64) {
        let uses = &mut self.uses[rule.0 as usize];
        *uses = uses.saturating_add(more);
    }

    /// Fails if the limit allows no further step.
    #[inline]
    pub fn require_step(&self) -> Result<()> {
        match self.limits.steps {
            Some(limit) if self.total >= limit => Err(Stop::Limit(Limit::Steps(limit))),
            _ => Ok(()),
        }
    }

    /// Counts steps that a compiled engine has taken.
    #[inline]
    pub fn add_steps(&mut self, steps: u64) {
        self.total = self.total.saturating_add(steps);
    }

    /// Counts work that only the step limit sees, since it could go on for ever without a step.
    pub fn add_hidden_steps(&mut self, steps: u64) {
        self.enter();
        self.add_steps(steps);
        self.leave();
    }

    /// Steps from here to the matching [`Meter::leave`] are part of one outer step.
    #[inline]
    pub fn enter(&mut self) {
        if self.depth == 0 {
            self.nested_since = self.total;
        }
        self.depth += 1;
    }

    /// Ends what [`Meter::enter`] began.
    #[inline]
    pub fn leave(&mut self) {
        self.depth -= 1;
        if self.depth == 0 {
            self.nested = self.nested.saturating_add(self.total.saturating_sub(self.nested_since));
        }
    }

    /// The highest total up to which two small integers can stand for a [`Reading`], with no look at the limit.
    #[inline]
    pub(crate) fn sharing_ceiling(&self) -> u64 {
        let most = u64::MAX >> 6;
        if self.timing.is_some() { 0 } else { self.limits.steps.map_or(most, |limit| limit.min(most)) }
    }

    /// The bits that are kept of the counts of shared work.
    #[inline]
    pub(crate) fn sharing_mask(&self) -> u64 {
        if self.has_overflowed { 0 } else { u64::MAX }
    }

    /// Takes a sample for `--stats`. The run has been busy with steps, unless it `is_at_other_work`.
    pub(super) fn sample(&mut self, is_at_other_work: bool) {
        let Some(timing) = &mut self.timing else { return };
        timing.sample(self.started.elapsed(), &self.uses, self.blame.filter(|_| is_at_other_work));
    }

    pub(crate) fn reading(&self) -> Reading {
        let uses = if self.timing.is_some() { self.uses.clone() } else { Vec::new() };
        Reading { total: self.total, nested: self.nested, uses }
    }

    /// Turns a reading into the work done since it was taken.
    pub(crate) fn subtract(&self, reading: &mut Reading) {
        reading.total = self.total.saturating_sub(reading.total);
        reading.nested = self.nested.saturating_sub(reading.nested);
        reading.uses.iter_mut().zip(&self.uses).for_each(|(then, now)| *then = now - *then);
    }

    /// Counts work as if it had been done again.
    pub(crate) fn repeat(&mut self, work: &Reading) -> Result<()> {
        self.total = self.total.saturating_add(work.total & self.sharing_mask());
        self.nested = self.nested.saturating_add(work.nested & self.sharing_mask());
        self.uses.iter_mut().zip(&work.uses).for_each(|(uses, &more)| *uses = uses.saturating_add(more));
        match self.limits.steps {
            Some(limit) if self.total > limit => return Err(Stop::Limit(Limit::Steps(limit))),
            None if self.total == u64::MAX => self.overflow(),
            _ => {}
        }
        Ok(())
    }

    fn overflow(&mut self) {
        self.has_overflowed = true;
        self.total = 0;
        self.nested = 0;
        self.nested_since = 0;
    }

    /// Looks at the interrupt flag and the clock.
    pub fn poll(&self) -> Result<()> {
        self.monitor.steps.store(self.total_steps(), Relaxed);
        if self.monitor.interrupt.load(Relaxed) {
            return Err(Stop::Interrupted);
        }
        match self.limits {
            Limits { time: Some(limit), .. } if self.elapsed() > limit => Err(Stop::Limit(Limit::Time(limit))),
            // A guard that needs itself completes no step, but each level is a step under way.
            Limits { steps: Some(limit), .. } if self.depth > limit => Err(Stop::Limit(Limit::Steps(limit))),
            _ => Ok(()),
        }
    }
}
