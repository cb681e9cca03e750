//! The fast engine: a lazy register machine with its own stack, and no frame for a tail call.

mod cells;
mod compile;
mod execute;
mod patterns;
mod rules;
mod unwind;

use crate::ast::ExprId;
use crate::module::{Module, Strategy};
use crate::printer;
use crate::value::{self, FAIL};
use compile::Compiler;
use execute::{Exit, Machine, WINDOW};
use rewrite_core::machine::lazy::{APPLICATION, Address, Code, FORCE, Function, FunctionId, HALT, NAMED, Reg};
use rewrite_core::machine::native::{Listing, Support};
use rewrite_core::machine::{Cursor, Tier};
use rewrite_core::{Diagnostic, Form, Frame, Result, Runtime, Stacks, Stop, Term};

/// What the runs of one module share.
#[derive(Default)]
pub struct Engine {
    code: Code,
    /// A search makes very many short runs, and must not pay for a new stack in each.
    registers: Vec<Term>,
}

impl Engine {
    /// The value of `main`, applied to `input` if there is one, with every part evaluated.
    pub fn run(&mut self, runtime: &mut Runtime, module: &Module, main: ExprId, input: Option<Term>) -> Result<Term> {
        run(runtime, module, self, main, input)
    }

    /// Each variable of a [unifier](Module::unifier) with its value, if that matches `term`.
    pub fn bindings(
        &mut self,
        runtime: &mut Runtime,
        module: &Module,
        unifier: ExprId,
        term: Term,
    ) -> Result<Option<Vec<(Term, Term)>>> {
        let values = self.run(runtime, module, unifier, Some(term))?;
        let names = module.bound_by(unifier).map(|variable| module.variables[variable].name);
        Ok((values != FAIL).then(|| names.zip(runtime.store.children(values).skip(1)).collect()))
    }
}

fn run(runtime: &mut Runtime, module: &Module, engine: &mut Engine, main: ExprId, input: Option<Term>) -> Result<Term> {
    let Engine { code, registers } = engine;
    code.has_strict_data = module.strategy != Strategy::Lazy;
    let mut scope = runtime.store.scope();
    let truth = value::truth(&mut runtime.store);
    let mut thunk = |expr: ExprId| runtime.store.node(Form::THUNK, &[Term::label(code.function(expr, 0))]);
    let globals: Vec<Term> =
        module.variables[..module.globals].iter().filter_map(|variable| variable.value).map(&mut thunk).collect();
    let named = module.variables[..module.globals].iter().position(|variable| variable.value == Some(main));
    let mut subject = named.map_or_else(|| thunk(main), |variable| globals[variable]);
    if let Some(input) = input {
        subject = runtime.store.node(Form::THUNK, &[Term::label(APPLICATION), subject, input]);
    }
    let mut stacks = Stacks::default();
    let mut tier = Tier::new(runtime);
    stacks.values = std::mem::take(registers);
    stacks.values.resize(2 * WINDOW, Term::default());
    stacks.frames = vec![Frame { pc: HALT, offset: 0 }];
    stacks.values[0] = subject;
    let mut machine = Machine { stacks, globals, truth, at: Cursor::new(FORCE, 0), callee: APPLICATION, forced: 0 };
    machine.at.site = main as u32;
    // Where an exception was thrown that nothing has caught. Its value is then evaluated, for the message.
    let mut uncaught = None;
    loop {
        machine.at.refuel(runtime, &scope, 0, machine.globals.len());
        let exit = interpret(&mut machine, &mut tier, runtime, module, code)?;
        let Stacks { values, frames, .. } = &mut machine.stacks;
        let base = machine.at.base;
        match exit {
            Exit::Done => {
                *registers = std::mem::take(values);
                let Some(site) = uncaught else { return Ok(registers[0]) };
                return Err(printer::uncaught(runtime, registers[0], module.ast[site].span));
            }
            Exit::Thrown => {
                // An exception may throw itself.
                runtime.spin()?;
                uncaught = machine.unwind(&mut runtime.store).or(uncaught);
            }
            Exit::Link => machine.at.pc = link(module, code, truth, machine.callee)?,
            Exit::StackIsFull => {
                values.resize(base + 2 * WINDOW, Term::default());
                runtime.require_memory(size_of_val(&values[..base]) + size_of_val(&frames[..]))?;
            }
            Exit::OutOfFuel { used } => {
                tier.warm();
                runtime.meter.require_step()?;
                runtime.safe_point(&mut scope, &mut [&mut values[..base + usize::from(used)], &mut machine.globals])?;
                runtime.poll()?;
            }
            Exit::Native => {}
        }
    }
}

/// Runs instructions, by whatever means, until the machine needs more than they can do.
fn interpret(
    machine: &mut Machine,
    tier: &mut Tier,
    runtime: &mut Runtime,
    module: &Module,
    code: &Code,
) -> Result<Exit> {
    if !tier.is_hot() {
        return machine.execute::<false>(runtime, module, code, &mut tier.profile);
    }
    tier.prepare(Listing::Lazy(code), machine.truth, runtime);
    loop {
        tier.run(
            &mut runtime.store,
            &mut runtime.meter,
            &mut machine.stacks,
            Support::Lazy(&machine.globals),
            &mut machine.at,
        );
        match machine.execute::<true>(runtime, module, code, &mut tier.profile)? {
            Exit::Native => {}
            exit => return Ok(exit),
        }
    }
}

/// Compiles a function, and returns its address.
fn link(module: &Module, code: &mut Code, truth: [Term; 2], function: FunctionId) -> Result<Address> {
    let Function { expr, arguments, .. } = code.functions[function as usize];
    let entry = code.here();
    let captures = module.free_variables(expr);
    let registers = captures.iter().zip(arguments..).map(|(&variable, reg)| (variable, reg as Reg)).collect();
    let used = arguments + captures.len();
    let is_strict = module.strategy == Strategy::Strict;
    let mut compiler = Compiler { module, code, is_strict, truth, registers, inputs: used, used, most: used, depth: 0 };
    compiler.tail(expr, &(0..arguments as Reg).collect::<Vec<_>>(), None);
    let width = compiler.most;
    if width + 2 * NAMED >= usize::from(Reg::MAX) {
        let error = Diagnostic::error("this needs more than 65,000 values at once").at(module.ast[expr].span);
        return Err(Stop::failed(error.help("split it into top-level definitions")));
    }
    code.functions[function as usize] = Function { expr, arguments, inputs: used, width };
    code.entries[function as usize] = entry;
    code.linked.push(function);
    Ok(entry)
}
