//! The inner loop. It runs until something needs more than registers and fresh cells.

use super::assist::{Assistant, Computed, Dispatch, MAX_SETTLING, from, is_plain};
use super::code::{Address, Code, NAMED, Op, Reg, UNMARKED, WINDOW, from_guard_state, guard_state};
use super::cursor::{Cursor, Profile};
use super::table::{Table, may_be_primitive};
use crate::runtime::{Frame, Meter, Stacks};
use crate::terms::{Marks, Store, Term};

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

pub type Interpreter = fn(&Code, &Table, &mut Store, &mut Meter, &mut Stacks, &mut Cursor, &mut Profile) -> Exit;

/// The interpreter for a machine. Were it generic, each language's crate would compile its own, and less well.
#[inline(never)]
pub fn interpreter(is_hot: bool) -> Interpreter {
    if is_hot { execute::<true> } else { execute::<false> }
}

/// Performs at least one instruction. It keeps the profile only if the machine `IS_HOT`.
fn execute<const IS_HOT: bool>(
    code: &Code,
    table: &Table,
    store: &mut Store,
    meter: &mut Meter,
    stacks: &mut Stacks,
    at: &mut Cursor,
    profile: &mut Profile,
) -> Exit {
    let truth = table.primitives.truth;
    let assistant = Assistant { code, table };
    let ops = &code.ops[..];
    let values = &mut stacks.values[..];
    let frames = &mut stacks.frames;
    let mut pc = at.pc as usize;
    let mut base = at.base;
    let mut fuel = at.fuel;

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
    macro_rules! end_guard {
        ($saved:expr) => {{
            (stacks.live, stacks.staging, meter.guard) = from_guard_state(reg!($saved));
            count_steps!();
            meter.leave();
        }};
    }

    // Whether registers can keep count of shared work, even with this many more steps.
    macro_rules! can_share {
        ($more:expr) => {{
            count_steps!();
            meter.total.saturating_add(fuel + $more) <= meter.sharing_ceiling()
        }};
    }

    loop {
        if IS_HOT && profile.hands_over(pc) {
            exit!(Exit::Native);
        }
        match ops[pc] {
            Op::IfKey { reg, key, otherwise } => require!(reg!(reg).key() == key, otherwise),
            Op::IfLength { reg, len, otherwise } => require!(reg!(reg).flat_len() == Some(len.into()), otherwise),
            Op::IfEqual { reg, term, otherwise } => require!(store.equal(reg!(reg), term), otherwise),
            Op::IfSame { reg, other, otherwise } => require!(store.equal(reg!(reg), reg!(other)), otherwise),
            Op::IfNormal { reg, otherwise } => require!(assistant.is_plain_and_normal(store, reg!(reg)), otherwise),
            Op::IfSort { reg, sort, takes_integers, otherwise } => {
                let is_integer = takes_integers && reg!(reg).as_small().is_some();
                require!(is_integer || assistant.has_sort(store, sort, reg!(reg)), otherwise)
            }
            Op::Unpack1 { reg, into, key, otherwise } => {
                require!(reg!(reg).key() == key, otherwise);
                reg!(into) = store.field(reg!(reg), 1);
            }
            Op::Unpack2 { reg, into, key, otherwise } => {
                require!(reg!(reg).key() == key, otherwise);
                let [_, first, second] = store.fields(reg!(reg));
                reg!(into) = first;
                regs[usize::from(into) + 1] = second;
            }
            Op::Load1 { reg, into, from } => reg!(into) = store.field(reg!(reg), from.into()),
            Op::Load2 { reg, into, from } => {
                let [first, second] = [0, 1].map(|index| store.field(reg!(reg), usize::from(from) + index));
                reg!(into) = first;
                regs[usize::from(into) + 1] = second;
            }
            Op::Load { reg, into, from, count } => {
                let term = reg!(reg);
                (0..count)
                    .for_each(|index| reg!(into.wrapping_add(index)) = store.field(term, usize::from(from + index)));
            }
            Op::Spread { reg, into, margins, otherwise } => {
                require!(assistant.spread(store, reg!(reg), margins, from(regs, into)), otherwise)
            }
            Op::Switch { reg, count, first, otherwise } => {
                let table = &code.table[first as usize..][..usize::from(count)];
                let key = reg!(reg).case();
                let found = match count {
                    ..16 => table.iter().find(|entry| entry.0 == key),
                    _ => table.binary_search_by_key(&key, |entry| entry.0).ok().map(|entry| &table[entry]),
                };
                goto!(found.map_or(otherwise, |entry| entry.1))
            }
            Op::Jump { to } => goto!(to),

            Op::Pick { picking, used } => {
                // A search in a bag takes no steps, so it must poll by itself.
                if meter.ticks == 0 {
                    exit!(Exit::Poll { used });
                }
                meter.ticks -= 1;
                goto!(pc + assistant.pick(store, picking, regs) as usize)
            }
            Op::Rest { into, picking } => reg!(into) = assistant.rest(store, picking, regs),
            Op::Arrange { reg, used, done } => {
                if let Some(bag) = assistant.arrange(store, reg!(reg)) {
                    if bag != reg!(reg) {
                        step!(used);
                        reg!(reg) = bag;
                    }
                    goto!(done);
                }
            }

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
            Op::Splice { into, splicing } => reg!(into) = assistant.splice(store, splicing, from(regs, into)),
            Op::Node { into, form, args: [a, b] } => reg!(into) = store.node(form, &[reg!(a), reg!(b)]),
            Op::Calculate { operation, into, args: [a, b], used, done } => {
                if let Some(result) = operation.on_small(reg!(a), reg!(b), truth) {
                    step!(used);
                    reg!(into) = result;
                    goto!(done);
                }
            }
            Op::Compute { function, into, args, used, done } => {
                let arguments = args.map(|arg| reg!(arg));
                require!(stacks.live && arguments.iter().all(|argument| !argument.has(Marks::PENDING)), pc + 2);
                let mut result = Term::EMPTY;
                let computed = assistant.compute(store, function, &arguments, &mut result);
                require!(computed != Computed::Refused, pc + 2);
                step!(used);
                reg!(into) = result;
                require!(computed == Computed::Unfinished, done);
            }
            Op::SkipIfData { reg, done } => require!(may_be_primitive(store.field(reg!(reg), 0)), done),

            Op::Call { frame, args, to } => call!(frame, args, to),
            Op::Tail { args, to } => {
                pass!(args, 0u8);
                goto!(to);
            }
            Op::Enter => match assistant.dispatch(store, regs[0], regs) {
                Dispatch::Driver => exit!(Exit::Routine),
                Dispatch::Data => give!(regs[0]),
                Dispatch::Procedure(address) => goto!(address),
            },
            Op::Resume => goto!(store.field(regs[0], 0).as_index()),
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

            Op::BeginGuard { into, live, rule } => {
                // A guard that needs itself takes no steps, so it must poll by itself.
                if meter.ticks == 0 {
                    exit!(Exit::Poll { used: into });
                }
                meter.ticks -= 1;
                reg!(into) = guard_state(stacks.live, stacks.staging, meter.guard);
                stacks.staging |= !stacks.live;
                stacks.live = live;
                meter.guard = Some(rule);
                count_steps!();
                meter.enter();
            }
            Op::IfUnmarked { args, marks, otherwise } => {
                let all = args.iter().fold(0, |all, &arg| all | reg!(arg).bits());
                require!(all & marks.bits() == 0, otherwise)
            }
            Op::SetLive { live } => stacks.live = live,
            Op::IfDormant { otherwise } => require!(!stacks.live, otherwise),
            Op::Settle { reg } => {
                if reg!(reg).has(Marks::PENDING)
                    && let Some((value, steps)) = assistant.settle(store, reg!(reg), fuel.min(MAX_SETTLING))
                {
                    fuel -= steps;
                    reg!(reg) = value;
                }
            }
            Op::Finish { reg } => require!(!assistant.is_finished(store, reg!(reg)), pc + 2),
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
            Op::Bind { reg, saved, used, done } => {
                if is_plain(reg!(reg)) {
                    step!(used);
                    end_guard!(saved);
                    goto!(done);
                }
            }
            Op::EndGuard { reg, saved, otherwise } => {
                end_guard!(saved);
                require!(reg!(reg) != truth[0], otherwise);
                require!(carries_data(reg!(reg)), pc + 2);
            }

            Op::Mark { handle, done } => {
                let fits = can_share!(0);
                let counts = &mut regs[usize::from(handle)..][..3];
                counts.fill(UNMARKED);
                if fits {
                    counts.copy_from_slice(&[meter.total, meter.nested, at.effects].map(Term::count));
                    goto!(done);
                }
            }
            Op::Keep { handle, reg, done } => {
                let value = reg!(reg);
                let counts = &mut regs[usize::from(handle)..][..3];
                if counts[2] == Term::count(at.effects) && can_share!(0) {
                    let since =
                        |now: u64, then: Term| Term::count(now.wrapping_sub(then.as_count()) & meter.sharing_mask());
                    let kept = [since(meter.total, counts[0]), since(meter.nested, counts[1]), value];
                    counts.copy_from_slice(&kept);
                    goto!(done);
                }
            }
            Op::Reuse { handle, into, done } => {
                let [total, nested, value] = [0, 1, 2].map(|index| regs[usize::from(handle) + index]);
                if nested != UNMARKED && can_share!(total.as_count()) {
                    meter.total += total.as_count();
                    meter.nested += nested.as_count();
                    reg!(into) = value;
                    goto!(done);
                }
            }

            Op::Routine => exit!(Exit::Routine),
            Op::Slow { task, used } => exit!(Exit::Task { task, used }),
        }
        pc += 1;
    }
}

/// Whether a guard's value is a node with children, which may mean more than "true".
#[inline]
fn carries_data(term: Term) -> bool {
    term.form().is_some() && term.has_cell()
}
