//! A Treacle rule, as the kernel's patterns: one for the top, and one for the inside of each hole.

use rewrite_core::matching::{Part, Pattern, Template, Test};
use rewrite_core::{Diagnostic, Order, Path, Result, RuleId, Runtime, Stop, Term, Terms, replace_at};

pub struct Rule {
    pub id: RuleId,
    /// The insides of the holes, each after those within it, and then the top. All have the same slots.
    pub segments: Vec<Segment>,
    /// Each `(? N …)`, in the order in which a match binds them.
    pub sites: Vec<Site>,
    /// Each slot that is replaced, with what. The slot after the last name holds the newref.
    pub replacements: Vec<(usize, Template)>,
}

/// A stretch of pattern without holes, but for the hook `n` that stands for the segment `n`.
pub struct Segment {
    pub pattern: Pattern,
    /// How the hole searches, and where it stands. The top has none.
    pub hole: Option<(Order, Place)>,
}

/// A position in a segment's pattern.
#[derive(Clone)]
pub struct Place {
    pub segment: usize,
    pub path: Path,
}

pub struct Site {
    pub slot: usize,
    pub place: Place,
}

/// What a rule's pattern found.
pub struct Match {
    /// The term of each name.
    pub values: Terms,
    /// Each name's slot with a position that it is bound to, in the order of binding.
    pub positions: Vec<(usize, Path)>,
}

impl Rule {
    /// What a match makes of `term`, with the positions that have changed. The latest binding is replaced first.
    pub fn replace(
        &self,
        runtime: &mut Runtime,
        mut term: Term,
        found: &Match,
        newref: Term,
    ) -> Result<(Term, Vec<Path>)> {
        let mut values = found.values.clone();
        values.push(newref);
        let mut replaced = Vec::<(usize, Path)>::new();
        for (slot, path) in found.positions.iter().rev() {
            let Some((_, template)) = self.replacements.iter().find(|(name, _)| name == slot) else { continue };
            let replacement = template.build(&mut runtime.store, &values);
            let Some(next) = replace_at(&mut runtime.store, term, path, replacement) else {
                let around = replaced.iter().rfind(|(_, outer)| path.starts_with(outer));
                return Err(self.position_is_gone(runtime, *slot, around.map_or(*slot, |(outer, _)| *outer)));
            };
            term = next;
            replaced.push((*slot, path.clone()));
        }
        Ok((term, replaced.into_iter().rev().map(|(_, path)| path).collect()))
    }

    fn position_is_gone(&self, runtime: &mut Runtime, inner: usize, outer: usize) -> Stop {
        let [inner, outer] = [inner, outer].map(|slot| runtime.store.name(self.names()[slot]));
        let error =
            Diagnostic::error(format!("the position of `{inner}` is gone, since `{outer}` was replaced around it"));
        runtime.meter.blame = Some(self.id);
        runtime.failure(error.help("replace only one of two positions that nest"))
    }

    /// Each name with its value.
    pub fn bindings(&self, found: &Match) -> Vec<(Term, Term)> {
        self.names().iter().copied().zip(found.values.iter().copied()).collect()
    }

    /// The atoms that it looks for, and those that it writes.
    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        let items = self.segments.iter().flat_map(|segment| segment.pattern.items());
        let sought = items.filter_map(|item| if let Test::Equal(atom) = item.test { Some(atom) } else { None });
        let parts = self.replacements.iter().flat_map(|(_, template)| template.parts());
        sought.chain(parts.filter_map(|part| if let Part::Constant(atom) = part { Some(*atom) } else { None }))
    }

    /// The match with these values, in which each segment has matched at this position of the subject.
    pub fn match_at(&self, values: Terms, segments: &[Path]) -> Match {
        let position = |Site { slot, place }: &Site| (*slot, [&segments[place.segment][..], &place.path].concat());
        Match { values, positions: self.sites.iter().map(position).collect() }
    }

    /// The index of the top segment.
    pub fn top(&self) -> usize {
        self.segments.len() - 1
    }

    pub fn names(&self) -> &[Term] {
        &self.segments[self.top()].pattern.names
    }

    /// If the whole pattern is one hole with none inside: what it looks for, and in which order.
    pub fn as_local(&self) -> Option<(&Pattern, Order)> {
        match &self.segments[..] {
            [Segment { pattern, hole: Some((order, _)) }, top] if top.pattern.items().len() == 1 => {
                Some((pattern, *order))
            }
            _ => None,
        }
    }
}
