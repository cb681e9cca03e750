//! Going on after an error, which has left calls and nested evaluations unfinished.

use super::{RuleId, Runtime};

/// How far a run was nested.
pub struct Checkpoint {
    frames: usize,
    answers: usize,
    top: usize,
    is_live: bool,
    is_staging: bool,
    depth: u64,
    guard: Option<RuleId>,
    blame: Option<RuleId>,
}

impl Runtime {
    /// The point to go back to, if what comes next fails.
    pub fn checkpoint(&self) -> Checkpoint {
        let Runtime { stacks, meter, .. } = self;
        Checkpoint {
            frames: stacks.frames.len(),
            answers: stacks.answers.len(),
            top: stacks.top,
            is_live: stacks.live,
            is_staging: stacks.staging,
            depth: meter.depth,
            guard: meter.guard,
            blame: meter.blame,
        }
    }

    /// Gives up all that has begun since. The steps stay counted.
    pub fn go_back_to(&mut self, checkpoint: Checkpoint) {
        let Runtime { stacks, meter, .. } = self;
        stacks.frames.truncate(checkpoint.frames);
        stacks.answers.truncate(checkpoint.answers);
        stacks.top = checkpoint.top;
        stacks.live = checkpoint.is_live;
        stacks.staging = checkpoint.is_staging;
        while meter.depth > checkpoint.depth {
            meter.leave();
        }
        meter.guard = checkpoint.guard;
        meter.blame = checkpoint.blame;
    }
}
