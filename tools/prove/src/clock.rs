//! The time that a search has.

use rewrite_core::{Monitor, Runtime};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;
use web_time::Instant;

/// What one look at a steady clock stands for.
const TICK: Duration = Duration::from_micros(20);
/// About how many rules can be tried in that time.
const RULES_PER_TICK: usize = 8;

#[derive(Clone)]
pub struct Clock {
    start: Instant,
    end: Duration,
    /// For a steady clock: its time so far, in ticks.
    ticks: Option<Arc<AtomicU32>>,
    monitor: Arc<Monitor>,
}

impl Clock {
    /// It runs for `time`, or until the run is interrupted.
    pub fn new(runtime: &Runtime, time: Duration) -> Clock {
        let end = time.min(Duration::from_secs(1 << 24));
        Clock { start: Instant::now(), end, ticks: None, monitor: runtime.meter.monitor.clone() }
    }

    /// One that moves only when it is looked at or told of work, so that a search gets equally far on every machine.
    pub fn steady(runtime: &Runtime, time: Duration) -> Clock {
        Clock { ticks: Some(Arc::default()), ..Clock::new(runtime, time) }
    }

    fn now(&self) -> Duration {
        self.ticks.as_ref().map_or_else(|| self.start.elapsed(), |ticks| TICK * ticks.fetch_add(1, Relaxed))
    }

    /// Moves a steady clock on, for work that costs more than a look.
    pub fn spend(&self, cost: usize) {
        if let Some(ticks) = &self.ticks {
            ticks.fetch_add(cost as u32, Relaxed);
        }
    }

    /// The same for one pass over this many rules, so that a large program takes no longer than a small one.
    pub fn spend_on_rules(&self, rules: usize) {
        self.spend(rules / RULES_PER_TICK);
    }

    pub fn is_out(&self) -> bool {
        self.monitor.interrupt.load(Relaxed) || self.now() >= self.end
    }

    /// Nothing, once the time is out.
    pub fn go_on(&self) -> Option<()> {
        (!self.is_out()).then_some(())
    }

    pub fn left(&self) -> Duration {
        self.end.saturating_sub(self.now())
    }

    /// The limit of time for a run that is a part of the search.
    pub fn limit(&self) -> Option<Duration> {
        self.ticks.is_none().then(|| self.left())
    }

    /// A clock for a part of the search.
    pub fn for_at_most(&self, time: Duration) -> Clock {
        Clock { end: self.end.min(self.now().saturating_add(time)), ..self.clone() }
    }
}
