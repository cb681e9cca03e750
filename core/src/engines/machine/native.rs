//! What the two machines offer to a back end that makes native code of their instructions.
//!
//! Native code does only what is common, and calls an [`Assistant`] for what needs the store. At anything else it
//! stops *before* the instruction, with the stacks as the interpreter would have them, and the interpreter goes on.

pub use super::assist::{Assistant, Computed, Dispatch, MAX_SETTLING, Picked, Window};
pub use super::code::{Address, Code, Fire, NAMED, Op, Picking, Reg};
pub use super::code::{UNMARKED, WINDOW, guard_state};
use super::cursor::Cursor;
use super::lazy;
use super::liveness::Instructions;
pub use super::liveness::{Liveness, Regs};
use crate::runtime::{Frame, Runtime};
use crate::terms::{Store, Term};
use std::rc::Rc;

/// All instructions of a machine.
#[derive(Clone, Copy)]
pub enum Listing<'a> {
    /// Those of the one that rewrites.
    Eager(&'a Code),
    /// Those of the lazy one.
    Lazy(&'a lazy::Code),
}

impl<'a> Listing<'a> {
    pub(super) fn instructions(self) -> &'a dyn Instructions {
        match self {
            Listing::Eager(code) => code,
            Listing::Lazy(code) => code,
        }
    }
}

/// What to compile.
pub struct Plan<'a> {
    /// All instructions.
    pub code: Listing<'a>,
    /// The registers that each needs.
    pub liveness: &'a Liveness,
    /// How often each has been seen to run. One that has not is left out.
    pub heat: &'a [u32],
    /// False, then true.
    pub truth: [Term; 2],
}

/// What native code keeps of the meter and the cursor, as plain numbers.
#[repr(C)]
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "the others are the fields of that name in the meter or the cursor")]
pub struct Counters {
    /// How many more guards may begin.
    pub ticks: u64,
    /// The word that `Op::BeginGuard` saves.
    pub guard: u64,
    /// A rule's number plus 1, or 0.
    pub blame: u64,
    pub site: u64,
    pub depth: u64,
    pub nested: u64,
    pub nested_since: u64,
    /// The total of steps once the fuel is gone.
    pub horizon: u64,
    /// The highest horizon up to which registers can keep count of shared work.
    pub ceiling: u64,
    /// The bits that are kept of the counts of shared work.
    pub mask: u64,
    pub effects: u64,
    pub nursery_end: u64,
    /// A cell below this address may not be overwritten without telling the collector.
    pub old_end: u64,
}

/// What native code needs of its own machine.
#[derive(Clone, Copy)]
pub enum Support<'a> {
    /// The one that rewrites gives help.
    Eager(Assistant<'a>),
    /// The lazy one has globals.
    Lazy(&'a [Term]),
}

/// All that native code reads and writes. Only a `Tier` makes one, and its machine vouches for what is in it:
/// every live register holds a term of this store, and every frame above the last `HALT` is of this code.
#[non_exhaustive]
#[expect(missing_docs, reason = "each is what the interpreter calls so")]
pub struct State<'a> {
    pub store: &'a mut Store,
    pub values: &'a mut [Term],
    pub frames: &'a mut Vec<Frame>,
    pub support: Support<'a>,
    pub uses: &'a mut [u64],
    pub at: &'a mut Cursor,
    pub counters: &'a mut Counters,
}

/// Native code for some of a machine's instructions.
pub trait Executable {
    /// Where it can start.
    fn entries(&self) -> &[Address];

    /// Runs from one of those, as far as it can.
    fn run(&self, state: State<'_>);
}

/// A compiler to native code.
#[derive(Clone, Copy)]
pub struct Backend {
    /// It gives nothing where there can be no native code.
    pub compile: fn(&Plan<'_>) -> Option<Box<dyn Executable>>,
    /// Whether to compile everything at once, which only a test wants.
    pub is_eager: bool,
}

impl Backend {
    /// Lets the machines that this runtime makes from now on use it.
    pub fn install(self, runtime: &mut Runtime) {
        runtime.backend = Some(Rc::new(self));
    }

    pub(super) fn of(runtime: &Runtime) -> Option<Backend> {
        runtime.backend.as_ref()?.downcast_ref().copied()
    }
}
