//! `cargo bench --bench calls`: 100,000 small runs under one loaded program, beside loading it for each.

use rewrite::{Error, Limits, Loader, Run, Term};
use std::time::Instant;

const CALLS: u32 = 100_000;
const LOADS: u32 = 1_000;
const RULES: &str = "##layout
##import \"list\"
cost (item _price _count) --> ##* price count
add _a _b --> ##+ a b
total _items --> fold add 0 $ map cost items
";

fn order(count: u32) -> Term {
    let items = [3, 5].map(|price| Term::call("item", [price.into(), i64::from(count).into()]));
    Term::call("total", [Term::bracketed(items)])
}

fn kibibytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem >> 10)
}

fn main() -> Result<(), Error> {
    let mut program = Loader::new("treep", RULES).load()?;
    let limits = Limits::default().max_steps(10_000);
    program.run(&order(0), &limits)?;
    let before = kibibytes();
    let started = Instant::now();
    for count in 0..CALLS {
        assert_eq!(program.run(&order(count), &limits)?.term.as_integer(), Some(8 * i64::from(count)));
    }
    let call = started.elapsed() / CALLS;
    let after = kibibytes();

    let started = Instant::now();
    for count in 0..LOADS {
        assert_eq!(Run::new("treep", RULES).term(&order(count).to_string()).finish()?.result, (8 * count).to_string());
    }
    let load = started.elapsed() / LOADS;
    println!("a call takes {call:?}, and with a load {load:?}: a ratio of {:.4}", call.div_duration_f64(load));
    println!("the process holds {before} KiB after the first call, and {after} KiB after {CALLS} more");
    Ok(())
}
