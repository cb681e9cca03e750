//! The theorems on confluence: each says which peaks there are, and how they must close.

use super::steps::{cap, is_multistep, is_parallel_step, is_sequence, is_step, require};
use super::termination::terminating;
use crate::proof::{Confluence, Criterion, Fork, Peak, Valley};
use crate::tree::{Position, Rule, Substitution, Tree, canonical, overlap};
use std::collections::BTreeSet;

type Checked = Result<(), &'static str>;

/// How many terms may be listed to show that there are no more.
const MAX_REACHABLE: usize = 200;

/// A stretch of one side of a valley. Each may be empty.
#[derive(Clone, Copy)]
enum Way<'a> {
    Steps(&'a [Rule]),
    Step(&'a [Rule]),
    Multistep(&'a [Rule]),
    /// With a peak, its results may have only the variables that the inner redexes of that have.
    Parallel(&'a [Rule], Option<&'a Peak>),
}
use Way::{Multistep, Parallel, Step, Steps};

fn follows(ways: &[Way<'_>], terms: &[Tree]) -> bool {
    let (Some((&way, later)), [from, to, ..]) = (ways.split_first(), terms) else { return terms.len() == 1 };
    let takes_one = match way {
        Steps(rules) | Step(rules) => is_step(rules, from, to),
        Multistep(rules) => is_multistep(rules, from, to),
        Parallel(rules, None) => is_parallel_step(rules, from, to, &|_| true),
        Parallel(rules, Some(peak)) => {
            let inner: Vec<u32> = peak
                .inner
                .iter()
                .filter_map(|(position, _)| peak.source.at(position))
                .flat_map(Tree::variables)
                .collect();
            is_parallel_step(rules, from, to, &|result| result.variables().all(|it| inner.contains(&it)))
        }
    };
    takes_one && follows(if matches!(way, Steps(_)) { ways } else { later }, &terms[1..]) || follows(later, terms)
}

/// The critical peaks of `inner` rules in `outer` ones: at one position, or at any number of disjoint ones.
fn peaks(inner: &[Rule], outer: &[Rule], is_parallel: bool) -> Vec<Peak> {
    let mut found = Vec::new();
    for (number, rule) in outer.iter().enumerate() {
        let mut partial =
            vec![(Substitution::default(), rule.left.clone(), Vec::<(Position, usize)>::new(), rule.fresh())];
        for (position, part) in rule.left.places().into_iter().filter(|(_, part)| !part.is_variable()) {
            for (unifier, result, chosen, fresh) in partial.clone() {
                let is_free = chosen.iter().all(|(taken, _)| is_parallel && !position.starts_with(taken));
                for (index, own) in inner.iter().enumerate().filter(|_| is_free) {
                    let (own, mut unifier) = (own.shifted(fresh), unifier.clone());
                    if unifier.unify(part, &own.left) {
                        partial.push((
                            unifier,
                            result.with(&position, own.right.clone()),
                            [&chosen[..], &[(position.clone(), index)]].concat(),
                            own.fresh().max(fresh),
                        ));
                    }
                }
            }
        }
        for (unifier, result, inner, _) in partial.into_iter().skip(1) {
            let [source, by_inner, by_outer] =
                canonical([&rule.left, &result, &rule.right].map(|it| unifier.apply(it)).each_ref());
            found.push(Peak { source, by_inner, by_outer, outer: number, inner });
        }
    }
    found
}

/// Requires a valley that goes these ways from the inner result, and from the outer one.
fn closes(valleys: &[Valley], peak: &Peak, inner: &[Way<'_>], outer: &[Way<'_>]) -> Checked {
    let fits = |Valley { sides: [left, right], .. }: &Valley| {
        left.first() == Some(&peak.by_inner)
            && right.first() == Some(&peak.by_outer)
            && left.last() == right.last()
            && follows(inner, left)
            && follows(outer, right)
    };
    require(peak.by_inner == peak.by_outer || valleys.iter().any(fits), "each critical pair closes as it must")
}

/// Confirms that all results of a term can meet again.
pub fn confluent(given: &[Rule], Confluence { added, dropped, rules, criterion, valleys }: &Confluence) -> Checked {
    // Nagele, Felgenhauer and Middeldorp (2015).
    let mut all = given.to_vec();
    for steps in added {
        require(is_sequence(&all, steps), "an added rule only abbreviates steps")?;
        all.push(Rule::new(&steps[0], &steps[steps.len() - 1]));
    }
    require(all.iter().all(Rule::is_proper) && rules.iter().all(|it| all.contains(it)), "there is no other rule")?;
    let joins = |rule: &Rule, [left, right]: &[Vec<Tree>; 2]| {
        is_sequence(rules, left)
            && is_sequence(rules, right)
            && left.last() == right.last()
            && Rule::new(&left[0], &right[0]) == *rule
    };
    require(
        all.iter().all(|it| rules.contains(it) || dropped.iter().any(|sides| joins(it, sides))),
        "a dropped rule is redundant",
    )?;

    let is_left_linear = rules.iter().all(|it| it.left.is_linear());
    let is_linear = is_left_linear && rules.iter().all(|it| it.right.is_linear());
    require(is_left_linear || matches!(criterion, Criterion::KnuthBendix(_)), "no left side repeats a variable")?;
    let each = |is_parallel: bool, holds: &dyn Fn(&Peak) -> Checked| {
        peaks(rules, rules, is_parallel).iter().try_for_each(holds)
    };
    let is_root = |peak: &Peak| peak.inner[0].0.is_empty();
    match criterion {
        // Knuth and Bendix (1970).
        Criterion::KnuthBendix(arguments) => {
            terminating(rules, false, arguments)?;
            each(false, &|peak| closes(valleys, peak, &[Steps(rules)], &[Steps(rules)]))
        }
        // Van Oostrom (1997).
        Criterion::DevelopmentClosed => each(false, &|peak| {
            closes(valleys, peak, &[Multistep(rules)], &[Steps(if is_root(peak) { rules } else { &[] })])
        }),
        // Huet (1980).
        Criterion::StronglyClosed => {
            require(is_linear, "no side repeats a variable")?;
            each(false, &|peak| {
                closes(valleys, peak, &[Steps(rules)], &[Step(rules)]).and(closes(
                    valleys,
                    peak,
                    &[Step(rules)],
                    &[Steps(rules)],
                ))
            })
        }
        // Toyama (1981).
        Criterion::ParallelClosed => {
            each(false, &|peak| closes(valleys, peak, &[Parallel(rules, None)], &[Steps(rules)]))?;
            each(true, &|peak| {
                if is_root(peak) {
                    Ok(())
                } else {
                    closes(valleys, peak, &[Steps(rules)], &[Parallel(rules, Some(peak))])
                }
            })
        }
        // Van Oostrom (2008) for linear rules, and else Zankl, Felgenhauer and Middeldorp (2015).
        Criterion::Labelled(labels) => {
            require(labels.len() == rules.len(), "each rule has a label")?;
            let below = |bound: u64| {
                rules
                    .iter()
                    .zip(labels)
                    .filter(|&(_, &label)| label < bound)
                    .map(|(it, _)| it.clone())
                    .collect::<Vec<_>>()
            };
            each(!is_linear, &|peak| {
                let (k, m) = (peak.inner.iter().map(|&(_, rule)| labels[rule]).max().unwrap_or(0), labels[peak.outer]);
                let [below_k, below_m, to_k, to_m, lesser] = [k, m, k + 1, m + 1, k.max(m)].map(below);
                let [first, second] = if is_linear {
                    [Step(&to_m), Step(&to_k)]
                } else {
                    [Parallel(&to_m, None), Parallel(&to_k, Some(peak))]
                };
                closes(
                    valleys,
                    peak,
                    &[Steps(&below_k), first, Steps(&lesser)],
                    &[Steps(&below_m), second, Steps(&lesser)],
                )
            })
        }
        // Aoto and Toyama (2012).
        Criterion::Modulo(is_reversible, arguments) => {
            require(is_reversible.len() == rules.len(), "each rule is of one kind")?;
            let [ending, cyclic] = [false, true].map(|kind| {
                rules.iter().zip(is_reversible).filter(|it| *it.1 == kind).map(|it| it.0.clone()).collect::<Vec<_>>()
            });
            terminating(&ending, false, arguments)?;
            let is_undone = |rule: &Rule, Valley { sides: [back, _], .. }: &Valley| {
                is_sequence(&cyclic, back) && Rule::new(&back[0], &back[back.len() - 1]) == rule.reversed()
            };
            require(
                cyclic.iter().all(|it| {
                    it.right.is_linear() && it.reversed().is_proper() && valleys.iter().any(|back| is_undone(it, back))
                }),
                "each can be undone",
            )?;
            let both: Vec<Rule> = cyclic.iter().flat_map(|it| [it.clone(), it.reversed()]).collect();
            for peak in peaks(&ending, &[&ending[..], &both].concat(), false) {
                closes(valleys, &peak, &[Steps(&ending), Parallel(&both, None)], &[Steps(&ending)])?;
            }
            let mut below = peaks(&both, &ending, true).into_iter().filter(|peak| !is_root(peak));
            below.try_for_each(|peak| {
                closes(valleys, &peak, &[Steps(&ending), Parallel(&both, Some(&peak))], &[Steps(&ending)])
            })
        }
    }
}

/// Confirms that rules which end give the two sides of each equation one normal form.
pub fn joins(rules: &[Rule], equations: &[Rule]) -> Checked {
    let step = |tree: &Tree| {
        tree.places()
            .into_iter()
            .find_map(|(position, part)| Some(tree.with(&position, rules.iter().find_map(|rule| rule.apply(part))?)))
    };
    let normal = |side: &Tree| std::iter::successors(Some(side.clone()), step).last();
    require(equations.iter().all(|it| normal(&it.left) == normal(&it.right)), "each equation follows")
}

/// Confirms that one term has two results that cannot meet, even if some rules only `may` apply.
pub fn not_confluent(rules: &[Rule], may: &[Rule], Fork([left, right]): &Fork) -> Checked {
    require(is_sequence(rules, left) && is_sequence(rules, right) && left[0] == right[0], "both come from one term")?;
    let [left, right] = [left, right].map(|steps| steps[steps.len() - 1].frozen());
    require(may.iter().all(|rule| !rule.left.is_variable()), "no rule applies everywhere")?;
    require(are_apart(may, &left, &right), "they cannot meet")
}

/// By what is sure to stay of each (Zankl, Felgenhauer and Middeldorp, 2011), by their parts, or by listing all that one can reach.
fn are_apart(rules: &[Rule], left: &Tree, right: &Tree) -> bool {
    let lefts: Vec<&Tree> = rules.iter().map(|rule| &rule.left).collect();
    let capped = |tree: &Tree| cap(&lefts, tree, false, &mut 0);
    let is_stable = !capped(left).is_variable() && !capped(right).is_variable();
    if is_stable
        && (left.root() != right.root()
            || left.arguments().iter().zip(right.arguments()).any(|(a, b)| are_apart(rules, a, b)))
    {
        return true;
    }
    let never_becomes = |from: &Tree, to: &Tree| {
        // No step makes a symbol that neither the term nor a right side has.
        let has = |tree: &Tree, symbol| tree.subterms().any(|part| part.root() == symbol);
        let is_foreign = |part: &Tree| {
            !has(from, part.root()) && rules.iter().all(|it| it.is_proper() && !has(&it.right, part.root()))
        };
        !overlap(&capped(from), to) || to.subterms().any(is_foreign)
    };
    match [left, right].map(|tree| reachable(rules, tree)) {
        [Some(lefts), Some(rights)] => lefts.is_disjoint(&rights),
        [Some(lefts), None] => lefts.iter().all(|it| never_becomes(right, it)),
        [None, Some(rights)] => rights.iter().all(|it| never_becomes(left, it)),
        [None, None] => false,
    }
}

fn reachable(rules: &[Rule], tree: &Tree) -> Option<BTreeSet<Tree>> {
    let (mut found, mut todo) = (BTreeSet::from([tree.clone()]), std::collections::VecDeque::from([tree.clone()]));
    while let Some(tree) = todo.pop_front() {
        for (position, part) in tree.places() {
            for next in rules.iter().filter_map(|rule| rule.apply(part)).map(|result| tree.with(&position, result)) {
                (found.len() < MAX_REACHABLE && next.size(200) < 200 && next.fresh() == 0).then_some(())?;
                todo.extend(found.insert(next.clone()).then_some(next));
            }
        }
    }
    Some(found)
}
