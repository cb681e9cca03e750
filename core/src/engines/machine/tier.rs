//! When to make native code, and the passing of control between that and the interpreter.
//!
//! A cold machine pays nothing. Once it has used up its fuel many times, the interpreter notes which
//! instructions run. Those are compiled when they have taken about as long as compiling them will.

use super::code::{Code, Reg};
use super::execute::{Cursor, Exit, Profile, WINDOW, execute};
use super::liveness::Liveness;
use super::native::{Backend, Counters, Executable, Plan, State};
use super::table::Table;
use crate::runtime::{RuleId, Runtime};
use crate::terms::Term;

/// How often a machine runs out of fuel before it is watched.
const COLD_BATCHES: u32 = 256;
/// How many instructions can be interpreted in the time that it takes to compile one.
const COMPILING_COST: u64 = 8_000;
/// Native code that takes fewer steps than this for each start costs more than it saves.
const LEAST_STEPS: u64 = 6;
const STARTS_JUDGED: u64 = 1 << 14;

#[derive(Default)]
pub struct Tier {
    backend: Option<Backend>,
    /// The batches that are left before the machine is watched again.
    cold: u32,
    profile: Profile,
    executable: Option<Box<dyn Executable>>,
    /// How many instructions had been seen when that was compiled.
    compiled: usize,
    /// The starts of native code since it was last judged, and the steps that they took.
    starts: u64,
    steps: u64,
}

impl Tier {
    pub fn new(runtime: &Runtime) -> Tier {
        let backend = Backend::of(runtime);
        Tier { backend, cold: if backend.is_some_and(|it| it.is_eager) { 0 } else { COLD_BATCHES }, ..Tier::default() }
    }

    /// Runs instructions, by whatever means, until the driver is needed.
    #[inline]
    pub fn run(
        &mut self,
        code: &Code,
        table: &Table,
        liveness: &mut Liveness,
        runtime: &mut Runtime,
        at: &mut Cursor,
    ) -> Exit {
        if self.cold == 0 && self.backend.is_some() {
            return self.run_hot(code, table, liveness, runtime, at);
        }
        let Runtime { store, meter, stacks, .. } = runtime;
        let exit = execute::<false>(code, table, store, meter, stacks, at, &mut self.profile);
        self.cold = self.cold.saturating_sub(matches!(exit, Exit::OutOfFuel { .. }).into());
        exit
    }

    #[inline(never)]
    fn run_hot(
        &mut self,
        code: &Code,
        table: &Table,
        liveness: &mut Liveness,
        runtime: &mut Runtime,
        at: &mut Cursor,
    ) -> Exit {
        let is_eager = self.backend.is_some_and(|it| it.is_eager);
        if self.profile.heat.len() < code.ops.len() {
            liveness.catch_up(code);
            self.profile.heat.resize(code.ops.len(), is_eager.into());
            self.profile.is_entry.resize(code.ops.len(), false);
        }
        let is_due = match is_eager {
            true => code.ops.len() > self.compiled + self.compiled / 8,
            false => self.profile.seen > self.compiled && self.profile.work > COMPILING_COST * self.profile.seen as u64,
        };
        if is_due {
            self.compiled = if is_eager { code.ops.len() } else { self.profile.seen };
            self.compile(code, table, liveness);
        }
        loop {
            // Shared work can count for more steps than native code can add to.
            let can_start = runtime.meter.total < u64::MAX / 2 && at.base + WINDOW <= runtime.stacks.values.len();
            if let Some(executable) =
                self.executable.as_deref().filter(|_| can_start && self.profile.is_entry[at.pc as usize])
            {
                (self.starts, self.steps) = (self.starts + 1, self.steps + start(executable, liveness, runtime, at));
            }
            if self.starts == STARTS_JUDGED {
                let is_loss = self.steps < LEAST_STEPS * self.starts && self.profile.seen == self.compiled && !is_eager;
                (self.starts, self.steps, self.cold) = (0, 0, if is_loss { 16 * COLD_BATCHES } else { 0 });
            }
            let Runtime { store, meter, stacks, .. } = runtime;
            match execute::<true>(code, table, store, meter, stacks, at, &mut self.profile) {
                Exit::Native => {}
                exit => return exit,
            }
        }
    }

    fn compile(&mut self, code: &Code, table: &Table, liveness: &Liveness) {
        let plan = Plan { code, liveness, heat: &self.profile.heat, truth: table.primitives.truth };
        self.executable = self.backend.and_then(|backend| (backend.compile)(&plan));
        self.backend = self.backend.filter(|_| self.executable.is_some());
        self.profile.work = 0;
        self.profile.is_entry.fill(false);
        for &entry in self.executable.iter().flat_map(|it| it.entries()) {
            self.profile.is_entry[entry as usize] = true;
        }
    }
}

/// Runs native code, and returns how many steps it took.
fn start(executable: &dyn Executable, liveness: &Liveness, runtime: &mut Runtime, at: &mut Cursor) -> u64 {
    let (Runtime { store, meter, stacks, .. }, fuel) = (runtime, at.fuel);
    let number = |rule: Option<RuleId>| rule.map_or(0, |rule| u64::from(rule.0) + 1);
    let mut counters = Counters {
        ticks: meter.ticks.into(),
        live: stacks.live.into(),
        guard: number(meter.guard),
        blame: number(meter.blame),
        depth: meter.depth,
        nested: meter.nested,
        nested_since: meter.nested_since,
        horizon: meter.total + fuel,
    };
    let (cells, values, frames) = (store.cells_mut(), &mut stacks.values[..], &mut stacks.frames);
    executable.run(State { cells, values, frames, uses: &mut meter.uses, at, counters: &mut counters });
    let rule = |number: u64| (number as u32).checked_sub(1).map(RuleId);
    (meter.ticks, stacks.live) = (counters.ticks as u32, counters.live != 0);
    (meter.guard, meter.blame) = (rule(counters.guard), rule(counters.blame));
    (meter.depth, meter.nested, meter.nested_since) = (counters.depth, counters.nested, counters.nested_since);
    meter.add_steps(fuel - at.fuel);
    // Native code writes no register that is dead, and the collector must not follow what was there before.
    let (needed, window) = (liveness.at(at.pc), &mut stacks.values[at.base..][..liveness.widest]);
    window.iter_mut().zip(0..=Reg::MAX).filter(|&(_, reg)| !needed.contains(reg)).for_each(|(it, _)| *it = Term::EMPTY);
    fuel - at.fuel
}
