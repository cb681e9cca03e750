//! What is known of the hot code before any of it is compiled: where it can start, and where it returns to.

use rewrite_core::machine::lazy;
use rewrite_core::machine::native::{Address, Code, Listing, Op, Plan};
use rustc_hash::{FxHashMap, FxHashSet};

/// A return tests for this many of its likeliest callers, which a processor predicts well, before it looks any other up.
const GUESSES: usize = 4;

#[derive(Default)]
pub struct Survey {
    /// The instructions that take a call's result in a register, and then those that take none, each in order.
    pub entries: Vec<Address>,
    pub returns: usize,
    /// For each instruction: its place among the entries, plus 1.
    numbers: Vec<u32>,
    /// For each hot procedure, the likeliest places to return to.
    guesses: FxHashMap<Address, Vec<Address>>,
    /// More than the number of any rule that is counted, and of any global that is read.
    pub rules: usize,
    pub globals: usize,
}

/// Whether an instruction gets native code.
pub fn is_compiled(plan: &Plan<'_>, pc: Address) -> bool {
    let is_hot = plan.heat.get(pc as usize) > Some(&0);
    match plan.code {
        Listing::Eager(code) => is_hot && !matches!(code.ops[pc as usize], Op::Routine | Op::Slow { .. }),
        Listing::Lazy(_) if matches!(pc, lazy::UPDATE | lazy::APPLY | lazy::RETURN) => true,
        Listing::Lazy(_) if pc <= lazy::HANDLED => {
            is_hot && matches!(pc, lazy::DISTRIBUTE | lazy::COMPARE | lazy::COMPARE_NEXT)
        }
        Listing::Lazy(code) => is_hot && code.is_narrow(pc),
    }
}

impl Survey {
    pub fn new(plan: &Plan<'_>) -> Survey {
        let mut survey = match plan.code {
            Listing::Eager(code) => Survey::of_eager(plan, code),
            Listing::Lazy(code) => Survey::of_lazy(plan, code),
        };
        survey.numbers = vec![0; plan.heat.len()];
        survey.entries.iter().zip(1..).for_each(|(&pc, number)| survey.numbers[pc as usize] = number);
        survey
    }

    fn of_eager(plan: &Plan<'_>, code: &Code) -> Survey {
        let mut starts: Vec<Address> = code.starts().filter(|&pc| is_compiled(plan, pc)).collect();
        starts.sort_unstable();
        let mut entries = Vec::new();
        let mut rules = 0;
        // For each procedure: where its calls go on, and the procedures that end in it.
        let mut callers = FxHashMap::<Address, (Vec<Address>, Vec<Address>)>::default();
        for (pc, op) in (0..).zip(&code.ops).filter(|&(pc, _)| is_compiled(plan, pc)) {
            match *op {
                Op::Call { to, .. } | Op::FireCall { to, .. } if is_compiled(plan, pc + 1) => {
                    entries.push(pc + 1);
                    callers.entry(to).or_default().0.push(pc + 1);
                }
                Op::Tail { to, .. } | Op::FireTail { to, .. } => {
                    callers.entry(to).or_default().1.extend(start_of(&starts, pc))
                }
                _ => {}
            }
            rules = rules.max(op.fire().map_or(0, |fire| { fire.rule }.0 as usize + 1));
        }
        let guess = |&start: &Address| {
            let mut todo = vec![start];
            let mut seen = FxHashSet::from_iter([start]);
            let mut found = Vec::<Address>::new();
            while let Some(procedure) = todo.pop() {
                let Some((returns, tails)) = callers.get(&procedure) else { continue };
                found.extend(returns);
                todo.extend(tails.iter().filter(|&&tail| seen.insert(tail)));
            }
            found.sort_by_key(|&pc| std::cmp::Reverse(plan.heat[pc as usize]));
            found.truncate(GUESSES);
            (start, found)
        };
        let guesses = starts.iter().map(guess).collect();
        let returns = entries.len();
        entries.extend(starts);
        Survey { entries, returns, guesses, rules, ..Survey::default() }
    }

    /// An instruction that meets a thunk runs again after the call, so a result always comes through the window.
    fn of_lazy(plan: &Plan<'_>, code: &lazy::Code) -> Survey {
        use lazy::Op;
        let mut survey = Survey {
            entries: vec![lazy::UPDATE, lazy::DISTRIBUTE, lazy::COMPARE, lazy::COMPARE_NEXT, lazy::RETURN],
            ..Survey::default()
        };
        survey.entries.extend(&code.entries);
        for (pc, op) in (0..).zip(&code.ops).filter(|&(pc, _)| is_compiled(plan, pc)) {
            match *op {
                Op::Unpack { .. }
                | Op::Unpack1 { .. }
                | Op::Unpack2 { .. }
                | Op::Switch { .. }
                | Op::IfLiteral { .. }
                | Op::Split { .. }
                | Op::Evaluate { .. }
                | Op::Operand { .. }
                | Op::Calculate { .. } => survey.entries.push(pc),
                Op::Equal { .. } if is_compiled(plan, lazy::COMPARE) => survey.entries.extend([pc, pc + 1]),
                Op::Equal { .. } => survey.entries.push(pc),
                Op::Call { .. } | Op::Apply { .. } => survey.entries.push(pc + 1),
                Op::Fire { rule, .. } => survey.rules = survey.rules.max(rule.0 as usize + 1),
                Op::Global { index, .. } => survey.globals = survey.globals.max(index as usize + 1),
                _ => {}
            }
        }
        survey.entries.retain(|&pc| is_compiled(plan, pc));
        survey.entries.sort_unstable();
        survey.entries.dedup();
        survey
    }

    /// Whether native code starts at `pc` with all that it needs in the window.
    pub fn is_start(&self, pc: Address) -> bool {
        self.numbers.get(pc as usize).is_some_and(|&number| number as usize > self.returns)
    }

    /// For each instruction, its place among the entries plus 1, or else 0. Native code reads this.
    pub fn numbers(&self) -> &[u32] {
        &self.numbers
    }

    /// The likeliest places for the return at `pc` to go to.
    pub fn guesses(&self, pc: Address) -> &[Address] {
        start_of(&self.entries[self.returns..], pc).map_or(&[], |start| &self.guesses[&start])
    }
}

fn start_of(starts: &[Address], pc: Address) -> Option<Address> {
    starts[..starts.partition_point(|&start| start <= pc)].last().copied()
}
