//! Treep, by Eric Griffis (2015): innermost rewriting with phases, guards and regexps.
//!
//! `stepper.rs` is the definition. `fast/` gives the same results, and runs whatever is not watched.
//! This crate is internal to `rewrite`.

mod approximation;
mod builtin;
mod compiled;
mod context;
mod dialect;
mod direct;
mod doubts;
mod fast;
mod fold;
mod form;
mod grammar;
mod guards;
mod header;
mod imports;
mod layout;
mod lexer;
mod library;
mod map;
mod mentions;
mod misses;
mod mistakes;
mod modules;
mod order;
mod origins;
mod parser;
mod places;
mod plain;
mod pragma;
mod pragmas;
mod printer;
mod regexp;
mod rule_set;
mod rules;
mod shapes;
mod socket;
mod staging;
mod stepper;
mod substitute;
mod table;
mod twins;
mod vocabulary;

use context::{Context, Shared};
use fast::Choices;
use form::{PHASE, RULE, THEN};
use mistakes::Text;
use parser::Keep;
use printer::Printer;
use rewrite_core::matching::NearMiss;
use rewrite_core::plain::{Approximation, PlainRules};
use rewrite_core::syntax::ARROWS;
use rewrite_core::{
    Diagnostic, Edit, Event, Excerpt, Language, Marks, Mention, Notation, Observer, Outcome, Program, Result, Rewrite,
    Role, RuleId, Runtime, SourceId, Span, Term,
};
use rule_set::RuleSet;
use rules::Rule;
use staging::Spot;
use std::rc::Rc;
use stepper::Stepper;

/// Treep.
pub const TREEP: Language = Language {
    names: &["treep"],
    extensions: &["trp", "treep"],
    signs: &[(ARROWS, "-->"), ("¬", "!"), ("∧", "&&"), ("∨", "||"), ("≠", "!(a = b)"), ("≤", "##<="), ("≥", "##>=")],
    sample: "f a b",
    comments: &[("# ", "\n"), ("#\t", "\n")],
    quotes: &[("\"", "\""), ("#{", "}#"), (">#", ""), ("]#", "")],
    settings: &[],
    open: |runtime, _| {
        let shared = Shared::new(&mut runtime.store);
        Box::new(Treep {
            shared,
            program: None,
            last_phase: None,
            pattern: None,
            choices: None,
            approximated: Term::EMPTY,
            kept: Vec::new(),
            is_entry: false,
            is_layout: false,
        })
    },
};

struct Treep {
    shared: Shared,
    program: Option<Text>,
    /// The term of `--term`.
    last_phase: Option<Text>,
    /// A pattern with its guards.
    pattern: Option<Rule>,
    /// The last phase, while it is being explored.
    choices: Option<Choices>,
    /// The rules of the last approximation.
    approximated: Term,
    /// The rules that stay active in the REPL.
    kept: Vec<Term>,
    /// Whether the program is a line of the REPL, and so starts with those rules.
    is_entry: bool,
    /// Whether the file is in layout, which the texts after it follow.
    is_layout: bool,
}

impl Treep {
    /// The program, and the term of `--term`.
    fn terms(&self) -> [Option<Term>; 2] {
        [self.program, self.last_phase].map(|text| text.map(|text| text.term))
    }

    /// Gets ready for a run, and gives the rules with which it starts.
    fn begin(&mut self, runtime: &mut Runtime) -> Result<Rc<RuleSet>> {
        let rules = if self.is_entry { runtime.store.list(&self.kept) } else { Term::EMPTY };
        if !runtime.is_aside() {
            self.shared.phases.clear();
            self.shared.doubted.clear();
        }
        self.shared.module_rules.clear();
        self.shared.texts = self.program.iter().chain(&self.last_phase).map(|text| text.source).collect();
        let mut context = Context::new(runtime, &mut self.shared);
        for text in self.program.iter().chain(&self.last_phase) {
            imports::evaluate(&mut context, text.source)?;
        }
        Ok(context.begin_phase(rules))
    }

    fn look(&mut self, runtime: &mut Runtime, search: mistakes::Search) -> Result<()> {
        let kept = self.is_entry.then(|| runtime.store.list(&self.kept));
        mistakes::look(
            runtime,
            &mut self.shared,
            &mistakes::Program { kept, file: self.program, term: self.last_phase },
            search,
        )
    }

    /// Makes the rules of `set` stay active. Each replaces a kept rule with the same left side.
    fn keep_rules(&mut self, runtime: &Runtime, set: Term) {
        let (store, known) = (&runtime.store, self.kept.len());
        let mut replaced = vec![false; known];
        for rule in form::rules_of(store, set) {
            let is_same =
                |&at: &usize| !replaced[at] && store.equal(store.field(self.kept[at], 0), store.field(rule, 0));
            match (0..known).find(is_same) {
                Some(at) => (self.kept[at], replaced[at]) = (rule, true),
                None => self.kept.push(rule),
            }
        }
    }
}

impl Program for Treep {
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()> {
        let is_layout = layout::is_declared(&runtime.sources.get(source).text) || self.is_layout && role != Role::File;
        let term = self.shared.modules.read_main(runtime, source, is_layout)?;
        self.is_layout = if matches!(role, Role::File | Role::Entry) { is_layout } else { self.is_layout };
        let text = Some(Text { term, source });
        match role {
            Role::Term | Role::Pattern | Role::Input => self.last_phase = text,
            // Evaluating an entered rule would let the rules before it rewrite its pattern.
            Role::Entry if form::is_rule_set(&runtime.store, term) => {
                self.keep_rules(runtime, term);
                (self.program, self.is_entry) = (None, true);
            }
            Role::Entry => (self.program, self.is_entry) = (text, true),
            Role::File => (self.program, self.is_entry, self.shared.home) = (text, false, Some(source)),
        }
        Ok(())
    }

    fn subjects(&mut self, runtime: &mut Runtime) -> Result<Vec<Term>> {
        let (store, [program, last]) = (&mut runtime.store, self.terms());
        let (Some(program), Some(mut last)) = (program, last) else {
            return Ok(program.or(last).into_iter().collect());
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
                observer.observe(context.runtime, &Printer, Event::Start(subject))?;
                Stepper::new(&mut context, observer, active).evaluate(subject)
            }
            None => fast::evaluate(&mut context, active, subject),
        };
        let result = result.and_then(|result| context.runtime.read_streams(result).map(|()| result));
        // After a run that was stopped, the caller may free all that it made.
        let result = result.inspect_err(|_| context.shared.phases.clear())?;
        mistakes::review_result(&mut context, subject, result)?;
        Ok(result.into())
    }

    fn drop_own_term(&mut self, runtime: &mut Runtime) -> Result<()> {
        let Some(file) = self.program else { return Ok(()) };
        let mut stages = form::chain(&runtime.store, PHASE, file.term);
        let is_written_out = stages.pop().is_some_and(|last| form::is_rule_set(&runtime.store, last));
        if !is_written_out && !mistakes::ends_in_rules(runtime, &mut self.shared, file)? {
            let term = stages.into_iter().rev().reduce(|rest, stage| runtime.store.node(PHASE, &[stage, rest]));
            self.program = Some(Text { term: term.unwrap_or(Term::EMPTY), ..file });
        }
        Ok(())
    }

    fn read_result(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<Term> {
        self.shared.modules.read_main(runtime, source, self.is_layout)
    }

    fn quoted_rules(&self, runtime: &Runtime) -> Vec<RuleId> {
        let store = &runtime.store;
        let rules_in =
            |term: Term| form::subterms(store, term, |part| part.has(Marks::SPECIAL)).filter(|part| part.is(RULE));
        let patterns =
            self.program.into_iter().flat_map(|file| rules_in(file.term)).map(|rule| form::rule_parts(store, rule).0);
        patterns.flat_map(rules_in).map(|rule| rules::id(store, rule)).collect()
    }

    fn notation(&self) -> &dyn Notation {
        &Printer
    }

    fn definitions(&self, runtime: &Runtime) -> Vec<String> {
        let line = |&rule: &Term| match rules::id(&runtime.store, rule) {
            id if let Some(span) = runtime.rules.span(id).filter(|_| self.shared.rule_sets.imported.contains(&id)) => {
                format!("# the rules of {}", runtime.sources.get(span.source).name)
            }
            _ => Excerpt::brief(&runtime.store, &Printer, rule, 2000),
        };
        let mut lines: Vec<String> = self.kept.iter().map(line).collect();
        lines.dedup_by(|line, earlier| line == earlier && line.starts_with("# "));
        lines
    }

    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>> {
        Context::new(runtime, &mut self.shared).near_misses(result)
    }

    fn reports_misses(&self) -> bool {
        true
    }

    fn review(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.look(runtime, mistakes::Search::Slips)
    }

    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.look(runtime, mistakes::Search::HiddenRules)
    }

    fn plain_rules(&mut self, runtime: &mut Runtime) -> Result<PlainRules> {
        let [program, term] = self.terms();
        plain::plain_rules(runtime, program.unwrap_or(Term::EMPTY), term)
    }

    fn approximation(&mut self, runtime: &mut Runtime) -> Result<Approximation> {
        let set = mistakes::last_phase(runtime, &mut self.shared, self.program)?;
        let set = set.ok_or_else(|| {
            Diagnostic::error("the earlier phases could not be worked out").help("`rewrite check` may say why")
        })?;
        self.approximated = set.term;
        approximation::approximation(runtime, &set)
    }

    fn under_rules(&self, runtime: &mut Runtime, term: Term) -> Term {
        runtime.store.node(PHASE, &[self.approximated, term])
    }

    fn explore(&mut self, runtime: &mut Runtime, subject: Term, is_top: bool) -> Option<Result<Term>> {
        Some(self.begin(runtime).and_then(|active| {
            if self.last_phase.is_none()
                && form::chain(&runtime.store, PHASE, subject)
                    .pop()
                    .is_some_and(|it| it != Term::EMPTY && form::is_rule_set(&runtime.store, it))
            {
                return Err(Diagnostic::error("there is no term to rewrite")
                    .help("give one after `|-`, or with --term")
                    .into());
            }
            let (choices, start) = Choices::new(&mut Context::new(runtime, &mut self.shared), active, subject, is_top)?;
            self.choices = Some(choices);
            Ok(start)
        }))
    }

    fn rewrites(&mut self, runtime: &mut Runtime, term: Term) -> Result<Vec<Rewrite>> {
        self.choices.as_mut().map_or(Ok(Vec::new()), |it| it.of(&mut Context::new(runtime, &mut self.shared), term))
    }

    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<()> {
        let dialects = &mut self.shared.modules.dialects;
        dialects.in_layout.extend(self.is_layout.then_some(source));
        let left = parser::parse(runtime, dialects, source, Keep::Pragmas)?;
        let id = runtime.add_rule(runtime.sources.whole(source));
        let rule = runtime.store.node(RULE, &[left, Term::EMPTY, Term::label(id.0)]);
        self.pattern = Some(Rule::new(&mut runtime.store, &mut self.shared.rule_sets.regexps, rule));
        Ok(())
    }

    fn match_pattern(&mut self, runtime: &mut Runtime, term: Term) -> Result<Option<Vec<(Term, Term)>>> {
        let (Some(pattern), mut context) = (&self.pattern, Context::new(runtime, &mut self.shared)) else {
            return Ok(None);
        };
        let active = context.shared.phases.last().cloned().unwrap_or_else(|| context.activate(Term::EMPTY));
        fast::first_match(&mut context, &active, pattern, term)
    }

    fn mentions(&mut self, runtime: &mut Runtime) -> Result<Option<Vec<Mention>>> {
        let (Some(file), mut found) = (self.program, Vec::new()) else { return Ok(None) };
        for source in mistakes::sources_of(runtime, &mut self.shared, file)? {
            let mut places = places::Places::default();
            places.read(runtime, &self.shared.modules.dialects, source)?;
            found.extend(mentions::within(&runtime.store, &places, runtime.sources.whole(source)));
        }
        Ok(Some(found))
    }

    fn ready_words(&self, _: &Runtime) -> Vec<String> {
        let pragmas = pragma::PRAGMAS.iter().filter(|it| it.reach != pragma::Reach::Library).map(|it| it.name);
        pragmas.chain(self.shared.modules.offered()).map(String::from).collect()
    }

    fn staged(&mut self, runtime: &mut Runtime, at: Span) -> Result<Vec<String>> {
        Spot::find(runtime, &self.shared, at)?.map_or(Ok(Vec::new()), |it| it.staged(runtime, &mut self.shared))
    }

    fn extract_shape(&mut self, runtime: &mut Runtime, at: Span) -> Result<Vec<Edit>> {
        Spot::find(runtime, &self.shared, at)?.map_or(Ok(Vec::new()), |it| it.extract_shape(runtime))
    }

    fn keep(&mut self, runtime: &mut Runtime, outcome: &Outcome) -> bool {
        let is_rules = outcome.term != Term::EMPTY && form::is_rule_set(&runtime.store, outcome.term);
        match self.shared.phases[..] {
            _ if is_rules => self.keep_rules(runtime, outcome.term),
            [_, .., ref last] => self.keep_rules(runtime, last.term),
            _ => {}
        }
        // Nobody wants to read a whole module at the prompt.
        (is_rules || outcome.term == Term::EMPTY && self.is_entry) && !self.shared.module_rules.is_empty()
            || is_rules && !self.is_entry
    }
}
