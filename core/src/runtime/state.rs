//! Everything that a running program touches, in one place.

use super::meter::{BusyRule, Limits, Meter, POLL_INTERVAL};
use super::output::Output;
use super::ports::Ports;
use super::rule_book::{RuleBook, RuleId};
use super::stacks::Stacks;
use super::stop::{Limit, Result, Stop};
use super::waiting::Waiter;
use super::warnings::Warnings;
use super::world::{Nowhere, World};
use crate::terms::{Arithmetic, Scope, Store, Term, stack_bytes};
use crate::text::counted;
use crate::text::{Diagnostic, Sources, Span};
use std::any::Any;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

/// The store, the counters, the sources and the outside world of one session.
pub struct Runtime {
    /// The terms.
    pub store: Store,
    /// The counters and limits.
    pub meter: Meter,
    /// The texts read so far.
    pub sources: Sources,
    /// Where each rule was written.
    pub rules: RuleBook,
    /// Where the program's own output goes.
    pub output: Output,
    /// What the user has been warned of.
    pub warnings: Warnings,
    /// The outside. Whatever has an effect there goes through [`Runtime::act`].
    pub world: Rc<dyn World>,
    /// The files that the program has read, which nothing may overwrite.
    pub files_read: BTreeSet<PathBuf>,
    /// How often the program has [acted](Runtime::act) on the outside.
    pub acts: u64,
    /// Whether a run keeps to its language's definition, with no shortcut. Only tests want that.
    pub steps_plainly: bool,
    /// The compiler to native code, if there is one. Its type belongs to a higher floor.
    pub(crate) backend: Option<Rc<dyn Any>>,
    pub(crate) stacks: Stacks,
    pub(super) waiter: Rc<Waiter>,
    pub(super) ports: Ports,
    /// The real output, while it is [diverted](Runtime::divert_output).
    pub(super) diverted: Option<Output>,
    is_aside: bool,
}

impl Runtime {
    /// A runtime with no outside.
    pub fn new(limits: Limits) -> Runtime {
        Runtime {
            store: Store::default(),
            meter: Meter::new(limits, Default::default()),
            sources: Sources::default(),
            rules: RuleBook::default(),
            output: Output::new(std::io::sink()),
            warnings: Warnings::default(),
            ports: Ports::default(),
            diverted: None,
            is_aside: false,
            world: Rc::new(Nowhere),
            waiter: Rc::default(),
            files_read: BTreeSet::new(),
            acts: 0,
            steps_plainly: false,
            backend: None,
            stacks: Stacks::default(),
        }
    }

    /// Gets ready for a new run, however the last one ended.
    pub fn restart(&mut self) {
        self.restore_output();
        self.meter.restart();
        self.stacks.clear();
        self.warnings.forget();
        self.waiter.failure.take();
        self.waiter.follow(&self.meter, &self.output);
    }

    /// Gives a warning, unless one has been given at the same places.
    pub fn warn(&mut self, warning: Diagnostic) {
        // What the program has printed comes first. A failure to write shows again at the next write.
        _ = self.output.flush();
        self.warnings.add(Diagnostic { is_warning: true, ..warning }, &self.sources);
    }

    /// Gives a warning, unless an earlier one points into or around a place of it, and so is likely its cause.
    pub fn warn_unless_known(&mut self, warning: Diagnostic) {
        if !warning.labels.iter().any(|&(place, _)| self.warnings.concern(place)) {
            self.warn(warning);
        }
    }

    /// Fails if warnings count as errors, and there has been one.
    pub fn check_warnings(&self) -> Result<(), Diagnostic> {
        match self.warnings.count() as u64 {
            count @ 1.. if self.warnings.is_strict => {
                Err(Diagnostic::error(format!("stopped by {} (--strict)", counted(count, "warning"))))
            }
            _ => Ok(()),
        }
    }

    /// Does `work` without effects, off the meter, and with no more than `allowance` beyond what is in use.
    ///
    /// It gives nothing if the work goes wrong or reaches a limit. No other run may be under way.
    pub fn aside<T>(&mut self, allowance: Limits, work: impl FnOnce(&mut Runtime) -> Result<T>) -> Result<Option<T>> {
        let own = self.meter.limits;
        let left = own.time.map(|time| time.saturating_sub(self.meter.elapsed()));
        let limits = Limits {
            steps: allowance.steps,
            memory: own.memory.min(self.bytes().saturating_add(allowance.memory)),
            time: left.into_iter().chain(allowance.time).min(),
        };
        let mut meter = Meter::new(limits, self.meter.monitor.clone());
        meter.uses.resize(self.rules.count(), 0);
        let saved = (
            std::mem::replace(&mut self.meter, meter),
            std::mem::replace(&mut self.output, Output::new(std::io::sink())),
            std::mem::take(&mut self.warnings),
            std::mem::replace(&mut self.is_aside, true),
        );
        let outcome = work(self);
        self.waiter.failure.take();
        (self.meter, self.output, self.warnings, self.is_aside) = saved;
        self.meter.uses.resize(self.rules.count(), 0);
        self.stacks.clear();
        if let Err(Stop::Interrupted) = outcome { Err(Stop::Interrupted) } else { Ok(outcome.ok()) }
    }

    /// Whether this is work [aside](Runtime::aside), which must take nothing from the outside that a run could miss.
    pub fn is_aside(&self) -> bool {
        self.is_aside
    }

    /// Whether the machine is working at a position where effects happen. Only the host cares.
    pub fn is_live(&self) -> bool {
        self.stacks.live
    }

    /// The answers of relations that are being gathered. The machine keeps them from the collector.
    pub fn answers(&mut self) -> &mut Vec<Term> {
        &mut self.stacks.answers
    }

    /// Changes [`Runtime::is_live`], and returns what it was.
    pub fn set_live(&mut self, live: bool) -> bool {
        std::mem::replace(&mut self.stacks.live, live)
    }

    /// Whether the evaluation under way is ahead of its time, so that its variables may have no values yet.
    pub fn is_staging(&self) -> bool {
        self.stacks.staging
    }

    /// Changes [`Runtime::is_staging`], and returns what it was.
    pub fn set_staging(&mut self, staging: bool) -> bool {
        std::mem::replace(&mut self.stacks.staging, staging)
    }

    /// A number for [notes](Store::note) that no one else has. Its three lowest bits are free.
    pub fn new_stamp(&mut self) -> u64 {
        self.stacks.new_stamp()
    }

    /// Registers the rule written at `span`.
    pub fn add_rule(&mut self, span: Span) -> RuleId {
        self.add_named_rule(Some(span), None)
    }

    /// Registers a rule that has a name, or is built in, or both.
    pub fn add_named_rule(&mut self, span: Option<Span>, name: Option<&str>) -> RuleId {
        let id = self.rules.add(span, name);
        self.meter.uses.resize(self.rules.count(), 0);
        id
    }

    /// Accounts for a little work that is not a step. Every loop that could run long calls this.
    #[inline]
    pub fn tick(&mut self) -> Result<()> {
        self.meter.ticks = self.meter.ticks.saturating_sub(1);
        if self.meter.ticks == 0 { self.poll() } else { Ok(()) }
    }

    /// Accounts for one turn of a loop that could go on for ever without a step.
    pub fn spin(&mut self) -> Result<()> {
        self.meter.require_step()?;
        self.meter.add_hidden_steps(1);
        self.tick()
    }

    /// How many steps a compiled engine may take before it comes to a safe point and polls.
    #[inline]
    pub fn fuel(&self) -> u64 {
        self.fuel_up_to(POLL_INTERVAL.into())
    }

    #[inline]
    pub(crate) fn fuel_up_to(&self, batch: u64) -> u64 {
        let batch = if self.store.is_eager() { 1 } else { batch };
        self.meter.limits.steps.map_or(batch, |limit| limit.saturating_sub(self.meter.total).min(batch))
    }

    /// Looks at the clock, the interrupt flag and the memory in use.
    pub fn poll(&mut self) -> Result<()> {
        self.meter.sample(self.meter.ticks == 0);
        self.meter.ticks = POLL_INTERVAL;
        self.output.flush()?;
        self.meter.poll()?;
        self.check_streams()?;
        if self.meter.monitor.wants_busiest.load(Relaxed) {
            self.publish_busiest();
        }
        // Garbage cannot be freed from here, so only what is far too much ends the run.
        self.require_memory(self.bytes() / 2)
    }

    #[cold]
    fn publish_busiest(&self) {
        let monitor = &self.meter.monitor;
        let rules = self.busiest_rules();
        monitor.wants_busiest.store(false, Relaxed);
        if let Ok(mut busiest) = monitor.busiest.lock() {
            *busiest = rules;
        }
    }

    /// The likely causes of a limit: the guard that is being evaluated, and the three rules that have fired most.
    pub fn busiest_rules(&self) -> Vec<BusyRule> {
        let Runtime { meter, rules, sources, .. } = self;
        let describe =
            |(rule, uses)| BusyRule { place: rules.place(rule, sources), text: rules.describe(rule, sources), uses };
        let fired = meter.uses().into_iter().take(3).map(|(rule, uses)| (rule, Some(uses)));
        meter.guard.map(|rule| (rule, None)).into_iter().chain(fired).map(describe).collect()
    }

    /// Collects if it is time to, and checks the limits. `roots` is all that the caller still needs.
    #[inline]
    pub fn safe_point(&mut self, scope: &mut Scope, roots: &mut [&mut [Term]]) -> Result<()> {
        self.safe_point_holding(0, scope, roots)
    }

    /// [`Runtime::safe_point`], for a caller that holds `bytes` of its own beside the roots.
    #[inline]
    pub(crate) fn safe_point_holding(
        &mut self,
        bytes: usize,
        scope: &mut Scope,
        roots: &mut [&mut [Term]],
    ) -> Result<()> {
        let count: usize = roots.iter().map(|roots| roots.len()).sum();
        let held = bytes + count * size_of::<Term>();
        // A walk can descend for ever into ready-made terms, and so never allocate.
        if self.store.collection_is_due(scope, count) || held > self.meter.limits.memory {
            self.collect(held, scope, roots)?;
        }
        self.tick()
    }

    fn collect(&mut self, held: usize, scope: &mut Scope, roots: &mut [&mut [Term]]) -> Result<()> {
        self.store.collect(scope, roots);
        if self.bytes() + held > self.meter.limits.memory {
            self.store.collect_all(scope, roots);
            // With no room to spare, the run would do nothing but collect.
            self.require_memory((self.bytes() + held) / 7 * 8)?;
        }
        self.poll()
    }

    /// Fails if `bytes` are more than the run may use.
    pub fn require_memory(&self, bytes: usize) -> Result<()> {
        if self.store.is_exhausted() {
            return Err(Stop::Limit(Limit::Capacity));
        }
        let limit = self.meter.limits.memory;
        if bytes > limit { Err(Stop::Limit(Limit::Memory(limit))) } else { Ok(()) }
    }

    fn bytes(&self) -> usize {
        self.store.bytes() + self.stacks.bytes() + stack_bytes()
    }

    /// Arithmetic on two integers, within the memory limit. `truth` holds false, then true.
    pub fn calculate(&mut self, operation: Arithmetic, left: Term, right: Term, truth: [Term; 2]) -> Result<Term> {
        if operation == Arithmetic::Multiply {
            let bytes = |term| self.store.big(term).map_or(0, |value| value.bits() as usize / 8);
            // Multiplying takes a few times the product's size as working space.
            self.require_memory(4 * (bytes(left) + bytes(right)))?;
        }
        let result = self.store.calculate(operation, left, right, truth);
        result.ok_or_else(|| self.failure(Diagnostic::error("division by zero").help("test the divisor first")))
    }

    /// An error while running. It names the rule that was being applied.
    pub fn failure(&self, diagnostic: Diagnostic) -> Stop {
        let span = self.meter.blame.and_then(|rule| self.rules.span(rule));
        Stop::failed(diagnostic.label(span, "while applying this rule"))
    }
}
