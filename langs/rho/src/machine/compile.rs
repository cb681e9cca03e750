//! Compiles expressions. Whatever branches is in tail position, or else is a function of its own.

use crate::ast::{Expr, ExprId, OnText, Operator, Primitive, VarId};
use crate::module::{Module, Strategy};
use crate::value::FAIL;
use rewrite_core::machine::lazy::{
    APPLICATION, Address, CATCHING, Cell, Code, FunctionId, NAMED, Op, Reg, THROWING, named,
};
use rewrite_core::{Key, MAX_FLAT, Term, deep};
use rustc_hash::FxHashMap;

/// With this many registers filled or parts open, the next part becomes a function of its own.
const CROWDED: usize = 64;

/// The choice whose left side is being compiled.
pub struct Catch<'a> {
    /// The jumps to its right side.
    pub failures: Vec<Address>,
    /// Its right side, and the arguments for that.
    pub right: ExprId,
    pub arguments: &'a [Reg],
}

pub struct Compiler<'a> {
    pub module: &'a Module,
    pub code: &'a mut Code,
    pub is_strict: bool,
    pub truth: [Term; 2],
    pub registers: FxHashMap<VarId, Reg>,
    /// The number of filled registers: on entry, now, and at most.
    pub inputs: usize,
    pub used: usize,
    pub most: usize,
    /// How many parts enclose the one that is being compiled.
    pub depth: usize,
}

impl Compiler<'_> {
    /// Emits code that returns the value of `expr` applied to `arguments`.
    pub fn tail(&mut self, expr: ExprId, arguments: &[Reg], mut catch: Option<&mut Catch<'_>>) {
        let ast = &self.module.ast;
        let has_room = self.used < self.inputs + CROWDED;
        match ast[expr].expr {
            Expr::Fail => self.fail(Op::Jump { to: 0 }, catch),
            Expr::Cut(inner) if !arguments.is_empty() => deep(|| self.tail(inner, arguments, catch)),
            Expr::Cut(inner) if catch.is_some() => deep(|| self.tail(inner, &[], None)),
            Expr::Rule(_) if !arguments.is_empty() => deep(|| self.rules(expr, arguments, catch)),
            Expr::Choice(left, _) if !arguments.is_empty() && catch.is_none() && ast.rule(left).is_some() => {
                deep(|| self.rules(expr, arguments, None));
            }
            Expr::Choice(left, right) if arguments.is_empty() && catch.is_none() && !self.is_function(expr) => {
                let used = self.used;
                let mut catch = Catch { failures: Vec::new(), right, arguments };
                deep(|| self.tail(left, &[], Some(&mut catch)));
                self.code.land_all(catch.failures);
                self.used = used;
                deep(|| self.tail(right, &[], None));
            }
            Expr::Let(ref bound, body) if has_room => {
                self.bind(bound, catch.as_deref_mut());
                deep(|| self.tail(body, arguments, catch));
            }
            // A rule that is applied on the spot needs no closure.
            Expr::Apply(function, argument) if arguments.is_empty() && has_room && self.is_function(function) => {
                let is_needed = self.is_strict || self.first_needed(function, 1).is_some();
                let reg = if is_needed { self.operand(argument) } else { self.delay(argument) };
                deep(|| self.tail(function, &[reg], catch));
            }
            _ => self.finish(expr, arguments, catch),
        }
    }

    /// Emits a value or a call, and what the choice around it does with the result.
    fn finish(&mut self, expr: ExprId, arguments: &[Reg], catch: Option<&mut Catch<'_>>) {
        let catch = catch.filter(|_| !(arguments.is_empty() && self.is_constructed(expr)));
        let start = self.used;
        let is_tail = catch.is_none();
        let reg = match self.module.ast[expr].expr {
            Expr::Variable(_) if arguments.is_empty() && is_tail => self.delay(expr),
            _ if arguments.is_empty() => self.value(expr, is_tail),
            Expr::Choice(left, _) if self.module.ast.rule(left).is_some() => self.call_apart(expr, arguments, is_tail),
            _ => self.apply(expr, arguments, &[], is_tail),
        };
        let Some(catch) = catch else { return self.give(reg) };
        let reg = self.place(reg, start);
        let choose = self.code.emit(Op::Choose { reg, on_fail: 0, on_function: 0 });
        self.give(reg);
        self.code.land(choose);
        catch.failures.push(choose);
        let right = if catch.arguments.is_empty() {
            self.delay(catch.right)
        } else {
            self.suspend(catch.right, catch.arguments)
        };
        let choice = self.build(Cell::Choice, &[reg, right], self.used);
        self.give(choice);
    }

    fn give(&mut self, reg: Reg) {
        if reg != Reg::MAX {
            self.code.emit(Op::Return { reg });
        }
    }

    /// Emits a jump to the choice's right side, or without a choice to code that returns `fail`.
    pub fn fail(&mut self, test: Op, catch: Option<&mut Catch<'_>>) {
        match (catch, test) {
            (Some(catch), _) => catch.failures.push(self.code.emit(test)),
            (None, Op::Jump { .. }) => {
                self.code.ops.extend([Op::Constant { into: 0, term: FAIL }, Op::Return { reg: 0 }])
            }
            (None, _) => {
                let failed = self.code.emit(test);
                let passed = self.code.emit(Op::Jump { to: 0 });
                self.code.land(failed);
                self.fail(Op::Jump { to: 0 }, None);
                self.code.land(passed);
            }
        }
    }

    /// Evaluates `expr`. After a tail call there is no register, which [`Reg::MAX`] stands for.
    pub fn value(&mut self, expr: ExprId, is_tail: bool) -> Reg {
        let start = self.used;
        self.depth += 1;
        let reg = deep(|| match self.module.ast[expr].expr {
            _ if self.is_constructed(expr) || self.is_function(expr) => self.delay(expr),
            Expr::Fail | Expr::Cut(_) => self.delay(expr),
            Expr::Variable(_) => {
                let reg = self.delay(expr);
                self.code.emit(Op::Evaluate { reg, frame: self.used as Reg });
                let result = self.fresh();
                self.place(result, start)
            }
            _ if self.depth > CROWDED => self.call_apart(expr, &[], is_tail),
            Expr::Primitive(Operator { primitive: Some(Primitive::Throw), .. }, exception, _) => {
                let arguments = [self.delay(exception), self.constant(Term::index(expr))];
                self.call(THROWING, &arguments, start, is_tail)
            }
            Expr::Primitive(Operator { primitive: Some(Primitive::Catch), .. }, handler, body) => {
                let arguments = [self.delay(handler), self.delay(body)];
                self.call(CATCHING, &arguments, start, is_tail)
            }
            Expr::Primitive(operator, left, right) => self.primitive(expr, operator, left, right),
            Expr::Apply(function, _) if !self.is_function(function) => {
                let (head, arguments) = self.module.ast.spine(expr);
                self.apply(head, &[], &arguments, is_tail)
            }
            _ => self.call_apart(expr, &[], is_tail),
        });
        self.depth -= 1;
        reg
    }

    /// What is sure to be evaluated next needs no thunk. A lazy variable can wait until then.
    fn operand(&mut self, expr: ExprId) -> Reg {
        match self.module.ast[expr].expr {
            Expr::Variable(_) if !self.is_strict => self.delay(expr),
            _ => self.value(expr, false),
        }
    }

    fn primitive(&mut self, expr: ExprId, operator: &Operator, left: ExprId, right: ExprId) -> Reg {
        let start = self.used;
        let into = self.used as Reg;
        let site = expr as u32;
        let reg = self.operand(left);
        let is_quiet =
            matches!(self.module.ast[right].expr, Expr::Variable(_) if !self.is_strict) || self.is_constructed(right);
        let early_exit =
            (!is_quiet).then(|| self.code.emit(Op::Operand { reg, used: self.used as Reg, into, done: 0 }));
        let args = [reg, self.operand(right)];
        let used = self.used as Reg;
        match operator.primitive {
            Some(Primitive::Arithmetic(operation)) => {
                _ = self.code.emit(Op::Calculate { operation, into, args, used, site })
            }
            Some(Primitive::Text(which @ (OnText::Show | OnText::Hash))) => {
                let summary = if which == OnText::Show { Op::Show { reg: into } } else { Op::Hash { reg: into } };
                self.code.ops.extend([Op::ForceAll { frame: into, reg }, summary])
            }
            Some(Primitive::Text(_)) => _ = self.code.emit(Op::Text { into, args, used, site }),
            primitive => {
                self.code.emit(Op::Equal { into, args, used, site });
                if primitive == Some(Primitive::Unequal) {
                    self.code.emit(Op::Negate { reg: into });
                }
            }
        }
        if let Some(jump) = early_exit {
            self.code.land(jump);
        }
        self.used = start;
        self.fresh()
    }

    /// Applies `head` to arguments that are in registers, or else to some that are not yet.
    fn apply(&mut self, head: ExprId, ready: &[Reg], exprs: &[ExprId], is_tail: bool) -> Reg {
        let start = self.used;
        let count = ready.len() + exprs.len();
        let argument = |this: &mut Self, index: usize, is_needed: bool| match ready.get(index) {
            Some(&reg) => reg,
            None if is_needed || this.is_strict => this.operand(exprs[index]),
            None => this.delay(exprs[index]),
        };
        let (mut function, mut done) = match self.known(head) {
            Some(definition) => {
                let passed = if self.is_strict { 1 } else { count.min(self.arity(definition)) };
                let needed = self.first_needed(definition, passed);
                let regs: Vec<Reg> = (0..passed).map(|index| argument(self, index, needed == Some(index))).collect();
                let id = self.code.function(definition, passed);
                (self.call(id, &regs, start, is_tail && passed == count), passed)
            }
            None => (self.operand(head), 0),
        };
        while done < count {
            let args = [function, argument(self, done, false)];
            let site = head as u32;
            done += 1;
            if is_tail && done == count {
                self.code.emit(Op::TailApply { args, site });
                return Reg::MAX;
            }
            self.code.emit(Op::Apply { frame: start as Reg, args, site });
            self.used = start;
            function = self.fresh();
        }
        function
    }

    /// Returns the value of `expr` applied to `first`, applied in turn to each of `later`.
    pub fn settle_then_apply(&mut self, expr: ExprId, first: &[Reg], later: &[Reg]) {
        let function = self.call_apart(expr, first, false);
        let site = expr as u32;
        for &argument in later {
            self.code.emit(Op::Apply { frame: function, args: [function, argument], site });
        }
        self.give(function);
    }

    /// The definition of `expr`, if that is the name of a top-level function.
    fn known(&self, expr: ExprId) -> Option<ExprId> {
        let Expr::Variable(variable) = self.module.ast[expr].expr else { return None };
        self.module.variables[variable].value.filter(|&value| variable < self.module.globals && self.is_function(value))
    }

    fn call_apart(&mut self, expr: ExprId, arguments: &[Reg], is_tail: bool) -> Reg {
        let function = self.code.function(expr, arguments.len());
        let operands = self.with_captures(expr, arguments);
        self.call(function, &operands, self.used, is_tail)
    }

    fn call(&mut self, function: FunctionId, arguments: &[Reg], start: usize, is_tail: bool) -> Reg {
        let mut args = named(arguments);
        let mut frame = start as Reg;
        if arguments.len() > NAMED {
            let from = self.used as Reg;
            for &reg in arguments {
                self.place(reg, self.used);
            }
            frame = if is_tail { 0 } else { from };
            if is_tail {
                self.code.emit(Op::Shift { from, count: arguments.len() as u16 });
            }
            args = std::array::from_fn(|index| frame.wrapping_add(index as Reg));
        }
        let call =
            self.code.emit(if is_tail { Op::Tail { args, function } } else { Op::Call { frame, args, function } });
        self.code.long_calls.extend((arguments.len() > NAMED).then_some((call, arguments.len() as Reg)));
        if is_tail { Reg::MAX } else { self.place(frame, start) }
    }

    fn with_captures(&self, expr: ExprId, arguments: &[Reg]) -> Vec<Reg> {
        let captures = self.module.free_variables(expr);
        arguments.iter().copied().chain(captures.iter().map(|variable| self.registers[variable])).collect()
    }

    /// Whether `expr` is a literal, or a constructor with arguments that can wait.
    fn is_constructed(&self, expr: ExprId) -> bool {
        let ast = &self.module.ast;
        let mut head = expr;
        for _ in 0..if self.module.strategy == Strategy::Lazy { MAX_FLAT - 1 } else { 0 } {
            let Expr::Apply(function, _) = ast[head].expr else { break };
            head = function;
        }
        ast[expr].ground.is_some() || matches!(ast[head].expr, Expr::Constructor(_))
    }

    /// Builds `expr` without evaluating anything.
    pub fn delay(&mut self, expr: ExprId) -> Reg {
        let start = self.used;
        let ast = &self.module.ast;
        self.depth += 1;
        let reg = match ast[expr].expr {
            _ if let Some(term) = ast[expr].ground => self.constant(term),
            Expr::Fail => self.constant(FAIL),
            Expr::Variable(variable) if variable >= self.module.globals => self.registers[&variable],
            Expr::Variable(variable) => {
                self.code.emit(Op::Global { into: start as Reg, index: variable as u32 });
                self.fresh()
            }
            _ if self.is_function(expr) => {
                let closure = Cell::Closure(self.code.function(expr, 1));
                self.build(closure, &self.with_captures(expr, &[]), start)
            }
            _ if self.depth > 2 * CROWDED => self.suspend(expr, &[]),
            Expr::Cut(inner) => {
                let inner = self.delay(inner);
                self.build(Cell::Cut, &[inner], start)
            }
            Expr::Apply(..) => self.delay_application(expr),
            _ => self.suspend(expr, &[]),
        };
        self.depth -= 1;
        reg
    }

    fn delay_application(&mut self, expr: ExprId) -> Reg {
        let start = self.used;
        let ast = &self.module.ast;
        let (head, arguments) = ast.spine(expr);
        let is_local =
            |&index: &ExprId| matches!(ast[index].expr, Expr::Variable(variable) if variable >= self.module.globals);
        let cell = match (&ast[head].expr, self.known(head)) {
            (&Expr::Constructor(name), _) if self.is_constructed(expr) => {
                Cell::Constructor(Key::list(name, arguments.len() + 1))
            }
            (_, Some(definition))
                if !self.is_strict && arguments.iter().all(is_local) && arguments.len() <= self.arity(definition) =>
            {
                Cell::Thunk(self.code.function(definition, arguments.len()))
            }
            _ => return self.suspend(expr, &[]),
        };
        let regs: Vec<Reg> = arguments.into_iter().map(|argument| deep(|| self.delay(argument))).collect();
        self.build(cell, &regs, start)
    }

    /// A thunk for `expr` applied to `arguments`.
    fn suspend(&mut self, expr: ExprId, arguments: &[Reg]) -> Reg {
        let thunk = Cell::Thunk(self.code.function(expr, arguments.len()));
        self.build(thunk, &self.with_captures(expr, arguments), self.used)
    }

    /// Binds the variables of a `let`. One that is used before it is built gets a placeholder first.
    fn bind(&mut self, bound: &[VarId], mut catch: Option<&mut Catch<'_>>) {
        let module = self.module;
        let values = || bound.iter().filter_map(|&variable| Some((variable, module.variables[variable].value?)));
        let mut placeholders = FxHashMap::default();
        for (variable, value) in values() {
            for &early in module.free_variables(value).iter().filter(|&&index| index >= variable) {
                placeholders.entry(early).or_insert_with(|| self.build(Cell::Thunk(APPLICATION), &[], self.used));
            }
        }
        self.registers.extend(&placeholders);
        for (variable, value) in values() {
            // A placeholder that stood for just another could close a loop with nothing in it.
            let is_alias = matches!(module.ast[value].expr, Expr::Variable(_)) && placeholders.contains_key(&variable);
            let reg = if is_alias { self.suspend(value, &[]) } else { self.delay(value) };
            self.code.ops.extend(placeholders.get(&variable).map(|&placeholder| Op::Tie { placeholder, reg }));
            self.registers.insert(variable, reg);
        }
        for variable in bound.iter().filter(|_| self.is_strict).collect::<Vec<_>>() {
            let frame = self.used as Reg;
            self.code.emit(Op::Evaluate { reg: self.registers[variable], frame });
            self.fail(Op::IfNotFail { reg: frame, otherwise: 0 }, catch.as_deref_mut());
        }
    }

    fn build(&mut self, cell: Cell, operands: &[Reg], start: usize) -> Reg {
        let into = start as Reg;
        let count = operands.len() as u8;
        let args = named(operands);
        let op = match cell {
            Cell::Constructor(key) if operands.len() <= 3 => Op::Construct { into, count, args, key },
            Cell::Thunk(function) if operands.len() <= 3 => Op::Suspend { into, count, args, function },
            _ => {
                let first = self.code.operands.len() as u32;
                let index = self.code.cells.len() as u32;
                self.code.operands.extend(operands);
                self.code.cells.push(cell);
                Op::Build { into, count: operands.len() as u16, first, cell: index }
            }
        };
        self.code.emit(op);
        self.used = start;
        self.fresh()
    }

    fn constant(&mut self, term: Term) -> Reg {
        self.code.emit(Op::Constant { into: self.used as Reg, term });
        self.fresh()
    }

    /// Makes `start` the last filled register, with the value of `reg`.
    pub fn place(&mut self, reg: Reg, start: usize) -> Reg {
        self.used = start;
        let into = self.fresh();
        if into != reg {
            self.code.emit(Op::Move { into, reg });
        }
        into
    }

    fn fresh(&mut self) -> Reg {
        self.used += 1;
        self.most = self.most.max(self.used);
        (self.used - 1) as Reg
    }
}
