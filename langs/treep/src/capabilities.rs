//! What Treep can do that not every language can.

use crate::analysis::dry_run::{DryRun, Text};
use crate::analysis::staging::Spot;
use crate::analysis::{approximation, declared, mentions, sheet};
use crate::declarations::Alpha;
use crate::eval::context::Context;
use crate::eval::rules;
use crate::eval::rules::Rule;
use crate::fast::{Choices, Query, Successors};
use crate::lint;
use crate::state::{Exploring, Treep};
use crate::syntax::parser::{self, Keep};
use crate::values::form::{self, PHASE, RULE};
use crate::values::pragma::{DECLARATIONS, FORMS, PRAGMAS, Reach};
use rewrite_core::capability::{
    Approximable, Capabilities, Claims, Coverage, Embeddable, Equivalence, Explorable, Liveness, Names, PatternId,
    Patterns, Phases, Rewrite, Sheet, StepRelation, Typesetting,
};
use rewrite_core::matching::Pattern;
use rewrite_core::plain::Approximation;
use rewrite_core::{Diagnostic, Edit, Marks, Mention, Outcome, Result, RuleId, Runtime, SourceId, Span, Store, Term};
use std::rc::Rc;

impl Capabilities for Treep {
    fn patterns(&mut self) -> Option<&mut dyn Patterns> {
        Some(self)
    }

    fn explorable(&mut self) -> Option<&mut dyn Explorable> {
        Some(self)
    }

    fn approximable(&mut self) -> Option<&mut dyn Approximable> {
        Some(self)
    }

    fn phases(&mut self) -> Option<&mut dyn Phases> {
        Some(self)
    }

    fn names(&mut self) -> Option<&mut dyn Names> {
        Some(self)
    }

    fn claims(&mut self) -> Option<&mut dyn Claims> {
        Some(self)
    }

    fn embeddable(&mut self) -> Option<&mut dyn Embeddable> {
        Some(self)
    }

    fn coverage(&mut self) -> Option<&mut dyn Coverage> {
        let has_sorts = !self.shared.modules.declarations.sorts.all.is_empty();
        has_sorts.then_some(self)
    }

    fn typesetting(&mut self) -> Option<&mut dyn Typesetting> {
        Some(self)
    }

    fn equivalence(&self) -> Option<Rc<dyn Equivalence>> {
        let binders = &self.shared.modules.declarations.binders;
        (!binders.all.is_empty()).then(|| Rc::new(Alpha(binders.clone())) as Rc<dyn Equivalence>)
    }
}

impl Coverage for Treep {
    fn warn_of_missing(&mut self, runtime: &mut Runtime) -> Result<()> {
        let dry_run = DryRun::of_file(runtime, &mut self.shared, self.program)?;
        lint::coverage::review(runtime, dry_run.last_rules()?, &self.shared.library)
    }
}

impl Typesetting for Treep {
    fn sheet(&mut self, runtime: &mut Runtime) -> Result<Sheet> {
        let dry_run = DryRun::of_file(runtime, &mut self.shared, self.program)?;
        Ok(sheet::sheet(runtime, dry_run.last_rules()?))
    }
}

impl Patterns for Treep {
    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<PatternId> {
        let dialects = &mut self.shared.modules.dialects;
        if self.is_layout {
            dialects.in_layout.insert(source);
        }
        let (left, _) = parser::parse(runtime, dialects, source, Keep::Pragmas)?;
        let whole = runtime.sources.whole(source);
        let id = runtime.add_rule(whole);
        let query = Query::new(&mut Context::new(runtime, &mut self.shared), id, left);
        for warning in lint::review_query(&runtime.store, &self.shared.modules.declarations, query.rule.pattern) {
            runtime.warn(warning.at(whole));
        }
        self.patterns.push(query);
        Ok(self.patterns.len() - 1)
    }

    fn pattern(&self, pattern: PatternId) -> Option<&Pattern> {
        Some(&self.patterns[pattern].rule.left.pattern)
    }

    fn written_terms(&self) -> Vec<Term> {
        let phases = self.shared.phases.iter().map(|set| set.term);
        self.terms().into_iter().flatten().chain(phases).collect()
    }

    fn match_pattern(
        &mut self,
        runtime: &mut Runtime,
        pattern: PatternId,
        term: Term,
    ) -> Result<Option<Vec<(Term, Term)>>> {
        let pattern = &self.patterns[pattern];
        let mut context = Context::new(runtime, &mut self.shared);
        let active = context.shared.phases.last().cloned().unwrap_or_else(|| context.activate(Term::EMPTY));
        pattern.bindings(&mut context, &active, term)
    }
}

impl Explorable for Treep {
    fn start(&mut self, runtime: &mut Runtime, subject: Term, relation: StepRelation<'_>) -> Result<Option<Term>> {
        let active = self.begin(runtime)?;
        let last = form::chain(&runtime.store, PHASE, subject).pop().unwrap_or(subject);
        if self.term.is_none() && last != Term::EMPTY && form::is_rule_set(&runtime.store, last) {
            let error = Diagnostic::error("there is no term to rewrite");
            return Err(error.help("give one after `|-`, or with --term").into());
        }
        let context = &mut Context::new(runtime, &mut self.shared);
        if let StepRelation::By(name) = relation {
            let (successors, start) = Successors::new(context, active, subject, name)?;
            self.exploring = Some(Exploring::Relation(successors));
            return Ok(Some(start));
        }
        let (choices, start) = Choices::new(context, active, subject, relation == StepRelation::Top)?;
        self.exploring = Some(Exploring::Rules(choices));
        Ok(Some(start))
    }

    fn variables(&self, store: &Store) -> Vec<Term> {
        let rules: Vec<&Rule> = match &self.exploring {
            Some(Exploring::Rules(choices)) => choices.rules().iter().collect(),
            Some(Exploring::Relation(successors)) => successors.rules().collect(),
            None => Vec::new(),
        };
        rules.into_iter().flat_map(|rule| rule.scope(store)).collect()
    }

    fn rewrites(&mut self, runtime: &mut Runtime, term: Term, with_bindings: bool) -> Result<Vec<Rewrite>> {
        let context = &mut Context::new(runtime, &mut self.shared);
        match &mut self.exploring {
            Some(Exploring::Rules(choices)) => choices.of(context, term, with_bindings),
            Some(Exploring::Relation(successors)) => successors.of(context, term, with_bindings),
            None => Ok(Vec::new()),
        }
    }
}

impl Approximable for Treep {
    fn approximation(&mut self, runtime: &mut Runtime) -> Result<Approximation> {
        let dry_run = DryRun::of_file(runtime, &mut self.shared, self.program)?;
        let set = dry_run.last_rules()?;
        if set.rules.is_empty() {
            let start = self.program.map(|file| Span::new(file.source, 0..0));
            let error = Diagnostic::error("read as Treep, this text gives no rule").at(start);
            return Err(error.help("a rule is written `(pattern --> target)`; --lang chooses another language").into());
        }
        self.approximated = set.term;
        approximation::approximation(runtime, set)
    }

    fn require_plain(&self, runtime: &Runtime, term: Term) -> Result<()> {
        let construct = declared::construct_in(&runtime.store, &self.shared.modules.declarations, term);
        construct.map_or(Ok(()), |construct| {
            let error = Diagnostic::error(format!("this command takes only plain terms, and not {construct}"));
            Err(error.help("without the file, its declarations do not apply").into())
        })
    }

    fn under_rules(&self, runtime: &mut Runtime, term: Term) -> Term {
        runtime.store.node(PHASE, &[self.approximated, term])
    }

    fn liveness(&self) -> Liveness {
        form::is_live
    }
}

impl Phases for Treep {
    fn drop_own_term(&mut self, runtime: &mut Runtime) -> Result<()> {
        let Some(file) = self.program else { return Ok(()) };
        let mut stages = form::chain(&runtime.store, PHASE, file.term);
        if stages.pop().is_some_and(|last| form::is_rule_set(&runtime.store, last)) {
            return Ok(());
        }
        let dry_run = DryRun::of_file(runtime, &mut self.shared, Some(file))?;
        let ends_in_rules = dry_run.subjects.is_empty() && dry_run.is_complete();
        // A run then says why its rules cannot be loaded.
        if !ends_in_rules && !dry_run.fails_to_load {
            let term = stages.into_iter().rev().reduce(|rest, stage| runtime.store.node(PHASE, &[stage, rest]));
            self.program = Some(Text { term: term.unwrap_or(Term::EMPTY), ..file });
        }
        Ok(())
    }

    fn quoted_rules(&self, runtime: &Runtime) -> Vec<RuleId> {
        let store = &runtime.store;
        let rules_in =
            |term: Term| form::subterms(store, term, |part| part.has(Marks::SPECIAL)).filter(|part| part.is(RULE));
        let all = self.program.into_iter().flat_map(|file| rules_in(file.term));
        let patterns = all.map(|rule| form::rule_parts(store, rule).0);
        let declarations = self.shared.modules.declarations.written.iter().map(|declaration| declaration.term);
        patterns.chain(declarations).flat_map(rules_in).map(|rule| rules::id(store, rule)).collect()
    }

    fn keep(&mut self, runtime: &mut Runtime, outcome: &Outcome) -> bool {
        let is_rules = outcome.term != Term::EMPTY && form::is_rule_set(&runtime.store, outcome.term);
        if is_rules {
            self.keep_rules(runtime, outcome.term);
        } else if let [_, .., last] = &self.shared.phases[..] {
            self.keep_rules(runtime, last.term);
        }
        // Nobody wants to read a whole module at the prompt.
        let has_imports = !self.shared.module_rules.is_empty();
        if self.is_entry { has_imports && (is_rules || outcome.term == Term::EMPTY) } else { is_rules }
    }

    fn staged(&mut self, runtime: &mut Runtime, at: Span) -> Result<Vec<String>> {
        let Some(spot) = Spot::find(runtime, &self.shared, at)? else { return Ok(Vec::new()) };
        spot.staged(runtime, &mut self.shared)
    }

    fn extract_shape(&mut self, runtime: &mut Runtime, at: Span) -> Result<Vec<Edit>> {
        let Some(spot) = Spot::find(runtime, &self.shared, at)? else { return Ok(Vec::new()) };
        spot.extract_shape(runtime, &self.shared)
    }
}

impl Names for Treep {
    fn mentions(&mut self, runtime: &mut Runtime) -> Result<Vec<Mention>> {
        let Some(file) = self.program else { return Ok(Vec::new()) };
        let sources = lint::sources_of(runtime, &mut self.shared, file)?;
        let places = &self.shared.modules.places;
        let within = |source: SourceId| {
            mentions::within(
                &runtime.store,
                places,
                &self.shared.modules.declarations.sorts,
                runtime.sources.whole(source),
            )
        };
        Ok(sources.into_iter().flat_map(within).collect())
    }

    fn ready_words(&self, _: &Runtime) -> Vec<String> {
        let pragmas = PRAGMAS.iter().filter(|entry| entry.reach != Reach::Library).map(|entry| entry.name);
        pragmas.chain(DECLARATIONS).chain(FORMS).chain(self.shared.modules.offered()).map(String::from).collect()
    }
}
