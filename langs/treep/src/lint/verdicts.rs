//! Guards that hold only because anything but `#f` does. Both engines bring their verdicts here.

use crate::eval::context::Context;
use crate::eval::origins::Origins;
use crate::values::form;

use crate::analysis::vocabulary::DENIALS;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::printer::show;
use crate::values::names::{name_of, name_position, operands};
use crate::values::pragma::{OPERATORS, PRAGMAS};
use rewrite_core::{Diagnostic, Key, Result, RuleId, Span, Stop, Store, Term};

/// The symbols that a suspect verdict is, or has first or second.
pub fn suspects(store: &mut Store, set: &RuleSet) -> Vec<Key> {
    if set.rules.iter().all(|rule| rule.guards.is_empty()) {
        return Vec::new();
    }
    let names = PRAGMAS.iter().map(|entry| entry.name).chain(DENIALS).chain(OPERATORS.map(|(name, _)| name));
    let built_in: Vec<Key> = names.map(|name| store.symbol(name).key()).collect();
    set.vocabulary(store).pure_functions().chain(built_in).collect()
}

impl Context<'_> {
    /// Warns, once for each rule, if a guard takes something for true that was never worked out.
    pub(super) fn review_verdict(&mut self, active: &RuleSet, verdict: Term) -> Result<()> {
        let Some(rule) = self.runtime.meter.guard.filter(|rule| !self.shared.warned.contains(rule)) else {
            return Ok(());
        };
        let Some(warning) = self.objection(active, rule, verdict) else { return Ok(()) };
        let Some(span) = self.runtime.rules.span(rule) else { return Ok(()) };
        self.shared.warned.insert(rule);
        if self.shared.library.contains(&rule) {
            let warning = Origins::new(self).of_test(verdict, warning);
            self.runtime.warn_unless_known(warning);
        } else {
            self.warn_at_guard(span, verdict, warning);
        }
        self.runtime.check_warnings().map_err(Stop::failed)
    }

    fn warn_at_guard(&mut self, rule: Span, verdict: Term, warning: Diagnostic) {
        let store = &self.runtime.store;
        let places = &self.shared.modules.places;
        let guards = places.sides(rule).guards;
        if self.runtime.warnings.concern(guards) {
            return;
        }
        let is_alike = |term: Term| term.key() == verdict.key() && store.len(term) == store.len(verdict);
        let alike = places.within(guards).find(|written| is_alike(written.term));
        let place = alike.or(places.within(guards).last()).map_or(guards, |written| written.span);
        self.runtime.warn(warning.at(place));
    }

    fn objection(&self, active: &RuleSet, id: RuleId, verdict: Term) -> Option<Diagnostic> {
        let store = &self.runtime.store;
        let rules = &active.rules[..];
        let name = name_of(store, verdict, |_| false)?;
        let vocabulary = active.vocabulary(store);
        let is_filter = self.shared.library.contains(&id);
        // The library's other guards only work its arguments out.
        if is_filter && !rules.iter().any(|rule| rule.id == id && calls_argument(rule)) {
            return None;
        }
        let text = store.name(name);
        let holds = |why: &str| {
            let (judge, note) = match is_filter {
                true => ("`filter`", "it keeps an element unless its test gives `#f`"),
                false => ("this guard", "a guard holds unless it gives `#f`"),
            };
            Diagnostic::warning(format!("{judge} takes `{}` for true, {why}", show(store, verdict))).note(note)
        };
        if verdict.is_symbol() && DENIALS.contains(&text) {
            let never_fails = |rule: &Rule| {
                let scope = rule.scope(store);
                let mut operands = rule.guards.iter().flat_map(|&guard| operands(store, guard));
                operands.any(|operand| match value_of(store, rule, operand) {
                    // What is bound first and then tested is a result, and may well be a language's own `false`.
                    Some(value) => {
                        let answers = vocabulary.answers(store, rules, value, &scope);
                        !answers.falsehood && !answers.unknown
                    }
                    None => !vocabulary.answers(store, rules, operand, &scope).falsehood,
                })
            };
            let is_suspect = rules.iter().find(|rule| rule.id == id).is_some_and(never_fails);
            return is_suspect.then(|| {
                holds("since it is a symbol like any other")
                    .help(format!("answer `#f` in place of `{text}`, or compare: `true = …`"))
            });
        }
        if vocabulary.is_predicate(store, rules, name)
            && (verdict.is_list() || vocabulary.rules_of(name).iter().any(|&rule| rules[rule].pattern.is_symbol()))
        {
            let at = name_position(store, verdict, |_| false);
            let blanks: Vec<&str> = (0..form::part_count(store, verdict).max(1))
                .map(|index| if at.is_none_or(|at| at == index) { text } else { "_" })
                .collect();
            return Some(
                holds(&format!("since no rule of `{text}` applies to it"))
                    .help(format!("add a rule for this case, or a last one: `({} --> #f)`", blanks.join(" "))),
            );
        }
        let (_, pragma) =
            OPERATORS.into_iter().find(|&(operator, pragma)| operator == text && pragma.contains(['<', '>', '=']))?;
        let is_unknown = verdict.is_list() && !vocabulary.is_constructor(name) && vocabulary.rules_of(name).is_empty();
        is_unknown.then(|| {
            holds(&format!("since `{text}` has no rules"))
                .help(format!("compare with `{}`", pragma.replace("!=", "!(… = …)")))
        })
    }
}

/// What a guard `_name = …` of the rule binds `name` to.
fn value_of(store: &Store, rule: &Rule, name: Term) -> Option<Term> {
    let binds = |guard: &&Term| guard.is(form::MATCH) && form::bound_by(store, store.field(**guard, 0)) == Some(name);
    rule.guards.iter().rfind(binds).map(|&guard| store.field(guard, 1))
}

/// Whether a guard calls a function that its rule was given.
fn calls_argument(rule: &Rule) -> bool {
    rule.guards.iter().filter_map(|guard| guard.head()).any(|head| rule.left.pattern.names.contains(&head))
}
