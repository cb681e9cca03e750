//! What instructions can do at less cost, for as long as a search need not remember its failures.
//!
//! Most regexps never have to go back: the next byte decides each choice.

use crate::program::{Address, Op, Program, Run, Tail};
use crate::tree::{Greed, MANY};

/// A longer program would take more time and room for its shortcuts than they are likely to save.
const MAX_INSTRUCTIONS: usize = 2000;

/// In a [`Shortcut::Fork`]: both ways can take this byte.
pub const EITHER: u16 = u16::MAX;

pub enum Shortcut {
    None,
    Span(Span),
    /// For each byte, the only way of a split that can take it.
    Fork(Box<[u16; 256]>),
}

/// A run that leaves no choice behind, with the group that it is and the byte that must follow.
pub struct Span {
    pub class: usize,
    pub least: usize,
    pub group: Option<usize>,
    pub byte: Option<u8>,
    /// The instruction after all those.
    pub next: Address,
}

/// One for each instruction, or none at all.
pub fn shortcuts(program: &Program) -> Vec<Shortcut> {
    let shortcut = |at: Address| match program.ops[at..] {
        [Op::Split { first, second }, ..] => fork(program, first, second),
        [Op::SavePosition(slot), Op::Run(run), Op::Close(group), ..] if slot == 3 * group + 2 => {
            span(program, run, Some(group), at + 3)
        }
        [Op::Run(run), ..] => span(program, run, None, at + 1),
        _ => Shortcut::None,
    };
    if program.ops.len() > MAX_INSTRUCTIONS { Vec::new() } else { (0..program.ops.len()).map(shortcut).collect() }
}

fn fork(program: &Program, first: Address, second: Address) -> Shortcut {
    let starts = [first, second].map(|way| program.starts_from(way));
    let only_way = |byte: usize| match starts.each_ref().map(|bytes| bytes.as_ref().is_none_or(|allowed| allowed[byte]))
    {
        [false, _] => second as u16,
        [true, false] => first as u16,
        [true, true] => EITHER,
    };
    Shortcut::Fork(Box::new(std::array::from_fn(only_way)))
}

fn span(program: &Program, run: Run, group: Option<usize>, next: Address) -> Shortcut {
    let Run { class, least, most, greed, is_followed_apart, tail } = run;
    if least > 1 || most != MANY || greed != Greed::Greedy || !is_followed_apart || tail != Tail::More {
        return Shortcut::None;
    }
    let byte = match &program.ops[next] {
        Op::Text(text) if text.len() == 1 => text.bytes().next(),
        _ => None,
    };
    Shortcut::Span(Span { class, least, group, byte, next: next + usize::from(byte.is_some()) })
}
