//! Evaluates each module that a run imports, once, before the run.

use crate::eval::context::Context;
use crate::eval::rules;
use crate::fast;
use crate::syntax::printer::show;
use crate::values::form;
use rewrite_core::{Diagnostic, Result, SourceId, Stop, Term, deep};
use std::rc::Rc;

/// Works out the modules that a text imports. Their rules stay valid until a scope that is open now collects.
pub fn evaluate(context: &mut Context<'_>, importer: SourceId) -> Result<()> {
    let sites = context.shared.modules.sites.iter().filter(|(site, _)| site.source == importer);
    for (site, index) in sites.copied().collect::<Vec<_>>() {
        if context.shared.module_rules.contains_key(&index) {
            continue;
        }
        let source = context.shared.modules.all[index].source;
        let program = context.shared.modules.all[index].term;
        deep(|| evaluate(context, source))?;
        let no_rules = context.activate(Term::EMPTY);
        let value = context.nested(|context| fast::evaluate(context, no_rules, program))?;
        let store = &mut context.runtime.store;
        let sets = &mut context.shared.rule_sets;
        if !form::is_rule_set(store, value) {
            let is_list = value.is_list() && value.head().is_none();
            let stray =
                store.children(value).find(|&child| is_list && !form::is_rule_set(store, child)).unwrap_or(value);
            let name = &context.runtime.sources.get(source).name;
            let error =
                Diagnostic::error(format!("the module `{name}` must give rules, but has `{}`", show(store, stray)));
            return Err(Stop::failed(error.at(site).help("a module ends in its rules, and has no term to run")));
        }
        sets.imported.extend(form::rules_of(store, value).into_iter().map(|rule| rules::id(store, rule)));
        let rules = sets.distinct_rules(store, value);
        if context.shared.modules.dialects.is_library(source) {
            Rc::make_mut(&mut context.shared.library).extend(rules.iter().map(|&rule| rules::id(store, rule)));
            rules.iter().for_each(|&rule| context.runtime.rules.fold(rules::id(store, rule)));
        }
        context.shared.module_rules.insert(index, store.splice(&rules, |_| false));
    }
    Ok(())
}
