//! Treacle and Trep against a plain search from the root.

use crate::dice::{Dice, check};
use proptest::prelude::*;
use proptest::test_runner::TestCaseError;
use rewrite::Run;

#[derive(Clone, PartialEq, Debug)]
enum Tree {
    Atom(&'static str),
    List(Vec<Tree>),
    Any,
    Named(&'static str, Box<Tree>),
    Hole(&'static str, Box<Tree>),
    Use(&'static str),
}

type Bound = Vec<(&'static str, Vec<usize>, Tree)>;
type Rule = (Tree, Vec<(&'static str, Tree)>);

impl Tree {
    fn text(&self) -> String {
        match self {
            Tree::Atom(atom) => atom.to_string(),
            Tree::List(parts) => format!("({})", parts.iter().map(Tree::text).collect::<Vec<_>>().join(" ")),
            Tree::Any => "*".into(),
            Tree::Named(name, inner) => format!("(? {name} {})", inner.text()),
            Tree::Hole(kind, inner) => format!("({kind} {})", inner.text()),
            Tree::Use(name) => format!("(? {name})"),
        }
    }

    fn parts(&self) -> &[Tree] {
        if let Tree::List(parts) = self { parts } else { &[] }
    }

    fn matches(&self, term: &Tree, at: &[usize], mut bound: Bound) -> Option<Bound> {
        let below = |index: usize| [at, &[index]].concat();
        match self {
            Tree::Any => Some(bound),
            Tree::List(parts) if matches!(term, Tree::List(others) if others.len() == parts.len()) => parts
                .iter()
                .enumerate()
                .try_fold(bound, |bound, (index, part)| part.matches(&term.parts()[index], &below(index), bound)),
            Tree::Named(name, inner) => {
                bound = inner.matches(term, at, bound)?;
                bound.push((name, at.into(), term.clone()));
                bound.iter().all(|(other, _, value)| other != name || value == term).then_some(bound)
            }
            Tree::Hole(kind, inner) => {
                let here = || inner.matches(term, at, bound.clone());
                let inside = || {
                    term.parts()
                        .iter()
                        .enumerate()
                        .find_map(|(index, part)| self.matches(part, &below(index), bound.clone()))
                };
                if *kind == ":o" { here().or_else(inside) } else { inside().or_else(here) }
            }
            _ => (self == term).then_some(bound),
        }
    }

    fn build(&self, bound: &Bound) -> Tree {
        match self {
            Tree::Use(name) => bound.iter().find(|it| it.0 == *name).unwrap().2.clone(),
            Tree::List(parts) => Tree::List(parts.iter().map(|part| part.build(bound)).collect()),
            _ => self.clone(),
        }
    }

    fn at(&mut self, path: &[usize]) -> Option<&mut Tree> {
        path.iter()
            .try_fold(self, |tree, &index| if let Tree::List(parts) = tree { parts.get_mut(index) } else { None })
    }
}

/// The terms after each of the first steps. It stops where a position is gone.
fn plain_trace(rules: &[Rule], mut term: Tree) -> Vec<String> {
    let step = |term: &Tree| {
        let (bound, replacements) =
            rules.iter().find_map(|(left, right)| Some((left.matches(term, &[], Vec::new())?, right)))?;
        let mut next = term.clone();
        for (name, path, _) in bound.iter().rev() {
            if let Some((_, replacement)) = replacements.iter().find(|it| it.0 == *name) {
                *next.at(path)? = replacement.build(&bound);
            }
        }
        Some(next)
    };
    let trace = std::iter::from_fn(|| step(&term).inspect(|next| term = next.clone()).map(|next| next.text()));
    trace.take(40).take_while(|text| text.len() < 3000).collect()
}

fn agrees(language: &str, program: &str, expected: &[String]) -> Result<bool, TestCaseError> {
    // Where the plain search came to an end, one more step is allowed, which must not be taken.
    let is_cut = expected.len() == 40 || expected.last().is_some_and(|last| last.len() > 300);
    let run = Run::new(language, program).max_steps((expected.len() + usize::from(!is_cut)) as u64);
    for run in [run.clone(), run.collect_eagerly()] {
        let mut trace = Vec::new();
        let watched = run.walk(|step| trace.push(step.after.clone()));
        trace.pop_if(|last| last.len() >= 3000);
        prop_assert_eq!(&trace, expected, "{}", program);
        prop_assert_eq!(run.finish(), watched, "{}", program);
    }
    Ok(expected.len() > 1)
}

fn tree(dice: &mut Dice, depth: usize, widths: (usize, usize), leaf: &mut dyn FnMut(&mut Dice) -> Tree) -> Tree {
    if depth == 0 || dice.roll(4) == 0 {
        leaf(dice)
    } else {
        Tree::List(dice.some(widths.0, widths.1, |dice| tree(dice, depth - 1, widths, leaf)))
    }
}

fn atom(dice: &mut Dice) -> Tree {
    Tree::Atom(dice.pick(&["a", "b", "c"]))
}

fn right_side(dice: &mut Dice, widths: (usize, usize), names: &[&'static str]) -> Tree {
    tree(dice, 2, widths, &mut |dice| {
        if names.is_empty() || dice.roll(2) == 0 { atom(dice) } else { Tree::Use(dice.pick(names)) }
    })
}

#[test]
fn trep_takes_the_steps_of_a_search_from_the_root() {
    check(1500, |dice| {
        let rules: Vec<Rule> = dice.some(1, 5, |dice| {
            let mut unused = vec!["p", "q", "r"];
            let mut names = Vec::new();
            let left = tree(dice, 3, (2, 2), &mut |dice| match unused
                .pop_if(|_| dice.roll(3) == 2)
                .inspect(|&name| names.push(name))
            {
                Some(name) => Tree::Named(name, Box::new(Tree::Any)),
                None => atom(dice),
            });
            (
                Tree::Hole(":o", Box::new(Tree::Named("X", Box::new(left)))),
                vec![("X", right_side(dice, (2, 2), &names))],
            )
        });
        let subject = tree(dice, 6, (2, 2), &mut atom);
        let as_trep = |(left, right): &Rule| {
            let rule = format!("{} = {};\n", &left.text()["(:o (? X ".len()..left.text().len() - 2], right[0].1.text());
            ["p", "q", "r"].iter().fold(rule, |rule, name| {
                rule.replace(&format!("(? {name} *)"), &format!("${name}"))
                    .replace(&format!("(? {name})"), &format!("${name}"))
            })
        };
        agrees(
            "trep",
            &(rules.iter().map(as_trep).collect::<String>() + &subject.text()),
            &plain_trace(&rules, subject),
        )
    });
}

fn pattern(dice: &mut Dice, depth: usize, has_holes: bool, names: &mut Vec<&'static str>) -> Tree {
    tree(dice, depth.min(1), (1, 2), &mut |dice| match dice.roll(if depth == 0 { 2 } else { 6 }) {
        0 => atom(dice),
        1 => Tree::Any,
        2 | 3 if has_holes => {
            Tree::Hole(dice.pick(&[":i", ":o"]), Box::new(pattern(dice, depth - 1, has_holes, names)))
        }
        _ => {
            names.push(dice.pick(&["P", "Q", "R"]));
            Tree::Named(names[names.len() - 1], Box::new(pattern(dice, depth - 1, has_holes, names)))
        }
    })
}

#[test]
fn treacle_takes_the_steps_of_a_search_from_the_root() {
    check(2000, |dice| {
        let has_inner_holes = dice.roll(2) == 0;
        let rules: Vec<Rule> = dice.some(1, 4, |dice| {
            let mut names = vec!["X"];
            let whole = Tree::Named("X", Box::new(pattern(dice, 3, has_inner_holes, &mut names)));
            let replaced: std::collections::BTreeSet<&str> =
                dice.some(1, 2, |dice| dice.pick(&names)).into_iter().collect();
            let replacements = replaced.into_iter().map(|name| (name, right_side(dice, (0, 2), &names))).collect();
            (Tree::Hole(dice.pick(&[":i", ":o"]), Box::new(whole)), replacements)
        });
        let width = dice.pick(&[2, 2, 2, 40]);
        let subject =
            Tree::List(dice.some(width, width, |dice| tree(dice, if width == 2 { 4 } else { 1 }, (1, 3), &mut atom)));
        let text = |(left, right): &Rule| {
            format!(
                "{} -> ({})\n",
                left.text(),
                right.iter().map(|(name, it)| format!("{name} : {} ", it.text())).collect::<String>()
            )
        };
        agrees(
            "treacle",
            &(rules.iter().map(text).collect::<String>() + &subject.text()),
            &plain_trace(&rules, subject),
        )
    });
}
