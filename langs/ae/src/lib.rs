//! AE, the arithmetic language of Perry Alexander's *Programming Languages in Haskell*.
//!
//! It is the first lesson: one semantics, as a big-step proof and as small rewrite steps.
//! This crate is internal to `rewrite`.

mod derivation;
mod rules;
mod syntax;

use rewrite_core::capability::{Capabilities, Explorable, Rewrite, StepRelation, no_relations};
use rewrite_core::matching::{Attempt, NearMiss};
use rewrite_core::plain::{PlainRules, not_plain};
use rewrite_core::{
    Diagnostic, Excerpt, Language, Notation, Observer, Outcome, Path, Program, Result, Role, RuleSyntax, Runtime,
    SourceId, Store, Subjects, Term, Tracer, deep, replace_at,
};
use syntax::{Abstract, Printer};

/// AE.
pub const AE: Language = Language {
    names: &["ae"],
    extensions: &["ae"],
    signs: &[],
    sample: "a + b",
    comments: &[("#", "\n")],
    quotes: &[],
    settings: &[("minus", &["integer", "stuck", "zero", "bottom"]), ("derivation", &["text", "latex"]), ("ast", &[])],
    features: &[],
    rules: RuleSyntax::USUAL,
    open: |runtime, settings| {
        let rules = rules::rules(runtime, settings.get("minus"));
        Box::new(Ae {
            rules,
            derivation: settings.get("derivation").into(),
            is_abstract: !settings.get("ast").is_empty(),
            subjects: Subjects::default(),
        })
    },
};

struct Ae {
    rules: Vec<rules::Rule>,
    derivation: String,
    /// Whether a term is only shown, as abstract syntax.
    is_abstract: bool,
    subjects: Subjects,
}

impl Ae {
    /// Adds each redex in `term`, which is at `path`, with what it becomes.
    fn redexes(&self, runtime: &mut Runtime, term: Term, path: &mut Path, found: &mut Vec<Rewrite>) -> Result<()> {
        for index in 0..runtime.store.len(term) {
            path.push(index);
            deep(|| self.redexes(runtime, runtime.store.field(term, index), path, found))?;
            path.pop();
        }
        let is_usual = found.is_empty();
        if let Some((rule, result)) = rules::contract(runtime, &self.rules, term)? {
            let bindings = rule.pattern.names.iter().copied().zip(runtime.store.children(term)).collect();
            found.push(Rewrite { is_usual, bindings, ..Rewrite::new(rule.id, path.clone(), result) });
        }
        runtime.tick()
    }
}

impl Program for Ae {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        let term = syntax::parse(runtime, source)?;
        self.subjects = Subjects::new(runtime, source, role, term.into_iter().collect());
        Ok(())
    }

    fn subjects(&mut self, _: &mut Runtime) -> Result<Vec<Term>> {
        self.subjects.require("write a sum, like `3 + 5 - 1`")
    }

    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        if self.is_abstract {
            return Tracer::begin(runtime, observer, &Abstract, subject).map(|_| subject.into());
        }
        if !self.derivation.is_empty() {
            let proof = derivation::derive(runtime, &self.rules, subject)?;
            if self.derivation == "latex" {
                runtime.output.write(&derivation::latex(proof))?;
                runtime.divert_output()?;
            } else {
                runtime.output.write(&proof.text())?;
            }
        }
        let tracer = Tracer::begin(runtime, observer, &Printer, subject)?;
        let term = rules::run(runtime, &self.rules, subject, tracer)?;
        let stuck = Diagnostic::error("the term is stuck: no rule subtracts a larger number from a smaller one")
            .help("choose another meaning with --minus integer, zero or bottom");
        Ok(Outcome { term, failure: (!rules::is_value(term)).then_some(stuck) })
    }

    fn notation(&self) -> &dyn Notation {
        if self.is_abstract { &Abstract } else { &Printer }
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        self.rules.iter().map(|rule| runtime.rules.describe(rule.id, &runtime.sources)).collect()
    }

    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>> {
        let mut misses = Vec::new();
        for rule in &self.rules {
            let attempt = Attempt::best(runtime, &rule.pattern, &mut rules::Values, result)?;
            if let Some(attempt) = attempt.filter(|attempt| attempt.mismatches.is_empty()) {
                let [left, right] =
                    runtime.store.fields(attempt.term).map(|field| Excerpt::brief(&runtime.store, &Printer, field, 60));
                let reason = format!("it matches, but its condition `{left} ≥ {right}` is false");
                misses.push(NearMiss { reason, ..attempt.explain(runtime, &Printer, rule.id, &rule.pattern) });
            }
        }
        Ok(misses)
    }

    fn warn_of_hidden(&mut self, _: &mut Runtime) -> Result<()> {
        Ok(())
    }

    fn check(&mut self, runtime: &mut Runtime) -> Result<Vec<String>> {
        self.subjects(runtime).map(|_| Vec::new())
    }

    fn plain_rules(&mut self, _: &mut Runtime) -> Result<PlainRules> {
        Err(not_plain("built-in arithmetic", None))
    }
}

impl Capabilities for Ae {
    fn explorable(&mut self) -> Option<&mut dyn Explorable> {
        Some(self)
    }
}

impl Explorable for Ae {
    fn start(&mut self, _: &mut Runtime, subject: Term, relation: StepRelation<'_>) -> Result<Option<Term>> {
        match relation {
            StepRelation::Anywhere => Ok(Some(subject)),
            StepRelation::Top => Err(Diagnostic::error("ae has no --top").into()),
            StepRelation::By(_) => Err(no_relations()),
        }
    }

    fn variables(&self, _: &Store) -> Vec<Term> {
        self.rules[0].pattern.names.clone()
    }

    fn rewrites(&mut self, runtime: &mut Runtime, term: Term, _: bool) -> Result<Vec<Rewrite>> {
        let mut found = Vec::new();
        self.redexes(runtime, term, &mut Path::new(), &mut found)?;
        let in_place = |rewrite: Rewrite| {
            Some(Rewrite { result: replace_at(&mut runtime.store, term, &rewrite.path, rewrite.result)?, ..rewrite })
        };
        Ok(found.into_iter().filter_map(in_place).collect())
    }
}
