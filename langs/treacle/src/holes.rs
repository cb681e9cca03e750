//! Holes: the hooks through which a Treacle pattern searches.
//!
//! Each list carries a note of the holes that may match below it, so a search goes only there.

use crate::rule::{Match, Place, Rule};
use rewrite_core::matching::{Bindings, Hooks, Matcher, RuleIndex};
use rewrite_core::{Order, Path, Result, Runtime, Term, deep};

/// One bit for each hole. Beyond 63 holes some share a bit, which costs only time.
type Holes = u64;
const KNOWN: Holes = 1 << 63;

/// Tells quickly which holes could match where.
pub struct Guide {
    index: RuleIndex,
    /// For each segment of each rule, the holes directly within it, which must match too.
    inner: Vec<Holes>,
    /// The number of each rule's first segment.
    first: Vec<usize>,
}

fn bit(segment: usize) -> Holes {
    1 << (segment % 63)
}

impl Guide {
    pub fn new(runtime: &mut Runtime, rules: &[Rule]) -> Guide {
        runtime.store.forget_notes();
        let mut inner = Vec::new();
        let mut first = Vec::new();
        for rule in rules {
            let start = inner.len();
            first.push(start);
            inner.resize(start + rule.top(), 0);
            for (number, (_, place)) in rule.segments.iter().filter_map(|segment| segment.hole.as_ref()).enumerate() {
                if let Some(holes) = inner.get_mut(start + place.segment) {
                    *holes |= bit(start + number);
                }
            }
        }
        let patterns = rules.iter().flat_map(|rule| &rule.segments[..rule.top()]).map(|segment| &segment.pattern);
        Guide { index: RuleIndex::new(patterns), inner, first }
    }

    /// The holes that may match `term` or a part of it.
    fn within(&self, runtime: &mut Runtime, term: Term) -> Result<Holes> {
        let below = self.below(runtime, term)?;
        let add = |holes: Holes, own: usize| if self.inner[own] & !holes == 0 { holes | bit(own) } else { holes };
        Ok(self.index.candidates(&runtime.store, term).into_iter().fold(below, add))
    }

    /// The holes that may match a proper part of `term`.
    fn below(&self, runtime: &mut Runtime, term: Term) -> Result<Holes> {
        let mut holes = runtime.store.note(term);
        if holes == 0 {
            for index in 0..runtime.store.branches(term).len() {
                let part = runtime.store.field(term, index);
                holes |= deep(|| if term.is_long() { self.below(runtime, part) } else { self.within(runtime, part) })?;
            }
            runtime.store.set_note(term, holes | KNOWN);
        }
        Ok(holes)
    }
}

/// One attempt to match a rule.
pub struct Search<'a> {
    rule: &'a Rule,
    guide: Option<(&'a Guide, usize)>,
    /// For each segment: where it matched, from where its hole stands, last index first.
    found: Vec<Path>,
}

impl<'a> Search<'a> {
    /// A search for `rules[index]`. Without a guide it looks everywhere.
    pub fn new(rules: &'a [Rule], index: usize, guide: Option<&'a Guide>) -> Search<'a> {
        let rule = &rules[index];
        let guide = guide.map(|guide| (guide, guide.first[index]));
        Search { rule, guide, found: vec![Path::new(); rule.segments.len()] }
    }

    /// Matches one segment of the rule against the top of `term`.
    pub fn run(mut self, runtime: &mut Runtime, segment: usize, term: Term) -> Result<Option<Match>> {
        let mut bindings = Bindings::new(self.rule.names().len());
        if !self.here(runtime, segment, term, &mut bindings)? {
            return Ok(None);
        }
        let positions = self.rule.sites.iter().map(|site| (site.slot, self.position(&site.place))).collect();
        Ok(Some(Match { values: bindings.values(&mut runtime.store), positions }))
    }

    fn position(&self, place: &Place) -> Path {
        let hole = self.rule.segments[place.segment].hole.as_ref();
        let mut path = hole.map_or(Path::new(), |(_, hole)| deep(|| self.position(hole)));
        path.extend(self.found[place.segment].iter().rev().chain(&place.path));
        path
    }

    fn here(&mut self, runtime: &mut Runtime, segment: usize, term: Term, bindings: &mut Bindings) -> Result<bool> {
        let mut matcher = Matcher::resume(&self.rule.segments[segment].pattern, 0, term, bindings.clone());
        let is_match = deep(|| matcher.next(runtime, self))?;
        if is_match {
            *bindings = matcher.bindings;
            self.found[segment].clear();
        }
        Ok(is_match)
    }

    /// Searches the elements of `list`, whose first has the index `offset`.
    fn in_elements(
        &mut self,
        runtime: &mut Runtime,
        hole: usize,
        list: Term,
        offset: usize,
        bindings: &mut Bindings,
    ) -> Result<bool> {
        if let Some((guide, first)) = self.guide
            && guide.below(runtime, list)? & bit(first + hole) == 0
        {
            return Ok(false);
        }
        if let Some([left, right]) = runtime.store.halves(list) {
            return Ok(self.in_elements(runtime, hole, left, offset, bindings)?
                || self.in_elements(runtime, hole, right, offset + runtime.store.len(left), bindings)?);
        }
        for index in 0..runtime.store.len(list) {
            if deep(|| self.test(runtime, hole, runtime.store.field(list, index), bindings))? {
                self.found[hole].push(offset + index);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Hooks for Search<'_> {
    /// A hole commits to its first match.
    fn test(&mut self, runtime: &mut Runtime, hole: usize, term: Term, bindings: &mut Bindings) -> Result<bool> {
        runtime.tick()?;
        Ok(match self.rule.segments[hole].hole {
            Some((Order::Outermost, _)) => {
                self.here(runtime, hole, term, bindings)? || self.in_elements(runtime, hole, term, 0, bindings)?
            }
            _ => self.in_elements(runtime, hole, term, 0, bindings)? || self.here(runtime, hole, term, bindings)?,
        })
    }
}
