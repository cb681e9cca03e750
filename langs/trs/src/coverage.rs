//! `check --coverage` for REC: the operations that some term of constructors gets stuck in.

use crate::applicative::Printer;
use crate::system::{Signature, System};
use rewrite_core::matching::{Cover, uncovered};
use rewrite_core::plain::PlainRule;
use rewrite_core::{Diagnostic, Excerpt, Limits, Result, Runtime, Store, Term, deep};
use rustc_hash::FxHashMap;

/// How many small terms of each sort are kept, and how many calls are run for one operation.
const SAMPLES: usize = 6;
const MAX_CALLS: usize = 100;
const FOR_A_CALL: Limits = Limits { steps: Some(10_000), memory: 16 << 20, time: None };

struct Constructors<'a> {
    all: Vec<(Term, &'a Signature)>,
    /// The smallest terms of each sort that has any.
    samples: FxHashMap<Term, Vec<Term>>,
}

fn call(store: &mut Store, name: Term, arguments: &[Term]) -> Term {
    if arguments.is_empty() { name } else { store.list(&[&[name], arguments].concat()) }
}

pub fn review(
    runtime: &mut Runtime,
    system: &System,
    normalize: impl Fn(&mut Runtime, Term) -> Result<Term>,
) -> Result<()> {
    let mut declared: Vec<(Term, &Signature)> = system
        .signatures
        .iter()
        .flat_map(|(&(name, _), all)| all.iter().map(move |signature| (name, signature)))
        .collect();
    declared.sort_by_cached_key(|(_, signature)| {
        (runtime.sources.get(signature.span.source).name.clone(), signature.span.range().start)
    });
    let (constructors, operations) = declared.into_iter().partition(|(_, signature)| signature.is_constructor);
    let constructors = Constructors::new(&mut runtime.store, constructors);
    for (name, signature) in operations as Vec<(Term, &Signature)> {
        let is_own = |rule: &&PlainRule| {
            rule.left.head().unwrap_or(rule.left) == name
                && runtime.store.len(rule.left).max(1) == signature.arguments.len() + 1
        };
        let rules: Vec<&PlainRule> = system.rules.iter().filter(is_own).collect();
        let row = |rule: &&PlainRule| {
            runtime.store.children(rule.left).skip(1).map(|child| cover(&runtime.store, rule, child)).collect()
        };
        let rows: Vec<Vec<Cover>> = rules.iter().map(row).collect();
        let missing = uncovered(runtime, &rows, signature.arguments.len(), &|_, name| constructors.siblings(name))?;
        let mut calls =
            Vec::from_iter(missing.and_then(|covers| constructors.fill(&mut runtime.store, name, signature, &covers)));
        // Only running can tell where conditions fail, or repeated variables differ.
        if rules.iter().any(|rule| !rule.conditions.is_empty() || !rule.pattern(&runtime.store, rule.left).is_linear())
        {
            calls.extend(constructors.calls(&mut runtime.store, name, signature, MAX_CALLS));
        }
        for call in calls {
            if runtime
                .aside(FOR_A_CALL, |runtime| normalize(runtime, call))?
                .is_some_and(|term| runtime.store.equal(term, call))
            {
                let text = Excerpt::brief(&runtime.store, &Printer, call, 200);
                let name = runtime.store.name(name);
                let warning = Diagnostic::warning(format!("`{name}` is not defined for `{text}`")).at(signature.span);
                runtime.warn(warning.help("add a rule for this case, unless it cannot come up"));
                break;
            }
        }
    }
    Ok(())
}

fn cover(store: &Store, rule: &PlainRule, term: Term) -> Cover {
    let parts = store.children(term).skip(1).map(|child| deep(|| cover(store, rule, child)));
    if rule.variables.contains(&term) { Cover::Any } else { Cover::Made(term.head().unwrap_or(term), parts.collect()) }
}

impl<'a> Constructors<'a> {
    fn new(store: &mut Store, all: Vec<(Term, &'a Signature)>) -> Constructors<'a> {
        let mut constructors = Constructors { all: all.clone(), samples: FxHashMap::default() };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &(name, signature) in &all {
                let calls = constructors.calls(store, name, signature, SAMPLES);
                let known = constructors.samples.entry(signature.result).or_default();
                let new = calls
                    .into_iter()
                    .find(|&call| known.len() < SAMPLES && known.iter().all(|&term| !store.equal(term, call)));
                has_grown |= new.is_some();
                known.extend(new);
            }
        }
        constructors
    }

    /// A function over samples.
    fn calls(&self, store: &mut Store, name: Term, signature: &Signature, most: usize) -> Vec<Term> {
        let longer = |starts: Vec<Vec<Term>>, sort: &Term| {
            let samples = self.samples.get(sort).map_or(&[][..], Vec::as_slice);
            starts
                .iter()
                .flat_map(|start| samples.iter().map(move |&sample| [&start[..], &[sample]].concat()))
                .take(most)
                .collect()
        };
        signature
            .arguments
            .iter()
            .fold(vec![Vec::new()], longer)
            .iter()
            .map(|arguments| call(store, name, arguments))
            .collect()
    }

    fn siblings(&self, name: Term) -> Vec<(Term, usize)> {
        let sort = self.all.iter().find(|(own, _)| *own == name).map(|(_, signature)| signature.result);
        self.all
            .iter()
            .filter(|(_, signature)| Some(signature.result) == sort)
            .map(|(name, signature)| (*name, signature.arguments.len()))
            .collect()
    }

    /// A function over the smallest terms that these stand for.
    fn fill(&self, store: &mut Store, name: Term, signature: &Signature, arguments: &[Cover]) -> Option<Term> {
        let mut argument = |(own, sort): (&Cover, &Term)| match own {
            Cover::Any => self.samples.get(sort)?.first().copied(),
            Cover::Made(name, parts) => {
                deep(|| self.fill(store, *name, self.all.iter().find(|(own, _)| *own == *name)?.1, parts))
            }
        };
        let arguments: Vec<Term> =
            arguments.iter().zip(&signature.arguments).map(&mut argument).collect::<Option<_>>()?;
        Some(call(store, name, &arguments))
    }
}
