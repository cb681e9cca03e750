//! Every step that a term can take: any rule, with its holes at any places where the whole pattern then matches.

use crate::holes::Search;
use crate::rule::{Match, Rule};
use rewrite_core::capability::Rewrite;
use rewrite_core::matching::{Bindings, Hooks, Matcher};
use rewrite_core::{Order, Path, Result, Runtime, Term, deep};
use std::collections::BTreeSet;

pub fn all(runtime: &mut Runtime, rules: &[Rule], term: Term) -> Result<Vec<Rewrite>> {
    let newref = first_fresh(runtime, term)?;
    let mut steps = Vec::new();
    let mut has_usual = false;
    for (index, rule) in rules.iter().enumerate() {
        let mut usual =
            if has_usual { None } else { Search::new(rules, index, None).run(runtime, rule.top(), term)? };
        has_usual |= usual.is_some();
        let mut placing = Placing { rule, positions: vec![Path::new(); rule.segments.len()], matches: Vec::new() };
        placing.here(runtime, rule.top(), term, &Bindings::new(rule.names().len()), &[])?;
        for found in placing.matches {
            let (result, mut other_paths) = rule.replace(runtime, term, &found, newref)?;
            let path = if other_paths.is_empty() { Path::new() } else { other_paths.remove(0) };
            let is_usual = usual.take_if(|usual| usual.positions == found.positions).is_some();
            steps.push(Rewrite { rule: rule.id, path, other_paths, result, is_usual, bindings: rule.bindings(&found) });
        }
    }
    Ok(steps)
}

/// The first newref that a term lacks.
fn first_fresh(runtime: &mut Runtime, term: Term) -> Result<Term> {
    let mut taken = BTreeSet::new();
    let mut todo = vec![term];
    while let Some(part) = todo.pop() {
        runtime.tick()?;
        taken.extend(part.as_small());
        todo.extend(runtime.store.children(part));
    }
    Ok(Term::index(taken.iter().zip(0..).take_while(|&(&number, wanted)| number == wanted).count()))
}

/// The holes that a match has come to, each with the term in which it is still to be placed.
struct OpenHoles(Vec<(usize, Term)>);

impl Hooks for OpenHoles {
    fn test(&mut self, _: &mut Runtime, hole: usize, term: Term, _: &mut Bindings) -> Result<bool> {
        self.0.push((hole, term));
        Ok(true)
    }
}

/// A search for all ways to place the holes of one rule.
struct Placing<'a> {
    rule: &'a Rule,
    /// Where in the subject each segment is being tried.
    positions: Vec<Path>,
    matches: Vec<Match>,
}

impl Placing<'_> {
    /// Matches a segment against the top of `term`, then places its own holes, and then the `later` ones.
    fn here(
        &mut self,
        runtime: &mut Runtime,
        segment: usize,
        term: Term,
        bindings: &Bindings,
        later: &[(usize, Term)],
    ) -> Result<()> {
        let mut open = OpenHoles(Vec::new());
        let mut matcher = Matcher::resume(&self.rule.segments[segment].pattern, 0, term, bindings.clone());
        if !matcher.next(runtime, &mut open)? {
            return Ok(());
        }
        open.0.extend(later);
        let Some((&(hole, around), later)) = open.0.split_first() else {
            self.matches.push(self.rule.match_at(matcher.bindings.values(&mut runtime.store), &self.positions));
            return runtime.require_memory(size_of_val(&self.matches[..]) * self.positions.len());
        };
        let Some((order, place)) = &self.rule.segments[hole].hole else { return Ok(()) };
        self.positions[hole] = [&self.positions[place.segment][..], &place.path].concat();
        self.anywhere(runtime, (hole, *order), around, &matcher.bindings, later)
    }

    /// Tries a hole on `term` and on each of its parts.
    fn anywhere(
        &mut self,
        runtime: &mut Runtime,
        (hole, order): (usize, Order),
        term: Term,
        bindings: &Bindings,
        later: &[(usize, Term)],
    ) -> Result<()> {
        runtime.tick()?;
        if order == Order::Outermost {
            deep(|| self.here(runtime, hole, term, bindings, later))?;
        }
        for index in 0..runtime.store.len(term) {
            self.positions[hole].push(index);
            deep(|| self.anywhere(runtime, (hole, order), runtime.store.child(term, index), bindings, later))?;
            self.positions[hole].pop();
        }
        if order == Order::Innermost {
            deep(|| self.here(runtime, hole, term, bindings, later))?;
        }
        Ok(())
    }
}
