//! Compiles a choice of rules that is applied to arguments, through the kernel's automaton.

use super::compile::{Catch, Compiler};
use super::patterns::{Alternative, Hook};
use crate::ast::{Expr, ExprId, Rule};
use rewrite_core::deep;
use rewrite_core::machine::lazy::{Address, Op, Reg};
use rewrite_core::matching::{Automaton, Case, Check, Probe, State, StateId};

/// With more cases than this, a table beats testing each in turn.
const MAX_CHAIN: usize = 5;

/// The alternatives of a choice, applied to `arguments`, of which they match `count` at once.
struct Decision<'a> {
    site: ExprId,
    automaton: Automaton,
    sources: Vec<usize>,
    alternatives: Vec<Alternative>,
    hooks: Vec<Hook>,
    arguments: &'a [Reg],
    count: usize,
    /// The first register that was free before the matching.
    base: usize,
}

impl Decision<'_> {
    /// Where one of the automaton's registers is.
    fn register(&self, index: usize) -> Reg {
        if index < self.count { self.arguments[index] } else { (self.base + index - self.count) as Reg }
    }
}

/// The jumps to each state that has no code yet, and the choice that catches a failure of all.
struct Pending<'a, 'c> {
    jumps: Vec<Vec<Address>>,
    catch: Option<&'a mut Catch<'c>>,
}

impl Compiler<'_> {
    /// Whether `expr` is a function as it stands, so that a call can skip evaluating it.
    pub fn is_function(&self, mut expr: ExprId) -> bool {
        let ast = &self.module.ast;
        let whole = expr;
        while let Expr::Choice(left, right) = ast[expr].expr
            && ast.rule(left).is_some()
        {
            expr = right;
        }
        // Any other last alternative must be evaluated once, and not again for each call.
        ast.rule(expr).is_some() || expr != whole && matches!(ast[expr].expr, Expr::Fail | Expr::Variable(_))
    }

    /// The first rule of a choice, and the rest.
    fn first_rule(&self, expr: ExprId) -> Option<(ExprId, Option<ExprId>)> {
        let (rule, right) =
            if let Expr::Choice(left, right) = self.module.ast[expr].expr { (left, Some(right)) } else { (expr, None) };
        self.module.ast.rule(rule).map(|_| (rule, right))
    }

    /// The arrows of a rule that can be matched together. A view may use what those before it bind.
    pub fn arrows(&self, rule: ExprId) -> impl Iterator<Item = Rule> {
        let module = self.module;
        let later =
            |arrow: &Rule| module.ast.rule(arrow.body).filter(|next| module.free_variables(next.pattern).is_empty());
        std::iter::successors(module.ast.rule(rule), later)
    }

    /// How many arguments a function can take before it does more than match.
    pub fn arity(&self, expr: ExprId) -> usize {
        let Some((rule, right)) = self.first_rule(expr) else { return 0 };
        let (count, last) = self.arrows(rule).fold((0, expr), |(count, _), arrow| (count + 1, arrow.body));
        count + if right.is_none() && self.is_function(last) { deep(|| self.arity(last)) } else { 0 }
    }

    /// Which of `count` arguments a function evaluates before it does anything else.
    pub fn first_needed(&self, expr: ExprId, count: usize) -> Option<usize> {
        let ast = &self.module.ast;
        let mut heads = self.arrows(self.first_rule(expr)?.0).take(count).map(|arrow| arrow.pattern).enumerate();
        let (index, pattern) =
            heads.find(|&(_, pattern)| !matches!(ast[pattern].expr, Expr::Bind(_) | Expr::Wildcard))?;
        (!matches!(ast[ast.spine(pattern).0].expr, Expr::View(..))).then_some(index)
    }

    /// Emits a rule, or a choice that starts with one, applied to some arguments.
    pub fn rules(&mut self, expr: ExprId, arguments: &[Reg], catch: Option<&mut Catch<'_>>) {
        let count = self.first_rule(expr).map_or(0, |(rule, _)| self.arrows(rule).take(arguments.len()).count());
        let (matched, extra) = arguments.split_at(count);
        if !extra.is_empty() && self.module.ast.rule(expr).is_none() {
            // The choice is settled by the arguments that it takes, before it sees the others.
            return self.settle_then_apply(expr, matched, extra);
        }
        let mut alternatives = Vec::new();
        let mut hooks = Vec::new();
        let mut rest = Some(expr);
        while let Some((rule, right)) = rest.and_then(|rest| self.first_rule(rest))
            && let Some(alternative) = self.alternative(rule, right, count, &mut hooks)
        {
            alternatives.push(alternative);
            rest = right;
        }
        let automaton =
            Automaton::for_arguments(alternatives.iter().map(|alternative| &alternative.patterns).enumerate(), count);
        let sources = automaton.sources();
        let jumps = vec![Vec::new(); automaton.states.len()];
        let base = self.used;
        let start = automaton.start;
        let decision = Decision { site: expr, automaton, sources, alternatives, hooks, arguments, count, base };
        let mut pending = Pending { jumps, catch };
        self.state(&decision, &mut pending, start);
        // Each state comes after all that lead to it, so every jump is known by the time it lands.
        for id in (0..start).rev() {
            if !pending.jumps[id].is_empty() {
                self.code.land_all(std::mem::take(&mut pending.jumps[id]));
                self.used = base;
                match (id, rest) {
                    (0, Some(rest)) => {
                        self.code.emit(Op::Spin { used: base as Reg });
                        self.tail(rest, arguments, None);
                    }
                    _ => self.state(&decision, &mut pending, id),
                }
            }
        }
    }

    fn state(&mut self, decision: &Decision<'_>, pending: &mut Pending<'_, '_>, id: StateId) {
        match decision.automaton.states[id] {
            State::Fail => self.fail(Op::Jump { to: 0 }, pending.catch.as_deref_mut()),
            State::Switch { used, register, ref cases, otherwise } => {
                let failures =
                    self.switch(decision, pending, [register, used].map(|index| decision.register(index)), cases);
                pending.jumps[otherwise].extend(failures);
            }
            State::Check { used, register, check, next, otherwise } => {
                self.used = decision.base + used - decision.count;
                pending.jumps[otherwise].extend(self.check(decision, decision.register(register), check));
                self.follow(decision, pending, next);
            }
            State::Match { used, rule, ref slots, otherwise, .. } => {
                let Alternative { variables, last_arrow, right, .. } = &decision.alternatives[rule];
                self.used = decision.base + used - decision.count;
                self.most = self.most.max(self.used);
                let bound = variables
                    .iter()
                    .zip(slots)
                    .filter_map(|(&variable, slot)| Some((variable, decision.register((*slot)?))));
                self.registers.extend(bound);
                if self.module.ast.rule(last_arrow.body).is_none() {
                    self.code.emit(Op::Fire { rule: last_arrow.id, used: self.used as Reg });
                }
                let arguments = decision.arguments;
                let extra = &decision.arguments[decision.count..];
                let mut own = right.map(|right| Catch { failures: Vec::new(), right, arguments });
                match &mut own {
                    Some(own) => self.tail(last_arrow.body, extra, Some(own)),
                    None => self.tail(last_arrow.body, extra, pending.catch.as_deref_mut()),
                }
                pending.jumps[otherwise].extend(own.into_iter().flat_map(|own| own.failures));
            }
        }
    }

    /// Goes on to a state. If nothing else leads there, its code comes next.
    fn follow(&mut self, decision: &Decision<'_>, pending: &mut Pending<'_, '_>, id: StateId) {
        match decision.sources[id] {
            1 if id != 0 => deep(|| self.state(decision, pending, id)),
            _ => pending.jumps[id].push(self.code.emit(Op::Jump { to: 0 })),
        }
    }

    /// Emits the cases for `reg`, which load from `used` on. Returns the jumps taken if none fits.
    fn switch(
        &mut self,
        decision: &Decision<'_>,
        pending: &mut Pending<'_, '_>,
        [reg, used]: [Reg; 2],
        cases: &[Case],
    ) -> Vec<Address> {
        let mut failures = Vec::new();
        let mut table = None;
        if cases.len() > MAX_CHAIN && cases.iter().all(|case| matches!(case.probe, Probe::Key(_))) {
            failures.push(self.code.emit(Op::Switch { reg, used, table: self.code.tables.len() as u32, otherwise: 0 }));
            table = Some(self.code.tables.len());
            self.code.tables.push(Default::default());
        }
        let mut previous = None;
        for case in Case::likeliest_first(cases) {
            if let Some(test) = previous {
                self.code.land(test);
            }
            self.most = self.most.max(usize::from(used) + case.load.len());
            let test = match (case.probe, case.load.start as u8, case.load.end as u8) {
                (Probe::Key(key), 1, 2) => Op::Unpack1 { reg, used, key, otherwise: 0 },
                (Probe::Key(key), 1, 3) => Op::Unpack2 { reg, used, key, otherwise: 0 },
                (Probe::Key(key), from, to) => Op::Unpack { reg, used, from, to, key, otherwise: 0 },
                (Probe::Integer(integer), ..) => {
                    Op::IfLiteral { reg, used, literal: self.code.literal(integer), otherwise: 0 }
                }
                (Probe::Length(_), ..) => Op::Jump { to: 0 },
            };
            let test = self.code.emit(test);
            if let (Some(table), Probe::Key(key)) = (table, case.probe) {
                self.code.tables[table].insert(key, test);
            }
            previous = Some(test);
            self.follow(decision, pending, case.next);
        }
        failures.extend(previous);
        failures
    }

    /// Emits a test that belongs to one rule, and returns the jump that is taken if it fails.
    fn check(&mut self, decision: &Decision<'_>, reg: Reg, check: Check) -> Option<Address> {
        let used = self.used as Reg;
        let otherwise = 0;
        self.most = self.most.max(self.used + 2);
        let test = match check {
            Check::Equal(literal) => Op::IfLiteral { reg, used, literal: self.code.literal(literal), otherwise },
            Check::Same(first) => self.if_equal(decision, [decision.register(first), reg]),
            Check::Spread(_) | Check::Sort(_) => unreachable!("no pattern of this language has a sequence or a sort"),
            Check::Hook { hook, .. } => match decision.hooks[hook] {
                Hook::Split => Op::Split { reg, used, otherwise },
                Hook::Type(name) => Op::IfType { reg, used, name: self.code.literal(name), otherwise },
                Hook::NotFail => Op::IfNotFail { reg, otherwise },
                Hook::Equals(value) => {
                    let wanted = self.delay(value);
                    self.if_equal(decision, [reg, wanted])
                }
                Hook::View(function) => {
                    self.code.emit(Op::Spin { used });
                    let args = [self.delay(function), reg];
                    self.code.emit(Op::Apply { frame: used, args, site: function as u32 });
                    return None;
                }
            },
        };
        Some(self.code.emit(test))
    }

    /// Emits a comparison, and gives the test of its verdict.
    fn if_equal(&mut self, decision: &Decision<'_>, args: [Reg; 2]) -> Op {
        let used = self.used as Reg;
        self.most = self.most.max(self.used + 2);
        self.code.emit(Op::Equal { into: used, args, used, site: decision.site as u32 });
        Op::Unpack { reg: used, used: used + 1, from: 0, to: 0, key: self.truth[1].key(), otherwise: 0 }
    }
}
