//! What every language does: reading a program, running it, and checking it.

use crate::analysis::dry_run::Text;
use crate::analysis::plain;
use crate::declarations::Notated;
use crate::eval::context::Context;
use crate::eval::rules;
use crate::eval::stepper::Stepper;
use crate::state::Treep;
use crate::syntax::layout;
use crate::syntax::printer::{Printer, show};
use crate::values::form::{self, PHASE, THEN};
use crate::{fast, lint};
use rewrite_core::matching::NearMiss;
use rewrite_core::plain::PlainRules;
use rewrite_core::{
    Diagnostic, Event, Excerpt, Notation, Observer, Outcome, Program, Result, Role, RuleId, Runtime, SourceId, Stop,
    Term,
};

impl Program for Treep {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        let is_layout = layout::is_declared(&runtime.sources.get(source).text) || self.is_layout && role != Role::File;
        if role == Role::Term {
            self.use_helpers_words(source);
        }
        let term = self.shared.modules.read_main(runtime, source, is_layout)?;
        self.notation = Notated::new(self.shared.modules.declarations.notations.clone());
        self.has_property = false;
        let text = Some(Text { term, source });
        if !matches!(role, Role::File | Role::Entry) {
            self.term = text;
            return Ok(());
        }
        self.program = text;
        self.is_layout = is_layout;
        self.is_entry = role == Role::Entry;
        if role == Role::File {
            self.shared.home = Some(source);
        } else if form::is_rule_set(&runtime.store, term) {
            // Evaluating an entered rule would let the rules before it rewrite its pattern.
            self.keep_rules(runtime, term);
            self.program = None;
        }
        Ok(())
    }

    fn subjects(&mut self, runtime: &mut Runtime) -> Result<Vec<Term>> {
        let store = &mut runtime.store;
        let [Some(program), Some(mut last)] = self.terms() else {
            return Ok(self.terms().into_iter().flatten().collect());
        };
        let mut stages = form::chain(store, PHASE, program);
        if let Some(own) = stages.pop_if(|stage| !form::is_rule_set(store, *stage)) {
            last = store.node(THEN, &[own, last]);
        }
        Ok(vec![stages.into_iter().rfold(last, |rest, stage| store.node(PHASE, &[stage, rest]))])
    }

    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        let active = self.begin(runtime)?;
        let mut context = Context::new(runtime, &mut self.shared);
        let result = match observer {
            Some(observer) => {
                observer.observe(context.runtime, &self.notation, Event::Start(subject))?;
                Stepper::new(&mut context, observer, active).evaluate(subject)
            }
            None => fast::evaluate(&mut context, active, subject),
        };
        let result = result.and_then(|result| context.runtime.read_streams(result).map(|()| result));
        // After a run that was stopped, the caller may free all that it made.
        let result = result.inspect_err(|_| context.shared.phases.clear())?;
        lint::review_result(&mut context, subject, result);
        if let Some(unfit) = self.json.as_ref().and_then(|json| json.first_unfit(&runtime.store, result)) {
            let error =
                Diagnostic::error(format!("the result holds `{}`, which JSON cannot", show(&runtime.store, unfit)));
            return Err(Stop::failed(error.help("`--output json` takes what `writeJson` does")));
        }
        Ok(result.into())
    }

    fn read_result(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<Term> {
        self.shared.modules.read_main(runtime, source, self.is_layout)
    }

    fn notation(&self) -> &dyn Notation {
        match &self.json {
            Some(json) => json,
            None => &self.notation,
        }
    }

    fn is_library(&self, rule: RuleId) -> bool {
        self.shared.library.contains(&rule)
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        let line = |&rule: &Term| {
            let id = rules::id(&runtime.store, rule);
            match runtime.rules.span(id).filter(|_| self.shared.rule_sets.imported.contains(&id)) {
                Some(span) => format!("# the rules of {}", runtime.sources.get(span.source).name),
                None => Excerpt::brief(&runtime.store, &Printer, rule, 2000),
            }
        };
        let modules = &self.shared.modules;
        let own = modules
            .declarations
            .written
            .iter()
            .filter(|written| !modules.dialects.modules.contains_key(&written.span.source));
        let declarations = own.map(|written| Excerpt::brief(&runtime.store, &Printer, written.term, 2000));
        let mut lines: Vec<String> = declarations.chain(self.kept.iter().map(line)).collect();
        lines.dedup_by(|line, earlier| line == earlier && line.starts_with("# "));
        lines
    }

    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>> {
        Context::new(runtime, &mut self.shared).near_misses(result)
    }

    fn review(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.lint(runtime, lint::Search::Slips)
    }

    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.lint(runtime, lint::Search::HiddenRules)
    }

    fn plain_rules(&mut self, runtime: &mut Runtime) -> Result<PlainRules> {
        let [program, term] = self.terms();
        plain::plain_rules(runtime, &self.shared.modules.declarations, program.unwrap_or(Term::EMPTY), term)
    }
}
