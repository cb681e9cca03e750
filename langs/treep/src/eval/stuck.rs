//! A call that cannot be made is an error: one of a pragma, of the library, or of an operator with `#f` beside it.

use crate::eval::context::Context;
use crate::eval::origins::Origins;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::printer::show;
use crate::values::names::parts_where;
use crate::values::pragma::{Entry, noun};
use crate::values::{form, fraction};
use rewrite_core::{Diagnostic, Result, Stop, Store, Term, counted};

/// What a call that no step takes was meant for.
#[derive(Clone, Copy)]
pub enum Callee {
    Pragma(&'static Entry),
    /// A function of the library, with the kinds of its arguments.
    Function(&'static str),
    Operator(Term),
}

impl Context<'_> {
    /// What a list calls, if it must not stay as it is.
    pub fn callee(&self, active: &RuleSet, list: Term) -> Option<Callee> {
        let store = &self.runtime.store;
        if let Some(entry) = self.pragma_of(list) {
            // The library tries its pragmas out, with `##result`.
            let place = self.runtime.sources.marked(store.child(list, 0).place());
            let is_library = place.is_some_and(|place| self.shared.modules.dialects.is_library(place.source));
            return (!is_library).then_some(Callee::Pragma(entry));
        }
        if let Some(&kinds) = active.library.calls.get(&list.key()) {
            return (!fraction::is_fraction(store, list)).then_some(Callee::Function(kinds));
        }
        if list.flat_len() != Some(3) {
            return None;
        }
        let [left, operator, right] = store.fields(list);
        let has_false = left == self.truth(false) || right == self.truth(false);
        (has_false && active.library.operators.contains(&operator)).then_some(Callee::Operator(operator))
    }

    /// Fails for a call that has no expansion, unless it may yet get one.
    pub fn require_call(&mut self, active: &RuleSet, list: Term, is_live: bool) -> Result<()> {
        let Some(callee) = self.callee(active, list) else { return Ok(()) };
        if form::can_reduce(&self.runtime.store, list) {
            return Ok(());
        }
        if is_live && !self.runtime.is_staging() {
            return Err(self.stuck(active, callee, list));
        }
        // The engines tell a dormant pragma from a live one by its marks. Any other call must be looked at again.
        self.shared.has_waiting_call |= is_live || !matches!(callee, Callee::Pragma(_));
        Ok(())
    }

    /// After work on what is not live yet: no engine may remember a call in there as finished.
    pub fn forget_waiting_calls(&mut self) {
        if !self.runtime.is_staging() && std::mem::take(&mut self.shared.has_waiting_call) {
            self.runtime.store.forget_notes();
        }
    }

    /// The error for a call that cannot be made.
    pub fn stuck(&self, active: &RuleSet, callee: Callee, call: Term) -> Stop {
        let store = &self.runtime.store;
        let cause = self.cause(active, callee, call);
        let mut error = Diagnostic::error(format!("`{}` cannot be worked out, since {cause}", show(store, call)));
        let origins = Origins::new(self);
        error = match (callee, self.runtime.sources.marked(store.child(call, 0).place())) {
            (Callee::Pragma(_), Some(place)) => error.at(place),
            (Callee::Pragma(_), None) => origins.of_pragma(call, error),
            _ => origins.of_call(call, error),
        };
        error = match callee {
            Callee::Pragma(entry) => error.help(format!("`{}` takes {}", entry.name, entry.takes())),
            Callee::Function(kinds) if kinds.chars().zip(store.children(call).skip(1)).any(is_plain_rule) => {
                error.help("begin it with `##fn`, as in `(##fn _x --> ##+ x 1)`")
            }
            Callee::Function(_) => error.help(format!("it is called as `{}`", self.usage(active, call))),
            Callee::Operator(_) => error.help("give a missing value a default, as in `get t k || 0`, or test it first"),
        };
        let rule = self.runtime.meter.blame.and_then(|rule| self.runtime.rules.span(rule));
        if rule.is_some_and(|rule| error.labels.iter().any(|&(place, _)| rule.contains(place))) {
            return Stop::failed(error);
        }
        self.runtime.failure(error)
    }

    /// The innermost part that is to blame, in words.
    fn cause(&self, active: &RuleSet, callee: Callee, call: Term) -> String {
        let store = &self.runtime.store;
        let count = store.len(call) - 1;
        let kinds = match callee {
            Callee::Pragma(entry) => entry.parameters(count),
            Callee::Function(kinds) => kinds,
            Callee::Operator(operator) => return format!("one side of `{}` is `#f`", store.name(operator)),
        };
        if kinds.len() != count {
            return format!("it has {}", counted(count as u64, "argument"));
        }
        let mut arguments = kinds.chars().zip(store.children(call).skip(1));
        let misfit = arguments.find_map(|(kind, argument)| self.misfit(kind, argument));
        let suspect = misfit.map_or(call, |(_, part)| part);
        if let Some(inner) = untaken_call(store, active, suspect).filter(|&inner| inner != call) {
            let given: Vec<String> = store.children(inner).skip(1).map(|part| show(store, part)).collect();
            let name = store.name(store.child(inner, 0));
            return format!("no rule of `{name}` takes `{}`, in `{}`", given.join("` and `"), show(store, inner));
        }
        match misfit {
            Some((kind, part)) => format!("`{}` is not {}", show(store, part), noun(kind)),
            None => "its arguments are not of a form that it takes".into(),
        }
    }

    /// The argument, or the element of it, that is not of the kind which it must be.
    fn misfit(&self, kind: char, argument: Term) -> Option<(char, Term)> {
        let of_elements = match kind {
            'L' => 'l',
            'N' => 'q',
            'S' => 's',
            _ => return (!self.is_of(kind as u8, argument)).then_some((kind, argument)),
        };
        let Some(mut elements) = self.elements(argument) else { return Some(('l', argument)) };
        elements.find_map(|element| self.misfit(of_elements, element))
    }

    /// The pattern of the library's rule for a call, without its underscores.
    fn usage(&self, active: &RuleSet, call: Term) -> String {
        let is_meant = |rule: &&Rule| rule.pattern.key() == call.key() && self.shared.library.contains(&rule.id);
        let rule = active.rules.iter().find(is_meant);
        let text = rule.map_or("", |rule| self.runtime.rules.text(rule.id, &self.runtime.sources));
        text.split('|').next().unwrap_or_default().trim().replace('_', "")
    }
}

fn is_plain_rule((kind, argument): (char, Term)) -> bool {
    kind == 'f' && argument.is(form::RULE)
}

/// The first of the innermost lists in a term that begin with a function, and so should have been worked out.
fn untaken_call(store: &Store, active: &RuleSet, term: Term) -> Option<Term> {
    let is_call = |list: &Term| {
        let is_bag = active.declarations.words.bag_of(*list).is_some();
        let is_function = |name: Term| {
            store.name(name).starts_with(char::is_alphabetic)
                && active.rules.iter().any(|rule| rule.pattern.head() == Some(name))
        };
        !is_bag && !fraction::is_fraction(store, *list) && list.head().is_some_and(is_function)
    };
    let first_in = |term: Term, skipped: usize| parts_where(store, term, Term::is_list).skip(skipped).find(is_call);
    std::iter::successors(first_in(term, 0), |&outer| first_in(outer, 1)).last()
}
