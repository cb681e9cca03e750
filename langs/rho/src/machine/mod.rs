//! The fast engine: a lazy register machine with its own stack, and no frame for a tail call.

mod cells;
mod code;
mod compile;
mod execute;
mod patterns;
mod rules;

pub use code::Code;

use crate::ast::ExprId;
use crate::module::{Module, Strategy};
use crate::value;
use code::{APPLICATION, Address, FORCE, Function, FunctionId, HALT, NAMED, Reg};
use compile::Compiler;
use execute::{Exit, Machine, WINDOW};
use rewrite_core::{Diagnostic, Form, Frame, Result, Runtime, Stop, Term};

/// The value of `main`, applied to `input` if there is one, with every part evaluated.
pub fn run(runtime: &mut Runtime, module: &Module, code: &mut Code, main: ExprId, input: Option<Term>) -> Result<Term> {
    let (mut scope, truth) = (runtime.store.scope(), value::truth(&mut runtime.store));
    let mut thunk = |expr: ExprId| runtime.store.node(Form::THUNK, &[Term::label(code.function(expr, 0))]);
    let globals: Vec<Term> =
        module.variables[..module.globals].iter().filter_map(|it| it.value).map(&mut thunk).collect();
    let named = module.variables[..module.globals].iter().position(|it| it.value == Some(main));
    let mut subject = named.map_or_else(|| thunk(main), |variable| globals[variable]);
    if let Some(input) = input {
        subject = runtime.store.node(Form::THUNK, &[Term::label(APPLICATION), subject, input]);
    }
    let mut values = vec![Term::default(); 2 * WINDOW];
    values[0] = subject;
    let frames = vec![Frame { pc: HALT, offset: 0 }];
    let mut machine =
        Machine { values, frames, globals, truth, pc: FORCE, base: 0, site: main, callee: APPLICATION, forced: 0 };
    loop {
        match machine.execute(runtime, module, code, runtime.fuel())? {
            Exit::Done => return Ok(machine.values[0]),
            Exit::Link => machine.pc = link(module, code, truth, machine.callee)?,
            Exit::StackIsFull => {
                machine.values.resize(machine.base + 2 * WINDOW, Term::default());
                runtime
                    .require_memory(size_of_val(&machine.values[..machine.base]) + size_of_val(&machine.frames[..]))?;
            }
            Exit::OutOfFuel { used } => {
                runtime.meter.require_step()?;
                let live = machine.base + usize::from(used);
                runtime.safe_point(&mut scope, &mut [&mut machine.values[..live], &mut machine.globals])?;
                runtime.poll()?;
            }
        }
    }
}

/// Compiles a function, and returns its address.
fn link(module: &Module, code: &mut Code, truth: [Term; 2], function: FunctionId) -> Result<Address> {
    let (Function { expr, arguments }, entry) = (code.functions[function as usize], code.here());
    let captures = module.free_variables(expr);
    let registers = captures.iter().zip(arguments..).map(|(&variable, reg)| (variable, reg as Reg)).collect();
    let used = arguments + captures.len();
    let is_strict = module.strategy == Strategy::Strict;
    let mut compiler = Compiler { module, code, is_strict, truth, registers, inputs: used, used, most: used, depth: 0 };
    compiler.tail(expr, &(0..arguments as Reg).collect::<Vec<_>>(), None);
    if compiler.most + 2 * NAMED >= usize::from(Reg::MAX) {
        let error = Diagnostic::error("this needs more than 65,000 values at once").at(module.ast[expr].span);
        return Err(Stop::failed(error.help("split it into top-level definitions")));
    }
    code.entries[function as usize] = entry;
    Ok(entry)
}
