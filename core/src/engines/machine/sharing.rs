//! Shared work that registers cannot keep count of: it had effects, or its counts are huge, or are wanted by rule.
//!
//! Its counts are then in a table. Of its three registers, the first holds the index, and the second [`UNMARKED`].

use super::code::UNMARKED;
use crate::runtime::{Reading, Result, Runtime, SharedWork};
use crate::terms::Term;

fn enter(runtime: &mut Runtime, work: SharedWork) -> [Term; 3] {
    let stacks = &mut runtime.stacks;
    let index = stacks.free_shared.pop().unwrap_or(stacks.shared.len());
    stacks.shared.resize_with(stacks.shared.len().max(index + 1), Default::default);
    stacks.shared[index] = work;
    [Term::index(index), UNMARKED, UNMARKED]
}

fn reading([total, nested, _]: [Term; 3]) -> Reading {
    Reading::of_steps(total.as_count(), nested.as_count())
}

pub fn begin(runtime: &mut Runtime) -> [Term; 3] {
    enter(runtime, SharedWork { work: runtime.meter.reading(), writes: runtime.output.writes })
}

pub fn end(runtime: &mut Runtime, mut handle: [Term; 3], value: Term) -> [Term; 3] {
    if handle[1] != UNMARKED {
        handle = enter(runtime, SharedWork { work: reading(handle), writes: handle[2].as_count() });
    }
    let shared = &mut runtime.stacks.shared[handle[0].as_index()];
    runtime.meter.subtract(&mut shared.work);
    shared.writes = runtime.output.writes - shared.writes;
    [handle[0], UNMARKED, value]
}

/// Counts the work again and gives its value, unless it has to be done again for its effects.
pub fn reuse(runtime: &mut Runtime, handle: [Term; 3], is_last: bool) -> Result<Option<Term>> {
    let Runtime { stacks, meter, .. } = runtime;
    if handle[1] != UNMARKED {
        return meter.repeat(&reading(handle)).map(|()| Some(handle[2]));
    }
    stacks.free_shared.extend(is_last.then_some(handle[0].as_index()));
    let SharedWork { work, writes } = &stacks.shared[handle[0].as_index()];
    (*writes == 0).then(|| meter.repeat(work).map(|()| handle[2])).transpose()
}
