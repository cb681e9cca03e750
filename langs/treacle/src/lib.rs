//! Treacle, by Chris Pressey (2008): patterns with holes, and names bound to positions.
//!
//! This crate is internal to `rewrite`.

mod advice;
mod holes;
mod parser;
mod printer;
mod rule;
mod steps;
mod strategy;

use printer::Printer;
use rewrite_core::capability::{Capabilities, Explorable, PatternId, Patterns, Rewrite, StepRelation, no_relations};
use rewrite_core::matching::{NearMiss, Pattern};
use rewrite_core::plain::PlainRules;
use rewrite_core::syntax::ARROWS;
use rewrite_core::{
    Feature, Language, Notation, Observer, Order, Outcome, Program, Result, Role, RuleSyntax, Runtime, SourceId, Store,
    Subjects, Term, Tracer,
};

/// Treacle.
pub const TREACLE: Language = Language {
    names: &["treacle"],
    extensions: &["treacle"],
    signs: &[(ARROWS, "->")],
    sample: "(f a b)",
    comments: &[(";", "\n")],
    quotes: &[],
    settings: &[],
    features: &[Feature::FreeNames],
    rules: RuleSyntax {
        variables: ["(? @ *)", "(? @ *)"],
        variable_name: |written| {
            let name = written.trim_start_matches("(? ").trim_end_matches(')');
            (!name.starts_with('*')).then_some(name)
        },
        file: |system| {
            let mut whole = String::from("X");
            while system.variables.contains(&whole) {
                whole.push('X');
            }
            Ok(system.lines(|left, right| format!("(:i (? {whole} {left})) -> ({whole} : {right})")))
        },
        ..RuleSyntax::USUAL
    },
    open: |_, _| Box::<Treacle>::default(),
};

#[derive(Default)]
struct Treacle {
    rules: Vec<rule::Rule>,
    subjects: Subjects,
    patterns: Vec<rule::Rule>,
}

impl Program for Treacle {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        let (rules, subject) = parser::parse(runtime, source)?;
        self.rules.extend(rules);
        self.subjects = Subjects::new(runtime, source, role, subject.into_iter().collect());
        Ok(())
    }

    fn subjects(&mut self, _: &mut Runtime) -> Result<Vec<Term>> {
        self.subjects.require("write a term after the last rule, or give one with --term")
    }

    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        let tracer = Tracer::begin(runtime, observer, &Printer, subject)?;
        Ok(strategy::Run { rules: &self.rules, tracer, attempts: 0 }.finish(runtime, subject)?.into())
    }

    fn notation(&self) -> &dyn Notation {
        &Printer
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        self.rules.iter().map(|rule| runtime.rules.text(rule.id, &runtime.sources).to_owned()).collect()
    }

    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>> {
        (0..self.rules.len())
            .filter_map(|rule| advice::near_miss(runtime, &self.rules, rule, result).transpose())
            .collect()
    }

    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()> {
        advice::warn_of_hidden_rules(runtime, &self.rules)
    }

    fn plain_rules(&mut self, runtime: &mut Runtime) -> Result<PlainRules> {
        let rules = self.rules.iter().map(|rule| advice::plain_rule(runtime, rule)).collect::<Result<_>>()?;
        let is_outermost = |rule: &&rule::Rule| rule.as_local().is_some_and(|(_, order)| order == Order::Outermost);
        let outermost = self.rules.iter().filter(is_outermost).map(|rule| rule.id).collect();
        Ok(PlainRules { rules, outermost, subjects: self.subjects.terms.clone(), ..PlainRules::default() })
    }
}

impl Capabilities for Treacle {
    fn patterns(&mut self) -> Option<&mut dyn Patterns> {
        Some(self)
    }

    fn explorable(&mut self) -> Option<&mut dyn Explorable> {
        Some(self)
    }
}

impl Explorable for Treacle {
    fn start(&mut self, runtime: &mut Runtime, subject: Term, relation: StepRelation<'_>) -> Result<Option<Term>> {
        match relation {
            StepRelation::By(_) => Err(no_relations()),
            StepRelation::Anywhere if self.plain_rules(runtime).is_err() => Ok(Some(subject)),
            StepRelation::Anywhere | StepRelation::Top => Ok(None),
        }
    }

    fn rewrites(&mut self, runtime: &mut Runtime, term: Term, _: bool) -> Result<Vec<Rewrite>> {
        steps::all(runtime, &self.rules, term)
    }

    fn variables(&self, _: &Store) -> Vec<Term> {
        self.rules.iter().flat_map(|rule| rule.names()).copied().collect()
    }
}

impl Patterns for Treacle {
    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<PatternId> {
        self.patterns.push(parser::pattern(runtime, source)?);
        Ok(self.patterns.len() - 1)
    }

    fn pattern(&self, pattern: PatternId) -> Option<&Pattern> {
        Some(&self.patterns[pattern].segments.last()?.pattern)
    }

    fn written_terms(&self) -> Vec<Term> {
        self.rules.iter().flat_map(rule::Rule::atoms).collect()
    }

    fn match_pattern(
        &mut self,
        runtime: &mut Runtime,
        pattern: PatternId,
        term: Term,
    ) -> Result<Option<Vec<(Term, Term)>>> {
        let rule = &self.patterns[pattern];
        let found = holes::Search::new(std::slice::from_ref(rule), 0, None).run(runtime, rule.top(), term)?;
        Ok(found.map(|found| rule.names().iter().copied().zip(found.values).collect()))
    }
}
