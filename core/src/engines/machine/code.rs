//! The machine's instructions.
//!
//! A call's registers are a window on one stack. The arguments arrive in the first of them, the
//! result leaves in register 0, and the filled registers never have gaps, so a count is all that
//! the collector needs.

#![expect(missing_docs, reason = "only the native back end sees these, and the groups of instructions are explained")]

use super::host::Progress;
use super::rule::Body;
use super::shape::Signature;
use crate::matching::{PartId, Pattern, Template};
use crate::runtime::RuleId;
use crate::terms::{Arithmetic, Form, Key, Margins, Marks, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::rc::Rc;

pub type Reg = u8;
pub type Address = u32;

/// Calls and lists with this many operands or fewer name their registers.
pub const NAMED: usize = 4;

/// Every register that a byte can name, and room to write [`NAMED`] arguments from the last.
pub const WINDOW: usize = 256 + NAMED;

pub const HALT: Address = 0;
/// Normalizes the term in register 0.
pub const WALK: Address = 1;
/// Normalizes the elements of one half of a long list.
pub const WALK_HALF: Address = 2;
pub const WALK_NEXT: Address = 3;
/// The continuation that gives an answer to the host.
pub const ANSWER: Address = 4;
/// Tries the rules on the term in register 0, whose parts are normal.
pub const ENTER: Address = 5;
/// Goes on with the continuation in register 0, which gets the answer in register 1.
pub const RESUME: Address = 6;
/// The continuation that wants only the first answer.
pub const FIRST: Address = 7;

/// What a procedure of an outermost machine returns if no rule applies. It is no first-order term.
pub const NO_RULE: Term = Term::EMPTY;

/// In the second register of shared work: its counts are not in the registers.
pub const UNMARKED: Term = Term::EMPTY;

/// The liveness, the staging and the innermost guard, as one number for a register.
#[inline]
pub fn guard_state(live: bool, staging: bool, guard: Option<RuleId>) -> Term {
    Term::index(guard.map_or(0, |rule| rule.0 as usize + 1) << 2 | usize::from(staging) << 1 | usize::from(live))
}

#[inline]
pub fn from_guard_state(state: Term) -> (bool, bool, Option<RuleId>) {
    let bits = state.as_index();
    (bits & 1 != 0, bits & 2 != 0, ((bits >> 2) as u32).checked_sub(1).map(RuleId))
}

/// Applying a rule: count it, and poll if it is time to, with `used` registers filled.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Fire {
    pub rule: RuleId,
    pub used: Reg,
}

#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Op {
    // Matching. Each test goes on to the next instruction, or else to `otherwise`.
    IfKey { reg: Reg, key: Key, otherwise: Address },
    IfLength { reg: Reg, len: u8, otherwise: Address },
    IfEqual { reg: Reg, term: Term, otherwise: Address },
    IfSame { reg: Reg, other: Reg, otherwise: Address },
    /// With `takes_integers`, any small integer passes at once.
    IfSort { reg: Reg, sort: u8, takes_integers: bool, otherwise: Address },
    /// Jumps unless a value is plain data that is known to be normal.
    IfNormal { reg: Reg, otherwise: Address },
    /// Tests a list's key, and loads the elements after its head.
    Unpack1 { reg: Reg, into: Reg, key: Key, otherwise: Address },
    Unpack2 { reg: Reg, into: Reg, key: Key, otherwise: Address },
    Load1 { reg: Reg, into: Reg, from: u8 },
    Load2 { reg: Reg, into: Reg, from: u8 },
    Load { reg: Reg, into: Reg, from: u8, count: u8 },
    /// Tests for a list with room for the margins, and loads those, with the whole list between them.
    Spread { reg: Reg, into: Reg, margins: Margins, otherwise: Address },
    /// Looks the key or the small integer up in `count` entries of the table, from `first`.
    Switch { reg: Reg, count: u16, first: u32, otherwise: Address },
    Jump { to: Address },

    // Bags, as the [`Picking`] with this number says.
    /// Takes the next element that may match, and skips two instructions. If there is none, it skips one.
    ///
    /// A long bag is left to the next instruction.
    Pick { picking: u32, used: Reg },
    /// The list of the elements that have not been taken.
    Rest { into: Reg, picking: u32 },
    /// Puts a short bag in order, which is a step unless it is so, and goes to `done`.
    Arrange { reg: Reg, used: Reg, done: Address },

    // Building.
    Constant { into: Reg, term: Term },
    Move { into: Reg, reg: Reg },
    /// A list of the key's head and some registers.
    Cons1 { into: Reg, key: Key, args: [Reg; NAMED] },
    Cons2 { into: Reg, key: Key, args: [Reg; NAMED] },
    Cons3 { into: Reg, key: Key, args: [Reg; NAMED] },
    /// A list of `count` registers from `into`.
    List { into: Reg, count: u8 },
    /// The same with sequences among them, as the [`Splicing`] with this number says.
    Splice { into: Reg, splicing: u32 },
    Node { into: Reg, form: Form, args: [Reg; 2] },
    /// A step on small integers, then on to `done`. Other operands go to the next instruction.
    Calculate { operation: Arithmetic, into: Reg, args: [Reg; 2], used: Reg, done: Address },
    /// A step by one of the language's functions, then on to `done`.
    ///
    /// A result that may not be normal goes to the next instruction. If there is none, that is skipped.
    Compute { function: u8, into: Reg, args: [Reg; NAMED], used: Reg, done: Address },
    /// Goes to `done` unless the host might want to reduce the list.
    SkipIfData { reg: Reg, done: Address },

    // Control. The callee's window starts at `frame`.
    Call { frame: Reg, args: [Reg; NAMED], to: Address },
    Tail { args: [Reg; NAMED], to: Address },
    /// Stands at [`ENTER`], and goes on to the procedure for the term in register 0, if that is known.
    Enter,
    /// Stands at [`RESUME`]. A continuation is a list, whose first element is the address of its code.
    Resume,
    /// Moves `count` registers from `from` to the start of the window.
    Shift { from: Reg, count: u8 },
    Return { reg: Reg },
    Fire { fire: Fire },
    FireCall { fire: Fire, frame: Reg, args: [Reg; NAMED], to: Address },
    FireTail { fire: Fire, args: [Reg; NAMED], to: Address },
    FireReturn { fire: Fire, reg: Reg },
    /// Names the rule for any error that the host raises next.
    Blame { rule: RuleId },

    // Guards. Where plain data is not enough, the next instruction is the host's; else it is skipped.
    /// Saves liveness and the enclosing guard in `into`. The guard of a redex that is not live is staging.
    BeginGuard { into: Reg, live: bool, rule: RuleId },
    /// Goes on if no argument has one of these marks.
    IfUnmarked { args: [Reg; NAMED], marks: Marks, otherwise: Address },
    IfDormant { otherwise: Address },
    SetLive { live: bool },
    /// Takes the steps that are pending in a value, if those are simple.
    Settle { reg: Reg },
    Finish { reg: Reg },
    Equal { into: Reg, args: [Reg; 2], used: Reg },
    And { into: Reg, args: [Reg; 2], used: Reg },
    Not { into: Reg, reg: Reg, used: Reg },
    /// Counts the step of an operator that its first operand decides.
    Step { used: Reg },
    /// For plain data: counts the step that binds it, ends the guard, and goes to `done`.
    Bind { reg: Reg, saved: Reg, used: Reg, done: Address },
    EndGuard { reg: Reg, saved: Reg, otherwise: Address },

    // Shared work, in three registers from `handle`. Each goes to `done`, unless registers are not enough.
    /// Takes down the steps, the nested steps and the effects so far.
    Mark { handle: Reg, done: Address },
    /// Makes the first two what the work took, and the third its value.
    Keep { handle: Reg, reg: Reg, done: Address },
    /// Takes the value, and counts the work again.
    Reuse { handle: Reg, into: Reg, done: Address },

    /// Stands at the address of each routine that the driver has.
    Routine,
    /// Hands over to the driver.
    Slow { task: u32, used: Reg },
}

impl Op {
    /// The rule that this instruction applies.
    pub fn fire(self) -> Option<Fire> {
        let (Op::Fire { fire } | Op::FireCall { fire, .. } | Op::FireTail { fire, .. } | Op::FireReturn { fire, .. }) =
            self
        else {
            return None;
        };
        Some(fire)
    }
}

/// Where the value of a slot is. That of a sequence stays in its list, between the margins.
#[derive(Clone, Copy)]
pub struct Slot {
    pub reg: Reg,
    pub margins: Margins,
    /// The sort that it is known to have.
    pub sort: Option<u8>,
}

impl Slot {
    pub fn whole(reg: Reg) -> Slot {
        Slot { reg, margins: Margins::default(), sort: None }
    }
}

pub type Slots = Rc<[Option<Slot>]>;

/// How some registers make a list.
pub struct Splicing {
    /// For each that holds a sequence, its margins.
    pub pieces: Vec<Option<Margins>>,
    /// The place and the margins of the sequence, if there is just one.
    pub only: Option<(usize, Margins)>,
}

/// The search for an element of a bag, for one piece of a pattern.
pub struct Picking {
    pub bag: Reg,
    /// The index of the element that the piece had last, or 0. The next register gets the element.
    pub index: Reg,
    /// The indices of the elements that the earlier pieces have.
    pub taken: Vec<Reg>,
    /// What is known of the element: its key, an equal term, and whether a later piece wants its like.
    pub key: Option<Key>,
    pub same: Option<Reg>,
    pub is_repeated: bool,
}

impl Picking {
    pub fn reads(&self) -> impl Iterator<Item = Reg> {
        [self.bag, self.index].into_iter().chain(self.taken.iter().copied()).chain(self.same)
    }
}

/// What the driver does on behalf of the code.
pub enum Task {
    /// Compiles a procedure on its first call.
    Link(Signature),
    /// Falls through if the host turns the rule down.
    TryRule {
        rule: usize,
        reg: Reg,
    },
    /// If the term passes the hook, fills `count` registers from `into` and skips an instruction.
    Hook {
        hook: usize,
        reg: Reg,
        into: Reg,
        count: u8,
    },
    /// [`Op::Pick`] in a long bag, for the `item` of a pattern whose bag is `parent`. It skips an instruction if there is an element.
    Pick {
        picking: u32,
        pattern: Rc<Pattern>,
        parent: usize,
        item: usize,
        slots: Slots,
    },
    Build(Build),

    /// Has the host take all steps that are left in a term.
    Evaluate {
        reg: Reg,
        is_live: bool,
    },
    Finish {
        reg: Reg,
    },
    Equal {
        into: Reg,
        args: [Reg; 2],
    },
    And {
        into: Reg,
        args: [Reg; 2],
    },
    /// Shows the host a call that a guard makes, and its value.
    Judge {
        args: [Reg; 2],
    },
    /// Goes to `otherwise` if the host turns the rule down.
    Accept {
        rule: usize,
        progress: Progress<Reg>,
        slots: Slots,
        otherwise: std::cell::Cell<Address>,
    },
    /// Leaves the rule of a relation to the host. Unless it `is_last`, this is a call, with its result in a new register.
    Solve {
        rule: usize,
        progress: Progress<Reg>,
        slots: Slots,
        continuation: Reg,
        is_last: bool,
    },
    /// Starts to measure the work on a part that occurs again later.
    BeginShared {
        handle: Reg,
    },
    /// Keeps the value.
    EndShared {
        handle: Reg,
        reg: Reg,
    },
    /// Takes the kept value and skips an instruction. If it printed, builds the part to run again.
    Reuse {
        handle: Reg,
        is_last: bool,
        build: Build,
    },
}

/// Builds a part of a template without evaluating it.
pub struct Build {
    pub source: Source,
    pub part: PartId,
    pub slots: Slots,
    pub into: Reg,
}

/// A template, and which of its slots hold normal forms.
#[derive(Clone)]
pub struct Source {
    pub body: Rc<Body>,
    /// The template of the rule's guard, if it is that and not the body's.
    pub guard: Option<Rc<Template>>,
}

impl Source {
    pub fn template(&self) -> &Template {
        self.guard.as_deref().unwrap_or(&self.body.template)
    }
}

#[derive(Default)]
pub struct Procedure {
    /// The code, or a [`Task::Link`] until there is any.
    pub entry: Address,
    pub is_linked: bool,
    /// The instructions to redirect once there is.
    pub callers: Vec<Address>,
}

/// How to call a procedure on a term that has been built.
#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub address: Address,
    /// The index of the first argument among the term's elements. `None` passes the term itself.
    pub first: Option<u8>,
    /// Whether all its rules have an operator second.
    pub is_infix: bool,
}

#[derive(Default)]
pub struct Code {
    pub ops: Vec<Op>,
    pub table: Vec<(u64, Address)>,
    pub tasks: Vec<Rc<Task>>,
    pub splicings: Vec<Splicing>,
    pub pickings: Vec<Picking>,
    /// Where loops and continuations start. A jump back is a tail call, so all other jumps go forwards.
    pub labels: Vec<Address>,
    /// How many arguments each call has, if those are more than it names.
    pub long_calls: FxHashMap<Address, Reg>,
    pub procedures: FxHashMap<Signature, Procedure>,
    /// The procedures without code that the newest code calls.
    pub called: FxHashSet<Signature>,
    /// For terms that turn up at run time: their procedure, if any.
    pub by_key: FxHashMap<Key, Option<Entry>>,
}

impl Code {
    pub fn new() -> Code {
        let mut ops = vec![Op::Routine; ENTER as usize];
        ops.extend([Op::Enter, Op::Resume, Op::Return { reg: 1 }]);
        Code { ops, ..Code::default() }
    }

    pub fn here(&self) -> Address {
        self.ops.len() as Address
    }

    /// Where each procedure starts.
    pub fn starts(&self) -> impl Iterator<Item = Address> {
        let linked = self.procedures.values().filter(|procedure| procedure.is_linked);
        linked.map(|procedure| procedure.entry).chain([ENTER, RESUME, FIRST]).chain(self.labels.iter().copied())
    }

    /// How many arguments stand in a row for the call at `pc`.
    pub fn long_call(&self, pc: Address) -> Reg {
        self.long_calls.get(&pc).copied().unwrap_or(0)
    }

    pub fn emit(&mut self, op: Op) -> Address {
        self.ops.push(op);
        self.here() - 1
    }

    pub fn slow(&mut self, task: Task, used: Reg) -> Address {
        self.tasks.push(Rc::new(task));
        self.emit(Op::Slow { task: self.tasks.len() as u32 - 1, used })
    }

    pub fn splice(&mut self, into: Reg, pieces: Vec<Option<Margins>>) -> Address {
        let mut sequences = pieces.iter().enumerate().filter_map(|(at, piece)| Some((at, (*piece)?)));
        let only = sequences.next().filter(|_| sequences.next().is_none());
        self.splicings.push(Splicing { pieces, only });
        self.emit(Op::Splice { into, splicing: self.splicings.len() as u32 - 1 })
    }

    /// Emits the return of a constant.
    pub fn give(&mut self, term: Term) {
        self.emit(Op::Constant { into: 0, term });
        self.emit(Op::Return { reg: 0 });
    }

    /// Emits the loading of some children of a term.
    pub fn load(&mut self, reg: Reg, into: Reg, children: Range<usize>) {
        let from = children.start as u8;
        self.emit(match children.len() {
            0 => return,
            1 => Op::Load1 { reg, into, from },
            2 => Op::Load2 { reg, into, from },
            count => Op::Load { reg, into, from, count: count as u8 },
        });
    }

    /// Emits a jump that is taken if a register has this key.
    pub fn jump_if_key(&mut self, reg: Reg, key: Key) -> Address {
        self.emit(Op::IfKey { reg, key, otherwise: self.here() + 2 });
        self.emit(Op::Jump { to: 0 })
    }

    /// Emits a jump that is taken if a register holds this term.
    pub fn jump_if_equal(&mut self, reg: Reg, term: Term) -> Address {
        self.emit(Op::IfEqual { reg, term, otherwise: self.here() + 2 });
        self.emit(Op::Jump { to: 0 })
    }

    /// Emits the jumps that are taken if one of some registers has one of these marks.
    pub fn jump_if_marked(&mut self, regs: &[Reg], marks: Marks) -> Vec<Address> {
        regs.chunks(NAMED).map(|regs| self.emit(Op::IfUnmarked { args: named(regs), marks, otherwise: 0 })).collect()
    }

    /// Points the jump or call in the instruction at `at` to `target`.
    pub fn patch(&mut self, at: Address, target: Address) {
        match &mut self.ops[at as usize] {
            Op::IfKey { otherwise: to, .. }
            | Op::IfLength { otherwise: to, .. }
            | Op::IfEqual { otherwise: to, .. }
            | Op::IfSame { otherwise: to, .. }
            | Op::IfSort { otherwise: to, .. }
            | Op::IfNormal { otherwise: to, .. }
            | Op::Arrange { done: to, .. }
            | Op::IfUnmarked { otherwise: to, .. }
            | Op::IfDormant { otherwise: to }
            | Op::Spread { otherwise: to, .. }
            | Op::Unpack1 { otherwise: to, .. }
            | Op::Unpack2 { otherwise: to, .. }
            | Op::Switch { otherwise: to, .. }
            | Op::EndGuard { otherwise: to, .. }
            | Op::Calculate { done: to, .. }
            | Op::Compute { done: to, .. }
            | Op::SkipIfData { done: to, .. }
            | Op::Bind { done: to, .. }
            | Op::Mark { done: to, .. }
            | Op::Keep { done: to, .. }
            | Op::Reuse { done: to, .. }
            | Op::Jump { to }
            | Op::Call { to, .. }
            | Op::Tail { to, .. }
            | Op::FireCall { to, .. }
            | Op::FireTail { to, .. } => *to = target,
            Op::Slow { task, .. } => {
                if let Task::Accept { otherwise, .. } = &*self.tasks[*task as usize] {
                    otherwise.set(target);
                }
            }
            _ => {}
        }
    }

    /// Points the jump at `at` to the next instruction to be emitted.
    pub fn land(&mut self, at: Address) {
        self.patch(at, self.here());
    }

    /// [`Code::land`] for each of `jumps`.
    pub fn land_all(&mut self, jumps: Vec<Address>) {
        for jump in jumps {
            self.land(jump);
        }
    }

    /// Gives each procedure that the newest code calls, and that has no code, a stub that links it.
    pub fn add_stubs(&mut self) {
        for signature in std::mem::take(&mut self.called) {
            if self.procedures[&signature].entry == 0 {
                let stub = self.slow(Task::Link(signature), 0);
                self.procedures.entry(signature).and_modify(|procedure| procedure.entry = stub);
            }
            let Procedure { entry, callers, .. } = &self.procedures[&signature];
            let entry = *entry;
            let callers = callers.clone();
            for caller in callers {
                self.patch(caller, entry);
            }
        }
    }

    /// Takes back the instructions from `start` on.
    pub fn truncate(&mut self, start: Address) {
        self.ops.truncate(start as usize);
        self.labels.retain(|&label| label < start);
        self.long_calls.retain(|&call, _| call < start);
        self.procedures.values_mut().for_each(|procedure| procedure.callers.retain(|&caller| caller < start));
    }
}

/// Up to [`NAMED`] registers as an instruction names them. The rest repeat the first.
pub fn named(regs: &[Reg]) -> [Reg; NAMED] {
    std::array::from_fn(|index| regs.get(index).or(regs.first()).copied().unwrap_or(0))
}
