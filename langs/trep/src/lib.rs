//! Trep, by TriMill (2021): outside-in rewriting of binary trees, where rule order outranks position.
//!
//! This crate is internal to `rewrite`.

mod parser;
mod strategy;

use rewrite_core::capability::{Capabilities, PatternId, Patterns};
use rewrite_core::matching::{NearMiss, Pattern};
use rewrite_core::plain::{CompiledRule, PlainRules};
use rewrite_core::syntax::ARROWS;
use rewrite_core::{
    Feature, Language, Notation, Observer, Outcome, Program, Result, Role, RuleSyntax, Runtime, SExpressions, SourceId,
    Subjects, Term, Tracer,
};

/// Trep.
pub const TREP: Language = Language {
    names: &["trep"],
    extensions: &["trep"],
    signs: &[(ARROWS, "=")],
    sample: "((f a) b)",
    comments: &[("#", "\n")],
    quotes: &[],
    settings: &[],
    features: &[Feature::FreeNames],
    rules: RuleSyntax {
        arrow: "=",
        variables: ["$@", "$@"],
        variable_name: |written| written.strip_prefix('$'),
        file: |system| match system.nonlinear.map(|rule| &system.rules[rule]) {
            Some([left, right]) => {
                Err(format!("Trep cannot repeat a variable, as the new rule `{left} = {right}` does"))
            }
            None => Ok(system.lines(|left, right| format!("{left} = {right};"))),
        },
    },
    open: |_, _| Box::<Trep>::default(),
};

#[derive(Default)]
struct Trep {
    rules: PlainRules,
    subjects: Subjects,
    patterns: Vec<CompiledRule>,
}

impl Program for Trep {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        let (rules, subject) = parser::parse(runtime, source)?;
        self.rules.rules.extend(rules);
        self.subjects = Subjects::new(runtime, source, role, subject.into_iter().collect());
        Ok(())
    }

    fn subjects(&mut self, _: &mut Runtime) -> Result<Vec<Term>> {
        self.subjects.require("write a tree after the last rule's `;`, or give one with --term")
    }

    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        let tracer = Tracer::begin(runtime, observer, &SExpressions, subject)?;
        Ok(strategy::run(runtime, &self.rules.rules, subject, tracer)?.into())
    }

    fn notation(&self) -> &dyn Notation {
        &SExpressions
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        self.rules.rules.iter().map(|rule| format!("{};", runtime.rules.text(rule.id, &runtime.sources))).collect()
    }

    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>> {
        self.rules.near_misses(runtime, &SExpressions, result)
    }

    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.rules.warn_of_hidden(runtime)
    }

    fn plain_rules(&mut self, _: &mut Runtime) -> Result<PlainRules> {
        Ok(PlainRules {
            rules: self.rules.rules.clone(),
            subjects: self.subjects.terms.clone(),
            is_curried: true,
            ..PlainRules::default()
        })
    }
}

impl Capabilities for Trep {
    fn patterns(&mut self) -> Option<&mut dyn Patterns> {
        Some(self)
    }
}

impl Patterns for Trep {
    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<PatternId> {
        self.patterns.push(parser::pattern(runtime, source)?.compile(&runtime.store));
        Ok(self.patterns.len() - 1)
    }

    fn pattern(&self, pattern: PatternId) -> Option<&Pattern> {
        Some(&self.patterns[pattern].pattern)
    }

    fn match_pattern(
        &mut self,
        runtime: &mut Runtime,
        pattern: PatternId,
        term: Term,
    ) -> Result<Option<Vec<(Term, Term)>>> {
        self.patterns[pattern].match_left(runtime, term)
    }
}
