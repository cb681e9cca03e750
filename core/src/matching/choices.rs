//! The choices that a match can come back to. A sequence, a context and a bag all leave theirs here.

use super::bindings::{Bindings, Slot};
use smallvec::SmallVec;

/// A stack of saved states, each with the task that takes the next way. They lie end to end, the newest last.
pub struct Choices<Task> {
    /// Where the tasks of each begin.
    starts: SmallVec<[usize; 4]>,
    tasks: Vec<Task>,
    slots: Vec<Slot>,
}

impl<Task: Copy> Choices<Task> {
    pub fn new() -> Choices<Task> {
        Choices { starts: SmallVec::new(), tasks: Vec::new(), slots: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    /// Saves what is still to do, and what is bound. Coming back, `retry` is done first.
    pub fn push(&mut self, tasks: &[Task], retry: Task, bindings: &Bindings) {
        self.starts.push(self.tasks.len());
        self.tasks.extend(tasks.iter().copied().chain([retry]));
        self.slots.extend_from_slice(&bindings.slots);
    }

    /// Goes back to the newest, if there is one.
    pub fn pop(&mut self, tasks: &mut SmallVec<[Task; 4]>, bindings: &mut Bindings) -> bool {
        tasks.clear();
        let Some(start) = self.starts.pop() else { return false };
        self.tasks.drain(start..).for_each(|task| tasks.push(task));
        let first = self.slots.len() - bindings.slots.len();
        bindings.slots.copy_from_slice(&self.slots[first..]);
        self.slots.truncate(first);
        true
    }
}
