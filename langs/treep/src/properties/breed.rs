//! Larger samples, at random.
//!
//! Most random terms are ill-typed, or have free names. So the samples that got somewhere are kept, and new ones are
//! made of their parts, as a coverage-guided fuzzer does (Lampropoulos, Hicks and Pierce, 2019).

use super::atoms::{Atoms, COMMON_NAMES};
use super::grammar::{AlternativeId, Grammar, Kind, Shape};
use super::sample::{Place, Sample};
use super::trial::Trial;
use fastrand::Rng;
use rewrite_core::RuleId;
use rustc_hash::FxHashMap;

/// No larger sample is kept, unless the smallest is nearly that large.
const MAX_KEPT_SIZE: u32 = 60;
const MAX_KEPT_OF_A_SIZE: usize = 400;
const MAX_KEPT_OF_A_RULE: usize = 24;

/// The samples that are kept, by their sizes.
#[derive(Default)]
struct Stock {
    by_size: Vec<Vec<Sample>>,
    /// The sizes of which there are any, in order.
    sizes: Vec<usize>,
}

pub struct Breeder<'a> {
    grammar: &'a Grammar,
    random: Rng,
    /// The samples that got through a guard, and the others.
    promising: Stock,
    others: Stock,
    /// For each behaviour that has been seen, the size of the smallest sample with it.
    behaviours: FxHashMap<u64, u32>,
    /// For each rule, by its number: the tries that got through the guards and used it.
    users: Vec<Users>,
    /// How far names and numbers range. The search raises it when it runs short of new samples.
    pub spread: u32,
}

#[derive(Clone, Default)]
struct Users {
    count: u32,
    /// The smallest of them that were kept.
    smallest: Vec<Sample>,
}

/// The names that are bound around a place, and whether a name there would bind.
#[derive(Clone, Default)]
struct Scope {
    names: Vec<i64>,
    is_binding: bool,
}

/// An alternative like `let`, with its children for a name, for its value, and for where it is bound.
#[derive(Clone, Copy)]
struct Let {
    id: AlternativeId,
    name: usize,
    value: usize,
    body: usize,
}

impl Let {
    /// It must take samples like this one for its value and its body.
    fn of(grammar: &Grammar, id: AlternativeId, like: &Sample) -> Option<Let> {
        let alternative = &grammar.alternatives[id];
        let mut fitting =
            (0..alternative.children.len()).filter(|&child| grammar.is_of(alternative.children[child], like));
        let body = fitting.clone().find(|&child| alternative.binders[child].len() == 1)?;
        let name = alternative.binders[body][0];
        let value = fitting.find(|&child| child != name && alternative.binders[child].is_empty())?;
        Some(Let { id, name, value, body })
    }
}

impl<'a> Breeder<'a> {
    pub fn new(grammar: &'a Grammar, seed: u64) -> Breeder<'a> {
        Breeder {
            grammar,
            random: Rng::with_seed(seed),
            promising: Stock::default(),
            others: Stock::default(),
            behaviours: FxHashMap::default(),
            users: Vec::new(),
            spread: 0,
        }
    }

    /// Keeps a sample, if no smaller one has behaved in that way.
    pub fn consider(&mut self, sample: Sample, trial: &Trial) {
        let &Trial { behaviour, is_promising, .. } = trial;
        let used = if trial.is_accepted { &trial.rules[..] } else { &[] };
        for &rule in used {
            let users = self.users_of(rule);
            users.count = users.count.saturating_add(1);
        }
        let size = sample.size;
        let is_known = self.behaviours.get(&behaviour).is_some_and(|&least| least <= size);
        if is_known || size > MAX_KEPT_SIZE + self.grammar.least[self.grammar.root] {
            return;
        }
        self.behaviours.insert(behaviour, size);
        for &rule in used {
            let smallest = &mut self.users_of(rule).smallest;
            smallest.insert(smallest.partition_point(|other| other.size < size), sample.clone());
            smallest.truncate(MAX_KEPT_OF_A_RULE);
        }
        let replaced = self.below(MAX_KEPT_OF_A_SIZE);
        let stock = if is_promising { &mut self.promising } else { &mut self.others };
        let size = size as usize;
        stock.by_size.resize(stock.by_size.len().max(size + 1), Vec::new());
        match stock.by_size[size].len() {
            MAX_KEPT_OF_A_SIZE => stock.by_size[size][replaced] = sample,
            _ => stock.by_size[size].push(sample),
        }
        if let Err(place) = stock.sizes.binary_search(&size) {
            stock.sizes.insert(place, size);
        }
    }

    fn users_of(&mut self, rule: RuleId) -> &mut Users {
        let number = rule.0 as usize;
        self.users.resize(self.users.len().max(number + 1), Users::default());
        &mut self.users[number]
    }

    /// A small sample that used a rule which few others have used.
    fn rare(&mut self) -> Option<Sample> {
        let draws: [usize; 8] = std::array::from_fn(|_| self.below(self.users.len().max(1)));
        let draw = self.random.u32(..) as usize;
        let known = draws.iter().filter_map(|&rule| self.users.get(rule)).filter(|users| !users.smallest.is_empty());
        let rarest = &known.min_by_key(|users| users.count)?.smallest;
        Some(rarest[draw % rarest.len()].clone())
    }

    /// A whole sample. One that is made from nothing has about `reach` parts at most.
    pub fn next(&mut self, reach: u32) -> Sample {
        let Some(mut sample) = self.kept(8).filter(|_| !self.one_in(8)) else {
            let size = self.random.u32(1..=reach);
            return self.fresh(self.grammar.root, size, &Scope::default());
        };
        loop {
            sample = self.changed(&sample);
            if !self.one_in(4) {
                return sample;
            }
        }
    }

    // Only numbers of a fixed width are drawn, so that every machine gets the same.
    fn below(&mut self, count: usize) -> usize {
        self.random.u32(0..count as u32) as usize
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// One of the samples that are kept. Each larger size is less likely, and all the more so for a small `patience`.
    fn kept(&mut self, patience: usize) -> Option<Sample> {
        if self.one_in(4)
            && let Some(sample) = self.rare()
        {
            return Some(sample);
        }
        let is_promising = self.others.sizes.is_empty() || !self.promising.sizes.is_empty() && !self.one_in(16);
        let sizes = if is_promising { self.promising.sizes.len() } else { self.others.sizes.len() };
        let mut rank: usize = 0;
        while !self.one_in(patience) {
            rank += 1;
        }
        let draw = self.random.u32(..) as usize;
        let stock = if is_promising { &self.promising } else { &self.others };
        let alike = &stock.by_size[stock.sizes[rank.checked_rem(sizes)?]];
        Some(alike[draw % alike.len()].clone())
    }

    /// A sample with one change at one place.
    fn changed(&mut self, whole: &Sample) -> Sample {
        let Some((place, scope)) = self.place_in(whole) else { return whole.clone() };
        let part = match self.below(10) {
            0..4 => self.wrapped(&place, &scope),
            4..6 => self.borrowed(place.kind),
            6 => self.part_of(&place.sample, place.kind),
            7 => self.with_shared_part(&place, &scope),
            _ => None,
        };
        let part = part.unwrap_or_else(|| self.small(place.kind, &scope));
        self.grammar.with_part(whole, &place.path, part)
    }

    /// A place, with its scope. The whole of a slot is likelier than any other.
    fn place_in(&mut self, whole: &Sample) -> Option<(Place, Scope)> {
        let grammar = self.grammar;
        let mut place = Place { path: Vec::new(), kind: grammar.root, sample: whole.clone() };
        let mut scope = Scope::default();
        let stops_at_slot = self.one_in(4);
        loop {
            // Each node below is as likely as any other.
            let weights = place.sample.children.iter().map(|child| child.size as usize + 1);
            let own = if place.path.is_empty() { 0 } else { 2 };
            let mut draw = self.below((own + weights.clone().sum::<usize>()).max(1));
            let index =
                weights.into_iter().position(|weight| draw.checked_sub(weight).map(|rest| draw = rest).is_none());
            let Some(index) = index.filter(|_| place.path.is_empty() || !stops_at_slot) else {
                return (!place.path.is_empty()).then_some((place, scope));
            };
            let parent = place.sample;
            scope = self.scope_in(parent.alternative, index, &scope, |binder| parent.children.get(binder));
            place.path.push(index);
            place.kind = grammar.alternatives[parent.alternative].children[index];
            place.sample = parent.children[index].clone();
        }
    }

    fn scope_in<'s>(
        &self,
        id: AlternativeId,
        child: usize,
        outer: &Scope,
        sibling: impl Fn(usize) -> Option<&'s Sample>,
    ) -> Scope {
        let alternative = &self.grammar.alternatives[id];
        let mut scope =
            Scope { names: outer.names.clone(), is_binding: outer.is_binding || alternative.binds_at(child) };
        let mut todo: Vec<&Sample> = alternative.binders[child].iter().filter_map(|&binder| sibling(binder)).collect();
        while let Some(part) = todo.pop() {
            scope.names.extend(matches!(self.grammar.shape(part), Shape::Name(_)).then_some(part.value));
            todo.extend(&part.children);
        }
        scope
    }

    /// A new node, with what stands at a place as one of its children.
    fn wrapped(&mut self, place: &Place, scope: &Scope) -> Option<Sample> {
        let grammar = self.grammar;
        let mut ways = Vec::new();
        for &id in &grammar.kinds[place.kind] {
            let kinds = grammar.alternatives[id].children.iter().enumerate();
            ways.extend(kinds.filter(|&(_, &kind)| grammar.is_of(kind, &place.sample)).map(|(index, _)| (id, index)));
        }
        let (id, index) = *ways.get(self.below(ways.len().max(1)))?;
        Some(self.node(id, scope, |breeder, child, kind, scope| match child == index {
            true => place.sample.clone(),
            false => breeder.companion(kind, &place.sample, scope),
        }))
    }

    /// What stands at a place, and perhaps a rare sample after it, under a binder that names a part which they repeat.
    ///
    /// Random terms seldom use a variable twice, and many mistakes show only then.
    fn with_shared_part(&mut self, place: &Place, scope: &Scope) -> Option<Sample> {
        let grammar = self.grammar;
        let forms: Vec<Let> =
            grammar.kinds[place.kind].iter().filter_map(|&id| Let::of(grammar, id, &place.sample)).collect();
        let form = *forms.get(self.below(forms.len().max(1)))?;
        let mut body = place.sample.clone();
        if let Some(later) = self.rare().and_then(|whole| whole.children.first().cloned())
            && grammar.is_of(place.kind, &later)
        {
            body = self.bound(form, scope, &body, |_| later.clone());
        }
        let mut parts: Vec<Sample> = grammar.places(&body).into_iter().map(|inner| inner.sample).collect();
        parts.retain(|part| !part.children.is_empty() && grammar.is_of(place.kind, part));
        let is_repeated = |part: &&Sample| parts.iter().filter(|other| other.hash == part.hash).count() > 1;
        let repeated: Vec<&Sample> = parts.iter().filter(is_repeated).collect();
        let part = *repeated.get(self.below(repeated.len().max(1)))?;
        Some(self.bound(form, scope, part, |name| grammar.replace_all(&body, part, name)))
    }

    /// A node that binds some name to `value`, in the body that is made for that name.
    fn bound(&mut self, form: Let, scope: &Scope, value: &Sample, body: impl Fn(&Sample) -> Sample) -> Sample {
        let mut name = value.clone();
        self.node(form.id, scope, |breeder, child, kind, scope| match child {
            _ if child == form.value => value.clone(),
            _ if child == form.body => body(&name),
            _ if child == form.name => {
                name = breeder.fresh(kind, 1, scope);
                name.clone()
            }
            _ => breeder.small(kind, scope),
        })
    }

    /// What stands beside `sibling` in a new node: often something like it, or a part of it.
    fn companion(&mut self, kind: Kind, sibling: &Sample, scope: &Scope) -> Sample {
        let found = match self.below(8) {
            _ if scope.is_binding => None,
            0..3 => self.borrowed(kind),
            3 => self.part_of(sibling, kind),
            _ => None,
        };
        found.unwrap_or_else(|| self.small(kind, scope))
    }

    /// A part of a sample that is kept, and often the whole of one of its slots.
    fn borrowed(&mut self, kind: Kind) -> Option<Sample> {
        let donor = self.kept(4)?;
        let slot = donor.children.get(self.below(donor.children.len().max(1)))?;
        if self.grammar.is_of(kind, slot) && !self.one_in(3) {
            return Some(slot.clone());
        }
        self.part_of(slot, kind)
    }

    fn part_of(&mut self, sample: &Sample, kind: Kind) -> Option<Sample> {
        let mut fitting = Vec::new();
        let mut todo = vec![sample];
        while let Some(part) = todo.pop() {
            fitting.extend(self.grammar.is_of(kind, part).then_some(part));
            todo.extend(&part.children);
        }
        fitting.get(self.below(fitting.len().max(1))).map(|&part| part.clone())
    }

    fn small(&mut self, kind: Kind, scope: &Scope) -> Sample {
        let size = [1, 1, 1, 1, 2, 3, 4, 6][self.below(8)];
        self.fresh(kind, size, scope)
    }

    /// A sample of about `size` parts, made from nothing.
    fn fresh(&mut self, kind: Kind, size: u32, scope: &Scope) -> Sample {
        let grammar = self.grammar;
        let size = size.max(grammar.least[kind]);
        let weight = |&id: &AlternativeId| match grammar.alternatives[id].shape {
            _ if grammar.least_of(id) > size => 0,
            _ if !grammar.alternatives[id].children.is_empty() => 8 * size as usize,
            Shape::Name(sort) if scope.names.iter().any(|&name| grammar.atoms.is_of(sort, name)) => 32,
            Shape::Name(_) => 1,
            _ => 8,
        };
        let mut draw = self.below(grammar.kinds[kind].iter().map(weight).sum());
        let is_drawn = |id: &&AlternativeId| draw.checked_sub(weight(id)).map(|rest| draw = rest).is_none();
        let id = grammar.kinds[kind].iter().find(is_drawn).copied().unwrap_or(grammar.kinds[kind][0]);
        let mut spare = size - grammar.least_of(id);
        let mut left = grammar.alternatives[id].children.len() as u32;
        self.node(id, scope, |breeder, _, kind, scope| {
            let share = if left == 1 { spare } else { breeder.random.u32(0..=2 * spare / left) };
            let child = breeder.fresh(kind, grammar.least[kind] + share, scope);
            spare = spare.saturating_sub(child.size - grammar.least[kind]);
            left -= 1;
            child
        })
    }

    /// A node whose children `make` gives, those that bind first.
    fn node(
        &mut self,
        id: AlternativeId,
        scope: &Scope,
        mut make: impl FnMut(&mut Self, usize, Kind, &Scope) -> Sample,
    ) -> Sample {
        let alternative = &self.grammar.alternatives[id];
        let mut children: Vec<Option<Sample>> = vec![None; alternative.children.len()];
        for are_binders in [true, false] {
            for (index, &kind) in
                alternative.children.iter().enumerate().filter(|&(index, _)| alternative.binds_at(index) == are_binders)
            {
                let scope = self.scope_in(id, index, scope, |binder| children[binder].as_ref());
                children[index] = Some(make(self, index, kind, &scope));
            }
        }
        let value = self.value(alternative.shape, scope);
        self.grammar.sample(id, value, children.into_iter().flatten().collect())
    }

    fn value(&mut self, shape: Shape, scope: &Scope) -> i64 {
        match shape {
            Shape::Name(sort) => self.name(sort, scope),
            Shape::String => self.string(),
            Shape::Number => self.number(),
            _ => 0,
        }
    }

    fn name(&mut self, sort: Option<usize>, scope: &Scope) -> i64 {
        let atoms = &self.grammar.atoms;
        let bound: Vec<i64> = scope.names.iter().copied().filter(|&name| atoms.is_of(sort, name)).collect();
        if !scope.is_binding && !bound.is_empty() && !self.one_in(16) {
            return bound[self.below(bound.len())];
        }
        let pool = atoms.pool(sort);
        let common = pool[self.below(pool.len().min(COMMON_NAMES))];
        match self.below(16) {
            0 => atoms.primed(common, self.random.u32(1..=2)),
            1 => atoms.primed(pool[self.below(pool.len())], self.random.u32(0..=self.spread)),
            _ => common,
        }
    }

    fn string(&mut self) -> i64 {
        if self.one_in(2) {
            return self.below(self.grammar.atoms.strings.len()) as i64;
        }
        let longest = [2, 2, 4, 8, 16, 40, 300][self.below(7)];
        Atoms::made_up_string(self.random.u32(1..=longest), self.random.u32(..))
    }

    fn number(&mut self) -> i64 {
        let own = &self.grammar.atoms.numbers;
        let furthest = 1000 * (1 + i64::from(self.spread));
        match self.below(10) {
            0..5 => self.random.i64(0..=2),
            5 | 6 if !own.is_empty() => own[self.below(own.len())] + self.random.i64(-1..=1),
            5..9 => self.random.i64(-10..=10),
            _ => self.random.i64(-furthest..=furthest),
        }
    }
}
