//! The functions that native code calls. Each has the kernel's [`Assistant`] do one instruction.
//!
//! None collects, so the terms in the processor's registers stay valid. One that allocates may move the cells.

use crate::context::Context;
use rewrite_core::machine::native::{Address, Assistant, Computed, Dispatch, MAX_SETTLING, Op, Window};
use rewrite_core::{Store, Term};

/// It gets the window, with the instruction's operands in it, and the instruction's address.
pub type Helper = extern "C" fn(&mut Context<'_>, &mut Window, u64) -> u64;

/// What [`enter`] gives in place of a procedure's address.
pub const TO_DRIVER: u64 = 0;
pub const IS_DATA: u64 = 1;

#[inline]
fn assist(context: &mut Context<'_>, pc: u64, work: impl FnOnce(Assistant<'_>, &mut Store, Op) -> u64) -> u64 {
    let Some(assistant) = context.assistant else { return 0 };
    context.return_cells();
    let outcome = work(assistant, context.store, assistant.op(pc as Address));
    context.lend_cells();
    outcome
}

/// Gives a [`Computed`].
pub extern "C" fn compute(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, pc, |assistant, store, op| {
        let Op::Compute { function, into, args, .. } = op else { return Computed::Refused as u64 };
        let arguments = args.map(|arg| regs[usize::from(arg)]);
        assistant.compute(store, function, arguments, &mut regs[usize::from(into)]) as u64
    })
}

/// Gives the list.
pub extern "C" fn splice(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, pc, |assistant, store, op| {
        let Op::Splice { into, splicing } = op else { return 0 };
        assistant.splice(store, splicing, &regs[usize::from(into)..]).bits()
    })
}

/// Gives the number of steps.
pub extern "C" fn settle(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, pc, |assistant, store, op| {
        let Op::Settle { reg } = op else { return 0 };
        let Some((value, steps)) = assistant.settle(store, regs[usize::from(reg)], MAX_SETTLING) else { return 0 };
        regs[usize::from(reg)] = value;
        steps
    })
}

/// Gives 1 if the test of the instruction holds.
pub extern "C" fn test(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, pc, |assistant, store, op| match op {
        Op::Spread { reg, into, margins, .. } => {
            assistant.spread(store, regs[usize::from(reg)], margins, &mut regs[usize::from(into)..]).into()
        }
        Op::Finish { reg } => assistant.is_finished(store, regs[usize::from(reg)]).into(),
        _ => 0,
    })
}

pub extern "C" fn enter(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, pc, |assistant, store, _| match assistant.dispatch(store, regs[0], regs) {
        Dispatch::Driver => TO_DRIVER,
        Dispatch::Data => IS_DATA,
        Dispatch::Procedure(address) => address.into(),
    })
}

/// Gives 1 if the terms are equal. It allocates nothing.
pub extern "C" fn equal(context: &mut Context<'_>, left: Term, right: Term) -> u64 {
    context.return_cells();
    context.store.equal(left, right).into()
}
