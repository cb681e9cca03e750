//! Sorts. Without them a system only has more terms, so a proof stays one, but a witness may not.

use crate::tree::{Symbol, Tree};
use rewrite_core::Term;
use std::collections::{BTreeMap, HashMap};

/// For each declared symbol, the sorts of its arguments and of its result. It may be declared more than once.
#[derive(Default)]
pub struct Sorts(HashMap<Symbol, Vec<(Vec<Term>, Term)>>);

impl Sorts {
    pub fn declare(&mut self, symbol: Symbol, arguments: Vec<Term>, result: Term) {
        self.0.entry(symbol).or_default().push((arguments, result));
    }

    /// Whether the variables of `tree` can be given sorts that make it well sorted.
    pub fn allow(&self, tree: &Tree) -> bool {
        self.fits(tree, None, &mut BTreeMap::new())
    }

    fn fits(&self, tree: &Tree, wanted: Option<Term>, variables: &mut BTreeMap<u32, Term>) -> bool {
        let symbol = match *tree {
            Tree::Variable(number) => {
                return wanted.is_none_or(|sort| *variables.entry(number).or_insert(sort) == sort);
            }
            Tree::Node(symbol, _) => symbol,
        };
        let Some(declarations) = self.0.get(&symbol) else {
            return tree.arguments().iter().all(|argument| self.fits(argument, None, variables));
        };
        for (sorts, _) in declarations.iter().filter(|(_, result)| wanted.is_none_or(|sort| sort == *result)) {
            let mut attempt = variables.clone();
            let mut arguments = tree.arguments().iter().zip(sorts);
            if arguments.all(|(argument, &sort)| self.fits(argument, Some(sort), &mut attempt)) {
                *variables = attempt;
                return true;
            }
        }
        false
    }
}
