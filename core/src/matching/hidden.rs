//! Rules that an earlier one hides.

use super::pattern::{Pattern, Test};
use crate::runtime::{Result, RuleId, Runtime};
use crate::terms::{Form, Store, deep};
use crate::text::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// How much of a literal is hashed.
const HASHED_PARTS: usize = 64;

/// Warns of each rule that an earlier one leaves nothing to match.
///
/// Each entry says whether its rule applies whenever its pattern matches.
pub fn warn_of_hidden(runtime: &mut Runtime, rules: &[(RuleId, &Pattern, bool)]) -> Result<()> {
    let mut earlier_rules = Tree::default();
    for (index, &(later, pattern, is_sure)) in rules.iter().enumerate() {
        runtime.poll()?;
        let store = &runtime.store;
        let path = path_of(store, pattern);
        let hiding = earlier_rules.as_general_as(&path).into_iter().find(|&rule| rules[rule].1.covers(store, pattern));
        let Some(hiding) = hiding else {
            if is_sure {
                earlier_rules.insert(&path, index);
            }
            continue;
        };
        let (earlier, general, _) = rules[hiding];
        let is_more_specific = !pattern.covers(store, general);
        runtime.warn(warning(runtime, later, earlier, is_more_specific));
    }
    Ok(())
}

fn warning(runtime: &Runtime, later: RuleId, earlier: RuleId, is_more_specific: bool) -> Diagnostic {
    let hidden = runtime.rules.span(later);
    let hiding = runtime.rules.span(earlier);
    let warning = Diagnostic::warning("this rule is hidden by an earlier one, so it never applies")
        .at(hidden)
        .label(hiding, "this one matches all the same terms first");
    let can_swap =
        |&(one, other): &(Span, Span)| one.source == other.source && !one.contains(other) && !other.contains(one);
    match hidden.zip(hiding).filter(can_swap) {
        Some((hidden, hiding)) if is_more_specific => warning
            .help("put the more specific rule first")
            .edit(hidden, runtime.sources.slice(hiding))
            .edit(hiding, runtime.sources.slice(hidden)),
        _ => warning.help("put the more specific rule first, or remove it"),
    }
}

/// What one item of a pattern asks, as far as that tells patterns apart at once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label {
    Anything,
    Literal { hash: u64 },
    Branch { form: Option<Form>, arity: usize },
}

/// The labels of a pattern in pre-order, each with the index that comes after its parts.
type Path = Vec<(Label, usize)>;

fn path_of(store: &Store, pattern: &Pattern) -> Path {
    let mut path = Path::new();
    extend_path(store, pattern, 0, &mut path);
    path
}

fn extend_path(store: &Store, pattern: &Pattern, index: usize, path: &mut Path) {
    let item = pattern.items()[index];
    let label = match item.test {
        Test::All if item.arity > 0 => return deep(|| extend_path(store, pattern, index + 1, path)),
        Test::Equal(literal) => Label::Literal { hash: store.hash(literal, HASHED_PARTS) },
        Test::List => Label::Branch { form: None, arity: item.arity },
        Test::Node(form) => Label::Branch { form: Some(form), arity: item.arity },
        _ => Label::Anything,
    };
    let own = path.len();
    path.push((label, 0));
    if let Label::Branch { .. } = label {
        for child in pattern.children(index) {
            deep(|| extend_path(store, pattern, child, path));
        }
    }
    path[own].1 = path.len();
}

/// A discrimination tree, so that a rule is not held against all the earlier ones. Node 0 is its root.
#[derive(Default)]
struct Tree {
    edges: FxHashMap<(usize, Label), usize>,
    rules: FxHashMap<usize, Vec<usize>>,
}

impl Tree {
    fn insert(&mut self, path: &Path, rule: usize) {
        let mut node = 0;
        for &(label, _) in path {
            let fresh = self.edges.len() + 1;
            node = *self.edges.entry((node, label)).or_insert(fresh);
        }
        self.rules.entry(node).or_default().push(rule);
    }

    /// In order, the rules that ask nothing but what this path does.
    fn as_general_as(&self, path: &Path) -> Vec<usize> {
        let mut found = Vec::new();
        let mut todo = vec![(0, 0)];
        while let Some((node, index)) = todo.pop() {
            let Some(&(label, after)) = path.get(index) else {
                found.extend(self.rules.get(&node).into_iter().flatten());
                continue;
            };
            todo.extend(self.edges.get(&(node, Label::Anything)).map(|&next| (next, after)));
            if label != Label::Anything {
                todo.extend(self.edges.get(&(node, label)).map(|&next| (next, index + 1)));
            }
        }
        found.sort_unstable();
        found
    }
}
