//! When to make native code, and the passing of control between that and an interpreter.
//!
//! A cold machine pays nothing. Once it has used up its fuel many times, the interpreter notes which
//! instructions run. Those are compiled when they have taken about as long as compiling them will.

use super::code::{from_guard_state, guard_state};
use super::cursor::{Cursor, Profile};
use super::liveness::Liveness;
use super::native::{Backend, Counters, Executable, Listing, Plan, State, Support, WINDOW};
use crate::runtime::{Meter, POLL_INTERVAL, RuleId, Runtime, Stacks};
use crate::terms::bits::INT_SHIFT;
use crate::terms::{Store, Term};

/// How often a machine runs out of fuel before it is watched.
const COLD_BATCHES: u32 = 128;
/// How many instructions can be interpreted in the time that it takes to compile one.
const COMPILING_COST: u64 = 5_000;
/// Compiling takes more than linear time, so of more instructions than this only the hot ones are ever compiled.
const MAX_EAGER: usize = 4_000;
/// Native code that takes fewer steps than this for each start costs more than it saves.
const LEAST_STEPS: u64 = 6;
const STARTS_JUDGED: u64 = 1 << 14;
/// The steps, and the guards, that native code takes between two polls.
const NATIVE_BATCH: u64 = 1 << 16;

/// The native code of one machine, and what decides on it.
#[derive(Default)]
pub struct Tier {
    /// For the interpreter to keep, while the machine [is hot](Tier::is_hot).
    pub profile: Profile,
    pub(super) liveness: Liveness,
    backend: Option<Backend>,
    /// The batches that are left before the machine is watched again.
    cold: u32,
    executable: Option<Box<dyn Executable>>,
    /// How many instructions had been seen when that was compiled.
    compiled: usize,
    /// The total of steps at which the driver must poll.
    until: u64,
    /// The starts of native code since it was last judged, and the steps that they took.
    starts: u64,
    steps: u64,
}

impl Tier {
    /// For a machine that has yet to run.
    pub fn new(runtime: &Runtime) -> Tier {
        let backend = Backend::of(runtime);
        Tier {
            backend,
            cold: if backend.is_some_and(|backend| backend.is_eager) { 0 } else { COLD_BATCHES },
            ..Tier::default()
        }
    }

    /// Whether the machine is watched.
    #[inline]
    pub fn is_hot(&self) -> bool {
        self.cold == 0 && self.backend.is_some()
    }

    /// Notes that the machine has used up its fuel.
    pub fn warm(&mut self) {
        self.cold = self.cold.saturating_sub(1);
    }

    /// Begins a stretch of a hot machine, and compiles if that is due. `truth` holds false, then true.
    pub fn prepare(&mut self, code: Listing<'_>, truth: [Term; 2], runtime: &Runtime) {
        let count = code.instructions().count() as usize;
        if let Some(backend) = self.backend.as_mut().filter(|_| count > MAX_EAGER) {
            backend.is_eager = false;
        }
        if self.profile.heat.len() < count {
            self.liveness.catch_up(code.instructions());
            self.profile.heat.resize(count, self.is_eager().into());
            self.profile.is_entry.resize(count, false);
        }
        let Profile { seen, work, .. } = self.profile;
        let is_due = match self.is_eager() {
            true => count > self.compiled + self.compiled / 8,
            false => seen > self.compiled && work > COMPILING_COST * seen as u64,
        };
        if is_due {
            self.compiled = if self.is_eager() { count } else { seen };
            self.compile(code, truth);
        }
        self.until = runtime.meter.total.saturating_add(runtime.fuel_up_to(NATIVE_BATCH));
    }

    /// Runs native code, if there is any for the next instruction. The interpreter must then take at least one.
    pub fn run(
        &mut self,
        store: &mut Store,
        meter: &mut Meter,
        stacks: &mut Stacks,
        support: Support<'_>,
        at: &mut Cursor,
    ) {
        self.profile.has_moved = false;
        // Native code would stop at all shared work once the count is too large for a register.
        let can_start = meter.total < u64::MAX >> 6 && at.base + WINDOW <= stacks.values.len();
        let Some(executable) =
            self.executable.as_deref().filter(|_| can_start && self.profile.is_entry[at.pc as usize])
        else {
            return;
        };
        at.fuel = self.until.saturating_sub(meter.total);
        let fuel = at.fuel;
        let mut counters = counters(store, meter, stacks, at);

        let values = &mut stacks.values[..];
        let frames = &mut stacks.frames;
        executable.run(State { store, values, frames, support, uses: &mut meter.uses, at, counters: &mut counters });
        take_back(&counters, meter, stacks, at);
        self.steps += fuel.saturating_sub(at.fuel);
        at.fuel = at.fuel.min(POLL_INTERVAL.into());
        if store.cells_mut().len() > at.nursery_end {
            // The next step is the first chance to collect.
            at.fuel = 0;
            self.until = 0;
        }
        // Native code writes no register that is dead, and the collector must not follow what was there before.
        self.liveness.forget_dead(at.pc, &mut stacks.values[at.base..][..self.liveness.widest]);

        self.starts += 1;
        if self.starts == STARTS_JUDGED {
            let is_loss =
                self.steps < LEAST_STEPS * self.starts && self.profile.seen == self.compiled && !self.is_eager();
            self.starts = 0;
            self.steps = 0;
            self.cold = if is_loss { 32 * COLD_BATCHES } else { 0 };
        }
    }

    fn is_eager(&self) -> bool {
        self.backend.is_some_and(|backend| backend.is_eager)
    }

    fn compile(&mut self, code: Listing<'_>, truth: [Term; 2]) {
        let plan = Plan { code, liveness: &self.liveness, heat: &self.profile.heat, truth };
        self.executable = self.backend.and_then(|backend| (backend.compile)(&plan));
        self.backend = self.backend.filter(|_| self.executable.is_some());
        self.profile.work = 0;
        self.profile.is_entry.fill(false);
        for &entry in self.executable.iter().flat_map(|executable| executable.entries()) {
            self.profile.is_entry[entry as usize] = true;
        }
    }
}

fn counters(store: &Store, meter: &Meter, stacks: &Stacks, at: &Cursor) -> Counters {
    Counters {
        ticks: NATIVE_BATCH,
        guard: guard_state(stacks.live, stacks.staging, meter.guard).bits(),
        blame: meter.blame.map_or(0, |rule| u64::from(rule.0) + 1),
        site: at.site.into(),
        depth: meter.depth,
        nested: meter.nested,
        nested_since: meter.nested_since,
        horizon: meter.total + at.fuel,
        ceiling: meter.sharing_ceiling(),
        mask: meter.sharing_mask(),
        effects: at.effects,
        nursery_end: at.nursery_end as u64,
        old_end: store.old_end() as u64,
    }
}

fn take_back(counters: &Counters, meter: &mut Meter, stacks: &mut Stacks, at: &mut Cursor) {
    meter.ticks = meter.ticks.saturating_sub((NATIVE_BATCH - counters.ticks) as u32);
    (stacks.live, stacks.staging, meter.guard) = from_guard_state(Term::index((counters.guard >> INT_SHIFT) as usize));
    meter.blame = (counters.blame as u32).checked_sub(1).map(RuleId);
    at.site = counters.site as u32;
    meter.depth = counters.depth;
    meter.nested = counters.nested;
    meter.nested_since = counters.nested_since;
    meter.total = counters.horizon - at.fuel;
}
