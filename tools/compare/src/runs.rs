//! Runs each translation through its own front end, and records the redexes that it chose.

use crate::strategies;
use crate::style::{Contender, Style, TRAVERSALS};
use crate::system::{Fixity, Flat, Reading, Spelling, SymbolId, System};
use crate::translate::Writer;
use rewrite_core::{
    Cause, Diagnostic, Event, Feature, Limit, Limits, Meter, Notation, Result, Role, RuleId, Runtime, Settings, Step,
    Stop, Store, Term, counted, replace_at,
};
use rewrite_session::{Session, languages};
use rewrite_trs::Strategy;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::BuildHasher;

const DEFAULT_STEPS: u64 = 10_000;
/// A run ends when its term has more symbols than this.
const MAX_SIZE: usize = 20_000;
/// How many symbols of a run's terms are kept, to show its steps. Without --max-steps, it ends there.
const MAX_KEPT: usize = 2_000_000;

#[derive(Clone, PartialEq, Eq)]
pub enum Status {
    NormalForm,
    Loop,
    /// A traversal gave `fail`.
    Fail,
    Limit(String),
    Unsupported(String),
}

/// One step: a rule's index, and the offset of its redex.
#[derive(Clone, PartialEq, Eq)]
pub struct Choice {
    pub rule: usize,
    pub offset: usize,
    /// The offsets of the further redexes of a parallel step.
    pub others: Vec<usize>,
}

impl Choice {
    pub fn offsets(&self) -> Vec<usize> {
        [&[self.offset], &self.others[..]].concat()
    }
}

pub struct Run {
    pub style: Contender,
    pub status: Status,
    pub choices: Vec<Choice>,
    /// The start, and the term after each step for as long as there is room.
    pub terms: Vec<Flat>,
    pub last: Flat,
    pub largest: usize,
    /// The uses of rules in a traversal, whose steps are not followed.
    unseen_uses: usize,
    kept: usize,
    max_steps: u64,
    is_brief: bool,
    seen: FxHashSet<u64>,
}

/// What each style made of one term.
pub struct Comparison {
    pub(crate) system: System,
    pub(crate) runs: Vec<Run>,
}

impl Comparison {
    /// Runs a session's rules on its term: in every language, or `by_strategies` under those of the textbooks.
    pub fn new(session: &mut Session, by_strategies: bool) -> Result<Comparison> {
        let system = System::of(session)?;
        let Some(subject) = system.subjects.first() else {
            return Err(Diagnostic::error("there is no term to compare the styles on")
                .help("give one with --term")
                .into());
        };
        if system.subjects.len() > 1 {
            session
                .runtime
                .warn(Diagnostic::warning("only the first term is compared").help("choose another with --term"));
        }
        let mut contenders = match by_strategies {
            true => Strategy::ALL.map(|(name, strategy)| Contender::Strategy(name, strategy)).to_vec(),
            false => Style::ALL.map(Contender::Language).to_vec(),
        };
        if by_strategies && session.language.has(Feature::OwnStrategies) {
            contenders.extend(TRAVERSALS.map(Contender::Traversal));
        }
        let run = |&contender: &Contender| Run::new(session, &system, subject, contender, contenders.len());
        let runs = contenders.iter().map(run).collect::<Result<_>>()?;
        Ok(Comparison { system, runs })
    }
}

impl Run {
    fn new(session: &Session, system: &System, subject: &Flat, style: Contender, count: usize) -> Result<Run> {
        let Meter { limits, monitor, .. } = &session.runtime.meter;
        let max_steps = limits.steps.unwrap_or(DEFAULT_STEPS);
        let terms = Vec::new();
        let last = Flat::new();
        let largest = 0;
        let mut run = Run {
            style,
            status: Status::NormalForm,
            choices: Vec::new(),
            terms,
            last,
            largest,
            unseen_uses: 0,
            kept: 0,
            max_steps,
            is_brief: limits.steps.is_none(),
            seen: Default::default(),
        };
        // Each style has its own share of the time, so that a slow one cannot hide the others.
        let time = limits.time.map(|time| time / count as u32);
        let mut runtime = Runtime::new(*limits);
        runtime.meter = Meter::new(Limits { time, ..*limits }, monitor.clone());
        let ended = match style {
            Contender::Language(style) => {
                let mut own = Session::new(languages::named(style.name())?, &Settings::default(), runtime);
                Writer::new(session, system, style)
                    .and_then(|writer| run.follow(&mut own, style, &writer, system, subject))
            }
            Contender::Traversal(traversal) => {
                let mut own = Session::new(session.language, &Settings::default(), runtime);
                Writer::new(session, system, Style::Rho)
                    .and_then(|writer| run.traverse(&mut own, traversal, &writer, system, subject))
            }
            Contender::Strategy(_, strategy) => run.follow_strategy(&mut runtime, strategy, system, subject),
        };
        run.status = match ended {
            Ok(()) | Err(Stop::Abandoned) => run.status,
            Err(Stop::Limit(Limit::Steps(_))) => {
                Status::Limit(format!("no end within {} (--max-steps)", counted(max_steps, "step")))
            }
            Err(Stop::Limit(Limit::Time(_))) => {
                let share = if count == Style::ALL.len() { "quarter" } else { "share" };
                Status::Limit(format!("its {share} of the time ran out (--timeout)"))
            }
            Err(Stop::Limit(limit)) => Status::Limit(limit.to_string()),
            Err(Stop::Rejected(error) | Stop::Failed(error)) => Status::Unsupported(error.message),
            Err(stop @ (Stop::Interrupted | Stop::Exit(_))) => return Err(stop),
        };
        Ok(run)
    }

    /// How many times a rule was used.
    pub fn uses(&self) -> usize {
        self.choices.iter().map(|choice| 1 + choice.others.len()).sum::<usize>() + self.unseen_uses
    }

    /// Whether each of its steps has been seen.
    pub fn is_followed(&self) -> bool {
        !matches!(self.status, Status::Unsupported(_)) && !matches!(self.style, Contender::Traversal(_))
    }

    fn traverse(
        &mut self,
        own: &mut Session,
        traversal: &str,
        writer: &Writer<'_>,
        system: &System,
        subject: &Flat,
    ) -> Result<()> {
        let dictionary = Dictionary::new(&mut own.runtime.store, writer, system, Style::Rho);
        own.read("<translation>", &format!("{}s = rules;\nmain = {traversal};", writer.program(None)), Role::File)?;
        // The prelude's own steps count too.
        own.runtime.meter.limits.steps = Some(self.max_steps.saturating_mul(1000));
        let term = dictionary.spelling.build(&mut own.runtime.store, subject);
        let outcome = own.run(term, None);
        let is_own = |rule: RuleId| own.runtime.rules.span(rule).is_some_and(|span| Some(span.source) == own.file);
        let uses = own.runtime.meter.uses().into_iter().filter(|&(rule, _)| is_own(rule));
        self.unseen_uses = uses.map(|(_, count)| count as usize).sum();
        let outcome = outcome?;
        if outcome.failure.is_some() {
            self.status = Status::Fail;
            return Ok(());
        }
        self.arrive(system, dictionary.flatten(&own.runtime.store, outcome.term))
    }

    fn follow_strategy(
        &mut self,
        runtime: &mut Runtime,
        strategy: Strategy,
        system: &System,
        subject: &Flat,
    ) -> Result<()> {
        self.arrive(system, Some(subject.clone()))?;
        runtime.meter.limits.steps = Some(self.max_steps);
        strategies::run(runtime, strategy, system, subject, MAX_SIZE, &mut |rule, offsets, after| {
            self.choices.push(Choice { rule, offset: offsets[0], others: offsets[1..].to_vec() });
            self.arrive(system, after)
        })
    }

    fn follow(
        &mut self,
        own: &mut Session,
        style: Style,
        writer: &Writer<'_>,
        system: &System,
        subject: &Flat,
    ) -> Result<()> {
        let dictionary = Dictionary::new(&mut own.runtime.store, writer, system, style);
        self.arrive(system, Some(subject.clone()))?;
        if style == Style::Rho {
            return self.follow_rho(own, writer, system, &dictionary);
        }
        own.read("<translation>", &writer.program(Some(subject)), Role::File)?;
        // Treep takes one more step, to begin its phase.
        own.runtime.meter.limits.steps = Some(self.max_steps.saturating_add(u64::from(style == Style::Treep)));
        let mut depth = 0;
        let mut observer = |runtime: &mut Runtime, _: &dyn Notation, event: Event<'_>| {
            match event {
                Event::Enter(..) => depth += 1,
                Event::Leave { .. } => depth -= 1,
                Event::Step(step @ &Step { cause: Cause::Rule(rule), .. }) if depth == 0 => {
                    let store = &mut runtime.store;
                    let Step { after, redexes, .. } = step.whole(store);
                    let marked = replace_at(store, after, &redexes[0], dictionary.marker)
                        .and_then(|term| dictionary.flatten(store, term));
                    let offset = marked.and_then(|flat| flat.iter().position(|&id| id == MARKER)).unwrap_or(0);
                    self.choices.push(Choice { rule: rule.0 as usize, offset, others: Vec::new() });
                    self.arrive(system, dictionary.flatten(store, after))?;
                }
                _ => {}
            }
            Ok(())
        };
        let subject = own.subjects()?[0];
        own.run(subject, Some(&mut observer)).map(drop)
    }

    /// `outermost s` is `repeat (oncetd s)`. Here each turn is a run, whose rule marks what it made.
    fn follow_rho(
        &mut self,
        own: &mut Session,
        writer: &Writer<'_>,
        system: &System,
        dictionary: &Dictionary,
    ) -> Result<()> {
        let rules: String =
            (0..system.rules.len()).map(|rule| format!("rule{} | Redex {rule} <+ ", rule + 1)).collect();
        own.read("<translation>", &format!("{}main = oncetd ({rules}fail);", writer.program(None)), Role::File)?;
        let marker = own.runtime.store.symbol("Redex");
        loop {
            let mut scope = own.runtime.store.scope();
            let meter = &mut own.runtime.meter;
            // The prelude's own steps, and those of conditions, must end too.
            meter.limits.steps = Some(
                (meter.total_steps() + 100 * self.last.len() as u64)
                    .saturating_add(self.max_steps.saturating_mul(1000)),
            );
            let term = dictionary.spelling.build(&mut own.runtime.store, &self.last);
            let outcome = own.run(term, None)?;
            let store = &mut own.runtime.store;
            let Some(redex) = store.subterms(outcome.term).find(|part| part.head() == Some(marker)) else {
                return Ok(());
            };
            if self.choices.len() as u64 == self.max_steps {
                return Err(Stop::Limit(Limit::Steps(self.max_steps)));
            }
            // The marker comes with the rule's number, and then the replacement.
            let mut flat = dictionary.flatten(store, outcome.term);
            let offset = flat.as_ref().and_then(|flat| flat.iter().position(|&id| id == MARKER)).unwrap_or(0);
            if let Some(flat) = &mut flat {
                flat.drain(offset..offset + 2);
            }
            self.choices.push(Choice { rule: store.field(redex, 1).as_index(), offset, others: Vec::new() });
            self.arrive(system, flat)?;
            own.runtime.store.collect_all(&mut scope, &mut []);
        }
    }

    /// Records a term, and ends the run if it is too large or has come back.
    fn arrive(&mut self, system: &System, term: Option<Flat>) -> Result<()> {
        let Some(term) = term.filter(|term| term.len() <= MAX_SIZE) else {
            self.status = Status::Limit(format!("the term grew beyond {}", counted(MAX_SIZE as u64, "symbol")));
            self.largest = MAX_SIZE;
            return Err(Stop::Abandoned);
        };
        if system.would_join(&term) {
            return Err(Diagnostic::error("it comes to two strings that Treep would join").into());
        }
        self.kept += term.len();
        self.largest = self.largest.max(term.len());
        if self.kept <= MAX_KEPT {
            self.terms.push(term.clone());
        }
        let is_new =
            self.seen.insert(std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(&term));
        self.last = term;
        self.status = match is_new {
            false => Status::Loop,
            true if self.is_brief && self.kept > MAX_KEPT => {
                Status::Limit("still going, on large terms; --max-steps allows more".into())
            }
            true => return Ok(()),
        };
        Err(Stop::Abandoned)
    }
}

/// Stands for whatever a system has no symbol for.
const MARKER: SymbolId = SymbolId::MAX;

/// The symbols of a system, as one front end has them.
struct Dictionary {
    spelling: Spelling,
    reading: Reading,
    ids: FxHashMap<Term, SymbolId>,
    marker: Term,
}

impl Dictionary {
    fn new(store: &mut Store, writer: &Writer<'_>, system: &System, style: Style) -> Dictionary {
        let spell = |(id, name): (usize, &String)| {
            let number = matches!(style, Style::Treep | Style::Rho).then(|| store.parse_integer(name)).flatten();
            (number.unwrap_or_else(|| store.symbol(name)), writer.fixity(id), system.symbols[id].arity)
        };
        let spelling = Spelling(writer.names.iter().enumerate().map(spell).collect());
        let operators = spelling
            .0
            .iter()
            .filter(|(_, fixity, _)| *fixity == Fixity::Infix)
            .map(|&(function, _, _)| function)
            .collect();
        let ids = spelling.0.iter().map(|&(function, _, _)| function).zip(0..).collect();
        Dictionary {
            spelling,
            reading: Reading { is_curried: style == Style::Trep, is_bare: false, operators },
            ids,
            marker: Term::label(0),
        }
    }

    /// The symbols of a term, unless there are far too many.
    fn flatten(&self, store: &Store, term: Term) -> Option<Flat> {
        let mut room = MAX_SIZE + 2;
        self.reading.flatten(store, term, |function, _, _| {
            room = room.checked_sub(1)?;
            Some(self.ids.get(&function).copied().unwrap_or(MARKER))
        })
    }
}
