//! First-order rule systems in the formats that the field keeps them in: REC, ARI, TRS and SRS.
//!
//! This crate is internal to `rewrite`.

mod applicative;
mod ari;
mod coverage;
mod fast;
mod rec;
mod sorts;
mod srs;
mod strategy;
mod system;
mod trs;
mod write;

use rewrite_core::capability::{Approximable, Capabilities, Coverage, PatternId, Patterns};
use rewrite_core::matching::{NearMiss, Pattern};
use rewrite_core::plain::{Approximation, CompiledRule, Declaration, PlainRule, PlainRules, Relation, Scheme, Trial};
use rewrite_core::syntax::ARROWS;
use rewrite_core::{
    Diagnostic, Excerpt, Feature, Language, Notation, Observer, Order, Outcome, Program, Result, Role, RuleSyntax,
    Runtime, Settings, SourceId, Span, Subjects, Term, Tracer, closest,
};
use system::System;

pub use strategy::{Side, Strategy, Walk};

const STRATEGIES: &[&str] = &[
    "innermost",
    "outermost",
    Strategy::ALL[0].0,
    Strategy::ALL[1].0,
    Strategy::ALL[2].0,
    Strategy::ALL[3].0,
    Strategy::ALL[4].0,
    Strategy::ALL[5].0,
];
const SETTINGS: &[(&str, &[&str])] = &[("strategy", STRATEGIES)];

/// The format of the Rewrite Engines Competition.
pub const REC: Language = Language {
    names: &["rec"],
    extensions: &["rec"],
    signs: &[(ARROWS, "->"), ("∧", "and-if"), ("≠", "<>")],
    sample: "f(a,b)",
    comments: &[("#", "\n"), ("%", "\n")],
    quotes: &[],
    settings: SETTINGS,
    features: &[Feature::FirstOrder],
    rules: RuleSyntax { file: write::rec, ..RuleSyntax::USUAL },
    open: |_, settings| open(Format::Rec, settings),
};

/// The format of the termination and confluence competitions.
pub const ARI: Language = Language {
    names: &["ari"],
    extensions: &["ari"],
    sample: "(f a b)",
    comments: &[(";", "\n")],
    quotes: &[("|", "|")],
    features: &[Feature::FirstOrder, Feature::FreeNames],
    rules: RuleSyntax { file: write::ari, ..RuleSyntax::USUAL },
    open: |_, settings| open(Format::Ari, settings),
    ..REC
};

/// The older format of those competitions.
pub const TRS: Language = Language {
    names: &["trs"],
    extensions: &["trs"],
    comments: &[("(COMMENT", ")")],
    features: ARI.features,
    rules: RuleSyntax { file: write::trs, ..RuleSyntax::USUAL },
    open: |_, settings| open(Format::Trs, settings),
    ..REC
};

/// Their format for string rewriting.
pub const SRS: Language = Language {
    names: &["srs"],
    extensions: &["srs"],
    sample: "f a b",
    rules: RuleSyntax { variables: [srs::REST; 2], file: write::srs, ..RuleSyntax::USUAL },
    open: |_, settings| open(Format::Srs, settings),
    ..TRS
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Srs,
    Rec,
    Ari,
    Trs,
}

struct FirstOrder {
    format: Format,
    /// The choice of `--strategy`.
    strategy: Option<Strategy>,
    system: System,
    subjects: Subjects,
    patterns: Vec<CompiledRule>,
}

fn open(format: Format, settings: &Settings) -> Box<dyn Program> {
    let purpose = settings.get("lenient");
    Box::new(FirstOrder {
        format,
        strategy: Strategy::named(settings.get("strategy")),
        system: System {
            is_lenient: !purpose.is_empty(),
            takes_equations: purpose == "equations",
            ..System::default()
        },
        subjects: Subjects::default(),
        patterns: Vec::new(),
    })
}

impl FirstOrder {
    /// The system with one more text, and the terms of that text.
    fn with(&self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<(System, Vec<Term>)> {
        let mut system = self.system.clone();
        let terms = match self.format {
            Format::Rec => rec::read(runtime, &mut system, source)?,
            Format::Ari => ari::read(runtime, &mut system, source, role)?,
            Format::Srs => srs::read(runtime, &mut system, source, role)?,
            Format::Trs => trs::read(runtime, &mut system, source, role)?,
        };
        Ok((system, terms))
    }

    /// Warns of a variable of a pattern that is not declared, and is spelt much like a constant.
    fn warn_if_misspelt(&self, runtime: &mut Runtime, variable: Term, span: Span) {
        let System { uses, variables, .. } = &self.system;
        let name = runtime.store.name(variable);
        if name.len() < 3 || variables.contains(&variable) {
            return;
        }
        let constants = uses.keys().filter(|(known, arity)| *arity == 0 && !variables.contains(known));
        let Some(meant) = closest(name, constants.map(|&(known, _)| runtime.store.name(known))) else { return };
        let warning = Diagnostic::warning(format!("the program has no `{name}`, so it is taken for a variable"));
        runtime.warn(warning.at(span).note("it matches any term").help(format!("did you mean `{meant}`?")));
    }

    fn compile(&self, runtime: &Runtime) -> Vec<CompiledRule> {
        self.system.rules.iter().map(|rule| rule.compile(&runtime.store)).collect()
    }

    fn normalize(&self, runtime: &mut Runtime, term: Term, observer: Option<&mut dyn Observer>) -> Result<Term> {
        let rules = self.compile(runtime);
        let own = Strategy { side: Side::Leftmost, order: self.system.order.unwrap_or(Order::Innermost) };
        let strategy = self.strategy.unwrap_or(own);
        if observer.is_none() && strategy.side == Side::Leftmost {
            return fast::normalize(runtime, &self.system.rules, &rules, strategy.order, term);
        }
        let mut tracer = Tracer::begin(runtime, observer, self.notation(), term)?;
        Walk::new(runtime, &rules, strategy).normalize(runtime, &mut tracer, term)
    }
}

impl Program for FirstOrder {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        let (system, terms) = self.with(runtime, source, role)?;
        self.system = system;
        self.subjects = Subjects::new(runtime, source, role, terms);
        Ok(())
    }

    fn subjects(&mut self, _: &mut Runtime) -> Result<Vec<Term>> {
        self.subjects.require("give one with --term")
    }

    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        Ok(self.normalize(runtime, subject, observer)?.into())
    }

    fn notation(&self) -> &dyn Notation {
        match self.format {
            Format::Ari => &self.system,
            Format::Srs => &srs::Printer,
            Format::Rec | Format::Trs => &applicative::Printer,
        }
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        self.system.rules.iter().map(|rule| runtime.rules.text(rule.id, &runtime.sources).to_owned()).collect()
    }

    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>> {
        let mut misses = self.plain_rules(runtime)?.near_misses(runtime, self.notation(), result)?;
        for miss in misses.iter_mut().filter(|miss| miss.reason.is_empty()) {
            let Some(rule) = self.system.rules.iter().find(|rule| rule.id == miss.rule) else { continue };
            let mut normalize = |runtime: &mut Runtime, side| self.normalize(runtime, side, None);
            if let Trial::Unmet(index, left, right) =
                rule.compile(&runtime.store).try_on(runtime, miss.term, &mut normalize)?
            {
                let [left, right] = [left, right].map(|side| Excerpt::brief(&runtime.store, self.notation(), side, 60));
                let fault = match rule.conditions[index].relation {
                    Relation::Equal => "differs from",
                    Relation::Different => "is equal to",
                    Relation::Matches => "does not match",
                };
                miss.reason = format!("it matches, but condition {} fails: `{left}` {fault} `{right}`", index + 1);
            }
        }
        Ok(misses)
    }

    fn review(&mut self, runtime: &mut Runtime) -> Result<()> {
        if self.format == Format::Rec {
            sorts::review(runtime, &self.system, &self.subjects.terms);
        }
        Ok(())
    }

    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.plain_rules(runtime)?.warn_of_hidden(runtime)
    }

    fn plain_rules(&mut self, _: &mut Runtime) -> Result<PlainRules> {
        Ok(PlainRules {
            rules: self.system.rules.clone(),
            subjects: self.subjects.terms.clone(),
            ..PlainRules::default()
        })
    }
}

impl Capabilities for FirstOrder {
    fn patterns(&mut self) -> Option<&mut dyn Patterns> {
        Some(self)
    }

    fn approximable(&mut self) -> Option<&mut dyn Approximable> {
        Some(self)
    }

    fn coverage(&mut self) -> Option<&mut dyn Coverage> {
        Some(self)
    }
}

impl Patterns for FirstOrder {
    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<PatternId> {
        let (system, terms) = self.with(runtime, source, Role::Term)?;
        let span = runtime.sources.whole(source);
        let [left] = terms[..] else { return Err(Diagnostic::error("expected one pattern").at(span).into()) };
        // A name that neither the rules nor the term have could match nothing as a constant.
        let is_new = |name: Term| {
            !self.system.uses.contains_key(&(name, 0))
                && !self.system.functions.contains(&(name, 0))
                && system.uses.contains_key(&(name, 0))
        };
        let variables =
            system::variables_in(&runtime.store, left, |&name| system.variables.contains(&name) || is_new(name), &[]);
        for &variable in &variables {
            self.warn_if_misspelt(runtime, variable, span);
        }
        let rule = PlainRule { id: runtime.add_rule(span), left, right: left, conditions: Vec::new(), variables };
        self.patterns.push(rule.compile(&runtime.store));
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

impl Approximable for FirstOrder {
    fn approximation(&mut self, _: &mut Runtime) -> Result<Approximation> {
        let order = self.strategy.map(|strategy| strategy.order).or(self.system.order);
        let scheme =
            order.map_or(Scheme::Any, |order| if order == Order::Innermost { Scheme::Innermost } else { Scheme::Own });
        let mut model = Approximation::exact(self.system.rules.clone(), scheme, order != Some(Order::Outermost));
        for (&(name, _), signatures) in &self.system.signatures {
            for signature in signatures {
                model.signature.push(Declaration {
                    name,
                    arguments: signature.arguments.clone(),
                    result: signature.result,
                });
            }
        }
        Ok(model)
    }
}

impl Coverage for FirstOrder {
    fn warn_of_missing(&mut self, runtime: &mut Runtime) -> Result<()> {
        if self.format != Format::Rec {
            return Err(rewrite_core::capability::no_constructors());
        }
        coverage::review(runtime, &self.system, |runtime, term| self.normalize(runtime, term, None))
    }
}
