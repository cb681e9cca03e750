//! Claims and properties, for `rewrite test`.

use crate::analysis::dry_run::{DryRun, Text};
use crate::eval::context::Context;
use crate::state::Treep;
use crate::syntax::dialect::{Words, word_in};
use crate::syntax::layout;
use crate::values::form::{self, PHASE, RULE};
use crate::values::names::{is_variable, name_of, parts};
use crate::{declarations, fast, properties};
use rewrite_core::capability::{Claims, Effort, Phases, Trials};
use rewrite_core::{Diagnostic, Program, Result, Role, Runtime, SourceId, Store, Term};
use rustc_hash::FxHashSet;

impl Claims for Treep {
    fn read_claim(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<bool> {
        self.read(runtime, source, Role::Term)?;
        self.has_property = self.term.is_some_and(|text| text.term.is(RULE));
        Ok(self.has_property)
    }

    fn is_true(&self, result: Term) -> bool {
        let relations = &self.shared.modules.declarations.words.relations;
        let relation = self.term.and_then(|claim| claim.term.head()).filter(|word| relations.contains(word));
        let has_answer = relation.is_some() && result.head() != relation && result != self.shared.primitives.truth[0];
        form::is_map(result) || has_answer
    }

    fn try_property(&mut self, runtime: &mut Runtime, subject: Term, effort: Effort) -> Result<Trials> {
        let active = self.begin(runtime)?;
        let context = &mut Context::new(runtime, &mut self.shared);
        let (active, property) = fast::last_phase(context, active, subject)?;
        if !property.is(RULE) {
            let error = Diagnostic::error("the program does not come to its last phase, or has changed the property");
            return Err(error.help("`rewrite check` may say why").into());
        }
        properties::try_property(context, &active, property, effort)
    }

    fn add_helpers(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<()> {
        self.drop_own_term(runtime)?;
        let is_layout = layout::is_declared(&runtime.sources.get(source).text);
        let defined = self.defined_words(runtime)?;
        let mut helpers = self.shared.modules.read_main(runtime, source, is_layout)?;
        self.contested = functions(&runtime.store, helpers).filter(|word| defined.contains(word)).collect();
        if !self.contested.is_empty() {
            self.use_helpers_words(source);
            helpers = self.shared.modules.read_main(runtime, source, is_layout)?;
        }
        if helpers.is(PHASE) {
            let error = Diagnostic::error("a file for --with has only rules and declarations, and no `|-`");
            return Err(error.at(runtime.sources.whole(source).before()).into());
        }
        self.notation = declarations::Notated::new(self.shared.modules.declarations.notations.clone());
        self.helpers = Some(source);
        let Some(file) = self.program else { return Ok(()) };
        let store = &mut runtime.store;
        let mut stages = form::chain(store, PHASE, file.term);
        let own = stages.pop().unwrap_or(Term::EMPTY);
        let last = store.list(&[own, helpers]);
        let term = stages.into_iter().rfold(last, |rest, stage| store.node(PHASE, &[stage, rest]));
        self.program = Some(Text { term, ..file });
        Ok(())
    }
}

impl Treep {
    /// The words that have rules in any phase of the program.
    fn defined_words(&mut self, runtime: &mut Runtime) -> Result<FxHashSet<String>> {
        let dry_run = DryRun::of_file(runtime, &mut self.shared, self.program)?;
        let texts = dry_run.phases.iter().map(|set| set.term).chain(dry_run.written.iter().copied());
        Ok(texts.flat_map(|term| functions(&runtime.store, term)).collect())
    }

    /// Makes each word that the program and the helpers both define the helpers' own in a text.
    pub fn use_helpers_words(&mut self, source: SourceId) {
        if self.contested.is_empty() {
            return;
        }
        let shared = self.contested.iter().map(|word| (word.clone(), format!("with.{word}"))).collect();
        self.shared.modules.dialects.modules.insert(source, Words { prefix: String::new(), shared, is_library: false });
    }
}

/// The word of each rule in a term.
fn functions(store: &Store, term: Term) -> impl Iterator<Item = String> {
    let patterns = parts(store, term).filter(|part| part.is(RULE)).map(|rule| form::rule_parts(store, rule).0);
    let names = patterns.filter_map(|pattern| name_of(store, pattern, |symbol| is_variable(store, symbol)));
    names.filter_map(|name| word_in(store.name(name))).map(String::from)
}
