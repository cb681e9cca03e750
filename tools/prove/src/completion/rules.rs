//! The rules that a completion has so far, and normal forms under them.

use crate::index::Index;
use crate::tree::{Rule, Substitution, Tree};
use std::cell::Cell;

/// The most steps to one normal form.
const MAX_STEPS: u32 = 800;

/// Each rule keeps its number, even when others are dropped.
pub struct Rules {
    all: Vec<Option<Rule>>,
    index: Index,
    /// How many terms have been tried, which stands for time, and how many steps are left for this normal form.
    pub work: Cell<u64>,
    fuel: Cell<u32>,
}

impl Rules {
    pub fn new() -> Rules {
        Rules { all: Vec::new(), index: Index::new([].into_iter()), work: Cell::new(0), fuel: Cell::new(0) }
    }

    pub fn get(&self, number: usize) -> Option<&Rule> {
        self.all[number].as_ref()
    }

    pub fn numbered(&self) -> impl Iterator<Item = (usize, &Rule)> {
        self.all.iter().enumerate().filter_map(|(number, rule)| Some((number, rule.as_ref()?)))
    }

    pub fn to_vec(&self) -> Vec<Rule> {
        self.all.iter().flatten().cloned().collect()
    }

    /// How many have ever been added.
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn add(&mut self, rule: Rule) -> usize {
        self.index.insert(self.all.len(), &rule.left);
        self.all.push(Some(rule));
        self.all.len() - 1
    }

    /// Changes the right side of a rule, or with none drops it.
    pub fn set_right(&mut self, number: usize, right: Option<Tree>) {
        self.all[number] = self.all[number].take().zip(right).map(|(rule, right)| Rule { right, ..rule });
    }

    fn matching(&self, tree: &Tree) -> Option<(&Rule, Substitution)> {
        self.work.set(self.work.get() + 1);
        self.index.find_match(tree, &|number| {
            let rule = self.get(number)?;
            Some((rule, Substitution::matching(&rule.left, tree)?))
        })
    }

    pub fn is_normal(&self, tree: &Tree) -> bool {
        tree.arguments().iter().all(|argument| self.is_normal(argument)) && self.matching(tree).is_none()
    }

    /// The normal form by innermost steps, unless it is far away or has `most` parts.
    pub fn normal_form(&self, tree: &Tree, most: usize) -> Option<Tree> {
        self.fuel.set(MAX_STEPS);
        let normal = self.instance(tree, &Substitution::default())?;
        (normal.size(most) < most).then_some(normal)
    }

    /// The normal form of an instance whose `values` are normal.
    fn instance(&self, tree: &Tree, values: &Substitution) -> Option<Tree> {
        if let Tree::Variable(number) = tree {
            return Some(values.get(*number).unwrap_or(tree).clone());
        }
        let mut has_failed = false;
        let tree = tree.map(|argument| {
            let normal = if has_failed { None } else { self.instance(argument, values) };
            has_failed = normal.is_none();
            normal.unwrap_or(Tree::Variable(0))
        });
        if has_failed {
            return None;
        }
        let Some((rule, values)) = self.matching(&tree) else { return Some(tree) };
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        rewrite_core::deep(|| self.instance(&rule.right, &values))
    }

    /// One leftmost-innermost step.
    pub fn step(&self, tree: &Tree) -> Option<Tree> {
        let in_argument = |(index, argument)| Some(tree.with(&[index], self.step(argument)?));
        let inside = tree.arguments().iter().enumerate().find_map(in_argument);
        inside.or_else(|| self.matching(tree).map(|(rule, values)| values.apply(&rule.right)))
    }

    /// A term, and each step to a normal form that [`Rules::normal_form`] has found.
    pub fn steps(&self, tree: &Tree, most: usize) -> Option<Vec<Tree>> {
        let mut terms = vec![tree.clone()];
        while let Some(next) = self.step(terms.last()?) {
            if terms.len() > 4 * MAX_STEPS as usize || next.size(most) >= most {
                return None;
            }
            terms.push(next);
        }
        Some(terms)
    }
}
