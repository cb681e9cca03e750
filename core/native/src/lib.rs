//! Native code for the kernel's two machines, through Cranelift.
//!
//! All hot procedures become one function, in which a call is a jump. Calls under way stay on the
//! machine's own stacks, so that depth costs no native stack, and the collector needs no stack maps.
//! `survey` finds the entries, `flow` lays out the blocks, and `eager` or `lazy` fills them. The code calls only `helpers`.
//!
//! This crate is internal to `rewrite`, and the only one with `unsafe` code. The code that it makes reads cells
//! without a check of their addresses. So a term that safe code has failed to root is undefined behaviour here, where
//! the interpreters would only go wrong. That is why a sandbox leaves native code off.

mod calls;
mod context;
mod eager;
mod flow;
mod helpers;
mod lazy;
mod pages;
mod survey;
mod words;

use context::Context;
use cranelift_codegen::ir::{AbiParam, types};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use rewrite_core::machine::native::{Address, Backend, Executable, Listing, Plan, State, Support, WINDOW};
use std::mem::ManuallyDrop;
use survey::Survey;

pub use pages::HugePages;

/// What is set aside before a run, so that it seldom stops for lack of room.
const SPARE_FRAMES: usize = 256;

/// The back end. If it `is_eager`, it compiles everything at once.
pub fn backend(is_eager: bool) -> Backend {
    Backend { compile: |plan| Some(Box::new(Native::new(plan)?)), is_eager }
}

struct Native {
    /// It owns the memory of `function`.
    module: ManuallyDrop<JITModule>,
    function: Option<unsafe extern "C" fn(*mut Context<'_>)>,
    survey: Survey,
}

impl Native {
    /// Nothing on another processor, or where memory cannot be made executable.
    fn new(plan: &Plan<'_>) -> Option<Native> {
        cfg!(all(
            any(target_arch = "x86_64", target_arch = "aarch64"),
            target_endian = "little",
            target_pointer_width = "64"
        ))
        .then_some(())?;
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let choices = [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            // A large frame must not step over the stack's guard page.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ];
        for (name, value) in choices {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let module = ManuallyDrop::new(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));
        let mut native = Native { module, function: None, survey: Survey::new(plan) };

        let mut context = native.module.make_context();
        let mut scratch = FunctionBuilderContext::new();
        context.func.signature.params.push(AbiParam::new(types::I64));
        let id = native.module.declare_anonymous_function(&context.func.signature).ok()?;
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        let flow = flow::Flow::new(builder, plan, &native.survey);
        let builder = match plan.code {
            Listing::Eager(code) => eager::lower(flow, code),
            Listing::Lazy(code) => lazy::lower(flow, code),
        };
        builder.finalize(native.module.target_config());
        let defined = native.module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;
        native.module.finalize_definitions().ok()?;
        let code = native.module.get_finalized_function(id);
        // SAFETY: it was compiled with this signature, in the platform's own calling convention.
        native.function =
            Some(unsafe { std::mem::transmute::<*const u8, unsafe extern "C" fn(*mut Context<'_>)>(code) });
        Some(native)
    }
}

impl Executable for Native {
    fn entries(&self) -> &[Address] {
        &self.survey.entries
    }

    fn run(&self, State { store, values, frames, support, uses, at, counters, .. }: State<'_>) {
        let Some(function) = self.function else { return };
        let (assistant, globals) = match support {
            Support::Eager(assistant) => (Some(assistant), &[][..]),
            Support::Lazy(globals) => (None, globals),
        };
        assert!(
            at.base + WINDOW <= values.len() && self.survey.rules <= uses.len() && self.survey.globals <= globals.len()
        );

        frames.reserve(SPARE_FRAMES);
        let first_value = values.as_mut_ptr();
        let first_frame = frames.as_mut_ptr();
        let mut context = Context {
            top: 0,
            top_limit: 0,
            cells: std::ptr::null_mut(),
            base: first_value.wrapping_add(at.base),
            base_limit: first_value.wrapping_add(values.len() - WINDOW),
            frame: first_frame.wrapping_add(frames.len()),
            frame_limit: first_frame.wrapping_add(frames.capacity()),
            fuel: at.fuel,
            uses: uses.as_mut_ptr(),
            globals: globals.as_ptr(),
            pc: at.pc.into(),
            counters: *counters,
            store,
            assistant,
        };
        context.lend_cells();
        // SAFETY: each pointer comes from a borrow that is exclusive for the call. The code writes cells,
        // windows and frames only after a check against their limit, and keeps to the survey's bounds on rules and globals.
        // It reads a cell only behind a test of its term's key, and `State` vouches that such a term is in
        // `cells`. That rests on every caller rooting its terms, which no type enforces; see the top of this file.
        // It pops a frame only in order to return, and stops at `HALT`, which is the lowest.
        unsafe { function(&raw mut context) };
        context.return_cells();
        // SAFETY: the code has written every frame below `frame`, and stays within the capacity.
        unsafe { frames.set_len((context.frame.addr() - first_frame.addr()) / size_of::<rewrite_core::Frame>()) };
        at.base = (context.base.addr() - first_value.addr()) / size_of::<rewrite_core::Term>();
        at.pc = context.pc as Address;
        at.fuel = context.fuel;
        *counters = context.counters;
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and the only pointer into its memory goes with it. That
        // function is not running, since it calls nothing that could drop its owner.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}
