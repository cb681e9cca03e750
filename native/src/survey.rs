//! What is known of the hot code before any of it is compiled: where it can start, and where it returns to.

use rewrite_core::machine::native::{Address, Op, Plan};
use rustc_hash::{FxHashMap, FxHashSet};

/// A return tests for this many of its likeliest callers, which a processor predicts well, before it looks any other up.
const GUESSES: usize = 3;

pub struct Survey {
    /// The instructions after calls, and then the starts of procedures, each in order.
    pub entries: Vec<Address>,
    pub returns: usize,
    /// For each instruction: its place among the entries, plus 1.
    numbers: Vec<u32>,
    /// For each hot procedure, the likeliest places to return to.
    guesses: FxHashMap<Address, Vec<Address>>,
    /// More than the number of any rule that is counted.
    pub rules: usize,
}

/// Whether an instruction gets native code.
pub fn is_compiled(plan: &Plan<'_>, pc: Address) -> bool {
    plan.heat.get(pc as usize) > Some(&0) && !matches!(plan.code.ops[pc as usize], Op::Routine | Op::Slow { .. })
}

impl Survey {
    pub fn new(plan: &Plan<'_>) -> Survey {
        let hot = || (0..).zip(&plan.code.ops).filter(|&(pc, _)| is_compiled(plan, pc));
        let mut starts: Vec<Address> = plan.code.starts().filter(|&pc| is_compiled(plan, pc)).collect();
        starts.sort_unstable();
        let (mut entries, mut rules) = (Vec::new(), 0);
        // For each procedure: where its calls go on, and the procedures that end in it.
        let mut callers = FxHashMap::<Address, (Vec<Address>, Vec<Address>)>::default();
        for (pc, op) in hot() {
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
            let (mut todo, mut seen, mut found) = (vec![start], FxHashSet::from_iter([start]), Vec::<Address>::new());
            while let Some(procedure) = todo.pop() {
                let Some((returns, tails)) = callers.get(&procedure) else { continue };
                found.extend(returns);
                todo.extend(tails.iter().filter(|&&it| seen.insert(it)));
            }
            found.sort_by_key(|&pc| std::cmp::Reverse(plan.heat[pc as usize]));
            found.truncate(GUESSES);
            (start, found)
        };
        let (guesses, returns, mut numbers) =
            (starts.iter().map(guess).collect(), entries.len(), vec![0; plan.code.ops.len()]);
        entries.extend(starts);
        entries.iter().zip(1..).for_each(|(&pc, number)| numbers[pc as usize] = number);
        Survey { entries, returns, numbers, guesses, rules }
    }

    pub fn number_of(&self, pc: Address) -> Option<u32> {
        self.numbers.get(pc as usize)?.checked_sub(1)
    }

    /// The table behind [`Survey::number_of`], which native code reads too.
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
