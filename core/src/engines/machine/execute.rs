//! The inner loop. It runs until something needs more than registers and fresh cells.

use super::code::{Address, Code, NAMED, Op, Reg};
use super::table::Table;
use crate::runtime::RuleId;
use crate::runtime::{Frame, Meter, Stacks};
use crate::terms::{Marks, Store, Term};

/// Every register that a byte can name, and room to write [`NAMED`] arguments from the last.
pub const WINDOW: usize = 256 + NAMED;

/// Where the machine is.
pub struct Cursor {
    /// The next instruction.
    pub pc: Address,
    /// The start of the window.
    pub base: usize,
    /// How many more steps may be taken before the driver must look at the limits.
    pub fuel: u64,
}

/// Why the loop stopped. Except after a task, the same instruction runs again.
pub enum Exit {
    Task {
        task: u32,
        used: Reg,
    },
    OutOfFuel {
        used: Reg,
    },
    Poll {
        used: Reg,
    },
    StackIsFull,
    /// The next address is one of the driver's own routines.
    Routine,
    /// Native code can start at the next instruction.
    Native,
}

/// What the loop notes of a hot machine.
#[derive(Default)]
pub struct Profile {
    /// How often each instruction has been interpreted.
    pub heat: Vec<u32>,
    /// How many of them have been, and how often in all.
    pub seen: usize,
    pub work: u64,
    /// Where native code can start.
    pub is_entry: Vec<bool>,
}

/// Performs at least one instruction. It keeps the profile only if the machine `IS_HOT`.
#[inline(never)]
pub fn execute<const IS_HOT: bool>(
    code: &Code,
    table: &Table,
    store: &mut Store,
    meter: &mut Meter,
    stacks: &mut Stacks,
    at: &mut Cursor,
    profile: &mut Profile,
) -> Exit {
    let truth = table.primitives.truth;
    let (ops, values, frames) = (&code.ops[..], &mut stacks.values[..], &mut stacks.frames);
    let (mut pc, mut base, mut fuel) = (at.pc as usize, at.base, at.fuel);

    macro_rules! count_steps {
        () => {{
            meter.add_steps(at.fuel - fuel);
            at.fuel = fuel;
        }};
    }
    macro_rules! exit {
        ($exit:expr) => {{
            count_steps!();
            (at.pc, at.base) = (pc as Address, base);
            return $exit;
        }};
    }
    macro_rules! window {
        () => {
            match values.get_mut(base..).and_then(|rest| rest.first_chunk_mut::<WINDOW>()) {
                Some(window) => window,
                None => exit!(Exit::StackIsFull),
            }
        };
    }
    let mut regs = window!();

    macro_rules! reg {
        ($reg:expr) => {
            regs[usize::from($reg)]
        };
    }
    macro_rules! step {
        ($used:expr) => {{
            if fuel == 0 {
                exit!(Exit::OutOfFuel { used: $used });
            }
            fuel -= 1;
        }};
    }
    macro_rules! fire {
        ($fire:expr) => {{
            step!($fire.used);
            meter.count_use($fire.rule);
        }};
    }
    macro_rules! pass {
        ($args:expr, $frame:expr) => {{
            let arguments = $args.map(|arg| reg!(arg));
            regs[usize::from($frame)..][..NAMED].copy_from_slice(&arguments);
        }};
    }
    macro_rules! call {
        ($frame:expr, $args:expr, $to:expr) => {{
            pass!($args, $frame);
            frames.push(Frame { pc: pc as Address + 1, offset: u32::from($frame) });
            (pc, base) = ($to as usize, base + usize::from($frame));
            regs = window!();
            continue;
        }};
    }
    macro_rules! give {
        ($value:expr) => {{
            regs[0] = $value;
            let frame = frames.pop().unwrap_or_default();
            (pc, base) = (frame.pc as usize, base - frame.offset as usize);
            regs = window!();
            continue;
        }};
    }
    macro_rules! goto {
        ($to:expr) => {{
            pc = $to as usize;
            continue;
        }};
    }
    macro_rules! require {
        ($test:expr, $otherwise:expr) => {
            if !$test {
                goto!($otherwise)
            }
        };
    }

    let mut has_moved = false;
    loop {
        if IS_HOT {
            if std::mem::replace(&mut has_moved, true) && profile.is_entry[pc] {
                exit!(Exit::Native);
            }
            (profile.seen, profile.work) = (profile.seen + usize::from(profile.heat[pc] == 0), profile.work + 1);
            profile.heat[pc] = profile.heat[pc].saturating_add(1);
        }
        match ops[pc] {
            Op::IfKey { reg, key, otherwise } => require!(reg!(reg).key() == key, otherwise),
            Op::IfLength { reg, len, otherwise } => require!(reg!(reg).flat_len() == Some(len.into()), otherwise),
            Op::IfEqual { reg, term, otherwise } => require!(store.equal(reg!(reg), term), otherwise),
            Op::IfSame { reg, other, otherwise } => require!(store.equal(reg!(reg), reg!(other)), otherwise),
            Op::Unpack1 { reg, into, key, otherwise } => {
                require!(reg!(reg).key() == key, otherwise);
                reg!(into) = store.field(reg!(reg), 1);
            }
            Op::Unpack2 { reg, into, key, otherwise } => {
                require!(reg!(reg).key() == key, otherwise);
                let [_, first, second] = store.fields(reg!(reg));
                (reg!(into), regs[usize::from(into) + 1]) = (first, second);
            }
            Op::Load1 { reg, into, from } => reg!(into) = store.field(reg!(reg), from.into()),
            Op::Load2 { reg, into, from } => {
                let [first, second] = [0, 1].map(|index| store.field(reg!(reg), usize::from(from) + index));
                (reg!(into), regs[usize::from(into) + 1]) = (first, second);
            }
            Op::Load { reg, into, from, count } => {
                let term = reg!(reg);
                (0..count)
                    .for_each(|index| reg!(into.wrapping_add(index)) = store.field(term, usize::from(from + index)));
            }
            Op::Switch { reg, count, first, otherwise } => {
                let (table, key) = (&code.table[first as usize..][..usize::from(count)], reg!(reg).case());
                let found = match count {
                    ..16 => table.iter().find(|entry| entry.0 == key),
                    _ => table.binary_search_by_key(&key, |entry| entry.0).ok().map(|entry| &table[entry]),
                };
                goto!(found.map_or(otherwise, |entry| entry.1))
            }
            Op::Jump { to } => goto!(to),

            Op::Constant { into, term } => reg!(into) = term,
            Op::Move { into, reg } => reg!(into) = reg!(reg),
            Op::Cons1 { into, key, args: [a, ..] } => reg!(into) = store.list_with_key(key, [key.head(), reg!(a)]),
            Op::Cons2 { into, key, args: [a, b, ..] } => {
                reg!(into) = store.list_with_key(key, [key.head(), reg!(a), reg!(b)])
            }
            Op::Cons3 { into, key, args: [a, b, c, _] } => {
                reg!(into) = store.list_with_key(key, [key.head(), reg!(a), reg!(b), reg!(c)]);
            }
            Op::List { into, count } => reg!(into) = store.list(&regs[usize::from(into)..][..usize::from(count)]),
            Op::Calculate { operation, into, args: [a, b], used, done } => {
                if let Some(result) = operation.on_small(reg!(a), reg!(b), truth) {
                    step!(used);
                    reg!(into) = result;
                    goto!(done);
                }
            }
            Op::SkipIfData { reg, done } => require!(may_be_primitive(store.field(reg!(reg), 0)), done),

            Op::Call { frame, args, to } => call!(frame, args, to),
            Op::Tail { args, to } => {
                pass!(args, 0u8);
                goto!(to);
            }
            Op::Shift { from, count } => regs.copy_within(usize::from(from)..usize::from(from) + usize::from(count), 0),
            Op::Return { reg } => give!(reg!(reg)),
            Op::Fire { fire } => fire!(fire),
            Op::FireCall { fire, frame, args, to } => {
                fire!(fire);
                call!(frame, args, to);
            }
            Op::FireTail { fire, args, to } => {
                fire!(fire);
                pass!(args, 0u8);
                goto!(to);
            }
            Op::FireReturn { fire, reg } => {
                fire!(fire);
                give!(reg!(reg));
            }
            Op::Blame { rule } => meter.blame = Some(rule),

            Op::BeginGuard { into, args, live, rule, otherwise } => {
                // A guard that needs itself takes no steps, so it must poll by itself.
                if meter.ticks == 0 {
                    exit!(Exit::Poll { used: into });
                }
                meter.ticks -= 1;
                reg!(into) =
                    Term::index(meter.guard.map_or(0, |outer| outer.0 as usize + 1) << 1 | usize::from(stacks.live));
                require!(args.iter().all(|&arg| is_plain(reg!(arg))), otherwise);
                (stacks.live, meter.guard) = (live, Some(rule));
                count_steps!();
                meter.enter();
            }
            Op::IfPlain { args, otherwise } => require!(args.iter().all(|&arg| is_plain(reg!(arg))), otherwise),
            Op::SetLive { live } => stacks.live = live,
            Op::Finish { reg } => {
                let value = reg!(reg);
                require!(!truth.contains(&value) && (value.has(Marks::PENDING) || table.doubts(store, value)), pc + 2);
            }
            Op::Equal { into, args: [a, b], used } => {
                if is_plain(reg!(a)) && !reg!(b).has(Marks::PENDING) {
                    step!(used);
                    reg!(into) = truth[usize::from(store.equal(reg!(a), reg!(b)))];
                    goto!(pc + 2);
                }
            }
            Op::And { into, args: [a, b], used } => {
                if !carries_data(reg!(a)) {
                    step!(used);
                    reg!(into) = reg!(b);
                    goto!(pc + 2);
                }
            }
            Op::Not { into, reg, used } => {
                step!(used);
                reg!(into) = truth[usize::from(reg!(reg) == truth[0])];
            }
            Op::Step { used } => step!(used),
            Op::EndGuard { reg, saved, otherwise } => {
                let saved = reg!(saved).as_index();
                (stacks.live, meter.guard) = (saved & 1 == 1, ((saved >> 1) as u32).checked_sub(1).map(RuleId));
                count_steps!();
                meter.leave();
                require!(reg!(reg) != truth[0], otherwise);
                require!(carries_data(reg!(reg)), pc + 2);
            }

            Op::Routine => exit!(Exit::Routine),
            Op::Slow { task, used } => exit!(Exit::Task { task, used }),
        }
        pc += 1;
    }
}

#[inline]
fn is_plain(term: Term) -> bool {
    term.marks() == Marks::NONE
}

/// Whether a guard's value is a node with children, which may mean more than "true".
#[inline]
fn carries_data(term: Term) -> bool {
    term.form().is_some() && term.has_cell()
}

/// Whether a list that starts with `first` might mean something to the host.
#[inline]
pub fn may_be_primitive(first: Term) -> bool {
    if first.is_symbol() { !is_plain(first) } else { first.as_small().is_none() && first.head().is_none() }
}
