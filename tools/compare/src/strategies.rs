//! Runs a system under a strategy of the textbooks, as the first-order formats do.

use crate::system::{Fixity, Flat, Reading, Spelling, SymbolId, System};
use rewrite_core::plain::{CompiledRule, Condition, PlainRule};
use rewrite_core::{Event, Notation, Result, Runtime, SExpressions, Store, Term, Tracer};
use rewrite_trs::{Strategy, Walk};
use rustc_hash::{FxHashMap, FxHashSet};

/// Hears of a step: the index of its first rule, the offsets of its redexes, and the term after it unless that is too large.
pub type Listener<'a> = dyn FnMut(usize, &[usize], Option<Flat>) -> Result<()> + 'a;

pub fn run(
    runtime: &mut Runtime,
    strategy: Strategy,
    system: &System,
    subject: &Flat,
    max_size: usize,
    listener: &mut Listener<'_>,
) -> Result<()> {
    let names: Vec<Term> = (0..system.symbols.len()).map(|id| runtime.store.symbol(&format!("f{id}"))).collect();
    let spelling = Spelling(
        names.iter().zip(&system.symbols).map(|(&name, symbol)| (name, Fixity::Prefix, symbol.arity)).collect(),
    );
    let ids: FxHashMap<Term, SymbolId> = names.iter().copied().zip(0..).collect();
    let rules = compile(runtime, system, &spelling);
    let reading = Reading { is_curried: false, is_bare: false, operators: FxHashSet::default() };
    let flatten = |store: &Store, term: Term| {
        let mut room = max_size;
        reading.flatten(store, term, |function, _, _| {
            room = room.checked_sub(1)?;
            ids.get(&function).copied()
        })
    };

    let mut depth = 0;
    let mut before = subject.clone();
    let mut observer = |runtime: &mut Runtime, _: &dyn Notation, event: Event<'_>| {
        match event {
            Event::Enter(..) => depth += 1,
            Event::Leave { .. } => depth -= 1,
            Event::Step(step) if depth == 0 => {
                let step = step.whole(&mut runtime.store);
                let offsets: Vec<usize> = step.redexes.iter().map(|path| offset(system, &before, path)).collect();
                let after = flatten(&runtime.store, step.after);
                before = after.clone().unwrap_or_default();
                listener(runtime.meter.blame.map_or(0, |rule| rule.0 as usize), &offsets, after)?;
            }
            _ => {}
        }
        Ok(())
    };
    let start = spelling.build(&mut runtime.store, subject);
    let mut tracer = Tracer::begin(runtime, Some(&mut observer), &SExpressions, start)?;
    Walk::new(runtime, &rules, strategy).normalize(runtime, &mut tracer, start).map(drop)
}

fn compile(runtime: &mut Runtime, system: &System, spelling: &Spelling) -> Vec<CompiledRule> {
    let mut compiled = Vec::new();
    for (index, rule) in system.rules.iter().enumerate() {
        let id = runtime.add_named_rule(None, Some(&index.to_string()));
        let store = &mut runtime.store;
        let patterns = rule.conditions.iter().map(|(_, _, right)| right).chain([&rule.left]);
        let mut symbols: Vec<SymbolId> =
            patterns.flatten().copied().filter(|&id| system.symbol(id).is_variable).collect();
        symbols.sort_unstable();
        symbols.dedup();
        let variables = symbols.iter().map(|&id| spelling.0[id as usize].0).collect();
        let mut term = |flat: &Flat| spelling.build(store, flat);
        let conditions = rule
            .conditions
            .iter()
            .map(|(left, relation, right)| Condition { left: term(left), relation: *relation, right: term(right) })
            .collect();
        let plain = PlainRule { id, left: term(&rule.left), right: term(&rule.right), conditions, variables };
        compiled.push(plain.compile(store));
    }
    compiled
}

/// Where the subterm at `path` begins. The first argument has the index 1.
fn offset(system: &System, flat: &Flat, path: &[usize]) -> usize {
    let mut offset = 0;
    for &index in path {
        offset += 1;
        for _ in 1..index {
            offset = system.end(flat, offset);
        }
    }
    offset
}
