//! The time that a search has.

use rewrite_core::{Monitor, Runtime};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use web_time::Instant;

#[derive(Clone)]
pub struct Clock {
    end: Instant,
    monitor: Arc<Monitor>,
}

impl Clock {
    /// It runs for `time`, or until the run is interrupted.
    pub fn new(runtime: &Runtime, time: Duration) -> Clock {
        Clock { end: Instant::now() + time.min(Duration::from_secs(1 << 24)), monitor: runtime.meter.monitor.clone() }
    }

    pub fn is_out(&self) -> bool {
        self.monitor.interrupt.load(Relaxed) || Instant::now() >= self.end
    }

    /// Nothing, once the time is out.
    pub fn go_on(&self) -> Option<()> {
        (!self.is_out()).then_some(())
    }

    pub fn left(&self) -> Duration {
        self.end.saturating_duration_since(Instant::now())
    }

    /// A clock for a part of the search.
    pub fn for_at_most(&self, time: Duration) -> Clock {
        Clock { end: Instant::now() + time.min(self.left()), ..self.clone() }
    }
}
