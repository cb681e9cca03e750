//! Critical pairs: terms that two rules can both rewrite, with results that never meet again.

use crate::graph::Graph;
use crate::rewrites::{MAX_SIZE, Rules};
use rewrite_core::matching::Template;
use rewrite_core::plain::{PlainRule, PlainRules};
use rewrite_core::{Diagnostic, Key, Path, Result, Runtime, Store, Term, deep, replace_at};
use rewrite_session::Session;
use rustc_hash::{FxHashMap, FxHashSet};

/// How far the search for a common term goes from each result.
const MAX_TERMS: usize = 200;
const MAX_WARNINGS: usize = 20;
/// How many parts of terms are looked at or made: from one result of an overlap, and in all.
const WORK_FOR_A_RESULT: usize = 100_000;
const WORK_IN_ALL: usize = 8_000_000;

/// Warns of the overlaps between rules without conditions, and says whether it looked at all of them.
pub fn warn_of_overlaps(session: &mut Session, plain: &PlainRules) -> Result<bool> {
    let is_small = |rule: &&PlainRule| session.runtime.store.fingerprint(rule.left, MAX_SIZE).is_some();
    let rules: Vec<&PlainRule> =
        plain.rules.iter().filter(|rule| rule.conditions.is_empty()).filter(is_small).collect();
    let (compiled, is_whole, mut warnings) =
        (Rules::new(&session.runtime, rules.iter().copied()), rules.len() == plain.rules.len(), 0);
    // Only rules with a part's key can overlap it, unless a variable stands in the way.
    let is_open = |rule: &PlainRule, term: Term| {
        rule.variables.contains(&term.head().unwrap_or(term)) || term.is_list() && term.head().is_none()
    };
    let mut by_key: FxHashMap<Option<Key>, Vec<usize>> = FxHashMap::default();
    for (index, rule) in rules.iter().enumerate() {
        by_key.entry((!is_open(rule, rule.left)).then(|| rule.left.key())).or_default().push(index);
    }
    let mut work = 0;
    for (index, outer) in rules.iter().enumerate() {
        for (path, part) in positions(&session.runtime.store, outer) {
            // At the root each pair is met twice, and a rule always agrees with itself.
            let alike = [Some(part.key()), None].into_iter().filter_map(|key| by_key.get(&key)).flatten().copied();
            let mut others: Vec<usize> =
                if is_open(outer, part) { (0..rules.len()).collect() } else { alike.collect() };
            others.sort_unstable();
            for inner in others.into_iter().filter(|&other| !path.is_empty() || other > index).map(|other| rules[other])
            {
                session.runtime.tick()?;
                work += 1;
                if work > WORK_IN_ALL {
                    return Ok(false);
                }
                if !look_alike(&session.runtime.store, (outer, part), (inner, inner.left)) {
                    continue;
                }
                let mut scope = session.runtime.store.scope();
                let Some(mut terms) = critical_pair(&mut session.runtime, outer, &path, part, inner, &mut work)? else {
                    continue;
                };
                let mut pair = [outer.id, inner.id];
                if inner.id < outer.id {
                    pair.reverse();
                    terms.swap(1, 2);
                }
                let warning = judge(session, &compiled, is_whole, terms, &mut work)?;
                let runtime = &mut session.runtime;
                runtime.store.collect_all(&mut scope, &mut []);
                let Some(warning) = warning else { continue };
                let [first, second] = pair.map(|rule| runtime.rules.span(rule));
                if warnings == MAX_WARNINGS {
                    let more = format!("there are more such overlaps; only the first {MAX_WARNINGS} are shown");
                    runtime.warn(
                        Diagnostic::warning(more).label(second.map(|it| it.before()), "the next is with this rule"),
                    );
                    return Ok(true);
                }
                runtime.warn(if outer.id == inner.id {
                    warning.label(first, "it overlaps itself")
                } else {
                    warning.label(first, "the first rule").label(second, "the second rule")
                });
                warnings += 1;
            }
        }
    }
    Ok(true)
}

/// The parts of a rule's left side that are not variables.
fn positions(store: &Store, rule: &PlainRule) -> Vec<(Path, Term)> {
    let (mut todo, mut found) = (vec![(Path::new(), rule.left)], Vec::new());
    while let Some((path, term)) = todo.pop() {
        if !rule.variables.contains(&term) {
            todo.extend(store.children(term).enumerate().map(|(index, child)| ([&path[..], &[index]].concat(), child)));
            found.push((path, term));
        }
    }
    found
}

/// Whether parts of two rules agree wherever neither has a variable, which is quick to see.
fn look_alike(store: &Store, (first, a): (&PlainRule, Term), (second, b): (&PlainRule, Term)) -> bool {
    match a.flat_len().filter(|&len| b.flat_len() == Some(len)) {
        Some(len) => {
            (0..len).all(|at| deep(|| look_alike(store, (first, store.field(a, at)), (second, store.field(b, at)))))
        }
        None => first.variables.contains(&a) || second.variables.contains(&b) || a.is_long() || store.equal(a, b),
    }
}

/// The most general term where `inner` applies at `path` inside `outer`, and what each makes of it.
fn critical_pair(
    runtime: &mut Runtime,
    outer: &PlainRule,
    path: &[usize],
    part: Term,
    inner: &PlainRule,
    work: &mut usize,
) -> Result<Option<[Term; 3]>> {
    let (store, mut variables) = (&mut runtime.store, outer.variables.clone());
    for &variable in &inner.variables {
        let mut renamed = variable;
        while variables.contains(&renamed) || renamed != variable && inner.variables.contains(&renamed) {
            renamed = store.symbol(&format!("{}'", store.name(renamed)));
        }
        variables.push(renamed);
    }
    let [left, right] = [inner.left, inner.right].map(|side| {
        Template::from_term(store, side, &inner.variables).build(store, &variables[outer.variables.len()..])
    });
    let mut unifier = Unifier { runtime, variables, values: FxHashMap::default(), work };
    if !unifier.unify(part, left)? {
        return Ok(None);
    }
    let [witness, first, contracted] = [unifier.apply(outer.left)?, unifier.apply(outer.right)?, unifier.apply(right)?];
    Ok(replace_at(&mut runtime.store, witness, path, contracted)
        .filter(|_| *work <= WORK_IN_ALL)
        .map(|second| [witness, first, second]))
}

struct Unifier<'a> {
    runtime: &'a mut Runtime,
    variables: Vec<Term>,
    values: FxHashMap<Term, Term>,
    /// A unifier can be exponentially large.
    work: &'a mut usize,
}

impl Unifier<'_> {
    fn unify(&mut self, left: Term, right: Term) -> Result<bool> {
        let mut todo = vec![(left, right)];
        while let Some((left, right)) = todo.pop() {
            let (left, right, store) = (self.apply(left)?, self.apply(right)?, &self.runtime.store);
            let (left, right) = if self.variables.contains(&right) { (right, left) } else { (left, right) };
            if *self.work > WORK_IN_ALL {
                return Ok(false);
            } else if store.equal(left, right) {
            } else if self.variables.contains(&left) && store.subterms(right).all(|part| part != left) {
                self.values.insert(left, right);
            } else if left.is_list() && right.is_list() && store.len(left) == store.len(right) {
                todo.extend(store.children(left).zip(store.children(right)));
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn apply(&mut self, term: Term) -> Result<Term> {
        self.runtime.tick()?;
        *self.work += 4;
        if *self.work > WORK_IN_ALL {
            return Ok(term);
        }
        if let Some(&value) = self.values.get(&term) {
            return deep(|| self.apply(value));
        }
        let parts: Vec<Term> = self.runtime.store.children(term).collect();
        let parts: Vec<Term> = parts.into_iter().map(|part| deep(|| self.apply(part))).collect::<Result<_>>()?;
        Ok(if parts.is_empty() { term } else { self.runtime.store.list(&parts) })
    }
}

/// A warning, unless the two results of an overlap reach a common term.
fn judge(
    session: &mut Session,
    rules: &Rules,
    is_whole: bool,
    [witness, first, second]: [Term; 3],
    work: &mut usize,
) -> Result<Option<Diagnostic>> {
    // One path from each result is followed to its end first, since a wide search may never get that far.
    let mut within_budget = |search: &mut dyn FnMut() -> Result<()>| {
        rules.budget.set(WORK_FOR_A_RESULT);
        search().map(|()| *work += WORK_FOR_A_RESULT - rules.budget.get())
    };
    let (mut seen, mut graphs) = ([FxHashSet::default(), FxHashSet::default()], Vec::new());
    for (along, result) in seen.iter_mut().zip([first, second]) {
        within_budget(&mut || {
            let mut next = Some(result);
            while let Some((term, fingerprint)) =
                next.and_then(|it| Some((it, session.runtime.store.fingerprint(it, MAX_SIZE)?)))
            {
                let is_new = along.len() < MAX_TERMS && along.insert(fingerprint);
                next =
                    if is_new { rules.rewrites(session, term)?.0.first().map(|rewrite| rewrite.result) } else { None };
            }
            Ok(())
        })?;
    }
    for (side, result) in [first, second].into_iter().enumerate() {
        if seen[0].is_disjoint(&seen[1]) {
            within_budget(&mut || {
                Graph::explore(session, rules, result, MAX_TERMS, &FxHashSet::default()).map(|graph| graphs.push(graph))
            })?;
            seen[side].extend(graphs[side].nodes.iter().filter_map(|node| node.fingerprint));
        }
    }
    if !seen[0].is_disjoint(&seen[1]) {
        return Ok(None);
    }
    let is_sure = is_whole && graphs.iter().all(|graph| graph.nodes.iter().all(|node| !node.is_cut));
    let verdict = if is_sure { "do not join" } else { "were not seen to join" };
    let mut warning = Diagnostic::warning(format!(
        "two rules overlap on `{}`, and their results {verdict}",
        session.brief(witness, 80)
    ));
    for (graph, which) in graphs.iter().zip(["first", "second"]) {
        let end = graph
            .nodes
            .iter()
            .skip(1)
            .find(|node| node.is_normal)
            .map(|it| format!(", and then `{}`", session.brief(it.term, 80)));
        warning = warning.note(format!(
            "the {which} gives `{}`{}",
            session.brief(graph.nodes[0].term, 80),
            end.unwrap_or_default()
        ));
    }
    Ok(Some(match is_sure {
        true => warning.help("the strategy decides the result; if that is not meant, make one pattern more specific"),
        false => warning.note(format!(
            "the search stops at {MAX_TERMS} terms, or sooner if they are large, and uses no rule with conditions"
        )),
    }))
}
