//! Polynomial interpretations (Lankford, 1979).

use super::orders::Decrease;
use crate::polynomial::Polynomial;
use crate::proof::Interpretation;
use crate::tree::{Rule, Symbol, Tree};

impl Interpretation {
    /// The polynomial of a term, unless it is too large.
    pub fn of(&self, tree: &Tree) -> Option<Polynomial> {
        match tree {
            Tree::Variable(number) => Some(Polynomial::variable(*number)),
            Tree::Node(symbol, arguments) => {
                let values: Vec<Polynomial> =
                    arguments.iter().map(|argument| self.of(argument)).collect::<Option<_>>()?;
                self.functions.get(symbol)?.substitute(&|index| values.get(index as usize).cloned())
            }
        }
    }

    /// Whether a symbol never gives less than the least number.
    pub fn is_closed(&self, symbol: Symbol) -> bool {
        self.functions.get(&symbol).is_some_and(|function| function.is_at_least(self.least, self.least))
    }

    /// Whether a symbol gives more whenever this argument is larger.
    pub fn is_monotone(&self, symbol: Symbol, index: usize) -> bool {
        let growth = |function: &Polynomial| function.with_successor(index as u32)?.minus(function);
        self.functions.get(&symbol).and_then(growth).is_some_and(|growth| growth.is_at_least(1, self.least))
    }

    /// Whether it gives a reduction order on terms with these symbols.
    pub fn is_sound(&self, symbols: &[(Symbol, usize)]) -> bool {
        let is_monotone = |symbol: Symbol, arity: usize| (0..arity).all(|index| self.is_monotone(symbol, index));
        symbols.iter().all(|&(symbol, arity)| self.is_closed(symbol) && is_monotone(symbol, arity))
    }

    pub fn compare(&self, Rule { left, right }: &Rule) -> Decrease {
        match self.of(left).and_then(|left| left.minus(&self.of(right)?)) {
            Some(difference) if difference.is_at_least(1, self.least) => Decrease::Strict,
            Some(difference) if difference.is_at_least(0, self.least) => Decrease::Weak,
            _ => Decrease::None,
        }
    }
}
