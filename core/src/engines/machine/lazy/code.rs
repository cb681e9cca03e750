//! The lazy machine's instructions.
//!
//! A call's registers are a window on one stack, filled without gaps: the arguments, then the
//! captured variables. A thunk is a call that has not been made yet, with those as its children.
//! An instruction that meets a thunk evaluates it, and then runs again.

#![expect(
    missing_docs,
    reason = "only their compiler and two engines see these, and the groups of instructions are explained"
)]

use crate::runtime::RuleId;
use crate::terms::{Arithmetic, Form, Key, Term};
use rustc_hash::FxHashMap;

pub type Reg = u16;
pub type Address = u32;
pub type FunctionId = u32;
/// An expression, by its language's numbering.
pub type ExprId = usize;

pub const FAIL: Term = Form::new(0).constant();
pub const CUT: Form = Form::new(2);
/// The label of its code, then what it captured.
pub const CLOSURE: Form = Form::new(3);
/// A choice whose left side is a function.
pub const CHOICE: Form = Form::new(4);

/// Calls and cells with this many operands or fewer name their registers.
pub const NAMED: usize = 4;

pub const HALT: Address = 0;
/// Stores the value in register 1 in the thunk in register 0.
pub const UPDATE: Address = 1;
/// Compiles a function on its first call.
pub const LINK: Address = 2;
/// Applies register 0 to register 1.
pub const APPLY: Address = 3;
/// Goes on from what the left side of a choice has made of its argument.
pub const DISTRIBUTE: Address = 4;
/// Compares registers 0 and 1.
pub const COMPARE: Address = 5;
pub const COMPARE_NEXT: Address = 6;
/// Evaluates every part of register 0.
pub const FORCE: Address = 7;
/// Returns the value of register 0.
pub const RETURN: Address = 9;
/// Evaluates register 0, and whatever is under its cuts.
pub const UNCUT: Address = 10;
/// Throws register 0, from the place in register 1.
pub const THROW: Address = 11;
/// Evaluates register 1. If that throws, the handler in register 0 gets the exception.
pub const CATCH: Address = 12;
/// Where that evaluation returns to. So a frame with this address marks a `catch`.
pub const CATCH_RETURN: Address = 13;
/// Goes on from what a handler has made of an exception. It is the last routine.
pub const HANDLED: Address = 14;
const ROUTINES: [Op; 15] = [
    Op::Halt,
    Op::Update,
    Op::Link,
    Op::Enter,
    Op::Distribute,
    Op::Compare,
    Op::CompareNext,
    Op::Force,
    Op::ForceNext,
    Op::Return { reg: 0 },
    Op::Uncut,
    Op::Throw,
    Op::Catch,
    Op::Return { reg: 1 },
    Op::Handled,
];

/// The functions whose code is [`APPLY`], [`THROW`] and [`CATCH`].
pub const APPLICATION: FunctionId = 0;
pub const THROWING: FunctionId = 1;
pub const CATCHING: FunctionId = 2;
/// Added to the label of a thunk while it is being evaluated.
pub const BUSY: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Constructor(Key),
    Thunk(FunctionId),
    Closure(FunctionId),
    Cut,
    Choice,
}

#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Op {
    // Matching. A test goes on to the next instruction, or else to `otherwise`. Those that take a
    // term apart fill the registers from `used`.
    Unpack { reg: Reg, used: Reg, from: u8, to: u8, key: Key, otherwise: Address },
    Unpack1 { reg: Reg, used: Reg, key: Key, otherwise: Address },
    Unpack2 { reg: Reg, used: Reg, key: Key, otherwise: Address },
    /// Goes to the instruction that a table has for the key.
    Switch { reg: Reg, used: Reg, table: u32, otherwise: Address },
    IfLiteral { reg: Reg, used: Reg, literal: u32, otherwise: Address },
    IfType { reg: Reg, used: Reg, name: u32, otherwise: Address },
    /// Takes a constructed value's last argument off.
    Split { reg: Reg, used: Reg, otherwise: Address },
    /// For a register that has been evaluated.
    IfNotFail { reg: Reg, otherwise: Address },
    /// Judges the left side of a choice. A cut is taken off, and goes on as any other value does.
    Choose { reg: Reg, on_fail: Address, on_function: Address },
    Jump { to: Address },

    // Building.
    Constant { into: Reg, term: Term },
    Global { into: Reg, index: u32 },
    Move { into: Reg, reg: Reg },
    /// The operands are `count` entries of the table, from `first`.
    Build { into: Reg, count: u16, first: u32, cell: u32 },
    Construct { into: Reg, count: u8, args: [Reg; 3], key: Key },
    Suspend { into: Reg, count: u8, args: [Reg; 3], function: FunctionId },
    /// Gives a recursive definition's placeholder its value.
    Tie { placeholder: Reg, reg: Reg },

    // Evaluating. A callee's window starts at `frame`, which is where its result arrives.
    Evaluate { reg: Reg, frame: Reg },
    /// Evaluates an operand. If it fails, so does the operator, whose result belongs in `into`.
    Operand { reg: Reg, used: Reg, into: Reg, done: Address },
    Calculate { operation: Arithmetic, into: Reg, args: [Reg; 2], used: Reg, site: u32 },
    Equal { into: Reg, args: [Reg; 2], used: Reg, site: u32 },
    Negate { reg: Reg },
    /// Evaluates every part of a register, as [`FORCE`] does.
    ForceAll { frame: Reg, reg: Reg },
    Show { reg: Reg },
    Hash { reg: Reg },
    Text { into: Reg, args: [Reg; 2], used: Reg, site: u32 },
    Call { frame: Reg, args: [Reg; NAMED], function: FunctionId },
    Tail { args: [Reg; NAMED], function: FunctionId },
    Apply { frame: Reg, args: [Reg; 2], site: u32 },
    TailApply { args: [Reg; 2], site: u32 },
    /// Moves `count` registers from `from` to the start of the window.
    Shift { from: Reg, count: u16 },
    /// Evaluates a register, and returns its value.
    Return { reg: Reg },
    Fire { rule: RuleId, used: Reg },
    /// Counts towards the step limit, before a call that could recur without any rule applying.
    Spin { used: Reg },

    // The built-in routines.
    Halt, Update, Link, Enter, Distribute, Compare, CompareNext, Force, ForceNext, Uncut, Throw, Catch, Handled,
}

/// An expression applied to some arguments.
#[derive(Clone, Copy)]
pub struct Function {
    pub expr: ExprId,
    pub arguments: usize,
    /// Once it has code: how many registers it starts with, and the most that it fills.
    pub inputs: usize,
    pub width: usize,
}

pub struct Code {
    pub ops: Vec<Op>,
    pub functions: Vec<Function>,
    /// Where each function's code is, or [`LINK`].
    pub entries: Vec<Address>,
    ids: FxHashMap<(ExprId, usize), FunctionId>,
    pub tables: Vec<FxHashMap<Key, Address>>,
    pub literals: Vec<Term>,
    pub operands: Vec<Reg>,
    pub cells: Vec<Cell>,
    /// How many arguments each call has, if those are more than it names.
    pub long_calls: FxHashMap<Address, Reg>,
    /// The functions that have code, in its order.
    pub linked: Vec<FunctionId>,
    /// Whether a constructor evaluates its arguments.
    pub has_strict_data: bool,
}

impl Default for Code {
    fn default() -> Code {
        Code {
            ops: ROUTINES.into(),
            functions: vec![Function { expr: 0, arguments: 2, inputs: 2, width: 4 }; 3],
            entries: vec![APPLY, THROW, CATCH],
            ids: FxHashMap::default(),
            tables: Vec::new(),
            literals: Vec::new(),
            operands: Vec::new(),
            cells: Vec::new(),
            long_calls: FxHashMap::default(),
            linked: Vec::new(),
            has_strict_data: false,
        }
    }
}

impl Code {
    /// The function for `expr` applied to this many arguments. It has no code until it is called.
    pub fn function(&mut self, expr: ExprId, arguments: usize) -> FunctionId {
        *self.ids.entry((expr, arguments)).or_insert_with(|| {
            self.functions.push(Function { expr, arguments, inputs: 0, width: 0 });
            self.entries.push(LINK);
            self.functions.len() as FunctionId - 1
        })
    }

    pub fn here(&self) -> Address {
        self.ops.len() as Address
    }

    /// Whether an instruction belongs to a function whose registers can all be named by a byte.
    pub fn is_narrow(&self, pc: Address) -> bool {
        let count = self.linked.partition_point(|&function| self.entries[function as usize] <= pc);
        self.linked[..count].last().is_none_or(|&function| self.functions[function as usize].width < 240)
    }

    pub fn emit(&mut self, op: Op) -> Address {
        self.ops.push(op);
        self.here() - 1
    }

    pub fn literal(&mut self, term: Term) -> u32 {
        self.literals.push(term);
        self.literals.len() as u32 - 1
    }

    /// [`Code::land`] for each of `jumps`.
    pub fn land_all(&mut self, jumps: Vec<Address>) {
        for jump in jumps {
            self.land(jump);
        }
    }

    /// Points the first unset jump in the instruction at `at` to the next one to be emitted.
    pub fn land(&mut self, at: Address) {
        let here = self.here();
        if let Op::Unpack { otherwise: to, .. }
        | Op::Unpack1 { otherwise: to, .. }
        | Op::Unpack2 { otherwise: to, .. }
        | Op::Switch { otherwise: to, .. }
        | Op::IfLiteral { otherwise: to, .. }
        | Op::IfType { otherwise: to, .. }
        | Op::Split { otherwise: to, .. }
        | Op::IfNotFail { otherwise: to, .. }
        | Op::Choose { on_function: to @ 0, .. }
        | Op::Choose { on_fail: to, .. }
        | Op::Operand { done: to, .. }
        | Op::Jump { to } = &mut self.ops[at as usize]
        {
            *to = here;
        }
    }
}

/// Up to `N` registers as an instruction names them. The rest repeat the first.
pub fn named<const N: usize>(regs: &[Reg]) -> [Reg; N] {
    std::array::from_fn(|index| regs.get(index).or(regs.first()).copied().unwrap_or(0))
}
