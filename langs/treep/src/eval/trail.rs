//! The rules that made the parts around the last redexes, so that an error can name the rule that it came from.

use rewrite_core::RuleId;
use smallvec::SmallVec;

const REMEMBERED: usize = 8;
/// A position is known by its depth and the end of its path, so that a deep one costs no more.
const TAIL: usize = 32;

struct Origin {
    depth: usize,
    tail: SmallVec<[usize; TAIL]>,
    rule: RuleId,
}

/// The latest last.
#[derive(Default)]
pub struct Trail(Vec<Origin>);

impl Trail {
    /// Notes that a rule has made the part at `path`.
    pub fn add(&mut self, path: &[usize], rule: RuleId) {
        let depth = path.len();
        self.0.retain(|origin| origin.depth < depth || !origin.is_in_line_with(path));
        self.0.drain(..self.0.len().saturating_sub(REMEMBERED));
        self.0.push(Origin { depth, tail: SmallVec::from_slice(&path[depth.saturating_sub(TAIL)..]), rule });
    }

    /// The last rule to make a part that holds `path`.
    pub fn origin(&self, path: &[usize]) -> Option<RuleId> {
        let origin = self.0.iter().rfind(|origin| origin.depth <= path.len() && origin.is_in_line_with(path))?;
        Some(origin.rule)
    }
}

impl Origin {
    /// Whether this position is at, above or below `path`.
    fn is_in_line_with(&self, path: &[usize]) -> bool {
        let start = self.depth - self.tail.len();
        self.tail.iter().zip(path.iter().skip(start)).all(|(own, other)| own == other)
    }
}
