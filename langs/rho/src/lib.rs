//! The core of RhoStratego, by Eelco Dolstra and Eelco Visser (2001): rules as values in a lazy
//! functional language, with choice, cut and generic traversal.
//!
//! `stepper/` is the definition. `machine/` gives the same results, and runs whatever is not watched.
//! This crate is internal to `rewrite`.

mod alternatives;
mod ast;
mod aterm;
mod coverage;
mod files;
mod hidden;
mod json;
mod lexer;
mod load;
mod machine;
mod mentions;
mod mistakes;
mod module;
mod parser;
mod printer;
mod resolve;
mod stepper;
mod types;
mod value;

use alternatives::{Steps, USUAL_NAME};
use ast::{Expr, ExprId};
use machine::Engine;
use module::{Module, Strategy};
use rewrite_core::capability::{
    Approximable, Capabilities, Coverage, Explorable, Failures, Names, PatternId, Patterns, Rewrite, StepRelation,
    Types,
};
use rewrite_core::matching::NearMiss;
use rewrite_core::plain::{Approximation, PlainRules, Scheme};
use rewrite_core::syntax::ARROWS;
use rewrite_core::{
    Diagnostic, Feature, Language, Mention, Notation, Observer, Outcome, Program, Result, Role, RuleSyntax, Runtime,
    Settings, SourceId, Span, Stop, Store, Term,
};
use types::Checker;
use value::FAIL;

/// The text of the prelude.
pub const PRELUDE: &str = include_str!("prelude.rho");

/// RhoStratego. The subject [`Term::EMPTY`] stands for `main`; to any other, `main` is applied.
pub const RHO: Language = Language {
    names: &["rho", "rhostratego"],
    extensions: &["rho"],
    signs: &[(ARROWS, "->"), ("∀", "forall"), ("~", "^"), ("¬", "not"), ("∧", "and"), ("∨", "or"), ("≠", "/=")],
    sample: "F a b",
    comments: &[("//", "\n"), ("/*", "*/")],
    quotes: &[("\"", "\"")],
    settings: &[
        ("strategy", &["lazy", "strict", "strict-data"]),
        ("typed", &[]),
        ("by", &[]),
        ("input", &[]),
        ("output", &["source", "aterm", "json"]),
    ],
    features: &[Feature::OwnStrategies, Feature::ReportedMisses],
    rules: RuleSyntax {
        variable_name: |written| (!written.contains(' ')).then_some(written),
        file: |system| {
            let rules: Vec<String> = system.rules.iter().map(|[left, right]| format!("{left} -> {right}")).collect();
            let choice = if rules.is_empty() { "_ -> fail".into() } else { rules.join("\n    <+ ") };
            Ok(format!("{USUAL_NAME} = {choice};\n"))
        },
        ..RuleSyntax::USUAL
    },
    open: |runtime, settings| {
        let prelude = runtime.sources.add("<prelude>", None, PRELUDE);
        Box::new(Rho {
            settings: settings.clone(),
            prelude,
            texts: Vec::new(),
            loaded: None,
            patterns: Vec::new(),
            aterms: aterm::Printer::default(),
            wants_run: false,
            steps: None,
        })
    },
};

struct Rho {
    settings: Settings,
    prelude: SourceId,
    /// The texts whose declarations are in force. All are read again when one is added.
    texts: Vec<(SourceId, Role)>,
    loaded: Option<(Module, Engine)>,
    /// The declarations again, with a rule for the pattern as `main`.
    patterns: Vec<(Module, Engine)>,
    /// How to write ATerms, with the one that was read.
    aterms: aterm::Printer,
    /// False after a line of the REPL that only declares.
    wants_run: bool,
    steps: Option<Steps>,
}

impl Rho {
    fn with(&self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<Module> {
        let mut module = load::load(runtime, self.prelude, &[&self.texts[..], &[(source, role)]].concat())?;
        module.strategy = match self.settings.get("strategy") {
            "strict" if role != Role::Pattern => Strategy::Strict,
            "strict-data" if role != Role::Pattern => Strategy::StrictData,
            _ => Strategy::Lazy,
        };
        Ok(module)
    }

    fn main(&self, runtime: &Runtime) -> Result<(&Module, ExprId)> {
        self.loaded.as_ref().and_then(|(module, _)| Some((module, module.main?))).ok_or_else(|| {
            let end = |&(source, _): &(SourceId, Role)| {
                Span::new(source, 0..runtime.sources.get(source).text.trim_end().len()).after()
            };
            let error = Diagnostic::error("the program has no `main`").at(self.texts.last().map(end));
            error.help("define `main = …;`, or give an expression with --term").into()
        })
    }

    fn alternatives(&mut self, runtime: &mut Runtime, name: &str) -> Result<Vec<alternatives::Alternative>> {
        self.loaded.as_mut().map_or(Ok(Vec::new()), |(module, _)| alternatives::of(runtime, module, name))
    }

    /// The term for the rules: the input, or the value of `--term`, or the data to which `main` applies a strategy.
    fn start_term(&mut self, runtime: &mut Runtime) -> Result<Option<Term>> {
        let input = self.input();
        let (None, Some((module, engine))) = (input, &mut self.loaded) else { return Ok(input) };
        let Some(main) = module.main else { return Ok(None) };
        if !module.has_expression {
            let Expr::Apply(_, last) = module.ast[main].expr else { return Ok(None) };
            let last = match module.ast[last].expr {
                Expr::Variable(variable) => module.variables[variable].value.unwrap_or(last),
                _ => last,
            };
            return Ok(module.ast[main].ground.or(module.ast[last].ground));
        }
        match engine.run(runtime, module, main, None)? {
            FAIL => Err(Stop::failed(Diagnostic::error("the term is `fail`").at(module.ast[main].span))),
            term => Ok(Some(term)),
        }
    }

    fn input(&self) -> Option<Term> {
        self.aterms.0.as_ref().map(|input| input.term)
    }

    fn is_typed(&self) -> bool {
        !self.settings.get("typed").is_empty()
    }
}

fn is_undeclared(store: &rewrite_core::Store, module: &Module, expr: ExprId) -> bool {
    matches!(module.ast[expr].expr, Expr::Constructor(name) if !module.constructors.contains_key(&name) && value::tuple_len(store, name).is_none())
}

impl Program for Rho {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        if role == Role::Input {
            let input = match json::is_named(runtime, source) {
                true => json::parse(runtime, source)?,
                false => aterm::parse(runtime, source, self.is_typed())?,
            };
            if self.is_typed() {
                let (module, main) = self.main(runtime)?;
                Checker::new(runtime, module)?.check_input(main, &input)?;
            }
            self.aterms.0 = Some(input.into());
            return Ok(());
        }
        let module = self.with(runtime, source, role)?;
        let expression = module.main.filter(|_| module.has_expression);
        if self.is_typed() {
            let mut checker = Checker::new(runtime, &module)?;
            if let Some(expr) = expression {
                checker.show_expression(expr)?;
            }
        }
        if expression.is_none() {
            self.texts.push((source, Role::File));
        }
        self.wants_run = role != Role::Entry || expression.is_some();
        self.loaded = Some((module, Default::default()));
        Ok(())
    }

    fn subjects(&mut self, runtime: &mut Runtime) -> Result<Vec<Term>> {
        if self.wants_run {
            self.main(runtime).map(|_| vec![self.input().unwrap_or(Term::EMPTY)])
        } else {
            Ok(Vec::new())
        }
    }

    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        let main = self.main(runtime)?.1;
        let input = (subject != Term::EMPTY).then_some(subject);
        let term = match (&mut self.loaded, observer) {
            (Some((module, _)), Some(observer)) => stepper::trace(runtime, module, main, input, observer)?,
            (Some((module, engine)), None) => engine.run(runtime, module, main, input)?,
            (None, _) => FAIL,
        };
        if self.settings.get("output") == "aterm" && aterm::holds_function(&runtime.store, term) {
            return Err(Stop::failed(Diagnostic::error("the result holds a function, which an ATerm cannot")));
        }
        if self.settings.get("output") == "json" && term != FAIL {
            json::require_fit(&runtime.store, term)?;
        }
        let failure =
            Diagnostic::error("the result is `fail`").help("--why shows the rules that came closest to matching");
        Ok(Outcome { term, failure: (term == FAIL).then_some(failure) })
    }

    fn read_result(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<Term> {
        let module = self.with(runtime, source, Role::Term)?;
        let node = module.main.filter(|_| module.has_expression).map(|main| &module.ast[main]);
        node.and_then(|node| if matches!(node.expr, Expr::Fail) { Some(FAIL) } else { node.ground }).ok_or_else(|| {
            let error = Diagnostic::error("a result is a value, and is not run").at(runtime.sources.whole(source));
            error.help("write constructors, numbers, strings and lists, or `fail`").into()
        })
    }

    fn notation(&self) -> &dyn Notation {
        match self.settings.get("output") {
            "aterm" => &self.aterms,
            "json" => &json::PRINTER,
            _ => &printer::Printer,
        }
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        let Some((module, _)) = &self.loaded else { return Vec::new() };
        let spans = module
            .own
            .iter()
            .map(|&index| &module.variables[index])
            .filter_map(|variable| Some(variable.span.to(module.ast[variable.value?].span)));
        spans.map(|span| format!("{};", runtime.sources.slice(span))).collect()
    }

    fn near_misses(&mut self, runtime: &mut Runtime, _: Term) -> Result<Vec<NearMiss>> {
        let (module, main) = self.main(runtime)?;
        stepper::near_misses(runtime, module, main, self.input())
    }

    fn review(&mut self, runtime: &mut Runtime) -> Result<()> {
        let found = self.loaded.as_ref().map(|(module, _)| mistakes::find(runtime, module));
        found.into_iter().flatten().for_each(|warning| runtime.warn(warning));
        Ok(())
    }

    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.loaded.as_ref().map_or(Ok(()), |(module, _)| hidden::warn_of_hidden_rules(runtime, module))
    }

    fn check(&mut self, runtime: &mut Runtime) -> Result<Vec<String>> {
        let Some((module, _)) = &self.loaded else { return Ok(Vec::new()) };
        let declares_data = module.types.values().any(|(_, span)| span.is_some_and(|span| span.source != self.prelude));
        let values = module.written();
        if !declares_data
            && values
                .flat_map(|value| module.descendants(value))
                .any(|expr| is_undeclared(&runtime.store, module, expr))
        {
            return Ok(vec![
                "This program is untyped: it has no `data` declaration, so only its scopes were checked.".into(),
            ]);
        }
        let names: Vec<String> =
            module.own.iter().map(|&index| runtime.store.name(module.variables[index].name).to_owned()).collect();
        let mut checker = Checker::new(runtime, module)?;
        module
            .own
            .iter()
            .zip(names)
            .map(|(&variable, name)| Ok(format!("{name} :: {}", checker.show_variable(variable)?)))
            .collect()
    }

    fn plain_rules(&mut self, runtime: &mut Runtime) -> Result<PlainRules> {
        let name = Some(self.settings.get("by")).filter(|name| !name.is_empty()).unwrap_or(USUAL_NAME).to_owned();
        let alternatives = self.alternatives(runtime, &name)?;
        let Some((module, _)) = &self.loaded else { return Ok(PlainRules::default()) };
        let rules = alternatives.iter().map(|it| it.plain(&mut runtime.store, module)).collect::<Result<_>>()?;
        Ok(PlainRules { rules, subjects: Vec::from_iter(self.start_term(runtime)?), ..PlainRules::default() })
    }
}

impl Capabilities for Rho {
    fn explorable(&mut self) -> Option<&mut dyn Explorable> {
        Some(self)
    }

    fn approximable(&mut self) -> Option<&mut dyn Approximable> {
        Some(self)
    }

    fn patterns(&mut self) -> Option<&mut dyn Patterns> {
        Some(self)
    }

    fn names(&mut self) -> Option<&mut dyn Names> {
        Some(self)
    }

    fn types(&mut self) -> Option<&mut dyn Types> {
        Some(self)
    }

    fn coverage(&mut self) -> Option<&mut dyn Coverage> {
        Some(self)
    }

    fn failures(&mut self) -> Option<&mut dyn Failures> {
        Some(self)
    }
}

impl Patterns for Rho {
    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<PatternId> {
        self.patterns.push((self.with(runtime, source, Role::Pattern)?, Engine::default()));
        Ok(self.patterns.len() - 1)
    }

    fn match_pattern(
        &mut self,
        runtime: &mut Runtime,
        pattern: PatternId,
        term: Term,
    ) -> Result<Option<Vec<(Term, Term)>>> {
        let (module, engine) = &mut self.patterns[pattern];
        engine.bindings(runtime, module, module.main.unwrap_or_default(), term)
    }
}

impl Explorable for Rho {
    fn start(&mut self, runtime: &mut Runtime, _: Term, relation: StepRelation<'_>) -> Result<Option<Term>> {
        let name = if let StepRelation::By(name) = relation { name } else { USUAL_NAME };
        let alternatives = self.alternatives(runtime, name)?;
        self.steps = Some(Steps { alternatives, is_top: relation == StepRelation::Top });
        let no_term = || Diagnostic::error("there is no term to rewrite").help("give one with --term").into();
        self.start_term(runtime)?.ok_or_else(no_term).map(Some)
    }

    fn rewrites(&mut self, runtime: &mut Runtime, term: Term, with_bindings: bool) -> Result<Vec<Rewrite>> {
        let (Some(steps), Some((module, engine))) = (&self.steps, &mut self.loaded) else { return Ok(Vec::new()) };
        steps.of(runtime, (module, engine), term, with_bindings)
    }

    fn variables(&self, _: &Store) -> Vec<Term> {
        let (Some(steps), Some((module, _))) = (&self.steps, &self.loaded) else { return Vec::new() };
        let unifiers = steps.alternatives.iter().filter_map(|alternative| alternative.unifier);
        unifiers.flat_map(|unifier| module.bound_by(unifier)).map(|variable| module.variables[variable].name).collect()
    }
}

/// No order of redexes is the language's own, so a verdict is about any.
impl Approximable for Rho {
    fn approximation(&mut self, runtime: &mut Runtime) -> Result<Approximation> {
        Ok(Approximation::exact(self.plain_rules(runtime)?.rules, Scheme::Any, false))
    }
}

impl Names for Rho {
    fn mentions(&mut self, runtime: &mut Runtime) -> Result<Vec<Mention>> {
        Ok(self.loaded.as_ref().map_or(Vec::new(), |(module, _)| mentions::all(runtime, module)))
    }

    fn ready_words(&self, runtime: &Runtime) -> Vec<String> {
        let globals = self.loaded.iter().flat_map(|(module, _)| &module.variables[..module.globals]);
        globals
            .map(|global| runtime.store.name(global.name))
            .chain(ast::CONTROLS.map(|control| control.text))
            .map(String::from)
            .collect()
    }
}

impl Types for Rho {
    fn type_of(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<String> {
        let module = self.with(runtime, source, Role::Term)?;
        let main = module.main.unwrap_or_default();
        Checker::for_expression(runtime, &module, main)?.show_expression(main)
    }
}

impl Coverage for Rho {
    fn warn_of_missing(&mut self, runtime: &mut Runtime) -> Result<()> {
        let typed = self.loaded.as_ref().map(|(module, _)| module).filter(|module| {
            module
                .written()
                .flat_map(|value| module.descendants(value))
                .all(|expr| !is_undeclared(&runtime.store, module, expr))
        });
        coverage::review(runtime, typed.ok_or_else(rewrite_core::capability::no_constructors)?)
    }
}

impl Failures for Rho {
    fn origin_of_failure(&mut self, runtime: &mut Runtime) -> Result<Option<String>> {
        let (module, main) = self.main(runtime)?;
        stepper::origin_of_failure(runtime, module, main, self.input())
    }
}
