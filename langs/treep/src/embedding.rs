//! A program that is loaded once, and then runs the terms that a Rust program gives it.

use crate::analysis::dry_run::Text;
use crate::eval::context::Context;
use crate::state::Treep;
use crate::values::form;
use crate::{fast, lint};
use rewrite_core::capability::{Constructors, Embeddable, HostFunction, Phases};
use rewrite_core::{Diagnostic, Program, Result, Runtime, Term};

impl Embeddable for Treep {
    fn add_function(&mut self, name: &str, arity: usize, function: HostFunction) -> Result<()> {
        let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(char::is_alphanumeric);
        if !is_word {
            let error = Diagnostic::error(format!("`{name}` cannot be the name of a function"));
            return Err(error.help("a name is a letter, and then letters and digits").into());
        }
        self.shared.modules.host.push((name.into(), arity));
        self.shared.host_functions.push(function);
        Ok(())
    }

    fn settle(&mut self, runtime: &mut Runtime) -> Result<()> {
        self.drop_own_term(runtime)?;
        // No rule can rewrite a label, so it marks where each term would stand.
        self.term = self.program.map(|file| Text { term: Term::label(0), ..file });
        let subjects = self.subjects(runtime);
        self.term = None;
        let subject = subjects?.pop().unwrap_or(Term::EMPTY);
        let active = self.begin(runtime)?;
        let mut context = Context::new(runtime, &mut self.shared);
        let (active, _) = fast::last_phase(&mut context, active, subject)?;
        self.settled = Some(active);
        Ok(())
    }

    fn evaluate(&mut self, runtime: &mut Runtime, term: Term) -> Result<Term> {
        let active = self.settled.clone().unwrap_or_default();
        self.shared.warned.clear();
        self.shared.phases.clear();
        self.shared.phases.push(active.clone());
        let mut context = Context::new(runtime, &mut self.shared);
        let result = fast::evaluate(&mut context, active, term)?;
        context.runtime.read_streams(result)?;
        lint::review_result(&mut context, term, result);
        Ok(result)
    }

    fn constructors(&self) -> Constructors {
        Constructors { symbol: form::symbol, list: |store, elements| Some(store.splice(elements, |_| false)) }
    }
}
