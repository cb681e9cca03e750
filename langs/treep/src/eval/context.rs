//! What both engines work with.

use crate::eval::direct;
use crate::eval::left::LeftSide;
use crate::eval::rule_set::{RuleSet, RuleSets};
use crate::eval::rules::{self, Rule};
use crate::eval::titles::Titles;
use crate::modules::Modules;
use crate::syntax::parser::{self, Keep};
use crate::syntax::printer::Printer;
use crate::values::bracketed::Brackets;
use crate::values::chain::Chains;
use crate::values::form::{self, RULE, TRUE};
use crate::values::pragma::{Entry, OnSocket, PRAGMAS, Pragma};
use crate::values::table;
use rewrite_core::capability::HostFunction;
use rewrite_core::machine::Primitives;
use rewrite_core::matching::Item;
use rewrite_core::{Diagnostic, Key, Port, Result, RuleId, Runtime, SourceId, Stop, Store, Term, deep, print};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::{Rc, Weak};

/// How many of a run's phases are remembered, to explain its result.
const REMEMBERED_PHASES: usize = 32;

/// What has become of standard input.
pub enum Input {
    Untouched,
    Read(String),
    Taken,
}

/// The checks that are made while a program runs.
pub trait Checks {
    /// The symbols that a suspect verdict is, or has first or second. The fast engine reports no other.
    fn suspects(&self, store: &mut Store, set: &RuleSet) -> Vec<Key>;

    /// Looks at a list or a symbol that a guard takes for true.
    fn verdict(&self, context: &mut Context<'_>, active: &RuleSet, verdict: Term) -> Result<()>;

    /// Looks at a live term with something pending in it, which the rule with this index is about to take.
    fn catch_all(&self, context: &mut Context<'_>, active: &RuleSet, rule: usize, term: Term) -> Result<()>;

    /// Looks at the rules with these indices, which a search takes for choices on one term.
    fn choices(&self, context: &mut Context<'_>, active: &RuleSet, rules: &[usize], term: Term) -> Result<()>;
}

/// What outlasts a run.
pub struct Shared {
    pub primitives: Rc<Primitives>,
    pragmas: FxHashMap<Key, &'static Entry>,
    pub brackets: Brackets,
    pub chains: Chains,
    pub modules: Modules,
    /// What each module has given in this run.
    pub module_rules: FxHashMap<usize, Term>,
    /// The rules of the library that have been imported.
    pub library: Rc<FxHashSet<RuleId>>,
    /// The connections that may still be open.
    pub connections: Vec<Weak<dyn Port>>,
    pub rule_sets: RuleSets,
    /// The phases of the last run itself, without those of its guards and forces.
    pub phases: Vec<Rc<RuleSet>>,
    /// The program's file, beside which other files are looked up.
    pub home: Option<SourceId>,
    /// The texts that the run starts from: the program, and the term of `--term`.
    pub texts: Vec<SourceId>,
    pub checks: &'static dyn Checks,
    /// The rules that the checks have warned of in this run.
    pub warned: FxHashSet<RuleId>,
    /// Whether a search has warned of rules that are like the cases of a function.
    pub has_warned_of_cases: bool,
    /// Whether a call that cannot be made yet has been left for later.
    pub has_waiting_call: bool,
    /// Each query or property, which is no active rule, with the calls that its guards must work out.
    pub outside_rules: FxHashMap<RuleId, Vec<(Term, usize)>>,
    /// The message of the last `##fail`, and its term. Nothing is collected on the way from there to a `##try`.
    pub thrown: Option<(String, Term)>,
    pub input: Input,
    pub titles: Titles,
    /// What `##host` calls, by number.
    pub host_functions: Vec<HostFunction>,
}

impl Shared {
    pub fn new(store: &mut Store, checks: &'static dyn Checks) -> Shared {
        let pragmas: Vec<_> = PRAGMAS.iter().map(|entry| (form::symbol(store, entry.name), entry)).collect();
        let arithmetic = pragmas.iter().filter_map(|&(name, entry)| match entry.pragma {
            Pragma::Arithmetic(operation) => Some((name, operation)),
            _ => None,
        });
        let truth = [store.symbol("#f"), TRUE];
        let arithmetic = arithmetic.collect();
        let brackets = Brackets::new(store);
        let chains = Chains::new(store, brackets);
        let functions = direct::functions(store, truth, brackets, chains);
        Shared {
            primitives: Rc::new(Primitives {
                truth,
                arithmetic,
                functions,
                fallback: Some(form::OR),
                reduces_lists: true,
                opaque: [table::keys(), vec![form::CONTEXT.key(2)]].concat(),
            }),
            pragmas: pragmas.into_iter().map(|(name, entry)| (name.key(), entry)).collect(),
            brackets,
            chains,
            modules: Modules::default(),
            module_rules: FxHashMap::default(),
            library: Rc::default(),
            connections: Vec::new(),
            rule_sets: RuleSets::default(),
            phases: Vec::new(),
            home: None,
            texts: Vec::new(),
            checks,
            warned: FxHashSet::default(),
            has_warned_of_cases: false,
            has_waiting_call: false,
            outside_rules: FxHashMap::default(),
            thrown: None,
            input: Input::Untouched,
            titles: Titles::default(),
            host_functions: Vec::new(),
        }
    }
}

pub struct Context<'a> {
    pub runtime: &'a mut Runtime,
    pub shared: &'a mut Shared,
    pub(super) is_nested: bool,
}

impl<'a> Context<'a> {
    pub fn new(runtime: &'a mut Runtime, shared: &'a mut Shared) -> Context<'a> {
        Context { runtime, shared, is_nested: false }
    }

    /// The sources beside which a pragma looks for a file: the program's, and the one that names it.
    pub fn homes(&self, pragma: Term) -> [Option<SourceId>; 2] {
        [self.shared.home, self.runtime.sources.marked(pragma.place()).map(|place| place.source)]
    }

    /// The pragma that a list starts with.
    pub fn pragma_of(&self, list: Term) -> Option<&'static Entry> {
        self.shared.pragmas.get(&list.head()?.key()).copied()
    }

    /// Whether a reduction at any depth inside this list may lead to a step of its pragma, its relation or its bag, or show that
    /// there is none.
    pub fn is_waiting(&self, active: &RuleSet, list: Term) -> bool {
        let is_declared = active.relation_of(list).is_some() || active.declarations.words.bag_of(list).is_some();
        is_declared || self.pragma_of(list).is_some()
    }

    /// Whether a connection might wait for the collector to close it.
    pub fn has_connections(&self) -> bool {
        self.shared.connections.iter().any(|port| port.strong_count() > 0)
    }

    /// Whether `list` would wait for a connection.
    pub fn is_accept(&self, list: Term) -> bool {
        self.pragma_of(list).is_some_and(|entry| entry.pragma == Pragma::Socket(OnSocket::Accept))
    }

    /// Whether `term` is an imported rule that nothing may rewrite: one of the library, or one that would rewrite itself.
    pub fn is_sealed(&self, active: &RuleSet, term: Term) -> bool {
        let id = term.is(RULE).then(|| rules::id(&self.runtime.store, term));
        id.is_some_and(|id| self.shared.library.contains(&id) || active.imported.contains(&id))
    }

    /// What stands between the brackets of `[ … ]`.
    pub fn elements(&self, list: Term) -> Option<impl Iterator<Item = Term>> {
        self.shared.brackets.elements(&self.runtime.store, list)
    }

    /// The list `[ … ]`.
    pub fn bracketed(&mut self, elements: impl IntoIterator<Item = Term>) -> Term {
        self.shared.brackets.list(&mut self.runtime.store, elements)
    }

    /// The string that a term prints as.
    pub fn shown(&mut self, term: Term) -> Result<Term> {
        self.runtime.read_streams(term)?;
        let text = print(self.runtime, &Printer, term)?;
        Ok(self.runtime.store.string(text))
    }

    /// Parses while running, when a syntax error is the program's failure.
    pub fn parse_source(&mut self, source: SourceId, keep: Keep<'_>) -> Result<Term> {
        parser::parse(self.runtime, &self.shared.modules.dialects, source, keep).map(|(term, _)| term).map_err(|stop| {
            match stop {
                Stop::Rejected(error) => self.runtime.failure(Diagnostic { is_incomplete: false, ..*error }),
                other => other,
            }
        })
    }

    /// Names the rule for any error that comes next. One inside the library is its caller's.
    pub fn blame(&mut self, rule: RuleId) {
        if !self.shared.library.contains(&rule) {
            self.runtime.meter.blame = Some(rule);
        }
    }

    /// The empty map or `#f`.
    pub fn truth(&self, value: bool) -> Term {
        self.shared.primitives.truth[usize::from(value)]
    }

    /// Runs an evaluation whose steps are part of one outer step.
    pub fn nested<T>(&mut self, evaluate: impl FnOnce(&mut Context<'a>) -> Result<T>) -> Result<T> {
        let was_nested = std::mem::replace(&mut self.is_nested, true);
        let blame = self.runtime.meter.blame;
        self.runtime.meter.enter();
        self.runtime.tick()?;
        let result = deep(|| evaluate(self))?;
        self.runtime.meter.leave();
        self.is_nested = was_nested;
        self.runtime.meter.blame = blame;
        Ok(result)
    }

    /// Does `work`, which `is_staging` if it is a force, or is for a redex that is not live.
    pub fn staging<T>(&mut self, is_staging: bool, work: impl FnOnce(&mut Context<'a>) -> Result<T>) -> Result<T> {
        if !is_staging {
            return work(self);
        }
        let was_staging = self.runtime.set_staging(true);
        let result = work(self)?;
        self.runtime.set_staging(was_staging);
        self.forget_waiting_calls();
        Ok(result)
    }

    /// The rule that `term` is, to be tried though it is not active.
    pub fn outside_rule(&mut self, term: Term, is_strict: bool) -> Rule {
        let store = &mut self.runtime.store;
        let mut rule = Rule::new(store, &mut self.shared.rule_sets.regexps, &self.shared.modules.declarations, term);
        rule.is_strict = is_strict;
        if is_strict {
            self.shared.outside_rules.insert(rule.id, rule.named_calls(store));
        }
        rule
    }

    /// Runs a [nested](Context::nested) evaluation as the guard of `rule`.
    pub fn guarding<T>(&mut self, rule: RuleId, evaluate: impl FnOnce(&mut Context<'a>) -> Result<T>) -> Result<T> {
        let outer = self.runtime.meter.guard.replace(rule);
        let verdict = self.nested(evaluate)?;
        self.runtime.meter.guard = outer;
        Ok(verdict)
    }

    /// The rule set that `term` is, ready to be used.
    pub fn activate(&mut self, term: Term) -> Rc<RuleSet> {
        self.shared.rule_sets.activate(self.runtime, &self.shared.modules, term)
    }

    /// The pattern that `term` is, ready to be matched.
    pub fn left(&mut self, term: Term) -> Result<LeftSide> {
        // A pattern has an item for each occurrence of a shared part, so it can be far larger than its term.
        let room = self.runtime.meter.limits.memory / size_of::<Item>();
        let items = form::subterms(&self.runtime.store, term, |_| true).take(room + 1).count();
        self.runtime.require_memory(items.saturating_mul(size_of::<Item>()))?;
        let regexps = &mut self.shared.rule_sets.regexps;
        Ok(LeftSide::new(&mut self.runtime.store, regexps, &self.shared.modules.declarations, term))
    }

    /// Makes `rules` the active rules. They must be older than any scope that is still to collect.
    pub fn begin_phase(&mut self, rules: Term) -> Rc<RuleSet> {
        let set = self.activate(rules);
        if !self.is_nested && !self.runtime.is_aside() {
            self.shared.phases.drain(..self.shared.phases.len().saturating_sub(REMEMBERED_PHASES));
            self.shared.phases.push(set.clone());
        }
        set
    }
}
