//! Closing a peak in a way that a theorem prescribes.

use crate::clock::Clock;
use crate::proof::{Peak, Valley};
use crate::rewriting::{MAX_SIZE, normalizing, reducts};
use crate::tree::{Rule, Substitution, Tree};
use rustc_hash::FxHashMap;

/// How many terms one stretch may reach, and one step of many redexes.
const MAX_REACHED: usize = 400;
const MAX_RESULTS: usize = 200;
/// How many results a stretch may look at, those that it has seen before included.
const MAX_WORK: usize = 20 * MAX_REACHED;

/// A stretch of one side of a valley. Each may be empty.
#[derive(Clone, Copy)]
pub enum Way<'a> {
    Steps(&'a [Rule]),
    Step(&'a [Rule]),
    /// Some of the steps to a normal form.
    Normalizing(&'a [Rule]),
    Multistep(&'a [Rule]),
    /// With a peak, its results may have only the variables that the inner redexes of that have.
    Parallel(&'a [Rule], Option<&'a Peak>),
}

/// Terms in the order in which they were reached, each with the index of the one before it.
pub struct Reached {
    pub terms: Vec<(Tree, usize)>,
    indices: FxHashMap<Tree, usize>,
}

impl Reached {
    pub fn new(start: &Tree, ways: &[Way<'_>]) -> Reached {
        let mut reached =
            Reached { terms: vec![(start.clone(), 0)], indices: [(start.clone(), 0)].into_iter().collect() };
        for &way in ways {
            let starts = reached.terms.len();
            let mut next = 0;
            let mut work = 0;
            while next < if matches!(way, Way::Steps(_)) { reached.terms.len() } else { starts }
                && reached.terms.len() < starts + MAX_REACHED
                && work < MAX_WORK
            {
                let from = reached.terms[next].0.clone();
                let mut before = next;
                let results = results(way, &from);
                work += results.len();
                for result in results.into_iter().filter(|tree| tree.size(MAX_SIZE) < MAX_SIZE) {
                    let index = *reached.indices.entry(result.clone()).or_insert(reached.terms.len());
                    reached.terms.extend((index == reached.terms.len()).then_some((result, before)));
                    before = if matches!(way, Way::Normalizing(_)) { index } else { before };
                }
                next += 1;
            }
        }
        reached
    }

    pub fn meets(&self, other: &Reached) -> bool {
        self.terms.iter().any(|(tree, _)| other.indices.contains_key(tree))
    }

    pub fn path_to(&self, tree: &Tree) -> Option<Vec<Tree>> {
        let indices =
            std::iter::successors(Some(*self.indices.get(tree)?), |&index| (index > 0).then(|| self.terms[index].1));
        let mut path: Vec<Tree> = indices.map(|index| self.terms[index].0.clone()).collect();
        path.reverse();
        Some(path)
    }
}

fn results(way: Way<'_>, tree: &Tree) -> Vec<Tree> {
    match way {
        Way::Steps(rules) | Way::Step(rules) => reducts(rules, tree).into_iter().map(|reduct| reduct.result).collect(),
        Way::Normalizing(rules) => normalizing(rules, tree)
            .unwrap_or_default()
            .into_iter()
            .take_while(|part| part.size(MAX_SIZE) < MAX_SIZE)
            .collect(),
        Way::Multistep(rules) => {
            at_once(tree, &|part| rules.iter().flat_map(|rule| developed(rules, rule, part)).collect())
        }
        Way::Parallel(rules, peak) => {
            let is_allowed = |result: &Tree| peak.is_none_or(|peak| keeps_to_inner_variables(peak, result));
            at_once(tree, &|part| rules.iter().filter_map(|rule| rule.apply(part)).filter(is_allowed).collect())
        }
    }
}

pub fn keeps_to_inner_variables(peak: &Peak, result: &Tree) -> bool {
    let inner = || peak.inner.iter().filter_map(|(position, _)| peak.source.at(position)).flat_map(Tree::variables);
    result.variables().all(|variable| inner().any(|own| own == variable))
}

fn combinations(choices: impl Iterator<Item = Vec<Tree>>) -> Vec<Vec<Tree>> {
    choices.fold(vec![Vec::new()], |starts, own| {
        starts
            .iter()
            .flat_map(|start| own.iter().map(move |tree| [&start[..], std::slice::from_ref(tree)].concat()))
            .take(MAX_RESULTS)
            .collect()
    })
}

/// The results of replacing any disjoint parts by what `at_root` makes of them.
fn at_once(tree: &Tree, at_root: &dyn Fn(&Tree) -> Vec<Tree>) -> Vec<Tree> {
    let Tree::Node(symbol, arguments) = tree else { return vec![tree.clone()] };
    let inside = combinations(arguments.iter().map(|argument| at_once(argument, at_root)));
    inside.into_iter().map(|arguments| Tree::node(*symbol, arguments)).chain(at_root(tree)).collect()
}

/// A step by `rule` at the root, with a multistep inside each of its variables.
fn developed(rules: &[Rule], rule: &Rule, tree: &Tree) -> Vec<Tree> {
    let Some(values) = Substitution::matching(&rule.left, tree) else { return Vec::new() };
    let choices = (0..rule.fresh())
        .map(|number| values.get(number).map(|value| results(Way::Multistep(rules), value)).unwrap_or_default());
    combinations(choices)
        .into_iter()
        .map(|chosen| rule.right.instance(&mut |number| chosen[number as usize].clone()))
        .collect()
}

/// The shortest sequences from two terms to a common one that are found along these ways.
pub fn join(ends: [&Tree; 2], ways: [&[Way<'_>]; 2]) -> Option<[Vec<Tree>; 2]> {
    let [left, right] = [0, 1].map(|side| Reached::new(ends[side], ways[side]));
    let common = left.terms.iter().filter_map(|(tree, _)| {
        Some([left.path_to(tree).filter(|_| right.indices.contains_key(tree))?, right.path_to(tree)?])
    });
    common.take(20).min_by_key(|[left, right]| left.len() + right.len())
}

/// A valley that goes these ways from the inner result, and from the outer one.
pub fn close(peak: &Peak, inner: &[Way<'_>], outer: &[Way<'_>], clock: &Clock) -> Option<Valley> {
    clock.go_on()?;
    Some(Valley { source: peak.source.clone(), sides: join([&peak.by_inner, &peak.by_outer], [inner, outer])? })
}
