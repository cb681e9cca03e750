//! The inner loop.

use super::cells::{build, is_function, label, settled, under_cuts, unpack};
use crate::ast::Expr;
use crate::module::Module;
use crate::printer;
use crate::value::{self, CHOICE, CLOSURE, CUT, FAIL, FUNCTION};
use rewrite_core::machine::lazy::{
    APPLICATION, APPLY, Address, BUSY, CATCH_RETURN, COMPARE, Code, FORCE, FunctionId, Op, RETURN, Reg, UNCUT, UPDATE,
    without_last,
};
use rewrite_core::machine::{Cursor, Profile};
use rewrite_core::{Form, Frame, MAX_FLAT, Result, Runtime, Stacks, Term};

/// Every register that an instruction can name, and room for a whole cell after the last.
pub const WINDOW: usize = (1 << Reg::BITS) + 2 * MAX_FLAT;

/// The note on a value in which every part has been evaluated.
const FORCED: u64 = 1;

pub struct Machine {
    pub stacks: Stacks,
    pub globals: Vec<Term>,
    pub truth: [Term; 2],
    pub at: Cursor,
    /// The function that was called last.
    pub callee: FunctionId,
    /// How many constructed values of the result have been evaluated in full.
    pub forced: usize,
}

pub enum Exit {
    Done,
    Link,
    /// Register 0 holds an exception, and register 1 the place that threw it.
    Thrown,
    StackIsFull,
    OutOfFuel {
        used: Reg,
    },
    /// Native code can start at the next instruction.
    Native,
}

#[inline]
fn window(values: &mut [Term], base: usize) -> Option<&mut [Term; WINDOW]> {
    values.get_mut(base..)?.first_chunk_mut()
}

/// The operator at `site`, on operands that are not both small numbers.
#[cold]
fn calculate(runtime: &mut Runtime, module: &Module, site: u32, operands: [Term; 2]) -> Result<Term> {
    let node = &module.ast[site as usize];
    match node.expr {
        Expr::Primitive(operator, ..) if operands[1] != FAIL => {
            value::calculate(runtime, operator, operands, node.span)
        }
        _ => Ok(FAIL),
    }
}

impl Machine {
    /// Runs until the fuel is gone, at the latest. It keeps the profile only if the machine `IS_HOT`.
    pub fn execute<const IS_HOT: bool>(
        &mut self,
        runtime: &mut Runtime,
        module: &Module,
        code: &Code,
        profile: &mut Profile,
    ) -> Result<Exit> {
        let ops = &code.ops[..];
        let entries = &code.entries[..];
        let values = &mut self.stacks.values[..];
        let frames = &mut self.stacks.frames;
        let truth = self.truth;
        let mut pc = self.at.pc as usize;
        let mut base = self.at.base;
        let mut fuel = self.at.fuel;
        let mut hidden = 0;

        let Some(mut regs) = window(values, base) else { return Ok(Exit::StackIsFull) };

        let exit = 'run: loop {
            macro_rules! exit {
                ($exit:expr) => {
                    break 'run $exit
                };
            }
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(stop) => exit!(Err(stop)),
                    }
                };
            }
            macro_rules! window {
                () => {
                    match window(values, base) {
                        Some(window) => window,
                        None => exit!(Ok(Exit::StackIsFull)),
                    }
                };
            }
            macro_rules! reg {
                ($reg:expr) => {
                    regs[usize::from($reg)]
                };
            }
            macro_rules! goto {
                ($to:expr) => {{
                    pc = $to as usize;
                    continue 'run;
                }};
            }
            macro_rules! step {
                ($used:expr) => {{
                    if fuel == 0 {
                        exit!(Ok(Exit::OutOfFuel { used: $used }));
                    }
                    fuel -= 1;
                }};
            }
            // Work on a value that contains itself never applies a rule, so the limit counts it too.
            macro_rules! hidden_step {
                ($used:expr) => {{
                    step!($used);
                    hidden += 1;
                }};
            }
            macro_rules! entry {
                ($function:expr) => {{
                    self.callee = $function;
                    entries[$function as usize]
                }};
            }
            macro_rules! call {
                ($frame:expr, $to:expr, $back:expr) => {{
                    frames.push(Frame { pc: $back as Address, offset: $frame as u32 });
                    (pc, base) = ($to as usize, base + $frame as usize);
                    regs = window!();
                    continue 'run;
                }};
            }
            macro_rules! give {
                ($value:expr) => {{
                    regs[0] = $value;
                    let frame = frames.pop().unwrap_or_default();
                    (pc, base) = (frame.pc as usize, base - frame.offset as usize);
                    regs = window!();
                    continue 'run;
                }};
            }
            // The value in a register, without its cuts if `$uncut`. It may make the instruction run again.
            macro_rules! value {
                ($reg:expr, $used:expr, $uncut:expr) => {{
                    let mut value = reg!($reg);
                    if value.is(Form::THUNK) {
                        value = settled(&runtime.store, value);
                        reg!($reg) = value;
                        if value.is(Form::THUNK) {
                            reg!($used) = value;
                            call!($used, RETURN, pc);
                        }
                    }
                    if $uncut && value.is(CUT) {
                        value = attempt!(under_cuts(runtime, value));
                        // Starting again from the first cut for each thunk would take quadratic time.
                        if value.is(Form::THUNK) {
                            reg!($used) = value;
                            call!($used, UNCUT, pc);
                        }
                    }
                    value
                }};
            }
            macro_rules! pass {
                ($args:expr, $frame:expr) => {{
                    let arguments = $args.map(|arg| reg!(arg));
                    regs[usize::from($frame)..][..arguments.len()].copy_from_slice(&arguments);
                }};
            }
            macro_rules! require {
                ($test:expr, $otherwise:expr) => {
                    if !$test {
                        goto!($otherwise)
                    }
                };
            }
            macro_rules! constructed {
                ($reg:expr, $used:expr, $key:expr, $otherwise:expr) => {{
                    let value = if reg!($reg).key() == $key { reg!($reg) } else { value!($reg, $used, true) };
                    require!(value.key() == $key, $otherwise);
                    value
                }};
            }

            if IS_HOT && profile.hands_over(pc) {
                exit!(Ok(Exit::Native));
            }
            match ops[pc] {
                Op::Unpack { reg, used, from, to, key, otherwise } => {
                    let value = constructed!(reg, used, key, otherwise);
                    for index in from..to {
                        regs[usize::from(used) + usize::from(index - from)] = runtime.store.field(value, index.into());
                    }
                }
                Op::Unpack1 { reg, used, key, otherwise } => {
                    let value = constructed!(reg, used, key, otherwise);
                    reg!(used) = runtime.store.field(value, 1);
                }
                Op::Unpack2 { reg, used, key, otherwise } => {
                    let value = constructed!(reg, used, key, otherwise);
                    let [_, first, second] = runtime.store.fields(value);
                    reg!(used) = first;
                    regs[usize::from(used) + 1] = second;
                }
                Op::Switch { reg, used, table, otherwise } => {
                    let key = value!(reg, used, true).key();
                    goto!(code.tables[table as usize].get(&key).copied().unwrap_or(otherwise));
                }
                Op::IfLiteral { reg, used, literal, otherwise } => {
                    let value = value!(reg, used, true);
                    require!(runtime.store.equal(value, code.literals[literal as usize]), otherwise);
                }
                Op::IfType { reg, used, name, otherwise } => {
                    let value = value!(reg, used, true);
                    require!(module.has_type(&runtime.store, value, code.literals[name as usize]), otherwise);
                }
                Op::Split { reg, used, otherwise } => {
                    let value = value!(reg, used, true);
                    let store = &mut runtime.store;
                    require!(value.is_list(), otherwise);
                    reg!(used) = without_last(store, value);
                    regs[usize::from(used) + 1] = store.last(value);
                }
                Op::IfNotFail { reg, otherwise } => require!(reg!(reg) != FAIL, otherwise),
                Op::Choose { reg, on_fail, on_function } => {
                    require!(reg!(reg) != FAIL, on_fail);
                    require!(!is_function(reg!(reg)), on_function);
                    if reg!(reg).is(CUT) {
                        reg!(reg) = runtime.store.field(reg!(reg), 0);
                    }
                }
                Op::Jump { to } => goto!(to),

                Op::Constant { into, term } => reg!(into) = term,
                Op::Global { into, index } => reg!(into) = self.globals[index as usize],
                Op::Move { into, reg } => reg!(into) = reg!(reg),
                Op::Build { into, count, first, cell } => {
                    let operands =
                        code.operands[first as usize..][..count.into()].iter().map(|&reg| reg!(reg)).collect();
                    reg!(into) = build(&mut runtime.store, code.cells[cell as usize], operands);
                }
                Op::Construct { into, count, args: [a, b, c], key } => {
                    let store = &mut runtime.store;
                    let head = key.head();
                    reg!(into) = match count {
                        1 => store.list_with_key(key, [head, reg!(a)]),
                        2 => store.list_with_key(key, [head, reg!(a), reg!(b)]),
                        _ => store.list_with_key(key, [head, reg!(a), reg!(b), reg!(c)]),
                    };
                }
                Op::Suspend { into, count, args: [a, b, c], function } => {
                    let store = &mut runtime.store;
                    let label = Term::label(function);
                    reg!(into) = match count {
                        0 => store.node(Form::THUNK, &[label]),
                        1 => store.node(Form::THUNK, &[label, reg!(a)]),
                        2 => store.node(Form::THUNK, &[label, reg!(a), reg!(b)]),
                        _ => store.node(Form::THUNK, &[label, reg!(a), reg!(b), reg!(c)]),
                    };
                }
                Op::Tie { placeholder, reg } => runtime.store.overwrite(reg!(placeholder), 0, reg!(reg)),

                Op::Evaluate { reg, frame } => reg!(frame) = value!(reg, frame, false),
                Op::Operand { reg, used, into, done } => {
                    if value!(reg, used, true) == FAIL {
                        reg!(into) = FAIL;
                        goto!(done);
                    }
                }
                Op::Calculate { operation, into, args: [a, b], used, site } => {
                    let left = value!(a, used, true);
                    let right = if left == FAIL { FAIL } else { value!(b, used, true) };
                    reg!(into) = match operation.on_small(left, right, truth) {
                        Some(result) => result,
                        None => attempt!(calculate(runtime, module, site, [left, right])),
                    };
                }
                Op::Text { into, args: [a, b], used, site } => {
                    let left = value!(a, used, true);
                    let right = if left == FAIL { FAIL } else { value!(b, used, true) };
                    reg!(into) = attempt!(calculate(runtime, module, site, [left, right]));
                }
                Op::ForceAll { frame, reg } => {
                    reg!(frame) = reg!(reg);
                    call!(frame, FORCE, pc + 1);
                }
                Op::Show { reg } => reg!(reg) = attempt!(printer::show(runtime, reg!(reg))),
                Op::Hash { reg } => reg!(reg) = value::hash(&runtime.store, reg!(reg)),
                Op::Equal { into, args: [a, b], used, site } => {
                    let left = value!(a, used, true);
                    let right = if left == FAIL { FAIL } else { value!(b, used, true) };
                    if !(left.is_symbol() && right.is_symbol() || left.as_small().and(right.as_small()).is_some()) {
                        reg!(into) = left;
                        regs[usize::from(into) + 1] = right;
                        self.at.site = site;
                        call!(into, COMPARE, pc + 1);
                    }
                    reg!(into) = truth[usize::from(runtime.store.equal(left, right))];
                }
                Op::Negate { reg } if reg!(reg) != FAIL => reg!(reg) = truth[usize::from(reg!(reg) == truth[0])],
                Op::Negate { .. } => {}
                Op::Call { frame, args, function } => {
                    pass!(args, frame);
                    call!(frame, entry!(function), pc + 1);
                }
                Op::Tail { args, function } => {
                    pass!(args, 0u16);
                    goto!(entry!(function));
                }
                Op::Apply { frame, args, site } => {
                    pass!(args, frame);
                    self.at.site = site;
                    call!(frame, APPLY, pc + 1);
                }
                Op::TailApply { args, site } => {
                    pass!(args, 0u16);
                    self.at.site = site;
                    goto!(APPLY);
                }
                Op::Shift { from, count } => {
                    regs.copy_within(usize::from(from)..usize::from(from) + usize::from(count), 0)
                }
                Op::Return { reg } => {
                    let value = settled(&runtime.store, reg!(reg));
                    let store = &mut runtime.store;
                    if !value.is(Form::THUNK) {
                        give!(value);
                    }
                    let function = label(store, value);
                    if function >= BUSY {
                        let expr = code.functions[(function - BUSY) as usize].expr;
                        exit!(Err(value::depends_on_itself(module.ast[expr].span)));
                    }
                    regs[0] = value;
                    unpack(store, value, &mut regs[1..]);
                    store.empty(value, Term::label(function + BUSY));
                    call!(1, entry!(function), UPDATE);
                }
                Op::Fire { rule, used } => {
                    step!(used);
                    runtime.meter.count_use(rule);
                }
                Op::Spin { used } => hidden_step!(used),

                Op::Uncut => {
                    let value = value!(0u16, 1u16, false);
                    if !value.is(CUT) {
                        give!(value);
                    }
                    hidden_step!(1);
                    regs[0] = runtime.store.field(value, 0);
                    goto!(UNCUT);
                }
                Op::Halt => exit!(Ok(Exit::Done)),
                Op::Link => exit!(Ok(Exit::Link)),
                Op::Throw => exit!(Ok(Exit::Thrown)),
                Op::Catch => call!(1, RETURN, CATCH_RETURN),
                // The registers hold an exception, its place, and what the handler gave.
                Op::Handled if regs[2] == FAIL => exit!(Ok(Exit::Thrown)),
                Op::Handled => give!(regs[2]),
                Op::Update => {
                    let [thunk, value] = [regs[0], regs[1]];
                    runtime.store.overwrite(thunk, 0, value);
                    give!(value);
                }
                Op::Enter => {
                    let function = value!(0u16, 2u16, true);
                    let store = &mut runtime.store;
                    if function.is(CLOSURE) {
                        regs[0] = regs[1];
                        unpack(store, function, &mut regs[1..]);
                        goto!(entry!(label(store, function)));
                    } else if function.is(CHOICE) {
                        hidden_step!(2);
                        let [left, right] = store.fields(function);
                        regs[0] = right;
                        regs[2] = left;
                        regs[3] = regs[1];
                        call!(2, APPLY, pc + 1);
                    } else if value::constructor(function).is_some() {
                        let fails = code.has_strict_data && value!(1u16, 2u16, false) == FAIL;
                        give!(if fails { FAIL } else { value::extend(&mut runtime.store, function, regs[1]) });
                    } else if function == FAIL {
                        give!(FAIL);
                    }
                    exit!(Err(value::not_a_function(&runtime.store, function, module.ast[self.at.site as usize].span)));
                }
                // The registers hold a choice's right side, its argument, and what the left side gave.
                Op::Distribute => {
                    require!(regs[2] != FAIL, APPLY);
                    let left = regs[2];
                    let store = &mut runtime.store;
                    regs[0] = match left {
                        _ if left.is(CUT) => store.field(left, 0),
                        _ if !is_function(left) => left,
                        _ => {
                            let right = store.node(Form::THUNK, &[Term::label(APPLICATION), regs[0], regs[1]]);
                            store.node(CHOICE, &[left, right])
                        }
                    };
                    goto!(RETURN);
                }
                Op::Compare => {
                    let left = value!(0u16, 2u16, true);
                    let right = if left == FAIL { FAIL } else { value!(1u16, 2u16, true) };
                    if right == FAIL {
                        give!(FAIL);
                    } else if is_function(left) || is_function(right) {
                        exit!(Err(value::functions_compared(module.ast[self.at.site as usize].span)));
                    } else if left.key() != right.key() || runtime.store.len(left) != runtime.store.len(right) {
                        give!(truth[0]);
                    } else if !left.is_list() {
                        give!(truth[usize::from(runtime.store.equal(left, right))]);
                    }
                    regs[..4].copy_from_slice(&[left, right, Term::index(1), truth[1]]);
                }
                // The registers hold both values, the next index, and the verdict so far.
                Op::CompareNext => {
                    hidden_step!(4);
                    if regs[3] != truth[1] {
                        give!(regs[3]);
                    }
                    let index = regs[2].as_index();
                    let store = &runtime.store;
                    let parts = [store.child(regs[0], index), store.child(regs[1], index)];
                    if index + 1 == store.len(regs[0]) {
                        regs[..2].copy_from_slice(&parts);
                        goto!(COMPARE);
                    }
                    regs[2..5].copy_from_slice(&[Term::index(index + 1), parts[0], parts[1]]);
                    call!(3, COMPARE, pc);
                }
                Op::Force => {
                    let value = value!(0u16, 1u16, true);
                    if !value.is_list() || runtime.store.note(value) == FORCED {
                        give!(if is_function(value) { FUNCTION } else { value });
                    }
                    regs[..3].copy_from_slice(&[value, Term::index(0), runtime.store.child(value, 0)]);
                }
                // The registers hold the value, an index, and the forced part for that index.
                Op::ForceNext => {
                    hidden_step!(3);
                    let index = regs[1].as_index();
                    let part = regs[2];
                    let store = &mut runtime.store;
                    let is_done = part == FAIL || part == store.child(regs[0], index);
                    regs[0] = if is_done { regs[0] } else { store.with_child(regs[0], index, part) };
                    if part == FAIL || index + 1 == store.len(regs[0]) {
                        // Notes take memory, so they begin only once parts must be shared many times over.
                        self.forced += 1;
                        if part != FAIL && self.forced > store.bytes() {
                            store.set_note(regs[0], FORCED);
                        }
                        give!(if part == FAIL { FAIL } else { regs[0] });
                    }
                    regs[1] = Term::index(index + 1);
                    regs[2] = store.child(regs[0], index + 1);
                    call!(2, FORCE, pc);
                }
            }
            pc += 1;
        };
        runtime.meter.add_steps(self.at.fuel - fuel - hidden);
        runtime.meter.add_hidden_steps(hidden);
        self.at.pc = pc as Address;
        self.at.base = base;
        self.at.fuel = fuel;
        exit
    }
}
