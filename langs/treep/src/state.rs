//! A Treep program, as far as it has been read.

use crate::analysis::dry_run::{self, Text};
use crate::declarations::Notated;
use crate::eval::context::{Context, Shared};
use crate::eval::rule_set::RuleSet;
use crate::fast::{Choices, Query, Successors, imports};
use crate::lint;
use crate::values::form;
use crate::values::json::Words;
use rewrite_core::syntax::json;
use rewrite_core::{Result, Runtime, SourceId, Term};
use std::rc::Rc;

/// What leads from a term to the next, while it is being explored.
pub enum Exploring {
    Rules(Choices),
    Relation(Successors),
}

pub struct Treep {
    pub notation: Notated,
    /// For `--output json`.
    pub json: Option<json::Printer<Words>>,
    /// Whether the term is a property, which is tried and not run.
    pub has_property: bool,
    /// The text of `test --with`.
    pub helpers: Option<SourceId>,
    /// The words that have rules both there and in the program.
    pub contested: Vec<String>,
    pub shared: Shared,
    pub program: Option<Text>,
    /// The term of `--term`.
    pub term: Option<Text>,
    pub patterns: Vec<Query>,
    pub exploring: Option<Exploring>,
    /// The last rules, once a Rust program has had the phases before them run.
    pub settled: Option<Rc<RuleSet>>,
    /// The rules of the last approximation.
    pub approximated: Term,
    /// The rules that stay active in the REPL.
    pub kept: Vec<Term>,
    /// Whether the program is a line of the REPL, and so starts with those rules.
    pub is_entry: bool,
    /// Whether the file is in layout, which the texts after it follow.
    pub is_layout: bool,
}

impl Treep {
    pub fn new(runtime: &mut Runtime, prints_json: bool) -> Treep {
        let shared = Shared::new(&mut runtime.store, &lint::WhileRunning);
        Treep {
            json: prints_json.then(|| json::Printer(Words::as_spelt(&mut runtime.store, shared.brackets))),
            shared,
            program: None,
            term: None,
            patterns: Vec::new(),
            exploring: None,
            settled: None,
            notation: Notated::default(),
            has_property: false,
            helpers: None,
            contested: Vec::new(),
            approximated: Term::EMPTY,
            kept: Vec::new(),
            is_entry: false,
            is_layout: false,
        }
    }

    /// The program, and the term of `--term`.
    pub fn terms(&self) -> [Option<Term>; 2] {
        [self.program, self.term].map(|text| text.map(|text| text.term))
    }

    /// Gets ready for a run, and gives the rules with which it starts.
    pub fn begin(&mut self, runtime: &mut Runtime) -> Result<Rc<RuleSet>> {
        let rules = if self.is_entry { runtime.store.list(&self.kept) } else { Term::EMPTY };
        if !runtime.is_aside() {
            self.shared.phases.clear();
            self.shared.warned.clear();
        }
        self.shared.module_rules.clear();
        self.shared.texts = self.program.iter().chain(&self.term).map(|text| text.source).collect();
        let mut context = Context::new(runtime, &mut self.shared);
        for source in self.program.iter().chain(&self.term).map(|text| text.source).chain(self.helpers) {
            imports::evaluate(&mut context, source)?;
        }
        Ok(context.begin_phase(rules))
    }

    pub fn lint(&mut self, runtime: &mut Runtime, search: lint::Search) -> Result<()> {
        let kept = self.is_entry.then(|| runtime.store.list(&self.kept));
        let property = self.term.filter(|_| self.has_property).map(|text| text.term);
        let term = self.term.filter(|_| !self.has_property);
        let program = dry_run::Program { kept, file: self.program, term, property };
        lint::look(runtime, &mut self.shared, &program, search)
    }

    /// Makes the rules of `set` stay active. Each replaces a kept rule with the same left side.
    pub fn keep_rules(&mut self, runtime: &Runtime, set: Term) {
        let store = &runtime.store;
        let mut replaceable: Vec<usize> = (0..self.kept.len()).collect();
        for rule in form::rules_of(store, set) {
            let is_same = |&index: &usize| store.equal(store.field(self.kept[index], 0), store.field(rule, 0));
            match replaceable.iter().position(is_same) {
                Some(found) => self.kept[replaceable.remove(found)] = rule,
                None => self.kept.push(rule),
            }
        }
    }
}
