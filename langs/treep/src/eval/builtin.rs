//! The steps that need no rule. Each works on the top of one term; the engines differ in finding it.

use crate::declarations::bags::Bags;
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::syntax::parser::Keep;
use crate::values::form::{self, AND, MATCH, NOT, OR, PARSE, PHASE, PRINT, REGEXP, is_map};
use crate::values::map;
use crate::values::substitute::substitute;
use rewrite_core::matching::Matcher;
use rewrite_core::{Cause, Marks, Result, Term};

/// How a term was replaced, and by what.
pub type Replaced = Option<(Cause, Term)>;

impl Context<'_> {
    /// `#<"text">#` becomes the parsed text.
    pub fn parse(&mut self, term: Term) -> Result<Replaced> {
        if !term.is(PARSE) || !self.runtime.store.field(term, 0).is_text() {
            return Ok(None);
        }
        let text = self.runtime.whole_string(self.runtime.store.field(term, 0))?;
        let text = self.runtime.store.text(text);
        let number = text.parse().ok().filter(|_| !text.starts_with('+')).and_then(Term::small);
        if let Some(number) = number {
            return Ok(Some((Cause::BuiltIn("parse"), number)));
        }
        let source = self.runtime.sources.add("<parsed text>", None, text);
        let rules = self.runtime.rules.count();
        // A run may parse texts without end, so only those with rules are kept. A pragma of any other has no place.
        let is_kept = ["##", "-->"].iter().all(|sign| self.runtime.sources.get(source).text.contains(sign));
        let parsed = self.parse_source(source, if is_kept { Keep::Pragmas } else { Keep::Rules })?;
        if self.runtime.rules.count() == rules && !is_kept {
            self.runtime.sources.discard(source);
        }
        Ok(Some((Cause::BuiltIn("parse"), parsed)))
    }

    /// Joins, flattens, orders or calls a list whose elements cannot be expanded.
    pub fn expand_list(&mut self, active: &RuleSet, list: Term, is_live: bool) -> Result<Replaced> {
        let store = &mut self.runtime.store;
        if !list.is_list() || store.len(list) < 2 {
            return Ok(None);
        }
        if let Some(word) = active.declarations.words.bag_of(list) {
            let ordered = if is_live { Bags { word }.put_in_order(self.runtime, list)? } else { None };
            return Ok(ordered.map(|bag| (Cause::Operation("put a bag in order"), bag)));
        }
        if list.head().is_some() {
            return Ok(self.call(active, list, is_live)?.map(|result| (Cause::Operation("call a pragma"), result)));
        }
        if list.has(Marks::SPECIAL) && form::is_rule_set(store, list) && store.children(list).any(Term::is_list) {
            let rules = form::rules_of(store, list);
            return Ok(Some((Cause::BuiltIn("flatten"), store.splice(&rules, |_| false))));
        }
        let first = store.child(list, 0);
        let second = store.child(list, 1);
        let Some(joined) = self.join(first, second)? else { return Ok(None) };
        let store = &mut self.runtime.store;
        let rest = store.slice(list, 2..store.len(list));
        Ok(Some((Cause::Operation("join"), store.splice(&[joined, rest], |index| index == 1))))
    }

    /// Two maps, strings or regexps as one.
    pub fn join(&mut self, left: Term, right: Term) -> Result<Option<Term>> {
        if is_map(left) && is_map(right) {
            return Ok(Some(map::union(&mut self.runtime.store, left, right)));
        }
        if [left, right].iter().any(|term| !term.is_text() && !term.is(REGEXP)) {
            return Ok(None);
        }
        // What is put in front of a stream leaves it unread.
        let left = self.runtime.whole_string(left)?;
        let right = if left.is_text() { right } else { self.runtime.whole_string(right)? };
        let store = &self.runtime.store;
        let text = |term: Term| if term.is(REGEXP) { store.field(term, 0) } else { term };
        self.runtime.require_memory(store.text(text(left)).len() + 2 * store.text(text(right)).len())?;
        if left.is_text() && right.is_text() {
            return Ok(Some(self.runtime.store.append(&[left, right])));
        }
        let mut joined = String::new();
        for term in [left, right] {
            if term.is_text() {
                rewrite_regexp::push_literal(&mut joined, store.text(term))
            } else {
                joined.push_str(store.text(text(term)))
            }
        }
        let joined = self.runtime.store.string(joined);
        Ok(Some(self.runtime.store.node(REGEXP, &[joined])))
    }

    /// What the first match of `pattern` against `term` binds.
    pub fn first_match(&mut self, pattern: Term, term: Term) -> Result<Option<map::Bindings>> {
        let left = self.left(pattern)?;
        let mut matcher = Matcher::new(&left.pattern, term);
        Ok(matcher
            .next(self.runtime, &mut left.hooks())?
            .then(|| left.bound(&mut self.runtime.store, &matcher.bindings)))
    }

    /// Reduces a live term whose parts cannot be reduced.
    pub fn reduce(&mut self, term: Term) -> Result<Replaced> {
        let Some(form @ (PHASE | MATCH | NOT | AND | OR | PRINT)) = term.form() else { return Ok(None) };
        let parts = self.runtime.store.cell(term);
        let first = parts[0];
        let last = parts[parts.len() - 1];
        let is_false = first == self.truth(false);
        let declarations = &self.shared.modules.declarations;
        let (name, result) = match form {
            PHASE if is_map(first) => {
                let bindings = map::bindings(&self.runtime.store, first);
                ("substitute", substitute(self.runtime, last, &bindings)?)
            }
            MATCH if first.marks() == Marks::NONE && declarations.words.bags.is_empty() => {
                ("match", self.truth(self.runtime.store.equal(first, last)))
            }
            MATCH
                if let Some(name) =
                    form::bound_by(&self.runtime.store, first).filter(|name| !name.has(Marks::SPECIAL)) =>
            {
                let store = &mut self.runtime.store;
                let sort = declarations.sorts.of_variable(store, first);
                let is_fit = sort.is_none_or(|sort| declarations.sorts.has(store, sort, last));
                ("match", if is_fit { map::single(store, name, last) } else { self.truth(false) })
            }
            MATCH => match self.first_match(first, last)? {
                Some(bindings) => ("match", map::from_bindings(&mut self.runtime.store, bindings)),
                None => ("match", self.truth(false)),
            },
            NOT => ("not", self.truth(is_false)),
            AND if is_map(first) && is_map(last) => ("and", map::union(&mut self.runtime.store, first, last)),
            AND => ("and", if is_false { first } else { last }),
            OR => ("or", if is_false { last } else { first }),
            PRINT => ("print to a string", self.shown(first)?),
            _ => return Ok(None),
        };
        Ok(Some((Cause::BuiltIn(name), result)))
    }
}
