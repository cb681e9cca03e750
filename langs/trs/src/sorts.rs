//! REC's sorts. Rules run without them, so an ill-sorted one is a warning.

use crate::system::{Signature, System};
use rewrite_core::{Diagnostic, Runtime, Span, Term, deep};

/// Warns of each ill-sorted rule and term.
pub fn review(runtime: &mut Runtime, system: &System, subjects: &[Term]) {
    let mut found = Vec::new();
    for rule in &system.rules {
        let span = runtime.rules.span(rule.id);
        let sorts = Sorts { runtime, system, variables: &rule.variables, span };
        let conditions = rule.conditions.iter().map(|condition| (condition.left, condition.right, "a condition"));
        let mut sides = [(rule.left, rule.right, "this rule")].into_iter().chain(conditions);
        found.extend(
            sides
                .find_map(|(left, right, what)| sorts.agree(left, right, what).err())
                .map(|diagnostic| diagnostic.at(span)),
        );
    }
    for (&subject, &span) in subjects.iter().zip(&system.subject_spans) {
        let sorts = Sorts { runtime, system, variables: &[], span: Some(span) };
        found.extend(sorts.of(subject).err().map(|warning| warning.at(span)));
    }
    for warning in found {
        runtime.warn(warning.help("mend the term, or the declaration; the rules run as if there were no sorts"));
    }
}

struct Sorts<'a> {
    runtime: &'a Runtime,
    system: &'a System,
    variables: &'a [Term],
    span: Option<Span>,
}

impl Sorts<'_> {
    fn agree(&self, left: Term, right: Term, what: &str) -> Result<(), Diagnostic> {
        let left = self.of(left)?;
        let right = self.of(right)?;
        if left.is_empty() || right.is_empty() || left.iter().any(|sort| right.contains(sort)) {
            return Ok(());
        }
        let [left, right] = [left[0], right[0]].map(|sort| self.runtime.store.name(sort));
        Err(Diagnostic::warning(format!(
            "the left side of {what} has the sort `{left}`, but the right side has `{right}`"
        )))
    }

    /// The sorts that a term can have, since a name may be declared more than once. None if that is unknown.
    fn of(&self, term: Term) -> Result<Vec<Term>, Diagnostic> {
        let store = &self.runtime.store;
        if self.variables.contains(&term) {
            let declared = self.system.variable_sorts.get(&term).map_or(&[][..], Vec::as_slice);
            let is_own = |&&(source, _): &&(_, Term)| self.span.is_some_and(|span| span.source == source);
            let has_own = declared.iter().any(|entry| is_own(&entry));
            return Ok(declared.iter().filter(|entry| !has_own || is_own(entry)).map(|&(_, sort)| sort).collect());
        }
        let name = store.children(term).next().unwrap_or(term);
        let arguments = store.children(term).skip(1).map(|argument| deep(|| self.of(argument)));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let declared = self.system.signatures.get(&(name, arguments.len())).map_or(&[][..], Vec::as_slice);
        let misfit = |signature: &Signature| {
            (0..arguments.len())
                .find(|&at| !arguments[at].is_empty() && !arguments[at].contains(&signature.arguments[at]))
        };
        let results: Vec<Term> =
            declared.iter().filter(|signature| misfit(signature).is_none()).map(|signature| signature.result).collect();
        match declared.first().filter(|_| results.is_empty()).and_then(|first| Some((first, misfit(first)?))) {
            None => Ok(results),
            Some((signature, at)) => {
                let [name, wanted, found] =
                    [name, signature.arguments[at], arguments[at][0]].map(|part| store.name(part));
                Err(Diagnostic::warning(format!(
                    "argument {} of `{name}` must have the sort `{wanted}`, but has `{found}`",
                    at + 1
                )))
            }
        }
    }
}
