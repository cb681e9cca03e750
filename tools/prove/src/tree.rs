//! First-order terms with variables, matching and unification. The search and the checker share only this.

use std::collections::BTreeSet;
use std::rc::Rc;

/// An index into the problem's signature, perhaps with one of the two flags.
pub type Symbol = u32;
/// On the root of each side of a dependency pair.
pub const MARK: Symbol = 1 << 31;
/// On a constant that stands for the variable with this number.
pub const FROZEN: Symbol = 1 << 30;

pub type Position = Vec<usize>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Tree {
    Variable(u32),
    Node(Symbol, Rc<[Tree]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rule {
    pub left: Tree,
    pub right: Tree,
}

#[derive(Clone, Default)]
pub struct Substitution(Vec<(u32, Tree)>);

/// A step of unification (Martelli and Montanari, 1982).
#[derive(Clone, Copy, PartialEq)]
pub enum Transformation {
    Delete,
    Decompose,
    Orient,
    Eliminate,
    Clash,
    Occurs,
}

impl Tree {
    pub fn node(symbol: Symbol, arguments: impl IntoIterator<Item = Tree>) -> Tree {
        Tree::Node(symbol, arguments.into_iter().collect())
    }

    pub fn root(&self) -> Option<Symbol> {
        if let Tree::Node(symbol, _) = self { Some(*symbol) } else { None }
    }

    pub fn is_variable(&self) -> bool {
        self.root().is_none()
    }

    pub fn arguments(&self) -> &[Tree] {
        if let Tree::Node(_, arguments) = self { arguments } else { &[] }
    }

    /// The same root over other arguments.
    pub fn map(&self, change: impl FnMut(&Tree) -> Tree) -> Tree {
        match self {
            Tree::Node(symbol, arguments) if !arguments.is_empty() => Tree::node(*symbol, arguments.iter().map(change)),
            _ => self.clone(),
        }
    }

    pub fn marked(&self) -> Tree {
        if let Tree::Node(symbol, arguments) = self {
            Tree::Node(symbol | MARK, arguments.clone())
        } else {
            self.clone()
        }
    }

    pub fn unmarked(&self) -> Tree {
        if let Tree::Node(symbol, arguments) = self {
            Tree::Node(symbol & !MARK, arguments.clone())
        } else {
            self.clone()
        }
    }

    /// Itself and all its parts, each before its own.
    pub fn subterms(&self) -> impl Iterator<Item = &Tree> {
        let mut todo = vec![self];
        std::iter::from_fn(move || todo.pop().inspect(|tree| todo.extend(tree.arguments().iter().rev())))
    }

    /// The same with their positions.
    pub fn places(&self) -> Vec<(Position, &Tree)> {
        let mut todo = vec![(Position::new(), self)];
        let mut found = Vec::new();
        while let Some((position, tree)) = todo.pop() {
            todo.extend(
                tree.arguments()
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(index, tree)| ([&position[..], &[index]].concat(), tree)),
            );
            found.push((position, tree));
        }
        found
    }

    pub fn at(&self, position: &[usize]) -> Option<&Tree> {
        position.iter().try_fold(self, |tree, &index| tree.arguments().get(index))
    }

    pub fn with(&self, position: &[usize], part: Tree) -> Tree {
        let Tree::Node(symbol, arguments) = self else { return part };
        let [index, rest @ ..] = position else { return part };
        let mut arguments = arguments.to_vec();
        arguments[*index] = arguments[*index].with(rest, part);
        Tree::node(*symbol, arguments)
    }

    /// How many parts it has, or `most` if it has more.
    pub fn size(&self, most: usize) -> usize {
        self.arguments()
            .iter()
            .fold(1, |size, argument| if size < most { size + argument.size(most - size) } else { size })
    }

    /// Each occurrence, from the left.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.subterms().filter_map(|tree| if let Tree::Variable(number) = tree { Some(*number) } else { None })
    }

    /// Whether no variable occurs twice.
    pub fn is_linear(&self) -> bool {
        let mut seen = BTreeSet::new();
        self.variables().all(|variable| seen.insert(variable))
    }

    /// A number above those of its variables.
    pub fn fresh(&self) -> u32 {
        if let Tree::Variable(number) = self {
            number + 1
        } else {
            self.arguments().iter().map(Tree::fresh).max().unwrap_or(0)
        }
    }

    pub fn instance(&self, value: &mut impl FnMut(u32) -> Tree) -> Tree {
        if let Tree::Variable(number) = self { value(*number) } else { self.map(|tree| tree.instance(value)) }
    }

    pub fn shifted(&self, by: u32) -> Tree {
        self.instance(&mut |number| Tree::Variable(number + by))
    }

    pub fn frozen(&self) -> Tree {
        self.instance(&mut |number| Tree::node(FROZEN | number, []))
    }
}

/// The trees with their variables numbered in order, so that variants become equal.
pub fn canonical<const N: usize>(trees: [&Tree; N]) -> [Tree; N] {
    let mut seen = Vec::new();
    trees.map(|tree| {
        tree.instance(&mut |number| Tree::Variable(rewrite_core::matching::index_or_push(&mut seen, number) as u32))
    })
}

impl Rule {
    /// A rule in canonical form.
    pub fn new(left: &Tree, right: &Tree) -> Rule {
        let [left, right] = canonical([left, right]);
        Rule { left, right }
    }

    pub fn reversed(&self) -> Rule {
        Rule::new(&self.right, &self.left)
    }

    pub fn shifted(&self, by: u32) -> Rule {
        Rule { left: self.left.shifted(by), right: self.right.shifted(by) }
    }

    pub fn fresh(&self) -> u32 {
        self.left.fresh().max(self.right.fresh())
    }

    /// Whether its left side is no variable, and binds all variables.
    pub fn is_proper(&self) -> bool {
        !self.left.is_variable()
            && self.right.variables().all(|variable| self.left.variables().any(|own| own == variable))
    }

    /// What it makes of the top of `tree`.
    pub fn apply(&self, tree: &Tree) -> Option<Tree> {
        Substitution::matching(&self.left, tree).map(|substitution| substitution.apply(&self.right))
    }
}

impl Substitution {
    pub fn get(&self, variable: u32) -> Option<&Tree> {
        self.0.iter().find(|(own, _)| *own == variable).map(|(_, value)| value)
    }

    pub fn apply(&self, tree: &Tree) -> Tree {
        tree.instance(&mut |number| self.get(number).cloned().unwrap_or(Tree::Variable(number)))
    }

    pub fn matching(pattern: &Tree, tree: &Tree) -> Option<Substitution> {
        let mut found = Substitution::default();
        found.extend(pattern, tree).then_some(found)
    }

    /// Binds more variables, so that it makes `tree` of `pattern` too.
    pub fn extend(&mut self, pattern: &Tree, tree: &Tree) -> bool {
        match (pattern, tree) {
            (Tree::Variable(number), _) if let Some(value) = self.get(*number) => value == tree,
            (Tree::Variable(number), _) => {
                self.0.push((*number, tree.clone()));
                true
            }
            (Tree::Node(own, patterns), Tree::Node(other, trees)) => {
                own == other && patterns.iter().zip(&trees[..]).all(|(pattern, tree)| self.extend(pattern, tree))
            }
            _ => false,
        }
    }

    /// The most general unifier.
    pub fn unifying(left: &Tree, right: &Tree) -> Option<Substitution> {
        let mut found = Substitution::default();
        (!clash(left, right) && found.unify(left, right)).then_some(found)
    }

    /// Makes it the most general one below itself that unifies these too.
    pub fn unify(&mut self, left: &Tree, right: &Tree) -> bool {
        self.unify_within(left, right, usize::MAX) == Some(true)
    }

    /// The same, but it gives no answer once a value has `most` parts.
    pub fn unify_within(&mut self, left: &Tree, right: &Tree, most: usize) -> Option<bool> {
        self.unify_telling(left, right, most, &mut |_, _, _, _| {})
    }

    /// Unifies two terms, and gives `tell` each transformation with the equation that it is applied to.
    pub fn unify_telling(
        &mut self,
        left: &Tree,
        right: &Tree,
        most: usize,
        tell: &mut impl FnMut(&Substitution, Transformation, &Tree, &Tree),
    ) -> Option<bool> {
        let [left, right] = [left, right].map(|side| self.resolve(side));
        let value = if left.is_variable() { self.apply(&right) } else { right };
        let step = match (&left, &value) {
            _ if left.arguments().is_empty() && left == value => Transformation::Delete,
            (Tree::Variable(number), _) if value.variables().any(|variable| variable == *number) => {
                Transformation::Occurs
            }
            (Tree::Variable(_), _) => Transformation::Eliminate,
            (_, Tree::Variable(_)) => Transformation::Orient,
            _ if left.root() == value.root() => Transformation::Decompose,
            _ => Transformation::Clash,
        };
        tell(self, step, &left, &value);
        match (step, &left) {
            (Transformation::Clash | Transformation::Occurs, _) => Some(false),
            (Transformation::Orient, _) => self.unify_telling(&value, &left, most, tell),
            (Transformation::Eliminate, &Tree::Variable(number)) => {
                self.bind(number, value);
                let is_small = most == usize::MAX || self.0.iter().all(|(_, value)| value.size(most) < most);
                is_small.then_some(true)
            }
            _ => {
                for (left, right) in left.arguments().iter().zip(value.arguments()) {
                    if !self.unify_telling(left, right, most, tell)? {
                        return Some(false);
                    }
                }
                Some(true)
            }
        }
    }

    /// The value of a bound variable, and any other tree as it is.
    fn resolve(&self, tree: &Tree) -> Tree {
        match tree {
            Tree::Variable(number) => self.get(*number).unwrap_or(tree).clone(),
            Tree::Node(..) => tree.clone(),
        }
    }

    /// Binds one more variable, in the values of the others too.
    fn bind(&mut self, variable: u32, value: Tree) {
        let single = Substitution(vec![(variable, value)]);
        for (_, value) in &mut self.0 {
            *value = single.apply(value);
        }
        self.0.extend(single.0);
    }
}

/// Whether two trees have different symbols at one position.
pub fn clash(left: &Tree, right: &Tree) -> bool {
    let Tree::Node(own, lefts) = left else { return false };
    let Tree::Node(other, rights) = right else { return false };
    own != other || lefts.iter().zip(&rights[..]).any(|(left, right)| clash(left, right))
}

/// Whether two trees have a common instance, if their variables are taken to be different ones.
pub fn overlap(left: &Tree, right: &Tree) -> bool {
    !clash(left, right) && Substitution::unifying(left, &right.shifted(left.fresh())).is_some()
}
