//! Works out the stages of a program, one at a time, without effects and under a limit.

use crate::eval::context::{Context, Shared};
use crate::eval::rule_set::RuleSet;
use crate::fast;
use crate::fast::imports;
use crate::syntax::places::Places;
use crate::values::form::{self, PHASE, RULE};
use crate::values::map;
use crate::values::names::{is_variable, parts};
use crate::values::substitute::substitute;
use rewrite_core::{Diagnostic, Limit, Limits, Result, Runtime, SourceId, Span, Stop, Store, Term, counted, deep};
use std::collections::VecDeque;
use std::rc::Rc;

/// For a stage that is there to give rules. There is no limit of time, since no warning may depend on the clock.
const FOR_RULES: Limits = Limits { steps: Some(1_000_000), memory: 64 << 20, time: None };
/// For the last stage, which may well be the whole run.
const FOR_THE_TERM: Limits = Limits { steps: Some(20_000), memory: 8 << 20, time: None };
/// Each phase goes over all that follow it.
const MAX_PHASES: usize = 64;

/// A source with its term.
#[derive(Clone, Copy)]
pub struct Text {
    pub term: Term,
    pub source: SourceId,
}

pub struct Program {
    /// The rules that are active at the start, in the REPL.
    pub kept: Option<Term>,
    pub file: Option<Text>,
    /// The term of `--term`.
    pub term: Option<Text>,
    /// A rule that is to be tried as a property, under the last phase.
    pub property: Option<Term>,
}

/// What stands before, between or after the `|-`.
#[derive(Clone, Copy)]
pub struct Stage {
    /// As far as it has been worked out.
    pub term: Term,
    pub written: Term,
    pub span: Span,
    /// Whether every earlier phase has had its turn on it.
    pub is_exact: bool,
    pub is_last: bool,
}

#[derive(Default)]
pub struct DryRun {
    /// The rules of each phase, as they will be when it begins.
    pub phases: Vec<Rc<RuleSet>>,
    /// The terms that the last phase is for.
    pub subjects: Vec<Stage>,
    /// The stages that should give rules, but give something else.
    pub strays: Vec<Stage>,
    /// The stages that were not worked out.
    pub unreached: Vec<Stage>,
    /// Every stage as it was written.
    pub written: Vec<Term>,
    /// The symbols that the stages which give maps bind.
    pub mapped: Vec<Term>,
    /// The first stage that ended in a limit or an error, and which.
    pub obstacle: Option<(Span, String)>,
    /// Whether the last stage is rules and files to load, and ends in an error.
    pub fails_to_load: bool,
    /// Whether more rules or terms may come, as in the REPL.
    pub is_open: bool,
}

impl DryRun {
    /// Unless it `may_evaluate`, it reaches no phase.
    pub fn new(context: &mut Context<'_>, program: &Program, mut may_evaluate: bool) -> Result<DryRun> {
        let mut stages = VecDeque::new();
        let mut dry_run = DryRun::default();
        for text in program.file.into_iter().chain(program.term) {
            let import =
                |runtime: &mut Runtime| Ok(imports::evaluate(&mut Context::new(runtime, context.shared), text.source));
            let imported = context.runtime.aside(FOR_RULES, import)?.unwrap_or(Ok(()));
            let start = context.runtime.sources.whole(text.source).before();
            may_evaluate &= dry_run.unless_stopped(start, imported)?.is_some();
            let whole = context.runtime.sources.whole(text.source);
            stages.extend(self::stages(&context.runtime.store, &context.shared.modules.places, text.term, whole));
        }
        let mut active = context.activate(program.kept.unwrap_or(Term::EMPTY));
        dry_run.is_open = program.kept.is_some();
        dry_run.written = stages.iter().map(|stage| stage.written).collect();
        dry_run.phases.push(active.clone());
        while let Some(stage) = stages.pop_front() {
            let store = &context.runtime.store;
            if stage.is_last && !could_give_rules(store, stage.term, &active) {
                dry_run.subjects.push(stage);
                continue;
            }
            let can_go_on =
                may_evaluate && stage.is_exact && dry_run.phases.len() < MAX_PHASES && !rewrites_phases(store, &active);
            let limits = if stage.is_last && !holds_rule(store, stage.term) { FOR_THE_TERM } else { FOR_RULES };
            if dry_run.phases.len() == MAX_PHASES {
                dry_run.obstacle.get_or_insert((stage.span, format!("it comes after {MAX_PHASES} phases")));
            }
            let mut value = None;
            if can_go_on {
                let outcome = aside(context, limits, |context| fast::evaluate(context, active.clone(), stage.term))?;
                let has_failed = matches!(outcome, Err(Stop::Failed(_) | Stop::Rejected(_)));
                dry_run.fails_to_load =
                    stage.is_last && has_failed && only_loads(&context.runtime.store, stage.written);
                // The last stage may well be the whole run, and nothing depends on it.
                value = if stage.is_last { outcome.ok() } else { dry_run.unless_stopped(stage.span, outcome)? };
            }
            let store = &context.runtime.store;
            match value {
                Some(rules) if form::is_rule_set(store, rules) && (rules != Term::EMPTY || !stage.is_last) => {
                    dry_run.rewrite_all(context, &active, &mut stages)?;
                    active = context.activate(rules);
                    dry_run.phases.push(active.clone());
                }
                Some(bindings) if form::is_map(bindings) && !stage.is_last => {
                    dry_run.rewrite_all(context, &active, &mut stages)?;
                    let bindings = map::bindings(&context.runtime.store, bindings);
                    dry_run.mapped.extend(bindings.iter().map(|&(name, _)| name));
                    for later in &mut stages {
                        later.term = substitute(context.runtime, later.term, &bindings)?;
                    }
                }
                // A loaded file may bring phases of its own.
                Some(program) if stage.is_last && program.is(PHASE) && !stage.term.is(PHASE) => {
                    let inner = form::chain(store, PHASE, program);
                    for (index, &term) in inner.iter().enumerate().rev() {
                        stages.push_front(Stage { term, is_last: index + 1 == inner.len(), ..stage });
                    }
                }
                Some(value) if !stage.is_last || dry_run.phases.len() == 1 && holds_rule(store, stage.written) => {
                    dry_run.strays.push(Stage { term: value, ..stage });
                    dry_run.unreached.extend(stages.drain(..).chain([stage]));
                }
                _ if stage.is_last => dry_run.subjects.push(stage),
                _ => dry_run.unreached.extend(stages.drain(..).chain([stage])),
            }
        }
        // After earlier phases, a property may no longer be what it seems.
        if let Some(property) = program.property.filter(|_| dry_run.phases.len() <= 2) {
            let rules = context.runtime.store.list(&[active.term, property]);
            dry_run.phases.pop_if(|_| !active.rules.is_empty());
            dry_run.phases.push(context.activate(rules));
            dry_run.is_open = true;
        }
        Ok(dry_run)
    }

    /// What some work on a stage gave. If a limit or an error stopped it, that is noted.
    fn unless_stopped<T>(&mut self, stage: Span, outcome: Result<T>) -> Result<Option<T>> {
        let cause = match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(Stop::Interrupted) => return Err(Stop::Interrupted),
            Err(Stop::Abandoned | Stop::Exit(_)) => return Ok(None),
            Err(Stop::Limit(Limit::Steps(steps))) => format!("it takes over {}", counted(steps, "step")),
            Err(Stop::Limit(_)) => "it takes too much time or memory".into(),
            Err(Stop::Failed(error) | Stop::Rejected(error)) => error.message,
        };
        self.obstacle.get_or_insert((stage, cause));
        Ok(None)
    }

    /// Gives the active rules their turn on the later stages.
    fn rewrite_all(
        &mut self,
        context: &mut Context<'_>,
        active: &Rc<RuleSet>,
        stages: &mut VecDeque<Stage>,
    ) -> Result<()> {
        for stage in stages.iter_mut().filter(|stage| stage.is_exact) {
            let is_term = stage.is_last && !holds_rule(&context.runtime.store, stage.term);
            // Without rules, all that could happen to a term is the work of the run itself.
            if is_term && active.rules.is_empty() {
                continue;
            }
            let limits = if is_term { FOR_THE_TERM } else { FOR_RULES };
            let outcome = aside(context, limits, |context| fast::expand_dormant(context, active, stage.term))?;
            let expanded = self.unless_stopped(stage.span, outcome)?;
            stage.term = expanded.unwrap_or(stage.term);
            stage.is_exact = expanded.is_some();
        }
        Ok(())
    }

    /// The same for a file alone.
    pub fn of_file(runtime: &mut Runtime, shared: &mut Shared, file: Option<Text>) -> Result<DryRun> {
        shared.module_rules.clear();
        DryRun::new(&mut Context::new(runtime, shared), &Program { kept: None, file, term: None, property: None }, true)
    }

    /// The rules of the last phase, if all that comes before them could be worked out.
    pub fn last_rules(&self) -> Result<&Rc<RuleSet>> {
        let error = || {
            Diagnostic::error("the earlier phases could not be worked out").help("`rewrite check` may say why").into()
        };
        self.phases.last().filter(|_| self.is_complete()).ok_or_else(error)
    }

    /// Whether each stage before the last gave rules or a map.
    pub fn is_complete(&self) -> bool {
        self.strays.is_empty() && self.unreached.is_empty()
    }
}

pub fn stages(store: &Store, places: &Places, mut term: Term, mut span: Span) -> Vec<Stage> {
    let mut stages = Vec::new();
    let stage = |term, span, is_last| Stage { term, written: term, span, is_exact: true, is_last };
    while term.is(PHASE) {
        let turnstile = places.within(span).find(|part| part.term == term).and_then(|part| part.operator);
        stages.push(stage(
            store.field(term, 0),
            turnstile.map_or(span, |place| span.before().to(place.before())),
            false,
        ));
        term = store.field(term, 1);
        span = turnstile.map_or(span, |place| place.after().to(span));
    }
    stages.push(stage(term, span, true));
    stages
}

/// Does some work without effects. The inner error is the work's own.
fn aside(
    context: &mut Context<'_>,
    limits: Limits,
    work: impl FnOnce(&mut Context<'_>) -> Result<Term>,
) -> Result<Result<Term>> {
    let mut scope = context.runtime.store.scope();
    let outcome = context.runtime.aside(limits, |runtime| Ok(work(&mut Context::new(runtime, context.shared))))?;
    let mut outcome = outcome.unwrap_or(Err(Stop::Abandoned));
    context.runtime.store.collect_all(&mut scope, &mut [outcome.as_mut().map_or(&mut [], std::slice::from_mut)]);
    if outcome == Err(Stop::Interrupted) { Err(Stop::Interrupted) } else { Ok(outcome) }
}

fn holds_rule(store: &Store, term: Term) -> bool {
    term.is(RULE) || term.is_list() && store.children(term).any(|child| child.is(RULE))
}

/// Whether a term is made of rules, declarations and the pragmas that bring more of them.
fn only_loads(store: &Store, term: Term) -> bool {
    match term.head() {
        Some(head) => ["##load", "##import"].contains(&store.name(head)),
        None if term.is_list() => store.children(term).all(|element| deep(|| only_loads(store, element))),
        None => term.is(RULE),
    }
}

fn could_give_rules(store: &Store, term: Term, active: &RuleSet) -> bool {
    let mut all = active.rules.iter().map(|rule| rule.target).chain([term]).flat_map(|term| parts(store, term));
    all.any(|part| part.is(RULE) || ["##load", "##import"].contains(&store.name(part)))
}

/// Such rules would see the stages together.
fn rewrites_phases(store: &Store, active: &RuleSet) -> bool {
    active.rules.iter().any(|rule| rule.pattern.is(PHASE) || is_variable(store, rule.pattern))
}
