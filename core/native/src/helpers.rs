//! The functions that native code calls. Each has the kernel do one instruction, or a part of one.
//!
//! None collects, so the terms in the processor's registers stay valid. One that allocates may move the cells.

use crate::context::Context;
use rewrite_core::machine::lazy;
use rewrite_core::machine::native::{Address, Assistant, Dispatch, Window};
use rewrite_core::{Store, Term};

/// It gets the window, with the instruction's operands in it, and the instruction's address.
pub type Helper = extern "C" fn(&mut Context<'_>, &mut Window, u64) -> u64;

/// What [`enter`] gives in place of a procedure's address.
pub const TO_DRIVER: u64 = 0;
pub const IS_DATA: u64 = 1;

#[inline(always)]
fn with_store(context: &mut Context<'_>, work: impl FnOnce(&mut Store) -> u64) -> u64 {
    context.return_cells();
    let outcome = work(context.store);
    context.lend_cells();
    outcome
}

#[inline(always)]
fn assist(context: &mut Context<'_>, work: impl FnOnce(Assistant<'_>, &mut Store) -> u64) -> u64 {
    let Some(assistant) = context.assistant else { return 0 };
    with_store(context, |store| work(assistant, store))
}

/// Gives a `Computed`.
pub extern "C" fn compute(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, |assistant, store| assistant.compute_at(store, regs, pc as Address) as u64)
}

/// Gives the list.
pub extern "C" fn build(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, |assistant, store| assistant.build_at(store, regs, pc as Address).bits())
}

/// Gives a `Picked`.
pub extern "C" fn pick(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, |assistant, store| assistant.pick_at(store, regs, pc as Address) as u64)
}

/// Gives the number of steps.
pub extern "C" fn settle(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, |assistant, store| assistant.settle_at(store, regs, pc as Address))
}

/// Gives 1 if the test of the instruction holds.
pub extern "C" fn test(context: &mut Context<'_>, regs: &mut Window, pc: u64) -> u64 {
    assist(context, |assistant, store| assistant.test_at(store, regs, pc as Address).into())
}

pub extern "C" fn enter(context: &mut Context<'_>, regs: &mut Window, _: u64) -> u64 {
    assist(context, |assistant, store| match assistant.dispatch(store, regs[0], regs) {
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

/// Gives an old thunk its value, and tells the collector. It allocates no cell.
pub extern "C" fn update(context: &mut Context<'_>, thunk: Term, value: Term) -> u64 {
    context.return_cells();
    context.store.overwrite(thunk, 0, value);
    0
}

/// [`lazy::extend`].
pub extern "C" fn extend(context: &mut Context<'_>, prefix: Term, argument: Term) -> u64 {
    with_store(context, |store| lazy::extend(store, prefix, argument).bits())
}

/// [`lazy::without_last`].
pub extern "C" fn without_last(context: &mut Context<'_>, value: Term, _: u64) -> u64 {
    with_store(context, |store| lazy::without_last(store, value).bits())
}
