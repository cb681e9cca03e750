//! Claims and properties, for `rewrite test`.

use crate::analysis::dry_run::Text;
use crate::eval::context::Context;
use crate::state::Treep;
use crate::syntax::layout;
use crate::values::form::{self, PHASE, RULE};
use crate::{declarations, fast, properties};
use rewrite_core::capability::{Claims, Effort, Phases, Trials};
use rewrite_core::{Diagnostic, Program, Result, Role, Runtime, SourceId, Term};

impl Claims for Treep {
    fn read_claim(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<bool> {
        self.read(runtime, source, Role::Term)?;
        self.has_property = self.term.is_some_and(|text| text.term.is(RULE));
        Ok(self.has_property)
    }

    fn is_true(&self, result: Term) -> bool {
        form::is_map(result)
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
        let helpers = self.shared.modules.read_main(runtime, source, is_layout)?;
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
